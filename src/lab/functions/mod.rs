//! The sets of transformation functions. Each classic set is one file; `ttf` is `crate::ttf`.
//!
//! A [`FunctionSet`] names a set. A [`Classic`] holds a set's rules, which transform [`Op`]s, and a
//! [`PlainCopy`] is a site's text under such a set. [`OwnFunctions`] are rules that a user wrote,
//! which run in the `sandbox` once their `spelling` is checked.
//! `intention` says what a text should come to, and `reference` describes the built-in sets.

mod classic;
mod common;
mod copy;
mod ellis;
mod goto;
mod imor;
mod intention;
mod none;
mod operation;
mod own;
#[cfg(feature = "gui")]
mod reference;
mod report;
mod ressel;
mod sandbox;
mod spelling;
mod suleiman;
mod table;
#[cfg(feature = "gui")]
mod ttf_table;

pub use classic::{Cancel, Classic, Integration, Undo};
pub use copy::PlainCopy;
pub use operation::{Op, describe};
pub use own::{FunctionError, FunctionFault, MAX_SOURCE_BYTES, OwnFunctions};
#[cfg(feature = "gui")]
pub use reference::{RuleRow, TEMPLATES};

use crate::ttf::excerpt;
use classic::Rules;
use std::fmt;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

#[derive(Clone, Default)]
pub enum FunctionSet {
    None,
    Report,
    Table1,
    Dopt,
    Ellis,
    Ressel,
    Suleiman,
    Imor,
    Goto,
    #[default]
    Ttf,
    Own(Arc<OwnFunctions>),
}

impl FunctionSet {
    pub const BUILT_IN: [Self; 10] = [
        Self::None,
        Self::Report,
        Self::Table1,
        Self::Dopt,
        Self::Ellis,
        Self::Ressel,
        Self::Suleiman,
        Self::Imor,
        Self::Goto,
        Self::Ttf,
    ];

    /// The functions that the Rhai file called `name` defines in `source`.
    pub fn compile(name: &str, source: &str) -> Result<Self, FunctionError> {
        OwnFunctions::compile(name, source).map(Arc::new).map(Self::Own)
    }

    /// Whether `name` is that of a file of functions, and not of a built-in set.
    pub fn is_file_name(name: &str) -> bool {
        name.to_ascii_lowercase().ends_with(".rhai")
    }

    /// The set's rules, which stop once `cancel` is raised, or `None` for ttf.
    pub(super) fn classic(&self, cancel: &Cancel) -> Option<Rc<Classic>> {
        let classic = match self {
            Self::None => none::set(),
            Self::Report => report::set(),
            Self::Table1 => table::set(),
            Self::Dopt => ellis::with_dopt(),
            Self::Ellis => ellis::set(),
            Self::Ressel => ressel::set(),
            Self::Suleiman => suleiman::set(),
            Self::Imor => imor::set(),
            Self::Goto => goto::set(),
            Self::Ttf => return None,
            Self::Own(own) => Classic {
                tombstones: own.tombstones,
                ..Classic::new(&own.name, Rules::Own(own.clone()))
            },
        };
        Some(Rc::new(Classic { cancel: cancel.clone(), ..classic }))
    }

    pub fn name(&self) -> Arc<str> {
        self.classic(&Cancel::default()).map_or("ttf".into(), |set| set.name.clone())
    }

    #[cfg(feature = "gui")]
    pub fn is_own(&self) -> bool {
        matches!(self, Self::Own(_))
    }

    /// The sets to show side by side: this one and ttf, or ttf alone.
    #[cfg(feature = "gui")]
    pub fn beside_ttf(self) -> Vec<Self> {
        if self == Self::Ttf { vec![self] } else { vec![self, Self::Ttf] }
    }

    /// The built-in set called `name` or, with no name, ttf.
    #[cfg(feature = "gui")]
    pub fn named(name: Option<&str>) -> Result<Self, UnknownSet> {
        name.map_or(Ok(Self::Ttf), str::parse)
    }
}

impl PartialEq for FunctionSet {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Own(a), Self::Own(b)) => (&a.name, &a.source) == (&b.name, &b.source),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "there are no functions called {:?}; the sets are {}, or a file that ends in .rhai",
    excerpt(.name, 0..40),
    FunctionSet::BUILT_IN.map(|set| set.name()).join(", ")
)]
pub struct UnknownSet {
    name: String,
}

impl FromStr for FunctionSet {
    type Err = UnknownSet;

    fn from_str(name: &str) -> Result<Self, UnknownSet> {
        let found =
            Self::BUILT_IN.into_iter().find(|set| set.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| UnknownSet { name: name.into() })
    }
}

impl fmt::Display for FunctionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl fmt::Debug for FunctionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
