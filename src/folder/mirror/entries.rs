//! Taking in new files and folders.

use super::contents::{Reading, is_not_found};
use super::records::{Entry, SharedFile, Summary};
use super::{Existing, Mirror, SETTLE};
use crate::files::{Edit, Name, NodeId, NodeKind, TextFormat, TreeOp};
use crate::folder::disk::{Exclusion, Kind};
use crate::folder::{RelPath, make_edit};
use crate::store::{Cause, MAX_FOLDER_BYTES};
use crate::sync::Client;
use crate::text::{CharId, Document};
use std::collections::HashMap;
use std::time::Duration;

/// About what a new node takes in a commit.
pub const NODE_BYTES: usize = 300;

/// The nodes that deletions on this disk have removed, by their folder and name, each with the next id of
/// its document then. Bringing one back, as switching branches does, costs less history than a new one.
pub type Removed = HashMap<(NodeId, String), (NodeId, Option<CharId>)>;

fn next_id(client: &Client, node: NodeId) -> Option<CharId> {
    client.workspace().document(node).map(Document::next_id)
}

pub fn edit_tree(client: &mut Client, op: TreeOp) -> Result<(), Cause> {
    make_edit(client, Edit { tree: vec![op], ..Edit::default() }).map_err(Cause::invalid)
}

impl Mirror {
    pub(super) fn read_entries(&mut self, client: &mut Client, now: Duration) {
        let due = self.survey.found.iter().filter(|(_, found)| found.due <= now);
        let mut due: Vec<_> = due.map(|(path, _)| path.clone()).collect();
        if !due.is_empty() {
            self.refresh_rules();
            self.find_renames(client, &due, now);
        }
        if self.survey.quiet_at.is_none() {
            self.believe_deletions(client, now);
        }
        due.sort_by_key(|path| !path.is_gitignore());
        for path in due {
            if !self.has_room(client, now) {
                return;
            }
            let Some(mut found) = self.survey.found.remove(&path) else { continue };
            let is_open = self.survey.being_written.contains(&path) && now < found.since + SETTLE;
            if is_open || self.awaits_deletion(&path) {
                found.due = now + SETTLE / 10;
                self.survey.found.insert(path, found);
                continue;
            }
            match self.share(client, &path, found.stat.kind, now) {
                Err(cause) if !is_not_found(&cause) => {
                    self.survey.refused.insert(path.clone(), found.stat);
                    self.notes.skipped(&path, cause);
                }
                _ => {}
            }
            self.unblock_at(&path);
        }
    }

    fn share(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        kind: Kind,
        now: Duration,
    ) -> Result<(), Cause> {
        if self.records.get(path).is_some() {
            return Ok(());
        } else if self.exclusion(path, kind == Kind::Folder).is_some() {
            // The rules have changed since it was found.
            self.look_now(path.clone(), now);
            return Ok(());
        }
        if kind == Kind::Folder {
            // Any other folder is shared with its first file, so one of binary or ignored files is not.
            if self.layout.folders.contains_key(path)
                || (!self.read_only && self.disk.list(path)?.is_empty())
            {
                self.folder_node(client, path, now)?;
            }
            return Ok(());
        }
        let save = self.read_save(path)?;
        let unwritten =
            self.layout.file_at(path).filter(|&file| self.records.path_of(file).is_none());
        if unwritten.is_some_and(|file| self.adopt(client, file, path, &save, now)) {
            return Ok(());
        } else if self.read_only {
            return Err(Cause::ReadOnlyFolder);
        } else if self.records.bytes() + save.stat.len > MAX_FOLDER_BYTES {
            return Err(Cause::FolderFull(MAX_FOLDER_BYTES));
        }
        let mut decoded = self.decode(&save.bytes, None)?;
        decoded.remark.take().into_iter().for_each(|remark| self.notes.tell(path, remark));
        // If someone else has made a file of this name, the tree numbers ours, and the disk follows.
        let node = match unwritten.filter(|_| self.options.existing == Existing::Share) {
            Some(node) => node,
            None => self.add_file(client, path, now)?,
        };
        // No file has this summary, so all of the save is compared with the workspace.
        let unknown =
            Summary::new(&[0], client.workspace().is_executable(node), &TextFormat::default());
        let summary = Summary { is_regular: false, ..unknown };
        let mut file =
            SharedFile { node, summary, stat: None, is_stat_exact: false, is_ignored: false };
        file.summary = self.take_save(client, path, &file, &save, decoded, now)?;
        self.record_read(path, file, &save, now);
        self.survey.young.extend(self.apart_until.is_none().then(|| (path.clone(), now)));
        self.notes.clear(path);
        Ok(())
    }

    fn add_file(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        now: Duration,
    ) -> Result<NodeId, Cause> {
        let parent = self.folder_node(client, &path.parent(), now)?;
        self.spend(NODE_BYTES, now);
        self.add_node(client, parent, path.name(), NodeKind::File)
    }

    fn add_node(
        &mut self,
        client: &mut Client,
        parent: NodeId,
        name: &str,
        kind: NodeKind,
    ) -> Result<NodeId, Cause> {
        // What someone has written in it since would be taken for deleted.
        let is_untouched = |&(id, next): &(NodeId, Option<CharId>)| {
            let node =
                client.workspace().tree.node(id).filter(|node| node.removed_by == [client.id()]);
            next == next_id(client, id)
                && node.is_some_and(|it| {
                    (it.parent, it.name.as_str(), it.kind) == (parent, name, kind)
                })
        };
        let restored = self.removed.remove(&(parent, name.into())).filter(is_untouched);
        let name = Name::new(name).map_err(Cause::invalid)?;
        let op = match restored {
            Some((node, _)) => TreeOp::Restore(node),
            None => TreeOp::Create { node: client.next_node(), kind, parent, name: name.clone() },
        };
        let node = op.node();
        self.additions.nodes.insert(node, (parent, name));
        edit_tree(client, op).map(|()| node)
    }

    pub(super) fn remove_node(&mut self, client: &mut Client, id: NodeId) -> Result<(), Cause> {
        let place =
            client.workspace().tree.node(id).map(|node| (node.parent, node.name.to_string()));
        self.removed.extend(place.map(|place| (place, (id, next_id(client, id)))));
        edit_tree(client, TreeOp::Remove(id))
    }

    /// The node of `folder`, which is made, with those around it, if the tree has none.
    pub(super) fn folder_node(
        &mut self,
        client: &mut Client,
        folder: &RelPath,
        now: Duration,
    ) -> Result<NodeId, Cause> {
        if folder.is_root() {
            return Ok(NodeId::ROOT);
        }
        let known = self.layout.folders.get(folder).copied();
        let node = match known.filter(|&node| client.workspace().tree.is_live(node)) {
            Some(node) => node,
            None => {
                let parent = self.folder_node(client, &folder.parent(), now)?;
                self.add_node(client, parent, folder.name(), NodeKind::Folder)?
            }
        };
        self.layout.folders.insert(folder.clone(), node);
        if matches!(self.records.get(folder), None | Some(Entry::Private(..))) {
            self.records.set(folder, Entry::Folder);
            if self.is_gone(folder) {
                self.note_missing(folder, now);
            }
        }
        Ok(node)
    }

    /// The shared file at `path`, for an editor. What is on disk is taken in first. If neither the disk nor
    /// the tree has the file, it is made, empty; the flag says so.
    pub fn open(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        now: Duration,
    ) -> Result<(NodeId, bool), Cause> {
        self.update_layout(client);
        self.survey.rules_are_fresh = false;
        self.refresh_rules();
        self.look_now(path.clone(), now);
        match (self.exclusion(path, false), self.records.get(path)) {
            (_, Some(Entry::Private(..))) => return Err(Cause::Private),
            (None, _)
            | (Some(Exclusion::Ignored { by_own_rules: false, .. }), Some(Entry::File(_))) => {}
            (Some(exclusion), _) => return Err(exclusion.into_cause()),
        }
        if self.read_file(client, path, now) == Reading::LeftAlone {
            self.read_text(path)?;
        }
        if self.file_at(path).is_some_and(|file| self.ignores(file)) {
            return Err(Cause::Private);
        } else if self.file_at(path).is_some_and(|file| !client.workspace().tree.is_live(file)) {
            self.forget(path);
        }
        if let Some(stat) = self.disk.stat(path)?.filter(|_| self.file_at(path).is_none()) {
            let found: Vec<_> =
                self.survey.found.keys().filter(|it| *it == path).cloned().collect();
            self.find_renames(client, &found, now);
            match stat.kind {
                Kind::File => self.share(client, path, Kind::File, now)?,
                _ => return Err(Cause::LinkOrDevice),
            }
        }
        match self.file_at(path).or(self.layout.file_at(path)) {
            Some(file) => Ok((file, false)),
            None if self.read_only => Err(Cause::ReadOnlyFolder),
            None => Ok((self.add_file(client, path, now)?, true)),
        }
    }
}
