//! The user's settings: putting them into effect, and keeping them on disk.

use super::job::{Job, take_result};
use super::widgets::Status;
use super::{dialogs, theme};
use crate::store::{FileError, Settings};
use egui::{Context, Theme, ThemePreference, Ui};
use std::path::PathBuf;

pub struct Preferences {
    pub settings: Settings,
    home: Option<PathBuf>,
    /// The settings as they were when they were last read or written.
    stored: Settings,
    write: Option<Job<Result<(), FileError>>>,
}

/// What came of [`Preferences::tick`].
pub struct Update {
    pub has_changed: bool,
    pub failure: Option<Status>,
}

impl Preferences {
    /// Reads the settings under `home`, and applies them and the theme to a new context.
    pub fn install(ctx: &Context, home: Option<PathBuf>) -> Self {
        let settings = home.as_deref().map(Settings::load).unwrap_or_default();
        theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom);
        apply(ctx, &settings);
        Self { stored: settings.clone(), settings, home, write: None }
    }

    /// Applies and writes whatever has changed.
    pub fn tick(&mut self, ctx: &Context) -> Update {
        let failure = take_result(&mut self.write).and_then(Result::err);
        self.settings.zoom = ctx.zoom_factor();
        let has_changed = self.settings != self.stored;
        if has_changed {
            apply(ctx, &self.settings);
            let (now, before) =
                (self.settings.clone(), std::mem::replace(&mut self.stored, self.settings.clone()));
            self.write = self
                .home
                .clone()
                .map(|home| Job::queue(ctx, move |_| now.save_changes(before, &home)));
        }
        Update {
            has_changed,
            failure: failure
                .map(|cause| Status::error(format!("The settings could not be kept: {cause}"))),
        }
    }
}

/// Applies every setting but the zoom, which egui changes by itself.
fn apply(ctx: &Context, settings: &Settings) {
    ctx.set_theme(
        settings.dark.map_or(ThemePreference::System, |dark| Theme::from_dark_mode(dark).into()),
    );
    dialogs::prefer_typed_paths(ctx, settings.typed_paths || cfg!(test));
}

/// The items of a menu.
pub fn show_appearance(ui: &mut Ui, settings: &mut Settings) {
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
