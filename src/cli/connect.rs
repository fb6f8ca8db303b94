//! The clients of `cairn run --connect`: each is a network client that moves only when told to.

use crate::files::Edit;
use crate::protocol::{BadInvite, ClientState, Invite, LinkError, LinkState};
use crate::runtime::{ClientDriver, RemoteLink};
use crate::script::{Script, Target, World, WorldError};
use crate::sync::{Command, Notice, SyncMode, ToServer};
use crate::ttf::{Change, ClientId, ModelPos, Op, Version};
use crossbeam_channel::Receiver;
use parking_lot::MutexGuard;
use std::time::{Duration, Instant};

/// How long a server may be away.
const TIMEOUT: Duration = Duration::from_secs(30);
/// How often the clients that are not acting take a turn, to keep their links alive.
const IDLE_TURN: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error(transparent)]
    Invite(#[from] BadInvite),
    #[error(transparent)]
    System(#[from] std::io::Error),
    #[error(transparent)]
    Ended(LinkError),
    #[error("gave up after {} s: {}", TIMEOUT.as_secs(), .0)]
    TimedOut(LinkError),
    #[error("its edits could not be merged: {0}")]
    Unmerged(String),
    #[error("the invite is read-only")]
    ReadOnly,
    #[error("the script has a starting text, and the server has another; drop the `text` line")]
    OtherText,
    #[error("the starting text is too long")]
    TextTooLong,
}

/// The script's client N is the N-th to join, whatever number the server gives it.
pub struct Connected {
    drivers: Vec<ClientDriver<RemoteLink>>,
    /// A script with no clients needs one all the same, to read the server's text.
    observes: bool,
    wakeups: Receiver<()>,
    last_idle_turn: Instant,
}

impl Connected {
    pub fn join(invite: &str, script: &Script) -> Result<Self, ConnectError> {
        let (invite, channel) = (invite.parse::<Invite>()?, crossbeam_channel::bounded(1));
        let (observes, wakeups) = (script.client_count() == 0, channel.1.clone());
        let mut world =
            Self { drivers: Vec::new(), observes, wakeups, last_idle_turn: Instant::now() };
        for index in 0..script.client_count().max(1) as usize {
            let (link, state) =
                RemoteLink::new(&invite, None, SyncMode::default(), channel.clone())?;
            world.drivers.push(ClientDriver::new(state, link));
            world.wait(index)?;
        }
        world.start_with(script.text.as_deref().unwrap_or(""))?;
        Ok(world)
    }

    /// A starting text must be the server's, unless nobody has written there yet.
    fn start_with(&mut self, text: &str) -> Result<(), ConnectError> {
        let mut state = self.drivers[0].state.lock();
        let ClientState { client, read_only, .. } = &mut *state;
        if text.is_empty() || text == client.text() {
            return Ok(());
        } else if *read_only || client.version() > Version(0) || !client.text().is_empty() {
            return Err(ConnectError::OtherText);
        }
        let change = Change::single(ModelPos(0), Op::Insert(text.into())).ok();
        let edit = change.map(|change| Edit::of_text(client.open_file(), change));
        edit.and_then(|edit| client.apply_own(edit, 1).ok()).ok_or(ConnectError::TextTooLong)?;
        drop(state);
        self.settle_all()
    }

    /// Takes turns until the client at `index` is online and idle.
    fn wait(&mut self, index: usize) -> Result<(), ConnectError> {
        let (mut away, mut last_turn) = (Duration::ZERO, Instant::now());
        loop {
            if self.last_idle_turn.elapsed() > IDLE_TURN {
                self.drivers.iter_mut().for_each(|driver| _ = driver.turn());
                self.last_idle_turn = Instant::now();
            }
            let driver = &mut self.drivers[index];
            let due = driver.turn().due.unwrap_or(last_turn);
            let (is_welcomed, is_idle) = (driver.link.guest.is_welcomed(), driver.is_idle());
            let since = std::mem::replace(&mut last_turn, Instant::now());
            away += if is_welcomed { Duration::ZERO } else { last_turn - since };
            let mut state = driver.state.lock();
            for notice in state.client.take_notices() {
                if let Notice::Unmerged { why, .. } = notice {
                    return Err(ConnectError::Unmerged(why));
                }
            }
            match &state.link {
                LinkState::Online if is_idle => return Ok(()),
                // A fresh copy would hide from the script that this one has diverged.
                LinkState::Ended(error) | LinkState::Lost(error @ LinkError::Sync(_)) => {
                    return Err(ConnectError::Ended(error.clone()));
                }
                LinkState::Lost(error) if away > TIMEOUT && !is_welcomed => {
                    return Err(ConnectError::TimedOut(error.clone()));
                }
                _ => _ = self.wakeups.recv_deadline(due.min(Instant::now() + IDLE_TURN)),
            }
        }
    }

    /// Fetches all that the server has now, after committing if `commit` is set.
    fn sync(&mut self, index: usize, commit: bool) -> Result<(), ConnectError> {
        if commit {
            self.drivers[index].state.lock().sync.request_commit();
            self.wait(index)?;
        }
        {
            let sync = &mut self.drivers[index].state.lock().sync;
            sync.request_refresh();
            sync.request_fetch();
        }
        self.wait(index)
    }

    /// Others may be writing too, so all stop at the version that the furthest has reached.
    fn settle_all(&mut self) -> Result<(), ConnectError> {
        (0..self.drivers.len()).try_for_each(|index| self.sync(index, true))?;
        loop {
            let versions: Vec<_> =
                self.drivers.iter().map(|it| it.state.lock().client.version()).collect();
            let furthest = versions.iter().copied().max().unwrap_or_default();
            let Some(index) = versions.iter().position(|&version| version < furthest) else {
                return Ok(());
            };
            self.drivers[index].state.lock().sync.request_version(furthest);
            self.wait(index)?;
        }
    }

    fn state(&self, site: Option<ClientId>) -> Option<MutexGuard<'_, ClientState>> {
        let index = site.map_or(Some(0), |site| site.0.checked_sub(1))?;
        Some(self.drivers.get(index as usize)?.state.lock())
    }
}

impl World for Connected {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError> {
        let mut state = self.state(Some(site)).ok_or(WorldError::NoSuchClient(site))?;
        if state.read_only && !matches!(command, Command::Open(_)) {
            return Err(WorldError::other(ConnectError::ReadOnly));
        }
        Ok(state.client.execute(command)?)
    }

    fn commit(&mut self, site: ClientId) -> Result<(), WorldError> {
        self.sync(site.0 as usize - 1, true).map_err(WorldError::other)
    }

    /// Waits until the server has the commit, so that the script decides the order of versions.
    fn send(&mut self, site: ClientId) -> Result<(), WorldError> {
        let index = site.0 as usize - 1;
        {
            let ClientState { client, sync, .. } = &mut *self.drivers[index].state.lock();
            sync.request_send(client);
        }
        self.wait(index).map_err(WorldError::other)
    }

    fn refresh(&mut self, site: ClientId) -> Result<(), WorldError> {
        self.sync(site.0 as usize - 1, false).map_err(WorldError::other)
    }

    fn settle(&mut self) -> Result<(), WorldError> {
        self.settle_all().map_err(WorldError::other)
    }

    fn sites(&self) -> Vec<Option<ClientId>> {
        (1..=self.drivers.len() as u32)
            .map(|number| (!self.observes).then_some(ClientId(number)))
            .collect()
    }

    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String> {
        let client = &self.state(site)?.client;
        target.read(client.workspace(), Some(client.open_file()))
    }

    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)> {
        self.state(site).map(|state| state.client.workspace().listing()).unwrap_or_default()
    }

    fn version(&self) -> Version {
        self.drivers[0].state.lock().client.version()
    }
}

impl Drop for Connected {
    fn drop(&mut self) {
        for driver in &mut self.drivers {
            // Nothing of a script's client outlives it, so the server need keep nothing for it.
            driver.link.guest.send(ToServer::Bye, Duration::ZERO);
            driver.close();
        }
    }
}
