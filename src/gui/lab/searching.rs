//! The search for a divergence, on a thread of its own.

use super::LabWindow;
use super::views::choose_set;
use crate::gui::job::Job;
use crate::gui::widgets::{Status, caption};
use crate::lab::{Bounds, Finding, FunctionSet, Progress, search};
use egui::{Context, Ui};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

pub struct Search {
    set: FunctionSet,
    running: Option<Running>,
}

struct Running {
    progress: Arc<Progress>,
    job: Job<Result<Finding, String>>,
}

impl Default for Search {
    fn default() -> Self {
        Self { set: FunctionSet::Ressel, running: None }
    }
}

impl Search {
    pub fn cancel(&self) {
        self.running.iter().for_each(|running| running.progress.cancel());
    }

    fn start(&mut self, ctx: &Context) {
        let (set, progress) = (self.set, Arc::new(Progress::default()));
        let shared = progress.clone();
        let job = Job::spawn(ctx, move |_| search(set, Bounds::USUAL, &shared));
        self.running = Some(Running { progress, job });
        ctx.request_repaint();
    }
}

impl LabWindow {
    pub(super) fn show_search(&mut self, ui: &mut Ui) {
        ui.add_space(6.0);
        caption(ui, "Find a divergence");
        ui.horizontal(|ui| match &self.search.running {
            Some(running) => {
                if ui.button("Stop").clicked() {
                    self.search.cancel();
                }
                ui.label(format!("{} scenarios tried", running.progress.tried()));
            }
            None => {
                choose_set(ui, "Functions to search", &mut self.search.set);
                let hint = "Tries every small scenario, and opens the smallest that diverges";
                if ui.button("Search").on_hover_text(hint).clicked() {
                    self.search.start(ui.ctx());
                }
            }
        });
        ui.add_space(2.0);
    }

    pub(super) fn follow_search(&mut self, ctx: &Context) {
        let Some(running) = &self.search.running else { return };
        let Poll::Ready(outcome) = running.job.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(150));
        };
        self.search.running = None;
        if let Some(finding) =
            self.report(outcome.unwrap_or(Err("the search stopped unexpectedly".into())))
        {
            let status = Status::info(&finding);
            finding
                .script
                .into_iter()
                .for_each(|script| self.open(&format!("{}-diverges", finding.set), script));
            self.status = status;
        }
    }
}
