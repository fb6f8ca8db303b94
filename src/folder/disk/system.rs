//! The real file system. Every path is opened name by name from the root, so no link is followed even if
//! it appears in between.

use super::boundary::Boundary;
use super::platform::{self, file_time};
use super::{
    DRAFTS, Disk, Exclusion, FileTime, MAX_FILE_BYTES, OwnRules, Root, Stat, Watcher, WorkFolder,
};
use crate::folder::RelPath;
use crate::store::{self, Cause, NameRules, Progress, copy_rights, read_all, set_executable};
use cap_fs_ext::{DirExt, FollowSymlinks, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, File, Metadata, OpenOptions};
use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::SystemTime;

/// Beyond this many files and folders, flushing the whole file system is quicker.
const MOST_FLUSHED_ALONE: usize = 32;

pub struct SystemDisk {
    root: Root,
    dir: Dir,
    work: WorkFolder,
    work_folder: RelPath,
    boundary: Boundary,
    watcher: Watcher,
    names: NameRules,
    has_executable_bit: bool,
    /// The drafts that were written, and the folders whose entries changed, since the last flush.
    unflushed: BTreeSet<RelPath>,
}

impl SystemDisk {
    pub fn new(root: Root, work: WorkFolder, watcher: Watcher) -> io::Result<Self> {
        watcher.watch(&root.folder);
        let dir = Dir::open_ambient_dir(&root.folder, cap_std::ambient_authority())?;
        Ok(Self {
            work_folder: root.work_folder(),
            boundary: Boundary::new(&root, &dir),
            dir,
            names: NameRules {
                folds: NameRules::HERE.folds || work.folds_case(),
                ..NameRules::HERE
            },
            has_executable_bit: work.has_executable_bit(),
            unflushed: BTreeSet::new(),
            root,
            work,
            watcher,
        })
    }

    fn open_folder(&self, folder: &RelPath) -> io::Result<Dir> {
        folder.names().try_fold(self.dir.try_clone()?, |dir, name| dir.open_dir_nofollow(name))
    }

    fn open_file(&self, path: &RelPath, options: &mut OpenOptions) -> io::Result<File> {
        // Opening a pipe would otherwise wait for its other end.
        let options = options.follow(FollowSymlinks::No).nonblock(true);
        self.open_folder(&path.parent())?.open_with(path.name(), options)
    }

    fn stat_of(&self, found: &Metadata) -> Stat {
        let stat = platform::stat_of(found);
        Stat { executable: stat.executable.filter(|_| self.has_executable_bit), ..stat }
    }

    /// Opens the folder of `path`, whose entry is about to change.
    fn open_to_change(&mut self, path: &RelPath) -> io::Result<Dir> {
        self.unflushed.insert(path.parent());
        self.open_folder(&path.parent())
    }
}

/// Whether an error says that a path leads nowhere, as it does through a file or a link.
fn is_absent(cause: &io::Error) -> bool {
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::ELOOP) {
        return true;
    }
    matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

impl Disk for SystemDisk {
    fn root(&self) -> &Path {
        &self.root.folder
    }

    fn work_folder(&self) -> &RelPath {
        &self.work_folder
    }

    fn name_rules(&self) -> NameRules {
        self.names
    }

    fn now(&self) -> FileTime {
        file_time(SystemTime::now())
    }

    fn has_root(&self) -> bool {
        self.boundary.has_root()
    }

    fn has_work_folder(&self) -> bool {
        self.work.exists()
    }

    fn set_session(&mut self, session: String) -> io::Result<()> {
        self.work.set_session(session)
    }

    fn restore_work_folder(&mut self) -> Result<(), Cause> {
        self.work.restore()
    }

    fn list(&mut self, folder: &RelPath) -> io::Result<Vec<(OsString, Stat)>> {
        let dir = self.open_folder(folder)?;
        self.watcher.watch(&self.root.folder.join(folder));
        if let Some(only) = self.root.only.clone().filter(|_| folder.is_root()) {
            let found = self.stat(&folder.join(&only))?;
            return Ok(found.map(|stat| (only.as_str().into(), stat)).into_iter().collect());
        }
        let mut entries = Vec::new();
        for entry in dir.entries()? {
            let entry = entry?;
            match entry.metadata() {
                Err(cause) if is_absent(&cause) => {}
                found => entries.push((entry.file_name(), self.stat_of(&found?))),
            }
        }
        Ok(entries)
    }

    fn stat(&mut self, path: &RelPath) -> io::Result<Option<Stat>> {
        match self.open_folder(&path.parent()).and_then(|dir| dir.symlink_metadata(path.name())) {
            Err(cause) if is_absent(&cause) => Ok(None),
            found => Ok(Some(self.stat_of(&found?))),
        }
    }

    fn read(&mut self, path: &RelPath) -> Result<(Vec<u8>, Stat), Cause> {
        let file = self.open_file(path, OpenOptions::new().read(true))?;
        let found = file.metadata()?;
        if !found.is_file() {
            return Err(Cause::LinkOrDevice);
        } else if found.len() > MAX_FILE_BYTES {
            return Err(Cause::TooLarge(MAX_FILE_BYTES));
        }
        let bytes = read_all(file, MAX_FILE_BYTES, &Progress::default())?;
        // The side files of a database can pass for text when they are this short.
        if bytes.len() < 1024 && store::is_beside_database(&self.root.folder.join(path)) {
            return Err(Cause::PartOfStore);
        }
        Ok((bytes, self.stat_of(&found)))
    }

    fn write_draft(
        &mut self,
        draft: &RelPath,
        bytes: &[u8],
        executable: bool,
        like: Option<&RelPath>,
    ) -> io::Result<Stat> {
        let old =
            like.map(|like| self.open_file(like, OpenOptions::new().read(true))).transpose()?;
        let mut file =
            self.open_file(draft, OpenOptions::new().write(true).create_new(true))?.into_std();
        file.write_all(bytes)?;
        if let Some((like, old)) = like.zip(old) {
            let old = old.into_std().metadata()?;
            if copy_rights(&file, &self.root.folder.join(like), &old).is_err() {
                file.set_permissions(old.permissions())?;
            }
        }
        if self.has_executable_bit {
            set_executable(&file, executable)?;
        }
        match cfg!(unix) {
            true => self.unflushed.extend([draft.clone(), draft.parent()]),
            false => file.sync_all()?,
        }
        Ok(self.stat_of(&Metadata::from_file(&file)?))
    }

    fn exchange(&mut self, draft: &RelPath, path: &RelPath) -> Result<(), Cause> {
        let (drafts, folder) = (self.open_to_change(draft)?, self.open_to_change(path)?);
        Ok(platform::exchange((&drafts, draft.name()), (&folder, path.name()))?)
    }

    fn rename(&mut self, from: &RelPath, to: &RelPath) -> Result<(), Cause> {
        self.boundary.check_new(to)?;
        let (old, new) = (self.open_to_change(from)?, self.open_to_change(to)?);
        Ok(platform::rename((&old, from.name()), (&new, to.name()))?)
    }

    fn make_folder(&mut self, path: &RelPath) -> Result<(), Cause> {
        self.boundary.check_new(path)?;
        Ok(self.open_to_change(path)?.create_dir(path.name())?)
    }

    fn remove_folder(&mut self, path: &RelPath) -> io::Result<()> {
        self.open_to_change(path)?.remove_dir(path.name())
    }

    fn remove_file(&mut self, path: &RelPath) -> io::Result<()> {
        self.open_folder(&path.parent())?.remove_file(path.name())
    }

    fn flush(&mut self) -> io::Result<()> {
        let paths = std::mem::take(&mut self.unflushed);
        let is_many = paths.len() > MOST_FLUSHED_ALONE;
        if !cfg!(unix) || (is_many && platform::flush_file_system(&self.work.lock)?) {
            return Ok(());
        }
        for path in paths {
            let opened = self.dir.open(Path::new(".").join(path));
            match opened.map(|file| file.sync_all()) {
                // Some file systems cannot flush a folder, and what has gone since needs no flush.
                Ok(Err(cause))
                    if !matches!(
                        cause.kind(),
                        ErrorKind::InvalidInput | ErrorKind::Unsupported
                    ) =>
                {
                    return Err(cause);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn open_drafts(&mut self) -> HashSet<RelPath> {
        let open = platform::open_for_writing(&self.work.path.join(DRAFTS));
        open.iter()
            .filter_map(|it| RelPath::new(it.strip_prefix(&self.root.folder).ok()?))
            .collect()
    }

    fn exclusion(&mut self, path: &RelPath, is_folder: bool, own: &OwnRules) -> Option<Exclusion> {
        let had_git = self.boundary.git_folder().is_some();
        let exclusion = self.boundary.check(path, is_folder, own).err();
        if !had_git && let Some(git) = self.boundary.git_folder() {
            self.watcher.watch_git(git.into());
        }
        exclusion
    }

    fn is_tracked(&mut self, path: &RelPath, is_folder: bool, own: &OwnRules) -> bool {
        self.boundary.is_tracked(path, is_folder, own)
    }

    fn forget_rules(&mut self) {
        self.boundary.forget_rules();
    }
}
