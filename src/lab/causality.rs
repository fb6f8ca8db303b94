//! State vectors, and the order in which peers may take each other's edits.

use super::error::SiteError;
use crate::ttf::ClientId;
use smallvec::{SmallVec, smallvec};

/// How many edits of each site a copy holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateVector(SmallVec<[u32; 4]>);

/// Sites are numbered from 1.
pub fn index_of(site: ClientId) -> usize {
    (site.0 as usize).wrapping_sub(1)
}

pub fn sites(count: u32) -> impl Iterator<Item = ClientId> + Clone {
    (1..=count).map(ClientId)
}

impl StateVector {
    pub fn zero(sites: u32) -> Self {
        Self(smallvec![0; sites as usize])
    }

    pub fn sites(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn of(&self, site: ClientId) -> u32 {
        self.0[index_of(site)]
    }

    pub fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    pub fn add(&mut self, site: ClientId) {
        self.0[index_of(site)] += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = (*own).max(*other));
    }

    pub fn with(&self, site: ClientId, count: u32) -> Self {
        let mut changed = self.clone();
        changed.0[index_of(site)] = count;
        changed
    }

    /// Whether it holds every edit that `other` holds.
    pub fn covers(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own >= other)
    }

    /// Whether `edit` is its author's next, and all that it depends on is held.
    pub fn is_ready_for(&self, edit: &Timestamp) -> bool {
        !self.holds(edit) && self.covers(&edit.seen)
    }

    /// The same, with one more site that has made no edit.
    pub fn widened(&self) -> Self {
        Self(self.0.iter().copied().chain([0]).collect())
    }

    pub fn holds(&self, edit: &Timestamp) -> bool {
        self.of(edit.author) > edit.serial()
    }
}

/// An edit's vector timestamp: its author, and the edits that the author held when making it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp {
    pub author: ClientId,
    pub seen: StateVector,
}

impl Timestamp {
    /// How many edits its author had made before.
    pub fn serial(&self) -> u32 {
        self.seen.of(self.author)
    }
}

/// One site taking the next edit of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delivery {
    pub to: ClientId,
    pub from: ClientId,
}

/// Tracks which peer holds which edits, without their content.
#[derive(Clone)]
pub struct Causality {
    held: Vec<StateVector>,
    /// Every edit, in the order in which they were made.
    edits: Vec<Timestamp>,
    /// For each site, its edits' places in `edits`.
    made: Vec<Vec<usize>>,
}

impl Causality {
    pub fn new(sites: u32) -> Self {
        let (held, made) =
            (vec![StateVector::zero(sites); sites as usize], vec![vec![]; sites as usize]);
        Self { held, edits: Vec::new(), made }
    }

    /// The timestamp for the next edit of `author`.
    pub fn timestamp(&self, author: ClientId) -> Timestamp {
        Timestamp { author, seen: self.held[index_of(author)].clone() }
    }

    pub fn edit(&mut self, author: ClientId) {
        self.made[index_of(author)].push(self.edits.len());
        self.edits.push(self.timestamp(author));
        self.held[index_of(author)].add(author);
    }

    pub fn edits(&self) -> &[Timestamp] {
        &self.edits
    }

    /// The index, among all edits, of the one that `delivery` would bring.
    pub fn next(&self, Delivery { to, from }: Delivery) -> Result<usize, SiteError> {
        let held = &self.held[index_of(to)];
        let Some(&place) = self.made[index_of(from)].get(held.of(from) as usize) else {
            return Err(match to == from {
                true => SiteError::FromItself(to),
                false => SiteError::NothingToReceive { to, from },
            });
        };
        match sites(held.sites()).find(|&site| self.edits[place].seen.of(site) > held.of(site)) {
            Some(cause) => Err(SiteError::MissingCause { to, from, cause }),
            None => Ok(place),
        }
    }

    pub fn deliver(&mut self, delivery: Delivery) -> Result<usize, SiteError> {
        let place = self.next(delivery)?;
        self.held[index_of(delivery.to)].add(delivery.from);
        Ok(place)
    }

    /// The deliveries that give each site all that it lacks, in the order in which the edits were
    /// made.
    pub fn settling(&self) -> Vec<Delivery> {
        let sites = sites(self.held.len() as u32).zip(&self.held);
        let lacking = sites.flat_map(|(to, held)| {
            let lacked = self.edits.iter().filter(|edit| !held.holds(edit));
            lacked.map(move |edit| Delivery { to, from: edit.author })
        });
        lacking.collect()
    }
}
