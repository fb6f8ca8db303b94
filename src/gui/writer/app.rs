//! The life of a writing window: opening its target, failing to, or being open.

use super::open_target::{OpenError, OpenTarget, Repaint};
use super::window::{Surroundings, WritingWindow};
use crate::folder::{FolderError, History};
use crate::gui::job::{Job, take_result};
use crate::gui::launch::{Launcher, Target};
use crate::gui::preferences::Preferences;
use crate::gui::widgets::{page, primary, sentence};
use crate::gui::{background, theme};
use crate::store::{Cause, FileError};
use egui::{Button, CentralPanel, Context, Ui, ViewportCommand};
use std::path::PathBuf;

pub struct WriterApp {
    pub surroundings: Surroundings,
    target: Target,
    opening: Option<Job<Result<OpenTarget, OpenError>>>,
    /// Why the target did not open, and what may help.
    failure: Option<(String, &'static [Remedy])>,
    pub window: Option<WritingWindow>,
}

/// What the user can do about a target that is not open.
#[derive(Clone, Copy)]
enum Remedy {
    Open(History),
    OpenCopy,
    Quit,
    Join,
    Cancel,
}

impl Remedy {
    fn for_error(error: Option<&OpenError>) -> &'static [Self] {
        use {History::*, Remedy::*};
        match error {
            Some(OpenError::Folder(FolderError::Emptied(_))) => &[Open(Restore), Open(New), Quit],
            Some(OpenError::Gone(_)) => &[Open(Continue), Open(Restore), Open(New), Quit],
            Some(OpenError::Folder(FolderError::File(FileError {
                cause: Cause::Binary, ..
            }))) => &[Quit],
            Some(OpenError::Join(_) | OpenError::OpenElsewhere(_) | OpenError::NotShared(..)) => {
                &[Open(Continue), Quit]
            }
            _ => &[Open(Continue), OpenCopy, Quit],
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Open(History::Continue) => "Try again",
            Self::Open(History::Restore) => "Write it to disk again",
            Self::Open(History::New) => "Start afresh, with a new history",
            Self::OpenCopy => "Open a copy in the server window",
            Self::Quit => "Quit",
            Self::Join => "Join",
            Self::Cancel => "Cancel",
        }
    }
}

impl WriterApp {
    /// It asks whether to open `target`, until [`Self::begin`] is called.
    pub fn asking(
        ctx: &Context,
        home: Option<PathBuf>,
        launcher: Launcher,
        target: Target,
        repaint: Repaint,
    ) -> Self {
        _ = repaint.0.set(ctx.clone());
        let preferences = Preferences::install(ctx, home.clone());
        theme::adapt_for_writing(ctx);
        let surroundings = Surroundings { home, preferences, launcher, repaint };
        Self { surroundings, target, opening: None, failure: None, window: None }
    }

    /// Shows the target, and first opens it unless it is `opened`.
    pub fn begin(&mut self, ctx: &Context, opened: Option<OpenTarget>) {
        match opened {
            Some(opened) => self.start_window(ctx, opened),
            None => self.open(ctx, History::Continue),
        }
    }

    fn open(&mut self, ctx: &Context, history: History) {
        background::discard(self.window.take());
        let Surroundings { home, preferences, repaint, .. } = &self.surroundings;
        let (target, home, settings, repaint) =
            (self.target.clone(), home.clone(), preferences.settings.clone(), repaint.clone());
        // The queue first closes the target, if it was open.
        let open = move |_: &_| {
            background::wait();
            OpenTarget::open(&target, history, home.as_deref(), &settings, &repaint)
        };
        (self.opening, self.failure) = (Some(Job::spawn(ctx, open)), None);
    }

    fn start_window(&mut self, ctx: &Context, opened: OpenTarget) {
        let settings = &mut self.surroundings.preferences.settings;
        if let (Target::Invite(_, Some(name)), true) = (&self.target, settings.name.is_empty()) {
            settings.name.clone_from(name);
        }
        self.window = Some(WritingWindow::new(ctx, opened, &self.surroundings));
    }

    /// All that happens without drawing. It runs while the window is hidden, too.
    pub fn tick(&mut self, ctx: &Context) {
        match take_result(&mut self.opening) {
            Some(Ok(opened)) => self.start_window(ctx, opened),
            Some(Err(cause)) => {
                let remedies = Remedy::for_error(cause.downcast_ref());
                self.failure = Some((sentence(cause), remedies));
            }
            None => {}
        }
        let Some(window) = &mut self.window else { return };
        window.tick(ctx, &mut self.surroundings);
        window.reopen.take().inspect(|&history| self.open(ctx, history));
    }

    pub fn show(&mut self, ui: &mut Ui) {
        // eframe shows its window only after the first frame, and X11 does not maximise a hidden one.
        match ui.ctx().cumulative_frame_nr() {
            0 => ui.ctx().request_repaint(),
            1 => ui.send_viewport_cmd(ViewportCommand::Maximized(true)),
            _ => {}
        }
        if let Some(window) = &mut self.window {
            return window.show(ui, &mut self.surroundings);
        }
        let shown = CentralPanel::default().frame(page(ui).inner_margin(24)).show(ui, |ui| {
            ui.add_space(ui.available_height() * 0.3);
            ui.vertical_centered(|ui| self.show_progress(ui)).inner
        });
        match (shown.inner, &self.target) {
            (Some(Remedy::Open(history)), _) => self.open(ui.ctx(), history),
            (Some(Remedy::Join), _) => self.begin(ui.ctx(), None),
            (Some(Remedy::OpenCopy), Target::Path(path, charset)) => {
                match self.surroundings.launcher.launch(Target::Copy(path.clone(), *charset)) {
                    Ok(()) => ui.send_viewport_cmd(ViewportCommand::Close),
                    Err(cause) => self.failure = Some((sentence(cause), &[Remedy::Quit])),
                }
            }
            (Some(_), _) => ui.send_viewport_cmd(ViewportCommand::Close),
            (None, _) => {}
        }
    }

    fn show_progress(&self, ui: &mut Ui) -> Option<Remedy> {
        ui.set_max_width(520.0);
        let name = match &self.target {
            Target::Path(path, _) | Target::Copy(path, _) => {
                path.file_name().unwrap_or(path.as_os_str()).display().to_string()
            }
            Target::Invite(invite, _) => format!("The workspace at {}", invite.address),
        };
        let remedies = match (&self.failure, &self.opening, &self.target) {
            (Some((cause, remedies)), ..) => {
                ui.heading(format!("{name} did not open"));
                ui.label(cause);
                *remedies
            }
            (None, None, Target::Invite(invite, _)) => {
                ui.heading(format!("Join the workspace at {}?", invite.address));
                ui.label("Its host will see your network address, your name and what you type there. Join only if you expected this link.");
                &[Remedy::Join, Remedy::Cancel]
            }
            _ => {
                ui.spinner();
                ui.weak(format!("{name} is opening…"));
                return None;
            }
        };
        ui.add_space(10.0);
        let clicked = remedies.iter().enumerate().filter(|(index, remedy)| {
            let button =
                if *index == 0 { primary(ui, remedy.name()) } else { Button::new(remedy.name()) };
            ui.add_sized([260.0, 28.0], button).clicked()
        });
        clicked.fold(None, |_, (_, remedy)| Some(*remedy))
    }
}

impl eframe::App for WriterApp {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.tick(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
