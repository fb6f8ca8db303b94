//! The server window on a writing window's own host. It only shows.

use crate::gui::server::{ClientRow, ServerWindow};
use crate::gui::theme;
use crate::gui::widgets::{draw_root, is_asked_to_close};
use crate::runtime::SharedServer;
use crate::sync::Server;
use egui::{Context, ViewportBuilder, ViewportId};
use parking_lot::Mutex;
use std::sync::Arc;

pub struct ServerView(Arc<Mutex<Shown>>);

struct Shown {
    shared: Arc<SharedServer>,
    /// A copy of the server to draw, so that no client waits for the drawing.
    replica: Server,
    window: ServerWindow,
    is_closed: bool,
}

fn viewport() -> ViewportId {
    ViewportId::from_hash_of("server")
}

impl ServerView {
    pub fn new(shared: &Arc<SharedServer>) -> Self {
        let replica = shared.lock().clone();
        Self(Arc::new(Mutex::new(Shown {
            shared: shared.clone(),
            replica,
            window: ServerWindow::default(),
            is_closed: false,
        })))
    }

    pub fn stays_open(&self, ctx: &Context) -> bool {
        !self.0.lock().is_closed && !is_asked_to_close(ctx, viewport())
    }

    /// Keeps it open for this frame of the writing window, which is drawn whenever the server has changed.
    pub fn present(&self, ctx: &Context, title: &str) {
        let builder = theme::identify(ViewportBuilder::default())
            .with_title(format!("{title} - Cairn Server"));
        let builder = builder.with_inner_size([720.0, 700.0]).with_min_inner_size([440.0, 440.0]);
        let shown = Arc::downgrade(&self.0);
        ctx.show_viewport_deferred(viewport(), builder, move |ui, _| {
            _ = shown.upgrade().map(|shown| shown.lock().show(ui))
        });
        ctx.request_repaint_of(viewport());
    }
}

impl Shown {
    fn show(&mut self, ui: &mut egui::Ui) {
        let update = self.shared.lock().update_since(self.replica.version());
        self.replica.catch_up(update);
        self.window.show_server(ui, &self.replica, &ClientRow::all(&self.replica));
        if ui.ctx().viewport_id() == viewport()
            && ui.input(|input| input.viewport().close_requested())
        {
            self.is_closed = true;
            draw_root(ui.ctx());
        }
    }
}
