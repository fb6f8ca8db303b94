//! Putting the user's settings into effect.

use super::{dialogs, theme};
use crate::store::Settings;
use egui::{Context, Theme, ThemePreference};

/// Applies the theme and all settings to a new context.
pub fn install(ctx: &Context, settings: &Settings) {
    theme::install(ctx);
    ctx.set_zoom_factor(settings.zoom);
    apply(ctx, settings);
}

/// Applies every setting but the zoom, which egui changes by itself.
pub fn apply(ctx: &Context, settings: &Settings) {
    ctx.set_theme(
        settings.dark.map_or(ThemePreference::System, |dark| Theme::from_dark_mode(dark).into()),
    );
    dialogs::prefer_typed_paths(ctx, settings.typed_paths || cfg!(test));
}
