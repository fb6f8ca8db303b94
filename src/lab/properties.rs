//! TP1 and TP2, checked on the edits of one history.
//!
//! TP1 is a square: two concurrent edits, applied in either order, give one text. TP2 is a cube: a
//! third edit comes out the same whichever way round that square it is transformed. A [`Listener`]
//! walks each path. [`survey`] finds the [`Choice`] of edits that best shows how a set does,
//! [`failed_square`] and [`failed_cube`] check one property alone, and `paths` works out every path
//! for a choice.

use super::events::Effect;
use super::functions::{Cancel, FunctionSet};
use super::listener::{History, Listener, listening};
use super::peers::Peer;
use crate::script::WorldError;
use std::collections::{HashSet, VecDeque};

/// The most states in which the properties are checked.
const MAX_STATES: usize = 300;

/// Two or three concurrent edits and those applied before them, by their places in a history. The two
/// paths take the first two in either order, and then the third.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub before: Vec<usize>,
    pub edits: Vec<usize>,
}

/// Two concurrent edits in one state, and the listener after each order of them.
struct Square<'a, P: Peer> {
    start: &'a Listener<P>,
    edits: [usize; 2],
    /// After only the first edit, and after only the second.
    sides: [&'a Listener<P>; 2],
    ends: [Listener<P>; 2],
    /// The other edits that are concurrent with both.
    thirds: Vec<usize>,
}

impl<P: Peer> Square<'_, P> {
    fn closes(&self) -> bool {
        self.ends[0].peer.text() == self.ends[1].peer.text()
    }

    fn choice(&self, third: Option<usize>) -> Choice {
        Choice {
            before: self.start.order.clone(),
            edits: self.edits.into_iter().chain(third).collect(),
        }
    }

    /// The listener after `third`, by each way round.
    fn ends_after(&self, third: usize) -> Result<[Listener<P>; 2], WorldError> {
        Ok([self.ends[0].after(&[third])?, self.ends[1].after(&[third])?])
    }
}

/// Gives `visit` each square that `start` can reach, nearest first, until it returns something.
fn find_square<P: Peer, T>(
    start: Listener<P>,
    mut visit: impl FnMut(&Square<'_, P>) -> Result<Option<T>, WorldError>,
) -> Result<Option<T>, WorldError> {
    let mut queue = VecDeque::from([start]);
    let mut known = HashSet::new();
    while let Some(here) = queue.pop_front() {
        let ready = here.ready();
        let sides = ready.iter().map(|&edit| here.after(&[edit])).collect::<Result<Vec<_>, _>>()?;
        for (first, &a) in ready.iter().enumerate() {
            for (second, &b) in ready.iter().enumerate().skip(first + 1) {
                let square = Square {
                    start: &here,
                    edits: [a, b],
                    sides: [&sides[first], &sides[second]],
                    ends: [sides[first].after(&[b])?, sides[second].after(&[a])?],
                    thirds: ready.iter().copied().filter(|&c| c != a && c != b).collect(),
                };
                if let Some(found) = visit(&square)? {
                    return Ok(Some(found));
                }
            }
        }
        for next in sides {
            if known.len() < MAX_STATES && known.insert(next.held.clone()) {
                queue.push_back(next);
            }
        }
    }
    Ok(None)
}

/// A square for which TP1 fails: it has two texts, or an edit that is transformed out of the text.
pub fn failed_square<P: Peer>(start: Listener<P>) -> Result<Option<Choice>, WorldError> {
    let has_overrun = |listener: &Listener<P>| listener.peer.has_overrun();
    find_square(start, |square| {
        // TP1 promises nothing for edits that do not fit the text, as a failure of TP2 can leave them.
        let applies = !square.sides.into_iter().any(has_overrun);
        let fails = applies && (!square.closes() || square.ends.iter().any(has_overrun));
        Ok(fails.then(|| square.choice(None)))
    })
}

/// A cube for which TP2 fails. Only the edits are compared, since the texts are a matter for TP1.
pub fn failed_cube<P: Peer>(start: Listener<P>) -> Result<Option<Choice>, WorldError> {
    find_square(start, |square| {
        for &third in &square.thirds {
            let [one, other] = square.ends_after(third)?;
            if one.last_edit() != other.last_edit() {
                return Ok(Some(square.choice(Some(third))));
            }
        }
        Ok(None)
    })
}

/// Whether two paths end with the same edit, and the same text.
pub fn agree(one: &Effect, other: &Effect) -> bool {
    one.label == other.label && one.copy.digest == other.copy.digest
}

/// The edits that best show how `set` does on `history`, and whether it fails on them. `None` if no two
/// edits are concurrent.
pub fn survey(
    set: &FunctionSet,
    history: &History,
    cancel: &Cancel,
) -> Result<Option<(Choice, bool)>, WorldError> {
    listening!(set, history, cancel, |listener| survey_from(listener))
}

/// A square that fails or, if none does, a cube that fails. With no failure it gives the first cube,
/// or else the first square.
fn survey_from<P: Peer>(start: Listener<P>) -> Result<Option<(Choice, bool)>, WorldError> {
    let mut first_square = None;
    let mut first_cube = None;
    let mut failed_cube = None;
    let failed_square = find_square(start, |square| {
        if !square.closes() {
            return Ok(Some(square.choice(None)));
        }
        first_square.get_or_insert_with(|| square.choice(None));
        for &third in &square.thirds {
            first_cube.get_or_insert_with(|| square.choice(Some(third)));
            if failed_cube.is_none() {
                let [one, other] = square.ends_after(third)?;
                if !agree(&one.effect(), &other.effect()) {
                    failed_cube = Some(square.choice(Some(third)));
                }
            }
        }
        Ok(None)
    })?;
    let failing = failed_square.or(failed_cube).map(|choice| (choice, true));
    Ok(failing.or(first_cube.or(first_square).map(|choice| (choice, false))))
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
    let mut effects = std::collections::BTreeMap::new();
    listening!(set, history, cancel, |listener| {
        let start = listener.after(&choice.before)?;
        let mut orders = vec![Vec::new()];
        while let Some(order) = orders.pop() {
            let places: Vec<_> = order.iter().map(|&edit: &usize| choice.edits[edit]).collect();
            let unused = (0..choice.edits.len()).filter(|edit| !order.contains(edit));
            orders.extend(unused.map(|edit| [&order[..], &[edit]].concat()));
            effects.insert(order, start.after(&places)?.effect());
        }
    });
    let authors = choice.edits.iter().map(|&place| history.edits[place].0.author).collect();
    Ok(Paths { authors, effects })
}
