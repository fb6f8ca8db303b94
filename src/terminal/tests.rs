//! The terminal editor on a screen in memory. `tests/terminal.rs` runs it in a real terminal.

use super::app::App;
use super::draw::draw;
use super::style::colour;
use crate::editor::tests::AWKWARD;
use crate::files::NodeKind;
use crate::protocol::{LinkError, LinkState};
use crate::runtime::ClientHandle;
use crate::runtime::SharedServer;
use crate::sync::SyncMode;
use crate::sync::{Client, Server};
use crate::ttf::{ClientId, ViewPos};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};

struct Rig {
    app: App,
    handle: ClientHandle,
    terminal: Terminal<TestBackend>,
}

impl Rig {
    /// Client 1's editor, after client 2 has edited `text`.
    fn new(text: &str, edit: impl FnOnce(&mut Client)) -> Self {
        let mut server = Server::new(text).unwrap();
        let (mut client, mut other) = (server.join(), server.join());
        edit(&mut other);
        if let Some(commit) = other.commit() {
            server.treat_exp(other.id(), commit).unwrap();
        }
        for applied in server.updates(client.id(), client.version()) {
            client.receive(&applied).unwrap();
        }
        let driver = SharedServer::new(server, || {}).connect(client, SyncMode::default());
        let handle = ClientHandle::spawn(driver, || {}).unwrap();
        let terminal = Terminal::new(TestBackend::new(80, 10)).unwrap();
        let mut rig = Self { app: App::default(), handle, terminal };
        rig.send(Event::FocusGained);
        rig
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.handle(&mut self.handle.state(), event);
        self.terminal.draw(|frame| draw(frame, &mut self.app, &mut self.handle.state())).unwrap();
        self
    }

    fn press(&mut self, code: KeyCode) -> &mut Self {
        self.send(Event::Key(code.into()))
    }

    fn keys(&mut self, text: &str) -> &mut Self {
        text.chars().fold(self, |rig, key| rig.press(KeyCode::Char(key)))
    }

    fn ctrl(&mut self, letter: char) -> &mut Self {
        self.send(Event::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL)))
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    fn text(&self) -> String {
        self.handle.state().client.text()
    }

    fn screen(&self) -> String {
        self.terminal.backend().buffer().content.iter().map(|cell| cell.symbol()).collect()
    }
}

#[test]
fn a_dragged_selection_is_cut_pasted_and_undone() {
    let mut rig = Rig::new("one two\nthree", |_| {});
    rig.mouse(MouseEventKind::Down(MouseButton::Left), 8, 1);
    rig.mouse(MouseEventKind::Drag(MouseButton::Left), 6, 2).ctrl('x');
    assert_eq!(rig.app.copied.as_deref(), Some("two\nth"));
    assert_eq!(rig.press(KeyCode::End).ctrl('v').text(), "one reetwo\nth");
    assert!(rig.screen().contains("2 pending"));
    assert_eq!(rig.ctrl('z').ctrl('z').text(), "one two\nthree");
}

#[test]
fn prompts_find_replace_and_go_to_a_line() {
    let mut rig = Rig::new("cat\nCat cat cat", |_| {});
    rig.ctrl('r').keys("cat").press(KeyCode::Tab).press(KeyCode::Enter).keys("dog");
    assert_eq!(rig.press(KeyCode::Down).press(KeyCode::Enter).text(), "cat\nCat dog cat");
    assert_eq!(rig.ctrl('a').text(), "dog\nCat dog dog");
    rig.ctrl('g').keys("2").press(KeyCode::Enter).keys(">");
    rig.ctrl('f').keys("doh").press(KeyCode::Backspace).press(KeyCode::Enter).press(KeyCode::Esc);
    assert_eq!(rig.keys("fi").text(), "dog\n>Cat dog fig");
}

#[test]
fn the_list_of_files_narrows_and_opens_one() {
    let mut rig = Rig::new("first", |other| _ = other.create("/src/b.rs", NodeKind::File).unwrap());
    assert!(rig.ctrl('o').screen().contains("/src/b.rs"));
    assert!(rig.keys("zz").press(KeyCode::Enter).screen().contains("No file matches"));
    rig.press(KeyCode::Esc).ctrl('o').keys("B.R").press(KeyCode::Enter);
    assert_eq!(rig.keys("new").text(), "new");
    assert_eq!(rig.ctrl('o').press(KeyCode::Up).press(KeyCode::Enter).text(), "first");
}

#[test]
fn another_caret_has_its_colour_and_name() {
    let rig = Rig::new("ac", |other| other.insert(ViewPos(1), "b").unwrap());
    assert!(rig.screen().contains("abc  ◂ Client 2"), "{}", rig.screen());
    assert_eq!(
        rig.terminal.backend().buffer()[(6, 1)].bg,
        colour(&rig.handle.state().client, ClientId(2))
    );
}

#[test]
fn both_columns_of_a_flag_are_cleared_when_it_goes() {
    let mut rig = Rig::new("🇳🇴", |_| {});
    let mut frame = || {
        let draw = |frame: &mut ratatui::Frame| draw(frame, &mut rig.app, &mut rig.handle.state());
        let buffer = rig.terminal.draw(draw).unwrap().buffer.clone();
        rig.press(KeyCode::Delete);
        buffer
    };
    let (before, after) = (frame(), frame());
    let written = before.diff(&after).into_iter().filter(|(_, row, _)| *row == 1);
    assert!(written.map(|(column, ..)| column).eq([4, 5]));
}

#[test]
fn no_size_of_terminal_gets_a_control_character_or_a_crash() {
    let mut rig = Rig::new(&AWKWARD.concat(), |other| other.delete(ViewPos(6), 4).unwrap());
    rig.handle.state().error = Some(crate::SyncError::Refused("\x1b]0;title\x07".into()));
    assert!(rig.ctrl('t').screen().contains('␛'));
    for (width, height) in [(80, 10), (9, 30), (5, 4), (4, 3), (1, 1), (0, 0)] {
        rig.terminal.backend_mut().resize(width, height);
        rig.press(KeyCode::PageDown).ctrl('f').send(Event::Paste("\x1b\u{9b}".into()));
        assert!(!rig.screen().contains(char::is_control));
        assert!(!rig.press(KeyCode::Esc).screen().contains(char::is_control));
        rig.ctrl('o').press(KeyCode::Esc);
    }
}

#[test]
fn notices_are_shown_in_turn_and_stay_until_dismissed() {
    let mut rig = Rig::new("", |_| {});
    for text in ["the first warning", "the second warning"] {
        rig.handle.state().client.notify(crate::sync::Notice::Link(text.into()));
    }
    assert!(rig.keys("typing").screen().contains("the first warning (Esc shows the next of 2)"));
    assert!(rig.press(KeyCode::Esc).screen().contains("the second warning"));
    assert!(!rig.press(KeyCode::Esc).screen().contains("warning"));
}

#[test]
fn a_copy_replaces_a_file_only_after_a_yes() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut rig) = (folder.path().join("a"), Rig::new("text", |_| {}));
    std::fs::write(&path, "old").unwrap();
    for (answer, held) in [("n", "old"), ("y", "text")] {
        assert!(rig.ctrl('s').screen().contains("Save a copy as: document.txt"));
        (0.."document.txt".len()).for_each(|_| _ = rig.press(KeyCode::Backspace));
        assert!(
            rig.keys(path.to_str().unwrap()).press(KeyCode::Enter).screen().contains("Replace it?")
        );
        assert_eq!(rig.keys(answer).text(), "text");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), held);
    }
}

#[test]
fn code_is_indented_commented_duplicated_and_moved() {
    let mut rig =
        Rig::new("", |other| other.move_to(crate::files::NodeId::FIRST, "/a.py", None).unwrap());
    rig.keys("if a:").press(KeyCode::Enter).keys("b()").ctrl('d').ctrl('7');
    rig.send(Event::Key(KeyEvent::new(KeyCode::Up, KeyModifiers::ALT)));
    assert_eq!(rig.text(), "if a:\n    # b()\n    b()");
}

#[test]
fn a_match_in_another_file_is_found_and_markdown_is_previewed() {
    let mut rig = Rig::new("a needles", |other| {
        let file = other.create("/b.md", NodeKind::File).unwrap();
        other.open(file).unwrap();
        other.insert(ViewPos(0), "# Hay\n\nthe **needle**").unwrap();
    });
    rig.ctrl('e').keys("needle").ctrl('w');
    while rig.app.search_on(&rig.handle.state().client) {}
    rig.send(Event::FocusGained);
    assert!(rig.screen().contains("▸ /b.md:3"), "{}", rig.screen());
    assert_eq!(rig.press(KeyCode::Enter).keys("pin").text(), "# Hay\n\nthe **pin**");
    assert!(rig.ctrl('p').screen().contains("the pin"), "{}", rig.screen());
}

#[test]
fn an_unwrapped_line_scrolls_sideways_with_the_caret() {
    let mut rig = Rig::new(&format!("start {} finish", "-".repeat(200)), |_| {});
    assert!(rig.screen().contains("finish") && !rig.ctrl('l').screen().contains("finish"));
    assert!(rig.press(KeyCode::End).screen().contains("finish") && !rig.screen().contains("start"));
}

#[test]
fn nobody_is_shown_as_here_while_the_host_is_away() {
    let mut rig = Rig::new("ab", |other| other.insert(ViewPos(0), "x").unwrap());
    assert!(rig.screen().contains("Client 2"));
    rig.handle.state().link = LinkState::Lost(LinkError::Dropped);
    assert!(!rig.send(Event::FocusGained).screen().contains("Client 2"));
}
