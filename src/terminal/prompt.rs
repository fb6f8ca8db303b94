//! A question on the status line, and the list of files that goes with one of them.

use super::keys::typed;
use super::save_copy::SaveCopy;
use crate::files::NodeId;
use crate::sync::Client;
use ratatui::crossterm::event::{KeyCode, KeyEvent};
use unicode_segmentation::UnicodeSegmentation;

pub enum Question {
    Find,
    /// What to replace, and then with what.
    Replace,
    With,
    Line,
    SavePath,
    /// A question to answer with yes or no, and what yes leads to.
    Confirm(String, SaveCopy),
    /// The files with their paths, and which of those that match is chosen.
    File(Vec<(NodeId, String)>, usize),
}

pub struct Prompt {
    pub question: Question,
    pub answer: String,
}

impl Prompt {
    pub fn new(question: Question) -> Self {
        Self { question, answer: String::new() }
    }

    pub fn for_files(client: &Client) -> Self {
        let tree = &client.workspace().tree;
        let files: Vec<_> = tree.files().map(|file| (file, tree.path(file))).collect();
        let open = files.iter().position(|(file, _)| *file == client.open_file());
        Self::new(Question::File(files, open.unwrap_or(0)))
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
        }
    }

    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self.question {
            Question::Find => {
                &[("Enter", "Next"), ("↑", "Previous"), ("Tab", "Match case"), ("Esc", "Close")]
            }
            Question::Replace => &[("Enter", "Go on"), ("Tab", "Match case"), ("Esc", "Close")],
            Question::With => {
                &[("Enter", "Replace"), ("↓", "Skip"), ("^A", "All"), ("Esc", "Close")]
            }
            Question::Line => &[("Enter", "Go"), ("Esc", "Close")],
            Question::SavePath => &[("Enter", "Save"), ("Esc", "Close")],
            Question::Confirm(..) => &[("Y", "Yes"), ("N", "No")],
            Question::File(..) => &[("↑↓", "Choose"), ("Enter", "Open"), ("Esc", "Close")],
        }
    }

    /// The files whose path holds the answer, and the index of the chosen one.
    pub fn files(&self) -> Option<(Vec<&(NodeId, String)>, usize)> {
        let Question::File(files, chosen) = &self.question else { return None };
        let wanted = self.answer.to_lowercase();
        let matching = files.iter().filter(|(_, path)| path.to_lowercase().contains(&wanted));
        Some((matching.collect(), *chosen))
    }

    pub fn choose(&mut self, step: isize) {
        let last = self.files().map_or(0, |(files, _)| files.len().saturating_sub(1));
        if let Question::File(_, chosen) = &mut self.question {
            *chosen = chosen.saturating_add_signed(step).min(last);
        }
    }

    /// Adds the first line of `text` to the answer.
    pub fn add(&mut self, text: &str) {
        self.answer.extend(text.split(['\r', '\n']).next());
        self.choose(isize::MIN);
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
