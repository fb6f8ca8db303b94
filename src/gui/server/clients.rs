//! The strip that shows each client's version and pending count.

use crate::gui::theme::client_colour;
use crate::sync::Server;
use crate::ttf::{ClientId, Version};
use egui::text::LayoutJob;
use egui::{Button, FontId, Stroke, TextFormat, Ui, Vec2, vec2};

const MOST_SHOWN: usize = 60;
const CARD: Vec2 = vec2(142.0, 40.0);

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

/// The height that the cards ask for in this `width`. They scroll past two rows.
pub fn height(ui: &Ui, rows: &[ClientRow], width: f32) -> f32 {
    let spacing = ui.spacing().item_spacing;
    let in_a_row = ((width + spacing.x) / (CARD.x + spacing.x)).floor();
    match rows.len() {
        0 => CARD.y / 2.0,
        count if count as f32 <= in_a_row => CARD.y,
        _ => 2.0 * CARD.y + spacing.y,
    }
}

/// Returns the client that was clicked.
pub fn show(ui: &mut Ui, rows: &[ClientRow]) -> Option<ClientId> {
    if rows.is_empty() {
        ui.weak("No clients yet. Each opens in a window of its own.");
        return None;
    }
    let mut clicked = None;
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
    add(format!("{}\n", row.name), 13.5, colour);
    add(format!("version {} · ", row.version), 12.0, visuals.weak_text_color());
    add(format!("{} pending", row.pending), 12.0, pending);
    let button = Button::new(text).fill(visuals.extreme_bg_color).stroke(Stroke::new(1.5, colour));
    ui.add(button.min_size(CARD).wrap_mode(egui::TextWrapMode::Extend))
}
