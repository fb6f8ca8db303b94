//! A workspace as plain data.

use super::workspace::MAX_NODES;
use super::{Attributes, FileTree, Invalid, Name, NodeId, NodeKind, TextFormat, Workspace};
use crate::text::{Document, TextSnapshot};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Content {
    Folder,
    /// The file's model, and its format on disk unless that is the default.
    File(TextSnapshot, Option<TextFormat>),
    /// The same for a file whose attributes are not the default ones.
    FileWith(TextSnapshot, Option<TextFormat>, Attributes),
}

impl Content {
    /// A file that starts with `text`.
    pub fn text(text: String, format: TextFormat) -> Self {
        let format = Some(format).filter(|format| *format != TextFormat::default());
        Self::File(TextSnapshot::plain(text), format)
    }

    /// The same, with `attributes` if it is a file that has none.
    pub fn with(self, attributes: &Attributes) -> Self {
        match self {
            Self::File(text, format) if *attributes != Attributes::default() => {
                Self::FileWith(text, format, attributes.clone())
            }
            other => other,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedNode {
    pub id: NodeId,
    pub parent: NodeId,
    pub name: Name,
    pub removed_by: Vec<ClientId>,
    pub content: Content,
}

/// All that a workspace holds at one version. A folder is listed before its children.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub version: Version,
    pub nodes: Vec<SavedNode>,
}

impl Snapshot {
    /// A new workspace: `/document.txt`, which holds `text`.
    pub fn of_text(text: impl Into<String>) -> Self {
        let mut snapshot = Self::default();
        let content = Content::text(text.into(), TextFormat::default());
        snapshot.add(NodeId::ROOT, Name::of_first_file(), content);
        snapshot
    }

    /// Adds a node to a new workspace.
    pub fn add(&mut self, parent: NodeId, name: Name, content: Content) -> NodeId {
        let id = NodeId(ClientId::NOBODY, self.nodes.len() as u32 + 1);
        self.nodes.push(SavedNode { id, parent, name, removed_by: Vec::new(), content });
        id
    }

    /// Checks and builds the tree, without the texts.
    pub fn tree(&self) -> Result<FileTree, Invalid> {
        if self.nodes.len() > MAX_NODES {
            return Err(Invalid::TooMany);
        }
        let mut tree = FileTree::default();
        for node in &self.nodes {
            if tree.node(node.id).is_some() {
                return Err(Invalid::NotNew);
            }
            if (tree.node(node.parent)).is_none_or(|parent| parent.kind != NodeKind::Folder) {
                return Err(Invalid::NoSuchNode);
            }
            let kind = match node.content {
                Content::Folder => NodeKind::Folder,
                Content::File(..) | Content::FileWith(..) => NodeKind::File,
            };
            tree.add(node.id, kind, node.parent, node.name.clone(), node.removed_by.clone());
            tree.claim_name(node.id);
            if let Content::FileWith(.., attributes) = &node.content {
                tree.node_mut(node.id).attributes = attributes.clone();
            }
        }
        Ok(tree)
    }
}

impl Workspace {
    pub fn restore(snapshot: &Snapshot) -> Result<Self, Invalid> {
        let tree = snapshot.tree()?;
        let mut workspace = Self { tree, ..Self::default() };
        for node in &snapshot.nodes {
            if let Content::File(text, format) | Content::FileWith(text, format, _) = &node.content
            {
                let document = Document::restore(text)?;
                workspace.documents.add(node.id, || document);
                workspace.formats.extend(format.clone().map(|format| (node.id, format)));
            }
        }
        Ok(workspace)
    }

    /// The whole workspace, labelled with `version`, which the caller knows it to be at. O(n).
    pub fn snapshot(&self, version: Version) -> Snapshot {
        self.snapshot_with(version, |_| true, |_, document| document.snapshot())
    }

    /// A snapshot of the nodes that `keep` accepts. `text` makes the snapshot of each file.
    pub fn snapshot_with(
        &self,
        version: Version,
        keep: impl Fn(NodeId) -> bool,
        mut text: impl FnMut(NodeId, &Document) -> TextSnapshot,
    ) -> Snapshot {
        let nodes = self.tree.walk(|id, _| keep(id)).map(|(id, node, _)| SavedNode {
            id,
            parent: node.parent,
            name: node.name.clone(),
            removed_by: node.removed_by.clone(),
            content: match self.document(id) {
                Some(document) => Content::File(text(id, document), self.formats.get(&id).cloned())
                    .with(&node.attributes),
                None => Content::Folder,
            },
        });
        let nodes = nodes.collect();
        Snapshot { version, nodes }
    }
}
