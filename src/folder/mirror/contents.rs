//! Taking in a save: the difference between a file and its baseline becomes the client's edit.

use super::records::{Entry, SharedFile, Summary};
use super::survey::Unsettled;
use super::{Mirror, SETTLE};
use crate::files::{Edit, NodeId, SharedFormat, TreeOp};
use crate::folder::disk::{Exclusion, KEPT, Stat};
use crate::folder::{Baseline, RelPath, make_edit};
use crate::store::{Cause, Decoded, EncodingChoice, Remark, decode, encode};
use crate::sync::{Client, Digest};
use crate::text::{Replacement, diff};
use crate::ttf::ViewPos;
use std::collections::HashSet;
use std::io::ErrorKind;
use std::time::Duration;

/// The most that one file may add to a commit.
const MAX_EDIT_BYTES: usize = 12 << 20;
/// About what a replacement takes in a commit, besides its text.
const REPLACEMENT_BYTES: usize = 24;
/// Programs write in blocks of some multiple of this, so a file that is half written ends at one.
const BLOCK: usize = 512;
/// A file that looks cut off and keeps changing is believed after this long.
const LONGEST_SETTLE: Duration = Duration::from_secs(5);
/// How soon a file is looked at again, if its times were too recent to trust.
pub const RECHECK: Duration = Duration::from_millis(100);

/// What came of reading a shared file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The client has all that the file holds.
    InStep,
    /// The file will be read again by itself.
    Postponed,
    Missing,
    /// The file cannot be read or shared as it is now.
    LeftAlone,
    /// The file no longer stands for its node.
    Forgotten,
}

/// How a program has saved a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Saved {
    InPlace,
    /// As a new file under the same name.
    Anew,
    /// The same, but made from a text that Cairn has replaced since.
    FromEarlierText,
}

/// A file as it was read.
pub struct Save {
    pub bytes: Vec<u8>,
    pub stat: Stat,
    pub digest: Digest,
    is_stat_exact: bool,
}

impl Save {
    pub fn is_executable(&self, before: &Summary) -> bool {
        self.stat.executable.unwrap_or(before.executable)
    }

    pub fn differs_from(&self, before: &Summary) -> bool {
        self.digest != before.digest || self.is_executable(before) != before.executable
    }
}

pub fn is_not_found(cause: &Cause) -> bool {
    matches!(cause, Cause::Io(cause) if cause.kind() == ErrorKind::NotFound)
}

fn cost(replacements: &[Replacement]) -> usize {
    replacements.iter().map(|it| it.inserted.len() + REPLACEMENT_BYTES).sum()
}

impl Mirror {
    pub(super) fn read_changed(&mut self, client: &mut Client, now: Duration) {
        let is_online = self.contact == super::Contact::Online;
        let is_open = |path| self.file_at(path).is_some_and(|file| self.editor_texts.is_open(file));
        let due = self.survey.changed.iter().filter(|path| is_online || is_open(path));
        // A new rule must be known before the files that it covers are read.
        let mut paths: Vec<_> = due.cloned().collect();
        paths.sort_by_key(|path| !path.is_gitignore());
        for path in paths {
            if !self.has_room(client, now) {
                return;
            }
            self.read_file(client, &path, now);
        }
    }

    pub(super) fn read_file(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        now: Duration,
    ) -> Reading {
        self.survey.changed.remove(path);
        let Some(file) = self.records.file(path).cloned() else { return Reading::Forgotten };
        let node = file.node;
        let reading = self.try_read_file(client, path, file, now).unwrap_or_else(|cause| {
            if matches!(self.disk.stat(path), Ok(None)) || is_not_found(&cause) {
                self.note_missing(path, now);
                return Reading::Missing;
            }
            self.notes.skipped(path, cause);
            Reading::LeftAlone
        });
        if matches!(reading, Reading::InStep | Reading::Forgotten) {
            self.queue.unblock(node);
        }
        reading
    }

    fn try_read_file(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        mut file: SharedFile,
        now: Duration,
    ) -> Result<Reading, Cause> {
        let save = self.read_save(path)?;
        self.survey.missing.remove(path);
        let differs = save.differs_from(&file.summary);
        match self.exclusion(path, false) {
            None | Some(Exclusion::Ignored { by_own_rules: false, .. }) => file.is_ignored = false,
            Some(Exclusion::Ignored { in_repository, .. }) => {
                if differs || !self.follows_ignored(file.node, in_repository) {
                    return Ok(Reading::LeftAlone);
                }
            }
            Some(Exclusion::Reserved(cause) | Exclusion::Refused(cause)) => return Err(cause),
        }
        if !self.is_settled(path, &save, &file.summary, now) {
            return Ok(Reading::Postponed);
        } else if differs && self.read_only {
            self.keep_aside(path, path, "it was changed in a read-only folder")?;
            self.forget(path);
            return Ok(Reading::Forgotten);
        } else if differs && !client.workspace().tree.is_live(file.node) {
            let remark = "someone removed it, but it had changed here, so it is shared again";
            self.notes.tell(path, Remark::Other(remark.into()));
            self.forget(path);
            self.look_now(path.clone(), now);
            return Ok(Reading::Forgotten);
        } else if differs && !self.has_room(client, now) {
            self.survey.changed.insert(path.clone());
            return Ok(Reading::Postponed);
        } else if differs {
            let decoded = self.decode(&save.bytes, Some(&file.summary))?;
            file.summary = self.take_save(client, path, &file, &save, decoded, now)?;
            self.notes.clear(path);
        }
        self.record_read(path, file, &save, now);
        Ok(Reading::InStep)
    }

    pub(super) fn read_save(&mut self, path: &RelPath) -> Result<Save, Cause> {
        let (read_at, (bytes, stat)) = (self.disk.now(), self.disk.read(path)?);
        Ok(Save {
            digest: Digest::of(&bytes),
            is_stat_exact: !stat.is_recent(read_at),
            bytes,
            stat,
        })
    }

    /// Records that the client has all of `save`.
    pub(super) fn record_read(
        &mut self,
        path: &RelPath,
        file: SharedFile,
        save: &Save,
        now: Duration,
    ) {
        let Save { stat, is_stat_exact, .. } = *save;
        if !is_stat_exact {
            self.survey.look_at(path.clone(), now + RECHECK);
        }
        self.records.set(path, Entry::File(SharedFile { stat: Some(stat), is_stat_exact, ..file }));
    }

    /// Whether `save` can be believed. A program that writes in place first empties the file, and if that
    /// were taken as an edit, everyone's carets and concurrent edits would lose their places.
    pub(super) fn is_settled(
        &mut self,
        path: &RelPath,
        save: &Save,
        before: &Summary,
        now: Duration,
    ) -> bool {
        let (survey, len, digest) = (&mut self.survey, save.bytes.len(), save.digest);
        if (len as u64) < before.len && (len % BLOCK == 0 || survey.being_written.contains(path)) {
            let new = Unsettled { digest, unchanged_since: now, since: now };
            let unsettled = survey.unsettled.entry(path.clone()).or_insert(new);
            if unsettled.digest != digest {
                (unsettled.digest, unsettled.unchanged_since) = (digest, now);
            }
            let due = (unsettled.unchanged_since + SETTLE).min(unsettled.since + LONGEST_SETTLE);
            if now < due {
                survey.look_at(path.clone(), due);
                return false;
            }
        }
        survey.unsettled.remove(path);
        true
    }

    /// A file that is not plainly Unicode keeps the encoding that it had `before`.
    pub(super) fn decode(&self, bytes: &[u8], before: Option<&Summary>) -> Result<Decoded, Cause> {
        let label = before.and_then(|before| before.format.encoding.as_deref());
        let label = label.filter(|label| label.starts_with("UTF-16") == bytes.contains(&0));
        let charset = label.and_then(|label| label.parse().ok()).or(self.options.charset);
        let decoded = decode(bytes.into(), EncodingChoice::fallback(charset))?;
        let size = decoded.text.len() + SharedFormat::new(&decoded.format, &decoded.text).size();
        if size > MAX_EDIT_BYTES {
            Err(Cause::TooLarge(MAX_EDIT_BYTES as u64))
        } else {
            Ok(decoded)
        }
    }

    /// Takes in a save of the shared file at `path`, and returns what the file now holds.
    pub(super) fn take_save(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        file: &SharedFile,
        save: &Save,
        decoded: Decoded,
        now: Duration,
    ) -> Result<Summary, Cause> {
        let node = file.node;
        let behind = self.records.baselines().get(&node).cloned();
        let was_behind = behind.is_some();
        let view = || client.workspace().document(node).map(Baseline::of_view).unwrap_or_default();
        let mut baseline = behind.unwrap_or_else(view);
        self.follow_own_rules(path, baseline.text(), &decoded.text);
        let is_in_place = file.stat.is_some_and(|before| {
            before.inode == save.stat.inode && before.created == save.stat.created
        });
        let mut how = if is_in_place { Saved::InPlace } else { Saved::Anew };
        if !is_in_place
            && let Some(earlier) = self.raced_baseline(node, save, &baseline, &decoded.text)
        {
            (baseline, how) = (earlier, Saved::FromEarlierText);
        }
        self.merge(client, node, &mut baseline, &decoded.text, how, now)?;
        let summary = self.share_attributes(client, node, &file.summary, save, &decoded, now)?;
        self.records.take_baseline(node);
        let lags = |document| !baseline.patches(document).is_empty();
        if was_behind || client.workspace().document(node).is_some_and(lags) {
            self.records.fall_behind(node, || baseline);
            self.queue.add(node);
        }
        Ok(summary)
    }

    /// Makes the difference between `baseline` and `text` an edit of `file`. The baseline then holds `text`.
    pub(super) fn merge(
        &mut self,
        client: &mut Client,
        file: NodeId,
        baseline: &mut Baseline,
        text: &str,
        how: Saved,
        now: Duration,
    ) -> Result<(), Cause> {
        let mut replacements = diff(baseline.text(), text);
        let all = replacements.len();
        if how == Saved::InPlace && self.editor_texts.has_held(file, text, now) {
            // An editor has saved its buffer, and the bridge has brought those edits already.
            replacements.clear();
        } else if (self.was_apart || how == Saved::FromEarlierText) && all > 0 {
            // What the document has gained in the same way must not come twice, as when both sides have
            // pulled the same commits.
            let theirs: HashSet<_> =
                diff(baseline.text(), &client.workspace().text(file)).into_iter().collect();
            replacements.retain(|own| !theirs.contains(own));
        }
        let mut is_exact = replacements.len() == all;
        if cost(&replacements) > MAX_EDIT_BYTES {
            let deleted = baseline.text().chars().count() as u32;
            (replacements, is_exact) =
                (vec![Replacement { at: ViewPos(0), deleted, inserted: text.into() }], true);
        }
        self.spend(cost(&replacements), now);
        let deleted = baseline.edit(client, file, replacements).map_err(Cause::invalid)?;
        self.warn_if_overwritten(client, file, deleted, now);
        if let Some(document) = client.workspace().document(file).filter(|_| !is_exact) {
            *baseline = Baseline::of_text(document, text);
        }
        Ok(())
    }

    /// Shares the mode and the format of `save`, as far as they have changed on this disk.
    pub(super) fn share_attributes(
        &mut self,
        client: &mut Client,
        file: NodeId,
        before: &Summary,
        save: &Save,
        Decoded { text, format, .. }: &Decoded,
        now: Duration,
    ) -> Result<Summary, Cause> {
        let (workspace, executable) = (client.workspace(), save.is_executable(before));
        let mut tree = Vec::new();
        if executable != before.executable && executable != workspace.is_executable(file) {
            tree.push(TreeOp::SetExecutable(file, executable));
        }
        // Plain ASCII reads as UTF-8, and a single line as LF, but neither says that the format has changed.
        let is_reproduced = || {
            let shared = workspace.format(file);
            let shared = if shared.is_regular() || workspace.text(file) == *text {
                shared
            } else {
                shared.regular()
            };
            shared == *format || encode(text, &shared).is_ok_and(|it| it.bytes == save.bytes)
        };
        let is_as_before = before.is_regular && *format == before.format;
        if save.digest != before.digest && !is_as_before && !is_reproduced() {
            let shared = SharedFormat::new(format, text);
            self.spend(shared.size(), now);
            tree.push(TreeOp::SetFormat(file, Some(shared.into())));
        }
        if !tree.is_empty() {
            make_edit(client, Edit { tree, ..Edit::default() }).map_err(Cause::invalid)?;
        }
        Ok(Summary {
            digest: save.digest,
            len: save.bytes.len() as u64,
            executable,
            format: format.regular(),
            is_regular: format.is_regular(),
        })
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

    /// Drops the record of `path`. A file that the tree still has is written again.
    pub(super) fn forget(&mut self, path: &RelPath) {
        self.file_at(path).into_iter().for_each(|file| self.queue.add(file));
        self.records.remove(path);
        self.survey.missing.remove(path);
        self.queue.note_progress();
    }
}
