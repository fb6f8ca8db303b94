//! What happened to one message: as it was sent, each transformation, and as it was applied.
//!
//! A rule is never cut off. If the transformations do not all fit, they are shown one at a time, and first
//! the one that decided the outcome.

use super::layout::height_of;
use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::lab::{Playback, Player, Transformation};
use crate::ttf::{ClientId, excerpt};
use egui::text::LayoutJob;
use egui::{Align, Button, Color32, FontId, Id, Layout, ScrollArea, TextFormat, Ui, Visuals};

const SIZE: f32 = 13.5;
const CAPTION_HEIGHT: f32 = 15.0;
const PAGER_HEIGHT: f32 = 22.0;
const GAP: f32 = 2.0;
/// The most characters of one operation in a formula.
const LONGEST_OPERATION: usize = 80;

pub struct Message {
    caption: String,
    /// A transformation with its rules in each, or a sentence.
    parts: Vec<LayoutJob>,
    /// The index of the last transformation that changed the edit or, if none did, of the last.
    deciding: usize,
}

impl Message {
    /// What stands in for a message while none is chosen.
    pub fn invitation(visuals: &Visuals) -> Self {
        let mut text = Text::new(visuals);
        text.remark("Click an arrow to see how its edit was transformed, and by which rule.");
        Self { caption: "Message".into(), parts: vec![text.job], deciding: 0 }
    }

    /// The message that arrives in the event at `index`, if one does.
    pub fn new(visuals: &Visuals, player: &Player, pane: &Playback, index: usize) -> Option<Self> {
        let event = &pane.events[index];
        let arrival = event.arrival.as_ref()?;
        let [from, to] =
            [pane.events[arrival.from].lane, event.lane].map(|lane| player.plan().name_of(lane));
        let (inverse, forward): (Vec<_>, Vec<_>) =
            arrival.transforms.shown.iter().partition(|it| it.inverse);
        let mut parts: Vec<_> = forward.iter().map(|it| Text::new(visuals).with(it)).collect();
        let left_out = arrival.transforms.left_out;
        if forward.is_empty() || left_out > 0 {
            let mut text = Text::new(visuals);
            if left_out > 0 {
                text.sentence(&format!(
                    "After {left_out} more, it runs as {}.",
                    event.effect.label
                ));
            } else {
                text.operation(event.author, &arrival.sent);
                text.sentence("Nothing here affects it, so it runs as it was sent.");
            }
            parts.push(text);
        }
        let deciding =
            forward.iter().rposition(|it| it.op.1 != it.result).unwrap_or(parts.len() - 1);
        for (_, notice) in pane.notices.iter().filter(|(step, _)| *step == event.step) {
            parts[deciding].line(notice, 0.0, visuals.warn_fg_color);
        }
        for (index, transformation) in inverse.into_iter().enumerate() {
            let mut text = Text::new(visuals);
            if index == 0 {
                text.remark("Before that, SOCT2 moved what the sender had seen to the front of the history:");
            }
            parts.push(text.with(transformation));
        }
        Some(Self {
            caption: format!("Step {}: {from} to {to}", event.step),
            parts: parts.into_iter().map(|text| text.job).collect(),
            deciding,
        })
    }

    fn part_heights(&self, ui: &Ui, width: f32) -> impl Iterator<Item = f32> {
        self.parts.iter().map(move |part| height_of(ui, part.clone(), width) + GAP)
    }

    fn whole_height(&self, ui: &Ui, width: f32) -> f32 {
        CAPTION_HEIGHT + self.part_heights(ui, width).sum::<f32>()
    }

    /// The height that it needs: for all its parts if that is within `most`, and else for the tallest.
    pub fn height(&self, ui: &Ui, width: f32, most: f32) -> f32 {
        let whole = self.whole_height(ui, width);
        if whole <= most {
            return whole;
        }
        whole.min(PAGER_HEIGHT + self.part_heights(ui, width).fold(0.0, f32::max))
    }

    /// The part that the user has turned to is remembered under `id`.
    pub fn show(&self, ui: &mut Ui, id: Id) {
        ui.spacing_mut().item_spacing.y = GAP;
        let is_whole = self.whole_height(ui, ui.available_width()) <= ui.available_height() + 0.5;
        let mut parts = &self.parts[..];
        if is_whole || parts.len() == 1 {
            caption(ui, &self.caption);
        } else {
            let page = self.show_pager(ui, id);
            parts = &parts[page..=page];
        }
        // Only a transformation with more rules than the window has lines needs to scroll.
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            for part in parts {
                ui.label(part.clone());
            }
        });
    }

    /// Returns the index of the part to show.
    fn show_pager(&self, ui: &mut Ui, id: Id) -> usize {
        let last = self.parts.len() - 1;
        let mut page = ui.data(|data| data.get_temp(id)).unwrap_or(self.deciding).min(last);
        ui.spacing_mut().interact_size.y = PAGER_HEIGHT - GAP;
        ui.spacing_mut().button_padding.y = 1.0;
        ui.horizontal(|ui| {
            caption(ui, &self.caption);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                if ui
                    .add_enabled(page < last, Button::new("›"))
                    .accessible_name("Next rule")
                    .clicked()
                {
                    page += 1;
                }
                ui.small(format!("{} of {}", page + 1, last + 1));
                if ui
                    .add_enabled(page > 0, Button::new("‹"))
                    .accessible_name("Previous rule")
                    .clicked()
                {
                    page -= 1;
                }
            });
        });
        ui.data_mut(|data| data.insert_temp(id, page));
        page
    }
}

/// Lines of sentences, and of operations in their authors' colours.
struct Text<'a> {
    job: LayoutJob,
    visuals: &'a Visuals,
}

impl<'a> Text<'a> {
    fn new(visuals: &'a Visuals) -> Self {
        Self { job: LayoutJob::default(), visuals }
    }

    fn start_line(&mut self) {
        if !self.job.is_empty() {
            self.code("\n", self.visuals.text_color());
        }
    }

    fn line(&mut self, text: &str, indent: f32, colour: Color32) {
        self.start_line();
        self.job.append(text, indent, TextFormat::simple(FontId::proportional(SIZE), colour));
    }

    fn sentence(&mut self, text: &str) {
        self.line(text, 0.0, self.visuals.text_color());
    }

    fn remark(&mut self, text: &str) {
        self.line(text, 0.0, self.visuals.weak_text_color());
    }

    fn code(&mut self, text: &str, colour: Color32) {
        self.job.append(text, 0.0, TextFormat::simple(FontId::monospace(SIZE), colour));
    }

    fn operation(&mut self, author: ClientId, text: &str) {
        let text = excerpt(text, 0..LONGEST_OPERATION).to_string();
        self.code(&text, client_colour(author, self.visuals.dark_mode));
    }

    /// Adds the formula of a transformation, and under it the rules.
    fn with(mut self, transformation: &Transformation) -> Self {
        let Transformation { inverse, op, over, result, rules } = transformation;
        let plain = self.visuals.text_color();
        self.start_line();
        self.code(if *inverse { "inverse T(" } else { "T(" }, plain);
        self.operation(op.0, &op.1);
        self.code(", ", plain);
        self.operation(over.0, &over.1);
        self.code(") = ", plain);
        self.operation(op.0, result);
        for rule in rules {
            self.line(rule, 16.0, plain);
        }
        self
    }
}
