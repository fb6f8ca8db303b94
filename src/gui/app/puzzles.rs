//! What passes between the app and the puzzle lab.

use super::App;
use super::disk::Done;
use crate::gui::lab::LabRequest;
use crate::lab::puzzle_of;
use crate::script::{Script, Step};
use crate::store::{self, Cause, FileError};
use std::path::PathBuf;

impl App {
    /// Opens the lab's window, on this puzzle if there is one.
    pub(super) fn open_lab(&mut self, puzzle: Option<(String, Script)>) {
        let mut lab = self.lab.get_or_insert_default().lock();
        puzzle.into_iter().for_each(|(name, script)| lab.open(&name, script));
        lab.raise(&self.remote.ctx);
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

    pub(super) fn export_puzzle(&mut self, path: PathBuf) {
        let camera = self.live.camera();
        self.start(format!("Exporting to {}", path.display()), move |progress| {
            let script =
                puzzle_of(&camera.session()).map_err(Cause::Other).map_err(FileError::at(&path))?;
            store::write_atomically(&path, script.to_string().as_bytes(), progress)?;
            let caveat = match script.steps.first() {
                Some((_, Step::Note(note))) => note,
                _ => "Open it to play it in the puzzle lab.",
            };
            Ok(Done::Told(format!("Exported {}. {caveat}", path.display())))
        });
    }
}
