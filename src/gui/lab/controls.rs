//! The title, and the buttons for files and steps. A compact window folds most of them into a menu.

use super::documents::Purpose;
use super::focus::scroll_to_focus;
use super::layout::width_of;
use super::link::Link;
use super::menus::menu;
use super::side::Page;
use super::{IN_BROWSER, LabWindow, full_screen};
use crate::gui::widgets::primary;
use crate::ttf::excerpt;
use egui::{Align, Button, Checkbox, Label, Layout, RichText, ScrollArea, Slider, Ui, vec2};

const BUTTON_WIDTH: f32 = 68.0;
/// From this width, a compact window has its controls in one row.
const ONE_ROW: f32 = 780.0;
const LONGEST_TITLE: usize = 70;
const NEEDS_SERVER: &str = "The client windows need a server, and this puzzle is between peers.";
const FILE_BUTTONS: [(&str, Purpose); 3] =
    [("Open…", Purpose::Open), ("Save…", Purpose::Save), ("Export SVG…", Purpose::Svg)];

/// Lays `add` out from the right end of the row.
fn from_right(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    ui.with_layout(Layout::right_to_left(Align::Center), add);
}

impl LabWindow {
    pub(super) fn show_controls(&mut self, ui: &mut Ui) {
        let is_compact = self.room.is_compact;
        let has_one_row = is_compact && ui.available_width() >= ONE_ROW;
        ui.horizontal(|ui| {
            ui.set_min_height(if is_compact { 24.0 } else { 28.0 });
            self.show_side_button(ui);
            if has_one_row {
                self.show_few_step_buttons(ui);
            }
            from_right(ui, |ui| {
                self.show_menu(ui);
                if has_one_row {
                    self.show_tab_chooser(ui);
                } else if !is_compact {
                    self.show_full_screen(ui);
                    self.show_file_buttons(ui, FILE_BUTTONS.into_iter().rev());
                }
                self.show_title(ui);
            });
        });
        if self.side.covers_puzzle() {
            return;
        }
        // The buttons stand above a note whose height changes, so that they stay under a finger.
        if is_compact && !has_one_row {
            ui.horizontal(|ui| {
                self.show_few_step_buttons(ui);
                from_right(ui, |ui| self.show_tab_chooser(ui));
            });
        }
        self.show_narration(ui);
        if !is_compact {
            ui.horizontal(|ui| self.show_step_buttons(ui));
        }
    }

    fn show_side_button(&mut self, ui: &mut Ui) {
        let name = if self.side.page == Page::Exercise { "Exercise" } else { "Puzzles" };
        let button = Button::new(name).selected(self.side.is_shown);
        if ui.add(button).on_hover_text("Show or hide it: L").clicked() {
            self.side.is_shown = !self.side.is_shown;
        }
    }

    fn show_title(&self, ui: &mut Ui) {
        let title = excerpt(self.title(), 0..LONGEST_TITLE).to_string();
        let mut title = RichText::new(title).size(self.room.heading_size());
        if width_of(ui, title.clone()) > ui.available_width() {
            title = title.size(12.5);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(title).wrap()));
    }

    fn show_file_buttons(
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

    fn show_full_screen(&self, ui: &mut Ui) {
        let button = Button::new("Full screen").selected(full_screen::is_on(ui.ctx()));
        if ui.add(button).on_hover_text("F11").clicked() {
            full_screen::toggle(ui.ctx());
        }
    }

    fn show_menu(&mut self, ui: &mut Ui) {
        let height = ui.ctx().content_rect().height() - 70.0;
        menu(ui, "More", |ui| {
            ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
                self.show_menu_items(ui);
                scroll_to_focus(ui);
            });
        });
    }

    fn show_menu_items(&mut self, ui: &mut Ui) {
        for (text, key, offset) in [("Next puzzle", "N", 1), ("Previous puzzle", "P", -1)] {
            if ui.add(Button::new(text).shortcut_text(key)).clicked() {
                self.open_neighbour(ui.ctx(), offset);
            }
        }
        if !IN_BROWSER {
            self.show_guide(ui, Button::new);
        }
        if !self.room.is_compact {
            return;
        }
        self.show_link(ui);
        ui.separator();
        self.show_step_button(ui, Button::new("Restart"), 0, "Home");
        self.show_play(ui);
        self.show_full_screen(ui);
        self.show_compare(ui);
        self.show_tools_switch(ui);
        ui.separator();
        self.show_file_buttons(ui, FILE_BUTTONS.into_iter());
    }

    /// A button that goes to `step`.
    fn show_step_button(&mut self, ui: &mut Ui, button: Button<'_>, step: usize, keys: &str) {
        let is_elsewhere = step.min(self.player.plan().last_step()) != self.player.step();
        let button = button.min_size(vec2(BUTTON_WIDTH, 26.0));
        if ui.add_enabled(is_elsewhere, button).on_hover_text(keys).clicked() {
            self.go_to(step);
        }
    }

    fn show_back_and_forward(&mut self, ui: &mut Ui) {
        let step = self.player.step();
        self.show_step_button(
            ui,
            Button::new("Back"),
            step.saturating_sub(1),
            "Left arrow or Page Up",
        );
        let forward = primary(ui, "Forward");
        self.show_step_button(ui, forward, step + 1, "Right arrow or Page Down");
    }

    fn show_few_step_buttons(&mut self, ui: &mut Ui) {
        self.show_back_and_forward(ui);
        let count = format!("{} of {}", self.player.step(), self.player.plan().last_step());
        ui.label(if ui.available_width() > 230.0 {
            format!("Step {count}")
        } else {
            count.replace(" of ", "/")
        });
    }

    fn show_play(&mut self, ui: &mut Ui) {
        let button = Button::new(if self.next_step_at.is_some() { "Pause" } else { "Play" });
        if ui.add(button.min_size(vec2(BUTTON_WIDTH, 26.0))).on_hover_text("Space").clicked() {
            self.toggle_play(ui.ctx());
        }
    }

    fn show_step_buttons(&mut self, ui: &mut Ui) {
        self.show_step_button(ui, Button::new("Restart"), 0, "Home");
        self.show_back_and_forward(ui);
        self.show_play(ui);
        let mut step = self.player.step();
        let last = self.player.plan().last_step();
        ui.spacing_mut().slider_width = 120.0;
        if last > 0 {
            ui.add(Slider::new(&mut step, 0..=last).show_value(false)).accessible_name("Step");
        }
        ui.label(format!("Step {step} of {last}"));
        if step != self.player.step() {
            self.go_to(step);
        }
        from_right(ui, |ui| {
            self.show_link(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.show_action(ui));
        });
    }

    /// The current step as the script has it, as far as the row has room.
    fn show_action(&self, ui: &mut Ui) {
        let Some(action) = self.player.action() else { return };
        let code = |text: String| RichText::new(text).monospace().size(13.5).weak();
        let mut length = action.chars().count().min(80);
        while length > 0
            && width_of(ui, code(excerpt(&action, 0..length).to_string())) > ui.available_width()
        {
            length -= 1;
        }
        ui.label(code(excerpt(&action, 0..length).to_string()));
    }

    fn show_link(&mut self, ui: &mut Ui) {
        if self.is_following() || IN_BROWSER {
            return;
        }
        let mut plays = self.link != Link::None;
        let windows = Checkbox::new(&mut plays, "Play in the client windows");
        let response = ui.add_enabled(self.player.plan().has_server(), windows)
            .on_hover_text("Each step goes to the real server and clients, under ttf. Carry on there by hand at any time.")
            .on_disabled_hover_text(NEEDS_SERVER);
        if response.changed() {
            self.link = if plays { Link::Plays(None) } else { Link::None };
        }
    }

    pub(super) fn show_guide(
        &mut self,
        ui: &mut Ui,
        button: impl FnOnce(&'static str) -> Button<'static>,
    ) {
        let is_possible = self.player.plan().has_server() && !self.is_following();
        let mut response = ui.add_enabled(is_possible, button("Guide in the client windows"));
        response =
            response.on_hover_text("Each client says in its turn what to enter for this puzzle.");
        if !self.is_following() {
            response = response.on_disabled_hover_text(NEEDS_SERVER);
        }
        if response.clicked() {
            self.guide();
        }
    }
}
