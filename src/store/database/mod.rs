//! What the SQLite formats share: a private file, one writer, a version, and durable commits.
//!
//! A [`Format`] describes one kind of database. A [`Claim`] is the right to write one, and opens it as
//! a [`Database`]. [`Peek`] opens one for reading, and changes nothing on disk.

mod claim;
mod files;
mod history;
mod peek;

pub use claim::Claim;
pub use files::{has_log, is_beside_database, is_open_here, is_part_of_one};
#[cfg(feature = "gui")]
pub use files::{modified, remove};
pub use peek::{Peek, TemporaryCopy};

use super::{Cause, Corruption};
use postcard::ser_flavors::Size;
use rusqlite::{Connection, OpenFlags, Params};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::Cell;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

/// How long a checkpoint waits for a reader to finish.
const READER_WAIT: Duration = Duration::from_millis(250);
const LOCK_WAIT: Duration = Duration::from_secs(5);

/// One kind of database.
pub struct Format {
    pub name: &'static str,
    /// SQLite's `application_id`. All start with "Crn".
    pub mark: [u8; 4],
    /// The newest version. A database starts at version 1, so that every release can read it, until
    /// [`Database::upgrade`] is called.
    pub version: i32,
    pub tables: &'static str,
}

/// The connection comes first, so that it closes before the claim is given up.
pub struct Database {
    pub connection: Connection,
    claim: Option<Claim>,
    /// Whether it has been set up for writing, which changes the file's header.
    is_writing: Cell<bool>,
}

impl Database {
    /// Opens the claimed database, and makes its tables if it is new.
    pub fn open(claim: Claim, format: &Format) -> Result<Self, Cause> {
        claim.register(format);
        let flags = OpenFlags::default().difference(OpenFlags::SQLITE_OPEN_URI);
        let connection = Connection::open_with_flags(claim.path(), flags)?;
        let database = Self { connection, claim: Some(claim), is_writing: Cell::new(false) };
        database.prepare(format)?;
        Ok(database)
    }

    fn unclaimed(connection: Connection) -> Self {
        Self { connection, claim: None, is_writing: Cell::new(true) }
    }

    #[cfg(any(test, fuzzing))]
    pub fn in_memory(format: &Format) -> Self {
        let connection = Connection::open_in_memory().expect("there is memory");
        connection.set_prepared_statement_cache_capacity(32);
        let database = Self::unclaimed(connection);
        database.prepare(format).expect("the tables are valid");
        database
    }

    pub fn claim(&self) -> Option<&Claim> {
        self.claim.as_ref()
    }

    /// Keeps a database that is new. Until then, dropping it removes its files.
    pub fn keep(&self) {
        self.claim.iter().for_each(Claim::keep);
    }

    fn prepare(&self, format: &Format) -> Result<(), Cause> {
        if self.version()? == 0 {
            let Format { mark, tables, .. } = format;
            let mark = i32::from_be_bytes(*mark);
            self.connection.execute_batch(&format!(
                "BEGIN; PRAGMA application_id = {mark}; PRAGMA user_version = 1;
                 {tables} COMMIT"
            ))?;
        }
        self.check_version(format)
    }

    /// Marks the database as being of the newest version. Call it in the transaction that first writes
    /// something which version 1 does not have.
    pub fn upgrade(&self, format: &Format) -> Result<(), Cause> {
        if self.version()? < format.version {
            self.connection.pragma_update(None, "user_version", format.version)?;
        }
        Ok(())
    }

    fn version(&self) -> rusqlite::Result<i32> {
        self.connection.pragma_query_value(None, "user_version", |row| row.get(0))
    }

    fn check_version(&self, format: &Format) -> Result<(), Cause> {
        let (found, &Format { name, version: known, .. }) = (self.version()?, format);
        (1..=known).contains(&found).then_some(()).ok_or(Cause::DatabaseVersion {
            name,
            found,
            known,
        })
    }

    /// An error if its pages do not fit together, as in a copy that was made during a write.
    pub fn check_pages(&self) -> Result<(), Cause> {
        let verdict: String =
            self.connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        (verdict == "ok").then_some(()).ok_or(Cause::corrupt(Corruption::Pages))
    }

    /// Does `work` in one transaction, in which others' writes do not show.
    pub fn transact<T>(&self, work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
        let transaction = self.connection.unchecked_transaction()?;
        let outcome = work()?;
        transaction.commit()?;
        Ok(outcome)
    }

    /// Does `work` whole or not at all. What it wrote is on disk when this returns.
    pub fn writing<T>(&self, work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
        if !self.is_writing.get() {
            self.connection.execute_batch(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
                 PRAGMA journal_size_limit = 4194304",
            )?;
            self.is_writing.set(true);
        }
        self.transact(work)
    }

    /// Copies the write-ahead log into the database's own file. Returns whether all of it is there:
    /// a reader can hold part of it back, and with `wait` is given a moment to finish.
    pub fn checkpoint(&self, wait: bool) -> Result<bool, Cause> {
        let sql =
            if wait { "PRAGMA wal_checkpoint(FULL)" } else { "PRAGMA wal_checkpoint(PASSIVE)" };
        self.connection.busy_timeout(READER_WAIT)?;
        let counts = self.connection.query_row(sql, [], |row| <(i64, i64, i64)>::try_from(row));
        self.connection.busy_timeout(LOCK_WAIT)?;
        let (_, logged, copied) = counts?;
        Ok(logged == copied)
    }

    pub fn run(&self, sql: &str, values: impl Params) -> Result<(), Cause> {
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    /// Adds a row with `value` to a `table` whose last column is `data`. The value is packed straight
    /// into the row, which spares three copies of a large one. Returns its size.
    pub fn insert_large(&self, table: &str, value: &impl Serialize) -> Result<usize, Cause> {
        let size = postcard::serialize_with_flavor(value, Size::default());
        let size = size.ok().and_then(|size| i64::try_from(size).ok()).unwrap_or(i64::MAX);
        self.run(&format!("INSERT INTO {table} (data) VALUES (zeroblob(?))"), [size])?;
        let row = self.connection.last_insert_rowid();
        let blob = self.connection.blob_open("main", table, "data", row, false)?;
        let mut writer = KeepsError(BufWriter::with_capacity(1 << 16, blob), Ok(()));
        _ = postcard::to_io(value, &mut writer);
        Ok(writer.1.map(|()| size as usize)?)
    }

    /// The first column of each row, unpacked.
    pub fn read<T: DeserializeOwned>(&self, sql: &str) -> Result<Vec<T>, Cause> {
        let damaged = || Cause::corrupt(Corruption::Record);
        let mut statement = self.connection.prepare_cached(sql)?;
        let rows = statement.query_and_then([], |row| {
            let bytes = row.get_ref(0)?.as_blob().map_err(|_| damaged())?;
            postcard::from_bytes(bytes).map_err(|_| damaged())
        })?;
        rows.collect()
    }

    /// Like [`Self::read`], for a `table` that may not have been made.
    pub fn read_if_there<T: DeserializeOwned>(
        &self,
        table: &str,
        sql: &str,
    ) -> Result<Vec<T>, Cause> {
        if self.connection.table_exists(None, table)? { self.read(sql) } else { Ok(Vec::new()) }
    }

    /// All of it as one file, which needs no log beside it.
    pub fn image(&mut self) -> Result<Vec<u8>, Cause> {
        let mut image = self.connection.serialize(rusqlite::MAIN_DB)?.to_vec();
        image.get_mut(files::JOURNAL_MODE).into_iter().for_each(|mode| mode.fill(1));
        Ok(image)
    }
}

/// A writer that keeps the cause of its failure, which postcard would drop.
struct KeepsError<W>(W, io::Result<()>);

impl<W: Write> KeepsError<W> {
    fn keep<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.map_err(|cause| {
            self.1 = Err(cause);
            io::ErrorKind::Other.into()
        })
    }
}

impl<W: Write> Write for KeepsError<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes);
        self.keep(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.0.flush();
        self.keep(flushed)
    }
}

pub fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("writing to memory cannot fail")
}

impl Format {
    /// Whether the file at `path` is a database of this kind.
    pub fn check_mark(&self, path: &Path) -> Result<(), Cause> {
        (files::mark_of(path)? == Some(self.mark))
            .then_some(())
            .ok_or(Cause::NotADatabase(self.name))
    }
}
