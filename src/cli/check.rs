//! `cairn check`

use super::Stop;
use super::output::print;
use crate::lab::{Bounds, FunctionSet, Progress, search};
use clap::value_parser;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// none, report, ellis, ressel, suleiman, imor, goto or ttf
    #[arg(long, value_name = "NAME", default_value_t = FunctionSet::Ttf)]
    functions: FunctionSet,
    /// The most edits in a scenario. More also allows longer starting texts
    #[arg(long, value_name = "N", default_value_t = Bounds::USUAL.edits)]
    #[arg(value_parser = value_parser!(u32).range(2..=i64::from(Bounds::MOST_EDITS)))]
    edits: u32,
    /// Stop after this long, and say what was covered
    #[arg(long, value_name = "N", default_value_t = Bounds::USUAL.time.as_secs())]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    seconds: u64,
}

pub fn check(arguments: &Arguments) -> Result<(), Stop> {
    let bounds = Bounds { edits: arguments.edits, time: Duration::from_secs(arguments.seconds) };
    let finding = search(arguments.functions, bounds, &Progress::default())?;
    match &finding.script {
        Some(script) => {
            print(&script.to_string())?;
            Err(Stop::Negative(finding.to_string()))
        }
        None => print(&format!("{finding}\n")),
    }
}
