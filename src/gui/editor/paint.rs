//! Drawing one screenful: backgrounds, the text, lines through and under it, and carets.

use super::flags::Flags;
use super::glyphs::Glyphs;
use super::highlight::Highlighter;
use super::metrics::Metrics;
use super::palette::Palette;
use super::syntax::Token;
use super::{Look, ruler};
use crate::editor::{Cell, Kind, Presence, Row, Screen};
use crate::gui::widgets::initial;
use crate::text::Document;
use crate::ttf::{ClientId, ModelPos, ViewPos};
use egui::{Align2, Color32, FontId, Painter, Rect, Shape, Stroke, StrokeKind, pos2, vec2};
use std::ops::Range;

/// A part of the model that is highlighted.
pub type Mark = (Range<ModelPos>, Marking);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    By(ClientId),
    Added,
    /// It is not what another copy has there.
    Different,
    /// The text is also struck through.
    Deleted,
}

/// Everything that is drawn.
pub struct Scene<'a> {
    pub document: &'a Document,
    pub screen: &'a Screen,
    pub metrics: &'a Metrics,
    pub palette: Palette<'a>,
    pub highlighter: &'a Highlighter,
    pub look: Look,
    /// Whose caret this is; nobody's in a view that only shows.
    pub owner: ClientId,
    pub focused: bool,
    pub selection: Range<ViewPos>,
    /// The bracket at the caret, and its partner.
    pub brackets: Option<[ViewPos; 2]>,
    pub shows_pending: bool,
    pub others: &'a [Presence<'a>],
    /// In rising order.
    pub found: &'a [Range<ViewPos>],
    /// In rising order.
    pub marks: &'a [Mark],
}

/// The stretches of a row that lie side by side and have the same `Some` key.
fn runs<K: PartialEq>(
    cells: &[Cell],
    key: impl Fn(&Cell) -> Option<K> + Copy,
) -> impl Iterator<Item = (&[Cell], K)> {
    let together = move |a: &Cell, b: &Cell| a.edge(true) == b.edge(false) && key(a) == key(b);
    cells.chunk_by(together).filter_map(move |run| Some((run, key(&run[0])?)))
}

fn is_tombstone(cell: &Cell) -> bool {
    matches!(cell.kind, Kind::Tombstone | Kind::Count)
}

impl Scene<'_> {
    pub fn paint(&self, painter: &Painter) {
        let Self { metrics, palette, .. } = self;
        if let Some(gutter) = palette.gutter {
            painter.rect_filled(metrics.page.union(metrics.scrollbar), 0.0, palette.paper);
            painter.rect_filled(metrics.gutter, 0.0, gutter);
        }
        let clipped = &painter.with_clip_rect(metrics.text_area());
        let mut glyphs = Glyphs::new(clipped, metrics);
        for (index, row) in self.screen.rows.iter().enumerate() {
            let cells = metrics.cells_in_view(row);
            if metrics.has_line_numbers {
                self.line_number(painter, index, row);
            }
            self.backgrounds(clipped, index, row, cells);
            self.text(&mut glyphs, index, row, cells);
            self.strokes(clipped, index, cells);
        }
        if self.look.positions {
            ruler::draw(painter, metrics, self.screen, palette.faint);
        }
        self.hidden_marks(clipped);
        self.carets(painter);
    }

    fn line_number(&self, painter: &Painter, index: usize, row: &Row) {
        let Self { metrics, palette, screen, .. } = self;
        let band = metrics.band(index);
        let current = screen.caret.is_some_and(|(at, _)| screen.rows[at].line == row.line);
        if self.focused && self.selection.is_empty() && screen.caret.is_some_and(|c| c.0 == index) {
            let across = metrics.gutter.right()..=metrics.scrollbar.right();
            painter.rect_filled(Rect::from_x_y_ranges(across, band), 0.0, palette.current_line);
        }
        if row.starts_line {
            let place = pos2(metrics.gutter.right() - metrics.advance, band.center());
            let colour = if current && self.focused { palette.ink } else { palette.faint };
            let font = FontId::monospace(metrics.font.size * 0.86);
            painter.text(place, Align2::RIGHT_CENTER, row.line + 1, font, colour);
        }
    }

    fn mark_on(&self, cell: &Cell) -> Option<Marking> {
        let index = self.marks.partition_point(|(range, _)| range.end <= cell.model);
        let (range, marking) = self.marks.get(index)?;
        (range.start < cell.model + cell.len.max(1)).then_some(*marking)
    }

    fn backgrounds(&self, painter: &Painter, index: usize, row: &Row, cells: &[Cell]) {
        let palette = &self.palette;
        let fill = |key: &dyn Fn(&Cell) -> Option<Color32>| {
            for (run, colour) in runs(cells, key) {
                painter.rect_filled(self.metrics.rect(index, run), 2.0, colour);
            }
        };
        let touches = |range: &Range<ViewPos>| {
            !range.is_empty() && range.start < row.range().end && row.range().start < range.end
        };
        if self.look.tint {
            let authored = |cell: &Cell| cell.is_real() && cell.kind != Kind::End;
            let tinted = |cell: &Cell| authored(cell) && cell.client != ClientId::NOBODY;
            fill(&|cell| tinted(cell).then(|| palette.wash(cell.client, 0.5)));
        }
        if !self.marks.is_empty() {
            fill(&|cell| {
                self.mark_on(cell).map(|marking| {
                    palette.thin(
                        palette.marking(marking),
                        if let Marking::By(_) = marking { 1.0 } else { 0.6 },
                    )
                })
            });
        }
        if !self.found.is_empty() {
            let unselected =
                |cell: &Cell| cell.is_in_any(self.found) && !cell.is_in(&self.selection);
            fill(&|cell| unselected(cell).then_some(palette.found));
        }
        let own = (&self.selection, self.owner, if self.focused { 1.0 } else { 0.75 });
        let others = self.others.iter().map(|other| (&other.selection, other.client, 0.7));
        for (range, client, strength) in others.chain([own]).filter(|each| touches(each.0)) {
            fill(&|cell| cell.is_in(range).then(|| palette.wash(client, strength)));
        }
    }

    fn text<'a>(&self, glyphs: &mut Glyphs<'a>, index: usize, row: &'a Row, cells: &[Cell]) {
        let tokens = self.highlighter.tokens(row.line).filter(|tokens| !tokens.is_empty());
        let tokens = tokens.map(|tokens| (tokens, self.document.line_start(row.line)));
        let colour = |cell: &Cell| match (cell.kind, tokens) {
            (Kind::Tombstone | Kind::Count, _) => self.palette.client(cell.client),
            (Kind::Control, _) => self.palette.warning,
            (Kind::Composing, _) | (_, None) => self.palette.ink,
            (_, Some((tokens, start))) => {
                let next = tokens.partition_point(|token| start + token.0 <= cell.view);
                self.palette.token(tokens.get(next).map_or(Token::Plain, |token| token.1))
            }
        };
        for run in cells.chunk_by(|a, b| colour(a) == colour(b)) {
            let fade = if is_tombstone(&run[0]) { 0.8 } else { 1.0 };
            glyphs.draw(index, row, run, colour(&run[0]).gamma_multiply(fade));
        }
    }

    fn strokes(&self, painter: &Painter, index: usize, cells: &[Cell]) {
        let Self { metrics, palette, .. } = self;
        let tombstone = |cell: &Cell| is_tombstone(cell).then_some((cell.kind, cell.client));
        for (run, (kind, client)) in runs(cells, tombstone) {
            let rect = metrics.rect(index, run);
            if kind == Kind::Count {
                painter.rect_filled(rect.shrink2(vec2(0.0, 2.0)), 4.0, palette.wash(client, 0.5));
            } else {
                painter.hline(rect.x_range(), rect.center().y, (1.3, palette.client(client)));
            }
        }
        for (run, _) in runs(cells, |cell| self.mark_on(cell).filter(|it| *it == Marking::Deleted))
        {
            let rect = metrics.rect(index, run);
            painter.hline(rect.x_range(), rect.center().y, (1.0, palette.warning));
        }
        let is_bracket = |cell: &&Cell| {
            cell.len > 0 && self.brackets.is_some_and(|pair| pair.contains(&cell.view))
        };
        for cell in cells.iter().filter(is_bracket) {
            let rect = metrics.rect(index, std::slice::from_ref(cell)).shrink2(vec2(0.0, 1.5));
            painter.rect_stroke(rect, 2.0, (1.0, palette.faint), StrokeKind::Inside);
        }
        let own = palette.client(self.owner);
        for (run, ()) in runs(cells, |cell| (cell.pending && self.shows_pending).then_some(())) {
            let rect = metrics.rect(index, run).shrink(1.0);
            let line = [rect.left_bottom(), rect.right_bottom()];
            painter.extend(Shape::dashed_line(&line, Stroke::new(2.0, own), 4.0, 2.0));
        }
        for (run, ()) in runs(cells, |cell| (cell.kind == Kind::Composing).then_some(())) {
            let rect = metrics.rect(index, run).shrink(1.0);
            painter.hline(rect.x_range(), rect.bottom(), (1.5, palette.ink));
        }
        for cell in cells.iter().filter(|cell| cell.after_pending_delete && self.shows_pending) {
            self.notch(painter, (index, cell.edge(false)), own);
        }
    }

    /// Points at a place where something was deleted.
    fn notch(&self, painter: &Painter, place: (usize, u16), colour: Color32) {
        let (foot, size) = (self.metrics.caret(place).center_bottom(), self.metrics.advance * 0.5);
        let corners = [vec2(0.0, -size), vec2(size, 1.0), vec2(-size, 1.0)].map(|to| foot + to);
        painter.add(Shape::convex_polygon(corners.to_vec(), colour, Stroke::NONE));
    }

    /// Marks on tombstones that are not shown.
    fn hidden_marks(&self, painter: &Painter) {
        let mut previous = None;
        for (range, marking) in self.marks.iter().filter(|_| !self.look.tombstones) {
            let at = self.document.model_to_view(range.start);
            if self.document.view_to_model(at) > range.start
                && previous.replace(at) != Some(at)
                && let Some(place) = self.screen.place_of(at)
            {
                self.notch(painter, place, self.palette.marking(*marking));
            }
        }
    }

    fn carets(&self, painter: &Painter) {
        let Self { metrics, palette, screen, .. } = self;
        let own = screen.caret.filter(|_| self.focused).map(|place| metrics.caret(place));
        let (mut flags, area) = (Flags::new(metrics, screen, own), metrics.text_area());
        let font = FontId::proportional((metrics.font.size * 0.72).clamp(11.0, 13.0));
        let lay_out = |text: String| painter.layout_no_wrap(text, font.clone(), palette.paper);
        for other in self.others.iter().filter(|other| other.caret <= screen.range().end) {
            let Some(place) = screen.place_of(other.caret) else { continue };
            let (caret, colour) = (metrics.caret(place), palette.client(other.client));
            painter.with_clip_rect(area).rect_filled(caret, 0.0, colour);
            let name = lay_out(other.name.into());
            let flag = area
                .intersects(caret)
                .then(|| flags.place(place, name.size() + vec2(8.0, 1.0)))
                .flatten();
            let initial = || {
                Some((
                    flags.place_in_gutter(place.0, name.size().y + 1.0)?,
                    lay_out(initial(other.name)),
                ))
            };
            if let Some((flag, label)) = flag.map(|flag| (flag, name.clone())).or_else(initial) {
                painter.rect_filled(flag, 3.0, colour);
                painter.galley(flag.center() - label.size() / 2.0, label, palette.paper);
            }
        }
        if let Some(own) = own {
            painter.with_clip_rect(area).rect_filled(own, 1.0, palette.ink);
        }
    }
}
