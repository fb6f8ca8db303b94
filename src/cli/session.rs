//! `cairn export`, `cairn import` and `cairn backup`

use super::Stop;
use super::files::{Reading, overwrite, report, with_advice};
use super::output::{print, remark, with_progress};
use crate::files::{NodeId, Workspace, split_path};
use crate::store::{self, ExportOptions, Overwrite, SessionFile, TextFile};
use crate::sync::History;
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
    /// Replace files that exist, of any kind but a store
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Import {
    /// A folder or a text file
    source: PathBuf,
    /// The session file to write
    session: PathBuf,
    /// Replace the file if it exists, unless it is a store
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Backup {
    /// A store; a server may be running on it
    store: PathBuf,
    /// The copy to write
    file: PathBuf,
    /// Replace the file if it exists, unless it is a store, as an earlier backup is
    #[arg(long)]
    force: bool,
}

pub fn backup(Backup { store, file, force }: &Backup) -> Result<(), Stop> {
    let allowed = overwrite(*force, Overwrite::Nothing);
    let version =
        with_progress("Copying", |progress| store::back_up(store, file, allowed, progress));
    let version = version.map_err(with_advice)?;
    let done = format!("{}: a copy of {} at version {version}", file.display(), store.display());
    // A copy that went to standard output must not have this line appended to it.
    if file.is_file() {
        return print(&format!("{done}\n"));
    }
    remark(&done);
    Ok(())
}

pub fn import(arguments: &Import) -> Result<(), Stop> {
    let opened = arguments.reading.open(&arguments.source)?;
    let file = SessionFile::new(opened.session.save(), opened.windows);
    let allowed = overwrite(arguments.force, Overwrite::Nothing);
    with_progress("Saving", |progress| file.save(&arguments.session, allowed, progress))
        .map_err(with_advice)?;
    let files = opened.session.server.workspace().tree.files().count();
    print(&format!("{}: files imported: {files}\n", arguments.session.display()))
}

pub fn export(arguments: &Export) -> Result<(), Stop> {
    let name = arguments.session.display();
    let server = arguments.reading.open_session(&arguments.session)?.session.server;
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
    let file = choose_file(workspace, arguments)?;
    let Some(path) = &arguments.output else { return print(&workspace.text(file)) };
    let text = TextFile::of(workspace, file).converted(arguments.utf8);
    let allowed = overwrite(arguments.force, Overwrite::Nothing);
    let written = with_progress("Writing", |progress| text.write(path, allowed, progress));
    report(written.map_err(with_advice)?.1.as_slice());
    Ok(())
}

fn choose_file(workspace: &Workspace, arguments: &Export) -> Result<NodeId, Stop> {
    let name = arguments.session.display();
    let Some(path) = &arguments.file else {
        return Ok(workspace.tree.first_file().ok_or(format!("{name}: it has no file"))?);
    };
    let names = split_path(path).map_err(|cause| format!("{name}: {path:?}: {cause}"))?;
    let found = workspace.tree.find(&names).filter(|&file| workspace.document(file).is_some());
    Ok(found.ok_or(format!("{name}: it has no file {path:?}"))?)
}

fn export_folder(workspace: &Workspace, folder: &Path, arguments: &Export) -> Result<(), Stop> {
    let options = ExportOptions { utf8: arguments.utf8, any_kind: arguments.force };
    let export = store::Export::plan(workspace, folder, options).map_err(with_advice)?;
    let count = export.replaces().count();
    if count > 0 && !arguments.force {
        let paths =
            export.replaces().take(20).map(|target| format!("\n  {}", target.path().display()));
        let list: String = paths.collect();
        return Err(format!(
            "nothing was written; add --force to replace these files ({count} in all):{list}"
        )
        .into());
    }
    let files = with_progress("Exporting", |progress| export.write(progress))?.len();
    report(&export.notes);
    let identical = match export.identical {
        0 => String::new(),
        count => format!("; already the same: {count}"),
    };
    print(&format!("{}: files written: {files}{identical}\n", folder.display()))
}
