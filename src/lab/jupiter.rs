//! A server and its clients under a classic set, by the same protocol as the editor's own.
//!
//! For an undo by mirror, a client keeps Jupiter's state space: an interaction model of two sites,
//! itself and the server. The undo then travels as an ordinary edit, as section 2.3.5 of the ACE report
//! explains that the server lacks what it would need to fold.

use super::causality::{Timestamp, index_of, sites};
use super::events::{EventLog, Lane, ReceivedMessage};
use super::functions::{Classic, Op, PlainCopy, describe};
use super::interaction::InteractionModel;
use super::{LoggedWorld, ONLY_FILE, is_only_file};
use crate::script::{Target, World, WorldError};
use crate::sync::Command;
use crate::ttf::{ClientId, Version};
use std::rc::Rc;

/// The two sites of a client's state space.
const OWN: ClientId = ClientId(1);
const SERVER: ClientId = ClientId(2);

struct JupiterClient {
    copy: PlainCopy,
    /// How many entries of the server's log it has applied.
    version: usize,
    /// `None` if it has made no edit since its last commit.
    pending: Option<Vec<Op>>,
    space: InteractionModel,
    /// How many of its edits the server had at `version`.
    acknowledged: u32,
}

struct LogEntry {
    author: ClientId,
    ops: Vec<Op>,
    event: usize,
}

pub struct Jupiter {
    master: PlainCopy,
    log: Vec<LogEntry>,
    clients: Vec<JupiterClient>,
    event_log: EventLog,
}

impl Jupiter {
    pub fn new(set: &Rc<Classic>, text: &str, count: u32, event_log: EventLog) -> Self {
        let client = |id| JupiterClient {
            copy: PlainCopy::new(set, id, text),
            version: 0,
            pending: None,
            space: InteractionModel::new(set, 2),
            acknowledged: 0,
        };
        let master = PlainCopy::new(set, ClientId::NOBODY, text);
        Self { master, log: Vec::new(), clients: sites(count).map(client).collect(), event_log }
    }

    fn copy(&self, lane: Lane) -> &PlainCopy {
        let client = lane.and_then(|id| self.clients.get(index_of(id)));
        client.map_or(&self.master, |client| &client.copy)
    }
}

impl World for Jupiter {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError> {
        let client = &mut self.clients[index_of(site)];
        let ops = client.space.edit(OWN, &mut client.copy, command)?.ops;
        self.event_log.edited(site, || client.copy.effect(&ops));
        client.pending.get_or_insert_default().extend(ops);
        Ok(())
    }

    fn commit(&mut self, author: ClientId) -> Result<(), WorldError> {
        let client = &self.clients[index_of(author)];
        if let Some(sent) = &client.pending {
            let (mut ops, mut transforms) = (sent.clone(), self.event_log.new_transform_log());
            for missed in &self.log[client.version..] {
                (ops, _) = self.master.set.transform_both(&ops, &missed.ops, &mut transforms)?;
            }
            self.master.apply(&ops);
            let from = self.event_log.latest(Some(author));
            let event = self.event_log.received(None, author, || {
                (
                    ReceivedMessage { from, sent: describe(sent), transforms },
                    self.master.effect(&ops),
                )
            });
            self.log.push(LogEntry { author, ops, event });
        }
        self.refresh(author)
    }

    fn refresh(&mut self, id: ClientId) -> Result<(), WorldError> {
        let client = &mut self.clients[index_of(id)];
        for logged in &self.log[client.version..] {
            if logged.author == id {
                (client.pending, client.acknowledged) = (None, client.space.held.of(OWN));
                continue;
            }
            let seen = client.space.held.with(OWN, client.acknowledged);
            client.space.add(&Timestamp { author: SERVER, seen }, logged.ops.clone().into());
            let (mut ops, mut transforms) =
                (logged.ops.clone(), self.event_log.new_transform_log());
            if let Some(pending) = &mut client.pending {
                (ops, *pending) = client.copy.set.transform_both(&ops, pending, &mut transforms)?;
            }
            client.copy.apply(&ops);
            self.event_log.received(Some(id), logged.author, || {
                let sent = describe(&logged.ops);
                (ReceivedMessage { from: logged.event, sent, transforms }, client.copy.effect(&ops))
            });
        }
        client.version = self.log.len();
        Ok(())
    }

    fn sites(&self) -> Vec<Lane> {
        [None].into_iter().chain(sites(self.clients.len() as u32).map(Some)).collect()
    }

    fn read(&self, site: Lane, target: Target<'_>) -> Option<String> {
        is_only_file(target).then(|| self.copy(site).text())
    }

    fn listing(&self, site: Lane) -> Vec<(String, String)> {
        vec![(ONLY_FILE.into(), self.copy(site).text())]
    }

    fn version(&self) -> Version {
        Version(self.log.len() as u64)
    }
}

impl LoggedWorld for Jupiter {
    #[cfg(feature = "gui")]
    fn event_log(&mut self) -> &mut EventLog {
        &mut self.event_log
    }

    #[cfg(feature = "gui")]
    fn plain_copies(&self) -> Vec<&PlainCopy> {
        self.clients.iter().map(|client| &client.copy).chain([&self.master]).collect()
    }
}
