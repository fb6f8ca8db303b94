//! Sockets: WebSocket over TLS, on one shared Tokio runtime. Nothing here reads a message.
//!
//! [`accept`] serves a listening socket and [`connect`] reaches one. Each gives a [`Connection`] to
//! send frames on, and reports the chunks that arrive as [`Received`]. [`connect_in_process`] does
//! both ends with no socket.

mod connect;
mod in_process;
mod listen;
mod socket;
#[cfg(test)]
pub mod tests;
mod tls;

pub use connect::{ConnectEvent, connect};
pub use in_process::connect_in_process;
#[cfg(feature = "gui")]
pub use listen::local_network_address;
pub use listen::{ListenEvent, accept, bind, reachable};
pub use socket::{Connection, Received, runtime};
pub use tls::{acceptor, new_credentials};
