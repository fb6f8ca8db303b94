//! Resolving paths, and making private files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// `path` from the root and with no link in it, whether or not it exists.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let (parent, name) = path.parent().zip(path.file_name()).ok_or(cause)?;
            let parent = resolve(parent)?;
            let path = parent.join(name);
            fs::read_link(&path).map_or(Ok(path), |linked| resolve(&parent.join(linked)))
        }
        found => found,
    }
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
pub fn expand_typed_path(typed: &str) -> PathBuf {
    let path = Path::new(typed.trim().trim_matches('"'));
    let from_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    from_home.map_or(path.into(), |(rest, home)| home.join(rest))
}

/// Options that make a new file readable by its owner alone.
#[cfg_attr(not(unix), allow(unused_mut))]
pub fn private_options() -> OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

/// Leaves the file or folder at `path`, and whatever is made in it, to this user and the system. Windows
/// has no modes, and a new file has the rights that its folder hands down.
#[cfg(windows)]
fn restrict_to_user(path: &Path) -> io::Result<()> {
    use windows_permissions::constants::{SeObjectType, SecurityInformation};
    use windows_permissions::{LocalBox, SecurityDescriptor, utilities, wrappers};
    let (user, inherited) =
        (utilities::current_process_sid()?, if path.is_dir() { "OICI" } else { "" });
    let rights: LocalBox<SecurityDescriptor> =
        format!("D:P(A;{inherited};FA;;;{user})(A;{inherited};FA;;;SY)").parse()?;
    let parts = SecurityInformation::Dacl | SecurityInformation::ProtectedDacl;
    let kind = SeObjectType::SE_FILE_OBJECT;
    wrappers::SetNamedSecurityInfo(path, kind, parts, None, None, rights.dacl(), None)
}

/// Makes a new file or folder private on Windows; elsewhere its mode does. A file system with no access
/// lists refuses, and the file matters more.
pub fn restrict_on_windows(_path: &Path) {
    #[cfg(windows)]
    restrict_to_user(_path)
        .unwrap_or_else(|cause| tracing::warn!("{} is not private: {cause}", _path.display()));
}
