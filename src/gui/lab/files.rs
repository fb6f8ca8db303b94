//! Opening and saving puzzles, and exporting a diagram.

use super::LabWindow;
use super::paint::colour;
use crate::gui::dialogs::{Chooser, Chosen, Wanted};
use crate::gui::job::{Job, take_result};
use crate::gui::saving::{KnownFiles, Outcome, Saving};
use crate::gui::widgets::Status;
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
}

/// A puzzle as it was read from a file.
pub struct Puzzle {
    name: String,
    script: Script,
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
    saving: Option<(Purpose, Saving<PathBuf>)>,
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
    let script = Script::parse(&read.text).map_err(Cause::invalid);
    Ok(Puzzle {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        script: script.map_err(FileError::at(path))?,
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

    pub fn open_file(&mut self, Puzzle { name, script, stamp, note }: Puzzle) {
        self.open(&name, script);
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
            Some(Ok(puzzle)) => self.open_file(puzzle),
            Some(Err(cause)) => self.status = Status::error(cause),
            None => {}
        }
        let Some((purpose, saving)) = &mut self.files.saving else { return };
        let (purpose, Poll::Ready(outcome)) = (*purpose, saving.poll(ctx)) else {
            return saving.show(ctx);
        };
        self.files.saving = None;
        match outcome {
            Outcome::Written(path) => {
                self.status = Status::info(format!("Wrote {}.", path.display()))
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
            Purpose::Save => (FileKind::Puzzle, self.player.plan().script.to_string()),
            Purpose::Svg => {
                let light = &ctx.style_of(Theme::Light).visuals;
                let rgb = |ink| {
                    let [red, green, blue, _] = colour(ink, light).to_array();
                    [red, green, blue]
                };
                (FileKind::Drawing, svg(&self.figure(), rgb))
            }
        };
        let saving = Saving::start(ctx, chosen, &self.files.known, move |attempt, progress| {
            let contents = Contents::new(kind, text.as_bytes());
            let stamp = store::write_file(&attempt.path, contents, attempt.overwrite, progress)?;
            Ok((stamp, attempt.path.clone()))
        });
        self.files.saving = Some((purpose, saving));
    }
}
