//! What is at a path, and whether it may be replaced.

use crate::store::{Cause, FileKind, Stamp, database, detect};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// What is to be written.
#[derive(Clone, Copy)]
pub struct Contents<'a> {
    pub kind: FileKind,
    pub bytes: &'a [u8],
    /// Only its owner may read the file.
    pub private: bool,
    /// A new file is made executable. One that exists keeps its mode.
    pub executable: bool,
}

impl<'a> Contents<'a> {
    pub fn new(kind: FileKind, bytes: &'a [u8]) -> Self {
        Self { kind, bytes, private: false, executable: false }
    }

    pub fn private(self) -> Self {
        Self { private: true, ..self }
    }
}

pub struct Target {
    path: PathBuf,
    /// The file that was there when it was inspected.
    existing: Option<Metadata>,
    identical: bool,
}

impl Target {
    /// `path` must not be a link. An error is a reason never to write `contents` there; with
    /// `any_kind`, a file of another kind is no such reason.
    pub fn inspect(path: PathBuf, contents: Contents, any_kind: bool) -> Result<Self, Cause> {
        if database::is_part_of_one(&path) {
            return Err(Cause::StoreInTheWay);
        }
        let existing = match fs::symlink_metadata(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return Ok(Self { path, existing: None, identical: false });
            }
            found => found?,
        };
        if !existing.is_file() {
            return Err(if existing.is_dir() { Cause::Folder } else { Cause::LinkOrDevice });
        }
        let identical =
            existing.len() == contents.bytes.len() as u64 && fs::read(&path)? == contents.bytes;
        if !identical {
            if existing.len() > 0 && !any_kind {
                check_kind(&path, contents)?;
            }
            check_writable(&path, &existing)?;
        }
        Ok(Self { path, existing: Some(existing), identical })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn existing(&self) -> Option<&Metadata> {
        self.existing.as_ref()
    }

    pub fn is_identical(&self) -> bool {
        self.identical
    }

    /// Whether writing would destroy anything.
    pub fn holds_other_bytes(&self) -> bool {
        !self.identical && self.existing.as_ref().is_some_and(|file| file.len() > 0)
    }

    pub fn stamp(&self) -> io::Result<Stamp> {
        Stamp::of_file(&self.path)
    }

    /// An error if someone has made or written the file since it was inspected.
    pub fn check_unchanged(&self) -> Result<(), Cause> {
        let state = |file: &Metadata| (file.is_file(), file.len(), file.modified().ok());
        match fs::symlink_metadata(&self.path) {
            Ok(now) if self.existing.as_ref().map(state) != Some(state(&now)) => {
                Err(Cause::Changed(if now.is_file() { self.stamp()? } else { Stamp::of(&[]) }))
            }
            _ => Ok(()),
        }
    }
}

fn check_kind(path: &Path, Contents { kind: wanted, bytes, .. }: Contents) -> Result<(), Cause> {
    let found = detect::kind_of_file(path)?;
    // The text of a workspace can be any text: a puzzle, a drawing or even a session.
    let is_same = found == wanted
        || (wanted == FileKind::Text && found == detect::kind_of_bytes(path, bytes));
    is_same.then_some(()).ok_or(Cause::OtherKind { found, wanted })
}

/// Renaming over a file needs no right to write it, and root has every right, so both are checked.
fn check_writable(path: &Path, existing: &Metadata) -> Result<(), Cause> {
    if existing.permissions().readonly() {
        return Err(Cause::WriteProtected);
    }
    match File::options().write(true).open(path) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Err(Cause::WriteProtected),
        // A program that is running cannot be opened for writing, but can be replaced.
        Err(cause) if cause.kind() != ErrorKind::ExecutableFileBusy => Err(cause.into()),
        _ => Ok(()),
    }
}
