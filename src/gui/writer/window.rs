//! An open writing window: its state, and what happens to that by itself. `actions` carries out its commands, and
//! `layout` draws it.

use super::chat::ChatBox;
use super::command::Command;
use super::history::HistoryBrowser;
use super::messages::Messages;
use super::open_target::{OpenError, OpenTarget, Repaint, disk_name};
use super::people::Following;
use super::preview::Preview;
use super::profile::ProfileForm;
use super::quick_open::QuickOpen;
use super::save_state::SaveWatch;
use super::search::SearchPanel;
use super::server_view::ServerView;
use super::sharing::Sharing;
use crate::files::NodeId;
use crate::folder::{FolderError, FolderHandle, History, Root};
use crate::gui::dialogs::Chooser;
use crate::gui::editor::{EditorView, Request};
use crate::gui::files::Files;
use crate::gui::job::{Job, take_result};
use crate::gui::launch::Launcher;
use crate::gui::preferences::Preferences;
use crate::gui::recents::Recents;
use crate::gui::save_copy::SaveCopy;
use crate::gui::share::Join;
use crate::gui::widgets::{Status, raise};
use crate::protocol::ClientState;
use crate::store::{FileError, WindowState};
use crate::sync::{Client, Notice, clean_name};
use crate::ttf::Version;
use egui::{Context, ViewportCommand, ViewportId};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Tabs and carets are written no more often than this.
const STATE_GAP: Duration = Duration::from_secs(3);

/// How long the others' carets may take to arrive.
const FIRST_CARETS: Duration = Duration::from_secs(1);

/// What a window has from its app.
pub struct Surroundings {
    pub home: Option<PathBuf>,
    pub preferences: Preferences,
    pub launcher: Launcher,
    pub repaint: Repaint,
}

/// The dialogs that are the window's own. One is open at most.
pub enum Dialog {
    /// A path is being chosen for this command.
    Path(Command, Chooser),
    QuickOpen(QuickOpen),
    Profile(ProfileForm),
    Notes,
    Help,
    /// Closing would lose edits.
    Leave,
}

pub struct WritingWindow {
    pub target: OpenTarget,
    /// The app is to close the target, and open it again in this way.
    pub reopen: Option<History>,
    pub commands: Vec<Command>,
    pub dialog: Option<Dialog>,
    pub editor: EditorView,
    pub files: Files,
    pub search: Option<SearchPanel>,
    pub preview: Preview,
    pub history: HistoryBrowser,
    pub following: Following,
    pub chat: ChatBox,
    pub sharing: Sharing,
    pub join: Join,
    pub recents: Recents,
    pub messages: Messages,
    pub save_watch: SaveWatch,
    pub save_copy: SaveCopy,
    pub server_view: Option<ServerView>,
    /// Why the live folder has stopped.
    pub stopped: Option<FolderError>,
    pub is_quitting: bool,
    /// There is room for only one panel beside the text.
    pub is_narrow: bool,
    /// The user is a guest who has no name.
    pub offers_name: bool,
    /// The user's name, as the folder last got it.
    name: String,
    /// A first visit starts in this file, until the window learns where the others are.
    first_file: Option<(NodeId, Instant)>,
    pub starting_folder: Option<Job<Result<(FolderHandle, PathBuf), OpenError>>>,
    /// The window's state as it was last written, and when.
    stored: Option<(WindowState, Instant)>,
    state_write: Option<Job<Result<(), FileError>>>,
    title: String,
}

impl WritingWindow {
    pub fn new(ctx: &Context, mut target: OpenTarget, surroundings: &Surroundings) -> Self {
        let mut editor = EditorView::default();
        editor.editor.outer_configs = std::mem::take(&mut target.outer_configs);
        editor.editor.restore_carets(target.state.carets.clone());
        editor.perform(Request::Focus);
        let mut state = target.client.state();
        let tree = &state.client.workspace().tree;
        target.state.tabs.retain(|&tab| tree.is_live(tab));
        let open = target
            .state
            .open
            .filter(|&file| tree.is_live(file))
            .or_else(|| first_to_read(&state.client));
        open.inspect(|&file| _ = state.client.open(file));
        drop(state);
        let (mut messages, name) =
            (Messages::default(), surroundings.preferences.settings.name.clone());
        let mut files = Files::new(target.state.tabs.clone());
        files.for_writing = true;
        std::mem::take(&mut target.events).into_iter().for_each(|event| messages.add(event));
        let mut window = Self {
            reopen: None,
            commands: Vec::new(),
            dialog: None,
            editor,
            files,
            search: None,
            preview: Preview::default(),
            history: HistoryBrowser::default(),
            following: Following::default(),
            chat: ChatBox::default(),
            sharing: Sharing::resume(ctx, &target),
            join: Join::default(),
            recents: Recents::default(),
            messages,
            save_watch: SaveWatch::default(),
            save_copy: SaveCopy::default(),
            server_view: None,
            stopped: None,
            is_quitting: false,
            is_narrow: false,
            offers_name: target.invite.is_some() && name.is_empty(),
            name,
            first_file: open
                .filter(|_| target.state.open.is_none())
                .map(|file| (file, Instant::now())),
            starting_folder: None,
            stored: None,
            state_write: None,
            title: String::new(),
            target,
        };
        // A folder that is missing is not made again, and one that another window keeps is left to that.
        let is_free = |folder: &PathBuf| Root::live_around(folder).is_none() && folder.exists();
        let kept = window.target.state.folder.clone().filter(is_free);
        kept.inspect(|folder| window.keep_files(ctx, folder, surroundings));
        window
    }

    pub fn tick(&mut self, ctx: &Context, surroundings: &mut Surroundings) {
        let handle = self.target.client.clone();
        let state = &mut *handle.state();
        let is_covered = ctx.input(|input| input.viewport().visible()) == Some(false);
        let is_closing = ctx.input(|input| input.viewport().close_requested());
        let is_unseen = is_covered || is_closing || self.history.choice.is_some();
        if (is_unseen && self.editor.finish_replacing(&mut state.client))
            | (is_covered && self.editor.end_composition_unseen(&mut state.client))
        {
            handle.wake();
        }
        if is_closing && !self.may_close(state) {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.dialog = Some(Dialog::Leave);
            raise(ctx, ViewportId::ROOT);
        }
        self.watch_folder();
        // A host's store stops with its folder, so nothing would keep further edits.
        state.read_only |= self.stopped.is_some() && self.target.invite.is_none();
        self.messages.watch_people(ctx, state);
        // A removed file has a line of its own above its text.
        let notices = state.client.take_notices().into_iter();
        self.messages.notices.extend(notices.filter(|it| !matches!(it, Notice::Removed { .. })));
        let name = &surroundings.preferences.settings.name;
        if *name != self.name && !name.is_empty() {
            self.target.folder.iter().for_each(|folder| folder.rename(disk_name(name)));
            (self.name, self.offers_name) = (name.clone(), false);
        }
        self.sharing.tick(ctx, &mut self.target, &mut self.messages);
        self.server_view.take_if(|view| !view.stays_open(ctx));
        if let Some(cause) = surroundings.preferences.tick(ctx).failure {
            self.messages.tell(cause);
        }
        self.update_title(ctx, state);
        self.store_state(ctx);
    }

    /// On a first visit, goes to the file that someone else is in, unless the user has begun already.
    pub fn open_beside_others(&mut self, state: &mut ClientState) {
        let client = &mut state.client;
        self.first_file.take_if(|(file, since)| {
            self.editor.has_acted || *file != client.open_file() || since.elapsed() > FIRST_CARETS
        });
        let theirs =
            self.first_file.and_then(|_| client.others().find_map(|(_, person)| person.caret));
        if let Some((caret, (first, _))) =
            theirs.and_then(|caret| Some((caret, self.first_file.take()?)))
            && client.workspace().tree.is_live(caret.file)
            && client.open(caret.file).is_ok()
        {
            self.files.replace_tab(first, client);
        }
    }

    /// Edits that the host lacks wait in a journal, so only a guest who has none is asked.
    fn may_close(&self, state: &ClientState) -> bool {
        self.is_quitting
            || state.has_journal
            || state.link.is_connected()
            || state.client.pending() == 0
    }

    fn watch_folder(&mut self) {
        match take_result(&mut self.starting_folder) {
            Some(Ok((folder, path))) => {
                self.messages
                    .tell(Status::info(format!("The files are kept in {}.", path.display())));
                (self.target.folder, self.target.state.folder, self.stopped) =
                    (Some(folder), Some(path), None);
            }
            Some(Err(cause)) => {
                self.messages.warn(format!("The files are not kept in a folder: {cause}"))
            }
            None => {}
        }
        let Some(folder) = &mut self.target.folder else { return };
        folder.events.try_iter().for_each(|event| self.messages.add(event));
        if self.stopped.is_none() && folder.status().has_stopped {
            self.stopped = Some(folder.stop(Version(0)).err().unwrap_or(FolderError::Stopped));
        }
    }

    /// A guest with no name is known to the others by a number, so the title starts with that.
    fn update_title(&mut self, ctx: &Context, state: &ClientState) {
        let (client, workspace) = (&state.client, &mut self.target.state.title);
        let file = client
            .document()
            .and(client.workspace().tree.node(client.open_file()))
            .map(|node| node.name.as_str());
        match &state.sync.title {
            Some(title) => workspace.clone_from(title),
            None if workspace.is_empty() => *workspace = file.unwrap_or_default().into(),
            None => {}
        }
        let number = Some(client.name_of(client.id()))
            .filter(|name| self.target.invite.is_some() && *name == clean_name("", client.id()));
        let parts = [
            number.as_deref(),
            file.filter(|file| file != workspace),
            Some(workspace),
            Some("Cairn"),
        ];
        let title =
            Vec::from_iter(parts.into_iter().flatten().filter(|part| !part.is_empty())).join(" - ");
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn note_state(&mut self) {
        let state = &mut self.target.state;
        state.tabs.clone_from(&self.files.tabs);
        state.open = self.files.open.or(state.open);
        state.carets = self.editor.editor.carets().collect();
    }

    fn store_state(&mut self, ctx: &Context) {
        if let Some(Err(cause)) = take_result(&mut self.state_write) {
            self.messages
                .tell(Status::error(format!("The tabs and carets could not be kept: {cause}")));
        }
        self.note_state();
        match (&self.stored, self.target.state_path.clone()) {
            (Some((stored, _)), _) if *stored == self.target.state => {}
            // Whether it is shared decides what the next start does, so that never waits.
            (Some((stored, at)), _)
                if at.elapsed() < STATE_GAP && stored.shared_at == self.target.state.shared_at =>
            {
                ctx.request_repaint_after(STATE_GAP)
            }
            (_, Some(path)) => {
                let state = self.target.state.clone();
                self.stored = Some((state.clone(), Instant::now()));
                self.state_write = Some(Job::queue(ctx, move |_| state.save(&path)));
            }
            (_, None) => {}
        }
    }
}

impl Drop for WritingWindow {
    fn drop(&mut self) {
        self.note_state();
        self.target.state_path.iter().for_each(|path| _ = self.target.state.save(path));
    }
}

/// The file that a newcomer to a folder would look for: its README, or else its first that is not hidden.
fn first_to_read(client: &Client) -> Option<NodeId> {
    let tree = &client.workspace().tree;
    let rank = |&file: &_| {
        let path = tree.path(file).to_lowercase();
        (!path.starts_with("/readme"), path.contains("/."), path.matches('/').count())
    };
    tree.files().min_by_key(rank)
}
