//! What the app remembers between starts.

use super::{FileError, own_file};
use crate::sync::Colour;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;
const RECENT_FILES: usize = 10;
const FILE_NAME: &str = "settings.ron";

/// Where the app keeps its own files: `$CAIRN_HOME`, or the system's place for such data.
pub fn home_folder() -> Option<PathBuf> {
    let usual = || Some(directories::ProjectDirs::from("", "", "cairn")?.data_local_dir().into());
    std::env::var_os("CAIRN_HOME").filter(|path| !path.is_empty()).map(PathBuf::from).or_else(usual)
}

/// Makes `folder`, and any above it that are missing, for their owner alone.
pub fn private_folder(folder: &Path) -> Result<(), FileError> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    let is_new = !folder.exists();
    builder.recursive(true).create(folder).map_err(FileError::at(folder))?;
    is_new.then(|| super::restrict_on_windows(folder));
    Ok(())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    format: u32,
    /// Newest first.
    pub recent: Vec<PathBuf>,
    /// `None` follows the system.
    pub dark: Option<bool>,
    pub zoom: f32,
    /// Ask for typed paths, not with the system's file dialog.
    pub typed_paths: bool,
    /// How the user is shown to others in a writing window.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: FORMAT,
            recent: Vec::new(),
            dark: None,
            zoom: 1.0,
            typed_paths: false,
            name: String::new(),
            colour: None,
        }
    }
}

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
impl Settings {
    /// The defaults, if `home` holds none that can be read.
    pub fn load(home: &Path) -> Self {
        let settings: Self = own_file::read(&home.join(FILE_NAME)).unwrap_or_default();
        let zoom = if (0.2..=5.0).contains(&settings.zoom) { settings.zoom } else { 1.0 };
        Self { zoom, ..settings }
    }

    /// Settings from a newer Cairn are left as they are.
    pub fn save(&self, home: &Path) -> Result<(), FileError> {
        if self.format > FORMAT {
            return Ok(());
        }
        own_file::write(&home.join(FILE_NAME), self)
    }

    /// Saves what has changed since `before`. Another Cairn may have changed the rest meanwhile.
    pub fn save_changes(self, before: Self, home: &Path) -> Result<(), FileError> {
        fn merged<T: PartialEq>(now: T, before: T, stored: T) -> T {
            if now == before { stored } else { now }
        }
        let stored = Self::load(home);
        let settings = Self {
            format: stored.format,
            recent: merged(self.recent, before.recent, stored.recent),
            dark: merged(self.dark, before.dark, stored.dark),
            zoom: merged(self.zoom, before.zoom, stored.zoom),
            typed_paths: merged(self.typed_paths, before.typed_paths, stored.typed_paths),
            name: merged(self.name, before.name, stored.name),
            colour: merged(self.colour, before.colour, stored.colour),
        };
        settings.save(home)
    }

    pub fn note_recent(&mut self, path: &Path) {
        // RON holds only paths that are Unicode.
        if let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(RECENT_FILES);
        }
    }
}
