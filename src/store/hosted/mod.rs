//! A host's store: a snapshot, the log after it, and who may connect.
//!
//! [`Store`] writes one, and keeps the database's own file up to date after every transaction,
//! so that a plain copy of that file is whole however the server stopped. `reading` loads one without
//! changing it, and `shared` finds the one that the app keeps for a session.

mod reading;
mod shared;

pub use reading::{back_up, read_store};
pub use shared::SharedStores;

use super::database::{Claim, Database, Format, TemporaryCopy, has_log, pack};
use super::{Cause, FileError};
use crate::protocol::{Credentials, EpochRecord, HostRecords, StoreWrite};
use crate::sync::{
    Compaction, Epoch, Line, MAX_CHAT_LINES, SavedSession, Server, Session, compact,
};
use crate::ttf::Version;
use reading::Checkpoint;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FORMAT: Format = Format {
    name: "store",
    mark: *b"CrnS",
    // Version 2 adds files' attributes.
    version: 2,
    tables: "
        CREATE TABLE credentials (data BLOB NOT NULL);
        CREATE TABLE snapshot (data BLOB NOT NULL);
        CREATE TABLE log (last_version INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE eras (number INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE names (client INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE seats (client INTEGER PRIMARY KEY, data BLOB NOT NULL);",
};

/// These tables are made when they are first written. Older releases ignore them, so the version stays.
const TIMES: &str =
    "CREATE TABLE IF NOT EXISTS times (version INTEGER PRIMARY KEY, data BLOB NOT NULL)";
const CHAT: &str =
    "CREATE TABLE IF NOT EXISTS chat (number INTEGER PRIMARY KEY, data BLOB NOT NULL)";

/// All that a store holds. Nobody is present at its server.
pub struct StoreContents {
    pub server: Server,
    pub records: HostRecords,
}

pub struct Store {
    database: Database,
    path: PathBuf,
    /// Whether a reader has kept some of the write-ahead log out of the database's own file.
    is_behind: Cell<bool>,
    /// The latest checkpoint that the lock file notes.
    noted: Cell<Option<Checkpoint>>,
}

pub fn is_store_path(path: &Path) -> bool {
    FORMAT.check_mark(path).is_ok()
}

impl Store {
    /// Opens the store at `path`, or makes an empty one, and keeps other writers out. What this adds
    /// to the disk goes again, unless [`Self::keep`] is called.
    pub fn claim(path: &Path) -> Result<Self, FileError> {
        let open = || {
            let claim = Claim::take(path, &FORMAT)?.ok_or(Cause::StoreInUse)?;
            // SQLite would write a log into whatever file it finds beside it.
            if has_log(claim.path()) && claim.path().metadata()?.len() > 0 {
                let copy = TemporaryCopy::new(claim.path(), claim.path().parent())?;
                reading::after_crash(&copy, &claim.note()?, |_, _| Ok(()))?;
            }
            Database::open(claim, &FORMAT)
        };
        Ok(Self::new(open().map_err(FileError::at(path))?, path))
    }

    fn new(database: Database, path: &Path) -> Self {
        Self { database, path: path.into(), is_behind: Cell::new(false), noted: Cell::new(None) }
    }

    pub fn keep(&self) {
        self.database.keep();
    }

    #[cfg(any(test, fuzzing))]
    pub fn in_memory() -> Self {
        Self::new(Database::in_memory(&FORMAT), Path::new("memory"))
    }

    #[cfg(any(test, fuzzing))]
    pub fn clear(&self) {
        for table in ["credentials", "eras", "names", "seats"] {
            self.database.run(&format!("DELETE FROM {table}"), []).expect("there is memory");
        }
    }

    /// Makes every write fail, as a full disk would, or work again.
    #[cfg(test)]
    pub fn set_full(&self, full: bool) {
        self.database.connection.pragma_update(None, "query_only", full).unwrap();
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it holds, or `None` if it is empty.
    pub fn load(&self) -> Result<Option<StoreContents>, FileError> {
        reading::load(&self.database).map_err(FileError::at(&self.path))
    }

    pub fn expect_contents(&self) -> Result<StoreContents, FileError> {
        reading::load_contents(&self.database).map_err(FileError::at(&self.path))
    }

    fn transact(&self, work: impl FnOnce() -> Result<(), Cause>) -> Result<(), FileError> {
        self.database
            .writing(work)
            .and_then(|()| self.checkpoint())
            .map_err(FileError::at(&self.path))
    }

    /// Brings the database's own file up to date, and notes in the lock file how far that has come.
    fn checkpoint(&self) -> Result<(), Cause> {
        let Some(claim) = self.database.claim() else { return Ok(()) };
        // A reader that has once outlasted the wait is not waited for again.
        self.is_behind.set(!self.database.checkpoint(!self.is_behind.get())?);
        if !self.is_behind.get()
            && let Some(reached) = Checkpoint::of(&self.database)?
        {
            let before = self.noted.replace(Some(reached));
            let is_new_epoch = before.is_none_or(|before| before.epoch != reached.epoch);
            claim.set_note(&reached.to_note(), is_new_epoch)?;
        }
        Ok(())
    }

    /// Fills an empty store.
    pub fn begin(
        &self,
        session: SavedSession,
        head: Version,
        credentials: Credentials,
    ) -> Result<HostRecords, FileError> {
        let first = StoreWrite { credentials: Some(credentials.clone()), ..StoreWrite::default() };
        self.transact(|| self.replace(session, head, first))?;
        Ok(HostRecords { credentials, epochs: Vec::new(), guests: BTreeMap::new() })
    }

    /// Replaces its history, which ends at `stored`, by that of `session`, which ends at `head`, goes
    /// through `stored` and was compacted to another degree. Returns the epoch that this begins.
    pub fn rewrite(
        &self,
        session: SavedSession,
        head: Version,
        stored: Version,
    ) -> Result<EpochRecord, FileError> {
        let epoch = EpochRecord { epoch: Epoch::random(), began: stored, compacted: true };
        self.transact(|| {
            self.replace(session, head, StoreWrite { epoch: Some(epoch), ..StoreWrite::default() })
        })?;
        // Free pages would still hold the text that was dropped.
        let shrink = "VACUUM; PRAGMA wal_checkpoint(TRUNCATE)";
        self.database.connection.execute_batch(shrink).map_err(FileError::at(&self.path))?;
        Ok(epoch)
    }

    /// One transaction, however many commits it holds. An empty write only retries a checkpoint that a
    /// reader held up.
    pub fn append(&self, write: &StoreWrite) -> Result<(), FileError> {
        match write.is_empty() {
            false => self.transact(|| self.write(write)),
            true if self.is_behind.get() => self.checkpoint().map_err(FileError::at(&self.path)),
            true => Ok(()),
        }
    }

    fn replace(&self, session: SavedSession, head: Version, rest: StoreWrite) -> Result<(), Cause> {
        self.database.connection.execute_batch("DELETE FROM snapshot; DELETE FROM log")?;
        self.database.write_start(&session.start)?;
        if session.start.has_attributes() {
            self.database.upgrade(&FORMAT)?;
        }
        let names = session.names.into_iter().collect();
        self.write(&StoreWrite { log: Some((session.log, head)), names, ..rest })
    }

    fn write(&self, write: &StoreWrite) -> Result<(), Cause> {
        let database = &self.database;
        if let Some((lines, last)) = &write.log {
            database.append_log(lines, *last)?;
            if lines.iter().any(Line::has_attributes) {
                database.upgrade(&FORMAT)?;
            }
        }
        for name in &write.names {
            database.run("REPLACE INTO names VALUES (?, ?)", (name.0.0, pack(name)))?;
        }
        for record in &write.guests {
            database.run("REPLACE INTO seats VALUES (?, ?)", (record.id.0, pack(record)))?;
        }
        for mark in &write.times {
            database.run(TIMES, [])?;
            database
                .run("REPLACE INTO times VALUES (?, ?)", (mark.0.0.cast_signed(), pack(mark)))?;
        }
        for line in &write.chat {
            let number = line.number.cast_signed();
            database.run(CHAT, [])?;
            database.run("REPLACE INTO chat VALUES (?, ?)", (number, pack(line)))?;
            database.run("DELETE FROM chat WHERE number <= ?", [number - MAX_CHAT_LINES as i64])?;
        }
        if let Some(epoch) = &write.epoch {
            database.run("INSERT INTO eras (data) VALUES (?)", [pack(epoch)])?;
        }
        if let Some(credentials) = &write.credentials {
            database
                .run("REPLACE INTO credentials (rowid, data) VALUES (1, ?)", [pack(credentials)])?;
        }
        Ok(())
    }

    /// Drops the history of `server`, which it holds, before `keep_from`.
    pub fn compact(&self, server: Server, keep_from: Version) -> Result<Compaction, FileError> {
        let head = server.version();
        let compacted = compact(&Session::new(server), keep_from);
        let (session, given_up) = compacted.map_err(FileError::at(&self.path))?;
        if given_up != (Compaction { floor: given_up.floor, ..Compaction::default() }) {
            self.rewrite(session, head, head)?;
        }
        Ok(given_up)
    }
}
