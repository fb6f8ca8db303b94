//! What an older set of functions makes of the commands of a session.

use super::{ExportError, Provenance, Recordings, script_of};
use crate::lab::{FunctionSet, world};
use crate::script::{Script, SiteAction, Step, Target};
use crate::sync::Session;

/// The commands that the clients of `session` were given, if all are known. Other commands can give the
/// same log under ttf and another text under an older set, so these are worth saving.
pub fn commands_of(session: &Session, recordings: Option<&Recordings>) -> Option<Script> {
    match script_of(session, recordings) {
        Ok((script, Provenance::Given)) => Some(script),
        _ => None,
    }
}

/// The master text that `set` would have, had its clients been given the commands of `session`.
pub fn master_text_under(
    set: &FunctionSet,
    session: &Session,
    recordings: Option<&Recordings>,
) -> Result<(String, Provenance), ExportError> {
    if session.server.workspace().tree.len() > 1 {
        return Err(ExportError::SeveralFiles);
    }
    let (script, provenance) = script_of(session, recordings)?;
    // Nothing in a retold script is concurrent, so every set would agree.
    if provenance == Provenance::Retold {
        return Err(ExportError::CommandsUnknown);
    }
    let mut actions = Vec::new();
    for (_, step) in &script.steps {
        if let Step::Act(client, action) = step {
            actions.push((*client, action));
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
    Ok((sites.read(None, Target::First).unwrap_or_default(), provenance))
}
