//! The core without a front end: client 1 uses an [`Editor`], and client 2 edits by position.

mod editing;
mod find;
mod layout;
mod lines;
mod markdown;
mod random;

use super::{Action, Editor, Grid, Layout, Row, Screen};
use crate::script::World;
use crate::sync::{Client, Server, Session};
use crate::text::Document;
use crate::ttf::{ClientId, ViewPos};
use std::ops::Range;
use std::time::Duration;

const ME: ClientId = ClientId(1);
const OTHER: ClientId = ClientId(2);

/// Texts that editors get wrong.
pub const AWKWARD: [&str; 20] = [
    "a",
    "word ",
    " ",
    "\n",
    "\n\n",
    "\t",
    "e\u{301}",
    "\u{301}",
    "漢字",
    "👩‍👩‍👧‍👦",
    "👍🏽",
    "🇳🇴",
    "🇳",
    "שלום ",
    "مرحبا",
    "\u{202e}",
    "\u{200d}",
    "\x1b[2J",
    "\0",
    "क्षि",
];

struct Pair {
    session: Session,
    editor: Editor,
    grid: Grid,
    now: Duration,
}

impl Pair {
    fn new(text: &str) -> Self {
        let mut session = Session::new(Server::new(text).unwrap());
        assert_eq!([session.join(), session.join()], [ME, OTHER]);
        let grid = Grid { columns: 12, rows: 4, tombstones: false, wraps: true, is_code: false };
        let mut pair = Self { session, editor: Editor::default(), grid, now: Duration::ZERO };
        pair.screen();
        pair
    }

    /// With `text` in a file of this name, and the caret at its "|".
    fn in_file(name: &str, text: &str) -> Self {
        let mut pair = Self::new("");
        pair.add_file(name, &text.replace('|', ""));
        let caret = text.chars().position(|c| c == '|').unwrap_or(0) as u32;
        pair.select(caret, caret);
        pair
    }

    /// Leaves it open.
    fn add_file(&mut self, name: &str, text: &str) {
        let file = self.me().create(name, crate::files::NodeKind::File).unwrap();
        self.me().open(file).unwrap();
        self.act(Action::Paste(text.into()));
    }

    /// The text, with a "|" at the caret.
    fn shown(&mut self) -> String {
        let mut text: Vec<_> = self.text().chars().collect();
        text.insert(self.caret() as usize, '|');
        text.into_iter().collect()
    }

    fn me(&mut self) -> &mut Client {
        self.session.clients.get_mut(&ME).unwrap()
    }

    fn document(&self) -> &Document {
        self.session.clients[&ME].document().unwrap()
    }

    fn text(&self) -> String {
        self.document().text()
    }

    /// Acts, and then draws, as a front end would.
    fn act(&mut self, action: Action) -> &mut Self {
        let client = self.session.clients.get_mut(&ME).unwrap();
        self.editor.act(client, self.grid, &action, self.now);
        self.editor.replace_more(client, || true);
        self.editor.publish(client, &mut None);
        self.screen();
        self
    }

    fn keys(&mut self, text: &str) -> &mut Self {
        text.chars().fold(self, |pair, key| pair.act(Action::Type(key.into())))
    }

    fn select(&mut self, tail: u32, head: u32) -> &mut Self {
        let client = &self.session.clients[&ME];
        self.editor.pane(client).select(client.document().unwrap(), ViewPos(tail), ViewPos(head));
        self
    }

    fn selection(&mut self) -> Range<u32> {
        let client = &self.session.clients[&ME];
        let range = self.editor.pane(client).selection(client.document().unwrap());
        range.start.0..range.end.0
    }

    fn caret(&mut self) -> u32 {
        let client = &self.session.clients[&ME];
        self.editor.pane(client).caret(client.document().unwrap()).0
    }

    /// The other client edits the settled text, and the edit arrives here.
    fn remote(&mut self, edit: impl FnOnce(&mut Client)) {
        self.session.settle().unwrap();
        edit(self.session.clients.get_mut(&OTHER).unwrap());
        self.session.settle().unwrap();
    }

    fn screen(&mut self) -> Screen {
        let client = &self.session.clients[&ME];
        self.editor.pane(client).screen(Layout::new(client.document().unwrap(), self.grid))
    }

    /// The rows that fit, in reading order.
    fn rows(&mut self) -> Vec<String> {
        let text = |row: &Row| row.text(row.cells()).trim_end().to_owned();
        self.screen().rows.iter().take(self.grid.rows.into()).map(text).collect()
    }
}
