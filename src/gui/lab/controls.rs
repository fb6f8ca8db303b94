//! The title, the narration, and stepping by button, key or clock.

use super::LabWindow;
use super::files::Purpose;
use super::link::Link;
use crate::gui::widgets::primary;
use crate::ttf::excerpt;
use egui::{
    Align, Button, Checkbox, Context, Event, Key, Label, Layout, Modifiers, RichText, ScrollArea,
    Sides, Slider, Ui, vec2,
};
use std::time::Duration;

const NARRATION_HEIGHT: f32 = 60.0;

impl LabWindow {
    pub(super) fn show_controls(&mut self, ui: &mut Ui) {
        let title = RichText::new(self.title()).size(22.0);
        let mut chosen = None;
        Sides::new().shrink_left().truncate().height(28.0).show(
            ui,
            |ui| {
                let list = Button::new("Puzzles").selected(self.list_shown);
                self.list_shown ^= ui.add(list).on_hover_text("Show or hide the list").clicked();
                ui.add(Label::new(title).truncate());
            },
            |ui| {
                let buttons = [
                    ("Export SVG…", Purpose::Svg),
                    ("Save…", Purpose::Save),
                    ("Open…", Purpose::Open),
                ];
                for (text, purpose) in buttons {
                    chosen = chosen.or(ui.button(text).clicked().then_some(purpose));
                }
            },
        );
        chosen.into_iter().for_each(|purpose| self.choose(ui.ctx(), purpose));

        let (plan, step) = (self.player.plan(), self.player.step());
        let narration = plan.narration(step).unwrap_or(match self.link {
            Link::Follows => "What you do in the client windows is drawn here, and run under both sets.",
            _ if plan.last_written() == step || self.player.changes() > 0 => {
                "Change a site's text at the foot of its lane, and press Enter. Click a dashed arrow to deliver its message."
            }
            _ => "Step forward to play this puzzle. Click an arrow to see how its edit was transformed.",
        });
        let citation = plan.script.citation.as_deref().filter(|_| step == 0);
        let height = if self.is_following() { 20.0 } else { NARRATION_HEIGHT };
        let area = ScrollArea::vertical().id_salt(("narration", step)).auto_shrink(false);
        area.min_scrolled_height(height).max_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.label(RichText::new(narration).size(if ui.available_width() < 700.0 {
                15.5
            } else {
                17.5
            }));
            citation.map(|citation| ui.label(RichText::new(citation).size(13.0).weak()));
        });
        ui.horizontal_wrapped(|ui| self.show_step_buttons(ui));
    }

    fn show_step_buttons(&mut self, ui: &mut Ui) {
        let (mut step, last) = (self.player.step(), self.player.plan().last_step());
        let size = vec2(68.0, 26.0);
        let mut press = |button: Button<'_>, enabled, keys| {
            ui.add_enabled(enabled, button.min_size(size)).on_hover_text(keys).clicked()
        };
        if press(Button::new("Restart"), step > 0, "Home") {
            step = 0;
        }
        if press(Button::new("Back"), step > 0, "Left arrow or Page Up") {
            step = step.saturating_sub(1);
        }
        let forward = ui.add_enabled(step < last, primary(ui, "Forward").min_size(size));
        step += usize::from(forward.on_hover_text("Right arrow or Page Down").clicked());
        let play =
            Button::new(if self.next_step_at.is_some() { "Pause" } else { "Play" }).min_size(size);
        let toggled = ui.add(play).on_hover_text("Space").clicked();
        ui.spacing_mut().slider_width = 120.0;
        ui.add(Slider::new(&mut step, 0..=last).show_value(false)).accessible_name("Step");
        ui.label(format!("Step {step} of {last}"));
        if step != self.player.step() {
            self.go_to(step);
        } else if toggled {
            self.toggle_play(ui.ctx());
        }
        if let Some(action) = self.player.action() {
            let text = RichText::new(excerpt(&action, 0..28).to_string());
            ui.add(Label::new(text.monospace().size(14.5).weak()).extend());
        }
        if self.is_following() {
            return;
        }
        let mut plays = self.link != Link::None;
        let windows = Checkbox::new(&mut plays, "Play in the client windows");
        let has_server = self.player.plan().has_server();
        let add = |ui: &mut Ui| {
            ui.add_enabled(has_server, windows)
                .on_hover_text("Each step goes to the real server and clients, under ttf. Carry on there by hand at any time.")
                .on_disabled_hover_text("The client windows need a server, and this puzzle is between peers.");
        };
        match ui.available_size_before_wrap().x > 210.0 {
            true => _ = ui.with_layout(Layout::right_to_left(Align::Center), add),
            false => add(ui),
        }
        if plays != (self.link != Link::None) {
            self.link = if plays { Link::Plays(None) } else { Link::None };
        }
    }

    /// Goes to `step`, and stops autoplay.
    fn go_to(&mut self, step: usize) {
        self.player.seek(step);
        self.next_step_at = None;
    }

    fn toggle_play(&mut self, ctx: &Context) {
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
        if ctx.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::O)) {
            self.choose(ctx, Purpose::Open);
        }
    }
}
