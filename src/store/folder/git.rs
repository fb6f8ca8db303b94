//! What Git ignores, by all of its rules, and what it tracks all the same.
//!
//! Only Git's settings and its list of tracked files are read. No Git program is run on the folder,
//! since a repository's settings can name commands.

use crate::store::{Cause, FileError, resolve, version_control};
use gix_config::Source;
use gix_config::file::{Metadata, includes, init};
use gix_config::path::interpolate;
use gix_config::source::Kind;
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::search::pattern::List;
use gix_ignore::search::{Ignore, pattern_matching_relative_path};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

type GitError = Box<dyn std::error::Error + Send + Sync>;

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
    /// In lower case where Git ignores case.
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
        let top = root.ancestors().find(|folder| git_folder(folder).is_some()).unwrap_or(root);
        // An `includeIf` may name the repository by the link through which the user reaches it.
        let named = shell_folder().join(named);
        let is_top = |folder: &&Path| resolve(folder).is_ok_and(|folder| folder == top);
        let mut rules = Self::from_top(named.ancestors().find(is_top).unwrap_or(top), own.into())?;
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
            return Self::from_top(folder, self.own.clone());
        }
        let excluded = self.excluded || self.matches(&prefix, true);
        prefix.push(b'/');
        let mut rules = Self { prefix, excluded, ..self.clone() };
        inner.iter().try_for_each(|git| rules.add(&git.join("info/exclude"), true))?;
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
            None => git_folder(folder).map(|_| Self::from_top(folder, Arc::default())).transpose(),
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
        let strongest = self.patterns.iter().rev().find_map(|(list, above)| {
            let (path, case) = (&path[*above..], self.repository.case);
            let name = memchr::memrchr(b'/', path).map(|slash| slash + 1);
            pattern_matching_relative_path(list, path.into(), name, Some(is_folder), case)
        });
        strongest.is_some_and(|found| !found.pattern.is_negative())
    }

    fn from_top(top: &Path, own: Arc<OwnIgnores>) -> Result<Self, FileError> {
        let git = git_folder(top);
        // Linked work trees share all but their index and HEAD.
        let linked = git.as_ref().and_then(|git| {
            Some(git.join(gix_discover::path::from_plain_file(&git.join("commondir"))?.ok()?))
        });
        let common = linked.or(git.clone());
        let unreadable = |part| move |cause| FileError::at(top)(Cause::Git { part, cause });
        let config =
            read_config(git.as_deref(), common.as_deref()).map_err(unreadable("configuration"))?;
        let folds = config.boolean("core.ignoreCase").ok().flatten() == Some(true);
        let case = if folds { Case::Fold } else { Case::Sensitive };
        let mut repository = Repository { git: git.clone(), case, tracked: BTreeSet::new() };
        if let Some(git) = &git {
            repository.read_index(git, &config).map_err(unreadable("index"))?;
        }

        let repository = Arc::new(repository);
        let mut rules =
            Self { repository, own, patterns: Vec::new(), prefix: Vec::new(), excluded: false };
        let lists = [
            users_list(&config).map(|list| top.join(list)),
            common.map(|it| it.join("info/exclude")),
        ];
        lists.iter().flatten().try_for_each(|list| rules.add(list, true))?;
        rules.add_gitignore(top)?;
        Ok(rules)
    }

    fn add_gitignore(&mut self, folder: &Path) -> Result<(), FileError> {
        let file = folder.join(".gitignore");
        let resolved = (!self.own.is_empty()).then(|| resolve(folder).ok()).flatten();
        match resolved.and_then(|folder| self.own.get(&folder).cloned()) {
            Some(text) => self.add_patterns(text.into(), &file),
            None => self.add(&file, false),
        }
    }

    /// Adds the patterns in `file`, if there is one, as those of this folder.
    fn add(&mut self, file: &Path, follow_link: bool) -> Result<(), FileError> {
        if file.is_file() && (follow_link || !file.is_symlink()) {
            self.add_patterns(std::fs::read(file).map_err(FileError::at(file))?, file)?;
        }
        Ok(())
    }

    fn add_patterns(&mut self, mut bytes: Vec<u8>, file: &Path) -> Result<(), FileError> {
        // Git adds a final line break too, and so drops a CR at the very end.
        bytes.push(b'\n');
        let list = List::from_bytes(&bytes, file.into(), None, Ignore::default());
        self.patterns.push((Arc::new(list.map_err(FileError::at(file))?), self.prefix.len()));
        Ok(())
    }
}

impl Repository {
    fn read_index(&mut self, git: &Path, config: &gix_config::File) -> Result<(), GitError> {
        use gix_index::hash::Kind::{Sha1, Sha256};
        let is_sha256 = config.string("extensions.objectFormat").is_some_and(|it| it == "sha256");
        let hash = if is_sha256 { Sha256 } else { Sha1 };
        let index =
            gix_index::File::at_or_default(git.join("index"), hash, false, Default::default())?;
        self.tracked = index.entries().iter().map(|entry| self.key(entry.path(&index))).collect();
        Ok(())
    }

    fn key(&self, path: &[u8]) -> Vec<u8> {
        if self.case == Case::Fold { path.to_ascii_lowercase() } else { path.into() }
    }

    /// Whether Git tracks the file or submodule at `path`, or anything in the folder there.
    fn tracks(&self, path: &[u8], is_folder: bool) -> bool {
        let path = path.strip_suffix(b"/").unwrap_or(path);
        self.tracked.contains(&self.key(path)) || (is_folder && self.tracks_within(path))
    }

    fn tracks_within(&self, folder: &[u8]) -> bool {
        let within = [&self.key(folder)[..], b"/"].concat();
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

/// The system's, the user's and the repository's settings, and then those in the environment.
fn read_config(git: Option<&Path>, common: Option<&Path>) -> Result<gix_config::File, GitError> {
    let kinds = [Kind::GitInstallation, Kind::System, Kind::Global];
    let shared = kinds.into_iter().flat_map(Kind::sources);
    let shared =
        shared.map(|&source| (source, source.storage_location(&mut |name| std::env::var_os(name))));
    let own = [
        (Source::Local, common.map(|common| common.join("config"))),
        (Source::Worktree, git.map(|git| git.join("config.worktree"))),
    ];
    let files = shared.chain(own).filter_map(|(source, path)| {
        Some(Metadata::from(source).at(path.filter(|path| path.is_file())?))
    });

    let head =
        git.and_then(|git| std::fs::read_to_string(git.join("HEAD")).ok()).unwrap_or_default();
    let branch_name = head.trim().strip_prefix("ref: ").and_then(|name| name.try_into().ok());
    let home = std::env::home_dir();
    let paths = interpolate::Context { home_dir: home.as_deref(), ..Default::default() };
    let includes = includes::Options::follow(
        paths,
        includes::conditional::Context { git_dir: git, branch_name },
    );
    let options = init::Options { includes, ..Default::default() };
    let mut config = gix_config::File::from_paths_metadata(files, options)?.unwrap_or_default();
    config.append(gix_config::File::from_environment_overrides()?)?;
    Ok(config)
}

/// The file of patterns that the user has for every repository.
fn users_list(config: &gix_config::File) -> Option<PathBuf> {
    let home = std::env::home_dir();
    if let Some(named) = config.path("core.excludesFile") {
        let paths = interpolate::Context { home_dir: home.as_deref(), ..Default::default() };
        return named.interpolate(paths).ok();
    }
    let settings = std::env::var_os("XDG_CONFIG_HOME").filter(|folder| !folder.is_empty());
    Some(settings.map(PathBuf::from).or(home.map(|home| home.join(".config")))?.join("git/ignore"))
}
