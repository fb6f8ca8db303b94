//! Starting the system's event loop with a first window.

use super::widgets::is_wayland;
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
    #[cfg(all(unix, not(target_os = "macos")))]
    #[error(
        "no window could be opened on this Wayland display; Cairn needs OpenGL 2 or OpenGL ES 2"
    )]
    NoWindow,
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Join(#[from] JoinError),
    #[error(transparent)]
    Open(#[from] super::writer::OpenError),
}

pub fn check_display() -> Result<(), StartError> {
    let needs_variable = cfg!(all(unix, not(target_os = "macos")));
    let has_display = !needs_variable
        || is_wayland()
        || std::env::var_os("DISPLAY").is_some_and(|it| !it.is_empty());
    has_display.then_some(()).ok_or(StartError::NoDisplay)
}

/// An app that is dropped on the background thread, so that its windows close at once while its
/// clients and its host stop.
struct DroppedInBackground<A: Send + 'static>(Option<A>);

impl<A: eframe::App + Send> eframe::App for DroppedInBackground<A> {
    fn logic(&mut self, ctx: &egui::Context, frame: &mut eframe::Frame) {
        self.0.iter_mut().for_each(|app| app.logic(ctx, frame));
    }

    /// The colour of a page, so that a writing window need not fill its own. Without a graphics card,
    /// filling it is most of a frame's time.
    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.text_edit_bg_color().to_normalized_gamma_f32()
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        self.0.iter_mut().for_each(|app| app.ui(ui, frame));
        // No menu of the system's offers Quit, so it is answered here if no window has taken it.
        if ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, egui::Key::Q)) {
            ui.send_viewport_cmd(egui::ViewportCommand::Close);
        }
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
    let viewport = theme::identify(window);
    let options = eframe::NativeOptions {
        viewport,
        event_loop_builder: event_loop_hook(),
        // Cairn draws no gradient that needs it.
        dithering: false,
        ..Default::default()
    };
    let ended = run_event_loop(
        options,
        Box::new(|cc| Ok(Box::new(DroppedInBackground(Some(make(&cc.egui_ctx)?))))),
    );
    background::wait();
    ended
}

fn run_event_loop(
    options: eframe::NativeOptions,
    make: eframe::AppCreator<'_>,
) -> Result<(), StartError> {
    #[cfg(all(unix, not(target_os = "macos")))]
    if is_wayland() {
        return super::wayland::run(options, make);
    }
    Ok(eframe::run_native("Cairn", options, make)?)
}

/// The menu that winit makes on macOS would take Cmd+Q, and quit without asking about unsaved work.
/// It would take Cmd+H from Replace too.
fn event_loop_hook() -> Option<eframe::EventLoopBuilderHook> {
    #[cfg(target_os = "macos")]
    return Some(Box::new(|builder| {
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
    }));
    #[cfg(not(target_os = "macos"))]
    None
}
