//! What kind of file something is, judged by how it starts.

use super::{database, encoding, session_file};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// How much of a file is looked at.
const HEAD: usize = 16 << 10;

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

impl FileKind {
    /// `path` must not be a pipe, from which this would take bytes.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        if database::is_part_of_one(path) {
            return Ok(Self::Store);
        }
        let mut head = Vec::new();
        File::open(path)?.take(HEAD as u64).read_to_end(&mut head)?;
        Ok(Self::of_bytes(path, &head))
    }

    /// What the file at `path` would be if it held `bytes`.
    pub fn of_bytes(path: &Path, bytes: &[u8]) -> Self {
        let is_named = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
        match encoding::preview(&bytes[..bytes.len().min(HEAD)]) {
            None => Self::Binary,
            Some(head) if session_file::starts_like_one(&head, is_named("ron")) => Self::Session,
            Some(_) if is_named("puzzle") => Self::Puzzle,
            Some(head) if is_named("svg") || head.starts_with("<svg") => Self::Drawing,
            Some(_) => Self::Text,
        }
    }

    /// The kind of the plain file at `path`, if there is one that can be read.
    pub fn at(path: &Path) -> Option<Self> {
        path.is_file().then(|| Self::of_file(path).ok())?
    }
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
