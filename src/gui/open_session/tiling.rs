//! Placing the windows of the open session.

use super::OpenSession;
use crate::gui::placement::{
    free_place, monitor_of, screen, server_size, staggered_place, tiles, with_title_bar,
};
use crate::gui::widgets::move_window;
use egui::{Pos2, Rect, ViewportId};

impl OpenSession {
    /// Gives a place to each client's window that has none. If there is no free one, the others make room.
    pub(super) fn place_new_windows(&self) {
        let screen = screen(&self.intents.ctx);
        let server = self.server_rect();
        let monitor = monitor_of(server, screen);
        let beside_server = self.tiles_beside(server).unwrap_or_default();
        for (index, local) in self.clients.values().enumerate() {
            if local.window.lock().place().is_some() {
                continue;
            }
            let place = match free_place(monitor, &beside_server, &self.taken()) {
                Some(free) => free,
                None if !beside_server.is_empty() => return self.tile(&beside_server),
                None if self.tiles_beside(self.server_corner()).is_some() => return self.arrange(),
                None => staggered_place(monitor, index),
            };
            local.window.lock().move_to(&self.intents.ctx, place);
        }
    }

    /// Puts the server's window in the corner of its screen, and the clients' beside it.
    pub fn arrange(&self) {
        let ctx = &self.intents.ctx;
        let server = self.server_corner();
        move_window(
            ctx,
            ViewportId::ROOT,
            Rect::from_min_size(server.min, server_size(screen(ctx))),
        );
        let mut counts = (1..=self.clients.len()).rev();
        let most =
            counts.find_map(|count| tiles(screen(ctx), server, count, self.is_for_writing()));
        self.tile(&most.unwrap_or_default());
    }

    fn tile(&self, places: &[Rect]) {
        let ctx = &self.intents.ctx;
        let monitor = monitor_of(self.server_rect(), screen(ctx));
        for (index, local) in self.clients.values().enumerate() {
            let place = places.get(index).copied().unwrap_or(staggered_place(monitor, index));
            local.window.lock().move_to(ctx, place);
        }
    }

    fn tiles_beside(&self, server: Rect) -> Option<Vec<Rect>> {
        tiles(screen(&self.intents.ctx), server, self.clients.len(), self.is_for_writing())
    }

    /// Positions are hidden for a long text or several files, which want taller windows.
    fn is_for_writing(&self) -> bool {
        self.clients.values().all(|local| local.window.lock().settings().hide_positions)
    }

    /// The outer rectangle of the server's window. Wayland does not tell where that is.
    fn server_rect(&self) -> Rect {
        let ctx = &self.intents.ctx;
        match ctx.input_for(ViewportId::ROOT, |input| input.viewport().outer_rect) {
            Some(outer) => outer * ctx.zoom_factor(),
            None => with_title_bar(Rect::from_min_size(Pos2::ZERO, server_size(screen(ctx)))),
        }
    }

    /// The outer rectangle that the server's window has when it is arranged.
    fn server_corner(&self) -> Rect {
        let screen = screen(&self.intents.ctx);
        let corner = monitor_of(self.server_rect(), screen).min;
        with_title_bar(Rect::from_min_size(corner, server_size(screen)))
    }

    /// The outer rectangles of the windows that have a place.
    fn taken(&self) -> Vec<Rect> {
        let clients = self.clients.values().filter_map(|local| local.window.lock().place());
        [self.server_rect()].into_iter().chain(clients.map(with_title_bar)).collect()
    }
}
