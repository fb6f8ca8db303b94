//! A file system in memory. Between any two of Cairn's calls, it can let another program act, or kill Cairn.

use super::programs::Programs;
use crate::folder::RelPath;
use crate::folder::disk::{Change, DRAFTS, Disk, Exclusion, FileTime, Kind, OwnRules, Stat};
use crate::store::{Cause, NameRules};
use crate::testing::Choose;
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub const ROOT: &str = "/model";
/// The one name that the model's rules ignore.
pub const IGNORED: &str = ".env";

pub fn path(text: &str) -> RelPath {
    RelPath::new(text).unwrap()
}

/// What Cairn unwinds with when the model kills it.
pub struct Killed;

pub struct Inode {
    pub bytes: Vec<u8>,
    pub stat: Stat,
}

#[derive(Default)]
pub struct Files {
    /// Each path's index in `inodes`.
    pub names: BTreeMap<RelPath, usize>,
    pub inodes: Vec<Inode>,
    pub clock: Duration,
    pub hints: Vec<Change>,
}

impl Files {
    fn tick(&mut self) -> FileTime {
        self.clock += Duration::from_nanos(1001);
        FileTime(self.clock)
    }

    pub fn get(&self, path: &RelPath) -> Option<&Inode> {
        self.names.get(path).map(|&inode| &self.inodes[inode])
    }

    fn check_free(&self, path: &RelPath) -> io::Result<()> {
        let parent = path.parent();
        if !parent.is_root() && self.get(&parent).is_none_or(|it| it.stat.kind != Kind::Folder) {
            return Err(ErrorKind::NotFound.into());
        }
        self.get(path).map_or(Ok(()), |_| Err(ErrorKind::AlreadyExists.into()))
    }

    pub fn create(&mut self, path: &RelPath, kind: Kind, bytes: &[u8]) -> io::Result<usize> {
        self.check_free(path)?;
        let (now, inode) = (self.tick(), self.inodes.len());
        let stat = Stat {
            kind,
            // As on ext4, numbers are given out again.
            inode: Some(inode as u64 % 7),
            created: Some(now),
            modified: now,
            changed: now,
            len: bytes.len() as u64,
            executable: Some(false),
            is_write_protected: false,
        };
        self.inodes.push(Inode { bytes: bytes.into(), stat });
        self.names.insert(path.clone(), inode);
        self.hints.push(Change::Entry(path.clone()));
        Ok(inode)
    }

    /// Changes a file through a descriptor, whatever its name is now.
    pub fn change(&mut self, inode: usize, closes: bool, change: impl FnOnce(&mut Inode)) {
        let now = self.tick();
        let file = &mut self.inodes[inode];
        change(file);
        file.stat = Stat { modified: now, changed: now, len: file.bytes.len() as u64, ..file.stat };
        let name = self.names.iter().find(|(_, it)| **it == inode).map(|(path, _)| path.clone());
        self.hints.extend(name.map(if closes { Change::Entry } else { Change::Writing }));
    }

    pub fn rename(&mut self, from: &RelPath, to: &RelPath) -> io::Result<()> {
        self.check_free(to)?;
        let inode = *self.names.get(from).ok_or(ErrorKind::NotFound)?;
        for (old, inode) in
            self.names.extract_if(from.descendants(), |_, _| true).collect::<Vec<_>>()
        {
            let inner = old.as_ref().strip_prefix(from).unwrap();
            self.names.insert(RelPath::new(to.as_ref().join(inner)).unwrap(), inode);
        }
        self.remove(from);
        self.inodes[inode].stat.changed = self.tick();
        self.names.insert(to.clone(), inode);
        self.hints.push(Change::Entry(to.clone()));
        Ok(())
    }

    /// Also removes what is within a folder.
    pub fn remove(&mut self, path: &RelPath) {
        self.names.retain(|it, _| !it.as_ref().starts_with(path));
        self.hints.push(Change::Entry(path.clone()));
    }

    /// The user's entries, which are all but the work folder.
    pub fn visible(&self) -> impl Iterator<Item = (&RelPath, &Inode)> {
        let visible = self.names.iter().filter(|(path, _)| path.names().next() != Some(".cairn"));
        visible.map(|(path, &inode)| (path, &self.inodes[inode]))
    }
}

pub struct Model {
    pub files: Files,
    pub programs: Programs,
    /// Before each of Cairn's calls, a program acts once in this many times.
    pub races: Option<u32>,
    /// How many more calls Cairn makes before it is killed.
    pub calls_left: Option<u32>,
    pub is_full: bool,
    /// How many of Cairn's calls have changed the disk.
    pub writes: u64,
}

#[derive(Clone)]
pub struct ModelDisk {
    model: Arc<Mutex<Model>>,
    work_folder: RelPath,
}

impl ModelDisk {
    pub fn new(programs: Programs) -> Self {
        let (mut files, work_folder) = (Files::default(), path(".cairn"));
        files.create(&work_folder, Kind::Folder, b"").unwrap();
        files.create(&work_folder.join_own(DRAFTS), Kind::Folder, b"").unwrap();
        let model =
            Model { files, programs, races: None, calls_left: None, is_full: false, writes: 0 };
        Self { model: Arc::new(Mutex::new(model)), work_folder }
    }

    pub fn model(&self) -> MutexGuard<'_, Model> {
        self.model.try_lock().expect("the model is in use")
    }

    fn call(&self, writes: bool) -> MappedMutexGuard<'_, Files> {
        let mut model = self.model();
        model.calls_left = model.calls_left.map(|left| left.saturating_sub(1));
        if model.calls_left.take_if(|left| *left == 0).is_some() {
            std::panic::resume_unwind(Box::new(Killed));
        }
        model.writes += u64::from(writes);
        let Model { files, programs, races, .. } = &mut *model;
        if races.is_some_and(|times| programs.rng.one_in(times)) {
            programs.act(files);
        }
        MutexGuard::map(model, |model| &mut model.files)
    }
}

impl Disk for ModelDisk {
    fn root(&self) -> &Path {
        Path::new(ROOT)
    }

    fn work_folder(&self) -> &RelPath {
        &self.work_folder
    }

    fn name_rules(&self) -> NameRules {
        NameRules { windows: true, folds: false }
    }

    fn now(&self) -> FileTime {
        self.call(false).tick()
    }

    fn has_root(&self) -> bool {
        true
    }

    fn has_work_folder(&self) -> bool {
        true
    }

    fn set_session(&mut self, _: String) -> io::Result<()> {
        Ok(())
    }

    fn restore_work_folder(&mut self) -> Result<(), Cause> {
        unreachable!("the model's work folder stays")
    }

    fn list(&mut self, folder: &RelPath) -> io::Result<Vec<(OsString, Stat)>> {
        let files = self.call(false);
        if !folder.is_root() && files.get(folder).is_none_or(|it| it.stat.kind != Kind::Folder) {
            return Err(ErrorKind::NotFound.into());
        }
        let children = files.names.iter().filter(|(path, _)| path.parent() == *folder);
        Ok(children.map(|(path, &inode)| (path.name().into(), files.inodes[inode].stat)).collect())
    }

    fn stat(&mut self, path: &RelPath) -> io::Result<Option<Stat>> {
        Ok(self.call(false).get(path).map(|file| file.stat))
    }

    fn read(&mut self, path: &RelPath) -> Result<(Vec<u8>, Stat), Cause> {
        let files = self.call(false);
        let file = files.get(path).ok_or(io::Error::from(ErrorKind::NotFound))?;
        (file.stat.kind == Kind::File).then(|| (file.bytes.clone(), file.stat)).ok_or(Cause::Folder)
    }

    fn write_draft(
        &mut self,
        draft: &RelPath,
        bytes: &[u8],
        executable: bool,
        _: Option<&RelPath>,
    ) -> io::Result<Stat> {
        let is_full = self.model().is_full;
        let mut files = self.call(true);
        let inode = files.create(
            draft,
            Kind::File,
            &bytes[..if is_full { bytes.len() / 2 } else { bytes.len() }],
        )?;
        files.inodes[inode].stat.executable = Some(executable);
        if is_full { Err(ErrorKind::StorageFull.into()) } else { Ok(files.inodes[inode].stat) }
    }

    fn exchange(&mut self, draft: &RelPath, path: &RelPath) -> Result<(), Cause> {
        let (mut files, spare) = (self.call(true), self.work_folder.join_own("spare"));
        files.rename(path, &spare)?;
        Ok(files.rename(draft, path).and(files.rename(&spare, draft))?)
    }

    fn rename(&mut self, from: &RelPath, to: &RelPath) -> Result<(), Cause> {
        Ok(self.call(true).rename(from, to)?)
    }

    fn make_folder(&mut self, path: &RelPath) -> Result<(), Cause> {
        Ok(self.call(true).create(path, Kind::Folder, b"").map(drop)?)
    }

    fn remove_folder(&mut self, path: &RelPath) -> io::Result<()> {
        let mut files = self.call(true);
        let is_folder = files.get(path).is_some_and(|it| it.stat.kind == Kind::Folder);
        let is_empty = is_folder && files.names.range(path.descendants()).next().is_none();
        is_empty.then(|| files.remove(path)).ok_or(ErrorKind::DirectoryNotEmpty.into())
    }

    fn remove_file(&mut self, path: &RelPath) -> io::Result<()> {
        self.call(true).remove(path);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        drop(self.call(false));
        Ok(())
    }

    fn open_drafts(&mut self) -> HashSet<RelPath> {
        drop(self.call(false));
        let model = self.model();
        let open = model.files.names.iter().filter(|(_, inode)| model.programs.has_open(**inode));
        open.map(|(path, _)| path.clone()).collect()
    }

    fn exclusion(&mut self, path: &RelPath, _: bool, _: &OwnRules) -> Option<Exclusion> {
        if path.names().any(|name| name == ".cairn") {
            return Some(Exclusion::Reserved(Cause::OwnFolder));
        }
        let ignored = Exclusion::Ignored { by_own_rules: true, in_repository: true };
        path.names().any(|name| name == IGNORED).then_some(ignored)
    }

    fn is_tracked(&mut self, _: &RelPath, _: bool, _: &OwnRules) -> bool {
        false
    }

    fn forget_rules(&mut self) {}
}
