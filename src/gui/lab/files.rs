//! Opening and saving puzzles and functions, and exporting a diagram.

use super::LabWindow;
use super::documents::Purpose;
use super::opening::Opening;
use super::own_files::{Origin, SetChoice};
use super::script_text::ScriptText;
use crate::gui::dialogs::{Chooser, Chosen, Wanted};
use crate::gui::job::{Job, take_result};
use crate::gui::saving::{KnownFiles, Outcome, Saving};
use crate::gui::widgets::{Status, draw_root};
use crate::lab::FunctionSet;
use crate::script::Script;
use crate::store::{
    self, Cause, Charset, Contents, EncodingChoice, FileError, FileKind, Note, Progress, Stamp,
};
use egui::Context;
use std::path::{Path, PathBuf};
use std::task::Poll;

const MOST_RECENT: usize = 5;

/// A puzzle as it was read from a file.
pub struct Puzzle {
    path: PathBuf,
    text: String,
    /// The name and the text of the file of functions that it names, if that exists.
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
    reading_functions: Option<Job<Result<(PathBuf, String), FileError>>>,
    saving: Option<(Purpose, Saving<Written>)>,
    /// A puzzle that has just been saved, and whose functions are being saved next.
    awaits_functions: Option<PathBuf>,
    /// The puzzles and functions among the app's recent files, newest first.
    recent: Vec<PathBuf>,
    /// The files that have been opened or saved since the app last asked.
    used: Vec<PathBuf>,
}

/// A file that has been written, and what it holds.
struct Written {
    path: PathBuf,
    text: String,
    /// The first set on show at the time.
    functions: SetChoice,
    /// Whether it is a puzzle that would not find those functions as the editor has them.
    lacks_functions: bool,
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

pub fn is_functions_path(path: &Path) -> bool {
    FunctionSet::is_file_name(&name_of(path))
}

/// The name by which the script at `puzzle` finds the file at `functions`.
fn name_from(puzzle: &Path, functions: &Path) -> String {
    let [puzzle, functions] =
        [puzzle, functions].map(|path| std::path::absolute(path).unwrap_or(path.into()));
    let folder = puzzle.parent().unwrap_or(Path::new(""));
    functions.strip_prefix(folder).unwrap_or(&functions).to_string_lossy().into()
}

/// Whether the script at `puzzle` finds a file called `name` that holds `source`.
fn finds(puzzle: &Path, name: &str, source: &str, progress: &Progress) -> bool {
    let found = store::read_functions(&store::functions_path(name, puzzle), progress);
    found.is_ok_and(|found| found == source)
}

impl Files {
    pub fn is_asking(&self) -> bool {
        self.chooser.is_some() || self.saving.as_ref().is_some_and(|(_, it)| it.is_asking())
    }

    pub fn recent(&self) -> &[PathBuf] {
        &self.recent
    }

    fn note_use(&mut self, ctx: &Context, path: &Path) {
        self.folder = path.parent().unwrap_or(Path::new("")).into();
        self.used.push(path.into());
        draw_root(ctx);
    }
}

pub fn read_puzzle(
    path: &Path,
    charset: Option<Charset>,
    progress: &Progress,
) -> Result<Puzzle, FileError> {
    let (read, stamp) = store::read_text(path, EncodingChoice::exactly(charset), progress)?;
    let script = Script::parse(&read.text).map_err(Cause::invalid).map_err(FileError::at(path))?;
    let mut functions = None;
    if let Some(name) = script.functions.filter(|name| FunctionSet::is_file_name(name)) {
        let file = store::functions_path(&name, path);
        if file.exists() {
            functions = Some((name, store::read_functions(&file, progress)?));
        }
    }
    Ok(Puzzle {
        path: path.into(),
        functions,
        text: read.text,
        stamp: store::resolve(path).ok().map(|path| (path, stamp)),
        note: read.remark.map(|remark| Note::new(path, remark)),
    })
}

impl LabWindow {
    /// Adds the files that the lab has used to the app's recent ones, and takes its list from those.
    pub fn exchange_recents(&mut self, ctx: &Context, settings: &mut store::Settings) {
        for path in self.files.used.drain(..) {
            settings.note_recent(&path);
        }
        let is_ours = |path: &&PathBuf| super::is_puzzle_path(path) || is_functions_path(path);
        let recent = settings.recent.iter().filter(is_ours).take(MOST_RECENT).cloned().collect();
        if self.files.recent != recent {
            self.files.recent = recent;
            ctx.request_repaint_of(Self::viewport());
        }
    }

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

    /// Reads a file of functions or, under any other name, a puzzle.
    pub(super) fn open_path(&mut self, ctx: &Context, path: &Path) {
        if is_functions_path(path) {
            return self.read_functions(ctx, path.into());
        }
        let path = path.to_owned();
        let read = move |progress: &_| read_puzzle(&path, None, progress);
        self.files.reading = Some(Job::spawn(ctx, read));
    }

    fn read_functions(&mut self, ctx: &Context, path: PathBuf) {
        let read = |progress: &_| store::read_functions(&path, progress).map(|text| (path, text));
        self.files.reading_functions = Some(Job::spawn(ctx, read));
    }

    pub fn open_file(&mut self, ctx: &Context, puzzle: Puzzle) {
        let Puzzle { path, text, functions, stamp, note } = puzzle;
        let mut opening = Opening::new(&name_of(&path), ScriptText::read(text));
        opening.under = functions.map(|(name, source)| self.own.add(name, source, Origin::Disk));
        self.open_puzzle(ctx, opening);
        self.poll_change(ctx);
        self.files.known.extend(stamp);
        self.files.note_use(ctx, &path);
        if !self.status.is_error
            && let Some(note) = note
        {
            self.status = Status::info(format!("{note}. If that is wrong, save it as UTF-8."));
        }
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        self.poll_chooser(ctx);
        match take_result(&mut self.files.reading) {
            Some(Ok(puzzle)) => self.open_file(ctx, puzzle),
            Some(Err(cause)) => self.status = Status::error(cause),
            None => {}
        }
        match take_result(&mut self.files.reading_functions) {
            Some(Ok((path, source))) => {
                self.files.note_use(ctx, &path);
                self.open_functions(ctx, as_functions(name_of(&path)), source);
            }
            Some(Err(cause)) => self.status = Status::error(cause),
            None => {}
        }
        self.poll_saving(ctx);
    }

    fn poll_chooser(&mut self, ctx: &Context) {
        let Some((purpose, chooser)) = &mut self.files.chooser else { return };
        let Poll::Ready(chosen) = chooser.show(ctx) else { return };
        let purpose = *purpose;
        self.files.chooser = None;
        ctx.request_repaint();
        let Some(mut chosen) = chosen else { return self.give_up_saving() };
        match purpose {
            Purpose::Open => self.open_path(ctx, &chosen.path),
            Purpose::OpenFunctions => self.read_functions(ctx, chosen.path),
            Purpose::Save | Purpose::Svg => self.write(ctx, purpose, chosen),
            Purpose::SaveFunctions => {
                if !is_functions_path(&chosen.path) {
                    chosen.path.set_file_name(as_functions(name_of(&chosen.path)));
                    chosen.may_replace = false;
                }
                self.write(ctx, purpose, chosen);
            }
        }
    }

    fn poll_saving(&mut self, ctx: &Context) {
        let Some((purpose, saving)) = &mut self.files.saving else { return };
        let Poll::Ready(outcome) = saving.poll(ctx) else { return saving.show(ctx) };
        let purpose = *purpose;
        self.files.saving = None;
        match outcome {
            Outcome::Written(written) => self.finish_saving(ctx, purpose, written),
            Outcome::Failed(cause) => {
                self.files.awaits_functions = None;
                self.status = Status::error(cause);
            }
            Outcome::Elsewhere => self.choose(ctx, purpose),
            Outcome::Cancelled => self.give_up_saving(),
        }
    }

    fn give_up_saving(&mut self) {
        if let Some(puzzle) = self.files.awaits_functions.take() {
            self.status = Status::error(format!(
                "{} needs {} beside it, and that is not saved. Use Save functions in the Functions tab.",
                name_of(&puzzle),
                self.first_name()
            ));
        }
    }

    fn finish_saving(&mut self, ctx: &Context, purpose: Purpose, written: Written) {
        let Written { path, text, functions, lacks_functions } = written;
        self.status = Status::info(format!("Wrote {}.", path.display()));
        if purpose == Purpose::Svg {
            return;
        }
        self.files.note_use(ctx, &path);
        if purpose == Purpose::Save {
            self.puzzle_saved(name_of(&path), text);
            if lacks_functions {
                self.files.awaits_functions = Some(path);
                self.choose(ctx, Purpose::SaveFunctions);
            }
        } else if let Some(puzzle) = self.files.awaits_functions.take() {
            self.functions_saved(ctx, &functions, name_from(&puzzle, &path), text);
            // The puzzle was written before the functions got this name.
            if self.is_unsaved() && self.name == name_of(&puzzle) {
                self.write(ctx, Purpose::Save, Chosen { path: puzzle, may_replace: true });
            }
        } else {
            self.functions_saved(ctx, &functions, name_of(&path), text);
        }
    }

    fn write(&mut self, ctx: &Context, purpose: Purpose, chosen: Chosen) {
        let kind = match purpose {
            Purpose::Open | Purpose::Save => FileKind::Puzzle,
            Purpose::OpenFunctions | Purpose::SaveFunctions => FileKind::Text,
            Purpose::Svg => FileKind::Drawing,
        };
        let text = self.file_text(ctx, purpose);
        let functions = self.first_choice();
        let needed = self.own.get(&functions).map(|file| (file.name.clone(), file.source.clone()));
        let saving = Saving::start(ctx, chosen, &self.files.known, move |attempt, progress| {
            let path = attempt.path.clone();
            let contents = Contents::new(kind, text.as_bytes());
            let stamp = store::write_file(&path, contents, attempt.overwrite, progress)?;
            let lacks_functions = purpose == Purpose::Save
                && needed
                    .as_ref()
                    .is_some_and(|(name, source)| !finds(&path, name, source, progress));
            let written =
                Written { path, text: text.clone(), functions: functions.clone(), lacks_functions };
            Ok((stamp, written))
        });
        self.files.saving = Some((purpose, saving));
    }
}

/// A script's header takes a name for a file only if it ends in `.rhai`.
fn as_functions(name: String) -> String {
    if FunctionSet::is_file_name(&name) { name } else { name + ".rhai" }
}
