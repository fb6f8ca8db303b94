//! The threads that run clients and hosts, with their sockets, files and clocks.
//!
//! - A [`SharedServer`] is the server behind its mutex.
//! - A [`ClientDriver`] moves messages between one client's state and its [`Link`]: a `LocalLink` to
//!   a shared server, or a [`RemoteLink`] to a host elsewhere. A [`ClientHandle`] runs a driver on a
//!   thread of its own, and [`join`] makes one from an invite.
//! - A [`HostSetup`] is a shared server with its store. A [`HostHandle`] serves one to guests, on a
//!   thread that takes the rounds of a `DurableHost`.
//!
//! A thread that locks both a client's state and the server locks the client's state first.

mod client_driver;
mod client_handle;
mod durable_host;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod host_handle;
mod host_setup;
mod host_thread;
mod join;
mod link;
mod listening;
mod remote_link;
mod shared_server;
#[cfg(test)]
pub mod tests;

/// The time by this machine's clock.
pub fn time_now() -> crate::sync::Timestamp {
    crate::sync::Timestamp(std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs())
}

pub use client_driver::ClientDriver;
pub use client_handle::ClientHandle;
pub use host_handle::{HostHandle, HostOptions};
pub use host_setup::{HostError, HostSetup};
#[cfg(all(test, feature = "gui"))]
pub use host_thread::HostStatus;
pub use join::{FIRST_COPY, join};
pub use link::Link;
pub use remote_link::{RemoteLink, write_with_rows};
pub use shared_server::SharedServer;
#[cfg(feature = "gui")]
pub use {host_handle::HostControl, host_setup::StoreChoice, join::JoinError};
