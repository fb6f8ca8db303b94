//! The server's log. A run of typing or deleting is one slot, and each version in it is reachable.

use super::Applied;
use crate::files::{Edit, NodeId, TreeOp};
use crate::text::make_room;
use crate::ttf::{Arrival, ClientId, Inserted, MAX_MODEL_LEN, ModelPos, Op, Version};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use str_indices::chars::to_byte_idx;

/// Finding one version in a run reads the run's text, so its length is bounded.
const MAX_RUN: u16 = 4096;

/// One version or, from [`Log::between`], several in a row by one author, composed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub version: Version,
    pub author: ClientId,
    /// The version that its author had seen.
    pub base: Version,
    /// The edit as the server applied it.
    pub edit: Cow<'a, Edit>,
}

/// The log as it is stored. A run holds a version for each character.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Line {
    /// The runs that follow are in this file. At first they are in the workspace's first file.
    In(NodeId),
    Typed(ClientId, ModelPos, String),
    /// Hides the character at the position, then the one to its left, and so on.
    Backspaced(ClientId, ModelPos, u32),
    /// Hides the character at the position, then the one to its right, and so on.
    Deleted(ClientId, ModelPos, u32),
    /// One version: its author, the version that the author had seen, and the edit as applied.
    Commit(ClientId, Version, Edit),
}

impl Line {
    pub fn has_attributes(&self) -> bool {
        matches!(self, Self::Commit(.., edit) if edit.has_attributes())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Typed,
    Backspaced,
    Deleted,
    Other,
}

#[derive(Clone, Copy)]
struct Slot {
    first: Version,
    file: NodeId,
    author: ClientId,
    at: ModelPos,
    /// Where its text starts in `typed`, or its index in `others`.
    data: u32,
    count: u16,
    /// How many versions its author had not seen. A run has none.
    lag: u8,
    kind: Kind,
}

#[derive(Clone, Default)]
pub struct Log {
    floor: Version,
    head: Version,
    slots: Vec<Slot>,
    typed: String,
    others: Vec<(Version, Edit)>,
}

impl Log {
    pub fn starting_at(floor: Version) -> Self {
        let head = floor;
        Self { floor, head, ..Self::default() }
    }

    /// The oldest version that can be reached. The log holds those after it.
    pub fn floor(&self) -> Version {
        self.floor
    }

    pub fn head(&self) -> Version {
        self.head
    }

    pub fn push(&mut self, author: ClientId, base: Version, edit: Edit) {
        let lag = u8::try_from(self.head - base);
        let key = edit.as_single().filter(|(_, only)| only.op.len() == 1);
        match (key.map(|(file, only)| (file, only.at, &only.op)), lag) {
            (Some((file, at, Op::Insert(text))), Ok(lag)) if self.typed.len() < 1 << 31 => {
                self.push_key(self.slot(Kind::Typed, author, file, at, lag), text.as_str());
            }
            (Some((file, at, Op::Hide(_))), Ok(lag)) => {
                self.push_key(self.slot(Kind::Deleted, author, file, at, lag), "");
            }
            _ => {
                let data = self.others.len() as u32;
                let slot = self.slot(Kind::Other, author, NodeId::ROOT, ModelPos(0), 0);
                make_room!(self.others, 1);
                self.others.push((base, edit));
                self.push_slot(Slot { data, ..slot }, "");
            }
        }
    }

    fn slot(&self, kind: Kind, author: ClientId, file: NodeId, at: ModelPos, lag: u8) -> Slot {
        let (first, data, count) = (self.head + 1, self.typed.len() as u32, 1);
        Slot { first, file, author, at, data, count, lag, kind }
    }

    fn push_key(&mut self, key: Slot, text: &str) {
        let open = |run: &&mut Slot| {
            (run.author, run.file, run.lag, key.lag) == (key.author, key.file, 0, 0)
                && run.count < MAX_RUN
        };
        let Some(run) = self.slots.last_mut().filter(open) else {
            return self.push_slot(key, text);
        };
        let count = u32::from(run.count);
        let may_turn = run.kind == Kind::Backspaced || (run.kind, count) == (Kind::Deleted, 1);
        if may_turn && key.kind == Kind::Deleted && key.at + count == run.at {
            run.kind = Kind::Backspaced;
        } else if run.kind != key.kind || run.at + count != key.at {
            return self.push_slot(key, text);
        }
        run.count += 1;
        self.advance(1, text);
    }

    fn push_slot(&mut self, slot: Slot, text: &str) {
        make_room!(self.slots, 1);
        self.slots.push(slot);
        self.advance(slot.count, text);
    }

    fn advance(&mut self, versions: u16, text: &str) {
        make_room!(self.typed, text.len());
        self.typed.push_str(text);
        self.head = self.head + u64::from(versions);
    }

    /// The slots that hold versions after `from` up to `to`. O(log n), or O(1) for a reader that keeps up.
    #[inline]
    fn slots_between(&self, from: Version, to: Version) -> &[Slot] {
        let slots = match to >= self.head {
            true => &self.slots,
            false => &self.slots[..self.slots.partition_point(|slot| slot.first <= to)],
        };
        match slots.last() {
            Some(last) if from >= to.min(last.last()) => &[],
            Some(last) if last.first - 1 <= from => std::slice::from_ref(last),
            _ => &slots[slots.partition_point(|slot| slot.last() <= from)..],
        }
    }

    /// Each of those slots, with how many of its own versions to skip and how many to take.
    fn cut(
        &self,
        from: Version,
        to: Version,
    ) -> impl DoubleEndedIterator<Item = (&Slot, u32, u32)> {
        self.slots_between(from, to).iter().map(move |slot| {
            let first = slot.first.max(from + 1);
            let count = slot.last().min(to) + 1 - first;
            (slot, (first - slot.first) as u32, count as u32)
        })
    }

    /// Each version after `from`, as its slot and its index there.
    #[inline]
    fn versions_since(&self, from: Version) -> impl Iterator<Item = (&Slot, u32)> {
        let (mut slots, mut version) = (self.slots_between(from, self.head), from);
        std::iter::from_fn(move || {
            let slot = slots.first()?;
            version = slot.first.max(version + 1);
            slots = &slots[usize::from(version == slot.last())..];
            Some((slot, (version - slot.first) as u32))
        })
    }

    #[inline]
    fn text(&self, slot: &Slot, skip: u32, take: u32) -> &str {
        let rest = &self.typed[slot.data as usize..];
        // Each version of a run has one character, so the last run is ASCII if it has no more bytes.
        if rest.len() == usize::from(slot.count) {
            return &rest[skip as usize..][..take as usize];
        }
        let rest = &rest[to_byte_idx(rest, skip as usize)..];
        &rest[..to_byte_idx(rest, take as usize)]
    }

    /// What `take` versions of `slot` do, after its first `skip`.
    #[inline(always)]
    fn edit(&self, slot: &Slot, skip: u32, take: u32) -> Cow<'_, Edit> {
        let (at, op) = match slot.kind {
            Kind::Typed => {
                (slot.at + skip, Op::Insert(Inserted::counted(self.text(slot, skip, take), take)))
            }
            Kind::Deleted => (slot.at + skip, Op::Hide(take)),
            Kind::Backspaced => (slot.at + 1 - skip - take, Op::Hide(take)),
            Kind::Other => return Cow::Borrowed(&self.others[slot.data as usize].1),
        };
        Cow::Owned(Edit::single(slot.file, at, op).expect("runs are checked as they are logged"))
    }

    fn record(&self, slot: &Slot, skip: u32, take: u32) -> Record<'_> {
        let first = slot.first + u64::from(skip);
        let base = match slot.kind {
            Kind::Other => self.others[slot.data as usize].0,
            _ => first - 1 - u64::from(slot.lag),
        };
        let (version, author) = (first + u64::from(take - 1), slot.author);
        Record { version, author, base, edit: self.edit(slot, skip, take) }
    }

    /// O(log n).
    pub fn get(&self, version: Version) -> Option<Record<'_>> {
        self.between(Version(version.0.checked_sub(1)?), version).next()
    }

    /// Each version after `from`.
    pub fn each_since(&self, from: Version) -> impl Iterator<Item = Record<'_>> {
        self.versions_since(from).map(|(slot, index)| self.record(slot, index, 1))
    }

    /// The same as messages for `reader`, who gets its own versions without their edits.
    #[inline]
    pub fn messages_since(&self, from: Version, reader: ClientId) -> impl Iterator<Item = Applied> {
        self.versions_since(from).map(move |(slot, index)| Applied {
            version: slot.first + u64::from(index),
            author: slot.author,
            edit: match slot.author == reader {
                true => Edit::default(),
                false => self.edit(slot, index, 1).into_owned(),
            },
        })
    }

    /// What leads from version `from` to version `to`, with each run as one record.
    pub fn between(
        &self,
        from: Version,
        to: Version,
    ) -> impl DoubleEndedIterator<Item = Record<'_>> {
        (self.cut(from, to)).map(|(slot, skip, take)| self.record(slot, skip, take))
    }

    /// The first version by `author` after version `from`.
    pub fn next_by(&self, author: ClientId, from: Version) -> Option<Version> {
        let (slot, skip, _) = self.cut(from, self.head).find(|(slot, ..)| slot.author == author)?;
        Some(slot.first + u64::from(skip))
    }

    /// Calls `visit` with each insert after version `from` up to version `to`, in order.
    pub fn each_arrival(&self, from: Version, to: Version, mut visit: impl FnMut(NodeId, Arrival)) {
        for (slot, skip, len) in self.cut(from, to) {
            let author = slot.author;
            match slot.kind {
                Kind::Typed => visit(slot.file, Arrival { at: slot.at + skip, len, author }),
                Kind::Backspaced | Kind::Deleted => {}
                Kind::Other => {
                    for (file, change) in &self.others[slot.data as usize].1.texts {
                        for (at, len) in change.insertions() {
                            visit(*file, Arrival { at, len, author });
                        }
                    }
                }
            }
        }
    }

    /// The tree edits after version `from` and up to `to`, with their authors.
    pub fn tree_edits(
        &self,
        from: Version,
        to: Version,
    ) -> impl Iterator<Item = (ClientId, &TreeOp)> {
        let others = self.cut(from, to).filter(|(slot, ..)| slot.kind == Kind::Other);
        others.flat_map(|(slot, ..)| {
            let ops = &self.others[slot.data as usize].1.tree;
            ops.iter().map(|op| (slot.author, op))
        })
    }

    /// The author and the last version of each slot.
    pub fn authors(&self) -> impl Iterator<Item = (ClientId, Version)> {
        self.slots.iter().map(|slot| (slot.author, slot.last()))
    }

    /// The versions after `from`, as they are stored.
    pub fn lines(&self, from: Version) -> Vec<Line> {
        let (mut lines, mut file) = (Vec::new(), NodeId::FIRST);
        for (slot, skip, take) in self.cut(from, self.head) {
            let (author, at) = (slot.author, slot.at);
            let line = match (slot.kind, slot.lag) {
                (Kind::Typed, 0) => {
                    Line::Typed(author, at + skip, self.text(slot, skip, take).into())
                }
                (Kind::Deleted, 0) => Line::Deleted(author, at + skip, take),
                (Kind::Backspaced, 0) => Line::Backspaced(author, at - skip, take),
                _ => {
                    let Record { base, edit, .. } = self.record(slot, skip, take);
                    lines.push(Line::Commit(author, base, edit.into_owned()));
                    continue;
                }
            };
            if std::mem::replace(&mut file, slot.file) != slot.file {
                lines.push(Line::In(file));
            }
            lines.push(line);
        }
        lines
    }

    /// The log that `lines` describe, or the first version that is malformed. Whether its edits fit
    /// the text is for whoever replays it to check.
    pub fn from_lines(floor: Version, lines: Vec<Line>) -> Result<Self, Version> {
        if floor.0 > u64::MAX / 2 {
            return Err(floor);
        }
        let (mut log, mut file) = (Self::starting_at(floor), NodeId::FIRST);
        for line in lines {
            let (kind, author, at, count, text) = match line {
                Line::In(next) => {
                    file = next;
                    continue;
                }
                Line::Commit(_, base, _) if base > log.head => return Err(log.head + 1),
                Line::Commit(author, base, edit) => {
                    log.push(author, base, edit);
                    continue;
                }
                Line::Typed(by, at, text) => (Kind::Typed, by, at, text.chars().count(), text),
                Line::Deleted(by, at, count) => (Kind::Deleted, by, at, count as usize, "".into()),
                Line::Backspaced(by, at, n) => (Kind::Backspaced, by, at, n as usize, "".into()),
            };
            let fits = |count: &u16| match kind {
                Kind::Backspaced => at.0 < MAX_MODEL_LEN && u32::from(*count) <= at.0 + 1,
                _ => at.0 <= MAX_MODEL_LEN - u32::from(*count),
            };
            let count = u16::try_from(count).ok().filter(|count| *count > 0).filter(fits);
            let count = count.filter(|_| log.typed.len() < 1 << 31).ok_or(log.head + 1)?;
            log.push_slot(Slot { count, ..log.slot(kind, author, file, at, 0) }, &text);
        }
        Ok(log)
    }
}

impl Slot {
    #[inline]
    fn last(&self) -> Version {
        self.first + u64::from(self.count - 1)
    }
}
