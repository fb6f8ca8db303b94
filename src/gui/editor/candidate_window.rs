//! Tells the input method where the caret is, so that it can put its list of candidates there.

use super::input_order::is_typing;
use egui::os::OperatingSystem;
use egui::output::IMEOutput;
use egui::{IMEPurpose, Rect, Ui};

/// For how many seconds typing must pause before the list follows the caret. On X11, Xlib waits for
/// the input method to confirm a move, and delivers the keys and commits that come meanwhile in
/// reverse order.
const PAUSE: f64 = 0.3;

#[derive(Default)]
pub struct CandidateWindow {
    place: Option<Rect>,
    /// The time until which the list keeps its place.
    held_until: f64,
}

impl CandidateWindow {
    /// Enables the input method for this frame. `caret` is in the coordinates of `ui`.
    pub fn follow(&mut self, ui: &Ui, caret: Rect) {
        let (now, typing) = ui.input(|input| (input.time, input.events.iter().any(is_typing)));
        if typing && ui.ctx().os() == OperatingSystem::Nix {
            self.held_until = now + PAUSE;
        }
        let caret = ui.ctx().layer_transform_to_global(ui.layer_id()).unwrap_or_default() * caret;
        let rect = self.place.filter(|_| now < self.held_until).unwrap_or(caret);
        self.place = Some(rect);
        if rect != caret {
            ui.ctx().request_repaint_after_secs((self.held_until - now) as f32);
        }
        let (purpose, should_interrupt_composition) = (IMEPurpose::Normal, false);
        let ime = IMEOutput { purpose, rect, cursor_rect: rect, should_interrupt_composition };
        ui.output_mut(|output| output.ime = Some(ime));
    }
}
