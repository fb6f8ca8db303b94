//! Operations on a text with no tombstones, and transforming one series of them over another.

use crate::lab::events::{TransformLog, Transformation};
use crate::ttf::{ClientId, excerpt};
use smallvec::{SmallVec, smallvec};
use std::fmt;
use std::rc::Rc;

/// A set of functions over a text with no tombstones.
pub struct Classic {
    pub name: &'static str,

    /// Whether an operation can hold several characters. If not, a string is a series of them.
    pub strings: bool,
    pub updates: bool,
    /// `T(x, y)`: `x`, rewritten to run after the concurrent `y`.
    pub transform: fn(&Op, &Op) -> Rewritten,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Insert,
    Delete,
    Update,
}

/// Names an operation by its site and its serial there.
pub type OpId = (ClientId, u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Op {
    pub kind: Kind,
    /// The position, from 0.
    pub at: usize,
    pub len: usize,
    /// What an insert or an update writes.
    pub text: Rc<str>,
    pub site: ClientId,
    pub serial: u32,
    /// The position at which it was made.
    pub origin: usize,
    /// The deletes to its left, and to its right, over which it has been transformed. Only
    /// `suleiman` keeps them.
    pub before: Vec<OpId>,
    pub after: Vec<OpId>,
}

/// The result of a transformation (no operation, one, or two halves), and the rule that gave it.
pub struct Rewritten {
    pub ops: SmallVec<[Op; 2]>,
    pub rule: &'static str,
}

impl Op {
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
        self.becomes(&[(at, self.len)], rule)
    }

    pub fn moves_right(&self, other: &Self, rule: &'static str) -> Rewritten {
        self.moves_to(self.at + other.len, rule)
    }

    pub fn moves_left(&self, other: &Self, rule: &'static str) -> Rewritten {
        self.moves_to(self.at.saturating_sub(other.len), rule)
    }

    pub fn vanishes(&self, rule: &'static str) -> Rewritten {
        self.becomes(&[], rule)
    }

    /// The same operation at each position and length, one after the other.
    pub fn becomes(&self, ranges: &[(usize, usize)], rule: &'static str) -> Rewritten {
        let ops = ranges.iter().map(|&(at, len)| Self { at, len, ..self.clone() });
        Rewritten { ops: ops.collect(), rule }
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
        match (joined.last_mut().filter(|last| last.kind == op.kind), op.kind) {
            (Some(last), Kind::Insert) if last.end() == op.at => {
                last.text = format!("{}{}", last.text, op.text).into();
                last.len += op.len;
            }
            (Some(last), Kind::Delete) if last.at == op.at => last.len += op.len,
            _ => joined.push(op.clone()),
        }
    }
    let mut parts: Vec<_> = joined.iter().take(6).map(Op::to_string).collect();
    match joined.len() {
        0 => parts.push("noop".into()),
        1..=6 => {}
        count => parts.push(format!("and {} more", count - 6)),
    }
    parts.join(" ")
}

type Series = SmallVec<[Op; 2]>;

impl Classic {
    /// `xs` rewritten to run after `ys`, and `ys` rewritten to run after `xs`.
    pub fn transform_both(
        &self,
        xs: &[Op],
        ys: &[Op],
        transforms: &mut TransformLog,
    ) -> (Vec<Op>, Vec<Op>) {
        let mut rules = Vec::new();
        let (new_xs, new_ys) = self.transform_series(xs, ys, &mut rules);
        if let (Some(x), Some(y)) = (xs.first(), ys.first()) {
            transforms.record(|| Transformation {
                inverse: false,
                op: (x.site, describe(xs)),
                over: (y.site, describe(ys)),
                result: describe(&new_xs),
                rules: rules.into_iter().map(String::from).collect(),
            });
        }
        (new_xs.into_vec(), new_ys.into_vec())
    }

    fn transform_series(
        &self,
        xs: &[Op],
        ys: &[Op],
        rules: &mut Vec<&'static str>,
    ) -> (Series, Series) {
        if let ([x], [y]) = (xs, ys) {
            let Rewritten { ops, rule } = (self.transform)(x, y);
            if !rules.contains(&rule) {
                rules.push(rule);
            }
            return (ops, (self.transform)(y, x).ops);
        }
        let (mut new_xs, mut ys): (Series, Series) = (Series::new(), ys.into());
        for x in xs {
            let mut parts: Series = smallvec![x.clone()];
            for y in std::mem::take(&mut ys) {
                let (new_parts, new_y) = self.transform_series(&parts, &[y], rules);
                parts = new_parts;
                ys.extend(new_y);
            }
            new_xs.extend(parts);
        }
        (new_xs, ys)
    }
}
