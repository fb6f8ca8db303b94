//! The kinds of file that Cairn tells apart, so that one never replaces another.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Text,
    Puzzle,
    Drawing,
    Session,
    /// A store or a journal, or a file that SQLite keeps beside one.
    Store,
    Binary,
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Text => "a text file",
            Self::Puzzle => "a puzzle",
            Self::Drawing => "an SVG drawing",
            Self::Session => "a session file",
            Self::Store => "a store",
            Self::Binary => "a binary file",
        })
    }
}
