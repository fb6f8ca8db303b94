//! The search for a divergence, on a thread of its own.

use super::LabWindow;
use super::views::choose_set;
use crate::gui::job::Job;
use crate::gui::widgets::{Status, caption};
use crate::lab::{DEFAULT_SEARCH_EDITS, DEFAULT_SEARCH_TIME, FunctionSet, SearchResult, search};
use crate::script::WorldError;
use egui::{Context, Ui};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::task::Poll;
use std::time::{Duration, Instant};

pub struct Search {
    set: FunctionSet,
    running: Option<Running>,
}

struct Running {
    shared: Arc<SearchState>,
    job: Job<Result<SearchResult, WorldError>>,
}

/// What the window and the searching thread tell each other.
#[derive(Default)]
struct SearchState {
    tried: AtomicU64,
    cancelled: AtomicBool,
}

impl Default for Search {
    fn default() -> Self {
        Self { set: FunctionSet::Ressel, running: None }
    }
}

impl Search {
    pub fn cancel(&self) {
        self.running.iter().for_each(|running| running.shared.cancelled.store(true, Relaxed));
    }

    fn start(&mut self, ctx: &Context) {
        let (set, shared, started) = (self.set, Arc::new(SearchState::default()), Instant::now());
        let state = shared.clone();
        let keep_going = move |tried| {
            state.tried.store(tried, Relaxed);
            !state.cancelled.load(Relaxed) && started.elapsed() < DEFAULT_SEARCH_TIME
        };
        let job = Job::spawn(ctx, move |_| search(set, DEFAULT_SEARCH_EDITS, keep_going));
        self.running = Some(Running { shared, job });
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
                ui.label(format!("{} scenarios tried", running.shared.tried.load(Relaxed)));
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

    pub(super) fn poll_search(&mut self, ctx: &Context) {
        let Some(running) = &self.search.running else { return };
        let Poll::Ready(outcome) = running.job.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(150));
        };
        self.search.running = None;
        if let Some(result) = self.report(outcome).and_then(|searched| self.report(searched)) {
            let status = Status::info(&result);
            if let Some(script) = result.script {
                self.open(&format!("{}-diverges", result.set), script);
            }
            self.status = status;
        }
    }
}
