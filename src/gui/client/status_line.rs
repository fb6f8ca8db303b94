//! The line at the foot of a client's window: a message or a prompt, and how the client stands with the server.

use super::ClientWindow;
use crate::gui::theme::{accent, good_colour};
use crate::gui::widgets::{Status, note_size, text_width};
use crate::protocol::ClientState;
use crate::script::{SiteAction, Typed, parse_typed};
use crate::sync::Command;
use egui::text::LayoutJob;
use egui::{Align, Color32, FontId, Label, Layout, RichText, Sides, TextFormat, TextStyle, Ui};

/// A message wraps beside the client's version if it has at least this many times its type's size.
const NARROWEST_MESSAGE: f32 = 20.0;

/// What a guided puzzle asks of a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Prompt {
    /// It is this client's turn. With the flag, the edit is to be committed at once.
    Now(SiteAction, bool),
    Later(SiteAction),
}

impl Prompt {
    /// The words before the command to type, that command, and the words after it.
    fn parts(&self) -> (&'static str, String, &'static str) {
        match self {
            Self::Now(SiteAction::Edit(edit), true) => ("Type ", as_typed(edit), " and Enter"),
            Self::Now(SiteAction::Edit(edit), false) => {
                ("Type ", as_typed(edit), " and Shift+Enter")
            }
            Self::Now(SiteAction::Commit, _) => ("Commit: press Enter", String::new(), ""),
            Self::Now(SiteAction::Send, _) => ("Type ", "send".into(), " and Enter"),
            Self::Now(..) => ("Refresh: press F5", String::new(), ""),
            Self::Later(SiteAction::Edit(edit)) => ("Later: ", as_typed(edit), ""),
            Self::Later(_) => ("Wait for the others.", String::new(), ""),
        }
    }

    fn lay_out(&self, ui: &Ui) -> LayoutJob {
        let (before, command, after) = self.parts();
        let visuals = ui.visuals();
        let size = TextStyle::Body.resolve(ui.style()).size;
        let colour = match self {
            Self::Now(..) => accent(visuals.dark_mode),
            Self::Later(_) => visuals.weak_text_color(),
        };
        let format =
            |font| TextFormat { valign: Align::Center, ..TextFormat::simple(font, colour) };
        let mut job = LayoutJob::default();
        job.append(before, 0.0, format(FontId::proportional(size)));
        job.append(&command, 0.0, format(FontId::monospace(size)));
        job.append(after, 0.0, format(FontId::proportional(size)));
        job
    }
}

/// `command` without its quotes, unless it needs them.
fn as_typed(command: &Command) -> String {
    let quoted = command.to_string();
    let bare = quoted.replace('"', "");
    match parse_typed(&bare) {
        Ok(Typed::Command(read)) if read == *command => bare,
        _ => quoted,
    }
}

struct Message {
    text: LayoutJob,
    /// Where there is no room for both, it is shown in place of the client's version.
    is_urgent: bool,
}

impl ClientWindow {
    pub(super) fn is_its_turn(&self) -> bool {
        matches!(self.prompt, Some(Prompt::Now(..)))
    }

    fn message(&self, ui: &Ui, state: &ClientState) -> Message {
        let status = match &state.error {
            Some(cause) => Status::error(cause),
            None if self.status.text.is_empty() => Status::info(self.editor.status()),
            None => self.status.clone(),
        };
        match &self.prompt {
            Some(prompt) if !status.is_error => {
                Message { text: prompt.lay_out(ui), is_urgent: self.is_its_turn() }
            }
            _ => {
                let font = FontId::proportional(note_size(ui));
                let text =
                    LayoutJob::simple_singleline(status.text.clone(), font, status.colour(ui));
                Message { text, is_urgent: status.is_error }
            }
        }
    }

    pub(super) fn show_status(&self, ui: &mut Ui, state: &ClientState) {
        let size = note_size(ui);
        ui.spacing_mut().interact_size.y = size * 1.35;
        let Message { text, is_urgent } = self.message(ui, state);
        let words = sync_words(ui, state);
        let gap = ui.spacing().item_spacing.x;
        let width_of = |word: &str| text_width(ui, word, FontId::proportional(size)) + gap;
        let room = ui.available_width() - words.iter().map(|(it, _)| width_of(it)).sum::<f32>();
        let wanted = ui.painter().layout_job(text.clone()).size().x.min(NARROWEST_MESSAGE * size);

        let message = |ui: &mut Ui| _ = ui.add(Label::new(text).wrap());
        let sync_state = |ui: &mut Ui| {
            for (word, colour) in words.iter().rev() {
                ui.add(Label::new(RichText::new(word).size(size).color(*colour)).extend());
            }
        };
        if wanted <= room {
            Sides::new().shrink_left().wrap().show(ui, message, sync_state);
        } else if is_urgent {
            ui.horizontal(message);
        } else {
            ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), sync_state));
        }
    }
}

/// What is pending, the client's version, and how far it is behind.
fn sync_words(ui: &Ui, state: &ClientState) -> Vec<(String, Color32)> {
    let visuals = ui.visuals();
    let mut words = Vec::new();
    let in_flight = if state.sync.is_holding() { state.client.edits_in_flight() } else { 0 };
    let pending = state.client.pending() - in_flight;
    for (count, word) in [(in_flight, "in flight"), (pending, "pending")] {
        if count > 0 {
            words.push((format!("{count} {word}"), visuals.warn_fg_color));
        }
    }
    // With both counts, a narrow window has no room for the version.
    if words.len() < 2 || ui.available_width() > NARROWEST_MESSAGE * 1.5 * note_size(ui) {
        words.push((format!("version {}", state.client.version()), visuals.text_color()));
    }
    words.push(match state.behind() {
        _ if state.sync.mode.offline => ("offline".into(), visuals.error_fg_color),
        _ if !state.link.is_connected() => ("not connected".into(), visuals.error_fg_color),
        0 => ("up to date".into(), good_colour(visuals.dark_mode)),
        behind => (format!("{behind} behind"), visuals.warn_fg_color),
    });
    words
}
