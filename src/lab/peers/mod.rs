//! Sites with no server. Each sends its edits to all the others, stamped with a state vector.

mod adopted;
mod soct2;

pub use adopted::Adopted;
pub use soct2::{Soct2, edit_alone};

use super::clock::{Causality, Delivery, Stamp, index_of, sites};
use super::journal::{Arrival, Effect, Journal, Lane, Working};
use super::{ONLY_FILE, Stage, is_only_file};
use crate::script::{Action, Target, World};
use crate::sync::Command;
use crate::ttf::{ClientId, Version};
use std::rc::Rc;

pub struct Message<Edit> {
    pub stamp: Stamp,
    pub edit: Edit,
}

/// One site: its copy, and an integration algorithm.
pub trait Peer: Clone {
    type Edit;

    /// Makes an edit of its own. An error changes nothing.
    fn edit(&mut self, command: &Command, stamp: Stamp) -> Result<Rc<Message<Self::Edit>>, String>;
    /// Takes an edit whose causes it holds, and returns it as applied.
    fn integrate(
        &mut self,
        message: &Rc<Message<Self::Edit>>,
        working: &mut Working,
    ) -> Result<Self::Edit, String>;
    fn text(&self) -> String;
    /// The copy as it is just after `edit`.
    fn effect(&self, edit: &Self::Edit) -> Effect;
}

pub struct Peers<P: Peer> {
    sites: Vec<P>,
    causality: Causality,
    /// In the order in which they were made, each with its event in the journal.
    messages: Vec<(Rc<Message<P::Edit>>, usize)>,
    journal: Journal,
}

impl<P: Peer> Peers<P> {
    pub fn new(sites: Vec<P>, journal: Journal) -> Self {
        let causality = Causality::new(sites.len() as u32);
        Self { sites, causality, messages: Vec::new(), journal }
    }

    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), String> {
        let peer = &mut self.sites[index_of(site)];
        let message = peer.edit(command, self.causality.stamp(site))?;
        self.causality.edit(site);
        let event = self.journal.edited(site, || peer.effect(&message.edit));
        self.messages.push((message, event));
        Ok(())
    }

    fn deliver(&mut self, delivery: Delivery) -> Result<(), String> {
        let (message, from) = &self.messages[self.causality.deliver(delivery)?];
        let (peer, mut working) = (&mut self.sites[index_of(delivery.to)], self.journal.working());
        let applied = peer.integrate(message, &mut working)?;
        self.journal.received(Some(delivery.to), delivery.from, || {
            let sent = peer.effect(&message.edit).label;
            (Arrival { from: *from, sent, working }, peer.effect(&applied))
        });
        Ok(())
    }

    fn site(&self, lane: Lane) -> Result<&P, String> {
        let id = lane.unwrap_or(ClientId(1));
        self.sites.get(index_of(id)).ok_or_else(|| format!("there is no site {id}"))
    }
}

impl<P: Peer> World for Peers<P> {
    fn act(&mut self, site: ClientId, action: &Action) -> Result<(), String> {
        self.site(Some(site))?;
        match *action {
            Action::Edit(ref command) => self.edit(site, command),
            Action::Receive(from) => {
                self.site(Some(from))?;
                self.deliver(Delivery { to: site, from })
            }
            Action::Commit | Action::Refresh => Err("peers have no server".into()),
        }
    }

    fn settle(&mut self) -> Result<(), String> {
        self.causality.settling().into_iter().try_for_each(|delivery| self.deliver(delivery))
    }

    fn sites(&self) -> Vec<Lane> {
        sites(self.sites.len() as u32).map(Some).collect()
    }

    fn read(&self, site: Lane, target: Target<'_>) -> Option<String> {
        self.site(site).ok().filter(|_| is_only_file(target)).map(P::text)
    }

    fn listing(&self, site: Lane) -> Vec<(String, String)> {
        self.site(site).map(|peer| (ONLY_FILE.into(), peer.text())).into_iter().collect()
    }

    /// Peers have no versions: this is the number of edits.
    fn version(&self) -> Version {
        Version(self.messages.len() as u64)
    }
}

impl<P: Peer> Stage for Peers<P> {
    fn journal(&mut self) -> &mut Journal {
        &mut self.journal
    }
}
