//! Drawing the text of a row, so that every glyph stays in its cell.

use super::metrics::Metrics;
use crate::editor::{Cell, Kind, Row, mirrored};
use egui::text::LayoutJob;
use egui::{Color32, FontId, Galley, Painter, Rect, TextFormat, pos2};
use std::collections::HashMap;
use std::sync::Arc;

/// Draws rows for one frame.
pub struct Glyphs<'a> {
    painter: &'a Painter,
    metrics: &'a Metrics,
    /// What has been laid out already, by its text and columns.
    fitted: HashMap<(&'a str, u16), Arc<Galley>>,
}

impl<'a> Glyphs<'a> {
    pub fn new(painter: &'a Painter, metrics: &'a Metrics) -> Self {
        Self { painter, metrics, fitted: HashMap::new() }
    }

    /// Draws cells of one colour. ASCII goes in runs, a word whole if its letters
    /// join, and anything else a cell at a time, since it may come from a font of another width.
    pub fn draw(&mut self, index: usize, row: &'a Row, cells: &[Cell], colour: Color32) {
        let text = |cell: &Cell| row.text(std::slice::from_ref(cell));
        let ascii = |cell: &Cell| cell.width == 1 && !cell.right_to_left && is_plain(text(cell));
        let joins = |cell: &Cell| text(cell).starts_with(is_cursive);
        let together = |a: &Cell, b: &Cell| {
            a.edge(true) == b.edge(false) && ((ascii(a) && ascii(b)) || (joins(a) && joins(b)))
        };
        for run in cells.chunk_by(together) {
            if run.iter().all(|cell| matches!(cell.kind, Kind::Blank | Kind::End)) {
                continue;
            }
            let (rect, text) = (self.metrics.rect(index, run), row.text(run));
            if ascii(&run[0]) {
                self.draw_run(rect, text, colour);
            } else {
                let text = if run[0].right_to_left { mirrored(text) } else { text };
                let columns = run.iter().map(|cell| cell.width).sum();
                self.draw_fitted(rect, (text, columns), run.len() > 1, colour);
            }
        }
    }

    /// Puts glyphs from all fonts on one baseline.
    fn put(&self, rect: Rect, margin: f32, galley: Arc<Galley>, colour: Color32) {
        let first = galley.rows.first().and_then(|row| row.glyphs.first());
        let baseline = (rect.center().y + self.metrics.font.size * 0.35).round();
        let top = baseline - first.map_or(0.0, |glyph| glyph.pos.y);
        self.painter.galley(pos2(rect.left() + margin / 2.0, top), galley, colour);
    }

    fn draw_run(&self, rect: Rect, text: &str, colour: Color32) {
        let spacing = self.metrics.pitch - self.metrics.advance;
        let mut format = TextFormat::simple(self.metrics.font.clone(), Color32::PLACEHOLDER);
        format.extra_letter_spacing = spacing;
        let galley = self.painter.layout_job(LayoutJob::simple_format(text.to_owned(), format));
        self.put(rect, spacing, galley, colour);
    }

    /// Centres a glyph or a `word` in its cells, or narrows it to fit. A glyph may stick out a little.
    fn draw_fitted(&mut self, rect: Rect, key: (&'a str, u16), word: bool, colour: Color32) {
        let galley = self.fitted.entry(key).or_insert_with(|| {
            // Arabic letters are narrower than their cells, and look small beside Latin ones.
            let is_arabic = key.0.starts_with(|c| matches!(c, '\u{620}'..='\u{6ff}'));
            let font = FontId::monospace(
                (self.metrics.font.size * if is_arabic { 1.15 } else { 1.0 }).round(),
            );
            let mut galley = self.painter.layout_no_wrap(key.0.into(), font, Color32::PLACEHOLDER);
            let scale = rect.width() / galley.size().x.max(1.0);
            if scale < if word { 1.0 } else { 0.9 } {
                stretch(Arc::make_mut(&mut galley), scale);
            }
            galley
        });
        let (galley, margin) = (galley.clone(), rect.width() - galley.size().x);
        self.put(rect, margin, galley, colour);
    }
}

fn is_plain(text: &str) -> bool {
    text.len() == 1 && text != "\t"
}

/// Arabic, the scripts of India and their neighbours in Unicode, whose letters join.
fn is_cursive(c: char) -> bool {
    matches!(c, '\u{620}'..='\u{dff}') && c.is_alphabetic()
}

fn stretch(galley: &mut Galley, scale: f32) {
    galley.rect.max.x *= scale;
    for placed in &mut galley.rows {
        let vertices = &mut Arc::make_mut(&mut placed.row).visuals.mesh.vertices;
        vertices.iter_mut().for_each(|vertex| vertex.pos.x *= scale);
    }
}
