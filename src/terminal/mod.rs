//! The editor in a terminal.
//!
//! `Tty` takes the terminal over and reads its events. `App` holds the editor's state and acts on each
//! event, with a `Prompt` for questions. `draw` puts the app and its client on the screen.

mod app;
mod draw;
mod keys;
mod preview;
mod prompt;
mod save_copy;
mod style;
#[cfg(test)]
mod tests;
mod text_area;
mod tty;

use crate::runtime::ClientHandle;
use app::App;
use crossbeam_channel::{Receiver, after, never, select};
use std::io::{self, Write};
use std::time::Duration;
use tty::{Input, Tty};

/// How long leaving waits for the server to acknowledge the last edits.
const COMMIT_TIMEOUT: Duration = Duration::from_secs(2);
/// The most inputs handled between two frames.
const BATCH: usize = 256;

/// Edits until the user leaves. `changes` gets a message when the client's thread has changed the state.
pub fn run(handle: ClientHandle, changes: Receiver<()>) -> io::Result<()> {
    let mut app = App::default();
    let outcome = edit(&mut app, &handle, changes);
    app.editor.replace_more(&mut handle.state().client, || true);
    send_pending(&handle);
    for notice in app.notices.into_iter().chain(handle.state().client.take_notices()) {
        _ = writeln!(io::stderr(), "{}", style::plain(&notice.to_string()));
    }
    outcome
}

fn edit(app: &mut App, handle: &ClientHandle, mut changes: Receiver<()>) -> io::Result<()> {
    let (mut tty, inputs) = Tty::open()?;
    // Edits from an earlier visit would otherwise leave the others seeing the caret in their file.
    app.publish(&mut handle.state());
    handle.wake();
    while !app.done {
        let is_replacing = app.replace_on(&mut handle.state());
        is_replacing.then(|| handle.wake());
        let is_busy = app.search_on(&handle.state().client) || is_replacing;
        // The state is free again before the terminal, which may be slow, is written to.
        tty.draw(|frame| draw::draw(frame, app, &mut handle.state()))?;
        let first = select! {
            recv(if is_busy { after(Duration::ZERO) } else { never() }) -> _ => None,
            recv(inputs) -> input => Some(input.unwrap_or(Ok(Input::Stop))),
            recv(changes) -> change => {
                changes = if change.is_ok() { changes } else { never() };
                None
            }
        };
        changes.try_iter().take(BATCH).for_each(drop);
        for input in first.into_iter().chain(inputs.try_iter().take(BATCH)) {
            match input? {
                Input::Event(event) => {
                    if app.handle(&mut handle.state(), event) {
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
    if handle.state().client.pending() > 0 {
        handle.commit();
        handle.flush(COMMIT_TIMEOUT);
    }
    let edits = match handle.state().client.pending() {
        0 => return,
        1 => "1 edit has".into(),
        count => format!("{count} edits have"),
    };
    let fate = match handle.state().has_journal {
        true => "Join again from this machine to send what is pending.",
        false => "What is pending could not be kept.",
    };
    // `eprintln!` would panic if the terminal has gone.
    _ = writeln!(io::stderr(), "{edits} not reached the server yet. {fate}");
}
