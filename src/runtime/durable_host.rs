//! A [`Host`] with its store: each round writes first and sends afterwards.

use super::{HostSetup, SharedServer};
use crate::protocol::{CloseReason, Host, PeerId, SnapshotJob, Transmit};
use crate::store::{FileError, Store};
use std::sync::Arc;
use std::time::Duration;

pub struct DurableHost {
    pub host: Host,
    pub store: Store,
    pub shared: Arc<SharedServer>,
}

impl DurableHost {
    /// Stores the new epoch and the credentials, so that the invites are on disk before anyone has them.
    pub fn start(setup: HostSetup, renew: bool) -> Result<Self, FileError> {
        let HostSetup { shared, store, records, stored } = setup;
        let mut started =
            Self { host: Host::new(shared.server.clone(), records, stored), store, shared };
        if renew {
            started.host.renew();
        }
        started.save()?;
        started.store.keep();
        Ok(started)
    }

    fn save(&mut self) -> Result<(), FileError> {
        let write = self.host.take_write(super::time_now());
        self.store.append(&write)?;
        self.host.mark_written(&write).inspect(|&durable| self.shared.set_durable(Some(durable)));
        Ok(())
    }

    /// Stores all that has arrived in one transaction, and returns what to send. After an error, stop.
    /// `start_job` may run its job at once, or on another thread that then asks for a round.
    pub fn round(
        &mut self,
        now: Duration,
        has_room: impl Fn(PeerId) -> bool,
        start_job: impl FnOnce(SnapshotJob),
    ) -> Result<Vec<Transmit>, FileError> {
        self.host.disconnect_silent(now);
        self.save()?;
        if let Some(job) = self.host.next_snapshot_job() {
            start_job(job);
        }
        Ok(self.host.transmit(now, has_room))
    }

    /// Returns every connection's last frame and, unless the store has failed already, how the last
    /// write went.
    pub fn stop(&mut self, reason: &CloseReason) -> (Vec<Transmit>, Result<(), FileError>) {
        self.host.disconnect_all(reason);
        let saved = if *reason == CloseReason::StoreFailed { Ok(()) } else { self.save() };
        self.shared.set_durable(None);
        (self.host.transmit(Duration::ZERO, |_| false), saved)
    }
}
