//! Both ends of the network protocol, as state machines with no socket, disk, thread or clock.
//!
//! - A [`Host`] takes chunks from its connections, and returns a [`StoreWrite`] to make durable and
//!   then the [`Transmit`]s to send.
//! - A [`Guest`] does the same for one [`ClientState`]: it returns [`GuestWrites`] for the journal and
//!   then [`SocketCommand`]s.
//! - An [`Invite`] tells a guest where its host is and how to prove itself.
//! - [`HostRecords`] and [`JournalEntry`] are what the two ends keep on disk.

mod client_state;
mod crypto;
mod error;
pub mod frame;
mod guest;
mod host;
mod invite;
#[cfg(test)]
mod invite_tests;
pub mod limits;
mod records;

pub use client_state::{ClientState, LinkState};
pub use error::LinkError;
pub use guest::{Guest, GuestWrites, SocketCommand};
pub use host::{CloseReason, ConnectedGuest, Host, PeerId, SnapshotJob, Transmit};
pub use invite::{Address, BadInvite, Invite};
pub use records::{
    Credentials, EpochRecord, GuestRecord, HostRecords, JournalEntry, Resumed, StoreWrite,
    oldest_to_keep,
};
