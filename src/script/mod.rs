//! Commands and scripts: parsing them, and running them against any set of sites.

mod command;
mod parse;
mod quoting;
mod run;
#[cfg(test)]
mod tests;

pub use command::parse_command;
pub use parse::{Action, Expectation, MAX_CLIENTS, Script, ScriptError, Step, Topology};
pub use quoting::quote;
pub use run::{Failure, Report, Target, World, run, seat_clients};
