//! What may not cross between a live folder and the shared tree, in either direction.

use super::platform::{self, device_of};
use super::{Exclusion, OwnRules, Root};
use crate::files::MAX_DEPTH;
use crate::folder::RelPath;
use crate::store::{self, Cause, FileError, IgnoreRules, is_own_name, version_control};
use cap_std::fs::Dir;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Boundary {
    root: Root,
    /// The inode of the folder that was at the root's path at the start.
    inode: Option<u64>,
    own_folder: Option<PathBuf>,
    device: Option<u64>,
    folders: HashMap<RelPath, Arc<Rules>>,
}

/// The ignore rules for the entries of one folder.
struct Rules {
    on_disk: IgnoreRules,
    /// The rules without others' edits to `.gitignore` files, if there are any such edits.
    own: Option<IgnoreRules>,
}

impl Boundary {
    /// `opened` is the root, as the disk holds it open.
    pub fn new(root: &Root, opened: &Dir) -> Self {
        Self {
            root: root.clone(),
            inode: inode_of(opened),
            own_folder: store::own_folder(),
            device: device_of(&root.folder),
            folders: HashMap::new(),
        }
    }

    /// Whether the root's path still leads to the folder that it led to at the start.
    pub fn has_root(&self) -> bool {
        let named = Dir::open_ambient_dir(&self.root.folder, cap_std::ambient_authority());
        named.is_ok_and(|named| inode_of(&named) == self.inode)
    }

    pub fn forget_rules(&mut self) {
        self.folders.clear();
    }

    /// Where the repository around the root keeps its index, if there is one.
    pub fn git_folder(&self) -> Option<&Path> {
        self.folders.get(&RelPath::root())?.on_disk.git_folder()
    }

    pub fn check(
        &mut self,
        path: &RelPath,
        is_folder: bool,
        own: &OwnRules,
    ) -> Result<(), Exclusion> {
        if let Some(only) = &self.root.only {
            let is_it = !is_folder && path.as_ref() == Path::new(only.as_str());
            return is_it.then_some(()).ok_or(Exclusion::Reserved(Cause::NotTheSharedFile));
        }
        let rules = self.rules_in(&path.parent(), own)?;
        check_name(path.name())?;
        let ignores = |rules: &IgnoreRules| rules.ignores(path.name().as_ref(), is_folder);
        let by_disk = ignores(&rules.on_disk);
        let by_own_rules = rules.own.as_ref().map_or(by_disk, ignores);
        if by_disk || by_own_rules {
            let in_repository = rules.on_disk.git_folder().is_some();
            return Err(Exclusion::Ignored { by_own_rules, in_repository });
        }
        if is_folder { self.rules_in(path, own).map(drop) } else { Ok(()) }
    }

    /// Whether Git tracks `path`, and not just since someone else has taken out the rule that ignored it.
    pub fn is_tracked(&mut self, path: &RelPath, is_folder: bool, own: &OwnRules) -> bool {
        let Ok(rules) = self.rules_in(&path.parent(), own) else { return false };
        let covers = |rules: &IgnoreRules| rules.covers(path.name().as_ref(), is_folder);
        let is_uncovered = rules.own.as_ref().is_some_and(covers) && !covers(&rules.on_disk);
        rules.on_disk.tracks(path.name().as_ref(), is_folder) && !is_uncovered
    }

    fn rules_in(&mut self, folder: &RelPath, own: &OwnRules) -> Result<Arc<Rules>, Exclusion> {
        if let Some(known) = self.folders.get(folder) {
            return Ok(known.clone());
        }
        let (path, unreadable) = (self.root.folder.join(folder), |error: FileError| {
            Exclusion::Refused(Cause::invalid(error))
        });
        let rules = if folder.is_root() {
            self.root_rules(own).map_err(unreadable)?
        } else {
            let outer = self.rules_in(&folder.parent(), own)?;
            check_name(folder.name())?;
            self.check_folder(folder, &path).map_err(Exclusion::Refused)?;
            let own = outer.own.as_ref().map(|rules| rules.enter(&path)).transpose();
            let on_disk = outer.on_disk.enter(&path).map_err(unreadable)?;
            Rules { on_disk, own: own.map_err(unreadable)? }
        };
        // Files are read through the open root, and rules by their paths. If the root has moved, those paths
        // lead to no rules at all, or to another folder's.
        if !self.has_root() {
            return Err(Exclusion::Refused(Cause::RootMoved));
        }
        Ok(self.folders.entry(folder.clone()).or_insert(rules.into()).clone())
    }

    fn root_rules(&self, own: &OwnRules) -> Result<Rules, FileError> {
        let root = &self.root.folder;
        let texts = own.iter().map(|(folder, text)| (root.join(folder), text.clone()));
        let own = (!own.is_empty()).then(|| IgnoreRules::for_root_with(root, texts.collect()));
        Ok(Rules { on_disk: IgnoreRules::for_root(root)?.0, own: own.transpose()?.map(|it| it.0) })
    }

    fn check_folder(&self, folder: &RelPath, path: &Path) -> Result<(), Cause> {
        Err(match () {
            _ if folder.names().count() >= MAX_DEPTH => Cause::TooDeep(MAX_DEPTH),
            _ if path.is_symlink() => Cause::LinkedFolder,
            _ if version_control::is_reserved(path) => Cause::VersionControl,
            _ if self.own_folder.as_deref() == Some(path) => Cause::OwnFolder,
            _ if (Root { folder: path.into(), only: None }).is_live() => Cause::AlreadyLive,
            // A draft could not be renamed into it.
            _ if device_of(path).is_some_and(|it| Some(it) != self.device) => {
                Cause::OtherFileSystem
            }
            _ => return Ok(()),
        })
    }

    /// An error if a new entry at `path` would make its folder a repository, or be taken for part of one
    /// of Cairn's databases. Other new entries can bring that about, so it is asked at the last moment.
    pub fn check_new(&self, path: &RelPath) -> Result<(), Cause> {
        let folder = self.root.folder.join(path.parent());
        let name = version_control::as_any_system_reads(path.name());
        let will_have = |mark: &str| mark.eq_ignore_ascii_case(&name) || folder.join(mark).exists();
        if version_control::marks_of(&folder, will_have).is_some() {
            return Err(Cause::VersionControl);
        }
        let is_in_the_way = store::is_beside_database(&self.root.folder.join(path));
        if is_in_the_way { Err(Cause::StoreInTheWay) } else { Ok(()) }
    }
}

fn inode_of(folder: &Dir) -> Option<u64> {
    platform::stat_of(&folder.dir_metadata().ok()?).inode
}

fn check_name(name: &str) -> Result<(), Exclusion> {
    match () {
        _ if version_control::is_reserved_name(name) => {
            Err(Exclusion::Reserved(Cause::VersionControl))
        }
        _ if is_own_name(name) => Err(Exclusion::Reserved(Cause::OwnFolder)),
        _ => Ok(()),
    }
}
