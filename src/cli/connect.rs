//! The clients of `cairn run --connect`: each is a network client that moves only when told to.

use crate::files::Edit;
use crate::net::{Desk, Invite, Link, LinkState, Pace, RemoteLink};
use crate::script::{Script, Target, World, WorldError};
use crate::sync::{Client, Command, Notice, ToClient, ToServer};
use crate::ttf::{Change, ClientId, ModelPos, Op, Version};
use crossbeam_channel::Receiver;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How long a server may be away.
const PATIENCE: Duration = Duration::from_secs(30);
/// How often the links of the clients that are not acting are tended.
const REST: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
enum ConnectError {
    #[error("its edits could not be merged: {0}")]
    Unmerged(String),
    #[error("the script has a starting text, and the server has another; drop the `text` line")]
    OtherText,
    #[error("the invite is read-only")]
    ReadOnly,
    #[error("{0}")]
    Ended(String),
    #[error("gave up after {seconds} s: {0}", seconds = PATIENCE.as_secs())]
    GaveUp(String),
}

struct Site {
    link: RemoteLink,
    desk: Desk,
    /// What has arrived, and the script has not asked for.
    inbox: VecDeque<ToClient>,
    syncs: u32,
}

/// The script's client N is the N-th to join, whatever number the server gives it.
pub struct Connected {
    sites: Vec<Site>,
    /// A script with no clients needs one all the same, to read the server's text.
    observes: bool,
    bell: Receiver<()>,
    all_tended: Instant,
}

impl Site {
    fn tend(&mut self) -> Option<Instant> {
        if self.link.tend(&mut self.desk).rewound {
            self.inbox.clear();
        }
        self.inbox.extend(self.link.receive());
        self.link.flush()
    }

    /// Gives the client what has arrived, until `done` says that it has enough.
    fn take_until(
        &mut self,
        done: impl Fn(&Client, Option<&ToClient>) -> bool,
    ) -> Result<bool, WorldError> {
        let client = &mut self.desk.client;
        for notice in client.take_notices() {
            if let Notice::Unmerged { why, .. } = notice {
                return Err(WorldError::other(ConnectError::Unmerged(why)));
            }
        }
        while !done(client, self.inbox.front()) {
            let Some(message) = self.inbox.pop_front() else { return Ok(false) };
            client.handle(message)?;
        }
        Ok(true)
    }
}

impl Connected {
    pub fn join(invite: &str, script: &Script) -> Result<Self, WorldError> {
        let invite = invite.parse::<Invite>().map_err(WorldError::other)?;
        let (ring, bell) = crossbeam_channel::bounded(1);
        let observes = script.client_count() == 0;
        let mut world = Self { sites: Vec::new(), observes, bell, all_tended: Instant::now() };
        for index in 0..script.client_count().max(1) as usize {
            let made =
                RemoteLink::new(&invite, None, Pace::default(), (ring.clone(), world.bell.clone()));
            let (link, desk) = made.map_err(WorldError::other)?;
            world.sites.push(Site { link, desk, inbox: VecDeque::new(), syncs: 0 });
            world.wait(index, |site| Ok(site.desk.link == LinkState::Online))?;
        }
        world.start_with(script.text.as_deref().unwrap_or(""))?;
        Ok(world)
    }

    /// A starting text must be the server's, unless nobody has written there yet.
    fn start_with(&mut self, text: &str) -> Result<(), WorldError> {
        let Desk { client, read_only, .. } = &mut self.sites[0].desk;
        if text.is_empty() || text == client.text() {
            return Ok(());
        } else if *read_only || client.version() > Version(0) || !client.text().is_empty() {
            return Err(WorldError::other(ConnectError::OtherText));
        }
        let change =
            Change::single(ModelPos(0), Op::Insert(text.into())).map_err(WorldError::other)?;
        client
            .apply_own(Edit::of_text(client.open_file(), change), 1)
            .map_err(WorldError::other)?;
        self.settle()
    }

    /// Keeps every link alive until `done` holds for the site at `index`.
    fn wait(
        &mut self,
        index: usize,
        mut done: impl FnMut(&mut Site) -> Result<bool, WorldError>,
    ) -> Result<(), WorldError> {
        let (mut away, mut turn) = (Duration::ZERO, Instant::now());
        loop {
            if self.all_tended.elapsed() > REST {
                self.sites.iter_mut().for_each(|site| _ = site.tend());
                self.all_tended = Instant::now();
            }
            let site = &mut self.sites[index];
            let due = site.tend().unwrap_or(turn);
            let last = std::mem::replace(&mut turn, Instant::now());
            if !site.link.is_answered() {
                away += turn - last;
            }
            if done(site)? {
                return Ok(());
            }
            match &site.desk.link {
                LinkState::Ended(reason) => {
                    return Err(WorldError::other(ConnectError::Ended(reason.clone())));
                }
                LinkState::Lost(reason) if away > PATIENCE && !site.link.is_answered() => {
                    return Err(WorldError::other(ConnectError::GaveUp(reason.clone())));
                }
                _ => _ = self.bell.recv_deadline(due.min(Instant::now() + REST)),
            }
        }
    }

    fn commit_at(&mut self, index: usize) -> Result<(), WorldError> {
        let site = &mut self.sites[index];
        if let Some(commit) = site.desk.client.commit() {
            site.link.send(ToServer::Commit(commit));
            self.wait(index, |site| site.take_until(|client, _| client.in_flight().is_none()))?;
        }
        self.refresh_at(index)
    }

    /// Fetches all that the server has now.
    fn refresh_at(&mut self, index: usize) -> Result<(), WorldError> {
        let site = &mut self.sites[index];
        site.syncs += 1;
        site.link.send(ToServer::Sync(site.syncs));
        let answer = ToClient::Synced(site.syncs);
        self.wait(index, |site| site.take_until(|_, next| next == Some(&answer)))
    }

    fn client(&self, site: Option<ClientId>) -> Option<&Client> {
        let index = site.map_or(Some(0), |site| site.0.checked_sub(1))?;
        Some(&self.sites.get(index as usize)?.desk.client)
    }
}

impl World for Connected {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError> {
        let desk = &mut self.sites[site.0 as usize - 1].desk;
        if desk.read_only && !matches!(command, Command::Open(_)) {
            return Err(WorldError::other(ConnectError::ReadOnly));
        }
        Ok(desk.client.execute(command)?)
    }

    fn commit(&mut self, site: ClientId) -> Result<(), WorldError> {
        self.commit_at(site.0 as usize - 1)
    }

    fn refresh(&mut self, site: ClientId) -> Result<(), WorldError> {
        self.refresh_at(site.0 as usize - 1)
    }

    /// Others may be writing too, so all stop at the version that the last to commit has reached.
    fn settle(&mut self) -> Result<(), WorldError> {
        (0..self.sites.len()).try_for_each(|index| self.commit_at(index))?;
        let last = self.sites.iter().map(|site| site.desk.client.version()).max();
        let has_reached = |client: &Client, _: Option<&ToClient>| Some(client.version()) >= last;
        (0..self.sites.len())
            .try_for_each(|index| self.wait(index, |site| site.take_until(has_reached)))
    }

    fn sites(&self) -> Vec<Option<ClientId>> {
        (1..=self.sites.len() as u32)
            .map(|number| (!self.observes).then_some(ClientId(number)))
            .collect()
    }

    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String> {
        let client = self.client(site)?;
        target.read(client.workspace(), Some(client.open_file()))
    }

    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)> {
        self.client(site).map(|client| client.workspace().listing()).unwrap_or_default()
    }

    fn version(&self) -> Version {
        self.sites[0].desk.client.version()
    }
}

impl Drop for Connected {
    fn drop(&mut self) {
        for Site { link, desk, .. } in &mut self.sites {
            // Nothing of a script's client outlives it, so the server need keep nothing for it.
            link.send(ToServer::Bye);
            link.close(desk);
        }
    }
}
