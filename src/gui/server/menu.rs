//! The server window's menus and main buttons.

use super::AppSummary;
use crate::gui::intent::{Intent, IntentSender, SHORTCUTS};
use crate::gui::preferences::show_appearance;
use crate::gui::recents::Recents;
use crate::gui::theme::good_colour;
use crate::gui::widgets::{menu_item, primary, text_width};
use crate::store::{Charset, Settings};
use crate::ttf::Version;
use egui::{Align, Button, Layout, MenuBar, RichText, ScrollArea, TextStyle, Ui};

/// The width that the row of Step back and its neighbours needs.
pub const LECTURE_BUTTONS: f32 = 372.0;

pub fn show(
    ui: &mut Ui,
    version: Version,
    app: &AppSummary,
    (settings, recents): (&mut Settings, &mut Recents),
    intents: &IntentSender,
) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        let file = ui.menu_button("File", |ui| {
            scrolling(ui, |ui| file_menu(ui, intents, (settings, recents), app))
        });
        if file.inner.is_none() && !app.is_untouched {
            recents.forget();
        }
        ui.menu_button("Session", |ui| scrolling(ui, |ui| session_menu(ui, intents, app)));
        ui.menu_button("View", |ui| scrolling(ui, |ui| show_appearance(ui, settings)));
        ui.menu_button("Help", |ui| item(ui, intents, "Keys and commands…", Intent::Help));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let fits = |ui: &Ui, text: &str| width_of(ui, text) <= ui.available_width();
            let version = format!("Version {version}");
            if fits(ui, &version) {
                ui.label(RichText::new(version).variation("wght", 600.0));
            }
            if app.is_unsaved && fits(ui, "unsaved") {
                ui.colored_label(ui.visuals().warn_fg_color, "unsaved");
            }
        });
    });
}

/// A menu that is taller than its window scrolls.
fn scrolling(ui: &mut Ui, menu: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 56.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, menu);
}

fn session_menu(ui: &mut Ui, intents: &IntentSender, app: &AppSummary) {
    item(ui, intents, "New client", Intent::NewClient);
    item(ui, intents, "Set the starting text…", Intent::StartingText);
    item(ui, intents, "Puzzle lab", Intent::Lab);
    item(ui, intents, "Arrange windows", Intent::Arrange);
    ui.separator();
    for (text, intent, obstacle) in lecture_commands(app) {
        let enabled = ui.add_enabled_ui(obstacle.is_none(), |ui| item(ui, intents, text, intent));
        enabled.response.on_disabled_hover_text(obstacle.unwrap_or_default());
    }
    ui.separator();
    item(ui, intents, "Share…", Intent::Share);
    item(ui, intents, "Join…", Intent::Join);
    ui.add_enabled_ui(!app.is_sharing, |ui| item(ui, intents, "Compact…", Intent::Compact))
        .response
        .on_disabled_hover_text("Stop sharing first");
}

/// Each with the reason why it cannot be given now, if there is one.
fn lecture_commands(app: &AppSummary) -> [(&'static str, Intent, Option<&'static str>); 4] {
    let no_step = (!app.can_step_back).then_some("There is no earlier step.");
    [
        ("Step back", Intent::StepBack, app.obstacle_to_going_back.or(no_step)),
        ("Start again", Intent::StartAgain, app.obstacle_to_going_back),
        ("Refresh all", Intent::RefreshAll, None),
        ("Puzzles…", Intent::ChoosePuzzle, None),
    ]
}

pub fn show_lecture_buttons(ui: &mut Ui, app: &AppSummary, intents: &IntentSender) {
    ui.horizontal(|ui| {
        for (text, intent, obstacle) in lecture_commands(app) {
            let enabled = |ui: &mut Ui| button(ui, intents, Button::new(text), intent);
            let button = ui.add_enabled_ui(obstacle.is_none(), enabled).inner;
            button.on_disabled_hover_text(obstacle.unwrap_or_default());
        }
    });
}

fn width_of(ui: &Ui, text: &str) -> f32 {
    let spacing = ui.spacing();
    let label = text_width(ui, text, TextStyle::Button.resolve(ui.style()));
    label + 2.0 * spacing.button_padding.x + spacing.item_spacing.x
}

fn main_buttons(app: &AppSummary) -> [(String, Intent); 5] {
    let share = app.guests.map_or("Share…".into(), |count| format!("Sharing: {count} connected"));
    [
        ("New client".into(), Intent::NewClient),
        ("Starting text…".into(), Intent::StartingText),
        ("Puzzle lab".into(), Intent::Lab),
        (share, Intent::Share),
        ("Join…".into(), Intent::Join),
    ]
}

/// Whether the main buttons fit on one row of this `width`.
pub fn buttons_fit(ui: &Ui, app: &AppSummary, width: f32) -> bool {
    main_buttons(app).iter().map(|(text, _)| width_of(ui, text)).sum::<f32>() <= width
}

pub fn show_buttons(ui: &mut Ui, app: &AppSummary, intents: &IntentSender) {
    ui.horizontal_wrapped(|ui| {
        for (text, intent) in main_buttons(app) {
            let look = match intent {
                Intent::NewClient => primary(ui, &text),
                Intent::Share if app.guests.is_some() => {
                    Button::new(RichText::new(text).color(good_colour(ui.visuals().dark_mode)))
                }
                _ => Button::new(text),
            };
            button(ui, intents, look, intent);
        }
    });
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
    let meaning = match intent {
        Intent::Share => Some("Let people on other machines edit this session"),
        Intent::Join => Some("Open a window on someone else's session"),
        Intent::StepBack => Some("Take back the latest command, commit or refresh"),
        Intent::StartAgain => Some("Go back to the start of the puzzle, or of this session"),
        Intent::ChoosePuzzle => Some("Guide a puzzle of the gallery in the client windows"),
        _ => None,
    };
    if let Some(meaning) = meaning {
        response = response.on_hover_text(meaning);
    }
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
    scrolling(ui, |ui| {
        for (script, charset) in Charset::all() {
            item(ui, intents, &format!("{script} ({charset})"), Intent::Reopen(charset));
        }
    });
}
