//! The terminal itself: taking it over, reading from it, and giving it back.

use base64::Engine;
use crossbeam_channel::{Receiver, Sender};
use ratatui::crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event,
};
use ratatui::crossterm::{cursor, execute};
use ratatui::{DefaultTerminal, Frame};
use std::io::{self, IsTerminal, Write};

/// Terminals refuse much more than this for their clipboard.
const CLIPBOARD_BYTES: usize = 72_000;

pub enum Input {
    Event(Event),
    /// The process was asked to end.
    Stop,
}

/// Dropping it restores the terminal, also during a panic.
pub struct Tty(DefaultTerminal);

impl Tty {
    pub fn open() -> io::Result<(Self, Receiver<io::Result<Input>>)> {
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            return Err(io::Error::other("the terminal editor needs a terminal to read and write"));
        }
        let (sender, inputs) = crossbeam_channel::unbounded();
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        let tty = Self(ratatui::try_init().inspect_err(|_| _ = ratatui::try_restore())?);
        execute!(io::stdout(), EnableBracketedPaste, EnableMouseCapture)?;
        std::thread::Builder::new().name("keyboard".into()).spawn(move || read(&sender))?;
        Ok((tty, inputs))
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.0.draw(draw).map(drop)
    }

    /// Offers `text` to the system's clipboard, by OSC 52.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        if text.len() <= CLIPBOARD_BYTES {
            let encoded = base64::engine::general_purpose::STANDARD.encode(text);
            write!(io::stdout(), "\x1b]52;c;{encoded}\x07")?;
        }
        io::stdout().flush()
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        _ = execute!(io::stdout(), DisableMouseCapture, DisableBracketedPaste, cursor::Show);
        _ = ratatui::try_restore();
    }
}

fn read(sender: &Sender<io::Result<Input>>) {
    loop {
        let input = event::read().map(Input::Event);
        if let (true, _) | (_, Err(_)) = (input.is_err(), sender.send(input)) {
            return;
        }
    }
}

#[cfg(unix)]
fn forward_signals(sender: Sender<io::Result<Input>>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let forward = move || signals.forever().for_each(|_| _ = sender.send(Ok(Input::Stop)));
    std::thread::Builder::new().name("signals".into()).spawn(forward).map(drop)
}
