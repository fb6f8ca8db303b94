//! TP1 and TP2, checked on the edits of one history.
//!
//! TP1 is a square: two concurrent edits, applied in either order, give one text. TP2 is a cube: a
//! third edit comes out the same whichever way round that square it is transformed. A site that only
//! listens walks each path, so this works under any set. [`survey`] finds the [`Choice`] of
//! edits for which a property fails, and `paths` works out every path for a choice.

use super::causality::{StateVector, Timestamp, index_of};
use super::events::{Effect, TransformLog};
use super::functions::{Cancel, FunctionSet};
use super::peers::{ClassicPeer, Message, Peer, Soct2};
use crate::script::WorldError;
use crate::sync::Command;
use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

/// The most states in which the properties are checked.
const MAX_STATES: usize = 300;

/// Edits, each after all that it has seen.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub text: String,
    pub edits: Vec<(Timestamp, Command)>,
}

/// Two or three concurrent edits and those applied before them, by their places in a history. The two
/// paths take the first two in either order, and then the third.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub before: Vec<usize>,
    pub edits: Vec<usize>,
}

/// A site that makes no edit, and a history's messages for it.
#[derive(Clone)]
struct Listener<P: Peer> {
    peer: P,
    messages: Rc<[Rc<Message<P::Edit>>]>,
    held: StateVector,
    order: Vec<usize>,
}

impl<P: Peer> Listener<P> {
    /// Makes the history's edits on `peers`, of which the last is left to listen.
    fn new(history: &History, mut peers: Vec<P>) -> Result<Self, WorldError> {
        let zero = StateVector::zero(peers.len() as u32);
        let (mut messages, mut held) =
            (Vec::<Rc<Message<P::Edit>>>::new(), vec![zero.clone(); peers.len()]);
        for (Timestamp { author, seen }, command) in &history.edits {
            let (site, seen) = (index_of(*author), seen.widened());
            for message in messages
                .iter()
                .filter(|m| seen.holds(&m.timestamp) && !held[site].holds(&m.timestamp))
            {
                peers[site].integrate(message, &mut TransformLog::default())?;
            }
            held[site] = seen.with(*author, seen.of(*author) + 1);
            messages.push(peers[site].edit(command, Timestamp { author: *author, seen })?);
        }
        let peer = peers.swap_remove(peers.len() - 1);
        Ok(Self { peer, messages: messages.into(), held: zero, order: Vec::new() })
    }

    /// The listener after the edits at `places`, and what the last of them did.
    fn after(&self, places: &[usize]) -> Result<(Self, Effect), WorldError> {
        let (mut next, mut applied) = (self.clone(), P::Edit::default());
        for &place in places {
            let message = &self.messages[place];
            applied = next.peer.integrate(message, &mut TransformLog::default())?;
            next.held.add(message.timestamp.author);
            next.order.push(place);
        }
        let effect = next.peer.effect(&applied);
        Ok((next, effect))
    }

    fn ready(&self) -> Vec<usize> {
        (0..self.messages.len())
            .filter(|&place| self.held.is_ready_for(&self.messages[place].timestamp))
            .collect()
    }

    /// A square that fails or, if none does, a cube that fails; and then whether it does. With no
    /// failure it gives the first cube, or else the first square.
    fn survey(self) -> Result<Option<(Choice, bool)>, WorldError> {
        let (mut queue, mut known) = (VecDeque::from([self]), HashSet::new());
        let (mut failed_cube, mut cube, mut square) = (None, None, None);
        while let Some(here) = queue.pop_front() {
            let ready = here.ready();
            let choice =
                |edits: &[usize]| Choice { before: here.order.clone(), edits: edits.into() };
            let pairs = ready
                .iter()
                .flat_map(|&a| ready.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
            for (a, b) in pairs {
                let [(one, _), (other, _)] = [here.after(&[a, b])?, here.after(&[b, a])?];
                if one.peer.text() != other.peer.text() {
                    return Ok(Some((choice(&[a, b]), true)));
                }
                square.get_or_insert_with(|| choice(&[a, b]));
                for &c in ready.iter().filter(|&&c| c != a && c != b) {
                    cube.get_or_insert_with(|| choice(&[a, b, c]));
                    if failed_cube.is_none() && !agree(&one.after(&[c])?.1, &other.after(&[c])?.1) {
                        failed_cube = Some(choice(&[a, b, c]));
                    }
                }
            }
            for place in ready {
                let (next, _) = here.after(&[place])?;
                if known.len() < MAX_STATES && known.insert(next.held.clone()) {
                    queue.push_back(next);
                }
            }
        }
        let holding = cube.or(square).map(|choice| (choice, false));
        Ok(failed_cube.map(|choice| (choice, true)).or(holding))
    }

    #[cfg(feature = "gui")]
    fn paths(&self, choice: &Choice) -> Result<Paths, WorldError> {
        let (start, _) = self.after(&choice.before)?;
        let (mut effects, mut orders) = (Vec::new(), vec![Vec::new()]);
        while let Some(order) = orders.pop() {
            let places: Vec<_> = order.iter().map(|&edit: &usize| choice.edits[edit]).collect();
            let unused = (0..choice.edits.len()).filter(|edit| !order.contains(edit));
            orders.extend(unused.map(|edit| [&order[..], &[edit]].concat()));
            effects.push((order, start.after(&places)?.1));
        }
        let authors =
            choice.edits.iter().map(|&place| self.messages[place].timestamp.author).collect();
        Ok(Paths { authors, effects: effects.into_iter().collect() })
    }
}

/// Whether two paths end with the same edit, and the same text.
pub fn agree(one: &Effect, other: &Effect) -> bool {
    one.label == other.label && one.copy.digest == other.copy.digest
}

/// Runs `$work` with `$listener` bound to a listener for `$history` under `$set`.
macro_rules! listening {
    ($set:expr, $history:expr, $cancel:expr, |$listener:ident| $work:expr) => {{
        let count = $history.edits.first().map_or(0, |(timestamp, _)| timestamp.seen.sites()) + 1;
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

/// The edits that best show how `set` does on `history`, and whether it fails on them. `None` if no two
/// edits are concurrent.
pub fn survey(
    set: &FunctionSet,
    history: &History,
    cancel: &Cancel,
) -> Result<Option<(Choice, bool)>, WorldError> {
    listening!(set, history, cancel, |listener| listener.survey())
}

/// What the last edit does on each path through a square or a cube.
#[cfg(feature = "gui")]
#[derive(Clone, Debug)]
pub struct Paths {
    pub authors: Vec<crate::ttf::ClientId>,
    /// By the order of the edits on the path, each named by its place in the choice.
    pub effects: std::collections::BTreeMap<Vec<usize>, Effect>,
}

#[cfg(feature = "gui")]
pub fn paths(
    set: &FunctionSet,
    history: &History,
    choice: &Choice,
    cancel: &Cancel,
) -> Result<Paths, WorldError> {
    listening!(set, history, cancel, |listener| listener.paths(choice))
}
