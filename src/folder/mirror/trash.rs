//! Where files go that Cairn takes out of their places. Those that go together keep their paths in one
//! folder, a *batch*, so that one `cp -r` brings them back.

use super::Mirror;
use super::plan::render;
use crate::files::NodeId;
use crate::folder::disk::{KEPT, Kind, Stat, TRASH};
use crate::folder::{Burst, Event, RelPath};
use crate::store::{Cause, Note, Remark};
use crate::sync::Client;
use std::time::Duration;

/// How long the trash keeps a file.
const TRASH_TIME: Duration = Duration::from_secs(30 * 24 * 3600);
/// A pause this long ends a batch.
const BATCH_GAP: Duration = Duration::from_secs(5);

impl Mirror {
    /// A free path for the file at `path` in `folder`, which lies in the work folder.
    pub(super) fn place_in(&mut self, folder: &str, path: &RelPath) -> RelPath {
        let (folder, now) = (self.disk.work_folder().join_own(folder), self.disk.now());
        let open = self.batch.take().filter(|(_, used)| now.0 < used.0 + BATCH_GAP);
        let place =
            open.and_then(|(name, _)| Some((self.make_place(&folder, &name, path).ok()?, name)));
        let (place, name) = place.unwrap_or_else(|| {
            let name = format!("{}-{}", now.0.as_secs(), self.new_number());
            // If this fails, so will the move there, and the user is told then.
            (self.make_place(&folder, &name, path).unwrap_or_else(|taken| taken), name)
        });
        self.batch = Some((name, now));
        place
    }

    /// Makes the folders for `path` in a batch. The place is an error if it cannot be used.
    fn make_place(
        &mut self,
        folder: &RelPath,
        batch: &str,
        path: &RelPath,
    ) -> Result<RelPath, RelPath> {
        let place = path.names().fold(folder.join_own(batch), |at, name| at.join_own(name));
        let is_ready = Vec::from_iter(place.ancestors()).iter().rev().skip(1).all(|around| {
            let is_there =
                matches!(self.disk.stat(around), Ok(Some(Stat { kind: Kind::Folder, .. })));
            is_there || self.disk.make_folder(around).is_ok()
        });
        if is_ready && matches!(self.disk.stat(&place), Ok(None)) { Ok(place) } else { Err(place) }
    }

    /// Moves the file at `from`, which is a version of the one at `path`, to where it is never deleted.
    pub(super) fn keep_aside(
        &mut self,
        from: &RelPath,
        path: &RelPath,
        why: &str,
    ) -> Result<(), Cause> {
        let to = self.place_in(KEPT, path);
        self.disk.rename(from, &to)?;
        self.notes.tell(path, Remark::Other(format!("{why}, so that version is now {to}")));
        Ok(())
    }

    /// Puts the last text of a file that someone has removed in the trash, since it may be on no disk.
    pub(super) fn trash_unwritten(&mut self, client: &Client, file: NodeId) {
        let Some(path) =
            self.records.path_of(file).filter(|_| self.lacks_text(client, file)).cloned()
        else {
            return;
        };
        let (number, to) = (self.new_number(), self.place_in(TRASH, &path));
        let (draft, text) = (self.draft_path(number), client.workspace().text(file));
        let bytes = render(client, file).map_or(text.into(), |(bytes, _)| bytes);
        let written = self.disk.write_draft(&draft, &bytes, false, None).map_err(Cause::Io);
        let remark = match written.and_then(|_| self.disk.rename(&draft, &to)) {
            Ok(()) => {
                format!("someone removed it while it was being edited; its last text is {to}")
            }
            Err(cause) => {
                self.discarded.push(draft);
                format!("someone removed it, and its last text is only in the history: {cause}")
            }
        };
        self.notes.tell(&path, Remark::Other(remark));
    }

    pub(super) fn tell_of_trash(&mut self, path: &RelPath, remark: String, now: Duration) {
        let event = Event::File(Note::new(path.as_ref(), Remark::Other(remark)));
        self.notes.tell_in_burst(Burst::Trashed, event, now);
    }

    pub(super) fn expire_trash(&mut self) {
        let (trash, now) = (self.disk.work_folder().join_own(TRASH), self.disk.now().0);
        self.delete_from(&trash, &|_, stat| stat.changed.0 + TRASH_TIME < now);
    }

    /// Deletes the entries of `folder` that are due, with all that is in them.
    pub(super) fn delete_from(&mut self, folder: &RelPath, is_due: &dyn Fn(&str, Stat) -> bool) {
        for (name, stat) in self.disk.list(folder).unwrap_or_default() {
            let Some(name) = name.to_str().filter(|name| is_due(name, stat)) else { continue };
            let path = folder.join_own(name);
            if stat.kind == Kind::Folder {
                self.delete_from(&path, &|_, _| true);
                _ = self.disk.remove_folder(&path);
            } else {
                _ = self.disk.remove_file(&path);
            }
        }
    }
}
