//! The list of puzzles.

use super::change::Opening;
use super::{IN_BROWSER, LabWindow, paint};
use crate::gui::widgets::caption;
use crate::lab::diagram::ink_of;
use crate::lab::{Verdict, new_puzzle};
use egui::{Align, Button, Frame, Layout, Panel, RichText, ScrollArea, Ui, vec2};

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    caption(ui, text);
    ui.add_space(2.0);
}

fn row(ui: &mut Ui, title: &str, is_open: bool, verdict: Option<Verdict>) -> bool {
    let mut button = Button::selectable(is_open, RichText::new(title).size(14.0)).truncate();
    if let Some(verdict) = verdict {
        button = button.right_text(
            RichText::new(verdict.word())
                .size(12.0)
                .color(paint::colour(ink_of(verdict), ui.visuals())),
        );
    }
    ui.add(button).clicked()
}

impl LabWindow {
    pub(super) fn show_puzzle_list(&mut self, ui: &mut Ui) {
        Panel::bottom("search").frame(Frame::new()).show(ui, |ui| self.show_search(ui));
        let chosen = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let spacing = ui.spacing_mut();
            (spacing.item_spacing.y, spacing.interact_size.y, spacing.button_padding) =
                (0.0, 20.0, vec2(5.0, 1.0));
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| self.show_rows(ui)).inner
        });
        chosen.inner.into_iter().for_each(|opening| self.open_puzzle(ui.ctx(), opening));
    }

    /// Returns the puzzle that was clicked.
    fn show_rows(&mut self, ui: &mut Ui) -> Option<Opening> {
        heading(ui, "Your own");
        let mut chosen =
            row(ui, "New puzzle", false, None).then(|| Opening::of("new", new_puzzle()));
        if !IN_BROWSER
            && row(ui, "Follow the client windows", self.is_following(), None)
            && !self.is_following()
        {
            self.follow();
        }
        for draft in &self.drafts {
            if row(ui, &format!("Unsaved: {}", draft.title()), false, None) {
                chosen = Some(draft.clone());
            }
        }
        let set = self.first_set();
        for category in &self.categories {
            heading(ui, category.heading);
            for puzzle in &category.puzzles {
                let title = puzzle.script.title.as_deref().unwrap_or(puzzle.name);
                if row(ui, title, self.name == puzzle.name, self.search.verdict(&set, puzzle.name))
                {
                    chosen = Some(Opening::of(puzzle.name, puzzle.script.clone()));
                }
            }
        }
        chosen
    }
}
