//! A stack of steps that take edits back. Performing one yields the step that takes it back in turn,
//! so undo and redo are the same thing with the stacks swapped.

use crate::files::{NodeId, TreeOp, Workspace};
use crate::text::{CharId, Span, make_room};
use crate::ttf::ModelPos;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UndoOp {
    Hide(NodeId, Span),
    Show(NodeId, Span),
    /// Undoes the write with this serial.
    Retract(NodeId, CharId, u32),
    Restore(NodeId, CharId, u32),
    Tree(Box<TreeOp>),
}

/// Whether a span is one step, or a step for each character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Granularity {
    Whole,
    /// Each character was pushed after the one to its left.
    Rightward,
    Leftward,
}

#[derive(Clone, Debug)]
struct Entry {
    op: UndoOp,
    granularity: Granularity,
    /// The entry's oldest part belongs to the same undo step as the entry below.
    joined: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Stack(Vec<Entry>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UndoMark(usize, Option<UndoOp>);

/// A stack as it is stored, oldest first, with model positions for characters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SavedStep {
    /// What follows is in this file. At first it is in the workspace's first file.
    In(NodeId),
    /// What follows is part of the same step as what came before.
    And,
    Hide(ModelPos, u32),
    Show(ModelPos, u32),
    /// A step for each character. A negative count means that the leftmost is the newest.
    HideEach(ModelPos, i32),
    ShowEach(ModelPos, i32),
    Retract(ModelPos, u32),
    Restore(ModelPos, u32),
    Tree(Box<TreeOp>),
}

impl UndoOp {
    /// The characters that it touches.
    pub fn span(&self) -> Option<(NodeId, Span)> {
        match *self {
            Self::Hide(file, span) | Self::Show(file, span) => Some((file, span)),
            Self::Retract(file, id, _) | Self::Restore(file, id, _) => {
                Some((file, Span::new(id.0, 1)))
            }
            Self::Tree(_) => None,
        }
    }
}

impl Stack {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.is_empty() {
            self.0.clear();
        }
    }

    /// Adds `op` as a new step or, if `joined`, to the latest.
    #[inline(always)]
    pub fn push(&mut self, op: UndoOp, joined: bool) {
        if !self.0.last_mut().is_some_and(|top| top.merge(&op, joined)) {
            let (granularity, joined) = (Granularity::Whole, joined && !self.is_empty());
            make_room!(self.0, 1);
            self.0.push(Entry { op, granularity, joined });
        }
    }

    /// The newest op, unless it stands for a step for each character.
    #[inline(always)]
    pub fn newest_whole(&mut self) -> Option<&mut UndoOp> {
        self.0.last_mut().filter(|top| top.granularity == Granularity::Whole).map(|top| &mut top.op)
    }

    /// The newest op, and whether its step goes on below it.
    pub fn pop(&mut self) -> Option<(UndoOp, bool)> {
        let top = self.0.last_mut()?;
        let mut op = top.op.clone();
        if let UndoOp::Hide(_, span) | UndoOp::Show(_, span) = &mut top.op
            && let UndoOp::Hide(_, one) | UndoOp::Show(_, one) = &mut op
            && top.granularity != Granularity::Whole
            && span.len > 1
        {
            *one = Span::new(span.start.0, 1);
            match top.granularity {
                Granularity::Leftward => span.start = one.end(),
                _ => one.start = span.last(),
            }
            span.len -= 1;
            return Some((op, false));
        }
        self.0.pop().map(|top| (op, top.joined))
    }

    /// Differs after any push or pop.
    pub fn mark(&self) -> UndoMark {
        UndoMark(self.0.len(), self.0.last().map(|top| top.op.clone()))
    }

    pub fn steps(&self) -> u64 {
        let steps = |entry: &Entry| match (entry.granularity, entry.op.span()) {
            (Granularity::Rightward | Granularity::Leftward, Some((_, span))) => span.len,
            _ => 1,
        };
        self.0.iter().map(|entry| u64::from(steps(entry) - u32::from(entry.joined))).sum()
    }

    /// Drops the newest step with an op that is `lost`, and all below it.
    pub fn forget(&mut self, lost: impl Fn(&UndoOp) -> bool) {
        let Some(newest) = self.0.iter().rposition(|entry| lost(&entry.op)) else {
            return;
        };
        let rest_of_step = self.0[newest + 1..].iter().take_while(|entry| entry.joined);
        self.0.drain(..=newest + rest_of_step.count());
    }

    /// The newest whole steps that fit in `most` entries.
    pub fn save(&self, workspace: &Workspace, most: usize) -> Vec<SavedStep> {
        let newest = self.0[self.0.len().saturating_sub(most)..].iter();
        let (mut saved, mut current) = (Vec::new(), NodeId::FIRST);
        for Entry { op, granularity, joined } in newest.skip_while(|entry| entry.joined) {
            let mut ranges = smallvec![Default::default()];
            if let Some((file, span)) = op.span() {
                if std::mem::replace(&mut current, file) != file {
                    saved.push(SavedStep::In(file));
                }
                ranges = workspace.document(file).map(|d| d.ranges_of(span)).unwrap_or_default();
            }
            for ((at, len), joined) in in_push_order(ranges, *granularity, *joined) {
                let count =
                    if *granularity == Granularity::Leftward { -(len as i32) } else { len as i32 };
                saved.extend(joined.then_some(SavedStep::And));
                saved.push(match (op, granularity) {
                    (UndoOp::Hide(..), Granularity::Whole) => SavedStep::Hide(at, len),
                    (UndoOp::Show(..), Granularity::Whole) => SavedStep::Show(at, len),
                    (UndoOp::Hide(..), _) => SavedStep::HideEach(at, count),
                    (UndoOp::Show(..), _) => SavedStep::ShowEach(at, count),
                    (UndoOp::Retract(.., serial), _) => SavedStep::Retract(at, *serial),
                    (UndoOp::Restore(.., serial), _) => SavedStep::Restore(at, *serial),
                    (UndoOp::Tree(op), _) => SavedStep::Tree(op.clone()),
                });
            }
        }
        saved
    }

    /// `None` if a step names something that `workspace` does not hold.
    pub fn restore(saved: Vec<SavedStep>, workspace: &Workspace) -> Option<Self> {
        use SavedStep as S;
        let (mut stack, mut file, mut and) = (Vec::new(), NodeId::FIRST, false);
        for step in saved {
            let joined = std::mem::take(&mut and) && !stack.is_empty();
            let (at, len, granularity) = match step {
                S::In(next) => {
                    (file, and) = (next, joined);
                    continue;
                }
                S::And => {
                    and = true;
                    continue;
                }
                S::Tree(op) => {
                    workspace.tree.node(op.node())?;
                    let (op, granularity) = (UndoOp::Tree(op), Granularity::Whole);
                    stack.push(Entry { op, granularity, joined });
                    continue;
                }
                S::Hide(at, len) | S::Show(at, len) => (at, len, Granularity::Whole),
                S::Retract(at, _) | S::Restore(at, _) => (at, 1, Granularity::Whole),
                S::HideEach(at, count) | S::ShowEach(at, count) => match count < 0 {
                    true => (at, count.unsigned_abs(), Granularity::Leftward),
                    false => (at, count.unsigned_abs(), Granularity::Rightward),
                },
            };
            let document = workspace.document(file)?;
            at.0.checked_add(len).filter(|&end| len > 0 && end <= document.model_len())?;
            for (span, joined) in in_push_order(document.spans_at(at, len), granularity, joined) {
                let op = match step {
                    S::Hide(..) | S::HideEach(..) => UndoOp::Hide(file, span),
                    S::Retract(_, serial) => UndoOp::Retract(file, span.start, serial),
                    S::Restore(_, serial) => UndoOp::Restore(file, span.start, serial),
                    _ => UndoOp::Show(file, span),
                };
                stack.push(Entry { op, granularity, joined });
            }
        }
        Some(Self(stack))
    }
}

/// The parts of one entry, given from left to right, each with whether it joins the one before.
fn in_push_order<T>(
    mut parts: SmallVec<[T; 2]>,
    granularity: Granularity,
    joined: bool,
) -> impl Iterator<Item = (T, bool)> {
    if granularity == Granularity::Leftward {
        parts.reverse();
    }
    let joins = std::iter::once(joined).chain(std::iter::repeat(granularity == Granularity::Whole));
    parts.into_iter().zip(joins)
}

impl Entry {
    #[inline(always)]
    fn merge(&mut self, op: &UndoOp, joined: bool) -> bool {
        let ((UndoOp::Hide(file, span), UndoOp::Hide(other, next))
        | (UndoOp::Show(file, span), UndoOp::Show(other, next))) = (&mut self.op, op)
        else {
            return false;
        };
        let direction = match () {
            _ if file != other => return false,
            _ if span.end() == next.start => Granularity::Rightward,
            _ if next.end() == span.start => Granularity::Leftward,
            _ => return false,
        };
        let granularity = if joined { Granularity::Whole } else { direction };
        if (!joined && next.len > 1) || (self.granularity != granularity && span.len > 1) {
            return false;
        }
        (span.start, span.len) = (span.start.min(next.start), span.len + next.len);
        self.granularity = granularity;
        true
    }
}
