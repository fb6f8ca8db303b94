//! The sets of transformation functions. Each classic set is one file; `ttf` is `crate::ttf`.
//!
//! A [`FunctionSet`] names a set. A [`Classic`] holds a set's rules, which transform [`Op`]s, and a
//! [`PlainCopy`] is a site's text under such a set.

mod common;
mod copy;
mod ellis;
mod goto;
mod imor;
mod none;
mod operation;
mod report;
mod ressel;
mod suleiman;

pub use copy::PlainCopy;
pub use operation::{Classic, Op, describe};

use crate::ttf::excerpt;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FunctionSet {
    None,
    Report,
    Ellis,
    Ressel,
    Suleiman,
    Imor,
    Goto,
    #[default]
    Ttf,
}

impl FunctionSet {
    pub const ALL: [Self; 8] = [
        Self::None,
        Self::Report,
        Self::Ellis,
        Self::Ressel,
        Self::Suleiman,
        Self::Imor,
        Self::Goto,
        Self::Ttf,
    ];

    /// The set's rules, or `None` for ttf.
    pub(super) fn classic(self) -> Option<&'static Classic> {
        match self {
            Self::None => Some(&none::SET),
            Self::Report => Some(&report::SET),
            Self::Ellis => Some(&ellis::SET),
            Self::Ressel => Some(&ressel::SET),
            Self::Suleiman => Some(&suleiman::SET),
            Self::Imor => Some(&imor::SET),
            Self::Goto => Some(&goto::SET),
            Self::Ttf => None,
        }
    }

    pub fn name(self) -> &'static str {
        self.classic().map_or("ttf", |set| set.name)
    }

    /// Its idea, in a few words.
    #[cfg(feature = "gui")]
    pub fn summary(self) -> &'static str {
        match self {
            Self::None => "no transformation at all",
            Self::Report => "as ressel, but equal inserts merge",
            Self::Ellis => "1989: priorities break ties",
            Self::Ressel => "1996: site numbers break ties",
            Self::Suleiman => "1997: inserts remember deletes",
            Self::Imor => "2003: original positions break ties",
            Self::Goto => "ACE, 2005: strings and split deletes",
            Self::Ttf => "deleted characters stay, as tombstones",
        }
    }

    /// The set called `name` or, with no name, ttf.
    pub fn named(name: Option<&str>) -> Result<Self, UnknownSet> {
        name.map_or(Ok(Self::Ttf), str::parse)
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "there are no functions called {:?}; the sets are {}",
    excerpt(.name, 0..40),
    FunctionSet::ALL.map(FunctionSet::name).join(", ")
)]
pub struct UnknownSet {
    name: String,
}

impl FromStr for FunctionSet {
    type Err = UnknownSet;

    fn from_str(name: &str) -> Result<Self, UnknownSet> {
        let found = Self::ALL.into_iter().find(|set| set.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| UnknownSet { name: name.into() })
    }
}

impl fmt::Display for FunctionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
