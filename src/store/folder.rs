//! Folders on disk, into a workspace and out of one.

use super::disk::replace;
use super::encoding::encode;
use super::{Cause, FileError, Progress, read_text};
use crate::files::{Content, MAX_DEPTH, Name, NodeId, Snapshot, Workspace};
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

const MAX_ENTRIES: usize = 100_000;
const MAX_FOLDER_BYTES: u64 = 512 << 20;

pub struct Import {
    pub snapshot: Snapshot,
    pub files: usize,
    /// What was left out, other than by `.gitignore`, with paths from the imported folder.
    pub skipped: Vec<FileError>,
}

/// A new workspace with the text files and folders in `root`, sorted by name.
pub fn import_folder(root: &Path, progress: &Progress) -> Result<Import, FileError> {
    fs::read_dir(root).map_err(FileError::at(root))?;
    let refuse = |cause| Err(FileError::at(root)(cause));
    // Inside a repository its rules apply, from its top down. Elsewhere, only those within `root`.
    let in_repository =
        root.canonicalize().is_ok_and(|root| root.ancestors().any(|up| up.join(".git").exists()));
    let walk = (ignore::WalkBuilder::new(root).standard_filters(false))
        .git_ignore(true)
        .git_exclude(true)
        .parents(in_repository)
        .require_git(in_repository)
        .filter_entry(|entry| entry.file_name() != ".git")
        .sort_by_file_name(Ord::cmp)
        .build();
    let entries: Vec<_> = walk.skip(1).take(MAX_ENTRIES + 1).collect();
    if entries.len() > MAX_ENTRIES {
        return refuse(Cause::Other(format!(
            "it holds more than the limit of {MAX_ENTRIES} files and folders"
        )));
    }
    progress.start(entries.len() as u64);

    let mut import = Import { snapshot: Snapshot::default(), files: 0, skipped: Vec::new() };
    let (mut folders, mut bytes) = (HashMap::from([(root.to_path_buf(), NodeId::ROOT)]), 0);
    for entry in entries {
        progress.advance(1);
        let entry = match entry {
            Ok(entry) => entry,
            Err(unreadable) => {
                import.skipped.push(FileError::at(root)(Cause::Other(unreadable.to_string())));
                continue;
            }
        };
        let Some(&parent) = entry.path().parent().and_then(|parent| folders.get(parent)) else {
            continue;
        };
        match read_entry(&entry, &mut bytes) {
            _ if bytes > MAX_FOLDER_BYTES => return refuse(Cause::TooLarge(MAX_FOLDER_BYTES)),
            Ok((name, Content::Folder)) => {
                folders
                    .insert(entry.into_path(), import.snapshot.add(parent, name, Content::Folder));
            }
            Ok((name, file)) => {
                import.snapshot.add(parent, name, file);
                import.files += 1;
            }
            Err(cause) => {
                let path = entry.path().strip_prefix(root).unwrap_or(entry.path());
                import.skipped.push(FileError::at(path)(cause));
            }
        }
    }
    Ok(import)
}

fn read_entry(entry: &ignore::DirEntry, bytes: &mut u64) -> Result<(Name, Content), Cause> {
    let other = |cause: &str| Cause::Other(cause.into());
    let name = entry.file_name().to_str().ok_or_else(|| other("its name is not Unicode"))?;
    let name = Name::new(name).map_err(|cause| other(&cause.to_string()))?;
    match entry.file_type() {
        _ if entry.depth() > MAX_DEPTH => {
            Err(other(&format!("it is more than {MAX_DEPTH} folders deep")))
        }
        Some(kind) if kind.is_dir() => Ok((name, Content::Folder)),
        Some(kind) if kind.is_file() => {
            let (text, format) =
                read_text(entry.path(), &Progress::default()).map_err(|error| error.cause)?;
            *bytes += text.len() as u64;
            Ok((name, Content::text(text, format)))
        }
        _ => Err(other("it is a link or a device, not a plain file")),
    }
}

/// A workspace made ready for a folder. Nothing is written until [`Self::write`].
pub struct Export {
    root: PathBuf,
    /// A folder has no bytes.
    entries: Vec<(PathBuf, Option<Vec<u8>>)>,
    /// Existing files, with other contents, that writing would replace.
    pub replaces: Vec<PathBuf>,
}

impl Export {
    /// With `as_utf8`, files keep their line ends but not their encodings.
    pub fn plan(workspace: &Workspace, root: &Path, as_utf8: bool) -> Result<Self, FileError> {
        let mut export = Self { root: root.into(), entries: Vec::new(), replaces: Vec::new() };
        let mut path = root.to_path_buf();
        let mut depth_of_path = 0;
        for (id, node, depth) in workspace.tree.live() {
            (depth..depth_of_path).for_each(|_| _ = path.pop());
            depth_of_path = depth + 1;
            // On Windows a name such as "C:x" is more than one plain part.
            let mut parts = Path::new(node.name.as_str()).components();
            if !matches!((parts.next(), parts.next()), (Some(Component::Normal(_)), None)) {
                return Err(FileError::at(&path)(Cause::Other(format!(
                    "{} is no name here",
                    node.name
                ))));
            }
            path.push(node.name.as_str());
            let format =
                if as_utf8 { workspace.format(id).as_utf8() } else { workspace.format(id) };
            let bytes = workspace.document(id).map(|document| encode(&document.text(), &format));
            let bytes = bytes.transpose().map_err(FileError::at(&path))?;
            if is_occupied(&path, bytes.as_deref()).map_err(FileError::at(&path))? {
                export.replaces.push(path.clone());
            }
            export.entries.push((path.clone(), bytes));
        }
        Ok(export)
    }

    /// Returns how many files it wrote.
    pub fn write(&self, progress: &Progress) -> Result<usize, FileError> {
        fs::create_dir_all(&self.root).map_err(FileError::at(&self.root))?;
        progress.start(self.entries.len() as u64);
        let agreed: HashSet<_> = self.replaces.iter().collect();
        for (path, bytes) in &self.entries {
            // Checked again: where letter case is ignored, two names can be one file.
            let occupied = is_occupied(path, bytes.as_deref()).map_err(FileError::at(path))?;
            if occupied && !agreed.contains(path) {
                return Err(FileError::at(path)(Cause::Other(
                    "another file has taken this name".into(),
                )));
            }
            let written = match bytes {
                Some(bytes) => replace(path, bytes, &Progress::default(), occupied),
                None => fs::create_dir_all(path),
            };
            written.map_err(FileError::at(path))?;
            progress.advance(1);
        }
        Ok(self.entries.iter().filter(|(_, bytes)| bytes.is_some()).count())
    }
}

/// Whether a file other than `bytes` is at `path`. An error if what is there cannot be replaced.
fn is_occupied(path: &Path, bytes: Option<&[u8]>) -> Result<bool, Cause> {
    let Ok(existing) = fs::symlink_metadata(path) else { return Ok(false) };
    match bytes {
        _ if existing.is_symlink() => {
            Err(Cause::Other("it is a link, which could lead out of the folder".into()))
        }
        None if existing.is_dir() => Ok(false),
        Some(bytes) if existing.is_file() => {
            Ok(existing.len() != bytes.len() as u64 || fs::read(path)? != bytes)
        }
        None => Err(Cause::Other("a folder must go here, but a file is in the way".into())),
        Some(_) => {
            Err(Cause::Other("a file must go here, but something else is in the way".into()))
        }
    }
}
