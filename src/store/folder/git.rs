//! What Git ignores, by all of its rules, and what it tracks all the same.
//!
//! Only Git's settings and its list of tracked files are read. No Git program is run on the folder,
//! since a repository's settings can name commands.

use crate::store::{Cause, FileError};
use gix_config::Source;
use gix_config::file::{Metadata, includes, init};
use gix_config::path::interpolate;
use gix_config::source::Kind;
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::search::pattern::List;
use gix_ignore::search::{Ignore, pattern_matching_relative_path};
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The rules for the entries of one folder.
#[derive(Clone)]
pub struct IgnoreRules {
    repository: Rc<Repository>,
    /// From the weakest to the strongest, each with how much of `prefix` lies above its folder.
    patterns: Vec<(Rc<List<Ignore>>, usize)>,
    /// The folder's path from the top of the repository, with a final slash unless it is empty.
    prefix: Vec<u8>,
    /// A pattern matches the folder or one around it, so only what is tracked is not ignored.
    excluded: bool,
}

struct Repository {
    /// False outside any repository. There, `.gitignore` files and the user's own list still apply.
    exists: bool,
    case: Case,
    /// In lower case where Git ignores case.
    tracked: BTreeSet<Vec<u8>>,
}

impl IgnoreRules {
    /// For the resolved folder `root`, which need not exist. Also returns whether Git watches it: it
    /// lies in a repository, which does not ignore it as a whole.
    pub fn for_root(root: &Path) -> Result<(Self, bool), FileError> {
        let top = root.ancestors().find(|folder| git_folder(folder).is_some()).unwrap_or(root);
        let mut rules = Self::from_top(top)?;
        let below: Vec<_> = root.ancestors().take_while(|folder| *folder != top).collect();
        for folder in below.into_iter().rev() {
            rules = rules.enter(folder)?;
        }
        let has_tracked = rules.repository.tracks(&rules.prefix, true);
        let is_watched = rules.repository.exists && (!rules.excluded || has_tracked);
        // Whoever names an ignored folder wants what is in it.
        rules.excluded &= has_tracked;
        Ok((rules, is_watched))
    }

    /// The rules for `folder`, which is an entry of this one. A repository within has its own.
    pub fn enter(&self, folder: &Path) -> Result<Self, FileError> {
        if git_folder(folder).is_some() {
            return Self::from_top(folder);
        }
        let mut prefix = self.path_of(folder.file_name().unwrap_or_default());
        let excluded = self.excluded || self.matches(&prefix, true);
        prefix.push(b'/');
        let mut rules = Self { prefix, excluded, ..self.clone() };
        rules.add(&folder.join(".gitignore"), false)?;
        Ok(rules)
    }

    pub fn ignores(&self, name: &OsStr, is_folder: bool) -> bool {
        let path = self.path_of(name);
        (self.excluded || self.matches(&path, is_folder))
            && !self.repository.tracks(&path, is_folder)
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

    fn from_top(top: &Path) -> Result<Self, FileError> {
        let git = git_folder(top);
        // Linked work trees share all but their index and HEAD.
        let linked = git.as_ref().and_then(|git| {
            Some(git.join(gix_discover::path::from_plain_file(&git.join("commondir"))?.ok()?))
        });
        let common = linked.or(git.clone());
        let unreadable = |what: &'static str| {
            move |cause| {
                FileError::at(top)(Cause::Other(format!(
                    "Git's {what} cannot be read, so it is unknown what Git ignores: {cause}"
                )))
            }
        };
        let config =
            read_config(git.as_deref(), common.as_deref()).map_err(unreadable("configuration"))?;
        let folds = config.boolean("core.ignoreCase").ok().flatten() == Some(true);
        let case = if folds { Case::Fold } else { Case::Sensitive };
        let mut repository = Repository { exists: git.is_some(), case, tracked: BTreeSet::new() };
        if let Some(git) = &git {
            repository.read_index(git, &config).map_err(unreadable("index"))?;
        }

        let repository = Rc::new(repository);
        let mut rules =
            Self { repository, patterns: Vec::new(), prefix: Vec::new(), excluded: false };
        let lists = [
            users_list(&config).map(|list| top.join(list)),
            common.map(|it| it.join("info/exclude")),
        ];
        lists.iter().flatten().try_for_each(|list| rules.add(list, true))?;
        rules.add(&top.join(".gitignore"), false)?;
        Ok(rules)
    }

    /// Adds the patterns in `file`, if there is one, as those of this folder.
    fn add(&mut self, file: &Path, follow_link: bool) -> Result<(), FileError> {
        if file.is_file() {
            let list = List::from_file(file, None, follow_link, &mut Vec::new(), Ignore::default());
            let list = list.map_err(FileError::at(file))?;
            self.patterns.extend(list.map(|list| (Rc::new(list), self.prefix.len())));
        }
        Ok(())
    }
}

impl Repository {
    fn read_index(&mut self, git: &Path, config: &gix_config::File) -> Result<(), String> {
        use gix_index::hash::Kind::{Sha1, Sha256};
        let is_sha256 = config.string("extensions.objectFormat").is_some_and(|it| it == "sha256");
        let hash = if is_sha256 { Sha256 } else { Sha1 };
        let index =
            gix_index::File::at_or_default(git.join("index"), hash, false, Default::default());
        let index = index.map_err(|cause| cause.to_string())?;
        self.tracked = index.entries().iter().map(|entry| self.key(entry.path(&index))).collect();
        Ok(())
    }

    fn key(&self, path: &[u8]) -> Vec<u8> {
        if self.case == Case::Fold { path.to_ascii_lowercase() } else { path.into() }
    }

    /// Whether Git tracks the file or submodule at `path`, or anything in the folder there.
    fn tracks(&self, path: &[u8], is_folder: bool) -> bool {
        let path = self.key(path.strip_suffix(b"/").unwrap_or(path));
        let within = [&path[..], b"/"].concat();
        let next = self.tracked.range(within.clone()..).next();
        self.tracked.contains(&path)
            || (is_folder && next.is_some_and(|it| it.starts_with(&within)))
    }
}

/// Where the repository is whose top is `folder`, if it is the top of one.
fn git_folder(folder: &Path) -> Option<PathBuf> {
    let entry = folder.join(".git");
    let git =
        if entry.is_file() { gix_discover::path::from_gitdir_file(&entry).ok()? } else { entry };
    git.join("HEAD").is_file().then_some(git)
}

/// The system's, the user's and the repository's settings, and then those in the environment.
fn read_config(git: Option<&Path>, common: Option<&Path>) -> Result<gix_config::File, String> {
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
    let read = || {
        let options = init::Options { includes, ..Default::default() };
        let mut config = gix_config::File::from_paths_metadata(files, options)?.unwrap_or_default();
        config.append(gix_config::File::from_environment_overrides()?)?;
        Ok(config)
    };
    read().map_err(|cause: Box<dyn std::error::Error>| cause.to_string())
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
