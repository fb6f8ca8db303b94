//! Names that a file system cannot hold, or cannot tell apart, and what stands in for them.

use crate::files::{FileTree, Name, NodeId};
use std::collections::HashSet;
use unicode_normalization::UnicodeNormalization;

const WINDOWS_DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];

#[derive(Clone, Copy)]
pub struct NameRules {
    /// Windows reserves some characters and the names of devices.
    pub windows: bool,
    /// Names that differ only in letter case or in Unicode form are one name.
    pub folds: bool,
}

impl NameRules {
    pub const HERE: Self =
        Self { windows: cfg!(windows), folds: cfg!(any(windows, target_os = "macos")) };

    /// The children of `folder`, each with its name on disk. One that can have its own name keeps
    /// it, and the first of two that clash does.
    pub fn children(self, tree: &FileTree, folder: NodeId) -> Vec<(NodeId, Name)> {
        let named = |id| Some((id, tree.node(id)?.name.clone()));
        let mut children: Vec<_> = tree.children(folder).filter_map(named).collect();
        if !self.windows && !self.folds {
            return children;
        }
        let mut taken = HashSet::new();
        let unfit: Vec<_> = (children.iter_mut().map(|(_, name)| name))
            .filter(|name| self.allowed(name) != **name || !taken.insert(self.key(name)))
            .collect();
        for name in unfit {
            let allowed = self.allowed(name);
            let mut tried = [allowed.clone()].into_iter().chain((2..).map(|n| allowed.numbered(n)));
            *name = tried.find(|name| taken.insert(self.key(name))).unwrap_or(allowed.clone());
        }
        children
    }

    fn key(self, name: &Name) -> String {
        match self.folds {
            true => name.as_str().to_uppercase().nfd().collect(),
            false => name.as_str().into(),
        }
    }

    /// `name`, with an underscore wherever Windows would take it for something else.
    fn allowed(self, name: &Name) -> Name {
        if !self.windows {
            return name.clone();
        }
        let mut text = name.as_str().replace(['<', '>', ':', '"', '|', '?', '*'], "_");
        if text.ends_with(['.', ' ']) {
            text.replace_range(text.len() - 1.., "_");
        }
        if is_device(text.split('.').next().unwrap_or_default().trim_end()) {
            text.insert(0, '_');
        }
        Name::new(&text).or_else(|_| Name::new("_")).unwrap_or_else(|_| name.clone())
    }
}

fn is_device(stem: &str) -> bool {
    let stem = stem.to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")).map(str::parse::<char>);
    WINDOWS_DEVICES.contains(&stem.as_str())
        || matches!(port, Some(Ok('0'..='9' | '¹' | '²' | '³')))
}
