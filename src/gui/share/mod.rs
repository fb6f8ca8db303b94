//! Across machines: sharing the open session, and joining another's.

mod host;
mod join;
mod link;

pub use join::open_joined;
pub use link::{ask_to_leave, describe_pending, show_link};

use super::app::{Intent, Remote};
use super::theme::good_colour;
use super::widgets::Status;
use crate::net::Hub;
use crate::store::Settings;
use egui::{Button, Context, RichText, Ui};
use std::path::Path;
use std::sync::Arc;

/// The app's side of the network. Nothing listens or connects until its user asks.
#[derive(Default)]
pub struct Network {
    pub share: host::Share,
    pub join: join::Join,
}

impl Network {
    /// All that happens without drawing. Returns news for the status line.
    pub fn tick(&mut self, ctx: &Context, settings: &mut Settings) -> Option<Status> {
        self.share.tick(settings).or_else(|| self.join.tick(ctx))
    }

    pub fn is_asking(&self) -> bool {
        self.share.open || self.join.open
    }

    /// The joined windows and, if the server window is `free` of other questions, its own.
    pub fn show(&mut self, ctx: &Context, hub: &Arc<Hub>, home: Option<&Path>, free: bool) {
        if free && self.share.open {
            self.share.show(ctx, hub, home);
        } else if free && self.join.open {
            self.join.show(ctx, home);
        }
        self.join.present(ctx);
    }

    pub fn buttons(&self, ui: &mut Ui, remote: &Remote) {
        let label = match self.share.connected() {
            Some(count) => RichText::new(format!("Sharing: {count} connected"))
                .color(good_colour(ui.visuals().dark_mode)),
            None => RichText::new("Share…"),
        };
        let share = ui
            .add(Button::new(label))
            .on_hover_text("Let people on other machines edit this session");
        let join =
            ui.button("Join…").on_hover_text("Open a client window on someone else's session");
        for (button, intent) in [(share, Intent::Share), (join, Intent::Join)] {
            if button.clicked() {
                remote.send(intent);
            }
        }
    }
}
