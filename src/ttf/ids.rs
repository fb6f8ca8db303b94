//! Client numbers, versions and positions, each with its own type so that they cannot be mixed up.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Add, Sub};

macro_rules! number {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

macro_rules! arithmetic {
    ($name:ident($inner:ty)) => {
        impl Add<$inner> for $name {
            type Output = Self;
            fn add(self, distance: $inner) -> Self {
                Self(self.0 + distance)
            }
        }

        impl Sub<$inner> for $name {
            type Output = Self;
            fn sub(self, distance: $inner) -> Self {
                Self(self.0 - distance)
            }
        }

        impl Sub for $name {
            type Output = $inner;
            fn sub(self, earlier: Self) -> $inner {
                self.0 - earlier.0
            }
        }
    };
}

number! {
    /// A client's number, from 1. Of two concurrent inserts at one position, the lower client's
    /// goes left.
    ClientId(u32)
}
number! {
    /// How many commits the server has applied.
    Version(u64)
}
number! {
    /// A position among all characters, tombstones included, from 0.
    ModelPos(u32)
}
number! {
    /// A position among the visible characters (Unicode scalar values), from 0.
    ViewPos(u32)
}
arithmetic!(Version(u64));
arithmetic!(ModelPos(u32));
arithmetic!(ViewPos(u32));

impl ClientId {
    /// The author of the starting text.
    pub(crate) const NOBODY: Self = Self(0);
    pub(crate) const MAX: Self = Self(1_000_000_000);
}
