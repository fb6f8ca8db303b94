//! Whether a shared file or folder may come to lie at a path, and making the folders for it.

use super::Mirror;
use super::queue::Wait;
use super::records::{Entry, Privacy};
use crate::files::NodeId;
use crate::folder::RelPath;
use crate::folder::disk::{Exclusion, Kind, Stat};
use crate::store::Cause;
use crate::ttf::ClientId;
use std::time::Duration;

/// The client that a host's own folder is.
const HOST_FOLDER: ClientId = ClientId(1);

impl Mirror {
    /// An error if `node` may not come to lie at `path`. Otherwise, whether it is ignored there.
    pub(super) fn check_incoming(
        &mut self,
        node: NodeId,
        path: &RelPath,
        is_folder: bool,
    ) -> Result<bool, Cause> {
        self.refresh_rules();
        match self.exclusion(path, is_folder) {
            None => Ok(false),
            Some(Exclusion::Ignored { in_repository, .. })
                if self.follows_ignored(node, in_repository) =>
            {
                Ok(true)
            }
            Some(exclusion) => Err(exclusion.into_cause()),
        }
    }

    /// Whether `node` is written although it is ignored. Git can track an ignored file, and a guest outside
    /// any repository cannot tell; it takes the word of the host's folder, and sends nothing of the file.
    pub(super) fn follows_ignored(&self, node: NodeId, in_repository: bool) -> bool {
        !self.options.is_host && !in_repository && node.0 <= HOST_FOLDER
    }

    /// Makes the folders around `path`. An error if something has that name.
    pub(super) fn make_room(&mut self, path: &RelPath, now: Duration) -> Result<(), Wait> {
        self.make_folder(&path.parent())?;
        let (stat, entry) = (self.disk.stat(path)?, self.records.get(path));
        match (stat, entry) {
            (None, None) => Ok(()),
            _ if self.survey.missing.contains(path) || self.survey.found.contains_key(path) => {
                Err(Wait::Blocked)
            }
            (None, Some(_)) => {
                self.note_missing(path, now);
                Err(Wait::Blocked)
            }
            (_, Some(Entry::File(_) | Entry::Folder)) => Err(Wait::NameHeld),
            (Some(stat), None) if self.read_only && stat.kind == Kind::File => {
                Ok(self.keep_aside(path, path, "a shared file has its name")?)
            }
            (Some(stat), _) if self.disk.name_rules().folds && self.is_held_as(stat) => {
                Err(Wait::NameHeld)
            }
            (Some(_), _) => {
                // It may be so new that its hint has not come yet.
                self.look_now(path.clone(), now);
                Err(if self.survey.found.contains_key(path) {
                    Wait::Blocked
                } else {
                    Cause::NameInUse.into()
                })
            }
        }
    }

    /// Whether `stat` is that of a shared file, under whatever spelling of its name.
    pub(super) fn is_held_as(&self, stat: Stat) -> bool {
        self.records
            .entries()
            .values()
            .any(|it| it.as_file().is_some_and(|file| file.stat == Some(stat)))
    }

    pub(super) fn make_folder(&mut self, folder: &RelPath) -> Result<(), Wait> {
        if folder.is_root() {
            return Ok(());
        }
        match (self.disk.stat(folder)?.map(|stat| stat.kind), self.records.get(folder)) {
            (_, Some(Entry::File(_))) => return Err(Wait::NameHeld),
            (Some(Kind::Folder), Some(Entry::Private(Privacy::WasIgnored, ..))) => {
                return Err(Cause::Ignored.into());
            }
            (Some(Kind::Folder), _) => {}
            (Some(_), _) if self.survey.found.contains_key(folder) => return Err(Wait::Blocked),
            (Some(_), _) => return Err(Cause::FileInTheWay.into()),
            (None, _) => {
                self.make_folder(&folder.parent())?;
                self.disk.make_folder(folder)?;
            }
        }
        self.records.set(folder, Entry::Folder);
        Ok(())
    }

    /// Removes the folders that the tree no longer has, if they are empty, and makes those that it has.
    pub(super) fn plan_folders(&mut self) {
        let is_unwanted = |(path, entry): &(&RelPath, &Entry)| {
            **entry == Entry::Folder && !self.layout.folders.contains_key(path)
        };
        let unwanted: Vec<_> = self
            .records
            .entries()
            .iter()
            .rev()
            .filter(is_unwanted)
            .map(|(path, _)| path.clone())
            .collect();
        for folder in unwanted {
            if self
                .records
                .subtree(&folder)
                .skip(1)
                .all(|(_, entry)| matches!(entry, Entry::Private(..)))
            {
                _ = self.disk.remove_folder(&folder);
                self.records.remove(&folder);
            }
        }
        let lacking = self
            .layout
            .folders
            .iter()
            .filter(|(path, _)| self.records.get(path) != Some(&Entry::Folder));
        for (folder, node) in lacking.map(|(path, node)| (path.clone(), *node)).collect::<Vec<_>>()
        {
            let allowed = self.check_incoming(node, &folder, true).map_err(Wait::Failed);
            if let Err(Wait::Failed(cause)) = allowed.and_then(|_| self.make_folder(&folder)) {
                self.notes.remark(&folder, format!("not written: {cause}"));
            }
        }
    }
}
