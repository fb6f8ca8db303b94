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

/// One site doing one thing.
pub type Act = (ClientId, SiteAction);

#[derive(Clone, Debug, Default)]
pub struct PlanEntry {
    /// `None` in the first entry, and in a last one that only has a note.
    pub act: Option<Act>,
    /// The script's line for the action. `None` if it is part of settling.
    pub line: Option<usize>,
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
pub(super) enum Backlog {
    Server { version: u32, seen: Vec<u32>, pending: Vec<bool>, in_flight: Vec<bool> },
    Peers(Causality),
}

impl Backlog {
    pub fn new(topology: Topology, count: u32) -> Self {
        let (seen, pending) = (vec![0; count as usize], vec![false; count as usize]);
        match topology {
            Topology::Server => {
                Self::Server { version: 0, seen, pending, in_flight: vec![false; count as usize] }
            }
            Topology::Peers => Self::Peers(Causality::new(count)),
        }
    }

    /// Accounts for `action`, and returns whether it is possible. An impossible one stays in the
    /// plan, so that its playback reports the error.
    pub fn try_apply(&mut self, site: ClientId, action: &SiteAction) -> bool {
        let index = index_of(site);
        match (self, action) {
            (_, SiteAction::Edit(Command::Open(_))) => {}
            (Self::Server { pending, .. }, SiteAction::Edit(_)) => pending[index] = true,
            (Self::Server { version, pending, in_flight, .. }, SiteAction::Send) => {
                if pending[index] && !in_flight[index] {
                    *version += 1;
                    pending[index] = false;
                    in_flight[index] = true;
                }
            }
            (Self::Server { version, seen, pending, in_flight }, _) => {
                if *action == SiteAction::Commit && pending[index] {
                    *version += 1;
                    pending[index] = false;
                }
                in_flight[index] = false;
                seen[index] = *version;
            }
            (Self::Peers(causality), &SiteAction::Receive(from)) => {
                return causality.deliver(Delivery { to: site, from }).is_ok();
            }
            (Self::Peers(causality), _) => causality.edit(site),
        }
        true
    }

    fn settling(&self) -> Vec<Act> {
        match self {
            Self::Server { version, seen, pending, .. } => {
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
    fn push(&mut self, act: Option<Act>, line: Option<usize>) {
        act.iter().for_each(|(site, action)| _ = self.backlog.try_apply(*site, action));
        let note = (!self.notes.is_empty()).then(|| std::mem::take(&mut self.notes).join(" "));
        self.entries.push(PlanEntry { act, line, note, checks: Vec::new() });
    }

    fn settle(&mut self) {
        self.backlog.settling().into_iter().for_each(|act| self.push(Some(act), None));
    }

    fn add(&mut self, line: usize, step: &Step) {
        match (step, &mut self.entries[..]) {
            (Step::Note(note), [first]) if first.note.is_none() => first.note = Some(note.clone()),
            (Step::Note(note), _) => self.notes.push(note.clone()),
            (Step::Act(site, action), _) => self.push(Some((*site, action.clone())), Some(line)),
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
            builder.push(None, None);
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
}

/// What a player asks of a plan as it steps through it.
#[cfg(feature = "gui")]
impl Plan {
    pub fn last_step(&self) -> usize {
        self.entries.len() - 1
    }

    /// The latest note at or before `step`.
    pub fn narration(&self, step: usize) -> Option<&str> {
        self.entries[..=step].iter().rev().find_map(|entry| entry.note.as_deref())
    }

    /// The actions up to `step`.
    pub fn acts(&self, step: usize) -> impl Iterator<Item = &Act> {
        self.entries[..=step].iter().filter_map(|entry| entry.act.as_ref())
    }

    /// The last step that the script itself has. Only settling follows it.
    pub fn last_written(&self) -> usize {
        self.entries.iter().rposition(|entry| entry.line.is_some()).unwrap_or(0)
    }

    /// Whether something has been done by `step`, and nothing is left to do.
    pub fn is_over(&self, step: usize) -> bool {
        self.entries.iter().rposition(|entry| entry.act.is_some()).is_some_and(|last| last <= step)
    }

    /// The actions that would deliver a message after `step`.
    pub fn waiting(&self, step: usize) -> Vec<Act> {
        let count = self.script.client_count();
        let mut backlog = Backlog::new(self.script.topology, count);
        self.acts(step).for_each(|(site, action)| _ = backlog.try_apply(*site, action));
        match backlog {
            Backlog::Server { version, seen, pending, .. } => {
                let commits = sites(count)
                    .filter(|&id| pending[index_of(id)])
                    .map(|id| (id, SiteAction::Commit));
                let behind = sites(count).filter(|&id| seen[index_of(id)] < version);
                commits.chain(behind.map(|id| (id, SiteAction::Refresh))).collect()
            }
            Backlog::Peers(causality) => {
                let pairs =
                    sites(count).flat_map(|to| sites(count).map(move |from| Delivery { to, from }));
                let possible = pairs.filter(|&delivery| causality.next(delivery).is_ok());
                possible.map(|Delivery { to, from }| (to, SiteAction::Receive(from))).collect()
            }
        }
    }

    /// The other path in the state space of `client`: the server's, or the only other peer's.
    pub fn partner_of(&self, client: ClientId) -> Option<Lane> {
        match self.lanes()[..] {
            [None, _, ..] => Some(None),
            [one, other] if one == Some(client) => Some(other),
            [one, _] => Some(one),
            _ => None,
        }
    }

    /// The action that brings an edit of `author` to `lane`.
    pub fn delivery(&self, lane: Lane, author: ClientId) -> Act {
        match lane {
            None => (author, SiteAction::Commit),
            Some(client) if self.has_server() => (client, SiteAction::Refresh),
            Some(peer) => (peer, SiteAction::Receive(author)),
        }
    }
}
