//! The terminal editor in a pseudo-terminal, with its screen emulated.

use super::eventually;
use super::process::send_signal;
use filedescriptor::{FileDescriptor, POLLIN, poll, pollfd};
use parking_lot::Mutex;
use portable_pty::{CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::sync::{Arc, Weak};
use std::time::Duration;

/// Ctrl+Q
pub const QUIT: &str = "\x11";

/// Killed when it is dropped.
pub struct TerminalClient {
    process: Child,
    terminal: Box<dyn MasterPty + Send>,
    /// The terminal's settings before the editor started.
    modes: String,
    /// Not portable-pty's own writer, which types a line break when it is dropped.
    keyboard: FileDescriptor,
    output: Arc<Mutex<Vec<u8>>>,
}

struct Child(Box<dyn portable_pty::Child + Send + Sync>);

impl Child {
    #[track_caller]
    fn exit_status(&mut self) -> ExitStatus {
        assert!(eventually(|| self.0.try_wait().unwrap().is_some()), "the editor did not end");
        self.0.wait().unwrap()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if let (Ok(None), Some(pid)) = (self.0.try_wait(), self.0.process_id()) {
            send_signal(pid, "KILL");
            _ = self.0.wait();
        }
    }
}

/// Copies the terminal's output until nobody wants it. It polls, because a blocked read would keep
/// the terminal open.
fn record(mut terminal: FileDescriptor, output: &Weak<Mutex<Vec<u8>>>) {
    let mut buffer = [0; 4096];
    while let Some(output) = output.upgrade() {
        let mut readable = [pollfd { fd: terminal.as_raw_fd(), events: POLLIN, revents: 0 }];
        if let Ok(1) = poll(&mut readable, Some(Duration::from_millis(20))) {
            let Ok(count @ 1..) = terminal.read(&mut buffer) else { return };
            output.lock().extend(&buffer[..count]);
        }
    }
}

impl TerminalClient {
    pub fn spawn(command: CommandBuilder) -> Self {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = format!("{:?}", pty.master.get_termios());
        let process = Child(pty.slave.spawn_command(command).unwrap());
        let [keyboard, screen] =
            [(); 2].map(|()| FileDescriptor::dup(&pty.master.as_raw_fd().unwrap()).unwrap());
        let output = Arc::default();
        let sink = Arc::downgrade(&output);
        std::thread::spawn(move || record(screen, &sink));
        Self { process, terminal: pty.master, modes, keyboard, output }
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Everything that the editor has written, control codes included.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&self.output.lock()).into_owned()
    }

    fn screen(&self) -> vt100::Screen {
        let mut parser = vt100::Parser::default();
        parser.process(&self.output.lock());
        parser.screen().clone()
    }

    #[track_caller]
    pub fn wait_until(&self, what: &str, test: impl Fn(&vt100::Screen) -> bool) {
        assert!(eventually(|| test(&self.screen())), "no {what} in\n{}", self.screen().contents());
    }

    /// Waits until `text` is on the screen.
    #[track_caller]
    pub fn sees(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    /// Sends a signal, named as in `TERM`, and does not wait.
    pub fn signal(&mut self, name: &str) -> &mut Self {
        send_signal(self.process.0.process_id().unwrap(), name);
        self
    }

    /// Closes the terminal, as closing its window does, and waits for the editor to end.
    #[track_caller]
    pub fn hang_up(self) -> ExitStatus {
        let Self { mut process, terminal, keyboard, output, .. } = self;
        drop((terminal, keyboard, output));
        process.exit_status()
    }

    #[track_caller]
    pub fn ends_with_the_terminal_restored(&mut self) {
        self.wait_until("restored terminal", |screen| {
            let mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen()
                || screen.bracketed_paste()
                || screen.hide_cursor()
                || mouse)
        });
        assert!(self.process.exit_status().success());
        assert_eq!(format!("{:?}", self.terminal.get_termios()), self.modes);
    }
}
