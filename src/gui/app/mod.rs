//! The app: the open session, and what is done about each thing that its user asks for.
//!
//! [`App`] carries out intents. `work` names what it can be in the middle of: a job that ends in a
//! `Done`, a path being chosen for a `Purpose`, or a `Question`. The other files each add one task.

mod autosave;
mod compaction;
mod comparison;
mod disk;
mod export;
mod lecture;
mod puzzles;
mod questions;
mod work;

use super::background;
use super::client::ClientWindow;
use super::dialogs::Chooser;
use super::intent::{Intent, IntentSender};
use super::job::Job;
use super::lab::LabWindow;
use super::launch::{Launcher, Target};
use super::native::{self, StartError};
use super::open_session::{OpenSession, SessionRevision};
use super::placement::{screen, server_size};
use super::preferences::{Preferences, Update};
use super::saving::KnownFiles;
use super::server::{AppSummary, ServerWindow};
use super::share::{Join, Share};
use super::widgets::{Status, raise};
use crate::store::{Charset, FileError, Origin, Windows, home_folder};
use crate::sync::{Server, Session};
use autosave::Autosave;
use comparison::Comparison;
use crossbeam_channel::Receiver;
use egui::{Context, ViewportBuilder, ViewportCommand, ViewportId};
use lecture::Guiding;
use parking_lot::Mutex;
use puzzles::Following;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;
use work::{Done, Leaving, Purpose, Question, Replacement, Writing};

/// Runs the app, on `file` if there is one, until its server window is closed.
pub fn open(file: Option<(PathBuf, Option<Charset>)>) -> Result<(), StartError> {
    if let Some((file, _)) = &file {
        file.metadata().map_err(FileError::at(file))?;
    }
    let window = ViewportBuilder::default()
        .with_title("Cairn Server")
        .with_position([0.0, 0.0])
        .with_inner_size([720.0, 700.0])
        .with_min_inner_size([440.0, 440.0]);
    native::run(window, |ctx| App::new(ctx, home_folder(), Launcher::of_processes(), file))
}

pub struct App {
    pub(super) session: OpenSession,
    pub(super) preferences: Preferences,
    launcher: Launcher,
    status: Status,
    server_window: ServerWindow,
    pub(super) share: Share,
    join: Join,
    /// The lab's window, which is made when it is first opened.
    pub(super) lab: Option<Arc<Mutex<LabWindow>>>,
    following: Following,
    guiding: Option<Guiding>,
    comparison: Option<Comparison>,
    pub(super) intents: IntentSender,
    incoming: Receiver<Intent>,
    home: Option<PathBuf>,
    file: Option<PathBuf>,
    source: Option<(PathBuf, Origin)>,
    known_files: KnownFiles,
    /// The revision that was last saved or loaded. `None` if the session started out unsaved.
    saved: Option<SessionRevision>,
    autosave: Autosave,
    questions: VecDeque<Question>,
    chooser: Option<(Purpose, Chooser)>,
    job: Option<(String, Job<Done>)>,
    writing: Option<Writing>,
    /// What to go on with once the save under way has succeeded.
    after_save: Option<Leaving>,
    title: String,
    sized: bool,
    quitting: bool,
}

impl App {
    /// `home` is where settings and recovery files are kept.
    pub fn new(
        ctx: &Context,
        home: Option<PathBuf>,
        launcher: Launcher,
        file: Option<(PathBuf, Option<Charset>)>,
    ) -> std::io::Result<Self> {
        let (intents, incoming) = IntentSender::new(ctx);
        let preferences = Preferences::install(ctx, home.clone());
        let session =
            OpenSession::start(Session::new(Server::default()), Windows::new(), intents.clone())?;
        file.into_iter().for_each(|(file, charset)| {
            intents.send(Intent::OpenTarget(Target::Copy(file, charset)))
        });
        let questions = home.as_deref().map(Question::about_abandoned_work).unwrap_or_default();
        Ok(Self {
            saved: Some(session.revision()),
            session,
            preferences,
            launcher,
            status: Status::info("F1 lists the keys and the commands."),
            server_window: ServerWindow::default(),
            lab: None,
            following: Following::default(),
            guiding: None,
            comparison: None,
            share: Share::default(),
            join: Join::default(),
            intents,
            incoming,
            autosave: Autosave::new(home.clone()),
            home,
            file: None,
            source: None,
            known_files: KnownFiles::default(),
            questions,
            chooser: None,
            job: None,
            writing: None,
            after_save: None,
            title: String::new(),
            sized: false,
            quitting: false,
        })
    }

    fn is_unsaved(&self) -> bool {
        self.unsaved().is_some()
    }

    /// The session's revision, if it differs from the saved one.
    fn unsaved(&self) -> Option<SessionRevision> {
        Some(self.session.revision()).filter(|&now| self.saved != Some(now))
    }

    fn summary(&self) -> AppSummary {
        let job = self.job.as_ref().map(|(doing, job)| (doing, &job.progress));
        let writing = self.writing.as_ref().and_then(|it| Some((&it.doing, it.saving.progress()?)));
        let warn =
            |cause| format!("Unsaved work would not survive a crash: {cause}. Cairn keeps trying.");
        AppSummary {
            status: self.status.clone(),
            busy: job.or(writing).map(|(doing, progress)| (doing.clone(), progress.fraction())),
            recovery_failure: self.autosave.failure.as_ref().map(warn).map(Status::error),
            clients: self.session.client_rows(),
            is_unsaved: self.is_unsaved(),
            can_reopen: self.text_source().is_some(),
            is_sharing: self.share.is_on(),
            guests: self.share.connected(),
            is_untouched: self.source.is_none()
                && !self.share.is_on()
                && self.session.is_untouched(),
            home: self.home.clone(),
            guidance: self.guiding.as_ref().and_then(|it| it.guidance(&self.session)),
            older_text: self.comparison.as_ref().map(|comparison| comparison.shown.clone()),
            can_step_back: self.session.can_step_back(),
            obstacle_to_going_back: self.obstacle_to_going_back(),
        }
    }

    fn is_busy(&self) -> bool {
        self.job.is_some() || self.writing.is_some()
    }

    /// All that happens without drawing. It runs while the server window is hidden, too.
    pub fn tick(&mut self, ctx: &Context) {
        if let Some(Poll::Ready(done)) = self.job.as_ref().map(|(_, job)| job.poll()) {
            self.job = None;
            self.finish(done.unwrap_or_else(|cause| Done::Failed(cause.to_string())));
        }
        if let Some(Poll::Ready(outcome)) = self.writing.as_mut().map(|it| it.saving.poll(ctx)) {
            self.finish_writing(outcome);
        }
        if ctx.input(|input| input.viewport().close_requested()) && !self.quitting {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.intents.send(Intent::Quit);
        }
        self.session.tick(ctx);
        // An intent that arrives during a load or a save waits for it.
        while !self.is_busy()
            && let Ok(intent) = self.incoming.try_recv()
        {
            self.carry_out(intent);
        }
        if let Some(status) =
            self.share.tick(ctx, &mut self.preferences.settings).or_else(|| self.join.tick(ctx))
        {
            self.status = status;
        }
        self.lab.iter().for_each(|lab| lab.lock().answer_close_request(ctx));
        self.inform_lab();
        self.tick_lecture(ctx);
        let unsaved = self.unsaved();
        if !self.quitting {
            self.autosave.tick(ctx, &self.session, unsaved);
        }
        self.update_title_and_size(ctx, unsaved.is_some());
        self.update_settings(ctx);
    }

    fn update_title_and_size(&mut self, ctx: &Context, unsaved: bool) {
        let source = self.source.as_ref().map(|(path, _)| path);
        let name = self.file.as_ref().or(source).and_then(|path| path.file_name());
        let name = name.map_or("Untitled".into(), |name| name.to_string_lossy());
        let title = format!("{}{name} - Cairn Server", if unsaved { "* " } else { "" });
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if !self.sized && ctx.input(|input| input.viewport().monitor_size.is_some()) {
            let size = server_size(screen(ctx)) / ctx.zoom_factor();
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size));
            self.sized = true;
        }
    }

    fn update_settings(&mut self, ctx: &Context) {
        let Update { has_changed, failure } = self.preferences.tick(ctx);
        failure.into_iter().for_each(|failure| self.status = failure);
        if has_changed {
            self.session
                .clients
                .keys()
                .for_each(|&id| ctx.request_repaint_of(ClientWindow::viewport(id)));
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let ctx = &ui.ctx().clone();
        let is_asked = self.writing.as_ref().is_some_and(|it| it.saving.is_asking());
        let free = self.questions.is_empty() && self.chooser.is_none() && !is_asked;
        if free && !self.share.open && !self.join.is_open {
            self.intents.take_input(ctx);
        }
        let summary = self.summary();
        self.server_window.show(
            ui,
            &self.session.replica,
            &summary,
            &mut self.preferences.settings,
            &self.intents,
        );
        if let Some(writing) = &mut self.writing {
            writing.saving.show(ctx);
        } else if let Some(Poll::Ready(chosen)) = self.chooser.as_mut().map(|(_, it)| it.show(ctx))
            && let Some((purpose, _)) = self.chooser.take()
        {
            self.chosen(purpose, chosen);
            ctx.request_repaint();
        } else if self.chooser.is_none() {
            self.ask_next(ctx);
        }
        if free && self.share.open {
            self.share.show(ctx, &self.session.shared, self.home.as_deref());
        } else if free && self.join.is_open {
            self.join.show(ctx, &self.launcher, Some(self.home.as_deref()));
        }
        self.join.present(ctx);
        for local in self.session.clients.values() {
            ClientWindow::present(&local.window, ctx);
        }
        self.lab.iter().for_each(|lab| LabWindow::present(lab, &self.intents));
    }

    fn carry_out(&mut self, intent: Intent) {
        match intent {
            Intent::NewClient => {
                self.status = match self.session.add_client() {
                    Ok(id) => Status::info(format!(
                        "Client {id} joined at version {}.",
                        self.session.version()
                    )),
                    Err(cause) => Status::error(format!("No client could be started: {cause}")),
                };
            }
            Intent::Raise(id) => raise(&self.intents.ctx, ClientWindow::viewport(id)),
            Intent::NewSession => {
                self.replace(Replacement::new(Session::new(Server::default()), "New session."))
            }
            Intent::StartingText => {
                self.question(Question::StartingText(self.short_starting_text()))
            }
            Intent::Open => self.choose(Purpose::Open),
            Intent::OpenFolder => self.choose(Purpose::OpenFolder),
            Intent::OpenTarget(target) => self.open_target(target),
            Intent::Reopen(charset) => {
                let source = self.text_source().cloned();
                source.into_iter().for_each(|(path, _)| self.open(path, Some(charset)));
            }
            Intent::Save => self.save(),
            Intent::SaveAs => self.choose(Purpose::SaveAs),
            Intent::ImportText => self.choose(Purpose::ImportText),
            Intent::PlayFalseTie => self.play_false_tie(),
            Intent::ChoosePuzzle => self.server_window.choose_puzzle(),
            Intent::Guide(script) => self.guide(*script),
            Intent::EndGuide => self.end_guide(),
            Intent::Compare(set) => self.compare_with(set),
            Intent::StepBack => self.step_back(),
            Intent::StartAgain => self.start_again(),
            Intent::RefreshAll => self.refresh_all(),
            Intent::Help => self.question(Question::Help),
            Intent::ImportFolder => self.choose(Purpose::ImportFolder),
            Intent::ExportText(client) => self.begin_text_export(client),
            Intent::ExportFolder => self.begin_folder_export(),
            Intent::ExportPuzzle => self.choose(Purpose::ExportPuzzle),
            Intent::Lab => self.open_lab(None),
            Intent::Follow => self.following.forget(),
            Intent::Arrange => self.arrange_windows(),
            Intent::PlayPuzzle => self.play_puzzle(),
            Intent::Compact => self.plan_compaction(false),
            Intent::Share => self.share.open = true,
            Intent::Join => self.join.open(&self.preferences.settings.name),
            Intent::Quit => self.quit(),
        }
    }

    fn question(&mut self, question: Question) {
        self.questions.push_front(question);
        raise(&self.intents.ctx, ViewportId::ROOT);
    }

    /// The open windows, for a session with another text, in which the guide does not go on.
    fn windows_for_new_text(&self) -> Windows {
        let mut windows = self.session.windows();
        for window in windows.values_mut() {
            window.guide.clear();
        }
        windows
    }

    /// The same, in manual mode and with nothing typed.
    fn manual_windows(&self) -> Windows {
        let mut windows = self.windows_for_new_text();
        for window in windows.values_mut() {
            (window.live, window.offline, window.command) = (false, false, String::new());
        }
        windows
    }

    fn short_starting_text(&self) -> String {
        let server = &self.session.replica;
        let document = server.workspace().document(server.first_file());
        document.filter(|document| document.len() <= 20_000).map(|d| d.text()).unwrap_or_default()
    }

    fn start_with_text(&mut self, text: &str) {
        let mut session = match Server::new(&text.replace("\r\n", "\n")) {
            Ok(server) => Session::new(server),
            Err(cause) => return self.status = Status::error(cause),
        };
        self.session.clients.keys().for_each(|&id| session.rejoin(id));
        let new = Replacement::new(session, "The starting text is set.");
        let new =
            Replacement { windows: self.windows_for_new_text(), unsaved: !text.is_empty(), ..new };
        let unedited = self.session.version().0 == 0
            && self
                .session
                .clients
                .values()
                .all(|local| local.handle.state().client.pending() == 0);
        if unedited && self.share.guests().is_none() {
            self.install(new)
        } else {
            self.replace(new)
        }
    }

    fn replace(&mut self, new: Replacement) {
        self.leave(Leaving::Replace(Box::new(new)));
    }

    fn leave(&mut self, leaving: Leaving) {
        self.questions.retain(|question| {
            !matches!(question, Question::Unsaved(..) | Question::Connected(..))
        });
        let joined = matches!(leaving, Leaving::Quit).then(|| self.join.documents());
        let ended: Vec<_> =
            self.share.guests().into_iter().chain(joined.into_iter().flatten()).collect();
        match (self.is_unsaved(), ended.is_empty()) {
            (true, _) => self.question(Question::Unsaved(leaving, ended)),
            (false, false) => self.question(Question::Connected(leaving, ended)),
            (false, true) => self.leave_now(leaving),
        }
    }

    fn leave_now(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Replace(new) => self.install(*new),
            Leaving::Quit => {
                self.quitting = true;
                self.share.reset();
                self.autosave.discard();
                self.discard_lab_backup();
                self.intents.ctx.send_viewport_cmd_to(ViewportId::ROOT, ViewportCommand::Close);
            }
        }
    }

    fn install(&mut self, new: Replacement) {
        let are_opening =
            new.session.clients.keys().any(|id| !self.session.clients.contains_key(id));
        match OpenSession::start(new.session, new.windows, self.intents.clone()) {
            Ok(session) => background::discard(std::mem::replace(&mut self.session, session)),
            Err(cause) => {
                return self.status =
                    Status::error(format!("The clients could not be started: {cause}"));
            }
        }
        self.saved = (!new.unsaved).then(|| self.session.revision());
        (self.file, self.source) = (new.file, new.source);
        self.known_files.extend(new.stamps);
        // A path that is being chosen was meant for the old session.
        self.chooser = None;
        let stopped = if self.share.reset() { " Sharing has stopped." } else { "" };
        self.status = Status::info(new.message + stopped);
        self.server_window = ServerWindow::default();
        self.resume_lecture();
        self.autosave.restart(new.recovered);
        self.lab.iter().for_each(|lab| lab.lock().stay_in_front(&self.intents.ctx, are_opening));
        self.intents.ctx.request_repaint_of(ViewportId::ROOT);
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.tick(ctx);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
