//! Small pieces that every window uses.

use super::theme::{accent, client_colour, scale_controls};
use crate::ttf::ClientId;
use egui::{
    Align2, Button, Color32, Context, FontId, Frame, Id, InnerResponse, KeyboardShortcut, Modal,
    Panel, Rect, Response, RichText, Role, Sense, Sides, Ui, UiBuilder, Vec2, ViewportCommand,
    ViewportId, WidgetInfo, vec2,
};

/// A question needs a window of about this many points.
const SMALL_WINDOW: Vec2 = vec2(310.0, 180.0);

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

    pub fn colour(&self, ui: &Ui) -> Color32 {
        let visuals = ui.visuals();
        if self.is_error { visuals.error_fg_color } else { visuals.weak_text_color() }
    }

    pub fn show(&self, ui: &mut Ui) {
        let text = RichText::new(&self.text).size(note_size(ui)).color(self.colour(ui));
        ui.add(egui::Label::new(text).wrap());
    }
}

/// The size of type that is a little smaller than the body's.
pub fn note_size(ui: &Ui) -> f32 {
    egui::TextStyle::Body.resolve(ui.style()).size * 0.926
}

/// The frame of a strip of controls.
pub fn bar(ui: &Ui) -> Frame {
    let margin = ui.spacing().button_padding * vec2(10.0 / 9.0, 1.25);
    Frame::new().fill(ui.visuals().panel_fill).inner_margin(margin)
}

/// The width of `text` on one line.
pub fn text_width(ui: &Ui, text: &str, font: FontId) -> f32 {
    ui.painter().layout_no_wrap(text.into(), font, Color32::PLACEHOLDER).size().x
}

/// Whether `ui` may take a shortcut: it is enabled, and no question is open.
pub fn takes_shortcuts(ui: &Ui) -> bool {
    ui.is_enabled() && ui.memory(|memory| memory.top_modal_layer().is_none())
}

/// The frame of text to be read or edited.
pub fn page(ui: &Ui) -> Frame {
    Frame::new().fill(ui.visuals().extreme_bg_color)
}

pub fn caption(ui: &mut Ui, text: &str) -> Response {
    ui.label(
        RichText::new(text.to_uppercase())
            .text_style(egui::TextStyle::Small)
            .extra_letter_spacing(0.8)
            .weak(),
    )
}

/// A client's number on a disc of its colour.
pub fn badge(ui: &mut Ui, client: ClientId, size: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(size, size), Sense::hover());
    let (number, visuals) = (client.to_string(), ui.visuals());
    let font = FontId::monospace(size * 1.15 / number.len().max(2) as f32);
    let painter = ui.painter();
    painter.circle_filled(rect.center(), size / 2.0, client_colour(client, visuals.dark_mode));
    painter.text(rect.center(), Align2::CENTER_CENTER, number, font, visuals.extreme_bg_color);
    response
}

/// What stands for a name where there is no room for it: its first letter, or the number in "Client 2".
pub fn initial(name: &str) -> String {
    let number =
        name.strip_prefix("Client ").filter(|it| it.len() <= 2 && it.parse::<u8>().is_ok());
    number.map_or_else(|| name.chars().take(1).flat_map(char::to_uppercase).collect(), Into::into)
}

/// Whether keys would now go to no widget, as after Esc or a click on a switch. With Tab, the focus is only
/// on its way.
pub fn is_focus_lost(ctx: &Context) -> bool {
    let is_free =
        ctx.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
    is_free
        && !egui::Popup::is_any_open(ctx)
        && !ctx.input(|input| input.key_pressed(egui::Key::Tab))
}

/// Whether this frame has a typed character, other than a space, for which no text field has the focus.
pub fn is_typing(ctx: &Context) -> bool {
    let is_typed = |event: &egui::Event| matches!(event, egui::Event::Text(text) | egui::Event::Paste(text) if !text.trim().is_empty());
    !ctx.text_edit_focused() && ctx.input(|input| input.events.iter().any(is_typed))
}

/// The button that does what a window or a question is for.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    let label = RichText::new(text).color(ui.visuals().extreme_bg_color);
    Button::new(label).fill(accent(ui.visuals().dark_mode))
}

pub fn menu_item(ui: &mut Ui, text: &str, shortcut: Option<KeyboardShortcut>) -> bool {
    let keys = shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut));
    let is_chosen = ui.add(Button::new(text).shortcut_text(keys.unwrap_or_default())).clicked();
    // egui closes a menu only after a click of the pointer, not after Enter.
    if is_chosen {
        ui.close();
    }
    is_chosen
}

/// One row of a list, as wide as the list and all of it clickable. `name` is for accessibility.
pub fn list_row<R>(
    ui: &mut Ui,
    (name, is_selected): (&str, bool),
    height: f32,
    contents: impl FnOnce(&mut Ui) -> R,
) -> InnerResponse<R> {
    let (rect, row) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    row.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, name));
    if is_selected || row.contains_pointer() || row.has_focus() {
        let visuals = ui.visuals();
        let fill =
            if is_selected { visuals.selection.bg_fill } else { visuals.widgets.inactive.bg_fill };
        ui.painter().rect_filled(rect, 5, fill);
    }
    let ui =
        &mut ui.new_child(UiBuilder::new().id_salt(row.id).max_rect(rect.shrink2(vec2(6.0, 4.0))));
    ui.spacing_mut().interact_size.y = 16.0;
    ui.style_mut().interaction.selectable_labels = false;
    InnerResponse::new(contents(ui), row)
}

/// A line across the top, with buttons at its right. Returns the index of the one that was clicked.
pub fn strip(ui: &mut Ui, id: &str, text: &Status, answers: &[&str]) -> Option<usize> {
    let buttons = |ui: &mut Ui| {
        let clicked =
            answers.iter().enumerate().rev().filter(|(_, answer)| ui.button(**answer).clicked());
        clicked.fold(None, |_, (index, _)| Some(index))
    };
    let line =
        |ui: &mut Ui| Sides::new().shrink_left().wrap().show(ui, |ui| text.show(ui), buttons).1;
    Panel::top(id).frame(bar(ui)).show(ui, line).inner.inspect(|_| ui.ctx().request_repaint())
}

/// An error as a sentence of its own. A first word that may be a path keeps its case.
pub fn sentence(cause: impl ToString) -> String {
    let mut text = cause.to_string();
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()))
    {
        text.get_mut(..1).map(str::make_ascii_uppercase);
    }
    text.trim_end_matches('.').to_owned() + "."
}

/// A modal question. Returns the index of the answer that was clicked; Escape gives the last.
pub fn ask(
    ctx: &Context,
    title: &str,
    answers: &[&str],
    body: impl FnOnce(&mut Ui),
) -> Option<usize> {
    let window = ctx.content_rect().size();
    // In a small window a question is not zoomed, or not fully, so that its answers stay in sight.
    let scale = (window / SMALL_WINDOW).min_elem().max(1.0 / ctx.zoom_factor()).min(1.0);
    let is_low = window.y < 2.0 * SMALL_WINDOW.y * scale;
    let margin = scale * if is_low { 8.0 } else { 16.0 };
    let frame = Frame::popup(&ctx.global_style()).inner_margin(margin).corner_radius(10);
    let id = Id::unique((title, ctx.viewport_id()));
    let modal = Modal::new(id).frame(frame).show(ctx, |ui| {
        scale_controls(ui, scale);
        ui.set_width((window.x - 4.0 * margin).min(480.0));
        let heading = ui.heading(title).rect.height();
        ui.add_space(margin / 4.0);
        // The answers may wrap, so their height is that of the previous frame.
        let answers_height = ui.data(|data| data.get_temp(id)).unwrap_or(24.0);
        let gaps = 4.75 * margin + 2.0 * ui.spacing().item_spacing.y;
        let room = (window.y - heading - answers_height - gaps).max(20.0);
        egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, body);
        ui.add_space(margin / 2.0);
        let mut chosen = None;
        let row = ui.horizontal_wrapped(|ui| {
            for (index, &answer) in answers.iter().enumerate() {
                let button =
                    ui.add(if index == 0 { primary(ui, answer) } else { Button::new(answer) });
                if index == 0 {
                    offer_focus(&button);
                }
                chosen = chosen.or(button.clicked().then_some(index));
            }
        });
        ui.data_mut(|data| data.insert_temp(id, row.response.rect.height()));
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

/// Gives an open window this corner and inner size, in points at no zoom.
pub fn move_window(ctx: &Context, window: ViewportId, place: Rect) {
    let place = place / ctx.zoom_factor();
    for command in [
        ViewportCommand::Minimized(false),
        ViewportCommand::Maximized(false),
        ViewportCommand::OuterPosition(place.min),
        ViewportCommand::InnerSize(place.size()),
    ] {
        ctx.send_viewport_cmd_to(window, command);
    }
}

/// Makes eframe draw the first window, even if it is minimised, since other windows open and close only
/// then.
pub fn draw_root(ctx: &Context) {
    // Under Wayland, painting a hidden window can block; `wayland` draws it without that.
    if !is_wayland() {
        ctx.send_viewport_cmd_to(ViewportId::ROOT, ViewportCommand::RequestPaintWhileHidden);
    }
    ctx.request_repaint_of(ViewportId::ROOT);
}

/// Whether winit will choose Wayland.
pub fn is_wayland() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(all(unix, not(target_os = "macos")))
        && ["WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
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
