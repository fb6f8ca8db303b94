//! Which functions the panes show, and keeping what is played equal to what is in the editor.

use super::LabWindow;
use super::change::Reason;
use super::own_files::SetChoice;
use crate::lab::{FunctionSet, Playback};
use egui::Context;
use std::sync::Arc;

/// Why a pane has nothing to show. A playback of an older text is never shown in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The functions do not compile, for this reason.
    Mistake(String),
    Working,
    /// Working the puzzle out has failed, or the user has cancelled it.
    GivenUp,
}

impl Obstacle {
    pub fn headline(&self) -> &'static str {
        match self {
            Self::Mistake(_) => "Has an error",
            Self::Working => "Working it out…",
            Self::GivenUp => "Not worked out",
        }
    }

    pub fn detail(&self) -> String {
        match self {
            Self::Mistake(cause) => format!("Nothing is judged until this is mended: {cause}"),
            Self::Working | Self::GivenUp => String::new(),
        }
    }
}

impl LabWindow {
    /// The set in the first pane, which the Functions tab and the search are about.
    pub(super) fn first_choice(&self) -> SetChoice {
        self.shown[0].clone()
    }

    pub(super) fn first_name(&self) -> String {
        self.own.name(&self.shown[0])
    }

    /// What the player has to play for `choices`: those that compile or, if none does, ttf.
    pub(super) fn playable(&self, choices: &[SetChoice]) -> Vec<FunctionSet> {
        let sets: Vec<_> = choices.iter().filter_map(|choice| self.own.set(choice)).collect();
        if sets.is_empty() { vec![FunctionSet::Ttf] } else { sets }
    }

    /// The puzzle as it plays under the present text of `choice`.
    pub(super) fn playback(&self, choice: &SetChoice) -> Result<Arc<Playback>, Obstacle> {
        if let Some(Err(cause)) = self.own.get(choice).map(|file| &file.compiled) {
            return Err(Obstacle::Mistake(cause.to_string()));
        }
        let set = self.own.set(choice);
        match self.player.panes().iter().find(|pane| set.as_ref() == Some(&pane.set)) {
            Some(pane) => Ok(pane.clone()),
            None if self.change.is_none() && !self.attempted.is_empty() => Err(Obstacle::GivenUp),
            None => Err(Obstacle::Working),
        }
    }

    /// Shows the puzzle under `choices`. If its script names functions that are not open, the first of
    /// them takes their place there.
    pub(super) fn show_sets(&mut self, ctx: &Context, choices: Vec<SetChoice>) {
        let is_other = choices[0] != self.shown[0];
        self.shown = choices;
        if is_other && self.script_text.lacks_functions {
            self.name_first_set(ctx);
        }
        ctx.request_repaint();
    }

    /// Plays the puzzle again if the sets on show, or their texts, are not the player's.
    pub(super) fn catch_up(&mut self, ctx: &Context) {
        self.poll_change(ctx);
        let wanted = self.playable(&self.shown);
        let is_busy = self.change.as_ref().is_some_and(|change| change.reason != Reason::Sets);
        if is_busy || wanted == self.player.sets() || wanted == self.attempted {
            return;
        }
        self.attempted = wanted.clone();
        self.start_change(ctx, Reason::Sets, move |player| player.show_sets(&wanted));
        self.poll_change(ctx);
    }

    pub(super) fn toggle_comparison(&mut self, ctx: &Context) {
        let choices = match &self.shown[..] {
            [only] if *only == SetChoice::TTF => {
                SetChoice::BuiltIn(FunctionSet::Ressel).beside_ttf()
            }
            [only] => only.clone().beside_ttf(),
            _ => vec![self.first_choice()],
        };
        self.show_sets(ctx, choices);
    }
}
