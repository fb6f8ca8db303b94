//! The `snapshot` and `log` tables, in which a store and a recovery file both keep a session's history.

use super::{Database, pack};
use crate::files::{NodeId, Snapshot};
use crate::store::{Cause, Corruption};
use crate::sync::Line;
use crate::ttf::Version;
use std::sync::Arc;

impl Database {
    pub fn write_start(&self, start: &Snapshot) -> Result<(), Cause> {
        self.insert_large("snapshot", start).map(drop)
    }

    /// `last` is the version at which `lines` end.
    pub fn append_log(&self, lines: &[Line], last: Version) -> Result<(), Cause> {
        self.run("INSERT INTO log VALUES (?, ?)", (last.0.cast_signed(), pack(&lines)))
    }

    /// The snapshot, and the rows after it as one log. Each row starts in the first file.
    pub fn read_history(&self) -> Result<(Arc<Snapshot>, Vec<Line>), Cause> {
        let start: Option<Snapshot> = self.read("SELECT data FROM snapshot")?.pop();
        let start = start.ok_or(Cause::corrupt(Corruption::NoSnapshot))?;
        let rows: Vec<Vec<Line>> = self.read("SELECT data FROM log ORDER BY last_version")?;
        let afresh = |lines| [Line::In(NodeId::FIRST)].into_iter().chain(lines);
        Ok((start.into(), rows.into_iter().flat_map(afresh).collect()))
    }
}
