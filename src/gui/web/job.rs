//! A page has one thread, so a job is done at once. The long ones go to `runner`.

use std::cell::Cell;
use std::convert::Infallible;
use std::task::Poll;

pub struct Job<T>(Cell<Option<T>>);

impl<T> Job<T> {
    pub fn spawn(_: &egui::Context, work: impl FnOnce(&()) -> T) -> Self {
        Self(Cell::new(Some(work(&()))))
    }

    pub fn wait(&self, _: std::time::Duration) {}

    pub fn poll(&self) -> Poll<Result<T, Infallible>> {
        self.0.take().map_or(Poll::Pending, |result| Poll::Ready(Ok(result)))
    }
}
