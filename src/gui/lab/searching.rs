//! Putting the first pane's functions to the test: the search, or a pass over the gallery.

use super::LabWindow;
use super::opening::Opening;
use super::own_files::{OwnFiles, SetChoice};
use super::runner::Runner;
use super::side::Page;
use super::task::{Ending, Task};
use crate::gui::widgets::{Status, caption};
use crate::lab::{FunctionSet, Goal, Verdict};
use crate::script::{Script, Step};
use egui::{Button, Context, Ui};
use std::task::Poll;
use std::time::Duration;

const FOUND_NOTE: &str = "The search found this scenario for your functions as they were then. \
                          The verdict at its end is on the functions as they are now.";

#[derive(Default)]
pub struct Search {
    only_order: bool,
    /// The test that is running, or last ran. It is dropped as soon as its functions change.
    test: Option<Test>,
}

struct Test {
    choice: SetChoice,
    /// What `choice` held when the test began.
    set: FunctionSet,
    runner: Option<Runner>,
    /// The verdict on each puzzle, after a pass over the gallery.
    verdicts: Vec<(String, Verdict)>,
    /// What the status line was given at the end.
    report: Option<Status>,
}

impl Search {
    fn runner(&self) -> Option<&Runner> {
        self.test.as_ref()?.runner.as_ref()
    }

    pub fn cancel(&self) {
        if let Some(runner) = self.runner() {
            runner.stop();
        }
    }

    /// The verdict on the puzzle `name` in the last pass over the gallery, if that was under `shown`.
    pub fn verdict(&self, shown: &SetChoice, name: &str) -> Option<Verdict> {
        let test = self.test.as_ref().filter(|test| test.choice == *shown)?;
        test.verdicts.iter().find(|(puzzle, _)| puzzle == name).map(|(_, verdict)| *verdict)
    }
}

impl Test {
    /// Whether the text of its functions has changed. A new name alone changes no result.
    fn is_stale(&self, own: &OwnFiles) -> bool {
        match &self.set {
            FunctionSet::Own(tested) => {
                own.get(&self.choice).is_none_or(|file| file.source != tested.source)
            }
            _ => false,
        }
    }

    /// What its functions are called now, as they may have been saved under another name.
    fn name(&self, own: &OwnFiles) -> String {
        own.get(&self.choice).map_or_else(|| self.set.to_string(), |file| file.name.clone())
    }

    /// A search's `report`, which begins with the name that the functions had, with their present name.
    fn renamed(&self, own: &OwnFiles, report: String) -> String {
        match report.strip_prefix(&self.set.to_string()) {
            Some(rest) => self.name(own) + rest,
            None => report,
        }
    }

    fn summary(&self, own: &OwnFiles, page: Page) -> String {
        let marks = match page {
            Page::Puzzles => "The list marks each.",
            Page::Exercise => "To see which, click All puzzles above the exercise.",
        };
        let count = |wanted| self.verdicts.iter().filter(|(_, it)| *it == wanted).count();
        format!(
            "{} passes {} of {} puzzles: {} diverge, {} end on a wrong text, and {} stop at an error or at a step that it cannot express. {marks}",
            self.name(own),
            count(Verdict::Intended),
            self.verdicts.len(),
            count(Verdict::Diverged),
            count(Verdict::WrongText),
            count(Verdict::Stopped),
        )
    }

    /// The scenario that the search has found. A user's functions are about to be corrected, so its title
    /// and notes must say nothing of what they do.
    fn finding(&self, text: &str) -> Option<Opening> {
        let mut script = Script::parse(text).ok()?;
        if self.set.is_own() {
            script.title = Some("Found by search".into());
            script.steps.retain(|(_, step)| !matches!(step, Step::Note(_)));
            script.steps.insert(0, (0, Step::Note(FOUND_NOTE.into())));
        }
        let opening = Opening::of("found-by-search", &script);
        Some(Opening { step: usize::MAX, under: Some(self.choice.clone()), ..opening })
    }
}

impl LabWindow {
    pub(super) fn show_search(&mut self, ui: &mut Ui) {
        ui.add_space(6.0);
        caption(ui, &format!("Test the functions: {}", super::short_name(&self.first_name())));
        let set = self.own.set(&self.shown[0]);
        ui.horizontal(|ui| {
            if let Some(runner) = self.search.runner() {
                if ui.button("Stop").clicked() {
                    runner.stop();
                }
                ui.label(format!("{} tried", runner.tried()));
                return;
            }
            let goal = if self.search.only_order { Goal::Order } else { Goal::Any };
            let buttons = [
                (
                    "Search",
                    "Tries every small scenario, and opens the smallest that fails",
                    Some(goal),
                ),
                ("Run the gallery", "Marks each puzzle with its verdict", None),
            ];
            for (name, hint, goal) in buttons {
                let button = ui.add_enabled(set.is_some(), Button::new(name)).on_hover_text(hint);
                let button = button.on_disabled_hover_text("Mend the error in the functions first");
                if button.clicked()
                    && let Some(set) = &set
                {
                    self.start_test(ui.ctx(), set.clone(), goal);
                }
            }
        });
        ui.checkbox(&mut self.search.only_order, "Search for wrong order only")
            .on_hover_text("Copies that agree, on an order that contradicts what the sites saw");
        ui.add_space(2.0);
    }

    fn start_test(&mut self, ctx: &Context, set: FunctionSet, goal: Option<Goal>) {
        self.status = Status::default();
        self.search.test = Some(Test {
            choice: self.first_choice(),
            runner: Some(Runner::start(ctx, Task::new(&set, goal))),
            set,
            verdicts: Vec::new(),
            report: None,
        });
        ctx.request_repaint();
    }

    /// Stops a test whose functions have changed, and takes back what it has reported.
    fn drop_stale_test(&mut self) {
        let Some(test) = self.search.test.take_if(|test| test.is_stale(&self.own)) else { return };
        if let Some(runner) = &test.runner {
            runner.stop();
            let name = test.name(&self.own);
            self.status = Status::info(format!("The test was stopped, as {name} has changed."));
        } else if test.report.as_ref() == Some(&self.status) {
            self.status = Status::default();
        }
    }

    pub(super) fn poll_search(&mut self, ctx: &Context) {
        self.drop_stale_test();
        let Some(test) = &mut self.search.test else { return };
        let Some(runner) = &test.runner else { return };
        let Poll::Ready(ending) = runner.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(150));
        };
        test.runner = None;
        let mut finding = None;
        let report = match ending {
            Ending::Searched { report, script } => {
                finding = script.and_then(|text| test.finding(&text));
                Status::info(test.renamed(&self.own, report))
            }
            Ending::Played(verdicts) => {
                test.verdicts = verdicts;
                Status::info(test.summary(&self.own, self.side.page))
            }
            Ending::Failed(cause) => Status::error(cause),
            Ending::Stopped => Status::info("Stopped."),
        };
        test.report = Some(report.clone());
        if let Some(finding) = finding {
            self.open_puzzle(ctx, finding);
        }
        self.status = report;
    }
}
