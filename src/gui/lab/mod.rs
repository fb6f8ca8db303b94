//! The puzzle lab's window.
//!
//! [`LabWindow`] shows a [`Player`], and the other files each add one part of it.
//!
//! - [`OwnFiles`] holds the user's functions. The panes name theirs by [`SetChoice`], and `sets` plays the
//!   puzzle again whenever those have changed. Every change to the player is a [`Change`].
//! - An [`Opening`] is a puzzle with its functions: from the gallery, a file, a link or a draft.
//! - [`Room`] says how much fits, [`Views`] is the state of the tabs, and [`Side`] that of the list.
//! - [`Files`] opens and saves, [`Search`] tests the functions, and [`Link`] ties the lab to the client windows.
//!
//! In a browser, `files` and `runner` come from `gui/web`, and `address` takes the place of `recovery`.
//! There is no `window`.

#[cfg(any(test, target_family = "wasm"))]
pub mod address;
mod building;
mod change;
mod code;
mod controls;
mod documents;
mod exercise;
#[cfg_attr(target_family = "wasm", path = "../web/files.rs")]
mod files;
mod focus;
mod full_screen;
mod functions;
mod indenting;
mod keys;
mod layout;
mod link;
mod menus;
mod message;
mod narration;
mod opening;
mod own_files;
mod paint;
mod panes;
mod puzzle_list;
#[cfg(not(target_family = "wasm"))]
mod recovery;
#[cfg_attr(target_family = "wasm", path = "../web/runner.rs")]
mod runner;
mod script;
mod script_text;
mod searching;
mod sets;
mod side;
mod stepping;
mod task;
mod verdict;
mod views;
#[cfg(not(target_family = "wasm"))]
mod window;

#[cfg(not(target_family = "wasm"))]
pub use documents::is_puzzle_path;
#[cfg(not(target_family = "wasm"))]
pub use files::{Puzzle, read_puzzle};

use super::widgets::{Status, bar, page};
use crate::lab::{Category, FunctionSet, Player, gallery};
use crate::script::Script;
use crate::sync::Session;
use crate::ttf::excerpt;
use change::Change;
use egui::{CentralPanel, Panel, Ui, ViewportId};
use files::Files;
use layout::Room;
use link::{Docking, Link};
use opening::Opening;
use own_files::{OwnFiles, SetChoice};
use script_text::ScriptText;
use searching::Search;
use side::Side;
use views::Views;

/// In a browser the controls for the client windows are hidden, as there are none.
const IN_BROWSER: bool = cfg!(target_family = "wasm");
const FIRST_PUZZLE: &str = "ayxc";

pub struct LabWindow {
    categories: Vec<Category>,
    /// The puzzles that the user changed and then left unsaved.
    drafts: Vec<Opening>,
    room: Room,
    side: Side,
    /// The puzzle's name in the gallery, or its file's.
    name: String,
    /// The functions of each pane. There are one or two.
    shown: Vec<SetChoice>,
    player: Player,
    /// The script's text as it was opened or last saved. `None` if it has been changed and never saved.
    saved: Option<String>,
    change: Option<Change>,
    /// The sets that the player has been asked for and does not have yet. If that failed, it is not asked again.
    attempted: Vec<FunctionSet>,
    script_text: ScriptText,
    own: OwnFiles,
    views: Views,
    /// During autoplay, the time of the next step.
    next_step_at: Option<f64>,
    link: Link,
    docking: Docking,
    /// The session to open in the client windows, until the app takes it.
    pub unanswered: Option<Session>,
    /// The script to guide in the client windows, until it is sent to the app.
    to_guide: Option<Script>,
    search: Search,
    files: Files,
    #[cfg(not(target_family = "wasm"))]
    backup: recovery::Backup,
    status: Status,
    closed: bool,
}

fn first_puzzle(categories: &[Category]) -> Opening {
    let mut puzzles = categories.iter().flat_map(|category| &category.puzzles);
    let first = puzzles.find(|puzzle| puzzle.name == FIRST_PUZZLE);
    Opening::of(FIRST_PUZZLE, &first.map(|puzzle| puzzle.script.clone()).unwrap_or_default())
}

/// The end of a set's name, for a control that has little room. Its start may be a long path.
fn short_name(name: &str) -> String {
    const LONGEST: usize = 14;
    let length = name.chars().count();
    excerpt(name, length.saturating_sub(LONGEST)..length).to_string()
}

impl Default for LabWindow {
    fn default() -> Self {
        let categories = gallery();
        let Opening { name, text, .. } = first_puzzle(&categories);
        let player = Player::new(text.script.clone()).expect("a test plays each puzzle");
        Self {
            saved: Some(text.text.clone()),
            script_text: text,
            shown: player.sets().into_iter().map(SetChoice::BuiltIn).collect(),
            player,
            categories,
            drafts: Vec::new(),
            room: Room::default(),
            side: Side::default(),
            name,
            change: None,
            attempted: Vec::new(),
            own: OwnFiles::default(),
            views: Views::default(),
            next_step_at: None,
            link: Link::None,
            docking: Docking::default(),
            unanswered: None,
            to_guide: None,
            search: Search::default(),
            files: Files::default(),
            #[cfg(not(target_family = "wasm"))]
            backup: recovery::Backup::default(),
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
    pub fn open(&mut self, ctx: &egui::Context, name: &str, script: Script) {
        self.open_from_list(ctx, Opening::of(name, &script));
    }

    /// Whether the user has changed the puzzle since it was opened or saved.
    fn is_unsaved(&self) -> bool {
        !self.is_following() && self.saved.as_ref() != Some(&self.script_text.text)
    }

    /// For a question about quitting: what would be lost here.
    pub fn unsaved_work(&self) -> Option<String> {
        let puzzles = self.is_unsaved().then(|| self.title()).into_iter();
        let drafts = self.drafts.iter().map(Opening::title);
        let functions = self.own.iter().filter(|file| file.is_unsaved()).map(|file| &*file.name);
        let names: Vec<_> = puzzles.chain(drafts).chain(functions).collect();
        (!names.is_empty()).then(|| format!("Not saved in the puzzle lab: {}.", names.join(", ")))
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Session> {
        let ctx = &ui.ctx().clone();
        self.measure(ui);
        self.poll_change(ctx);
        self.poll_files(ctx);
        self.poll_search(ctx);
        self.catch_up(ctx);
        self.handle_keys(ctx);
        self.autoplay(ctx);
        let step = self.player.step();

        if self.side.width() > 0.0 {
            let side = Panel::left("puzzles").resizable(false).exact_size(self.side.width());
            side.frame(bar(ui)).show(ui, |ui| self.show_side(ui));
        }
        Panel::top("controls").frame(bar(ui)).show(ui, |ui| self.show_controls(ui));
        self.show_status(ui);
        if self.side.covers_puzzle() {
            CentralPanel::default().frame(bar(ui)).show(ui, |ui| self.show_side(ui));
        } else {
            CentralPanel::default().frame(page(ui)).show(ui, |ui| self.show_views(ui));
        }
        focus::show_focus_ring(ctx);

        if step != self.player.step() {
            ctx.request_repaint();
        }
        self.request()
    }

    fn measure(&mut self, ui: &mut Ui) {
        self.room = Room::new(ui.available_size(), self.side.width());
        self.side.fit(self.room.is_narrow);
        if self.room.is_upright {
            ui.spacing_mut().interact_size.y = layout::TOUCH_HEIGHT;
        }
    }

    fn show_status(&mut self, ui: &mut Ui) {
        let is_slow = self.change.is_some();
        if !is_slow && self.status.text.is_empty() {
            return;
        }
        let status =
            if is_slow { Status::info("Working the puzzle out…") } else { self.status.clone() };
        let button = if is_slow { "Cancel" } else { "Dismiss" };
        let bar = Panel::bottom("lab status").frame(bar(ui)).show(ui, |ui| {
            let row = ui.horizontal_top(|ui| {
                let is_clicked = ui.button(button).clicked();
                ui.vertical(|ui| {
                    // This lines its first line up with the button's.
                    ui.add_space(ui.spacing().button_padding.y);
                    status.show(ui);
                });
                is_clicked
            });
            row.inner
        });
        if bar.inner {
            self.cancel_change();
            self.status = Status::default();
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
