//! Opening and saving the session. The slow part of each is a job.

use super::App;
use super::work::{Done, Leaving, Purpose, Question, Replacement, Writing};
use crate::gui::dialogs::{Chooser, Chosen, Wanted};
use crate::gui::is_for_writing;
use crate::gui::job::Job;
use crate::gui::lab::{is_puzzle_path, read_puzzle};
use crate::gui::launch::Target;
use crate::gui::saving::{Attempt, Outcome, Saving};
use crate::gui::widgets::{Status, counted, raise};
use crate::store::{
    self, Charset, FileError, FirstName, Note, Opened, Origin, Progress, Recovery, Remark,
    SharedStores, Stamp,
};
use egui::ViewportId;
use std::path::{Path, PathBuf};

impl App {
    pub(super) fn start(
        &mut self,
        doing: String,
        work: impl FnOnce(&Progress) -> Result<Done, FileError> + Send + 'static,
    ) {
        let work =
            |progress: &_| work(progress).unwrap_or_else(|cause| Done::Failed(cause.to_string()));
        self.job = Some((doing, Job::spawn(&self.intents.ctx, work)));
        self.intents.ctx.request_repaint();
    }

    pub(super) fn start_writing(
        &mut self,
        purpose: Purpose,
        chosen: Chosen,
        write: impl Fn(&Attempt, &Progress) -> Result<(Stamp, Done), FileError> + Send + Sync + 'static,
    ) {
        let doing = format!("Writing {}", chosen.path.display());
        let saving = Saving::start(&self.intents.ctx, chosen, &self.known_files, write);
        self.writing = Some(Writing { doing, saving, purpose });
        self.intents.ctx.request_repaint();
    }

    pub(super) fn finish_writing(&mut self, outcome: Outcome<Done>) {
        let Some(Writing { purpose, .. }) = self.writing.take() else { return };
        match outcome {
            Outcome::Written(done) => self.finish(done),
            Outcome::Failed(cause) => self.finish(Done::Failed(cause)),
            Outcome::Elsewhere => self.choose(purpose),
            Outcome::Cancelled => self.after_save = None,
        }
    }

    pub(super) fn finish(&mut self, done: Done) {
        match done {
            Done::Loaded(new, notes) => {
                let source = new.source.iter().map(|(path, _)| path);
                new.file
                    .iter()
                    .chain(source)
                    .for_each(|path| self.preferences.settings.note_recent(path));
                self.show_notes(notes);
                self.leave(Leaving::Replace(new));
            }
            Done::Saved(path, state) => {
                self.status = Status::info(format!("Saved {}.", path.display()));
                self.preferences.settings.note_recent(&path);
                // A session loaded from this very file is now older than the file.
                let stale = |next: &Leaving| matches!(next, Leaving::Replace(new) if new.file.as_ref() == Some(&path));
                let next = self.after_save.take().filter(|next| !stale(next));
                (self.file, self.saved) = (Some(path), Some(state));
                match next {
                    Some(next) if self.is_unsaved() => self.leave(next),
                    next => next.into_iter().for_each(|next| self.leave_now(next)),
                }
            }
            Done::Puzzle(puzzle) => self.open_lab(Some(*puzzle)),
            Done::Launch(target) => match self.launcher.launch(target) {
                Ok(()) => self.status = Status::info("It opens in a writing window."),
                Err(cause) => self.finish(Done::Failed(cause.to_string())),
            },
            Done::Choose(purpose) => self.choose(purpose),
            Done::Ask(question) => self.question(question),
            Done::Told(message, notes) => {
                self.status = Status::info(message);
                self.show_notes(notes);
            }
            Done::Failed(cause) => {
                self.after_save = None;
                self.status = Status::error(&cause);
                self.question(Question::Failed(cause));
            }
        }
    }

    fn show_notes(&mut self, notes: Vec<Note>) {
        if !notes.is_empty() {
            self.question(Question::Notes(notes));
        }
    }

    /// The folder in which to propose new files.
    pub(super) fn nearby_folder(&self) -> PathBuf {
        let source = self.source.as_ref().filter(|(_, origin)| *origin != Origin::Store);
        let recent = self.preferences.settings.recent.iter().find(|path| !self.is_own_file(path));
        let known = self.file.as_ref().or(source.map(|(path, _)| path)).or(recent);
        known.and_then(|path| path.parent()).unwrap_or(Path::new("")).to_owned()
    }

    fn is_own_file(&self, path: &Path) -> bool {
        self.home.as_ref().is_some_and(|home| SharedStores::under(home).holds(path))
    }

    pub(super) fn choose(&mut self, purpose: Purpose) {
        let folder = self.nearby_folder();
        let (title, wanted, suggestion) = match &purpose {
            Purpose::Open => ("Open a session, a puzzle or a text file", Wanted::Existing, folder),
            Purpose::SaveAs => {
                let suggestion = self.file.clone().unwrap_or(folder.join("session.ron"));
                ("Save the session", Wanted::New(Some("ron")), suggestion)
            }
            Purpose::ImportText => ("Import a text file", Wanted::Existing, folder),
            Purpose::OpenFolder => ("Open a folder", Wanted::Folder, folder),
            Purpose::ImportFolder => ("Import a folder", Wanted::Folder, folder),
            Purpose::ExportFolder => {
                let imported = self.source.clone().filter(|(_, origin)| *origin == Origin::Folder);
                ("Export all files to a folder", Wanted::Folder, imported.map_or(folder, |it| it.0))
            }
            Purpose::ExportPuzzle => {
                ("Export as a puzzle", Wanted::New(Some("puzzle")), folder.join("session.puzzle"))
            }
            Purpose::ExportText(source, path) => (source.title(), Wanted::New(None), path.clone()),
        };
        if self.chooser.is_none() {
            self.chooser =
                Some((purpose, Chooser::new(&self.intents.ctx, title, wanted, suggestion)));
            raise(&self.intents.ctx, ViewportId::ROOT);
        }
    }

    pub(super) fn chosen(&mut self, purpose: Purpose, chosen: Option<Chosen>) {
        let Some(chosen) = chosen else { return self.after_save = None };
        match purpose {
            Purpose::Open | Purpose::OpenFolder => {
                self.open_target(Target::Path(chosen.path, None))
            }
            Purpose::ImportText | Purpose::ImportFolder => self.open(chosen.path, None),
            Purpose::SaveAs => self.save_to(chosen),
            Purpose::ExportText(source, proposed) => self.export_text(source, proposed, chosen),
            Purpose::ExportPuzzle => self.export_puzzle(chosen),
            Purpose::ExportFolder => self.export_folder(chosen.path, false),
        }
    }

    pub(super) fn open_target(&mut self, target: Target) {
        match target {
            Target::Copy(path, charset) => self.open(path, charset),
            Target::Invite(..) => self.finish(Done::Launch(target)),
            Target::Path(path, charset) => {
                self.start(format!("Opening {}", path.display()), move |progress| {
                    match path.exists() && is_for_writing(&path) {
                        true => Ok(Done::Launch(Target::Path(path, charset))),
                        false => load(path, charset, progress),
                    }
                })
            }
        }
    }

    /// Reads `path` into this window, whatever it holds.
    pub(super) fn open(&mut self, path: PathBuf, charset: Option<Charset>) {
        let doing = format!("Opening {}", path.display());
        self.start(doing, move |progress| load(path, charset, progress));
    }

    /// The text file or the folder that the session came from.
    pub(super) fn text_source(&self) -> Option<&(PathBuf, Origin)> {
        self.source
            .as_ref()
            .filter(|(_, origin)| matches!(origin, Origin::Text(_) | Origin::Folder))
    }

    pub(super) fn recover(&mut self, recovery: Recovery) {
        let stores = self.home.as_deref().map(SharedStores::under);
        self.start("Recovering".into(), move |progress| {
            let Opened { session, windows, .. } =
                store::open_session(recovery.path(), None, progress)?;
            // A store takes each edit at once, and the recovery file only every few seconds.
            let ahead = stores.and_then(|stores| stores.find_ahead(&session.server));
            let advice = "this store holds later edits, from while the session was shared. To go on \
                          from there, with the same invites, choose it under File > Open recent";
            let notes = ahead.map(|store| Note::new(&store, Remark::Other(advice.into())));
            let new = Replacement::new(session, "Recovered. Save the session to keep it.");
            let new = Replacement { windows, unsaved: true, recovered: Some(recovery), ..new };
            Ok(Done::Loaded(Box::new(new), notes.into_iter().collect()))
        });
    }

    pub(super) fn save(&mut self) {
        match self.file.clone() {
            Some(path) => self.save_to(Chosen { path, may_replace: true }),
            None => self.choose(Purpose::SaveAs),
        }
    }

    fn save_to(&mut self, chosen: Chosen) {
        let (state, capture) = (self.session.revision(), self.session.capture());
        self.start_writing(Purpose::SaveAs, chosen, move |attempt, progress| {
            let stamp = capture.file().save(&attempt.path, attempt.overwrite, progress)?;
            Ok((stamp, Done::Saved(attempt.path.clone(), state)))
        });
    }
}

fn load(path: PathBuf, charset: Option<Charset>, progress: &Progress) -> Result<Done, FileError> {
    if is_puzzle_path(&path) && !path.is_dir() {
        return read_puzzle(&path, charset, progress).map(Box::new).map(Done::Puzzle);
    }
    let Opened { session, windows, origin, stamps, mut notes } =
        store::open(&path, charset, FirstName::Own, progress)?;
    let name = path.display();
    let message = match &origin {
        Origin::SessionFile | Origin::Store => format!("Opened {name}."),
        Origin::Folder => {
            let files = session.server.workspace().tree.files().count();
            format!("Imported {} from {name}.", counted(files as u64, "file"))
        }
        Origin::Text(format) => match notes.pop_if(|note| note.is_guess()) {
            Some(guess) => {
                format!("Opened {guess}. If that is wrong, use File > Reopen with encoding.")
            }
            None => format!(
                "Opened {name}: {}. Edit it in a new client; Ctrl+E exports it.",
                store::describe_format(format)
            ),
        },
    };
    let file = (origin == Origin::SessionFile).then(|| path.clone());
    let source = Some((path, origin));
    let new = Replacement { windows, file, source, stamps, ..Replacement::new(session, message) };
    Ok(Done::Loaded(Box::new(new), notes))
}
