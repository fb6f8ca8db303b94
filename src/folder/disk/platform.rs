//! The calls that differ from system to system.

use super::{FileTime, Kind, Stat};
use crate::store::retry_while_held;
use cap_std::fs::{Dir, Metadata};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

/// A folder, and a name in it.
pub type Place<'a> = (&'a Dir, &'a str);

pub fn file_time(time: SystemTime) -> FileTime {
    FileTime(time.duration_since(UNIX_EPOCH).unwrap_or_default())
}

pub fn stat_of(found: &Metadata) -> Stat {
    let kind = match () {
        _ if found.is_file() => Kind::File,
        _ if found.is_dir() => Kind::Folder,
        _ => Kind::Other,
    };
    let modified = found.modified().map(|time| file_time(time.into_std())).unwrap_or_default();
    let stat = Stat {
        kind,
        inode: None,
        created: found.created().ok().map(|time| file_time(time.into_std())),
        modified,
        changed: modified,
        len: found.len(),
        executable: None,
        is_write_protected: found.permissions().readonly(),
    };
    #[cfg(unix)]
    let stat = {
        use cap_std::fs::MetadataExt;
        let changed =
            std::time::Duration::new(found.ctime().max(0) as u64, found.ctime_nsec() as u32);
        let executable = Some(found.mode() & 0o100 != 0);
        Stat { inode: Some(found.ino()), changed: FileTime(changed), executable, ..stat }
    };
    stat
}

/// The file system that holds `path`, where the system tells.
pub fn device_of(path: &Path) -> Option<u64> {
    #[cfg(unix)]
    return path.symlink_metadata().ok().map(|found| std::os::unix::fs::MetadataExt::dev(&found));
    #[cfg(not(unix))]
    path.exists().then_some(0)
}

/// `None` if the system or the file system has no such call.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn rename_at_once(from: Place, to: Place, swap: bool) -> Option<io::Result<()>> {
    use rustix::fs::{RenameFlags, renameat_with};
    use rustix::io::Errno;
    let flags = if swap { RenameFlags::EXCHANGE } else { RenameFlags::NOREPLACE };
    match renameat_with(from.0, from.1, to.0, to.1, flags) {
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => None,
        outcome => Some(outcome.map_err(Into::into)),
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn rename_at_once(_: Place, _: Place, _: bool) -> Option<io::Result<()>> {
    None
}

pub fn rename(from: Place, to: Place) -> io::Result<()> {
    rename_at_once(from, to, false).unwrap_or_else(|| match to.0.symlink_metadata(to.1) {
        Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
        Err(_) => retry_while_held(|| from.0.rename(from.1, to.0, to.1)),
    })
}

pub fn exchange(draft: Place, file: Place) -> io::Result<()> {
    rename_at_once(draft, file, true).unwrap_or_else(|| exchange_in_steps(draft, file))
}

/// The file has its name throughout. Only a save that replaces it between the first two steps is missed.
fn exchange_in_steps((drafts, draft): Place, (folder, name): Place) -> io::Result<()> {
    let old = format!("{draft}-old");
    // Windows could not remove a second name of a file that is held, so find that out first.
    #[cfg(windows)]
    retry_while_held(|| {
        const DELETE: u32 = 0x10000;
        let mut options = cap_std::fs::OpenOptions::new();
        folder.open_with(name, cap_std::fs::OpenOptionsExt::access_mode(&mut options, DELETE))
    })?;
    folder.hard_link(name, drafts, &old).or_else(|_| folder.copy(name, drafts, &old).map(drop))?;
    retry_while_held(|| drafts.rename(draft, folder, name))
        .inspect_err(|_| _ = drafts.remove_file(&old))?;
    // The file is replaced whatever becomes of the old one, so this is no reason to fail.
    _ = retry_while_held(|| drafts.rename(&old, drafts, draft));
    Ok(())
}

/// Flushes the whole file system of `file`, which is quicker than flushing many files. False if the
/// system cannot.
pub fn flush_file_system(_file: &std::fs::File) -> io::Result<bool> {
    #[cfg(target_os = "linux")]
    rustix::fs::syncfs(_file)?;
    Ok(cfg!(target_os = "linux"))
}

/// The files in `folder` that a process has open for writing. Only Linux tells, and only of the
/// processes that this user may inspect.
pub fn open_for_writing(folder: &Path) -> HashSet<PathBuf> {
    let list = |path: &Path| std::fs::read_dir(path).into_iter().flatten().flatten();
    let is_process = |entry: &std::fs::DirEntry| {
        cfg!(target_os = "linux") && entry.file_name().to_string_lossy().parse::<u32>().is_ok()
    };
    let open =
        list(Path::new("/proc")).filter(is_process).flat_map(|it| list(&it.path().join("fd")));
    let written = |link: std::fs::DirEntry| {
        let file = std::fs::read_link(link.path()).ok().filter(|file| file.starts_with(folder))?;
        // The link's own mode says how the file was opened.
        (!link.metadata().ok()?.permissions().readonly()).then_some(file)
    };
    open.filter_map(written).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exchange_in_steps_swaps_two_files() {
        let temporary = tempfile::tempdir().unwrap();
        let folder = Dir::open_ambient_dir(&temporary, cap_std::ambient_authority()).unwrap();
        folder.write("draft", "new").and(folder.write("file", "old")).unwrap();
        exchange_in_steps((&folder, "draft"), (&folder, "file")).unwrap();
        assert_eq!(["draft", "file"].map(|it| folder.read_to_string(it).unwrap()), ["old", "new"]);
        assert_eq!(folder.entries().unwrap().count(), 2);
    }
}
