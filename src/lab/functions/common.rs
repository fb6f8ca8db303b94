//! The rules that the sets for single characters share. Each set adds its own for two inserts that tie.

use super::operation::Kind::{Delete, Insert, Update};
use super::operation::{Op, Rewritten};
use std::cmp::Ordering::{Equal, Greater, Less};

pub const SAME_CHARACTER: &str = "insert over insert, p1 = p2, the same character: it is dropped";

/// `T(x, y)`, for any pair but two inserts at one position.
pub fn transform(x: &Op, y: &Op) -> Rewritten {
    match (x.kind, y.kind, x.at.cmp(&y.at)) {
        (Insert, Insert, Greater) => {
            x.moves_right(y, "insert over insert, p1 > p2: it moves right")
        }
        (Insert, Insert, _) => x.stays("insert over insert, p1 < p2: it stays"),

        (Insert, Delete, Greater) => x.moves_left(y, "insert over delete, p1 > p2: it moves left"),
        (Insert, Delete, _) => x.stays("insert over delete, p1 ≤ p2: it stays"),

        (Delete, Insert, Less) => x.stays("delete over insert, p1 < p2: it stays"),
        (Delete, Insert, _) => x.moves_right(y, "delete over insert, p1 ≥ p2: it moves right"),

        (Delete, Delete, Less) => x.stays("delete over delete, p1 < p2: it stays"),
        (Delete, Delete, Equal) => x.vanishes("delete over delete, p1 = p2: it is dropped"),
        (Delete, Delete, Greater) => x.moves_left(y, "delete over delete, p1 > p2: it moves left"),

        (Update, ..) | (_, Update, _) => x.stays("these functions have no rule for an update"),
    }
}
