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

pub struct AwaitedSnapshot {
    form: Form,
    /// The one version that will do. Otherwise the guest starts from the latest.
    version: Option<Version>,
    pub frame: Arc<OnceLock<Frame>>,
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
    frame: Arc<OnceLock<Frame>>,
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

impl Host {
    /// A job for the first guest that waits, unless one is running. It serves all who can use the same
    /// snapshot, so a crowd that joins at once waits for two jobs at most.
    pub fn next_snapshot_job(&mut self) -> Option<SnapshotJob> {
        if Arc::strong_count(&self.snapshot_running) > 1 {
            return None;
        }
        let (frame, mut chosen) = (Arc::new(OnceLock::new()), None);
        for Peer { phase, .. } in self.peers.values_mut() {
            let Phase::Admitted(Admitted { id, feed, snapshot: Some(awaited), .. }) = phase else {
                continue;
            };
            let wanted = (awaited.form, awaited.version.unwrap_or(self.durable));
            if awaited.frame.get().is_none() && *chosen.get_or_insert(wanted) == wanted {
                (awaited.frame, *feed) = (frame.clone(), Feed::new(*id, wanted.1));
            }
        }
        let (form, version) = chosen?;
        let workspace = self.server.lock().workspace_at(version);
        Some(SnapshotJob {
            workspace,
            version,
            form,
            frame,
            _running: self.snapshot_running.clone(),
        })
    }
}
