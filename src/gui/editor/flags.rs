//! Where the name at another person's caret goes. It is never put over text.

use super::metrics::Metrics;
use crate::editor::{Cell, Kind, Screen};
use egui::{Pos2, Rect, Vec2, pos2, vec2};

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
            Some(self.beside_others(pos2(left, caret.top() - size.y), size)),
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

    /// `corner`, or the next to the right of it at which a flag covers no other.
    fn beside_others(&self, mut corner: Pos2, size: Vec2) -> Pos2 {
        while let Some(other) = self
            .taken
            .iter()
            .find(|it| it.intersects(Rect::from_min_size(corner, size).shrink(0.5)))
        {
            corner.x = other.right() + 2.0;
        }
        corner
    }

    fn is_free(&self, flag: Rect) -> bool {
        let (inner, metrics) = (flag.shrink(0.5), self.metrics);
        // Positions lie under a row's text, and must stay in sight too.
        let ruler = metrics.row_height - metrics.text_height;
        let with_ruler =
            |rect: Rect| rect.with_max_y(rect.bottom() + ruler).intersect(metrics.text_area());
        let is_covered = |index, cell: &Cell| {
            let rect = with_ruler(metrics.rect(index, std::slice::from_ref(cell)));
            let is_blank = matches!(cell.kind, Kind::Blank | Kind::End);
            let inked = if is_blank { rect.with_min_y(metrics.band(index).max) } else { rect };
            inked.is_positive() && inked.intersects(inner)
        };
        let is_near = |(index, _): &(usize, _)| {
            metrics.band(*index).expand(ruler).intersects(inner.y_range())
        };
        let mut rows = self.screen.rows.iter().enumerate().filter(is_near);
        !rows.any(|(index, row)| {
            metrics.cells_in_view(row).iter().any(|cell| is_covered(index, cell))
        }) && !self.taken.iter().any(|other| other.intersects(inner))
    }
}
