//! Work on another thread, so that no window freezes.

use crate::store::Progress;
use crossbeam_channel::{Receiver, TryRecvError};
use std::task::Poll;

pub struct Job<T> {
    pub progress: Progress,
    result: Receiver<T>,
}

impl<T: Send + 'static> Job<T> {
    /// The window that is being drawn now is repainted when `work` ends.
    pub fn spawn(ctx: &egui::Context, work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (done, result) = crossbeam_channel::bounded(1);
        let (progress, ctx, window) = (Progress::default(), ctx.clone(), ctx.viewport_id());
        let shared = progress.clone();
        // If no thread can be had, `done` is dropped, and `poll` says that the work failed.
        _ = std::thread::Builder::new().spawn(move || {
            _ = done.send(work(&shared));
            ctx.request_repaint_of(window);
        });
        Self { progress, result }
    }

    /// Ready with a message for the user if its thread ended without a result.
    pub fn poll(&self) -> Poll<Result<T, String>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            ended => Poll::Ready(ended.map_err(|_| "the work stopped unexpectedly".into())),
        }
    }

    pub fn wait(self) -> Option<T> {
        self.result.recv().ok()
    }
}
