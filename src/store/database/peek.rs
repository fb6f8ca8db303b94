//! Reading a database without changing any of its files, which may be on read-only media.

use super::claim::read_note;
use super::files::{JOURNAL_MODE, LOCK, LOG, beside, header_of};
use super::{Database, Format};
use crate::store::Cause;
use rusqlite::{Connection, OpenFlags};
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// A database that is being read. While it lives, no writer can start on it.
pub struct Peek {
    path: PathBuf,
    /// `None` if there is no lock file, or if a writer has it.
    lock: Option<File>,
    has_writer: bool,
}

impl Peek {
    pub fn new(path: &Path, format: &Format) -> Result<Self, Cause> {
        format.check_mark(path)?;
        let path = fs::canonicalize(path)?;
        let lock = File::open(beside(&path, LOCK)).ok();
        let locked = lock.as_ref().map(File::try_lock_shared);
        let has_writer = matches!(locked, Some(Err(TryLockError::WouldBlock)));
        Ok(Self { path, lock: lock.filter(|_| !has_writer), has_writer })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether a writer died, and left a log that SQLite can read only by changing files.
    pub fn needs_copy(&self) -> bool {
        !self.has_writer && super::has_log(&self.path)
    }

    /// See `Claim::note`.
    pub fn note(&self) -> io::Result<Vec<u8>> {
        self.lock.as_ref().map_or(Ok(Vec::new()), read_note)
    }

    /// Opens the database in place. Not for one that [needs a copy](Self::needs_copy).
    pub fn open(&self, format: &Format) -> Result<Database, Cause> {
        // Told that nobody writes the file, SQLite makes no side files for it.
        let immutable = if self.has_writer { "" } else { "?immutable=1" };
        let escape = |&byte: &u8| format!("%{byte:02x}");
        let path: String = self.path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        checked(Connection::open_with_flags(format!("file:{path}{immutable}"), flags)?, format)
    }
}

/// A private copy of a database that no writer has, on which SQLite may do as it likes.
pub struct TemporaryCopy {
    original: PathBuf,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl TemporaryCopy {
    /// Copies the database's own file, and not yet the log beside it. The copy is made under
    /// `folder`, or else under the system's folder for temporary files.
    pub fn new(original: &Path, folder: Option<&Path>) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder =
            builder.prefix(".cairn-").tempdir_in(folder.unwrap_or(&std::env::temp_dir()))?;
        let copy =
            Self { original: original.into(), path: folder.path().join("copy"), _folder: folder };
        copy.fetch("").map(|()| copy)
    }

    /// The file name of the write-ahead log beside the original.
    pub fn log_name(&self) -> PathBuf {
        beside(&self.original, LOG).file_name().unwrap_or_default().into()
    }

    /// Whether a write-ahead log lies beside the original, although its header says that it has none.
    pub fn has_foreign_log(&self) -> io::Result<bool> {
        let has_none = header_of(&self.path)?.is_some_and(|header| header[JOURNAL_MODE] == [1, 1]);
        Ok(has_none && beside(&self.original, LOG).metadata().is_ok_and(|log| log.len() > 0))
    }

    /// Copies the log too. No connection may be open.
    pub fn add_log(&self) -> io::Result<()> {
        [LOG, "-journal"].into_iter().try_for_each(|ending| match self.fetch(ending) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
            fetched => fetched,
        })
    }

    pub fn open(&self, format: &Format) -> Result<Database, Cause> {
        let connection = Connection::open(&self.path)?;
        connection.pragma_update(None, "synchronous", "OFF")?;
        checked(connection, format)
    }

    fn fetch(&self, ending: &str) -> io::Result<()> {
        let mut from = File::open(beside(&self.original, ending))?;
        io::copy(&mut from, &mut File::create(beside(&self.path, ending))?).map(drop)
    }
}

fn checked(connection: Connection, format: &Format) -> Result<Database, Cause> {
    let database = Database::unclaimed(connection);
    database.check_version(format).map(|()| database)
}
