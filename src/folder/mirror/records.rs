//! What the disk last held, in memory and as rows of the journal.

use super::replaced::Replaced;
use crate::files::{NodeId, TextFormat, Workspace};
use crate::folder::disk::{FileId, Kind, OwnRules, Stat};
use crate::folder::{Baseline, RelPath};
use crate::store::RowChange;
use crate::sync::Digest;
use crate::text::Replacement;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A file's bytes and mode, in short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub digest: Digest,
    pub len: u64,
    pub executable: bool,
    /// Without its lists, which are empty if `is_regular`.
    pub format: TextFormat,
    pub is_regular: bool,
}

impl Summary {
    pub fn new(bytes: &[u8], executable: bool, format: &TextFormat) -> Self {
        let (digest, len) = (Digest::of(bytes), bytes.len() as u64);
        Self { digest, len, executable, format: format.regular(), is_regular: format.is_regular() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SharedFile {
    pub node: NodeId,
    pub summary: Summary,
    pub stat: Option<Stat>,
    /// Any later write would show in `stat`, so a scan need not read the file.
    pub is_stat_exact: bool,
    /// This machine's rules ignore it, so nothing of it is sent.
    pub is_ignored: bool,
}

/// Why something stays on this machine although no rule ignores it now.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Privacy {
    /// It was there before the folder joined.
    Existing,
    /// It has been seen ignored.
    WasIgnored,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    File(SharedFile),
    Folder,
    Private(Privacy, Kind, Option<FileId>),
}

impl Entry {
    pub fn kind(&self) -> Kind {
        match self {
            Self::File(_) => Kind::File,
            Self::Folder => Kind::Folder,
            Self::Private(_, kind, _) => *kind,
        }
    }

    pub fn was_ignored(&self) -> bool {
        matches!(self, Self::Private(Privacy::WasIgnored, ..))
    }

    pub fn as_file(&self) -> Option<&SharedFile> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

/// A change to the disk that is about to be made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Step {
    /// The draft holds the file's present text. It is swapped with the file, or becomes the file.
    Write {
        draft: u64,
        path: RelPath,
        written: Box<SharedFile>,
    },
    Move(RelPath),
    /// The file goes to this path in the work folder.
    Remove(RelPath),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
enum Key {
    Begun,
    Entry(RelPath),
    Behind(NodeId),
    Step(NodeId),
    Replaced(NodeId, u64),
    OwnRules(RelPath),
}

/// What is stored under the `Key` of the same name. New variants go last.
#[derive(Serialize, Deserialize)]
pub enum Row {
    /// The first scan is done.
    Begun,
    Entry(RelPath, Entry),
    /// What turns the file's text in the journal's client into the one on disk.
    Behind(NodeId, Vec<Replacement>),
    Step(NodeId, Step),
    Replaced(NodeId, u64, Summary),
    OwnRules(RelPath, String),
}

impl Row {
    /// Those of `rows` that keep things private, for the journal of the folder's next session.
    pub fn carried_over(rows: Vec<Self>) -> Vec<RowChange> {
        let carried = |row: Self| {
            let key = match &row {
                Self::Entry(path, entry) if entry.was_ignored() => Key::Entry(path.clone()),
                Self::OwnRules(folder, _) => Key::OwnRules(folder.clone()),
                Self::Entry(path, Entry::File(file)) if file.is_ignored => {
                    let id = file.stat.and_then(|stat| stat.id());
                    let row = Self::Entry(
                        path.clone(),
                        Entry::Private(Privacy::WasIgnored, Kind::File, id),
                    );
                    return Some(RowChange::new(&Key::Entry(path.clone()), Some(&row)));
                }
                _ => return None,
            };
            Some(RowChange::new(&key, Some(&row)))
        };
        rows.into_iter().filter_map(carried).collect()
    }
}

#[derive(Default)]
pub struct Records {
    is_begun: bool,
    entries: BTreeMap<RelPath, Entry>,
    paths: HashMap<NodeId, RelPath>,
    /// The size of all shared files.
    bytes: u64,
    /// How many of the entries were ignored.
    ignored: usize,
    /// The files that may lack something of their document. Every other one holds its present view.
    behind: BTreeMap<NodeId, Baseline>,
    steps: BTreeMap<NodeId, Step>,
    /// By their file, and then by the number of the draft whose name they now have.
    replaced: BTreeMap<(NodeId, u64), Replaced>,
    own_rules: OwnRules,
    changed: BTreeSet<Key>,
}

impl Records {
    /// `workspace` is that of the client which was stored with `rows`.
    pub fn restore(rows: Vec<Row>, workspace: &Workspace) -> Self {
        let mut records = Self::default();
        let mut entries = Vec::with_capacity(rows.len());
        for row in rows {
            match row {
                Row::Begun => records.is_begun = true,
                Row::Entry(path, entry) => {
                    records.index(&path, &entry);
                    entries.push((path, entry));
                }
                Row::Behind(file, difference) => {
                    let view = workspace.document(file).map(Baseline::of_view);
                    records.behind.extend(view.map(|view| (file, view.with(difference))));
                }
                Row::Step(file, step) => _ = records.steps.insert(file, step),
                Row::Replaced(file, draft, summary) => {
                    records.replaced.insert((file, draft), Replaced::restored(summary));
                }
                Row::OwnRules(folder, text) => _ = records.own_rules.insert(folder, text),
            }
        }
        Self { entries: entries.into_iter().collect(), ..records }
    }

    pub fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    pub fn take_changes(&mut self, workspace: &Workspace) -> Vec<RowChange> {
        let changed = std::mem::take(&mut self.changed);
        changed
            .iter()
            .map(|key| RowChange::new(key, self.row(key.clone(), workspace).as_ref()))
            .collect()
    }

    fn row(&self, key: Key, workspace: &Workspace) -> Option<Row> {
        Some(match key {
            Key::Begun => self.is_begun.then_some(Row::Begun)?,
            Key::Entry(path) => Row::Entry(path.clone(), self.entries.get(&path)?.clone()),
            Key::Behind(file) => {
                Row::Behind(file, self.behind.get(&file)?.difference(workspace.document(file)?))
            }
            Key::Step(file) => Row::Step(file, self.steps.get(&file)?.clone()),
            Key::Replaced(file, draft) => {
                Row::Replaced(file, draft, self.replaced.get(&(file, draft))?.summary.clone())
            }
            Key::OwnRules(folder) => {
                Row::OwnRules(folder.clone(), self.own_rules.get(&folder)?.clone())
            }
        })
    }

    pub fn is_begun(&self) -> bool {
        self.is_begun
    }

    pub fn set_begun(&mut self) {
        if !std::mem::replace(&mut self.is_begun, true) {
            self.changed.insert(Key::Begun);
        }
    }

    pub fn entries(&self) -> &BTreeMap<RelPath, Entry> {
        &self.entries
    }

    pub fn get(&self, path: &RelPath) -> Option<&Entry> {
        self.entries.get(path)
    }

    /// The entry at `path`, and those within it.
    pub fn subtree<'a>(
        &'a self,
        path: &RelPath,
    ) -> impl Iterator<Item = (&'a RelPath, &'a Entry)> + use<'a> {
        self.entries.get_key_value(path).into_iter().chain(self.entries.range(path.descendants()))
    }

    pub fn file(&self, path: &RelPath) -> Option<&SharedFile> {
        self.get(path)?.as_file()
    }

    pub fn paths(&self) -> &HashMap<NodeId, RelPath> {
        &self.paths
    }

    pub fn path_of(&self, file: NodeId) -> Option<&RelPath> {
        self.paths.get(&file)
    }

    /// How many entries count towards the limit.
    pub fn counted(&self) -> usize {
        self.entries.len() - self.ignored
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn set(&mut self, path: &RelPath, entry: Entry) {
        if self.get(path) != Some(&entry) {
            self.take(path);
            self.index(path, &entry);
            self.entries.insert(path.clone(), entry);
            self.changed.insert(Key::Entry(path.clone()));
        }
    }

    fn index(&mut self, path: &RelPath, entry: &Entry) {
        self.ignored += usize::from(entry.was_ignored());
        if let Entry::File(file) = entry {
            self.paths.insert(file.node, path.clone());
            self.bytes += file.summary.len;
        }
    }

    fn take(&mut self, path: &RelPath) -> Option<Entry> {
        let (path, entry) = self.entries.remove_entry(path)?;
        self.ignored -= usize::from(entry.was_ignored());
        if let Entry::File(file) = &entry {
            self.paths.remove(&file.node);
            self.bytes -= file.summary.len;
        }
        self.changed.insert(Key::Entry(path));
        Some(entry)
    }

    pub fn rename(&mut self, from: &RelPath, to: &RelPath) {
        self.take(from).into_iter().for_each(|entry| self.set(to, entry));
    }

    pub fn remove(&mut self, path: &RelPath) {
        if let Some(Entry::File(file)) = self.take(path) {
            self.take_baseline(file.node);
        }
    }

    pub fn baselines(&self) -> &BTreeMap<NodeId, Baseline> {
        &self.behind
    }

    /// Notes that the document of `file` is about to change. `view` gives what it is now.
    pub fn fall_behind(&mut self, file: NodeId, view: impl FnOnce() -> Baseline) {
        if self.paths.contains_key(&file) {
            self.behind.entry(file).or_insert_with(view);
            self.changed.insert(Key::Behind(file));
        }
    }

    pub fn take_baseline(&mut self, file: NodeId) -> Option<Baseline> {
        self.behind.remove(&file).inspect(|_| _ = self.changed.insert(Key::Behind(file)))
    }

    pub fn has_steps(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn add_step(&mut self, file: NodeId, step: Step) {
        self.steps.insert(file, step);
        self.changed.insert(Key::Step(file));
    }

    pub fn take_steps(&mut self) -> BTreeMap<NodeId, Step> {
        self.changed.extend(self.steps.keys().map(|&file| Key::Step(file)));
        std::mem::take(&mut self.steps)
    }

    pub fn replaced(&self) -> &BTreeMap<(NodeId, u64), Replaced> {
        &self.replaced
    }

    /// Changes made through this are not journalled, so leave `summary` alone.
    pub fn replaced_mut(&mut self) -> impl Iterator<Item = (&(NodeId, u64), &mut Replaced)> {
        self.replaced.iter_mut()
    }

    /// Returns the one that was under `key`.
    pub fn set_replaced(
        &mut self,
        key: (NodeId, u64),
        replaced: Option<Replaced>,
    ) -> Option<Replaced> {
        self.changed.insert(Key::Replaced(key.0, key.1));
        match replaced {
            Some(replaced) => self.replaced.insert(key, replaced),
            None => self.replaced.remove(&key),
        }
    }

    pub fn own_rules(&self) -> &OwnRules {
        &self.own_rules
    }

    pub fn set_own_rules(&mut self, folder: RelPath, text: Option<String>) {
        match text {
            Some(text) => self.own_rules.insert(folder.clone(), text),
            None => self.own_rules.remove(&folder),
        };
        self.changed.insert(Key::OwnRules(folder));
    }
}
