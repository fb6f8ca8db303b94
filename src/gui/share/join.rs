//! The Join dialog, and client windows on a server elsewhere.

use crate::gui::client::ClientWindow;
use crate::gui::job::Job;
use crate::gui::widgets::{Status, ask, offer_focus};
use crate::net::{self, ClientHandle, Invite};
use crate::store::{Settings, Window};
use egui::{Context, Key, Modifiers, TextEdit, Ui, ViewportBuilder, ViewportCommand, ViewportId};
use parking_lot::Mutex;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::task::Poll;

const SIZE: [f32; 2] = [760.0, 560.0];

#[derive(Default)]
pub struct Join {
    pub open: bool,
    invite: String,
    name: String,
    status: Status,
    joining: Option<Job<Result<ClientWindow, String>>>,
    attempts: u64,
    windows: Vec<Arc<Mutex<ClientWindow>>>,
}

fn window_on(handle: ClientHandle, name: Option<String>, viewport: ViewportId) -> ClientWindow {
    name.into_iter().for_each(|name| handle.rename(name));
    let usual = ClientWindow::settings_for(&handle.desk().client);
    let place = Some([160.0, 120.0, SIZE[0], SIZE[1]]);
    let settings = Window { live: true, hide_positions: true, place, ..usual };
    ClientWindow::new(Arc::new(handle), settings, None).in_viewport(viewport)
}

impl Join {
    /// For a question about quitting: a sentence on each joined window.
    pub fn documents(&self) -> Vec<String> {
        self.windows.iter().map(|window| window.lock().describe_leaving()).collect()
    }

    pub(super) fn tick(&mut self, ctx: &Context) -> Option<Status> {
        self.windows.retain(|window| window.lock().stays_open(ctx));
        let Poll::Ready(joined) = self.joining.as_ref()?.poll() else { return None };
        self.joining = None;
        match joined.flatten() {
            Ok(window) => {
                self.windows.push(Arc::new(Mutex::new(window)));
                (self.open, self.invite, self.status) = Default::default();
                Some(Status::info("Joined. That session has a window of its own."))
            }
            Err(cause) => {
                self.status = Status::error(cause);
                None
            }
        }
    }

    pub(super) fn present(&self, ctx: &Context) {
        self.windows.iter().for_each(|window| ClientWindow::present(window, ctx));
    }

    fn start(&mut self, ctx: &Context, home: Option<&Path>) {
        let invite = match self.invite.parse::<Invite>() {
            Ok(invite) => invite,
            Err(cause) => return self.status = Status::error(cause),
        };
        self.attempts += 1;
        self.status = Status::info(format!("Connecting to {}…", invite.address));
        let (viewport, window) = (ViewportId::from_hash_of(("joined", self.attempts)), ctx.clone());
        let name = Some(self.name.clone()).filter(|name| !name.trim().is_empty());
        let home = home.map(Path::to_owned);
        self.joining = Some(Job::spawn(ctx, move |_| {
            let handle =
                net::join(&invite, home.as_deref(), move || window.request_repaint_of(viewport));
            handle
                .map(|handle| window_on(handle, name, viewport))
                .map_err(|cause| cause.to_string())
        }));
    }

    pub(super) fn show(&mut self, ctx: &Context, home: Option<&Path>) {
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
            self.status.show(ui);
        });
        match answer.or(entered.then_some(0)) {
            Some(0) if self.joining.is_none() => self.start(ctx, home),
            Some(0) | None => {}
            Some(_) => (self.open, self.joining, self.status) = Default::default(),
        }
    }
}

/// An app that is one client window and nothing else.
struct Joined {
    window: ClientWindow,
    title: String,
}

impl eframe::App for Joined {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.window.stays_open(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.window.show(ui);
        let title = self.window.title();
        if self.window.is_closed() {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        } else if std::mem::replace(&mut self.title, title.clone()) != title {
            ui.ctx().send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

/// Runs a client window on the server of `invite`, until it is closed.
pub fn open_joined(invite: &Invite, name: Option<String>) -> Result<(), String> {
    if !crate::gui::has_display() {
        return Err("there is no display to open a window on; add --terminal to edit here".into());
    }
    let (home, shown) = (crate::store::home_folder(), Arc::new(OnceLock::<Context>::new()));
    let window = shown.clone();
    let handle =
        net::join(invite, home.as_deref(), move || _ = window.get().map(Context::request_repaint));
    let window = window_on(handle.map_err(|cause| cause.to_string())?, name, ViewportId::ROOT);
    let (title, settings) =
        (window.title(), home.as_deref().map(Settings::load).unwrap_or_default());
    let frame = ViewportBuilder::default().with_title(&title).with_inner_size(SIZE);
    crate::gui::run(frame.with_min_inner_size([320.0, 180.0]), |ctx| {
        crate::gui::theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom);
        settings.dark.inspect(|&dark| ctx.set_theme(egui::Theme::from_dark_mode(dark)));
        crate::gui::dialogs::prefer_typed_paths(ctx, settings.typed_paths);
        _ = shown.set(ctx.clone());
        Ok(Joined { window, title })
    })
}
