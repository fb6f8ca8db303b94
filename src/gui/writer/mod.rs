//! The writing window: one live file or folder, or one joined workspace, in a process of its own.
//!
//! - A [`Target`] is what to open. An `OpenTarget` is the client on it, with the live folder beside it.
//! - [`WriterApp`] is opening one, has failed to, or has a `WritingWindow` on it.
//! - The window carries out each `Command` from its menus and keys. Its parts have a file each: `sharing`,
//!   `people`, `chat`, `history`, `preview`, `quick_open`, `search`, `save_state`, `messages`, `server_view`.

mod actions;
mod app;
mod chat;
mod command;
mod comparison;
mod history;
mod history_view;
mod layout;
mod menu;
mod messages;
mod missing_path;
mod open_target;
mod paragraph;
mod people;
mod preview;
mod profile;
mod quick_open;
mod save_state;
mod search;
mod server_view;
mod sharing;
#[cfg(test)]
mod tests;
mod window;

use super::launch::{Launcher, Target};
use super::native::{self, StartError};
use crate::store::{Settings, home_folder};
use app::WriterApp;
use egui::ViewportBuilder;
pub use open_target::OpenError;
use open_target::{OpenTarget, Repaint};

/// When a writing window opens its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Before there is a window, so that a failure is returned and not shown.
    OpenFirst,
    OpenInWindow,
    /// Once the user has agreed.
    Ask,
}

/// Runs a writing window until it is closed.
pub fn open_writer(target: Target, start: Start) -> Result<(), StartError> {
    native::check_display()?;
    let (home, repaint) = (home_folder(), Repaint::default());
    let open = || {
        let settings = home.as_deref().map(Settings::load).unwrap_or_default();
        OpenTarget::open(
            &target,
            crate::folder::History::Continue,
            home.as_deref(),
            &settings,
            &repaint,
        )
    };
    let opened = (start == Start::OpenFirst).then(open).transpose()?;
    let window = ViewportBuilder::default().with_title("Cairn").with_inner_size([1100.0, 760.0]);
    native::run(window.with_min_inner_size([600.0, 380.0]), |ctx| {
        let mut app = WriterApp::asking(ctx, home, Launcher::of_processes(), target, repaint);
        if start != Start::Ask {
            app.begin(ctx, opened);
        }
        Ok(app)
    })
}
