//! What the app can be in the middle of: a job, a choice of path, a write or a question.

use crate::files::NodeId;
use crate::gui::lab::Puzzle;
use crate::gui::launch::Target;
use crate::gui::open_session::SessionRevision;
use crate::gui::saving::Saving;
use crate::store::{Export, LabRecovery, LabWork, Note, Origin, Recovery, Stamp, Windows};
use crate::sync::{Compaction, Session};
use crate::ttf::ClientId;
use std::path::PathBuf;

/// A session that is to replace the open one.
pub struct Replacement {
    pub session: Session,
    pub windows: Windows,
    /// The session file that it is saved in, and what it was opened from.
    pub file: Option<PathBuf>,
    pub source: Option<(PathBuf, Origin)>,
    pub stamps: Vec<(PathBuf, Stamp)>,
    pub unsaved: bool,
    pub message: String,
    /// The recovery file that it came from.
    pub recovered: Option<Recovery>,
}

impl Replacement {
    pub fn new(session: Session, message: impl ToString) -> Self {
        let (windows, message) = (Windows::new(), message.to_string());
        Self {
            session,
            windows,
            file: None,
            source: None,
            stamps: Vec::new(),
            unsaved: false,
            message,
            recovered: None,
        }
    }
}

/// Something that would lose unsaved work.
pub enum Leaving {
    Replace(Box<Replacement>),
    Quit,
}

/// What a path is being chosen for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    OpenFolder,
    SaveAs,
    ImportText,
    ImportFolder,
    /// Exporting one text, with the path to propose.
    ExportText(TextSource, PathBuf),
    ExportFolder,
    ExportPuzzle,
}

/// What a job comes back with.
pub enum Done {
    /// A session has been loaded. The notes say what was guessed or left out.
    Loaded(Box<Replacement>, Vec<Note>),
    Puzzle(Box<Puzzle>),
    /// The path is one for a writing window.
    Launch(Target),
    Saved(PathBuf, SessionRevision),
    Choose(Purpose),
    Ask(Question),
    Told(String, Vec<Note>),
    Failed(String),
}

/// A file that is being written.
pub struct Writing {
    pub doing: String,
    pub saving: Saving<Done>,
    /// What to ask a path for again, if the user wants another.
    pub purpose: Purpose,
}

pub enum Question {
    /// Whether to save first. The sentences name the connections that leaving would end.
    Unsaved(Leaving, Vec<String>),
    /// The session is saved, but leaving would end what the sentences name.
    Connected(Leaving, Vec<String>),
    StartingText(String),
    Recover(Recovery),
    /// Whether to quit in spite of the work in the lab that the sentence names.
    UnsavedInLab(String),
    RecoverLab(LabRecovery, LabWork),
    Compact(Box<Compacted>),
    /// Whether to export in spite of these warnings about pending edits.
    Pending(Purpose, Vec<String>),
    Replace(Replacing),
    Unencodable {
        cause: String,
        folder: PathBuf,
    },
    Notes(Vec<Note>),
    Help,
    Failed(String),
}

/// One file of one copy of the workspace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextSource {
    /// `None` for the server's copy, at the version that its window shows.
    pub client: Option<ClientId>,
    pub file: NodeId,
}

impl TextSource {
    pub fn title(self) -> &'static str {
        if self.client.is_some() { "Export this client's text" } else { "Export the master text" }
    }
}

/// An export to a folder that would replace files.
pub struct Replacing {
    pub export: Export,
    /// A line for each of those files, the doubtful ones first.
    pub lines: Vec<String>,
    /// The files that Cairn has not read, or that have changed on disk since it read them.
    pub doubtful: Vec<PathBuf>,
}

/// A compaction that has been worked out, for the state at the revision `of`.
pub struct Compacted {
    pub given_up: Compaction,
    /// The names of the absent guests who may come back with pending edits.
    pub guests: Vec<String>,
    pub strands_guests: bool,
    /// The session was shared, and its invites will stop working.
    pub ends_invites: bool,
    pub new: Replacement,
    pub of: SessionRevision,
}
