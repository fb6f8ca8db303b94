//! One copy of everything: the tree, and each file's document.

use super::documents::Documents;
use super::{Edit, FileTree, NodeId, NodeKind, Outcome, TextFormat, TreeOp};
use crate::text::{Anchor, ChangeError, Document};
use crate::ttf::{ClientId, MAX_MODEL_LEN, MAX_PENDING_MODEL_LEN};
use std::collections::BTreeMap;

/// Files and folders in one workspace, tombstones included.
pub const MAX_NODES: usize = 200_000;

/// Why an edit or a snapshot cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error(transparent)]
    Text(#[from] ChangeError),
    #[error("it names a file or folder that does not exist")]
    NoSuchNode,
    #[error("it makes a file or folder that exists, or makes one in another client's name")]
    NotNew,
    #[error("a workspace holds at most {MAX_NODES} files and folders")]
    TooMany,
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub tree: FileTree,
    /// The document of every file, removed or not.
    pub(super) documents: Documents,
    /// The formats that files started with, where they differ from the default.
    pub(super) formats: BTreeMap<NodeId, TextFormat>,
}

impl Workspace {
    #[inline]
    pub fn document(&self, file: NodeId) -> Option<&Document> {
        self.documents.get(file)
    }

    #[inline]
    pub fn document_mut(&mut self, file: NodeId) -> Option<&mut Document> {
        self.documents.get_mut(file)
    }

    /// The visible text of `file`, which is empty if there is no such file.
    pub fn text(&self, file: NodeId) -> String {
        self.document(file).map(Document::text).unwrap_or_default()
    }

    /// The characters in the files that are not removed, tombstones included. O(files).
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn model_len(&self) -> u64 {
        let documents = self.tree.files().filter_map(|file| self.document(file));
        documents.map(|text| u64::from(text.model_len())).sum()
    }

    pub fn first_text(&self) -> String {
        (self.tree.first_file()).map_or_else(String::new, |file| self.text(file))
    }

    /// The path and text of each file that is not removed, in tree order.
    pub fn listing(&self) -> Vec<(String, String)> {
        let entry = |file| (self.tree.path(file), self.text(file));
        self.tree.files().map(entry).collect()
    }

    /// How to write the file's present text, so that what no edit has touched keeps its bytes.
    pub fn format(&self, file: NodeId) -> TextFormat {
        if let Some(set) = self.tree.node(file).and_then(|node| node.attributes.format.as_ref()) {
            return set.for_text(|| self.text(file));
        }
        let both = self.formats.get(&file).zip(self.document(file));
        both.map(|(format, document)| format.for_view(document)).unwrap_or_default()
    }

    pub fn is_executable(&self, file: NodeId) -> bool {
        self.tree.node(file).is_some_and(|node| node.attributes.executable)
    }

    /// Whether `author` may apply all of `edit`.
    pub fn check(&self, edit: &Edit, author: ClientId) -> Result<(), Invalid> {
        self.check_within(edit, author, MAX_NODES, MAX_MODEL_LEN)
    }

    /// Like [`Self::check`], for a pending edit that is being restored. It was within the limits when
    /// it was made, but others' edits may have taken up the room since.
    pub fn check_pending(&self, edit: &Edit, author: ClientId) -> Result<(), Invalid> {
        self.check_within(edit, author, 2 * MAX_NODES, MAX_PENDING_MODEL_LEN)
    }

    fn check_within(
        &self,
        edit: &Edit,
        author: ClientId,
        max_nodes: usize,
        max_len: u32,
    ) -> Result<(), Invalid> {
        let made = self.check_tree(&edit.tree, author, max_nodes)?;
        for (file, change) in &edit.texts {
            match (self.document(*file), made.get(file)) {
                (Some(document), _) => document.check(change, author, max_len)?,
                (None, Some(NodeKind::File)) => {
                    Document::default().check(change, author, max_len)?
                }
                (None, _) => return Err(Invalid::NoSuchNode),
            }
        }
        Ok(())
    }

    /// The cheap part of [`Self::check`]: enough that applying `edit` cannot go out of bounds.
    #[inline]
    pub fn check_range(&self, edit: &Edit) -> Result<(), Invalid> {
        for (file, change) in &edit.texts {
            match self.document(*file) {
                Some(document) => document.check_range(change)?,
                None => Document::default().check_range(change)?,
            }
        }
        Ok(())
    }

    fn check_tree(
        &self,
        ops: &[TreeOp],
        author: ClientId,
        max_nodes: usize,
    ) -> Result<NewNodes, Invalid> {
        let mut made = NewNodes::default();
        for op in ops {
            let kind_of = |id| made.get(&id).copied().or(self.tree.node(id).map(|n| n.kind));
            let id = op.node();
            if (op.parent()).is_some_and(|parent| kind_of(parent) != Some(NodeKind::Folder)) {
                return Err(Invalid::NoSuchNode);
            }
            match op {
                TreeOp::Create { .. } if id.0 != author || kind_of(id).is_some() => {
                    return Err(Invalid::NotNew);
                }
                TreeOp::Create { .. } if self.tree.len() + made.len() >= max_nodes => {
                    return Err(Invalid::TooMany);
                }
                TreeOp::Create { kind, .. } => _ = made.insert(id, *kind),
                _ if id == NodeId::ROOT || kind_of(id).is_none() => {
                    return Err(Invalid::NoSuchNode);
                }
                _ => {}
            }
        }
        Ok(made)
    }

    /// Applies an edit that has passed [`Self::check`] to a copy with nothing pending. Returns where
    /// its last change ended.
    pub fn apply(&mut self, edit: &Edit, author: ClientId) -> Option<(NodeId, Anchor)> {
        for op in &edit.tree {
            self.apply_tree(op, author);
        }
        let mut end = None;
        for (file, change) in &edit.texts {
            if let Some(document) = self.document_mut(*file) {
                end = Some((*file, document.apply(change, author, ClientId::NOBODY)));
            }
        }
        end
    }

    pub fn apply_tree(&mut self, op: &TreeOp, author: ClientId) -> Outcome {
        if let TreeOp::Create { node, kind: NodeKind::File, .. } = op {
            self.documents.add(*node, Document::default);
        }
        self.tree.apply(op, author)
    }

    /// Takes back the text changes of the edit that was applied last.
    pub fn revert_texts(&mut self, edit: &Edit, author: ClientId) {
        for (file, change) in &edit.texts {
            if let Some(document) = self.document_mut(*file) {
                document.revert(change, author);
            }
        }
    }
}

type NewNodes = BTreeMap<NodeId, NodeKind>;
