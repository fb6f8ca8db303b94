//! A live folder on a thread of its own, for a window.

use super::live::Request;
use super::{DiskStatus, Event, FolderError, LiveFolder, RelPath};
use crate::runtime::HostControl;
use crate::ttf::Version;
use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use std::sync::Arc;
use std::thread::JoinHandle;

/// Dropping it stops the folder, and waits for that.
pub struct FolderHandle {
    /// `None` for a guest's folder.
    pub host: Option<HostControl>,
    pub events: Receiver<Event>,
    status: Arc<Mutex<DiskStatus>>,
    requests: Sender<Request>,
    thread: Option<JoinHandle<Result<(), FolderError>>>,
}

impl FolderHandle {
    /// The new thread calls `on_change` after each event, when the status changes, and when it ends.
    pub fn spawn(
        folder: LiveFolder,
        on_change: impl Fn() + Send + 'static,
    ) -> std::io::Result<Self> {
        let host = folder.host.as_ref().map(|(host, _)| HostControl::clone(host));
        let ((requests, incoming), (sender, events)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let status = Arc::new(Mutex::new(DiskStatus::default()));
        let shown = status.clone();
        let run = move || {
            let report = |event| {
                match event {
                    Event::Status(status) => *shown.lock() = status,
                    event => _ = sender.send(event),
                }
                on_change();
            };
            let outcome = folder.reporting_status().run(&incoming, report);
            shown.lock().has_stopped = true;
            on_change();
            outcome
        };
        let thread = Some(std::thread::Builder::new().name("folder".into()).spawn(run)?);
        Ok(Self { host, events, status, requests, thread })
    }

    /// Waits until the first sync is done. Returns the events up to then.
    pub fn wait_until_ready(&mut self) -> Result<Vec<Event>, FolderError> {
        let mut before = Vec::new();
        for event in &self.events {
            match event {
                Event::Ready(_) => return Ok(before),
                event => before.push(event),
            }
        }
        self.stop(Version(0)).and(Err(FolderError::Stopped))
    }

    pub fn status(&self) -> DiskStatus {
        self.status.lock().clone()
    }

    /// Writes what is waiting, with no pause between tries.
    pub fn write_now(&self) {
        _ = self.requests.send(Request::WriteNow);
    }

    /// Changes the name under which the others see what is changed on disk.
    pub fn rename(&self, name: String) {
        _ = self.requests.send(Request::Rename(name));
    }

    /// As `cairn bring-back` does.
    pub fn bring_back(&self, file: RelPath) {
        _ = self.requests.send(Request::BringBack(file));
    }

    /// As `cairn include` does.
    pub fn include(&self, path: RelPath) {
        _ = self.requests.send(Request::Include(path));
    }

    /// Stops the folder once it has written `version`, or has had a moment to. An error is why it failed, now
    /// or before.
    pub fn stop(&mut self, version: Version) -> Result<(), FolderError> {
        _ = self.requests.send(Request::Stop(version));
        self.thread
            .take()
            .map_or(Ok(()), |thread| thread.join().unwrap_or(Err(FolderError::Stopped)))
    }
}

impl Drop for FolderHandle {
    fn drop(&mut self) {
        _ = self.stop(Version(0));
    }
}
