//! The server window.
//!
//! [`ServerWindow`] draws a replica of the server and an [`AppSummary`]. The text is drawn here; the `menu`,
//! the `model`, the `timeline`, the `clients` and the `log` each have a file. Until the session is used, it
//! shows `welcome` below the menu instead.

mod clients;
mod log;
mod menu;
mod model;
mod timeline;
mod welcome;

pub use clients::ClientRow;

use super::editor::{DocumentView, Look};
use super::intent::{Intent, IntentSender};
use super::recents::Recents;
use super::theme::{PUZZLE_CHARS, enlarge_puzzle};
use super::widgets::{Status, bar, caption, is_typing, page, strip};
use crate::files::{NodeId, Workspace};
use crate::store::Settings;
use crate::sync::Server;
use crate::ttf::ClientId;
use egui::{
    CentralPanel, ComboBox, Event, Panel, ProgressBar, Rect, RichText, Sides, Ui, UiBuilder, vec2,
};
use log::LogView;
use model::ModelView;
use std::path::PathBuf;
use timeline::Timeline;

/// The height that the log leaves for the text, the model, the history and the clients.
const ABOVE_LOG: f32 = 360.0;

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
}

#[derive(Default)]
pub struct ServerWindow {
    /// The file that its user chose to watch.
    file: Option<NodeId>,
    look: Look,
    master: DocumentView,
    model: ModelView,
    timeline: Timeline,
    log: LogView,
    recents: Recents,
    /// Its user has tried to type in the master text.
    offers_client: bool,
}

impl ServerWindow {
    /// The workspace at the version on show, and the file on show.
    pub fn shown<'a>(&'a self, server: &'a Server) -> (&'a Workspace, NodeId) {
        let workspace = self.timeline.workspace(server);
        (workspace, file_within(workspace, self.file))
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
        ui.input(|input| input.events.contains(&Event::WindowFocused(true)))
            .then(|| self.recents.forget());
        Panel::top("menu").frame(bar(ui)).show(ui, |ui| {
            menu::show(ui, server.version(), app, (settings, &mut self.recents), intents)
        });
        Panel::bottom("status").frame(bar(ui)).show(ui, |ui| match &app.busy {
            Some((doing, fraction)) => {
                let text = RichText::new(format!("{doing}…")).size(14.0);
                ui.add(
                    ProgressBar::new(fraction.unwrap_or(0.0))
                        .text(text)
                        .animate(fraction.is_none()),
                );
                ui.ctx().request_repaint_after_secs(0.05);
            }
            None => app.status.show(ui),
        });

        if let Some(failure) = &app.recovery_failure {
            Panel::bottom("recovery").frame(bar(ui)).show(ui, |ui| failure.show(ui));
        }

        self.offer_client(ui, intents);
        if app.is_untouched {
            let recents = self.recents.list(ui.ctx(), app.home.as_deref(), settings);
            CentralPanel::default()
                .frame(page(ui).inner_margin(16))
                .show(ui, |ui| welcome::show(ui, recents, intents));
        } else if let Some(client) = self.show_server(ui, server, &app.clients) {
            intents.send(Intent::Raise(client));
        }
    }

    fn offer_client(&mut self, ui: &mut Ui, intents: &IntentSender) {
        let is_free =
            ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
        self.offers_client |= (is_free || self.master.has_focus) && is_typing(ui.ctx());
        if self.offers_client {
            let text = Status::info("Only clients can change the master text.");
            let answer = strip(ui, "typing", &text, &["Open a client to type in", "Dismiss"]);
            (answer == Some(0)).then(|| intents.send(Intent::NewClient));
            self.offers_client = answer.is_none();
        }
    }

    /// All but the menus and the status. Returns the client that was clicked.
    pub fn show_server(
        &mut self,
        ui: &mut Ui,
        server: &Server,
        clients: &[ClientRow],
    ) -> Option<ClientId> {
        self.timeline.advance(ui.ctx(), server);
        self.log.show_selected(ui, server);
        let room = ui.available_height();
        // A size that was squeezed to fit one layout is not carried over to a roomier one.
        let log = Panel::bottom(("log", (room / 40.0) as u32))
            .resizable(true)
            .default_size(room * 0.4)
            .size_range(80.0..=(room - ABOVE_LOG).max(80.0));
        log.frame(egui::Frame::NONE).show(ui, |ui| self.log.show(ui, server));
        let clicked =
            Panel::bottom("clients").frame(bar(ui)).show(ui, |ui| clients::show(ui, clients)).inner;
        Panel::bottom("history").frame(bar(ui)).show(ui, |ui| self.timeline.show(ui, server));
        self.show_master(ui, server);
        clicked
    }

    fn show_master(&mut self, ui: &mut Ui, server: &Server) {
        if let Some((file, at)) = self.timeline.take_reveal() {
            self.file = Some(file);
            self.master.reveal(at);
            self.model.reveal(at);
        }
        let (workspace, version) = (self.timeline.workspace(server), self.timeline.version(server));
        let mut file = file_within(workspace, self.file);
        Panel::top("master caption").frame(bar(ui)).show(ui, |ui| {
            let has_files = workspace.tree.len() > 1;
            let title = |ui: &mut Ui| {
                caption(
                    ui,
                    &if self.timeline.is_past() {
                        format!("Text at version {version}")
                    } else {
                        "Master text".into()
                    },
                );
                (has_files && choose_file(ui, workspace, &mut file))
                    .then(|| self.file = Some(file));
            };
            let switches = |ui: &mut Ui| {
                ui.checkbox(&mut self.look.tint, "Authors");
                ui.checkbox(&mut self.look.tombstones, "Tombstones");
            };
            Sides::new().shrink_left().show(ui, title, switches);
        });
        let Some(document) = workspace.document(file) else {
            CentralPanel::default()
                .frame(page(ui).inner_margin(12))
                .show(ui, |ui| ui.weak("This session has no file."));
            return;
        };
        Panel::bottom("model").frame(bar(ui)).show(ui, |ui| self.model.show(ui, document));
        CentralPanel::default().frame(page(ui)).show(ui, |ui| {
            let name = workspace.tree.node(file).map_or("", |node| node.name.as_str());
            let revision = egui::Id::unique((version, file)).value();
            let positions =
                (1..=PUZZLE_CHARS).contains(&document.model_len()) && workspace.tree.len() == 1;
            enlarge_puzzle(ui, document, positions);
            let look = Look { read_only: true, positions, ..self.look };
            self.master.show(ui, document, name, revision, look, &self.timeline.marks(file));
        });
    }
}

fn file_within(workspace: &Workspace, wanted: Option<NodeId>) -> NodeId {
    let wanted = wanted.filter(|&file| workspace.tree.is_live(file));
    wanted.or_else(|| workspace.tree.first_file()).unwrap_or(NodeId::ROOT)
}

fn choose_file(ui: &mut Ui, workspace: &Workspace, file: &mut NodeId) -> bool {
    let (tree, before) = (&workspace.tree, *file);
    let width = ui.available_width().min(320.0);
    let place = Rect::from_min_size(ui.cursor().min, vec2(width, ui.spacing().interact_size.y));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(place));
    let chooser =
        ComboBox::from_id_salt("file").selected_text(tree.path(before)).width(width).truncate();
    let chooser = chooser.height(340.0).show_ui(ui, |ui| {
        let files: Vec<_> = tree.files().collect();
        let height = ui.spacing().interact_size.y;
        egui::ScrollArea::vertical().max_height(320.0).show_rows(
            ui,
            height,
            files.len(),
            |ui, rows| {
                files[rows].iter().for_each(|&id| _ = ui.selectable_value(file, id, tree.path(id)));
            },
        );
    });
    chooser.response.accessible_name("File on show");
    *file != before
}
