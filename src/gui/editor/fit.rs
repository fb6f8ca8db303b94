//! The size of type at which a short text is shown whole, and as large as its room allows.

use super::Look;
use super::metrics::Metrics;
use crate::editor::Layout;
use crate::text::Document;
use crate::ttf::ModelPos;
use egui::{Pos2, Rect, TextStyle, Ui, Vec2};

/// A text of up to this many characters is short.
const SHORT: u32 = 60;
/// A long text is this many times the size of the controls' type. So is a short one at least, while
/// it has positions under it.
const USUAL_RATIO: f32 = 1.2;
/// Spacing a text out may shrink it to this share of its largest size.
const SMALLEST_SPACED: f32 = 0.62;
/// A long text wants room for this many rows.
const FEWEST_ROWS: i32 = 3;
/// Smaller type than this many pixels cannot be read, so the text scrolls instead.
const SMALLEST: u32 = 11;

/// How a demonstration window sets its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    /// The size of the type, in points.
    pub size: f32,
    /// A short text has no line numbers and narrow margins.
    pub is_short: bool,
    /// The characters stand apart, so that every position can be numbered.
    pub is_spaced: bool,
}

/// Whether `document`, as `look` shows it, is short enough to be shown whole.
pub fn is_short(document: &Document, look: Look) -> bool {
    let len = if look.tombstones { document.model_len() } else { document.len() };
    len <= SHORT
}

impl Look {
    /// This look, with the largest type of at most `largest` points at which all of `document` fits in
    /// `room`. Positions give way before the text becomes small. A long text gets the usual size.
    pub fn fitted(self, ui: &Ui, document: &Document, room: Vec2, largest: f32) -> Self {
        let usual = TextStyle::Body.resolve(ui.style()).size * USUAL_RATIO;
        if !is_short(document, self) {
            return Self {
                fit: Some(Fit { size: usual, is_short: false, is_spaced: false }),
                ..self
            };
        }
        // The sizes are whole pixels, so that zooming in never rounds the text down.
        let scale = ui.ctx().zoom_factor();
        let largest = ((largest * scale).round() as u32).max(SMALLEST);
        let usual = ((usual * scale).round() as u32).min(largest);
        let spaced = usual.max((largest as f32 * SMALLEST_SPACED) as u32);
        let look_at = |pixels: u32, positions, is_spaced| {
            let fit = Fit { size: pixels as f32 / scale, is_short: true, is_spaced };
            Self { fit: Some(fit), positions, ..self }
        };
        let largest_fitting = |smallest: u32, positions, is_spaced| {
            let looks: Vec<_> =
                (smallest..=largest).map(|pixels| look_at(pixels, positions, is_spaced)).collect();
            let fits = |look: &Self| {
                let (rows, height) = look.measure(ui, document, room.x);
                // Spaced words are hard to read, so only a text on one row is spaced.
                height <= room.y && (rows == 1 || !is_spaced)
            };
            looks[..looks.partition_point(fits)].last().copied()
        };
        if self.positions
            && let Some(look) =
                largest_fitting(spaced, true, true).or_else(|| largest_fitting(usual, true, false))
        {
            return look;
        }
        largest_fitting(SMALLEST, false, false).unwrap_or(look_at(SMALLEST, false, false))
    }

    /// This look or, if something has taken a short text's room, a smaller one that fits in `room`.
    pub(super) fn shrunk_to(self, ui: &Ui, document: &Document, room: Vec2) -> Self {
        match self.fit {
            Some(fit) if fit.is_short && self.height(ui, document, room.x) > room.y => {
                self.fitted(ui, document, room, fit.size)
            }
            _ => self,
        }
    }

    /// The height that `document` needs in this `width`: for all of a short text, or a few rows of a long one.
    pub fn height(self, ui: &Ui, document: &Document, width: f32) -> f32 {
        self.measure(ui, document, width).1
    }

    /// The number of those rows, and their height.
    fn measure(self, ui: &Ui, document: &Document, width: f32) -> (i32, f32) {
        let area = Rect::from_min_size(Pos2::ZERO, Vec2::splat(width));
        let metrics = Metrics::new(ui, area, document, self);
        let rows = if is_short(document, self) {
            let mut cursor = Layout::new(document, metrics.grid).row_showing(ModelPos(0));
            1 + cursor.move_by(SHORT as i32)
        } else {
            FEWEST_ROWS
        };
        (rows, metrics.origin.y + rows as f32 * metrics.row_height + 0.1)
    }
}
