//! Setting a live folder up, as a host or as a guest, from what was kept of it last time.

use super::bridge::Listener;
use super::client::FolderClient;
use super::disk::{Change, Root, SystemDisk, Watcher, WorkFolder};
use super::mirror::{Existing, Mirror, Options, Row};
use super::{FolderError, LiveFolder, RelPath};
use crate::files::{Snapshot, Workspace};
use crate::net::new_credentials;
use crate::protocol::{Invite, Resumed};
use crate::runtime::{HostError, HostHandle, HostOptions, HostSetup, RemoteLink, SharedServer};
use crate::store::{
    Cause, Charset, FileError, Journal, RowChange, Store, check_root, private_folder, resolve,
};
use crate::sync::{Profile, Server, SyncMode};
use crossbeam_channel::Receiver;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// The name of the journal of a host's own folder, which lies beside its store.
const HOST_JOURNAL: &str = "host.journal";

pub struct FolderOptions {
    /// The app's own folder.
    pub home: PathBuf,
    /// The name that the others see.
    pub name: Option<String>,
    pub profile: Profile,
    /// The encoding of the files that are not plainly Unicode.
    pub charset: Option<Charset>,
    /// The folder is scanned every second, and not watched.
    pub poll: bool,
}

/// What a host does with the history that it has for a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum History {
    Continue,
    /// The same, and if all shared files are gone, they are written again.
    Restore,
    /// It is put away, and a new one begins, with new invites.
    New,
}

/// A folder that has been loaded and scanned, and has no link yet.
struct Scanned {
    journal: Journal,
    resumed: Option<Resumed>,
    mirror: Mirror,
    watcher: Watcher,
    changes: Receiver<Change>,
}

impl Scanned {
    fn new(
        root: &Root,
        work: WorkFolder,
        mut journal: Journal,
        mirror: Options,
        options: &FolderOptions,
    ) -> Result<Self, FolderError> {
        let (resumed, rows) = (journal.resume()?, journal.rows()?);
        let (sender, changes) = crossbeam_channel::unbounded();
        let watcher =
            if options.poll { Watcher::default() } else { Watcher::new(&root.folder, sender) };
        // A channel that has lost its sender would never let the folder wait.
        let changes = if options.poll || watcher.failure().is_some() {
            crossbeam_channel::never()
        } else {
            changes
        };
        let disk = SystemDisk::new(root.clone(), work, watcher.clone())
            .map_err(FileError::at(&root.folder))?;
        let only = root.only.as_ref().map(|name| RelPath::root().join(name));
        let (mirror, empty) =
            (Options { only, charset: options.charset, ..mirror }, Workspace::default());
        let workspace = resumed.as_ref().map_or(&empty, |resumed| resumed.client.workspace());
        let mirror = Mirror::start(Box::new(disk), mirror, rows, workspace, Duration::ZERO)?;
        Ok(Self { journal, resumed, mirror, watcher, changes })
    }

    fn connect(
        self,
        root: Root,
        invite: &Invite,
        options: &FolderOptions,
    ) -> Result<LiveFolder, FolderError> {
        let Self { journal, resumed, mut mirror, watcher, changes } = self;
        mirror.invite_mark = Some(invite.edit_mark());
        let mode = SyncMode { live: true, ..SyncMode::default() };
        let (link, mut state) =
            RemoteLink::resume(invite, Some(resumed), mode, crossbeam_channel::bounded(1))?;
        options.name.iter().for_each(|name| state.sync.rename(name.clone(), Duration::ZERO));
        let listener = Listener::new(root.folder.join(root.work_folder()));
        let (mut client, poll_at) =
            (FolderClient::new(mirror, root.folder), options.poll.then_some(Duration::ZERO));
        client.bridge.invite = Some(invite.clone());
        Ok(LiveFolder {
            listener,
            client,
            state,
            journal,
            link,
            watcher,
            changes,
            poll_at,
            began: Instant::now(),
            profiles: (options.profile, None),
            session: Some(invite.journal_name()),
            status: None,
            host: None,
        })
    }
}

/// Keeps any other Cairn away from `root`.
fn claim(root: &Root) -> Result<WorkFolder, FileError> {
    let path = root.path();
    if let Some(live) = Root::live_around(&path) {
        return Err(FileError::at(&live.path())(Cause::AlreadyLive));
    }
    WorkFolder::claim(root).map_err(FileError::at(&path))
}

fn start_host(
    store: &Path,
    title: Option<String>,
    options: Option<&HostOptions>,
    on_change: impl Fn() + Send + 'static,
) -> Result<HostHandle, HostError> {
    let store = Store::claim(store)?;
    let setup = match store.load()? {
        Some(contents) => HostSetup::of_contents(store, contents),
        None => {
            let empty =
                Server::starting_from(Snapshot::default()).expect("an empty workspace is valid");
            HostSetup::begin(SharedServer::new(empty, || {}), store, new_credentials()?)?
        }
    };
    setup.shared.lock().title = title;
    HostHandle::start_closed(setup, options, on_change)
}

/// What the journal of an earlier session kept private. One that is damaged must not stop a new session.
fn private_rows(journal: &Path) -> Vec<RowChange> {
    let rows = journal.exists().then(|| Journal::claim_for_folder(journal)?.rows());
    rows.and_then(Result::ok).map(Row::carried_over).unwrap_or_default()
}

/// Moves the host's files in `state`, if there are any, to a folder beside them.
fn put_away(state: &Path) -> std::io::Result<()> {
    let time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
    if state.exists() {
        fs::rename(state, state.with_extension(format!("until-{time}")))
    } else {
        Ok(())
    }
}

impl LiveFolder {
    /// Hosts the file or the folder at `path`. With no `host` options, nobody can connect yet.
    pub fn share(
        path: &Path,
        host: Option<&HostOptions>,
        history: History,
        options: &FolderOptions,
    ) -> Result<Self, FolderError> {
        let root = Root::new(path)?;
        let (work, state) = (claim(&root)?, root.host_folder(&options.home));
        let mut private = Vec::new();
        // A journal means nothing without its store.
        if history == History::New || !root.store(&options.home).exists() {
            private = private_rows(&state.join(HOST_JOURNAL));
            put_away(&state).map_err(FileError::at(&state))?;
        }
        private_folder(&state)?;
        let mirror = Options {
            is_host: true,
            restore: history == History::Restore,
            was_unmarked: work.session.is_none(),
            ..Options::default()
        };
        let (changed, changes) = crossbeam_channel::bounded(1);
        let mut journal = Journal::claim_for_folder(&state.join(HOST_JOURNAL))?;
        if !private.is_empty() {
            journal.append(&[], &private)?;
        }
        let title = root.path().file_name().map(|name| name.to_string_lossy().into());
        // The store is as large as the journal, so they load side by side.
        let (scanned, host) = std::thread::scope(|scope| {
            let host = scope.spawn(|| {
                start_host(&root.store(&options.home), title, host, move || {
                    _ = changed.try_send(())
                })
            });
            (Scanned::new(&root, work, journal, mirror, options), host.join())
        });
        let host = host.unwrap_or(Err(HostError::Panicked))?;
        let invite = host.status().edit.clone();
        let mut folder = scanned?.connect(root, &invite, options)?;
        folder.link.route = host.route();
        folder.host = Some((host, changes));
        Ok(folder)
    }

    /// Keeps `folder`, which is made if it is missing, in step with the host of `invite`.
    pub fn join(
        invite: &Invite,
        folder: &Path,
        existing: Existing,
        options: &FolderOptions,
    ) -> Result<Self, FolderError> {
        let make = || {
            let path = resolve(folder)?;
            check_root(&path)?;
            if Root::live_around(&path).is_none() {
                fs::create_dir_all(&path).map_err(|cause| {
                    if path.is_file() { Cause::FileInTheWay } else { cause.into() }
                })?;
            }
            Ok(Root { folder: path, only: None })
        };
        let root = make().map_err(FileError::at::<Cause>(folder))?;
        let (work, session) = (claim(&root)?, invite.journal_name());
        let journal_of = |name| root.state_folder(&options.home).join(format!("{name}.journal"));
        let is_plain = |name: &&String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        let earlier = work.session.as_ref().filter(is_plain).filter(|name| **name != session);
        let private = earlier.map(|name| private_rows(&journal_of(name))).unwrap_or_default();
        let mut journal = Journal::claim_for_folder(&journal_of(&session))?;
        // The folder has been made anew, or has followed another host, so its changes are nobody's edits.
        if work.session.as_ref() != Some(&session) {
            journal.clear_rows()?;
            journal.append(&[], &private)?;
        }
        let mirror = Options { existing, ..Options::default() };
        Scanned::new(&root, work, journal, mirror, options)?.connect(root, invite, options)
    }
}
