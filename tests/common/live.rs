//! Live folders, each with a home of its own and a log of what it says.

use super::{Folder, Process, eventually};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A running `cairn share` or `cairn join --folder`.
pub struct Live {
    pub process: Process,
    /// What it printed once it was watching.
    pub lines: Vec<String>,
    log: PathBuf,
}

impl Live {
    pub fn invite(&self) -> &str {
        &self.lines[0]
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    pub fn says(&self, words: &str) {
        assert!(eventually(|| self.log().contains(words)), "it has said: {}", self.log());
    }

    /// Asserts that it stops by itself, with status 2, and names `cause`.
    #[track_caller]
    pub fn fails(mut self, cause: &str) {
        self.says(cause);
        assert!(eventually(|| !self.process.is_running()));
        assert_eq!(self.process.finish().0, Some(2));
    }

    #[track_caller]
    pub fn stop(self) {
        self.process.terminate().ok();
    }
}

impl Folder {
    /// Starts the binary for the folder `name`, and waits for `count` lines. Root gives up its right to read
    /// every file, so that the tests are the same for all users.
    #[track_caller]
    pub fn live(&self, name: &str, before: &str, arguments: &str, count: usize) -> Live {
        let (tag, caps) = (name.replace('/', "-"), "-dac_override,-dac_read_search");
        let before = format!(
            "export CAIRN_HOME=\"$PWD/home-{tag}\"; exec 2>'{tag}.log'; {before}
             [ $(id -u) = 0 ] && exec setpriv --bounding-set={caps} \"$0\" {arguments}"
        );
        let mut process = self.start(&before, arguments);
        let live = Live {
            lines: process.first_lines(count),
            process,
            log: self.path(&format!("{tag}.log")),
        };
        assert_eq!(live.lines.len(), count, "it did not start: {}", live.log());
        live
    }

    #[track_caller]
    pub fn share(&self, name: &str, options: &str) -> Live {
        self.live(name, "", &format!("share '{name}' {options}"), 2)
    }

    #[track_caller]
    pub fn join_folder(&self, invite: &str, name: &str, options: &str) -> Live {
        self.live(name, "", &format!("join '{invite}' --folder '{name}' {options}"), 1)
    }

    /// Runs shell code that must succeed, and returns its standard output.
    #[track_caller]
    pub fn shell(&self, code: &str) -> String {
        let mut shell = Command::new("sh");
        shell
            .args(["-ec", code])
            .current_dir(self.path(""))
            .env("HOME", self.path(""))
            .env("GIT_CONFIG_NOSYSTEM", "1");
        Process::spawn(&mut shell).ok()
    }

    /// Waits until the file `name` holds `bytes`.
    #[track_caller]
    pub fn comes_to_hold(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let read = || fs::read(self.path(name));
        let holds = eventually(|| read().is_ok_and(|found| found == bytes.as_ref()));
        assert!(holds, "{name} holds {:?}", read().map(|found| found.escape_ascii().to_string()));
    }

    /// Waits until two folders hold the same, but for Cairn's and Git's own folders.
    #[track_caller]
    pub fn come_to_agree(&self, one: &str, other: &str) {
        let differences = || {
            let (one, other) = (listing(&self.path(one)), listing(&self.path(other)));
            let paths = one.keys().chain(other.keys());
            paths.filter(|path| one.get(*path) != other.get(*path)).cloned().collect::<Vec<_>>()
        };
        assert!(eventually(|| differences().is_empty()), "these differ: {:?}", differences());
    }
}

/// Each entry's path within `root`, and for a file, its bytes and whether it is executable.
fn listing(root: &Path) -> BTreeMap<PathBuf, Option<(Vec<u8>, bool)>> {
    let (mut found, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let entries =
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for path in entries.filter(|path| !path.ends_with(".cairn") && !path.ends_with(".git")) {
            #[cfg(unix)]
            let mode = path.metadata().map_or(0, |it| std::os::unix::fs::MetadataExt::mode(&it));
            #[cfg(not(unix))]
            let mode = 0;
            let file = fs::read(&path).ok().map(|bytes| (bytes, mode & 0o100 != 0));
            found.insert(path.strip_prefix(root).unwrap().into(), file);
            folders.extend(path.is_dir().then_some(path));
        }
    }
    found
}
