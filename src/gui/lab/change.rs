//! Changing the player. A user's functions can be slow, so each change is worked out on another thread.

use super::LabWindow;
use super::link::Link;
use super::script::ScriptText;
use crate::gui::job::Job;
use crate::gui::widgets::Status;
use crate::lab::{Cancel, FunctionSet, Player, PlayerError};
use crate::script::Script;
use egui::Context;
use std::task::Poll;
use std::time::Duration;

/// How long a frame waits for a change, so that a quick one shows in the next frame.
const PATIENCE: Duration = Duration::from_millis(if cfg!(test) { 2000 } else { 40 });
const MOST_DRAFTS: usize = 30;

/// A puzzle to open.
#[derive(Clone, PartialEq)]
pub struct Opening {
    /// Its name in the gallery, or its file's.
    pub name: String,
    pub text: ScriptText,
    pub step: usize,
}

impl Opening {
    pub fn of(name: &str, script: Script) -> Self {
        Self { name: name.into(), text: ScriptText::of(&script), step: 0 }
    }

    pub fn title(&self) -> &str {
        self.text.script.title.as_deref().unwrap_or(&self.name)
    }
}

/// A player that is being worked out. Dropping this stops the work.
pub struct Change {
    job: Job<Result<Player, PlayerError>>,
    cancel: Cancel,
    /// The puzzle, if it is another one.
    opens: Option<Opening>,
}

impl Drop for Change {
    fn drop(&mut self) {
        self.cancel.raise();
    }
}

impl LabWindow {
    /// Shows a puzzle beside ttf: under the user's own functions if it names them or they
    /// are on show, and else under the set that it names. If the player cannot take it, the open puzzle
    /// stays.
    pub(super) fn open_puzzle(&mut self, ctx: &Context, opening: Opening) {
        let shown = self.player.sets().into_iter().find(FunctionSet::is_own);
        match self.own.set_named(opening.text.script.functions.as_deref()) {
            Ok(named) if named.is_own() => self.open_under(ctx, opening, named),
            Ok(named) => self.open_under(ctx, opening, shown.unwrap_or(named)),
            Err(cause) => self.status = Status::error(format!("{}: {cause}", opening.name)),
        }
    }

    pub(super) fn open_under(&mut self, ctx: &Context, opening: Opening, set: FunctionSet) {
        let (script, sets, step) = (opening.text.script.clone(), set.beside_ttf(), opening.step);
        self.status = Status::default();
        self.start_change(ctx, Some(opening), move |player| {
            *player = Player::showing(script, &sets, &player.cancel)?;
            player.seek(step);
            Ok(())
        });
    }

    /// Does `work` on a copy of the player, which then replaces it. An unfinished change is given up.
    pub(super) fn start_change(
        &mut self,
        ctx: &Context,
        opens: Option<Opening>,
        work: impl FnOnce(&mut Player) -> Result<(), PlayerError> + Send + 'static,
    ) {
        let (mut player, cancel) = (self.player.clone(), Cancel::default());
        player.cancel = cancel.clone();
        let job = Job::spawn(ctx, move |_| work(&mut player).map(|()| player));
        job.wait(PATIENCE);
        self.change = Some(Change { job, cancel, opens });
        ctx.request_repaint_of(Self::viewport());
        ctx.request_repaint();
    }

    /// A change to the puzzle that the user makes by hand. From then on it is theirs, and not the
    /// client windows'.
    pub(super) fn change(
        &mut self,
        ctx: &Context,
        work: impl FnOnce(&mut Player) -> Result<(), PlayerError> + Send + 'static,
    ) {
        if self.is_following() {
            self.link = Link::None;
        }
        self.next_step_at = None;
        self.start_change(ctx, None, work);
    }

    pub(super) fn show_sets(&mut self, ctx: &Context, sets: Vec<FunctionSet>) {
        self.start_change(ctx, None, move |player| player.show_sets(&sets));
    }

    pub(super) fn poll_change(&mut self, ctx: &Context) {
        let Some(change) = &mut self.change else { return };
        let Poll::Ready(outcome) = change.job.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(100));
        };
        let opens = change.opens.take();
        self.change = None;
        let player =
            match outcome.map_err(Box::<dyn std::error::Error>::from).and_then(|done| Ok(done?)) {
                Ok(player) => player,
                Err(cause) => {
                    let name = opens.map(|opening| opening.name + ": ").unwrap_or_default();
                    return self.status = Status::error(format!("{name}{cause}"));
                }
            };
        if let Some(opening) = opens {
            let was_draft = self.drafts.extract_if(.., |draft| *draft == opening).count() > 0;
            self.leave_puzzle();
            self.saved = (!was_draft).then(|| opening.text.text.clone());
            (self.name, self.script_text) = (opening.name, opening.text);
        }
        if let Link::Plays(sent) = &mut self.link {
            sent.take_if(|_| player.plan().script != self.player.plan().script);
        }
        self.script_text.follow(&player.plan().script);
        self.player = player;
        if matches!(self.link, Link::Plays(_)) && !self.player.plan().has_server() {
            self.link = Link::None;
        }
    }

    /// Keeps the open puzzle in the list if it is unsaved, and forgets all else about it.
    pub(super) fn leave_puzzle(&mut self) {
        if self.is_unsaved() {
            self.drafts.insert(
                0,
                Opening {
                    name: self.name.clone(),
                    text: self.script_text.clone(),
                    step: self.player.step(),
                },
            );
            self.drafts.truncate(MOST_DRAFTS);
        }
        if self.is_following() {
            self.link = Link::None;
        }
        self.next_step_at = None;
        self.list_shown &= !self.is_narrow;
        self.views.start_over();
    }
}
