//! What an older set of functions makes of the commands of a session.

use super::{ExportError, Recordings, puzzle_of};
use crate::lab::{FunctionSet, world};
use crate::script::{SiteAction, Step, Target};
use crate::sync::Session;

/// The master text that `set` would have, had its clients been given the commands of `session`.
pub fn master_text_under(
    set: &FunctionSet,
    session: &Session,
    recordings: Option<&Recordings>,
) -> Result<String, ExportError> {
    let script = puzzle_of(session, recordings)?;
    let mut actions = Vec::new();
    for (_, step) in &script.steps {
        match step {
            Step::Act(client, action) => actions.push((*client, action)),
            // Only a retold script has a note. Nothing in it is concurrent, so every set would agree.
            Step::Note(_) => return Err(ExportError::CommandsUnknown),
            Step::Expect(..) => {}
        }
    }
    // Edits that are still pending have no bearing on the master text, even if the set lacks them.
    let is_sent = |index: usize, client| {
        let mut later = actions[index..].iter().filter(|(other, _)| *other == client);
        later.any(|(_, action)| matches!(action, SiteAction::Commit | SiteAction::Send))
    };
    let mut sites = world(set, &script, script.text.as_deref().unwrap_or(""))?;
    for (index, &(client, action)) in actions.iter().enumerate() {
        if is_sent(index, client) {
            sites.act(client, action)?;
        }
    }
    Ok(sites.read(None, Target::First).unwrap_or_default())
}
