//! The app: the open session, and what is done about each thing that its user asks for.

mod autosave;
mod compaction;
mod disk;
mod export;
mod intent;
mod puzzles;
mod questions;

pub use intent::{Intent, Remote, SHORTCUTS};

use super::client::ClientWindow;
use super::dialogs::{Chooser, prefer_typed_paths};
use super::job::Job;
use super::lab::LabWindow;
use super::live::{Fingerprint, Live, screen};
use super::saving::KnownFiles;
use super::server::ServerWindow;
use super::share::Network;
use super::widgets::{Status, raise};
use crate::store::{Charset, Origin, Recovery, Settings, Stamp, Windows};
use crate::sync::{Server, Session};
use autosave::Autosave;
use crossbeam_channel::Receiver;
use disk::{Done, Purpose, Writing};
use egui::{Context, ThemePreference, ViewportCommand, ViewportId};
use parking_lot::Mutex;
use questions::Question;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;

/// A session that is to take the open one's place.
pub struct Replacement {
    session: Session,
    windows: Windows,
    /// The session file that it is saved in, and what it was opened from.
    file: Option<PathBuf>,
    source: Option<(PathBuf, Origin)>,
    stamps: Vec<(PathBuf, Stamp)>,
    unsaved: bool,
    message: String,
    /// The recovery file that it came from.
    recovered: Option<Recovery>,
}

impl Replacement {
    fn new(session: Session, message: impl ToString) -> Self {
        let (windows, message) = (Windows::new(), message.to_string());
        Self {
            session,
            windows,
            file: None,
            source: None,
            stamps: Vec::new(),
            unsaved: false,
            message,
            recovered: None,
        }
    }
}

/// Something that would lose unsaved work.
enum Leaving {
    Replace(Box<Replacement>),
    Quit,
}

pub struct App {
    pub(super) live: Live,
    pub(super) settings: Settings,
    pub(super) status: Status,
    pub(super) server_window: ServerWindow,
    pub(super) network: Network,
    /// Made when it is first opened.
    pub(super) lab: Option<Arc<Mutex<LabWindow>>>,
    remote: Remote,
    intents: Receiver<Intent>,
    home: Option<PathBuf>,
    /// The settings as they are on disk.
    stored_settings: Settings,
    file: Option<PathBuf>,
    source: Option<(PathBuf, Origin)>,
    known_files: KnownFiles,
    /// The state that is safe to lose. `None` if the session started out unsaved.
    saved: Option<Fingerprint>,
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
        file: Option<(PathBuf, Option<Charset>)>,
    ) -> std::io::Result<Self> {
        let (remote, intents) = Remote::new(ctx);
        let settings = home.as_deref().map(Settings::load).unwrap_or_default();
        super::theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom);
        let live = Live::start(Session::new(Server::default()), Windows::new(), remote.clone())?;
        file.into_iter().for_each(|(file, charset)| remote.send(Intent::OpenPath(file, charset)));
        let abandoned = home.as_deref().map(Recovery::abandoned).unwrap_or_default();
        Ok(Self {
            saved: Some(live.fingerprint()),
            live,
            stored_settings: settings.clone(),
            settings,
            status: Status::info("Set a starting text, open a few clients, and edit in each."),
            server_window: ServerWindow::default(),
            lab: None,
            network: Network::default(),
            remote,
            intents,
            autosave: Autosave::new(home.clone()),
            home,
            file: None,
            source: None,
            known_files: KnownFiles::default(),
            questions: abandoned.into_iter().rev().map(Question::Recover).collect(),
            chooser: None,
            job: None,
            writing: None,
            after_save: None,
            title: String::new(),
            sized: false,
            quitting: false,
        })
    }

    pub fn remote(&self) -> &Remote {
        &self.remote
    }

    pub fn is_unsaved(&self) -> bool {
        self.unsaved().is_some()
    }

    /// The state of the session, unless it is the one that is safe to lose.
    fn unsaved(&self) -> Option<Fingerprint> {
        Some(self.live.fingerprint()).filter(|&now| self.saved != Some(now))
    }

    /// What is being loaded or saved, and how far that has come.
    pub fn busy(&self) -> Option<(&str, Option<f32>)> {
        let job = self.job.as_ref().map(|(doing, job)| (doing, &job.progress));
        let writing = self.writing.as_ref().and_then(|it| Some((&it.doing, it.saving.progress()?)));
        job.or(writing).map(|(doing, progress)| (doing.as_str(), progress.fraction()))
    }

    fn is_busy(&self) -> bool {
        self.job.is_some() || self.writing.is_some()
    }

    pub fn can_reopen(&self) -> bool {
        self.text_source().is_some()
    }

    /// A warning that stays for as long as the recovery file cannot be written.
    pub fn recovery_failure(&self) -> Option<Status> {
        let warn =
            |cause| format!("Unsaved work would not survive a crash: {cause}. Cairn keeps trying.");
        self.autosave.failure.as_ref().map(warn).map(Status::error)
    }

    /// All that happens without drawing. It runs while the server window is hidden, too.
    pub fn tick(&mut self, ctx: &Context) {
        if let Some(Poll::Ready(done)) = self.job.as_ref().map(|(_, job)| job.poll()) {
            self.job = None;
            self.finish(done.unwrap_or_else(Done::Failed));
        }
        if let Some(Poll::Ready(outcome)) = self.writing.as_mut().map(|it| it.saving.poll(ctx)) {
            self.finish_writing(outcome);
        }
        if ctx.input(|input| input.viewport().close_requested()) && !self.quitting {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.remote.send(Intent::Quit);
        }
        // What arrives during a load or a save waits for it.
        while !self.is_busy()
            && let Ok(intent) = self.intents.try_recv()
        {
            self.carry_out(intent);
        }
        if let Some(status) = self.network.tick(ctx, &mut self.settings) {
            self.status = status;
        }
        self.live.seats.retain(|_, seat| seat.window.lock().stays_open(ctx));
        self.lab.iter().for_each(|lab| lab.lock().answer_close_request(ctx));
        let unsaved = self.unsaved();
        self.autosave.tick(ctx, &self.live, unsaved.filter(|_| !self.quitting));
        self.dress(ctx, unsaved.is_some());
    }

    fn dress(&mut self, ctx: &Context, unsaved: bool) {
        let source = self.source.as_ref().map(|(path, _)| path);
        let name = self.file.as_ref().or(source).and_then(|path| path.file_name());
        let name = name.map_or("Untitled".into(), |name| name.to_string_lossy());
        let title = format!("{}{name} - Cairn Server", if unsaved { "* " } else { "" });
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if !self.sized && ctx.input(|input| input.viewport().monitor_size.is_some()) {
            let size = super::placement::server_size(screen(ctx)) / ctx.zoom_factor();
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size));
            self.sized = true;
        }
        prefer_typed_paths(ctx, self.settings.typed_paths || cfg!(test));
        ctx.set_theme(
            self.settings
                .dark
                .map_or(ThemePreference::System, |dark| egui::Theme::from_dark_mode(dark).into()),
        );
        self.settings.zoom = ctx.zoom_factor();
        if self.settings != self.stored_settings {
            self.stored_settings = self.settings.clone();
            if let Some(Err(cause)) = self.home.as_ref().map(|home| self.settings.save(home)) {
                self.status = Status::error(format!("The settings could not be kept: {cause}"));
            }
            self.live
                .seats
                .keys()
                .for_each(|&id| ctx.request_repaint_of(ClientWindow::viewport(id)));
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let ctx = &ui.ctx().clone();
        let is_asked = self.writing.as_ref().is_some_and(|it| it.saving.is_asking());
        let free = self.questions.is_empty() && self.chooser.is_none() && !is_asked;
        if free && !self.network.is_asking() {
            self.remote.take_input(ctx);
        }
        super::server::show(ui, self);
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
        self.network.show(ctx, &self.live.hub, self.home.as_deref(), free);
        for seat in self.live.seats.values() {
            ClientWindow::present(&seat.window, ctx);
        }
        self.lab.iter().for_each(|lab| LabWindow::present(lab, &self.remote));
    }

    fn carry_out(&mut self, intent: Intent) {
        match intent {
            Intent::NewClient => {
                self.status = match self.live.add_client() {
                    Ok(id) => Status::info(format!(
                        "Client {id} joined at version {}.",
                        self.live.version()
                    )),
                    Err(cause) => Status::error(format!("No client could be started: {cause}")),
                };
            }
            Intent::Raise(id) => raise(&self.remote.ctx, ClientWindow::viewport(id)),
            Intent::NewSession => {
                self.replace(Replacement::new(Session::new(Server::default()), "New session."))
            }
            Intent::StartingText => {
                self.question(Question::StartingText(self.short_starting_text()))
            }
            Intent::Open => self.choose(Purpose::Open),
            Intent::OpenPath(path, charset) => self.open(path, charset),
            Intent::Reopen(charset) => {
                let source = self.text_source().cloned();
                source.into_iter().for_each(|(path, _)| self.open(path, Some(charset)));
            }
            Intent::Save => self.save(),
            Intent::SaveAs => self.choose(Purpose::SaveAs),
            Intent::ImportFolder => self.choose(Purpose::ImportFolder),
            Intent::ExportText(client) => self.begin_text_export(client),
            Intent::ExportFolder => self.begin_folder_export(),
            Intent::ExportPuzzle => self.choose(Purpose::ExportPuzzle),
            Intent::Lab => self.open_lab(None),
            Intent::PlayPuzzle => self.play_puzzle(),
            Intent::Compact => self.plan_compaction(false),
            Intent::Share => self.network.share.open = true,
            Intent::Join => self.network.join.open = true,
            Intent::Quit => self.leave(Leaving::Quit),
        }
    }

    fn question(&mut self, question: Question) {
        self.questions.push_front(question);
        raise(&self.remote.ctx, ViewportId::ROOT);
    }

    /// Makes `session` the open one. Client windows with the same numbers stay where they are.
    pub fn play(&mut self, session: Session, message: &str) {
        self.replace(Replacement {
            windows: self.resting_windows(),
            ..Replacement::new(session, message)
        });
    }

    /// The open windows, in manual mode and with nothing typed.
    fn resting_windows(&self) -> Windows {
        let mut windows = self.live.windows();
        for window in windows.values_mut() {
            (window.live, window.offline, window.command) = (false, false, String::new());
        }
        windows
    }

    fn short_starting_text(&self) -> String {
        let server = self.live.hub.server();
        let document = server.workspace().document(server.first_file());
        document.filter(|document| document.len() <= 20_000).map(|d| d.text()).unwrap_or_default()
    }

    fn start_with_text(&mut self, text: &str) {
        let mut session = match Server::new(&text.replace("\r\n", "\n")) {
            Ok(server) => Session::new(server),
            Err(cause) => return self.status = Status::error(cause),
        };
        self.live.seats.keys().for_each(|&id| session.rejoin(id));
        let new = Replacement::new(session, "The starting text is set.");
        let new = Replacement { windows: self.live.windows(), unsaved: !text.is_empty(), ..new };
        let unedited = self.live.version().0 == 0
            && self.live.seats.values().all(|seat| seat.handle.desk().client.pending() == 0);
        if unedited && self.network.share.guests().is_none() {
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
        let joined = matches!(leaving, Leaving::Quit).then(|| self.network.join.documents());
        let ended: Vec<_> =
            self.network.share.guests().into_iter().chain(joined.into_iter().flatten()).collect();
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
                self.autosave.discard();
                self.remote.ctx.send_viewport_cmd_to(ViewportId::ROOT, ViewportCommand::Close);
            }
        }
    }

    fn install(&mut self, new: Replacement) {
        match Live::start(new.session, new.windows, self.remote.clone()) {
            Ok(live) => self.live = live,
            Err(cause) => {
                return self.status =
                    Status::error(format!("The clients could not be started: {cause}"));
            }
        }
        self.saved = (!new.unsaved).then(|| self.live.fingerprint());
        (self.file, self.source) = (new.file, new.source);
        self.known_files.extend(new.stamps);
        // It was opened for the session that has gone.
        self.chooser = None;
        let stopped = if self.network.share.reset() { " Sharing has stopped." } else { "" };
        self.status = Status::info(new.message + stopped);
        self.server_window = ServerWindow::default();
        self.autosave.restart(new.recovered);
        self.remote.ctx.request_repaint_of(ViewportId::ROOT);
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
