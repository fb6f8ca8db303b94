//! What stands beside the puzzle, or covers it in a narrow window: the list or the exercise, and the search.

use super::LabWindow;
use super::focus::scroll_to_focus;
use egui::{Frame, Panel, ScrollArea, Ui, vec2};

/// The share of its height that a page scrolls by, so that a line or two stay in view.
const PAGE_SHARE: f32 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Page {
    Puzzles,
    Exercise,
}

pub struct Side {
    pub page: Page,
    pub is_shown: bool,
    /// Whether it would cover the puzzle.
    covers: bool,
    /// The puzzle to whose row the list last scrolled, counted as in `Views::opened`.
    pub scrolled_to: u64,
    /// How many pages down the keys have asked to scroll since it was last drawn.
    pub pages_to_scroll: f32,
}

impl Default for Side {
    fn default() -> Self {
        Self {
            page: Page::Puzzles,
            is_shown: true,
            covers: false,
            scrolled_to: 0,
            pages_to_scroll: 0.0,
        }
    }
}

impl Side {
    /// The width that it takes from the puzzle.
    pub fn width(&self) -> f32 {
        match self.page {
            _ if !self.is_shown || self.covers => 0.0,
            Page::Puzzles => 244.0,
            Page::Exercise => 330.0,
        }
    }

    /// It goes when the window becomes narrow, and returns when the window widens.
    pub fn fit(&mut self, is_narrow: bool) {
        if self.covers != is_narrow {
            self.covers = is_narrow;
            self.is_shown = !is_narrow;
        }
    }

    pub fn covers_puzzle(&self) -> bool {
        self.is_shown && self.covers
    }

    /// Whether Page Down and Page Up scroll it, and do not step through the puzzle.
    pub fn takes_page_keys(&self) -> bool {
        self.is_shown && (self.covers || self.page == Page::Exercise)
    }

    pub fn show(&mut self, page: Page) {
        self.page = page;
        self.is_shown = true;
    }

    pub fn puzzle_chosen(&mut self) {
        if self.covers {
            self.is_shown = false;
        }
    }
}

impl LabWindow {
    pub(super) fn show_side(&mut self, ui: &mut Ui) {
        let page = self.side.page;
        if page == Page::Exercise && ui.button("‹ All puzzles").clicked() {
            self.side.show(Page::Puzzles);
        }
        Panel::bottom("search").frame(Frame::new()).show(ui, |ui| self.show_search(ui));
        let area = ScrollArea::vertical().id_salt(page).auto_shrink(false).min_scrolled_height(0.0);
        let pages = std::mem::take(&mut self.side.pages_to_scroll);
        let distance = pages * PAGE_SHARE * ui.available_height();
        let shown = area.show(ui, |ui| {
            if distance != 0.0 {
                ui.scroll_with_delta(vec2(0.0, -distance));
            }
            let chosen = match page {
                Page::Puzzles => self.show_puzzle_list(ui),
                Page::Exercise => self.show_exercise(ui),
            };
            scroll_to_focus(ui);
            chosen
        });
        if let Some(opening) = shown.inner {
            self.open_from_list(ui.ctx(), opening);
        }
    }
}
