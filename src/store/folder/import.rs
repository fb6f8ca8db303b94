//! Reading a folder into a new workspace.

use super::git::IgnoreRules;
use super::{OWN_FOLDER, own_folder};
use crate::files::{Content, MAX_DEPTH, Name, NodeId, Snapshot};
use crate::store::{
    Cause, EncodingChoice, FileError, Note, Progress, Stamp, read_text, version_control,
};
use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

const MAX_ENTRIES: usize = 100_000;
const MAX_FOLDER_BYTES: u64 = 512 << 20;

#[derive(Default)]
pub struct Import {
    pub snapshot: Snapshot,
    /// What each file held, by its resolved path.
    pub stamps: Vec<(PathBuf, Stamp)>,
    /// What was guessed, and what was left out although Git does not ignore it. Paths start from the
    /// imported folder.
    pub notes: Vec<Note>,
}

/// A file or folder that is to come in, unless reading it fails.
struct Entry {
    path: PathBuf,
    name: Name,
    /// The index of its folder among the entries, unless that is the root.
    parent: Option<usize>,
    is_folder: bool,
}

/// Lists a folder before any file in it is read, so that one far too large is refused at once.
struct Listing {
    own_folder: Option<PathBuf>,
    entries: Vec<Entry>,
    skipped: Vec<(PathBuf, String)>,
}

/// A new workspace with the text files and folders in `folder`, sorted by name.
pub fn import_folder(
    folder: &Path,
    choice: EncodingChoice,
    progress: &Progress,
) -> Result<Import, FileError> {
    let blame = FileError::at::<Cause>(folder);
    let root = fs::canonicalize(folder).map_err(FileError::at(folder))?;
    version_control::refuse_within(&root).map_err(&blame)?;
    let (rules, _) = IgnoreRules::for_root(&root)?;
    let mut listing =
        Listing { own_folder: own_folder(), entries: Vec::new(), skipped: Vec::new() };
    listing
        .add_children(sorted_entries(&root).map_err(&blame)?, None, &rules, 1)
        .map_err(&blame)?;
    progress.start(listing.entries.len() as u64);

    let inner = |path: &Path| path.strip_prefix(&root).unwrap_or(path).to_owned();
    let (mut import, mut nodes, mut bytes) = (Import::default(), Vec::new(), 0);
    import.notes.extend(listing.skipped.iter().map(|(path, why)| Note::skipped(&inner(path), why)));
    for Entry { path, name, parent, is_folder } in listing.entries {
        progress.advance(1);
        let read = (!is_folder).then(|| read_text(&path, choice, &Progress::default()));
        let content = match read {
            None => Content::Folder,
            Some(Ok((decoded, stamp))) => {
                bytes += decoded.text.len() as u64;
                import.notes.extend(decoded.remark.map(|remark| Note::new(&inner(&path), remark)));
                import.stamps.push((path, stamp));
                Content::text(decoded.text, decoded.format)
            }
            Some(Err(error)) => {
                import.notes.push(Note::skipped(&inner(&path), error.cause));
                nodes.push(NodeId::ROOT);
                continue;
            }
        };
        if bytes > MAX_FOLDER_BYTES {
            return Err(blame(Cause::TooLarge(MAX_FOLDER_BYTES)));
        }
        let parent = parent.map_or(NodeId::ROOT, |index| nodes[index]);
        nodes.push(import.snapshot.add(parent, name, content));
    }
    Ok(import)
}

impl Listing {
    /// An error ends the import.
    fn add_children(
        &mut self,
        children: Vec<DirEntry>,
        parent: Option<usize>,
        rules: &IgnoreRules,
        depth: usize,
    ) -> Result<(), Cause> {
        for child in children {
            let (path, name) = (child.path(), child.file_name());
            let is_folder = child.file_type().is_ok_and(|kind| kind.is_dir());
            if version_control::is_reserved_name(&name.to_string_lossy())
                || rules.ignores(&name, is_folder)
            {
                continue;
            }
            if self.entries.len() + self.skipped.len() >= MAX_ENTRIES {
                let cause =
                    format!("it holds more than the limit of {MAX_ENTRIES} files and folders");
                return Err(Cause::Other(cause));
            }
            let admitted = self.admit(&child, depth).and_then(|name| {
                let inside = is_folder.then(|| open_folder(&path, rules));
                Ok((name, inside.transpose()?))
            });
            match admitted {
                Err(cause) => self.skipped.push((path, cause.to_string())),
                Ok((name, inside)) => {
                    let index = Some(self.entries.len());
                    self.entries.push(Entry { path, name, parent, is_folder });
                    if let Some((children, rules)) = inside {
                        self.add_children(children, index, &rules, depth + 1)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The entry's name in the workspace, or why it stays out.
    fn admit(&self, entry: &DirEntry, depth: usize) -> Result<Name, Cause> {
        let other = |cause: &str| Cause::Other(cause.into());
        let (kind, path) = (entry.file_type()?, entry.path());
        if !kind.is_dir() && !kind.is_file() {
            return Err(other("it is a link or a device, not a plain file"));
        } else if kind.is_dir() && version_control::is_reserved(&path) {
            return Err(Cause::VersionControl);
        } else if self.own_folder.as_ref() == Some(&path) {
            return Err(other(OWN_FOLDER));
        } else if depth > MAX_DEPTH {
            return Err(other(&format!("it is more than {MAX_DEPTH} folders deep")));
        }
        let name = entry.file_name().into_string().map_err(|_| other("its name is not Unicode"))?;
        Name::new(&name).map_err(|cause| other(&cause.to_string()))
    }
}

fn open_folder(path: &Path, outer: &IgnoreRules) -> Result<(Vec<DirEntry>, IgnoreRules), Cause> {
    let children = sorted_entries(path)?;
    Ok((children, outer.enter(path).map_err(|error| Cause::Other(error.to_string()))?))
}

fn sorted_entries(folder: &Path) -> Result<Vec<DirEntry>, Cause> {
    let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_cached_key(DirEntry::file_name);
    Ok(entries)
}
