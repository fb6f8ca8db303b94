//! The Script tab: the puzzle as text, which the user can change.

use super::LabWindow;
use super::code::{self, Marks};
use crate::lab::{FunctionSet, Verdict};
use crate::script::Script;
use egui::{Context, Id, Ui};

#[derive(Clone, PartialEq)]
pub struct ScriptText {
    pub text: String,
    /// What `text` said when it last could be read.
    pub script: Script,
    /// Why `text` cannot be played.
    pub error: Option<(Option<usize>, String)>,
}

impl ScriptText {
    pub fn of(script: &Script) -> Self {
        Self::written(script, script.to_string())
    }

    pub fn written(script: &Script, text: String) -> Self {
        Self { text, script: script.clone(), error: None }
    }

    /// `text` with its script or, if it cannot be read, with its error and an empty script.
    #[cfg(target_family = "wasm")]
    pub fn read(text: String) -> Self {
        let read = Script::parse(&text).map_err(|error| (Some(error.line), error.to_string()));
        Self { text, error: read.as_ref().err().cloned(), script: read.unwrap_or_default() }
    }

    /// The text, with a header that names `set`.
    pub fn naming(&self, set: &FunctionSet) -> String {
        let header = Script { functions: Some(set.to_string()), ..Script::default() }.to_string();
        let mut lines: Vec<_> = self.text.split_inclusive('\n').collect();
        match functions_line(&self.text) {
            _ if self.script.functions.as_deref().unwrap_or("ttf") == &*set.name() => {}
            Some(index) => lines[index] = &header,
            None => lines.insert(0, &header),
        }
        lines.concat()
    }

    /// Rewrites the text, unless `script` came from it. That keeps the user's comments and layout.
    pub fn follow(&mut self, script: &Script) {
        if self.script != *script {
            *self = Self::of(script);
        }
    }
}

/// The index of the line that names the functions.
fn functions_line(text: &str) -> Option<usize> {
    text.lines().position(|line| line.trim_start().to_lowercase().starts_with("functions"))
}

impl LabWindow {
    /// Makes the script name `set`, so that a saved puzzle opens as it was shown.
    pub(super) fn name_set(&mut self, ctx: &Context, set: &FunctionSet) {
        let text = self.script_text.naming(set);
        if std::mem::replace(&mut self.script_text.text, text) != self.script_text.text {
            self.read_script(ctx);
        }
    }

    pub(super) fn show_script(&mut self, ui: &mut Ui) {
        let stopped = self.player.panes().iter().find(|pane| pane.verdict == Verdict::Stopped);
        let impossible = stopped.map(|pane| (pane.stopped_at.0, pane.detail.clone()));
        let marks = Marks {
            current: self.player.plan().entries[self.player.step()].line,
            error: self.script_text.error.clone().or(impossible),
        };
        if code::show(
            ui,
            ("The script", Id::unique(self.views.opened)),
            &mut self.script_text.text,
            &marks,
        ) {
            self.read_script(ui.ctx());
        }
    }

    /// Plays the text as it is now, up to its last written step.
    fn read_script(&mut self, ctx: &Context) {
        let read = Script::parse(&self.script_text.text)
            .map_err(|error| (Some(error.line), error.to_string()));
        let read = read.and_then(|script| match self.own.set_named(script.functions.as_deref()) {
            Ok(set) => Ok((script, set)),
            Err(cause) => Err((
                functions_line(&self.script_text.text).map(|index| index + 1),
                cause.to_string(),
            )),
        });
        self.script_text.error = read.as_ref().err().cloned();
        let Ok((script, set)) = read else { return };
        self.script_text.script = script.clone();
        let is_other_set = script.functions != self.player.plan().script.functions;
        let sets = set.beside_ttf();
        self.change(ctx, move |player| {
            player.rewrite(script, 0)?;
            player.seek(player.plan().last_written());
            if is_other_set { player.show_sets(&sets) } else { Ok(()) }
        });
    }
}
