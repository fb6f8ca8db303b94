//! The tree of files and folders. It has no cycle and no orphan, and names in a folder are unique.

use super::name_index::NameIndex;
use super::{Attributes, Name, NodeId, NodeKind, TreeOp};
use crate::ttf::ClientId;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub kind: NodeKind,
    pub name: Name,
    pub parent: NodeId,
    /// A node that anyone has removed is a tombstone, and so is all within it.
    pub removed_by: Vec<ClientId>,
    pub attributes: Attributes,
    /// In order, tombstones included.
    children: Vec<NodeId>,
    /// The children that are not removed.
    named: NameIndex,
}

/// What came of a tree edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// The name that the edit asked for, given here, was taken, so the node got a numbered one.
    Renamed(Name),
    /// The edit would have put a folder inside itself, so it did nothing.
    Cycle,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileTree {
    /// Copies share their nodes, since a client copies the tree whenever it has tree edits pending.
    nodes: HashMap<NodeId, Arc<Node>>,
}

impl Node {
    fn new(kind: NodeKind, name: Name, parent: NodeId) -> Self {
        Self {
            kind,
            name,
            parent,
            removed_by: Vec::new(),
            attributes: Attributes::default(),
            children: Vec::new(),
            named: NameIndex::default(),
        }
    }
}

impl Default for FileTree {
    fn default() -> Self {
        let root = Node::new(NodeKind::Folder, Name::of_root(), NodeId::ROOT);
        let nodes = HashMap::from([(NodeId::ROOT, root.into())]);
        Self { nodes }
    }
}

impl FileTree {
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id).map(Arc::as_ref)
    }

    /// How many files and folders there are, tombstones included.
    pub fn len(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The highest number in the ids of the nodes that `client` made.
    pub fn newest_by(&self, client: ClientId) -> u32 {
        let own = self.nodes.keys().filter(|node| node.0 == client);
        own.map(|node| node.1).max().unwrap_or(0)
    }

    /// The children of `folder` that are not removed, in order.
    pub fn children(&self, folder: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        let all = self.node(folder).map_or(&[][..], |node| &node.children);
        all.iter().copied().filter(|id| self.nodes[id].removed_by.is_empty())
    }

    pub fn child(&self, folder: NodeId, name: &Name) -> Option<NodeId> {
        self.node(folder)?.named.get(name)
    }

    pub fn find(&self, path: &[Name]) -> Option<NodeId> {
        (path.iter()).try_fold(NodeId::ROOT, |folder, name| self.child(folder, name))
    }

    /// `id`, then each folder that contains it, innermost first and without the root.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = (NodeId, &Node)> {
        let entry = |id| (id != NodeId::ROOT).then(|| Some((id, self.node(id)?))).flatten();
        std::iter::successors(entry(id), move |(_, node)| entry(node.parent))
    }

    /// Whether `id` exists, and neither it nor a folder that contains it is removed.
    pub fn is_live(&self, id: NodeId) -> bool {
        self.node(id).is_some() && self.lineage(id).all(|(_, node)| node.removed_by.is_empty())
    }

    pub fn path(&self, id: NodeId) -> String {
        let mut names: Vec<_> = self.lineage(id).map(|(_, node)| node.name.as_str()).collect();
        names.reverse();
        format!("/{}", names.join("/"))
    }

    /// The index of `id` among the children of its folder that are not removed.
    pub fn index_of(&self, id: NodeId) -> u32 {
        let siblings = self.node(id).map_or(&[][..], |n| &self.nodes[&n.parent].children);
        let earlier = siblings.iter().take_while(|&&sibling| sibling != id);
        earlier.filter(|id| self.nodes[id].removed_by.is_empty()).count() as u32
    }

    /// Nodes in tree order with their depth from 0. `include` says which to list and look into.
    pub fn walk<'a>(
        &'a self,
        mut include: impl FnMut(NodeId, &Node) -> bool + 'a,
    ) -> impl Iterator<Item = (NodeId, &'a Node, usize)> {
        let mut stack = vec![self.nodes[&NodeId::ROOT].children.iter()];
        std::iter::from_fn(move || {
            loop {
                let Some(&id) = stack.last_mut()?.next() else {
                    stack.pop();
                    continue;
                };
                let node = &*self.nodes[&id];
                if include(id, node) {
                    stack.push(node.children.iter());
                    return Some((id, node, stack.len() - 2));
                }
            }
        })
    }

    /// How many names the longest path within `id` has, its own included.
    pub fn height(&self, id: NodeId) -> usize {
        let next = |level: &Vec<NodeId>| {
            let below: Vec<_> = level.iter().flat_map(|&folder| self.children(folder)).collect();
            (!below.is_empty()).then_some(below)
        };
        std::iter::successors(Some(vec![id]), next).count()
    }

    /// The files and folders that are not removed, in tree order.
    pub fn live(&self) -> impl Iterator<Item = (NodeId, &Node, usize)> {
        self.walk(|_, node| node.removed_by.is_empty())
    }

    pub fn files(&self) -> impl Iterator<Item = NodeId> {
        let files = self.live().filter(|(_, node, _)| node.kind == NodeKind::File);
        files.map(|(id, ..)| id)
    }

    /// The file that the workspace started with or, if that is removed, the first in tree order.
    pub fn first_file(&self) -> Option<NodeId> {
        let original = self.node(NodeId::FIRST).filter(|node| node.kind == NodeKind::File);
        match original {
            Some(_) if self.is_live(NodeId::FIRST) => Some(NodeId::FIRST),
            _ => self.files().next(),
        }
    }

    /// The edit that would take `op` back, if `op` were applied now.
    pub fn inverse(&self, op: &TreeOp) -> TreeOp {
        let node = op.node();
        match (op, self.node(node)) {
            (TreeOp::Move { .. }, Some(old)) => TreeOp::Move {
                node,
                parent: old.parent,
                name: old.name.clone(),
                index: Some(self.index_of(node)),
            },
            (TreeOp::Move { .. } | TreeOp::Reorder(..), _) => {
                TreeOp::Reorder(node, self.index_of(node))
            }
            (TreeOp::Create { .. } | TreeOp::Restore(_), _) => TreeOp::Remove(node),
            (TreeOp::Remove(_), _) => TreeOp::Restore(node),
            (TreeOp::SetExecutable(..), old) => {
                TreeOp::SetExecutable(node, old.is_some_and(|old| old.attributes.executable))
            }
            (TreeOp::SetFormat(..), old) => {
                TreeOp::SetFormat(node, old.and_then(|old| old.attributes.format.clone()))
            }
        }
    }

    /// Applies an edit that has passed `Workspace::check`. An edit that names no valid node is
    /// ignored.
    pub fn apply(&mut self, op: &TreeOp, author: ClientId) -> Outcome {
        let id = op.node();
        let known = self.nodes.contains_key(&id);
        let has_folder = op.parent().is_none_or(|parent| self.nodes.contains_key(&parent));
        if id == NodeId::ROOT || !has_folder || known == matches!(op, TreeOp::Create { .. }) {
            return Outcome::Done;
        }
        if let Some(parent) = op.parent().filter(|_| known)
            && self.lineage(parent).any(|(around, _)| around == id)
        {
            return Outcome::Cycle;
        }
        self.release_name(id);
        match op {
            TreeOp::Create { kind, parent, name, .. } => {
                self.add(id, *kind, *parent, name.clone(), Vec::new());
            }
            TreeOp::Move { parent, name, index, .. } => {
                self.node_mut(id).name = name.clone();
                if index.is_some() || *parent != self.node_mut(id).parent {
                    self.place(id, *parent, index.unwrap_or(u32::MAX));
                }
            }
            TreeOp::Reorder(_, index) => self.place(id, self.nodes[&id].parent, *index),
            TreeOp::Remove(_) | TreeOp::Restore(_) => {
                let removers = &mut self.node_mut(id).removed_by;
                removers.retain(|&remover| remover != author);
                removers.extend(matches!(op, TreeOp::Remove(_)).then_some(author));
            }
            _ if self.nodes[&id].kind == NodeKind::Folder => {}
            TreeOp::SetExecutable(_, is) => self.node_mut(id).attributes.executable = *is,
            TreeOp::SetFormat(_, format) => self.node_mut(id).attributes.format = format.clone(),
        }
        self.claim_name(id)
    }

    /// Adds a node as the last child of `parent`. The caller must then call `claim_name`.
    pub(super) fn add(
        &mut self,
        id: NodeId,
        kind: NodeKind,
        parent: NodeId,
        name: Name,
        removed_by: Vec<ClientId>,
    ) {
        let node = Node::new(kind, name, parent);
        self.nodes.insert(id, Node { removed_by, ..node }.into());
        self.node_mut(parent).children.push(id);
    }

    fn place(&mut self, id: NodeId, parent: NodeId, index: u32) {
        let old = std::mem::replace(&mut self.node_mut(id).parent, parent);
        self.node_mut(old).children.retain(|&child| child != id);
        if index as usize >= self.nodes[&parent].children.len() {
            return self.node_mut(parent).children.push(id);
        }
        let next = self.children(parent).nth(index as usize);
        let children = &mut self.node_mut(parent).children;
        let at = children.iter().position(|&child| Some(child) == next);
        children.insert(at.unwrap_or(children.len()), id);
    }

    fn release_name(&mut self, id: NodeId) {
        if let Some(node) = self.node(id).filter(|node| node.removed_by.is_empty()) {
            let (parent, name) = (node.parent, node.name.clone());
            self.node_mut(parent).named.remove(&name);
        }
    }

    pub(super) fn claim_name(&mut self, id: NodeId) -> Outcome {
        let node = &self.nodes[&id];
        if !node.removed_by.is_empty() {
            return Outcome::Done;
        }
        let (parent, wanted) = (node.parent, node.name.clone());
        let name = self.nodes[&parent].named.free_name(&wanted);
        self.node_mut(parent).named.insert(name.clone(), id);
        if name == wanted {
            return Outcome::Done;
        }
        self.node_mut(id).name = name;
        Outcome::Renamed(wanted)
    }

    pub(super) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        Arc::make_mut(self.nodes.get_mut(&id).expect("the tree has no orphans"))
    }
}
