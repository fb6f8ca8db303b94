//! A site that makes no edit, and so can take a history's edits in any order, under any set.

use super::causality::{StateVector, Timestamp, index_of};
use super::events::{Effect, TransformLog};
use super::peers::{Message, Peer};
use crate::script::WorldError;
use crate::sync::Command;
use std::rc::Rc;

/// Edits, each after all that it has seen.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub text: String,
    pub edits: Vec<(Timestamp, Command)>,
}

impl History {
    /// How many sites it takes to make the edits and to listen to them.
    pub fn sites_with_listener(&self) -> u32 {
        self.edits.first().map_or(0, |(timestamp, _)| timestamp.seen.sites()) + 1
    }
}

#[derive(Clone)]
pub struct Listener<P: Peer> {
    pub peer: P,
    messages: Rc<[Rc<Message<P::Edit>>]>,
    pub held: StateVector,
    /// The edits that it has taken, by their places in the history.
    pub order: Vec<usize>,
    /// The last edit of the call that made this listener, as it ran here.
    last: P::Edit,
}

impl<P: Peer> Listener<P> {
    /// Makes the history's edits on `peers`, of which the last is left to listen.
    pub fn new(history: &History, mut peers: Vec<P>) -> Result<Self, WorldError> {
        let zero = StateVector::zero(peers.len() as u32);
        let mut messages = Vec::<Rc<Message<P::Edit>>>::new();
        let mut held = vec![zero.clone(); peers.len()];
        for (Timestamp { author, seen }, command) in &history.edits {
            let site = index_of(*author);
            let seen = seen.widened();
            for message in &messages {
                if seen.holds(&message.timestamp) && !held[site].holds(&message.timestamp) {
                    peers[site].integrate(message, &mut TransformLog::default())?;
                }
            }
            held[site] = seen.with(*author, seen.of(*author) + 1);
            messages.push(peers[site].edit(command, Timestamp { author: *author, seen })?);
        }
        Ok(Self {
            peer: peers.swap_remove(peers.len() - 1),
            messages: messages.into(),
            held: zero,
            order: Vec::new(),
            last: P::Edit::default(),
        })
    }

    /// The listener after it has taken the edits at `places`.
    pub fn after(&self, places: &[usize]) -> Result<Self, WorldError> {
        let mut next = self.clone();
        next.last = P::Edit::default();
        for &place in places {
            let message = &self.messages[place];
            next.last = next.peer.integrate(message, &mut TransformLog::default())?;
            next.held.add(message.timestamp.author);
            next.order.push(place);
        }
        Ok(next)
    }

    /// What the last edit did.
    pub fn effect(&self) -> Effect {
        self.peer.effect(&self.last)
    }

    /// The last edit as it ran, in words.
    pub fn last_edit(&self) -> String {
        P::describe(&self.last)
    }

    /// The places of the edits that it can take next.
    pub fn ready(&self) -> Vec<usize> {
        (0..self.messages.len())
            .filter(|&place| self.held.is_ready_for(&self.messages[place].timestamp))
            .collect()
    }
}

/// Runs `$work` with `$listener` bound to a listener for `$history` under `$set`.
macro_rules! listening {
    ($set:expr, $history:expr, $cancel:expr, |$listener:ident| $work:expr) => {{
        use $crate::lab::listener::Listener;
        use $crate::lab::peers::{ClassicPeer, Soct2};
        let count = $history.sites_with_listener();
        match $set.classic($cancel) {
            Some(classic) => {
                let $listener =
                    Listener::new($history, ClassicPeer::sites(&classic, &$history.text, count))?;
                $work
            }
            None => {
                let $listener = Listener::new($history, Soct2::sites(&$history.text, count)?)?;
                $work
            }
        }
    }};
}
pub(super) use listening;
