//! `cairn check`

use super::Stop;
use super::output::{print, remark};
use crate::lab::{
    Cancel, DEFAULT_SEARCH_EDITS, FunctionSet, Goal, MAX_SEARCH_EDITS, Verdict, playbacks_under,
    search,
};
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
    /// Look only for a violation of this property
    #[arg(long, value_name = "NAME", ignore_case = true)]
    property: Option<Property>,
    /// The same as --property order
    #[arg(long, conflicts_with = "property")]
    order: bool,
    /// The most edits in a scenario. More also allows longer starting texts
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEARCH_EDITS)]
    #[arg(value_parser = value_parser!(u32).range(2..=i64::from(MAX_SEARCH_EDITS)))]
    edits: u32,
    /// Stop after this long, and say what was covered
    #[arg(long, value_name = "N", default_value_t = 15)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    seconds: u64,
    /// Have no time limit, so that exit status 0 means that the whole search found nothing
    #[arg(long)]
    complete: bool,
    /// Print each gallery puzzle's verdict under the functions, and search nothing
    #[arg(long, conflicts_with_all = ["property", "order"])]
    gallery: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Property {
    /// Two concurrent edits give one text, in either order
    Tp1,
    /// An edit is transformed the same way over two others, in either order
    Tp2,
    /// Copies that agree have their characters in an order that fits what the sites saw
    Order,
}

impl Arguments {
    fn goal(&self) -> Goal {
        match self.property {
            Some(Property::Tp1) => Goal::Tp1,
            Some(Property::Tp2) => Goal::Tp2,
            Some(Property::Order) => Goal::Order,
            None if self.order => Goal::Order,
            None => Goal::Any,
        }
    }
}

/// The built-in set called `name` or, if that names a file, the functions at `path`.
pub fn functions_named(name: &str, path: &Path) -> Result<FunctionSet, Box<dyn Error>> {
    Ok(if FunctionSet::is_file_name(name) { load_functions(name, path)? } else { name.parse()? })
}

pub fn check(arguments: &Arguments) -> Result<(), Stop> {
    let name = &arguments.functions;
    let set = functions_named(name, Path::new(name)).map_err(|cause| cause.to_string())?;
    if arguments.gallery {
        return play_gallery(&set);
    }
    let started = Instant::now();
    let in_time = |_| arguments.complete || started.elapsed().as_secs() < arguments.seconds;
    let result = search(&set, arguments.goal(), arguments.edits, in_time)?;
    if result.cut_short {
        remark(&format!(
            "cairn: the search ran out of time after {} s, so it may have missed a violation; \
             --complete has no time limit",
            arguments.seconds
        ));
    }
    match &result.finding {
        Some(finding) => {
            print(&finding.script.to_string())?;
            Err(Stop::Negative(result.to_string()))
        }
        None if result.cut_short => print(&format!("{result}: it ran out of time\n")),
        None => print(&format!("{result}\n")),
    }
}

/// Prints a line for each puzzle: its name, its verdict in one word, and the reason.
fn play_gallery(set: &FunctionSet) -> Result<(), Stop> {
    let playbacks = playbacks_under(set, &Cancel::default())?;
    let width = playbacks.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut failed = 0;
    for (name, playback) in &playbacks {
        print(&format!("{name:width$}  {:8}  {}\n", playback.verdict.word(), playback.detail))?;
        // A position outside the text is a failure of the functions, as it is in a search.
        let is_out_of_range = playback.fault.as_ref().is_some_and(|fault| fault.is_out_of_range());
        if is_out_of_range || matches!(playback.verdict, Verdict::WrongText | Verdict::Diverged) {
            failed += 1;
        }
    }
    let mut faults = playbacks.iter().filter_map(|(_, playback)| playback.fault.as_ref());
    if let Some(fault) = faults.find(|fault| !fault.is_out_of_range()) {
        return Err(format!("{set}: {fault}").into());
    }
    if failed > 0 {
        return Err(Stop::Negative(format!("{set} fails {failed} of {} puzzles", playbacks.len())));
    }
    Ok(())
}
