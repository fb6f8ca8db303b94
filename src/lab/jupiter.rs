//! A server and its clients under a classic set, by the same protocol as the editor's own.

use super::clock::{index_of, sites};
use super::functions::{Classic, Op, PlainCopy, describe};
use super::journal::{Arrival, Journal, Lane};
use super::{ONLY_FILE, Stage, is_only_file};
use crate::script::{Action, Target, World};
use crate::ttf::{ClientId, Version};

struct Client {
    copy: PlainCopy,
    /// How much of the log it has.
    version: usize,
    /// `None` if it has made no edit since its last commit.
    pending: Option<Vec<Op>>,
}

struct Logged {
    author: ClientId,
    ops: Vec<Op>,
    event: usize,
}

pub struct Jupiter {
    master: PlainCopy,
    log: Vec<Logged>,
    clients: Vec<Client>,
    journal: Journal,
}

impl Jupiter {
    pub fn new(set: &'static Classic, text: &str, count: u32, journal: Journal) -> Self {
        let client = |id| Client { copy: PlainCopy::new(set, id, text), version: 0, pending: None };
        let master = PlainCopy::new(set, ClientId::NOBODY, text);
        Self { master, log: Vec::new(), clients: sites(count).map(client).collect(), journal }
    }

    fn commit(&mut self, author: ClientId) {
        let client = &self.clients[index_of(author)];
        if let Some(sent) = &client.pending {
            let (mut ops, mut working) = (sent.clone(), self.journal.working());
            for missed in &self.log[client.version..] {
                (ops, _) = self.master.set.cross(&ops, &missed.ops, &mut working);
            }
            self.master.apply(&ops);
            let from = self.journal.latest(Some(author));
            let event = self.journal.received(None, author, || {
                (Arrival { from, sent: describe(sent), working }, self.master.effect(&ops))
            });
            self.log.push(Logged { author, ops, event });
        }
        self.refresh(author);
    }

    fn refresh(&mut self, id: ClientId) {
        let client = &mut self.clients[index_of(id)];
        for logged in &self.log[client.version..] {
            if logged.author == id {
                client.pending = None;
                continue;
            }
            let (mut ops, mut working) = (logged.ops.clone(), self.journal.working());
            if let Some(pending) = &mut client.pending {
                (ops, *pending) = client.copy.set.cross(&ops, pending, &mut working);
            }
            client.copy.apply(&ops);
            self.journal.received(Some(id), logged.author, || {
                let sent = describe(&logged.ops);
                (Arrival { from: logged.event, sent, working }, client.copy.effect(&ops))
            });
        }
        client.version = self.log.len();
    }

    fn copy(&self, lane: Lane) -> &PlainCopy {
        let client = lane.and_then(|id| self.clients.get(index_of(id)));
        client.map_or(&self.master, |client| &client.copy)
    }
}

impl World for Jupiter {
    fn act(&mut self, site: ClientId, action: &Action) -> Result<(), String> {
        let client = self.clients.get_mut(index_of(site));
        let client = client.ok_or_else(|| format!("there is no client {site}"))?;
        match action {
            Action::Edit(command) => {
                let ops = client.copy.edit(command)?;
                self.journal.edited(site, || client.copy.effect(&ops));
                client.pending.get_or_insert_default().extend(ops);
            }
            Action::Commit => self.commit(site),
            Action::Refresh => self.refresh(site),
            Action::Receive(_) => return Err("only peers receive from each other".into()),
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<(), String> {
        let all = sites(self.clients.len() as u32);
        all.clone().for_each(|id| self.commit(id));
        all.for_each(|id| self.refresh(id));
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

impl Stage for Jupiter {
    fn journal(&mut self) -> &mut Journal {
        &mut self.journal
    }
}
