//! Deciding what to do to the disk, and preparing it. Folders are made and removed here, and a file in the
//! way is kept aside. Every other change to the user's files is a `Step`.

use super::contents::{Reading, Save};
use super::queue::Wait;
use super::records::{Entry, Privacy, SharedFile, Step, Summary};
use super::{Contact, Existing, Mirror};
use crate::files::NodeId;
use crate::folder::disk::{Kind, MAX_FILE_BYTES, TRASH};
use crate::folder::{Event, RelPath};
use crate::store::{Cause, Remark, encode};
use crate::sync::Client;
use std::time::Duration;

/// The most steps in one turn, so that the link and the editors are not kept waiting.
const BATCH: usize = 256;
/// One file is written no more often than this, and less often if it is large.
const WRITE_GAP: Duration = Duration::from_millis(15);
const GAP_FOR_EACH_BYTE: Duration = Duration::from_nanos(50);

impl Mirror {
    /// Prepares the next steps. They must be taken before the client changes again.
    pub fn plan(&mut self, client: &mut Client, now: Duration) {
        if self.contact == Contact::CatchingUp {
            return;
        }
        self.update_layout(client);
        if self.queue.take_progress() {
            self.plan_folders();
        }
        let mut stuck = None;
        for file in self.queue.take_due(now, BATCH) {
            if let Err(wait) = self.plan_file(client, file, now) {
                if matches!(wait, Wait::NameHeld) && self.records.path_of(file).is_some() {
                    stuck = Some(file);
                }
                self.wait(file, wait, now);
            }
        }
        // Files that have swapped names wait for each other, so one goes, and is then written anew.
        let is_deadlocked = !self.records.has_steps() && self.queue.is_idle(now);
        match stuck {
            Some(file) if is_deadlocked => self.plan_removal(client, file),
            // A step that is only a write frees no name, so nothing else would try the file again.
            Some(file) => self.queue.add_at(file, now + WRITE_GAP),
            None => {}
        }
        if self.records.has_steps()
            && let Err(cause) = self.disk.flush()
        {
            self.cancel_steps(&cause, now);
        }
    }

    fn plan_file(&mut self, client: &mut Client, file: NodeId, now: Duration) -> Result<(), Wait> {
        let wanted = self.layout.path_of(file).cloned();
        let Some(path) = self.records.path_of(file).cloned() else {
            return wanted.map_or(Ok(()), |path| self.plan_creation(client, file, &path, now));
        };
        if let Some(last) =
            self.versions_of(file).next_back().filter(|_| now >= self.queue.hurried_until)
        {
            let due = last.since + WRITE_GAP + GAP_FOR_EACH_BYTE * last.summary.len as u32;
            (due <= now).then_some(()).ok_or(Wait::Until(due))?;
        }
        match (self.read_file(client, &path, now), wanted) {
            (Reading::Forgotten, _) => {}
            (Reading::Missing | Reading::LeftAlone, None) => self.forget(&path),
            (Reading::Postponed | Reading::Missing | Reading::LeftAlone, _) => {
                return Err(Wait::Blocked);
            }
            (Reading::InStep, None) if self.options.only.is_some() => {
                let remark = "someone removed it, but it is the shared file, so it is shared again";
                self.notes.tell(&path, Remark::Other(remark.into()));
                self.forget(&path);
                self.look_now(path, now);
            }
            (Reading::InStep, None) => self.plan_removal(client, file),
            (Reading::InStep, Some(to)) if to == path => {
                self.plan_write(client, file, &path, false)?
            }
            (Reading::InStep, Some(to)) => self.plan_move(client, file, &path, to, now)?,
        }
        Ok(())
    }

    fn plan_creation(
        &mut self,
        client: &Client,
        file: NodeId,
        path: &RelPath,
        now: Duration,
    ) -> Result<(), Wait> {
        let is_ignored = self.check_incoming(file, path, false)?;
        let existing = matches!(
            self.records.get(path),
            Some(Entry::Private(Privacy::Existing, Kind::File, _))
        );
        if existing && !self.survey.missing.contains(path) {
            let save = self.read_save(path).ok();
            if save.is_some_and(|save| self.adopt(client, file, path, &save, now)) {
                return Ok(());
            } else if self.options.existing != Existing::Replace {
                self.notes.once(path, Event::Differs(path.clone()));
                return Err(Wait::Blocked);
            }
            self.keep_aside(path, path, "it differed from the shared file")?;
            self.records.remove(path);
        }
        self.make_room(path, now)?;
        if !self.is_first_sync {
            self.keep_own_rules(path, String::new);
        }
        self.plan_write(client, file, path, is_ignored)?;
        let name = client.workspace().tree.node(file).map(|node| &node.name);
        if let Some(name) = name.filter(|name| name.as_str() != path.name()) {
            self.notes.tell(path, Remark::stand_in(name));
        }
        Ok(())
    }

    fn plan_move(
        &mut self,
        client: &Client,
        file: NodeId,
        from: &RelPath,
        to: RelPath,
        now: Duration,
    ) -> Result<(), Wait> {
        if !matches!(self.check_incoming(file, &to, false), Ok(false)) {
            self.plan_removal(client, file);
            return Ok(());
        }
        if let Err(wait) = self.make_room(&to, now) {
            // Its text is kept in step under the old name meanwhile.
            self.plan_write(client, file, from, false)?;
            return Err(wait);
        }
        self.keep_rules_of(client, file, from);
        self.keep_own_rules(&to, String::new);
        self.records.add_step(file, Step::Move(to));
        Ok(())
    }

    fn plan_removal(&mut self, client: &Client, file: NodeId) {
        if let Some(path) = self.records.path_of(file).cloned() {
            self.keep_rules_of(client, file, &path);
            let to = self.place_in(TRASH, &path);
            self.records.add_step(file, Step::Remove(to));
        }
    }

    /// Writes the draft for a file that is new here or behind. `is_ignored` is for a new one.
    fn plan_write(
        &mut self,
        client: &Client,
        file: NodeId,
        path: &RelPath,
        is_ignored: bool,
    ) -> Result<(), Wait> {
        let (workspace, old) = (client.workspace(), self.records.file(path).cloned());
        if old.is_some() && !self.records.baselines().contains_key(&file) {
            return Ok(());
        }
        let (bytes, summary) = render(client, file)?;
        if let Some(old) = &old {
            let has_mode = old.stat.is_some_and(|stat| stat.executable.is_some());
            if old.summary.digest == summary.digest
                && (old.summary.executable == summary.executable || !has_mode)
            {
                self.records.take_baseline(file);
                return Ok(());
            } else if old.stat.is_some_and(|stat| stat.is_write_protected) {
                return Err(Cause::WriteProtected.into());
            }
            self.keep_rules_of(client, file, path);
        }
        let (draft, like) = (self.new_number(), old.as_ref().map(|_| path));
        let at = self.draft_path(draft);
        let written = self.disk.write_draft(&at, &bytes, workspace.is_executable(file), like);
        let stat = written.inspect_err(|_| _ = self.disk.remove_file(&at))?;
        let is_ignored = old.map_or(is_ignored, |old| old.is_ignored);
        let written =
            SharedFile { node: file, summary, stat: Some(stat), is_stat_exact: false, is_ignored };
        self.records
            .add_step(file, Step::Write { draft, path: path.clone(), written: written.into() });
        Ok(())
    }

    fn keep_rules_of(&mut self, client: &Client, file: NodeId, path: &RelPath) {
        let on_disk = self.records.baselines().get(&file).filter(|_| path.is_gitignore());
        let on_disk = on_disk.map(|baseline| baseline.text().to_owned());
        self.keep_own_rules(path, || on_disk.unwrap_or_else(|| client.workspace().text(file)));
    }

    /// Takes the file at `path` as that of `file`, if it holds the very bytes that would be written.
    pub(super) fn adopt(
        &mut self,
        client: &Client,
        file: NodeId,
        path: &RelPath,
        save: &Save,
        now: Duration,
    ) -> bool {
        let Some((_, shared)) =
            render(client, file).ok().filter(|(_, it)| it.digest == save.digest)
        else {
            return false;
        };
        let summary = Summary { executable: save.is_executable(&shared), ..shared.clone() };
        let adopted =
            SharedFile { node: file, summary, stat: None, is_stat_exact: false, is_ignored: false };
        self.record_read(path, adopted, save, now);
        self.notes.clear(path);
        if save.differs_from(&shared) {
            self.before_edit(client, file);
        }
        true
    }
}

/// The bytes that `file` should have on disk.
pub fn render(client: &Client, file: NodeId) -> Result<(Vec<u8>, Summary), Cause> {
    let workspace = client.workspace();
    let format = workspace.format(file);
    let bytes = encode(&workspace.text(file), &format)?.bytes;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Cause::TooLarge(MAX_FILE_BYTES));
    }
    let summary = Summary::new(&bytes, workspace.is_executable(file), &format);
    Ok((bytes, summary))
}
