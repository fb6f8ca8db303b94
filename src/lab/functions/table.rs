//! Table 1 of Qin and Wei's report (2014): strings and updates, on a text with tombstones.
//!
//! The table is printed with its rows and columns swapped, and is read here the right way round. Its
//! four mistakes are kept, and each is marked.

use super::classic::Classic;
use super::operation::Kind::{Delete, Insert, Update};
use super::operation::{Op, Rewritten};

pub fn set() -> Classic {
    Classic { strings: true, updates: true, tombstones: true, ..Classic::of("table1", transform) }
}

fn transform(x: &Op, y: &Op) -> Rewritten {
    match (x.kind, y.kind) {
        // Mistake: nothing breaks a tie, so each of two inserts stays left of the other.
        (Insert, Insert) if x.at <= y.at => x.stays("insert over insert, p1 ≤ p2: it stays"),
        (Insert, Insert) => x.moves_right(y, "insert over insert, p1 > p2: it moves right"),

        // Mistake: a delete is not split by an insert inside it.
        (Delete, Insert) if x.at < y.at => x.stays("delete over insert, p1 < p2: it stays"),
        (Delete, Insert) => x.moves_right(y, "delete over insert, p1 ≥ p2: it moves right"),

        // Mistake: at p1 = p2 the character has moved too.
        (Update, Insert) if x.at <= y.at => x.stays("update over insert, p1 ≤ p2: it stays"),
        (Update, Insert) => x.moves_right(y, "update over insert, p1 > p2: it moves right"),

        // Mistake: the loser writes the winner's value, which may have been overwritten since.
        (Update, Update) if x.at == y.at && x.site > y.site => Rewritten::to(
            [Op { text: y.text.clone(), ..x.clone() }],
            "update over update, p1 = p2: the higher client loses, and writes the other's character",
        ),
        (Update, Update) if x.at == y.at => {
            x.stays("update over update, p1 = p2: the lower client wins, and overwrites the other")
        }
        (Update, Update) => x.stays("update over update, p1 ≠ p2: it stays"),

        _ => x.stays("any other pair: a delete or an update moves nothing, so it stays"),
    }
}
