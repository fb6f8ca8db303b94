//! Folders on disk, into a workspace and out of one.
//!
//! [`import_folder`] and [`Export`] keep to one boundary: no link, no version-control folder, nothing
//! of Cairn's own, and nothing that [`git::IgnoreRules`] leave out. [`names::NameRules`] give a
//! stand-in to a name that this system cannot hold.

mod export;
mod git;
mod import;
mod names;
#[cfg(test)]
mod tests;

#[cfg(any(test, feature = "gui"))]
pub use export::own_path;
pub use export::{Export, ExportOptions};
pub use import::import_folder;

use super::{Cause, home_folder, resolve, version_control};
use std::path::{Path, PathBuf};

/// Cairn's own folder, resolved.
fn own_folder() -> Option<PathBuf> {
    resolve(&home_folder()?).ok()
}

/// An error if the resolved folder `root` may be neither imported nor exported to.
fn check_root(root: &Path) -> Result<(), Cause> {
    version_control::refuse_within(root)?;
    if own_folder().is_some_and(|own| own == root) { Err(Cause::OwnFolder) } else { Ok(()) }
}
