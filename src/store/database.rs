//! What the two SQLite formats share: a private file, one writer, a version, and durable commits.

use super::Cause;
use parking_lot::Mutex;
use rusqlite::{Connection, OpenFlags, Params};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// One kind of database.
pub struct Format {
    pub name: &'static str,
    /// SQLite's `application_id`.
    pub mark: [u8; 4],
    pub version: i32,
    pub tables: &'static str,
}

impl From<rusqlite::Error> for Cause {
    fn from(cause: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::SystemIoFailure;
        Self::Other(match cause.sqlite_error_code() {
            Some(SystemIoFailure) => format!("{cause}; the disk may be full"),
            _ => cause.to_string(),
        })
    }
}

/// The databases that this process writes, with their marks. Only SQLite may open those files: on
/// Unix, closing a file drops every lock that the process has on it.
static CLAIMED: Mutex<Vec<(PathBuf, [u8; 4])>> = Mutex::new(Vec::new());

/// The right to write one database.
struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.lock().retain(|(path, _)| *path != self.path);
    }
}

pub struct Database {
    pub connection: Connection,
    _claim: Option<Claim>,
}

impl Database {
    /// Opens or makes the database at `path`. `None` if another writer has it.
    pub fn claim(path: &Path, format: &Format) -> Result<Option<Self>, Cause> {
        match fs::metadata(path) {
            Err(_) => drop(private_file(path)?),
            Ok(found) if found.is_file() && found.len() == 0 => keep_private(path)?,
            Ok(_) => format.check_mark(path)?,
        }
        // The lock is on a file of its own: SQLite has its own ways with locks on the database.
        let path = fs::canonicalize(path)?;
        let lock = private_file(&path.with_added_extension("lock"))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            locked => locked.map_err(io::Error::from)?,
        }
        keep_private(&path)?;
        let connection = Connection::open(&path)?;
        CLAIMED.lock().push((path.clone(), format.mark));
        let database = Self { connection, _claim: Some(Claim { path, _lock: lock }) };
        database.prepare(format)?;
        // Only now, so that the mark is in the file itself and not just in its write-ahead log.
        database.connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
             PRAGMA journal_size_limit = 4194304",
        )?;
        Ok(Some(database))
    }

    /// Opens the database at `path` for reading, whoever is writing to it.
    pub fn peek(path: &Path, format: &Format) -> Result<Self, Cause> {
        format.check_mark(path)?;
        // As a writer where that is allowed, which lets SQLite tidy its side files away afterwards.
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        let database = Self { connection, _claim: None };
        database.check_version(format)?;
        Ok(database)
    }

    #[cfg(any(test, fuzzing))]
    pub fn in_memory(format: &Format) -> Self {
        let connection = Connection::open_in_memory().expect("there is memory");
        connection.set_prepared_statement_cache_capacity(32);
        let database = Self { connection, _claim: None };
        database.prepare(format).expect("the tables are valid");
        database
    }

    fn prepare(&self, format: &Format) -> Result<(), Cause> {
        if self.version()? == 0 {
            let Format { mark, version, tables, .. } = format;
            let mark = i32::from_be_bytes(*mark);
            self.connection.execute_batch(&format!(
                "BEGIN; PRAGMA application_id = {mark}; PRAGMA user_version = {version};
                 {tables} COMMIT"
            ))?;
        }
        self.check_version(format)
    }

    fn version(&self) -> rusqlite::Result<i32> {
        self.connection.pragma_query_value(None, "user_version", |row| row.get(0))
    }

    fn check_version(&self, format: &Format) -> Result<(), Cause> {
        let (found, Format { name, version, .. }) = (self.version()?, format);
        (found == *version).then_some(()).ok_or_else(|| {
            Cause::Other(format!(
                "it is a {name} of format version {found}; this Cairn reads version {version}"
            ))
        })
    }

    /// Does `work` whole or not at all. What it wrote is on disk when this returns.
    pub fn atomically<T>(&self, work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
        let transaction = self.connection.unchecked_transaction()?;
        let outcome = work()?;
        transaction.commit()?;
        Ok(outcome)
    }

    pub fn run(&self, sql: &str, values: impl Params) -> Result<(), Cause> {
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    /// The first column of each row, unpacked.
    pub fn read<T: DeserializeOwned>(&self, sql: &str) -> Result<Vec<T>, Cause> {
        let damaged = || Cause::Other("it is damaged: one of its records cannot be read".into());
        let mut statement = self.connection.prepare_cached(sql)?;
        let rows = statement.query_and_then([], |row| {
            let bytes = row.get_ref(0)?.as_blob().map_err(|_| damaged())?;
            postcard::from_bytes(bytes).map_err(|_| damaged())
        })?;
        rows.collect()
    }
}

pub fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("writing to memory cannot fail")
}

impl Format {
    /// Whether the file at `path` is a database of this kind.
    pub fn check_mark(&self, path: &Path) -> Result<(), Cause> {
        let whole = fs::canonicalize(path)?;
        if CLAIMED.lock().contains(&(whole, self.mark)) {
            return Ok(());
        }
        let mut header = Vec::new();
        if fs::metadata(path)?.is_file() {
            File::open(path)?.take(72).read_to_end(&mut header)?;
        }
        let ours = header.starts_with(b"SQLite format 3\0") && header.get(68..) == Some(&self.mark);
        ours.then_some(()).ok_or_else(|| Cause::Other(format!("it is not a Cairn {}", self.name)))
    }
}

/// Opens a file for writing and, if it is new, makes it its owner's alone.
pub fn private_file(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(false).open(path)
}

/// SQLite gives its side files the permissions of the database.
#[cfg(unix)]
fn keep_private(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o600))
}

#[cfg(not(unix))]
fn keep_private(_: &Path) -> io::Result<()> {
    Ok(())
}
