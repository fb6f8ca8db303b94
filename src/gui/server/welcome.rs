//! The server window's first screen: what there is to do.

use crate::gui::intent::{Intent, IntentSender};
use crate::gui::recents::Recent;
use crate::gui::theme::link_colour;
use crate::gui::widgets::{caption, list_row, note_size};
use egui::{Label, RichText, ScrollArea, Sides, Ui};

const MOST_RECENTS: usize = 8;

pub fn show(ui: &mut Ui, recents: &[Recent], intents: &IntentSender) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        caption(ui, "Demonstrate");
        offer(
            ui,
            intents,
            "Play the false tie",
            "Three clients edit abc at once, and each says what to enter.",
            Intent::PlayFalseTie,
        );
        offer(
            ui,
            intents,
            "Guide another puzzle…",
            "Any from the gallery that has a server.",
            Intent::ChoosePuzzle,
        );
        offer(
            ui,
            intents,
            "Explore the lab",
            "Step through puzzles, and see where older functions fail.",
            Intent::Lab,
        );
        ui.add_space(14.0);
        caption(ui, "Write");
        offer(
            ui,
            intents,
            "Open a file…",
            "Write in it, alone or with others. Sessions open here too.",
            Intent::Open,
        );
        offer(
            ui,
            intents,
            "Open a folder…",
            "Its files stay on your disk, and are saved as you type.",
            Intent::OpenFolder,
        );
        offer(ui, intents, "Join with an invite…", "Write in someone else's files.", Intent::Join);
        if !recents.is_empty() {
            ui.add_space(14.0);
            caption(ui, "Recent");
        }
        for Recent { name, detail, target } in recents.iter().take(MOST_RECENTS) {
            let detail = |ui: &mut Ui| {
                ui.add(Label::new(RichText::new(detail).size(note_size(ui)).weak()).truncate())
            };
            let row = |ui: &mut Ui| {
                Sides::new().shrink_right().truncate().show(ui, |ui| ui.label(name), detail)
            };
            if list_row(ui, (&format!("Open {name}"), false), 28.0, row).response.clicked() {
                intents.send(Intent::OpenTarget(target.clone()));
            }
        }
    });
}

fn offer(ui: &mut Ui, intents: &IntentSender, title: &str, meaning: &str, intent: Intent) {
    let row = list_row(ui, (title, false), 50.0, |ui| {
        let colour = link_colour(ui.visuals().dark_mode);
        ui.label(RichText::new(title).size(15.5).color(colour));
        ui.add(Label::new(RichText::new(meaning).size(note_size(ui)).weak()).truncate());
    });
    if row.response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
        intents.send(intent);
    }
}
