//! Why a client did not make an edit.

use crate::files::PathError;
use crate::ttf::{MAX_MODEL_LEN, ViewPos};

/// Why an edit was not made. Its message counts positions from 1, as commands do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// An insert at `at`, beyond a text of `len` characters.
    #[error("position {} is past the end: text can go at 1 to {}", place(*at), len + 1)]
    PastEnd { at: ViewPos, len: u32 },
    /// A delete or an update at `at`, where a text of `len` characters has none.
    #[error("there is no character at position {}: {}", place(*at), extent(*len))]
    NoCharacter { at: ViewPos, len: u32 },
    /// A delete of `count` characters from `at`, where only `left` remain.
    #[error("{count} characters from position {} run past the end: the length can be 1 to {left}", place(*at))]
    TooFew { at: ViewPos, count: u32, left: u32 },
    /// An insert or a delete of nothing.
    #[error("an edit needs at least 1 character")]
    Empty,
    /// The file has reached its limit.
    #[error("a file holds at most {MAX_MODEL_LEN} characters, deleted ones included")]
    Full,
    /// The workspace has no file.
    #[error("no file is open")]
    NoOpenFile,
    /// The undo stack is empty.
    #[error("there is nothing to undo")]
    NothingToUndo,
    /// The redo stack is empty.
    #[error("there is nothing to redo")]
    NothingToRedo,
    /// An edit to the tree of files failed, for this reason.
    #[error("{0}")]
    Tree(String),
}

/// Why an edit to the tree of files was not made.
#[derive(Debug, thiserror::Error)]
pub enum TreeError {
    #[error("there is no file or folder {0:?}")]
    NotFound(String),
    #[error("{0} already exists")]
    Exists(String),
    #[error("{0} is a folder, not a file")]
    NotAFile(String),
    #[error("{0} is a file, not a folder")]
    NotAFolder(String),
    #[error("{0} cannot be moved into itself")]
    IntoItself(String),
    #[error("the path must name a file or folder below /")]
    Root,
    #[error("its folder has the places 1 to {count}")]
    NoPlace { count: usize },
}

fn place(at: ViewPos) -> u64 {
    u64::from(at.0) + 1
}

fn extent(len: u32) -> String {
    match len {
        0 => "the text is empty".into(),
        _ => format!("the text has positions 1 to {len}"),
    }
}

impl From<TreeError> for EditError {
    fn from(cause: TreeError) -> Self {
        Self::Tree(cause.to_string())
    }
}

impl From<PathError> for EditError {
    fn from(cause: PathError) -> Self {
        Self::Tree(cause.to_string())
    }
}
