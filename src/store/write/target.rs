//! What is at a path, and whether it may be replaced.

use super::{Contents, Stamp};
use crate::store::{Cause, FileKind, database};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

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
            let what = if existing.is_dir() { "a folder" } else { "a link or a device" };
            return Err(Cause::Other(format!("it is {what}, not a plain file")));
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
    let found = FileKind::of_file(path)?;
    // The text of a workspace can be any text: a puzzle, a drawing or even a session.
    let is_same =
        found == wanted || (wanted == FileKind::Text && found == FileKind::of_bytes(path, bytes));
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
