//! The files that Cairn has just replaced. A program that had one open goes on writing to it, so each is
//! kept among the drafts for a while, and what is written to it is merged.

use super::Mirror;
use super::contents::{Save, is_not_found};
use super::merge::Saved;
use super::records::Summary;
use crate::files::NodeId;
use crate::folder::disk::{DRAFTS, FileTime};
use crate::folder::{Baseline, RelPath};
use crate::store::Cause;
use crate::sync::{Client, Digest};
use crate::text::diff;
use std::time::Duration;

/// How long a replaced file is kept, or longer while a program has it open for writing.
const LINGER: Duration = Duration::from_millis(1500);
/// Replaced files are deleted in batches this far apart, since finding the open ones is costly.
const RETIRE_GAP: Duration = Duration::from_millis(500);
/// The file system's clock is this coarse.
const TICK: Duration = Duration::from_millis(5);

pub struct Replaced {
    /// What the client has of it.
    pub summary: Summary,
    /// It is not stored, so after a restart only what is appended can be merged.
    baseline: Option<Baseline>,
    /// The baseline from before any late write, once there has been one.
    first: Option<Baseline>,
    replaced_at: FileTime,
    /// When it was replaced, or last written to.
    pub since: Duration,
    must_read: bool,
    /// A program has it open, and a hint will come when that ends.
    is_open: bool,
}

impl Replaced {
    pub fn new(
        summary: Summary,
        baseline: Option<Baseline>,
        replaced_at: FileTime,
        now: Duration,
    ) -> Self {
        Self {
            summary,
            baseline,
            first: None,
            replaced_at,
            since: now,
            must_read: true,
            is_open: false,
        }
    }

    pub fn restored(summary: Summary) -> Self {
        Self::new(summary, None, FileTime::default(), Duration::ZERO)
    }
}

impl Mirror {
    pub(super) fn draft_path(&self, draft: u64) -> RelPath {
        self.disk.work_folder().join_own(DRAFTS).join_own(&draft.to_string())
    }

    pub(super) fn versions_of(&self, file: NodeId) -> impl DoubleEndedIterator<Item = &Replaced> {
        self.records.replaced().range((file, 0)..=(file, u64::MAX)).map(|(_, replaced)| replaced)
    }

    pub(super) fn recheck_replaced(&mut self, is_hinted: impl Fn(u64) -> bool) {
        for (_, replaced) in self.records.replaced_mut().filter(|((_, draft), _)| is_hinted(*draft))
        {
            (replaced.must_read, replaced.is_open) = (true, false);
        }
    }

    /// Their baselines mean nothing in a copy that the host has sent anew.
    pub(super) fn drop_replaced_baselines(&mut self) {
        self.records.replaced_mut().for_each(|(_, it)| (it.baseline, it.first) = (None, None));
    }

    pub(super) fn replaced_due(&self, client: &Client) -> Option<Duration> {
        let due = |replaced: &Replaced| match replaced.must_read {
            true => Some(Duration::ZERO),
            false => (!replaced.is_open).then(|| self.retire_at.max(replaced.since + LINGER)),
        };
        Some(self.records.replaced().values().filter_map(due).min()?.max(self.room_at(client)?))
    }

    pub(super) fn retire_replaced(&mut self, client: &mut Client, now: Duration) {
        let is_old = |it: &Replaced| !it.is_open && it.since + LINGER <= now;
        if self.retire_at <= now && self.records.replaced().values().any(is_old) {
            self.check_replaced(client, is_old, now);
            self.retire_at = now + RETIRE_GAP;
        }
    }

    /// Reads those that may have changed, and then deletes those that `may_go`, unless they have changed or
    /// are open.
    pub(super) fn check_replaced(
        &mut self,
        client: &mut Client,
        may_go: impl Fn(&Replaced) -> bool,
        now: Duration,
    ) {
        let due = self.records.replaced().iter().filter(|(_, it)| it.must_read || may_go(it));
        let due: Vec<_> = due.map(|(key, it)| (*key, may_go(it))).collect();
        // This comes before the reading, or a last write could fall between the two.
        let any_may_go = due.iter().any(|(_, may_go)| *may_go);
        let open = if any_may_go { self.disk.open_drafts() } else { Default::default() };
        for (key @ (file, draft), may_go) in due {
            if !self.has_room(client, now) {
                return;
            }
            let Some(mut replaced) = self.records.set_replaced(key, None) else { continue };
            let path = self.draft_path(draft);
            (replaced.must_read, replaced.is_open) = (false, open.contains(&path));
            match self.take_late_write(client, file, &path, &mut replaced, now) {
                Ok(false) if may_go && !replaced.is_open => self.discarded.push(path),
                Ok(_) => _ = self.records.set_replaced(key, Some(replaced)),
                Err(cause) if is_not_found(&cause) => {}
                Err(cause) => {
                    let of = self.path_of(file).unwrap_or(&path).clone();
                    let why = format!(
                        "a write to it raced with someone's edit, and cannot be merged ({cause})"
                    );
                    if let Err(cause) = self.keep_aside(&path, &of, &why) {
                        self.notes.remark(&of, format!("{why}; that version is {path}: {cause}"));
                        self.records
                            .set_replaced(key, Some(Replaced { is_open: true, ..replaced }));
                    }
                }
            }
        }
    }

    /// Returns whether the replaced file at `path` had changed.
    fn take_late_write(
        &mut self,
        client: &mut Client,
        file: NodeId,
        path: &RelPath,
        replaced: &mut Replaced,
        now: Duration,
    ) -> Result<bool, Cause> {
        let (save, before) = (self.read_save(path)?, &replaced.summary);
        if !save.differs_from(before) {
            self.survey.unsettled.remove(path);
            return Ok(false);
        }
        replaced.since = now;
        if !self.is_settled(path, &save, before, now) {
            return Ok(true);
        } else if self.read_only {
            return Err(Cause::ReadOnlyFolder);
        }
        let at = self.records.path_of(file).cloned().ok_or(Cause::Removed)?;
        if self.ignores(file) {
            return Err(Cause::Ignored);
        }
        let is_live = client.workspace().tree.is_live(file);
        let document =
            client.workspace().document(file).filter(|_| is_live).ok_or(Cause::Removed)?;
        let mut baseline = match replaced.baseline.take() {
            Some(baseline) => baseline,
            None => {
                let head = save
                    .bytes
                    .get(..before.len as usize)
                    .filter(|it| Digest::of(it) == before.digest);
                Baseline::of_text(
                    document,
                    &self.decode(head.ok_or(Cause::BaseUnknown)?, Some(before))?.text,
                )
            }
        };
        let decoded = self.decode(&save.bytes, Some(before))?;
        self.follow_own_rules(&at, baseline.text(), &decoded.text);
        self.before_edit(client, file);
        replaced.first.get_or_insert_with(|| baseline.clone());
        self.merge(client, file, &mut baseline, &decoded.text, Saved::Late, now)?;
        replaced.summary = self.share_attributes(client, file, before, &save, &decoded, now)?;
        replaced.baseline = Some(baseline);
        Ok(true)
    }

    /// For a save that has replaced `file` by a new one, as `sed -i` does: if that was begun before Cairn
    /// wrote the `current` text, the earlier text that it was made from.
    pub(super) fn raced_baseline(
        &self,
        file: NodeId,
        save: &Save,
        current: &Baseline,
        text: &str,
    ) -> Option<Baseline> {
        let begun = save.stat.created?;
        let is_overtaken = |it: &&Replaced| begun.0 <= it.replaced_at.0 + TICK;
        // The first of them was there when the save began, and the next may have been within a tick.
        let overtaken = self.versions_of(file).filter(is_overtaken).take(2);
        let versions: Vec<_> =
            overtaken.flat_map(|it| [&it.first, &it.baseline]).flatten().collect();
        // A later save can be made from such a save. It shows that by holding what was written late.
        let holds_late_write = |it: &Replaced| {
            let letters =
                |version: &Option<Baseline>| Some(Distance::new(version.as_ref()?, text).letters);
            letters(&it.first).is_some_and(|without| letters(&it.baseline) < Some(without))
        };
        let latest = self.versions_of(file).rfind(|it| it.first.is_some());
        let written_late = latest.filter(|it| versions.is_empty() && holds_late_write(it));
        let written_late = written_late.and_then(|it| it.baseline.as_ref());
        let has_any = !versions.is_empty() || written_late.is_some();
        let (mut nearest, mut least) = (None, has_any.then(|| Distance::new(current, text))?);
        for version in versions.into_iter().rev().chain(written_late) {
            let found = Distance::new(version, text);
            if found.is_less_than(least)
                && (written_late.is_none() || found.letters < least.letters)
            {
                (nearest, least) = (Some(version), found);
            }
        }
        nearest.cloned()
    }
}

/// How much a save has inserted and deleted, if it was made from some baseline.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// Inserted characters that are not spaces. A diff reuses the spaces around what it deletes, so counting
    /// those would favour a baseline with more to delete.
    letters: usize,
    deleted: u32,
    inserted_bytes: usize,
}

impl Distance {
    fn new(baseline: &Baseline, text: &str) -> Self {
        diff(baseline.text(), text).into_iter().fold(Self::default(), |sum, it| Self {
            letters: sum.letters + it.inserted.chars().filter(|c| !c.is_whitespace()).count(),
            deleted: sum.deleted + it.deleted,
            inserted_bytes: sum.inserted_bytes + it.inserted.len(),
        })
    }

    /// Whether it explains the save better, with no more inserted and no more deleted.
    fn is_less_than(self, other: Self) -> bool {
        self < other && self.deleted <= other.deleted
    }
}
