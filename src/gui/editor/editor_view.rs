//! The widget that edits a client's open file.

use super::bars::{Bar, Bars, Subject};
use super::candidate_window::CandidateWindow;
use super::composition::Composition;
use super::input_order::InputOrder;
use super::metrics::Metrics;
use super::paint::Scene;
use super::surface::{Surface, claim, focus};
use super::{Look, keys};
use crate::editor::{Action, Editor, Motion, others};
use crate::protocol::ClientState;
use crate::sync::Client;
use egui::{Button, Event, ImeEvent, Key, KeyboardShortcut, Modifiers, Response, Ui};
use std::time::Duration;

/// A selection up to this long becomes the query when the find bar opens.
const QUERY_CHARS: u32 = 200;
const SHIFT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// What a menu can ask of the editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    SelectAll,
    Find,
    Replace,
    GoToLine,
    Focus,
}

#[derive(Default)]
pub struct EditorView {
    editor: Editor,
    surface: Surface,
    bars: Bars,
    requests: Vec<Request>,
    composition: Composition,
    candidates: CandidateWindow,
    status: String,
}

/// What one frame works on.
struct Turn<'a> {
    ui: &'a Ui,
    page: &'a Response,
    client: &'a mut Client,
    look: Look,
}

impl EditorView {
    /// Carried out at the next [`Self::show`].
    pub fn perform(&mut self, request: Request) {
        self.requests.push(request);
    }

    /// Where the caret was at the latest [`Self::show`].
    pub fn status(&self) -> String {
        self.status.clone()
    }

    /// The latest error or result, once.
    pub fn take_message(&mut self) -> Option<String> {
        self.editor.message.take()
    }

    /// Fills the space that is left. Returns whether the client's thread must be woken.
    pub fn show(&mut self, ui: &mut Ui, state: &mut ClientState, look: Look) -> bool {
        self.editor.reset_if_reloaded(state.reloads);
        let look = Look { read_only: look.read_only || state.read_only, ..look };
        let client = &mut state.client;
        ui.ctx().add_plugin(InputOrder::default());
        let Some(document) = client.document() else {
            ui.centered_and_justified(|ui| ui.weak("No file is open."));
            (self.requests, self.status) = Default::default();
            return false;
        };
        let id = ui.make_persistent_id(("editor", client.id()));
        let mut actions = Vec::from_iter(self.shortcuts(ui));
        let requests = std::mem::take(&mut self.requests);
        requests.iter().for_each(|&request| self.open_bar(client, request));
        let selection = self.editor.pane(client).selection(document);
        let (revision, read_only) = ((client.open_file(), client.revision()), look.read_only);
        let asked = self.bars.show(ui, id, &Subject { document, revision, selection, read_only });
        actions.extend(asked.action);

        let page = &claim(ui, id, !read_only);
        let turn = &mut Turn { ui, page, client, look };
        if self.leaves_composition(turn) {
            self.end_composition(turn);
        }
        if let Some(document) = turn.client.document() {
            self.surface.point(ui, page, document, look, self.editor.pane(turn.client));
        }
        requests.into_iter().for_each(|request| self.carry_out(turn, request));
        actions.into_iter().for_each(|action| self.act(turn, action));
        if ui.memory(|memory| memory.has_focus(id)) {
            for event in ui.input(|input| input.events.clone()) {
                self.handle(turn, event);
            }
        } else {
            self.editor.end_undo_group();
        }
        if asked.done {
            focus(page);
        }
        self.draw(turn);
        page.context_menu(|ui| self.menu(ui, turn.client, look));
        self.editor.publish(&state.client, &mut state.sync.moved)
    }

    /// Takes the keys that work wherever the focus is in the window.
    fn shortcuts(&mut self, ui: &Ui) -> Option<Action> {
        if !ui.is_enabled() || ui.memory(|memory| memory.top_modal_layer().is_some()) {
            return None;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        let mut table = vec![
            (Modifiers::COMMAND, Key::F, Request::Find),
            (Modifiers::COMMAND, Key::H, Request::Replace),
            (Modifiers::COMMAND, Key::G, Request::GoToLine),
        ];
        if ui.memory(|memory| memory.focused().is_none()) {
            table.push((SHIFT_COMMAND, Key::Z, Request::Redo));
            table.push((Modifiers::COMMAND, Key::Y, Request::Redo));
            table.push((Modifiers::COMMAND, Key::Z, Request::Undo));
        }
        table.retain(|&(modifiers, key, _)| pressed(modifiers, key));
        self.requests.extend(table.into_iter().map(|(.., request)| request));

        let back = pressed(Modifiers::SHIFT, Key::F3);
        if !back && !pressed(Modifiers::NONE, Key::F3) {
            return None;
        } else if self.bars.query.text.is_empty() {
            self.requests.push(Request::Find);
            return None;
        }
        let query = self.bars.query.clone();
        Some(if back { Action::FindPrevious(query) } else { Action::FindNext(query) })
    }

    fn open_bar(&mut self, client: &Client, request: Request) {
        match request {
            Request::Find => self.bars.open(Bar::Find),
            Request::Replace => self.bars.open(Bar::Replace),
            Request::GoToLine => return self.bars.open(Bar::GoToLine),
            _ => return,
        }
        let Some(document) = client.document() else { return };
        let selection = self.editor.pane(client).selection(document);
        let short = (1..=QUERY_CHARS).contains(&(selection.end - selection.start));
        let selected = short.then(|| document.slice(selection));
        if let Some(text) = selected.filter(|text| !text.contains('\n')) {
            self.bars.query.text = text;
        }
    }

    fn carry_out(&mut self, turn: &mut Turn, request: Request) {
        match request {
            Request::Find | Request::Replace | Request::GoToLine => return,
            Request::Undo => self.act(turn, Action::Undo),
            Request::Redo => self.act(turn, Action::Redo),
            Request::SelectAll => self.act(turn, Action::SelectAll),
            Request::Cut => self.handle(turn, Event::Cut),
            Request::Copy => self.handle(turn, Event::Copy),
            Request::Paste => turn.ui.send_viewport_cmd(egui::ViewportCommand::RequestPaste),
            Request::Focus => {}
        }
        focus(turn.page);
    }

    fn handle(&mut self, turn: &mut Turn, event: Event) {
        match event {
            Event::Copy | Event::Cut => {
                let Some(text) = self.editor.selected_text(turn.client) else { return };
                turn.ui.copy_text(text);
                if event == Event::Cut {
                    self.act(turn, Action::Paste(String::new()));
                }
            }
            Event::Paste(text) if !text.is_empty() => self.act(turn, Action::Paste(text)),
            Event::MiddleClickPaste { pos, text } if turn.page.rect.contains(pos) => {
                self.act(turn, Action::Paste(text));
            }
            Event::Text(text) if !text.is_empty() => self.act(turn, Action::Type(text)),
            Event::Ime(event) => self.compose(turn, event),
            Event::WindowFocused(false) => self.end_composition(turn),
            // These keys would edit or cancel the composition, which only the input method can do.
            Event::Key { key: Key::Backspace | Key::Delete | Key::Escape, .. }
                if self.composition.file().is_some() => {}
            Event::Key { key: Key::Escape, pressed: true, .. } => self.escape(turn),
            Event::Key { key: Key::Tab, .. } if turn.look.read_only => {}
            Event::Key { key, pressed: true, modifiers, .. } => {
                keys::action(key, modifiers).into_iter().for_each(|action| self.act(turn, action));
            }
            _ => {}
        }
    }

    fn compose(&mut self, turn: &mut Turn, event: ImeEvent) {
        match event {
            ImeEvent::Preedit { text, .. } if !turn.look.read_only => {
                if !text.is_empty() {
                    self.editor.pane(turn.client).follow_caret();
                }
                self.composition.update(turn.client.open_file(), text);
            }
            ImeEvent::Commit(text) => {
                if let Some(text) = self.composition.commit(text, turn.ui.input(|input| input.time))
                {
                    self.apply(turn, Action::Type(text));
                }
            }
            ImeEvent::DeleteSurrounding { before_chars, after_chars } => {
                self.apply(turn, Action::DeleteAround(before_chars as u32, after_chars as u32));
            }
            _ => {}
        }
    }

    /// Whether this frame takes the user away from the place of the composition.
    fn leaves_composition(&self, Turn { ui, page, client, .. }: &Turn) -> bool {
        self.composition.file() != Some(client.open_file())
            || !ui.memory(|memory| memory.has_focus(page.id))
            || ui.input(|input| input.pointer.any_pressed() || input.viewport().close_requested())
    }

    /// Types any unfinished text where it was being composed, and has the input method forget it.
    fn end_composition(&mut self, turn: &mut Turn) {
        let now = turn.ui.input(|input| input.time);
        let Some((file, text)) = self.composition.end(now) else { return };
        turn.ui.memory_mut(|memory| memory.interrupt_ime());
        let shown = turn.client.open_file();
        if turn.client.open(file).is_ok() {
            self.apply(turn, Action::Type(text));
            _ = turn.client.open(shown);
        }
    }

    /// Closes a bar, or else drops the selection, or else lets Tab leave the text.
    fn escape(&mut self, turn: &mut Turn) {
        if self.bars.close() {
            turn.ui.ctx().request_repaint();
        } else if self.has_selection(turn.client) {
            self.act(turn, Action::Move(Motion::Right));
        } else {
            turn.page.surrender_focus();
        }
    }

    fn has_selection(&mut self, client: &Client) -> bool {
        client.document().is_some_and(|text| !self.editor.pane(client).selection(text).is_empty())
    }

    /// The user's action comes after what an input method has composed so far.
    fn act(&mut self, turn: &mut Turn, action: Action) {
        self.end_composition(turn);
        self.apply(turn, action);
    }

    fn apply(&mut self, Turn { ui, page, client, look }: &mut Turn, action: Action) {
        if look.read_only && action.edits() {
            self.editor.message = Some("this copy is read-only".into());
        } else if let Some(document) = client.document() {
            let grid = Metrics::new(ui, page.rect, document, *look).grid;
            let now = Duration::try_from_secs_f64(ui.input(|input| input.time)).unwrap_or_default();
            self.editor.act(client, grid, &action, now);
        }
        // The bars, and the window around them, were drawn before this.
        ui.ctx().request_repaint();
    }

    fn draw(&mut self, Turn { ui, page, client, look }: &mut Turn) {
        let Some(document) = client.document() else { return };
        let (pane, text) = (self.editor.pane(client), (document, *look));
        let sheet = self.surface.lay_out(ui, page, text, pane, self.composition.text());
        let in_view = sheet.screen.range();
        let found = self.bars.searching().map(|query| query.matches(document, in_view.clone()));
        let name = client.workspace().tree.path(client.open_file());
        let scene = Scene {
            owner: client.id(),
            others: &others(client, in_view),
            found: &found.unwrap_or_default(),
            ..self.surface.scene(page, text, (&name, client.revision()), pane, &sheet)
        };
        sheet.paint(ui, &scene);
        self.status = pane.describe(document);

        if !look.read_only && ui.memory(|memory| memory.owns_ime_events(page.id)) {
            self.candidates.follow(ui, sheet.metrics.caret(sheet.screen.caret.unwrap_or_default()));
        }
    }

    fn menu(&mut self, ui: &mut Ui, client: &Client, look: Look) {
        let (writes, selected) = (!look.read_only, self.has_selection(client));
        let entries = [
            ("Undo", Key::Z, Request::Undo, writes && client.can_undo()),
            ("Redo", Key::Y, Request::Redo, writes && client.can_redo()),
            ("Cut", Key::X, Request::Cut, writes && selected),
            ("Copy", Key::C, Request::Copy, selected),
            ("Paste", Key::V, Request::Paste, writes),
            ("Select all", Key::A, Request::SelectAll, true),
            ("Find…", Key::F, Request::Find, true),
            ("Replace…", Key::H, Request::Replace, writes),
            ("Go to line…", Key::G, Request::GoToLine, true),
        ];
        for (name, key, request, enabled) in entries {
            if matches!(request, Request::Cut | Request::Find) {
                ui.separator();
            }
            let keys = ui.ctx().format_shortcut(&KeyboardShortcut::new(Modifiers::COMMAND, key));
            if ui.add_enabled(enabled, Button::new(name).shortcut_text(keys)).clicked() {
                self.perform(request);
                ui.ctx().request_repaint();
            }
        }
    }
}
