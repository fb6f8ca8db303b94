//! The puzzle lab's window.
//!
//! [`LabWindow`] shows a [`Player`], and the other files each add one part of it. [`Views`] is the
//! state of the tabs, [`Files`] that of opening and saving, [`OwnFiles`] the user's functions, and
//! [`Search`] the search and the pass over the gallery. Every change to the player is a [`Change`].
//! [`Link`] ties the lab to the client windows.
//!
//! In a browser, `files` and `runner` come from `gui/web`, and there is no `window`.

mod building;
mod change;
mod code;
mod controls;
mod documents;
#[cfg_attr(target_family = "wasm", path = "../web/files.rs")]
mod files;
mod functions;
mod link;
mod message;
mod own_files;
mod paint;
mod panes;
mod puzzle_list;
#[cfg_attr(target_family = "wasm", path = "../web/runner.rs")]
mod runner;
mod script;
mod searching;
mod stepping;
mod task;
mod views;
#[cfg(not(target_family = "wasm"))]
mod window;

#[cfg(not(target_family = "wasm"))]
pub use documents::is_puzzle_path;
#[cfg(not(target_family = "wasm"))]
pub use files::{Puzzle, read_puzzle};

use super::widgets::{Status, bar, page};
use crate::lab::{Category, Player, gallery};
use crate::sync::Session;
use change::{Change, Opening};
use egui::{CentralPanel, Panel, Ui, Vec2, ViewportId};
use files::Files;
use link::{Docking, Link};
use own_files::OwnFiles;
use script::ScriptText;
use searching::Search;
use views::Views;

/// In a browser the controls for the client windows are hidden, as there are none.
const IN_BROWSER: bool = cfg!(target_family = "wasm");
const FIRST_PUZZLE: &str = "ayxc";
/// Below this size in points, which zooming in also reaches, the controls make way for the diagrams.
const ROOMY: Vec2 = Vec2::new(900.0, 600.0);

pub struct LabWindow {
    categories: Vec<Category>,
    /// The puzzles that the user changed and then left unsaved.
    drafts: Vec<Opening>,
    list_shown: bool,
    /// A narrow window shows the list only until a puzzle is chosen.
    is_narrow: bool,
    /// A short window has its controls in one row and a menu.
    is_short: bool,
    /// The puzzle's name in the gallery, or its file's.
    name: String,
    player: Player,
    /// The script's text as it was opened or last saved. `None` if it has been changed and never saved.
    saved: Option<String>,
    change: Option<Change>,
    script_text: ScriptText,
    own: OwnFiles,
    views: Views,
    /// During autoplay, the time of the next step.
    next_step_at: Option<f64>,
    link: Link,
    docking: Docking,
    /// The session to open in the client windows, until the app takes it.
    pub unanswered: Option<Session>,
    search: Search,
    files: Files,
    status: Status,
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
            saved: Some(script.to_string()),
            script_text: ScriptText::of(&script),
            player: Player::new(script).expect("a test plays each puzzle"),
            categories,
            drafts: Vec::new(),
            list_shown: true,
            is_narrow: false,
            is_short: false,
            name: FIRST_PUZZLE.into(),
            change: None,
            own: OwnFiles::default(),
            views: Views::default(),
            next_step_at: None,
            link: Link::None,
            docking: Docking::default(),
            unanswered: None,
            search: Search::default(),
            files: Files::default(),
            status: Status::default(),
            closed: true,
        }
    }
}

impl LabWindow {
    pub fn viewport() -> ViewportId {
        ViewportId::from_hash_of("puzzle lab")
    }

    #[cfg(test)]
    pub fn open(&mut self, ctx: &egui::Context, name: &str, script: crate::script::Script) {
        self.open_puzzle(ctx, Opening::of(name, script));
    }

    /// Whether the user has changed the puzzle since it was opened or saved.
    fn is_unsaved(&self) -> bool {
        !self.is_following() && self.saved.as_ref() != Some(&self.script_text.text)
    }

    /// For a question about quitting: what would be lost here.
    pub fn unsaved_work(&self) -> Option<String> {
        let puzzles = self.is_unsaved().then(|| self.title()).into_iter();
        let drafts = self.drafts.iter().map(Opening::title);
        let names: Vec<_> = puzzles.chain(drafts).chain(self.own.unsaved()).collect();
        (!names.is_empty()).then(|| format!("Not saved in the puzzle lab: {}.", names.join(", ")))
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Session> {
        let ctx = &ui.ctx().clone();
        self.poll_change(ctx);
        self.poll_search(ctx);
        self.poll_files(ctx);
        self.handle_keys(ctx);
        self.autoplay(ctx);
        self.measure(ui.available_size());
        let step = self.player.step();

        if self.list_shown {
            let side = Panel::left("puzzles").resizable(false).exact_size(244.0);
            side.frame(bar(ui)).show(ui, |ui| self.show_puzzle_list(ui));
        }
        Panel::top("controls").frame(bar(ui)).show(ui, |ui| self.show_controls(ui));
        self.show_status(ui);
        CentralPanel::default().frame(page(ui)).show(ui, |ui| self.show_views(ui));

        if step != self.player.step() {
            ctx.request_repaint();
        }
        self.request()
    }

    fn measure(&mut self, size: Vec2) {
        let is_narrow = size.x < ROOMY.x;
        if std::mem::replace(&mut self.is_narrow, is_narrow) != is_narrow {
            self.list_shown = !is_narrow;
        }
        self.is_short = size.y < ROOMY.y;
    }

    fn show_status(&mut self, ui: &mut Ui) {
        let is_slow = self.change.is_some();
        if is_slow || !self.status.text.is_empty() {
            Panel::bottom("lab status").frame(bar(ui)).show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    let clicked = ui.button(if is_slow { "Cancel" } else { "Dismiss" }).clicked();
                    let working = is_slow.then(|| Status::info("Working the puzzle out…"));
                    working.as_ref().unwrap_or(&self.status).show(ui);
                    if clicked {
                        (self.change, self.status) = (None, Status::default());
                    }
                });
            });
        }
    }

    /// Puts an error on the status line.
    fn report<T>(&mut self, outcome: Result<T, impl ToString>) -> Option<T> {
        outcome.map_err(|cause| self.status = Status::error(cause)).ok()
    }

    fn title(&self) -> &str {
        self.player.plan().script.title.as_deref().unwrap_or(&self.name)
    }
}
