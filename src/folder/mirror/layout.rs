//! Where the shared tree wants each file and folder on this disk.

use super::Mirror;
use crate::files::{FileTree, MAX_DEPTH, NodeId, NodeKind};
use crate::folder::RelPath;
use crate::store::NameRules;
use crate::sync::Client;
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
pub struct Layout {
    /// The client's tree revision from which it was made.
    revision: Option<u64>,
    paths: HashMap<NodeId, RelPath>,
    files: HashMap<RelPath, NodeId>,
    pub folders: BTreeMap<RelPath, NodeId>,
}

impl Layout {
    /// O(n).
    fn new(tree: &FileTree, names: NameRules) -> Self {
        let (paths, files) =
            (HashMap::with_capacity(tree.len()), HashMap::with_capacity(tree.len()));
        let mut layout = Self { paths, files, ..Self::default() };
        let mut folders = vec![(NodeId::ROOT, RelPath::root(), 0)];
        while let Some((folder, at, depth)) = folders.pop() {
            for (node, name) in names.children(tree, folder) {
                let path = at.join(&name);
                if tree.node(node).is_some_and(|node| node.kind == NodeKind::File) {
                    layout.place(node, path);
                } else {
                    layout.folders.insert(path.clone(), node);
                    folders.extend((depth < MAX_DEPTH).then_some((node, path, depth + 1)));
                }
            }
        }
        layout
    }

    fn place(&mut self, file: NodeId, path: RelPath) {
        self.paths.insert(file, path.clone()).and_then(|old| self.files.remove(&old));
        self.files.insert(path, file);
    }

    /// `None` if the file is removed.
    pub fn path_of(&self, file: NodeId) -> Option<&RelPath> {
        self.paths.get(&file)
    }

    pub fn file_at(&self, path: &RelPath) -> Option<NodeId> {
        self.files.get(path).copied()
    }

    pub fn is_of(&self, client: &Client) -> bool {
        self.revision == Some(client.tree_revision())
    }

    pub fn invalidate(&mut self) {
        self.revision = None;
    }
}

impl Mirror {
    /// If the tree has changed, makes the layout anew and queues each file that is not in its place.
    pub(super) fn update_layout(&mut self, client: &mut Client) {
        self.merge_namesakes(client);
        if self.layout.is_of(client) {
            return;
        }
        let revision = Some(client.tree_revision());
        self.layout =
            Layout { revision, ..Layout::new(&client.workspace().tree, self.disk.name_rules()) };
        // A single file keeps its name here, whatever the others call it.
        if let Some(only) = &self.options.only
            && let Some(file) =
                self.file_at(only).filter(|&file| self.layout.path_of(file).is_some())
        {
            self.layout.place(file, only.clone());
        }
        let (wanted, held) = (&self.layout.paths, self.records.paths());
        let misplaced = wanted.iter().filter(|(file, path)| held.get(file) != Some(path));
        let removed = held.iter().filter(|(file, _)| !wanted.contains_key(file));
        misplaced.chain(removed).for_each(|(&file, _)| self.queue.add(file));
        self.queue.note_progress();
        let unwritten = self.records.baselines().keys().filter(|file| !wanted.contains_key(file));
        for file in unwritten.copied().collect::<Vec<_>>() {
            self.trash_unwritten(client, file);
        }
    }
}
