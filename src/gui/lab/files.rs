//! Opening and saving puzzles and functions, and exporting a diagram.

use super::LabWindow;
use super::change::Opening;
use super::paint::colour;
use super::script::ScriptText;
use crate::gui::dialogs::{Chooser, Chosen, Wanted};
use crate::gui::job::{Job, take_result};
use crate::gui::saving::{KnownFiles, Outcome, Saving};
use crate::gui::widgets::Status;
use crate::lab::FunctionSet;
use crate::lab::diagram::svg;
use crate::script::Script;
use crate::store::{
    self, Cause, Charset, Contents, EncodingChoice, FileError, FileKind, Note, Progress, Stamp,
};
use egui::{Context, Theme};
use std::path::{Path, PathBuf};
use std::task::Poll;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    Svg,
    OpenFunctions,
    SaveFunctions,
}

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

pub fn is_puzzle_path(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("puzzle"))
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
        let suggest = |extension| self.files.folder.join(&self.name).with_extension(extension);
        let (title, wanted, suggestion) = match purpose {
            Purpose::Open => ("Open a puzzle", Wanted::Existing, self.files.folder.clone()),
            Purpose::Save => ("Save the puzzle", Wanted::New(Some("puzzle")), suggest("puzzle")),
            Purpose::Svg => ("Export the diagram", Wanted::New(Some("svg")), suggest("svg")),
            Purpose::OpenFunctions => {
                ("Open functions", Wanted::Existing, self.files.folder.clone())
            }
            Purpose::SaveFunctions => {
                let name = name_of(Path::new(&*self.first_set().name()));
                ("Save the functions", Wanted::New(Some("rhai")), self.files.folder.join(name))
            }
        };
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
        functions.into_iter().for_each(|(name, source)| _ = self.own.add(name, source));
        let Some(set) = self.report(
            self.own
                .set_named(script.functions.as_deref())
                .map_err(|cause| format!("{name}: {cause}")),
        ) else {
            return;
        };
        self.open_under(
            ctx,
            Opening { name, text: ScriptText::written(&script, text), step: 0 },
            set.clone(),
        );
        self.poll_change(ctx);
        if let Some(error) = self.own.file_of(&set).and_then(|file| file.error.as_ref()) {
            self.status = Status::error(format!(
                "{set}: {error}. Until it is mended in the Functions tab, nothing is transformed."
            ));
        }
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
                    (self.saved, self.name) = (Some(text), name_of(&path));
                    // The puzzle names its functions, and could not be opened without them.
                    if self.own.file_of(&self.first_set()).is_some_and(|file| file.needs_saving()) {
                        self.choose(ctx, Purpose::SaveFunctions);
                    }
                } else if purpose == Purpose::SaveFunctions {
                    let set = self.own.saved_as(&functions, name_of(&path), text);
                    self.show_own(ctx, set.clone());
                    self.poll_change(ctx);
                    if is_puzzle_path(self.name.as_ref())
                        && self.script_text.script.functions == Some(functions)
                    {
                        self.name_set(ctx, &set);
                    }
                }
            }
            Outcome::Failed(cause) => self.status = Status::error(cause),
            Outcome::Elsewhere => self.choose(ctx, purpose),
            Outcome::Cancelled => {}
        }
    }

    fn start(&mut self, ctx: &Context, purpose: Purpose, chosen: Chosen) {
        self.files.folder = chosen.path.parent().unwrap_or(Path::new("")).into();
        let (kind, text) = match purpose {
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
            Purpose::Save => {
                self.name_set(ctx, &self.first_set());
                (FileKind::Puzzle, self.script_text.text.clone())
            }
            Purpose::SaveFunctions => {
                let set = self.first_set();
                (
                    FileKind::Text,
                    self.own.file_of(&set).map_or_else(|| set.code(), |file| file.source.clone()),
                )
            }
            Purpose::Svg => {
                let light = &ctx.style_of(Theme::Light).visuals;
                let rgb = |ink| {
                    let [red, green, blue, _] = colour(ink, light).to_array();
                    [red, green, blue]
                };
                (FileKind::Drawing, svg(&self.figure(), rgb))
            }
        };
        let functions = self.first_set().to_string();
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
