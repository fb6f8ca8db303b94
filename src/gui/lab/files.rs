//! Opening and saving puzzles, and exporting a diagram.

use super::LabWindow;
use super::paint::colour;
use crate::gui::dialogs::{Chooser, Wanted};
use crate::gui::job::Job;
use crate::gui::widgets::Status;
use crate::lab::diagram::svg;
use crate::script::Script;
use crate::store::{self, Cause, FileError, Progress};
use egui::{Context, Theme};
use std::path::{Path, PathBuf};
use std::task::Poll;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    Svg,
}

enum Done {
    Read(String, Script),
    Written(PathBuf),
}

#[derive(Default)]
pub struct Files {
    /// Where the last file was.
    folder: PathBuf,
    chooser: Option<(Purpose, Chooser)>,
    job: Option<Job<Result<Done, FileError>>>,
}

impl Files {
    pub fn is_choosing(&self) -> bool {
        self.chooser.is_some()
    }
}

pub fn is_puzzle_path(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("puzzle"))
}

/// The name of the file at `path`, and the script in it.
pub fn read_puzzle(path: &Path, progress: &Progress) -> Result<(String, Script), FileError> {
    let (source, _) = store::read_text(path, progress)?;
    let script = Script::parse(&source).map_err(|error| Cause::Other(error.to_string()));
    Ok((
        path.file_name().unwrap_or_default().to_string_lossy().into(),
        script.map_err(FileError::at(path))?,
    ))
}

impl LabWindow {
    pub(super) fn choose(&mut self, ctx: &Context, purpose: Purpose) {
        let suggest = |extension| self.files.folder.join(&self.name).with_extension(extension);
        let (title, wanted, suggestion) = match purpose {
            Purpose::Open => ("Open a puzzle", Wanted::Existing, self.files.folder.clone()),
            Purpose::Save => ("Save the puzzle", Wanted::New(Some("puzzle")), suggest("puzzle")),
            Purpose::Svg => ("Export the diagram", Wanted::New(Some("svg")), suggest("svg")),
        };
        if self.files.chooser.is_none() && self.files.job.is_none() {
            self.files.chooser = Some((purpose, Chooser::new(ctx, title, wanted, suggestion)));
            self.next_step_at = None;
            ctx.request_repaint();
        }
    }

    pub(super) fn follow_files(&mut self, ctx: &Context) {
        if let Some((purpose, Poll::Ready(path))) =
            self.files.chooser.as_mut().map(|(purpose, chooser)| (*purpose, chooser.show(ctx)))
        {
            self.files.chooser = None;
            self.files.job = path.map(|path| self.start(ctx, purpose, path));
            ctx.request_repaint();
        }
        let Some(Poll::Ready(done)) = self.files.job.as_ref().map(Job::poll) else { return };
        self.files.job = None;
        match done {
            Ok(Ok(Done::Read(name, script))) => self.open(&name, script),
            Ok(Ok(Done::Written(path))) => {
                self.status = Status::info(format!("Wrote {}.", path.display()))
            }
            Ok(Err(cause)) => self.status = Status::error(cause),
            Err(cause) => self.status = Status::error(cause),
        }
    }

    fn start(
        &mut self,
        ctx: &Context,
        purpose: Purpose,
        path: PathBuf,
    ) -> Job<Result<Done, FileError>> {
        self.files.folder = path.parent().unwrap_or(Path::new("")).into();
        let text = match purpose {
            Purpose::Open => {
                return Job::spawn(ctx, move |progress| {
                    read_puzzle(&path, progress).map(|(name, script)| Done::Read(name, script))
                });
            }
            Purpose::Save => self.player.plan().script.to_string(),
            Purpose::Svg => {
                let light = &ctx.style_of(Theme::Light).visuals;
                svg(&self.figure(), |ink| {
                    let [red, green, blue, _] = colour(ink, light).to_array();
                    [red, green, blue]
                })
            }
        };
        Job::spawn(ctx, move |progress| {
            store::write_atomically(&path, text.as_bytes(), progress).map(|()| Done::Written(path))
        })
    }
}
