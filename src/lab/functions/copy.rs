//! One site's text under a classic set, and the naive undo.

use super::classic::Classic;
use super::intention::{Intentions, UpdatesSeen, intended};
use super::operation::{Character, Kind, Op, describe};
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
    /// The deleted characters that it brings back, if it is the inverse of a delete.
    restored: Vec<Character>,
}

#[derive(Clone, Copy)]
struct Cell {
    character: Character,
    shown: ModelChar,
}

#[derive(Clone)]
pub struct PlainCopy {
    pub set: Rc<Classic>,
    site: ClientId,
    /// The insert that wrote the starting text.
    start: Rc<Op>,
    cells: Vec<Cell>,
    /// Every two characters that have been neighbours here, the left one first.
    neighbours: Vec<[Character; 2]>,
    intentions: Intentions,
    updates_seen: UpdatesSeen,
    /// Whether an operation has reached past the end of the text.
    pub has_overrun: bool,
    made: u32,
    /// The inverse of each edit, at the position where the edit was made. It is never transformed.
    undo: Vec<Rc<Splice>>,
    redo: Vec<Rc<Splice>>,
}

impl PlainCopy {
    pub fn new(set: &Rc<Classic>, site: ClientId, text: &str) -> Self {
        let start = Rc::new(Op::new(Kind::Insert, 0, text, (ClientId::NOBODY, 0)));
        let mut copy = Self {
            set: set.clone(),
            site,
            start: start.clone(),
            cells: Vec::new(),
            neighbours: Vec::new(),
            intentions: Intentions::default(),
            updates_seen: UpdatesSeen::new(),
            has_overrun: false,
            made: 0,
            undo: Vec::new(),
            redo: Vec::new(),
        };
        copy.insert(0, &start);
        copy
    }

    /// Each visible character, with its position.
    fn visible(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| cell.shown.visible)
    }

    pub fn text(&self) -> String {
        self.visible().map(|(_, cell)| cell.shown.value).collect()
    }

    /// Whether it is what the users of `copies` meant: it has exactly the characters that they left
    /// standing, and no two in an order that contradicts what one of them saw.
    pub fn fits(&self, copies: &[&Self]) -> bool {
        let users: Vec<_> = copies.iter().map(|copy| &copy.intentions).collect();
        let mut content: Vec<_> =
            self.visible().map(|(_, cell)| (cell.character, cell.shown.value)).collect();
        let order: Vec<_> = content.iter().map(|&(character, _)| character).collect();
        content.sort_unstable();
        let seen = copies.iter().flat_map(|copy| &copy.neighbours).copied();
        content.into_iter().eq(intended(&self.start, &users))
            && crate::lab::order::swapped(seen, &order).is_none()
    }

    /// The copy as it is just after `ops`.
    pub fn effect(&self, ops: &[Op]) -> Effect {
        let cells: Vec<_> = self.cells.iter().map(|cell| cell.shown).collect();
        let copy = CopyExcerpt::of_cells(&cells, ops.first().map_or(0, |op| op.at));
        Effect { label: describe(ops), copy, change: None }
    }

    /// Applies `ops`. A copy that has diverged can get positions past its end, so those are
    /// clamped.
    pub fn apply(&mut self, ops: &[Op]) {
        for op in ops {
            let end = if op.kind == Kind::Insert { op.at } else { op.end() };
            if end > self.cells.len() {
                self.has_overrun = true;
            }
            let reach = clamped(op.at, op.len, self.cells.len());
            match op.kind {
                Kind::Insert => self.insert(reach.start, op),
                Kind::Update => {
                    self.updates_seen.insert(op.site, op.serial);
                    for (cell, value) in self.cells[reach].iter_mut().zip(op.text.chars()) {
                        cell.shown = ModelChar { value, author: op.site, ..cell.shown };
                    }
                }
                Kind::Delete if self.set.tombstones => {
                    for cell in &mut self.cells[reach] {
                        cell.shown.visible = false;
                    }
                }
                Kind::Delete => _ = self.cells.drain(reach),
            }
        }
    }

    fn insert(&mut self, at: usize, op: &Op) {
        let if_visible = |cell: &Cell| cell.shown.visible.then_some(cell.character);
        let left = self.cells[..at].iter().rev().find_map(if_visible);
        let right = self.cells[at..].iter().find_map(if_visible);
        let run: Vec<_> = left.iter().chain(&*op.characters).chain(&right).copied().collect();
        self.neighbours.extend(run.windows(2).map(|pair| [pair[0], pair[1]]));
        let cells = op.characters.iter().zip(op.text.chars()).map(|(&character, value)| Cell {
            character,
            shown: ModelChar { value, author: op.site, visible: true },
        });
        self.cells.splice(at..at, cells);
    }

    /// Carries out `command`, and returns its operations. An error changes nothing.
    pub fn edit(&mut self, command: &Command) -> Result<Vec<Op>, WorldError> {
        let splice = self.read(command)?;
        let ops = self.operations(&splice, matches!(command, Command::Type(..)))?;
        let inverse = Rc::new(self.inverse(&splice));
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
        self.intentions.record(command, &ops, &self.updates_seen);
        self.made += ops.len() as u32;
        self.apply(&ops);
        Ok(ops)
    }

    fn read(&self, command: &Command) -> Result<Rc<Splice>, WorldError> {
        let set = self.set.name.clone();
        let splice = |kind, at: &ViewPos, len, text| {
            Rc::new(Splice { kind, at: at.0 as usize, len, text, restored: Vec::new() })
        };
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
        let old = || self.visible().skip(at).take(len).map(|(_, cell)| cell);
        let text = old().map(|cell| cell.shown.value).collect();
        let mut inverse = Splice { kind: splice.kind, at, len, text, restored: Vec::new() };
        match splice.kind {
            Kind::Insert => {
                inverse.kind = Kind::Delete;
                inverse.len = splice.len;
                inverse.text.clear();
            }
            Kind::Delete => {
                inverse.kind = Kind::Insert;
                inverse.restored = old().map(|cell| cell.character).collect();
            }
            Kind::Update => {}
        }
        inverse
    }

    /// The operations for `splice`. What is `typed` lands before the tombstones at its place.
    fn operations(
        &self,
        Splice { kind, at, len, text, restored }: &Splice,
        typed: bool,
    ) -> Result<Vec<Op>, SiteError> {
        let places: Vec<_> = self.visible().map(|(place, _)| place).collect();
        let reach = clamped(*at, *len, places.len());
        let start = match typed {
            true => reach.start.checked_sub(1).map_or(0, |left| places[left] + 1),
            false => places.get(reach.start).copied().unwrap_or(self.cells.len()),
        };
        let old =
            |range: Range<usize>| self.cells[range].iter().map(|cell| cell.shown.value).collect();
        let parts: Vec<(usize, String)> = match (kind, &places[reach.clone()]) {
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
        // Only a new insert writes new characters. Any other operation names those that it is about.
        let known: Vec<_> = match (kind, &places[reach]) {
            (Kind::Insert, _) => restored.clone(),
            (_, touched) => touched.iter().map(|&at| self.cells[at].character).collect(),
        };
        let is_new = *kind == Kind::Insert && restored.is_empty();
        let mut known = known.into_iter();
        let mut ops = Vec::new();
        for (at, text) in parts.into_iter().filter(|(_, text)| !text.is_empty()) {
            let mut op = Op::new(*kind, at, &text, (self.site, self.made + ops.len() as u32));
            if !is_new {
                op.characters = known.by_ref().take(op.len).collect();
            }
            ops.push(op);
        }
        Ok(ops)
    }

    /// Applies `ops`, which were worked out elsewhere for its own user's undo or redo `command`.
    /// Returns them as they ran, since they are first cut to fit this copy.
    pub fn apply_own(&mut self, mut ops: Vec<Op>, command: &Command) -> Vec<Op> {
        for op in &mut ops {
            let reach = clamped(op.at, op.len, self.cells.len());
            let len = if op.kind == Kind::Insert { op.len } else { reach.len() };
            *op = Op { serial: self.made, ..op.part(op.at..op.at + len, reach.start) };
            self.made += 1;
            self.apply(std::slice::from_ref(op));
        }
        ops.retain(|op| op.len > 0);
        self.intentions.record(command, &ops, &self.updates_seen);
        ops
    }
}

/// The `len` positions from `at`, as far as they lie below `end`.
fn clamped(at: usize, len: usize, end: usize) -> Range<usize> {
    at.min(end)..at.saturating_add(len).min(end)
}
