//! The session that is open: the server, and a thread and a window for each client.
//!
//! `tiling` places its windows, and `steps` takes back what was done in them.

mod steps;
mod tiling;

use super::background;
use super::client::ClientWindow;
use super::intent::IntentSender;
use super::placement::{is_on, screen};
use super::server::ClientRow;
use crate::lab::{Recordings, commands_of};
use crate::runtime::{ClientHandle, SharedServer};
use crate::script::Script;
use crate::store::{SERVER_WINDOW, SessionFile, Window, Windows};
use crate::sync::{Client, SavedSession, Server, Session};
use crate::ttf::{ClientId, Version};
use egui::{Context, Pos2, Rect, ViewportId};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::sync::Arc;
use steps::Steps;

/// The largest starting text, in characters, of a session whose commands are recorded for the lab.
const MAX_RECORDED: u64 = 50_000;
/// A session with more characters than this is too large to write whole after an edit.
const LARGE: u64 = 1 << 18;
/// The most undo and redo entries of one client in a recovery file, which holds them whole in each write.
const MAX_RECOVERED_UNDO: usize = 10_000;

pub struct LocalClient {
    pub handle: Arc<ClientHandle>,
    pub window: Arc<Mutex<ClientWindow>>,
}

pub struct OpenSession {
    pub shared: Arc<SharedServer>,
    /// A copy of the server for its window to draw, so that no client waits for the drawing.
    pub replica: Server,
    pub clients: BTreeMap<ClientId, LocalClient>,
    /// The guide and the older set, as a session file keeps them.
    pub server_settings: Window,
    recordings: Option<Recordings>,
    steps: Steps,
    is_large: bool,
    intents: IntentSender,
}

/// A way to copy the session as it stands, from any thread.
pub struct SessionCapture {
    shared: Arc<SharedServer>,
    handles: Vec<Arc<ClientHandle>>,
    pub windows: Windows,
    pub recordings: Option<Recordings>,
    /// An older set's text is on show, and depends on the very commands that were given.
    needs_commands: bool,
}

/// Differs between any two states of a session that are worth saving apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SessionRevision(u64);

impl OpenSession {
    pub fn start(
        session: Session,
        mut windows: Windows,
        intents: IntentSender,
    ) -> io::Result<Self> {
        let len = session.server.workspace().model_len();
        let mut server_settings = windows.remove(&SERVER_WINDOW).unwrap_or_default();
        let commands = std::mem::take(&mut server_settings.commands);
        let earlier = if commands.is_empty() { None } else { Script::parse(&commands).ok() };
        let earlier = earlier.map(Arc::new);
        let recordings = || Recordings { earlier, ..Recordings::from(&session) };
        let mut open = Self {
            recordings: (len <= MAX_RECORDED).then(recordings),
            replica: session.server.clone(),
            shared: Self::share(session.server, &intents.ctx),
            clients: BTreeMap::new(),
            server_settings,
            steps: Steps::default(),
            is_large: len > LARGE,
            intents,
        };
        for (id, client) in session.clients {
            open.start_client(client, windows.remove(&id))?;
        }
        open.place_new_windows();
        open.note_first_step();
        Ok(open)
    }

    /// Puts `server` behind its mutex. The server window is repainted whenever it changes.
    fn share(server: Server, ctx: &Context) -> Arc<SharedServer> {
        let ctx = ctx.clone();
        SharedServer::new(server, move || ctx.request_repaint_of(ViewportId::ROOT))
    }

    /// Stops the clients whose windows have closed, and brings the replica up to date.
    pub fn tick(&mut self, ctx: &Context) {
        let closed = self.clients.extract_if(.., |_, local| !local.window.lock().stays_open(ctx));
        for (id, local) in closed {
            let recording = local.handle.state().client.recording().cloned();
            self.recordings
                .iter_mut()
                .zip(recording)
                .for_each(|(all, own)| _ = all.left.insert(id, own));
            background::discard(local);
        }
        let update = self.shared.lock().update_since(self.replica.version());
        self.replica.catch_up(update);
    }

    /// The clients that are present. Those with a window are read directly, since an offline one
    /// tells the server nothing.
    pub fn client_rows(&self) -> Vec<ClientRow> {
        let mut rows = ClientRow::all(&self.replica);
        for row in &mut rows {
            if let Some(state) = self.clients.get(&row.id).map(|local| local.handle.state()) {
                (row.version, row.pending) = (state.client.version(), state.client.pending());
            }
        }
        rows
    }

    pub fn offline_clients(&self) -> Vec<ClientId> {
        let offline = self.clients.iter().filter(|(_, it)| it.handle.state().sync.mode.offline);
        offline.map(|(&id, _)| id).collect()
    }

    /// Whether it is as the app starts: no text, and no client yet.
    pub fn is_untouched(&self) -> bool {
        let (server, workspace) = (&self.replica, self.replica.workspace());
        let is_empty =
            workspace.document(server.first_file()).is_some_and(|text| text.model_len() == 0);
        is_empty
            && workspace.tree.len() == 1
            && server.members().is_empty()
            && self.clients.is_empty()
    }

    pub fn add_client(&mut self) -> io::Result<ClientId> {
        let client = self.shared.lock().join();
        let id = client.id();
        self.start_client(client, None)?;
        self.place_new_windows();
        Ok(id)
    }

    /// Starts the client's thread, and shows it in the window that has its number, or in a new one.
    fn start_client(&mut self, mut client: Client, saved: Option<Window>) -> io::Result<()> {
        if self.is_recorded() && client.recording().is_none() {
            client.start_recording();
        }
        let id = client.id();
        let mut settings = saved.unwrap_or_else(|| ClientWindow::settings_for(&client));
        // A client that was stopped between its commit and the answer goes on from just there.
        let is_unanswered = client.in_flight().is_some()
            && self.shared.lock().updates(id, client.version()).any(|it| it.author == id);
        let driver = self.shared.connect(client, ClientWindow::mode_of(&settings));
        if is_unanswered {
            driver.state.lock().sync.hold();
        }
        let ctx = self.intents.ctx.clone();
        let repaint = move || ctx.request_repaint_of(ClientWindow::viewport(id));
        let handle = Arc::new(ClientHandle::spawn(driver, repaint)?);
        let ctx = &self.intents.ctx;
        if let Some(local) = self.clients.get_mut(&id) {
            local.handle = handle.clone();
            background::discard(local.window.lock().attach(handle, &settings));
            ctx.request_repaint_of(ClientWindow::viewport(id));
            return Ok(());
        }
        let place = settings.place.take().map(|[left, top, width, height]| {
            Rect::from_min_size([left, top].into(), [width, height].into())
        });
        let mut window = ClientWindow::new(handle.clone(), settings, Some(self.intents.clone()));
        let monitor = Rect::from_min_size(Pos2::ZERO, screen(ctx));
        if let Some(place) = place.filter(|place| is_on(monitor, *place)) {
            window.move_to(ctx, place);
        }
        self.clients.insert(id, LocalClient { handle, window: Arc::new(Mutex::new(window)) });
        Ok(())
    }

    /// How the windows are set. The server's is among them only if it has something to keep.
    pub fn windows(&self) -> Windows {
        let mut windows: Windows =
            self.clients.iter().map(|(&id, local)| (id, local.window.lock().settings())).collect();
        if self.server_settings != Window::default() {
            windows.insert(SERVER_WINDOW, self.server_settings.clone());
        }
        windows
    }

    pub fn capture(&self) -> SessionCapture {
        let handles = self.clients.values().map(|local| local.handle.clone()).collect();
        SessionCapture {
            shared: self.shared.clone(),
            handles,
            windows: self.windows(),
            recordings: self.recordings.clone(),
            needs_commands: !self.server_settings.older_set.is_empty() && self.keeps_steps(),
        }
    }

    /// Covers the server's version, the chosen names and pending edits. A client with none does not count.
    pub fn revision(&self) -> SessionRevision {
        let mut hasher = DefaultHasher::new();
        for (id, local) in &self.clients {
            let client = &local.handle.state().client;
            if client.pending() > 0 {
                (id, client.revision()).hash(&mut hasher);
            }
        }
        let server = self.shared.lock();
        server.version().hash(&mut hasher);
        let named =
            server.members().iter().filter(|(id, m)| m.name != crate::sync::clean_name("", **id));
        named.for_each(|(id, member)| (id, &member.name).hash(&mut hasher));
        SessionRevision(hasher.finish())
    }

    /// Differs whenever any copy has changed.
    pub fn progress(&self) -> SessionRevision {
        let mut hasher = DefaultHasher::new();
        for (id, local) in &self.clients {
            let client = &local.handle.state().client;
            (id, client.revision(), client.version()).hash(&mut hasher);
        }
        (self.version(), Arc::as_ptr(&self.shared)).hash(&mut hasher);
        SessionRevision(hasher.finish())
    }

    /// Whether it had much text when it was opened.
    pub fn is_large(&self) -> bool {
        self.is_large
    }

    /// Whether it is small enough for the lab to follow.
    pub fn is_recorded(&self) -> bool {
        self.recordings.is_some()
    }

    pub fn version(&self) -> Version {
        self.shared.lock().version()
    }
}

/// A capture locks every client while it reads the server, so that no commit falls between reading the
/// two.
impl SessionCapture {
    /// The windows as a file keeps them.
    pub fn stored_windows(&self) -> Windows {
        let mut windows = self.windows.clone();
        if self.needs_commands
            && let Some(commands) = commands_of(&self.session(), self.recordings.as_ref())
        {
            windows.entry(SERVER_WINDOW).or_default().commands = commands.to_string();
        }
        windows
    }

    pub fn file(&self) -> SessionFile {
        let windows = self.stored_windows();
        let states: Vec<_> = self.handles.iter().map(|handle| handle.state()).collect();
        let clients = states.iter().map(|state| state.client.save()).collect();
        SessionFile::new(self.shared.lock().save(clients), windows)
    }

    /// The session with the log after `since`, or else all of it, and its last version.
    pub fn for_recovery(&self, since: Option<Version>) -> (SavedSession, Version) {
        let states: Vec<_> = self.handles.iter().map(|handle| handle.state()).collect();
        let clients = states.iter().map(|it| it.client.save_with(MAX_RECOVERED_UNDO)).collect();
        let server = self.shared.lock();
        (server.save_since(since.unwrap_or(server.floor()), clients), server.version())
    }

    pub fn session(&self) -> Session {
        let states: Vec<_> = self.handles.iter().map(|handle| handle.state()).collect();
        let clients =
            states.iter().map(|state| (state.client.id(), state.client.clone())).collect();
        Session { server: self.shared.lock().clone(), clients }
    }
}
