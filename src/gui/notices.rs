//! What has happened to a client's work. Each notice stays until its user dismisses it.

use crate::gui::widgets::{Status, bar};
use crate::sync::Notice;
use egui::{Panel, ScrollArea, Sides, Ui};

pub fn show(ui: &mut Ui, notices: &mut Vec<Notice>) {
    if notices.is_empty() {
        return;
    }
    let height = (ui.available_height() * 0.4).max(40.0);
    Panel::top("notices").frame(bar(ui)).show(ui, |ui| {
        let list = |ui: &mut Ui| {
            let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            ui.vertical(|ui| {
                area.show(ui, |ui| notices.iter().for_each(|it| Status::error(it).show(ui)));
            });
        };
        if Sides::new().shrink_left().show(ui, list, |ui| ui.button("Dismiss")).1.clicked() {
            notices.clear();
        }
    });
}
