//! The Functions tab: the rules and the code of a built-in set, or the user's own to edit.

use super::LabWindow;
use super::code::{self, Marks};
use super::documents::Purpose;
use super::focus::scroll_to_focus;
use super::menus::menu;
use super::own_files::SetChoice;
use super::script_text::Mistake;
use super::side::Page;
use crate::gui::widgets::{bar, caption};
use crate::lab::{FunctionSet, RuleRow, TEMPLATES};
use egui::{Frame, Id, Label, Panel, RichText, ScrollArea, Sense, Ui};

/// What is shown of a built-in set.
pub struct Reference {
    set: FunctionSet,
    rules: Vec<RuleRow>,
    code: String,
}

impl LabWindow {
    pub(super) fn show_functions(&mut self, ui: &mut Ui) {
        let earlier = self.first_choice();
        Panel::top("function files")
            .frame(bar(ui))
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_function_buttons(ui)));
        let choice = self.first_choice();
        if let SetChoice::BuiltIn(set) = choice {
            return self.show_reference(ui, set);
        }
        let marks = Marks { current: None, mistake: self.mistake_in(&choice) };
        let Some(file) = self.own.get_mut(&choice) else { return };
        let id = Id::unique(file.id);
        if code::show(ui, "Your functions", id, &mut file.source, &marks) {
            file.compile();
            ui.ctx().request_repaint();
        }
        // A template has been chosen. The field is drawn first, or it would take that Enter as typing.
        if choice != earlier {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
    }

    /// Why a file does not compile or, if it does, where it fails on this puzzle.
    fn mistake_in(&self, choice: &SetChoice) -> Option<Mistake> {
        if let Err(error) = &self.own.get(choice)?.compiled {
            return Some(Mistake { line: error.line, message: error.to_string() });
        }
        let pane = self.playback(choice).ok()?;
        Some(Mistake { line: Some(pane.stopped_at.1?), message: pane.detail.clone() })
    }

    fn show_function_buttons(&mut self, ui: &mut Ui) {
        menu(ui, "Write your own", |ui| {
            for (name, template) in TEMPLATES {
                if ui.button(format!("Start from {name}")).clicked() {
                    self.start_from(ui.ctx(), template);
                }
            }
            ui.separator();
            if ui.button("Read the exercise").clicked() {
                self.side.show(Page::Exercise);
            }
        });
        if ui.button("Open functions…").clicked() {
            self.choose(ui.ctx(), Purpose::OpenFunctions);
        }
        if self.shown[0].file().is_some() && ui.button("Save functions…").clicked() {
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
        let area =
            ScrollArea::vertical().id_salt(set.name()).auto_shrink(false).min_scrolled_height(0.0);
        area.show(ui, |ui| {
            Frame::new().inner_margin(12).show(ui, |ui| {
                ui.label(RichText::new(format!("{set} ({})", set.summary())).size(16.0));
                ui.label(RichText::new(set.citation()).weak());
                caption(ui, "Rules for T(first, second)");
                ui.spacing_mut().item_spacing.y = 1.0;
                for row in rules.iter() {
                    show_rule(ui, row);
                }
                ui.add_space(8.0);
                caption(ui, "The code that runs");
                for passage in code.split_inclusive("\n\n") {
                    show_stop(
                        ui,
                        RichText::new(passage.strip_suffix('\n').unwrap_or(passage))
                            .monospace()
                            .size(12.0),
                    );
                }
            });
            scroll_to_focus(ui);
        });
    }
}

fn show_rule(ui: &mut Ui, RuleRow { rule, example }: &RuleRow) {
    show_stop(ui, RichText::new(rule).size(14.5));
    if let Some(call) = example {
        ui.label(RichText::new(call).monospace().size(12.5).weak());
    }
    ui.add_space(5.0);
}

/// A text at which Tab stops, which is how a keyboard scrolls the page.
fn show_stop(ui: &mut Ui, text: RichText) {
    ui.add(Label::new(text).sense(Sense::focusable_noninteractive()));
}
