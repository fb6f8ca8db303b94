//! The one thing that differs between a client in this process and a client elsewhere.

use crate::sync::{ToClient, ToServer};
use crossbeam_channel::Receiver;

/// A client's way to its server. Messages keep their order, and no call waits for the network.
pub trait Link: Send {
    fn send(&mut self, message: ToServer);
    /// All that has arrived.
    fn receive(&mut self) -> Vec<ToClient>;
    /// Rings when there may be something to receive.
    fn bell(&self) -> Receiver<()>;
}
