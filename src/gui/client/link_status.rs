//! What a client window says of its link to a server elsewhere.

use crate::gui::widgets::{ask, bar, counted, note_size};
use crate::protocol::ClientState;
use crate::protocol::LinkState;
use egui::{Context, Label, Panel, RichText, Ui};

/// A strip above the text, if there is anything to say.
pub fn show_link(ui: &mut Ui, state: &ClientState) {
    let (link, visuals) = (&state.link, ui.visuals());
    let (text, colour) = match link {
        LinkState::Lost(cause) => {
            let what =
                if cause.is_absence() { "The host is away".into() } else { link.to_string() };
            let advice =
                if state.read_only { "" } else { " Keep writing: your edits will be merged." };
            (format!("{what}.{advice}"), visuals.warn_fg_color)
        }
        LinkState::Connecting => (link.to_string(), visuals.warn_fg_color),
        LinkState::Ended(_) => (format!("{link}."), visuals.error_fg_color),
        LinkState::Online | LinkState::Paused if state.read_only => {
            ("Your invite is read-only.".into(), visuals.weak_text_color())
        }
        LinkState::Local | LinkState::Online | LinkState::Paused => return,
    };
    let label = Label::new(RichText::new(text).size(note_size(ui)).color(colour)).wrap();
    Panel::top("link").frame(bar(ui)).show(ui, |ui| ui.add(label));
}

/// What becomes of the client's pending edits when it closes, if it has any.
pub fn describe_pending(state: &ClientState) -> Option<String> {
    let fate = match state.has_journal {
        true => {
            "What is pending is kept on this machine, and goes to the host when you join it again."
        }
        false => "What is pending will be lost, unless you save a copy first.",
    };
    let pending = state.client.pending();
    (pending > 0)
        .then(|| format!("The host still lacks {} of yours. {fate}", counted(pending, "edit")))
}

/// Whether to close a window whose host lacks some edits, once its user has said.
pub fn ask_to_leave(ctx: &Context, state: &ClientState) -> Option<bool> {
    let text = describe_pending(state).unwrap_or_default();
    ask(ctx, "Close this window?", &["Close", "Cancel"], |ui| _ = ui.label(text))
        .map(|answer| answer == 0)
}
