//! Where the gutter, the cells and the scrollbar lie.

use super::Look;
use crate::editor::{Cell, Grid, Row};
use crate::text::Document;
use egui::emath::GuiRounding;
use egui::{FontId, Pos2, Rangef, Rect, TextStyle, Ui, pos2, vec2};

const SCROLLBAR_WIDTH: f32 = 12.0;
/// With positions shown, a text shorter than this is spaced out, so that every number fits.
const SPACED_BELOW: u32 = 99;
/// The widest column of prose in a writing window.
const PROSE_COLUMNS: f32 = 82.0;

pub struct Metrics {
    pub font: FontId,
    /// The small font, for positions and names.
    pub small_font: FontId,
    pub gutter: Rect,
    /// The whole area but the scrollbar.
    pub page: Rect,
    pub scrollbar: Rect,
    /// The top left corner of the first row.
    pub origin: Pos2,
    /// The width of a character in the font, and of a column.
    pub advance: f32,
    pub pitch: f32,
    /// The part of a row that holds text. Positions lie below it.
    pub text_height: f32,
    pub row_height: f32,
    pub grid: Grid,
    pub has_line_numbers: bool,
}

impl Metrics {
    pub fn new(ui: &Ui, area: Rect, document: &Document, look: Look) -> Self {
        let font = TextStyle::Monospace.resolve(ui.style());
        let advance = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0').max(1.0));
        let round = |length: f32| length.round_to_pixels(ui.pixels_per_point());
        let spaced = look.positions && document.len() < SPACED_BELOW;
        let pitch = if spaced { round(advance * 1.7) } else { advance };
        let small_font = FontId::monospace(font.size * 0.62);
        let text_height = round(font.size * if look.for_writing { 1.6 } else { 1.45 }).max(1.0);
        let row_height = text_height + if look.positions { round(font.size * 0.95) } else { 0.0 };

        let (page, scrollbar) = area.split_left_right_at_x(area.right() - SCROLLBAR_WIDTH);
        let digits = document.line_count().ilog10().max(1) + 1;
        let is_prose = look.for_writing && !look.is_code;
        let centring =
            if look.unwrapped { 0.0 } else { (page.width() - (PROSE_COLUMNS + 1.5) * pitch) / 2.0 };
        let left =
            if is_prose { centring.max(2.0 * advance) } else { (digits + 2) as f32 * advance };
        let right = if is_prose { (centring - advance).max(0.0) } else { 0.0 };
        let gutter = page.with_max_x(round(page.left() + left));
        let top = font.size * if is_prose { 1.6 } else { 0.8 };
        let origin = pos2(round(gutter.right() + advance), round(page.top() + top));
        let grid = Grid {
            columns: ((page.right() - right - origin.x) / pitch).clamp(2.0, 1000.0) as u16,
            rows: ((page.bottom() - origin.y) / row_height).clamp(1.0, 1000.0) as u16,
            tombstones: look.tombstones,
            wraps: !look.unwrapped,
            is_code: look.is_code,
        };
        Self {
            font,
            small_font,
            gutter,
            page,
            scrollbar,
            origin,
            advance,
            pitch,
            text_height,
            row_height,
            grid,
            has_line_numbers: !is_prose,
        }
    }

    /// The part of the page in which text is drawn.
    pub fn text_area(&self) -> Rect {
        self.page.with_min_x(self.gutter.right())
    }

    /// The cells of `row`, less those at its ends that are scrolled out of view.
    pub fn cells_in_view<'a>(&self, row: &'a Row) -> &'a [Cell] {
        let (cells, area) = (row.cells(), self.text_area());
        let is_in_view = |cell: &Cell| {
            self.x(cell.column + cell.width) >= area.left() && self.x(cell.column) <= area.right()
        };
        let ends = cells.iter().position(is_in_view).zip(cells.iter().rposition(is_in_view));
        ends.map_or(&[], |(first, last)| &cells[first..=last])
    }

    pub fn x(&self, column: u16) -> f32 {
        self.origin.x + f32::from(column) * self.pitch
    }

    /// The top and bottom of a row's text.
    pub fn band(&self, row: usize) -> Rangef {
        let top = self.origin.y + row as f32 * self.row_height;
        Rangef::new(top, top + self.text_height)
    }

    /// The box around cells that lie side by side.
    pub fn rect(&self, row: usize, cells: &[Cell]) -> Rect {
        let ends = || cells.first().into_iter().chain(cells.last());
        let left = ends().map(|cell| cell.column).min().unwrap_or(0);
        let right = ends().map(|cell| cell.column + cell.width).max().unwrap_or(0);
        Rect::from_x_y_ranges(self.x(left)..=self.x(right), self.band(row))
    }

    pub fn caret(&self, (row, column): (usize, u16)) -> Rect {
        let corner = pos2(self.x(column).round() - 1.0, self.band(row).min);
        Rect::from_min_size(corner, vec2(2.0, self.text_height))
    }

    /// The row and column under a point.
    pub fn locate(&self, point: Pos2) -> (u16, f32) {
        let within = point - self.origin;
        ((within.y / self.row_height) as u16, within.x / self.pitch)
    }
}
