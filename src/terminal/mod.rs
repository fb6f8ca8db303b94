//! The editor in a terminal.

mod app;
mod draw;
mod keys;
mod prompt;
mod save_copy;
#[cfg(test)]
mod tests;
mod text_area;
mod tty;

use crate::net::ClientHandle;
use app::App;
use crossbeam_channel::{Receiver, never, select};
use std::io::{self, Write};
use std::time::Duration;
use tty::{Input, Tty};

/// How long leaving waits for the server to acknowledge the last edits.
const PATIENCE: Duration = Duration::from_secs(2);
/// The most inputs handled between two frames.
const BATCH: usize = 256;

/// Edits until the user leaves. `changes` rings when the client's thread has changed the desk.
pub fn run(handle: ClientHandle, changes: Receiver<()>) -> io::Result<()> {
    let mut app = App::default();
    let outcome = edit(&mut app, &handle, changes);
    send_pending(&handle);
    for notice in app.notices.into_iter().chain(handle.desk().client.take_notices()) {
        _ = writeln!(io::stderr(), "{}", draw::plain(&notice.to_string()));
    }
    outcome
}

fn edit(app: &mut App, handle: &ClientHandle, mut changes: Receiver<()>) -> io::Result<()> {
    let (mut tty, inputs) = Tty::open()?;
    while !app.done {
        // The desk is free again before the terminal, which may be slow, is written to.
        tty.draw(|frame| draw::draw(frame, app, &mut handle.desk()))?;
        let first = select! {
            recv(inputs) -> input => Some(input.unwrap_or(Ok(Input::Stop))),
            recv(changes) -> rung => {
                changes = if rung.is_ok() { changes } else { never() };
                None
            }
        };
        changes.try_iter().take(BATCH).for_each(drop);
        for input in first.into_iter().chain(inputs.try_iter().take(BATCH)) {
            match input? {
                Input::Event(event) => {
                    if app.handle(&mut handle.desk(), event) {
                        handle.wake();
                    }
                }
                Input::Stop => app.done = true,
            }
            if app.done {
                break;
            }
        }
        if let Some(text) = app.copied.take() {
            tty.copy(&text)?;
        }
    }
    Ok(())
}

/// Gives the server a moment to take the last edits, and tells the user of those that are left.
fn send_pending(handle: &ClientHandle) {
    if handle.desk().client.pending() > 0 {
        handle.commit();
        handle.flush(PATIENCE);
    }
    let edits = match handle.desk().client.pending() {
        0 => return,
        1 => "1 edit has".into(),
        count => format!("{count} edits have"),
    };
    // `eprintln!` would panic if the terminal has gone.
    _ = writeln!(io::stderr(), "{edits} not reached the server yet.");
}
