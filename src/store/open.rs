//! A session from whatever a path holds: a session file, a store, a text file or a folder.

use super::detect::kind_of_file;
use super::read::read_file;
use super::recovery_file::{is_recovery_path, read_recovery};
use super::session_file::{MAX_SESSION_BYTES, parse_session};
use super::text_file::attributes_of;
use super::{
    Cause, Charset, EncodingChoice, FileError, FileKind, Note, Progress, Stamp, Windows,
    folder::import_folder, is_store_path, read_store, read_text,
};
use crate::files::{Content, Name, NodeId, Snapshot, TextFormat};
use crate::sync::{Server, Session};
use std::path::{Path, PathBuf};

pub struct Opened {
    pub session: Session,
    pub windows: Windows,
    pub origin: Origin,
    /// What each file that was read held, by its resolved path. A store has no stamp.
    pub stamps: Vec<(PathBuf, Stamp)>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    SessionFile,
    /// A store or a recovery file. Neither is saved to.
    Store,
    Text(TextFormat),
    Folder,
}

/// What a text file is called in the session that starts from it.
#[derive(Clone, Copy)]
pub enum FirstName {
    /// `document.txt`, as scripts expect.
    Usual,
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    Own,
}

impl Opened {
    fn new(session: Session, origin: Origin) -> Self {
        Self { session, windows: Windows::new(), origin, stamps: Vec::new(), notes: Vec::new() }
    }

    fn starting_from(start: Snapshot, origin: Origin) -> Result<Self, Cause> {
        let server = Server::starting_from(start).map_err(Cause::invalid)?;
        Ok(Self::new(Session::new(server), origin))
    }

    /// What the file at `path` held, if it is one that was read.
    pub fn stamp_of(&self, path: &Path) -> Option<Stamp> {
        let path = super::resolve(path).ok()?;
        self.stamps.iter().find(|(read, _)| *read == path).map(|(_, stamp)| *stamp)
    }
}

/// Whether `path` holds a session, as a session file, a store or a recovery file.
pub fn is_session_path(path: &Path) -> bool {
    let is_named_ron = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron"));
    // Looking into a pipe would take its bytes, so only its name can tell.
    let kind = path.is_file().then(|| kind_of_file(path).ok()).flatten();
    kind.map_or(is_named_ron && !path.is_dir(), |kind| kind == FileKind::Session)
        || is_store_path(path)
        || is_recovery_path(path)
}

/// `charset` is the encoding of a text file, or of those in a folder that are not plainly Unicode.
pub fn open(
    path: &Path,
    charset: Option<Charset>,
    name: FirstName,
    progress: &Progress,
) -> Result<Opened, FileError> {
    if is_session_path(path) {
        return open_session(path, charset, progress);
    } else if path.is_dir() {
        let import = import_folder(path, EncodingChoice::fallback(charset), progress)?;
        let opened = Opened::starting_from(import.snapshot, Origin::Folder);
        let (stamps, notes) = (import.stamps, import.notes);
        return Ok(Opened { stamps, notes, ..opened.map_err(FileError::at(path))? });
    }
    refuse_version_control(path)?;
    let (read, stamp) = read_text(path, EncodingChoice::exactly(charset), progress)?;
    let own = path.file_name().and_then(|name| Name::new(name.to_str()?).ok());
    let name = own.filter(|_| matches!(name, FirstName::Own)).unwrap_or_else(Name::of_first_file);
    let mut start = Snapshot::default();
    let content = Content::text(read.text, read.format.clone()).with(&attributes_of(path));
    start.add(NodeId::ROOT, name, content);
    let opened = Opened::starting_from(start, Origin::Text(read.format));
    Ok(with_file(opened.map_err(FileError::at(path))?, path, stamp, read.remark))
}

/// Opens a session file, a store or a recovery file.
pub fn open_session(
    path: &Path,
    charset: Option<Charset>,
    progress: &Progress,
) -> Result<Opened, FileError> {
    refuse_version_control(path)?;
    if is_store_path(path) {
        return Ok(Opened::new(Session::new(read_store(path)?.server), Origin::Store));
    } else if is_recovery_path(path) {
        let (session, windows) = read_recovery(path).map_err(FileError::at(path))?;
        return Ok(Opened { windows, ..Opened::new(session, Origin::Store) });
    }
    let bytes = read_file(path, MAX_SESSION_BYTES, progress).map_err(FileError::at(path))?;
    let stamp = Stamp::of(&bytes);
    let parsed = parse_session(bytes, EncodingChoice::fallback(charset));
    let (session, windows, remark) = parsed.map_err(FileError::at(path))?;
    Ok(with_file(
        Opened { windows, ..Opened::new(session, Origin::SessionFile) },
        path,
        stamp,
        remark,
    ))
}

fn refuse_version_control(path: &Path) -> Result<(), FileError> {
    // A path that cannot be resolved is a pipe, or fails with a better message when it is read.
    let Ok(resolved) = path.canonicalize() else { return Ok(()) };
    super::version_control::refuse_within(&resolved).map_err(FileError::at(path))
}

fn with_file(opened: Opened, path: &Path, stamp: Stamp, remark: Option<super::Remark>) -> Opened {
    let stamps = super::resolve(path).into_iter().map(|path| (path, stamp)).collect();
    Opened { stamps, notes: remark.into_iter().map(|it| Note::new(path, it)).collect(), ..opened }
}
