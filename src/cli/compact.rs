//! `cairn compact`

use super::Stop;
use super::files::Reading;
use super::output::{print, remark, with_progress};
use crate::protocol::oldest_to_keep;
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
    let shared = store::home_folder().and_then(|home| SharedStores::under(&home).find(server));
    let shared = shared.map(|(_, contents)| contents);
    let needs = shared.as_ref().map(|it| it.records.needs(server)).unwrap_or_default();
    let keep_from = oldest_to_keep(server, &needs, arguments.force);
    let (saved, given_up) =
        sync::compact(&opened.session, keep_from).map_err(FileError::at(path))?;
    let ends_invites = match &shared {
        Some(shared) => !shared.belongs_to(&Session::restore(saved.clone())?.server),
        None => false,
    };
    if ends_invites {
        remark("Sharing this session again will make new invites; the old ones stop working.");
    }
    arguments.name_guests(server, &needs, ends_invites);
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
    let needs = records.needs(&server);
    arguments.name_guests(&server, &needs, false);
    let keep_from = oldest_to_keep(&server, &needs, arguments.force);
    Ok(match store {
        Some(store) => store.compact(server, keep_from)?,
        None => sync::compact(&Session::new(server), keep_from).map_err(FileError::at(path))?.1,
    })
}

impl Arguments {
    /// Says what becomes of the pending edits of each absent guest.
    fn name_guests(&self, server: &Server, needs: &[(Version, ClientId)], ends_invites: bool) {
        let outcome = match (self.force, ends_invites) {
            (_, true) => "such edits can no longer be merged.",
            (true, _) => "such edits will come back as a recovered file.",
            (false, _) => {
                "the history from there on is kept. With --force it goes too, and such edits can no longer be merged."
            }
        };
        for &(need, id) in needs {
            let name = server.name_of(id);
            remark(&format!(
                "{name} (client {id}) is away, and may have pending edits based on version {need}; {outcome}"
            ));
        }
    }
}
