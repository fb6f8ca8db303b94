//! The few of Git's settings that decide what it ignores, with every include followed as Git follows it.
//!
//! Whether a condition holds can depend on what Cairn cannot know, such as the link through which its user
//! reaches the repository. What such an include sets is then added to the other settings, and replaces none.

use gix_config::file::SectionRef;
use gix_config::path::interpolate;
use gix_config::source::Kind;
use gix_config::{Boolean, Source};
use gix_ignore::glob::wildmatch;
use gix_ignore::glob::wildmatch::Mode;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// Git follows includes this deep, and takes any deeper one for a cycle.
const MAX_DEPTH: u32 = 10;
/// What `HEAD` holds in a repository that keeps its references in tables.
const UNKNOWN_BRANCH: &str = ".invalid";

pub type GitError = Box<dyn std::error::Error + Send + Sync>;

/// Where a repository keeps its own files.
pub struct GitFolders {
    /// The folder with this work tree's index and `HEAD`.
    pub own: PathBuf,
    /// The folder that linked work trees share.
    pub common: PathBuf,
    /// Other paths of `own`, through links that its user is known to take.
    pub spellings: Vec<PathBuf>,
}

#[derive(Default)]
pub struct GitSettings {
    /// Each file that may be the user's list of patterns. `None` stands for the usual place.
    pub users_lists: Vec<Option<PathBuf>>,
    pub folds_case: bool,
    pub is_sha256: bool,
    has_worktree_config: bool,
    remote_urls: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Applies {
    No,
    Perhaps,
    Yes,
}

impl From<bool> for Applies {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

/// The file whose settings are being read.
#[derive(Clone, Copy)]
struct Origin<'a> {
    /// `None` for the environment.
    path: Option<&'a Path>,
    depth: u32,
    applies: Applies,
}

struct Reader<'a> {
    git: Option<&'a GitFolders>,
    /// The remotes of the whole configuration, as an earlier reading found them.
    remote_urls: Vec<Vec<u8>>,
    /// Whether any include depends on those.
    needs_remotes: bool,
    settings: GitSettings,
}

impl GitSettings {
    /// The system's, the user's and the repository's settings, and then those in the environment.
    pub fn read(git: Option<&GitFolders>) -> Result<Self, GitError> {
        let first = Reader::read_all(git, Vec::new())?;
        if !first.needs_remotes {
            return Ok(first.settings);
        }
        // A condition on a remote also sees those that a later file names.
        Ok(Reader::read_all(git, first.settings.remote_urls)?.settings)
    }
}

impl<'a> Reader<'a> {
    fn read_all(git: Option<&'a GitFolders>, remote_urls: Vec<Vec<u8>>) -> Result<Self, GitError> {
        let settings = GitSettings { users_lists: vec![None], ..GitSettings::default() };
        let mut reader = Self { git, remote_urls, needs_remotes: false, settings };
        for kind in [Kind::GitInstallation, Kind::System, Kind::Global] {
            for source in kind.sources() {
                let path = source.storage_location(&mut |name| std::env::var_os(name));
                if let Some(path) = path.filter(|path| !is_out_of_reach(path)) {
                    reader.read_file(&path, 0, Applies::Yes)?;
                }
            }
        }
        if let Some(git) = git {
            reader.read_file(&git.common.join("config"), 0, Applies::Yes)?;
            if reader.settings.has_worktree_config {
                reader.read_file(&git.own.join("config.worktree"), 0, Applies::Yes)?;
            }
        }
        let includes = gix_config::file::includes::Options::no_follow();
        let options = gix_config::file::init::Options { includes, ..Default::default() };
        if let Some(config) = gix_config::File::from_env(options)? {
            reader
                .read_sections(&config, Origin { path: None, depth: 0, applies: Applies::Yes })?;
        }
        Ok(reader)
    }

    fn read_file(&mut self, path: &Path, depth: u32, applies: Applies) -> Result<(), GitError> {
        if !is_plain_file(path).map_err(|cause| format!("{}: {cause}", path.display()))? {
            return Ok(());
        }
        if depth > MAX_DEPTH {
            return Err(format!("{} is included in a cycle", path.display()).into());
        }
        let config = gix_config::File::from_path_no_includes(path.into(), Source::Api)
            .map_err(|cause| format!("{}: {cause}", path.display()))?;
        self.read_sections(&config, Origin { path: Some(path), depth, applies })
    }

    fn read_sections(&mut self, config: &gix_config::File, origin: Origin) -> Result<(), GitError> {
        for section in config.sections() {
            let header = section.header();
            match (header.name().to_ascii_lowercase().as_slice(), header.subsection_name()) {
                (b"core", None) => self.read_core(&section, origin.applies)?,
                (b"extensions", None) => self.read_extensions(&section)?,
                (b"remote", Some(_)) => {
                    self.settings
                        .remote_urls
                        .extend(section.values("url").into_iter().map(Vec::from));
                }
                (b"include", None) => self.include(&section, origin, Applies::Yes)?,
                (b"includeif", Some(condition)) => {
                    let applies = self.evaluate(&String::from_utf8_lossy(condition), origin)?;
                    self.include(&section, origin, applies)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_core(&mut self, section: &SectionRef, applies: Applies) -> Result<(), GitError> {
        let settings = &mut self.settings;
        if let Some(named) = section.value("excludesFile") {
            if applies == Applies::Yes {
                settings.users_lists.clear();
            }
            // An empty name turns the usual list off.
            if !named.is_empty() {
                settings.users_lists.push(Some(expand(named.into())?));
            }
        }
        if let Some(folds) = boolean(section, "ignoreCase")? {
            settings.folds_case = folds || (settings.folds_case && applies == Applies::Perhaps);
        }
        Ok(())
    }

    fn read_extensions(&mut self, section: &SectionRef) -> Result<(), GitError> {
        if let Some(format) = section.value("objectFormat") {
            self.settings.is_sha256 = format == "sha256";
        }
        if let Some(is_on) = boolean(section, "worktreeConfig")? {
            self.settings.has_worktree_config = is_on;
        }
        Ok(())
    }

    fn include(
        &mut self,
        section: &SectionRef,
        origin: Origin,
        applies: Applies,
    ) -> Result<(), GitError> {
        if applies == Applies::No {
            return Ok(());
        }
        for named in section.values("path") {
            let mut path = expand(named.into())?;
            if path.is_relative() {
                let folder = origin.path.and_then(Path::parent);
                path =
                    folder.ok_or("an include in the environment has a relative path")?.join(path);
            }
            self.read_file(&path, origin.depth + 1, applies.min(origin.applies))?;
        }
        Ok(())
    }

    /// Git takes a condition that it does not know for false.
    fn evaluate(&mut self, condition: &str, origin: Origin) -> Result<Applies, GitError> {
        if let Some(pattern) = condition.strip_prefix("hasconfig:remote.*.url:") {
            self.needs_remotes = true;
            return Ok(self
                .remote_urls
                .iter()
                .any(|url| matches(pattern, url, Mode::empty()))
                .into());
        }
        let Some(git) = self.git else { return Ok(Applies::No) };
        match condition.split_once(':') {
            Some(("gitdir", pattern)) => is_in_folder(git, pattern, origin, Mode::empty()),
            Some(("gitdir/i", pattern)) => is_in_folder(git, pattern, origin, Mode::IGNORE_CASE),
            Some(("onbranch", pattern)) => is_on_branch(git, pattern),
            _ => Ok(Applies::No),
        }
    }
}

fn is_on_branch(git: &GitFolders, pattern: &str) -> Result<Applies, GitError> {
    let head = std::fs::read(git.own.join("HEAD"))?;
    Ok(match head.trim_ascii().strip_prefix(b"ref: refs/heads/") {
        Some(branch) if branch == UNKNOWN_BRANCH.as_bytes() => Applies::Perhaps,
        Some(branch) => matches(&with_all_below(pattern), branch, Mode::empty()).into(),
        None => Applies::No,
    })
}

/// Git matches the repository's real path, and also the path by which the shell has come there.
fn is_in_folder(
    git: &GitFolders,
    pattern: &str,
    origin: Origin,
    mode: Mode,
) -> Result<Applies, GitError> {
    let pattern = with_all_below(&from_root(pattern, origin)?);
    let is_match =
        |pattern: &str, path: &Path| matches(pattern, with_slashes(path).as_bytes(), mode);
    let real = git.own.canonicalize()?;
    if is_match(&pattern, &real) {
        return Ok(Applies::Yes);
    }
    let is_spelt_so = git.spellings.iter().any(|spelling| is_match(&pattern, spelling));
    let leads_here = through_links(&pattern).is_some_and(|pattern| is_match(&pattern, &real));
    Ok(if is_spelt_so || leads_here { Applies::Perhaps } else { Applies::No })
}

/// A pattern for a repository's folder, made to match a whole path.
fn from_root(pattern: &str, origin: Origin) -> Result<String, GitError> {
    let below = |folder: &Path, rest: &str| format!("{}/{rest}", escaped(folder));
    if let Some(rest) = pattern.strip_prefix("./") {
        let file = origin.path.ok_or("a condition in the environment has a relative path")?;
        return Ok(below(file.canonicalize()?.parent().unwrap_or(file), rest));
    }
    if pattern.starts_with('~') {
        let (user, rest) = pattern.split_once('/').unwrap_or((pattern, ""));
        let home = expand(format!("{user}/").into())?;
        return Ok(below(&home.canonicalize().unwrap_or(home), rest));
    }
    let is_absolute = pattern.starts_with('/') || Path::new(pattern).is_absolute();
    Ok(if is_absolute { pattern.into() } else { format!("**/{pattern}") })
}

/// `pattern`, with the links followed in the folders that it spells out before its first wildcard.
fn through_links(pattern: &str) -> Option<String> {
    let plain = pattern.find(['*', '?', '[', '\\']).unwrap_or(pattern.len());
    let (folder, rest) = pattern.split_at(pattern[..plain].rfind('/')?);
    Some(escaped(&Path::new(folder).canonicalize().ok()?) + rest)
}

/// A pattern that ends in a slash matches everything below that.
fn with_all_below(pattern: &str) -> String {
    if pattern.ends_with('/') { format!("{pattern}**") } else { pattern.into() }
}

/// A pattern that matches only `folder`.
fn escaped(folder: &Path) -> String {
    let mut pattern = String::new();
    for character in with_slashes(folder).trim_end_matches('/').chars() {
        if matches!(character, '*' | '?' | '[' | '\\') {
            pattern.push('\\');
        }
        pattern.push(character);
    }
    pattern
}

/// `path` as Git writes it on every system.
fn with_slashes(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) { text.trim_start_matches(r"\\?\").replace('\\', "/") } else { text.into() }
}

fn matches(pattern: &str, text: &[u8], mode: Mode) -> bool {
    wildmatch(pattern.into(), text.into(), Mode::NO_MATCH_SLASH_LITERAL | mode)
}

/// The path that a setting names, with `~` and `~user` spelt out.
fn expand(named: Vec<u8>) -> Result<PathBuf, GitError> {
    let home = std::env::home_dir();
    let context = interpolate::Context { home_dir: home.as_deref(), ..Default::default() };
    let shown = String::from_utf8_lossy(&named).into_owned();
    let path = gix_config::Path { value: named.into(), is_optional: false }.interpolate(context);
    Ok(path.map_err(|cause| format!("the path {shown}: {cause}"))?)
}

/// A name with no value stands for true.
fn boolean(section: &SectionRef, name: &str) -> Result<Option<bool>, GitError> {
    Ok(match section.value_implicit(name) {
        Some(Some(value)) => Some(Boolean::try_from(value)?.0),
        Some(None) => Some(true),
        None => None,
    })
}

/// Whether there is a plain file at `path`. It is an error if that cannot be told.
pub fn is_plain_file(path: &Path) -> std::io::Result<bool> {
    match path.metadata() {
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(false)
        }
        found => Ok(found?.is_file()),
    }
}

/// Whether `path` lies in a folder that this user may not enter, such as another user's home. Git passes
/// over the usual places of its files when they do.
pub fn is_out_of_reach(path: &Path) -> bool {
    path.metadata().is_err_and(|cause| cause.kind() == ErrorKind::PermissionDenied)
}
