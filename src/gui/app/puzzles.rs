//! What passes between the app and the puzzle lab.

use super::App;
use super::work::{Done, Purpose, Replacement};
use crate::gui::dialogs::Chosen;
use crate::gui::lab::{LabRequest, Puzzle};
use crate::lab::puzzle_of;
use crate::script::Step;
use crate::store::{Cause, Contents, FileError, FileKind, write_file};
use crate::sync::{Server, Session};

impl App {
    /// Opens the lab's window, on this puzzle if there is one.
    pub(super) fn open_lab(&mut self, puzzle: Option<Puzzle>) {
        let mut lab = self.lab.get_or_insert_default().lock();
        puzzle.into_iter().for_each(|puzzle| lab.open_file(puzzle));
        lab.raise(&self.intents.ctx);
    }

    pub(super) fn play_puzzle(&mut self) {
        let request = self.lab.as_ref().and_then(|lab| lab.lock().unanswered.take());
        if let Some(LabRequest::Play(session)) = request {
            self.play(
                session,
                "The puzzle lab has set this session up. Carry on by hand at any time.",
            );
        }
    }

    pub(super) fn play_false_tie(&mut self) {
        let Ok(mut session) = Server::new("abc").map(Session::new) else { return };
        let hints = &["delete(2,1)", "insert(x,3)", "insert(y,2)"];
        hints.iter().for_each(|_| _ = session.join());
        let message = "Each client says what to enter. In any order, the master text becomes ayxc, because \
                       the deleted b keeps y and x apart.";
        self.replace(Replacement { hints, ..Replacement::new(session, message) });
    }

    pub(super) fn export_puzzle(&mut self, chosen: Chosen) {
        let capture = self.session.capture();
        self.start_writing(Purpose::ExportPuzzle, chosen, move |attempt, progress| {
            let path = &attempt.path;
            let script = puzzle_of(&capture.session())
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
