//! Writing windows on real files, with real hosts on loopback, and no display.

mod alone;
mod history;
mod sizes;
mod together;

use super::app::WriterApp;
use super::open_target::Repaint;
use super::window::WritingWindow;
use crate::gui::background;
use crate::gui::launch::Target;
use crate::gui::tests::layout::whole_window;
use crate::gui::tests::{click, enter, fill, launcher, press, see, until};
use crate::protocol::Invite;
use egui::{Event, Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::fs;
use std::path::{Path, PathBuf};

type Window = Harness<'static, Option<WriterApp>>;
const CTRL: Modifiers = Modifiers::COMMAND;

/// A scratch folder for the files and for each user's home.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(scratch.path(name).parent().unwrap()).unwrap();
            fs::write(scratch.path(name), text).unwrap();
        }
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn start(&self, user: &str, target: Target) -> Window {
        let home = self.path(user);
        let frame = move |ui: &mut egui::Ui, app: &mut Option<WriterApp>| {
            let new = || {
                let (home, target) = (Some(home.clone()), target.clone());
                let mut app =
                    WriterApp::asking(ui.ctx(), home, launcher().0, target, Repaint::default());
                app.begin(ui.ctx(), None);
                app
            };
            let app = app.get_or_insert_with(new);
            app.tick(ui.ctx());
            app.show(&mut whole_window(ui));
        };
        let mut window = Harness::builder()
            .with_size([1200.0, 700.0])
            .allow_missing_glyphs()
            .build_ui_state(frame, None);
        until(&mut window, |it| it.query_by_label_contains("is opening").is_none());
        window
    }

    fn open(&self, name: &str) -> Window {
        self.start("host", Target::Path(self.path(name), None))
    }

    fn join(&self, invite: &Invite, name: &str) -> Window {
        self.start(name, Target::Invite(invite.clone(), Some(name.into())))
    }
}

fn inner<'a>(window: &'a Harness<'_, Option<WriterApp>>) -> &'a WritingWindow {
    window.state().as_ref().unwrap().window.as_ref().unwrap()
}

fn text(window: &Harness<'_, Option<WriterApp>>) -> String {
    inner(window).target.client.state().client.text()
}

fn write(window: &mut Window, text: &str) {
    window.run_steps(2);
    window.event(Event::Text(text.into()));
    window.run_steps(2);
}

#[track_caller]
fn holds(window: &mut Window, path: &Path, expected: &str) {
    until(window, |_| fs::read(path).is_ok_and(|bytes| bytes == expected.as_bytes()));
}

fn choose(window: &mut Window, menu: &str, item: &str) {
    window.get_all_by_label(menu).next().unwrap().click();
    see(window, item);
    window.get_all_by_label_contains(item).last().unwrap().click();
    window.run_steps(4);
}

fn go_to_file(window: &mut Window, letters: &str) {
    press(window, CTRL, Key::P);
    enter(window, "File name", letters);
}

/// Clicks `label`, and returns the next text that is put on the clipboard.
fn copy_with(window: &mut Window, label: &str) -> String {
    window.get_by_label(label).click_accesskit();
    for _ in 0..10_000 {
        window.step();
        if let Some(egui::OutputCommand::CopyText(text)) =
            window.output().platform_output.commands.first()
        {
            return text.clone();
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("nothing was copied");
}

/// Shares for the first time, under the name Ada.
fn share(window: &mut Window) -> Invite {
    click(window, "Share");
    fill(window, "Your name", "Ada");
    click(window, "Pink");
    copy_with(window, "This machine only").parse().unwrap()
}

fn close(window: Window) {
    drop(window);
    background::wait();
}
