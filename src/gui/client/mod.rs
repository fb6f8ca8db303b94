//! A client's window.
//!
//! [`ClientWindow`] draws one client's state around an `EditorView`. It holds a `CommandBox`, the
//! `Files` of its panel and tabs, and a `SaveCopy` if its server is elsewhere.

mod closing;
mod command_box;
mod controls;
mod link_status;

pub use link_status::{ask_to_leave, show_link};

use super::editor::{EditorView, Look, Request};
use super::files::{Files, READ_ONLY};
use super::intent::{Intent, IntentSender};
use super::notices;
use super::save_copy::SaveCopy;
use super::theme::{client_colour, enlarge_puzzle};
use super::widgets::{Status, bar, counted, draw_root, is_focus_lost, page, sentence};
use crate::protocol::ClientState;
use crate::runtime::ClientHandle;
use crate::store::Window;
use crate::sync::{Client, Notice, SyncMode, clean_name};
use crate::ttf::ClientId;
use closing::Closing;
use command_box::CommandBox;
use egui::{
    CentralPanel, Context, Key, Modifiers, Panel, Rect, Ui, ViewportBuilder, ViewportId, pos2, vec2,
};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

pub const MAX_DELAY_MS: u32 = 5000;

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
    /// Whether a low window shows all its switches.
    more_shown: bool,
    /// What to enter here, until this client has made an edit.
    pub hint: Option<&'static str>,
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
            more_shown: false,
            hint: None,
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

    /// The window's corner and inner size, in points at no zoom.
    pub fn place(&self) -> Option<Rect> {
        self.settings
            .place
            .map(|[x, y, width, height]| Rect::from_min_size(pos2(x, y), vec2(width, height)))
    }

    /// Such as "Client 2 - Cairn", with the name too if it has been changed.
    pub fn title(&self) -> String {
        let (plain, name) = (clean_name("", self.id), self.handle.state().client.name_of(self.id));
        if name == plain { format!("{plain} - Cairn") } else { format!("{plain} ({name}) - Cairn") }
    }

    /// Keeps `window` open as a window of its own, for this frame of the one that is being drawn.
    pub fn present(window: &Arc<Mutex<Self>>, ctx: &Context) {
        let mut this = window.lock();
        let viewport = this.viewport;
        let mut builder = super::theme::identify(ViewportBuilder::default())
            .with_title(this.title())
            .with_min_inner_size([320.0, 180.0]);
        if let Some(place) = this.opening_place.take() {
            let place = place / ctx.zoom_factor();
            builder = builder.with_position(place.min).with_inner_size(place.size());
            ctx.request_repaint_of(viewport);
        }
        drop(this);
        let window = Arc::downgrade(window);
        ctx.show_viewport_deferred(viewport, builder, move |ui, _| {
            window.upgrade().inspect(|window| window.lock().show(ui));
        });
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (handle, ctx) = (self.handle.clone(), &ui.ctx().clone());
        let state = &mut *handle.state();
        let before = (state.client.revision(), state.sync.mode, state.sync.moved);
        self.id = state.client.id();
        self.take_input(ctx, state);

        let colour = client_colour(self.id, ui.visuals().dark_mode);
        let stripe = Panel::top("stripe").exact_size(4.0).show_separator_line(false);
        stripe.frame(egui::Frame::new().fill(colour)).show(ui, |_| {});
        Panel::top("controls").frame(bar(ui)).show(ui, |ui| self.show_controls(ui, state));
        Panel::bottom("command").frame(bar(ui)).show(ui, |ui| {
            self.show_command_box(ui, state);
            self.show_status(ui, state);
        });
        self.show_hint(ui, state);
        link_status::show_link(ui, state);
        notices::show(ui, &mut self.notices);
        self.show_files(ui, state);
        CentralPanel::default().frame(page(ui)).show(ui, |ui| self.show_text(ui, state));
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

    fn take_input(&mut self, ctx: &Context, state: &mut ClientState) {
        let info = ctx.input(|input| input.viewport().clone());
        if let (Some(outer), Some(inner)) = (info.outer_rect, info.inner_rect) {
            let place = Rect::from_min_size(outer.min, inner.size()) * ctx.zoom_factor();
            self.settings.place =
                Some([place.left(), place.top(), place.width(), place.height()].map(f32::round));
        }
        if !std::mem::replace(&mut self.started, true) {
            self.focus(self.settings.live);
        }
        let pressed = |modifiers, key| ctx.input_mut(|input| input.consume_key(modifiers, key));
        let is_guest = self.intents.is_none();
        if pressed(Modifiers::COMMAND, Key::E) || (is_guest && pressed(Modifiers::COMMAND, Key::S))
        {
            self.export(state);
        }
        self.intents.iter().for_each(|intents| intents.take_input(ctx));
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

    fn show_hint(&mut self, ui: &mut Ui, state: &ClientState) {
        self.hint.take_if(|_| state.client.can_undo());
        let Some(command) = self.hint else { return };
        Panel::bottom("hint").frame(bar(ui).fill(ui.visuals().selection.bg_fill)).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label("Type this below, and press Enter:");
                ui.monospace(command);
            })
        });
    }

    fn show_files(&mut self, ui: &mut Ui, state: &mut ClientState) {
        self.files.follow(state);
        if self.settings.file_panel {
            let panel = Panel::left("files").default_size(190.0).size_range(120.0..=420.0);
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

    fn refresh(&mut self, state: &ClientState) {
        self.handle.refresh();
        self.status = match (state.sync.mode.offline, state.behind()) {
            (true, _) => {
                Status::error("Offline: the refresh will happen once this client is back.")
            }
            (false, 0) => Status::info("Up to date."),
            (false, behind) => Status::info(format!("Fetched {}.", counted(behind, "version"))),
        };
    }

    /// Applies the command in the box, if there is one, and then perhaps commits.
    fn submit(&mut self, state: &mut ClientState, commit: bool) {
        if state.read_only {
            return self.status = Status::error(READ_ONLY);
        }
        let applied = match self.command.run(&mut state.client) {
            Ok(command_box::Ran::Refresh) => return self.refresh(state),
            Ok(command_box::Ran::Command(command)) => Some(command),
            Ok(command_box::Ran::Nothing) => None,
            Err(cause) => return self.status = Status::error(cause),
        };
        let pending = state.client.pending();
        if commit {
            self.handle.commit();
        }
        self.status = Status::info(match (applied, commit) {
            (Some(command), false) => format!("Applied {command}."),
            (None, false) => String::new(),
            _ if state.sync.mode.offline => {
                "Offline: the commit will go once this client is back.".into()
            }
            (Some(command), true) if pending <= 1 => format!("Sent {command}."),
            _ if pending == 0 => "Nothing to commit; refreshed.".into(),
            _ => format!("Sent {}.", counted(pending, "edit")),
        });
    }

    fn show_text(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let Window { tombstones, tint, hide_positions, .. } = self.settings;
        let look = Look {
            tombstones,
            tint,
            positions: !hide_positions,
            read_only: state.read_only,
            ..Look::default()
        };
        let area = ui.max_rect();
        state.client.document().inspect(|document| enlarge_puzzle(ui, document, look.positions));
        let revision = state.client.revision();
        if self.editor.show(ui, state, look) {
            self.handle.wake();
        }
        if let Some(message) = self.editor.take_message() {
            self.status = Status::info(sentence(message));
        } else if revision != state.client.revision() {
            self.status = Status::default();
        }
        let unwritten = state.client.document().is_some_and(|document| document.model_len() == 0);
        if unwritten && !state.read_only && state.client.workspace().tree.len() == 1 {
            command_box::show_forms(ui, area);
        }
    }
}
