//! The puzzle lab's window.
//!
//! [`LabWindow`] shows a [`Player`], and the other files each add one part of it. [`Views`] is the
//! state of the tabs, [`Files`] that of opening and saving, and [`Search`] that of the search for a
//! divergence. A [`LabRequest`] is what the window asks of the app.

mod controls;
mod files;
mod message;
mod paint;
mod puzzle_list;
mod searching;
mod views;

pub use files::{Puzzle, is_puzzle_path, read_puzzle};

use super::intent::{Intent, IntentSender};
use super::widgets::{Status, bar, page};
use crate::lab::{Category, FunctionSet, Player, gallery};
use crate::script::Script;
use crate::sync::Session;
use egui::{CentralPanel, Context, Panel, Ui, ViewportBuilder, ViewportCommand, ViewportId};
use files::Files;
use parking_lot::Mutex;
use searching::Search;
use std::sync::Arc;
use views::Views;

const FIRST_PUZZLE: &str = "ayxc";

/// What the lab asks of the app.
pub enum LabRequest {
    /// Make this the open session.
    Play(Session),
}

pub struct LabWindow {
    categories: Vec<Category>,
    list_shown: bool,
    /// The puzzle's name in the gallery, or its file's.
    name: String,
    player: Player,
    views: Views,
    /// During autoplay, the time of the next step.
    next_step_at: Option<f64>,
    /// Whether each step is also played in the client windows.
    in_windows: bool,
    /// The set that was shown beside ttf before `in_windows` was turned on, to restore afterwards.
    compared: Option<FunctionSet>,
    /// The step that the client windows were last given.
    sent: Option<usize>,
    /// The latest request, until the app takes it.
    pub unanswered: Option<LabRequest>,
    search: Search,
    files: Files,
    status: Status,
    /// The size with which the window was opened. It is kept, because passing egui another would
    /// resize the window.
    opening_size: Option<egui::Vec2>,
    closed: bool,
}

impl Default for LabWindow {
    fn default() -> Self {
        let categories = gallery();
        let first = categories
            .iter()
            .flat_map(|category| &category.puzzles)
            .find(|p| p.name == FIRST_PUZZLE);
        let script = first.map(|puzzle| puzzle.script.clone()).unwrap_or_default();
        Self {
            player: Player::new(script).expect("a test plays each puzzle"),
            categories,
            list_shown: true,
            name: FIRST_PUZZLE.into(),
            views: Views::default(),
            next_step_at: None,
            in_windows: false,
            compared: None,
            sent: None,
            unanswered: None,
            search: Search::default(),
            files: Files::default(),
            status: Status::default(),
            opening_size: None,
            closed: false,
        }
    }
}

impl LabWindow {
    pub fn viewport() -> ViewportId {
        ViewportId::from_hash_of("puzzle lab")
    }

    /// Shows the start of `script`. If the player cannot take it, the open puzzle stays.
    pub fn open(&mut self, name: &str, script: Script) {
        match Player::new(script) {
            Ok(player) => {
                self.in_windows &= player.plan().has_server();
                (self.name, self.player, self.status) = (name.into(), player, Status::default());
                (self.next_step_at, self.sent) = (None, None);
                self.views.start_over();
            }
            Err(cause) => self.status = Status::error(format!("{name}: {cause}")),
        }
    }

    /// Opens the window if it is closed, and brings it to the front.
    pub fn raise(&mut self, ctx: &Context) {
        self.closed = false;
        super::widgets::raise(ctx, Self::viewport());
    }

    /// Closes it if the user has asked, also while it is minimised.
    pub fn answer_close_request(&mut self, ctx: &Context) {
        if !self.closed && super::widgets::is_asked_to_close(ctx, Self::viewport()) {
            (self.closed, self.next_step_at) = (true, None);
            self.search.cancel();
            super::widgets::draw_root(ctx);
        }
    }

    /// Keeps `window` open as a window of its own, until its user closes it.
    pub fn present(window: &Arc<Mutex<Self>>, intents: &IntentSender) {
        if window.lock().closed {
            return;
        }
        let ctx = &intents.ctx;
        let room =
            (super::placement::screen(ctx) - egui::vec2(0.0, 40.0)).min(egui::vec2(1280.0, 780.0));
        let builder = ViewportBuilder::default()
            .with_title("Cairn Puzzle Lab")
            .with_icon(super::theme::icon())
            .with_inner_size(*window.lock().opening_size.get_or_insert(room / ctx.zoom_factor()))
            .with_min_inner_size([560.0, 480.0]);
        let (window, intents) = (window.clone(), intents.clone());
        ctx.show_viewport_deferred(Self::viewport(), builder, move |ui, _| {
            let mut window = window.lock();
            let (was_following, request) = (window.in_windows, window.show(ui));
            if window.in_windows != was_following {
                window.dock_or_undock(ui.ctx());
            }
            if let Some(request) = request {
                window.unanswered = Some(request);
                intents.send(Intent::PlayPuzzle);
            }
            intents.take_input(ui.ctx());
            window.answer_close_request(ui.ctx());
        });
    }

    /// While the puzzle plays in the client windows, the lab takes the server window's place and
    /// size so as not to cover them, and shows only ttf. Afterwards it goes back to its own size.
    fn dock_or_undock(&mut self, ctx: &Context) {
        let server = ctx.input_for(ViewportId::ROOT, |input| input.viewport().clone());
        let docked = server.outer_rect.zip(server.inner_rect).filter(|_| self.in_windows);
        if let Some((outer, _)) = docked {
            ctx.send_viewport_cmd(ViewportCommand::OuterPosition(outer.min));
        }
        if let Some(size) = docked.map(|(_, inner)| inner.size()).or(self.opening_size) {
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
        self.list_shown = !self.in_windows;
        let mut sets = vec![FunctionSet::Ttf];
        if !self.in_windows {
            sets.splice(..0, self.compared.take());
        } else {
            self.compared = self.player.sets().into_iter().find(|&set| set != FunctionSet::Ttf);
        }
        let shown = self.player.show_sets(&sets);
        self.report(shown);
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<LabRequest> {
        let ctx = &ui.ctx().clone();
        self.poll_search(ctx);
        self.poll_files(ctx);
        self.handle_keys(ctx);
        self.autoplay(ctx);
        let before = (self.player.step(), self.player.sets(), self.name.clone());

        if self.list_shown {
            let side = Panel::left("puzzles").resizable(false).exact_size(244.0);
            side.frame(bar(ui)).show(ui, |ui| self.show_puzzle_list(ui));
        }
        Panel::top("controls").frame(bar(ui)).show(ui, |ui| self.show_controls(ui));
        if !self.status.text.is_empty() {
            Panel::bottom("lab status").frame(bar(ui)).show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    let dismissed = ui.button("Dismiss").clicked();
                    self.status.show(ui);
                    if dismissed {
                        self.status = Status::default();
                    }
                });
            });
        }
        CentralPanel::default().frame(page(ui)).show(ui, |ui| self.show_views(ui));

        if before != (self.player.step(), self.player.sets(), self.name.clone()) {
            ctx.request_repaint();
        }
        self.request()
    }

    /// The session for the client windows, if the puzzle plays there and the step has changed.
    fn request(&mut self) -> Option<LabRequest> {
        let wanted = self.in_windows.then(|| self.player.step());
        if std::mem::replace(&mut self.sent, wanted) == wanted || wanted.is_none() {
            return None;
        }
        let session = self.player.session();
        self.report(session).map(LabRequest::Play)
    }

    /// Puts an error on the status line.
    fn report<T>(&mut self, outcome: Result<T, impl ToString>) -> Option<T> {
        outcome.map_err(|cause| self.status = Status::error(cause)).ok()
    }

    fn title(&self) -> &str {
        self.player.plan().script.title.as_deref().unwrap_or(&self.name)
    }
}
