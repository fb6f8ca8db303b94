//! Opening and saving puzzles and functions, and exporting a diagram.

use super::LabWindow;
use super::change::Opening;
use super::documents::Purpose;
use super::script::ScriptText;
use crate::gui::dialogs::{Chooser, Chosen, Wanted};
use crate::gui::job::{Job, take_result};
use crate::gui::saving::{KnownFiles, Outcome, Saving};
use crate::gui::widgets::Status;
use crate::lab::FunctionSet;
use crate::script::Script;
use crate::store::{
    self, Cause, Charset, Contents, EncodingChoice, FileError, FileKind, Note, Progress, Stamp,
};
use egui::Context;
use std::path::{Path, PathBuf};
use std::task::Poll;

/// A puzzle as it was read from a file.
pub struct Puzzle {
    name: String,
    script: Script,
    text: String,
    /// The name and the text of the file of functions that it names.
    functions: Option<(String, String)>,
    stamp: Option<(PathBuf, Stamp)>,
    note: Option<Note>,
}

#[derive(Default)]
pub struct Files {
    /// The folder of the last file opened or saved, where the next dialog starts.
    folder: PathBuf,
    known: KnownFiles,
    chooser: Option<(Purpose, Chooser)>,
    reading: Option<Job<Result<Puzzle, FileError>>>,
    reading_functions: Option<Job<Result<(String, String), FileError>>>,
    saving: Option<(Purpose, Saving<Written>)>,
}

/// A file that has been written, and what it holds.
struct Written {
    path: PathBuf,
    text: String,
    /// The name that the lab had for the functions on show.
    functions: String,
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

impl Files {
    pub fn is_asking(&self) -> bool {
        self.chooser.is_some() || self.saving.as_ref().is_some_and(|(_, it)| it.is_asking())
    }
}

pub fn read_puzzle(
    path: &Path,
    charset: Option<Charset>,
    progress: &Progress,
) -> Result<Puzzle, FileError> {
    let (read, stamp) = store::read_text(path, EncodingChoice::exactly(charset), progress)?;
    let script = Script::parse(&read.text).map_err(Cause::invalid).map_err(FileError::at(path))?;
    let named = script.functions.clone().filter(|name| FunctionSet::is_file_name(name));
    let load = |name: String| {
        store::read_functions(&store::functions_path(&name, path), progress)
            .map(|source| (name, source))
    };
    Ok(Puzzle {
        name: name_of(path),
        functions: named.map(load).transpose()?,
        script,
        text: read.text,
        stamp: store::resolve(path).ok().map(|path| (path, stamp)),
        note: read.remark.map(|remark| Note::new(path, remark)),
    })
}

impl LabWindow {
    pub(super) fn choose(&mut self, ctx: &Context, purpose: Purpose) {
        let (title, wanted) = match purpose {
            Purpose::Open => ("Open a puzzle", Wanted::Existing),
            Purpose::Save => ("Save the puzzle", Wanted::New(Some("puzzle"))),
            Purpose::Svg => ("Export the diagram", Wanted::New(Some("svg"))),
            Purpose::OpenFunctions => ("Open functions", Wanted::Existing),
            Purpose::SaveFunctions => ("Save the functions", Wanted::New(Some("rhai"))),
        };
        let suggestion = self.files.folder.join(self.file_name(purpose));
        if self.files.chooser.is_none()
            && self.files.reading.is_none()
            && self.files.saving.is_none()
        {
            self.files.chooser = Some((purpose, Chooser::new(ctx, title, wanted, suggestion)));
            self.next_step_at = None;
            ctx.request_repaint();
        }
    }

    pub fn open_file(&mut self, ctx: &Context, puzzle: Puzzle) {
        let Puzzle { name, script, text, functions, stamp, note } = puzzle;
        let opening = Opening { name, text: ScriptText::written(&script, text), step: 0 };
        self.open_document(ctx, opening, functions);
        self.files.known.extend(stamp);
        if let Some(note) = note.filter(|_| !self.status.is_error) {
            self.status = Status::info(format!("{note}. If that is wrong, save it as UTF-8."));
        }
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        if let Some((purpose, Poll::Ready(chosen))) =
            self.files.chooser.as_mut().map(|(purpose, chooser)| (*purpose, chooser.show(ctx)))
        {
            self.files.chooser = None;
            chosen.into_iter().for_each(|chosen| self.start(ctx, purpose, chosen));
            ctx.request_repaint();
        }
        match take_result(&mut self.files.reading) {
            Some(Ok(puzzle)) => self.open_file(ctx, puzzle),
            Some(Err(cause)) => self.status = Status::error(cause),
            None => {}
        }
        if let Some((name, source)) =
            take_result(&mut self.files.reading_functions).and_then(|read| self.report(read))
        {
            let set = self.own.add(name, source);
            self.show_own(ctx, set);
        }
        let Some((purpose, saving)) = &mut self.files.saving else { return };
        let (purpose, Poll::Ready(outcome)) = (*purpose, saving.poll(ctx)) else {
            return saving.show(ctx);
        };
        self.files.saving = None;
        match outcome {
            Outcome::Written(Written { path, text, functions }) => {
                self.status = Status::info(format!("Wrote {}.", path.display()));
                if purpose == Purpose::Save {
                    self.puzzle_saved(ctx, name_of(&path), text);
                } else if purpose == Purpose::SaveFunctions {
                    self.functions_saved(ctx, functions, name_of(&path), text);
                }
            }
            Outcome::Failed(cause) => self.status = Status::error(cause),
            Outcome::Elsewhere => self.choose(ctx, purpose),
            Outcome::Cancelled => {}
        }
    }

    fn start(&mut self, ctx: &Context, purpose: Purpose, chosen: Chosen) {
        self.files.folder = chosen.path.parent().unwrap_or(Path::new("")).into();
        let kind = match purpose {
            Purpose::Open => {
                let read = move |progress: &_| read_puzzle(&chosen.path, None, progress);
                return self.files.reading = Some(Job::spawn(ctx, read));
            }
            Purpose::OpenFunctions => {
                let read = move |progress: &_| {
                    Ok((name_of(&chosen.path), store::read_functions(&chosen.path, progress)?))
                };
                return self.files.reading_functions = Some(Job::spawn(ctx, read));
            }
            Purpose::Save => FileKind::Puzzle,
            Purpose::SaveFunctions => FileKind::Text,
            Purpose::Svg => FileKind::Drawing,
        };
        let (text, functions) = (self.file_text(ctx, purpose), self.first_set().to_string());
        let saving = Saving::start(ctx, chosen, &self.files.known, move |attempt, progress| {
            let contents = Contents::new(kind, text.as_bytes());
            let stamp = store::write_file(&attempt.path, contents, attempt.overwrite, progress)?;
            Ok((
                stamp,
                Written {
                    path: attempt.path.clone(),
                    text: text.clone(),
                    functions: functions.clone(),
                },
            ))
        });
        self.files.saving = Some((purpose, saving));
    }
}
