//! The head of a pane: the chooser of its functions, and how the puzzle ends under them.

use super::layout::{height_of, width_of};
use super::menus::chooser;
use super::own_files::SetChoice;
use super::sets::Obstacle;
use super::{LabWindow, paint, short_name};
use crate::lab::diagram::{Ink, ink_of};
use crate::ttf::excerpt;
use egui::{Align, ComboBox, Layout, RichText, TextWrapMode, Ui};

const DETAIL_SIZE: f32 = 13.5;
const LONGEST_DETAIL: usize = 260;
const CHOOSER_NAMES: [&str; 2] = ["Functions shown", "Functions to compare"];

/// What can be said of one set at the current step.
pub struct Outcome {
    name: String,
    headline: &'static str,
    detail: String,
    ink: Ink,
    /// Whether there is anything to say yet.
    pub is_known: bool,
}

#[cfg(target_family = "wasm")]
impl Outcome {
    /// For a screen reader.
    pub fn sentence(&self) -> String {
        format!("{}: {}. {}", self.name, self.headline, self.detail)
    }
}

fn detail_text(detail: &str) -> RichText {
    RichText::new(excerpt(detail, 0..LONGEST_DETAIL).to_string()).size(DETAIL_SIZE)
}

impl LabWindow {
    pub(super) fn outcome(&self, choice: &SetChoice) -> Outcome {
        let mut outcome = Outcome {
            name: self.own.name(choice),
            headline: "How will it end?",
            detail: String::new(),
            ink: Ink::Weak,
            is_known: false,
        };
        match self.playback(choice) {
            Ok(pane) => {
                if let Some(verdict) = pane.verdict_at(self.player.plan(), self.player.step()) {
                    outcome.headline = verdict.headline();
                    outcome.detail = pane.detail.clone();
                    outcome.ink = ink_of(verdict);
                    outcome.is_known = true;
                }
            }
            Err(obstacle) => {
                outcome.headline = obstacle.headline();
                outcome.detail = obstacle.detail();
                if matches!(obstacle, Obstacle::Mistake(_)) {
                    outcome.ink = Ink::Bad;
                }
                outcome.is_known = true;
            }
        }
        outcome
    }

    /// Draws the head of the pane at `index`. If that is shown alone, a button switches to the `hidden` one.
    pub(super) fn show_verdict(&mut self, ui: &mut Ui, index: usize, hidden: Option<usize>) {
        let Some(choice) = self.shown.get(index).cloned() else { return };
        ui.spacing_mut().item_spacing.y = 2.0;
        let outcome = self.outcome(&choice);
        let colour = paint::colour(outcome.ink, ui.visuals());
        let headline = RichText::new(outcome.headline).size(self.room.heading_size()).color(colour);
        let row = ui.horizontal(|ui| {
            self.show_set_chooser(ui, index);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if let Some(hidden) = hidden {
                    self.show_switch(ui, hidden);
                }
                let fits = width_of(ui, headline.clone()) <= ui.available_width();
                if fits {
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.label(headline.clone())
                    });
                }
                fits
            })
        });
        if !row.inner.inner && outcome.is_known {
            ui.label(headline);
        }
        self.show_detail(ui, &choice, &outcome);
        if let Some(other) = hidden.and_then(|hidden| self.shown.get(hidden)) {
            self.show_hidden_verdict(ui, other);
        }
    }

    fn show_detail(&mut self, ui: &mut Ui, choice: &SetChoice, outcome: &Outcome) {
        if !outcome.detail.is_empty() {
            ui.label(detail_text(&outcome.detail));
            return;
        }
        match self.playback(choice) {
            // The room is kept for the detail, so that the diagram does not move at the last step.
            Ok(pane) if !self.room.is_compact => {
                let height = height_of(ui, detail_text(&pane.detail), ui.available_width());
                ui.allocate_space([1.0, height].into());
            }
            Err(Obstacle::GivenUp) if ui.button("Try again").clicked() => self.attempted.clear(),
            _ => {}
        }
    }

    /// The verdict of the pane that there is no room for, so that the two sets can still be compared.
    fn show_hidden_verdict(&self, ui: &mut Ui, choice: &SetChoice) {
        let outcome = self.outcome(choice);
        if outcome.is_known && !self.room.is_short {
            let text = format!("{}: {}", short_name(&outcome.name), outcome.headline);
            ui.label(detail_text(&text).color(paint::colour(outcome.ink, ui.visuals())));
        }
    }

    fn show_switch(&mut self, ui: &mut Ui, hidden: usize) {
        let Some(other) = self.shown.get(hidden) else { return };
        let button = ui.button(format!("Show {}", short_name(&self.own.name(other))));
        if button.on_hover_text("There is room for one pane. O shows the other.").clicked() {
            self.views.pane = hidden;
        }
    }

    fn show_set_chooser(&mut self, ui: &mut Ui, index: usize) {
        let mut chosen = self.shown[index].clone();
        let name = RichText::new(short_name(&self.own.name(&chosen))).monospace().size(14.0);
        let button = ComboBox::from_id_salt(CHOOSER_NAMES[index]).selected_text(name).width(84.0);
        let window = ui.ctx().content_rect().size();
        let button = button.height((window.y - 200.0).clamp(120.0, 400.0));
        chooser(ui, CHOOSER_NAMES[index], button, |ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            for (choice, summary) in self.own.choices() {
                let name = excerpt(&self.own.name(&choice), 0..28).to_string();
                let name = RichText::new(format!("{name:8} ")).monospace().size(14.0);
                let summary = if window.x < 500.0 { "" } else { summary };
                ui.selectable_value(&mut chosen, choice, (name, RichText::new(summary).weak()));
            }
            super::focus::scroll_to_focus(ui);
        });
        if chosen != self.shown[index] {
            let mut choices = self.shown.clone();
            choices[index] = chosen;
            self.show_sets(ui.ctx(), choices);
        }
    }
}
