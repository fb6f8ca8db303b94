//! The lab's keys, and stepping through a puzzle by the clock.

use super::LabWindow;
use super::documents::Purpose;
use super::views::Tab;
use egui::{Context, Event, Key, Modifiers};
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

    pub(super) fn handle_keys(&mut self, ctx: &Context) {
        let is_pressed = |key| ctx.input_mut(|input| input.consume_key(Modifiers::COMMAND, key));
        if is_pressed(Key::O) {
            self.choose(ctx, Purpose::Open);
        } else if is_pressed(Key::S) {
            let functions = self.first_set().is_own() && self.views.tab == Tab::Functions;
            self.choose(ctx, if functions { Purpose::SaveFunctions } else { Purpose::Save });
        }
        if self.files.is_asking() || egui::Popup::is_any_open(ctx) || ctx.text_edit_focused() {
            return;
        }
        // Space belongs to the focused widget, so it toggles autoplay only when nothing has the
        // focus.
        let unfocused = ctx.memory(|memory| memory.focused().is_none());
        for event in ctx.input(|input| input.events.clone()) {
            let Event::Key { key, pressed: true, modifiers: Modifiers::NONE, .. } = event else {
                continue;
            };
            match key {
                Key::ArrowRight | Key::PageDown => self.go_to(self.player.step() + 1),
                Key::ArrowLeft | Key::PageUp => self.go_to(self.player.step().saturating_sub(1)),
                Key::Home => self.go_to(0),
                Key::End => self.go_to(usize::MAX),
                Key::Space if unfocused => self.toggle_play(ctx),
                _ => continue,
            }
            ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        }
    }
}
