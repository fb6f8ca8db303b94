//! The Share dialog.

use super::Share;
use crate::gui::widgets::{Status, ask, badge, caption};
use crate::protocol::Invite;
use crate::runtime::{HostControl, SharedServer};
use crate::store::Reach;
use crate::sync::{Access, Identity};
use egui::{Context, Label, RichText, Sides, TextEdit, Ui};
use std::path::Path;
use std::sync::Arc;

const MOST_LISTED: usize = 200;

impl Share {
    pub fn show(&mut self, ctx: &Context, shared: &Arc<SharedServer>, home: Option<&Path>) {
        if let Some(host) = &self.host {
            let mut stops = false;
            let answer = ask(ctx, "This session is shared", &["Close"], |ui| {
                stops = show_guests(ui, host, &mut self.status);
                if let Some(store) = &self.store {
                    ui.separator();
                    let text = format!(
                        "Each edit is written to {} before anyone else gets it.",
                        store.display()
                    );
                    ui.add(Label::new(RichText::new(text).size(13.0).weak()).wrap());
                }
            });
            self.open = answer.is_none();
            stops.then(|| self.stop(ctx));
            return;
        }
        let earlier = match shared.lock().identity {
            Identity::Unshared => None,
            Identity::Shared(_) => Some(
                "This session was shared before. Its earlier invites work again if it holds every edit from then; otherwise it gets new ones.",
            ),
            Identity::Unrecorded => {
                Some("If this session was shared before, its earlier invites may work again.")
            }
        };
        let answer = ask(ctx, "Share this session", &["Start sharing", "Close"], |ui| {
            ui.label("Others join with an invite, over an encrypted link. Who can reach it?");
            ui.radio_value(&mut self.reach, Reach::ThisMachine, "This machine only");
            ui.radio_value(&mut self.reach, Reach::LocalNetwork, "The local network");
            if let Some(earlier) = earlier {
                ui.label(earlier);
                ui.checkbox(
                    &mut self.renew,
                    "Make new invites, and shut out those who have the old",
                );
            }
            ui.weak("Whoever joins gets every file, and the deleted text too. To drop that, compact first.");
            self.status.show(ui);
        });
        match answer {
            Some(0) if !self.is_on() => self.start(ctx, shared, home),
            Some(0) | None => {}
            Some(_) => (self.open, self.status) = (false, Status::default()),
        }
    }
}

/// The invites, and who is connected. Returns whether the user wants to stop sharing.
pub fn show_guests(ui: &mut Ui, control: &HostControl, status: &mut Status) -> bool {
    let (host, mut stops) = (control.status().clone(), false);
    show_invite(ui, status, "Invite to edit", &host.edit);
    show_invite(ui, status, "Read-only invite", &host.view);
    ui.horizontal_wrapped(|ui| {
        if ui.button("Renew invites").on_hover_text("Those who are connected now stay").clicked() {
            control.renew();
            *status = Status::info("The old invites now work only for those who are connected.");
        }
        stops = ui.button("Stop sharing").clicked();
    });
    let usual = Status::info("Anyone who has an invite can join.");
    (if status.text.is_empty() { &usual } else { &*status }).show(ui);
    ui.separator();
    caption(ui, "Connected");
    if host.guests.is_empty() {
        ui.weak("Nobody yet. A guest pastes an invite into Join.");
    }
    for (guest, from) in host.guests.iter().take(MOST_LISTED) {
        let may = if guest.access == Access::Edit { "edits" } else { "reads" };
        let who = |ui: &mut Ui| {
            badge(ui, guest.id, 22.0);
            ui.label(&guest.name);
            ui.weak(format!("{may} from {}", from.ip()));
        };
        let remove =
            |ui: &mut Ui| ui.button("Remove").accessible_name(format!("Remove {}", guest.name));
        let button = Sides::new().shrink_left().truncate().show(ui, who, remove).1;
        // The first click moves the rows, so the second of a double click hits another guest.
        if button.clicked() && !button.double_clicked() {
            control.remove(guest.id);
            let advice = "Renew the invites too, or they can join again as someone new.";
            *status = Status::info(format!("{} is removed. {advice}", guest.name));
        }
    }
    if host.guests.len() > MOST_LISTED {
        ui.weak(format!("and {} more", host.guests.len() - MOST_LISTED));
    }
    stops
}

fn show_invite(ui: &mut Ui, status: &mut Status, name: &str, invite: &Invite) {
    let (label, invite) = (caption(ui, name), invite.to_string());
    let field = |ui: &mut Ui| {
        let mut shown = invite.as_str();
        let field = TextEdit::singleline(&mut shown).font(egui::FontId::monospace(13.0));
        ui.add(field.desired_width(f32::INFINITY)).labelled_by(label.id);
    };
    let copy = |ui: &mut Ui| {
        ui.button("Copy").accessible_name(format!("Copy the {}", name.to_lowercase()))
    };
    if Sides::new().shrink_left().show(ui, field, copy).1.clicked() {
        ui.ctx().copy_text(invite);
        *status = Status::info(format!("Copied the {}.", name.to_lowercase()));
    }
}
