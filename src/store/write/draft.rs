//! New contents on disk beside their file, and the two ways in which they take its place.

use super::held::{is_held, retry_while_held};
use super::target::{Contents, Target};
use crate::store::read::CHUNK;
use crate::store::{Cause, Progress, set_executable};
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;
use tempfile::TempPath;

/// Dropping it leaves the target as it was, and nothing beside it.
pub struct Draft<'a> {
    target: &'a Target,
    bytes: &'a [u8],
    /// `None` if the folder takes no new file.
    file: Option<TempPath>,
    /// Whether `file` can be all that the old one is: its one name, owner, mode and attributes.
    can_replace: bool,
    is_private: bool,
}

impl<'a> Draft<'a> {
    pub fn write(
        target: &'a Target,
        contents: Contents<'a>,
        progress: &Progress,
    ) -> Result<Self, Cause> {
        let (bytes, old) = (contents.bytes, target.existing());
        let kept = old.filter(|_| !contents.private);
        // The draft starts private, so that nobody can open it who may not read the old file.
        let create = |path: &Path| create_new(path, contents.private || old.is_some());
        let folder = target.path().parent().unwrap_or(Path::new("."));
        let mut file = match tempfile::Builder::new().prefix(".cairn-").make_in(folder, create) {
            Err(cause) if kept.is_some() && cause.kind() == ErrorKind::PermissionDenied => {
                return Ok(Self {
                    target,
                    bytes,
                    file: None,
                    can_replace: false,
                    is_private: false,
                });
            }
            made => made?,
        };
        contents.private.then(|| crate::store::restrict_on_windows(file.path()));
        progress.start(bytes.len() as u64);
        for chunk in bytes.chunks(CHUNK) {
            file.as_file_mut().write_all(chunk)?;
            progress.advance(chunk.len() as u64);
        }
        if contents.executable && old.is_none() {
            // A file system that has no modes refuses, and the text matters more.
            _ = set_executable(file.as_file(), true);
        }
        let can_replace = kept.is_none_or(|old| imitate(file.as_file(), target.path(), old));
        file.as_file().sync_all()?;
        Ok(Self {
            target,
            bytes,
            file: Some(file.into_temp_path()),
            can_replace,
            is_private: contents.private,
        })
    }

    /// Gives the target the new contents. Call [`flush_folder`] afterwards.
    pub fn commit(mut self) -> Result<(), Cause> {
        self.target.check_unchanged()?;
        let (path, is_new) = (self.target.path(), self.target.existing().is_none());
        if !self.can_replace {
            return self.overwrite();
        }
        let Err(error) = retry_while_held(|| self.rename(!is_new)) else { return Ok(()) };
        match error.kind() {
            ErrorKind::AlreadyExists => self.target.check_unchanged().and(Err(error.into())),
            // Some file systems can only rename in a way that would replace.
            _ if is_new => Ok(self.rename(true)?),
            // A file that is a mount point of its own, as in a container.
            ErrorKind::ResourceBusy => self.overwrite(),
            // A program that has the file open may still let it be written.
            _ if is_held(&error) => {
                self.is_private.then(|| crate::store::restrict_on_windows(path));
                self.overwrite()
            }
            _ => Err(error.into()),
        }
    }

    /// Gives the draft the target's name. After an error it still has its own.
    fn rename(&mut self, may_replace: bool) -> io::Result<()> {
        let (file, path) = (self.file.take().ok_or(ErrorKind::NotFound)?, self.target.path());
        let renamed = if may_replace { file.persist(path) } else { file.persist_noclobber(path) };
        renamed.map_err(|failed| {
            self.file = Some(failed.path);
            failed.error
        })
    }

    /// Writes into the old file itself. It grows first, so that a full disk leaves it whole; if the
    /// system stops halfway, the draft beside it has all of the new contents.
    fn overwrite(self) -> Result<(), Cause> {
        let mut file = File::options().write(true).open(self.target.path())?;
        let old_len = file.seek(SeekFrom::End(0))?;
        let (head, tail) = self.bytes.split_at((self.bytes.len() as u64).min(old_len) as usize);
        let grown = file.write_all(tail).and_then(|()| file.sync_data());
        let started = match grown {
            Err(cause) if file.set_len(old_len).is_ok() => return Err(cause.into()),
            grown => grown,
        };
        let written = started.and_then(|()| {
            file.rewind()?;
            file.write_all(head)?;
            file.set_len(self.bytes.len() as u64)?;
            file.sync_all()
        });
        let draft = || self.file.and_then(|draft| draft.keep().ok());
        written.map_err(|cause| Cause::PartlyWritten { cause, draft: draft() })
    }
}

/// Makes the name of the file at `path` survive a power cut.
pub fn flush_folder(path: &Path) -> Result<(), Cause> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    // Where the folder may not be read, flushing the renamed file commits the same journal.
    let Ok(handle) = File::open(folder).or_else(|_| File::open(path)) else { return Ok(()) };
    match handle.sync_all() {
        Err(cause) if !matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Err(Cause::NotFlushed(cause))
        }
        _ => Ok(()),
    }
}

fn create_new(path: &Path, private: bool) -> io::Result<File> {
    let mut options = if private { crate::store::private_options() } else { File::options() };
    options.write(true).create_new(true).open(path)
}

/// Gives `draft` the rights of the file at `path`. Returns whether it can now stand in for that file.
fn imitate(draft: &File, path: &Path, old: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(old) > 1 {
        return false;
    }
    copy_rights(draft, path, old).is_ok()
}

/// Gives `draft` the owner, mode and extended attributes (access lists among them) of the file at
/// `path`, which `old` describes.
#[cfg(unix)]
pub fn copy_rights(draft: &File, path: &Path, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;
    let new = draft.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        fchown(draft, Some(old.uid()), Some(old.gid()))?;
    }
    // A file system that cannot list attributes has none.
    let names = xattr::list(path).into_iter().flatten();
    for name in names.chain(draft.list_xattr().into_iter().flatten()) {
        match xattr::get(path, &name)? {
            value if value == draft.get_xattr(&name)? => {}
            Some(value) => draft.set_xattr(&name, &value)?,
            None => draft.remove_xattr(&name)?,
        }
    }
    if draft.metadata()?.permissions() != old.permissions() {
        draft.set_permissions(old.permissions())?;
    }
    Ok(())
}

/// The standard library can neither count links nor copy an access list here, so the new file has
/// the rights that its folder hands down.
#[cfg(not(unix))]
pub fn copy_rights(_: &File, _: &Path, _: &Metadata) -> io::Result<()> {
    Ok(())
}
