//! What a client, which has no log, can ask the server about the past.

use super::log::Record;
use super::{Server, Timestamp};
use crate::files::{NodeId, TreeOp};
use crate::ttf::{ClientId, Op, Version};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// A longer pause, or a longer time in all, ends a group. Both are in seconds.
const LONGEST_PAUSE: u64 = 3 * 60;
const LONGEST_GROUP: u64 = 15 * 60;
/// A version that deletes this much is a group of its own, so that the text before it is listed. So is one
/// that makes or removes a file.
const LARGE_DELETE: u32 = 100;
/// Limits for one reply, which is made while every client waits.
const MOST_GROUPS: usize = 200;
const MOST_RECORDS: usize = 100_000;
const MOST_FILES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum HistoryQuery {
    /// The latest groups up to this version: those that changed one file, or all.
    Groups {
        file: Option<NodeId>,
        up_to: Version,
    },
    Text {
        file: NodeId,
        version: Version,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum HistoryReply {
    /// Newest first, and the version up to which to ask for more, if there may be more.
    Groups(Vec<VersionGroup>, Option<Version>),
    Text(String),
}

/// Versions that one author made at about one time. Others' may lie between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VersionGroup {
    pub author: ClientId,
    pub first: Version,
    pub last: Version,
    /// When its last version was made, if that is known.
    pub time: Option<Timestamp>,
    pub files: BTreeMap<NodeId, FileChange>,
}

/// What a group did to one file or folder. The numbers count characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileChange {
    pub added: u32,
    pub deleted: u32,
    pub was_made: bool,
    pub was_moved: bool,
    pub was_removed: bool,
}

/// What `record` did to `only` that file, or to all.
fn changes_of(record: &Record, only: Option<NodeId>) -> BTreeMap<NodeId, FileChange> {
    let mut files = BTreeMap::<NodeId, FileChange>::new();
    let is_wanted = |file: NodeId| only.is_none_or(|only| only == file);
    for op in record.edit.tree.iter().filter(|op| is_wanted(op.node())) {
        let change = files.entry(op.node()).or_default();
        change.was_made |= matches!(op, TreeOp::Create { .. } | TreeOp::Restore(_));
        change.was_moved |= matches!(op, TreeOp::Move { .. });
        change.was_removed |= matches!(op, TreeOp::Remove(_));
    }
    for (file, edit) in record.edit.texts.iter().filter(|(file, _)| is_wanted(*file)) {
        let change = files.entry(*file).or_default();
        for component in edit.components() {
            let count = if let Op::Hide(_) = component.op {
                &mut change.deleted
            } else {
                &mut change.added
            };
            *count = count.saturating_add(component.op.len());
        }
    }
    files
}

impl VersionGroup {
    fn add_earlier(&mut self, first: Version, changes: BTreeMap<NodeId, FileChange>) {
        self.first = first;
        for (file, earlier) in changes {
            if self.files.len() < MOST_FILES || self.files.contains_key(&file) {
                let change = self.files.entry(file).or_default();
                change.added = change.added.saturating_add(earlier.added);
                change.deleted = change.deleted.saturating_add(earlier.deleted);
                change.was_made |= earlier.was_made;
                change.was_moved |= earlier.was_moved;
                change.was_removed |= earlier.was_removed;
            }
        }
    }
}

/// Makes groups of versions that come newest first.
#[derive(Default)]
struct Grouping {
    groups: Vec<VersionGroup>,
    /// Each author's group that earlier versions may still join, and the time of its first.
    open: HashMap<ClientId, (usize, Option<Timestamp>)>,
}

impl Grouping {
    fn add(
        &mut self,
        record: &Record,
        first: Version,
        time: Option<Timestamp>,
        only: Option<NodeId>,
    ) {
        let changes = changes_of(record, only);
        if changes.is_empty() {
            return;
        }
        let is_large =
            changes.values().any(|it| it.was_made || it.was_removed || it.deleted >= LARGE_DELETE);
        let joins = |&(index, began): &(usize, Option<Timestamp>)| match (
            time,
            began,
            self.groups[index].time,
        ) {
            (Some(now), Some(began), Some(ended)) => {
                began.0.abs_diff(now.0) <= LONGEST_PAUSE && ended.0.abs_diff(now.0) <= LONGEST_GROUP
            }
            (None, None, _) => index + 1 == self.groups.len(),
            _ => false,
        };
        let open = self.open.get(&record.author).copied().filter(joins).filter(|_| !is_large);
        let index = open.map_or(self.groups.len(), |(index, _)| index);
        if open.is_none() {
            let (author, last, files) = (record.author, record.version, BTreeMap::new());
            self.groups.push(VersionGroup { author, first, last, time, files });
        }
        self.groups[index].add_earlier(first, changes);
        self.open.insert(record.author, (index, time));
        if is_large {
            self.open.clear();
        }
    }
}

impl Server {
    /// `head` is the latest version that the asker may learn of.
    pub(super) fn answer(&self, query: HistoryQuery, head: Version) -> HistoryReply {
        match query {
            HistoryQuery::Groups { file, up_to } => self.groups(file, up_to.min(head)),
            HistoryQuery::Text { file, version } => {
                HistoryReply::Text(self.text_at(file, version.min(head)).unwrap_or_default())
            }
        }
    }

    /// O(the file + the runs since).
    fn text_at(&self, file: NodeId, version: Version) -> Option<String> {
        let mut document = self.workspace.document(file)?.clone();
        for record in self.log.between(version.max(self.floor()), self.version()).rev() {
            record.edit.change_of(file).inspect(|change| document.revert(change, record.author));
        }
        Some(document.text())
    }

    fn groups(&self, only: Option<NodeId>, mut last: Version) -> HistoryReply {
        let (mut grouping, mut read) = (Grouping::default(), 0);
        while last > self.floor() {
            let (stretch, time) = self.times.stretch_up_to(last);
            let before = Version(stretch.start().0.saturating_sub(1)).max(self.floor());
            let mut records = self.log.between(before, last).rev().peekable();
            while let Some(record) = records.next() {
                if grouping.groups.len() >= MOST_GROUPS || read >= MOST_RECORDS {
                    return HistoryReply::Groups(grouping.groups, Some(record.version));
                }
                let first = records.peek().map_or(before, |earlier| earlier.version) + 1;
                grouping.add(&record, first, time, only);
                read += 1;
            }
            last = before;
        }
        HistoryReply::Groups(grouping.groups, None)
    }
}
