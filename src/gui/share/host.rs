//! Starting and stopping a host for the open session.

use crate::gui::background;
use crate::gui::job::{Job, take_result};
use crate::gui::widgets::{Status, counted};
use crate::net::local_network_address;
use crate::runtime::{HostError, HostHandle, HostOptions, HostSetup, SharedServer, StoreChoice};
use crate::store::{Reach, Settings};
use crate::sync::Identity;
use egui::{Context, ViewportId};
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MOST_NAMED: usize = 8;

struct Started {
    host: HostHandle,
    store: PathBuf,
    choice: StoreChoice,
}

#[derive(Default)]
pub struct Share {
    /// Whether its dialog is open.
    pub open: bool,
    pub(super) reach: Reach,
    /// A session that was shared before is to get new invites.
    pub(super) renew: bool,
    starting: Option<Job<Result<Started, HostError>>>,
    stopping: Option<Job<Result<(), HostError>>>,
    pub(in crate::gui) host: Option<HostHandle>,
    /// Where the open session is or was stored while shared.
    pub(in crate::gui) store: Option<PathBuf>,
    pub(super) status: Status,
}

pub fn host_options(reach: Reach, renew: bool) -> Result<HostOptions, HostError> {
    let ip = match reach {
        Reach::ThisMachine => Ipv4Addr::LOCALHOST.into(),
        Reach::LocalNetwork => local_network_address().ok_or(HostError::NoNetwork)?,
    };
    Ok(HostOptions { listen: (ip, 0).into(), advertise: None, renew })
}

impl Share {
    pub fn is_on(&self) -> bool {
        self.host.is_some() || self.starting.is_some()
    }

    pub fn connected(&self) -> Option<usize> {
        self.host.as_ref().map(|host| host.status().guests.len())
    }

    /// For a question about leaving the session: who is connected, if anyone is.
    pub fn guests(&self) -> Option<String> {
        let status = self.host.as_ref()?.status();
        let count = Some(status.guests.len()).filter(|&count| count > 0)?;
        let names: Vec<_> =
            status.guests.iter().take(MOST_NAMED).map(|(it, _)| &it.name[..]).collect();
        let more = if count > MOST_NAMED { " and others" } else { "" };
        Some(format!(
            "This disconnects {}: {}{more}.",
            counted(count as u64, "guest"),
            names.join(", ")
        ))
    }

    /// Stops sharing because another session is opened, which these invites must not open. Returns
    /// whether sharing was on.
    pub fn reset(&mut self) -> bool {
        let was_on = self.is_on();
        self.host.iter().for_each(|host| host.request_stop());
        background::discard(std::mem::take(self));
        was_on
    }

    /// Returns an error for the status line, if there is a new one.
    pub fn tick(&mut self, ctx: &Context, settings: &mut Settings) -> Option<Status> {
        if self.host.as_ref().is_some_and(|host| host.status().has_stopped) {
            self.stop(ctx);
        }
        if let Some(Err(cause)) = take_result(&mut self.stopping) {
            (self.status, self.open) =
                (Status::error(format!("Sharing has stopped: {cause}")), true);
            return Some(self.status.clone());
        }
        self.status = match take_result(&mut self.starting)? {
            Ok(started) => self.finish_start(started, settings),
            Err(cause) => Status::error(format!("Sharing could not start: {cause}")),
        };
        (self.status.is_error && !self.open).then(|| self.status.clone())
    }

    /// The store goes among the recent files, where it can be found after a crash.
    fn finish_start(
        &mut self,
        Started { host, store, choice }: Started,
        settings: &mut Settings,
    ) -> Status {
        let status = match choice {
            StoreChoice::Earlier if self.renew => Status::info("These invites are new."),
            StoreChoice::Earlier => Status::info("These are the invites from before."),
            StoreChoice::New { ahead: None } => Status::info(
                "Anyone who has an invite can join. Save the session to keep these invites for next time.",
            ),
            StoreChoice::New { ahead: Some(path) } => {
                settings.note_recent(&path);
                Status::error(
                    "This text was shared before, and edited further. To go on from there, with the invites of that time, choose that session under File > Open recent.",
                )
            }
        };
        settings.note_recent(&store);
        (self.host, self.store, self.renew) = (Some(host), Some(store), false);
        status
    }

    pub(super) fn start(&mut self, ctx: &Context, shared: &Arc<SharedServer>, home: Option<&Path>) {
        let (shared, home) = (shared.clone(), home.map(Path::to_owned));
        let (reach, renew, window) = (self.reach, self.renew, ctx.clone());
        self.status = Status::info("Starting…");
        self.starting = Some(Job::spawn(ctx, move |_| {
            // A host that is still stopping holds the store and the port.
            background::wait();
            let options = host_options(reach, renew)?;
            let (setup, choice) =
                HostSetup::for_session(shared.clone(), &home.ok_or(HostError::NoHome)?)?;
            let (id, store) = (setup.records.credentials.session_id(), setup.store.path().into());
            let repaint = move || window.request_repaint_of(ViewportId::ROOT);
            let host = HostHandle::start(setup, &options, repaint)?;
            shared.lock().identity = Identity::Shared(id);
            Ok(Started { host, store, choice })
        }));
    }

    pub(super) fn stop(&mut self, ctx: &Context) {
        // The queue may be busy, and the host must take no more edits meanwhile.
        self.host.iter().for_each(|host| host.request_stop());
        self.stopping = self.host.take().map(|mut host| Job::queue(ctx, move |_| host.stop()));
        self.status = Status::info(
            "Sharing has stopped. Those who were connected return if you start again.",
        );
    }
}
