//! Writing a workspace into a folder. Every path is checked before any is written.

use super::git::IgnoreRules;
use super::names::NameRules;
use super::{check_root, is_own_name, own_folder};
use crate::files::{FileTree, MAX_DEPTH, Name, NodeId, Workspace};
use crate::store::write::{Draft, Target, flush_folder};
use crate::store::{
    Cause, Contents, FileError, FileKind, Note, Progress, Remark, Stamp, TextFile, resolve,
    version_control,
};
use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Default)]
pub struct ExportOptions {
    /// Files keep their line ends but not their encodings.
    pub utf8: bool,
    /// A text may replace a session file or a binary file.
    pub any_kind: bool,
}

/// A workspace made ready for a folder. Nothing is written until [`Self::write`].
#[derive(Default)]
pub struct Export {
    /// The folders that are missing, each before those within it.
    folders: Vec<PathBuf>,
    /// The files that are missing or hold other bytes.
    files: Vec<PlannedFile>,
    /// How many files hold the right bytes already.
    pub identical: usize,
    /// How many files [`Self::skip`] has left as they are.
    pub skipped: usize,
    /// What is left out or gets another name, and what may not read back as it is.
    pub notes: Vec<Note>,
}

struct PlannedFile {
    target: Target,
    bytes: Vec<u8>,
    executable: bool,
}

struct Planner<'a> {
    workspace: &'a Workspace,
    options: ExportOptions,
    names: NameRules,
    own_folder: Option<PathBuf>,
    export: Export,
}

impl Export {
    pub fn plan(
        workspace: &Workspace,
        folder: &Path,
        options: ExportOptions,
    ) -> Result<Self, FileError> {
        Self::plan_with(workspace, folder, options, NameRules::HERE)
    }

    pub(super) fn plan_with(
        workspace: &Workspace,
        folder: &Path,
        options: ExportOptions,
        names: NameRules,
    ) -> Result<Self, FileError> {
        let root = resolve(folder).map_err(FileError::at(folder))?;
        check_root(&root).map_err(FileError::at(folder))?;
        let (own_folder, export) = (own_folder(), Self::default());
        let mut planner = Planner { workspace, options, names, own_folder, export };
        let around: Vec<_> = root.ancestors().collect();
        around.into_iter().rev().try_for_each(|folder| planner.need_folder(folder))?;
        // Outside a repository nothing is hidden from review, and nothing says what is tracked.
        let (rules, is_watched) = IgnoreRules::for_root(folder)?;
        planner.add_children(NodeId::ROOT, &root, is_watched.then_some(&rules), 1)?;
        Ok(planner.export)
    }

    /// The existing files, with other contents, that writing would replace.
    pub fn replaces(&self) -> impl Iterator<Item = &Target> {
        self.files.iter().map(|file| &file.target).filter(|target| target.holds_other_bytes())
    }

    /// Leaves the existing files at `paths` as they are.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn skip(&mut self, paths: &[PathBuf]) {
        let paths: HashSet<_> = paths.iter().map(PathBuf::as_path).collect();
        self.skipped +=
            self.files.extract_if(.., |file| paths.contains(file.target.path())).count();
    }

    /// Returns what each file that it wrote now holds. No existing file is replaced until all new
    /// contents are on disk, so a full disk or a name that it cannot hold leaves all as it was.
    pub fn write(&self, progress: &Progress) -> Result<Vec<(PathBuf, Stamp)>, FileError> {
        let mut made = Vec::new();
        let replacements = self.write_what_is_new(&mut made, progress).inspect_err(|_| {
            for path in made.iter().rev() {
                _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
            }
        })?;
        let new = self.files.len() - replacements.len();
        for (done, (path, draft)) in replacements.into_iter().enumerate() {
            draft.commit().map_err(|cause| {
                let (done, all) = (new + done, self.files.len());
                FileError::at(path)(Cause::ExportStopped { cause: cause.into(), done, all })
            })?;
        }
        let paths = self.files.iter().map(|file| file.target.path());
        let paths = paths.chain(self.folders.iter().map(PathBuf::as_path));
        for path in paths.map(|path| (path.parent(), path)).collect::<BTreeMap<_, _>>().values() {
            flush_folder(path).map_err(FileError::at(path))?;
        }
        Ok(self
            .files
            .iter()
            .map(|file| (file.target.path().into(), Stamp::of(&file.bytes)))
            .collect())
    }

    /// Makes the missing folders and files, lists them in `made`, and returns drafts for the rest.
    fn write_what_is_new<'a>(
        &'a self,
        made: &mut Vec<&'a Path>,
        progress: &Progress,
    ) -> Result<Vec<(&'a Path, Draft<'a>)>, FileError> {
        progress.start(self.files.len() as u64);
        for folder in &self.folders {
            fs::create_dir(folder).map_err(FileError::at(folder))?;
            made.push(folder);
        }
        let mut replacements = Vec::new();
        for &PlannedFile { ref target, ref bytes, executable } in &self.files {
            let path = target.path();
            let contents = Contents { executable, ..Contents::new(FileKind::Text, bytes) };
            let draft = Draft::write(target, contents, &Progress::default());
            let draft = draft.map_err(FileError::at(path))?;
            if target.existing().is_some() {
                replacements.push((path, draft));
            } else {
                draft.commit().map_err(FileError::at(path))?;
                made.push(path);
            }
            progress.advance(1);
        }
        for target in self.files.iter().map(|it| &it.target).filter(|it| it.existing().is_some()) {
            target.check_unchanged().map_err(FileError::at(target.path()))?;
        }
        Ok(replacements)
    }
}

impl Planner<'_> {
    fn add_children(
        &mut self,
        folder: NodeId,
        at: &Path,
        rules: Option<&IgnoreRules>,
        depth: usize,
    ) -> Result<(), FileError> {
        let children = self.names.children(&self.workspace.tree, folder);
        let is_named = |name: &Name, mark: &str| name.as_str().eq_ignore_ascii_case(mark);
        let will_have = |mark: &str| {
            children.iter().any(|(_, name)| is_named(name, mark)) || at.join(mark).exists()
        };
        let marks = version_control::marks_of(at, will_have).unwrap_or_default();
        for (id, name) in &children {
            let path = at.join(name.as_str());
            let own_name = self.workspace.tree.node(*id).map_or(name, |node| &node.name);
            let is_folder = self.workspace.document(*id).is_none();
            let left_out = if version_control::is_reserved_name(own_name.as_str())
                || marks.iter().any(|mark| is_named(name, mark))
                || (is_folder && version_control::is_reserved(&path))
            {
                Some(Cause::VersionControl)
            } else if self.own_folder.as_ref() == Some(&path) || is_own_name(name.as_str()) {
                Some(Cause::OwnFolder)
            } else {
                let ignored = rules.is_some_and(|it| it.ignores(name.as_str().as_ref(), is_folder));
                ignored.then_some(Cause::Ignored)
            };
            if let Some(reason) = left_out {
                self.export.notes.push(Note::skipped(&path, reason));
                continue;
            } else if depth > MAX_DEPTH {
                return Err(FileError::at(&path)(Cause::TooDeep(MAX_DEPTH)));
            } else if name != own_name {
                self.export.notes.push(Note::new(&path, Remark::stand_in(own_name)));
            }
            if is_folder {
                self.need_folder(&path)?;
                let rules = IgnoreRules::enter_if_watched(rules, &path)?;
                self.add_children(*id, &path, rules.as_ref(), depth + 1)?;
            } else {
                self.add_file(*id, &path)?;
            }
        }
        Ok(())
    }

    fn need_folder(&mut self, path: &Path) -> Result<(), FileError> {
        let refuse = |cause: Cause| Err(FileError::at(path)(cause));
        match fs::symlink_metadata(path) {
            Ok(found) if found.is_symlink() => return refuse(Cause::LinkedFolder),
            Ok(found) if !found.is_dir() => {
                return refuse(Cause::FileInTheWay);
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                self.export.folders.push(path.into())
            }
            found => _ = found.map_err(FileError::at(path))?,
        }
        Ok(())
    }

    fn add_file(&mut self, file: NodeId, path: &Path) -> Result<(), FileError> {
        let text = TextFile::of(self.workspace, file).converted(self.options.utf8);
        let (bytes, note) = text.encode(path)?;
        let contents @ Contents { executable, .. } = text.contents(&bytes);
        let target = Target::inspect(path.into(), contents, self.options.any_kind);
        match target.map_err(FileError::at(path))? {
            target if target.is_identical() => self.export.identical += 1,
            target => {
                self.export.notes.extend(note);
                self.export.files.push(PlannedFile { target, bytes, executable });
            }
        }
        Ok(())
    }
}

/// Where an export to `root` would put `file`. `None` if that is through a link, in a
/// version-control folder or ignored by Git, since someone else may have chosen its names.
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub fn own_path(tree: &FileTree, file: NodeId, root: &Path) -> Option<PathBuf> {
    let mut path = resolve(root).ok()?;
    let (rules, is_watched) = IgnoreRules::for_root(root).ok()?;
    let mut rules = is_watched.then_some(rules);
    let lineage: Vec<_> = tree.lineage(file).collect();
    for (id, node) in lineage.into_iter().rev() {
        let mut siblings = NameRules::HERE.children(tree, node.parent).into_iter();
        let (_, name) = siblings.find(|(sibling, _)| *sibling == id)?;
        path.push(name.as_str());
        let ignored =
            rules.as_ref().is_some_and(|it| it.ignores(name.as_str().as_ref(), id != file));
        if ignored
            || is_own_name(name.as_str())
            || path.is_symlink()
            || version_control::is_reserved(&path)
        {
            return None;
        }
        rules = IgnoreRules::enter_if_watched(rules.as_ref(), &path).ok()?;
    }
    Some(path)
}
