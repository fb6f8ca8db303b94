//! A question on the status line, and the lists that go with two of them.

use super::keys::typed;
use super::save_copy::SaveCopy;
use crate::editor::{FileList, Search};
use crate::files::NodeId;
use crate::sync::Client;
use ratatui::crossterm::event::{KeyCode, KeyEvent};
use unicode_segmentation::UnicodeSegmentation;

const CASE: (&str, &str) = ("Tab", "Match case");
const WORD: (&str, &str) = ("^W", "Whole word");
const REGEX: (&str, &str) = ("^X", "Regex");

pub enum Question {
    Find,
    /// What to replace, and then with what.
    Replace,
    With,
    Line,
    SavePath,
    /// A question to answer with yes or no, and what yes leads to.
    Confirm(String, SaveCopy),
    /// All files, and those that match.
    File(FileList, Vec<(NodeId, String)>),
    FindInFiles(Search),
}

pub struct Prompt {
    pub question: Question,
    pub answer: String,
    /// Which row of its list is chosen, if it has one.
    pub chosen: usize,
}

impl Prompt {
    pub fn new(question: Question) -> Self {
        Self { question, answer: String::new(), chosen: 0 }
    }

    pub fn for_files(client: &Client) -> Self {
        let all = FileList::new(&client.workspace().tree);
        let files = all.matching("");
        let chosen = files.iter().position(|(file, _)| *file == client.open_file()).unwrap_or(0);
        Self { chosen, ..Self::new(Question::File(all, files)) }
    }

    /// Whether the answer is the text of a query.
    pub fn is_query(&self) -> bool {
        matches!(self.question, Question::Find | Question::Replace | Question::FindInFiles(_))
    }

    pub fn label(&self) -> &str {
        match &self.question {
            Question::Find => "Find",
            Question::Replace => "Replace",
            Question::With => "With",
            Question::Line => "Go to line",
            Question::SavePath => "Save a copy as",
            Question::Confirm(question, _) => question,
            Question::File(..) => "Open",
            Question::FindInFiles(_) => "Find in files",
        }
    }

    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self.question {
            Question::Find => {
                &[("Enter", "Next"), ("↑", "Previous"), CASE, WORD, REGEX, ("Esc", "Close")]
            }
            Question::Replace => &[("Enter", "Go on"), CASE, WORD, REGEX, ("Esc", "Close")],
            Question::FindInFiles(_) => {
                &[("↑↓", "Choose"), ("Enter", "Open"), CASE, WORD, REGEX, ("Esc", "Close")]
            }
            Question::With => {
                &[("Enter", "Replace"), ("↓", "Skip"), ("^A", "All"), ("Esc", "Close")]
            }
            Question::Line => &[("Enter", "Go"), ("Esc", "Close")],
            Question::SavePath => &[("Enter", "Save"), ("Esc", "Close")],
            Question::Confirm(..) => &[("Y", "Yes"), ("N", "No")],
            Question::File(..) => &[("↑↓", "Choose"), ("Enter", "Open"), ("Esc", "Close")],
        }
    }

    pub fn choose(&mut self, step: isize) {
        let count = match &self.question {
            Question::File(_, files) => files.len(),
            Question::FindInFiles(search) => search.hits.len(),
            _ => 0,
        };
        self.chosen = self.chosen.saturating_add_signed(step).min(count.saturating_sub(1));
    }

    /// Adds the first line of `text` to the answer.
    pub fn add(&mut self, text: &str) {
        self.answer.extend(text.split(['\r', '\n']).next());
    }

    /// Returns whether the key was one that edits the answer.
    pub fn edit(&mut self, key: KeyEvent) -> bool {
        if key.code == KeyCode::Backspace {
            let last = self.answer.grapheme_indices(true).next_back();
            self.answer.truncate(last.map_or(0, |(start, _)| start));
            return true;
        }
        typed(key).inspect(|c| self.add(&c.to_string())).is_some()
    }
}
