//! What a writing window remembers of one file, folder or joined workspace.

use super::{FileError, own_file};
use crate::files::NodeId;
use crate::ttf::{ClientId, ViewPos};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;
const FOLDER: &str = "windows";

/// What a writing window is opened on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    Path(PathBuf),
    Invite(String),
}

/// Who can connect to a host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    #[default]
    ThisMachine,
    LocalNetwork,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum SidePanel {
    #[default]
    Closed,
    People,
    History,
}

/// The switches of the View menu.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// `None` shows it if there are several files.
    pub file_panel: Option<bool>,
    pub side_panel: SidePanel,
    pub preview: bool,
    pub unwrapped: bool,
    pub tombstones: bool,
    pub authors: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WindowState {
    format: u32,
    /// `None` for a path that is not Unicode, which RON cannot hold.
    pub source: Option<Source>,
    pub title: String,
    pub is_folder: bool,
    pub view: View,
    /// Names the history to which all that follows belongs.
    session: String,
    /// The number of a host's own window.
    pub client: Option<ClientId>,
    pub tabs: Vec<NodeId>,
    pub open: Option<NodeId>,
    pub carets: BTreeMap<NodeId, ViewPos>,
    /// The number of the last line of the chat that the user has seen.
    pub chat_seen: u64,
    /// What a host has chosen, once it has been asked.
    pub reach: Option<Reach>,
    /// While a host shares: the address in its invites.
    pub shared_at: Option<String>,
    /// Where a guest keeps the files.
    pub folder: Option<PathBuf>,
}

impl Default for WindowState {
    fn default() -> Self {
        let (title, session, view, tabs, carets) = Default::default();
        let (source, client, open, reach, shared_at, folder) = Default::default();
        Self {
            format: FORMAT,
            source,
            title,
            is_folder: false,
            view,
            session,
            client,
            tabs,
            open,
            carets,
            chat_seen: 0,
            reach,
            shared_at,
            folder,
        }
    }
}

impl WindowState {
    /// Where the state with this `key`, which is one plain name, is kept.
    pub fn path(home: &Path, key: &str) -> PathBuf {
        home.join(FOLDER).join(format!("{key}.ron"))
    }

    pub fn read(path: &Path) -> Option<Self> {
        own_file::read(path)
    }

    /// Of a state that belongs to another `session`, only the view is kept.
    pub fn load(path: &Path, session: &str) -> Self {
        let stored = Self::read(path).unwrap_or_default();
        if stored.session == session {
            return stored;
        }
        Self {
            format: stored.format,
            view: stored.view,
            session: session.into(),
            ..Self::default()
        }
    }

    /// A state from a newer Cairn is left as it is.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        if self.format > FORMAT { Ok(()) } else { own_file::write(path, self) }
    }

    /// All that are kept, the one saved last first. Each is read when it is reached.
    pub fn all(home: &Path) -> impl Iterator<Item = Self> + use<> {
        let entries = std::fs::read_dir(home.join(FOLDER)).into_iter().flatten().flatten();
        let dated =
            entries.filter_map(|it| Some((it.metadata().ok()?.modified().ok()?, it.path())));
        let mut dated: Vec<_> =
            dated.filter(|(_, path)| path.extension() == Some("ron".as_ref())).collect();
        dated.sort();
        dated.into_iter().rev().filter_map(|(_, path)| Self::read(&path))
    }
}
