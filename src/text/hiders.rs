//! The set of clients that hide a character, which stands in for the paper's hide count.
//!
//! A client hides a character at most once, so the count is the size of this set. Keeping the names
//! lets the server refuse a client that tries to undo someone else's delete.

use crate::ttf::ClientId;
use std::collections::HashMap;

/// Nobody, one client (its number), or a set in the [`HiderSets`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hiders(u32);

const FIRST_SET: u32 = 1 << 31;

impl Hiders {
    pub const NONE: Self = Self(0);
    /// A tombstone whose text compaction has dropped. It can never be shown again.
    pub const COMPACTED: Self = Self(u32::MAX);
}

#[derive(Clone, Default)]
pub struct HiderSets {
    sets: Vec<Vec<ClientId>>,
    known: HashMap<Vec<ClientId>, Hiders>,
}

impl HiderSets {
    /// The clients in the set, in rising order.
    pub fn members(&self, hiders: Hiders) -> impl Iterator<Item = ClientId> {
        let one = (1..FIRST_SET).contains(&hiders.0);
        let many = (hiders.0.checked_sub(FIRST_SET)).and_then(|set| self.sets.get(set as usize));
        let many = many.into_iter().flatten().copied();
        one.then_some(ClientId(hiders.0)).into_iter().chain(many)
    }

    #[inline]
    pub fn contains(&self, hiders: Hiders, client: ClientId) -> bool {
        match hiders.0 {
            0 => false,
            1..FIRST_SET => hiders.0 == client.0,
            _ => self.members(hiders).any(|member| member == client),
        }
    }

    /// `hiders` with `client` added or, if `hides` is false, removed.
    #[inline]
    pub fn with(&mut self, hiders: Hiders, client: ClientId, hides: bool) -> Hiders {
        if hiders == Hiders::NONE && hides && (1..FIRST_SET).contains(&client.0) {
            return Hiders(client.0);
        }
        if hiders == Hiders::COMPACTED {
            return hiders;
        }
        let others = self.members(hiders).filter(|&member| member != client);
        self.intern(others.chain(hides.then_some(client)).collect())
    }

    pub fn intern(&mut self, mut members: Vec<ClientId>) -> Hiders {
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [] => Hiders::NONE,
            [ClientId(one @ 1..FIRST_SET)] => Hiders(one),
            _ => *self.known.entry(members).or_insert_with_key(|members| {
                self.sets.push(members.clone());
                Hiders(FIRST_SET + self.sets.len() as u32 - 1)
            }),
        }
    }
}
