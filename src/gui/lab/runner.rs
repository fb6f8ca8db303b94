//! Running a task on a thread of its own.

use super::task::{Ending, Task};
use crate::gui::job::Job;
use crate::lab::Cancel;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::Poll;

pub struct Runner {
    job: Job<Ending>,
    cancel: Cancel,
    tried: Arc<AtomicU64>,
}

impl Runner {
    pub fn start(ctx: &egui::Context, task: Task) -> Self {
        let (cancel, tried): (Cancel, Arc<AtomicU64>) = Default::default();
        let (flag, count) = (cancel.clone(), tried.clone());
        let job = Job::spawn(ctx, move |_| task.run(&flag, |tried| count.store(tried, Relaxed)));
        Self { job, cancel, tried }
    }

    pub fn tried(&self) -> u64 {
        self.tried.load(Relaxed)
    }

    pub fn stop(&self) {
        self.cancel.raise();
    }

    pub fn poll(&self) -> Poll<Ending> {
        self.job.poll().map(|ended| ended.unwrap_or_else(|cause| Ending::Failed(cause.to_string())))
    }
}
