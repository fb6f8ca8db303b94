//! Writing one file from any window: the job, and the questions that may stand in its way.

use super::dialogs::Chosen;
use super::job::{Job, JobFailed};
use super::widgets::{ask, raise};
use crate::store::{Cause, FileError, Overwrite, Progress, Stamp, resolve};
use egui::{Context, ViewportId};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;

/// What each file held when it was last read or written, by its resolved path.
#[derive(Clone, Default)]
pub struct KnownFiles(Arc<Mutex<HashMap<PathBuf, Stamp>>>);

impl KnownFiles {
    pub fn extend(&self, stamps: impl IntoIterator<Item = (PathBuf, Stamp)>) {
        self.0.lock().extend(stamps);
    }

    pub fn get(&self, resolved: &Path) -> Option<Stamp> {
        self.0.lock().get(resolved).copied()
    }
}

/// Where to write, and what the user has allowed so far.
#[derive(Clone)]
pub struct Attempt {
    pub path: PathBuf,
    pub overwrite: Overwrite,
    /// A text is to be UTF-8, whatever encoding it came with.
    pub utf8: bool,
}

pub enum Outcome<T> {
    Written(T),
    Cancelled,
    /// The user wants to choose another path.
    Elsewhere,
    Failed(String),
}

type Write<T> = dyn Fn(&Attempt, &Progress) -> Result<(Stamp, T), FileError> + Send + Sync;

enum Obstacle {
    Exists(Stamp),
    Changed(Stamp),
    Encoding(String),
}

enum Stage<T> {
    Writing(Job<Stage<T>>),
    Asking(Attempt, Obstacle),
    Over(Outcome<T>),
}

pub struct Saving<T> {
    write: Arc<Write<T>>,
    known: KnownFiles,
    /// The window that shows its questions.
    window: ViewportId,
    stage: Stage<T>,
}

impl<T: Send + 'static> Saving<T> {
    /// `write` is called again after each question that the user answers with yes.
    pub fn start(
        ctx: &Context,
        Chosen { path, may_replace }: Chosen,
        known: &KnownFiles,
        write: impl Fn(&Attempt, &Progress) -> Result<(Stamp, T), FileError> + Send + Sync + 'static,
    ) -> Self {
        let (write, stage) = (Arc::new(write), Stage::Over(Outcome::Cancelled));
        let mut saving = Self { write, known: known.clone(), window: ctx.viewport_id(), stage };
        let overwrite = if may_replace { Overwrite::SameKind } else { Overwrite::Nothing };
        saving.attempt(ctx, Attempt { path, overwrite, utf8: false });
        saving
    }

    fn attempt(&mut self, ctx: &Context, mut attempt: Attempt) {
        let (write, known) = (self.write.clone(), self.known.clone());
        self.stage = Stage::Writing(Job::spawn(ctx, move |progress| {
            let resolved = resolve(&attempt.path).unwrap_or_default();
            let as_read = known.get(&resolved);
            if let (Overwrite::SameKind, Some(stamp)) = (attempt.overwrite, as_read) {
                attempt.overwrite = Overwrite::Only(stamp);
            }
            let error = match write(&attempt, progress) {
                Ok((stamp, result)) => {
                    known.extend([(resolved, stamp)]);
                    return Stage::Over(Outcome::Written(result));
                }
                Err(error) => error,
            };
            let obstacle = match error.cause {
                Cause::Exists(found) if as_read.is_none_or(|it| it == found) => {
                    Obstacle::Exists(found)
                }
                Cause::Exists(found) | Cause::Changed(found) => Obstacle::Changed(found),
                _ if error.cause.is_about_encoding() => Obstacle::Encoding(error.to_string()),
                Cause::OtherKind { .. } | Cause::StoreInTheWay => {
                    return Stage::Over(Outcome::Failed(format!("{error}. Choose another name.")));
                }
                _ => return Stage::Over(Outcome::Failed(error.to_string())),
            };
            Stage::Asking(attempt, obstacle)
        }));
    }

    /// The progress of the write. `None` while no write is running.
    pub fn progress(&self) -> Option<&Progress> {
        match &self.stage {
            Stage::Writing(job) => Some(&job.progress),
            _ => None,
        }
    }

    pub fn is_asking(&self) -> bool {
        matches!(self.stage, Stage::Asking(..))
    }

    /// The outcome, once there is one. Drop the `Saving` then.
    pub fn poll(&mut self, ctx: &Context) -> Poll<Outcome<T>> {
        if let Stage::Writing(job) = &self.stage {
            let failed = |cause: JobFailed| Stage::Over(Outcome::Failed(cause.to_string()));
            self.stage = std::task::ready!(job.poll()).unwrap_or_else(failed);
            if self.is_asking() {
                raise(ctx, self.window);
            }
        }
        match &mut self.stage {
            Stage::Over(outcome) => Poll::Ready(std::mem::replace(outcome, Outcome::Cancelled)),
            _ => Poll::Pending,
        }
    }

    /// Shows its question, if it has one.
    pub fn show(&mut self, ctx: &Context) {
        let Stage::Asking(attempt, obstacle) = &self.stage else { return };
        let Some(answer) = obstacle.show(ctx, &attempt.path) else { return };
        let attempt = attempt.clone();
        match (obstacle, answer) {
            (&Obstacle::Exists(found), 0) | (&Obstacle::Changed(found), 1) => {
                self.attempt(ctx, Attempt { overwrite: Overwrite::Only(found), ..attempt });
            }
            (Obstacle::Encoding(_), 0) => self.attempt(ctx, Attempt { utf8: true, ..attempt }),
            (Obstacle::Changed(_), 0) => self.stage = Stage::Over(Outcome::Elsewhere),
            _ => self.stage = Stage::Over(Outcome::Cancelled),
        }
        ctx.request_repaint();
    }
}

impl Obstacle {
    fn show(&self, ctx: &Context, path: &Path) -> Option<usize> {
        let path = path.display();
        let (title, answers, text): (_, &[_], _) = match self {
            Self::Exists(_) => {
                ("Replace this file?", &["Replace", "Cancel"], format!("{path} already exists."))
            }
            Self::Changed(_) => (
                "This file has changed on disk",
                &["Choose another name…", "Replace it", "Cancel"],
                format!(
                    "Something else has written {path} since Cairn read it. Replacing it loses those changes."
                ),
            ),
            Self::Encoding(cause) => {
                ("A character does not fit", &["Export as UTF-8", "Cancel"], cause.clone())
            }
        };
        ask(ctx, title, answers, |ui| _ = ui.label(text))
    }
}
