//! Opening a client's window, and where it is on the screen.

use super::ClientWindow;
use crate::gui::placement::SMALLEST_CLIENT;
use crate::gui::theme;
use crate::gui::widgets::move_window;
use egui::{Context, Rect, ViewportBuilder, ViewportInfo, pos2, vec2};
use parking_lot::Mutex;
use std::sync::Arc;

impl ClientWindow {
    /// The window's corner and inner size, in points at no zoom.
    pub fn place(&self) -> Option<Rect> {
        self.settings
            .place
            .map(|[x, y, width, height]| Rect::from_min_size(pos2(x, y), vec2(width, height)))
    }

    /// Moves the window to this corner and inner size, or has it open there.
    pub fn move_to(&mut self, ctx: &Context, place: Rect) {
        self.set_place(place);
        let open = ctx.input(|input| input.raw.viewports.get(&self.viewport).cloned());
        self.opening_place = open.is_none().then_some(place);
        if open.is_some_and(|open| place_of(ctx, &open) != Some(place)) {
            move_window(ctx, self.viewport, place);
        }
    }

    fn set_place(&mut self, place: Rect) {
        self.settings.place = Some([place.left(), place.top(), place.width(), place.height()]);
    }

    /// Remembers where the system says that the window is.
    pub(super) fn note_place(&mut self, ctx: &Context, window: &ViewportInfo) {
        if let Some(place) = place_of(ctx, window) {
            self.set_place(place);
        }
    }

    /// Keeps `window` open as a window of its own, for this frame of the one that is being drawn.
    pub fn present(window: &Arc<Mutex<Self>>, ctx: &Context) {
        let mut this = window.lock();
        let viewport = this.viewport;
        let mut builder = theme::identify(ViewportBuilder::default())
            .with_title(this.title())
            .with_min_inner_size(SMALLEST_CLIENT / ctx.zoom_factor());
        if let Some(place) = this.opening_place.take() {
            let place = place / ctx.zoom_factor();
            builder = builder.with_position(place.min).with_inner_size(place.size());
            ctx.request_repaint_of(viewport);
        }
        drop(this);
        let window = Arc::downgrade(window);
        ctx.show_viewport_deferred(viewport, builder, move |ui, _| {
            window.upgrade().inspect(|window| window.lock().show(ui));
        });
    }
}

/// The corner and inner size of an open window, in points at no zoom.
fn place_of(ctx: &Context, window: &ViewportInfo) -> Option<Rect> {
    let zoom = ctx.zoom_factor();
    let corner = window.outer_rect?.min * zoom;
    let size = window.inner_rect?.size() * zoom;
    Some(Rect::from_min_size(corner.round(), size.round()))
}
