//! A target that is open: the window's client, and the live folder beside it.

use crate::editor::{EDITOR_CONFIG, MAX_CONFIG_CHARS, OuterConfig};
use crate::folder::{
    Event, Existing, FolderError, FolderHandle, FolderOptions, History, LiveFolder, Root,
    ask_for_invite,
};
use crate::gui::launch::Target;
use crate::protocol::Invite;
use crate::runtime::{self, ClientHandle, HostControl, JoinError};
use crate::store::{
    self, Charset, EncodingChoice, FileError, Progress, Settings, Source, WORK_FOLDER, WindowState,
};
use crate::sync::{Profile, SyncMode, ToServer};
use egui::{Context, ViewportId};
use std::fs::{self, File};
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
    /// The one file cannot be live, for this reason.
    #[error("{0}")]
    Unsuitable(String),
}

/// A file that was made for the window. If nothing is written to it, it goes again, and so does what the app
/// has kept of it.
struct NewFile {
    path: PathBuf,
    history: PathBuf,
    window_state: PathBuf,
}

impl NewFile {
    /// Makes the file at `path` if nothing is there. What was there before may only have been moved for a
    /// while, so an empty file takes over its history only if the user has asked for a new one.
    fn make(path: &Path, history: History, home: &Path) -> Result<Option<Self>, OpenError> {
        let root = Root { folder: path.into(), only: None };
        if path.exists() {
            return Ok(None);
        } else if history != History::New && root.state_folder(home).exists() {
            return Err(OpenError::Gone(path.into()));
        }
        File::create_new(path).map_err(FileError::at(path))?;
        let (history, window_state) =
            (root.state_folder(home).join("host"), WindowState::path(home, &root.key()));
        Ok(Some(Self { path: path.into(), history, window_state }))
    }
}

impl Drop for NewFile {
    fn drop(&mut self) {
        let is_empty = self.path.symlink_metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
        if is_empty && fs::remove_file(&self.path).is_ok() {
            _ = (fs::remove_file(&self.window_state), fs::remove_dir_all(&self.history));
            _ = self.history.parent().map(fs::remove_dir);
        }
    }
}

/// Dropping it waits until the last edits are on disk.
pub struct OpenTarget {
    pub client: Arc<ClientHandle>,
    pub folder: Option<FolderHandle>,
    /// `None` on the host.
    pub invite: Option<Invite>,
    /// Set if the host has this one file, and no folder.
    pub only_file: Option<PathBuf>,
    pub state: WindowState,
    pub state_path: Option<PathBuf>,
    /// What the folder said before it was ready.
    pub events: Vec<Event>,
    pub outer_configs: Vec<OuterConfig>,
    _new_file: Option<NewFile>,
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
        name.inspect(|name| open.client.rename(name.to_string()));
        open.client
            .state()
            .sync
            .send(ToServer::Profile(Profile { colour: settings.colour, is_disk: false }));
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
            let inner = path
                .strip_prefix(&live.folder)
                .unwrap_or(path)
                .iter()
                .map(|name| name.to_string_lossy());
            let file = open
                .client
                .state()
                .client
                .find(&format!("/{}", Vec::from_iter(inner).join("/")))
                .ok();
            open.state.open = file.or(open.state.open);
            return Ok(open);
        }
        let as_guest = WindowState::all(&options.home).find(|it| it.folder.as_ref() == Some(path));
        match as_guest.and_then(|it| it.source).filter(|_| path.join(WORK_FOLDER).exists()) {
            Some(Source::Invite(invite)) if let Ok(invite) = invite.parse() => {
                Self::join(&invite, home, repaint)
            }
            _ => Self::host(path, history, options, repaint),
        }
    }

    fn host(
        path: &Path,
        history: History,
        options: &FolderOptions,
        repaint: &Repaint,
    ) -> Result<Self, OpenError> {
        let new_file = NewFile::make(path, history, &options.home)?;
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
        state.title = path.file_name().unwrap_or_default().to_string_lossy().into();
        let driver = host.shared.connect(client, SyncMode { live: true, ..SyncMode::default() });
        Ok(Self {
            client: Arc::new(ClientHandle::spawn(driver, repaint.callback())?),
            folder: Some(folder),
            invite: None,
            only_file: root.only.is_some().then(|| path.into()),
            state,
            state_path: Some(state_path),
            events,
            outer_configs: outer_configs(&root),
            _new_file: new_file,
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
            only_file: None,
            state,
            state_path,
            events,
            outer_configs,
            _new_file: None,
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
    }
}

/// What is changed on disk is shown under the name of the user, or else of their `role`.
pub fn folder_options(
    home: &Path,
    settings: &Settings,
    role: &str,
    charset: Option<Charset>,
) -> FolderOptions {
    let name =
        Some(format!("{} (on disk)", if settings.name.is_empty() { role } else { &settings.name }));
    FolderOptions {
        home: home.into(),
        name,
        profile: Profile { colour: settings.colour, is_disk: true },
        charset,
        poll: false,
    }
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
        path.read_dir().is_ok_and(|mut it| it.next().is_some()) && !path.join(WORK_FOLDER).exists()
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
