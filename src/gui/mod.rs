//! The windows. They draw, and pass what their user does on to the layers below.
//!
//! - `App` owns the `OpenSession`, and carries out each `Intent` that a window sends. No window
//!   knows the app.
//! - `ServerWindow` draws a replica of the server, `ClientWindow` one client's state, and `LabWindow`
//!   a puzzle. `editor` is the text widget that they share.
//! - `share` has the Share and Join dialogs; `Chooser` and `Saving` take a file from its dialog to disk.
//! - The drawing thread never waits for a disk, a socket or a thread: such work is a `Job`, or goes
//!   to the `background` queue.

mod app;
mod background;
mod client;
mod dialogs;
mod editor;
mod intent;
mod job;
mod joined_app;
mod lab;
mod native;
mod open_session;
mod placement;
mod preferences;
mod saving;
mod server;
mod share;
#[cfg(test)]
mod tests;
mod text_export;
mod theme;
mod widgets;

pub use app::open;
pub use joined_app::open_joined;
