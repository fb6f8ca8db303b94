//! The SOCT2 algorithm, for ttf. The document, undo, the transformation and its inverse are the
//! editor's own.
//!
//! To take an edit, a site reorders its history so that all which the edit's author had seen comes
//! first, and then transforms the edit over the rest. Reordering needs the inverse function.

use super::{Message, Peer};
use crate::files::{Edit, NodeId};
use crate::lab::causality::Timestamp;
use crate::lab::error::SiteError;
use crate::lab::events::{CopyExcerpt, Effect, TransformLog, Transformation};
use crate::script::WorldError;
use crate::sync::{Applied, Client, Command, Server};
use crate::ttf::{Change, ClientId, inverse_rules_fired, inverse_transform, transform};
use std::rc::Rc;

#[derive(Clone)]
struct Entry {
    message: Rc<Message<Change>>,
    /// As it runs at this place in the history.
    change: Change,
}

#[derive(Clone)]
pub struct Soct2 {
    /// It has nothing pending: each of its edits is acknowledged at once.
    client: Client,
    history: Vec<Entry>,
}

/// Acknowledges all that `client` has pending, as a server with no other client would.
fn acknowledge(client: &mut Client) -> Result<Edit, WorldError> {
    acknowledge_in_flight(client)?;
    let Some(commit) = client.commit() else { return Ok(Edit::default()) };
    acknowledge_in_flight(client)?;
    Ok(commit.edit)
}

fn acknowledge_in_flight(client: &mut Client) -> Result<(), WorldError> {
    if client.in_flight().is_some() {
        let version = client.version() + 1;
        client.receive(&Applied { version, author: client.id(), edit: Edit::default() })?;
    }
    Ok(())
}

/// Carries out `command` on a client that has no server. Returns the edit of that command only,
/// without any that were pending before.
pub fn edit_alone(client: &mut Client, command: &Command) -> Result<Edit, WorldError> {
    acknowledge(client)?;
    client.execute(command)?;
    acknowledge(client)
}

impl Entry {
    fn author(&self) -> ClientId {
        self.message.timestamp.author
    }
}

impl Soct2 {
    pub fn sites(text: &str, count: u32) -> Result<Vec<Self>, WorldError> {
        let mut origin = Server::new(text)?;
        Ok((0..count).map(|_| Self { client: origin.join(), history: Vec::new() }).collect())
    }

    /// Moves the edits that `timestamp` has not seen to the end of the history. Returns where they start.
    fn separate(
        &mut self,
        timestamp: &Timestamp,
        transforms: &mut TransformLog,
    ) -> Result<usize, WorldError> {
        let seen = |entry: &Entry| timestamp.seen.holds(&entry.message.timestamp);
        let boundary = timestamp.seen.total() as usize;
        let misplaced = self.history[boundary..].iter().filter(|entry| seen(entry)).count();
        let mut unseen = (0..boundary).rev().filter(|&place| !seen(&self.history[place]));
        let Some(mut first_unseen) = misplaced.checked_sub(1).and_then(|nth| unseen.nth(nth))
        else {
            return Ok(boundary);
        };
        let disordered = first_unseen..self.history.len();
        for place in disordered {
            if seen(&self.history[place]) {
                for earlier in (first_unseen..place).rev() {
                    self.transpose(earlier, transforms)?;
                }
                first_unseen += 1;
            }
        }
        Ok(boundary)
    }

    /// Swaps the concurrent edits at `place` and just after it.
    fn transpose(&mut self, place: usize, transforms: &mut TransformLog) -> Result<(), WorldError> {
        let (first, second) = (&self.history[place], &self.history[place + 1]);
        let excluded =
            inverse_transform(&second.change, &first.change).ok_or(SiteError::NotConcurrent)?;
        transforms.record(|| Transformation {
            inverse: true,
            op: (second.author(), second.change.to_string()),
            over: (first.author(), first.change.to_string()),
            result: excluded.to_string(),
            rules: inverse_rules_fired(&second.change, &first.change)
                .iter()
                .map(ToString::to_string)
                .collect(),
        });
        let included = transform(&first.change, first.author(), &excluded, second.author());
        self.history[place].change = included;
        self.history[place + 1].change = excluded;
        self.history.swap(place, place + 1);
        Ok(())
    }
}

impl Peer for Soct2 {
    type Edit = Change;

    fn edit(
        &mut self,
        command: &Command,
        timestamp: Timestamp,
    ) -> Result<Rc<Message<Change>>, WorldError> {
        use Command::{Delete, Insert, Redo, Type, Undo, Update};
        if !matches!(command, Insert(..) | Type(..) | Delete(..) | Update(..) | Undo | Redo) {
            return Err(SiteError::TreeNeedsServer.into());
        }
        let change = edit_alone(&mut self.client, command)?.texts.pop().map(|(_, change)| change);
        let message = Rc::new(Message { timestamp, edit: change.unwrap_or_default() });
        self.history.push(Entry { message: message.clone(), change: message.edit.clone() });
        Ok(message)
    }

    fn integrate(
        &mut self,
        message: &Rc<Message<Change>>,
        transforms: &mut TransformLog,
    ) -> Result<Change, WorldError> {
        let (author, mut change) = (message.timestamp.author, message.edit.clone());
        let concurrent = self.separate(&message.timestamp, transforms)?;
        for entry in &self.history[concurrent..] {
            change = transforms.transform((author, &change), (entry.author(), &entry.change));
        }
        let (version, edit) =
            (self.client.version() + 1, Edit::of_text(NodeId::FIRST, change.clone()));
        self.client.receive(&Applied { version, author, edit })?;
        self.history.push(Entry { message: message.clone(), change: change.clone() });
        Ok(change)
    }

    fn text(&self) -> String {
        self.client.text()
    }

    fn describe(change: &Change) -> String {
        change.to_string()
    }

    fn effect(&self, change: &Change) -> Effect {
        let copy = CopyExcerpt::of_workspace(self.client.workspace(), Some(change));
        Effect { label: change.to_string(), copy, change: Some(change.clone()) }
    }
}
