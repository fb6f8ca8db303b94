//! Each `.gitignore` as this machine's user has it. The file itself is shared, so someone else could take a
//! rule out of it, and so have a secret sent as soon as it is made here.

use super::Mirror;
use crate::folder::RelPath;
use std::collections::HashSet;

impl Mirror {
    /// Whether Git reads the file at `path` as the rules of its folder.
    fn holds_rules(&self, path: &RelPath) -> bool {
        path.name() == ".gitignore" || (path.is_gitignore() && self.disk.name_rules().folds)
    }

    /// Call it before someone else's edit reaches the file at `path`, which now holds `text`.
    pub(super) fn keep_own_rules(&mut self, path: &RelPath, text: impl FnOnce() -> String) {
        if self.holds_rules(path) && !self.records.own_rules().contains_key(&path.parent()) {
            self.records.set_own_rules(path.parent(), Some(text()));
            self.disk.forget_rules();
        }
    }

    /// Gives the user's own rules the lines that a save of `path` on this disk has added or taken out.
    pub(super) fn follow_own_rules(&mut self, path: &RelPath, old: &str, new: &str) {
        if !self.holds_rules(path) {
            return;
        }
        let [was, is] = [old, new].map(|text| text.lines().collect::<HashSet<_>>());
        if let Some(own) = self.records.own_rules().get(&path.parent()) {
            let kept = own.lines().filter(|line| is.contains(line) || !was.contains(line));
            let lines: Vec<_> =
                kept.chain(new.lines().filter(|line| !was.contains(line))).collect();
            let differs = !lines.iter().copied().eq(new.lines());
            self.records.set_own_rules(path.parent(), differs.then(|| lines.join("\n")));
        }
        self.disk.forget_rules();
    }

    /// Call it when the user has moved a file on this disk.
    pub(super) fn move_own_rules(&mut self, from: &RelPath, to: &RelPath) {
        let own = self.records.own_rules().get(&from.parent()).cloned();
        if own.is_some() && self.holds_rules(from) && self.holds_rules(to) {
            self.records.set_own_rules(from.parent(), None);
            self.records.set_own_rules(to.parent(), own);
            self.disk.forget_rules();
        }
    }

    /// Makes the rules for `path` those that are on disk, whoever wrote them.
    pub(super) fn drop_own_rules_around(&mut self, path: &RelPath) {
        for folder in path.ancestors().chain([RelPath::root()]) {
            self.records.set_own_rules(folder, None);
        }
        self.disk.forget_rules();
    }
}
