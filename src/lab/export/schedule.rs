//! The inserts, updates and deletes of one commit, each with the version at which to make it.
//!
//! A command can only address a visible character, or a gap beside one. So if a refresh later hid
//! the surroundings of an edit, the script must make that edit before the refresh.

use crate::files::{Edit, NodeId};
use crate::sync::{Command, History, Server};
use crate::text::Document;
use crate::ttf::{
    Change, ClientId, Component, ModelPos, Op, Update, Version, inverse_transform, transform,
};
use std::ops::RangeInclusive;

#[derive(Clone)]
pub struct PlannedOp {
    pub file: NodeId,
    op: Op,
    /// Its position in the server's model at version `when`. For a delete or update of text that
    /// the same commit inserts, the position of that insert.
    at: ModelPos,
    /// Like `at`, but at the commit's base version. It orders the operations of one commit.
    at_base: ModelPos,
    /// For a delete or update of text that the same commit inserts: its offset in that text.
    within: Option<u32>,
    pub when: Version,
    pub made: bool,
}

fn is_visible(document: &Document, at: ModelPos) -> bool {
    document.model_pieces(at..at + 1).any(|text| text.visible)
}

/// Whether `part` is an update that `change` makes, or undoes or redoes one that it makes.
pub fn is_new_update(change: &Change, part: &Component) -> bool {
    let Op::Update(update) = &part.op else { return false };
    let (Update::Write { serial, .. } | Update::Retract(serial) | Update::Restore(serial)) =
        **update;
    change.components().iter().any(|other| match &other.op {
        Op::Update(other_update) if other.at == part.at => {
            matches!(**other_update, Update::Write { serial: written, .. } if written == serial)
        }
        _ => false,
    })
}

/// The command that puts `text` at exactly `at`.
fn insertion(document: &Document, at: ModelPos, text: &str) -> Option<Command> {
    let view = document.model_to_view(at);
    if at.0 == document.model_len() || is_visible(document, at) {
        Some(Command::Insert(text.into(), view))
    } else {
        (at.0 == 0 || is_visible(document, at - 1)).then(|| Command::Type(text.into(), view))
    }
}

impl PlannedOp {
    /// The inserts and updates of `edit`, its deletes of text that it inserts, and the `deletes` of
    /// older characters. Inserts come first and deletes last, so that each finds its characters
    /// visible.
    pub fn all_of(edit: &Edit, deletes: impl Iterator<Item = (NodeId, ModelPos)>) -> Vec<Self> {
        let new = |file, at, op, within| Self {
            file,
            op,
            at,
            at_base: at,
            within,
            when: Version(0),
            made: false,
        };
        let mut ops = Vec::<Self>::new();
        for (file, change) in &edit.texts {
            let mut insert = (ModelPos(0), ModelPos(0));
            for (origin, part) in change.with_origins() {
                match origin {
                    Some(at) if part.op.is_insert() => insert = (at, part.at),
                    Some(_) if !is_new_update(change, part) => continue,
                    _ => {}
                }
                let within = origin.is_none().then(|| part.at - insert.1);
                ops.push(new(*file, origin.unwrap_or(insert.0), part.op.clone(), within));
            }
        }
        let splits: Vec<_> =
            ops.iter().filter(|p| p.op.is_insert()).map(|p| (p.file, p.at)).collect();
        for (file, at) in deletes {
            match ops
                .last_mut()
                .filter(|last| last.within.is_none() && !splits.contains(&(file, at)))
            {
                Some(Self { file: same, at: start, op: Op::Hide(len), .. })
                    if (*same, *start + *len) == (file, at) =>
                {
                    *len += 1
                }
                _ => ops.push(new(file, at, Op::Hide(1), None)),
            }
        }
        ops.sort_by_key(|planned| match planned.op {
            Op::Insert(_) => 0,
            Op::Update(_) => 1,
            Op::Hide(_) | Op::Show(_) => 2,
        });
        ops
    }

    /// Whether a command can make it in `document`, where it lies at `at`.
    fn fits(&self, document: &Document, at: ModelPos) -> bool {
        match &self.op {
            Op::Insert(text) => insertion(document, at, text.as_str()).is_some(),
            op => document.model_pieces(at..at + op.len()).all(|text| text.visible),
        }
    }

    /// Whether this is an update, and `change` updates the same character without its author having
    /// seen that.
    fn missed(&self, at: ModelPos, change: &Change, by: ClientId) -> bool {
        let Op::Update(own) = &self.op else { return false };
        let Update::Write { overrides, .. } = &**own else { return false };
        change.components().iter().any(|part| match &part.op {
            Op::Update(other) if part.at == at => match **other {
                Update::Write { serial, .. } => {
                    overrides.iter().all(|&(seen, newest)| seen != by || newest < serial)
                }
                _ => false,
            },
            _ => false,
        })
    }

    /// Sets `when` to the latest of `versions` at which a command can make this operation. Returns
    /// whether there is such a version.
    fn schedule(
        &mut self,
        author: ClientId,
        versions: &RangeInclusive<Version>,
        server: &Server,
        history: &mut History,
    ) -> bool {
        let (mut version, mut at, mut found) = (*versions.end(), self.at, None);
        loop {
            if found.is_none() {
                history.seek(server, version);
                let fits =
                    history.workspace().document(self.file).is_some_and(|d| self.fits(d, at));
                found = fits.then_some((version, at));
            }
            let settled = found.is_some() && !matches!(self.op, Op::Update(_));
            let Some(record) =
                server.record(version).filter(|_| !settled && version > *versions.start())
            else {
                break;
            };
            if let Some(other) = record.edit.change_of(self.file) {
                found = found.filter(|_| !self.missed(at, other, record.author));
                let Ok(now) = Change::single(at, self.op.clone()) else { break };
                let earlier = inverse_transform(&now, other);
                match earlier
                    .filter(|earlier| transform(earlier, author, other, record.author) == now)
                {
                    Some(earlier) => at = earlier.components()[0].at,
                    None => break,
                }
            }
            version = version - 1;
        }
        (self.when, self.at) = found.unwrap_or((*versions.end(), self.at));
        found.is_some()
    }

    /// The commands that make this operation in its author's `document`. That already holds the
    /// operations of `all` that are marked `made`.
    pub fn commands(&self, all: &[Self], document: &Document) -> Option<Vec<Command>> {
        let leads = |other: &&Self| match self.within {
            None => other.at_base <= self.at_base,
            Some(_) => other.at_base < self.at_base,
        };
        let made = all
            .iter()
            .filter(|other| other.made && other.file == self.file && other.op.is_insert());
        let at = self.at
            + made.filter(leads).map(|other| other.op.len()).sum()
            + self.within.unwrap_or(0);
        let view = document.model_to_view(at);
        Some(match &self.op {
            Op::Insert(text) => vec![insertion(document, at, text.as_str())?],
            Op::Update(update) => match **update {
                Update::Write { value, .. } => vec![Command::Update(view, value)],
                Update::Retract(_) => vec![Command::Undo],
                Update::Restore(_) => vec![Command::Redo],
            },
            op => {
                let len = document.model_to_view(at + op.len()) - view;
                (len > 0).then_some(Command::Delete(view, len)).into_iter().collect()
            }
        })
    }
}

/// Picks a version for each of `ops`. A delete whose characters are never all visible at one
/// version is split into single characters.
pub fn schedule_all(
    ops: Vec<PlannedOp>,
    author: ClientId,
    versions: RangeInclusive<Version>,
    server: &Server,
    history: &mut History,
) -> Vec<PlannedOp> {
    let mut scheduled = Vec::<PlannedOp>::new();
    for mut planned in ops {
        let takes_back =
            matches!(&planned.op, Op::Update(update) if !matches!(**update, Update::Write { .. }));
        if let Some(update) = scheduled.last().filter(|_| takes_back) {
            (planned.when, planned.at) = (update.when, update.at);
        } else if planned.within.is_some() {
            let place = (planned.file, planned.at_base);
            let insert =
                scheduled.iter().find(|p| p.op.is_insert() && (p.file, p.at_base) == place);
            (planned.when, planned.at) =
                insert.map_or((*versions.end(), planned.at), |insert| (insert.when, insert.at));
        } else if !planned.schedule(author, &versions, server, history)
            && let Op::Hide(len @ 2..) = planned.op
        {
            let single = |n| PlannedOp {
                op: Op::Hide(1),
                at: planned.at + n,
                at_base: planned.at + n,
                ..planned.clone()
            };
            scheduled.extend(schedule_all(
                (0..len).map(single).collect(),
                author,
                versions.clone(),
                server,
                history,
            ));
            continue;
        }
        scheduled.push(planned);
    }
    scheduled
}
