//! Deciding what to do to the disk, and preparing it. Of the user's entries, only folders change here.

use super::contents::{Reading, Save, is_not_found};
use super::records::{Entry, Privacy, SharedFile, Step, Summary};
use super::{Contact, Existing, Mirror, SETTLE};
use crate::files::NodeId;
use crate::folder::disk::{Exclusion, Kind, MAX_FILE_BYTES, Stat, TRASH};
use crate::folder::{Event, RelPath};
use crate::store::{Cause, Remark, encode};
use crate::sync::Client;
use crate::ttf::ClientId;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// The most steps in one turn, so that the link and the editors are not kept waiting.
const BATCH: usize = 256;
/// One file is written no more often than this, and less often if it is large.
const WRITE_GAP: Duration = Duration::from_millis(15);
const GAP_FOR_EACH_BYTE: Duration = Duration::from_nanos(50);
/// How soon a write that the disk has refused is tried again.
const RETRY: Duration = Duration::from_secs(2);
/// The client that a host's own folder is.
const HOST_FOLDER: ClientId = ClientId(1);

/// The files that may lag behind the workspace.
#[derive(Default)]
pub struct WriteQueue {
    due: BTreeMap<NodeId, Duration>,
    /// Those that cannot be written until something else changes.
    blocked: BTreeSet<NodeId>,
    /// Something has changed that may unblock them.
    has_progress: bool,
}

impl WriteQueue {
    pub fn add(&mut self, file: NodeId) {
        self.blocked.remove(&file);
        self.due.entry(file).or_default();
    }

    pub fn add_at(&mut self, file: NodeId, due: Duration) {
        self.due.insert(file, due);
    }

    pub fn unblock(&mut self, file: NodeId) {
        if self.blocked.contains(&file) {
            self.add(file);
        }
    }

    /// Makes the next plan look at the blocked files, and at all folders.
    pub fn note_progress(&mut self) {
        self.has_progress = true;
    }

    pub fn due(&self) -> Option<Duration> {
        self.due.values().copied().chain(self.has_progress.then_some(Duration::ZERO)).min()
    }
}

/// Why a file gets no step now.
pub enum Wait {
    Blocked,
    /// A shared entry has its name, and is about to move or go.
    NameHeld,
    Until(Duration),
    Failed(Cause),
}

impl<C: Into<Cause>> From<C> for Wait {
    fn from(cause: C) -> Self {
        Self::Failed(cause.into())
    }
}

impl Mirror {
    pub(super) fn unblock_at(&mut self, path: &RelPath) {
        let files = [self.file_at(path), self.layout.file_at(path)];
        files.into_iter().flatten().for_each(|file| self.queue.unblock(file));
        if self.layout.folders.contains_key(path) {
            self.queue.note_progress();
        }
    }

    /// Prepares the next steps. They must be taken before the client changes again.
    pub fn plan(&mut self, client: &mut Client, now: Duration) {
        if self.contact == Contact::CatchingUp {
            return;
        }
        self.update_layout(client);
        if std::mem::take(&mut self.queue.has_progress) {
            self.plan_folders();
            std::mem::take(&mut self.queue.blocked)
                .into_iter()
                .for_each(|file| self.queue.add(file));
        }
        let due = self.queue.due.extract_if(.., |_, due| *due <= now).take(BATCH);
        let mut stuck = None;
        for file in due.map(|(file, _)| file).collect::<Vec<_>>() {
            if let Err(wait) = self.plan_file(client, file, now) {
                if matches!(wait, Wait::NameHeld) && self.records.path_of(file).is_some() {
                    stuck = Some(file);
                }
                self.wait(file, wait, now);
            }
        }
        // Files that have swapped names wait for each other, so one goes, and is then written anew.
        let is_deadlocked =
            !self.records.has_steps() && self.queue.due().is_none_or(|due| due > now);
        if let Some(file) = stuck.filter(|_| is_deadlocked) {
            self.plan_removal(client, file);
        }
        if self.records.has_steps()
            && let Err(cause) = self.disk.flush()
        {
            self.cancel_steps(&cause, now);
        }
    }

    pub(super) fn wait(&mut self, file: NodeId, wait: Wait, now: Duration) {
        let path =
            self.layout.path_of(file).or(self.records.path_of(file)).cloned().unwrap_or_default();
        match wait {
            Wait::Until(due) => return self.queue.add_at(file, due),
            // Either the work folder has gone, or another program has just changed the folder.
            Wait::Failed(cause) if is_not_found(&cause) => {
                self.survey.quiet_at.get_or_insert(now + SETTLE);
                return self.queue.add_at(file, now + SETTLE / 5);
            }
            Wait::Failed(Cause::Io(cause)) => {
                self.notes.remark(
                    &path,
                    format!("it cannot be written, and will be tried again: {cause}"),
                );
                return self.queue.add_at(file, now + RETRY);
            }
            Wait::Failed(cause) => self.notes.remark(&path, format!("not written: {cause}")),
            Wait::Blocked | Wait::NameHeld => {}
        }
        self.queue.blocked.insert(file);
    }

    fn plan_file(&mut self, client: &mut Client, file: NodeId, now: Duration) -> Result<(), Wait> {
        let wanted = self.layout.path_of(file).cloned();
        let Some(path) = self.records.path_of(file).cloned() else {
            return wanted.map_or(Ok(()), |path| self.plan_creation(client, file, &path, now));
        };
        if let Some(last) = self.versions_of(file).next_back() {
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
            self.notes.tell(
                path,
                Remark::Other(format!("it stands in for {name}, a name that it cannot have here")),
            );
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
        self.records
            .add_step(file, Step::Write { draft, path: path.clone(), summary, stat, is_ignored });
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

    /// An error if `node` may not come to lie at `path`. Otherwise, whether it is ignored there.
    fn check_incoming(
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
    fn make_room(&mut self, path: &RelPath, now: Duration) -> Result<(), Wait> {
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
    fn is_held_as(&self, stat: Stat) -> bool {
        self.records
            .entries()
            .values()
            .any(|it| it.as_file().is_some_and(|file| file.stat == Some(stat)))
    }

    fn make_folder(&mut self, folder: &RelPath) -> Result<(), Wait> {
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
    fn plan_folders(&mut self) {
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
