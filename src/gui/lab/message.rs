//! What happened to one message: as it was sent, each transformation, and as it was applied.

use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::lab::{Playback, Player, Transformation};
use crate::ttf::ClientId;
use egui::text::LayoutJob;
use egui::{Color32, FontId, Frame, Margin, RichText, TextFormat, Ui};

const SIZE: f32 = 14.0;

pub fn show(ui: &mut Ui, player: &Player, pane: &Playback) {
    ui.spacing_mut().item_spacing.y = 2.0;
    let event = player.message(pane).map(|index| &pane.events[index]);
    let Some((event, arrival)) = event.and_then(|event| Some((event, event.arrival.as_ref()?)))
    else {
        caption(ui, "Message");
        ui.label(
            RichText::new("Click an arrow to see how its edit was transformed, and by which rule.")
                .size(SIZE)
                .weak(),
        );
        return;
    };
    let [from, to] =
        [pane.events[arrival.from].lane, event.lane].map(|lane| player.plan().name_of(lane));
    caption(ui, &format!("Step {}: {from} to {to}", event.step));
    for (_, notice) in pane.notices.iter().filter(|(step, _)| *step == event.step) {
        ui.label(RichText::new(notice).size(SIZE).color(ui.visuals().warn_fg_color));
    }
    let (inverse, forward): (Vec<_>, Vec<_>) =
        arrival.transforms.shown.iter().partition(|t| t.inverse);
    if forward.is_empty() && arrival.transforms.left_out == 0 {
        ui.label(Line::new(ui).op(event.author, &arrival.sent).job);
        ui.label(
            RichText::new("Nothing concurrent has been applied here, so it runs as it was sent.")
                .size(SIZE),
        );
    }
    forward.into_iter().for_each(|transformation| show_transformation(ui, transformation));
    if arrival.transforms.left_out > 0 {
        ui.weak(format!(
            "After {} more, it runs as {}.",
            arrival.transforms.left_out, event.effect.label
        ));
    }
    if !inverse.is_empty() {
        ui.add_space(4.0);
        ui.label(
            RichText::new(
                "Before that, SOCT2 moved what the sender had seen to the front of the history:",
            )
            .size(SIZE)
            .weak(),
        );
    }
    inverse.into_iter().for_each(|transformation| show_transformation(ui, transformation));
}

fn show_transformation(ui: &mut Ui, transformation: &Transformation) {
    ui.label(formula(ui, transformation));
    Frame::new().inner_margin(Margin { left: 16, ..Margin::ZERO }).show(ui, |ui| {
        transformation.rules.iter().for_each(|rule| _ = ui.label(RichText::new(rule).size(SIZE)));
    });
}

fn formula(
    ui: &Ui,
    Transformation { inverse, op, over, result, .. }: &Transformation,
) -> LayoutJob {
    let line = Line::new(ui).plain(if *inverse { "inverse T(" } else { "T(" });
    line.op(op.0, &op.1).plain(", ").op(over.0, &over.1).plain(") = ").op(op.0, result).job
}

/// Operations in their authors' colours.
struct Line {
    job: LayoutJob,
    plain: Color32,
    dark: bool,
}

impl Line {
    fn new(ui: &Ui) -> Self {
        Self {
            job: LayoutJob::default(),
            plain: ui.visuals().text_color(),
            dark: ui.visuals().dark_mode,
        }
    }

    fn add(mut self, text: &str, colour: Color32) -> Self {
        self.job.append(text, 0.0, TextFormat::simple(FontId::monospace(SIZE), colour));
        self
    }

    fn plain(self, text: &str) -> Self {
        let colour = self.plain;
        self.add(text, colour)
    }

    fn op(self, author: ClientId, text: &str) -> Self {
        let colour = client_colour(author, self.dark);
        self.add(text, colour)
    }
}
