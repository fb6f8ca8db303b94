//! A classic set's rules and traits, and transforming one series of operations over another.

use super::operation::{Op, Rewritten, describe};
use super::own::OwnFunctions;
use crate::lab::error::SiteError;
use crate::lab::events::{TransformLog, Transformation};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Any set of functions but ttf. It works on a plain list of characters.
pub struct Classic {
    pub name: Arc<str>,
    /// Whether an operation can hold several characters. If not, a string is a series of them.
    pub strings: bool,
    pub updates: bool,
    /// Whether a deleted character keeps its place, and positions count it.
    pub tombstones: bool,
    pub undo: Undo,
    pub integration: Integration,
    pub rules: Rules,
    pub cancel: Cancel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Undo {
    /// The opposite edit runs at the old position.
    Naive,
    /// Section 2.3 of the ACE report.
    MirrorAndFold,
}

/// How a peer chooses what to transform an arriving edit over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integration {
    Adopted,
    Dopt,
}

/// `T(x, y)`: `x`, rewritten to run after the concurrent `y`.
pub enum Rules {
    BuiltIn(fn(&Op, &Op) -> Rewritten),
    Own(Arc<OwnFunctions>),
}

/// A flag by which another thread ends a run: the next transformation fails.
#[derive(Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    #[cfg(any(test, feature = "gui"))]
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

type Series = SmallVec<[Op; 2]>;

impl Classic {
    /// A set for single characters, with no tombstones and a naive undo.
    pub fn new(name: &str, rules: Rules) -> Self {
        Self {
            name: name.into(),
            strings: false,
            updates: false,
            tombstones: false,
            undo: Undo::Naive,
            integration: Integration::Adopted,
            rules,
            cancel: Cancel::default(),
        }
    }

    pub fn of(name: &str, transform: fn(&Op, &Op) -> Rewritten) -> Self {
        Self::new(name, Rules::BuiltIn(transform))
    }

    pub fn transform(&self, x: &Op, y: &Op) -> Result<Rewritten, SiteError> {
        match &self.rules {
            _ if self.cancel.is_raised() => Err(SiteError::Cancelled),
            Rules::BuiltIn(transform) => Ok(transform(x, y)),
            Rules::Own(functions) => functions.transform(x, y).map_err(|cause| {
                SiteError::OwnFunctions { set: self.name.clone(), cause: cause.into() }
            }),
        }
    }

    /// `xs` rewritten to run after `ys`, and `ys` rewritten to run after `xs`.
    pub fn transform_both(
        &self,
        xs: &[Op],
        ys: &[Op],
        transforms: &mut TransformLog,
    ) -> Result<(Vec<Op>, Vec<Op>), SiteError> {
        let mut rules = Vec::new();
        let (new_xs, new_ys) = self.transform_series(xs, ys, &mut rules)?;
        if let (Some(x), Some(y)) = (xs.first(), ys.first()) {
            transforms.record(|| Transformation {
                inverse: false,
                op: (x.site, describe(xs)),
                over: (y.site, describe(ys)),
                result: describe(&new_xs),
                rules: rules.into_iter().map(String::from).collect(),
            });
        }
        Ok((new_xs.into_vec(), new_ys.into_vec()))
    }

    fn transform_series(
        &self,
        xs: &[Op],
        ys: &[Op],
        rules: &mut Vec<&'static str>,
    ) -> Result<(Series, Series), SiteError> {
        if let ([x], [y]) = (xs, ys) {
            let Rewritten { ops, rule } = self.transform(x, y)?;
            if !rules.contains(&rule) {
                rules.push(rule);
            }
            return Ok((ops, self.transform(y, x)?.ops));
        }
        let (mut new_xs, mut ys): (Series, Series) = (Series::new(), ys.into());
        for x in xs {
            let mut parts: Series = smallvec![x.clone()];
            for y in std::mem::take(&mut ys) {
                let (new_parts, new_y) = self.transform_series(&parts, &[y], rules)?;
                parts = new_parts;
                ys.extend(new_y);
            }
            new_xs.extend(parts);
        }
        Ok((new_xs, ys))
    }
}
