//! `cairn join --terminal` in a real pseudo-terminal, against `cairn serve` on loopback.
#![cfg(unix)]

use parking_lot::Mutex;
use portable_pty::{CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

const CAIRN: &str = env!("CARGO_BIN_EXE_cairn");
const PATIENCE: Duration = Duration::from_secs(60);
const QUIT: &str = "\x11";

struct Host {
    process: Child,
    invite: String,
    view_invite: String,
    folder: tempfile::TempDir,
}

impl Host {
    fn serving(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let start = folder.path().join("start");
        std::fs::create_dir(&start).unwrap();
        for (name, text) in files {
            std::fs::write(start.join(name), text).unwrap();
        }
        let mut serve = Command::new(CAIRN);
        serve.args(["serve", "store", "--listen", "127.0.0.1:0", "--from", "start"]);
        serve.current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = serve.spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let [invite, view_invite] = [(); 2].map(|()| lines.next().unwrap().unwrap());
        Self { process, invite, view_invite, folder }
    }

    fn stop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }

    fn join(&self, invite: &str, name: &str) -> Guest {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = format!("{:?}", pty.master.get_termios());
        let mut join = CommandBuilder::new(CAIRN);
        join.args(["join", invite, "--terminal", "--name", name]);
        join.env("CAIRN_HOME", self.folder.path().join(name));
        let process = pty.slave.spawn_command(join).unwrap();
        let output = Arc::new(Mutex::new(Vec::new()));
        let (mut reader, sink) = (pty.master.try_clone_reader().unwrap(), output.clone());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                sink.lock().extend(&buffer[..count]);
            }
        });
        let keyboard = pty.master.take_writer().unwrap();
        let guest = Guest { process, terminal: pty.master, modes, keyboard, output };
        guest.sees("Connected");
        guest
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Guest {
    process: Box<dyn portable_pty::Child + Send + Sync>,
    terminal: Box<dyn MasterPty + Send>,
    /// The terminal's settings before the editor started.
    modes: String,
    keyboard: Box<dyn Write + Send>,
    output: Arc<Mutex<Vec<u8>>>,
}

impl Guest {
    fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    fn wait_until(&self, what: &str, test: impl Fn(&vt100::Screen) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let mut parser = vt100::Parser::default();
            parser.process(&self.output.lock());
            if test(parser.screen()) {
                return;
            }
            assert!(Instant::now() < deadline, "no {what} in\n{}", parser.screen().contents());
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn sees(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    fn ends_with_the_terminal_restored(&mut self) {
        self.wait_until("restored terminal", |screen| {
            let mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen()
                || screen.bracketed_paste()
                || screen.hide_cursor()
                || mouse)
        });
        assert!(self.process.wait().unwrap().success());
        assert_eq!(format!("{:?}", self.terminal.get_termios()), self.modes);
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        if matches!(self.process.try_wait(), Ok(None)) {
            _ = self.process.kill();
        }
    }
}

#[test]
fn two_terminals_type_select_paste_undo_and_switch_files() {
    let host = Host::serving(&[("a.txt", "world"), ("b.txt", "second file")]);
    let [mut one, mut two] = ["Left", "Right"].map(|name| host.join(&host.invite, name));
    one.types("hello 漢字 ");
    two.sees("hello 漢字 world  ◂ Left");

    // End, Ctrl+Shift+Left, and a bracketed paste over the selected word.
    two.types("\x1b[F\x1b[1;6D").sees("5 selected");
    two.types("\x1b[200~there\r\nagain\x1b[201~");
    one.sees("hello 漢字 there");
    one.sees(" 2 again");
    one.types("\x1a");
    two.sees(" 1 there");

    two.types("\x0fb.t\r").sees("second file");
    two.types("my ").types(QUIT).ends_with_the_terminal_restored();
    one.types("\x0f\x1b[B\r").sees("my second file");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let host = Host::serving(&[("a.txt", "")]);
    let [mut one, two] = ["Left", "\x1b]0;name\x07"].map(|name| host.join(&host.invite, name));
    one.types("\x1b[200~\x1b]0;title\x07\u{9b}2J\x1b[201~");
    two.sees("␛]0;title␇¤2J");
    one.sees("]0;name");
    for guest in [one, two] {
        let output = String::from_utf8_lossy(&guest.output.lock()).into_owned();
        assert!(!output.contains("\x1b]") && !output.contains(['\x07', '\u{9b}']));
    }
}

#[test]
fn a_lost_link_is_shown_and_typing_goes_on() {
    let mut host = Host::serving(&[("a.txt", "")]);
    let mut guest = host.join(&host.invite, "Left");
    host.stop();
    guest.sees("Reconnecting");
    guest.types("\x1b[200~alone\x1b[201~").sees("1 alone");
    guest.sees("1 pending");
    guest.types(QUIT).ends_with_the_terminal_restored();
    guest.sees("not reached the server");
}

#[test]
fn a_viewer_cannot_type_and_a_signal_restores_the_terminal() {
    let host = Host::serving(&[("a.txt", "text")]);
    let mut viewer = host.join(&host.view_invite, "Left");
    viewer.types("x").sees("is read-only");
    viewer.sees("1 text");
    let pid = viewer.process.process_id().unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill {pid}")]).status().unwrap().success());
    viewer.ends_with_the_terminal_restored();
}
