//! Opening, saving, importing, exporting and compacting. The slow part of each is a job.

use super::questions::Question;
use super::{App, Leaving, Replacement};
use crate::files::{Name, Snapshot, TextFormat, Workspace};
use crate::gui::dialogs::{Chooser, Wanted};
use crate::gui::job::Job;
use crate::gui::lab::{is_puzzle_path, read_puzzle};
use crate::gui::live::Fingerprint;
use crate::gui::widgets::{Status, counted};
use crate::script::Script;
use crate::store::{self, Cause, Export, FileError, Progress, Recovery, SessionFile};
use crate::sync::{self, Compaction, Server, Session};
use std::path::{Path, PathBuf};

/// What a path is being chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    SaveAs,
    ImportFolder,
    ExportText,
    ExportFolder,
    ExportPuzzle,
}

/// What a job comes back with.
pub enum Done {
    /// With the files that an import left out.
    Loaded(Box<Replacement>, Vec<FileError>),
    Puzzle(String, Script),
    Saved(PathBuf, Fingerprint),
    Ask(Question),
    Told(String),
    Failed(String),
}

/// A compaction that has been worked out, for the state with this fingerprint.
pub struct Compacted {
    pub given_up: Compaction,
    new: Replacement,
    of: Fingerprint,
}

impl App {
    pub(super) fn start(
        &mut self,
        doing: String,
        work: impl FnOnce(&Progress) -> Result<Done, FileError> + Send + 'static,
    ) {
        let work =
            |progress: &_| work(progress).unwrap_or_else(|cause| Done::Failed(cause.to_string()));
        self.job = Some((doing, Job::spawn(&self.remote.ctx, work)));
        self.remote.ctx.request_repaint();
    }

    pub(super) fn finish(&mut self, done: Done) {
        match done {
            Done::Loaded(new, skipped) => {
                new.file.iter().chain(&new.source).for_each(|path| self.settings.note_recent(path));
                if !skipped.is_empty() {
                    self.question(Question::Skipped(
                        skipped.iter().map(FileError::to_string).collect(),
                    ));
                }
                self.leave(Leaving::Replace(new));
            }
            Done::Saved(path, state) => {
                self.status = Status::info(format!("Saved {}.", path.display()));
                self.settings.note_recent(&path);
                // A session loaded from this very file is now older than the file.
                let stale = |next: &Leaving| matches!(next, Leaving::Replace(new) if new.file.as_ref() == Some(&path));
                let next = self.after_save.take().filter(|next| !stale(next));
                (self.file, self.saved) = (Some(path), Some(state));
                next.into_iter().for_each(|next| self.leave(next));
            }
            Done::Puzzle(name, script) => self.open_lab(Some((name, script))),
            Done::Ask(question) => self.question(question),
            Done::Told(message) => self.status = Status::info(message),
            Done::Failed(cause) => {
                self.after_save = None;
                self.status = Status::error(&cause);
                self.question(Question::Failed(cause));
            }
        }
    }

    pub(super) fn choose(&mut self, purpose: Purpose) {
        let known = self.file.as_ref().or(self.source.as_ref()).or(self.settings.recent.first());
        let folder = known.and_then(|path| path.parent()).unwrap_or(Path::new("")).to_owned();
        let (title, wanted, suggestion) = match purpose {
            Purpose::Open => ("Open a session, a puzzle or a text file", Wanted::Existing, folder),
            Purpose::SaveAs => {
                let suggestion = self.file.clone().unwrap_or(folder.join("session.ron"));
                ("Save the session", Wanted::New(Some("ron")), suggestion)
            }
            Purpose::ImportFolder => ("Import a folder", Wanted::Folder, folder),
            Purpose::ExportFolder => ("Export all files to a folder", Wanted::Folder, folder),
            Purpose::ExportPuzzle => {
                ("Export as a puzzle", Wanted::New(Some("puzzle")), folder.join("session.puzzle"))
            }
            Purpose::ExportText => {
                let server = self.live.hub.server();
                let (workspace, file) = self.server_window.shown(&server);
                let name = workspace.tree.node(file).map_or("", |node| node.name.as_str());
                ("Export the master text", Wanted::New(None), folder.join(name))
            }
        };
        if self.chooser.is_none() {
            self.chooser =
                Some((purpose, Chooser::new(&self.remote.ctx, title, wanted, suggestion)));
            self.remote
                .ctx
                .send_viewport_cmd_to(egui::ViewportId::ROOT, egui::ViewportCommand::Focus);
        }
    }

    pub(super) fn chosen(&mut self, purpose: Purpose, path: Option<PathBuf>) {
        let Some(path) = path else { return self.after_save = None };
        match purpose {
            Purpose::Open | Purpose::ImportFolder => self.open(path),
            Purpose::SaveAs => self.save_to(path),
            Purpose::ExportText => self.export(path, false, false),
            Purpose::ExportPuzzle => self.export_puzzle(path),
            Purpose::ExportFolder => self.export(path, true, false),
        }
    }

    pub(super) fn open(&mut self, path: PathBuf) {
        self.start(format!("Opening {}", path.display()), move |progress| load(path, progress));
    }

    pub(super) fn recover(&mut self, recovery: Recovery) {
        self.start("Recovering".into(), move |progress| {
            let (session, windows) = store::load_session(recovery.path(), progress)?;
            let new = Replacement::new(session, "Recovered. Save the session to keep it.");
            let new = Replacement { windows, unsaved: true, recovered: Some(recovery), ..new };
            Ok(Done::Loaded(Box::new(new), Vec::new()))
        });
    }

    pub(super) fn save(&mut self) {
        match self.file.clone() {
            Some(path) => self.save_to(path),
            None => self.choose(Purpose::SaveAs),
        }
    }

    fn save_to(&mut self, path: PathBuf) {
        let (state, camera) = (self.live.fingerprint(), self.live.camera());
        self.start(format!("Saving {}", path.display()), move |progress| {
            camera.file().save(&path, progress).map(|_| Done::Saved(path, state))
        });
    }

    /// Exports what the server window shows: one file or, with `all`, the whole tree.
    pub(super) fn export(&mut self, path: PathBuf, all: bool, as_utf8: bool) {
        let pending: u32 =
            self.live.seats.values().map(|seat| seat.handle.desk().client.pending()).sum();
        let left_out = match pending {
            0 => String::new(),
            _ => format!(
                " It lacks {}: commit first to include them.",
                counted(pending, "pending edit")
            ),
        };
        let (workspace, file) = {
            let server = self.live.hub.server();
            let (workspace, file) = self.server_window.shown(&server);
            (workspace.clone(), file)
        };
        self.start(format!("Exporting to {}", path.display()), move |progress| {
            let format =
                if as_utf8 { workspace.format(file).as_utf8() } else { workspace.format(file) };
            let done = match all {
                true => export_folder(&workspace, &path, as_utf8, progress),
                false => export_text(&workspace.text(file), &format, &path, progress),
            };
            match done {
                Err(error @ FileError { cause: Cause::Unencodable { .. }, .. }) => {
                    Ok(Done::Ask(Question::Unencodable { cause: error.to_string(), path, all }))
                }
                Ok(Done::Told(message)) => Ok(Done::Told(message + &left_out)),
                done => done,
            }
        });
    }

    pub(super) fn write_folder(&mut self, export: Export) {
        self.start("Exporting".into(), move |progress| write_folder(&export, progress));
    }

    pub(super) fn plan_compaction(&mut self) {
        let (of, camera) = (self.live.fingerprint(), self.live.camera());
        let (file, source) = (self.file.clone(), self.source.clone());
        self.start("Working out the compaction".into(), move |_| {
            let blame = FileError::at(Path::new("compaction"));
            let session = camera.session();
            let (saved, given_up) = sync::compact(&session, session.server.version()).map_err(&blame)?;
            let size = |saved| SessionFile::new(saved, camera.windows.clone()).to_ron().len();
            let (before, after) = (size(session.save()), size(saved.clone()));
            let message = format!(
                "Compacted: {} bytes saved, from {before} to {after}. Save, to drop them from the file too.",
                before.saturating_sub(after)
            );
            let new = Replacement::new(Session::restore(saved).map_err(&blame)?, message);
            let new = Replacement { windows: camera.windows, file, source, unsaved: true, ..new };
            Ok(Done::Ask(Question::Compact(Box::new(Compacted { given_up, new, of }))))
        });
    }

    pub(super) fn compact(&mut self, compacted: Compacted) {
        if compacted.of == self.live.fingerprint() {
            self.install(Replacement { windows: self.live.windows(), ..compacted.new });
        } else {
            self.status =
                Status::info("The session changed meanwhile, so this is worked out anew.");
            self.plan_compaction();
        }
    }
}

fn load(path: PathBuf, progress: &Progress) -> Result<Done, FileError> {
    let name = path.display();
    let fresh = |start: Snapshot, message| {
        let server = Server::starting_from(start).map_err(|cause| Cause::Other(cause.to_string()));
        let new = Replacement::new(Session::new(server.map_err(FileError::at(&path))?), message);
        Ok(Replacement { source: Some(path.clone()), ..new })
    };
    let (new, skipped) = if path.is_dir() {
        let import = store::import_folder(&path, progress)?;
        let message = format!("Imported {} from {name}.", counted(import.files as u64, "file"));
        (fresh(import.snapshot, message)?, import.skipped)
    } else if is_puzzle_path(&path) {
        return read_puzzle(&path, progress).map(|(name, script)| Done::Puzzle(name, script));
    } else if store::is_session_path(&path) {
        let (session, windows) = store::load_session(&path, progress)?;
        let new = Replacement::new(session, format!("Opened {name}."));
        // Saving must not write a session file over a store.
        let file = Some(path.clone()).filter(|path| !store::is_store_path(path));
        (Replacement { windows, file, source: Some(path.clone()), ..new }, Vec::new())
    } else {
        let own_name = path.file_name().and_then(|name| Name::new(name.to_str()?).ok());
        let (start, format) =
            store::import_text(&path, own_name.unwrap_or_else(Name::of_first_file), progress)?;
        (
            fresh(
                start,
                format!(
                    "Opened {name}: {}. Ctrl+E exports the text again.",
                    store::describe_format(&format)
                ),
            )?,
            Vec::new(),
        )
    };
    Ok(Done::Loaded(Box::new(new), skipped))
}

fn export_text(
    text: &str,
    format: &TextFormat,
    path: &Path,
    progress: &Progress,
) -> Result<Done, FileError> {
    store::write_text(path, text, format, progress)?;
    Ok(Done::Told(format!("Exported {}: {}.", path.display(), store::describe_format(format))))
}

fn export_folder(
    workspace: &Workspace,
    folder: &Path,
    as_utf8: bool,
    progress: &Progress,
) -> Result<Done, FileError> {
    match Export::plan(workspace, folder, as_utf8)? {
        export if export.replaces.is_empty() => write_folder(&export, progress),
        export => Ok(Done::Ask(Question::Replace(export))),
    }
}

fn write_folder(export: &Export, progress: &Progress) -> Result<Done, FileError> {
    Ok(Done::Told(format!("Exported {}.", counted(export.write(progress)? as u64, "file"))))
}
