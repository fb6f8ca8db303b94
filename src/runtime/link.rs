//! The one thing that differs between a client in this process and a client elsewhere.

use crate::protocol::ClientState;
use crate::sync::{SyncError, ToClient, ToServer};
use crossbeam_channel::Receiver;
use std::time::Duration;

/// A client's way to its server. Messages keep their order, and no call waits for the network. Times
/// count from the start of the link's driver.
pub trait Link: Send + 'static {
    fn send(&mut self, message: ToServer, now: Duration);
    /// All that has arrived.
    fn receive(&mut self, now: Duration) -> Vec<ToClient>;
    /// Gets a message when there may be something to receive.
    fn wakeups(&self) -> &Receiver<()>;

    /// Called when the client could not apply a message. Returns the error if the link cannot recover
    /// from it.
    fn recover(&mut self, error: SyncError, _now: Duration) -> Result<(), SyncError> {
        Err(error)
    }

    /// Lets the link read the client, and replace it if it must. Returns whether `state` changed.
    fn poll(&mut self, _state: &mut ClientState, _now: Duration) -> bool {
        false
    }

    /// Does what may wait for a disk, with the state unlocked. Returns when to poll again at the latest.
    fn flush(&mut self, _now: Duration) -> Option<Duration> {
        None
    }

    /// Called once, when the client stops.
    fn close(&mut self, _state: &mut ClientState, _now: Duration) {}
}
