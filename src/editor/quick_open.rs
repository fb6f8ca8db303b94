//! Finding a file by a few letters of its path.

use crate::files::{FileTree, NodeId};

/// The files of a tree with their paths, which have no first slash.
#[derive(Clone, Default)]
pub struct FileList(Vec<(NodeId, String)>);

impl FileList {
    /// O(n).
    pub fn new(tree: &FileTree) -> Self {
        Self(tree.files().map(|file| (file, tree.path(file)[1..].to_owned())).collect())
    }

    /// The files whose paths hold the letters of `typed` in order, the likeliest first. With nothing typed,
    /// all files in tree order.
    pub fn matching(&self, typed: &str) -> Vec<(NodeId, String)> {
        let wanted: String = typed.to_lowercase().split_whitespace().collect();
        let wanted = wanted.trim_start_matches('/');
        let ranked =
            self.0.iter().filter_map(|file| Some((rank(&file.1.to_lowercase(), wanted)?, file)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, file)| file.clone()).collect()
    }
}

/// Lower is likelier: a match in the name before one in the path, a whole one before a scattered one, and
/// then a short path before a long one.
fn rank(path: &str, wanted: &str) -> Option<(usize, usize)> {
    let name = path.rsplit('/').next().unwrap_or_default();
    let has_letters = |text: &str| {
        let mut rest = text.chars();
        wanted.chars().all(|letter| rest.any(|c| c == letter))
    };
    let tests = [
        name.starts_with(wanted),
        name.contains(wanted),
        path.contains(wanted),
        has_letters(name),
        has_letters(path),
    ];
    Some((tests.iter().position(|&passes| passes)?, if wanted.is_empty() { 0 } else { path.len() }))
}
