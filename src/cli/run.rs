//! `cairn run`

use super::Stop;
use super::files::{Reading, overwrite, report, with_advice};
use super::output::print;
use crate::lab::{self, FunctionSet};
use crate::script::{self, Failure, Report, Script, Topology, World};
use crate::store::{
    self, EncodingChoice, FileError, Note, Overwrite, Progress, SessionFile, Windows,
};
use crate::sync::{Server, Session};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A .puzzle script, or - for standard input
    script: PathBuf,
    /// Start from a session (.ron), a text file or a folder
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Write the session as it stands after the last step, before the final settling
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// With --save, replace a file of another kind, or one that has changed since it was read; never a
    /// store
    #[arg(long, requires = "save")]
    force: bool,
    /// Print the version, every client's text and every file, as JSON
    #[arg(long)]
    json: bool,
    /// The transformation functions, in place of those that the script names: a set, or a .rhai file
    #[arg(long, value_name = "NAME")]
    functions: Option<String>,
    /// Make each of the script's clients a new network client of this server
    #[arg(long, value_name = "INVITE", conflicts_with_all = ["from", "save"])]
    connect: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    /// An option that was given, and that only the editor's own server and clients can honour.
    fn session_option(&self) -> Option<&'static str> {
        match &self.from {
            _ if self.save.is_some() => Some("--save"),
            Some(path) if path.is_dir() => Some("--from a folder"),
            Some(path) if store::is_session_path(path) => Some("--from a session"),
            _ => None,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Stop> {
    // With --from, the encoding is meant for that file, and the script is often in another.
    let choice =
        if arguments.from.is_some() { EncodingChoice::fallback } else { EncodingChoice::exactly };
    let (name, script) = read_script(&arguments.script, choice(arguments.reading.encoding))?;
    let set = match (&arguments.functions, &script.functions) {
        (Some(given), _) => super::check::functions_named(given, Path::new(given)),
        (None, Some(named)) => {
            super::check::functions_named(named, &store::functions_path(named, &arguments.script))
        }
        (None, None) => Ok(FunctionSet::Ttf),
    };
    let set = set.map_err(|cause| format!("{name}: {cause}"))?;
    let in_lab = script.topology == Topology::Peers || set != FunctionSet::Ttf;
    if let Some(option) = arguments.session_option().filter(|_| in_lab) {
        return Err(format!(
            "{name}: {option} needs the ttf functions and a server; peers and the other functions \
             have one text and no session, so they can only start --from a text file"
        )
        .into());
    }
    if let Some(invite) = &arguments.connect {
        if in_lab {
            return Err(format!("{name}: --connect needs the ttf functions and a server").into());
        }
        let mut world = super::connect::Connected::join(invite, &script)?;
        let outcome = script::run(&script, &mut world);
        return conclude(&name, outcome, &mut world, arguments.json);
    }
    let mut as_read = None;
    let (mut session, windows) = match (&arguments.from, &script.text) {
        (Some(_), Some(text)) if !text.is_empty() => {
            return Err(format!(
                "{name}: it has a starting text, and so has --from; drop one of them"
            )
            .into());
        }
        (Some(path), _) => {
            let opened = arguments.reading.open(path)?;
            as_read = arguments.save.as_deref().and_then(|saved| opened.stamp_of(saved));
            (opened.session, opened.windows)
        }
        (None, text) => (Session::new(Server::new(text.as_deref().unwrap_or(""))?), Windows::new()),
    };
    if in_lab {
        let mut world = lab::world(&set, &script, &session.server.text())?;
        let outcome = script::run(&script, world.as_mut());
        return conclude(&name, outcome, world.as_mut(), arguments.json);
    }
    script::add_missing_clients(&mut session, &script);
    let outcome = script::run(&script, &mut session);
    if let (Some(path), Ok(())) = (&arguments.save, &outcome) {
        let allowed =
            overwrite(arguments.force, as_read.map_or(Overwrite::SameKind, Overwrite::Only));
        let file = SessionFile::new(session.save(), windows);
        file.save(path, allowed, &Progress::default()).map_err(with_advice)?;
    }
    conclude(&name, outcome, &mut session, arguments.json)
}

/// The script's name for messages, and the script.
fn read_script(path: &Path, choice: EncodingChoice) -> Result<(String, Script), Stop> {
    let progress = Progress::default();
    let (path, read) = if path == Path::new("-") {
        let path = Path::new("standard input");
        let bytes = store::read_all(std::io::stdin().lock(), store::MAX_TEXT_BYTES, &progress);
        (path, bytes.and_then(|bytes| store::decode(bytes, choice)).map_err(FileError::at(path))?)
    } else {
        (path, store::read_text(path, choice, &progress)?.0)
    };
    let name = path.display().to_string();
    report(read.remark.map(|remark| Note::new(path, remark)).as_slice());
    let script = Script::parse(&read.text).map_err(|error| format!("{name}: {error}"))?;
    Ok((name, script))
}

/// Settles, prints what the copies hold, and gives the verdict.
fn conclude(
    name: &str,
    outcome: Result<(), Failure>,
    world: &mut dyn World,
    json: bool,
) -> Result<(), Stop> {
    if let Err(Failure::Impossible(error)) = &outcome {
        return Err(format!("{name}: {error}").into());
    }
    world.settle().map_err(|cause| format!("{name}: while settling: {cause}"))?;
    let report = Report::of(world);
    print(&(if json { serde_json::to_string(&report)? } else { report.text } + "\n"))?;
    outcome.map_err(|error| Stop::Negative(format!("{name}: {error}")))?;
    if !report.converged {
        let copies = report.clients.iter().map(|(id, text)| format!("\n  client {id}: {text:?}"));
        return Err(Stop::Negative(format!(
            "{name}: the copies diverged{}",
            copies.collect::<String>()
        )));
    }
    Ok(())
}
