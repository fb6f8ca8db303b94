//! Moving a client onto a copy that the host has sent, without losing what its user wrote.

use super::{Client, Notice};
use crate::files::{Invalid, Name, NodeId, NodeKind, Workspace};
use crate::sync::{Commit, EditError};
use crate::text::Stretch;
use crate::ttf::{ClientId, Version, ViewPos};
use std::collections::BTreeSet;
use std::fmt::Display;

/// The text of a file, as a client had it, when its edits could not be merged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnmergedText {
    pub name: Name,
    pub folder: NodeId,
    pub text: String,
}

impl UnmergedText {
    /// Tells the user `why` the text was not merged, and where it is kept or why it could not be.
    pub fn notice(&self, why: &dyn Display, kept: Result<&dyn Display, &dyn Display>) -> Notice {
        let outcome = match kept {
            Ok(path) => format!("your text of {} is in {path}", self.name),
            Err(cause) => format!("your text of {} could not be kept: {cause}", self.name),
        };
        Notice::Unmerged { why: why.to_string(), outcome }
    }

    /// "notes.txt" as "notes (recovered).txt", and from the second `attempt` on with its number.
    pub fn file_name(&self, attempt: u32) -> String {
        let (stem, extension) = self.name.stem_and_extension();
        let number = if attempt > 1 { format!(" {attempt}") } else { String::new() };
        format!("{} (recovered{number}){extension}", &stem[..stem.floor_char_boundary(180)])
    }
}

impl Client {
    /// Applies `commit`, which this client made at its present version, and marks it as in flight.
    pub(crate) fn restore_in_flight(&mut self, commit: Commit, edits: u32) -> Result<(), Invalid> {
        self.apply_own(commit.edit.clone(), edits)?;
        self.set_in_flight(commit);
        Ok(())
    }

    /// How many of its pending edits wait for the next commit.
    pub(crate) fn waiting_edits(&self) -> u32 {
        self.waiting.edits
    }

    pub(crate) fn notify(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    /// Carries the pending edits over to `workspace`, which is at this client's version. The undo
    /// stacks stay behind. An error changes nothing.
    pub(crate) fn move_onto(&mut self, workspace: Workspace) -> Result<(), Invalid> {
        self.replace_with(Self::restore(self.save_with(0), workspace)?);
        Ok(())
    }

    /// Starts again as client `id`, and returns the files whose edits `workspace` lacks: those with
    /// waiting edits, those in the commit in flight unless it has `landed`, and if the histories
    /// have `forked`, all that this client has written in.
    pub(crate) fn start_over(
        &mut self,
        (id, version, workspace): (ClientId, Version, Workspace),
        landed: bool,
        forked: bool,
    ) -> Vec<UnmergedText> {
        let mut files = BTreeSet::new();
        for batch in [Some(&self.waiting), (!landed).then_some(&self.sent)].into_iter().flatten() {
            files.extend(&batch.files);
        }
        if forked {
            files.extend(self.workspace.tree.files().filter(|&file| self.has_written_in(file)));
        }
        let unmerged_text = |file| {
            let (node, text) = (self.workspace.tree.node(file)?, self.workspace.text(file));
            let safe = workspace.tree.is_live(file) && workspace.text(file) == text;
            let (name, folder) = (node.name.clone(), node.parent);
            (!safe && !text.is_empty()).then_some(UnmergedText { name, folder, text })
        };
        let unmerged = files.into_iter().filter_map(unmerged_text).collect();
        let mut next = Self::new(id, version, workspace);
        if next.workspace.tree.is_live(self.open) {
            _ = next.open(self.open);
        }
        self.replace_with(next);
        unmerged
    }

    fn has_written_in(&self, file: NodeId) -> bool {
        let own = |stretch: &Stretch| matches!(stretch, Stretch::Text(by, _) if *by == self.id);
        self.workspace.document(file).is_some_and(|text| text.snapshot().0.iter().any(own))
    }

    fn replace_with(&mut self, mut next: Self) {
        next.notices = std::mem::take(&mut self.notices);
        (next.revision, next.tree_revision) = (self.revision + 1, self.tree_revision + 1);
        *self = next;
    }

    /// Adds `unmerged` to the tree as a pending edit, beside the file that it was. Returns its path.
    pub(crate) fn recover(&mut self, unmerged: &UnmergedText) -> Result<String, EditError> {
        let tree = &self.workspace.tree;
        let is_folder = tree.node(unmerged.folder).is_some_and(|n| n.kind == NodeKind::Folder);
        let folder = Some(unmerged.folder).filter(|&folder| is_folder && tree.is_live(folder));
        let folder = tree.path(folder.unwrap_or(NodeId::ROOT));
        let path = |n| format!("{}/{}", folder.trim_end_matches('/'), unmerged.file_name(n));
        let path = (1..).map(path).find(|path| self.find(path).is_err()).unwrap_or_default();
        let file = self.create(&path, NodeKind::File)?;
        let before = std::mem::replace(&mut self.open, file);
        self.continue_step();
        let inserted = self.insert(ViewPos(0), &unmerged.text);
        self.open = if self.workspace.document(before).is_some() { before } else { file };
        inserted.map(|()| path)
    }
}
