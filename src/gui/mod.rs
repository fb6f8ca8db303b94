//! The windows. They draw, and pass what their user does on to the layers below.
//!
//! - `App` owns the `OpenSession`, and carries out each `Intent` that a window sends. No window
//!   knows the app.
//! - `ServerWindow` draws a replica of the server, `ClientWindow` one client's state, and `LabWindow`
//!   a puzzle. `editor` is the text widget that they share.
//! - `writer` is the writing window, an app of its own over the same client, `editor` and `files`. A
//!   `Launcher` opens one in a new process.
//! - `share` has the Share and Join dialogs; `Chooser` and `Saving` take a file from its dialog to disk.
//! - The drawing thread never waits for a disk, a socket or a thread: such work is a `Job`, or goes
//!   to the `background` queue. The lab alone gives a job a moment, so that a quick change shows at once.

mod app;
mod background;
mod client;
mod clock;
mod dialogs;
mod editor;
mod files;
mod help;
mod intent;
mod job;
mod joined_app;
mod lab;
mod launch;
mod native;
mod notices;
mod open_session;
mod placement;
mod preferences;
mod recents;
mod save_copy;
mod saving;
mod server;
mod share;
#[cfg(test)]
pub mod tests;
mod text_export;
mod theme;
#[cfg(all(unix, not(target_os = "macos")))]
mod wayland;
mod widgets;
mod writer;

pub use joined_app::open_joined;
pub use launch::Target;
use native::StartError;
pub use writer::{Start, open_writer};

use crate::store::{FileError, is_session_path};
use std::path::Path;

/// Whether `path` opens in a writing window: it is no session and no puzzle.
fn is_for_writing(path: &Path) -> bool {
    path.is_dir() || !(is_session_path(path) || lab::is_puzzle_path(path))
}

/// Runs the window that suits `target`, or else the server window, until it is closed.
pub fn open(target: Option<Target>) -> Result<(), StartError> {
    match target {
        Some(Target::Path(path, charset)) if is_for_writing(&path) => {
            // A new file can be made, but a folder for it is more likely a slip.
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            folder.map(|folder| folder.metadata().map_err(FileError::at(&path))).transpose()?;
            open_writer(Target::Path(path, charset), Start::OpenInWindow)
        }
        Some(Target::Path(path, charset) | Target::Copy(path, charset)) => {
            app::open(Some((path, charset)))
        }
        Some(invite @ Target::Invite(..)) => open_writer(invite, Start::OpenInWindow),
        None => app::open(None),
    }
}
