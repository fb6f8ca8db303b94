//! Links between a client and a server, and the thread that syncs a client over one.
//!
//! `host` and `guest` are the two ends of the network protocol, free of sockets and clocks.
//! `hosting` and `remote` give them both.

mod frame;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod guest;
mod host;
mod hosting;
mod hub;
mod invite;
mod limits;
mod link;
mod remote;
mod socket;
#[cfg(test)]
mod tests;
mod tls;
mod worker;

pub use hosting::{
    HostError, Hosting, Options, Roster, StoreChoice, Stored, local_network_address,
};
pub use hub::Hub;
pub use invite::{Address, Invite};
pub use link::{Link, LinkState, Tended};
pub use remote::{RemoteLink, join};
pub use socket::runtime;
pub use worker::{ClientHandle, Desk, Pace};
