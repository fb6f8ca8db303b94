//! A client window's switches at the top, and its status line at the bottom.

use super::{ClientWindow, MAX_DELAY_MS};
use crate::gui::theme::{client_colour, good_colour};
use crate::gui::widgets::{Status, badge, menu_item};
use crate::protocol::ClientState;
use egui::{Button, Key, KeyboardShortcut, Modifiers, RichText, Sides, Slider, TextEdit, Ui};

/// Below this height, as after zooming in, most switches fold away to leave room for the text.
const LOW_WINDOW: f32 = 198.0;

impl ClientWindow {
    pub(super) fn show_controls(&mut self, ui: &mut Ui, state: &mut ClientState) {
        ui.spacing_mut().item_spacing.y = 4.0;
        if ui.ctx().content_rect().height() < LOW_WINDOW {
            ui.horizontal(|ui| {
                badge(ui, self.id, 24.0);
                self.show_mode(ui);
                ui.checkbox(&mut self.settings.tombstones, "Show tombstones");
                self.more_shown ^= ui.add(Button::new("More").selected(self.more_shown)).clicked();
            });
            if self.more_shown {
                ui.horizontal_wrapped(|ui| {
                    self.show_name(ui, state);
                    self.show_delay(ui);
                    self.show_menus(ui, state);
                    self.show_looks(ui);
                });
            }
            return;
        }
        ui.horizontal_wrapped(|ui| {
            badge(ui, self.id, 24.0);
            self.show_name(ui, state);
            self.show_mode(ui);
            self.show_delay(ui);
        });
        ui.horizontal_wrapped(|ui| {
            self.show_menus(ui, state);
            ui.checkbox(&mut self.settings.tombstones, "Show tombstones");
            self.show_looks(ui);
            if self.intents.is_none() && ui.button("Save a copy…").on_hover_text("Ctrl+S").clicked()
            {
                self.export(state);
            }
        });
    }

    fn show_delay(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.settings.offline, "Offline")
            .on_hover_text("Nothing is sent or received; editing goes on");
        let label = ui.label("Delay");
        ui.spacing_mut().slider_width = 64.0;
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
            .desired_width(96.0)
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

    pub(super) fn show_status(&self, ui: &mut Ui, state: &ClientState) {
        let idle = Status::info(self.editor.status());
        let problem = state.error.as_ref().map(Status::error);
        let status = problem.as_ref().unwrap_or(if self.status.text.is_empty() {
            &idle
        } else {
            &self.status
        });
        ui.spacing_mut().interact_size.y = 18.0;
        Sides::new().shrink_left().wrap().show(
            ui,
            |ui| status.show(ui),
            |ui| show_sync_state(ui, state),
        );
    }
}

/// These controls are laid out from right to left.
fn show_sync_state(ui: &mut Ui, state: &ClientState) {
    let (warning, good) = (ui.visuals().warn_fg_color, good_colour(ui.visuals().dark_mode));
    let behind = match state.behind() {
        _ if state.sync.mode.offline => ("offline".into(), ui.visuals().error_fg_color),
        _ if !state.link.is_connected() => ("not connected".into(), ui.visuals().error_fg_color),
        0 => ("up to date".into(), good),
        behind => (format!("{behind} behind"), warning),
    };
    let pending = state.client.pending();
    let pending = (pending > 0).then(|| (format!("{pending} pending"), warning));
    let version = (format!("version {}", state.client.version()), ui.visuals().text_color());
    for (text, colour) in [Some(behind), Some(version), pending].into_iter().flatten() {
        ui.add(egui::Label::new(RichText::new(text).size(14.0).color(colour)).extend());
    }
}
