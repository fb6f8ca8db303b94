//! What the lab does with a text that has been read, and what it gives to be written.

use super::LabWindow;
use super::change::Opening;
use super::paint::colour;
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
    /// Opens a puzzle under the functions that it names. `functions` is a file's name and its text.
    pub(super) fn open_document(
        &mut self,
        ctx: &Context,
        opening: Opening,
        functions: Option<(String, String)>,
    ) {
        functions.into_iter().for_each(|(name, source)| _ = self.own.add(name, source));
        let named = self.own.set_named(opening.text.script.functions.as_deref());
        let Some(set) = self.report(named.map_err(|cause| format!("{}: {cause}", opening.name)))
        else {
            return;
        };
        self.open_under(ctx, opening, set.clone());
        self.poll_change(ctx);
        if let Some(error) = self.own.file_of(&set).and_then(|file| file.error.as_ref()) {
            self.status = Status::error(format!(
                "{set}: {error}. Until it is mended in the Functions tab, nothing is transformed."
            ));
        }
    }

    /// The name to propose for what is saved for `purpose`.
    pub(super) fn file_name(&self, purpose: Purpose) -> String {
        let path = match purpose {
            Purpose::Open | Purpose::Save => Path::new(&self.name).with_extension("puzzle"),
            Purpose::Svg => Path::new(&self.name).with_extension("svg"),
            Purpose::OpenFunctions | Purpose::SaveFunctions => self.first_set().to_string().into(),
        };
        path.file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// What is saved for `purpose`.
    pub(super) fn file_text(&mut self, ctx: &Context, purpose: Purpose) -> String {
        let set = self.first_set();
        match purpose {
            Purpose::Open | Purpose::Save => {
                self.name_set(ctx, &set);
                self.script_text.text.clone()
            }
            Purpose::OpenFunctions | Purpose::SaveFunctions => {
                self.own.file_of(&set).map_or_else(|| set.code(), |file| file.source.clone())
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

    pub(super) fn puzzle_saved(&mut self, ctx: &Context, name: String, text: String) {
        (self.saved, self.name) = (Some(text), name);
        // The puzzle names its functions, and could not be opened without them.
        if self.own.file_of(&self.first_set()).is_some_and(|file| file.needs_saving()) {
            self.choose(ctx, Purpose::SaveFunctions);
        }
    }

    /// Notes that the functions that were called `old` are now in the file `name`.
    pub(super) fn functions_saved(
        &mut self,
        ctx: &Context,
        old: String,
        name: String,
        text: String,
    ) {
        let set = self.own.saved_as(&old, name, text);
        self.show_own(ctx, set.clone());
        self.poll_change(ctx);
        if is_puzzle_path(self.name.as_ref()) && self.script_text.script.functions == Some(old) {
            self.name_set(ctx, &set);
        }
    }
}
