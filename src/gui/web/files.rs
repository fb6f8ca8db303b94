//! The lab's files on a page: uploads, downloads, and the address, which always holds the open puzzle.

use super::LabWindow;
use super::address::{Address, Upload};
use super::documents::Purpose;
use super::own_files::OwnFiles;
use crate::gui::page;
use crate::gui::widgets::Status;
use crate::lab::permalink::Permalink;
use egui::{Context, Ui};
use std::path::{Path, PathBuf};

/// What the page has for the lab.
#[derive(serde::Deserialize)]
enum Input {
    Address(Address),
    Files(Vec<Upload>),
    Failed(String),
}

#[derive(Default)]
pub struct Files {
    /// The lab as it was last drawn. A change from this goes to the address.
    link: Option<Permalink>,
    /// How many puzzles had been opened by then. Each new one gets an entry in the history.
    opened: u64,
}

impl Files {
    pub fn is_asking(&self) -> bool {
        false
    }

    /// A page cannot open a file again by its path.
    pub fn recent(&self) -> &[PathBuf] {
        &[]
    }
}

impl LabWindow {
    pub fn on_page() -> Self {
        Self { own: OwnFiles::numbered_from(page::now() as u64), ..Self::default() }
    }

    pub(super) fn open_path(&mut self, _: &Context, _: &Path) {}

    pub(super) fn choose(&mut self, ctx: &Context, purpose: Purpose) {
        if matches!(purpose, Purpose::Open | Purpose::OpenFunctions) {
            return page::choose_files();
        }
        let name = self.file_name(purpose);
        let text = self.file_text(ctx, purpose);
        page::download(&name, &text);
        if purpose == Purpose::SaveFunctions {
            self.functions_saved(ctx, &self.first_choice(), name, text);
        } else if purpose == Purpose::Save {
            self.puzzle_saved(name, text);
            // The puzzle names its functions, and could not be played without them.
            if self.own.get(&self.shown[0]).is_some_and(|file| file.needs_saving()) {
                self.choose(ctx, Purpose::SaveFunctions);
            }
        }
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        while let Some(json) = page::take_input() {
            match self.report(serde_json::from_str(&json)) {
                Some(Input::Address(address)) => {
                    let opened = self.views.opened;
                    self.open_address(ctx, address);
                    self.poll_change(ctx);
                    // The history has an entry for this puzzle already, which is only brought up to date.
                    self.files.opened = self.views.opened;
                    if self.views.opened != opened {
                        self.write_address();
                    }
                }
                Some(Input::Files(uploads)) => self.open_uploads(ctx, uploads),
                Some(Input::Failed(cause)) => self.status = Status::error(cause),
                None => {}
            }
        }
    }

    /// Returns the whole address.
    fn write_address(&mut self) -> String {
        let is_other_puzzle = self.files.opened != self.views.opened;
        self.files.opened = self.views.opened;
        let address = serde_json::to_string(&self.address()).unwrap_or_default();
        page::set_address(&address, is_other_puzzle)
    }

    pub(super) fn show_copy_link(&mut self, ui: &mut Ui) {
        let hint = "It carries this puzzle at this step, and your functions";
        if !ui.button("Copy link").on_hover_text(hint).clicked() {
            return;
        }
        ui.copy_text(self.write_address());
        let done = if page::has_clipboard() {
            "The link is copied. It is in the address bar too."
        } else {
            "Copy the link from the address bar. The browser lets only an https site copy it for you."
        };
        self.status = match self.own.iter().find(|file| file.is_unsaved()) {
            Some(file) if self.shown[0].file().is_none() => Status::error(format!(
                "{done} It lacks {}; choose that as the first set.",
                file.name
            )),
            _ => Status::info(done),
        };
    }

    /// Brings the address, the title and the text for screen readers up to date.
    pub fn update_page(&mut self) {
        let link = self.permalink();
        if self.files.link.as_ref().is_some_and(|old| *old != link) {
            self.write_address();
        }
        self.files.link = Some(link);
        let mut unlinked = self.own.iter().filter(|file| Some(file.id) != self.shown[0].file());
        let has_unsaved_work = !self.drafts.is_empty() || unlinked.any(|file| file.is_unsaved());
        let narration = self.player.plan().narration(self.player.step()).unwrap_or("");
        let mut lines = vec![self.status.text.clone(), narration.into()];
        for choice in &self.shown {
            let outcome = self.outcome(choice);
            if outcome.is_known {
                lines.push(outcome.sentence());
            }
        }
        page::describe(self.title(), &lines.join("\n"), has_unsaved_work);
    }
}
