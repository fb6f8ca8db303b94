//! Links between a client and a server, and the thread that syncs a client over one.

mod hub;
mod link;
#[cfg(test)]
mod tests;
mod worker;

pub use hub::Hub;
pub use link::Link;
pub use worker::{ClientHandle, Desk, Pace};
