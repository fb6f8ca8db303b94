//! The workspace at any version.

use super::Server;
use crate::files::Workspace;
use crate::ttf::Version;

/// A copy of the workspace that moves along the log, either way.
#[derive(Clone)]
pub struct History {
    workspace: Workspace,
    version: Version,
}

impl History {
    /// At the server's version.
    pub fn new(server: &Server) -> Self {
        let (workspace, version) = (server.workspace.clone(), server.version());
        Self { workspace, version }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn into_workspace(self) -> Workspace {
        self.workspace
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn version(&self) -> Version {
        self.version
    }

    /// Moves to `to`, or as near as the log reaches. O(runs passed · log n).
    pub fn seek(&mut self, server: &Server, to: Version) {
        let to = to.clamp(server.floor(), server.version());
        for record in server.log.between(self.version, to) {
            self.workspace.apply(&record.edit, record.author);
        }
        let mut tree_changed = false;
        for record in server.log.between(to, self.version).rev() {
            self.workspace.revert_texts(&record.edit, record.author);
            tree_changed |= !record.edit.tree.is_empty();
        }
        if tree_changed && let Ok(start) = server.start.tree() {
            self.workspace.tree = start;
            for (author, op) in server.log.tree_edits(to) {
                self.workspace.tree.apply(op, author);
            }
        }
        self.version = to;
    }
}
