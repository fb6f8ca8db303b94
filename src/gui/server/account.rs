//! The explanation of a version in words, with each file named as it was at the time.

use crate::sync::{Explanation, Server, describe, explain};
use crate::ttf::{ClientId, Version};

pub struct Account {
    pub version: Version,
    pub author: ClientId,
    pub base: Version,
    /// `None` if compaction has dropped versions that it was transformed over.
    pub sent: Option<String>,
    pub applied: String,
    pub steps: Vec<AccountStep>,
}

/// One transformation: over the edit that made `version`.
pub struct AccountStep {
    pub version: Version,
    pub author: ClientId,
    pub over: String,
    pub reason: String,
    pub result: String,
}

impl Account {
    /// With at most `most_steps` of the transformations.
    pub fn of(server: &Server, version: Version, most_steps: usize) -> Option<Self> {
        let Explanation { author, base, sent, applied, steps } =
            explain(server, version, most_steps)?;
        let mut worded = Vec::new();
        for step in steps {
            let rules: Vec<_> = step.rules.iter().map(ToString::to_string).collect();
            let reason = if rules.is_empty() {
                "one of the two does nothing, so it stays".into()
            } else {
                rules.join("; ")
            };
            worded.push(AccountStep {
                version: step.version,
                author: step.author,
                over: describe(&step.over, &server.tree_at(step.version - 1)),
                reason,
                result: describe(&step.result, &server.tree_at(step.version)),
            });
        }
        let sent = sent.map(|sent| describe(&sent, &server.tree_at(base)));
        let applied = describe(&applied, &server.tree_at(version - 1));
        Some(Self { version, author, base, sent, applied, steps: worded })
    }
}
