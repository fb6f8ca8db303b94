//! Stepping through a puzzle, by hand and by the clock.

use super::LabWindow;
use egui::Context;
use std::time::Duration;

impl LabWindow {
    /// Goes to `step`, and stops autoplay.
    pub(super) fn go_to(&mut self, step: usize) {
        self.player.seek(step);
        self.next_step_at = None;
    }

    pub(super) fn toggle_play(&mut self, ctx: &Context) {
        if self.next_step_at.take().is_none() {
            self.player.seek(if self.player.at_end() { 0 } else { self.player.step() + 1 });
            self.schedule_next_step(ctx);
        }
    }

    /// Sets the time of the next step: later if there is a new note to read.
    fn schedule_next_step(&mut self, ctx: &Context) {
        let note = self.player.plan().entries[self.player.step()].note.as_deref();
        let pause =
            1.0 + note.map_or(0.0, |note| note.split_whitespace().count().min(40) as f64 * 0.22);
        self.next_step_at = (!self.player.at_end()).then(|| ctx.input(|input| input.time) + pause);
        ctx.request_repaint();
    }

    pub(super) fn autoplay(&mut self, ctx: &Context) {
        match self.next_step_at.map(|time| time - ctx.input(|input| input.time)) {
            Some(left) if left > 0.0 => ctx.request_repaint_after(Duration::from_secs_f64(left)),
            Some(_) => {
                self.player.seek(self.player.step() + 1);
                self.schedule_next_step(ctx);
            }
            None => {}
        }
    }
}
