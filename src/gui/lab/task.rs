//! Testing a set of functions, as data that can be sent to a thread or to a browser's worker.

use crate::lab::{
    Cancel, DEFAULT_SEARCH_EDITS, FunctionSet, Goal, Verdict, search, verdicts_under,
};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Task {
    set: String,
    /// The text of the functions, if they are the user's.
    source: Option<String>,
    /// What to search for. With `None`, it plays the gallery.
    goal: Option<Goal>,
}

/// How a task ended. It is all text, for the status line and the player.
#[derive(Serialize, Deserialize)]
pub enum Ending {
    Searched { report: String, script: Option<String> },
    Played(Vec<(String, Verdict)>),
    Failed(String),
    Stopped,
}

impl Task {
    pub fn new(set: &FunctionSet, goal: Option<Goal>) -> Self {
        let source = set.is_own().then(|| set.code());
        Self { set: set.to_string(), source, goal }
    }

    /// `progress` is given the number of scenarios tried.
    pub fn run(&self, cancel: &Cancel, progress: impl Fn(u64)) -> Ending {
        self.try_run(cancel, progress).unwrap_or_else(|cause| Ending::Failed(cause.to_string()))
    }

    fn try_run(
        &self,
        cancel: &Cancel,
        progress: impl Fn(u64),
    ) -> Result<Ending, Box<dyn std::error::Error>> {
        let set = match &self.source {
            Some(source) => FunctionSet::compile(&self.set, source)?,
            None => self.set.parse()?,
        };
        let Some(goal) = self.goal else {
            let verdicts = verdicts_under(&set, cancel)?.into_iter();
            let played = Ending::Played(verdicts.map(|(name, it)| (name.into(), it)).collect());
            return Ok(if cancel.is_raised() { Ending::Stopped } else { played });
        };
        let result = search(&set, goal, DEFAULT_SEARCH_EDITS, |tried| {
            progress(tried);
            !cancel.is_raised()
        })?;
        let script = result.finding.as_ref().map(|finding| finding.script.to_string());
        Ok(Ending::Searched { report: result.to_string(), script })
    }
}
