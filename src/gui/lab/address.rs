//! The lab in a browser: the address that holds its state, and the files that its page hands over.

use super::LabWindow;
use super::opening::Opening;
use super::own_files::{FileId, Origin, SetChoice, are_alike};
use super::script_text::ScriptText;
use super::views::Tab;
use crate::gui::widgets::Status;
use crate::lab::FunctionSet;
use crate::lab::permalink::Permalink;
use crate::script::{Script, Step};
use egui::Context;

/// An entry of the browser's history.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Address {
    pub fragment: String,
    /// The file that the fragment's functions were copied from. The browser keeps this beside the
    /// address, so it is `None` in a link from elsewhere.
    pub file: Option<FileId>,
}

#[derive(serde::Deserialize)]
pub struct Upload {
    pub name: String,
    pub text: String,
}

impl LabWindow {
    pub(super) fn permalink(&self) -> Permalink {
        let mut script = self.script_text.clone();
        if !script.lacks_functions {
            script.name_functions(&self.first_name());
        }
        let file = self.own.get(&self.shown[0]);
        Permalink {
            name: self.name.clone(),
            script: script.text,
            functions: file.map(|file| (file.name.clone(), file.source.clone())),
            step: Some(self.player.step()),
        }
    }

    pub fn address(&self) -> Address {
        Address { fragment: self.permalink().encode(), file: self.shown[0].file() }
    }

    /// Opens a link, or goes back or forward in the history. That brings back a puzzle, but never an
    /// older text of a file that is still open.
    pub fn open_address(&mut self, ctx: &Context, address: Address) {
        if address.fragment.is_empty() {
            return self.open_from_list(ctx, super::first_puzzle(&self.categories));
        }
        let Some(link) = self.report(Permalink::decode(&address.fragment)) else { return };
        let mut opening = Opening::new(&link.name, ScriptText::read(link.script));
        opening.step = link.step.unwrap_or_else(|| first_step(&opening.text.script));
        // The next puzzle takes its place in the address, so only one of the gallery can be had again.
        opening.is_unsaved = !self.is_in_gallery(&opening.text);
        if let Some((name, source)) = link.functions {
            opening.under = Some(match address.file {
                Some(id) if self.own.get(&SetChoice::Own(id)).is_some() => SetChoice::Own(id),
                Some(id) => self.own.add_as(id, name, source, Origin::Unsaved),
                None => self.own.add(name, source, Origin::Unsaved),
            });
            self.views.tab = Tab::Functions;
        }
        self.open_puzzle(ctx, opening);
    }

    /// Whether `text` is one of the gallery's puzzles, under whichever functions.
    fn is_in_gallery(&self, text: &ScriptText) -> bool {
        let name = text.script.functions.as_deref().unwrap_or("ttf");
        let mut puzzles = self.categories.iter().flat_map(|category| &category.puzzles);
        puzzles.any(|puzzle| {
            let mut known = ScriptText::of(&puzzle.script);
            known.name_functions(name);
            known.text == text.text
        })
    }

    /// Opens files that were chosen or dropped together. A puzzle gets the functions that came with it,
    /// even if the browser has saved those under another name.
    pub fn open_uploads(&mut self, ctx: &Context, uploads: Vec<Upload>) {
        let (functions, puzzles): (Vec<_>, Vec<_>) =
            uploads.into_iter().partition(|upload| FunctionSet::is_file_name(&upload.name));
        if puzzles.is_empty() {
            for Upload { name, text } in functions {
                self.open_functions(ctx, name, text);
            }
            return;
        }
        let mut added = Vec::new();
        for Upload { name, text } in functions {
            added.push(self.own.add(name, text, Origin::Disk));
        }
        for Upload { name, text } in puzzles {
            let mut opening = Opening::new(&name, ScriptText::read(text));
            opening.under = self.meant_by(&opening.text.script, &added);
            // A page cannot look beside a file, so functions that were uploaded before are the best guess.
            let mut guess = None;
            if opening.under.is_none() && opening.text.names_a_file() {
                guess =
                    opening.text.script.functions.as_ref().and_then(|it| self.own.latest_like(it));
                opening.under = guess.clone();
            }
            self.open_puzzle(ctx, opening);
            if let Some(guess) = guess {
                self.status = Status::info(format!(
                    "{name} runs under {}, which was open already. If its own are others, open those.",
                    self.own.name(&guess)
                ));
            }
            self.poll_change(ctx);
        }
    }

    /// Which of `files` the header of `script` means.
    fn meant_by(&self, script: &Script, files: &[SetChoice]) -> Option<SetChoice> {
        if let [only] = files {
            return Some(only.clone());
        }
        let named = script.functions.as_deref()?;
        let exact = files.iter().find(|file| self.own.name(file) == named);
        exact.or_else(|| files.iter().find(|file| are_alike(&self.own.name(file), named))).cloned()
    }
}

/// The step to show for a link that names none. A narrated puzzle is there to be stepped through, and
/// one that was built by hand would look empty at its start.
fn first_step(script: &Script) -> usize {
    if script.steps.iter().any(|(_, step)| matches!(step, Step::Note(_))) {
        return 0;
    }
    script.steps.iter().filter(|(_, step)| matches!(step, Step::Act(..))).count()
}
