//! The Functions tab: the rules and the code of a built-in set, or the user's own to edit.

use super::LabWindow;
use super::code::{self, Marks};
use super::documents::Purpose;
use crate::gui::widgets::{bar, caption};
use crate::lab::{FunctionSet, RuleRow, TEMPLATES};
use egui::{Context, Frame, Panel, RichText, ScrollArea, Ui};

/// What is shown of a built-in set.
pub struct Reference {
    set: FunctionSet,
    rules: Vec<RuleRow>,
    code: String,
}

impl LabWindow {
    /// The set in the first pane, which the Functions tab is about.
    pub(super) fn first_set(&self) -> FunctionSet {
        self.player.panes()[0].set.clone()
    }

    /// Shows the puzzle under `set`, beside ttf.
    pub(super) fn show_own(&mut self, ctx: &Context, set: FunctionSet) {
        self.show_sets(ctx, set.beside_ttf());
    }

    pub(super) fn show_functions(&mut self, ui: &mut Ui) {
        let (set, pane) = (self.first_set(), self.player.panes()[0].clone());
        Panel::top("function files")
            .frame(bar(ui))
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_file_buttons(ui, set.is_own())));
        let Some(file) = self.own.file_of(&set) else { return self.show_reference(ui, set) };
        let failed = pane.stopped_at.1.map(|line| (Some(line), pane.detail.clone()));
        let error = file.error.as_ref().map(|error| (error.line, error.to_string())).or(failed);
        let field = ("Your functions", egui::Id::unique((&file.name, &file.saved)));
        if code::show(ui, field, &mut file.source, &Marks { current: None, error }) {
            file.compile();
            let (mut sets, compiled) = (self.player.sets(), file.set.clone());
            sets.iter_mut()
                .filter(|old| old.name() == compiled.name())
                .for_each(|old| *old = compiled.clone());
            self.show_sets(ui.ctx(), sets);
        }
    }

    fn show_file_buttons(&mut self, ui: &mut Ui, is_own: bool) {
        ui.menu_button("Write your own", |ui| {
            for (name, template) in TEMPLATES {
                if ui.button(format!("Start from {name}")).clicked() {
                    let set = self.own.add_new(template);
                    self.show_own(ui.ctx(), set);
                }
            }
        });
        if ui.button("Open functions…").clicked() {
            self.choose(ui.ctx(), Purpose::OpenFunctions);
        }
        if is_own && ui.button("Save functions…").clicked() {
            self.choose(ui.ctx(), Purpose::SaveFunctions);
        }
    }

    fn show_reference(&mut self, ui: &mut Ui, set: FunctionSet) {
        let known = self.views.reference.take().filter(|known| known.set == set);
        let Reference { set, rules, code } =
            self.views.reference.insert(known.unwrap_or_else(|| Reference {
                rules: set.rule_table(),
                code: set.code(),
                set,
            }));
        let area = ScrollArea::vertical().id_salt(set.name()).auto_shrink(false);
        area.show(ui, |ui| {
            Frame::new().inner_margin(12).show(ui, |ui| {
                ui.label(RichText::new(format!("{set} ({})", set.summary())).size(17.0));
                ui.label(RichText::new(set.citation()).size(13.5).weak());
                caption(ui, "Rules for T(first, second)");
                for RuleRow { rule, example } in rules.iter() {
                    ui.spacing_mut().item_spacing.y = 1.0;
                    ui.label(RichText::new(rule).size(14.5));
                    example.iter().for_each(|call| {
                        _ = ui.label(RichText::new(call).monospace().size(12.5).weak())
                    });
                    ui.add_space(5.0);
                }
                ui.add_space(8.0);
                caption(ui, "The code that runs");
                ui.label(RichText::new(&*code).monospace().size(12.0));
            });
        });
    }
}
