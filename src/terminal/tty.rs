//! The terminal itself: taking it over, reading from it, and giving it back.

use base64::Engine;
use crossbeam_channel::{Receiver, Sender};
use ratatui::crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event,
};
use ratatui::crossterm::style::Print;
use ratatui::crossterm::{cursor, execute};
use ratatui::{DefaultTerminal, Frame};
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::time::Duration;

/// Terminals refuse much more than this for their clipboard.
const CLIPBOARD_BYTES: usize = 72_000;
/// ECMA-48's two modes for right-to-left text: Cairn puts it in order, or the terminal does.
const OWN_ORDER: &str = "\x1b[8l";
const TERMINALS_ORDER: &str = "\x1b[8h";
/// How often the reader checks that the terminal is still there. A hang-up need not bring SIGHUP,
/// and crossterm does not report the end of input.
const HANG_UP_CHECK: Duration = Duration::from_millis(500);

pub enum Input {
    Event(Event),
    /// The process was asked to end, or the terminal has gone.
    Stop,
}

/// Dropping it restores the terminal, also during a panic.
///
/// ratatui's own destructor never runs: it reports a failed write with `eprintln!`, which panics
/// once the terminal has gone.
pub struct Tty(ManuallyDrop<DefaultTerminal>);

impl Tty {
    pub fn open() -> io::Result<(Self, Receiver<io::Result<Input>>)> {
        if !has_terminal() {
            return Err(io::Error::other("the terminal editor needs a terminal to read and write"));
        }
        let (sender, inputs) = crossbeam_channel::unbounded();
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        let terminal = ratatui::try_init().inspect_err(|_| _ = ratatui::try_restore())?;
        let tty = Self(ManuallyDrop::new(terminal));
        execute!(io::stdout(), EnableBracketedPaste, EnableMouseCapture, Print(OWN_ORDER))?;
        std::thread::Builder::new().name("keyboard".into()).spawn(move || read(&sender))?;
        Ok((tty, inputs))
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        ignore_hang_up(self.0.draw(draw).map(drop))
    }

    /// Offers `text` to the system's clipboard, by OSC 52.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        if text.len() > CLIPBOARD_BYTES {
            return Ok(());
        }
        let encoded = base64::engine::general_purpose::STANDARD.encode(text);
        let written = write!(io::stdout(), "\x1b]52;c;{encoded}\x07");
        ignore_hang_up(written.and_then(|()| io::stdout().flush()))
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
            Print(TERMINALS_ORDER),
            cursor::Show
        );
        _ = ratatui::try_restore();
    }
}

/// False once the terminal has hung up.
fn has_terminal() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// A write to a terminal that has gone is no error: the reader reports the hang-up, after the keys
/// that came before it.
fn ignore_hang_up(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|cause| if has_terminal() { Err(cause) } else { Ok(()) })
}

fn read(sender: &Sender<io::Result<Input>>) {
    let last = loop {
        match event::poll(HANG_UP_CHECK).and_then(|ready| ready.then(event::read).transpose()) {
            Ok(Some(event)) => {
                if sender.send(Ok(Input::Event(event))).is_err() {
                    return;
                }
            }
            _ if !has_terminal() => break Ok(Input::Stop),
            Ok(None) => {}
            Err(cause) => break Err(cause),
        }
    };
    _ = sender.send(last);
}

#[cfg(unix)]
fn forward_signals(sender: Sender<io::Result<Input>>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let forward = move || signals.forever().for_each(|_| _ = sender.send(Ok(Input::Stop)));
    std::thread::Builder::new().name("signals".into()).spawn(forward).map(drop)
}
