//! Reading a folder into a new workspace.

use super::git::IgnoreRules;
use super::{check_root, is_own_name, own_folder};
use crate::files::{Content, MAX_DEPTH, Name, NodeId, Snapshot};
use crate::store::text_file::attributes_of;
use crate::store::{
    Cause, EncodingChoice, FileError, Note, Progress, Remark, Stamp, database, read_text,
    version_control,
};
use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

pub const MAX_ENTRIES: usize = 100_000;
pub const MAX_FOLDER_BYTES: u64 = 512 << 20;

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
    skipped: Vec<(PathBuf, Cause)>,
    /// Whether Git ignores any entry.
    has_ignored: bool,
}

/// A new workspace with the text files and folders in `folder`, sorted by name.
pub fn import_folder(
    folder: &Path,
    choice: EncodingChoice,
    progress: &Progress,
) -> Result<Import, FileError> {
    let blame = FileError::at::<Cause>(folder);
    let root = fs::canonicalize(folder).map_err(FileError::at(folder))?;
    check_root(&root).map_err(&blame)?;
    let (rules, _) = IgnoreRules::for_root(folder)?;
    let mut listing = Listing {
        own_folder: own_folder(),
        entries: Vec::new(),
        skipped: Vec::new(),
        has_ignored: false,
    };
    listing
        .add_children(sorted_entries(&root).map_err(&blame)?, None, &rules, 1)
        .map_err(&blame)?;
    progress.start(listing.entries.len() as u64);

    let inner = |path: &Path| path.strip_prefix(&root).unwrap_or(path).to_owned();
    let (mut import, mut nodes, mut bytes) = (Import::default(), Vec::new(), 0);
    import.notes.extend(listing.skipped.iter().map(|(path, why)| Note::skipped(&inner(path), why)));
    if listing.has_ignored && listing.entries.iter().all(|entry| entry.is_folder) {
        import.notes.push(Note::new(folder, Remark::Other("Git ignores its files".into())));
    }
    for Entry { path, name, parent, is_folder } in listing.entries {
        progress.advance(1);
        let read = (!is_folder).then(|| read_text(&path, choice, &Progress::default()));
        let content = match read {
            None => Content::Folder,
            Some(Ok((decoded, stamp))) => {
                bytes += decoded.text.len() as u64;
                import.notes.extend(decoded.remark.map(|remark| Note::new(&inner(&path), remark)));
                let attributes = attributes_of(&path);
                import.stamps.push((path, stamp));
                Content::text(decoded.text, decoded.format).with(&attributes)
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
            let plain = name.to_string_lossy();
            if version_control::is_reserved_name(&plain) || is_own_name(&plain) {
                continue;
            } else if rules.ignores(&name, is_folder) {
                self.has_ignored = true;
                continue;
            }
            if self.entries.len() + self.skipped.len() >= MAX_ENTRIES {
                return Err(Cause::TooManyEntries(MAX_ENTRIES));
            }
            let admitted = self.admit(&child, depth).and_then(|name| {
                let inside = is_folder.then(|| open_folder(&path, rules));
                Ok((name, inside.transpose()?))
            });
            match admitted {
                Err(cause) => self.skipped.push((path, cause)),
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
        let (kind, path) = (entry.file_type()?, entry.path());
        if !kind.is_dir() && !kind.is_file() {
            return Err(Cause::LinkOrDevice);
        } else if kind.is_dir() && version_control::is_reserved(&path) {
            return Err(Cause::VersionControl);
        } else if self.own_folder.as_ref() == Some(&path) {
            return Err(Cause::OwnFolder);
        } else if database::is_part_of_one(&path) {
            return Err(Cause::PartOfStore);
        } else if depth > MAX_DEPTH {
            return Err(Cause::TooDeep(MAX_DEPTH));
        }
        let name = entry.file_name().into_string().map_err(|_| Cause::NameNotUnicode)?;
        Name::new(&name).map_err(Cause::invalid)
    }
}

fn open_folder(path: &Path, outer: &IgnoreRules) -> Result<(Vec<DirEntry>, IgnoreRules), Cause> {
    let children = sorted_entries(path)?;
    Ok((children, outer.enter(path).map_err(Cause::invalid)?))
}

fn sorted_entries(folder: &Path) -> Result<Vec<DirEntry>, Cause> {
    let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_cached_key(DirEntry::file_name);
    Ok(entries)
}
