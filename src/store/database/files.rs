//! The files that a database consists of, and how to recognise them without harm.

use parking_lot::Mutex;
use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub const LOG: &str = "-wal";
pub const LOCK: &str = ".lock";
/// What SQLite adds to a database's name for the files that it keeps beside it.
pub const SQLITE_ENDINGS: [&str; 3] = [LOG, "-shm", "-journal"];
/// The bytes of the header that are 2 in a database with a write-ahead log, and otherwise 1.
pub const JOURNAL_MODE: Range<usize> = 18..20;
/// How a write-ahead log, its index and a rollback journal begin.
const SQLITE_MAGIC: [&[u8]; 3] = [b"\x37\x7f\x06", b"\x18\xe2\x2d\0", b"\xd9\xd5\x05\xf9"];
const MARK: Range<usize> = 68..72;

/// The databases that this process writes, with their marks. Only SQLite may open those files: on
/// Unix, closing a file drops every lock that the process has on it.
pub static CLAIMED: Mutex<Vec<(PathBuf, [u8; 4])>> = Mutex::new(Vec::new());

pub fn beside(database: &Path, ending: &str) -> PathBuf {
    let mut path = database.as_os_str().to_owned();
    path.push(ending);
    path.into()
}

/// Removes a database that nobody has open, with the files beside it.
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub fn remove(database: &Path) {
    let endings = [""].into_iter().chain(SQLITE_ENDINGS).chain([LOCK]);
    endings.for_each(|ending| _ = fs::remove_file(beside(database, ending)));
}

/// When the database, or the write-ahead log beside it, was last written.
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub fn modified(database: &Path) -> Option<SystemTime> {
    let time = |ending| beside(database, ending).metadata().and_then(|file| file.modified()).ok();
    time("").max(time(LOG))
}

/// Whether a write-ahead log, or the rollback journal of an unfinished write, lies beside it.
pub fn has_log(database: &Path) -> bool {
    let holds_any = |ending| beside(database, ending).metadata().is_ok_and(|file| file.len() > 0);
    holds_any(LOG) || holds_any("-journal")
}

/// A file that has the name of one of `database`'s side files but is someone else's, as `Cargo.lock`
/// is beside a store called `Cargo`. Cairn and SQLite would truncate or remove it.
pub fn foreign_side_file(database: &Path) -> Option<PathBuf> {
    // Beside a database with contents, a log of any bytes may be one that a power cut has torn.
    let is_new = !database.metadata().is_ok_and(|found| found.len() > 0);
    let endings = SQLITE_ENDINGS.into_iter().filter(|_| is_new).chain([LOCK]);
    endings.map(|ending| beside(database, ending)).find(|path| {
        let mut start = Vec::new();
        if path.is_file() {
            _ = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
        }
        !is_ours(&start)
    })
}

/// Whether a side file that begins with `start` was written by Cairn or by SQLite.
fn is_ours(start: &[u8]) -> bool {
    // A lock file's note begins with its format's version, and an unfinished journal with zeros.
    matches!(start, [] | [0..=8, ..]) || SQLITE_MAGIC.iter().any(|magic| start.starts_with(magic))
}

/// The start of the plain file at `path`, if that is a SQLite database.
pub fn header_of(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let mut header = Vec::new();
    if fs::metadata(path)?.is_file() {
        File::open(path)?.take(MARK.end as u64).read_to_end(&mut header)?;
    }
    Ok(Some(header).filter(|it| it.starts_with(b"SQLite format 3\0") && it.len() == MARK.end))
}

fn claimed_mark(path: &Path) -> Option<[u8; 4]> {
    let claimed = CLAIMED.lock();
    let resolved = claimed.first().and_then(|_| fs::canonicalize(path).ok())?;
    claimed.iter().find(|(path, _)| *path == resolved).map(|(_, mark)| *mark)
}

/// The application's mark of the database at `path`, if it is one.
pub fn mark_of(path: &Path) -> io::Result<Option<[u8; 4]>> {
    match claimed_mark(path) {
        None => Ok(header_of(path)?.and_then(|header| header[MARK].try_into().ok())),
        mark => Ok(mark),
    }
}

/// `path`, and the database that it would lie beside.
fn owners(path: &Path) -> impl Iterator<Item = PathBuf> {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let stems = SQLITE_ENDINGS.into_iter().chain([LOCK]).filter_map(|end| name.strip_suffix(end));
    stems.map(|stem| path.with_file_name(stem)).chain([path.into()])
}

/// Whether `path` is, or would be, one of the files of a database of Cairn's.
pub fn is_part_of_one(path: &Path) -> bool {
    owners(path).any(|owner| is_one(&owner))
}

/// Whether `path` is, or would be, a side file of one. It opens nothing unless the name is that of a side file.
pub fn is_beside_database(path: &Path) -> bool {
    owners(path).any(|owner| owner != path && is_one(&owner))
}

fn is_one(path: &Path) -> bool {
    matches!(mark_of(path), Ok(Some([b'C', b'r', b'n', _])))
}

/// Whether `path` is a file of a database that this process writes, and so must not be opened.
pub fn is_open_here(path: &Path) -> bool {
    owners(path).any(|owner| claimed_mark(&owner).is_some())
}
