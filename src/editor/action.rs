//! What a user can do in a client's open file.

use super::find::Query;
use super::pane::Motion;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Motion),
    /// Moves the caret and leaves the other end of the selection.
    Extend(Motion),
    SelectAll,
    /// Counts from 1.
    GoToLine(u32),
    /// Selects a match near the start of the selection.
    FindNearby(Query),
    FindNext(Query),
    FindPrevious(Query),
    Type(String),
    Paste(String),
    /// Deletes the selection or, if there is none, as far as the motion goes.
    Delete(Motion),
    /// Deletes this many characters before the caret and after it, for an input method.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    DeleteAround(u32, u32),
    /// Starts a line with the margin of this one, or a deeper one.
    NewLine,
    /// Goes to the next level of indentation, or indents the selected lines.
    Indent,
    Outdent,
    MoveLines {
        down: bool,
    },
    DuplicateLines,
    ToggleComment,
    /// Makes the whole text this one, changing as little as it can.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    Rewrite(String),
    /// Replaces the selection if it is a match, and selects the next.
    Replace(Query, String),
    /// In a long text it only starts: see [`super::Editor::replace_more`].
    ReplaceAll(Query, String),
    Undo,
    Redo,
}

impl Action {
    pub fn edits(&self) -> bool {
        use Action::*;
        let finds = matches!(self, FindNearby(_) | FindNext(_) | FindPrevious(_));
        !finds && !matches!(self, Move(_) | Extend(_) | SelectAll | GoToLine(_))
    }
}
