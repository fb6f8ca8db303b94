//! The Script tab: the puzzle as text, which the user can change.

use super::LabWindow;
use super::change::Reason;
use super::code::{self, Marks};
use super::script_text::Mistake;
use crate::lab::{Player, Verdict};
use egui::{Context, Id, Ui};

impl LabWindow {
    /// Makes the script name the set on the left, so that a saved puzzle opens as it was shown.
    pub(super) fn name_first_set(&mut self, ctx: &Context) {
        self.script_text.name_functions(&self.first_name());
        if self.script_text.lacks_functions {
            self.script_text.find_functions(&self.own);
        }
        // What was typed while the functions were missing has not been played yet.
        let played = self.script_text.with_own_header(&self.player.plan().script);
        let script = self.script_text.script.clone();
        if self.script_text.mistake.is_none() && played.to_string() != script.to_string() {
            let play = move |player: &mut Player| player.rewrite(script, player.step());
            self.start_change(ctx, Reason::Typed, play);
        }
    }

    pub(super) fn show_script(&mut self, ui: &mut Ui) {
        let marks = Marks {
            current: self.line_in_text(self.player.plan().entries[self.player.step()].line),
            mistake: self.script_text.mistake.clone().or_else(|| self.impossible_step()),
        };
        let id = Id::unique(("script", self.views.opened));
        if code::show(ui, "The script", id, &mut self.script_text.text, &marks) {
            self.read_script(ui.ctx());
        }
    }

    fn line_in_text(&self, line: Option<usize>) -> Option<usize> {
        self.script_text.line_of(&self.player.plan().script, line?)
    }

    /// The step at which a set on show stops.
    fn impossible_step(&self) -> Option<Mistake> {
        let mut panes = self.shown.iter().filter_map(|choice| self.playback(choice).ok());
        let stopped = panes.find(|pane| pane.verdict == Verdict::Stopped)?;
        let line = self.line_in_text(stopped.stopped_at.0);
        Some(Mistake { line, message: stopped.detail.clone() })
    }

    /// Plays the text as it is now, up to its last written step.
    fn read_script(&mut self, ctx: &Context) {
        self.stop_following();
        // These would write the text anew when they end.
        self.change.take_if(|change| matches!(change.reason, Reason::ByHand | Reason::Session));
        let named_before = self.script_text.script.functions.clone();
        let was_waiting = self.script_text.lacks_functions;
        if !self.script_text.parse() {
            self.script_text.lacks_functions = was_waiting;
            return;
        }
        let is_same_file =
            self.script_text.names_a_file() && self.script_text.script.functions == named_before;
        if is_same_file && was_waiting {
            return self.script_text.wait_for_functions();
        }
        let Some(named) = self.script_text.find_functions(&self.own) else { return };
        let script = self.script_text.script.clone();
        if script.functions != named_before {
            self.shown = named.beside_ttf();
        }
        self.start_change(ctx, Reason::Typed, move |player| {
            player.rewrite(script, 0)?;
            player.seek(player.plan().last_written());
            Ok(())
        });
    }
}
