//! The operations that a classic set transforms, and what a rule can make of one.

use crate::ttf::{ClientId, excerpt};
use smallvec::SmallVec;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Insert,
    Delete,
    Update,
}

/// Names an operation by its site and its serial there.
pub type OpId = (ClientId, u32);

/// A character, told apart from its equals by the operation that first wrote it and its place in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Character {
    pub written_by: OpId,
    pub offset: u32,
}

#[derive(Clone, Debug)]
pub struct Op {
    pub kind: Kind,
    /// The position, from 0.
    pub at: usize,
    pub len: usize,
    /// What an insert or an update writes, or what a delete took out where it was made.
    pub text: Rc<str>,
    /// Which characters `text` holds. No rule looks at them; they let the lab judge an ending.
    pub characters: Rc<[Character]>,
    pub site: ClientId,
    pub serial: u32,
    /// The position at which it was made.
    pub origin: usize,
    /// The deletes to its left, and to its right, over which it has been transformed. Only
    /// `suleiman` keeps them.
    pub before: Vec<OpId>,
    pub after: Vec<OpId>,
    /// The map that a user's function last returned for it.
    pub fields: Option<Rc<rhai::Map>>,
}

/// The result of a transformation (no operation, one, or two halves), and the rule that gave it.
pub struct Rewritten {
    pub ops: SmallVec<[Op; 2]>,
    pub rule: &'static str,
}

impl Rewritten {
    pub fn to(ops: impl IntoIterator<Item = Op>, rule: &'static str) -> Self {
        Self { ops: ops.into_iter().collect(), rule }
    }
}

impl Op {
    /// The operation as `site` makes it, on the characters `text`.
    pub fn new(kind: Kind, at: usize, text: &str, (site, serial): OpId) -> Self {
        let len = text.chars().count();
        let written_by = (site, serial);
        Self {
            kind,
            at,
            len,
            text: text.into(),
            characters: (0..len as u32).map(|offset| Character { written_by, offset }).collect(),
            site,
            serial,
            origin: at,
            before: Vec::new(),
            after: Vec::new(),
            fields: None,
        }
    }

    pub fn end(&self) -> usize {
        self.at + self.len
    }

    /// Whether both are inserts at one position.
    pub fn ties_with(&self, other: &Self) -> bool {
        (self.kind, other.kind) == (Kind::Insert, Kind::Insert) && self.at == other.at
    }

    pub fn stays(&self, rule: &'static str) -> Rewritten {
        self.moves_to(self.at, rule)
    }

    pub fn moves_to(&self, at: usize, rule: &'static str) -> Rewritten {
        Rewritten::to([Self { at, ..self.clone() }], rule)
    }

    pub fn moves_right(&self, other: &Self, rule: &'static str) -> Rewritten {
        self.moves_to(self.at + other.len, rule)
    }

    pub fn moves_left(&self, other: &Self, rule: &'static str) -> Rewritten {
        self.moves_to(self.at.saturating_sub(other.len), rule)
    }

    pub fn vanishes(&self, rule: &'static str) -> Rewritten {
        Rewritten::to([], rule)
    }

    /// The part of it that covers the positions `range`, moved to `at`.
    pub fn part(&self, range: Range<usize>, at: usize) -> Self {
        let skipped = range.start - self.at;
        let text: String = self.text.chars().skip(skipped).take(range.len()).collect();
        let characters = self.characters.iter().copied().skip(skipped).take(range.len()).collect();
        Self { at, len: range.len(), text: text.into(), characters, ..self.clone() }
    }

    /// This and `next` as one operation, at this one's position.
    pub fn joined(self, next: &Self) -> Self {
        Self {
            len: self.len + next.len,
            text: format!("{}{}", self.text, next.text).into(),
            characters: self.characters.iter().chain(&*next.characters).copied().collect(),
            ..self
        }
    }

    /// The operation that takes an insert or a delete back, right after it.
    pub fn mirrored(&self) -> Self {
        let kind = if self.kind == Kind::Insert { Kind::Delete } else { Kind::Insert };
        Self { kind, ..self.clone() }
    }
}

/// As a command, with positions from 1.
impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (at, text) = (self.at + 1, excerpt(&self.text, 0..32));
        match self.kind {
            Kind::Insert => write!(f, "insert({text:?},{at})"),
            Kind::Delete => write!(f, "delete({at},{})", self.len),
            Kind::Update => write!(f, "update({at},'{}')", self.text.escape_debug()),
        }
    }
}

/// A series in one line. Neighbouring characters are written as one string or one range.
pub fn describe(ops: &[Op]) -> String {
    let mut joined: Vec<Op> = Vec::new();
    for op in ops {
        let follows = |last: &mut Op| match (last.kind, op.kind) {
            (Kind::Insert, Kind::Insert) => last.end() == op.at,
            (Kind::Delete, Kind::Delete) => last.at == op.at,
            _ => false,
        };
        let last = joined.pop_if(follows);
        joined.push(last.map_or_else(|| op.clone(), |last| last.joined(op)));
    }
    let mut parts: Vec<_> = joined.iter().take(6).map(Op::to_string).collect();
    match joined.len() {
        0 => parts.push("noop".into()),
        1..=6 => {}
        count => parts.push(format!("and {} more", count - 6)),
    }
    parts.join(" ")
}
