//! Folders on disk, into a workspace and out of one.
//!
//! [`import_folder`] and [`Export`] keep to one boundary: no link, no version-control folder, nothing
//! of Cairn's own, and nothing that [`git::IgnoreRules`] leave out. [`names::NameRules`] give a
//! stand-in to a name that this system cannot hold.

mod export;
mod git;
mod git_settings;
mod import;
mod names;
#[cfg(test)]
mod tests;

#[cfg(any(test, feature = "gui"))]
pub use export::own_path;
pub use export::{Export, ExportOptions};
pub use git::IgnoreRules;
pub use import::{MAX_ENTRIES, MAX_FOLDER_BYTES, import_folder};
pub use names::NameRules;

use super::{Cause, home_folder, resolve, version_control};
use std::path::{Path, PathBuf};

/// Marks the root of a live folder, and holds its drafts and its trash.
pub const WORK_FOLDER: &str = ".cairn";

/// Whether any file system would take `name` for that of a work folder, or of a draft beside a file.
pub fn is_own_name(name: &str) -> bool {
    let name = version_control::as_any_system_reads(name);
    let is_short_form = name.strip_prefix("cairn~").is_some_and(|it| it.parse::<u8>().is_ok());
    is_short_form
        || name.strip_prefix(WORK_FOLDER).is_some_and(|it| it.is_empty() || it.starts_with('-'))
}

/// Cairn's own folder, resolved.
pub fn own_folder() -> Option<PathBuf> {
    resolve(&home_folder()?).ok()
}

/// An error if the resolved folder `root` may not be imported, exported to or kept live.
pub fn check_root(root: &Path) -> Result<(), Cause> {
    version_control::refuse_within(root)?;
    let is_own = |folder: &Path| folder.file_name().is_some_and(|name| name == WORK_FOLDER);
    if own_folder().is_some_and(|own| own == root) || is_own(root) {
        Err(Cause::OwnFolder)
    } else {
        Ok(())
    }
}
