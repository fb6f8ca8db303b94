//! The puzzle lab's recovery file: its unsaved puzzles and functions, in RON.

use super::{FileError, Recovery, own_file};
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::time::SystemTime;

const FORMAT: u32 = 1;
const ENDING: &str = "lab";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LabWork {
    format: u32,
    /// The first is the one that was open.
    pub puzzles: Vec<KeptPuzzle>,
    pub functions: Vec<KeptFunctions>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeptPuzzle {
    pub name: String,
    /// The text as it was typed, which may have a mistake.
    pub script: String,
    pub step: usize,
    /// The index in [`LabWork::functions`] of those that it was shown under.
    pub functions: Option<usize>,
    pub is_unsaved: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeptFunctions {
    pub name: String,
    pub source: String,
    pub is_unsaved: bool,
}

impl Default for LabWork {
    fn default() -> Self {
        Self { format: FORMAT, puzzles: Vec::new(), functions: Vec::new() }
    }
}

/// The right to one such file. Dropping it leaves the file, to be offered at the next start.
pub struct LabRecovery(Recovery);

impl LabRecovery {
    /// Writes `work` to the file in `slot`. If there is none, it makes one under `home`.
    pub fn update(slot: &mut Option<Self>, home: &Path, work: &LabWork) -> Result<(), FileError> {
        let file = match slot {
            Some(file) => file,
            None => slot.insert(Self(Recovery::claim(home, ENDING)?)),
        };
        own_file::write(file.0.path(), work)
    }

    /// The files that no running app owns, oldest first. One that this release cannot read is left for a
    /// later release.
    pub fn abandoned(home: &Path) -> Vec<(Self, LabWork)> {
        let mut found = Vec::new();
        for file in Recovery::unowned(home, &[ENDING]) {
            if let Some(work) = own_file::read::<LabWork>(file.path())
                && work.format == FORMAT
            {
                found.push((Self(file), work));
            }
        }
        found
    }

    pub fn written(&self) -> Option<SystemTime> {
        self.0.written
    }

    pub fn discard(self) {
        self.0.discard();
    }
}
