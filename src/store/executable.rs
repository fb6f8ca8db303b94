//! The executable bit of a file. Only Unix has one.

use std::fs::{File, Metadata};
use std::io;

#[cfg(unix)]
pub fn is_executable(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(file) & 0o100 != 0
}

/// As in Git, whoever may read an executable file may run it.
#[cfg(unix)]
pub fn set_executable(file: &File, executable: bool) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let found = file.metadata()?;
    let mode = found.permissions().mode();
    let wanted = if executable { mode | 0o100 | (mode & 0o044) >> 2 } else { mode & !0o111 };
    match is_executable(&found) == executable {
        true => Ok(()),
        false => file.set_permissions(PermissionsExt::from_mode(wanted)),
    }
}

#[cfg(not(unix))]
pub fn is_executable(_: &Metadata) -> bool {
    false
}

#[cfg(not(unix))]
pub fn set_executable(_: &File, _: bool) -> io::Result<()> {
    Ok(())
}
