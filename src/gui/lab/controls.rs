//! The title, the narration, and the buttons for files and steps.

use super::documents::Purpose;
use super::link::Link;
use super::{IN_BROWSER, LabWindow};
use crate::gui::widgets::primary;
use crate::ttf::excerpt;
use egui::{Align, Button, Checkbox, Label, Layout, RichText, ScrollArea, Slider, Ui, Vec2, vec2};

const BUTTON: Vec2 = vec2(68.0, 26.0);
const FILE_BUTTONS: [(&str, Purpose); 3] =
    [("Open…", Purpose::Open), ("Save…", Purpose::Save), ("Export SVG…", Purpose::Svg)];

impl LabWindow {
    pub(super) fn show_controls(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.set_min_height(28.0);
            let list = Button::new("Puzzles").selected(self.list_shown);
            self.list_shown ^= ui.add(list).on_hover_text("Show or hide the list").clicked();
            if self.is_short {
                self.show_back_and_forward(ui);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                match self.is_short {
                    true => self.show_folded_controls(ui),
                    false => self.show_puzzle_buttons(ui, FILE_BUTTONS.into_iter().rev()),
                }
                let title =
                    RichText::new(self.title()).size(if self.is_short { 16.0 } else { 22.0 });
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(title).truncate())
                });
            });
        });
        self.show_narration(ui);
        if !self.is_short {
            ui.horizontal_wrapped(|ui| self.show_step_buttons(ui));
        }
    }

    fn show_puzzle_buttons(
        &mut self,
        ui: &mut Ui,
        buttons: impl Iterator<Item = (&'static str, Purpose)>,
    ) {
        #[cfg(target_family = "wasm")]
        self.show_copy_link(ui);
        for (text, purpose) in buttons {
            if ui.button(text).clicked() {
                self.choose(ui.ctx(), purpose);
            }
        }
    }

    /// What a short window has in place of the other rows, from right to left.
    fn show_folded_controls(&mut self, ui: &mut Ui) {
        ui.menu_button("More", |ui| {
            self.show_play(ui);
            if !self.is_following() && !IN_BROWSER {
                self.show_link(ui);
            }
            self.show_compare(ui);
            ui.checkbox(&mut self.views.wants_tools, "Tools for building");
            ui.separator();
            self.show_puzzle_buttons(ui, FILE_BUTTONS.into_iter());
        });
        self.show_site_chooser(ui);
        self.show_tab_chooser(ui);
    }

    fn show_narration(&self, ui: &mut Ui) {
        let (plan, step) = (self.player.plan(), self.player.step());
        let narration = plan.narration(step).unwrap_or(match self.link {
            Link::Follows(_) => "What you do in the client windows is drawn here, and run under both sets.",
            _ if plan.last_written() == step || self.player.changes() > 0 => {
                "Change a site's text at the foot of its lane, and press Enter. Click a dashed arrow to deliver its message."
            }
            _ => "Step forward to play this puzzle. Click an arrow to see how its edit was transformed.",
        });
        let named = plan.script.functions.as_deref().filter(|_| plan.narration(step).is_some());
        let other = named.filter(|named| !self.first_set().name().eq_ignore_ascii_case(named));
        let citation = plan.script.citation.clone().filter(|_| step == 0);
        let footnote =
            citation
                .or(other
                    .map(|named| format!("This note is about {named}, not {}.", self.first_set())));
        let height = match (self.is_following(), self.is_short) {
            (true, _) => 20.0,
            (_, true) => 38.0,
            _ => 60.0,
        };
        let size = if self.is_narrow { 15.0 } else { 17.5 };
        let area = ScrollArea::vertical().id_salt(("narration", step)).auto_shrink(false);
        area.min_scrolled_height(height).max_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.label(RichText::new(narration).size(size));
            footnote.map(|footnote| ui.label(RichText::new(footnote).size(13.0).weak()));
        });
    }

    /// A button that goes to `step`.
    fn show_step_button(&mut self, ui: &mut Ui, button: Button<'_>, step: usize, keys: &str) {
        let is_elsewhere = step.min(self.player.plan().last_step()) != self.player.step();
        if ui.add_enabled(is_elsewhere, button.min_size(BUTTON)).on_hover_text(keys).clicked() {
            self.go_to(step);
        }
    }

    fn show_back_and_forward(&mut self, ui: &mut Ui) {
        let back = self.player.step().saturating_sub(1);
        self.show_step_button(ui, Button::new("Back"), back, "Left arrow or Page Up");
        let (button, next) = (primary(ui, "Forward"), self.player.step() + 1);
        self.show_step_button(ui, button, next, "Right arrow or Page Down");
    }

    fn show_play(&mut self, ui: &mut Ui) {
        let button = Button::new(if self.next_step_at.is_some() { "Pause" } else { "Play" });
        if ui.add(button.min_size(BUTTON)).on_hover_text("Space").clicked() {
            self.toggle_play(ui.ctx());
        }
    }

    fn show_step_buttons(&mut self, ui: &mut Ui) {
        self.show_step_button(ui, Button::new("Restart"), 0, "Home");
        self.show_back_and_forward(ui);
        self.show_play(ui);
        let (mut step, last) = (self.player.step(), self.player.plan().last_step());
        ui.spacing_mut().slider_width = 120.0;
        if last > 0 && ui.available_size_before_wrap().x > 130.0 {
            ui.add(Slider::new(&mut step, 0..=last).show_value(false)).accessible_name("Step");
        }
        ui.add(Label::new(format!("Step {step} of {last}")).extend());
        if step != self.player.step() {
            self.go_to(step);
        }
        if let Some(action) = self.player.action() {
            let text = RichText::new(excerpt(&action, 0..28).to_string());
            ui.add(Label::new(text.monospace().size(14.5).weak()).extend());
        }
        if !self.is_following() && !IN_BROWSER {
            at_right_end(ui, 210.0, |ui| self.show_link(ui));
        }
    }

    fn show_link(&mut self, ui: &mut Ui) {
        let mut plays = self.link != Link::None;
        let windows = Checkbox::new(&mut plays, "Play in the client windows");
        let response = ui.add_enabled(self.player.plan().has_server(), windows)
            .on_hover_text("Each step goes to the real server and clients, under ttf. Carry on there by hand at any time.")
            .on_disabled_hover_text("The client windows need a server, and this puzzle is between peers.");
        if response.changed() {
            self.link = if plays { Link::Plays(None) } else { Link::None };
        }
    }
}

/// In a wrapping row: puts a widget of about this `width` at the right end, or on the next row.
pub fn at_right_end(ui: &mut Ui, width: f32, add: impl FnOnce(&mut Ui)) {
    if ui.available_size_before_wrap().x < width {
        ui.end_row();
    }
    let size = vec2(ui.available_size_before_wrap().x, ui.spacing().interact_size.y);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), add);
}
