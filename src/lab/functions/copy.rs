//! One site's text under a classic set. It has no tombstones, and its undo is not transformed.

use super::operation::{Classic, Kind, Op, describe};
use crate::lab::error::SiteError;
use crate::lab::events::{CopyExcerpt, Effect, ModelChar};
use crate::script::WorldError;
use crate::sync::{Command, EditError};
use crate::ttf::{ClientId, ViewPos};

/// The most operations that one site may make. The cost is quadratic, as every pair of concurrent
/// operations is transformed.
const MAX_OPERATIONS: u32 = 2000;

/// What a command does to the text: it inserts, deletes or overwrites `len` characters at `at`.
#[derive(Clone)]
struct Splice {
    kind: Kind,
    at: usize,
    len: usize,
    text: String,
}

#[derive(Clone)]
pub struct PlainCopy {
    pub set: &'static Classic,
    site: ClientId,
    cells: Vec<ModelChar>,
    made: u32,
    /// The inverse of each edit, at the position where the edit was made. It is never transformed.
    undo: Vec<Splice>,
    redo: Vec<Splice>,
}

impl PlainCopy {
    pub fn new(set: &'static Classic, site: ClientId, text: &str) -> Self {
        let cells = written(text, ClientId::NOBODY).collect();
        Self { set, site, cells, made: 0, undo: Vec::new(), redo: Vec::new() }
    }

    pub fn text(&self) -> String {
        self.cells.iter().map(|cell| cell.value).collect()
    }

    /// The copy as it is just after `ops`.
    pub fn effect(&self, ops: &[Op]) -> Effect {
        let copy = CopyExcerpt::of_cells(&self.cells, ops.first().map_or(0, |op| op.at));
        Effect { label: describe(ops), copy, change: None }
    }

    /// Applies `ops`. A copy that has diverged can get positions past its end, so those are
    /// clamped.
    pub fn apply(&mut self, ops: &[Op]) {
        for op in ops {
            let reach = self.reach(op.at, op.len);
            match op.kind {
                Kind::Insert => {
                    _ = self.cells.splice(reach.start..reach.start, written(&op.text, op.site))
                }
                Kind::Update if reach.is_empty() => {}
                Kind::Update | Kind::Delete => {
                    _ = self.cells.splice(reach, written(&op.text, op.site))
                }
            }
        }
    }

    fn reach(&self, at: usize, len: usize) -> std::ops::Range<usize> {
        at.min(self.cells.len())..(at + len).min(self.cells.len())
    }

    /// Carries out `command`, and returns its operations. An error changes nothing.
    pub fn edit(&mut self, command: &Command) -> Result<Vec<Op>, WorldError> {
        let splice = self.read(command)?;
        let ops = self.operations(&splice)?;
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
        self.made += ops.len() as u32;
        self.apply(&ops);
        Ok(ops)
    }

    fn read(&self, command: &Command) -> Result<Splice, WorldError> {
        let set = self.set.name;
        let splice = |kind, at: &ViewPos, len, text| Splice { kind, at: at.0 as usize, len, text };
        let len = self.cells.len() as u32;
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
        let reach = self.reach(splice.at, splice.len);
        let (at, len) = (reach.start, reach.len());
        let text = self.cells[reach].iter().map(|cell| cell.value).collect();
        match splice.kind {
            Kind::Insert => Splice { kind: Kind::Delete, at, len: splice.len, text: String::new() },
            Kind::Delete => Splice { kind: Kind::Insert, at, len, text },
            Kind::Update => Splice { kind: Kind::Update, at, len, text },
        }
    }

    fn operations(&self, Splice { kind, at, len, text }: &Splice) -> Result<Vec<Op>, WorldError> {
        let (kind, reach) = (*kind, self.reach(*at, *len));
        let (at, len) = (reach.start, if kind == Kind::Insert { *len } else { reach.len() });
        let count = if self.set.strings { len.min(1) } else { len };
        if self.made as usize + count > MAX_OPERATIONS as usize {
            let Classic { name: set, strings, .. } = *self.set;
            return Err(SiteError::TooManyOperations { set, most: MAX_OPERATIONS, strings }.into());
        }
        let mut letters = text.chars().map(String::from);
        let ops = (0..count).map(|index| {
            let at = if kind == Kind::Insert { at + index } else { at };
            let (len, text) = match self.set.strings {
                true => (len, text.as_str().into()),
                false => (1, letters.next().unwrap_or_default().into()),
            };
            let (site, serial) = (self.site, self.made + index as u32);
            Op { kind, at, len, text, site, serial, origin: at, before: vec![], after: vec![] }
        });
        Ok(ops.collect())
    }
}

fn written(text: &str, author: ClientId) -> impl Iterator<Item = ModelChar> {
    text.chars().map(move |value| ModelChar { value, author, visible: true })
}
