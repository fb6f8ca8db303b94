//! Session files: RON, with a format version.

use super::detect::SESSION_HEADING;
use super::error::SyntaxError;
use super::{
    Cause, Contents, EncodingChoice, FileError, FileKind, Overwrite, Progress, Remark, Stamp,
    decode, write_file,
};
use crate::files::{NodeId, Snapshot};
use crate::sync::{
    Client, Identity, Inconsistent, Line, SavedClient, SavedSession, Server, Session,
};
use crate::ttf::ClientId;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

/// The newest format, which adds files' attributes to format 1. A session that has none is written
/// as format 1, so that every release can read it.
const FORMAT: u32 = 2;
pub const MAX_SESSION_BYTES: u64 = 2 << 30;

/// The number under which the server's window is kept among the clients'. Earlier releases pass over it.
#[cfg(feature = "gui")]
pub const SERVER_WINDOW: ClientId = ClientId::NOBODY;

/// How a window was set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Window {
    pub live: bool,
    pub delay_ms: u32,
    pub offline: bool,
    pub tombstones: bool,
    pub tint: bool,
    pub hide_positions: bool,
    pub file_panel: bool,
    /// Left, top, width and height, in points.
    pub place: Option<[f32; 4]>,
    /// What stood in its command box.
    pub command: String,
    pub tabs: Vec<NodeId>,
    /// In the server's window: the script of the puzzle that is being guided.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub guide: String,
    /// In the server's window: the name of the set whose text stands under the master text.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub older_set: String,
    /// In the server's window, while it shows an older set: a script of the commands as they were given.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub commands: String,
}

pub type Windows = BTreeMap<ClientId, Window>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Session")]
pub struct SessionFile {
    format: u32,
    /// The session's identity. Format 1 does not require this field, and older readers skip it.
    #[serde(default)]
    identity: Identity,
    start: Arc<Snapshot>,
    names: BTreeMap<ClientId, String>,
    log: Vec<Line>,
    clients: Vec<SavedClient>,
    windows: Windows,
}

impl SessionFile {
    pub fn new(session: SavedSession, windows: Windows) -> Self {
        let SavedSession { start, log, names, clients, identity } = session;
        let has_attributes = start.has_attributes()
            || log.iter().any(Line::has_attributes)
            || clients.iter().any(SavedClient::has_attributes);
        let format = if has_attributes { FORMAT } else { 1 };
        Self { format, identity, start, names, log, clients, windows }
    }

    pub fn to_ron(&self) -> String {
        let layout =
            ron::ser::PrettyConfig::new().depth_limit(3).indentor(" ").separator("").new_line("\n");
        let mut text = String::from(SESSION_HEADING);
        ron::ser::to_writer_pretty(&mut text, self, layout).expect("writing to memory cannot fail");
        // RON escapes these in a string but not in a character, and reading would not keep them.
        if memchr::memchr2(b'\0', b'\r', text.as_bytes()).is_some() {
            text = text.replace('\0', r"\0").replace('\r', r"\r");
        }
        text + "\n"
    }

    pub fn save(
        &self,
        path: &Path,
        overwrite: Overwrite,
        progress: &Progress,
    ) -> Result<Stamp, FileError> {
        let text = self.to_ron();
        if text.len() as u64 > MAX_SESSION_BYTES {
            return Err(FileError::at(path)(Cause::TooLarge(MAX_SESSION_BYTES)));
        }
        write_file(path, Contents::new(FileKind::Session, text.as_bytes()), overwrite, progress)
    }
}

/// Also returns a remark if another program has saved the file in an encoding that had to be guessed.
pub fn parse_session(
    bytes: Vec<u8>,
    choice: EncodingChoice,
) -> Result<(Session, Windows, Option<Remark>), Cause> {
    if std::str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_none()) {
        return Err(Cause::Cut);
    }
    let super::Decoded { text, format, remark } = decode(bytes, choice)?;
    if format.stray_bytes() > 0 {
        let before = text.chars().take(format.odd_spellings[0].0 as usize);
        let line = before.filter(|&c| c == '\n').count() + 1;
        let encoding = format.encoding.as_deref().unwrap_or("UTF-8");
        return Err(Cause::Syntax(SyntaxError::StrayByte { line, encoding: encoding.into() }));
    }
    let file: SessionFile = ron::from_str(&text).map_err(|error| diagnose(&text, &error))?;
    check_format(file.format)?;
    let SessionFile { start, names, log, clients, windows, identity, .. } = file;
    Ok((Session::restore(SavedSession { start, log, names, clients, identity })?, windows, remark))
}

fn check_format(format: u32) -> Result<(), Cause> {
    match format {
        1..=FORMAT => Ok(()),
        0 => Err(Cause::Syntax(SyntaxError::FormatZero)),
        newer => Err(Cause::Newer(newer, FORMAT)),
    }
}

/// A newer format need not parse as this one, and a cut file fails wherever the cut fell.
fn diagnose(text: &str, error: &ron::error::SpannedError) -> Cause {
    #[derive(Deserialize)]
    #[serde(rename = "Session")]
    struct Header {
        format: u32,
    }
    let ours = text.starts_with(SESSION_HEADING) || SESSION_HEADING.starts_with(text);
    match ron::from_str(text).map(|Header { format }| check_format(format)) {
        Ok(Err(cause)) => cause,
        Err(_) if ours && !text.trim_end().ends_with("\n)") => Cause::Cut,
        _ => Cause::Syntax(SyntaxError::Ron(error.clone().into())),
    }
}

/// Why a session cannot be saved or restored.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct SessionError(Cause);

impl Server {
    /// The bytes of a session file: this server's whole history, and `clients` with their pending
    /// edits and undo steps. O(n).
    ///
    /// The clients must be this server's. One whose number or version does not fit it is refused, and
    /// so is a number that is given twice.
    pub fn save_session(&self, clients: &[&Client]) -> Result<Vec<u8>, SessionError> {
        let (clients, mut ids): (Vec<_>, _) =
            (clients.iter().map(|client| client.save()).collect(), BTreeSet::new());
        let check = |client: &SavedClient| match ids.insert(client.id) {
            true => self.check_client(client),
            false => Err(Inconsistent::Number(client.id)),
        };
        clients.iter().try_for_each(check).map_err(|cause| SessionError(cause.into()))?;
        Ok(SessionFile::new(self.save(clients), Windows::new()).to_ron().into_bytes())
    }

    /// The inverse of [`Self::save_session`], with the clients by number. It checks the whole log.
    ///
    /// A client that was not saved with the server can go on, and send its commit again, only if it
    /// joined before the save and has received no later version. The restored server gives those
    /// later numbers out again, so start any other client anew with [`Client::from_snapshot`].
    pub fn restore_session(bytes: Vec<u8>) -> Result<(Self, Vec<Client>), SessionError> {
        let (session, ..) = parse_session(bytes, EncodingChoice::Guess).map_err(SessionError)?;
        Ok((session.server, session.clients.into_values().collect()))
    }
}
