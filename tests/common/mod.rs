//! Support for tests that run the real program.
//!
//! A [`Folder`] is a temporary folder in which the program runs. It starts a [`Process`], a
//! [`Server`] on loopback, a [`Live`] folder, or a [`TerminalClient`] in a pseudo-terminal. Each is killed when dropped.
//!
//! Include this as `pub mod common;`, since no one test file uses all of it.

mod folder;
mod live;
mod process;
mod terminal;

pub use folder::{Folder, Server};
pub use live::Live;
pub use process::Process;
pub use terminal::{QUIT, TerminalClient};

use std::time::{Duration, Instant};

/// How long a test waits for anything. It is only reached when the test fails.
pub const TIMEOUT: Duration = Duration::from_secs(60);

/// Polls `holds` until it is true. Returns false if the time ran out.
#[must_use]
pub fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + TIMEOUT;
    while !holds() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}
