//! The Join dialog. It opens a writing window or, for a demonstration, a client window.

use crate::gui::background;
use crate::gui::client::ClientWindow;
use crate::gui::job::{Job, take_result};
use crate::gui::launch::{Launcher, Target};
use crate::gui::widgets::{Status, ask, offer_focus};
use crate::protocol::Invite;
use crate::runtime::{self, ClientHandle, JoinError};
use crate::store::Window;
use egui::{Context, Key, Modifiers, TextEdit, ViewportId};
use parking_lot::Mutex;
use std::path::Path;
use std::sync::Arc;

pub const WINDOW_SIZE: [f32; 2] = [760.0, 560.0];

#[derive(Default)]
pub struct Join {
    pub is_open: bool,
    as_client_window: bool,
    invite: String,
    name: String,
    status: Status,
    joining: Option<Job<Result<ClientWindow, JoinError>>>,
    attempts: u64,
    windows: Vec<Arc<Mutex<ClientWindow>>>,
}

pub fn window_on(handle: ClientHandle, name: Option<String>, viewport: ViewportId) -> ClientWindow {
    name.into_iter().for_each(|name| handle.rename(name));
    let usual = ClientWindow::settings_for(&handle.state().client);
    let place = Some([160.0, 120.0, WINDOW_SIZE[0], WINDOW_SIZE[1]]);
    let settings = Window { live: true, hide_positions: true, place, ..usual };
    ClientWindow::new(Arc::new(handle), settings, None).in_viewport(viewport)
}

impl Join {
    /// Opens the dialog, and proposes `name`.
    pub fn open(&mut self, name: &str) {
        (self.is_open, self.name) = (true, name.into());
    }

    /// For a question about quitting: a sentence on each joined window.
    pub fn documents(&self) -> Vec<String> {
        self.windows.iter().map(|window| window.lock().describe_leaving()).collect()
    }

    pub fn tick(&mut self, ctx: &Context) -> Option<Status> {
        let closed = self.windows.extract_if(.., |window| !window.lock().stays_open(ctx));
        closed.for_each(background::discard);
        match take_result(&mut self.joining)? {
            Ok(window) => {
                self.windows.push(Arc::new(Mutex::new(window)));
                (self.is_open, self.invite, self.status) = Default::default();
                Some(Status::info("Joined. That session has a window of its own."))
            }
            Err(cause) => {
                self.status = Status::error(cause);
                None
            }
        }
    }

    pub fn present(&self, ctx: &Context) {
        self.windows.iter().for_each(|window| ClientWindow::present(window, ctx));
    }

    fn start(&mut self, ctx: &Context, launcher: &Launcher, home: Option<&Path>) {
        let invite = match self.invite.parse::<Invite>() {
            Ok(invite) => invite,
            Err(cause) => return self.status = Status::error(cause),
        };
        let name = Some(self.name.clone()).filter(|name| !name.trim().is_empty());
        if !self.as_client_window {
            return match launcher.launch(Target::Invite(invite, name)) {
                Ok(()) => (self.is_open, self.invite, self.status) = Default::default(),
                Err(cause) => self.status = Status::error(cause),
            };
        }
        self.attempts += 1;
        self.status = Status::info(format!("Connecting to {}…", invite.address));
        let (viewport, window) = (ViewportId::from_hash_of(("joined", self.attempts)), ctx.clone());
        let home = home.map(Path::to_owned);
        self.joining = Some(Job::spawn(ctx, move |_| {
            // A window that has just closed may still hold this invite's journal.
            background::wait();
            let handle = runtime::join(&invite, home.as_deref(), move || {
                window.request_repaint_of(viewport)
            });
            handle.map(|handle| window_on(handle, name, viewport))
        }));
    }

    /// With `Some(home)` as `client_windows`, the dialog also offers a client window, whose journal goes under
    /// `home` if there is one. A writing window passes `None`.
    pub fn show(
        &mut self,
        ctx: &Context,
        launcher: &Launcher,
        client_windows: Option<Option<&Path>>,
    ) {
        let mut entered = false;
        let answer = ask(ctx, "Join a session", &["Join", "Cancel"], |ui| {
            for (name, hint, text) in [
                ("Invite", "cairn://…", &mut self.invite),
                ("Your name", "optional", &mut self.name),
            ] {
                let label = ui.label(name);
                let field = TextEdit::singleline(text).hint_text(hint).return_key(None);
                let field = ui.add(field.desired_width(f32::INFINITY)).labelled_by(label.id);
                offer_focus(&field);
                let focused = ui.memory(|memory| memory.has_focus(field.id));
                entered |=
                    focused && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
            }
            if client_windows.is_some() {
                ui.checkbox(&mut self.as_client_window, "In a client window, for a demonstration");
            }
            self.status.show(ui);
        });
        match answer.or(entered.then_some(0)) {
            Some(0) if self.joining.is_none() => {
                self.start(ctx, launcher, client_windows.flatten())
            }
            Some(0) | None => {}
            Some(_) => {
                background::discard(self.joining.take());
                (self.is_open, self.status) = Default::default();
            }
        }
    }
}
