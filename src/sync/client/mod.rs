//! A client: its own copy, its pending edits, and its side of the protocol.
//!
//! [`Client`] commits and receives here. Its text edits are in `editing`, its tree edits in
//! `tree_editing`, and the others' names and carets in `people`. [`SavedClient`] is a client as data,
//! and `resync` moves one onto a copy that the host has sent. A [`Recording`] lists its commands.

mod editing;
mod people;
mod recording;
mod resync;
mod saved;
mod tree_editing;

pub use people::{Person, Selection};
pub use recording::{Recorded, Recording};
pub use resync::UnmergedText;
pub use saved::SavedClient;

use super::undo::Stack;
use super::{Applied, Commit, ToClient};
use crate::files::{Edit, FileTree, Name, NodeId, Outcome, TreeOp, Workspace};
use crate::text::{Anchor, Document, Layer, Splice};
use crate::ttf::{ClientId, Version, ViewPos};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

/// Why a client could not take a message from the server. It changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {
    /// A version was skipped; this is the one that the client needs next.
    #[error("version {0} is missing")]
    Missing(Version),
    /// The message does not fit this client's copy.
    #[error("version {0} does not fit this copy")]
    Misfit(Version),
    /// The server refused this client's commit, for this reason.
    #[error("the server refused the commit: {0}")]
    Refused(String),
}

/// Something that happened to this client's work, and that its user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    Cycle {
        path: String,
    },
    Renamed {
        wanted: Name,
        path: String,
    },
    Removed {
        path: String,
        by: String,
    },
    /// A message from its network link.
    Link(String),
    /// Its journal cannot be written, for this reason.
    NoJournal(String),
    /// Its pending edits could not be merged, and this became of them.
    Unmerged {
        why: String,
        outcome: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cycle { path } => write!(
                f,
                "{path} was not moved: after someone else's move, it would have been inside itself"
            ),
            Self::Renamed { wanted, path } => {
                write!(f, "the name {wanted} was taken, so yours is now {path}")
            }
            Self::Removed { path, by } => {
                write!(f, "{by} removed {path}; edits to it are kept, and return if that is undone")
            }
            Self::Link(text) => f.write_str(text),
            Self::NoJournal(cause) => {
                write!(f, "pending edits will not survive a restart: {cause}")
            }
            Self::Unmerged { why, outcome } => write!(f, "{why}; {outcome}"),
        }
    }
}

/// One layer of pending edits. The text edits themselves are flags in the documents.
#[derive(Clone, Default)]
struct Batch {
    tree: Vec<TreeOp>,
    /// In rising order.
    files: SmallVec<[NodeId; 1]>,
    /// Undo steps, as its user would count them.
    edits: u32,
}

impl Batch {
    #[inline(always)]
    fn add_file(&mut self, file: NodeId) {
        if self.files.last() != Some(&file)
            && let Err(index) = self.files.binary_search(&file)
        {
            self.files.insert(index, file);
        }
    }

    fn has_file(&self, file: NodeId) -> bool {
        self.files.binary_search(&file).is_ok()
    }
}

/// One user's copy. Edits apply to it at once, and stay pending until the server has them.
#[derive(Clone)]
pub struct Client {
    id: ClientId,
    version: Version,
    /// With all pending edits applied.
    workspace: Workspace,
    /// The tree at `version`, kept only while tree edits are pending.
    confirmed: Option<FileTree>,
    open: NodeId,
    in_flight: Option<Commit>,
    sent: Batch,
    waiting: Batch,
    undo: Stack,
    redo: Stack,
    join_next: bool,
    nodes_made: u32,
    people: BTreeMap<ClientId, Person>,
    notices: Vec<Notice>,
    revision: u64,
    tree_revision: u64,
    /// The end of the latest text that a command or another client has changed.
    latest_edit: Option<(NodeId, Anchor)>,
    recording: Option<Box<Recording>>,
}

impl Client {
    /// A client whose `workspace` is the server's at `version`.
    pub(crate) fn new(id: ClientId, version: Version, workspace: Workspace) -> Self {
        Self {
            id,
            version,
            confirmed: None,
            open: workspace.tree.first_file().unwrap_or(NodeId::FIRST),
            in_flight: None,
            sent: Batch::default(),
            waiting: Batch::default(),
            undo: Stack::default(),
            redo: Stack::default(),
            join_next: false,
            nodes_made: workspace.tree.newest_by(id),
            people: BTreeMap::new(),
            notices: Vec::new(),
            revision: 0,
            tree_revision: 0,
            latest_edit: None,
            recording: None,
            workspace,
        }
    }

    /// Its number.
    pub fn id(&self) -> ClientId {
        self.id
    }

    /// The latest of the server's versions that it has.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The text of its open file. O(n).
    pub fn text(&self) -> String {
        self.workspace.text(self.open)
    }

    /// Part of the text of its open file; a position past the end means the end. O(length + log n).
    pub fn slice(&self, range: Range<ViewPos>) -> String {
        self.document().map(|document| document.slice(range)).unwrap_or_default()
    }

    /// How many of its edits the server has not acknowledged.
    pub fn pending(&self) -> u32 {
        self.sent.edits.saturating_add(self.waiting.edits)
    }

    /// Composes the waiting edits into a commit, to be sent to the server. `None` if there is
    /// nothing to send, or if the previous commit has not been acknowledged yet.
    pub fn commit(&mut self) -> Option<Commit> {
        if self.in_flight.is_some() || self.waiting.edits == 0 {
            return None;
        }
        let (base, edit) = (self.version, self.pending_edit(Layer::Waiting));
        self.set_in_flight(Commit { base, edit });
        if self.in_flight.as_ref().is_some_and(|commit| commit.edit.is_empty()) {
            self.acknowledge();
        } else if self.recording.is_some() {
            self.record(Recorded::Commit);
        }
        self.in_flight.clone()
    }

    fn set_in_flight(&mut self, commit: Commit) {
        self.sent = std::mem::take(&mut self.waiting);
        self.each_sent_document(Document::mark_sent);
        self.in_flight = Some(commit);
    }

    /// The commit that awaits its acknowledgement. It is safe to send again.
    pub fn in_flight(&self) -> Option<&Commit> {
        self.in_flight.as_ref()
    }

    /// One layer of pending edits, as it would apply after all that has arrived.
    #[inline]
    pub(crate) fn pending_edit(&self, layer: Layer) -> Edit {
        let batch = if layer == Layer::Sent { &self.sent } else { &self.waiting };
        let mut edit = Edit::default();
        if !batch.tree.is_empty() {
            edit.tree.clone_from(&batch.tree);
        }
        for &file in &batch.files {
            let change = self.workspace.document(file).map(|text| text.pending(layer, self.id));
            if let Some(change) = change.filter(|change| !change.is_empty()) {
                edit.texts.push((file, change));
            }
        }
        edit
    }

    /// Takes the server's next version; one that it already has is ignored. Pending edits stay
    /// pending. O(components · log n), however many are pending.
    #[inline]
    pub fn receive(&mut self, applied: &Applied) -> Result<(), SyncError> {
        self.receive_noting(applied, None)
    }

    /// Like [`Self::receive`], and returns what that did to the text of the open file, in order.
    pub fn receive_changes(&mut self, applied: &Applied) -> Result<Vec<Splice>, SyncError> {
        let mut splices = Vec::new();
        self.receive_noting(applied, Some(&mut splices)).map(|()| splices)
    }

    #[inline(always)]
    fn receive_noting(
        &mut self,
        applied: &Applied,
        splices: Option<&mut Vec<Splice>>,
    ) -> Result<(), SyncError> {
        let Applied { version, author, ref edit } = *applied;
        if version <= self.version {
            return Ok(());
        } else if version > self.version + 1 {
            return Err(SyncError::Missing(self.version + 1));
        }
        if author == self.id && self.in_flight.is_some() {
            self.acknowledge();
        } else if author == self.id || self.workspace.check_range(edit).is_err() {
            return Err(SyncError::Misfit(version));
        } else {
            self.apply_remote(author, edit, splices);
        }
        self.version = version;
        if self.recording.is_some() {
            self.record(Recorded::Reached(version));
        }
        Ok(())
    }

    /// Takes any message from the server.
    pub(crate) fn handle(&mut self, message: ToClient) -> Result<(), SyncError> {
        match message {
            ToClient::Applied(applied) => return self.receive(&applied),
            ToClient::Refused(reason) => return Err(SyncError::Refused(reason)),
            ToClient::Caret(id, caret) => {
                self.person(id).caret = Selection::from_wire(caret, &self.workspace);
            }
            ToClient::Person(id, name, present) => self.set_person(id, &name, present),
            // The rest is for a network link.
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn apply_remote(
        &mut self,
        author: ClientId,
        edit: &Edit,
        mut splices: Option<&mut Vec<Splice>>,
    ) {
        if !edit.tree.is_empty() {
            self.apply_remote_tree(author, &edit.tree);
        }
        let mut end = None;
        for (file, change) in &edit.texts {
            let Some(document) = self.workspace.document_mut(*file) else { continue };
            end = Some((
                *file,
                match splices.as_deref_mut().filter(|_| *file == self.open) {
                    Some(splices) => document.apply_noting(change, author, self.id, splices),
                    None => document.apply(change, author, self.id),
                },
            ));
        }
        if let Some(end) = end {
            self.person(author).caret = Some(Selection::caret(end));
            self.latest_edit = Some(end);
        }
        self.revision += 1;
    }

    fn apply_remote_tree(&mut self, author: ClientId, ops: &[TreeOp]) {
        let was_live = self.workspace.tree.is_live(self.open);
        let pending = self.confirmed.take().map(|tree| self.workspace.tree = tree);
        for op in ops {
            self.workspace.apply_tree(op, author);
        }
        if pending.is_some() {
            self.confirmed = Some(self.workspace.tree.clone());
            for op in self.sent.tree.iter().chain(&self.waiting.tree) {
                self.workspace.tree.apply(op, self.id);
            }
        }
        if was_live && !self.workspace.tree.is_live(self.open) {
            let (path, by) = (self.workspace.tree.path(self.open), self.name_of(author));
            self.notices.push(Notice::Removed { path, by });
        }
        self.tree_revision += 1;
    }

    fn acknowledge(&mut self) {
        self.each_sent_document(Document::mark_acknowledged);
        self.in_flight = None;
        self.revision += 1;
        let sent = std::mem::take(&mut self.sent);
        let Some(tree) = &mut self.confirmed else { return };
        for op in &sent.tree {
            let outcome = tree.apply(op, self.id);
            let path = tree.path(op.node());
            self.notices.extend(match outcome {
                Outcome::Done => None,
                Outcome::Cycle => Some(Notice::Cycle { path }),
                Outcome::Renamed(wanted) => Some(Notice::Renamed { wanted, path }),
            });
        }
        if self.waiting.tree.is_empty() {
            self.confirmed = None;
        }
    }

    fn each_sent_document(&mut self, visit: impl Fn(&mut Document)) {
        for &file in &self.sent.files {
            self.workspace.document_mut(file).into_iter().for_each(&visit);
        }
    }

    pub(crate) fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// The file that text edits go to.
    pub(crate) fn open_file(&self) -> NodeId {
        self.open
    }

    /// The open file's document. `None` only in a workspace that has no file.
    pub(crate) fn document(&self) -> Option<&Document> {
        self.workspace.document(self.open)
    }

    /// Where in the open file the latest command or remote edit ended, if it was in that file.
    #[cfg(feature = "gui")]
    pub(crate) fn latest_edit(&self) -> Option<Anchor> {
        self.latest_edit.filter(|(file, _)| *file == self.open).map(|(_, end)| end)
    }

    pub(super) fn note_edit(&mut self, place: Option<(NodeId, Anchor)>) {
        self.latest_edit = place.or(self.latest_edit);
    }

    /// How many of its pending edits are in the commit in flight.
    #[cfg(feature = "gui")]
    pub(crate) fn edits_in_flight(&self) -> u32 {
        self.sent.edits
    }

    /// Whether edits wait for the next commit.
    pub(crate) fn has_waiting(&self) -> bool {
        self.waiting.edits > 0
    }

    /// Whether the server lacks any of this client's edits to the text of `file`.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn has_pending_in(&self, file: NodeId) -> bool {
        self.sent.has_file(file) || self.waiting.has_file(file)
    }

    /// Rises whenever any text or the tree changes, or edits stop being pending.
    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// Rises whenever the tree changes.
    pub(crate) fn tree_revision(&self) -> u64 {
        self.tree_revision
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }

    pub(crate) fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }
}
