//! What the file panel and the tabs hold, and what their gestures do to the tree.
//!
//! [`Files`] is the state. `panel` and `tabs` draw it, and report each `Gesture`.

mod panel;
mod tabs;

use super::widgets::Status;
use crate::files::{FileTree, NodeId, NodeKind};
use crate::protocol::ClientState;
use crate::sync::{Client, EditError, Selection};
use crate::text::Anchor;
use egui::Ui;
use std::collections::HashSet;

pub const READ_ONLY: &str = "This copy is read-only, and cannot be edited.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub node: NodeId,
    pub kind: NodeKind,
    pub depth: usize,
}

/// Where a dragged node is dropped, beside or within another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drop {
    Before,
    Within,
    After,
}

/// What a name is being typed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    New(NodeKind, NodeId),
    Rename(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Select(NodeId),
    /// Opens a file, or folds or unfolds a folder.
    Activate(NodeId),
    /// Moves the selection by this many rows.
    Step(isize),
    Fold(NodeId, bool),
    StartNew(NodeKind),
    StartRename(NodeId),
    FinishNaming,
    Remove(NodeId),
    /// Moves a node by this many places within its folder.
    Shift(NodeId, i32),
    Drop(NodeId, Drop, NodeId),
    Undo,
    Redo,
}

impl Gesture {
    fn reorders(self) -> bool {
        matches!(self, Self::Shift(..))
    }

    pub fn edits(self) -> bool {
        !matches!(self, Self::Select(_) | Self::Activate(_) | Self::Step(_) | Self::Fold(..))
    }
}

/// A tree of at most this many files and folders unfolds when it changes, so that an audience sees how.
const PUZZLE_TREE: usize = 8;

#[derive(Default)]
pub struct Files {
    /// In a writing window the rows are in the order of their names, as on a disk, and letters are no commands.
    pub for_writing: bool,
    pub tabs: Vec<NodeId>,
    pub selected: Option<NodeId>,
    pub naming: Option<(Naming, String)>,
    pub has_focus: bool,
    pub wants_focus: bool,
    /// A file was opened, so the keys that follow belong to its text.
    pub opened: bool,
    /// The selection has moved, and may be out of sight.
    pub reveal: bool,
    pub rows: Vec<Row>,
    unfolded: HashSet<NodeId>,
    /// The tree revision that `rows` was made from.
    listed: Option<u64>,
    /// The same, but it is kept when the rows are to be made again.
    seen: Option<u64>,
    /// The client's open file, as of the last [`Self::follow`].
    pub open: Option<NodeId>,
}

impl Files {
    pub fn new(tabs: Vec<NodeId>) -> Self {
        Self { tabs, ..Self::default() }
    }

    pub fn is_unfolded(&self, folder: NodeId) -> bool {
        self.unfolded.contains(&folder)
    }

    /// Follows the client's tree and open file. Costs nothing while they stay as they are.
    pub fn follow(&mut self, state: &mut ClientState) {
        // A copy can arrive, or get its first file, after the client was made.
        if state.client.document().is_none() {
            let first = state.client.workspace().tree.first_file();
            first.inspect(|&first| _ = state.client.open(first));
        }
        let (client, open) = (&state.client, state.client.open_file());
        let tree = &client.workspace().tree;
        if self.open.replace(open) != Some(open) {
            if !self.tabs.contains(&open) {
                self.tabs.push(open);
            }
            self.tabs.retain(|&tab| client.workspace().document(tab).is_some());
            self.show(open, tree);
            // The caret is published, so that the others see who is in which file.
            if tree.len() > 1 && state.sync.moved.is_none_or(|moved| moved.file != open) {
                state.sync.moved = Some(Selection::caret((open, Anchor::Start)));
            }
        }
        if self.listed.replace(client.tree_revision()) != Some(client.tree_revision()) {
            let has_changed = self.seen.replace(client.tree_revision()) != self.listed;
            if has_changed && !self.for_writing && tree.len() <= PUZZLE_TREE {
                self.unfolded.extend(tree.live().map(|(_, node, _)| node.parent));
            }
            let in_sight = |parent| parent == NodeId::ROOT || self.unfolded.contains(&parent);
            let rows = tree.walk(|_, node| node.removed_by.is_empty() && in_sight(node.parent));
            self.rows =
                rows.map(|(id, node, depth)| Row { node: id, kind: node.kind, depth }).collect();
            if self.for_writing {
                self.rows.sort_by_cached_key(|row| {
                    let names = tree.lineage(row.node).map(|(id, it)| {
                        (it.kind == NodeKind::File, it.name.as_str().to_lowercase(), id)
                    });
                    Vec::from_iter(Vec::from_iter(names).into_iter().rev())
                });
            }
        }
    }

    /// Selects `node`, and unfolds the folders around it.
    fn show(&mut self, node: NodeId, tree: &FileTree) {
        self.unfolded.extend(tree.lineage(node).skip(1).map(|(folder, _)| folder));
        (self.selected, self.listed, self.reveal) = (Some(node), None, true);
    }

    /// Draws the panel in `ui`, and carries out its gestures. Returns how the last of them ended.
    pub fn show_panel(&mut self, ui: &mut Ui, state: &mut ClientState) -> Option<Status> {
        let mut status = None;
        for gesture in panel::show(ui, self, state) {
            status = Some(match state.read_only && gesture.edits() {
                true => Status::error(READ_ONLY),
                false => self
                    .perform(gesture, &mut state.client)
                    .map_or_else(Status::error, |()| Status::default()),
            });
            ui.ctx().request_repaint();
        }
        self.follow(state);
        status
    }

    /// Makes the `removed` file anew with `text`, under its old path if that is free, and opens it in the
    /// place of its tab.
    pub fn recreate(
        &mut self,
        client: &mut Client,
        removed: NodeId,
        text: &str,
    ) -> Result<(), EditError> {
        let path = client.workspace().tree.path(removed);
        let dot = path
            .rfind('.')
            .filter(|&dot| !path[dot..].contains('/') && !path[..dot].ends_with('/'));
        let (stem, ending) = path.split_at(dot.unwrap_or(path.len()));
        let numbered = (2..).map(|number| format!("{stem} ({number}){ending}"));
        let free =
            [path.clone()].into_iter().chain(numbered).find(|path| client.find(path).is_err());
        client.create_like(&free.unwrap_or_default(), removed, text)?;
        self.replace_tab(removed, client);
        Ok(())
    }

    /// The client has opened another file, which takes the place of the `old`.
    pub fn replace_tab(&mut self, old: NodeId, client: &Client) {
        if self.tabs.contains(&client.open_file()) {
            self.tabs.retain(|&tab| tab != old || tab == client.open_file());
        }
        self.tabs.iter_mut().filter(|tab| **tab == old).for_each(|tab| *tab = client.open_file());
        self.opened = true;
    }

    /// Opens the next tab, or the one before.
    pub fn switch_tab(&mut self, forward: bool, client: &mut Client) {
        if let Some(index) = self.tabs.iter().position(|&tab| tab == client.open_file()) {
            let step = if forward { 1 } else { self.tabs.len() - 1 };
            self.opened |= client.open(self.tabs[(index + step) % self.tabs.len()]).is_ok();
        }
    }

    pub fn close_tab(&mut self, file: NodeId, state: &mut ClientState) {
        let Some(index) =
            self.tabs.iter().position(|&tab| tab == file).filter(|_| self.tabs.len() > 1)
        else {
            return;
        };
        self.tabs.remove(index);
        if state.client.open_file() == file {
            _ = state.client.open(self.tabs[index.min(self.tabs.len() - 1)]);
        }
    }

    pub fn perform(&mut self, gesture: Gesture, client: &mut Client) -> Result<(), EditError> {
        let tree = &client.workspace().tree;
        match gesture {
            Gesture::Select(node) => self.selected = Some(node),
            Gesture::Activate(node) if client.workspace().document(node).is_some() => {
                (self.selected, self.opened) = (Some(node), true);
                client.open(node)?;
            }
            Gesture::Activate(folder) => self.fold(folder, self.is_unfolded(folder)),
            Gesture::Fold(node, true) if !self.is_unfolded(node) => {
                self.show(tree.lineage(node).nth(1).map_or(node, |(parent, _)| parent), tree);
            }
            Gesture::Fold(node, _) if client.workspace().document(node).is_some() => {}
            Gesture::Fold(folder, folded) => self.fold(folder, folded),
            Gesture::Step(by) => {
                let now = self.rows.iter().position(|row| Some(row.node) == self.selected);
                let next = now
                    .map_or(0, |now| now.saturating_add_signed(by))
                    .min(self.rows.len().saturating_sub(1));
                (self.selected, self.reveal) = (self.rows.get(next).map(|row| row.node), true);
            }
            Gesture::StartNew(kind) => self.start_new(kind, tree),
            Gesture::StartRename(node) => {
                self.naming =
                    tree.node(node).map(|found| (Naming::Rename(node), found.name.to_string()));
                self.wants_focus = true;
            }
            Gesture::FinishNaming => self.finish_naming(client)?,
            Gesture::Remove(node) if tree.is_live(node) => client.remove(node)?,
            Gesture::Remove(_) => {}
            Gesture::Shift(node, by) => {
                if let Some(index) = tree.index_of(node).checked_add_signed(by) {
                    client.reorder(node, index)?;
                    self.reveal = true;
                }
            }
            Gesture::Drop(node, place, target) if node != target => {
                drop_node(client, node, place, target)?;
                self.show(node, &client.workspace().tree);
            }
            Gesture::Drop(..) => {}
            Gesture::Undo => client.undo()?,
            Gesture::Redo => client.redo()?,
        }
        Ok(())
    }

    /// Asks for the name of a new entry, in the folder of the selected one.
    pub fn start_new(&mut self, kind: NodeKind, tree: &FileTree) {
        let selected = self.selected.filter(|&node| tree.is_live(node));
        let mut around = selected.into_iter().flat_map(|node| tree.lineage(node));
        let folder = around
            .find(|(_, node)| node.kind == NodeKind::Folder)
            .map_or(NodeId::ROOT, |(id, _)| id);
        self.naming = Some((Naming::New(kind, folder), String::new()));
        self.wants_focus = true;
    }

    fn fold(&mut self, folder: NodeId, folded: bool) {
        _ = if folded { self.unfolded.remove(&folder) } else { self.unfolded.insert(folder) };
        (self.selected, self.listed) = (Some(folder), None);
    }

    /// Applies the typed name. One with slashes is a path, from the root if it starts with one. After
    /// an error the field stays open.
    fn finish_naming(&mut self, client: &mut Client) -> Result<(), EditError> {
        let Some((naming, typed)) = &self.naming else { return Ok(()) };
        let (tree, typed) = (&client.workspace().tree, typed.trim());
        let folder = match *naming {
            Naming::New(_, folder) => folder,
            Naming::Rename(node) => tree.node(node).map_or(NodeId::ROOT, |node| node.parent),
        };
        let path = if typed.starts_with('/') {
            typed.into()
        } else {
            format!("{}/{typed}", tree.path(folder))
        };
        let node = match *naming {
            _ if typed.is_empty() => None,
            Naming::Rename(node) if client.find(&path) == Ok(node) => None,
            Naming::Rename(node) => Some(client.move_to(node, &path, None).map(|()| node)?),
            Naming::New(kind, _) => {
                let node = client.create(&path, kind)?;
                if kind == NodeKind::File {
                    client.open(node)?;
                    self.opened = true;
                }
                Some(node)
            }
        };
        node.inspect(|&node| self.show(node, &client.workspace().tree));
        (self.naming, self.wants_focus) = (None, !self.opened);
        Ok(())
    }
}

fn drop_node(
    client: &mut Client,
    node: NodeId,
    place: Drop,
    target: NodeId,
) -> Result<(), EditError> {
    let tree = &client.workspace().tree;
    let (Some(moved), Some(beside)) = (tree.node(node), tree.node(target)) else { return Ok(()) };
    let (folder, index) = match place {
        Drop::Within => (target, tree.children(target).count() as u32),
        Drop::Before => (beside.parent, tree.index_of(target)),
        Drop::After => (beside.parent, tree.index_of(target) + 1),
    };
    if folder != moved.parent {
        return client.move_to(node, &format!("{}/{}", tree.path(folder), moved.name), Some(index));
    }
    let now = tree.index_of(node);
    match index - u32::from(index > now) {
        same if same == now => Ok(()),
        index => client.reorder(node, index),
    }
}
