//! How the lab shares out its window, and the measuring that lets it give a text all the room it needs.

use crate::lab::diagram::TEXT_SIZE;
use egui::{Rect, TextStyle, TextWrapMode, Ui, UiBuilder, Vec2, WidgetText};

/// Below this size in points, which zooming in also reaches, the controls make way for the diagrams.
const ROOMY: Vec2 = Vec2::new(900.0, 600.0);
/// From this height, the tools for building cost the diagram nothing that it needs.
const TALL: f32 = 760.0;
/// The height of a control that a finger can hit.
pub const TOUCH_HEIGHT: f32 = 32.0;

#[derive(Clone, Copy, Default)]
pub struct Room {
    /// The list has no place beside the puzzle, and covers it.
    pub is_narrow: bool,
    pub is_short: bool,
    pub is_tall: bool,
    /// The controls fold into a menu.
    pub is_compact: bool,
    /// The window is the size of a phone held upright.
    pub is_upright: bool,
}

impl Room {
    /// `side` is the width of the list, if that is to be shown.
    pub fn new(window: Vec2, side: f32) -> Self {
        let is_short = window.y < ROOMY.y;
        Self {
            is_narrow: window.x < ROOMY.x,
            is_short,
            is_tall: window.y >= TALL,
            is_compact: is_short || window.x - side < ROOMY.x,
            is_upright: window.x < 500.0 && window.y > 1.4 * window.x,
        }
    }

    /// The size of the title and of a verdict. The text in the diagrams is larger still.
    pub fn heading_size(self) -> f32 {
        if self.is_compact { 15.0 } else { TEXT_SIZE - 0.5 }
    }

    pub fn narration_size(self) -> f32 {
        if self.is_compact { 14.0 } else { 16.0 }
    }
}

/// The height of `text` when it wraps to `width`.
pub fn height_of(ui: &Ui, text: impl Into<WidgetText>, width: f32) -> f32 {
    let galley = text.into().into_galley(ui, Some(TextWrapMode::Wrap), width, TextStyle::Body);
    galley.size().y.ceil()
}

/// The width of `text` on one line.
pub fn width_of(ui: &Ui, text: impl Into<WidgetText>) -> f32 {
    let extend = Some(TextWrapMode::Extend);
    text.into().into_galley(ui, extend, f32::INFINITY, TextStyle::Body).size().x.ceil()
}

/// A part of `ui` that draws only in `rect`.
pub fn within(ui: &mut Ui, name: impl egui::AsIdSalt, rect: Rect) -> Ui {
    let mut part = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
    part.shrink_clip_rect(rect);
    part
}
