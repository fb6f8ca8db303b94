//! Commands and scripts: parsing them, and running them against any set of sites.
//!
//! - A [`Script`] is a header and a list of [`Step`]s. Most steps are a [`SiteAction`].
//! - A [`World`] is a set of sites: a `Session`, one of the lab's, or clients on a network.
//! - [`run()`] takes the steps in a world, up to the first [`Failure`].
//! - A [`Report`] says what the world's copies hold afterwards.
//! - `notation` reads a line of a command box, which may also be in a paper's notation.

mod command;
mod error;
#[cfg(any(test, feature = "gui"))]
mod notation;
mod parse;
mod quoting;
mod run;
mod session;
#[cfg(test)]
mod tests;
mod world;

#[cfg(test)]
pub use command::parse_command;
pub use error::{ParseError, ScriptError};
#[cfg(any(test, feature = "gui"))]
pub use notation::{Typed, parse_typed};
#[cfg(feature = "gui")]
pub use parse::MAX_CLIENTS;
pub use parse::{Expectation, Script, SiteAction, Step, Topology};
pub use quoting::quote;
pub use run::{Failure, Report, run};
pub use session::{add_missing_clients, session_for};
pub use world::{Target, World, WorldError};
