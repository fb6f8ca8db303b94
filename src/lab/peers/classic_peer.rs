//! A peer under a classic set. Those sets have no inverse functions, so it integrates by adOPTed,
//! which needs none, or by dOPT.

use super::{Message, Peer};
use crate::lab::causality::{Timestamp, sites};
use crate::lab::events::{Effect, TransformLog};
use crate::lab::functions::{Classic, Integration, Op, PlainCopy, describe};
use crate::lab::interaction::{InteractionModel, Request};
use crate::script::WorldError;
use crate::sync::Command;
use std::rc::Rc;

#[derive(Clone)]
pub struct ClassicPeer {
    copy: PlainCopy,
    model: InteractionModel,
    /// Each edit as it ran here. Only dOPT keeps it.
    executed: Vec<Rc<Message<Vec<Op>>>>,
}

impl ClassicPeer {
    pub fn sites(set: &Rc<Classic>, text: &str, count: u32) -> Vec<Self> {
        let site = |id| Self {
            copy: PlainCopy::new(set, id, text),
            model: InteractionModel::new(set, count),
            executed: Vec::new(),
        };
        sites(count).map(site).collect()
    }

    fn note_executed(&mut self, timestamp: &Timestamp, ops: &[Op]) {
        if self.copy.set.integration == Integration::Dopt {
            self.executed.push(Rc::new(Message { timestamp: timestamp.clone(), edit: ops.into() }));
        }
    }

    /// dOPT transforms an edit over each that its sender had not seen, as that one ran here. Its flaw
    /// is that the two may belong to different texts.
    fn integrate_by_dopt(
        &mut self,
        Message { timestamp, edit }: &Message<Request>,
        transforms: &mut TransformLog,
    ) -> Result<Vec<Op>, WorldError> {
        self.model.add(timestamp, edit.clone());
        let mut ops = edit.ops.clone();
        for unseen in self.executed.iter().filter(|done| !timestamp.seen.holds(&done.timestamp)) {
            (ops, _) = self.copy.set.transform_both(&ops, &unseen.edit, transforms)?;
        }
        Ok(ops)
    }
}

impl Peer for ClassicPeer {
    type Edit = Request;

    fn edit(
        &mut self,
        command: &Command,
        timestamp: Timestamp,
    ) -> Result<Rc<Message<Request>>, WorldError> {
        let edit = self.model.edit(&timestamp, &mut self.copy, command)?;
        self.note_executed(&timestamp, &edit.ops);
        Ok(Rc::new(Message { timestamp, edit }))
    }

    fn integrate(
        &mut self,
        message: &Rc<Message<Request>>,
        transforms: &mut TransformLog,
    ) -> Result<Request, WorldError> {
        let ops = match self.copy.set.integration {
            Integration::Adopted => {
                self.model.integrate(&message.timestamp, message.edit.clone(), transforms)?
            }
            Integration::Dopt => self.integrate_by_dopt(message, transforms)?,
        };
        self.note_executed(&message.timestamp, &ops);
        self.copy.apply(&ops);
        Ok(ops.into())
    }

    fn text(&self) -> String {
        self.copy.text()
    }

    fn effect(&self, edit: &Request) -> Effect {
        self.copy.effect(&edit.ops)
    }

    fn describe(edit: &Request) -> String {
        describe(&edit.ops)
    }

    fn plain_copy(&self) -> Option<&PlainCopy> {
        Some(&self.copy)
    }
}
