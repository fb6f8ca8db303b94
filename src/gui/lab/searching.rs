//! Putting the first pane's functions to the test, on a thread of its own: the search, or the gallery.

use super::LabWindow;
use super::change::Opening;
use crate::gui::job::{Job, take_result};
use crate::gui::widgets::{Status, caption};
use crate::lab::{
    Cancel, DEFAULT_SEARCH_EDITS, DEFAULT_SEARCH_TIME, FunctionSet, Goal, PlayerError,
    SearchResult, Verdict, search, verdicts_under,
};
use egui::{Context, Ui};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A set, and its verdict on each puzzle of the gallery.
type Verdicts = (FunctionSet, Vec<(&'static str, Verdict)>);

enum Tested {
    Search(SearchResult),
    Gallery(Verdicts),
}

#[derive(Default)]
pub struct Search {
    only_order: bool,
    job: Option<Job<Result<Tested, PlayerError>>>,
    cancel: Cancel,
    tried: Arc<AtomicU64>,
    verdicts: Option<Verdicts>,
}

impl Search {
    pub fn cancel(&self) {
        self.cancel.raise();
    }

    /// The verdict on the puzzle `name` in the last pass over the gallery, if that was under `shown`.
    pub fn verdict(&self, shown: &FunctionSet, name: &str) -> Option<Verdict> {
        let (_, verdicts) = self.verdicts.as_ref().filter(|(set, _)| set == shown)?;
        verdicts.iter().find(|(puzzle, _)| *puzzle == name).map(|(_, verdict)| *verdict)
    }

    fn start(
        &mut self,
        ctx: &Context,
        work: impl FnOnce(Cancel, Arc<AtomicU64>) -> Result<Tested, PlayerError> + Send + 'static,
    ) {
        (self.cancel, self.tried, self.verdicts) = Default::default();
        let (cancel, tried) = (self.cancel.clone(), self.tried.clone());
        self.job = Some(Job::spawn(ctx, move |_| work(cancel, tried)));
        ctx.request_repaint();
    }

    fn start_search(&mut self, ctx: &Context, set: FunctionSet) {
        let (goal, started) =
            (if self.only_order { Goal::Order } else { Goal::Any }, Instant::now());
        self.start(ctx, move |cancel, count| {
            let keep_going = |tried| {
                count.store(tried, Relaxed);
                !cancel.is_raised() && started.elapsed() < DEFAULT_SEARCH_TIME
            };
            Ok(Tested::Search(search(&set, goal, DEFAULT_SEARCH_EDITS, keep_going)?))
        });
    }

    fn start_gallery(&mut self, ctx: &Context, set: FunctionSet) {
        self.start(ctx, move |cancel, _| {
            verdicts_under(&set, &cancel).map(|verdicts| Tested::Gallery((set, verdicts)))
        });
    }
}

fn summary((set, verdicts): &Verdicts) -> String {
    let count = |wanted| verdicts.iter().filter(|(_, verdict)| *verdict == wanted).count();
    format!(
        "{set} passes {} of {} puzzles: {} diverge, {} end on a wrong text, and {} stop at an error or at a step that it cannot express. The list marks each.",
        count(Verdict::Intended),
        verdicts.len(),
        count(Verdict::Diverged),
        count(Verdict::WrongText),
        count(Verdict::Stopped),
    )
}

impl LabWindow {
    pub(super) fn show_search(&mut self, ui: &mut Ui) {
        let (set, search) = (self.first_set(), &mut self.search);
        ui.add_space(6.0);
        caption(ui, &format!("Test the functions: {set}"));
        ui.horizontal(|ui| {
            if search.job.is_some() {
                ui.button("Stop").clicked().then(|| search.cancel());
                ui.label(format!("{} scenarios tried", search.tried.load(Relaxed)));
            } else if ui
                .button("Search")
                .on_hover_text("Tries every small scenario, and opens the smallest that fails")
                .clicked()
            {
                search.start_search(ui.ctx(), set);
            } else if ui
                .button("Run the gallery")
                .on_hover_text("Marks each puzzle with its verdict")
                .clicked()
            {
                search.start_gallery(ui.ctx(), set);
            }
        });
        ui.checkbox(&mut search.only_order, "Search for wrong order only")
            .on_hover_text("Copies that agree, on an order that contradicts what the sites saw");
        ui.add_space(2.0);
    }

    pub(super) fn poll_search(&mut self, ctx: &Context) {
        let Some(outcome) = take_result(&mut self.search.job) else {
            return self
                .search
                .job
                .iter()
                .for_each(|_| ctx.request_repaint_after(Duration::from_millis(150)));
        };
        match self.report(outcome) {
            Some(Tested::Search(result)) => {
                let status = Status::info(&result);
                if let Some(finding) = result.finding {
                    let found = Opening::of("found-by-search", finding.script);
                    self.open_under(ctx, Opening { step: usize::MAX, ..found }, result.set);
                }
                self.status = status;
            }
            Some(Tested::Gallery(verdicts)) if !self.search.cancel.is_raised() => {
                self.status = Status::info(summary(self.search.verdicts.insert(verdicts)));
            }
            Some(Tested::Gallery(_)) | None => {}
        }
    }
}
