//! The windows, driven through their accessibility tree with no display.

mod client_window;
mod file_panel;
mod files;
mod first_screen;
mod lab_keys;
mod lab_layout;
mod lab_window;
mod lab_work;
pub mod layout;
mod lecture;
mod older_set;
mod server_window;
mod several_files;
mod share;
pub mod sizes;

use super::app::App;
use super::client::ClientWindow;
use super::intent::{Intent, IntentSender};
use super::launch::{Launcher, Target};
use super::open_session::OpenSession;
use crate::store::Windows;
use crate::testing::played;
use crate::ttf::ClientId;
use egui::{Key, Modifiers, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::path::Path;
use std::time::{Duration, Instant};

/// Draws frames until other threads have made `done` true.
#[track_caller]
pub fn until<S>(harness: &mut Harness<'_, S>, done: impl Fn(&Harness<'_, S>) -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    harness.run_steps(2);
    while !done(harness) {
        assert!(Instant::now() < deadline, "it never happened: {:#?}", harness.root());
        std::thread::sleep(Duration::from_millis(5));
        harness.step();
    }
    harness.run_steps(2);
}

#[track_caller]
pub fn see<S>(harness: &mut Harness<'_, S>, text: &str) {
    until(harness, |harness| harness.query_all_by_label_contains(text).next().is_some());
}

#[track_caller]
pub fn click<S>(harness: &mut Harness<'_, S>, label: &str) {
    see(harness, label);
    harness.get_all_by_label(label).last().unwrap().click_accesskit();
    harness.run_steps(3);
}

pub fn press<S>(harness: &mut Harness<'_, S>, modifiers: Modifiers, key: Key) {
    harness.key_press_modifiers(modifiers, key);
    harness.run_steps(3);
}

/// Replaces what the one-line field `label` holds.
#[track_caller]
pub fn fill<S>(harness: &mut Harness<'_, S>, label: &str, text: &str) {
    until(harness, |harness| harness.query_by_role_and_label(Role::TextInput, label).is_some());
    harness.get_by_role_and_label(Role::TextInput, label).focus();
    harness.run_steps(2);
    press(harness, Modifiers::COMMAND, Key::A);
    harness.event(egui::Event::Text(text.into()));
    harness.run_steps(2);
}

#[track_caller]
pub fn enter<S>(harness: &mut Harness<'_, S>, label: &str, text: &str) {
    fill(harness, label, text);
    press(harness, Modifiers::NONE, Key::Enter);
}

/// The whole app. Client windows are drawn inside the server's.
fn app(home: Option<&Path>, file: Option<&Path>) -> Whole {
    app_with(launcher().0, home, file)
}

/// A launcher that starts no process, and what it was asked to open.
pub fn launcher() -> (Launcher, crossbeam_channel::Receiver<Target>) {
    let (sender, targets) = crossbeam_channel::unbounded();
    (
        Launcher(std::sync::Arc::new(move |target| {
            sender.send(target).map_err(|_| std::io::ErrorKind::Unsupported.into())
        })),
        targets,
    )
}

fn app_with(launcher: Launcher, home: Option<&Path>, file: Option<&Path>) -> Whole {
    let (home, file) = (home.map(Path::to_owned), file.map(|file| (file.to_owned(), None)));
    let frame = move |ui: &mut egui::Ui, app: &mut Option<App>| {
        let app = app.get_or_insert_with(|| {
            App::new(ui.ctx(), home.clone(), launcher.clone(), file.clone()).unwrap()
        });
        app.tick(ui.ctx());
        app.show(&mut layout::whole_window(ui));
    };
    Harness::builder()
        .with_size([1600.0, 1000.0])
        .allow_missing_glyphs()
        .build_ui_state(frame, None)
}

/// The session after `script`, running, with the window of each client in a harness of its own.
fn clients<const N: usize>(script: &str) -> (OpenSession, [Harness<'static>; N]) {
    let (intents, _) = IntentSender::new(&egui::Context::default());
    let session = OpenSession::start(played(script), Windows::new(), intents).unwrap();
    let windows = std::array::from_fn(|index| {
        let window = session.clients[&ClientId(index as u32 + 1)].window.clone();
        let builder = Harness::builder().with_size([760.0, 520.0]).allow_missing_glyphs();
        builder.build_ui(move |ui| ClientWindow::show(&mut window.lock(), ui))
    });
    (session, windows)
}

fn text_of(session: &OpenSession, client: u32) -> String {
    session.clients[&ClientId(client)].handle.state().client.text()
}

type Whole = Harness<'static, Option<App>>;

fn state<'a>(harness: &'a Harness<'_, Option<App>>) -> &'a App {
    harness.state().as_ref().unwrap()
}

fn send(harness: &mut Whole, intent: Intent) {
    state(harness).intents.send(intent);
    harness.run_steps(3);
}
