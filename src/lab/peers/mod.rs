//! Sites with no server. Each sends its edits to all the others, with a vector timestamp.
//!
//! [`Peers`] is the world, and delivers each [`Message`] in causal order. A [`Peer`] is one site:
//! [`Soct2`] under ttf, or [`ClassicPeer`] under a classic set.

mod classic_peer;
mod soct2;

pub use classic_peer::ClassicPeer;
pub use soct2::{Soct2, edit_alone};

use super::causality::{Causality, Delivery, Timestamp, index_of, sites};
use super::events::{Effect, EventLog, Lane, ReceivedMessage, TransformLog};
use super::{LoggedWorld, ONLY_FILE, is_only_file};
use crate::script::{Target, World, WorldError};
use crate::sync::Command;
use crate::ttf::{ClientId, Version};
use std::rc::Rc;

pub struct Message<Edit> {
    pub timestamp: Timestamp,
    pub edit: Edit,
}

/// One site: its copy, and an integration algorithm.
pub trait Peer: Clone {
    type Edit: Default + Clone;

    /// Makes an edit of its own. An error changes nothing.
    fn edit(
        &mut self,
        command: &Command,
        timestamp: Timestamp,
    ) -> Result<Rc<Message<Self::Edit>>, WorldError>;
    /// Applies another site's edit, and returns it as transformed. This site must already hold
    /// every edit that it depends on.
    fn integrate(
        &mut self,
        message: &Rc<Message<Self::Edit>>,
        transforms: &mut TransformLog,
    ) -> Result<Self::Edit, WorldError>;
    fn text(&self) -> String;
    /// The copy as it is just after `edit`.
    fn effect(&self, edit: &Self::Edit) -> Effect;

    /// `edit` in words.
    fn describe(edit: &Self::Edit) -> String;

    /// Whether an edit has reached past the end of its text.
    fn has_overrun(&self) -> bool {
        self.plain_copy().is_some_and(|copy| copy.has_overrun)
    }

    /// Its copy, if the set is a classic one.
    fn plain_copy(&self) -> Option<&super::functions::PlainCopy> {
        None
    }
}

pub struct Peers<P: Peer> {
    sites: Vec<P>,
    causality: Causality,
    /// Every edit in the order in which it was made, with the index of its event.
    messages: Vec<(Rc<Message<P::Edit>>, usize)>,
    event_log: EventLog,
}

impl<P: Peer> Peers<P> {
    pub fn new(sites: Vec<P>, event_log: EventLog) -> Self {
        let causality = Causality::new(sites.len() as u32);
        Self { sites, causality, messages: Vec::new(), event_log }
    }

    fn site(&self, lane: Lane) -> Option<&P> {
        self.sites.get(index_of(lane.unwrap_or(ClientId(1))))
    }
}

impl<P: Peer> World for Peers<P> {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError> {
        let peer = &mut self.sites[index_of(site)];
        let message = peer.edit(command, self.causality.timestamp(site))?;
        self.causality.edit(site);
        let event = self.event_log.edited(site, || peer.effect(&message.edit));
        self.messages.push((message, event));
        Ok(())
    }

    fn receive(&mut self, to: ClientId, author: ClientId) -> Result<(), WorldError> {
        let (message, from) =
            &self.messages[self.causality.deliver(Delivery { to, from: author })?];
        let (peer, mut transforms) =
            (&mut self.sites[index_of(to)], self.event_log.new_transform_log());
        let applied = peer.integrate(message, &mut transforms)?;
        self.event_log.received(Some(to), author, || {
            let sent = P::describe(&message.edit);
            (ReceivedMessage { from: *from, sent, transforms }, peer.effect(&applied))
        });
        Ok(())
    }

    fn settle(&mut self) -> Result<(), WorldError> {
        self.causality.settling().into_iter().try_for_each(|next| self.receive(next.to, next.from))
    }

    fn sites(&self) -> Vec<Lane> {
        sites(self.sites.len() as u32).map(Some).collect()
    }

    fn read(&self, site: Lane, target: Target<'_>) -> Option<String> {
        self.site(site).filter(|_| is_only_file(target)).map(P::text)
    }

    fn listing(&self, site: Lane) -> Vec<(String, String)> {
        self.site(site).map(|peer| (ONLY_FILE.into(), peer.text())).into_iter().collect()
    }

    /// Peers have no versions: this is the number of edits.
    fn version(&self) -> Version {
        Version(self.messages.len() as u64)
    }
}

impl<P: Peer> LoggedWorld for Peers<P> {
    fn event_log(&mut self) -> &mut EventLog {
        &mut self.event_log
    }

    fn plain_copies(&self) -> Vec<&super::functions::PlainCopy> {
        self.sites.iter().filter_map(P::plain_copy).collect()
    }
}
