//! The widget that shows a text which it cannot change.

use super::metrics::Metrics;
use super::paint::{Mark, Scene};
use super::surface::{Surface, claim, focus};
use super::{Look, keys};
use crate::editor::{Action, Language, Layout, Pane, Screen};
use crate::text::{Anchor, Document, Side};
use crate::ttf::ModelPos;
use egui::{Button, Event, Key, Response, Ui};

#[derive(Default)]
pub struct DocumentView {
    pane: Pane,
    surface: Surface,
    /// Where the pane's anchors lay in the latest frame, and the length of the model then.
    places: ([ModelPos; 3], u32),
    reveal: Option<ModelPos>,
    pub has_focus: bool,
}

impl DocumentView {
    /// Scrolls to `at` in the next frame, unless it is in view.
    pub fn reveal(&mut self, at: ModelPos) {
        self.reveal = Some(at);
    }

    /// Fills the space that is left. `revision` changes whenever `document` does.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        file_name: &str,
        revision: u64,
        look: Look,
        marks: &[Mark],
    ) {
        let look = Look { read_only: true, is_code: Language::of(file_name).is_code, ..look };
        let page = claim(ui, ui.make_persistent_id("document"), false);
        let look = look.shrunk_to(ui, document, page.rect.size());
        let layout = Layout::new(document, Metrics::new(ui, page.rect, document, look).grid);
        self.find_places(document);
        self.surface.point(ui, &page, document, look, &mut self.pane);
        self.has_focus = page.has_focus();
        if self.has_focus {
            for event in ui.input(|input| input.events.clone()) {
                self.handle(&page, layout, &event);
            }
        }
        page.context_menu(|ui| self.menu(ui, &page, layout));
        if let Some(at) = self.reveal.take() {
            self.pane.reveal(layout, at);
        }

        let sheet = self.surface.lay_out(ui, &page, (document, look), &mut self.pane, "");
        let marks = &in_view(marks, document, &sheet.screen);
        let file = (file_name, revision);
        let scene = self.surface.scene(&page, (document, look), file, &self.pane, &sheet);
        sheet.paint(ui, &Scene { marks, ..scene });
        let places = self.anchors().map(|anchor| document.resolve_model(*anchor));
        self.places = (places, document.model_len());
    }

    fn anchors(&mut self) -> [&mut Anchor; 3] {
        [&mut self.pane.top, &mut self.pane.tail, &mut self.pane.head]
    }

    /// The document may be another copy, in which the anchors mean nothing. They are trusted only as
    /// far as the model's change in length could have moved them.
    fn find_places(&mut self, document: &Document) {
        let (places, length) = self.places;
        let growth = document.model_len() as i32 - length as i32;
        for (anchor, old) in self.anchors().into_iter().zip(places) {
            let moved = ModelPos(old.0.saturating_add_signed(growth));
            if !(old.min(moved)..=old.max(moved)).contains(&document.resolve_model(*anchor)) {
                *anchor = document.model_anchor(old, Side::Left);
            }
        }
    }

    fn handle(&mut self, page: &Response, layout: Layout, event: &Event) {
        let selection = self.pane.selection(layout.document);
        match *event {
            Event::Copy | Event::Cut if !selection.is_empty() => {
                page.ctx.copy_text(layout.document.slice(selection));
            }
            Event::Key { key: Key::Escape, pressed: true, .. } => page.surrender_focus(),
            Event::Key { key, pressed: true, modifiers, .. } => {
                match keys::action(key, modifiers) {
                    Some(Action::Move(motion)) => self.pane.go_by_key(layout, motion, false),
                    Some(Action::Extend(motion)) => self.pane.go_by_key(layout, motion, true),
                    Some(Action::SelectAll) => self.pane.select_all(layout.document),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn menu(&mut self, ui: &mut Ui, page: &Response, layout: Layout) {
        let selected = !self.pane.selection(layout.document).is_empty();
        if ui.add_enabled(selected, Button::new("Copy")).clicked() {
            self.handle(page, layout, &Event::Copy);
        }
        if ui.button("Select all").clicked() {
            self.pane.select_all(layout.document);
            focus(page);
        }
    }
}

/// The marks that touch the screen, in rising order.
fn in_view(marks: &[Mark], document: &Document, screen: &Screen) -> Vec<Mark> {
    let range = screen.range();
    let start = document.resolve_model(document.anchor(range.start, Side::Left));
    let end = document.view_to_model(range.end);
    let touches = |(range, _): &&Mark| !range.is_empty() && start < range.end && range.start <= end;
    let mut marks: Vec<Mark> = marks.iter().filter(touches).cloned().collect();
    marks.sort_by_key(|(range, _)| range.start);
    marks
}
