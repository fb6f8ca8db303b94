//! The lab and the client windows: playing a puzzle in them, or following what people do there.

use super::LabWindow;
use super::change::Reason;
use super::own_files::SetChoice;
use crate::gui::placement::screen;
use crate::gui::widgets::{Status, raise};
use crate::lab::{FunctionSet, Player};
use crate::script::{Script, Step};
use crate::sync::Session;
use egui::{Context, Vec2, ViewportCommand, ViewportId, vec2};
use std::time::Duration;

/// How long after the client windows have been set up one of them may still open and take the focus.
const OPENING_TIME: Duration = Duration::from_millis(1500);
/// How often the lab looks at the focus meanwhile.
const LOOK_EVERY: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    None,
    /// Each step goes to the client windows. This is the last that they were given.
    Plays(Option<usize>),
    /// The lab draws what the clients do. The flag says whether it has drawn them yet.
    Follows(bool),
}

/// While it is linked, the lab takes the server window's place and size, so as not to cover the clients.
#[derive(Default)]
pub struct Docking {
    /// The size with which the window was opened. It is kept, because passing egui another would
    /// resize the window.
    own_size: Option<Vec2>,
    is_docked: bool,
    /// How much longer the lab takes the focus back from a client window.
    in_front_for: Duration,
}

impl Docking {
    pub fn own_size(&mut self, ctx: &Context) -> Vec2 {
        let room = (screen(ctx) - vec2(0.0, 40.0)).min(vec2(1280.0, 780.0));
        *self.own_size.get_or_insert(room / ctx.zoom_factor())
    }

    pub fn window_closed(&mut self) {
        self.is_docked = false;
    }
}

impl LabWindow {
    pub fn is_following(&self) -> bool {
        matches!(self.link, Link::Follows(_))
    }

    /// Starts to draw what happens in the client windows.
    pub fn follow(&mut self) {
        self.leave_puzzle();
        self.link = Link::Follows(false);
        self.name = "session".into();
        self.saved = None;
        self.status = Status::default();
    }

    pub(super) fn stop_following(&mut self) {
        if self.is_following() {
            self.link = Link::None;
        }
    }

    /// Asks for the puzzle to be guided in the client windows, which the lab then leaves alone.
    pub(super) fn guide(&mut self) {
        self.link = Link::None;
        self.next_step_at = None;
        self.to_guide = Some(self.player.plan().script.clone());
    }

    /// Shows `script`, which is what the clients have done so far, under an older set beside ttf.
    pub fn show_session(&mut self, ctx: &Context, script: Result<Script, impl ToString>) {
        ctx.request_repaint_of(Self::viewport());
        let Some(mut script) = self.report(script) else { return };
        // What ttf gives is not the only right text, if there is a true tie.
        script.steps.retain(|(_, step)| !matches!(step, Step::Expect(..)));
        script.title = Some("The client windows".into());
        if std::mem::replace(&mut self.link, Link::Follows(true)) == Link::Follows(false) {
            let older = self.shown.iter().find(|choice| **choice != SetChoice::TTF).cloned();
            self.shown = older.unwrap_or(SetChoice::BuiltIn(FunctionSet::Report)).beside_ttf();
        }
        script.functions = Some(self.first_name());
        let sets = self.playable(&self.shown);
        self.status = Status::default();
        self.start_change(ctx, Reason::Session, move |player| {
            *player = Player::showing(script, &sets, &player.cancel)?;
            player.seek(player.plan().last_written());
            Ok(())
        });
    }

    /// The session for the client windows, if the puzzle plays there and the step has changed.
    pub(super) fn request(&mut self) -> Option<Session> {
        let Link::Plays(sent) = &mut self.link else { return None };
        if self.change.is_some() || sent.replace(self.player.step()) == Some(self.player.step()) {
            return None;
        }
        let session = self.player.session();
        self.report(session)
    }

    /// Brings the lab back in front of the server window, if it has taken that one's place. While client
    /// windows `are_opening`, it also takes the keys back from them.
    pub fn stay_in_front(&mut self, ctx: &Context, are_opening: bool) {
        if self.link == Link::None || self.closed {
            return;
        } else if ctx.input_for(ViewportId::ROOT, |input| input.viewport().focused == Some(true)) {
            raise(ctx, Self::viewport());
        }
        if are_opening && !self.is_following() {
            self.docking.in_front_for = OPENING_TIME;
            ctx.request_repaint_of(Self::viewport());
        }
    }

    /// Is called when the user has kept the open session, in place of the lab's.
    pub fn stop_playing(&mut self, ctx: &Context) {
        if matches!(self.link, Link::Plays(_)) {
            self.stay_in_front(ctx, false);
            self.link = Link::None;
        }
    }

    /// Whether it is closed, and has no part in what the client windows show.
    pub fn is_idle(&self) -> bool {
        self.closed && !matches!(self.link, Link::Plays(_))
    }

    pub(super) fn place(&mut self, ctx: &Context) {
        if !self.docking.in_front_for.is_zero() {
            // Opening a window holds up every frame, so a long gap counts as one short one.
            let gap = ctx.input(|input| Duration::try_from_secs_f32(input.unstable_dt));
            let gap = gap.unwrap_or(LOOK_EVERY).min(LOOK_EVERY);
            self.docking.in_front_for = self.docking.in_front_for.saturating_sub(gap);
            ctx.request_repaint_after(LOOK_EVERY);
            if ctx.input(|input| input.viewport().focused == Some(false)) {
                raise(ctx, Self::viewport());
            }
        }
        // A lab that fills the screen takes its place once it is a window again.
        if super::full_screen::is_on(ctx) {
            return;
        }
        let is_linked = self.link != Link::None;
        if std::mem::replace(&mut self.docking.is_docked, is_linked) == is_linked {
            return;
        }
        let server = ctx.input_for(ViewportId::ROOT, |input| input.viewport().clone());
        let docked = server.outer_rect.zip(server.inner_rect).filter(|_| is_linked);
        if let Some((outer, _)) = docked {
            ctx.send_viewport_cmd(ViewportCommand::OuterPosition(outer.min));
        }
        if let Some(size) = docked.map(|(_, inner)| inner.size()).or(self.docking.own_size) {
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }
}
