//! The lab as a window of the app.

use super::LabWindow;
use super::files::is_functions_path;
use crate::gui::intent::{Intent, IntentSender};
use crate::gui::{theme, widgets};
use egui::{Context, Vec2, ViewportBuilder};
use parking_lot::Mutex;
use std::sync::Arc;

/// In pixels. It does not grow with the zoom, so that the lab still fits the server window's place.
const LEAST_SIZE: Vec2 = Vec2::splat(440.0);

impl LabWindow {
    /// Opens the window if it is closed, and brings it to the front.
    pub fn raise(&mut self, ctx: &Context) {
        self.closed = false;
        widgets::raise(ctx, Self::viewport());
    }

    pub fn is_open(&self) -> bool {
        !self.closed
    }

    /// Closes it if the user has asked, also while it is minimised.
    pub fn answer_close_request(&mut self, ctx: &Context) {
        if !self.closed && widgets::is_asked_to_close(ctx, Self::viewport()) {
            self.close(ctx);
        }
    }

    pub fn close(&mut self, ctx: &Context) {
        self.closed = true;
        self.next_step_at = None;
        self.docking.window_closed();
        self.search.cancel();
        widgets::draw_root(ctx);
    }

    /// Opens the files of functions that are dropped on the lab. The app would edit them as text.
    fn take_dropped_functions(&mut self, ctx: &Context) {
        let dropped: Vec<_> = ctx.input_mut(|input| {
            input.raw.dropped_files.extract_if(.., |file| is_functions_path(file.path())).collect()
        });
        if let Some(file) = dropped.first() {
            self.open_path(ctx, file.path());
        }
    }

    /// Keeps `window` open as a window of its own, until its user closes it.
    pub fn present(window: &Arc<Mutex<Self>>, intents: &IntentSender) {
        if window.lock().closed {
            return;
        }
        let ctx = &intents.ctx;
        let builder = theme::identify(ViewportBuilder::default())
            .with_title("Cairn Puzzle Lab")
            .with_inner_size(window.lock().docking.own_size(ctx))
            .with_min_inner_size(LEAST_SIZE / ctx.zoom_factor());
        let (window, intents) = (window.clone(), intents.clone());
        ctx.show_viewport_deferred(Self::viewport(), builder, move |ui, _| {
            let mut window = window.lock();
            let was_following = window.is_following();
            let request = window.show(ui);
            window.back_up(ui.ctx());
            window.place(ui.ctx());
            if window.is_following() && !was_following {
                intents.send(Intent::Follow);
            }
            if let Some(request) = request {
                window.unanswered = Some(request);
                intents.send(Intent::PlayPuzzle);
            }
            if let Some(script) = window.to_guide.take() {
                intents.send(Intent::Guide(script.into()));
                // The lab would cover the client windows.
                window.close(ui.ctx());
            }
            window.take_dropped_functions(ui.ctx());
            intents.take_input(ui.ctx());
            window.answer_close_request(ui.ctx());
        });
    }
}
