//! The strip that shows each client's version and pending count.

use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::sync::Server;
use crate::ttf::{ClientId, Version};
use egui::text::LayoutJob;
use egui::{Button, FontId, ScrollArea, Stroke, TextFormat, Ui};

const MOST_SHOWN: usize = 60;

pub struct ClientRow {
    pub id: ClientId,
    pub name: String,
    pub version: Version,
    pub pending: u32,
}

impl ClientRow {
    /// Those that are present, as they have last told `server`.
    pub fn all(server: &Server) -> Vec<Self> {
        let present = server.members().iter().filter(|(_, member)| member.present);
        present
            .map(|(&id, it)| Self {
                id,
                name: it.name.clone(),
                version: it.version,
                pending: it.pending,
            })
            .collect()
    }
}

/// Returns the client that was clicked.
pub fn show(ui: &mut Ui, rows: &[ClientRow]) -> Option<ClientId> {
    let mut clicked = None;
    caption(ui, "Clients");
    if rows.is_empty() {
        ui.weak("None yet. Each new client opens in a window of its own.");
        return None;
    }
    ScrollArea::vertical()
        .max_height(96.0)
        .min_scrolled_height(96.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for row in rows.iter().take(MOST_SHOWN) {
                    if card(ui, row).clicked() {
                        clicked = Some(row.id);
                    }
                }
                if rows.len() > MOST_SHOWN {
                    ui.weak(format!("and {} more", rows.len() - MOST_SHOWN));
                }
            });
        });
    clicked
}

fn card(ui: &mut Ui, row: &ClientRow) -> egui::Response {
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
