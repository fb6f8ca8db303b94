//! Keeping the lab's unsaved work in a recovery file, and taking it back after a crash.

use super::LabWindow;
use super::opening::Opening;
use super::own_files::{Origin, SetChoice};
use super::script_text::ScriptText;
use super::views::Tab;
use crate::gui::background;
use crate::gui::job::{Job, take_result};
use crate::gui::widgets::Status;
use crate::store::{FileError, KeptFunctions, KeptPuzzle, LabRecovery, LabWork};
use egui::Context;
use parking_lot::Mutex;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long to wait after a write that failed.
const RETRY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Backup {
    /// Where the app keeps its own files. With `None`, nothing is written.
    home: Option<PathBuf>,
    /// Only tasks on the background thread lock it, so they reach the files in their order.
    files: Arc<Mutex<RecoveryFiles>>,
    /// What the file holds, or is being given.
    written: Option<LabWork>,
    writing: Option<Job<Result<(), FileError>>>,
    retry_at: Option<Instant>,
}

#[derive(Default)]
struct RecoveryFiles {
    own: Option<LabRecovery>,
    /// The files whose work has been taken back. They go once the lab's own file holds that work.
    recovered: Vec<LabRecovery>,
}

impl RecoveryFiles {
    fn discard(files: impl IntoIterator<Item = LabRecovery>) {
        for file in files {
            file.discard();
        }
    }

    fn discard_all(&mut self) {
        Self::discard(self.own.take());
        Self::discard(self.recovered.drain(..));
    }
}

impl LabWindow {
    /// A lab that keeps its recovery file under `home`.
    pub fn at_home(home: Option<PathBuf>) -> Self {
        Self { backup: Backup { home, ..Backup::default() }, ..Self::default() }
    }

    /// Brings the recovery file up to date, or removes it if everything is saved.
    pub fn back_up(&mut self, ctx: &Context) {
        let Some(home) = self.backup.home.clone() else { return };
        if let Some(Err(cause)) = take_result(&mut self.backup.writing) {
            let warning = format!("Unsaved work would not survive a crash: {cause}.");
            self.status = Status::error(warning);
            self.backup.written = None;
            self.backup.retry_at = Some(Instant::now() + RETRY);
        }
        if let Some(wait) =
            self.backup.retry_at.and_then(|at| at.checked_duration_since(Instant::now()))
        {
            return ctx.request_repaint_after(wait);
        }
        let work = self.unsaved_work().map(|_| self.work());
        if self.backup.writing.is_some() || work == self.backup.written {
            return;
        }
        self.backup.written = work.clone();
        let files = self.backup.files.clone();
        self.backup.writing = Some(Job::queue(ctx, move |_| {
            let files = &mut *files.lock();
            match work {
                Some(work) => {
                    LabRecovery::update(&mut files.own, &home, &work)?;
                    RecoveryFiles::discard(files.recovered.drain(..));
                }
                None => files.discard_all(),
            }
            Ok(())
        }));
    }

    /// Removes the recovery file for good, since the user has chosen to quit.
    pub fn discard_backup(&mut self) {
        self.backup.home = None;
        let files = self.backup.files.clone();
        background::run(move || files.lock().discard_all());
    }

    /// The open puzzle and the unsaved ones, with their functions and all that are unsaved.
    fn work(&self) -> LabWork {
        let open = self.as_opening();
        let puzzles: Vec<_> = [&open].into_iter().chain(&self.drafts).collect();
        let mut work = LabWork::default();
        let mut kept = Vec::new();
        for file in self.own.iter() {
            let choice = Some(SetChoice::Own(file.id));
            if file.is_unsaved() || puzzles.iter().any(|puzzle| puzzle.under == choice) {
                kept.push(choice);
                work.functions.push(KeptFunctions {
                    name: file.name.clone(),
                    source: file.source.clone(),
                    is_unsaved: file.is_unsaved(),
                });
            }
        }
        for puzzle in puzzles {
            work.puzzles.push(KeptPuzzle {
                name: puzzle.name.clone(),
                script: puzzle.text.text.clone(),
                step: puzzle.step,
                functions: kept.iter().position(|choice| *choice == puzzle.under),
                is_unsaved: puzzle.is_unsaved,
            });
        }
        work
    }

    /// Opens `work` as it was, beside whatever the lab holds now.
    pub fn recover(&mut self, ctx: &Context, file: LabRecovery, work: LabWork) {
        let mut choices = Vec::new();
        for KeptFunctions { name, source, is_unsaved } in work.functions {
            let origin = if is_unsaved { Origin::Unsaved } else { Origin::Disk };
            choices.push(self.own.add(name, source, origin));
        }
        let mut puzzles = Vec::new();
        for KeptPuzzle { name, script, step, functions, is_unsaved } in work.puzzles {
            let under = functions.and_then(|index| choices.get(index)).cloned();
            puzzles.push(Opening { name, text: ScriptText::read(script), step, under, is_unsaved });
        }
        // The first is listed too until it has opened, in case that is slow or cancelled.
        self.drafts.extend(puzzles.iter().filter(|puzzle| puzzle.is_unsaved).cloned());
        if let Some(open) = puzzles.into_iter().next() {
            if open.under.is_some() {
                self.views.tab = Tab::Functions;
            }
            self.open_puzzle(ctx, open);
        }
        self.status = Status::info("Recovered. Save what you want to keep.");
        let files = self.backup.files.clone();
        background::run(move || files.lock().recovered.push(file));
        self.backup.written = None;
    }
}
