//! A client's window.
//!
//! [`ClientWindow`] draws one client's state around an `EditorView`. It holds a `CommandBox`, the
//! `Files` of its panel and tabs, and a `SaveCopy` if its server is elsewhere. Its `Arrangement` says which
//! controls there is room for.

mod arrangement;
mod closing;
mod command_box;
mod controls;
mod link_status;
mod place;
mod status_line;

pub use link_status::{ask_to_leave, show_link};
pub use status_line::Prompt;

use super::editor::{EditorView, Look, Request};
use super::files::Files;
use super::intent::{Intent, IntentSender};
use super::notices;
use super::save_copy::SaveCopy;
use super::theme::{client_colour, scale_controls};
use super::widgets::{Status, bar, counted, draw_root, is_focus_lost, page, sentence};
use crate::protocol::ClientState;
use crate::runtime::ClientHandle;
use crate::store::Window;
use crate::sync::{Client, Notice, SyncMode, clean_name};
use crate::text::Anchor;
use crate::ttf::ClientId;
use arrangement::{Arrangement, Switches, is_low, scale_of_controls};
use closing::Closing;
use command_box::CommandBox;
use egui::{CentralPanel, Context, Key, Modifiers, Panel, Rect, Ui, ViewportId, vec2};
use std::sync::Arc;
use std::time::Duration;

pub const MAX_DELAY_MS: u32 = 5000;
/// The height of the line in the client's colour, in pixels.
const STRIPE: f32 = 4.0;
/// The height of the tabs, and the usual width of the file panel.
const TABS: f32 = 31.0;
const FILE_PANEL: f32 = 190.0;

pub struct ClientWindow {
    id: ClientId,
    viewport: ViewportId,
    handle: Arc<ClientHandle>,
    /// `None` if the window is not part of an app with a server window.
    intents: Option<IntentSender>,
    settings: Window,
    /// Where the window is to open. The system is asked once, and after that only the user moves it.
    opening_place: Option<Rect>,
    /// The name, while it is being changed.
    name: Option<String>,
    editor: EditorView,
    command: CommandBox,
    files: Files,
    status: Status,
    notices: Vec<Notice>,
    save_copy: SaveCopy,
    pub prompt: Option<Prompt>,
    /// The latest edit that the text was scrolled to.
    followed: Option<Anchor>,
    /// Whether the text had the focus later than the command box.
    types_in_text: bool,
    started: bool,
    closing: Closing,
}

impl ClientWindow {
    pub fn new(
        handle: Arc<ClientHandle>,
        mut settings: Window,
        intents: Option<IntentSender>,
    ) -> Self {
        let id = handle.state().client.id();
        let mut window = Self {
            id,
            viewport: Self::viewport(id),
            handle,
            intents,
            command: CommandBox::new(std::mem::take(&mut settings.command)),
            files: Files::new(std::mem::take(&mut settings.tabs)),
            settings,
            opening_place: None,
            name: None,
            editor: EditorView::default(),
            status: Status::default(),
            notices: Vec::new(),
            save_copy: SaveCopy::default(),
            prompt: None,
            followed: None,
            types_in_text: false,
            started: false,
            closing: Closing::No,
        };
        window.opening_place = window.place();
        window
    }

    /// Tells apart the window of another server's client, whose number a client of this server may have
    /// too.
    pub fn in_viewport(self, viewport: ViewportId) -> Self {
        Self { viewport, ..self }
    }

    /// How a new client's window starts: manual, and with positions if the text is a short one.
    pub fn settings_for(client: &Client) -> Window {
        let many_files = client.workspace().tree.len() > 1;
        let long = client.document().is_some_and(|text| text.len() > 100 || text.line_count() > 2);
        Window { hide_positions: long || many_files, file_panel: many_files, ..Window::default() }
    }

    pub fn mode_of(settings: &Window) -> SyncMode {
        let delay = Duration::from_millis(settings.delay_ms.min(MAX_DELAY_MS).into());
        SyncMode { live: settings.live, delay, offline: settings.offline }
    }

    pub fn viewport(id: ClientId) -> ViewportId {
        ViewportId::from_hash_of(("client", id))
    }

    pub fn settings(&self) -> Window {
        Window {
            command: self.command.text.clone(),
            tabs: self.files.tabs.clone(),
            ..self.settings.clone()
        }
    }

    /// Shows another copy of the same client, which runs in `settings`' mode. Returns the old copy.
    pub fn attach(&mut self, handle: Arc<ClientHandle>, settings: &Window) -> Arc<ClientHandle> {
        self.settings.live = settings.live;
        self.settings.offline = settings.offline;
        self.settings.delay_ms = settings.delay_ms;
        // Carets and rows of the panel belong to the old copy.
        self.editor = EditorView::default();
        self.files = Files::new(self.files.tabs.clone());
        self.status = Status::default();
        self.notices.clear();
        std::mem::replace(&mut self.handle, handle)
    }

    pub fn has_opened(&self) -> bool {
        self.started
    }

    pub fn focus_command_box(&mut self) {
        self.focus(false);
    }

    /// Such as "Client 2 - Cairn", with the name too if it has been changed.
    pub fn title(&self) -> String {
        let (plain, name) = (clean_name("", self.id), self.handle.state().client.name_of(self.id));
        if name == plain { format!("{plain} - Cairn") } else { format!("{plain} ({name}) - Cairn") }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (handle, ctx) = (self.handle.clone(), &ui.ctx().clone());
        let state = &mut *handle.state();
        let before = (state.client.revision(), state.sync.mode, state.sync.moved);
        self.id = state.client.id();
        self.take_input(ctx, state);

        let colour = client_colour(self.id, ui.visuals().dark_mode);
        let stripe =
            Panel::top("stripe").exact_size(STRIPE / ctx.zoom_factor()).show_separator_line(false);
        let size = ui.available_size();
        scale_controls(ui, scale_of_controls(size));
        let arrangement = self.arrange(ui, state);
        stripe.frame(egui::Frame::new().fill(colour)).show(ui, |_| {});
        if !(self.editor.has_bar() && is_low(size)) {
            self.show_controls(ui, state, &arrangement);
        }
        let text = CentralPanel::default().frame(page(ui));
        text.show(ui, |ui| self.show_text(ui, state, arrangement.look));
        if let Some(outcome) = self.save_copy.show(ctx, state) {
            self.status = outcome;
            ctx.request_repaint();
        }
        self.ask_before_closing(ctx, state);
        self.keep_focus(ctx);

        state.sync.mode = Self::mode_of(&self.settings);
        if before != (state.client.revision(), state.sync.mode, state.sync.moved) {
            handle.wake();
            // The server window keeps the recovery file and the mark for unsaved changes.
            ctx.request_repaint_after_for(Duration::from_millis(300), ViewportId::ROOT);
        }
        if self.is_closed() {
            draw_root(ctx);
        }
    }

    /// All that lies around the text.
    fn show_controls(&mut self, ui: &mut Ui, state: &mut ClientState, arrangement: &Arrangement) {
        if arrangement.switches != Switches::None {
            let switches = Panel::top("controls").frame(bar(ui));
            switches.show(ui, |ui| self.show_switches(ui, state, arrangement));
        }
        let fill = if self.is_its_turn() { ui.visuals().selection.bg_fill } else { bar(ui).fill };
        Panel::bottom("command").frame(bar(ui).fill(fill)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y /= 2.0;
            self.show_command_box(ui, state, arrangement);
            self.show_status(ui, state);
        });
        link_status::show_link(ui, state);
        notices::show(ui, &mut self.notices);
        self.show_files(ui, state);
    }

    fn take_input(&mut self, ctx: &Context, state: &mut ClientState) {
        let info = ctx.input(|input| input.viewport().clone());
        self.note_place(ctx, &info);
        if !std::mem::replace(&mut self.started, true) {
            self.focus(self.settings.live);
        }
        let pressed = |modifiers, key| ctx.input_mut(|input| input.consume_key(modifiers, key));
        let is_guest = self.intents.is_none();
        if pressed(Modifiers::COMMAND, Key::E) || (is_guest && pressed(Modifiers::COMMAND, Key::S))
        {
            self.export(state);
        }
        if let Some(intents) = &self.intents {
            intents.take_input(ctx);
        }
        if pressed(Modifiers::COMMAND, Key::Enter) {
            self.submit(state, true);
        }
        if pressed(Modifiers::NONE, Key::F5) {
            self.refresh(state);
        }
        if pressed(Modifiers::COMMAND, Key::L) {
            self.focus(self.command.has_focus);
        }
        if pressed(Modifiers::COMMAND, Key::B) {
            self.settings.file_panel = !(self.settings.file_panel && self.files.has_focus);
            (self.files.wants_focus, self.files.has_focus) = (self.settings.file_panel, false);
            if !self.settings.file_panel {
                self.focus(true);
            }
        }
        for (modifiers, forward) in
            [(Modifiers::CTRL | Modifiers::SHIFT, false), (Modifiers::CTRL, true)]
        {
            pressed(modifiers, Key::Tab).then(|| self.files.switch_tab(forward, &mut state.client));
        }
        let closes_tab = self.files.tabs.len() > 1 && pressed(Modifiers::COMMAND, Key::W);
        if closes_tab {
            self.files.close_tab(state.client.open_file(), state);
        } else if !self.is_closed()
            && (info.close_requested() || pressed(Modifiers::COMMAND, Key::W))
        {
            self.request_close(ctx, state);
        }
        self.notices.extend(state.client.take_notices());
    }

    /// The app knows where its own files came from, so it exports for its clients.
    fn export(&mut self, state: &ClientState) {
        match &self.intents {
            Some(intents) => intents.send(Intent::ExportText(Some(self.id))),
            None => self.save_copy.begin(state),
        }
    }

    fn focus(&mut self, on_text: bool) {
        match on_text {
            true => self.editor.perform(Request::Focus),
            false => self.command.wants_focus = true,
        }
    }

    /// After Esc or a click on a switch, typing goes on where it was. Windows that are drawn within
    /// another share one focus, so they leave it alone.
    fn keep_focus(&mut self, ctx: &Context) {
        self.types_in_text =
            self.editor.has_focus || (self.types_in_text && !self.command.has_focus);
        if is_focus_lost(ctx) && !self.command.wants_focus && ctx.viewport_id() == self.viewport {
            self.focus(self.types_in_text);
            ctx.request_repaint();
        }
    }

    fn arrange(&self, ui: &Ui, state: &ClientState) -> Arrangement {
        let Window { tombstones, tint, hide_positions, live, file_panel, .. } = self.settings;
        let look = Look {
            tombstones,
            tint,
            positions: !hide_positions,
            read_only: state.read_only,
            // A manual client's copy is its own until it refreshes, so others' carets would mislead.
            hides_others: !live,
            ..Look::default()
        };
        let beside = vec2(
            if file_panel { file_panel_width(ui) } else { 0.0 },
            if state.client.workspace().tree.len() > 1 { TABS } else { 0.0 },
        );
        Arrangement::new(ui, state.client.document(), look, live, beside)
    }

    fn show_files(&mut self, ui: &mut Ui, state: &mut ClientState) {
        self.files.follow(state);
        if self.settings.file_panel {
            let width = file_panel_width(ui);
            let widest = (ui.available_width() / 2.0).max(width);
            let panel = Panel::left(("files", width as u32)).default_size(width);
            let panel = panel.size_range(width.min(120.0)..=widest);
            let shown = panel
                .frame(bar(ui).inner_margin(5))
                .show(ui, |ui| self.files.show_panel(ui, state));
            shown.inner.into_iter().for_each(|status| self.status = status);
        }
        self.files.show_above_text(ui, state).into_iter().for_each(|status| self.status = status);
        if std::mem::take(&mut self.files.opened) {
            self.focus(true);
        }
    }

    fn refresh(&mut self, state: &mut ClientState) {
        state.sync.request_refresh();
        self.handle.wake();
        self.status = match (state.sync.mode.offline, state.behind()) {
            (true, _) => {
                Status::error("Offline: the refresh will happen once this client is back.")
            }
            (false, 0) => Status::info("Up to date."),
            (false, behind) => Status::info(format!("Fetched {}.", counted(behind, "version"))),
        };
    }

    /// Scrolls to an edit that a command or a refresh has brought. Someone who is writing keeps their place.
    fn follow_edits(&mut self, state: &ClientState) {
        let latest = state.client.latest_edit();
        let is_new = std::mem::replace(&mut self.followed, latest) != latest;
        let is_writing = self.settings.live && self.editor.has_focus;
        if let Some(end) = latest
            && is_new
            && !is_writing
        {
            self.editor.reveal(end);
        }
    }

    fn show_text(&mut self, ui: &mut Ui, state: &mut ClientState, look: Look) {
        let area = ui.max_rect();
        let revision = state.client.revision();
        self.follow_edits(state);
        if self.editor.show(ui, state, look) {
            self.handle.wake();
        }
        if let Some(message) = self.editor.take_message() {
            self.status = Status::info(sentence(message));
        } else if revision != state.client.revision() {
            self.status = Status::default();
        }
        let client = &state.client;
        let is_unwritten = client.document().is_some_and(|document| document.model_len() == 0);
        // The names at the others' carets take the room that the help would have.
        let has_names = self.settings.live && client.others().next().is_some();
        if is_unwritten && !has_names && !state.read_only && client.workspace().tree.len() == 1 {
            command_box::show_forms(ui, area);
        }
    }
}

fn file_panel_width(ui: &Ui) -> f32 {
    FILE_PANEL.min(ui.max_rect().width() * 0.4).floor()
}
