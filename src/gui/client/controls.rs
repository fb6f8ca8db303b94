//! A client window's switches: in rows above the text, or behind More.

use super::arrangement::{Arrangement, Switches};
use super::{ClientWindow, MAX_DELAY_MS};
use crate::gui::theme::client_colour;
use crate::gui::widgets::{Status, badge, menu_item};
use crate::protocol::ClientState;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Button, Key, KeyboardShortcut, Modifiers, PopupCloseBehavior, ScrollArea, Slider, TextEdit, Ui,
};

impl ClientWindow {
    pub(super) fn show_switches(
        &mut self,
        ui: &mut Ui,
        state: &mut ClientState,
        arrangement: &Arrangement,
    ) {
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.horizontal(|ui| {
            badge(ui, self.id, ui.spacing().interact_size.y);
            if arrangement.switches == Switches::All {
                self.show_name(ui, state);
                self.show_mode(ui);
                self.show_delay(ui);
                return;
            }
            self.show_mode(ui);
            if arrangement.switches == Switches::ModeAndTombstones {
                self.show_tombstones(ui);
            }
            self.show_more(ui, state, arrangement);
        });
        if arrangement.switches == Switches::All {
            ui.horizontal(|ui| {
                self.show_menus(ui, state);
                self.show_tombstones(ui);
                self.show_looks(ui);
                self.show_save_copy(ui, state);
            });
        }
    }

    /// The button whose menu has every control for which the window has no room.
    pub(super) fn show_more(
        &mut self,
        ui: &mut Ui,
        state: &mut ClientState,
        arrangement: &Arrangement,
    ) {
        let style = ui.style().clone();
        let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("More").config(config).ui(ui, |ui| {
            ui.set_style(style);
            let room = ui.ctx().content_rect().size() - egui::Vec2::splat(20.0);
            ui.set_width(room.x.min(340.0));
            let area = ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y);
            area.show(ui, |ui| self.show_hidden_controls(ui, state, arrangement));
        });
    }

    fn show_hidden_controls(
        &mut self,
        ui: &mut Ui,
        state: &mut ClientState,
        arrangement: &Arrangement,
    ) {
        if !arrangement.has_refresh {
            ui.horizontal(|ui| {
                if !arrangement.has_commit {
                    self.show_commit(ui, state);
                }
                self.show_refresh(ui, state);
            });
        }
        ui.horizontal_wrapped(|ui| {
            if arrangement.switches == Switches::None {
                self.show_mode(ui);
            }
            self.show_name(ui, state);
        });
        ui.horizontal_wrapped(|ui| {
            if arrangement.switches != Switches::ModeAndTombstones {
                self.show_tombstones(ui);
            }
            self.show_looks(ui);
        });
        ui.horizontal_wrapped(|ui| self.show_delay(ui));
        ui.horizontal_wrapped(|ui| {
            self.show_menus(ui, state);
            self.show_save_copy(ui, state);
        });
    }

    fn show_tombstones(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.settings.tombstones, "Show tombstones");
    }

    fn show_save_copy(&mut self, ui: &mut Ui, state: &ClientState) {
        if self.intents.is_none() && ui.button("Save a copy…").on_hover_text("Ctrl+S").clicked() {
            self.export(state);
        }
    }

    fn show_delay(&mut self, ui: &mut Ui) {
        let offline = ui.checkbox(&mut self.settings.offline, "Offline");
        // A message about waiting for the connection would no longer be true.
        if offline.on_hover_text("Nothing is sent or received; editing goes on").changed() {
            self.status = Default::default();
        }
        let unit = ui.spacing().interact_size.y;
        if ui.available_size_before_wrap().x < 8.0 * unit {
            ui.end_row();
        }
        let label = ui.label("Delay");
        ui.spacing_mut().slider_width = 2.6 * unit;
        let slider =
            Slider::new(&mut self.settings.delay_ms, 0..=MAX_DELAY_MS).step_by(100.0).suffix(" ms");
        ui.label_inputs_by(label.id, |ui| ui.add(slider))
            .on_hover_text("Added to every message, each way");
    }

    fn show_menus(&mut self, ui: &mut Ui, state: &ClientState) {
        ui.menu_button("Edit", |ui| self.show_edit_menu(ui, state));
        let files = ui.add(Button::new("Files").selected(self.settings.file_panel));
        self.settings.file_panel ^=
            files.on_hover_text("The shared tree of files (Ctrl+B)").clicked();
    }

    fn show_looks(&mut self, ui: &mut Ui) {
        let mut positions = !self.settings.hide_positions;
        ui.checkbox(&mut positions, "Positions");
        self.settings.hide_positions = !positions;
        ui.checkbox(&mut self.settings.tint, "Authors")
            .on_hover_text("Tint the text by who wrote it");
    }

    fn show_name(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let mut name = self.name.take().unwrap_or_else(|| state.client.name_of(self.id));
        let field = TextEdit::singleline(&mut name)
            .desired_width(4.0 * ui.spacing().interact_size.y)
            .char_limit(40)
            .margin(egui::vec2(5.0, 3.0));
        let field = ui.add(field.text_color(client_colour(self.id, ui.visuals().dark_mode)));
        let field = field.accessible_name("Name").on_hover_text("Your name, as the others see it");
        if field.lost_focus() {
            state.client.set_person(self.id, &name, true);
            self.handle.rename(name);
        } else if ui.memory(|memory| memory.has_focus(field.id)) {
            self.name = Some(name);
        }
    }

    fn show_mode(&mut self, ui: &mut Ui) {
        let modes = [
            (false, "Manual", "Edits stay pending until Commit"),
            (true, "Live", "Edits flow both ways as you type"),
        ];
        let usual = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 0.0);
        for (live, name, meaning) in modes {
            let (left, right) = if live { (0, 5) } else { (5, 0) };
            let corners = egui::CornerRadius { nw: left, sw: left, ne: right, se: right };
            ui.spacing_mut().item_spacing.x = if live { usual } else { 0.0 };
            let button =
                Button::new(name).selected(self.settings.live == live).corner_radius(corners);
            if ui.add(button).on_hover_text(meaning).clicked() {
                self.set_live(live);
            }
        }
    }

    /// Live mode is for writing, so it starts without positions and with the caret in the text.
    fn set_live(&mut self, live: bool) {
        self.settings.hide_positions |= live && !self.settings.live;
        self.settings.live = live;
        self.status = Status::default();
        self.focus(live);
    }

    fn show_edit_menu(&mut self, ui: &mut Ui, state: &ClientState) {
        self.editor.menu(ui, &state.client, state.read_only);
        ui.separator();
        if menu_item(
            ui,
            "Export this file…",
            Some(KeyboardShortcut::new(Modifiers::COMMAND, Key::E)),
        ) {
            self.export(state);
        }
    }
}
