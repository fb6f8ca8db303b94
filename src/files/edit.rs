//! What one commit does: tree edits in order, then one change for each file that it touches.

use super::{Name, SharedFormat};
use crate::ttf::{Change, ClientId, Component, Inserted, Malformed, ModelPos, Op};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;
use std::sync::Arc;

/// A file or folder: the client that made it, and that client's count of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub ClientId, pub u32);

impl NodeId {
    pub const ROOT: Self = Self(ClientId::NOBODY, 0);
    /// The file that a workspace starts with.
    pub const FIRST: Self = Self(ClientId::NOBODY, 1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeKind {
    File,
    Folder,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TreeOp {
    Create {
        node: NodeId,
        kind: NodeKind,
        parent: NodeId,
        name: Name,
    },
    /// Without an index, a node keeps its place in its folder, or comes last in another.
    Move {
        node: NodeId,
        parent: NodeId,
        name: Name,
        index: Option<u32>,
    },
    /// The index counts from 0, among the folder's children that are not removed.
    Reorder(NodeId, u32),
    Remove(NodeId),
    /// Undoes the author's own `Remove`.
    Restore(NodeId),
    SetExecutable(NodeId, bool),
    /// `None` brings back the format that the file started with.
    SetFormat(NodeId, Option<Arc<SharedFormat>>),
}

impl TreeOp {
    pub fn node(&self) -> NodeId {
        match *self {
            Self::Create { node, .. } | Self::Move { node, .. } => node,
            Self::Reorder(node, _) | Self::Remove(node) | Self::Restore(node) => node,
            Self::SetExecutable(node, _) | Self::SetFormat(node, _) => node,
        }
    }

    /// The folder into which a `Create` or a `Move` puts its node.
    pub fn parent(&self) -> Option<NodeId> {
        match *self {
            Self::Create { parent, .. } | Self::Move { parent, .. } => Some(parent),
            _ => None,
        }
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Edit {
    pub tree: Vec<TreeOp>,
    /// In rising order of file, with no file twice.
    pub texts: SmallVec<[(NodeId, Change); 1]>,
}

/// Every key press is cloned once, and the derived code would go through two general loops for it.
impl Clone for Edit {
    #[inline]
    fn clone(&self) -> Self {
        match (&self.tree[..], &self.texts[..]) {
            ([], [(file, change)]) => Self::of_text(*file, change.clone()),
            _ => Self { tree: self.tree.clone(), texts: self.texts.clone() },
        }
    }
}

impl Edit {
    #[inline]
    pub fn of_text(file: NodeId, change: Change) -> Self {
        let texts = SmallVec::from_buf([(file, change)]);
        let tree = Vec::new();
        Self { tree, texts }
    }

    #[inline(always)]
    pub fn single(file: NodeId, at: ModelPos, op: Op) -> Result<Self, Malformed> {
        Change::single(at, op).map(|change| Self::of_text(file, change))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.tree.is_empty() && self.texts.is_empty()
    }

    /// About how much memory its components and texts take.
    pub fn heap_size(&self) -> usize {
        let size = |part: &Component| match &part.op {
            Op::Insert(text) => size_of::<Component>() + text.as_str().len(),
            _ => size_of::<Component>(),
        };
        let parts = self.texts.iter().flat_map(|(_, change)| change.components());
        size_of_val(&self.tree[..]) + parts.map(size).sum::<usize>()
    }

    pub fn change_of(&self, file: NodeId) -> Option<&Change> {
        let found = self.texts.binary_search_by_key(&file, |text| text.0);
        found.ok().map(|index| &self.texts[index].1)
    }

    /// The file and the component, if the edit is exactly one component of text.
    #[inline]
    pub fn as_single(&self) -> Option<(NodeId, &Component)> {
        match (&self.tree[..], &self.texts[..]) {
            ([], [(file, change)]) => match change.components() {
                [only] => Some((*file, only)),
                _ => None,
            },
            _ => None,
        }
    }
}

/// An edit as it is sent and stored. A single insert or delete, the usual key press, has a short
/// form.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Edit")]
enum Encoded<Text, Tree, Texts> {
    Insert(NodeId, ModelPos, Text),
    Hide(NodeId, ModelPos, u32),
    Many(Tree, Texts),
}

impl Serialize for Edit {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_single().map(|(file, only)| (file, only.at, &only.op)) {
            Some((file, at, Op::Insert(text))) => Encoded::Insert(file, at, text),
            Some((file, at, Op::Hide(len))) => Encoded::Hide(file, at, *len),
            _ => Encoded::Many(&self.tree[..], &self.texts[..]),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Edit {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        type Owned = Encoded<Inserted, Vec<TreeOp>, Vec<(NodeId, Change)>>;
        let edit = match Owned::deserialize(deserializer)? {
            Encoded::Insert(file, at, text) => Self::single(file, at, Op::Insert(text)),
            Encoded::Hide(file, at, len) => Self::single(file, at, Op::Hide(len)),
            Encoded::Many(tree, texts) if texts.is_sorted_by(|a, b| a.0 < b.0) => {
                Ok(Self { tree, texts: texts.into() })
            }
            Encoded::Many(..) => return Err(Error::custom("an edit's files are out of order")),
        };
        edit.map_err(Error::custom)
    }
}

/// An edit that is being decoded, if it is a key press or an acknowledgement. It owns nothing, which makes
/// decoding it quicker than decoding an [`Edit`].
#[derive(Deserialize)]
pub struct ShortEdit<'a>(#[serde(borrow)] Encoded<&'a str, Count, Count>);

/// The length of a list, without its items.
type Count = u8;

impl ShortEdit<'_> {
    #[inline(always)]
    pub fn into_edit(self) -> Option<Edit> {
        match self.0 {
            Encoded::Insert(file, at, text) => Edit::single(file, at, Op::Insert(text.into())).ok(),
            Encoded::Hide(file, at, len) => Edit::single(file, at, Op::Hide(len)).ok(),
            Encoded::Many(0, 0) => Some(Edit::default()),
            Encoded::Many(..) => None,
        }
    }
}
