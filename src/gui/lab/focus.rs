//! Showing a user who has only a keyboard where the focus is.

use egui::{Context, StrokeKind, Ui};

/// Scrolls to the widget that has just got the focus, if it is one of those in `ui`. Call it last in a
/// scroll area.
pub fn scroll_to_focus(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused());
    let Some(widget) = focused.and_then(|id| ui.ctx().read_response(id)) else { return };
    let is_inside =
        widget.layer_id == ui.layer_id() && ui.min_rect().contains(widget.rect.center());
    if widget.gained_focus() && is_inside {
        ui.scroll_to_rect(widget.rect.expand2([0.0, 24.0].into()), None);
    }
}

/// Draws a ring around the widget that has the focus. A field has its caret for that.
pub fn show_focus_ring(ctx: &Context) {
    let focused = ctx.memory(|memory| memory.focused());
    let Some(widget) = focused.and_then(|id| ctx.read_response(id)) else { return };
    if ctx.text_edit_focused() || !widget.interact_rect.is_positive() {
        return;
    }
    let colour = crate::gui::theme::link_colour(ctx.global_style().visuals.dark_mode);
    let painter = ctx.layer_painter(widget.layer_id);
    painter.rect_stroke(widget.interact_rect, 5.0, (2.0, colour), StrokeKind::Middle);
}
