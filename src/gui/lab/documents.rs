//! What the lab does with a text that has been read, and what it gives to be written.

use super::own_files::{Origin, SetChoice};
use super::paint::colour;
use super::views::Tab;
use super::{IN_BROWSER, LabWindow};
use crate::gui::widgets::Status;
use crate::lab::diagram::svg;
use egui::{Context, Theme};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    Svg,
    OpenFunctions,
    SaveFunctions,
}

pub fn is_puzzle_path(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("puzzle"))
}

impl LabWindow {
    /// Shows the open puzzle under the functions of a file that has been read.
    pub(super) fn open_functions(&mut self, ctx: &Context, name: String, source: String) {
        let choice = self.own.add(name, source, Origin::Disk);
        self.status = Status::default();
        self.views.tab = Tab::Functions;
        self.show_sets(ctx, choice.beside_ttf());
    }

    /// Shows the open puzzle under a new file that holds `template`, and says where the earlier file is.
    pub(super) fn start_from(&mut self, ctx: &Context, template: &str) {
        let choice = self.own.add_template(template);
        if let Some(earlier) = self.own.get(&self.shown[0]) {
            let mut text = format!(
                "{} is still open. To return to it, choose it in the menu that now says {}.",
                earlier.name,
                self.own.name(&choice)
            );
            if IN_BROWSER && earlier.is_unsaved() {
                text += " It is not saved, and a reload keeps only the functions in the editor.";
            }
            self.status = Status::info(text);
        }
        self.show_sets(ctx, choice.beside_ttf());
    }

    /// The name to propose for what is saved for `purpose`.
    pub(super) fn file_name(&self, purpose: Purpose) -> String {
        let path = match purpose {
            Purpose::Open | Purpose::Save => Path::new(&self.name).with_extension("puzzle"),
            Purpose::Svg => Path::new(&self.name).with_extension("svg"),
            Purpose::OpenFunctions | Purpose::SaveFunctions => self.first_name().into(),
        };
        path.file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// What is saved for `purpose`.
    pub(super) fn file_text(&mut self, ctx: &Context, purpose: Purpose) -> String {
        match purpose {
            Purpose::Open | Purpose::Save => {
                if !self.script_text.lacks_functions {
                    self.name_first_set(ctx);
                }
                self.script_text.text.clone()
            }
            Purpose::OpenFunctions | Purpose::SaveFunctions => {
                self.own.get(&self.shown[0]).map(|file| file.source.clone()).unwrap_or_default()
            }
            Purpose::Svg => {
                let light = &ctx.style_of(Theme::Light).visuals;
                svg(&self.figure(), |ink| {
                    let [red, green, blue, _] = colour(ink, light).to_array();
                    [red, green, blue]
                })
            }
        }
    }

    pub(super) fn puzzle_saved(&mut self, name: String, text: String) {
        self.saved = Some(text);
        self.name = name;
    }

    /// Notes that `functions` are now in the file `name`. A script that named them follows.
    pub(super) fn functions_saved(
        &mut self,
        ctx: &Context,
        functions: &SetChoice,
        name: String,
        text: String,
    ) {
        let is_named = self.script_text.script.functions == Some(self.own.name(functions));
        let is_only_found = !self.is_unsaved() && !is_puzzle_path(self.name.as_ref());
        self.own.saved_as(functions, name, text);
        if is_named && *functions == self.shown[0] {
            self.name_first_set(ctx);
            // A puzzle that the search found is in no file that the new name would put out of date.
            if is_only_found {
                self.saved = Some(self.script_text.text.clone());
            }
        }
    }
}
