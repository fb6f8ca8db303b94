//! The part of a state space that lies between the two paths. No copy goes there, but transformation
//! works out each edge of it, as it does c′ and c″ in section 2.2.1 of the ACE report.

use super::causality::sites;
use super::events::{Effect, Event, Lane};
use super::functions::{Cancel, FunctionSet};
use super::listener::{History, Listener, listening};
use super::peers::Peer;
use super::plan::Plan;
use super::playback::Playback;
use crate::script::WorldError;
use crate::ttf::ClientId;
use std::collections::BTreeMap;

/// How many edits a copy holds: of one client, and of everyone else.
pub type State = (u32, u32);

pub type InnerEdges = BTreeMap<ClientId, Vec<InnerEdge>>;

/// An edit in a form that it takes on its way from one path to the other.
#[derive(Clone, Debug)]
pub struct InnerEdge {
    pub from: State,
    pub to: State,
    /// For an edit of the client: over how many of the others' edits it has been transformed.
    pub primes: Option<u32>,
    /// The edit in this form, and the text that it leads to.
    pub effect: Effect,
}

pub fn state_of(event: &Event, client: ClientId) -> State {
    let own = event.held.of(client);
    (own, event.held.total() - own)
}

pub fn inner_edges(
    plan: &Plan,
    playback: &Playback,
    history: &History,
    cancel: &Cancel,
) -> Result<InnerEdges, WorldError> {
    let mut edges = InnerEdges::new();
    let set = match &playback.set {
        // Between peers dOPT keeps no such forms, which is its flaw. With a server it is not used.
        FunctionSet::Dopt if !plan.has_server() => return Ok(edges),
        FunctionSet::Dopt => &FunctionSet::Ellis,
        set => set,
    };
    // A site takes the others' edits in the server's order, so the history must list them in it.
    let mut history = history.clone();
    if plan.has_server() {
        let order = order_at(playback, None, &history);
        history.edits = order.into_iter().map(|place| history.edits[place].clone()).collect();
    }
    listening!(set, &history, cancel, |listener| {
        for client in sites(plan.script.client_count()) {
            if let Some(partner) = plan.partner_of(client) {
                let space = Space::new(playback, &history, client, partner);
                edges.insert(client, space.edges(&listener)?);
            }
        }
    });
    Ok(edges)
}

/// The places of the history's edits, in the order in which `lane` applied them.
fn order_at(playback: &Playback, lane: Lane, history: &History) -> Vec<usize> {
    let mut order = Vec::new();
    for event in playback.events.iter().filter(|event| event.lane == lane) {
        for (place, (timestamp, _)) in history.edits.iter().enumerate() {
            if event.held.holds(timestamp) && !order.contains(&place) {
                order.push(place);
            }
        }
    }
    order
}

/// An edit in the state space of one client.
struct Crossing {
    place: usize,
    is_own: bool,
    /// The states from which the client, and its partner, applied it.
    at_client: State,
    at_partner: State,
}

/// The edits that both the client and its partner have applied, in the partner's order.
struct Space(Vec<Crossing>);

impl Space {
    fn new(playback: &Playback, history: &History, client: ClientId, partner: Lane) -> Self {
        let is_own = |place: usize| history.edits[place].0.author == client;
        let state_before = |order: &[usize], place| {
            let earlier = &order[..order.iter().position(|&it| it == place)?];
            let own = earlier.iter().filter(|&&it| is_own(it)).count() as u32;
            Some((own, earlier.len() as u32 - own))
        };
        let of_client = order_at(playback, Some(client), history);
        let of_partner = order_at(playback, partner, history);
        let crossings = of_partner.iter().filter_map(|&place| {
            Some(Crossing {
                place,
                is_own: is_own(place),
                at_client: state_before(&of_client, place)?,
                at_partner: state_before(&of_partner, place)?,
            })
        });
        Self(crossings.collect())
    }

    /// The places of the edits that `state` holds.
    fn edits_in(&self, (mut own, mut others): State) -> Vec<usize> {
        let mut places = Vec::new();
        for edit in &self.0 {
            let left = if edit.is_own { &mut own } else { &mut others };
            if *left > 0 {
                *left -= 1;
                places.push(edit.place);
            }
        }
        places
    }

    /// Each form of each edit but the one in which it was made.
    fn edges<P: Peer>(&self, start: &Listener<P>) -> Result<Vec<InnerEdge>, WorldError> {
        let mut edges = Vec::new();
        for edit in &self.0 {
            let made_in = if edit.is_own { edit.at_client } else { edit.at_partner };
            let passed = if edit.is_own {
                edit.at_partner.1.saturating_sub(made_in.1)
            } else {
                edit.at_client.0.saturating_sub(made_in.0)
            };
            for count in 1..=passed {
                let (own, others) = made_in;
                let (from, to) = if edit.is_own {
                    ((own, others + count), (own + 1, others + count))
                } else {
                    ((own + count, others), (own + count, others + 1))
                };
                let mut places = self.edits_in(from);
                places.push(edit.place);
                let effect = start.after(&places)?.effect();
                edges.push(InnerEdge { from, to, primes: edit.is_own.then_some(count), effect });
            }
        }
        Ok(edges)
    }
}
