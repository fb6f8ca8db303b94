//! Opening a path at which nothing is: a new file, or a file or a folder that Cairn has a history of.

use super::open_target::OpenError;
use crate::files::{Name, NodeId, Workspace};
use crate::folder::{History, Root};
use crate::store::{FileError, Overwrite, Progress, TextFile, WindowState, read_store};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// A file that was made for a window.
pub struct NewFile {
    path: PathBuf,
    /// What the app keeps of it.
    host_folder: PathBuf,
    window_state: PathBuf,
}

impl NewFile {
    /// Removes it and its history, unless another program has written to it.
    pub fn remove(self) {
        let is_empty = self.path.symlink_metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
        if is_empty && fs::remove_file(&self.path).is_ok() {
            _ = (fs::remove_file(&self.window_state), fs::remove_dir_all(&self.host_folder));
            _ = self.host_folder.parent().map(fs::remove_dir);
        }
    }
}

/// Whether nothing was ever written in it, and it has no more than its first file.
pub fn is_unused(workspace: &Workspace) -> bool {
    let first = workspace.tree.first_file().and_then(|file| workspace.document(file));
    workspace.tree.len() <= 1 && first.is_none_or(|text| text.model_len() == 0)
}

/// What was at `path` before may only have been moved for a while, so it is replaced only as `history` asks.
pub fn make_if_missing(
    path: &Path,
    history: History,
    home: &Path,
) -> Result<Option<NewFile>, OpenError> {
    if path.exists() {
        return Ok(None);
    }
    let root = Root { folder: path.into(), only: None };
    let (store, window_state) = (root.store(home), WindowState::path(home, &root.key()));
    let was_folder = WindowState::read(&window_state).is_some_and(|state| state.is_folder);
    match history {
        History::Continue if store.exists() => return Err(OpenError::Gone(path.into())),
        History::Restore | History::New if was_folder => {
            fs::create_dir(path).map_err(FileError::at(path))?
        }
        History::Restore => restore(path, &store)?,
        History::Continue | History::New => {
            File::create_new(path).map_err(FileError::at(path))?;
            return Ok(Some(NewFile {
                path: path.into(),
                host_folder: root.host_folder(home),
                window_state,
            }));
        }
    }
    Ok(None)
}

/// Writes the file of that name from `store`. If it has none, `path` was a folder, which fills itself.
fn restore(path: &Path, store: &Path) -> Result<(), FileError> {
    let server = read_store(store)?.server;
    let (workspace, name) =
        (server.workspace(), path.file_name().and_then(|name| Name::new(name.to_str()?).ok()));
    let file = name.and_then(|name| workspace.tree.child(NodeId::ROOT, &name));
    match file.filter(|&file| workspace.document(file).is_some()) {
        Some(file) => TextFile::of(workspace, file)
            .write(path, Overwrite::Nothing, &Progress::default())
            .map(drop),
        None => fs::create_dir(path).map_err(FileError::at(path)),
    }
}
