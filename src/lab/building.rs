//! The scripts that come of changing a puzzle by hand.

use super::numbered;
use super::plan::{Act, Backlog, Plan};
use crate::script::{Script, SiteAction, Step, Topology};
use crate::sync::Command;
use crate::ttf::{ClientId, ViewPos};

const TAKEN_OVER: &str = "From here on, you decide what happens.";

/// A puzzle with two clients, and no step yet.
pub fn new_puzzle() -> Script {
    let (title, text) = (Some("My puzzle".into()), Some("abc".into()));
    Script { title, text, functions: Some("ressel".into()), clients: Some(2), ..Script::default() }
}

/// The commands that turn the text `old` into `new`.
pub fn commands_between(old: &str, new: &str) -> Vec<Command> {
    let [old, new] = [old, new].map(|text| text.chars().collect::<Vec<_>>());
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[start..], &new[start..]);
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
    let (at, deleted, written) = (ViewPos(start as u32), old.len() - end, &new[..new.len() - end]);
    let delete = (deleted > 0).then_some(Command::Delete(at, deleted as u32));
    // What replaces deleted text belongs where that was, as it does in the editor.
    let write = if deleted > 0 { Command::Type } else { Command::Insert };
    delete
        .into_iter()
        .chain((!written.is_empty()).then(|| write(String::from_iter(written), at)))
        .collect()
}

fn step_of((site, action): Act) -> Step {
    Step::Act(site, action)
}

impl Plan {
    fn with_steps(&self, steps: Vec<Step>) -> Script {
        numbered(Script { clients: Some(self.script.client_count()), ..self.script.clone() }, steps)
    }

    /// The notes and actions up to `step`. A last note says that the narration ends there.
    fn past(&self, step: usize) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, entry) in self.entries[..=step].iter().enumerate() {
            steps.extend(
                entry.note.clone().filter(|_| index == 0 || entry.act.is_some()).map(Step::Note),
            );
            steps.extend(entry.act.clone().map(step_of));
        }
        let remark = Step::Note(TAKEN_OVER.into());
        if steps
            .iter()
            .rfind(|step| matches!(step, Step::Note(_)))
            .is_some_and(|last| *last != remark)
        {
            steps.push(remark);
        }
        steps
    }

    /// The script that ends with `commands` at `site`, right after `step`.
    pub fn with_edits(&self, step: usize, site: ClientId, commands: Vec<Command>) -> Script {
        let edits = commands.into_iter().map(|command| Step::Act(site, SiteAction::Edit(command)));
        self.with_steps(self.past(step).into_iter().chain(edits).collect())
    }

    /// The script in which the delivery `chosen` comes right after `step`. Later notes and every
    /// `expect` are dropped, as they describe the old order. Only the final `expect` stays, if the new
    /// order changes no edit.
    pub fn with_delivery(&self, step: usize, chosen: Act) -> Script {
        let future = self.entries.get(step + 1..=self.last_written()).unwrap_or_default();
        let place = future.iter().position(|entry| entry.act.as_ref() == Some(&chosen));
        // Through a server, a delivery can change what every later edit sees.
        let affected = &future[..place.filter(|_| !self.has_server()).unwrap_or(future.len())];
        let same_edits = !affected.iter().any(
            |entry| matches!(entry.act, Some((site, SiteAction::Edit(_))) if site == chosen.0 || self.has_server()),
        );
        let mut steps = self.past(step);
        steps.push(step_of(chosen));
        let later = future.iter().enumerate().filter(|(index, _)| Some(*index) != place);
        steps.extend(later.filter_map(|(_, entry)| entry.act.clone()).map(step_of));
        // The new delivery can make later edits depend on more. Drop any delivery that would now
        // come before an edit that it depends on; settling makes it later.
        let mut backlog = Backlog::new(self.script.topology, self.script.client_count());
        steps.retain(
            |step| !matches!(step, Step::Act(site, action) if !backlog.try_apply(*site, action)),
        );
        let ending = self.entries.iter().rfind(|entry| entry.act.is_some()).filter(|_| same_edits);
        let checks =
            ending.into_iter().flat_map(|entry| &entry.checks).map(|(_, check)| check.clone());
        steps.extend(checks.filter(|check| matches!(check, Step::Expect(None, _))));
        self.with_steps(steps)
    }

    /// The same edits in another topology, which has other ways to deliver them.
    pub fn with_topology(&self, topology: Topology) -> Script {
        let edits =
            self.acts(self.last_step()).filter(|(_, action)| matches!(action, SiteAction::Edit(_)));
        Script { topology, ..self.with_steps(edits.cloned().map(step_of).collect()) }
    }

    pub fn with_another_site(&self) -> Script {
        let steps = self.script.steps.iter().map(|(_, step)| step.clone());
        let clients = Some(self.lanes().iter().flatten().count() as u32 + 1);
        numbered(Script { clients, ..self.script.clone() }, steps)
    }

    /// The same actions on another starting text, without the notes and checks about the old one.
    pub fn with_text(&self, text: String) -> Script {
        let acts = self.acts(self.last_written()).cloned().map(step_of);
        Script { text: Some(text), ..self.with_steps(acts.collect()) }
    }
}
