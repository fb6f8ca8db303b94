//! `cairn share`, `cairn join --folder`, and the commands that talk to those

use super::Stop;
use super::files::Reading;
use super::output::{print, remark};
use super::serve::{Hosting, on_signals};
use crate::folder::{
    self, Burst, Event, Existing, FolderError, FolderOptions, History, LiveFolder, Request,
};
use crate::protocol::{Invite, LinkState};
use crate::store::home_folder;
use crate::sync::Profile;
use crate::ttf::Version;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Share {
    /// The file or the folder to keep live
    path: PathBuf,
    #[command(flatten)]
    hosting: Hosting,
    /// The name that the others see
    #[arg(long)]
    name: Option<String>,
    /// If all shared files are gone from the folder, write them again from its history
    #[arg(long)]
    restore: bool,
    /// Begin a new history, with new invites
    #[arg(long, conflicts_with = "restore")]
    new: bool,
    /// Scan every second, for a file system that does not report changes
    #[arg(long)]
    poll: bool,
    #[command(flatten)]
    reading: Reading,
}

/// The options of `cairn join` that are about a folder.
#[derive(clap::Args)]
pub struct Join {
    /// Keep this folder in step with the host, with no display; it is made if it is missing
    #[arg(long, value_name = "DIR", conflicts_with = "terminal")]
    pub folder: Option<PathBuf>,
    /// What to do with the files that the folder holds already, unless they equal the shared ones
    #[arg(long, value_name = "WHAT", requires = "folder")]
    existing: Option<ExistingFiles>,
    /// Scan the folder every second, for a file system that does not report changes
    #[arg(long, requires = "folder")]
    poll: bool,
    /// The encoding of the folder's files that are not plainly Unicode, by a WHATWG label
    #[arg(long, value_name = "NAME", requires = "folder")]
    encoding: Option<crate::store::Charset>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExistingFiles {
    /// Leave them as they are, and share none of them (the default)
    Keep,
    /// Share them; one that differs from the shared file takes its place for everyone
    Share,
    /// Move each that differs from the shared file to .cairn/kept, and take the shared one
    Replace,
}

#[derive(clap::Args)]
pub struct BringBack {
    /// A file in a live folder
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct Include {
    /// Files or folders in a live folder
    #[arg(required = true)]
    paths: Vec<PathBuf>,
}

pub fn share(arguments: &Share) -> Result<(), Stop> {
    let Share { path, hosting, name, restore, new, poll, reading } = arguments;
    if super::open::is_invite(path) {
        return Err(String::from(
            "that is an invite; to use it, run: cairn join INVITE --folder DIR",
        )
        .into());
    }
    let home = home_folder().ok_or(FolderError::NoHome)?;
    let options = FolderOptions {
        home,
        name: name.clone(),
        profile: Profile::default(),
        charset: reading.encoding,
        poll: *poll,
    };
    let history = match () {
        _ if *new => History::New,
        _ if *restore => History::Restore,
        _ => History::Continue,
    };
    // The host warns of a port that is taken, and of a guest that it refuses.
    let log =
        tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(tracing::Level::WARN);
    log.without_time().with_level(false).with_target(false).log_internal_errors(false).init();
    let advice = "To write them again, share it with --restore; to begin a new history, with --new";
    run(path, advice, || LiveFolder::share(path, Some(&hosting.options()), history, &options))
}

pub fn join(
    invite: &Invite,
    path: &Path,
    name: Option<String>,
    arguments: &Join,
) -> Result<(), Stop> {
    let home = home_folder().ok_or(FolderError::NoHome)?;
    let options = FolderOptions {
        home,
        name,
        profile: Profile::default(),
        charset: arguments.encoding,
        poll: arguments.poll,
    };
    let existing = match arguments.existing {
        None | Some(ExistingFiles::Keep) => Existing::Keep,
        Some(ExistingFiles::Share) => Existing::Share,
        Some(ExistingFiles::Replace) => Existing::Replace,
    };
    let is_new = !path.exists();
    let start = || LiveFolder::join(invite, path, existing, &options);
    // Only an empty folder can be removed this way.
    run(path, "To get them back, join again", start)
        .inspect_err(|_| _ = is_new.then(|| std::fs::remove_dir(path)))
}

/// `advice` is for a folder that has been emptied.
fn run(
    path: &Path,
    advice: &str,
    start: impl FnOnce() -> Result<LiveFolder, FolderError>,
) -> Result<(), Stop> {
    let (done, stop) = crossbeam_channel::bounded(1);
    let signalled = done.clone();
    on_signals(move || _ = signalled.try_send(Request::Stop(Version(0))))?;
    let root = if path.is_file() { path.parent().unwrap_or(path) } else { path };
    match start().and_then(|folder| folder.run(&stop, |event| tell(event, root))) {
        Err(error @ FolderError::Emptied(_)) => Err(format!("{error}. {advice}").into()),
        outcome => Ok(outcome?),
    }
}

/// Only the line that says that the folder is watched goes to standard output.
fn tell(event: Event, root: &Path) {
    let advice = match &event {
        Event::Ready(invites) => {
            let watching = || format!("Watching {}\n", root.display());
            // Nobody may be reading any more, and that is no reason to stop.
            _ = print(
                &invites.as_ref().map_or_else(watching, |it| format!("{}\n{}\n", it[0], it[1])),
            );
            return;
        }
        Event::Link(LinkState::Lost(_)) => {
            ". Changes will merge when the host is back. If it has a new invite, join with that"
                .into()
        }
        Event::File(note) if note.is_guess() => "; if that is wrong, use --encoding".into(),
        Event::Uncovered(path) => {
            format!(". To share it, run: cairn include {}", quoted(&root.join(path)))
        }
        Event::Unshared(_) => {
            ". To share one, run cairn include on it; if the host has that name too, both are \
                               kept. To take the host's versions, join with --existing replace"
                .into()
        }
        Event::Overwritten { path, .. } => format!(
            ". If the editor had an old version, run: cairn bring-back {}",
            quoted(&root.join(path))
        ),
        Event::More(Burst::Overwritten) => "; cairn bring-back works for each".into(),
        _ => String::new(),
    };
    // A name with a line break in it must not pass for a second line.
    event.describe().into_iter().for_each(|line| remark(&(line + &advice).replace('\n', "\\n")));
}

/// `path` as one word for a shell. Someone else may have chosen its names.
fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

pub fn bridge() -> Result<(), Stop> {
    Ok(folder::relay(&std::env::current_dir()?)?)
}

pub fn bring_back(BringBack { file }: &BringBack) -> Result<(), Stop> {
    match folder::ask_to_bring_back(file)? {
        0 => {
            let what = "no save on this machine has deleted anyone's new text from it";
            Err(format!("{}: {what}", file.display()).into())
        }
        count => print(&format!("Characters brought back in {}: {count}\n", file.display())),
    }
}

pub fn include(Include { paths }: &Include) -> Result<(), Stop> {
    for path in paths {
        let was_private = match folder::ask_to_include(path) {
            Err(FolderError::Refused(why)) => Err(format!("{}: {why}", path.display()))?,
            outcome => outcome?,
        };
        let outcome = if was_private { "is no longer private" } else { "was not private" };
        print(&format!("{} {outcome}\n", path.display()))?;
    }
    Ok(())
}
