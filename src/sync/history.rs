//! The workspace at any version.

use super::Server;
use crate::files::{FileTree, Workspace};
use crate::ttf::Version;
use std::borrow::Cow;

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
        if tree_changed {
            self.workspace.tree = server.tree_at(to).into_owned();
        }
        self.version = to;
    }
}

impl Server {
    /// The tree at `version`, or as near as the log reaches.
    pub(crate) fn tree_at(&self, version: Version) -> Cow<'_, FileTree> {
        let version = version.clamp(self.floor(), self.version());
        let has_changed = self.log.tree_edits(version, self.version()).next().is_some();
        if has_changed && let Ok(mut tree) = self.start.tree() {
            for (author, op) in self.log.tree_edits(self.floor(), version) {
                tree.apply(op, author);
            }
            return Cow::Owned(tree);
        }
        Cow::Borrowed(&self.workspace.tree)
    }
}
