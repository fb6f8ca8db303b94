//! Work on another thread whose result a window needs.

use super::background;
use crate::store::Progress;
use crossbeam_channel::{Receiver, TryRecvError};
use std::error::Error;
use std::task::Poll;

pub struct Job<T> {
    pub progress: Progress,
    result: Receiver<T>,
}

/// A job's thread could not be started, or ended without a result.
#[derive(Debug, thiserror::Error)]
#[error("the work stopped unexpectedly")]
pub struct JobFailed;

impl<T: Send + 'static> Job<T> {
    /// Runs `work` on a thread of its own. The window that is being drawn now is repainted when `work`
    /// ends.
    pub fn spawn(ctx: &egui::Context, work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (job, task) = Self::new(ctx, work);
        _ = std::thread::Builder::new().spawn(task);
        job
    }

    /// Like [`Self::spawn`], but in its turn on the background thread.
    pub fn queue(ctx: &egui::Context, work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (job, task) = Self::new(ctx, work);
        background::run(task);
        job
    }

    fn new<W: FnOnce(&Progress) -> T + Send + 'static>(
        ctx: &egui::Context,
        work: W,
    ) -> (Self, impl FnOnce() + Send + use<T, W>) {
        let (done, result) = crossbeam_channel::bounded(1);
        let (progress, ctx, window) = (Progress::default(), ctx.clone(), ctx.viewport_id());
        let job = Self { progress: progress.clone(), result };
        (job, move || {
            _ = done.send(work(&progress));
            ctx.request_repaint_of(window);
        })
    }

    /// Waits until it has ended, but no longer than `most`.
    pub fn wait(&self, most: std::time::Duration) {
        let mut select = crossbeam_channel::Select::new();
        select.recv(&self.result);
        _ = select.ready_timeout(most);
    }

    pub fn poll(&self) -> Poll<Result<T, JobFailed>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            ended => Poll::Ready(ended.map_err(|_| JobFailed)),
        }
    }
}

/// The result of the job in `slot`, once it has ended. The slot is then empty.
pub fn take_result<T: Send + 'static, E: Error + Send + Sync + 'static>(
    slot: &mut Option<Job<Result<T, E>>>,
) -> Option<Result<T, Box<dyn Error + Send + Sync>>> {
    let Poll::Ready(ended) = slot.as_ref()?.poll() else { return None };
    *slot = None;
    Some(ended.map_err(Box::from).and_then(|result| Ok(result?)))
}
