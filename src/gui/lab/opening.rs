//! Opening a puzzle under the right functions, and keeping the one that is left.

use super::LabWindow;
use super::change::Reason;
use super::own_files::SetChoice;
use super::script_text::ScriptText;
use super::views::Tab;
use crate::gui::widgets::Status;
use crate::lab::Player;
use crate::script::Script;
use egui::Context;

/// A puzzle to open.
#[derive(Clone, PartialEq)]
pub struct Opening {
    /// Its name in the gallery, or its file's.
    pub name: String,
    pub text: ScriptText,
    pub step: usize,
    /// The functions that it belongs with. With `None`, it gets the built-in set that its header names, or
    /// waits for the file.
    pub under: Option<SetChoice>,
    /// Whether the lab may hold its only copy.
    pub is_unsaved: bool,
}

impl Opening {
    pub fn new(name: &str, text: ScriptText) -> Self {
        Self { name: name.into(), text, step: 0, under: None, is_unsaved: false }
    }

    pub fn of(name: &str, script: &Script) -> Self {
        Self::new(name, ScriptText::of(script))
    }

    pub fn title(&self) -> &str {
        self.text.script.title.as_deref().unwrap_or(&self.name)
    }
}

impl LabWindow {
    /// Opens a puzzle of the list. One that has no file of functions opens under the user's own, if those
    /// are on show.
    pub(super) fn open_from_list(&mut self, ctx: &Context, mut opening: Opening) {
        if opening.under.is_none() && !opening.text.names_a_file() {
            opening.under = self.shown.iter().find(|choice| choice.file().is_some()).cloned();
        }
        self.open_puzzle(ctx, opening);
    }

    /// Shows a puzzle under its functions, beside ttf. If those are not open, it waits for them under
    /// ttf. If the player cannot take it, the open puzzle stays, unless this one is unsaved.
    pub(super) fn open_puzzle(&mut self, ctx: &Context, mut opening: Opening) {
        self.status = Status::default();
        // If playing it failed or was cancelled before, this is a new attempt.
        if opening.text.mistake.is_some() {
            opening.text.parse();
        }
        if let Some(under) = &opening.under {
            // The file may have another name by now.
            if opening.text.names_a_file() {
                opening.text.name_functions(&self.own.name(under));
            }
        } else if opening.text.names_a_file() {
            opening.text.wait_for_functions();
        } else {
            opening.under = opening.text.find_functions(&self.own);
        }
        if opening.text.lacks_functions
            && let Some(mistake) = &opening.text.mistake
        {
            self.status = Status::error(format!("{}: {}.", opening.name, mistake.message));
        }
        let sets = self.playable(&opening.under.clone().unwrap_or(SetChoice::TTF).beside_ttf());
        let script = opening.text.script.clone();
        let step = opening.step;
        self.start_change(ctx, Reason::Opens(opening.into()), move |player| {
            *player = Player::showing(script, &sets, &player.cancel)?;
            player.seek(step);
            Ok(())
        });
    }

    pub(super) fn finish_opening(&mut self, opening: Opening) {
        self.leave_puzzle();
        let opened = self.fingerprint(&opening);
        let mut drafts = std::mem::take(&mut self.drafts);
        drafts.retain(|draft| self.fingerprint(draft) != opened);
        self.drafts = drafts;
        if opening.text.lacks_functions && opening.text.names_a_file() {
            self.views.tab = Tab::Functions;
        } else if opening.text.mistake.is_some() {
            self.views.tab = Tab::Script;
        }
        self.saved = (!opening.is_unsaved).then(|| opening.text.text.clone());
        self.shown = opening.under.unwrap_or(SetChoice::TTF).beside_ttf();
        self.name = opening.name;
        self.script_text = opening.text;
    }

    /// What two puzzles share if one can stand for the other. Each header is made to name the functions
    /// that the puzzle is shown under, as it does in a link.
    fn fingerprint(&self, puzzle: &Opening) -> (String, String) {
        let mut text = puzzle.text.clone();
        if let Some(under) = &puzzle.under {
            text.name_functions(&self.own.name(under));
        }
        (puzzle.name.clone(), text.text)
    }

    /// The open puzzle as it stands, for coming back to it.
    pub(super) fn as_opening(&self) -> Opening {
        let mut opening = Opening::new(&self.name, self.script_text.clone());
        opening.step = self.player.step();
        opening.is_unsaved = self.is_unsaved();
        let has_file = self.first_choice().file().is_some() || opening.text.names_a_file();
        if has_file && !self.script_text.lacks_functions {
            opening.under = Some(self.first_choice());
        }
        opening
    }

    /// Keeps the open puzzle in the list if it is unsaved, and forgets all else about it.
    pub(super) fn leave_puzzle(&mut self) {
        if self.is_unsaved() {
            self.drafts.insert(0, self.as_opening());
        }
        self.stop_following();
        self.next_step_at = None;
        self.side.puzzle_chosen();
        self.views.start_over();
    }

    /// Opens the gallery's next puzzle or, with -1, the one before. Past either end it starts again.
    pub(super) fn open_neighbour(&mut self, ctx: &Context, offset: isize) {
        let puzzles: Vec<_> = self.categories.iter().flat_map(|it| &it.puzzles).collect();
        let index = match puzzles.iter().position(|puzzle| puzzle.name == self.name) {
            Some(open) => (open as isize + offset).rem_euclid(puzzles.len() as isize) as usize,
            None if offset < 0 => puzzles.len() - 1,
            None => 0,
        };
        let opening = Opening::of(puzzles[index].name, &puzzles[index].script);
        self.open_from_list(ctx, opening);
    }
}
