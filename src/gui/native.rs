//! Starting the system's event loop with a first window.

use super::{background, theme};
use crate::runtime::JoinError;
use crate::store::FileError;
use egui::ViewportBuilder;

const WITHOUT_DISPLAY: &str =
    "`cairn run SCRIPT` and `cairn join --terminal` work without one; see `cairn --help`";

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("there is no display to open a window on. {WITHOUT_DISPLAY}")]
    NoDisplay,
    #[error("the display cannot be used: {0}\n{WITHOUT_DISPLAY}")]
    Display(#[from] eframe::Error),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Join(#[from] JoinError),
    #[error(transparent)]
    Open(#[from] super::writer::OpenError),
}

pub fn check_display() -> Result<(), StartError> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needs_variable = cfg!(all(unix, not(target_os = "macos")));
    let has_display =
        !needs_variable || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set);
    has_display.then_some(()).ok_or(StartError::NoDisplay)
}

/// An app that is dropped on the background thread, so that its windows close at once while its
/// clients and its host stop.
struct DroppedInBackground<A: Send + 'static>(Option<A>);

impl<A: eframe::App + Send> eframe::App for DroppedInBackground<A> {
    fn logic(&mut self, ctx: &egui::Context, frame: &mut eframe::Frame) {
        self.0.iter_mut().for_each(|app| app.logic(ctx, frame));
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        self.0.iter_mut().for_each(|app| app.ui(ui, frame));
    }
}

impl<A: Send> Drop for DroppedInBackground<A> {
    fn drop(&mut self) {
        background::discard(self.0.take());
    }
}

/// Runs the app that `make` returns in `window`, until that is closed.
pub fn run<A: eframe::App + Send + 'static>(
    window: ViewportBuilder,
    make: impl FnOnce(&egui::Context) -> std::io::Result<A>,
) -> Result<(), StartError> {
    check_display()?;
    let viewport = window.with_app_id("cairn").with_icon(theme::icon());
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let ended = eframe::run_native(
        "Cairn",
        options,
        Box::new(|cc| Ok(Box::new(DroppedInBackground(Some(make(&cc.egui_ctx)?))))),
    );
    background::wait();
    Ok(ended?)
}
