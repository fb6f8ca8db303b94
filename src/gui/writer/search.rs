//! The panel that finds text in all files.

use super::paragraph;
use crate::editor::{Hit, Query, Search};
use crate::gui::editor::{EditorView, Request, field, focus_and_select, query_options};
use crate::gui::widgets::{caption, list_row, note_size};
use crate::sync::Client;
use egui::{Button, FontId, Key, Label, Modifiers, RichText, ScrollArea, Sides, TextFormat, Ui};
use std::time::{Duration, Instant};

const ROW: f32 = 24.0;
/// How much of a frame goes to searching.
const SEARCHING: Duration = Duration::from_millis(8);

#[derive(Default)]
pub struct SearchPanel {
    query: Query,
    search: Search,
    /// The index of the hit that the user last went to.
    current: Option<usize>,
    is_opening: bool,
}

impl SearchPanel {
    /// Puts the focus in the field, and searches afresh.
    pub fn start(&mut self, selected: Option<String>) {
        selected.into_iter().for_each(|text| self.query.text = text);
        (self.is_opening, self.search) = (true, Search::default());
    }

    fn advance(&mut self, client: &Client) {
        if self.search.query != self.query {
            (self.search, self.current) =
                (Search::new(self.query.clone(), client.workspace()), None);
        }
        let started = Instant::now();
        while !self.search.is_done() && started.elapsed() < SEARCHING {
            self.search.advance(client.workspace());
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, client: &mut Client, editor: &mut EditorView) -> bool {
        let close = |ui: &mut Ui| {
            ui.add(Button::new("×").frame_when_inactive(false))
                .accessible_name("Close the search")
                .clicked()
        };
        let closes = Sides::new()
            .shrink_left()
            .truncate()
            .show(ui, |ui| caption(ui, "Find in all files"), close)
            .1;
        let id = ui.scope_id().with("query");
        std::mem::take(&mut self.is_opening).then(|| focus_and_select(ui, id));
        let (field, is_entered) =
            field(ui, (id, f32::INFINITY), "Find in all files", &mut self.query.text);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            query_options(ui, &mut self.query).then(|| field.request_focus());
            self.advance(client);
            match self.query.error() {
                Some(error) => _ = ui.colored_label(ui.visuals().error_fg_color, error),
                None => _ = (!self.query.text.is_empty()).then(|| ui.weak(self.search.describe())),
            }
        });
        (!self.search.is_done()).then(|| ui.ctx().request_repaint());

        let (clicked, count) = (self.show_hits(ui, client), self.search.hits.len());
        let step =
            if ui.input(|input| input.modifiers.shift) { count.saturating_sub(1) } else { 1 };
        let entered = (is_entered && count > 0)
            .then(|| self.current.map_or(0, |current| (current + step) % count));
        if let Some(index) = clicked.or(entered) {
            self.current = Some(index);
            editor.editor.go_to(client, self.search.hits[index].file, self.search.hits[index].ends);
            clicked.inspect(|_| editor.perform(Request::Focus));
        }
        let is_escaped = || ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        !(closes || (field.lost_focus() && is_escaped()))
    }

    /// Returns the index of the hit that was clicked.
    fn show_hits(&self, ui: &mut Ui, client: &Client) -> Option<usize> {
        let (hits, mut clicked) = (&self.search.hits, None);
        // The first hit in each file has a row for the file's name above it.
        let starts_file = |index: usize| index == 0 || hits[index - 1].file != hits[index].file;
        let rows = (0..hits.len()).flat_map(|index| {
            starts_file(index).then_some((index, true)).into_iter().chain([(index, false)])
        });
        let rows: Vec<_> = rows.collect();
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, rows.len(), |ui, shown| {
            for &(index, is_name) in &rows[shown] {
                let (hit, path) = (&hits[index], client.workspace().tree.path(hits[index].file));
                let label = if is_name {
                    path[1..].into()
                } else {
                    format!("{}:{}", &path[1..], hit.line + 1)
                };
                let name =
                    Label::new(RichText::new(&label).size(note_size(ui)).variation("wght", 600.0));
                let row = |ui: &mut Ui| {
                    if is_name { _ = ui.add(name.truncate()) } else { show_excerpt(ui, hit) }
                };
                let row = list_row(ui, (&label, !is_name && self.current == Some(index)), ROW, row);
                clicked = clicked.or(row.response.clicked().then_some(index));
            }
        });
        clicked
    }
}

/// On one line, which the edge of the panel cuts off.
fn show_excerpt(ui: &mut Ui, hit: &Hit) {
    let (visuals, font) = (ui.visuals(), FontId::proportional(note_size(ui)));
    let plain = TextFormat::simple(font.clone(), visuals.text_color());
    let marked = TextFormat { background: visuals.selection.bg_fill, ..plain.clone() };
    let number =
        (&*format!("{}  ", hit.line + 1), TextFormat::simple(font, visuals.weak_text_color()));
    let [before, found, after] =
        hit.excerpt.each_ref().map(|part| part.replace(char::is_control, " "));
    ui.shrink_clip_rect(ui.max_rect().expand2([0.0, 4.0].into()));
    paragraph::show_line(
        ui,
        &[number, (&before, plain.clone()), (&found, marked), (&after, plain)],
    );
}
