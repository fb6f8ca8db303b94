//! Turning an invite into a running client.

use super::{ClientDriver, ClientHandle, Link, RemoteLink};
use crate::protocol::{Invite, LinkError, LinkState};
use crate::store::{FileError, Journal};
use crate::sync::SyncMode;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

/// How long a client that has a saved copy waits to learn whether its invite still works.
const FIRST_ANSWER: Duration = Duration::from_secs(2);
/// How long a client that has no copy keeps trying to connect.
pub const FIRST_COPY: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum JoinError {
    #[error("could not join: {0}")]
    Link(LinkError),
    #[error("{0}; move it away to join afresh")]
    Journal(FileError),
    #[error(transparent)]
    System(#[from] io::Error),
}

/// A live client of the host of `invite`. It waits for the host unless `home`, the app's own folder,
/// holds a copy from an earlier visit. `on_change` is as for [`ClientHandle::spawn`].
pub fn join(
    invite: &Invite,
    home: Option<&Path>,
    on_change: impl Fn() + Send + 'static,
) -> Result<ClientHandle, JoinError> {
    let open = |home: &Path| {
        let mut journal = Journal::claim(&home.join("joined"), &invite.journal_name())?;
        journal.resume().map(|resumed| (journal, resumed))
    };
    let (journal, failure) = match home.map(open).transpose() {
        Ok(journal) => (journal, None),
        Err(error) if error.cause.is_about_the_disk() => (None, Some(error)),
        Err(error) => return Err(JoinError::Journal(error)),
    };
    let mode = SyncMode { live: true, ..SyncMode::default() };
    let (mut link, state) = RemoteLink::new(invite, journal, mode, crossbeam_channel::bounded(1))?;
    failure.inspect(|error| link.guest.journal_failed(error));

    let (mut driver, began) = (ClientDriver::new(state, link), Instant::now());
    loop {
        let due = driver.turn().due.unwrap_or_else(Instant::now);
        let (guest, waited, state) = (&driver.link.guest, began.elapsed(), driver.state.lock());
        match &state.link {
            LinkState::Online => break,
            // A client with pending edits opens even if the host refuses it, so that its user can copy
            // them.
            LinkState::Ended(_) if state.client.pending() > 0 => break,
            LinkState::Ended(error) => return Err(JoinError::Link(error.clone())),
            LinkState::Lost(_) if guest.has_copy() => break,
            LinkState::Connecting if guest.has_copy() && waited > FIRST_ANSWER => break,
            LinkState::Lost(error) if waited > FIRST_COPY && !guest.is_welcomed() => {
                return Err(JoinError::Link(error.clone()));
            }
            _ => {
                _ = driver.link.wakeups().recv_deadline(due.min(Instant::now() + FIRST_ANSWER / 8))
            }
        }
    }
    Ok(ClientHandle::spawn(driver, on_change)?)
}
