//! Small pieces that every window uses.

use super::theme::{accent, client_colour};
use crate::ttf::ClientId;
use egui::{
    Align2, Button, Context, FontId, Frame, Id, KeyboardShortcut, Margin, Modal, Response,
    RichText, Sense, Ui, ViewportCommand, ViewportId, vec2,
};

/// What the status line says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub text: String,
    pub is_error: bool,
}

impl Status {
    pub fn info(text: impl ToString) -> Self {
        Self { text: text.to_string(), is_error: false }
    }

    pub fn error(text: impl ToString) -> Self {
        Self { text: text.to_string(), is_error: true }
    }

    pub fn show(&self, ui: &mut Ui) {
        let visuals = ui.visuals();
        let colour = if self.is_error { visuals.error_fg_color } else { visuals.weak_text_color() };
        ui.add(egui::Label::new(RichText::new(&self.text).size(14.0).color(colour)).wrap());
    }
}

/// The frame of a strip of controls.
pub fn bar(ui: &Ui) -> Frame {
    Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(10, 5))
}

/// The frame of text to be read or edited.
pub fn page(ui: &Ui) -> Frame {
    Frame::new().fill(ui.visuals().extreme_bg_color)
}

pub fn caption(ui: &mut Ui, text: &str) -> Response {
    ui.label(RichText::new(text.to_uppercase()).size(12.0).extra_letter_spacing(0.8).weak())
}

/// A client's number on a disc of its colour.
pub fn badge(ui: &mut Ui, client: ClientId, size: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(size, size), Sense::hover());
    let (number, visuals) = (client.to_string(), ui.visuals());
    let font = FontId::monospace(size * 1.3 / number.len().max(2) as f32);
    let painter = ui.painter();
    painter.circle_filled(rect.center(), size / 2.0, client_colour(client, visuals.dark_mode));
    painter.text(rect.center(), Align2::CENTER_CENTER, number, font, visuals.extreme_bg_color);
    response
}

/// The button that does what a window or a question is for.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    let label = RichText::new(text).color(ui.visuals().extreme_bg_color);
    Button::new(label).fill(accent(ui.visuals().dark_mode))
}

pub fn menu_item(ui: &mut Ui, text: &str, shortcut: Option<KeyboardShortcut>) -> bool {
    let keys = shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut));
    ui.add(Button::new(text).shortcut_text(keys.unwrap_or_default())).clicked()
}

/// A modal question. Returns the index of the answer that was clicked; Escape gives the last.
pub fn ask(
    ctx: &Context,
    title: &str,
    answers: &[&str],
    body: impl FnOnce(&mut Ui),
) -> Option<usize> {
    let frame = Frame::popup(&ctx.global_style()).inner_margin(16).corner_radius(10);
    let modal = Modal::new(Id::unique((title, ctx.viewport_id()))).frame(frame).show(ctx, |ui| {
        ui.set_width((ctx.content_rect().width() - 64.0).clamp(200.0, 480.0));
        ui.heading(title);
        ui.add_space(4.0);
        let room = (ctx.content_rect().height() - 150.0).max(60.0);
        egui::ScrollArea::vertical().max_height(room).show(ui, body);
        ui.add_space(8.0);
        let mut chosen = None;
        ui.horizontal_wrapped(|ui| {
            for (index, &answer) in answers.iter().enumerate() {
                let button =
                    ui.add(if index == 0 { primary(ui, answer) } else { Button::new(answer) });
                if index == 0 {
                    offer_focus(&button);
                }
                chosen = chosen.or(button.clicked().then_some(index));
            }
        });
        chosen
    });
    let escaped =
        || ctx.input_mut(|input| input.consume_key(Default::default(), egui::Key::Escape));
    modal.inner.or_else(|| escaped().then(|| answers.len() - 1))
}

/// Gives the focus to a widget in a question, unless another in that question has it.
pub fn offer_focus(widget: &Response) {
    let focused = widget.ctx.memory(|memory| memory.focused());
    let holder = focused.and_then(|id| widget.ctx.read_response(id));
    if holder.is_none_or(|holder| holder.layer_id != widget.layer_id) {
        widget.request_focus();
    }
}

/// Brings a window to the front, also if it is minimised.
pub fn raise(ctx: &Context, window: ViewportId) {
    ctx.send_viewport_cmd_to(window, ViewportCommand::Minimized(false));
    ctx.send_viewport_cmd_to(window, ViewportCommand::Focus);
    ctx.request_repaint_of(window);
}

/// Makes eframe draw the first window, even if it is minimised, since other windows open and close only
/// then.
pub fn draw_root(ctx: &Context) {
    ctx.send_viewport_cmd_to(ViewportId::ROOT, ViewportCommand::RequestPaintWhileHidden);
    ctx.request_repaint_of(ViewportId::ROOT);
}

/// Whether the user has asked to close `window`. eframe draws no minimised window, so its owner must
/// look for that from outside.
pub fn is_asked_to_close(ctx: &Context, window: ViewportId) -> bool {
    ctx.input(|input| input.raw.viewports.get(&window).is_some_and(|it| it.close_requested()))
}

/// "1 edit", "2 edits".
pub fn counted(count: impl Into<u64>, thing: &str) -> String {
    match count.into() {
        1 => format!("1 {thing}"),
        count => format!("{count} {thing}s"),
    }
}
