//! What Git ignores, by all of its rules, and what it tracks all the same.
//!
//! Only Git's settings and its list of tracked files are read. No Git program is run on the folder,
//! since a repository's settings can name commands. A rule that cannot be read for certain is an error, and
//! is never taken for absent.

use super::git_settings::{GitError, GitFolders, GitSettings, is_out_of_reach, is_plain_file};
use crate::store::{Cause, FileError, resolve, version_control};
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::search::pattern::List;
use gix_ignore::search::{Ignore, pattern_matching_relative_path};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// For some resolved folders, the text to use in place of their `.gitignore` file.
pub type OwnIgnores = BTreeMap<PathBuf, String>;

/// The rules for the entries of one folder.
#[derive(Clone)]
pub struct IgnoreRules {
    repository: Arc<Repository>,
    own: Arc<OwnIgnores>,
    /// From the weakest to the strongest, each with how much of `prefix` lies above its folder.
    patterns: Vec<(Arc<List<Ignore>>, usize)>,
    /// The folder's path from the top of the repository, with a final slash unless it is empty.
    prefix: Vec<u8>,
    /// A pattern matches the folder or one around it, so only what is tracked is not ignored.
    excluded: bool,
}

struct Repository {
    /// `None` outside any repository. There, `.gitignore` files and the user's own list still apply.
    git: Option<PathBuf>,
    case: Case,
    /// Each list that may be the user's own. Every other pattern is stronger than these.
    users_lists: Vec<List<Ignore>>,
    /// As the index spells them. A name in other letters may be another file, even where Git ignores case.
    tracked: BTreeSet<Vec<u8>>,
}

impl IgnoreRules {
    /// For the folder that the user has `named`, which need not exist. Also returns whether Git
    /// watches it: it lies in a repository, which does not ignore it as a whole.
    pub fn for_root(named: &Path) -> Result<(Self, bool), FileError> {
        Self::for_root_with(named, OwnIgnores::new())
    }

    pub fn for_root_with(named: &Path, own: OwnIgnores) -> Result<(Self, bool), FileError> {
        let root = &resolve(named).map_err(FileError::at(named))?;
        let top = top_around(root)?;
        // An `includeIf` may name the repository by a link through which the user reaches it.
        let shell = shell_folder();
        let named = shell.join(named);
        let is_top = |folder: &&Path| resolve(folder).is_ok_and(|folder| folder == top);
        let spellings = named.ancestors().chain(shell.ancestors()).filter(is_top);
        let spellings = spellings.map(|top| top.join(".git")).collect();
        let mut rules = Self::from_top(top, spellings, own.into())?;
        let below: Vec<_> = root.ancestors().take_while(|folder| *folder != top).collect();
        for folder in below.into_iter().rev() {
            rules = rules.enter(folder)?;
        }
        let has_tracked = rules.repository.tracks(&rules.prefix, true);
        let is_watched = rules.git_folder().is_some() && (!rules.excluded || has_tracked);
        // Whoever names an ignored folder wants what is in it.
        rules.excluded &= has_tracked;
        Ok((rules, is_watched))
    }

    /// The rules for `folder`, which is an entry of this one. A repository within has its own,
    /// unless the outer one tracks files in it and so still looks into it.
    pub fn enter(&self, folder: &Path) -> Result<Self, FileError> {
        let mut prefix = self.path_of(folder.file_name().unwrap_or_default());
        let inner = git_folder(folder);
        if inner.is_some() && !self.repository.tracks_within(&prefix) {
            return Self::from_top(folder, Vec::new(), self.own.clone());
        }
        let excluded = self.excluded || self.matches(&prefix, true);
        prefix.push(b'/');
        let mut rules = Self { prefix, excluded, ..self.clone() };
        if let Some(git) = inner {
            rules.add(read_list(&git.join("info/exclude"))?);
        }
        rules.add_gitignore(folder)?;
        Ok(rules)
    }

    /// Like [`Self::enter`], where `outer` is `None` outside any repository.
    pub fn enter_if_watched(
        outer: Option<&Self>,
        folder: &Path,
    ) -> Result<Option<Self>, FileError> {
        match outer {
            Some(rules) => rules.enter(folder).map(Some),
            None => git_folder(folder)
                .map(|_| Self::from_top(folder, Vec::new(), Arc::default()))
                .transpose(),
        }
    }

    /// Where the repository keeps its index, if the folder is in one.
    pub fn git_folder(&self) -> Option<&Path> {
        self.repository.git.as_deref()
    }

    pub fn ignores(&self, name: &OsStr, is_folder: bool) -> bool {
        self.covers(name, is_folder) && !self.tracks(name, is_folder)
    }

    /// Whether a pattern matches the entry or a folder around it, be it tracked or not.
    pub fn covers(&self, name: &OsStr, is_folder: bool) -> bool {
        self.excluded || self.matches(&self.path_of(name), is_folder)
    }

    pub fn tracks(&self, name: &OsStr, is_folder: bool) -> bool {
        self.repository.tracks(&self.path_of(name), is_folder)
    }

    fn path_of(&self, name: &OsStr) -> Vec<u8> {
        [&self.prefix, name.as_encoded_bytes()].concat()
    }

    fn matches(&self, path: &[u8], is_folder: bool) -> bool {
        // Whether the last pattern of `list` that matches `path` ignores it.
        let verdict = |list: &List<Ignore>, path: &[u8]| {
            let name = memchr::memrchr(b'/', path).map(|slash| slash + 1);
            let case = self.repository.case;
            let found =
                pattern_matching_relative_path(list, path.into(), name, Some(is_folder), case);
            found.map(|found| !found.pattern.is_negative())
        };
        let mut strongest_first = self.patterns.iter().rev();
        match strongest_first.find_map(|(list, above)| verdict(list, &path[*above..])) {
            Some(ignores) => ignores,
            None => {
                self.repository.users_lists.iter().any(|list| verdict(list, path) == Some(true))
            }
        }
    }

    /// `spellings` are other paths of the `.git` in `top`.
    fn from_top(
        top: &Path,
        spellings: Vec<PathBuf>,
        own: Arc<OwnIgnores>,
    ) -> Result<Self, FileError> {
        let unreadable = |part| move |cause| FileError::at(top)(Cause::Git { part, cause });
        let git = git_folder(top).map(|git| folders_of(git, spellings)).transpose();
        let git = git.map_err(unreadable("folder"))?;
        let settings = GitSettings::read(git.as_ref()).map_err(unreadable("configuration"))?;
        let mut repository = Repository {
            git: git.as_ref().map(|git| git.own.clone()),
            case: if settings.folds_case { Case::Fold } else { Case::Sensitive },
            users_lists: Vec::new(),
            tracked: BTreeSet::new(),
        };
        for named in &settings.users_lists {
            if let Some(file) = named.as_ref().map(|named| top.join(named)).or_else(usual_list) {
                repository.users_lists.extend(read_list(&file)?);
            }
        }
        if let Some(git) = &git {
            repository.read_index(&git.own, &settings).map_err(unreadable("index"))?;
        }

        let repository = Arc::new(repository);
        let mut rules =
            Self { repository, own, patterns: Vec::new(), prefix: Vec::new(), excluded: false };
        if let Some(git) = &git {
            rules.add(read_list(&git.common.join("info/exclude"))?);
        }
        rules.add_gitignore(top)?;
        Ok(rules)
    }

    fn add_gitignore(&mut self, folder: &Path) -> Result<(), FileError> {
        let file = folder.join(".gitignore");
        let resolved = (!self.own.is_empty()).then(|| resolve(folder).ok()).flatten();
        match resolved.and_then(|folder| self.own.get(&folder).cloned()) {
            Some(text) => self.add(Some(parse_list(text.into(), &file)?)),
            // Git follows no link in the work tree to a list of patterns.
            None if file.is_symlink() => {}
            None => self.add(read_list(&file)?),
        }
        Ok(())
    }

    /// Adds `list`, if there is one, as patterns of this folder.
    fn add(&mut self, list: Option<List<Ignore>>) {
        self.patterns.extend(list.map(|list| (Arc::new(list), self.prefix.len())));
    }
}

/// The patterns in `file`, if there is one.
fn read_list(file: &Path) -> Result<Option<List<Ignore>>, FileError> {
    if !is_plain_file(file).map_err(FileError::at(file))? {
        return Ok(None);
    }
    parse_list(std::fs::read(file).map_err(FileError::at(file))?, file).map(Some)
}

fn parse_list(mut bytes: Vec<u8>, file: &Path) -> Result<List<Ignore>, FileError> {
    // Git adds a final line break too, and so drops a CR at the very end.
    bytes.push(b'\n');
    List::from_bytes(&bytes, file.into(), None, Ignore::default()).map_err(FileError::at(file))
}

impl Repository {
    fn read_index(&mut self, git: &Path, settings: &GitSettings) -> Result<(), GitError> {
        use gix_index::hash::Kind::{Sha1, Sha256};
        let hash = if settings.is_sha256 { Sha256 } else { Sha1 };
        let index =
            gix_index::File::at_or_default(git.join("index"), hash, false, Default::default())?;
        self.tracked = index.entries().iter().map(|entry| entry.path(&index).to_vec()).collect();
        Ok(())
    }

    /// Whether Git tracks the file or submodule at `path`, or anything in the folder there.
    fn tracks(&self, path: &[u8], is_folder: bool) -> bool {
        let path = path.strip_suffix(b"/").unwrap_or(path);
        self.tracked.contains(path) || (is_folder && self.tracks_within(path))
    }

    fn tracks_within(&self, folder: &[u8]) -> bool {
        let within = [folder, b"/"].concat();
        self.tracked.range(within.clone()..).next().is_some_and(|it| it.starts_with(&within))
    }
}

/// The current folder as the user's shell spells it, links included.
fn shell_folder() -> PathBuf {
    let current = std::env::current_dir().unwrap_or_default();
    let spelt = std::env::var_os("PWD").map(PathBuf::from);
    spelt.filter(|spelt| resolve(spelt).is_ok_and(|it| it == current)).unwrap_or(current)
}

/// Where the repository is whose top is `folder`, if it is the top of one.
fn git_folder(folder: &Path) -> Option<PathBuf> {
    let entry = folder.join(".git");
    let git =
        if entry.is_file() { gix_discover::path::from_gitdir_file(&entry).ok()? } else { entry };
    version_control::marks_of(&git, |mark| git.join(mark).exists()).map(|_| git)
}

/// The top of the repository around `root` or, outside any, `root` itself. A `.git` that cannot be looked
/// into, or that names a repository which is not there, is an error: it may have rules of its own.
fn top_around(root: &Path) -> Result<&Path, FileError> {
    for folder in root.ancestors() {
        if git_folder(folder).is_some() {
            return Ok(folder);
        }
        let entry = folder.join(".git");
        let unreadable = |cause| FileError::at(&entry)(Cause::Git { part: "folder", cause });
        if entry.is_file() {
            return Err(unreadable("the repository that this file names is not there".into()));
        }
        if entry.is_dir() {
            is_plain_file(&entry.join("HEAD")).map_err(|cause| unreadable(cause.into()))?;
        }
    }
    Ok(root)
}

/// Linked work trees share all but their index and HEAD.
fn folders_of(own: PathBuf, spellings: Vec<PathBuf>) -> Result<GitFolders, GitError> {
    let common = match gix_discover::path::from_plain_file(&own.join("commondir")) {
        Some(shared) => own.join(shared?),
        None => own.clone(),
    };
    // Without this, a work tree whose repository has moved would seem to have no settings.
    common.metadata()?;
    Ok(GitFolders { own, common, spellings })
}

/// Where the user's list of patterns is, unless a setting names another.
fn usual_list() -> Option<PathBuf> {
    let settings = std::env::var_os("XDG_CONFIG_HOME").filter(|folder| !folder.is_empty());
    let settings =
        settings.map(PathBuf::from).or(std::env::home_dir().map(|home| home.join(".config")));
    Some(settings?.join("git/ignore")).filter(|list| !is_out_of_reach(list))
}
