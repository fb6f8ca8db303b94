//! One site's text under a classic set, and the naive undo.

use super::classic::Classic;
use super::operation::{Kind, Op, OpId, describe};
use crate::lab::error::SiteError;
use crate::lab::events::{CopyExcerpt, Effect, ModelChar};
use crate::script::WorldError;
use crate::sync::{Command, EditError};
use crate::ttf::{ClientId, ViewPos};
use std::ops::Range;
use std::rc::Rc;

/// The most operations that one site may make. The cost is quadratic, as every pair of concurrent
/// operations is transformed.
const MAX_OPERATIONS: u32 = 2000;

/// What a command does to the visible text: it inserts, deletes or overwrites `len` characters at `at`.
#[derive(Clone)]
struct Splice {
    kind: Kind,
    at: usize,
    len: usize,
    text: String,
}

/// A character, told apart from its equals by the operation that wrote it and its place in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Character {
    written_by: OpId,
    offset: u32,
    value: char,
}

#[derive(Clone)]
pub struct PlainCopy {
    pub set: Rc<Classic>,
    site: ClientId,
    /// Each character, and whether it is visible.
    cells: Vec<(Character, bool)>,
    /// Every two characters that have been neighbours here, the left one first.
    neighbours: Vec<[Character; 2]>,
    /// The characters that its own user has deleted.
    deleted: Vec<Character>,
    /// Whether its user has written a character that stands for an earlier one, by update, undo or redo.
    has_rewritten: bool,
    made: u32,
    /// The inverse of each edit, at the position where the edit was made. It is never transformed.
    undo: Vec<Splice>,
    redo: Vec<Splice>,
}

impl PlainCopy {
    pub fn new(set: &Rc<Classic>, site: ClientId, text: &str) -> Self {
        let (cells, neighbours, deleted, has_rewritten, made, undo, redo) = Default::default();
        let set = set.clone();
        let mut copy =
            Self { set, site, cells, neighbours, deleted, has_rewritten, made, undo, redo };
        copy.apply(&[Op::new(Kind::Insert, 0, text, (ClientId::NOBODY, 0))]);
        copy
    }

    /// The position and the value of each visible character.
    fn visible(&self) -> impl Iterator<Item = (usize, char)> {
        let cells = self.cells.iter().enumerate();
        cells.filter(|(_, (_, visible))| *visible).map(|(at, (character, _))| (at, character.value))
    }

    pub fn text(&self) -> String {
        self.visible().map(|(_, value)| value).collect()
    }

    /// Whether it is sure to be what the users of `copies` meant: it has no character that one of them
    /// deleted, and no two in an order that contradicts what one of them saw.
    #[cfg(feature = "gui")]
    pub fn fits(&self, copies: &[&Self]) -> bool {
        let text: Vec<_> = self.visible().map(|(at, _)| self.cells[at].0).collect();
        let deleted: std::collections::BTreeSet<_> =
            copies.iter().flat_map(|copy| &copy.deleted).collect();
        let seen = copies.iter().flat_map(|copy| &copy.neighbours).copied();
        !copies.iter().any(|copy| copy.has_rewritten)
            && !text.iter().any(|character| deleted.contains(character))
            && crate::lab::order::swapped(seen, &text).is_none()
    }

    /// Applies an operation of its own user, which `is_new` unless it is an undo or a redo.
    fn apply_made(&mut self, op: &Op, is_new: bool) {
        if op.kind == Kind::Delete {
            let reach = clamped(op.at, op.len, self.cells.len());
            self.deleted.extend(self.cells[reach].iter().map(|(character, _)| character));
        }
        self.has_rewritten |= op.kind == Kind::Update || (op.kind == Kind::Insert && !is_new);
        self.made += 1;
        self.apply(std::slice::from_ref(op));
    }

    /// The copy as it is just after `ops`.
    pub fn effect(&self, ops: &[Op]) -> Effect {
        let shown = |&(Character { written_by: (author, _), value, .. }, visible): &_| ModelChar {
            value,
            author,
            visible,
        };
        let cells: Vec<_> = self.cells.iter().map(shown).collect();
        let copy = CopyExcerpt::of_cells(&cells, ops.first().map_or(0, |op| op.at));
        Effect { label: describe(ops), copy, change: None }
    }

    /// Applies `ops`. A copy that has diverged can get positions past its end, so those are
    /// clamped.
    pub fn apply(&mut self, ops: &[Op]) {
        for op in ops {
            let reach = clamped(op.at, op.len, self.cells.len());
            let written_by = (op.site, op.serial);
            let written = (0..).zip(op.text.chars()).map(|(offset, value)| Character {
                written_by,
                offset,
                value,
            });
            match op.kind {
                Kind::Insert => self.insert(reach.start, written.collect()),
                Kind::Update => {
                    self.cells[reach].iter_mut().zip(written).for_each(|(cell, new)| cell.0 = new)
                }
                Kind::Delete if self.set.tombstones => {
                    self.cells[reach].iter_mut().for_each(|cell| cell.1 = false)
                }
                Kind::Delete => _ = self.cells.drain(reach),
            }
        }
    }

    fn insert(&mut self, at: usize, written: Vec<Character>) {
        let shown = |&(character, visible): &(Character, bool)| visible.then_some(character);
        let left = self.cells[..at].iter().rev().find_map(shown);
        let right = self.cells[at..].iter().find_map(shown);
        let run: Vec<_> = left.into_iter().chain(written.iter().copied()).chain(right).collect();
        self.neighbours.extend(run.windows(2).map(|pair| [pair[0], pair[1]]));
        self.cells.splice(at..at, written.into_iter().map(|character| (character, true)));
    }

    /// Carries out `command`, and returns its operations. An error changes nothing.
    pub fn edit(&mut self, command: &Command) -> Result<Vec<Op>, WorldError> {
        let splice = self.read(command)?;
        let ops = self.operations(&splice, matches!(command, Command::Type(..)))?;
        let inverse = self.inverse(&splice);
        match command {
            Command::Undo => {
                self.undo.pop();
                self.redo.push(inverse);
            }
            Command::Redo => {
                self.redo.pop();
                self.undo.push(inverse);
            }
            _ => {
                self.redo.clear();
                self.undo.push(inverse);
            }
        }
        let is_new = !matches!(command, Command::Undo | Command::Redo);
        ops.iter().for_each(|op| self.apply_made(op, is_new));
        Ok(ops)
    }

    fn read(&self, command: &Command) -> Result<Splice, WorldError> {
        let set = self.set.name.clone();
        let splice = |kind, at: &ViewPos, len, text| Splice { kind, at: at.0 as usize, len, text };
        let len = self.visible().count() as u32;
        let within = |at: ViewPos, count| match len.saturating_sub(at.0) {
            0 => Err(EditError::NoCharacter { at, len }),
            left if count > left => Err(EditError::TooFew { at, count, left }),
            _ => Ok(count as usize),
        };
        match command {
            Command::Insert(_, at) | Command::Type(_, at) if at.0 > len => {
                Err(EditError::PastEnd { at: *at, len })
            }
            Command::Insert(text, at) | Command::Type(text, at) => {
                Ok(splice(Kind::Insert, at, text.chars().count(), text.clone()))
            }
            Command::Delete(at, count) => {
                within(*at, *count).map(|count| splice(Kind::Delete, at, count, String::new()))
            }
            Command::Update(at, value) if self.set.updates => {
                within(*at, 1).map(|_| splice(Kind::Update, at, 1, value.to_string()))
            }
            Command::Undo => self.undo.last().cloned().ok_or(EditError::NothingToUndo),
            Command::Redo => self.redo.last().cloned().ok_or(EditError::NothingToRedo),
            Command::Update(..) => return Err(SiteError::NoUpdates { set }.into()),
            _ => return Err(SiteError::NoTree { set }.into()),
        }
        .map_err(WorldError::Edit)
    }

    fn inverse(&self, splice: &Splice) -> Splice {
        let reach = clamped(splice.at, splice.len, self.visible().count());
        let (at, len) = (reach.start, reach.len());
        let text = self.visible().skip(at).take(len).map(|(_, value)| value).collect();
        match splice.kind {
            Kind::Insert => Splice { kind: Kind::Delete, at, len: splice.len, text: String::new() },
            Kind::Delete => Splice { kind: Kind::Insert, at, len, text },
            Kind::Update => Splice { kind: Kind::Update, at, len, text },
        }
    }

    /// The operations for `splice`. What is `typed` lands before the tombstones at its place.
    fn operations(
        &self,
        Splice { kind, at, len, text }: &Splice,
        typed: bool,
    ) -> Result<Vec<Op>, SiteError> {
        let places: Vec<_> = self.visible().map(|(place, _)| place).collect();
        let reach = clamped(*at, *len, places.len());
        let start = match typed {
            true => reach.start.checked_sub(1).map_or(0, |left| places[left] + 1),
            false => places.get(reach.start).copied().unwrap_or(self.cells.len()),
        };
        let old =
            |range: Range<usize>| self.cells[range].iter().map(|(old, _)| old.value).collect();
        let parts: Vec<(usize, String)> = match (kind, &places[reach]) {
            (Kind::Insert, _) if !self.set.strings => {
                (start..).zip(text.chars().map(String::from)).collect()
            }
            (Kind::Insert, _) | (Kind::Update, [_, ..]) => vec![(start, text.clone())],
            (Kind::Delete, [.., last]) if self.set.strings => vec![(start, old(start..last + 1))],
            (_, deleted) => {
                let position = |at| if self.set.tombstones { at } else { start };
                deleted.iter().map(|&at| (position(at), old(at..at + 1))).collect()
            }
        };
        if self.made as usize + parts.len() > MAX_OPERATIONS as usize {
            let (set, strings) = (self.set.name.clone(), self.set.strings);
            return Err(SiteError::TooManyOperations { set, most: MAX_OPERATIONS, strings });
        }
        let parts = (self.made..).zip(parts).filter(|(_, (_, text))| !text.is_empty());
        Ok(parts
            .map(|(serial, (at, text))| Op::new(*kind, at, &text, (self.site, serial)))
            .collect())
    }

    /// Applies an undo or a redo of its own that was worked out elsewhere. Returns it as it ran,
    /// since it is first cut to fit this copy.
    pub fn apply_own(&mut self, mut ops: Vec<Op>) -> Vec<Op> {
        for op in &mut ops {
            let reach = clamped(op.at, op.len, self.cells.len());
            let len = if op.kind == Kind::Insert { op.len } else { reach.len() };
            *op = Op { serial: self.made, ..op.part(op.at..op.at + len, reach.start) };
            self.apply_made(op, false);
        }
        ops.retain(|op| op.len > 0);
        ops
    }
}

/// The `len` positions from `at`, as far as they lie below `end`.
fn clamped(at: usize, len: usize, end: usize) -> Range<usize> {
    at.min(end)..at.saturating_add(len).min(end)
}
