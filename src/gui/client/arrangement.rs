//! What a client's window has room for. The text comes first, and the controls give way.

use crate::gui::editor::Look;
use crate::gui::placement::SMALLEST_CLIENT;
use crate::text::Document;
use egui::{Ui, Vec2, vec2};

/// The heights of the command box with the status line, of one row of switches, and of two.
const FOOT: f32 = 59.0;
const ONE_ROW: f32 = 35.0;
const TWO_ROWS: f32 = 64.0;
/// Lines and margins are not scaled exactly, so the controls may take this much more.
const SLACK: f32 = 3.0;
/// Two rows of switches are shown only if they leave the text this much.
const ROOM_BESIDE_TWO_ROWS: Vec2 = vec2(560.0, 130.0);
/// In a window lower than this, the find bar takes the place of all other controls.
const LOW: f32 = 260.0;
/// The largest type of a short text, in a demonstration and while writing.
const LARGEST_MANUAL: f32 = 32.0;
const LARGEST_LIVE: f32 = 20.0;

/// The switches above the text. The rest are behind More.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switches {
    None,
    Mode,
    ModeAndTombstones,
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrangement {
    pub look: Look,
    pub switches: Switches,
    /// What stands beside the command box.
    pub has_commit: bool,
    pub has_refresh: bool,
    pub has_badge: bool,
}

/// How far the controls of a window of this `size` are scaled down. They stop growing with the zoom once
/// the window is the smallest that they fit in.
pub fn scale_of_controls(size: Vec2) -> f32 {
    (size / SMALLEST_CLIENT).min_elem().min(1.0)
}

pub fn is_low(size: Vec2) -> bool {
    size.y < LOW
}

impl Arrangement {
    /// `beside` is the room that the file panel and the tabs take from the text.
    pub fn new(ui: &Ui, document: Option<&Document>, look: Look, live: bool, beside: Vec2) -> Self {
        let size = ui.available_size();
        let scale = scale_of_controls(size);
        let largest = if live { LARGEST_LIVE } else { LARGEST_MANUAL };
        let room = vec2(size.x, text_height(size, ui.ctx().zoom_factor())) - beside;
        let look = document.map_or(look, |text| look.fitted(ui, text, room, largest));
        let needed = beside.y + document.map_or(0.0, |text| look.height(ui, text, room.x));

        let width = size.x / scale;
        let left_by = |rows: f32| size.y - (FOOT + rows) * scale - SLACK;
        let switches = if width >= ROOM_BESIDE_TWO_ROWS.x
            && left_by(TWO_ROWS) >= needed.max(ROOM_BESIDE_TWO_ROWS.y)
        {
            Switches::All
        } else if left_by(ONE_ROW) < needed {
            Switches::None
        } else if width >= 390.0 {
            Switches::ModeAndTombstones
        } else {
            Switches::Mode
        };
        // With no row of switches, More stands beside the command box too.
        let width = if switches == Switches::None { width - 62.0 } else { width };
        Self {
            look,
            switches,
            has_commit: width >= 240.0,
            has_refresh: width >= 315.0,
            has_badge: switches == Switches::None && width >= 360.0,
        }
    }
}

/// The height that the text may take in a window of this `size`. Counted in pixels, it never falls as the
/// `zoom` rises, so that zooming in never makes the text smaller.
fn text_height(size: Vec2, zoom: f32) -> f32 {
    let at_no_zoom = size.y * zoom - FOOT - ONE_ROW - SLACK;
    let tallest_foot = (FOOT + SLACK) * (size / SMALLEST_CLIENT).min_elem();
    at_no_zoom.min(size.y - tallest_foot)
}
