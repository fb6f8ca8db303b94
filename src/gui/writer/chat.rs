//! The chat beside the text.

use crate::gui::clock::describe_time;
use crate::gui::theme::person_colour;
use crate::gui::widgets::{caption, note_size};
use crate::protocol::ClientState;
use crate::sync::{ChatLine, Client, MAX_CHAT_CHARS, MAX_CHAT_LINES, ToServer, clean_chat};
use egui::{
    Frame, Key, Margin, Modifiers, Panel, Rangef, RichText, ScrollArea, TextEdit, TextFormat,
    TextStyle, Ui, vec2,
};
use std::collections::HashMap;

/// Lines by one author that are fewer seconds apart stand under one heading.
const ONE_HEADING: u64 = 5 * 60;
const USUAL_HEIGHT: f32 = 40.0;

#[derive(Default)]
pub struct ChatBox {
    draft: String,
    pub wants_focus: bool,
    /// The number of the last line that [`Self::news`] gave.
    announced: u64,
    /// Of each line that has been drawn, by its number.
    heights: HashMap<u64, f32>,
}

impl ChatBox {
    /// The latest line after `seen`, once.
    pub fn news(&mut self, state: &ClientState, seen: u64) -> Option<String> {
        let line = state.sync.chat.after(seen.max(self.announced)).next_back()?;
        self.announced = line.number;
        Some(format!("{}: {}", state.client.name_of(line.author), line.text))
    }

    pub fn show(&mut self, ui: &mut Ui, state: &mut ClientState) {
        caption(ui, "Chat");
        if state.has_old_host {
            ui.weak("The host's Cairn is older, and has no chat.");
            return;
        }
        let frame = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
        Panel::bottom("say")
            .show_separator_line(false)
            .frame(frame)
            .show(ui, |ui| self.show_field(ui, state));
        ScrollArea::vertical().id_salt("chat").auto_shrink(false).stick_to_bottom(true).show(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                ui.spacing_mut().interact_size.y = 16.0;
                self.show_lines(ui, state);
            },
        );
    }

    /// Only the lines in view are laid out.
    fn show_lines(&mut self, ui: &mut Ui, state: &ClientState) {
        let (mut before, chat) = (None, &state.sync.chat);
        self.heights.retain(|number, _| number + MAX_CHAT_LINES as u64 > chat.last());
        for line in chat.after(0) {
            let (top, known) = (ui.cursor().top(), self.heights.get(&line.number).copied());
            let height = known.unwrap_or(USUAL_HEIGHT);
            if ui.clip_rect().y_range().intersects(Rangef::new(top, top + height)) {
                ui.push_id(line.number, |ui| show_line(ui, &state.client, line, before));
                self.heights.insert(line.number, ui.cursor().top() - top);
                known.is_none().then(|| ui.ctx().request_repaint());
            } else {
                ui.add_space(height);
            }
            before = Some(line);
        }
        before.is_none().then(|| ui.weak("Nothing has been said yet."));
    }

    fn show_field(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let hint =
            if state.link.is_connected() { "Say something" } else { "The chat needs the host" };
        let field = TextEdit::singleline(&mut self.draft)
            .hint_text(hint)
            .char_limit(MAX_CHAT_CHARS)
            .return_key(None);
        let field = ui
            .add(field.desired_width(f32::INFINITY).margin(vec2(8.0, 6.0)))
            .accessible_name("Message");
        std::mem::take(&mut self.wants_focus).then(|| field.request_focus());
        // A line that waited for the host would be lost with the window, so it stays in the field.
        if state.link.is_connected()
            && ui.memory(|memory| memory.has_focus(field.id))
            && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))
        {
            let text =
                Some(clean_chat(&std::mem::take(&mut self.draft))).filter(|text| !text.is_empty());
            text.into_iter().for_each(|text| state.sync.send(ToServer::Say(text)));
        }
    }
}

fn show_line(ui: &mut Ui, client: &Client, line: &ChatLine, before: Option<&ChatLine>) {
    let is_soon = |before: &ChatLine| {
        before.time.zip(line.time).is_none_or(|(a, b)| a.0.abs_diff(b.0) < ONE_HEADING)
    };
    if !before.is_some_and(|before| before.author == line.author && is_soon(before)) {
        ui.add_space(if before.is_some() { 8.0 } else { 0.0 });
        ui.horizontal_wrapped(|ui| {
            let colour = person_colour(client, line.author, ui.visuals().dark_mode);
            ui.label(
                RichText::new(client.name_of(line.author))
                    .size(note_size(ui))
                    .color(colour)
                    .variation("wght", 600.0),
            );
            line.time.map(|time| ui.label(RichText::new(describe_time(time)).small().weak()));
        });
    }
    let format = TextFormat::simple(TextStyle::Body.resolve(ui.style()), ui.visuals().text_color());
    super::paragraph::show(ui, &[(&line.text, format)]).0.context_menu(|ui| {
        ui.button("Copy").clicked().then(|| ui.copy_text(line.text.clone()));
    });
}
