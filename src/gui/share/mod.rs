//! Across machines: [`Share`] hosts the open session, and [`Join`] opens windows on others' sessions.
//! Nothing listens or connects until the user asks.

mod host;
mod host_dialog;
mod join;

pub use host::{Share, host_options};
pub use host_dialog::show_guests;
pub use join::{Join, WINDOW_SIZE, window_on};
