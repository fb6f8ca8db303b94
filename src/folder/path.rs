//! Paths within a live folder.

use crate::files::Name;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::Bound;
use std::path::{Component, Path};
use std::sync::Arc;

/// Names from the root, with a slash between them. The root itself is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RelPath(Arc<str>);

impl RelPath {
    pub fn root() -> Self {
        Self::default()
    }

    /// `None` if `path` is not made of names that can be shared.
    pub fn new(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().components().try_fold(Self::root(), |so_far, part| match part {
            Component::Normal(name) => Some(so_far.join(&Name::new(name.to_str()?).ok()?)),
            _ => None,
        })
    }

    pub fn join(&self, name: &Name) -> Self {
        self.join_own(name.as_str())
    }

    /// `name` is not checked, so it must be one name, with no slash.
    pub fn join_own(&self, name: &str) -> Self {
        Self(if self.is_root() { name.into() } else { [&*self.0, "/", name].concat().into() })
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// The root is its own parent.
    pub fn parent(&self) -> Self {
        Self(self.0.rsplit_once('/').map_or("", |(parent, _)| parent).into())
    }

    pub fn name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator('/')
    }

    /// The folders around it, innermost first and without the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> {
        self.0.rmatch_indices('/').map(|(slash, _)| Self(self.0[..slash].into()))
    }

    /// The range of all paths within this folder, for a sorted map.
    pub fn descendants(&self) -> (Bound<Self>, Bound<Self>) {
        // '0' is the character after the slash.
        let with = |last| Bound::Excluded(Self(format!("{}{last}", self.0).into()));
        if self.is_root() { (with(""), Bound::Unbounded) } else { (with("/"), with("0")) }
    }

    /// The name of the entry of `folder` that this path is, or lies within.
    pub fn entry_of(&self, folder: &Self) -> &str {
        self.names().nth(folder.names().count()).unwrap_or_default()
    }

    pub fn is_gitignore(&self) -> bool {
        self.name().eq_ignore_ascii_case(".gitignore")
    }
}

impl AsRef<Path> for RelPath {
    fn as_ref(&self) -> &Path {
        Path::new(&*self.0)
    }
}

impl fmt::Display for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
