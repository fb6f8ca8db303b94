//! Where the gutter, the cells and the scrollbar lie.

use super::Look;
use crate::editor::{Cell, Grid, Row};
use crate::text::Document;
use egui::emath::GuiRounding;
use egui::{FontId, Pos2, Rangef, Rect, TextStyle, Ui, Vec2, pos2, vec2};

const SCROLLBAR_WIDTH: f32 = 12.0;
/// The sizes of the positions' type, and the margins of a short text. They are in pixels, so that zooming in
/// takes no room from a text that fills its window.
const POSITION_SIZES: Rangef = Rangef { min: 11.0, max: 17.0 };
const SHORT_MARGIN: Vec2 = vec2(10.0, 5.0);
/// The widest column of prose in a writing window.
const PROSE_COLUMNS: f32 = 82.0;

pub struct Metrics {
    pub font: FontId,
    /// The small font, for positions.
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
        let font = match look.fit {
            Some(fit) => FontId::monospace(fit.size),
            None => TextStyle::Monospace.resolve(ui.style()),
        };
        let is_short = look.fit.is_some_and(|fit| fit.is_short);
        let is_prose = look.for_writing && !look.is_code;
        let advance = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0').max(1.0));
        let round = |length: f32| length.round_to_pixels(ui.pixels_per_point());
        let is_spaced = look.fit.is_some_and(|fit| fit.is_spaced);
        let zoom = ui.ctx().zoom_factor();
        let small_font = FontId::monospace(POSITION_SIZES.clamp(font.size * zoom * 0.55) / zoom);
        // A spaced column has room for a number of two digits.
        let spaced = (advance * 1.7).max(2.6 * advance * small_font.size / font.size);
        // With columns of whole pixels, a short text wraps in the same places at every zoom.
        let pitch = match (is_spaced, is_short) {
            (true, _) => round(spaced),
            (false, true) => round(advance),
            (false, false) => advance,
        };
        let line_spacing = if look.for_writing {
            1.6
        } else if is_short {
            1.3
        } else {
            1.45
        };
        let text_height = round(font.size * line_spacing).max(1.0);
        let ruler_height = if look.positions { round(small_font.size * 1.3) } else { 0.0 };
        let row_height = text_height + ruler_height;

        let scrollbar_width = if is_short { SCROLLBAR_WIDTH / zoom } else { SCROLLBAR_WIDTH };
        let (page, scrollbar) = area.split_left_right_at_x(area.right() - scrollbar_width);
        let digits = document.line_count().ilog10().max(1) + 1;
        let centring =
            if look.unwrapped { 0.0 } else { (page.width() - (PROSE_COLUMNS + 1.5) * pitch) / 2.0 };
        let (gutter_width, margin) = if is_short {
            (0.0, SHORT_MARGIN / zoom)
        } else if is_prose {
            (centring.max(2.0 * advance), vec2(advance, font.size * 1.6))
        } else {
            ((digits + 2) as f32 * advance, vec2(advance, font.size * 0.8))
        };
        let right = if is_prose { (centring - advance).max(0.0) } else { 0.0 };
        let gutter = page.with_max_x(round(page.left() + gutter_width));
        let origin = pos2(round(gutter.right() + margin.x), round(page.top() + margin.y));
        let grid = Grid {
            columns: ((round(page.right()) - right - origin.x) / pitch + 0.001).clamp(2.0, 1000.0)
                as u16,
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
            has_line_numbers: !is_prose && !is_short,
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
