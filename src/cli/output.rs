//! Standard output and standard error. Users' text never reaches a terminal as control codes.

use super::Stop;
use crate::store::Progress;
use crossbeam_channel::RecvTimeoutError;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::Duration;

fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() && !matches!(c, '\n' | '\t') {
            true => shown.extend(c.escape_debug()),
            false => shown.push(c),
        }
    }
    shown
}

/// Prints `text` exactly, unless it goes to a terminal. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<(), Stop> {
    #[cfg(windows)]
    super::console::attach();
    let mut out = io::stdout().lock();
    let shown = out.is_terminal().then(|| harmless(text));
    match out.write_all(shown.as_deref().unwrap_or(text).as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Prints a line on standard error.
pub fn remark(text: &str) {
    #[cfg(windows)]
    super::console::attach();
    _ = writeln!(io::stderr(), "{}", harmless(text));
}

/// Does `work`, and shows its progress on a terminal if it takes a while.
pub fn with_progress<T>(doing: &str, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !io::stderr().is_terminal() {
        return work(progress);
    }
    let (working, done) = crossbeam_channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                let part = progress.fraction().map(|part| format!(" {:.0}%", part * 100.0));
                _ = write!(io::stderr(), "\r\x1b[K{doing}…{}", part.unwrap_or_default());
            }
            _ = write!(io::stderr(), "\r\x1b[K");
        });
        let _working = working;
        work(progress)
    })
}
