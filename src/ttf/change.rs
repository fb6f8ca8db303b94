//! A change: what one author did to one file, as a sorted list of components over the model.

use super::{ClientId, Inserted, ModelPos, excerpt};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::fmt;
use std::sync::Arc;

/// The most characters one file may ever hold, tombstones included. It is low enough that the sum
/// of two positions fits in a `u32`.
pub const MAX_MODEL_LEN: u32 = 1 << 29;
/// The longest model that a client may hold. Others can fill a file while the client's own inserts
/// are pending. The server will refuse those inserts, but until then the client must be able to
/// save and restore them.
pub const MAX_PENDING_MODEL_LEN: u32 = 2 * MAX_MODEL_LEN;

/// Names an update of one character: its author, and which of that author's updates it is.
pub type UpdateId = (ClientId, u32);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Update {
    /// Sets the character to `value`. `overrides` lists the newest update that the author had seen
    /// from each other client; this write replaces those and all earlier ones.
    Write { serial: u32, value: char, overrides: Vec<UpdateId> },
    /// Undoes the author's write with this serial.
    Retract(u32),
    /// Redoes the author's write with this serial.
    Restore(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    Insert(Inserted),
    /// Adds one to the hide count of this many characters.
    Hide(u32),
    /// Undoes the author's own `Hide` of this many characters.
    Show(u32),
    Update(Box<Update>),
}

impl Op {
    /// How many characters it inserts or touches.
    #[inline]
    pub fn len(&self) -> u32 {
        match self {
            Self::Insert(text) => text.len(),
            Self::Hide(len) | Self::Show(len) => *len,
            Self::Update(_) => 1,
        }
    }

    #[inline]
    pub fn is_insert(&self) -> bool {
        matches!(self, Self::Insert(_))
    }

    /// The same operation over `len` characters, if it is one that can be split.
    pub fn resized(&self, len: u32) -> Self {
        match self {
            Self::Hide(_) => Self::Hide(len),
            Self::Show(_) => Self::Show(len),
            whole => whole.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "(ModelPos, Op)")]
pub struct Component {
    pub at: ModelPos,
    pub op: Op,
}

impl From<(ModelPos, Op)> for Component {
    fn from((at, op): (ModelPos, Op)) -> Self {
        Self { at, op }
    }
}

impl Serialize for Component {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.at, &self.op).serialize(serializer)
    }
}

/// Components that apply one after another, from left to right, so that each position is also the
/// position in the resulting model. A *mark* (hide, show or update) may lie within the insert just
/// before it, but never across that insert's end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Vec<Component>")]
pub struct Change(Parts);

/// One component needs no allocation. Many are shared by the commit in flight, its message and the log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Parts {
    #[default]
    None,
    One(Component),
    Many(Arc<Vec<Component>>),
}

impl From<SmallVec<[Component; 1]>> for Parts {
    #[inline]
    fn from(mut parts: SmallVec<[Component; 1]>) -> Self {
        if parts.len() < 2 {
            return parts.pop().map_or(Self::None, Self::One);
        }
        parts.shrink_to_fit();
        Self::Many(parts.into_vec().into())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("a change's parts are empty, out of order or too long")]
pub struct Malformed;

impl Change {
    #[inline]
    pub fn single(at: ModelPos, op: Op) -> Result<Self, Malformed> {
        if !in_range(at, &op) {
            return Err(Malformed);
        }
        Ok(Self(Parts::One(Component { at, op })))
    }

    #[inline]
    pub fn components(&self) -> &[Component] {
        match &self.0 {
            Parts::None => &[],
            Parts::One(only) => std::slice::from_ref(only),
            Parts::Many(parts) => parts,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Parts::None)
    }

    /// Each component with its position in the model *before* the change, or `None` for a mark on
    /// the change's own text.
    #[inline]
    pub fn with_origins(&self) -> impl Iterator<Item = (Option<ModelPos>, &Component)> {
        let (mut inserted, mut insert_end) = (0, ModelPos(0));
        self.components().iter().map(move |part| {
            let origin = (part.at >= insert_end).then(|| part.at - inserted);
            if part.op.is_insert() {
                inserted += part.op.len();
                insert_end = part.at + part.op.len();
            }
            (origin, part)
        })
    }

    /// The position and length of each insert, in the model before the change.
    pub fn gaps(&self) -> impl Iterator<Item = (ModelPos, u32)> {
        self.with_origins()
            .filter(|(_, part)| part.op.is_insert())
            .filter_map(|(origin, part)| Some((origin?, part.op.len())))
    }

    /// The position and length of each insert, in the model after the change.
    pub fn insertions(&self) -> impl Iterator<Item = (ModelPos, u32)> {
        let inserts = self.components().iter().filter(|part| part.op.is_insert());
        inserts.map(|part| (part.at, part.op.len()))
    }

    /// Whether the change stays within a model of `len` characters, and grows it to at most
    /// `limit`.
    #[inline]
    pub fn fits(&self, len: u32, limit: u32) -> bool {
        if let Parts::One(Component { at, op }) = &self.0 {
            let grown = len + if op.is_insert() { op.len() } else { 0 };
            return grown <= limit && at.0 + op.len() <= grown;
        }
        let grown = self.insertions().fold(len, |sum, (_, len)| sum + len);
        let within = |last: &Component| last.at.0 + last.op.len() <= grown;
        let last_insert = self.components().iter().rfind(|part| part.op.is_insert());
        grown <= limit
            && self.components().last().is_none_or(within)
            && last_insert.is_none_or(within)
    }
}

#[inline]
fn in_range(at: ModelPos, op: &Op) -> bool {
    op.len() > 0 && u64::from(at.0) + u64::from(op.len()) <= u64::from(MAX_PENDING_MODEL_LEN)
}

impl TryFrom<Vec<Component>> for Change {
    type Error = Malformed;

    fn try_from(parts: Vec<Component>) -> Result<Self, Malformed> {
        let [mut next_mark, mut next_insert, mut insert_end] = [ModelPos(0); 3];
        for Component { at, op } in &parts {
            let floor = if op.is_insert() { next_insert } else { next_mark };
            if !in_range(*at, op) || *at < floor {
                return Err(Malformed);
            }
            let end = *at + op.len();
            if *at < insert_end && end > insert_end {
                return Err(Malformed);
            }
            next_insert = next_insert.max(end);
            next_mark = match op {
                Op::Hide(_) | Op::Show(_) => end,
                Op::Insert(_) | Op::Update(_) => *at,
            };
            if op.is_insert() {
                insert_end = end;
            }
        }
        Ok(Self(SmallVec::from_vec(parts).into()))
    }
}

impl Serialize for Change {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.components().serialize(serializer)
    }
}

/// Builds a change from left to right, in normal form: adjacent components of one kind are joined.
#[derive(Default)]
pub struct Builder {
    parts: SmallVec<[Component; 1]>,
    /// The index and the end of the latest insert.
    insert: Option<(usize, ModelPos)>,
}

impl Builder {
    #[inline(always)]
    pub fn insert(&mut self, at: ModelPos, text: &str, len: u32) {
        if let Some((index, end)) = self.insert.filter(|&(_, end)| end == at)
            && let Op::Insert(earlier) = &mut self.parts[index].op
        {
            earlier.push(text, len);
            self.insert = Some((index, end + len));
        } else {
            self.insert = Some((self.parts.len(), at + len));
            let op = Op::Insert(Inserted::counted(text, len));
            self.parts.push(Component { at, op });
        }
    }

    #[inline]
    pub fn push(&mut self, at: ModelPos, op: &Op) {
        if let Op::Insert(text) = op {
            return self.insert(at, text.as_str(), text.len());
        }
        let boundary = self.insert.map(|(_, end)| end);
        if let Some(end) = boundary.filter(|&end| at < end && end < at + op.len()) {
            self.push(at, &op.resized(end - at));
            return self.push(end, &op.resized(op.len() - (end - at)));
        }
        if let Some(last) = self.parts.last_mut()
            && last.at + last.op.len() == at
            && boundary != Some(at)
            && let (Op::Hide(len), Op::Hide(more)) | (Op::Show(len), Op::Show(more)) =
                (&mut last.op, op)
        {
            *len += more;
        } else {
            let op = op.clone();
            self.parts.push(Component { at, op });
        }
    }

    #[inline(always)]
    pub fn finish(mut self) -> Change {
        for part in &mut self.parts {
            if let Op::Insert(text) = &mut part.op {
                text.shrink();
            }
        }
        Change(self.parts.into())
    }
}

/// Writes the components like commands, with positions from 1. Long texts and lists are cut short.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PARTS: usize = 6;

        if self.is_empty() {
            return f.write_str("noop");
        }
        for (index, Component { at, op }) in self.components().iter().take(PARTS).enumerate() {
            f.write_str(if index == 0 { "" } else { " " })?;
            let at = *at + 1;
            match op {
                Op::Insert(text) => write!(f, "insert({:?},{at})", excerpt(text.as_str(), 0..32)),
                Op::Hide(len) => write!(f, "delete({at},{len})"),
                Op::Show(len) => write!(f, "undelete({at},{len})"),
                Op::Update(update) => match **update {
                    Update::Write { value, .. } => write!(f, "update({at},{value:?})"),
                    Update::Retract(_) => write!(f, "undo-update({at})"),
                    Update::Restore(_) => write!(f, "redo-update({at})"),
                },
            }?;
        }
        match self.components().len().saturating_sub(PARTS) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
