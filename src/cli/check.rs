//! `cairn check`

use super::Stop;
use super::output::print;
use crate::lab::{DEFAULT_SEARCH_EDITS, FunctionSet, Goal, MAX_SEARCH_EDITS, search};
use crate::store::load_functions;
use clap::value_parser;
use std::error::Error;
use std::path::Path;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    /// none, report, table1, dopt, ellis, ressel, suleiman, imor, goto, ttf, or a .rhai file
    #[arg(long, value_name = "NAME", default_value = "ttf")]
    functions: String,
    /// Look only for copies that agree on a wrong order
    #[arg(long)]
    order: bool,
    /// The most edits in a scenario. More also allows longer starting texts
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEARCH_EDITS)]
    #[arg(value_parser = value_parser!(u32).range(2..=i64::from(MAX_SEARCH_EDITS)))]
    edits: u32,
    /// Stop after this long, and say what was covered
    #[arg(long, value_name = "N", default_value_t = 15)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    seconds: u64,
}

/// The built-in set called `name` or, if that names a file, the functions at `path`.
pub fn functions_named(name: &str, path: &Path) -> Result<FunctionSet, Box<dyn Error>> {
    Ok(if FunctionSet::is_file_name(name) { load_functions(name, path)? } else { name.parse()? })
}

pub fn check(arguments: &Arguments) -> Result<(), Stop> {
    let name = &arguments.functions;
    let set = functions_named(name, Path::new(name)).map_err(|cause| cause.to_string())?;
    let (goal, started) = (if arguments.order { Goal::Order } else { Goal::Any }, Instant::now());
    let in_time = |_| started.elapsed().as_secs() < arguments.seconds;
    let result = search(&set, goal, arguments.edits, in_time)?;
    match &result.finding {
        Some(finding) => {
            print(&finding.script.to_string())?;
            Err(Stop::Negative(result.to_string()))
        }
        None => print(&format!("{result}\n")),
    }
}
