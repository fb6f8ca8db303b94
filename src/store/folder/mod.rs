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

pub use export::{Export, ExportOptions, own_path};
pub use import::import_folder;

use super::{home_folder, resolve};
use std::path::PathBuf;

const OWN_FOLDER: &str = "it is where Cairn keeps its invites and recovery files";

/// Cairn's own folder, as a walk from a resolved root would set_person it.
fn own_folder() -> Option<PathBuf> {
    resolve(&home_folder()?).ok()
}
