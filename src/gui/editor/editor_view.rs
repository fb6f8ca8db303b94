//! The widget that edits a client's open file.

use super::bars::{self, Bar, Bars, Subject};
use super::candidate_window::CandidateWindow;
use super::composition::Composition;
use super::input_order::InputOrder;
use super::metrics::Metrics;
use super::paint::Scene;
use super::surface::{Surface, claim, focus};
use super::{Look, Request, keys};
use crate::editor::{Action, Editor, Grid, Language, Layout, Motion, matching_brackets, others};
use crate::gui::widgets::takes_shortcuts;
use crate::protocol::{ClientState, LinkState};
use crate::sync::Client;
use crate::text::Anchor;
use crate::ttf::ViewPos;
use egui::{Event, ImeEvent, Key, Modifiers, Response, Ui};
use std::time::{Duration, Instant};

/// A selection up to this long becomes the query when the find bar opens.
const QUERY_CHARS: u32 = 200;
/// How long "replace all" goes on between two frames.
const REPLACING: Duration = Duration::from_millis(30);
const SHIFT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

#[derive(Default)]
pub struct EditorView {
    pub editor: Editor,
    surface: Surface,
    bars: Bars,
    requests: Vec<Request>,
    actions: Vec<Action>,
    /// What to scroll to in the next frame.
    reveal: Option<Anchor>,
    /// Esc was the last key, so Tab moves the focus on and does not indent.
    tab_leaves: bool,
    /// Whether the user has typed or used a key in the text, in the latest frame.
    pub has_acted: bool,
    pub has_focus: bool,
    /// The first line in view, from 0.
    pub top_line: u32,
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

    /// Carried out at the next [`Self::show`].
    pub fn queue(&mut self, action: Action) {
        self.actions.push(action);
    }

    /// Scrolls to `at` at the next [`Self::show`], and leaves the caret where it is.
    pub fn reveal(&mut self, at: Anchor) {
        self.reveal = Some(at);
    }

    /// Where the caret was at the latest [`Self::show`].
    pub fn status(&self) -> String {
        self.status.clone()
    }

    /// Whether Find, Replace or Go to line stands above the text.
    pub fn has_bar(&self) -> bool {
        self.bars.is_open()
    }

    /// The latest error or result, once.
    pub fn take_message(&mut self) -> Option<String> {
        self.editor.message.take()
    }

    /// Fills the space that is left. Returns whether the client's thread must be woken.
    pub fn show(&mut self, ui: &mut Ui, state: &mut ClientState, look: Look) -> bool {
        self.editor.reset_if_reloaded(state.reloads);
        let is_code = Language::of_open_file(&state.client).is_code;
        let look = Look { read_only: look.read_only || state.read_only, is_code, ..look };
        let client = &mut state.client;
        ui.ctx().add_plugin(InputOrder::default());
        self.replace_more(ui, client);
        let Some(document) = client.document() else {
            ui.centered_and_justified(|ui| ui.weak("No file is open."));
            (self.requests, self.actions, self.status) = Default::default();
            return false;
        };
        let id = ui.make_persistent_id(("editor", client.id()));
        let mut actions = std::mem::take(&mut self.actions);
        actions.extend(self.shortcuts(ui));
        self.has_acted = false;
        let requests = std::mem::take(&mut self.requests);
        requests.iter().for_each(|&request| self.open_bar(client, request));
        let selection = self.editor.pane(client).selection(document);
        let (revision, read_only) = ((client.open_file(), client.revision()), look.read_only);
        let asked = self.bars.show(ui, id, &Subject { document, revision, selection, read_only });
        actions.extend(asked.action);

        let page = &claim(ui, id, !read_only && !self.tab_leaves);
        let look = look.shrunk_to(ui, document, page.rect.size());
        let turn = &mut Turn { ui, page, client, look };
        if self.leaves_composition(turn) {
            self.end_composition(turn);
        }
        if let Some(document) = turn.client.document() {
            self.surface.point(ui, page, document, look, self.editor.pane(turn.client));
        }
        requests.into_iter().for_each(|request| self.carry_out(turn, request));
        actions.into_iter().for_each(|action| self.act(turn, action));
        self.has_focus = ui.memory(|memory| memory.has_focus(id));
        self.tab_leaves &= self.has_focus && !page.is_pointer_button_down_on();
        if self.has_focus {
            for event in ui.input(|input| input.events.clone()) {
                self.handle(turn, event);
            }
        } else {
            self.editor.end_undo_group();
        }
        if asked.done {
            focus(page);
        }
        self.draw(turn, &state.link);
        page.context_menu(|ui| self.menu(ui, turn.client, look.read_only));
        self.editor.publish(&state.client, &mut state.sync.moved)
    }

    /// Goes on with "replace all", if that is under way, below a bar that shows how far it has come.
    fn replace_more(&mut self, ui: &mut Ui, client: &mut Client) {
        let Some(fraction) = self.editor.replacing(client) else { return };
        let began = Instant::now();
        if bars::replacing(ui, fraction) {
            self.editor.cancel_replacing(client);
            self.perform(Request::Focus);
        } else {
            self.editor.replace_more(client, || began.elapsed() < REPLACING);
        }
        ui.ctx().request_repaint();
    }

    /// Does the rest of "replace all" at once, for a text that is about to close or is not drawn. Returns
    /// whether it was under way.
    pub fn finish_replacing(&mut self, client: &mut Client) -> bool {
        let was_replacing = self.editor.replacing(client).is_some();
        self.editor.replace_more(client, || true);
        was_replacing
    }

    /// Takes the keys that work wherever the focus is in the window.
    fn shortcuts(&mut self, ui: &Ui) -> Option<Action> {
        if !takes_shortcuts(ui) {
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
        if let Some(text) = self.selected_query(client) {
            self.bars.query.text = text;
        }
    }

    /// The selection, if it is short and on one line.
    pub fn selected_query(&mut self, client: &Client) -> Option<String> {
        let document = client.document()?;
        let selection = self.editor.pane(client).selection(document);
        let is_short = (1..=QUERY_CHARS).contains(&(selection.end - selection.start));
        is_short.then(|| document.slice(selection)).filter(|text| !text.contains('\n'))
    }

    fn carry_out(&mut self, turn: &mut Turn, request: Request) {
        match request {
            Request::Find | Request::Replace | Request::GoToLine => return,
            Request::Undo => self.act(turn, Action::Undo),
            Request::Redo => self.act(turn, Action::Redo),
            Request::SelectAll => self.act(turn, Action::SelectAll),
            Request::MoveLinesUp => self.act(turn, Action::MoveLines { down: false }),
            Request::MoveLinesDown => self.act(turn, Action::MoveLines { down: true }),
            Request::DuplicateLines => self.act(turn, Action::DuplicateLines),
            Request::ToggleComment => self.act(turn, Action::ToggleComment),
            Request::GoToBracket => self.act(turn, Action::Move(Motion::Bracket)),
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
            Event::Key { key: Key::Tab, .. } if turn.look.read_only || self.tab_leaves => {}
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

    /// Types any unfinished text, for a window that is covered and so is not drawn. Returns whether there was
    /// any. The input method's own commit of it comes with the next frame, however late that is.
    pub fn end_composition_unseen(&mut self, client: &mut Client) -> bool {
        let is_here = self.composition.file() == Some(client.open_file());
        let Some((_, text)) = is_here.then(|| self.composition.end(f64::INFINITY)).flatten() else {
            return false;
        };
        let grid = Grid { columns: 80, rows: 1, tombstones: false, wraps: true, is_code: false };
        self.editor.act(client, grid, &Action::Type(text), Duration::ZERO);
        true
    }

    /// Closes a bar, or else drops the selection, or else lets Tab leave the text.
    fn escape(&mut self, turn: &mut Turn) {
        if self.bars.close() {
            turn.ui.ctx().request_repaint();
        } else if self.has_selection(turn.client) {
            let (file, head) = (turn.client.open_file(), self.editor.pane(turn.client).head);
            self.editor.go_to(turn.client, file, [head; 2]);
        } else {
            self.tab_leaves = true;
            turn.ui.ctx().request_repaint();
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
        (self.has_acted, self.tab_leaves) = (true, false);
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

    fn draw(&mut self, Turn { ui, page, client, look }: &mut Turn, link: &LinkState) {
        let Some(document) = client.document() else { return };
        let (pane, text) = (self.editor.pane(client), (document, *look));
        if let Some(at) = self.reveal.take() {
            let layout = Layout::new(document, Metrics::new(ui, page.rect, document, *look).grid);
            pane.reveal(layout, document.view_to_model(document.resolve(at)));
        }
        let sheet = self.surface.lay_out(ui, page, text, pane, self.composition.text());
        let found =
            self.bars.searching().map(|query| query.matches(document, sheet.screen.range()));
        let name = client.workspace().tree.path(client.open_file());
        let shows_others = !look.hides_others && link.knows_who_is_here();
        let others = shows_others.then(|| others(client, ViewPos(0)..ViewPos(document.len())));
        let at_bracket =
            Some(pane.selection(document)).filter(|it| it.is_empty() && self.has_focus);
        let mut scene = Scene {
            owner: client.id(),
            others: &others.unwrap_or_default(),
            found: &found.unwrap_or_default(),
            brackets: at_bracket.and_then(|it| matching_brackets(document, it.start)),
            shows_pending: !look.for_writing || !link.is_connected(),
            ..self.surface.scene(page, text, (&name, client.revision()), pane, &sheet)
        };
        scene.palette.people = Some(client);
        sheet.paint(ui, &scene);
        self.status = pane.describe(document, !look.for_writing);
        self.top_line = sheet.screen.rows.first().map_or(0, |row| row.line);

        if !look.read_only && ui.memory(|memory| memory.owns_ime_events(page.id)) {
            self.candidates.follow(ui, sheet.metrics.caret(sheet.screen.caret.unwrap_or_default()));
        }
    }

    /// The items of an Edit menu.
    pub fn menu(&mut self, ui: &mut Ui, client: &Client, read_only: bool) {
        use Request::*;
        let selected = self.has_selection(client);
        let is_possible = |request| match request {
            Copy => selected,
            SelectAll | Find | GoToLine | GoToBracket | Focus => true,
            _ if read_only => false,
            Undo => client.can_undo(),
            Redo => client.can_redo(),
            Cut => selected,
            Paste | MoveLinesUp | MoveLinesDown | DuplicateLines | ToggleComment | Replace => true,
        };
        if let Some(request) = Request::menu(ui, is_possible) {
            self.perform(request);
            ui.ctx().request_repaint();
        }
    }
}
