//! What passes between the app and the puzzle lab.

use super::App;
use super::work::{Done, Leaving, Purpose, Question, Replacement};
use crate::gui::dialogs::Chosen;
use crate::gui::job::{Job, take_result};
use crate::gui::lab::{LabWindow, Puzzle};
use crate::gui::open_session::SessionRevision;
use crate::lab::{ExportError, puzzle_of};
use crate::script::{Script, Step};
use crate::store::{Cause, Contents, FileError, FileKind, LabRecovery, LabWork, write_file};
use parking_lot::Mutex;
use std::sync::Arc;

/// The state of the session that the lab was last told of, and the writing of its script.
#[derive(Default)]
pub struct Following {
    told: Option<SessionRevision>,
    job: Option<Job<Result<Script, ExportError>>>,
}

impl Following {
    pub fn forget(&mut self) {
        *self = Self::default();
    }
}

impl App {
    /// The lab's window, which is made when it is first wanted.
    fn lab(&mut self) -> Arc<Mutex<LabWindow>> {
        let make = || Arc::new(Mutex::new(LabWindow::at_home(self.home.clone())));
        self.lab.get_or_insert_with(make).clone()
    }

    /// Opens the lab's window: on this puzzle or, if it was closed, on what the clients do.
    pub(super) fn open_lab(&mut self, puzzle: Option<Puzzle>) {
        let lab = self.lab();
        let mut lab = lab.lock();
        let follows =
            lab.is_idle() && !self.session.clients.is_empty() && self.session.is_recorded();
        self.following.forget();
        match puzzle {
            Some(puzzle) => lab.open_file(&self.intents.ctx, puzzle),
            None if follows => lab.follow(),
            None => {}
        }
        lab.raise(&self.intents.ctx);
    }

    /// Brings the lab to the front as it is.
    pub(super) fn raise_lab(&mut self) {
        self.lab().lock().raise(&self.intents.ctx);
    }

    pub(super) fn recover_lab(&mut self, file: LabRecovery, work: LabWork) {
        self.lab().lock().recover(&self.intents.ctx, file, work);
        self.raise_lab();
    }

    /// Asks about the lab's unsaved work before anything else, since saving the session would not save it.
    pub(super) fn quit(&mut self) {
        self.questions.retain(|question| !matches!(question, Question::UnsavedInLab(_)));
        match self.lab.as_ref().and_then(|lab| lab.lock().unsaved_work()) {
            Some(work) => self.question(Question::UnsavedInLab(work)),
            None => self.leave(Leaving::Quit),
        }
    }

    pub(super) fn discard_lab_backup(&self) {
        if let Some(lab) = &self.lab {
            lab.lock().discard_backup();
        }
    }

    /// Keeps the lab's recent files and its recovery file up to date, also while it is closed. While it
    /// follows the client windows, gives it a script of each new state.
    pub(super) fn inform_lab(&mut self) {
        let ctx = &self.intents.ctx;
        let Some(lab) = &self.lab else { return };
        let mut lab = lab.lock();
        lab.exchange_recents(ctx, &mut self.preferences.settings);
        lab.back_up(ctx);
        if !lab.is_open() || !lab.is_following() {
            return self.following.forget();
        }
        take_result(&mut self.following.job)
            .into_iter()
            .for_each(|script| lab.show_session(ctx, script));
        let now = Some(self.session.progress());
        if self.following.job.is_some() || std::mem::replace(&mut self.following.told, now) == now {
            return;
        } else if !self.session.is_recorded() {
            return lab
                .show_session(ctx, Err("this session has too much text for the lab to follow"));
        }
        let capture = self.session.capture();
        let write = move |_: &_| puzzle_of(&capture.session(), capture.recordings.as_ref());
        self.following.job = Some(Job::spawn(ctx, write));
    }

    pub(super) fn play_puzzle(&mut self) {
        let request = self.lab.as_ref().and_then(|lab| lab.lock().unanswered.take());
        if let Some(session) = request {
            let message = "The puzzle lab has set this session up. Carry on by hand at any time.";
            // Client windows with the same numbers stay where they are.
            let windows = self.manual_windows();
            self.replace(Replacement { windows, ..Replacement::new(session, message) });
        }
    }

    pub(super) fn export_puzzle(&mut self, chosen: Chosen) {
        let capture = self.session.capture();
        self.start_writing(Purpose::ExportPuzzle, chosen, move |attempt, progress| {
            let path = &attempt.path;
            let script = puzzle_of(&capture.session(), capture.recordings.as_ref())
                .map_err(Cause::invalid)
                .map_err(FileError::at(path))?;
            let text = script.to_string();
            let contents = Contents::new(FileKind::Puzzle, text.as_bytes());
            let stamp = write_file(path, contents, attempt.overwrite, progress)?;
            let caveat = match script.steps.first() {
                Some((_, Step::Note(note))) => note,
                _ => "Open it to play it in the puzzle lab.",
            };
            Ok((stamp, Done::Told(format!("Exported {}. {caveat}", path.display()), Vec::new())))
        });
    }
}
