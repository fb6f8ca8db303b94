//! The difference between a save and its baseline becomes the client's edit.

use super::Mirror;
use super::contents::Save;
use super::records::{SharedFile, Summary};
use crate::files::{Edit, NodeId, SharedFormat, TreeOp};
use crate::folder::{Baseline, RelPath, make_edit};
use crate::store::{Cause, Decoded, EncodingChoice, Remark, decode, encode};
use crate::sync::Client;
use crate::text::{CommonBase, Replacement, Span, diff};
use crate::ttf::ViewPos;
use std::collections::HashSet;
use std::time::Duration;
use str_indices::chars::count;

/// The most that one file may add to a commit.
const MAX_EDIT_BYTES: usize = 12 << 20;

/// About what a replacement takes in a commit, besides its text.
const REPLACEMENT_BYTES: usize = 24;

/// How a program has saved a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Saved {
    InPlace,
    /// In place, but to a file that Cairn has replaced since.
    Late,
    /// As a new file under the same name.
    Anew,
    /// The same, but made from a text that Cairn has replaced since.
    FromEarlierText,
}

fn cost(replacements: &[Replacement]) -> usize {
    replacements.iter().map(|it| it.inserted.len() + REPLACEMENT_BYTES).sum()
}

impl Mirror {
    /// A file that is not plainly Unicode keeps the encoding that it had `before`.
    pub(super) fn decode(&self, bytes: &[u8], before: Option<&Summary>) -> Result<Decoded, Cause> {
        let label = before.and_then(|before| before.format.encoding.as_deref());
        let label = label.filter(|label| label.starts_with("UTF-16") == bytes.contains(&0));
        let charset = label.and_then(|label| label.parse().ok()).or(self.options.charset);
        let decoded = decode(bytes.into(), EncodingChoice::fallback(charset))?;
        let size = decoded.text.len() + SharedFormat::new(&decoded.format, &decoded.text).size();
        if size > MAX_EDIT_BYTES {
            Err(Cause::TooLarge(MAX_EDIT_BYTES as u64))
        } else if self.invite_mark.as_ref().is_some_and(|mark| decoded.text.contains(mark)) {
            Err(Cause::HoldsInvite)
        } else {
            Ok(decoded)
        }
    }

    pub(super) fn read_text(&mut self, path: &RelPath) -> Result<Decoded, Cause> {
        self.disk.read(path).and_then(|(bytes, _)| self.decode(&bytes, None))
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
        let is_in_place = matches!(how, Saved::InPlace | Saved::Late);
        // Two programs that append equal lines to a log at one moment mean two lines.
        let is_append = is_in_place && text.starts_with(baseline.text());
        let may_be_shared = self.apart_until.is_some() || !(is_append || how == Saved::Late);
        let (mut replacements, mut is_exact) =
            if is_in_place && self.editor_texts.has_held(file, text, now) {
                // An editor has saved its buffer, and the bridge has brought those edits already.
                (Vec::new(), baseline.text() == text)
            } else if may_be_shared {
                self.own_changes(client, file, baseline, text)
            } else {
                (diff(baseline.text(), text), true)
            };
        if cost(&replacements) > MAX_EDIT_BYTES {
            let deleted = count(baseline.text()) as u32;
            (replacements, is_exact) =
                (vec![Replacement { at: ViewPos(0), deleted, inserted: text.into() }], true);
        }
        self.spend(cost(&replacements), now);
        let mut next = client.workspace().document(file).map_or(0, |it| it.next_id().0);
        for len in replacements.iter().map(|it| count(&it.inserted) as u32).filter(|&len| len > 0) {
            let spans = self.additions.texts.entry(file).or_default();
            spans.extend(may_be_shared.then_some(Span::new(next, len)));
            next += len;
        }
        let deleted = baseline.edit(client, file, replacements).map_err(Cause::invalid)?;
        self.warn_if_overwritten(client, file, deleted, now);
        if let Some(document) = client.workspace().document(file).filter(|_| !is_exact) {
            *baseline = Baseline::of_text(document, text);
        }
        Ok(())
    }

    /// What turns `baseline` into `text`, without what the document has gained in the same way, as when both
    /// sides have pulled the same commits. Also returns whether that is all of the difference.
    fn own_changes(
        &mut self,
        client: &Client,
        file: NodeId,
        baseline: &mut Baseline,
        text: &str,
    ) -> (Vec<Replacement>, bool) {
        let theirs = client.workspace().text(file);
        let Some(document) =
            client.workspace().document(file).filter(|_| theirs != baseline.text())
        else {
            return (diff(baseline.text(), text), true);
        };
        let common = CommonBase::new(baseline.text(), &theirs, text);
        if common.text != baseline.text() {
            *baseline = Baseline::of_text(document, &common.text);
        }
        if let Some((line, path)) = common.conflict.zip(self.records.path_of(file))
            && self.apart_until.is_some()
        {
            let remark = format!(
                "you and someone else both changed it near line {}; it has both changes, so check it",
                line + 1
            );
            self.notes.tell(path, Remark::Other(remark));
        }
        let theirs: HashSet<_> = diff(baseline.text(), &theirs).into_iter().collect();
        let (shared, own): (Vec<_>, _) =
            diff(baseline.text(), text).into_iter().partition(|it| theirs.contains(it));
        (own, shared.is_empty())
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
}
