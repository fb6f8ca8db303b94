//! A target that is open: the window's client, and the live folder beside it.

use super::missing_path::{NewFile, is_unused, make_if_missing};
use crate::editor::{EDITOR_CONFIG, MAX_CONFIG_CHARS, OuterConfig};
use crate::folder::{
    Event, Existing, FolderError, FolderHandle, FolderOptions, History, LiveFolder, Root,
    ask_for_invite,
};
use crate::gui::launch::Target;
use crate::protocol::Invite;
use crate::runtime::{self, ClientHandle, HostControl, JoinError};
use crate::store::{
    self, Charset, EncodingChoice, FileError, Progress, Settings, Source, WindowState,
};
use crate::sync::{Profile, SyncMode, ToServer};
use egui::{Context, ViewportId};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// How long a window that closes waits for the host to take its last edits.
const LAST_EDITS: Duration = Duration::from_secs(3);

/// Lets other threads have the window drawn, once there is one.
#[derive(Clone, Default)]
pub struct Repaint(pub Arc<OnceLock<Context>>);

impl Repaint {
    fn callback(&self) -> impl Fn() + Send + use<> {
        let window = self.0.clone();
        move || _ = window.get().map(|ctx| ctx.request_repaint_of(ViewportId::ROOT))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error(transparent)]
    Folder(#[from] FolderError),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Join(#[from] JoinError),
    #[error(transparent)]
    System(#[from] std::io::Error),
    #[error("{} is open in another Cairn window. Go on there, or close that window first", .0.display())]
    OpenElsewhere(PathBuf),
    #[error("{} is no longer there, and Cairn has its history. If it was moved, move it back", .0.display())]
    Gone(PathBuf),
    #[error("{} is not among the shared files of {}, which is live. To add it, use that folder's window", .0, .1.display())]
    NotShared(String, PathBuf),
    /// The one file cannot be live, for this reason.
    #[error("{0}")]
    Unsuitable(String),
}

/// Dropping it waits until the last edits are on disk.
pub struct OpenTarget {
    pub client: Arc<ClientHandle>,
    pub folder: Option<FolderHandle>,
    /// `None` on the host.
    pub invite: Option<Invite>,
    pub state: WindowState,
    pub state_path: Option<PathBuf>,
    /// What the folder said before it was ready.
    pub events: Vec<Event>,
    pub outer_configs: Vec<OuterConfig>,
    new_file: Option<NewFile>,
}

impl OpenTarget {
    pub fn open(
        target: &Target,
        history: History,
        home: Option<&Path>,
        settings: &Settings,
        repaint: &Repaint,
    ) -> Result<Self, OpenError> {
        let (open, name) = match target {
            Target::Invite(invite, name) => (Self::join(invite, home, repaint)?, name.as_ref()),
            Target::Path(path, charset) | Target::Copy(path, charset) => {
                let home = home.ok_or(FolderError::NoHome)?;
                let options = folder_options(home, settings, "Host", *charset);
                (Self::open_path(path, history, &options, repaint)?, None)
            }
        };
        let name = name.or(Some(&settings.name)).filter(|name| !name.is_empty());
        let (mut state, profile) =
            (open.client.state(), Profile { colour: settings.colour, is_disk: false });
        // The name and colour are set here too, since the host that would confirm them may be away.
        let id = state.client.id();
        if let Some(name) = name {
            state.client.set_person(id, name, true);
            open.client.rename(name.clone());
        }
        state.client.set_profile(id, profile);
        state.sync.send(ToServer::Profile(profile));
        drop(state);
        open.client.wake();
        Ok(open)
    }

    /// Hosts `path`, unless it is live already, or is a guest's copy. Then it joins that host.
    fn open_path(
        path: &Path,
        history: History,
        options: &FolderOptions,
        repaint: &Repaint,
    ) -> Result<Self, OpenError> {
        let path = &store::resolve(path).map_err(FileError::at(path))?;
        let home = Some(&*options.home);
        if let Some(live) = Root::live_around(path) {
            let invite = ask_for_invite(&live.path()).ok().flatten();
            let mut open =
                Self::join(&invite.ok_or(OpenError::OpenElsewhere(live.path()))?, home, repaint)?;
            let inner = path.strip_prefix(&live.folder).unwrap_or(path).iter();
            let inner = Vec::from_iter(inner.map(|name| name.to_string_lossy())).join("/");
            if !inner.is_empty() {
                // If the host lacks this file, fail: opening another would put the user's typing in the wrong file.
                let file = open.client.state().client.find(&format!("/{inner}"));
                open.state.open = Some(file.map_err(|_| OpenError::NotShared(inner, live.path()))?);
            }
            return Ok(open);
        }
        let copies = WindowState::all(&options.home).filter(|it| it.folder.as_ref() == Some(path));
        let mut invites = copies.filter_map(|state| match state.source? {
            Source::Invite(invite) => invite.parse().ok(),
            Source::Path(_) => None,
        });
        match invites.find(|invite| Root::follows(path, invite)) {
            Some(invite) => Self::join(&invite, home, repaint),
            None => Self::host(path, history, options, repaint),
        }
    }

    fn host(
        path: &Path,
        history: History,
        options: &FolderOptions,
        repaint: &Repaint,
    ) -> Result<Self, OpenError> {
        let new_file = make_if_missing(path, history, &options.home)?;
        let root = Root::new(path)?;
        let mut folder = FolderHandle::spawn(
            LiveFolder::share(path, None, history, options)?,
            repaint.callback(),
        )?;
        let events = folder.wait_until_ready()?;
        let host = folder.host.clone().ok_or(FolderError::Stopped)?;
        if root.only.is_some() && host.shared.lock().workspace().tree.first_file().is_none() {
            let cause = events
                .iter()
                .find_map(Event::describe)
                .unwrap_or_else(|| "it cannot be read".into());
            return Err(OpenError::Unsuitable(cause.trim_start_matches("skipped ").into()));
        }

        let state_path = WindowState::path(&options.home, &root.key());
        let mut state = WindowState::load(&state_path, &host.status().edit.journal_name());
        let client = host.shared.lock().join_again(state.client);
        (state.client, state.source) =
            (Some(client.id()), path.to_str().map(|path| Source::Path(path.into())));
        state.is_folder = root.only.is_none();
        state.title = path.file_name().unwrap_or_default().to_string_lossy().into();
        let driver = host.shared.connect(client, SyncMode { live: true, ..SyncMode::default() });
        Ok(Self {
            client: Arc::new(ClientHandle::spawn(driver, repaint.callback())?),
            folder: Some(folder),
            invite: None,
            state,
            state_path: Some(state_path),
            events,
            outer_configs: outer_configs(&root),
            new_file,
        })
    }

    fn join(invite: &Invite, home: Option<&Path>, repaint: &Repaint) -> Result<Self, OpenError> {
        let client = Arc::new(runtime::join(invite, home, repaint.callback())?);
        let state_path = home.map(|home| WindowState::path(home, &invite.journal_name()));
        let state = state_path.as_ref().map(|path| WindowState::load(path, &invite.journal_name()));
        let mut state = state.unwrap_or_default();
        state.source = Some(Source::Invite(invite.to_string()));
        let (events, outer_configs) = Default::default();
        Ok(Self {
            client,
            folder: None,
            invite: Some(invite.clone()),
            state,
            state_path,
            events,
            outer_configs,
            new_file: None,
        })
    }

    pub fn host_control(&self) -> Option<&HostControl> {
        self.folder.as_ref()?.host.as_ref()
    }
}

impl Drop for OpenTarget {
    fn drop(&mut self) {
        let has_stopped = self.host_control().is_some_and(|host| host.status().has_stopped);
        if !has_stopped && self.client.state().link.is_connected() {
            self.client.flush(LAST_EDITS);
        }
        let version = self.client.state().client.version();
        self.folder.iter_mut().for_each(|folder| _ = folder.stop(version));
        if let Some((file, host)) = self.new_file.take().zip(self.host_control()) {
            let is_unused = is_unused(host.shared.lock().workspace());
            is_unused.then(|| file.remove());
        }
    }
}

/// What is changed on disk is shown under the name of the user, or else of their `role`.
pub fn folder_options(
    home: &Path,
    settings: &Settings,
    role: &str,
    charset: Option<Charset>,
) -> FolderOptions {
    let name = Some(disk_name(if settings.name.is_empty() { role } else { &settings.name }));
    FolderOptions {
        home: home.into(),
        name,
        profile: Profile { colour: settings.colour, is_disk: true },
        charset,
        poll: false,
    }
}

pub fn disk_name(user: &str) -> String {
    format!("{user} (on disk)")
}

/// Starts a guest's folder at `chosen` or, if other files are there, in a folder named `title` within it.
/// Otherwise whatever is put among those files later would be shared.
pub fn keep_files(
    invite: &Invite,
    chosen: &Path,
    title: &str,
    options: &FolderOptions,
    repaint: &Repaint,
) -> Result<(FolderHandle, PathBuf), OpenError> {
    let is_occupied = |path: &Path| {
        path.read_dir().is_ok_and(|mut it| it.next().is_some()) && !Root::follows(path, invite)
    };
    let mut path = store::resolve(chosen).map_err(FileError::at(chosen))?;
    if is_occupied(&path) {
        let (around, name) = (path, folder_name(title));
        let mut names = (1..).map(|number| {
            around.join(if number == 1 { name.clone() } else { format!("{name} {number}") })
        });
        path = names.find(|path| !path.exists()).unwrap_or_default();
    }
    let folder = LiveFolder::join(invite, &path, Existing::Keep, options)?;
    Ok((FolderHandle::spawn(folder, repaint.callback())?, path))
}

/// A plain name for a folder, from a `title` that the host has chosen.
pub fn folder_name(title: &str) -> String {
    let stem = title.trim_start_matches('.').split('.').next().unwrap_or_default();
    let plain = stem.chars().filter(|&c| c.is_alphanumeric() || "-_ ".contains(c)).take(60);
    Some(String::from_iter(plain).trim().to_owned())
        .filter(|name| !name.is_empty())
        .unwrap_or("shared".into())
}

/// The `.editorconfig` files that apply to `root` and are no part of its workspace.
fn outer_configs(root: &Root) -> Vec<OuterConfig> {
    let read = |folder: &Path| {
        let path = folder.join(EDITOR_CONFIG);
        path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_CONFIG_CHARS.into())?;
        let text =
            store::read_text(&path, EncodingChoice::Guess, &Progress::default()).ok()?.0.text;
        let names = root.folder.strip_prefix(folder).ok()?.iter();
        Some(OuterConfig {
            prefix: names.map(|name| format!("{}/", name.to_string_lossy())).collect(),
            text,
        })
    };
    root.folder.ancestors().skip(usize::from(root.only.is_none())).filter_map(read).collect()
}
