//! Changing the player. A user's functions can be slow, so each change is worked out on another thread.

use super::LabWindow;
use super::link::Link;
use super::opening::Opening;
use super::script_text::ScriptText;
use super::views::Tab;
use crate::gui::job::Job;
use crate::gui::widgets::Status;
use crate::lab::{Cancel, Player, PlayerError};
use crate::script::Script;
use egui::Context;
use std::task::Poll;
use std::time::Duration;

/// How long a frame waits for a change, so that a quick one shows in the next frame.
const PATIENCE: Duration = Duration::from_millis(if cfg!(test) { 2000 } else { 40 });

/// Why the player changes, which decides what becomes of the script's text.
#[derive(Clone, PartialEq)]
pub enum Reason {
    Opens(Box<Opening>),
    /// The user has typed in the script.
    Typed,
    /// The user has used the tools for building, and the text is to follow.
    ByHand,
    /// The client windows have done something.
    Session,
    Sets,
}

/// A player that is being worked out. Dropping this stops the work.
pub struct Change {
    job: Job<Result<Player, PlayerError>>,
    cancel: Cancel,
    pub reason: Reason,
}

impl Drop for Change {
    fn drop(&mut self) {
        self.cancel.raise();
    }
}

impl LabWindow {
    /// Does `work` on a copy of the player, which then replaces it. An unfinished change is given up.
    pub(super) fn start_change(
        &mut self,
        ctx: &Context,
        reason: Reason,
        work: impl FnOnce(&mut Player) -> Result<(), PlayerError> + Send + 'static,
    ) {
        if matches!(reason, Reason::Typed | Reason::ByHand) {
            // From now on the puzzle is the user's, and not the client windows'.
            self.stop_following();
            self.next_step_at = None;
        }
        let cancel = Cancel::default();
        let mut player = self.player.clone();
        player.cancel = cancel.clone();
        let job = Job::spawn(ctx, move |_| work(&mut player).map(|()| player));
        job.wait(PATIENCE);
        self.change = Some(Change { job, cancel, reason });
        ctx.request_repaint_of(Self::viewport());
        ctx.request_repaint();
    }

    /// A change with the tools for building. It writes the script anew, so it is refused while the
    /// Script tab holds text that the player does not have.
    pub fn change_by_hand(
        &mut self,
        ctx: &Context,
        work: impl FnOnce(&mut Player) -> Result<(), PlayerError> + Send + 'static,
    ) {
        let is_typed = self.change.as_ref().is_some_and(|change| change.reason == Reason::Typed);
        if let Some(mistake) = &self.script_text.mistake {
            self.status = Status::error(format!("Mend the script first: {}.", mistake.message));
            self.views.tab = Tab::Script;
        } else if !is_typed {
            self.start_change(ctx, Reason::ByHand, work);
        }
    }

    pub(super) fn cancel_change(&mut self) {
        if self.change.take().is_some_and(|change| change.reason == Reason::Typed) {
            self.script_text.fail("playing it was cancelled");
        }
    }

    pub(super) fn poll_change(&mut self, ctx: &Context) {
        let Some(change) = &self.change else { return };
        let Poll::Ready(outcome) = change.job.poll() else {
            return ctx.request_repaint_after(Duration::from_millis(100));
        };
        let reason = change.reason.clone();
        self.change = None;
        match outcome {
            Ok(Ok(player)) => self.finish_change(reason, player),
            Ok(Err(cause)) => self.fail_change(reason, cause.to_string()),
            Err(cause) => self.fail_change(reason, cause.to_string()),
        }
    }

    fn fail_change(&mut self, reason: Reason, cause: String) {
        match reason {
            // The lab may hold the only copy of this script, so it opens as text with its error.
            Reason::Opens(mut opening) if opening.is_unsaved => {
                opening.text.fail(cause);
                if let Ok(empty) = Player::new(Script::default()) {
                    self.finish_change(Reason::Opens(opening), empty);
                }
            }
            Reason::Opens(opening) => {
                self.status = Status::error(format!("{}: {cause}", opening.name));
            }
            Reason::Typed => self.script_text.fail(cause),
            Reason::ByHand | Reason::Session | Reason::Sets => self.status = Status::error(cause),
        }
    }

    fn finish_change(&mut self, reason: Reason, player: Player) {
        let script = &player.plan().script;
        match reason {
            Reason::Opens(opening) => self.finish_opening(*opening),
            Reason::ByHand => self.script_text.follow(script),
            Reason::Session => self.script_text = ScriptText::of(script),
            Reason::Typed | Reason::Sets => {}
        }
        if matches!(self.link, Link::Plays(_)) {
            if !player.plan().has_server() {
                self.link = Link::None;
            } else if *script != self.player.plan().script {
                self.link = Link::Plays(None);
            }
        }
        self.player = player;
        self.attempted.clear();
        self.close_displaced_files();
    }

    fn close_displaced_files(&mut self) {
        let of_drafts = self.drafts.iter().filter_map(|draft| draft.under.as_ref());
        let in_use: Vec<_> =
            self.shown.iter().chain(of_drafts).filter_map(|it| it.file()).collect();
        self.own.close_displaced(&in_use);
    }
}
