//! `cairn export`, `cairn import` and `cairn compact`

use super::Stop;
use super::output::{print, remark, with_progress};
use crate::files::{Name, NodeId, TextFormat, Workspace, split_path};
use crate::store::{self, Cause, FileError, SessionFile, Windows};
use crate::sync::{self, History, Server, Session};
use crate::ttf::Version;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Export {
    /// A session file, or a store
    session: PathBuf,
    /// An earlier version; 0 is the starting text
    #[arg(long, value_name = "VERSION")]
    at: Option<u64>,
    /// A file of the shared tree, in place of the first
    #[arg(long, value_name = "PATH")]
    file: Option<String>,
    /// Write the file here, with the encoding and line ends that it came with
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write every file into this folder, likewise
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["file", "output"])]
    to: Option<PathBuf>,
    /// Write UTF-8, whatever encoding a file came with
    #[arg(long)]
    utf8: bool,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

#[derive(clap::Args)]
pub struct Import {
    /// A folder or a text file
    source: PathBuf,
    /// The session file to write
    session: PathBuf,
    /// Replace the session file if it exists
    #[arg(long)]
    force: bool,
}

#[derive(clap::Args)]
pub struct Compact {
    /// A session file, or a store that no server is using
    session: PathBuf,
    /// Only say what would be given up
    #[arg(long)]
    dry_run: bool,
    /// In a store, also drop what absent clients need to merge their pending edits
    #[arg(long)]
    force: bool,
}

fn load(path: &Path) -> Result<(Session, Windows), FileError> {
    with_progress("Loading", |progress| store::load_session(path, progress))
}

/// The session in a session file, or a new one on a text file or a folder.
pub fn start_from(path: &Path) -> Result<(Session, Windows), Stop> {
    let snapshot = if path.is_dir() {
        let import = with_progress("Importing", |progress| store::import_folder(path, progress))?;
        import.skipped.iter().for_each(|skipped| remark(&format!("skipped {skipped}")));
        import.snapshot
    } else if store::is_session_path(path) {
        return Ok(load(path)?);
    } else {
        let read = |progress: &_| store::import_text(path, Name::of_first_file(), progress);
        let (snapshot, format) = with_progress("Reading", read)?;
        if format != TextFormat::default() {
            remark(&format!("{}: {}", path.display(), store::describe_format(&format)));
        }
        snapshot
    };
    let server =
        Server::starting_from(snapshot).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok((Session::new(server), Windows::new()))
}

fn refuse_to_replace(path: &Path, force: bool) -> Result<(), Stop> {
    match path.is_file() && !force {
        true => Err(format!("{} exists; add --force to replace it", path.display()).into()),
        false => Ok(()),
    }
}

pub fn import(arguments: &Import) -> Result<(), Stop> {
    refuse_to_replace(&arguments.session, arguments.force)?;
    let (session, windows) = start_from(&arguments.source)?;
    let file = SessionFile::new(session.save(), windows);
    with_progress("Saving", |progress| file.save(&arguments.session, progress))?;
    let files = session.server.workspace().tree.files().count();
    print(&format!("{}: files imported: {files}\n", arguments.session.display()))
}

pub fn export(arguments: &Export) -> Result<(), Stop> {
    let name = arguments.session.display();
    let server = load(&arguments.session)?.0.server;
    let (floor, head) = (server.floor(), server.version());
    let version = arguments.at.map_or(head, Version);
    if !(floor..=head).contains(&version) {
        let why = if version < floor { "was compacted away" } else { "does not exist" };
        return Err(
            format!("{name}: version {version} {why}: it has versions {floor} to {head}").into()
        );
    }
    let mut history = History::new(&server);
    history.seek(&server, version);
    let workspace = history.workspace();
    if let Some(folder) = &arguments.to {
        return export_folder(workspace, folder, arguments);
    }
    let file = choose_file(workspace, arguments.file.as_deref())
        .map_err(|cause| format!("{name}: {cause}"))?;
    let Some(path) = &arguments.output else { return print(&workspace.text(file)) };
    refuse_to_replace(path, arguments.force)?;
    let format =
        if arguments.utf8 { workspace.format(file).as_utf8() } else { workspace.format(file) };
    with_progress("Writing", |progress| {
        store::write_text(path, &workspace.text(file), &format, progress)
    })
    .map_err(with_advice)
}

fn with_advice(error: FileError) -> Stop {
    match error.cause {
        Cause::Unencodable { .. } => format!("{error}; add --utf8 to write UTF-8").into(),
        _ => error.into(),
    }
}

fn choose_file(workspace: &Workspace, path: Option<&str>) -> Result<NodeId, String> {
    let Some(path) = path else {
        return workspace.tree.first_file().ok_or("it has no file".into());
    };
    let found =
        workspace.tree.find(&split_path(path).map_err(|cause| format!("{path:?}: {cause}"))?);
    found
        .filter(|&file| workspace.document(file).is_some())
        .ok_or(format!("it has no file {path:?}"))
}

fn export_folder(workspace: &Workspace, folder: &Path, arguments: &Export) -> Result<(), Stop> {
    let export = store::Export::plan(workspace, folder, arguments.utf8).map_err(with_advice)?;
    if !export.replaces.is_empty() && !arguments.force {
        let list: String =
            export.replaces.iter().take(20).map(|path| format!("\n  {}", path.display())).collect();
        let count = export.replaces.len();
        return Err(format!(
            "nothing was written; add --force to replace these files ({count} in all):{list}"
        )
        .into());
    }
    let files = with_progress("Exporting", |progress| export.write(progress))?;
    print(&format!("{}: files written: {files}\n", folder.display()))
}

pub fn compact(arguments: &Compact) -> Result<(), Stop> {
    let path = &arguments.session;
    if store::is_store_path(path) {
        return super::serve::compact(path, arguments.dry_run, arguments.force);
    }
    let (session, windows) = load(path)?;
    let (saved, given_up) =
        sync::compact(&session, session.server.version()).map_err(FileError::at(path))?;
    print_given_up(path, &given_up)?;
    if arguments.dry_run {
        return Ok(());
    }
    let before = std::fs::metadata(path).map_err(FileError::at(path))?.len();
    let after =
        with_progress("Saving", |progress| SessionFile::new(saved, windows).save(path, progress))?;
    print_saved(before, after)
}

pub fn print_given_up(path: &Path, given_up: &sync::Compaction) -> Result<(), Stop> {
    print(&format!("Compacting {} gives up:\n{given_up}\n", path.display()))
}

pub fn print_saved(before: u64, after: u64) -> Result<(), Stop> {
    print(&format!("Saved {} bytes: from {before} to {after}.\n", before.saturating_sub(after)))
}
