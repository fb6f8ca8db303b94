//! Figures 7 and 8 of the TTF paper (Oster, Urso, Molli and Imine, 2006), for strings.
//!
//! Only an insert moves anything. `T(op, del) = op` for every `op`, because a deleted character
//! stays in the model, and the same goes for an update and for the undo of either.

use super::{ClientId, ModelPos};
use std::fmt;

/// The branch of figure 7 that decides one pair of operations or, from `HiddenTwice` on, what a
/// character comes to when both mark it. A *mark* is a delete, an update, or the undo of either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    InsertBefore,
    InsertWinsTie,
    InsertLosesTie,
    InsertAfter,
    MarkBefore,
    MarkAfter,
    MarkSplit,
    OverHide,
    OverShow,
    OverUpdate,
    HiddenTwice,
    HideAndShow,
    HideAndUpdate,
    RivalUpdates { winner: ClientId, loser: ClientId },
    OverridingUpdate { winner: ClientId, loser: ClientId },
    RedoneUpdates,
    UndoneUpdate,
}

/// The branch of figure 8 that decides one pair of operations, or the case that section III-B forbids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InverseRule {
    Before,
    After,
    OverMark,
    Dependent,
}

/// `T(ins(p1, sid1), ins(p2, sid2))`
#[inline]
pub fn ins_ins(p1: ModelPos, sid1: ClientId, p2: ModelPos, sid2: ClientId) -> Rule {
    if p1 < p2 {
        Rule::InsertBefore
    } else if p1 == p2 && sid1 < sid2 {
        Rule::InsertWinsTie
    } else if p1 == p2 {
        Rule::InsertLosesTie
    } else {
        Rule::InsertAfter
    }
}

/// `T(del(p1), ins(p2))`, and likewise for an update at `p1`.
#[inline]
pub fn del_ins(p1: ModelPos, p2: ModelPos) -> Rule {
    if p1 < p2 { Rule::MarkBefore } else { Rule::MarkAfter }
}

/// `T⁻¹(op(p1), ins(p2))`: how far `p1` moves left when the `len2` characters at `p2` are excluded.
///
/// Figure 8 also compares sites when `p1 = p2`. That is not needed here: an insert that lost the
/// tie was moved right, so one that is still at `p2` won it.
#[inline]
pub fn exclude_ins(p1: ModelPos, p2: ModelPos, len2: u32) -> u32 {
    if p1 <= p2 { 0 } else { len2.min(p1 - p2) }
}

impl Rule {
    /// Whether the first operation moves right by the length of the second.
    #[inline]
    pub fn moves(self) -> bool {
        matches!(self, Self::InsertLosesTie | Self::InsertAfter | Self::MarkAfter)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InsertBefore => "insert over insert, p1 < p2: it stays",
            Self::InsertWinsTie => "insert over insert, p1 = p2: the lower client stays left",
            Self::InsertLosesTie => "insert over insert, p1 = p2: the higher client moves right",
            Self::InsertAfter => "insert over insert, p1 > p2: it moves right",
            Self::MarkBefore => "delete, undelete or update over insert, p1 < p2: it stays",
            Self::MarkAfter => "delete, undelete or update over insert, p1 ≥ p2: it moves right",
            Self::MarkSplit => "an insert inside the range: the range splits around it",
            Self::OverHide => {
                "over a delete: a tombstone keeps its place, so a delete moves nothing"
            }
            Self::OverShow => {
                "over an undelete: the character never left its place, so it moves nothing"
            }
            Self::OverUpdate => {
                "over an update: it changes a character in place, and moves nothing"
            }
            Self::HiddenTwice => {
                "both delete the same text: it is hidden twice, and returns when both undo"
            }
            Self::HideAndShow => {
                "an undo takes back only its author's delete: the other's keeps it hidden"
            }
            Self::HideAndUpdate => {
                "one deletes what the other updates: that shows only if the delete is undone"
            }
            Self::RivalUpdates { winner, loser } => {
                return write!(
                    f,
                    "both update one character: client {winner} wins over client {loser}, because \
                     its number is lower"
                );
            }
            Self::OverridingUpdate { winner, loser } => {
                return write!(
                    f,
                    "both update one character: client {winner} wins over client {loser}, because \
                     it had seen the update that is redone"
                );
            }
            Self::RedoneUpdates => {
                "both redo an update of one character: one that was made after seeing the other \
                 wins, and otherwise the lower client's"
            }
            Self::UndoneUpdate => {
                "an update of the same character is undone: that withdraws only its author's value"
            }
        })
    }
}

impl fmt::Display for InverseRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Before => "inverse, over an insert to its right: it stays",
            Self::After => "inverse, over an insert to its left: it moves left",
            Self::OverMark => {
                "inverse, over a delete or update: that moved nothing, so nothing moves back"
            }
            Self::Dependent => {
                "inverse, over the insert of a character that it touches: the swap is forbidden"
            }
        })
    }
}
