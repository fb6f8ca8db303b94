//! The server window's menus and main buttons.

use super::AppSummary;
use crate::gui::intent::{Intent, IntentSender, SHORTCUTS};
use crate::gui::preferences::show_appearance;
use crate::gui::recents::Recents;
use crate::gui::theme::good_colour;
use crate::gui::widgets::{menu_item, primary};
use crate::store::{Charset, Settings};
use crate::ttf::Version;
use egui::{Align, Button, Layout, MenuBar, RichText, Ui};

pub fn show(
    ui: &mut Ui,
    version: Version,
    app: &AppSummary,
    (settings, recents): (&mut Settings, &mut Recents),
    intents: &IntentSender,
) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        let file = ui.menu_button("File", |ui| file_menu(ui, intents, (settings, recents), app));
        (file.inner.is_none() && !app.is_untouched).then(|| recents.forget());
        ui.menu_button("Session", |ui| {
            item(ui, intents, "New client", Intent::NewClient);
            item(ui, intents, "Set the starting text…", Intent::StartingText);
            item(ui, intents, "Puzzle lab", Intent::Lab);
            item(ui, intents, "Arrange windows", Intent::Arrange);
            ui.separator();
            ui.add_enabled_ui(!app.is_sharing, |ui| item(ui, intents, "Compact…", Intent::Compact))
                .response
                .on_disabled_hover_text("Stop sharing first");
        });
        ui.menu_button("View", |ui| show_appearance(ui, settings));
        ui.menu_button("Help", |ui| item(ui, intents, "Keys and commands…", Intent::Help));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.label(RichText::new(format!("Version {version}")).size(18.0));
            if app.is_unsaved {
                ui.colored_label(ui.visuals().warn_fg_color, "unsaved");
            }
        });
    });
    ui.horizontal_wrapped(|ui| {
        button(ui, intents, primary(ui, "New client"), Intent::NewClient);
        button(ui, intents, Button::new("Starting text…"), Intent::StartingText);
        button(ui, intents, Button::new("Puzzle lab"), Intent::Lab);
        let share = app.guests.map_or(RichText::new("Share…"), |count| {
            RichText::new(format!("Sharing: {count} connected"))
                .color(good_colour(ui.visuals().dark_mode))
        });
        button(ui, intents, Button::new(share), Intent::Share)
            .on_hover_text("Let people on other machines edit this session");
        button(ui, intents, Button::new("Join…"), Intent::Join)
            .on_hover_text("Open a client window on someone else's session");
    });
    ui.add_space(2.0);
}

fn shortcut(intent: &Intent) -> Option<egui::KeyboardShortcut> {
    SHORTCUTS.iter().find(|(_, known)| known == intent).map(|(keys, _)| *keys)
}

fn item(ui: &mut Ui, intents: &IntentSender, text: &str, intent: Intent) {
    if menu_item(ui, text, shortcut(&intent)) {
        intents.send(intent);
    }
}

fn button(
    ui: &mut Ui,
    intents: &IntentSender,
    button: Button<'_>,
    intent: Intent,
) -> egui::Response {
    let mut response = ui.add(button);
    if let Some(keys) = shortcut(&intent) {
        response = response.on_hover_text(ui.ctx().format_shortcut(&keys));
    }
    if response.clicked() {
        intents.send(intent);
    }
    response
}

fn file_menu(
    ui: &mut Ui,
    intents: &IntentSender,
    (settings, recents): (&Settings, &mut Recents),
    app: &AppSummary,
) {
    item(ui, intents, "New", Intent::NewSession);
    item(ui, intents, "Open…", Intent::Open);
    item(ui, intents, "Open a folder…", Intent::OpenFolder);
    let recent = recents.menu(ui, app.home.as_deref(), settings);
    recent.into_iter().for_each(|target| intents.send(Intent::OpenTarget(target)));
    ui.add_enabled_ui(app.can_reopen, |ui| {
        ui.menu_button("Reopen with encoding", |ui| encoding_menu(ui, intents));
    })
    .response
    .on_disabled_hover_text("Import a text file or a folder first");
    item(ui, intents, "Save", Intent::Save);
    item(ui, intents, "Save as…", Intent::SaveAs);
    ui.separator();
    item(ui, intents, "Import a text file…", Intent::ImportText);
    item(ui, intents, "Import a folder…", Intent::ImportFolder);
    item(ui, intents, "Export the text…", Intent::ExportText(None));
    item(ui, intents, "Export to a folder…", Intent::ExportFolder);
    item(ui, intents, "Export as puzzle…", Intent::ExportPuzzle);
    ui.separator();
    item(ui, intents, "Quit", Intent::Quit);
}

fn encoding_menu(ui: &mut Ui, intents: &IntentSender) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    egui::ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 160.0).show(
        ui,
        |ui| {
            for (script, charset) in Charset::all() {
                item(ui, intents, &format!("{script} ({charset})"), Intent::Reopen(charset));
            }
        },
    );
}
