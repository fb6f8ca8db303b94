//! The list of puzzles.

use super::opening::Opening;
use super::side::Page;
use super::{IN_BROWSER, LabWindow, paint, short_name};
use crate::gui::widgets::caption;
use crate::lab::diagram::ink_of;
use crate::lab::{Verdict, new_puzzle};
use crate::ttf::excerpt;
use egui::{Align, Button, Layout, Response, RichText, Ui, vec2};

const LONGEST_ROW: usize = 70;

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    caption(ui, text);
    ui.add_space(2.0);
}

fn row_button(title: &str, is_open: bool) -> Button<'static> {
    let title = RichText::new(excerpt(title, 0..LONGEST_ROW).to_string()).size(13.0);
    Button::selectable(is_open, title).wrap()
}

fn row(ui: &mut Ui, title: &str, is_open: bool, verdict: Option<Verdict>) -> Response {
    let mut button = row_button(title, is_open);
    if let Some(verdict) = verdict {
        let colour = paint::colour(ink_of(verdict), ui.visuals());
        button = button.right_text(RichText::new(verdict.word()).size(12.0).color(colour));
    }
    ui.add(button)
}

impl LabWindow {
    /// Returns the puzzle that was clicked.
    pub(super) fn show_puzzle_list(&mut self, ui: &mut Ui) -> Option<Opening> {
        let spacing = ui.spacing_mut();
        spacing.item_spacing.y = 0.0;
        spacing.button_padding = vec2(4.0, 2.0);
        if !self.room.is_upright {
            spacing.interact_size.y = 20.0;
        }
        let rows = ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
            let own = self.show_own_rows(ui);
            self.show_recent_rows(ui);
            if !IN_BROWSER {
                self.show_client_window_rows(ui);
            }
            self.show_gallery_rows(ui).or(own)
        });
        rows.inner
    }

    fn show_own_rows(&mut self, ui: &mut Ui) -> Option<Opening> {
        heading(ui, "Your own");
        let mut chosen = None;
        if row(ui, "New puzzle", false, None).clicked() {
            chosen = Some(Opening::of("new", &new_puzzle()));
        }
        if row(ui, "The exercise", false, None).clicked() {
            self.side.show(Page::Exercise);
        }
        for draft in &self.drafts {
            let mut title = format!("Unsaved: {}", draft.title());
            if let Some(file) = draft.under.as_ref().and_then(|under| self.own.get(under)) {
                title += &format!(" ({})", short_name(&file.name));
            }
            if row(ui, &title, false, None).clicked() {
                chosen = Some(draft.clone());
            }
        }
        chosen
    }

    fn show_recent_rows(&mut self, ui: &mut Ui) {
        let recent = self.files.recent().to_vec();
        if !recent.is_empty() {
            heading(ui, "Recent");
        }
        for path in recent {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if row(ui, &name, false, None).on_hover_text(path.display().to_string()).clicked() {
                self.open_path(ui.ctx(), &path);
            }
        }
    }

    fn show_client_window_rows(&mut self, ui: &mut Ui) {
        heading(ui, "The client windows");
        let follow = row(ui, "Follow the client windows", self.is_following(), None);
        if follow.clicked() && !self.is_following() {
            self.follow();
        }
        self.show_guide(ui, |text| row_button(text, false));
    }

    fn show_gallery_rows(&mut self, ui: &mut Ui) -> Option<Opening> {
        let mut chosen = None;
        for category in &self.categories {
            heading(ui, category.heading);
            for puzzle in &category.puzzles {
                let title = puzzle.script.title.as_deref().unwrap_or(puzzle.name);
                let is_open = self.name == puzzle.name;
                let response =
                    row(ui, title, is_open, self.search.verdict(&self.shown[0], puzzle.name));
                if is_open && self.side.scrolled_to != self.views.opened {
                    self.side.scrolled_to = self.views.opened;
                    response.scroll_to_me(None);
                }
                if response.clicked() {
                    chosen = Some(Opening::of(puzzle.name, &puzzle.script));
                }
            }
        }
        chosen
    }
}
