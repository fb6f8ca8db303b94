//! A client as plain data: all of it but the workspace at its version, which the log can give.

use super::Client;
use crate::files::{Edit, Invalid, NodeId, Workspace};
use crate::sync::Commit;
use crate::sync::undo::{SavedStep, Stack};
use crate::text::{ChangeError, Layer};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};

/// The commit in flight.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InFlight {
    /// The commit as it was sent, and would be sent again.
    pub commit: Commit,
    /// The same edit as it applies at the client's version.
    pub edit: Edit,
    pub edits: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedClient {
    pub id: ClientId,
    pub version: Version,
    pub open: NodeId,
    pub in_flight: Option<InFlight>,
    /// The edits that wait for the next commit, composed, and how many they are.
    pub waiting: Edit,
    pub waiting_edits: u32,
    pub undo: Vec<SavedStep>,
    pub redo: Vec<SavedStep>,
}

impl SavedClient {
    pub fn has_attributes(&self) -> bool {
        let is_sent = self.in_flight.as_ref().is_some_and(|sent| sent.edit.has_attributes());
        is_sent || self.waiting.has_attributes()
    }
}

impl Client {
    pub(crate) fn save(&self) -> SavedClient {
        self.save_with(usize::MAX)
    }

    /// With only the newest undo and redo steps, as many as fit in `entries` of each stack.
    pub(crate) fn save_with(&self, entries: usize) -> SavedClient {
        SavedClient {
            id: self.id,
            version: self.version,
            open: self.open,
            in_flight: self.in_flight.clone().map(|commit| InFlight {
                commit,
                edit: self.pending_edit(Layer::Sent),
                edits: self.sent.edits,
            }),
            waiting: self.pending_edit(Layer::Waiting),
            waiting_edits: self.waiting.edits,
            undo: self.undo.save(&self.workspace, entries),
            redo: self.redo.save(&self.workspace, entries),
        }
    }

    /// `workspace` is the server's at the saved version.
    pub(crate) fn restore(saved: SavedClient, workspace: Workspace) -> Result<Self, Invalid> {
        let mut client = Self::new(saved.id, saved.version, workspace);
        if let Some(InFlight { commit, edit, edits }) = saved.in_flight {
            client.apply_own(edit, edits)?;
            client.set_in_flight(commit);
        }
        client.apply_own(saved.waiting, saved.waiting_edits)?;
        let stack = |steps| Stack::restore(steps, &client.workspace).ok_or(ChangeError::OutOfRange);
        (client.undo, client.redo) = (stack(saved.undo)?, stack(saved.redo)?);
        if client.workspace.document(saved.open).is_some() {
            client.open = saved.open;
        }
        Ok(client)
    }

    /// Makes `edit`, which stands for `edits` of the user's, wait for the next commit.
    pub(crate) fn apply_own(&mut self, edit: Edit, edits: u32) -> Result<(), Invalid> {
        self.workspace.check_pending(&edit, self.id)?;
        let edits = edits.max((!edit.is_empty()).into());
        self.waiting.edits = self.waiting.edits.saturating_add(edits);
        for op in edit.tree {
            self.apply_own_tree(op);
        }
        for (file, change) in edit.texts {
            if let Some(document) = self.workspace.document_mut(file) {
                document.apply_own(&change, self.id);
                self.waiting.add_file(file);
            }
        }
        self.revision += 1;
        Ok(())
    }
}
