//! The snapshots that joining guests wait for. Encoding one takes seconds in a large workspace, so it is
//! a job that the driver may run on another thread, while the host serves everyone else.

use super::{Admitted, Host, Peer, Phase};
use crate::files::Workspace;
use crate::protocol::frame::{Frame, deflate, frame_of};
use crate::protocol::limits::FIRST_PROTOCOL;
use crate::sync::{Feed, ToClient};
use crate::ttf::Version;
use std::sync::{Arc, OnceLock};

/// How a guest needs its snapshot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    FirstProtocol,
    /// For a guest in this process, which would gain nothing from compression.
    Plain,
    Deflated,
}

/// Where a job puts its result.
type Slot = Arc<OnceLock<Frame>>;

pub struct AwaitedSnapshot {
    form: Form,
    /// The one version that will do. Otherwise the guest starts from the latest.
    version: Option<Version>,
    pub frame: Slot,
}

impl AwaitedSnapshot {
    pub fn new(protocol: u32, is_in_process: bool, version: Option<Version>) -> Self {
        let form = match (protocol, is_in_process) {
            (FIRST_PROTOCOL, _) => Form::FirstProtocol,
            (_, true) => Form::Plain,
            (_, false) => Form::Deflated,
        };
        Self { form, version, frame: Arc::default() }
    }
}

/// Encodes one snapshot. If it is dropped and not run, the host makes another.
pub struct SnapshotJob {
    workspace: Workspace,
    version: Version,
    form: Form,
    frame: Slot,
    /// The host makes no other job while this lives.
    _running: Arc<()>,
}

impl SnapshotJob {
    /// The host sends the result in its next round.
    pub fn run(self) {
        let mut snapshot = Box::new(self.workspace.snapshot(self.version));
        drop(self.workspace);
        if self.form == Form::FirstProtocol {
            snapshot.drop_attributes();
        }
        let mut message = ToClient::Snapshot(snapshot);
        if self.form == Form::Deflated {
            message = ToClient::Deflated(deflate(&message));
        }
        _ = self.frame.set(frame_of(&message));
    }
}

/// The latest job's snapshot, which later guests share for as long as anyone is being sent it.
#[derive(Default)]
pub struct LatestSnapshot {
    made: Option<((Form, Version), Slot)>,
    /// Its job holds a clone.
    running: Arc<()>,
}

impl LatestSnapshot {
    fn drop_if_unused(&mut self) {
        // An empty slot is that of a job which was dropped.
        self.made.take_if(|(_, slot)| {
            slot.get().is_none_or(|frame| Arc::strong_count(slot) + Arc::strong_count(frame) == 2)
        });
    }
}

impl Host {
    /// A job for the first guest that waits, unless one is running. It serves all who wait for the same
    /// form and version, so a crowd of new guests shares it.
    pub fn next_snapshot_job(&mut self) -> Option<SnapshotJob> {
        if Arc::strong_count(&self.snapshot.running) > 1 {
            return None;
        }
        let (frame, mut chosen) = (Arc::new(OnceLock::new()), None);
        self.snapshot.drop_if_unused();
        for Peer { phase, .. } in self.peers.values_mut() {
            let Phase::Admitted(Admitted { id, feed, snapshot: Some(awaited), .. }) = phase else {
                continue;
            };
            let wanted = (awaited.form, awaited.version.unwrap_or(self.durable));
            let slot = match &self.snapshot.made {
                _ if awaited.frame.get().is_some() => continue,
                Some((held, slot)) if *held == wanted => slot,
                _ if *chosen.get_or_insert(wanted) == wanted => &frame,
                _ => continue,
            };
            (awaited.frame, *feed) = (slot.clone(), Feed::new(*id, wanted.1));
        }
        let (form, version) = chosen?;
        self.snapshot.made = Some(((form, version), frame.clone()));
        let workspace = self.server.lock().workspace_at(version);
        Some(SnapshotJob {
            workspace,
            version,
            form,
            frame,
            _running: self.snapshot.running.clone(),
        })
    }
}
