//! `cairn compact`

use super::Stop;
use super::files::Reading;
use super::output::{print, remark, with_progress};
use crate::store::{self, FileError, Overwrite, SessionFile, SharedStores, Store, StoreContents};
use crate::sync::{self, Compaction, Server, Session};
use crate::ttf::{ClientId, Version};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A session file, or a store that no server is using
    session: PathBuf,
    /// Only say what would be given up
    #[arg(long)]
    dry_run: bool,
    /// Also drop what absent guests need to merge their pending edits
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn compact(arguments: &Arguments) -> Result<(), Stop> {
    let path = &arguments.session;
    let size = || path.metadata().map(|file| file.len()).map_err(FileError::at(path));
    let before = size()?;
    let is_store = store::is_store_path(path);
    let given_up = if is_store { compact_store(arguments)? } else { compact_file(arguments)? };
    print(&format!("Compacting {} gives up:\n{given_up}\n", path.display()))?;
    if arguments.dry_run {
        return Ok(());
    }
    let after = size()?;
    print(&format!("Saved {} bytes: from {before} to {after}.\n", before.saturating_sub(after)))
}

fn compact_file(arguments: &Arguments) -> Result<Compaction, Stop> {
    let path = &arguments.session;
    let opened = arguments.reading.open_session(path)?;
    let server = &opened.session.server;
    let needs = store::home_folder().map(|home| SharedStores::under(&home).needs(server));
    let keep_from = arguments.keep_from(server, &needs.unwrap_or_default());
    let (saved, given_up) =
        sync::compact(&opened.session, keep_from).map_err(FileError::at(path))?;
    if !arguments.dry_run {
        let as_read = opened.stamp_of(path).map_or(Overwrite::Nothing, Overwrite::Only);
        let file = SessionFile::new(saved, opened.windows);
        with_progress("Saving", |progress| file.save(path, as_read, progress))?;
    }
    Ok(given_up)
}

fn compact_store(arguments: &Arguments) -> Result<Compaction, Stop> {
    let path: &Path = &arguments.session;
    let store = (!arguments.dry_run).then(|| Store::claim(path)).transpose()?;
    let StoreContents { server, records } =
        store.as_ref().map_or_else(|| store::read_store(path), Store::expect_contents)?;
    let keep_from = arguments.keep_from(&server, &records.needs(&server));
    Ok(match store {
        Some(store) => store.compact(server, keep_from)?,
        None => sync::compact(&Session::new(server), keep_from).map_err(FileError::at(path))?.1,
    })
}

impl Arguments {
    /// The oldest version to keep. Names each guest that holds it back, or that is stranded.
    fn keep_from(&self, server: &Server, needs: &[(Version, ClientId)]) -> Version {
        for &(need, id) in needs {
            let outcome = match self.force {
                true => "such edits will come back as a recovered file.",
                false => {
                    "the history from there on is kept. With --force it goes too, and such edits come back as a recovered file."
                }
            };
            let name = server.name_of(id);
            remark(&format!(
                "{name} (client {id}) may come back with edits to version {need}; {outcome}"
            ));
        }
        needs.first().filter(|_| !self.force).map_or(server.version(), |(need, _)| *need)
    }
}
