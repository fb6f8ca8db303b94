//! The strip that shows each client's version and pending count.

use crate::gui::app::{Intent, Remote};
use crate::gui::live::Live;
use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::ttf::{ClientId, Version};
use egui::text::LayoutJob;
use egui::{Button, FontId, ScrollArea, Stroke, TextFormat, Ui};

const MOST_SHOWN: usize = 60;

pub struct Row {
    id: ClientId,
    name: String,
    version: Version,
    pending: u32,
}

/// The clients that are here. Those with a window are read directly, so they show true when offline.
pub fn rows(live: &Live) -> Vec<Row> {
    let server = live.hub.server();
    let present = server.members().iter().filter(|(_, member)| member.present);
    let mut rows: Vec<_> = present
        .map(|(&id, m)| Row { id, name: m.name.clone(), version: m.version, pending: m.pending })
        .collect();
    drop(server);
    for row in &mut rows {
        if let Some(desk) = live.seats.get(&row.id).map(|seat| seat.handle.desk()) {
            (row.version, row.pending) = (desk.client.version(), desk.client.pending());
        }
    }
    rows
}

pub fn show(ui: &mut Ui, rows: &[Row], remote: &Remote) {
    caption(ui, "Clients");
    if rows.is_empty() {
        ui.weak("None yet. Each new client opens in a window of its own.");
        return;
    }
    ScrollArea::vertical()
        .max_height(96.0)
        .min_scrolled_height(96.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for row in rows.iter().take(MOST_SHOWN) {
                    if card(ui, row).clicked() {
                        remote.send(Intent::Raise(row.id));
                    }
                }
                if rows.len() > MOST_SHOWN {
                    ui.weak(format!("and {} more", rows.len() - MOST_SHOWN));
                }
            });
        });
}

fn card(ui: &mut Ui, row: &Row) -> egui::Response {
    let visuals = ui.visuals();
    let colour = client_colour(row.id, visuals.dark_mode);
    let pending = if row.pending > 0 { visuals.warn_fg_color } else { visuals.weak_text_color() };
    let mut text = LayoutJob::default();
    let mut add = |part: String, size, colour| {
        text.append(&part, 0.0, TextFormat::simple(FontId::proportional(size), colour))
    };
    add(format!("{}\n", row.name), 15.0, colour);
    add(format!("version {} · ", row.version), 13.5, visuals.weak_text_color());
    add(format!("{} pending", row.pending), 13.5, pending);
    let button = Button::new(text).fill(visuals.extreme_bg_color).stroke(Stroke::new(1.5, colour));
    ui.add(button.wrap_mode(egui::TextWrapMode::Extend))
}
