//! What was ignored once stays on this machine until its user says otherwise.
//!
//! A rule can go without anyone meaning to share what it covered: `git stash` and `git checkout` change
//! `.gitignore` just as a save does. So only `git add` and [`Mirror::include`] end an entry's privacy.

use super::Mirror;
use super::records::{Entry, Privacy, SharedFile};
use crate::files::{Name, NodeId};
use crate::folder::disk::{Exclusion, Kind, Stat};
use crate::folder::{Event, RelPath};
use crate::store::Cause;
use std::time::Duration;

/// An ignored file that gets another name sooner than this after it was made is a program's draft.
const DRAFT_AGE: Duration = Duration::from_secs(10);

impl Mirror {
    pub(super) fn is_in_private_folder(&self, path: &RelPath) -> bool {
        path.ancestors().any(|it| self.records.get(&it).is_some_and(Entry::was_ignored))
    }

    pub(super) fn mark_ignored(&mut self, path: &RelPath, stat: Stat) {
        let is_free = self.records.get(path).is_none_or(Entry::was_ignored);
        if is_free && !self.is_in_private_folder(path) {
            self.records.set(path, Entry::Private(Privacy::WasIgnored, stat.kind, stat.id()));
            self.survey.missing.remove(path);
        }
    }

    /// For an entry that was ignored, and is not now: whether it may be shared. If not, the user is told.
    pub(super) fn may_share_again(&mut self, path: &RelPath, is_folder: bool) -> bool {
        let is_tracked = self.disk.is_tracked(path, is_folder, self.records.own_rules());
        if !is_tracked {
            self.notes.once(path, Event::Uncovered(path.clone()));
        }
        is_tracked
    }

    /// Ends the privacy of `path` alone. The entries of a folder are then judged one by one.
    pub(super) fn release(&mut self, path: &RelPath, is_folder: bool) -> Result<(), Cause> {
        let within = if is_folder { self.disk.list(path)? } else { Vec::new() };
        self.forget(path);
        self.notes.clear(path);
        for (name, stat) in within {
            if let Some(name) = name.to_str().and_then(|name| Name::new(name).ok()) {
                self.mark_ignored(&path.join(&name), stat);
            }
        }
        Ok(())
    }

    /// Whether the entry that has moved was only the ignored draft of a new file, as `a.tmp` is of `a`.
    pub(super) fn was_draft(&self, from: &RelPath, to: &RelPath, stat: Stat) -> bool {
        self.records.get(from).is_some_and(Entry::was_ignored)
            && (stat.kind == Kind::File && from.name() != to.name())
            && self.disk.now().0 < stat.created.unwrap_or(stat.modified).0 + DRAFT_AGE
    }

    /// Whether this machine has come to ignore the shared `file`, so that nothing of it may be sent.
    pub fn ignores(&self, file: NodeId) -> bool {
        let recorded = self.records.path_of(file).and_then(|path| self.records.file(path));
        recorded.is_some_and(|it| it.is_ignored)
    }

    /// Shares `path` and what is within it, as far as the rules on disk allow. Returns whether any of that
    /// was private.
    pub fn include(&mut self, path: &RelPath, now: Duration) -> Result<bool, Cause> {
        let stat =
            self.disk.stat(path)?.ok_or(std::io::Error::from(std::io::ErrorKind::NotFound))?;
        let is_folder = stat.kind == Kind::Folder;
        if self.read_only {
            return Err(Cause::ReadOnlyFolder);
        }
        self.disk.forget_rules();
        let on_disk = self.disk.exclusion(path, is_folder, &Default::default());
        self.disk.forget_rules();
        on_disk.map_or(Ok(()), |exclusion| Err(Exclusion::into_cause(exclusion)))?;

        let has_own_rule = self.disk.exclusion(path, is_folder, self.records.own_rules()).is_some();
        if has_own_rule {
            self.drop_own_rules_around(path);
        }
        for folder in Vec::from_iter(path.ancestors()).iter().rev() {
            if self.records.get(folder).is_some_and(Entry::was_ignored) {
                self.release(folder, true)?;
            }
        }
        let private = self.records.subtree(path).filter(|(_, entry)| match entry {
            Entry::File(file) => file.is_ignored,
            entry => matches!(entry, Entry::Private(..)),
        });
        let private: Vec<_> = private.map(|(path, entry)| (path.clone(), entry.clone())).collect();
        for (path, entry) in &private {
            self.notes.clear(path);
            match entry.clone() {
                Entry::File(file) => {
                    let file = SharedFile { is_ignored: false, is_stat_exact: false, ..file };
                    self.records.set(path, Entry::File(file));
                }
                _ => self.forget(path),
            }
        }
        self.survey.rescan_at = now;
        Ok(has_own_rule || !private.is_empty())
    }
}
