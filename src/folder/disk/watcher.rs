//! The system's notices of changes to files.

use super::Change;
use crate::folder::RelPath;
use crossbeam_channel::Sender;
use notify::event::{AccessKind, AccessMode, EventKind, ModifyKind};
use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Linux watches folder by folder, so an ignored one costs nothing. It also tells when a writer closes a
/// file. The others watch a whole tree.
const IS_INOTIFY: bool = cfg!(target_os = "linux");
/// The files in a repository's own folder that decide what Git ignores.
const GIT_FILES: [&str; 3] = ["index", "config", "exclude"];

#[derive(Default)]
struct State {
    watched: BTreeSet<PathBuf>,
    git_folder: Option<PathBuf>,
    /// Why watching has failed.
    failure: Option<String>,
}

/// Its clones share one set of watches. The default one watches nothing.
#[derive(Clone, Default)]
pub struct Watcher {
    system: Option<Arc<Mutex<RecommendedWatcher>>>,
    state: Arc<Mutex<State>>,
}

impl Watcher {
    /// Nothing is watched until [`Self::watch`].
    pub fn new(root: &Path, changes: Sender<Change>) -> Self {
        let state = Arc::<Mutex<State>>::default();
        let (root, shared) = (root.to_owned(), state.clone());
        let report = move |event: notify::Result<notify::Event>| match event {
            Ok(event) if !event.need_rescan() => {
                let hints =
                    event.paths.iter().filter_map(|it| shared.lock().hint(&root, it, event.kind));
                hints.for_each(|change| _ = changes.send(change));
            }
            _ => {
                shared.lock().watched.clear();
                _ = changes.send(Change::Anything);
            }
        };
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let config = Config::default().with_follow_symlinks(false).with_event_kinds(kinds);
        let system = RecommendedWatcher::new(report, config);
        state.lock().failure = system.as_ref().err().map(ToString::to_string);
        Self { system: system.ok().map(|system| Arc::new(Mutex::new(system))), state }
    }

    pub fn failure(&self) -> Option<String> {
        self.state.lock().failure.clone()
    }

    /// Watches the entries of `folder`, unless that is done already. Watch the root first.
    pub fn watch(&self, folder: &Path) {
        let Some(system) = &self.system else { return };
        let mut state = self.state.lock();
        let is_covered = !IS_INOTIFY && folder.ancestors().any(|it| state.watched.contains(it));
        if is_covered || !state.watched.insert(folder.into()) {
            return;
        }
        // The system's thread needs the state to report, and is waited for here.
        drop(state);
        let mode = if IS_INOTIFY { RecursiveMode::NonRecursive } else { RecursiveMode::Recursive };
        if let Err(error) = system.lock().watch(folder, mode) {
            let mut state = self.state.lock();
            state.watched.remove(folder);
            // A folder that has gone or may not be read is reported by the listing that follows.
            if std::fs::read_dir(folder).is_ok()
                && !matches!(error.kind, notify::ErrorKind::PathNotFound)
            {
                state.failure.get_or_insert(error.to_string());
            }
        }
    }

    pub fn watch_git(&self, git: PathBuf) {
        self.state.lock().git_folder = Some(git.clone());
        self.watch(&git);
        self.watch(&git.join("info"));
    }
}

impl State {
    fn hint(&mut self, root: &Path, path: &Path, kind: EventKind) -> Option<Change> {
        // A watch belongs to a folder and not to its path, so whatever is there now needs a new one.
        if matches!(
            kind,
            EventKind::Remove(_) | EventKind::Create(_) | EventKind::Modify(ModifyKind::Name(_))
        ) {
            let within =
                self.watched.range(path.to_owned()..).take_while(|it| it.starts_with(path));
            for folder in within.cloned().collect::<Vec<_>>() {
                self.watched.remove(&folder);
            }
        }
        if self.git_folder.as_ref().is_some_and(|git| path.starts_with(git)) {
            return GIT_FILES.iter().any(|name| path.ends_with(name)).then_some(Change::Rules);
        }
        let within = path.strip_prefix(root).ok()?;
        // A name that cannot be shared is found, and reported, by a scan of its folder.
        let path = within.ancestors().find_map(RelPath::new)?;
        match kind {
            EventKind::Modify(ModifyKind::Data(_)) if IS_INOTIFY => Some(Change::Writing(path)),
            EventKind::Access(how) if how != AccessKind::Close(AccessMode::Write) => None,
            _ => Some(Change::Entry(path)),
        }
    }
}
