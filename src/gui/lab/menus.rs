//! Menus that close after a choice, however it is made. egui closes one only after a click of the pointer.

use egui::output::OutputEvent;
use egui::{ComboBox, InnerResponse, Key, Ui};

/// A button called `name` that opens a menu.
pub fn menu(ui: &mut Ui, name: &str, items: impl FnOnce(&mut Ui)) {
    let shown = ui.menu_button(name, |ui| show_items(ui, items));
    return_focus(&shown);
}

/// A box that shows the present choice. `name` is for accessibility.
pub fn chooser(ui: &mut Ui, name: &str, button: ComboBox, items: impl FnOnce(&mut Ui)) {
    let shown = button.show_ui(ui, |ui| show_items(ui, items));
    return_focus(&shown);
    shown.response.accessible_name(name);
}

/// Returns whether an item was chosen.
fn show_items(ui: &mut Ui, items: impl FnOnce(&mut Ui)) -> bool {
    let clicks_before = count_clicks(ui);
    items(ui);
    let is_chosen = count_clicks(ui) > clicks_before;
    if is_chosen {
        ui.close();
    }
    is_chosen
}

/// How many widgets have been activated so far in this frame, by pointer, key or screen reader.
fn count_clicks(ui: &Ui) -> usize {
    let is_click = |event: &&OutputEvent| matches!(event, OutputEvent::Clicked(_));
    ui.ctx().output(|output| output.events.iter().filter(is_click).count())
}

/// The chosen item vanishes with its menu, and Tab would then start again from the top of the window.
fn return_focus(shown: &InnerResponse<Option<bool>>) {
    let ctx = &shown.response.ctx;
    let is_by_key =
        ctx.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Space));
    if shown.inner == Some(true) && is_by_key {
        shown.response.request_focus();
    }
}
