//! Each `.gitignore` as this machine's user has it. The file itself is shared, so someone else could take a
//! rule out of it, and so uncover a secret here.

use super::Mirror;
use super::records::{Entry, Privacy};
use crate::folder::RelPath;
use std::collections::HashSet;
use std::time::Duration;

impl Mirror {
    /// Call it before someone else's edit reaches the file at `path`, which now holds `text`.
    pub(super) fn keep_own_rules(&mut self, path: &RelPath, text: impl FnOnce() -> String) {
        if !path.is_gitignore() {
            return;
        }
        self.survey.covered.clear();
        if !self.records.own_rules().contains_key(&path.parent()) {
            self.records.set_own_rules(path.parent(), Some(text()));
            self.disk.forget_rules();
        }
    }

    /// Gives the user's own rules the lines that a save of `path` on this disk has added or taken out.
    pub(super) fn follow_own_rules(&mut self, path: &RelPath, old: &str, new: &str, now: Duration) {
        if !path.is_gitignore() {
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
        // What this very save has uncovered is no longer private.
        for private in std::mem::take(&mut self.survey.covered) {
            if matches!(self.records.get(&private), Some(Entry::Private(Privacy::WasIgnored, ..))) {
                self.forget(&private);
                self.look_now(private, now);
            }
        }
    }
}
