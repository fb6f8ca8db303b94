//! A host's store: a snapshot, the log after it, and who may connect.

use super::database::{Database, Format, pack};
use super::{Cause, FileError};
use crate::files::{NodeId, Snapshot};
use crate::sync::{
    Access, Compaction, Digest, Epoch, Line, SavedSession, Server, Session, Token, compact,
};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const FORMAT: Format = Format {
    name: "store",
    mark: *b"CrnS",
    version: 1,
    tables: "
        CREATE TABLE credentials (data BLOB NOT NULL);
        CREATE TABLE snapshot (data BLOB NOT NULL);
        CREATE TABLE log (last_version INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE eras (number INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE names (client INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE seats (client INTEGER PRIMARY KEY, data BLOB NOT NULL);",
};

/// What a host's invites are made of.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credentials {
    /// Both in DER.
    pub certificate: Vec<u8>,
    pub private_key: Vec<u8>,
    pub edit: Token,
    pub view: Token,
    /// The port that it last listened on, or 0.
    pub port: u16,
}

/// One run of the host, or one compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Era {
    pub epoch: Epoch,
    /// The latest version when it began.
    pub began: Version,
    pub compacted: bool,
}

/// What a host remembers of a client elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seat {
    pub id: ClientId,
    /// Of the client's key.
    pub key: Digest,
    /// The secret that still lets it in, if the invites were renewed while it was connected.
    pub secret: Option<Token>,
    pub access: Access,
    /// Its `secret` keeps it out.
    pub removed: bool,
    /// The oldest version that it may come back at with pending edits.
    pub need: Option<Version>,
    /// Of its latest commit in the log.
    pub last_commit: Option<Digest>,
}

#[derive(Clone)]
pub struct Ledger {
    pub credentials: Credentials,
    pub eras: Vec<Era>,
    pub seats: BTreeMap<ClientId, Seat>,
}

impl Ledger {
    /// The oldest version short of the latest that `server` holds and a client may still need.
    pub fn oldest_need(&self, server: &Server) -> Option<(Version, ClientId)> {
        let needs = self.seats.values().filter_map(|seat| Some((seat.need?, seat.id)));
        needs.filter(|(need, _)| (server.floor()..server.version()).contains(need)).min()
    }
}

/// All that a store holds. Nobody is present at its server.
pub struct Hosted {
    pub server: Server,
    pub ledger: Ledger,
}

/// What one transaction adds.
#[derive(Default)]
pub struct Unsaved {
    /// The new versions, and the last of them.
    pub log: Option<(Vec<Line>, Version)>,
    pub names: Vec<(ClientId, String)>,
    pub seats: Vec<Seat>,
    pub era: Option<Era>,
    pub credentials: Option<Credentials>,
}

impl Unsaved {
    pub fn is_empty(&self) -> bool {
        let Self { log, names, seats, era, credentials } = self;
        log.is_none()
            && names.is_empty()
            && seats.is_empty()
            && era.is_none()
            && credentials.is_none()
    }
}

pub struct HostedStore {
    database: Database,
    path: PathBuf,
}

pub fn is_store_path(path: &Path) -> bool {
    FORMAT.check_mark(path).is_ok()
}

impl HostedStore {
    /// Opens the store at `path`, or makes an empty one, and keeps other writers out.
    pub fn claim(path: &Path) -> Result<Self, FileError> {
        let taken = || Cause::Other("another server is using this store".into());
        let database = Database::claim(path, &FORMAT).and_then(|free| free.ok_or_else(taken));
        Ok(Self { database: database.map_err(FileError::at(path))?, path: path.into() })
    }

    /// What the store at `path` holds now, even while a server runs on it.
    pub fn read(path: &Path) -> Result<Hosted, FileError> {
        let database = Database::peek(path, &FORMAT).map_err(FileError::at(path))?;
        Self { database, path: path.into() }.expect_contents()
    }

    #[cfg(any(test, fuzzing))]
    pub fn in_memory() -> Self {
        Self { database: Database::in_memory(&FORMAT), path: "memory".into() }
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

    fn atomically<T>(&self, work: impl FnOnce() -> Result<T, Cause>) -> Result<T, FileError> {
        self.database.atomically(work).map_err(FileError::at(&self.path))
    }

    /// `None` if it is empty.
    pub fn load(&self) -> Result<Option<Hosted>, FileError> {
        let database = &self.database;
        self.atomically(|| {
            let Some(credentials) = database.read("SELECT data FROM credentials")?.pop() else {
                return Ok(None);
            };
            let start: Option<Snapshot> = database.read("SELECT data FROM snapshot")?.pop();
            let start = Arc::new(start.ok_or(Cause::Other("its snapshot is missing".into()))?);
            let rows: Vec<Vec<Line>> =
                database.read("SELECT data FROM log ORDER BY last_version")?;
            let afresh = |lines| [Line::In(NodeId::FIRST)].into_iter().chain(lines);
            let log = rows.into_iter().flat_map(afresh).collect();
            let names = database.read("SELECT data FROM names")?.into_iter().collect();
            let session =
                Session::restore(SavedSession { start, log, names, clients: Vec::new() })?;
            let eras = database.read("SELECT data FROM eras ORDER BY number")?;
            let seats: Vec<Seat> = database.read("SELECT data FROM seats")?;
            let seats = seats.into_iter().map(|seat| (seat.id, seat)).collect();
            Ok(Some(Hosted { server: session.server, ledger: Ledger { credentials, eras, seats } }))
        })
    }

    pub fn expect_contents(&self) -> Result<Hosted, FileError> {
        let empty = || FileError::at(&self.path)(Cause::Other("the store is empty".into()));
        self.load()?.ok_or_else(empty)
    }

    /// Fills an empty store.
    pub fn begin(
        &self,
        session: SavedSession,
        head: Version,
        credentials: Credentials,
    ) -> Result<Ledger, FileError> {
        let first = Unsaved { credentials: Some(credentials.clone()), ..Unsaved::default() };
        self.atomically(|| self.replace(session, head, first))?;
        Ok(Ledger { credentials, eras: Vec::new(), seats: BTreeMap::new() })
    }

    /// One transaction, and one flush of the disk, however many commits it holds.
    pub fn append(&self, unsaved: &Unsaved) -> Result<(), FileError> {
        self.atomically(|| self.write(unsaved))
    }

    fn replace(&self, session: SavedSession, head: Version, rest: Unsaved) -> Result<(), Cause> {
        self.database.connection.execute_batch("DELETE FROM snapshot; DELETE FROM log")?;
        self.database.run("INSERT INTO snapshot VALUES (?)", [pack(&session.start)])?;
        let names = session.names.into_iter().collect();
        self.write(&Unsaved { log: Some((session.log, head)), names, ..rest })
    }

    fn write(&self, unsaved: &Unsaved) -> Result<(), Cause> {
        let database = &self.database;
        if let Some((lines, last)) = &unsaved.log {
            database.run("INSERT INTO log VALUES (?, ?)", (last.0.cast_signed(), pack(lines)))?;
        }
        for name in &unsaved.names {
            database.run("REPLACE INTO names VALUES (?, ?)", (name.0.0, pack(name)))?;
        }
        for seat in &unsaved.seats {
            database.run("REPLACE INTO seats VALUES (?, ?)", (seat.id.0, pack(seat)))?;
        }
        if let Some(era) = &unsaved.era {
            database.run("INSERT INTO eras (data) VALUES (?)", [pack(era)])?;
        }
        if let Some(credentials) = &unsaved.credentials {
            database
                .run("REPLACE INTO credentials (rowid, data) VALUES (1, ?)", [pack(credentials)])?;
        }
        Ok(())
    }

    /// Drops the history of `server`, which it holds, before `keep_from`. A dry run only reports.
    pub fn compact(
        &self,
        server: Server,
        keep_from: Version,
        dry_run: bool,
    ) -> Result<Compaction, FileError> {
        let began = server.version();
        let compacted = compact(&Session::new(server), keep_from);
        let (session, given_up) = compacted.map_err(FileError::at(&self.path))?;
        if !dry_run && given_up != (Compaction { floor: given_up.floor, ..Compaction::default() }) {
            let era = Some(Era { epoch: Epoch::random(), began, compacted: true });
            self.atomically(|| {
                self.replace(session, began, Unsaved { era, ..Unsaved::default() })
            })?;
            let shrink = "VACUUM; PRAGMA wal_checkpoint(TRUNCATE)";
            self.database.connection.execute_batch(shrink).map_err(FileError::at(&self.path))?;
        }
        Ok(given_up)
    }
}
