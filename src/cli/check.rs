//! `cairn check`

use super::Stop;
use super::output::print;
use crate::lab::{
    DEFAULT_SEARCH_EDITS, DEFAULT_SEARCH_TIME, FunctionSet, MAX_SEARCH_EDITS, search,
};
use clap::value_parser;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    /// none, report, ellis, ressel, suleiman, imor, goto or ttf
    #[arg(long, value_name = "NAME", default_value_t = FunctionSet::Ttf)]
    functions: FunctionSet,
    /// The most edits in a scenario. More also allows longer starting texts
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEARCH_EDITS)]
    #[arg(value_parser = value_parser!(u32).range(2..=i64::from(MAX_SEARCH_EDITS)))]
    edits: u32,
    /// Stop after this long, and say what was covered
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEARCH_TIME.as_secs())]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    seconds: u64,
}

pub fn check(arguments: &Arguments) -> Result<(), Stop> {
    let started = Instant::now();
    let in_time = |_| started.elapsed().as_secs() < arguments.seconds;
    let finding = search(arguments.functions, arguments.edits, in_time)?;
    match &finding.script {
        Some(script) => {
            print(&script.to_string())?;
            Err(Stop::Negative(finding.to_string()))
        }
        None => print(&format!("{finding}\n")),
    }
}
