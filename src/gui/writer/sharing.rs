//! Letting others in: one click puts an invite on the clipboard.

use super::messages::Messages;
use super::open_target::OpenTarget;
use super::profile::{ProfileForm, is_entered_in_field};
use crate::gui::job::{Job, take_result};
use crate::gui::share::{host_options, show_guests};
use crate::gui::widgets::{Status, ask};
use crate::protocol::{ClientState, Invite};
use crate::runtime::HostError;
use crate::store::{Reach, Settings};
use crate::sync::Access;
use egui::Context;

enum Dialog {
    /// Who can reach the host. A user who has no name yet is asked for that too.
    Reach(Option<ProfileForm>),
    Guests(Status),
}

#[derive(Default)]
pub struct Sharing {
    dialog: Option<Dialog>,
    /// The host is starting or stopping to listen.
    change: Option<Job<Result<Option<Reach>, HostError>>>,
    /// The invite to copy once it listens.
    wanted: Option<Access>,
}

impl Sharing {
    /// What was shared when its window closed is shared again.
    pub fn resume(ctx: &Context, target: &OpenTarget) -> Self {
        let mut sharing = Self::default();
        if target.state.shared_at.is_some() {
            sharing.listen(ctx, target, target.state.reach);
        }
        sharing
    }

    pub fn copy_invite(
        &mut self,
        ctx: &Context,
        access: Access,
        target: &OpenTarget,
        settings: &Settings,
        messages: &mut Messages,
    ) {
        match (invite_of(target, access), target.state.reach) {
            (Some(invite), _) => copy(ctx, &invite, target, messages),
            (None, None) => self.ask_for_reach(access, settings),
            (None, reach) => {
                self.wanted = Some(access);
                self.listen(ctx, target, reach);
            }
        }
    }

    pub fn ask_for_reach(&mut self, access: Access, settings: &Settings) {
        let form = settings.name.is_empty().then(|| ProfileForm::proposed(settings));
        (self.dialog, self.wanted) = (Some(Dialog::Reach(form)), Some(access));
    }

    pub fn show_guests(&mut self) {
        self.dialog = Some(Dialog::Guests(Status::default()));
    }

    /// With no `reach`, sharing stops.
    pub fn listen(&mut self, ctx: &Context, target: &OpenTarget, reach: Option<Reach>) {
        let Some(host) = target.host_control().cloned() else { return };
        let listen = move |_: &_| {
            host.listen(reach.map(|reach| host_options(reach, false)).transpose()?).map(|()| reach)
        };
        self.change = Some(Job::queue(ctx, listen));
    }

    pub fn tick(&mut self, ctx: &Context, target: &mut OpenTarget, messages: &mut Messages) {
        let Some(outcome) = take_result(&mut self.change) else { return };
        let wanted = self.wanted.take();
        let reach = match outcome {
            Ok(Some(reach)) => reach,
            Ok(None) => {
                target.state.shared_at = None;
                return messages.tell(Status::info(
                    "Sharing has stopped. If you share again, the same invite works.",
                ));
            }
            Err(cause) => {
                return messages
                    .warn(format!("It is not shared: {cause}. Try again under Sharing."));
            }
        };
        let Some(invite) = invite_of(target, wanted.unwrap_or(Access::Edit)) else { return };
        let address = Some(invite.address.to_string());
        let has_moved = std::mem::replace(&mut target.state.shared_at, address.clone()) != address;
        target.state.reach = Some(reach);
        match wanted {
            Some(_) => copy(ctx, &invite, target, messages),
            None if has_moved => messages.warn(
                "It is shared at another address than last time, so send the invite again.".into(),
            ),
            None => messages.tell(Status::info("Shared again, with the same invite.")),
        }
    }

    pub fn show(
        &mut self,
        ctx: &Context,
        target: &OpenTarget,
        state: &mut ClientState,
        settings: &mut Settings,
    ) {
        let (Some(dialog), Some(host)) = (&mut self.dialog, target.host_control()) else { return };
        let reach = match dialog {
            Dialog::Guests(status) => {
                let mut stops = false;
                let title = format!("{} is shared", target.state.title);
                let answer =
                    ask(ctx, &title, &["Close"], |ui| stops = show_guests(ui, host, status));
                self.dialog.take_if(|_| answer.is_some());
                if !stops {
                    return;
                }
                None
            }
            Dialog::Reach(form) => {
                let answers = ["The local network", "This machine only", "Cancel"];
                let is_entered = is_entered_in_field(ctx);
                let answer = ask(ctx, &format!("Share {}", target.state.title), &answers, |ui| {
                    form.iter_mut().for_each(|form| form.show(ui));
                    ui.label("Whoever has the invite can edit these files on your disk, and read their history, with all deleted text. The link is encrypted.");
                    ui.add_space(2.0);
                    ui.label(egui::RichText::new("Who can reach it?").variation("wght", 600.0));
                });
                let Some(answer) = answer.or(is_entered.then_some(0)) else { return };
                let Some(&reach) = [Reach::LocalNetwork, Reach::ThisMachine].get(answer) else {
                    return (self.dialog, self.wanted) = (None, None);
                };
                form.iter().for_each(|form| form.apply(state, settings));
                Some(reach)
            }
        };
        self.dialog = None;
        self.listen(ctx, target, reach);
    }
}

/// A guest has only the invite that it came with. A host has none while it does not listen.
fn invite_of(target: &OpenTarget, access: Access) -> Option<Invite> {
    target.invite.clone().or_else(|| {
        let status = target.host_control()?.status();
        status
            .is_listening
            .then(|| if access == Access::Edit { &status.edit } else { &status.view }.clone())
    })
}

fn copy(ctx: &Context, invite: &Invite, target: &OpenTarget, messages: &mut Messages) {
    ctx.copy_text(invite.to_string());
    let which = if invite.access == Access::Edit { "invite" } else { "read-only invite" };
    let limit =
        if target.state.reach == Some(Reach::ThisMachine) { ", for this machine only" } else { "" };
    messages.tell(Status::info(format!(
        "The {which} is on the clipboard{limit}. A guest opens it with: cairn INVITE"
    )));
}
