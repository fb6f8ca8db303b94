//! Finding what may have changed on disk, from hints and from scans. Nothing is read or edited here.

use super::records::{Entry, Privacy, SharedFile};
use super::{Mirror, SETTLE};
use crate::files::Name;
use crate::folder::RelPath;
use crate::folder::disk::{Change, DRAFTS, Exclusion, Kind, Stat};
use crate::store::{Cause, MAX_ENTRIES};
use crate::sync::Digest;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

/// How long a file that is being written is left alone, unless its writer closes it first.
const WRITING: Duration = Duration::from_millis(20);
/// How long a new file must last to be shared. Most that go sooner are another program's drafts.
const NEW_FILE: Duration = Duration::from_millis(30);
/// How long the ignore rules must be unchanged before the folder is scanned by them. Git writes files,
/// `.gitignore` among them, before it writes its index.
const RULES: Duration = Duration::from_millis(300);
/// How often the whole folder is scanned, in case a hint was lost.
const RESCAN: Duration = Duration::from_secs(600);
/// How long a file counts as new.
pub const YOUNG: Duration = Duration::from_secs(3);

/// An entry that is neither shared nor private.
#[derive(Clone, Copy)]
pub struct Found {
    pub stat: Stat,
    pub since: Duration,
    pub due: Duration,
}

/// A file that looks cut off.
pub struct Unsettled {
    pub digest: Digest,
    /// When it was first seen with these bytes, and when it first looked cut off.
    pub unchanged_since: Duration,
    pub since: Duration,
}

#[derive(Default)]
pub struct Survey {
    /// The paths to look at, and when.
    hints: BTreeMap<RelPath, Duration>,
    /// The folders to list once the hints that are due have been followed up.
    unlisted: BTreeSet<RelPath>,
    pub rescan_at: Duration,
    pub rules_are_fresh: bool,
    /// What is found now was there before the folder joined.
    pub marks_existing: bool,
    pub is_over_limit: bool,

    /// The shared files that must be read.
    pub changed: BTreeSet<RelPath>,
    pub found: BTreeMap<RelPath, Found>,
    /// The recorded entries that are gone. They are believed once `quiet_at` has passed and is `None`.
    pub missing: BTreeSet<RelPath>,
    pub quiet_at: Option<Duration>,

    /// The files that were new on this disk a moment ago, and since when.
    pub young: HashMap<RelPath, Duration>,
    pub being_written: HashSet<RelPath>,
    pub unsettled: HashMap<RelPath, Unsettled>,
    /// The files that cannot be shared, as they were when that was found.
    pub refused: HashMap<RelPath, Stat>,
}

impl Survey {
    pub fn look_at(&mut self, path: RelPath, due: Duration) {
        self.hints.entry(path).and_modify(|it| *it = due.min(*it)).or_insert(due);
    }

    pub fn due(&self) -> Duration {
        self.hints.values().copied().chain(self.quiet_at).fold(self.rescan_at, Duration::min)
    }

    pub fn unread_due(&self) -> Option<Duration> {
        let is_due =
            !self.changed.is_empty() || (!self.missing.is_empty() && self.quiet_at.is_none());
        self.found.values().map(|found| found.due).chain(is_due.then_some(Duration::ZERO)).min()
    }

    /// Whether all that was found up to `time` is read, but for deletions.
    pub fn is_read_up_to(&self, time: Duration) -> bool {
        self.changed.is_empty() && self.found.values().all(|found| found.since > time)
    }

    pub fn is_read(&self) -> bool {
        self.changed.is_empty() && self.found.is_empty() && self.missing.is_empty()
    }
}

/// The files that editors and file managers keep beside a user's own.
fn is_scratch(name: &str) -> bool {
    let is_swap =
        |(_, end): (&str, &str)| matches!(end, "swp" | "swo" | "swn" | "swx" | "kate-swp");
    name.ends_with('~')
        || (name.starts_with('.') && name.rsplit_once('.').is_some_and(is_swap))
        || (name.starts_with('#') && name.ends_with('#'))
        || [".#", ".goutputstream-"].iter().any(|start| name.starts_with(start))
        || ["___jb_tmp___", "___jb_old___", ".crswap"].iter().any(|end| name.ends_with(end))
        || name == ".DS_Store"
}

impl Mirror {
    pub fn hint(&mut self, change: Change, now: Duration) {
        let (path, is_open) = match change {
            Change::Writing(path) => (path, true),
            Change::Entry(path) => (path, false),
            Change::Rules => return self.rules_changed(now),
            Change::Anything => return self.survey.rescan_at = now,
        };
        if path.is_gitignore() {
            self.rules_changed(now);
        }
        match is_open {
            true => self.survey.being_written.insert(path.clone()),
            false => self.survey.being_written.remove(&path),
        };
        self.survey.look_at(path, if is_open { now + WRITING } else { now });
    }

    pub(super) fn rules_changed(&mut self, now: Duration) {
        self.disk.forget_rules();
        self.survey.rescan_at = now + RULES;
    }

    /// Call it before anything new crosses the boundary, since a hint about the rules may come late.
    pub(super) fn refresh_rules(&mut self) {
        if !std::mem::replace(&mut self.survey.rules_are_fresh, true) {
            self.disk.forget_rules();
        }
    }

    /// Also excludes what lies in a folder that is private.
    pub(super) fn exclusion(&mut self, path: &RelPath, is_folder: bool) -> Option<Exclusion> {
        let exclusion = self.disk.exclusion(path, is_folder, self.records.own_rules());
        // No hint tells that a folder above the root was renamed, so the root is looked for now.
        if matches!(exclusion, Some(Exclusion::Refused(Cause::RootMoved))) {
            self.survey.quiet_at.get_or_insert(Duration::ZERO);
        }
        let private = || Exclusion::Ignored { by_own_rules: true, in_repository: true };
        exclusion.or_else(|| self.is_in_private_folder(path).then(private))
    }

    /// Follows up the hints that are due.
    pub(super) fn look(&mut self, now: Duration) {
        if self.survey.rescan_at <= now {
            self.rescan(now);
        }
        let due: Vec<_> = self.survey.hints.extract_if(.., |_, due| *due <= now).collect();
        let (work, mut drafts) = (self.disk.work_folder().clone(), HashSet::new());
        for (path, _) in due {
            if path.parent() == work.join_own(DRAFTS) {
                drafts.extend(path.name().parse::<u64>());
            } else if path.is_root() || path.names().next() == Some(work.name()) {
                self.survey.quiet_at = Some(now + SETTLE);
                path.is_root().then(|| self.scan(&path, false, now));
            } else {
                self.follow_hint(path, now);
            }
        }
        self.scan_unlisted(now);
        if !drafts.is_empty() {
            self.recheck_replaced(|draft| drafts.contains(&draft));
        }
    }

    pub(super) fn look_now(&mut self, path: RelPath, now: Duration) {
        self.follow_hint(path, now);
        self.scan_unlisted(now);
    }

    fn scan_unlisted(&mut self, now: Duration) {
        for folder in std::mem::take(&mut self.survey.unlisted) {
            self.scan(&folder, false, now);
        }
    }

    fn follow_hint(&mut self, path: RelPath, now: Duration) {
        self.unblock_at(&path);
        match self.disk.stat(&path) {
            Ok(None) => self.note_missing(&path, now),
            // Only a listing tells in which letter case the name is spelt now.
            Ok(Some(_)) if self.disk.name_rules().folds && self.records.get(&path).is_none() => {
                self.survey.unlisted.insert(path.parent());
            }
            Ok(Some(stat)) => {
                self.survey.changed.extend(self.records.file(&path).map(|_| path.clone()));
                self.visit(path, stat, false, now);
            }
            Err(cause) => self.notes.skipped(&path, cause),
        }
    }

    pub(super) fn rescan(&mut self, now: Duration) {
        (self.survey.rescan_at, self.survey.is_over_limit) = (now + RESCAN, false);
        self.refresh_rules();
        self.scan(&RelPath::root(), true, now);
        // The listing is for its watch.
        _ = self.disk.list(&self.disk.work_folder().join_own(DRAFTS));
        if !self.disk.has_work_folder() || !self.disk.has_root() {
            self.survey.quiet_at.get_or_insert(now + SETTLE);
        }
        self.recheck_replaced(|_| true);
        self.queue.note_progress();
    }

    /// With `is_whole`, the whole folder is being scanned by rules that have settled.
    pub(super) fn scan(&mut self, folder: &RelPath, is_whole: bool, now: Duration) {
        let mut listing = match self.disk.list(folder) {
            Ok(listing) => listing,
            Err(_) if !folder.is_root() && matches!(self.disk.stat(folder), Ok(None)) => {
                return self.note_missing(folder, now);
            }
            Err(cause) => return self.notes.skipped(folder, cause),
        };
        listing.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let is_listed =
            |name: &str| listing.binary_search_by(|it| it.0.as_os_str().cmp(name.as_ref())).is_ok();
        let recorded = self.records.entries().range(folder.descendants()).map(|(path, _)| path);
        let gone: Vec<_> =
            recorded.filter(|path| !is_listed(path.entry_of(folder))).cloned().collect();
        gone.iter().for_each(|path| self.note_missing(path, now));
        for (name, stat) in listing {
            let shared = name.to_str().ok_or(Cause::NameNotUnicode);
            match shared.and_then(|name| Name::new(name).map_err(Cause::invalid)) {
                Ok(name) => self.visit(folder.join(&name), stat, is_whole, now),
                Err(cause) => self.notes.skipped(&folder.join_own(&name.to_string_lossy()), cause),
            }
        }
    }

    fn visit(&mut self, path: RelPath, stat: Stat, is_whole: bool, now: Duration) {
        let is_folder = stat.kind == Kind::Folder;
        let exclusion = self.exclusion(&path, is_folder);
        let mut entry = self.records.get(&path).cloned();
        match entry.take_if(|entry| entry.kind() != stat.kind) {
            Some(_) => self.note_missing(&path, now),
            None => _ = self.survey.missing.remove(&path),
        }
        match (entry, exclusion) {
            (Some(Entry::Private(why, kind, _)), exclusion) => {
                self.records.set(&path, Entry::Private(why, kind, stat.id()));
                if exclusion.is_some() {
                    return;
                } else if why == Privacy::WasIgnored {
                    // Until the rules have settled, a tracked entry may not be in Git's index yet.
                    if is_whole && self.may_share_again(&path, is_folder) {
                        match self.release(&path, is_folder) {
                            Ok(()) => self.visit(path, stat, is_whole, now),
                            Err(cause) => self.notes.skipped(&path, cause),
                        }
                    }
                    return;
                }
            }
            (_, Some(Exclusion::Reserved(_))) => return,
            (_, Some(Exclusion::Refused(cause))) => return self.notes.skipped(&path, cause),
            (None, Some(Exclusion::Ignored { .. })) => return self.mark_ignored(&path, stat),
            (Some(_), Some(Exclusion::Ignored { by_own_rules: true, .. })) => {
                return self.visit_ignored(&path, is_whole, now);
            }
            (Some(Entry::File(file)), _) => {
                if !file.is_stat_exact || file.stat != Some(stat) || file.is_ignored {
                    self.survey.changed.insert(path.clone());
                }
            }
            (Some(Entry::Folder), _) => {}
            (None, None) => self.visit_new(&path, stat, now),
        }
        if is_folder && !self.survey.is_over_limit {
            self.scan(&path, is_whole, now);
        }
    }

    /// For shared entries that this machine's rules have come to ignore.
    fn visit_ignored(&mut self, path: &RelPath, is_whole: bool, now: Duration) {
        let within: Vec<_> =
            self.records.subtree(path).map(|(at, it)| (at.clone(), it.clone())).collect();
        for (path, entry) in within {
            match (self.disk.stat(&path), entry) {
                (Ok(None), _) => self.note_missing(&path, now),
                (_, Entry::File(file)) if is_whole && !file.is_ignored => {
                    self.notes.skipped(&path, "Git ignores it now; the others keep their copies");
                    self.records.set(&path, Entry::File(SharedFile { is_ignored: true, ..file }));
                }
                _ => {}
            }
        }
    }

    fn visit_new(&mut self, path: &RelPath, stat: Stat, now: Duration) {
        let survey = &mut self.survey;
        if stat.kind == Kind::Other {
            self.notes.skipped(path, Cause::LinkOrDevice);
        } else if self.records.counted() + survey.found.len() >= MAX_ENTRIES
            && !survey.found.contains_key(path)
        {
            survey.is_over_limit = true;
            self.notes.remark(
                &RelPath::root(),
                format!("{}, so no more are shared", Cause::TooManyEntries(MAX_ENTRIES)),
            );
        } else if survey.marks_existing {
            self.records.set(path, Entry::Private(Privacy::Existing, stat.kind, stat.id()));
        } else if (stat.kind == Kind::Folder
            || !is_scratch(path.name())
            || self.options.only.is_some())
            && survey.refused.get(path) != Some(&stat)
        {
            let new = Found { stat, since: now, due: now + NEW_FILE };
            survey.found.entry(path.clone()).or_insert(new).stat = stat;
        }
    }

    pub(super) fn note_missing(&mut self, path: &RelPath, now: Duration) {
        for (path, entry) in self.records.subtree(path) {
            if !self.survey.missing.insert(path.clone()) {
                continue;
            }
            // A program that keeps making and deleting files must not hold all deletions up.
            let is_young = self.survey.young.get(path).is_some_and(|since| now < *since + YOUNG);
            let is_passing = is_young || entry.was_ignored();
            if !is_passing || self.survey.quiet_at.is_none() {
                self.survey.quiet_at = Some(now + SETTLE);
            }
        }
        // A folder that was not shared for what it held may be empty now.
        if !path.parent().is_root() && self.records.get(&path.parent()).is_none() {
            self.survey.look_at(path.parent(), now + SETTLE);
        }
        self.survey.found.remove(path);
        self.survey.refused.remove(path);
        self.survey.unsettled.remove(path);
        self.notes.clear(path);
    }
}
