//! The server window's menus and main buttons.

use crate::gui::app::{App, Intent, Remote, SHORTCUTS};
use crate::gui::widgets::{menu_item, primary};
use crate::store::{Charset, Settings};
use egui::{Align, Button, Layout, MenuBar, RichText, Ui};

pub fn show(ui: &mut Ui, app: &mut App) {
    let remote = &app.remote().clone();
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.menu_button("File", |ui| file_menu(ui, remote, &app.settings, app.can_reopen()));
        ui.menu_button("Session", |ui| {
            item(ui, remote, "New client", Intent::NewClient);
            item(ui, remote, "Set the starting text…", Intent::StartingText);
            item(ui, remote, "Puzzle lab", Intent::Lab);
            ui.separator();
            ui.add_enabled_ui(!app.network.share.is_on(), |ui| {
                item(ui, remote, "Compact…", Intent::Compact)
            })
            .response
            .on_disabled_hover_text("Stop sharing first");
        });
        ui.menu_button("View", |ui| view_menu(ui, &mut app.settings));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.label(RichText::new(format!("Version {}", app.live.version())).size(18.0));
            if app.is_unsaved() {
                ui.colored_label(ui.visuals().warn_fg_color, "unsaved");
            }
        });
    });
    ui.horizontal_wrapped(|ui| {
        button(ui, remote, primary(ui, "New client"), Intent::NewClient);
        button(ui, remote, Button::new("Starting text…"), Intent::StartingText);
        button(ui, remote, Button::new("Puzzle lab"), Intent::Lab);
        app.network.buttons(ui, remote);
    });
    ui.add_space(2.0);
}

fn shortcut(intent: &Intent) -> Option<egui::KeyboardShortcut> {
    SHORTCUTS.iter().find(|(_, known)| known == intent).map(|(keys, _)| *keys)
}

fn item(ui: &mut Ui, remote: &Remote, text: &str, intent: Intent) {
    if menu_item(ui, text, shortcut(&intent)) {
        remote.send(intent);
    }
}

fn button(ui: &mut Ui, remote: &Remote, button: Button<'_>, intent: Intent) {
    let mut response = ui.add(button);
    if let Some(keys) = shortcut(&intent) {
        response = response.on_hover_text(ui.ctx().format_shortcut(&keys));
    }
    if response.clicked() {
        remote.send(intent);
    }
}

fn file_menu(ui: &mut Ui, remote: &Remote, settings: &Settings, can_reopen: bool) {
    item(ui, remote, "New", Intent::NewSession);
    item(ui, remote, "Open…", Intent::Open);
    ui.add_enabled_ui(!settings.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for path in &settings.recent {
                item(ui, remote, &path.display().to_string(), Intent::OpenPath(path.clone(), None));
            }
        });
    });
    ui.add_enabled_ui(can_reopen, |ui| {
        ui.menu_button("Reopen with encoding", |ui| encoding_menu(ui, remote));
    })
    .response
    .on_disabled_hover_text("Open a text file or a folder first");
    item(ui, remote, "Save", Intent::Save);
    item(ui, remote, "Save as…", Intent::SaveAs);
    ui.separator();
    item(ui, remote, "Import a folder…", Intent::ImportFolder);
    item(ui, remote, "Export the text…", Intent::ExportText(None));
    item(ui, remote, "Export to a folder…", Intent::ExportFolder);
    item(ui, remote, "Export as puzzle…", Intent::ExportPuzzle);
    ui.separator();
    item(ui, remote, "Quit", Intent::Quit);
}

fn encoding_menu(ui: &mut Ui, remote: &Remote) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    egui::ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 160.0).show(
        ui,
        |ui| {
            for (script, charset) in Charset::all() {
                item(ui, remote, &format!("{script} ({charset})"), Intent::Reopen(charset));
            }
        },
    );
}

fn view_menu(ui: &mut Ui, settings: &mut Settings) {
    for (dark, name) in
        [(Some(false), "Light theme"), (Some(true), "Dark theme"), (None, "The system's theme")]
    {
        ui.radio_value(&mut settings.dark, dark, name);
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
    ui.separator();
    ui.checkbox(&mut settings.typed_paths, "Type file paths")
        .on_hover_text("In place of the system's file dialog");
}
