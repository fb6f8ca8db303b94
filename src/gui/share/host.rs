//! The Share dialog.

use crate::gui::job::Job;
use crate::gui::widgets::{Status, ask, badge, caption, counted};
use crate::net::{
    HostError, Hosting, Hub, Invite, Options, Roster, StoreChoice, Stored, local_network_address,
};
use crate::store::Settings;
use crate::sync::{Access, Identity};
use egui::{Context, Label, RichText, Sides, TextEdit, Ui, ViewportId};
use std::net::{IpAddr, Ipv4Addr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;

const MOST_LISTED: usize = 200;
const MOST_NAMED: usize = 8;

struct Started {
    hosting: Hosting,
    store: PathBuf,
    choice: StoreChoice,
}

#[derive(Default)]
pub struct Share {
    pub open: bool,
    on_network: bool,
    /// A session that was shared before is to get new invites.
    renew: bool,
    starting: Option<Job<Result<Started, String>>>,
    hosting: Option<Hosting>,
    /// Where the open session is or was stored while shared.
    store: Option<PathBuf>,
    status: Status,
}

impl Share {
    pub fn is_on(&self) -> bool {
        self.hosting.is_some() || self.starting.is_some()
    }

    pub fn connected(&self) -> Option<usize> {
        self.hosting.as_ref().map(|hosting| hosting.roster().attendees.len())
    }

    /// For a question about leaving the session: who is connected, if anyone is.
    pub fn guests(&self) -> Option<String> {
        let roster = self.hosting.as_ref()?.roster();
        let count = Some(roster.attendees.len()).filter(|&count| count > 0)?;
        let names: Vec<_> =
            roster.attendees.iter().take(MOST_NAMED).map(|(it, _)| &it.name[..]).collect();
        let more = if count > MOST_NAMED { " and others" } else { "" };
        Some(format!(
            "This disconnects {}: {}{more}.",
            counted(count as u64, "guest"),
            names.join(", ")
        ))
    }

    #[cfg(test)]
    pub fn roster(&self) -> Option<Roster> {
        self.hosting.as_ref().map(|hosting| hosting.roster().clone())
    }

    #[cfg(test)]
    pub fn store(&self) -> Option<&Path> {
        self.store.as_deref()
    }

    /// For another session, which the invites to this one must not open. Returns whether it was on.
    pub fn reset(&mut self) -> bool {
        std::mem::take(self).is_on()
    }

    /// A store goes among the recent files, where it can be found after a crash.
    pub(super) fn tick(&mut self, settings: &mut Settings) -> Option<Status> {
        if let Some(Poll::Ready(started)) = self.starting.as_ref().map(Job::poll) {
            self.starting = None;
            self.status = match started.flatten() {
                Ok(Started { hosting, store, choice }) => {
                    let status = match choice {
                        StoreChoice::Earlier if self.renew => {
                            Status::info("These invites are new.")
                        }
                        StoreChoice::Earlier => Status::info("These are the invites from before."),
                        StoreChoice::New { ahead: None } => Status::info(
                            "Anyone who has an invite can join. Save the session to keep these invites for next time.",
                        ),
                        StoreChoice::New { ahead: Some(path) } => {
                            settings.note_recent(&path);
                            Status::error(format!(
                                "This text was shared before, and edited further. To go on from there, with the invites of that time, choose {} under File > Open recent.",
                                path.file_name().unwrap_or_default().display()
                            ))
                        }
                    };
                    settings.note_recent(&store);
                    (self.hosting, self.store, self.renew) = (Some(hosting), Some(store), false);
                    status
                }
                Err(cause) => Status::error(format!("Sharing could not start: {cause}")),
            };
            return (self.status.is_error && !self.open).then(|| self.status.clone());
        }
        let cause = self.hosting.as_ref()?.roster().failure.clone()?;
        (self.hosting, self.open) = (None, true);
        self.status = Status::error(format!("Sharing has stopped: {cause}"));
        Some(self.status.clone())
    }

    fn start(&mut self, ctx: &Context, hub: &Arc<Hub>, home: Option<&Path>) {
        let (hub, home) = (hub.clone(), home.map(Path::to_owned));
        let (on_network, renew, window) = (self.on_network, self.renew, ctx.clone());
        self.status = Status::info("Starting…");
        self.starting = Some(Job::spawn(ctx, move |_| {
            let ip = if on_network {
                local_network_address()
            } else {
                Some(IpAddr::from(Ipv4Addr::LOCALHOST))
            };
            let listen = (ip.ok_or("this machine is on no network")?, 0).into();
            let home = home.ok_or("there is no folder to keep the edits in; set CAIRN_HOME")?;
            let start = || -> Result<_, HostError> {
                let (stored, choice) = Stored::for_session(hub.clone(), &home)?;
                let id = stored.ledger.credentials.session_id();
                let (store, options) =
                    (stored.store.path().into(), Options { listen, advertise: None, renew });
                let repaint = move || window.request_repaint_of(ViewportId::ROOT);
                let hosting = Hosting::start(stored, &options, repaint)?;
                hub.server().identity = Identity::Shared(id);
                Ok(Started { hosting, store, choice })
            };
            start().map_err(|cause| cause.to_string())
        }));
    }

    fn stop(&mut self) {
        self.status = match self.hosting.take().map(|mut hosting| hosting.stop()) {
            Some(Err(cause)) => Status::error(cause),
            _ => Status::info(
                "Sharing has stopped. Those who were connected return if you start again.",
            ),
        };
    }

    pub(super) fn show(&mut self, ctx: &Context, hub: &Arc<Hub>, home: Option<&Path>) {
        if let Some(roster) = self.hosting.as_ref().map(|hosting| hosting.roster().clone()) {
            self.open =
                ask(ctx, "This session is shared", &["Close"], |ui| self.show_roster(ui, &roster))
                    .is_none();
            return;
        }
        let was_shared = matches!(hub.server().identity, Identity::Shared(_));
        let answer = ask(ctx, "Share this session", &["Start sharing", "Close"], |ui| {
            ui.label("Others join with an invite, over an encrypted link. Who can reach it?");
            ui.radio_value(&mut self.on_network, false, "This machine only");
            ui.radio_value(&mut self.on_network, true, "The local network");
            if was_shared {
                ui.label(
                    "This session was shared before, and its earlier invites will work again.",
                );
                ui.checkbox(
                    &mut self.renew,
                    "Make new invites, and shut out those who have the old",
                );
            }
            ui.weak("Whoever joins gets every file, and the deleted text too. To drop that, compact first.");
            self.status.show(ui);
        });
        match answer {
            Some(0) if self.starting.is_none() => self.start(ctx, hub, home),
            Some(0) | None => {}
            Some(_) => (self.open, self.status) = (false, Status::default()),
        }
    }

    fn show_roster(&mut self, ui: &mut Ui, roster: &Roster) {
        self.show_invite(ui, "Invite to edit", &roster.edit);
        self.show_invite(ui, "Read-only invite", &roster.view);
        ui.horizontal_wrapped(|ui| {
            if ui
                .button("Renew invites")
                .on_hover_text("Those who are connected now stay")
                .clicked()
            {
                self.hosting.iter().for_each(Hosting::renew);
                self.status =
                    Status::info("The old invites now work only for those who are connected.");
            }
            if ui.button("Stop sharing").clicked() {
                self.stop();
            }
        });
        let usual = Status::info("Anyone who has an invite can join.");
        (if self.status.text.is_empty() { &usual } else { &self.status }).show(ui);
        ui.separator();
        caption(ui, "Connected");
        if roster.attendees.is_empty() {
            ui.weak("Nobody yet. A guest pastes an invite into Join.");
        }
        for (attendee, from) in roster.attendees.iter().take(MOST_LISTED) {
            let may = if attendee.access == Access::Edit { "edits" } else { "reads" };
            let who = |ui: &mut Ui| {
                badge(ui, attendee.id, 22.0);
                ui.label(&attendee.name);
                ui.weak(format!("{may} from {}", from.ip()));
            };
            let remove = |ui: &mut Ui| {
                ui.button("Remove").accessible_name(format!("Remove {}", attendee.name))
            };
            if Sides::new().shrink_left().truncate().show(ui, who, remove).1.clicked() {
                self.hosting.iter().for_each(|hosting| hosting.remove(attendee.id));
                let advice = "Renew the invites too, or they can join again as someone new.";
                self.status = Status::info(format!("{} is removed. {advice}", attendee.name));
            }
        }
        if roster.attendees.len() > MOST_LISTED {
            ui.weak(format!("and {} more", roster.attendees.len() - MOST_LISTED));
        }
        if let Some(store) = &self.store {
            ui.separator();
            let text =
                format!("Each edit is written to {} before anyone else gets it.", store.display());
            ui.add(Label::new(RichText::new(text).size(13.0).weak()).wrap());
        }
    }

    fn show_invite(&mut self, ui: &mut Ui, name: &str, invite: &Invite) {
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
            self.status = Status::info(format!("Copied the {}.", name.to_lowercase()));
        }
    }
}
