//! The lab as a window of the app.

use super::LabWindow;
use crate::gui::intent::{Intent, IntentSender};
use crate::gui::{theme, widgets};
use egui::{Context, ViewportBuilder};
use parking_lot::Mutex;
use std::sync::Arc;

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
            (self.closed, self.next_step_at) = (true, None);
            self.docking.window_closed();
            self.search.cancel();
            widgets::draw_root(ctx);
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
            .with_min_inner_size([560.0, 480.0]);
        let (window, intents) = (window.clone(), intents.clone());
        ctx.show_viewport_deferred(Self::viewport(), builder, move |ui, _| {
            let mut window = window.lock();
            let (was_following, request) = (window.is_following(), window.show(ui));
            window.place(ui.ctx());
            if window.is_following() && !was_following {
                intents.send(Intent::Follow);
            }
            if let Some(request) = request {
                window.unanswered = Some(request);
                intents.send(Intent::PlayPuzzle);
            }
            intents.take_input(ui.ctx());
            window.answer_close_request(ui.ctx());
        });
    }
}
