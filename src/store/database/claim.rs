//! The right to write one database. It is a lock on a file of its own, since SQLite has its own ways
//! with locks on the database.

use super::Format;
use super::files::{CLAIMED, LOCK, SQLITE_ENDINGS, beside, foreign_side_file, has_log};
use crate::store::{Cause, private_options, resolve};
use std::cell::Cell;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long a writer waits for those who read a database that nobody is writing.
const READER_WAIT: Duration = Duration::from_secs(30);

pub struct Claim {
    path: PathBuf,
    lock: File,
    /// What to restore if it is dropped before [`Self::keep`].
    before: Cell<Option<Before>>,
}

#[derive(Clone, Copy)]
struct Before {
    had_lock: bool,
    /// The size of the database's file, if it had one.
    len: Option<u64>,
}

impl Claim {
    /// Claims the database at `path`, which need not exist. `None` if another writer has it.
    pub fn take(path: &Path, format: &Format) -> Result<Option<Self>, Cause> {
        let path = resolve(path)?;
        if let Ok(found) = fs::metadata(&path) {
            if !found.is_file() || found.len() > 0 {
                format.check_mark(&path)?;
            }
            if found.permissions().readonly() {
                return Err(Cause::WriteProtected);
            }
        }
        if let Some(other) = foreign_side_file(&path) {
            return Err(Cause::SideFileInTheWay(other));
        }
        let lock_path = beside(&path, LOCK);
        let had_lock = lock_path.exists();
        let Some(lock) = lock(&lock_path)? else { return Ok(None) };
        let len = fs::metadata(&path).ok().map(|found| found.len());
        let claim = Self { path, lock, before: Cell::new(Some(Before { had_lock, len })) };
        private_options().write(true).create(true).truncate(false).open(&claim.path)?;
        keep_private(&claim.path)?;
        Ok(Some(claim))
    }

    /// Call it before SQLite opens the database. From then on, nothing else in this process may.
    pub(super) fn register(&self, format: &Format) {
        CLAIMED.lock().push((self.path.clone(), format.mark));
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn keep(&self) {
        self.before.set(None);
    }

    /// What the last writer left in the lock file with [`Self::set_note`].
    pub fn note(&self) -> io::Result<Vec<u8>> {
        read_note(&self.lock)
    }

    /// Keeps `note` in the lock file for as long as a log lies beside the database. Each note must
    /// be at least as long as the last.
    pub fn set_note(&self, note: &[u8], durable: bool) -> io::Result<()> {
        let mut lock = &self.lock;
        lock.rewind()?;
        lock.write_all(note)?;
        if durable { lock.sync_data() } else { Ok(()) }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.lock().retain(|(path, _)| *path != self.path);
        if let Some(Before { had_lock, len }) = self.before.get() {
            match len {
                None => _ = fs::remove_file(&self.path),
                Some(0) => _ = File::create(&self.path),
                Some(_) => {}
            }
            let sqlite = SQLITE_ENDINGS.into_iter().filter(|_| len.unwrap_or(0) == 0);
            for ending in sqlite.chain((!had_lock).then_some(LOCK)) {
                _ = fs::remove_file(beside(&self.path, ending));
            }
        }
        if !has_log(&self.path) && self.lock.metadata().is_ok_and(|lock| lock.len() > 0) {
            _ = self.lock.set_len(0);
        }
    }
}

pub fn read_note(mut lock: &File) -> io::Result<Vec<u8>> {
    let mut note = Vec::new();
    lock.rewind()?;
    lock.take(1024).read_to_end(&mut note)?;
    Ok(note)
}

/// `None` if a writer has the lock. Readers share it, and are waited for.
fn lock(path: &Path) -> io::Result<Option<File>> {
    let deadline = Instant::now() + READER_WAIT;
    while Instant::now() < deadline {
        let file =
            private_options().read(true).write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Ok(()) if is_at(&file, path)? => return Ok(Some(file)),
            Ok(()) => {}
            Err(TryLockError::WouldBlock) if file.try_lock_shared().is_err() => return Ok(None),
            Err(TryLockError::WouldBlock) => {}
            Err(TryLockError::Error(cause)) => return Err(cause),
        }
        drop(file);
        std::thread::sleep(Duration::from_millis(10));
    }
    Err(io::Error::new(ErrorKind::TimedOut, "another program is still reading it"))
}

/// False if a writer that failed to start has removed the lock file since `file` was opened.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let open = file.metadata()?;
    Ok(path.metadata().is_ok_and(|named| named.ino() == open.ino()))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> io::Result<bool> {
    path.try_exists()
}

/// SQLite gives its side files the permissions of the database.
#[cfg(unix)]
fn keep_private(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o600))
}

#[cfg(not(unix))]
fn keep_private(path: &Path) -> io::Result<()> {
    crate::store::restrict_on_windows(path);
    Ok(())
}
