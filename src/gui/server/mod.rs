//! The server window.
//!
//! [`ServerWindow`] draws a replica of the server and an [`AppSummary`]. The `arrangement` says what there is
//! room for, and `panels` lays that out. The `menu`, the `guidance`, the `master` text, an `older` set's text, the `model`, the
//! `timeline`, the `clients`, the `log` and its `account` of a version each have a file. Until the session is used, it shows `welcome`
//! below the menu instead.

mod account;
mod arrangement;
mod clients;
mod guidance;
mod log;
mod master;
mod menu;
mod model;
mod older;
mod panels;
mod timeline;
mod welcome;

pub use clients::ClientRow;
pub use guidance::Guidance;
pub use older::OlderText;

use super::intent::{Intent, IntentSender};
use super::recents::Recents;
use super::widgets::{Status, bar, is_typing, page, strip};
use crate::files::{Edit, NodeId, Workspace};
use crate::store::Settings;
use crate::sync::Server;
use crate::ttf::Version;
use arrangement::Part;
use egui::{CentralPanel, Event, Panel, ProgressBar, Ui};
use guidance::PuzzleChooser;
use log::LogView;
use master::Master;
use model::ModelView;
use older::OlderView;
use std::path::PathBuf;
use std::sync::Arc;
use timeline::Timeline;

/// What the server window shows besides the server.
pub struct AppSummary {
    pub status: Status,
    /// What is being loaded or saved, and how far that has come.
    pub busy: Option<(String, Option<f32>)>,
    pub recovery_failure: Option<Status>,
    pub clients: Vec<ClientRow>,
    pub is_unsaved: bool,
    pub can_reopen: bool,
    pub is_sharing: bool,
    /// How many guests are connected, once it is shared.
    pub guests: Option<usize>,
    pub is_untouched: bool,
    pub home: Option<PathBuf>,
    pub guidance: Option<Guidance>,
    pub older_text: Option<Arc<OlderText>>,
    pub can_step_back: bool,
    /// Why the session cannot go back at all.
    pub obstacle_to_going_back: Option<&'static str>,
}

#[derive(Default)]
pub struct ServerWindow {
    master: Master,
    older: OlderView,
    model: ModelView,
    timeline: Timeline,
    log: LogView,
    /// The part that its user chose, of those that share the log's room.
    tab: Option<Part>,
    /// The version whose edit was last scrolled to.
    followed: Option<Version>,
    recents: Recents,
    chooser: Option<PuzzleChooser>,
    /// Its user has tried to type in the master text.
    offers_client: bool,
}

impl ServerWindow {
    /// A window for another history, with the switches of `other`.
    pub fn looking_like(other: &Self) -> Self {
        let master =
            Master { file: other.master.file, look: other.master.look, ..Master::default() };
        Self { master, tab: other.tab, ..Self::default() }
    }

    /// The workspace at the version on show, and the file on show.
    pub fn shown<'a>(&'a self, server: &'a Server) -> (&'a Workspace, NodeId) {
        let workspace = self.timeline.workspace(server);
        (workspace, self.master.file_within(workspace))
    }

    pub fn choose_puzzle(&mut self) {
        self.chooser = Some(PuzzleChooser::default());
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        server: &Server,
        app: &AppSummary,
        settings: &mut Settings,
        intents: &IntentSender,
    ) {
        // A writing window may have added to the recents while this one was behind it.
        if ui.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            self.recents.forget();
        }
        Panel::top("menu").frame(bar(ui)).show_separator_line(false).show(ui, |ui| {
            menu::show(ui, server.version(), app, (settings, &mut self.recents), intents)
        });
        show_status(ui, app);
        if app.is_untouched {
            Panel::top("buttons")
                .frame(bar(ui))
                .show(ui, |ui| menu::show_buttons(ui, app, intents));
            self.offer_client(ui, intents);
            let recents = self.recents.list(ui.ctx(), app.home.as_deref(), settings);
            CentralPanel::default()
                .frame(page(ui).inner_margin(16))
                .show(ui, |ui| welcome::show(ui, recents, intents));
        } else {
            self.offer_client(ui, intents);
            self.show_panels(ui, server, &app.clients, Some((app, intents)));
        }
        self.chooser.take_if(|chooser| !chooser.show(ui.ctx(), intents));
    }

    /// The server alone, for a window that only watches it.
    pub fn show_server(&mut self, ui: &mut Ui, server: &Server, clients: &[ClientRow]) {
        self.show_panels(ui, server, clients, None);
    }

    fn offer_client(&mut self, ui: &mut Ui, intents: &IntentSender) {
        let is_free =
            ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
        self.offers_client |= (is_free || self.master.view.has_focus) && is_typing(ui.ctx());
        if self.offers_client {
            let text = Status::info("Only clients can change the master text.");
            let answer = strip(ui, "typing", &text, &["Open a client to type in", "Dismiss"]);
            if answer == Some(0) {
                intents.send(Intent::NewClient);
            }
            self.offers_client = answer.is_none();
        }
    }

    /// Scrolls to what the version on show has changed, when that version is new.
    fn follow_edits(&mut self, server: &Server) {
        let mut reveal = self.timeline.take_reveal();
        if let Some((file, _)) = reveal {
            self.master.file = Some(file);
        }
        let is_new = self.followed.replace(server.version()) != Some(server.version());
        // Someone who is reading or selecting the text keeps their place.
        if is_new && !self.timeline.is_past() && !self.master.view.has_focus {
            let latest = server.record(server.version());
            let edited = latest.as_ref().and_then(|record| record.edit.texts.first());
            if let Some((file, _)) = edited {
                self.master.edited = Some(*file);
            }
            let file = self.shown(server).1;
            let start = |edit: &Edit| Some(edit.change_of(file)?.components().first()?.at);
            reveal = latest.and_then(|record| start(&record.edit)).map(|at| (file, at));
        }
        if let Some((_, at)) = reveal {
            self.master.view.reveal(at);
            self.model.reveal(at);
        }
    }
}

fn show_status(ui: &mut Ui, app: &AppSummary) {
    Panel::bottom("status").frame(bar(ui)).show(ui, |ui| match &app.busy {
        Some((doing, fraction)) => {
            let bar = ProgressBar::new(fraction.unwrap_or(0.0)).animate(fraction.is_none());
            ui.add(bar.text(format!("{doing}…")));
            ui.ctx().request_repaint_after_secs(0.05);
        }
        None => app.status.show(ui),
    });
    if let Some(failure) = &app.recovery_failure {
        Panel::bottom("recovery").frame(bar(ui)).show(ui, |ui| failure.show(ui));
    }
}
