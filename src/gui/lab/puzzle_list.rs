//! The list of puzzles.

use super::LabWindow;
use crate::gui::widgets::caption;
use egui::{Align, Button, Frame, Layout, Panel, RichText, ScrollArea, Ui, vec2};

impl LabWindow {
    pub(super) fn show_puzzle_list(&mut self, ui: &mut Ui) {
        Panel::bottom("search").frame(Frame::new()).show(ui, |ui| self.show_search(ui));
        let mut chosen = None;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let spacing = ui.spacing_mut();
            (spacing.item_spacing.y, spacing.interact_size.y, spacing.button_padding) =
                (0.0, 20.0, vec2(5.0, 1.0));
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                for category in &self.categories {
                    ui.add_space(7.0);
                    caption(ui, category.heading);
                    ui.add_space(2.0);
                    for puzzle in &category.puzzles {
                        let title =
                            RichText::new(puzzle.script.title.as_deref().unwrap_or(puzzle.name))
                                .size(14.0);
                        if ui
                            .add(Button::selectable(self.name == puzzle.name, title).truncate())
                            .clicked()
                        {
                            chosen = Some((puzzle.name, puzzle.script.clone()));
                        }
                    }
                }
            });
        });
        chosen.into_iter().for_each(|(name, script)| self.open(name, script));
    }
}
