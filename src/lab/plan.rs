//! A script as the player steps through it: one entry for each action, including the commits,
//! refreshes and deliveries that settling implies.
//!
//! A plan depends on no set of functions, so that two sets can be shown in step.

use super::causality::{Causality, Delivery, index_of, sites};
use super::events::Lane;
use crate::script::{Script, SiteAction, Step, Topology};
use crate::sync::Command;
use crate::ttf::ClientId;

const MAX_STEPS: usize = 5000;
const MAX_SITES: u32 = 32;
const MAX_CHARACTERS: usize = 50_000;

#[derive(Debug, thiserror::Error)]
#[error("the player takes at most {most} {what}; `cairn run` has no such limit")]
pub struct TooLarge {
    most: usize,
    what: &'static str,
}

#[derive(Clone, Debug, Default)]
pub struct PlanEntry {
    /// `None` in the first entry, and in a last one that only has a note.
    pub act: Option<(ClientId, SiteAction)>,
    /// Whether this action is part of settling, and not written in the script.
    pub settling: bool,
    pub note: Option<String>,
    /// The `expect` steps that follow it, with their lines.
    pub checks: Vec<(usize, Step)>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub script: Script,
    pub entries: Vec<PlanEntry>,
}

/// What each site has yet to send and to receive.
enum Backlog {
    Server { version: u32, seen: Vec<u32>, pending: Vec<bool> },
    Peers(Causality),
}

impl Backlog {
    fn new(topology: Topology, count: u32) -> Self {
        let (seen, pending) = (vec![0; count as usize], vec![false; count as usize]);
        match topology {
            Topology::Server => Self::Server { version: 0, seen, pending },
            Topology::Peers => Self::Peers(Causality::new(count)),
        }
    }

    /// Accounts for `action`, and returns whether it is possible. An impossible one stays in the
    /// plan, so that its playback reports the error.
    fn try_apply(&mut self, site: ClientId, action: &SiteAction) -> bool {
        let index = index_of(site);
        match (self, action) {
            (_, SiteAction::Edit(Command::Open(_))) => {}
            (Self::Server { pending, .. }, SiteAction::Edit(_)) => pending[index] = true,
            (Self::Server { version, seen, pending }, _) => {
                *version +=
                    u32::from(*action == SiteAction::Commit && std::mem::take(&mut pending[index]));
                seen[index] = *version;
            }
            (Self::Peers(causality), &SiteAction::Receive(from)) => {
                return causality.deliver(Delivery { to: site, from }).is_ok();
            }
            (Self::Peers(causality), _) => causality.edit(site),
        }
        true
    }

    fn settling(&self) -> Vec<(ClientId, SiteAction)> {
        match self {
            Self::Server { version, seen, pending } => {
                let all = sites(seen.len() as u32);
                let senders: Vec<_> = all.clone().filter(|&id| pending[index_of(id)]).collect();
                let behind = all.filter(|&id| match senders.last() {
                    Some(&last) => id != last,
                    None => seen[index_of(id)] < *version,
                });
                let commits = senders.iter().map(|&id| (id, SiteAction::Commit));
                commits.chain(behind.map(|id| (id, SiteAction::Refresh))).collect()
            }
            Self::Peers(causality) => {
                let deliveries = causality.settling().into_iter();
                deliveries.map(|Delivery { to, from }| (to, SiteAction::Receive(from))).collect()
            }
        }
    }
}

struct Builder {
    entries: Vec<PlanEntry>,
    backlog: Backlog,
    notes: Vec<String>,
}

impl Builder {
    fn push(&mut self, act: Option<(ClientId, SiteAction)>, settling: bool) {
        act.iter().for_each(|(site, action)| _ = self.backlog.try_apply(*site, action));
        let note = (!self.notes.is_empty()).then(|| std::mem::take(&mut self.notes).join(" "));
        self.entries.push(PlanEntry { act, settling, note, checks: Vec::new() });
    }

    fn settle(&mut self) {
        self.backlog.settling().into_iter().for_each(|act| self.push(Some(act), true));
    }

    fn add(&mut self, line: usize, step: &Step) {
        match (step, &mut self.entries[..]) {
            (Step::Note(note), [first]) if first.note.is_none() => first.note = Some(note.clone()),
            (Step::Note(note), _) => self.notes.push(note.clone()),
            (Step::Act(site, action), _) => self.push(Some((*site, action.clone())), false),
            (Step::Expect(site, _), _) => {
                if site.is_none() {
                    self.settle();
                }
                let last = self.entries.len() - 1;
                self.entries[last].checks.push((line, step.clone()));
            }
        }
    }
}

impl Plan {
    pub fn new(script: Script) -> Result<Self, TooLarge> {
        let written = script.steps.iter().filter_map(|(_, step)| match step {
            Step::Act(_, SiteAction::Edit(Command::Insert(text, _) | Command::Type(text, _))) => {
                Some(text)
            }
            _ => None,
        });
        if written.chain(&script.text).map(|text| text.chars().count()).sum::<usize>()
            > MAX_CHARACTERS
        {
            return Err(TooLarge { most: MAX_CHARACTERS, what: "characters" });
        } else if script.client_count() > MAX_SITES {
            return Err(TooLarge { most: MAX_SITES as usize, what: "clients" });
        }
        let backlog = Backlog::new(script.topology, script.client_count());
        let mut builder =
            Builder { entries: vec![PlanEntry::default()], backlog, notes: Vec::new() };
        for (line, step) in &script.steps {
            if builder.entries.len() <= MAX_STEPS + 1 {
                builder.add(*line, step);
            }
        }
        builder.settle();
        if !builder.notes.is_empty() {
            builder.push(None, false);
        }
        match builder.entries.len() > MAX_STEPS + 1 {
            true => Err(TooLarge { most: MAX_STEPS, what: "steps" }),
            false => Ok(Self { script, entries: builder.entries }),
        }
    }

    pub fn text(&self) -> &str {
        self.script.text.as_deref().unwrap_or("")
    }

    pub fn has_server(&self) -> bool {
        self.script.topology == Topology::Server
    }

    pub fn last_step(&self) -> usize {
        self.entries.len() - 1
    }

    /// The server first, if there is one.
    pub fn lanes(&self) -> Vec<Lane> {
        let clients = sites(self.script.client_count().max((!self.has_server()).into())).map(Some);
        self.has_server().then_some(None).into_iter().chain(clients).collect()
    }

    pub fn name_of(&self, lane: Lane) -> String {
        match lane {
            None => "Server".into(),
            Some(id) if self.has_server() => format!("Client {id}"),
            Some(id) => format!("Site {id}"),
        }
    }

    /// The latest note at or before `step`.
    pub fn narration(&self, step: usize) -> Option<&str> {
        self.entries[..=step].iter().rev().find_map(|entry| entry.note.as_deref())
    }

    /// The actions up to `step`.
    pub fn acts(&self, step: usize) -> impl Iterator<Item = &(ClientId, SiteAction)> {
        self.entries[..=step].iter().filter_map(|entry| entry.act.as_ref())
    }

    /// Between peers: the messages that could be delivered after `step`.
    pub fn waiting(&self, step: usize) -> Vec<Delivery> {
        let count = self.script.client_count();
        let mut backlog = Backlog::new(self.script.topology, count);
        self.acts(step).for_each(|(site, action)| _ = backlog.try_apply(*site, action));
        let Backlog::Peers(causality) = backlog else { return Vec::new() };
        let pairs = sites(count).flat_map(|to| sites(count).map(move |from| Delivery { to, from }));
        pairs.filter(|&delivery| causality.next(delivery).is_ok()).collect()
    }

    /// The script in which `delivery` comes right after `step`. Later notes and every `expect` are
    /// dropped, as they describe the old order. Only the final `expect` stays, if the new order
    /// changes no edit.
    pub fn with_delivery(&self, step: usize, Delivery { to, from }: Delivery) -> Script {
        let chosen = (to, SiteAction::Receive(from));
        let (past, future) = self.entries.split_at(step + 1);
        let place = future.iter().position(|entry| entry.act.as_ref() == Some(&chosen));
        let overtaken = &future[..place.unwrap_or(future.len())];
        let same_edits = !overtaken
            .iter()
            .any(|f| matches!(f.act, Some((site, SiteAction::Edit(_))) if site == to));
        let act = |(site, action)| Step::Act(site, action);

        let mut steps = Vec::new();
        for entry in past {
            steps.extend(entry.note.clone().map(Step::Note));
            steps.extend(entry.act.clone().map(act));
        }
        let remark =
            Step::Note("From here on, messages arrive in the order that you choose.".into());
        steps.extend([remark, act(chosen)]);
        let later = future.iter().enumerate().filter(|(index, _)| Some(*index) != place);
        steps.extend(later.filter_map(|(_, entry)| entry.act.clone()).map(act));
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
        super::numbered(self.script.clone(), steps)
    }
}
