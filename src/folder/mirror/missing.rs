//! Taking in what has gone from its place: it was moved, or else deleted.

use super::Mirror;
use super::entries::{NODE_BYTES, edit_tree};
use super::records::Entry;
use crate::files::{Name, NodeId, TreeOp};
use crate::folder::disk::Kind;
use crate::folder::{Event, RelPath};
use crate::store::{Cause, Remark};
use crate::sync::{Client, Digest};
use std::collections::HashMap;
use std::time::Duration;

/// Why a new entry is taken for one that is missing, from the strongest sign to the weakest.
#[derive(Clone, Copy)]
enum Sign {
    SameFile,
    SameBytes,
    /// Someone else has moved the missing file to that very path, as when both have pulled a rename.
    MovedThere,
}

impl Mirror {
    /// Whether a recorded entry of another kind still has the name of `path`, or of a folder around it.
    pub(super) fn awaits_deletion(&self, path: &RelPath) -> bool {
        let is_no_folder =
            |it| self.records.get(&it).is_some_and(|entry| entry.kind() != Kind::Folder);
        (self.survey.missing.contains(path) || path.ancestors().any(is_no_folder))
            && !self.survey.missing.is_empty()
    }

    /// Pairs each of the `found` entries with a missing one.
    pub(super) fn find_renames(&mut self, client: &mut Client, found: &[RelPath], now: Duration) {
        let (mut by_id, mut by_len) =
            (HashMap::new(), HashMap::<u64, HashMap<Digest, RelPath>>::new());
        for path in &self.survey.missing {
            match self.records.get(path) {
                Some(Entry::File(file))
                    if !self.read_only && client.workspace().tree.is_live(file.node) =>
                {
                    by_id.extend(file.stat.and_then(|stat| stat.id()).map(|id| (id, path.clone())));
                    by_len
                        .entry(file.summary.len)
                        .or_default()
                        .insert(file.summary.digest, path.clone());
                }
                Some(Entry::Private(.., id)) => by_id.extend(id.map(|id| (id, path.clone()))),
                _ => {}
            }
        }
        by_len.remove(&0);
        let has_missing = !self.survey.missing.is_empty();
        for sign in [Sign::SameFile, Sign::SameBytes, Sign::MovedThere] {
            for to in found.iter().filter(|_| has_missing) {
                let Some(stat) = self.survey.found.get(to).map(|found| found.stat) else {
                    continue;
                };
                let from = match sign {
                    Sign::SameFile => stat.id().and_then(|id| by_id.get(&id)).cloned(),
                    Sign::SameBytes => by_len
                        .get(&stat.len)
                        .and_then(|it| it.get(&Digest::of(&self.disk.read(to).ok()?.0)))
                        .cloned(),
                    Sign::MovedThere => (self.layout.file_at(to))
                        .filter(|_| stat.kind == Kind::File && !self.read_only)
                        .and_then(|file| self.records.path_of(file).cloned()),
                };
                if let Some(from) = from.as_ref().filter(|from| self.survey.missing.contains(from))
                    && self.records.get(to).is_none()
                    && !self.awaits_deletion(to)
                    && self.exclusion(to, stat.kind == Kind::Folder).is_none()
                    && self.is_gone(from)
                    && !self.was_draft(from, to, stat)
                    && let Err(cause) = self.take_rename(client, from, to, now)
                {
                    self.notes.skipped(to, cause);
                }
            }
        }
    }

    pub(super) fn take_rename(
        &mut self,
        client: &mut Client,
        from: &RelPath,
        to: &RelPath,
        now: Duration,
    ) -> Result<(), Cause> {
        if let Some(found) = self.survey.found.get(to).copied()
            && self.records.file(from).is_some_and(|file| file.is_ignored)
        {
            self.forget(from);
            self.mark_ignored(to, found.stat);
        } else if let Some(node) = self.file_at(from) {
            self.move_own_rules(from, to);
            self.additions.nodes.remove(&node);
            if self.layout.path_of(node) != Some(to) {
                let (parent, name) =
                    (self.folder_node(client, &to.parent(), now)?, Name::new(to.name()));
                edit_tree(
                    client,
                    TreeOp::Move { node, parent, name: name.map_err(Cause::invalid)?, index: None },
                )?;
                self.spend(NODE_BYTES, now);
            }
            self.survey.changed.insert(to.clone());
            self.queue.add(node);
        }
        self.records.rename(from, to);
        if self.records.get(to).is_some_and(Entry::was_ignored) {
            self.notes.once(to, Event::Uncovered(to.clone()));
        }
        self.survey.missing.remove(from);
        self.survey.found.remove(to);
        self.queue.note_progress();
        Ok(())
    }

    /// Whether the recorded entry at `path` is not on disk. One that cannot be looked at is not gone.
    pub(super) fn is_gone(&mut self, path: &RelPath) -> bool {
        let kind = self.records.get(path).map(Entry::kind);
        match self.disk.stat(path) {
            Ok(Some(stat)) if Some(stat.kind) == kind && self.disk.name_rules().folds => {
                let listing = self.disk.list(&path.parent());
                listing.is_ok_and(|listing| listing.iter().all(|(name, _)| name != path.name()))
            }
            found => found.is_ok_and(|found| found.map(|stat| stat.kind) != kind),
        }
    }

    pub(super) fn believe_deletions(&mut self, client: &mut Client, now: Duration) {
        // What is in a folder sorts after it, and must go first.
        for path in std::mem::take(&mut self.survey.missing).into_iter().rev() {
            if self.records.get(&path).is_none() {
                continue;
            } else if !self.is_gone(&path) {
                self.survey.look_at(path, now);
                continue;
            }
            if let Some(node) = self.node_to_remove(client, &path).filter(|_| !self.read_only)
                && let Err(cause) = self.remove_node(client, node)
            {
                self.notes.skipped(&path, cause);
            }
            self.forget(&path);
            // An ignored entry of another kind may have the name now.
            if let Ok(Some(_)) = self.disk.stat(&path) {
                self.survey.look_at(path, now);
            }
        }
    }

    /// The node that the deletion of `path` removes. Nothing is removed that this disk has not held.
    pub(super) fn node_to_remove(&mut self, client: &Client, path: &RelPath) -> Option<NodeId> {
        let workspace = client.workspace();
        let file = match self.records.get(path)? {
            Entry::File(file) if !file.is_ignored && workspace.tree.is_live(file.node) => file.node,
            Entry::Folder => {
                let folder = self.layout.folders.get(path).copied()?;
                let is_empty = workspace.tree.children(folder).next().is_none();
                return is_empty.then(|| self.layout.folders.remove(path)).flatten();
            }
            _ => return None,
        };
        let lacks_text = self.lacks_text(client, file);
        if lacks_text {
            let remark = "it was deleted here while someone wrote in it, so it is back";
            self.notes.tell(path, Remark::Other(remark.into()));
        }
        (!lacks_text).then_some(file)
    }
}
