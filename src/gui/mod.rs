//! The windows. They draw, and pass what their user does on to the layers above.

mod app;
mod client;
mod dialogs;
mod editor;
mod job;
mod lab;
mod live;
mod placement;
mod saving;
mod server;
mod share;
#[cfg(test)]
mod tests;
mod text_export;
mod theme;
mod widgets;

#[cfg(feature = "editor-bench")]
pub use editor::bench::editor_bench;

pub use share::open_joined;

use crate::store::Charset;
use app::App;
use egui::{IconData, ViewportBuilder};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

const WITHOUT_DISPLAY: &str = "`cairn run SCRIPT` works without one; see `cairn --help`";

/// Runs the app, on `file` if there is one, until its server window is closed.
pub fn open(file: Option<PathBuf>, charset: Option<Charset>) -> Result<(), String> {
    if let Some(file) = &file {
        file.metadata().map_err(|cause| format!("{}: {cause}", file.display()))?;
    }
    let window = ViewportBuilder::default()
        .with_title("Cairn Server")
        .with_position([0.0, 0.0])
        .with_inner_size([720.0, 700.0])
        .with_min_inner_size([440.0, 440.0]);
    run(window, |ctx| App::new(ctx, crate::store::home_folder(), file.map(|file| (file, charset))))
}

/// Runs the app that `make` returns in `window`, until that is closed.
fn run<A: eframe::App + 'static>(
    window: ViewportBuilder,
    make: impl FnOnce(&egui::Context) -> std::io::Result<A>,
) -> Result<(), String> {
    if !has_display() {
        return Err(format!("there is no display to open a window on. {WITHOUT_DISPLAY}"));
    }
    let viewport = window.with_app_id("cairn").with_icon(icon());
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let started =
        eframe::run_native("Cairn", options, Box::new(|cc| Ok(Box::new(make(&cc.egui_ctx)?))));
    started.map_err(|cause| format!("the display cannot be used: {cause}\n{WITHOUT_DISPLAY}"))
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needs_variable = cfg!(all(unix, not(target_os = "macos")));
    !needs_variable || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

fn icon() -> Arc<IconData> {
    static ICON: LazyLock<Arc<IconData>> = LazyLock::new(|| {
        let png = include_bytes!("../../assets/icon.png");
        Arc::new(eframe::icon_data::from_png_bytes(png).unwrap_or_default())
    });
    ICON.clone()
}
