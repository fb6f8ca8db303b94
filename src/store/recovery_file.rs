//! The format of a recovery file: a database that holds a session, so that keeping it up to date writes
//! only what has changed.

use super::database::{Claim, Database, Format, Peek, TemporaryCopy};
use super::{Cause, Corruption, Windows};
use crate::sync::{Identity, SavedClient, SavedSession, Session};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

const FORMAT: Format = Format {
    name: "recovery file",
    mark: *b"CrnR",
    version: 1,
    tables: "
        CREATE TABLE snapshot (data BLOB NOT NULL);
        CREATE TABLE log (last_version INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE unsaved (data BLOB NOT NULL);",
};

/// All of a session but its history. A file without it holds nothing that needs recovering.
#[derive(Serialize, Deserialize)]
struct Unsaved {
    identity: Identity,
    names: BTreeMap<ClientId, String>,
    clients: Vec<SavedClient>,
    /// In RON, so that windows can gain settings as they do in a session file.
    windows: String,
}

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub struct RecoveryWriter {
    database: Database,
    /// The latest version in the file, once it holds a snapshot.
    logged: Option<Version>,
}

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
impl RecoveryWriter {
    /// Only a file that this makes may be written to.
    pub fn open(path: &Path) -> Result<Self, Cause> {
        let claim = Claim::take(path, &FORMAT)?.ok_or(Cause::StoreInUse)?;
        Ok(Self { database: Database::open(claim, &FORMAT)?, logged: None })
    }

    pub fn logged(&self) -> Option<Version> {
        self.logged
    }

    /// `session` has the versions after [`Self::logged`], up to `head`. `windows` is `None` if the session
    /// is saved elsewhere as it stands.
    pub fn write(
        &mut self,
        (session, head): (SavedSession, Version),
        windows: Option<&Windows>,
    ) -> Result<(), Cause> {
        let (SavedSession { start, log, names, clients, identity }, database) =
            (session, &self.database);
        let work = || {
            if self.logged.is_none() {
                database.write_start(&start)?;
            }
            if !log.is_empty() {
                database.append_log(&log, head)?;
            }
            database.run("DELETE FROM unsaved", [])?;
            let Some(windows) = windows else { return Ok(()) };
            let windows = ron::to_string(windows).map_err(Cause::invalid)?;
            database
                .insert_large("unsaved", &Unsaved { identity, names, clients, windows })
                .map(drop)
        };
        // Before the write-ahead log is switched on, the snapshot is written once and not twice.
        if self.logged.is_none() {
            database.transact(work)?
        } else {
            database.writing(work)?
        }
        database.keep();
        self.logged = Some(head);
        Ok(())
    }
}

pub fn is_recovery_path(path: &Path) -> bool {
    FORMAT.check_mark(path).is_ok()
}

/// Whether the file at `path`, which no app is writing, holds unsaved work. This also takes in the
/// write-ahead log that a crash has left, so that the file can then be read where it lies.
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub fn has_unsaved(path: &Path) -> Result<bool, Cause> {
    let RecoveryWriter { database, .. } = RecoveryWriter::open(path)?;
    Ok(database.connection.query_row("SELECT count(*) > 0 FROM unsaved", [], |row| row.get(0))?)
}

/// The session in the file at `path`, even while its app writes it.
pub fn read_recovery(path: &Path) -> Result<(Session, Windows), Cause> {
    let (saved, windows) = peek(path, |database| {
        database.check_pages()?;
        let Unsaved { identity, names, clients, windows } =
            database.read("SELECT data FROM unsaved")?.pop().ok_or(Cause::NothingUnsaved)?;
        let (start, log) = database.read_history()?;
        let windows = ron::from_str(&windows).map_err(|_| Cause::corrupt(Corruption::Record))?;
        Ok((SavedSession { start, log, names, clients, identity }, windows))
    })?;
    Ok((Session::restore(saved)?, windows))
}

fn peek<T>(path: &Path, read: impl FnOnce(&Database) -> Result<T, Cause>) -> Result<T, Cause> {
    let peek = Peek::new(path, &FORMAT)?;
    let copy = peek.needs_copy().then(|| TemporaryCopy::new(peek.path(), None)).transpose()?;
    let database = match &copy {
        Some(copy) => copy.add_log().map_err(Cause::from).and_then(|()| copy.open(&FORMAT))?,
        None => peek.open(&FORMAT)?,
    };
    database.transact(|| read(&database))
}
