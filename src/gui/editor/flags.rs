//! Where the name at another person's caret goes. It is never put over text.

use super::metrics::Metrics;
use crate::editor::{Kind, Screen};
use egui::{Rect, Vec2, pos2, vec2};

const GAP: f32 = 3.0;

/// Where each name is drawn, for one frame.
pub struct Flags<'a> {
    metrics: &'a Metrics,
    screen: &'a Screen,
    taken: Vec<Rect>,
}

impl<'a> Flags<'a> {
    /// `own` is the user's caret, which stays in sight too.
    pub fn new(metrics: &'a Metrics, screen: &'a Screen, own: Option<Rect>) -> Self {
        Self { metrics, screen, taken: own.into_iter().collect() }
    }

    /// The first free place for a name of this `size`: right after a caret that ends its row, above the
    /// caret, below it, after the row's text, or before it.
    pub fn place(&mut self, (row, column): (usize, u16), size: Vec2) -> Option<Rect> {
        let (metrics, extent) = (self.metrics, self.screen.rows[row].extent());
        let (caret, page) = (metrics.caret((row, column)), metrics.page);
        let (left, middle) =
            (caret.left().min(page.right() - size.x), caret.center().y - size.y / 2.0);
        let beside = self.taken.iter().filter(|it| it.y_range().contains(caret.center().y));
        let end = beside.map(Rect::right).fold(metrics.x(extent.end.max(column)) + 1.0, f32::max);
        let after = pos2(end + GAP, middle);
        let corners = [
            (column >= extent.end).then_some(after),
            Some(pos2(left, caret.top() - size.y)),
            Some(pos2(left, caret.bottom())),
            Some(after),
            (!metrics.has_line_numbers || extent.start > 0)
                .then(|| pos2(metrics.x(extent.start) - 2.0 * GAP - size.x, middle)),
        ];
        let mut places =
            corners.into_iter().flatten().map(|corner| Rect::from_min_size(corner, size));
        let flag =
            places.find(|&flag| page.expand(2.0).contains_rect(flag) && self.is_free(flag))?;
        self.taken.push(flag);
        Some(flag)
    }

    /// A square in the gutter, for the first letter of a name that has no place.
    pub fn place_in_gutter(&mut self, row: usize, side: f32) -> Option<Rect> {
        let (gutter, middle) = (self.metrics.gutter, self.metrics.band(row).center());
        let square = |index: u8| {
            let right = gutter.right() - f32::from(index) * (side + 1.0);
            Rect::from_center_size(pos2(right - side / 2.0, middle), vec2(side, side))
        };
        let mut places = (0..8).map(square).take_while(|it| it.left() >= gutter.left());
        let flag = places.find(|&flag| self.is_free(flag))?;
        self.taken.push(flag);
        Some(flag)
    }

    fn is_free(&self, flag: Rect) -> bool {
        let (inner, metrics) = (flag.shrink(0.5), self.metrics);
        let rows = self
            .screen
            .rows
            .iter()
            .enumerate()
            .filter(|(index, _)| metrics.band(*index).intersects(inner.y_range()));
        let mut cells = rows.flat_map(|(index, row)| {
            metrics.cells_in_view(row).chunks(1).map(move |cell| (index, cell))
        });
        let covers_text = cells.any(|(index, cell)| {
            !matches!(cell[0].kind, Kind::Blank | Kind::End)
                && metrics.rect(index, cell).intersect(metrics.text_area()).intersects(inner)
        });
        !covers_text && !self.taken.iter().any(|other| other.intersects(inner))
    }
}
