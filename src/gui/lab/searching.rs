//! Putting the first pane's functions to the test: the search, or a pass over the gallery.

use super::LabWindow;
use super::change::Opening;
use super::runner::Runner;
use super::task::{Ending, Task};
use crate::gui::widgets::{Status, caption};
use crate::lab::{FunctionSet, Goal, Verdict};
use crate::script::Script;
use egui::{Context, Ui};
use std::task::Poll;
use std::time::Duration;

#[derive(Default)]
pub struct Search {
    only_order: bool,
    runner: Option<Runner>,
    /// The set that is being tested, or last was.
    set: FunctionSet,
    /// Its verdict on each puzzle, after a pass over the gallery.
    verdicts: Vec<(String, Verdict)>,
}

impl Search {
    pub fn cancel(&self) {
        self.runner.iter().for_each(Runner::stop);
    }

    /// The verdict on the puzzle `name` in the last pass over the gallery, if that was under `shown`.
    pub fn verdict(&self, shown: &FunctionSet, name: &str) -> Option<Verdict> {
        let found = self.verdicts.iter().find(|(puzzle, _)| puzzle == name);
        found.filter(|_| self.set == *shown).map(|(_, verdict)| *verdict)
    }

    fn start(&mut self, ctx: &Context, set: FunctionSet, goal: Option<Goal>) {
        self.runner = Some(Runner::start(ctx, Task::new(&set, goal)));
        (self.set, self.verdicts) = (set, Vec::new());
        ctx.request_repaint();
    }

    fn summary(&self) -> String {
        let count = |wanted| self.verdicts.iter().filter(|(_, it)| *it == wanted).count();
        format!(
            "{} passes {} of {} puzzles: {} diverge, {} end on a wrong text, and {} stop at an error or at a step that it cannot express. The list marks each.",
            self.set,
            count(Verdict::Intended),
            self.verdicts.len(),
            count(Verdict::Diverged),
            count(Verdict::WrongText),
            count(Verdict::Stopped),
        )
    }
}

impl LabWindow {
    pub(super) fn show_search(&mut self, ui: &mut Ui) {
        let (set, search) = (self.first_set(), &mut self.search);
        let goal = if search.only_order { Goal::Order } else { Goal::Any };
        let buttons = [
            ("Search", "Tries every small scenario, and opens the smallest that fails", Some(goal)),
            ("Run the gallery", "Marks each puzzle with its verdict", None),
        ];
        ui.add_space(6.0);
        caption(ui, &format!("Test the functions: {set}"));
        ui.horizontal(|ui| match &search.runner {
            Some(runner) => {
                ui.button("Stop").clicked().then(|| runner.stop());
                ui.label(format!("{} scenarios tried", runner.tried()));
            }
            None => {
                for (name, hint, goal) in buttons {
                    if ui.button(name).on_hover_text(hint).clicked() {
                        search.start(ui.ctx(), set.clone(), goal);
                    }
                }
            }
        });
        ui.checkbox(&mut search.only_order, "Search for wrong order only")
            .on_hover_text("Copies that agree, on an order that contradicts what the sites saw");
        ui.add_space(2.0);
    }

    pub(super) fn poll_search(&mut self, ctx: &Context) {
        let Some(runner) = &self.search.runner else { return };
        let Poll::Ready(ending) = runner.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(150));
        };
        self.search.runner = None;
        self.status = match ending {
            Ending::Searched { report, script } => {
                if let Some(script) = script.and_then(|text| Script::parse(&text).ok()) {
                    let found =
                        Opening { step: usize::MAX, ..Opening::of("found-by-search", script) };
                    self.open_under(ctx, found, self.search.set.clone());
                }
                Status::info(report)
            }
            Ending::Played(verdicts) => {
                self.search.verdicts = verdicts;
                Status::info(self.search.summary())
            }
            Ending::Failed(cause) => Status::error(cause),
            Ending::Stopped => Status::info("Stopped."),
        };
    }
}
