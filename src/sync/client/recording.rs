//! A client's text commands as they were given, for the puzzle lab to play again.

use crate::files::NodeId;
use crate::sync::Command;
use crate::ttf::Version;

/// A recording ends for good at this many entries, or at an insert of this many bytes.
const MAX_ENTRIES: usize = 5000;
const MAX_INSERT: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Recorded {
    /// A command, with the file that was open.
    Edit(NodeId, Command),
    Commit,
    /// The client took the versions up to this one.
    Reached(Version),
}

#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub entries: Vec<Recorded>,
    /// How many commands each undo step holds, and each redo step. A script takes them back one by one.
    undo: Vec<usize>,
    redo: Vec<usize>,
}

impl Recording {
    fn add(&mut self, entry: Recorded, joins_step: bool) {
        let count = match &entry {
            Recorded::Edit(_, command @ (Command::Undo | Command::Redo)) => {
                let [from, to] = match command {
                    Command::Undo => [&mut self.undo, &mut self.redo],
                    _ => [&mut self.redo, &mut self.undo],
                };
                let count = from.pop().unwrap_or(1);
                to.push(count);
                count
            }
            Recorded::Edit(..) => {
                let earlier = self.undo.pop_if(|_| joins_step).unwrap_or(0);
                self.undo.push(earlier + 1);
                self.redo.clear();
                1
            }
            Recorded::Commit | Recorded::Reached(_) => 1,
        };
        self.entries.extend(std::iter::repeat_n(entry, count));
    }
}

impl super::Client {
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn start_recording(&mut self) {
        let entries = vec![Recorded::Reached(self.version)];
        self.recording = Some(Box::new(Recording { entries, ..Recording::default() }));
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn recording(&self) -> Option<&Recording> {
        self.recording.as_deref()
    }

    /// Records a command before it goes on the undo stack.
    #[inline(always)]
    pub(super) fn record_command(&mut self, command: impl FnOnce() -> Command) {
        if self.recording.is_some() {
            self.record(Recorded::Edit(self.open, command()));
        }
    }

    #[inline(never)]
    pub(super) fn record(&mut self, entry: Recorded) {
        let is_long = matches!(&entry, Recorded::Edit(_, Command::Insert(text, _) | Command::Type(text, _)) if text.len() > MAX_INSERT);
        self.recording.take_if(|recording| is_long || recording.entries.len() >= MAX_ENTRIES);
        let joins_step = self.join_next && self.redo.is_empty();
        self.recording.iter_mut().for_each(|recording| recording.add(entry.clone(), joins_step));
    }
}
