//! Closing a client's window without losing its pending edits.

use super::{ClientWindow, link_status};
use crate::gui::widgets::{ask, counted, draw_root, is_asked_to_close, raise};
use crate::protocol::{ClientState, LinkState};
use egui::{Context, ViewportCommand};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    No,
    Asking,
    /// The window closes once its commit is acknowledged.
    Committing,
    Done,
}

impl ClientWindow {
    pub fn is_closed(&self) -> bool {
        self.closing == Closing::Done
    }

    /// Answers a request to close the window, which a minimised window cannot do while drawing. If
    /// there is something to ask or to tell first, the window comes to the front.
    pub fn stays_open(&mut self, ctx: &Context) -> bool {
        if self.closing == Closing::No && is_asked_to_close(ctx, self.viewport) {
            let handle = self.handle.clone();
            self.request_close(ctx, &mut handle.state());
            if self.is_closed() { draw_root(ctx) } else { raise(ctx, self.viewport) }
        }
        !self.is_closed()
    }

    /// A notice that the user has not seen yet keeps the window open.
    pub(super) fn request_close(&mut self, ctx: &Context, state: &mut ClientState) {
        if self.editor.finish_replacing(&mut state.client) {
            self.handle.wake();
        }
        self.closing = match state.client.pending() {
            0 if state.client.has_notices() => Closing::No,
            0 => Closing::Done,
            _ => Closing::Asking,
        };
        if !self.is_closed() {
            ctx.send_viewport_cmd_to(self.viewport, ViewportCommand::CancelClose);
        }
    }

    /// For a question about quitting: what closing this window on a server elsewhere would mean.
    pub fn describe_leaving(&self) -> String {
        let state = self.handle.state();
        let name = state.client.workspace().tree.path(state.client.open_file());
        let pending = link_status::describe_pending(&state).unwrap_or_default();
        format!("The joined window on {} closes too. {pending}", &name[1..]).trim_end().into()
    }

    pub(super) fn ask_before_closing(&mut self, ctx: &Context, state: &ClientState) {
        let pending = state.client.pending();
        match self.closing {
            Closing::Asking | Closing::Committing if pending == 0 => self.closing = Closing::Done,
            Closing::Asking if state.link != LinkState::Local => {
                let answer = link_status::ask_to_leave(ctx, state);
                self.closing = answer
                    .map_or(self.closing, |yes| if yes { Closing::Done } else { Closing::No });
            }
            Closing::Asking => {
                let answers = ["Commit and close", "Discard and close", "Cancel"];
                let text =
                    format!("The server does not have {} yet.", counted(pending, "pending edit"));
                match ask(ctx, "Close this client?", &answers, |ui| _ = ui.label(text)) {
                    Some(0) => {
                        (self.closing, self.settings.offline) = (Closing::Committing, false);
                        self.handle.commit();
                    }
                    Some(1) => self.closing = Closing::Done,
                    Some(_) => self.closing = Closing::No,
                    None => {}
                }
            }
            Closing::Committing => {
                let answer = ask(ctx, "Committing", &["Keep it open"], |ui| {
                    _ = ui.label("The window closes once the server has the edits.")
                });
                self.closing = answer.map_or(self.closing, |_| Closing::No);
            }
            Closing::No | Closing::Done => {}
        }
    }
}
