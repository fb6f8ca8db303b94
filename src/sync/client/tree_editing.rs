//! A client's own edits to the tree of files. Each is one undo step, and an error changes nothing.

use super::Client;
use crate::files::{
    Edit, MAX_DEPTH, Name, NodeId, NodeKind, PathError, SharedFormat, TextFormat, TreeOp,
    split_path,
};
use crate::sync::edit_error::{EditError, TreeError};
use crate::sync::undo::UndoOp;
use crate::ttf::ViewPos;

impl Client {
    /// The file or folder at `path`, which is not the root.
    pub(crate) fn find(&self, path: &str) -> Result<NodeId, EditError> {
        match self.workspace.tree.find(&split_path(path)?) {
            Some(NodeId::ROOT) => Err(TreeError::Root.into()),
            found => found.ok_or_else(|| TreeError::NotFound(path.into()).into()),
        }
    }

    /// Sends text edits to `file` from now on.
    pub(crate) fn open(&mut self, file: NodeId) -> Result<(), EditError> {
        if self.workspace.document(file).is_none() {
            return Err(TreeError::NotAFile(self.workspace.tree.path(file)).into());
        }
        self.open = file;
        Ok(())
    }

    /// The id for the next node that this client makes.
    pub(crate) fn next_node(&self) -> NodeId {
        NodeId(self.id, self.nodes_made.saturating_add(1))
    }

    /// Makes a file or a folder, and any missing folders above it.
    pub(crate) fn create(&mut self, path: &str, kind: NodeKind) -> Result<NodeId, EditError> {
        let (mut ops, parent, name) = self.prepare(path)?;
        let node = NodeId(self.id, self.nodes_made.saturating_add(ops.len() as u32 + 1));
        ops.push(TreeOp::Create { node, kind, parent, name });
        self.edit_tree(ops)?;
        Ok(node)
    }

    /// Gives `node` the whole new path `to` and, if there is an `index`, that place in its folder.
    pub(crate) fn move_to(
        &mut self,
        node: NodeId,
        to: &str,
        index: Option<u32>,
    ) -> Result<(), EditError> {
        let (mut ops, parent, name) = self.prepare(to)?;
        let existing = ops.first().and_then(TreeOp::parent).unwrap_or(parent);
        if self.workspace.tree.lineage(existing).any(|(around, _)| around == node) {
            return Err(TreeError::IntoItself(self.workspace.tree.path(node)).into());
        }
        let tree = &self.workspace.tree;
        let (from, to) = (tree.lineage(node).count(), split_path(to)?.len());
        if to > from && to - 1 + tree.height(node) > MAX_DEPTH {
            return Err(PathError::TooDeep.into());
        }
        ops.push(TreeOp::Move { node, parent, name, index });
        self.edit_tree(ops)
    }

    /// Makes `node` the child at `index`, from 0, of its folder.
    pub(crate) fn reorder(&mut self, node: NodeId, index: u32) -> Result<(), EditError> {
        let tree = &self.workspace.tree;
        let count = tree.node(node).map_or(0, |node| tree.children(node.parent).count());
        if index as usize >= count {
            return Err(TreeError::NoPlace { count }.into());
        }
        self.edit_tree(vec![TreeOp::Reorder(node, index)])
    }

    pub(crate) fn remove(&mut self, node: NodeId) -> Result<(), EditError> {
        self.edit_tree(vec![TreeOp::Remove(node)])
    }

    /// Makes a file at `path` that holds `text`, and has the format and the mode of the file `like`.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn create_like(
        &mut self,
        path: &str,
        like: NodeId,
        text: &str,
    ) -> Result<(), EditError> {
        let (mut ops, parent, name) = self.prepare(path)?;
        let node = NodeId(self.id, self.nodes_made.saturating_add(ops.len() as u32 + 1));
        ops.push(TreeOp::Create { node, kind: NodeKind::File, parent, name });
        let format = self.workspace.format(like).regular();
        if format != TextFormat::default() {
            ops.push(TreeOp::SetFormat(node, Some(SharedFormat::new(&format, text).into())));
        }
        ops.extend(self.workspace.is_executable(like).then_some(TreeOp::SetExecutable(node, true)));
        self.edit_tree(ops)?;
        self.open(node)?;
        if !text.is_empty() {
            self.continue_step();
            self.type_text(ViewPos(0), text)?;
        }
        Ok(())
    }

    /// Has `file` written as UTF-8 from now on, with the line ends that it has.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn convert_to_utf8(&mut self, file: NodeId) -> Result<(), EditError> {
        let format =
            SharedFormat::new(&self.workspace.format(file).as_utf8(), &self.workspace.text(file));
        self.edit_tree(vec![TreeOp::SetFormat(file, Some(format.into()))])
    }

    /// For a `path` that is free: the edits that make its missing folders, its folder and its name.
    fn prepare(&self, path: &str) -> Result<(Vec<TreeOp>, NodeId, Name), EditError> {
        let tree = &self.workspace.tree;
        let mut folders = split_path(path)?;
        let name = folders.pop().ok_or(TreeError::Root)?;
        let (mut ops, mut parent) = (Vec::new(), NodeId::ROOT);
        for name in folders {
            parent = match tree.child(parent, &name) {
                Some(file) if self.workspace.document(file).is_some() => {
                    return Err(TreeError::NotAFolder(tree.path(file)).into());
                }
                Some(folder) => folder,
                None => {
                    let node =
                        NodeId(self.id, self.nodes_made.saturating_add(ops.len() as u32 + 1));
                    let kind = NodeKind::Folder;
                    ops.push(TreeOp::Create { node, kind, parent, name });
                    node
                }
            };
        }
        match tree.child(parent, &name) {
            Some(taken) => Err(TreeError::Exists(tree.path(taken)).into()),
            None => Ok((ops, parent, name)),
        }
    }

    fn edit_tree(&mut self, tree: Vec<TreeOp>) -> Result<(), EditError> {
        let edit = Edit { tree, ..Edit::default() };
        let checked = self.workspace.check(&edit, self.id);
        checked.map_err(|cause| EditError::Tree(cause.to_string()))?;
        for (index, op) in edit.tree.into_iter().enumerate() {
            self.join_next |= index > 0;
            let reverse = self.apply_own_tree(op);
            self.record_edit(reverse);
        }
        Ok(())
    }

    /// Returns the operation that takes `op` back.
    pub(super) fn apply_own_tree(&mut self, op: TreeOp) -> UndoOp {
        self.confirmed.get_or_insert_with(|| self.workspace.tree.clone());
        if matches!(op, TreeOp::Create { .. }) {
            self.nodes_made = self.nodes_made.max(op.node().1);
        }
        let reverse = self.workspace.tree.inverse(&op);
        self.workspace.apply_tree(&op, self.id);
        self.waiting.tree.push(op);
        self.tree_revision += 1;
        UndoOp::Tree(Box::new(reverse))
    }
}
