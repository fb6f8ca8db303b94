//! A network client's saved state: a snapshot, and what the client has received and done since.
//!
//! A live folder's journal also has *rows*, which say what the disk held. They are written in the same
//! transactions as the entries, so the two never disagree.

use super::database::{Claim, Database, Format, pack};
use super::{
    Cause, Contents, Corruption, FileError, FileKind, Overwrite, Progress, private_folder,
    write_file,
};
use crate::files::Workspace;
use crate::protocol::{JournalEntry, Resumed};
use crate::sync::{Client, UnmergedText};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};

const FORMAT: Format = Format {
    name: "client journal",
    mark: *b"CrnJ",
    // Version 2 adds files' attributes.
    version: 2,
    tables: "
        CREATE TABLE entries (number INTEGER PRIMARY KEY, waiting INTEGER, data BLOB NOT NULL);
        CREATE INDEX waiting ON entries (waiting) WHERE waiting;",
};
const FOLDER_FORMAT: Format = Format {
    name: "folder journal",
    mark: *b"CrnF",
    version: 1,
    tables: "
        CREATE TABLE entries (number INTEGER PRIMARY KEY, waiting INTEGER, data BLOB NOT NULL);
        CREATE INDEX waiting ON entries (waiting) WHERE waiting;
        CREATE TABLE folder (key BLOB PRIMARY KEY, data BLOB NOT NULL) WITHOUT ROWID;",
};
/// A journal shorter than this is not worth a new snapshot.
const SHORT: usize = if cfg!(test) { 1 << 8 } else { 1 << 18 };

pub struct RowChange {
    key: Vec<u8>,
    data: Option<Vec<u8>>,
}

impl RowChange {
    /// With no `row`, it deletes the one under `key`.
    pub fn new(key: &impl Serialize, row: Option<&impl Serialize>) -> Self {
        Self { key: pack(key), data: row.map(pack) }
    }
}

pub struct Journal {
    database: Database,
    format: &'static Format,
    path: PathBuf,
    /// The size of the `Start` entry, and of what was written after it.
    bytes: (usize, usize),
}

impl Journal {
    /// A journal called `name` in `folder` that no running client has: one with pending edits if
    /// there is one, or else the first. It may be empty.
    pub fn claim(folder: &Path, name: &str) -> Result<Self, FileError> {
        private_folder(folder)?;
        let (mut chosen, mut number) = (None, 0);
        loop {
            number += 1;
            let path = folder.join(format!("{name}-{number}.journal"));
            if let Some(journal) = chosen.take_if(|_| !path.exists()) {
                return Ok(journal);
            }
            if let Some(claim) = Claim::take(&path, &FORMAT).map_err(FileError::at(&path))? {
                let database = Database::open(claim, &FORMAT).map_err(FileError::at(&path))?;
                let mut journal = Self { database, format: &FORMAT, path, bytes: (0, 0) };
                if chosen.is_none() || journal.resume()?.is_some_and(|it| it.client.pending() > 0) {
                    chosen = Some(journal);
                }
            }
        }
    }

    /// The journal of a live folder, which is made if it is missing.
    pub fn claim_for_folder(path: &Path) -> Result<Self, FileError> {
        let format = &FOLDER_FORMAT;
        path.parent().map_or(Ok(()), private_folder)?;
        let open = || Database::open(Claim::take(path, format)?.ok_or(Cause::AlreadyLive)?, format);
        let database = open().map_err(FileError::at(path))?;
        Ok(Self { database, format, path: path.into(), bytes: (0, 0) })
    }

    /// A journal in memory, which writes unmerged texts to `folder`.
    #[cfg(test)]
    pub fn in_memory(folder: &Path) -> Self {
        let (format, path) = (&FOLDER_FORMAT, folder.join("memory"));
        Self { database: Database::in_memory(format), format, path, bytes: (0, 0) }
    }

    /// What it holds, or `None` if it is empty.
    pub fn resume(&mut self) -> Result<Option<Resumed>, FileError> {
        self.replay().map_err(FileError::at(&self.path))
    }

    fn replay(&mut self) -> Result<Option<Resumed>, Cause> {
        let entries = self.database.read("SELECT data FROM entries ORDER BY number")?;
        let mut entries = entries.into_iter();
        let (key, mut epoch, snapshot, saved) = match entries.next() {
            Some(JournalEntry::Start { key, epoch, snapshot, client }) => {
                (key, epoch, snapshot, client)
            }
            Some(_) => return Err(Cause::corrupt(Corruption::NoSnapshot)),
            None => return Ok(None),
        };
        let restored = Workspace::restore(&snapshot).and_then(|copy| Client::restore(*saved, copy));
        let mut client = restored.map_err(Cause::corrupt)?;
        for entry in entries {
            match entry {
                JournalEntry::Epoch(next) => epoch = next,
                JournalEntry::Received(versions) => (versions.iter())
                    .try_for_each(|applied| client.receive(applied))
                    .map_err(Cause::corrupt)?,
                JournalEntry::Sent(commit, edits) if client.pending() == 0 => {
                    client.restore_in_flight(commit, edits).map_err(Cause::corrupt)?;
                }
                JournalEntry::Waiting(edit, edits) if !client.has_waiting() => {
                    client.apply_own(edit, edits).map_err(Cause::corrupt)?;
                }
                _ => return Err(Cause::corrupt(Corruption::Order)),
            }
        }
        client.take_notices();
        let sql = "SELECT (SELECT length(data) FROM entries ORDER BY number), sum(length(data)) FROM entries";
        let sizes = |row: &rusqlite::Row<'_>| <(i64, i64)>::try_from(row);
        let (start, all) = self.database.connection.query_row(sql, [], sizes)?;
        self.bytes = (start as usize, (all - start) as usize);
        Ok(Some(Resumed { key, epoch, client }))
    }

    pub fn rows<T: DeserializeOwned>(&self) -> Result<Vec<T>, FileError> {
        self.database.read("SELECT data FROM folder").map_err(FileError::at(&self.path))
    }

    pub fn clear_rows(&self) -> Result<(), FileError> {
        let clear = || self.database.run("DELETE FROM folder", []);
        self.database.writing(clear).map_err(FileError::at(&self.path))
    }

    /// Adds all of `entries` and makes all changes to `rows`, or does nothing. They are on disk when
    /// this returns.
    pub fn append(
        &mut self,
        entries: &[JournalEntry],
        rows: &[RowChange],
    ) -> Result<(), FileError> {
        let Self { database, format, bytes, path } = self;
        let write = |entry: &JournalEntry| {
            if entry.has_attributes() {
                database.upgrade(format)?;
            }
            match entry {
                JournalEntry::Start { .. } => {
                    database.run("DELETE FROM entries", [])?;
                    return database.insert_large("entries", entry).map(|size| *bytes = (size, 0));
                }
                JournalEntry::Sent(..) | JournalEntry::Waiting(..) => {
                    database.run("DELETE FROM entries WHERE waiting", [])?;
                }
                JournalEntry::Epoch(_) | JournalEntry::Received(_) => {}
            }
            let (data, waiting) = (pack(entry), matches!(entry, JournalEntry::Waiting(..)));
            bytes.1 += data.len();
            database.run("INSERT INTO entries (waiting, data) VALUES (?, ?)", (waiting, data))
        };
        let change = |RowChange { key, data }: &RowChange| match data {
            Some(data) => database.run("REPLACE INTO folder VALUES (?, ?)", [key, data]),
            None => database.run("DELETE FROM folder WHERE key = ?", [key]),
        };
        let all =
            || entries.iter().try_for_each(write).and_then(|()| rows.iter().try_for_each(change));
        database.writing(all).map_err(FileError::at(path))?;
        database.keep();
        Ok(())
    }

    /// Whether a new `Start` would cost less than what has been written since the last.
    pub fn is_long(&self) -> bool {
        self.bytes.1 > self.bytes.0.max(SHORT)
    }

    /// Writes `unmerged` to a new text file beside the journal, and returns its path.
    pub fn set_aside(&self, unmerged: &UnmergedText) -> Result<PathBuf, FileError> {
        let paths = (1..).map(|attempt| self.path.with_file_name(unmerged.file_name(attempt)));
        let path = paths.into_iter().find(|path| !path.exists()).unwrap_or_default();
        let contents = Contents::new(FileKind::Text, unmerged.text.as_bytes()).private();
        write_file(&path, contents, Overwrite::Nothing, &Progress::default()).map(|_| path)
    }
}
