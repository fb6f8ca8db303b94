//! Loading a store, backing it up, and telling whether the log beside it is its own.

use super::{FORMAT, StoreContents};
use crate::protocol::{Credentials, EpochRecord, GuestRecord, HostRecords};
use crate::store::database::{Database, Peek, TemporaryCopy, pack};
use crate::store::{
    Cause, Contents, Corruption, FileError, FileKind, Overwrite, Progress, write_file,
};
use crate::sync::{Epoch, Identity, SavedSession, Session, TimeMark, Times};
use crate::ttf::Version;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// How far a store's own file had come. A log beside it builds on no older file.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Checkpoint {
    pub epoch: Epoch,
    /// In big-endian bytes, so that every note has one length.
    version: [u8; 8],
}

/// The first byte of a note, which is its format's version.
const NOTE_FORMAT: u8 = 1;

impl Checkpoint {
    /// `None` before a server has run on the store.
    pub fn of(database: &Database) -> Result<Option<Self>, Cause> {
        let last: Option<EpochRecord> =
            database.read("SELECT data FROM eras ORDER BY number DESC LIMIT 1")?.pop();
        let version = last_version(database)?.0.to_be_bytes();
        Ok(last.map(|epoch| Self { epoch: epoch.epoch, version }))
    }

    pub fn to_note(self) -> Vec<u8> {
        pack(&(NOTE_FORMAT, self))
    }

    fn from_note(note: &[u8]) -> Option<Self> {
        postcard::from_bytes(note.strip_prefix(&[NOTE_FORMAT])?).ok()
    }

    fn is_reached_by(self, database: &Database) -> Result<bool, Cause> {
        let epochs: Vec<EpochRecord> = database.read("SELECT data FROM eras")?;
        let has_version = last_version(database)?.0 >= u64::from_be_bytes(self.version);
        Ok(has_version && epochs.iter().any(|record| record.epoch == self.epoch))
    }
}

fn last_version(database: &Database) -> Result<Version, Cause> {
    let mut query =
        database.connection.prepare_cached("SELECT ifnull(max(last_version), 0) FROM log")?;
    Ok(Version(query.query_row([], |row| row.get::<_, i64>(0))?.cast_unsigned()))
}

/// What the store at `path` holds now, even while a server runs on it.
pub fn read_store(path: &Path) -> Result<StoreContents, FileError> {
    peek(path, |_, contents| contents.ok_or(Cause::EmptyStore))
}

/// Writes a whole, private copy of the store at `path` to `copy`, and returns its latest version.
pub fn back_up(
    path: &Path,
    copy: &Path,
    overwrite: Overwrite,
    progress: &Progress,
) -> Result<Version, FileError> {
    let (image, version) = peek(path, |database, contents| {
        let version = contents.ok_or(Cause::EmptyStore)?.server.version();
        Ok((database.image()?, version))
    })?;
    if super::has_log(copy) {
        return Err(FileError::at(copy)(Cause::StoreInTheWay));
    }
    write_file(copy, Contents::new(FileKind::Store, &image).private(), overwrite, progress)?;
    Ok(version)
}

/// Calls `work` with the store's database and with what it holds, and changes no file of it.
fn peek<T>(
    path: &Path,
    work: impl FnOnce(&mut Database, Option<StoreContents>) -> Result<T, Cause>,
) -> Result<T, FileError> {
    let read = || {
        let peek = Peek::new(path, &FORMAT)?;
        if peek.needs_copy() {
            return after_crash(&TemporaryCopy::new(peek.path(), None)?, &peek.note()?, work);
        }
        let mut database = peek.open(&FORMAT)?;
        let contents = load(&database)?;
        work(&mut database, contents)
    };
    read().map_err(FileError::at(path))
}

/// Calls `work` with `copy`, once that has taken in the log beside its store. Refuses if the log was
/// written for another file, as it is when a backup has been put back after a crash.
pub fn after_crash<T>(
    copy: &TemporaryCopy,
    note: &[u8],
    work: impl FnOnce(&mut Database, Option<StoreContents>) -> Result<T, Cause>,
) -> Result<T, Cause> {
    // A file that cannot be read alone was cut off within a checkpoint, which the log will finish.
    let (is_older, without_log) = copy.open(&FORMAT).map_or((false, None), |alone| {
        let falls_short = |noted: Checkpoint| matches!(noted.is_reached_by(&alone), Ok(false));
        (
            Checkpoint::from_note(note).is_some_and(falls_short),
            Checkpoint::of(&alone).ok().flatten(),
        )
    });
    if is_older || copy.has_foreign_log()? {
        return Err(Cause::ForeignLog(copy.log_name()));
    }
    copy.add_log()?;
    let loaded = copy.open(&FORMAT).and_then(|database| Ok((load(&database)?, database)));
    let (contents, mut database) = loaded.map_err(|cause| match cause.is_about_the_disk() {
        true => cause,
        false => Cause::UnreadableWithLog { cause: cause.into(), log: copy.log_name() },
    })?;
    // The log of an older copy would take a newer file back.
    if let Some(reached) = without_log
        && !reached.is_reached_by(&database)?
    {
        return Err(Cause::ForeignLog(copy.log_name()));
    }
    work(&mut database, contents)
}

pub fn load_contents(database: &Database) -> Result<StoreContents, Cause> {
    load(database)?.ok_or(Cause::EmptyStore)
}

/// `None` if it is empty. The log is replayed after the transaction, which holds up a server's
/// checkpoints.
pub fn load(database: &Database) -> Result<Option<StoreContents>, Cause> {
    let Some((saved, records, head)) = database.transact(|| read_rows(database))? else {
        return Ok(None);
    };
    let mut server = Session::restore(saved)?.server;
    let marks: Vec<TimeMark> =
        database.read_if_there("times", "SELECT data FROM times ORDER BY version")?;
    server.times = Times::new(marks.into_iter().filter(|(version, _)| *version <= head).collect());
    let lines = database.read_if_there("chat", "SELECT data FROM chat ORDER BY number")?;
    lines.into_iter().for_each(|line| server.chat.add(line));
    let gap = || Cause::corrupt(Corruption::LogGap);
    (server.version() == head).then_some(Some(StoreContents { server, records })).ok_or_else(gap)
}

fn read_rows(database: &Database) -> Result<Option<(SavedSession, HostRecords, Version)>, Cause> {
    database.check_pages()?;
    let Some(credentials) = database.read::<Credentials>("SELECT data FROM credentials")?.pop()
    else {
        return Ok(None);
    };
    let (start, log) = database.read_history()?;
    let names = database.read("SELECT data FROM names")?.into_iter().collect();
    let identity = Identity::Shared(credentials.session_id());
    let saved = SavedSession { start, log, names, clients: Vec::new(), identity };
    let epochs = database.read("SELECT data FROM eras ORDER BY number")?;
    let guests: Vec<GuestRecord> = database.read("SELECT data FROM seats")?;
    let guests = guests.into_iter().map(|record| (record.id, record)).collect();
    Ok(Some((saved, HostRecords { credentials, epochs, guests }, last_version(database)?)))
}
