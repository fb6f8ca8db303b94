//! A script as the player steps through it: one action a frame, with each settling spelled out.
//!
//! A plan depends on no set of functions, so that two sets can be shown in step.

use super::clock::{Causality, Delivery, index_of, sites};
use super::journal::Lane;
use crate::script::{Action, Script, Step, Topology};
use crate::sync::Command;
use crate::ttf::ClientId;

const MAX_STEPS: usize = 5000;
const MAX_SITES: u32 = 32;
const MAX_CHARACTERS: usize = 50_000;

#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// `None` in the first frame, and in a last one that only narrates.
    pub act: Option<(ClientId, Action)>,
    /// Whether the script leaves this action to settling.
    pub settling: bool,
    pub note: Option<String>,
    /// The `expect` steps that follow it, with their lines.
    pub checks: Vec<(usize, Step)>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub script: Script,
    pub frames: Vec<Frame>,
}

/// What each site has yet to send and to hear.
enum Traffic {
    Server { version: u32, seen: Vec<u32>, pending: Vec<bool> },
    Peers(Causality),
}

impl Traffic {
    fn new(topology: Topology, count: u32) -> Self {
        let (seen, pending) = (vec![0; count as usize], vec![false; count as usize]);
        match topology {
            Topology::Server => Self::Server { version: 0, seen, pending },
            Topology::Peers => Self::Peers(Causality::new(count)),
        }
    }

    /// Says whether it could be taken. One that could not is reported when it is played.
    fn take(&mut self, site: ClientId, action: &Action) -> bool {
        let index = index_of(site);
        match (self, action) {
            (_, Action::Edit(Command::Open(_))) => {}
            (Self::Server { pending, .. }, Action::Edit(_)) => pending[index] = true,
            (Self::Server { version, seen, pending }, _) => {
                *version +=
                    u32::from(*action == Action::Commit && std::mem::take(&mut pending[index]));
                seen[index] = *version;
            }
            (Self::Peers(causality), &Action::Receive(from)) => {
                return causality.deliver(Delivery { to: site, from }).is_ok();
            }
            (Self::Peers(causality), _) => causality.edit(site),
        }
        true
    }

    fn settling(&self) -> Vec<(ClientId, Action)> {
        match self {
            Self::Server { version, seen, pending } => {
                let all = sites(seen.len() as u32);
                let senders: Vec<_> = all.clone().filter(|&id| pending[index_of(id)]).collect();
                let behind = all.filter(|&id| match senders.last() {
                    Some(&last) => id != last,
                    None => seen[index_of(id)] < *version,
                });
                let commits = senders.iter().map(|&id| (id, Action::Commit));
                commits.chain(behind.map(|id| (id, Action::Refresh))).collect()
            }
            Self::Peers(causality) => {
                let deliveries = causality.settling().into_iter();
                deliveries.map(|Delivery { to, from }| (to, Action::Receive(from))).collect()
            }
        }
    }
}

struct Builder {
    frames: Vec<Frame>,
    traffic: Traffic,
    notes: Vec<String>,
}

impl Builder {
    fn push(&mut self, act: Option<(ClientId, Action)>, settling: bool) {
        act.iter().for_each(|(site, action)| _ = self.traffic.take(*site, action));
        let note = (!self.notes.is_empty()).then(|| std::mem::take(&mut self.notes).join(" "));
        self.frames.push(Frame { act, settling, note, checks: Vec::new() });
    }

    fn settle(&mut self) {
        self.traffic.settling().into_iter().for_each(|act| self.push(Some(act), true));
    }

    fn add(&mut self, line: usize, step: &Step) {
        match (step, &mut self.frames[..]) {
            (Step::Note(note), [first]) if first.note.is_none() => first.note = Some(note.clone()),
            (Step::Note(note), _) => self.notes.push(note.clone()),
            (Step::Act(site, action), _) => self.push(Some((*site, action.clone())), false),
            (Step::Expect(site, _), _) => {
                if site.is_none() {
                    self.settle();
                }
                let last = self.frames.len() - 1;
                self.frames[last].checks.push((line, step.clone()));
            }
        }
    }
}

impl Plan {
    pub fn new(script: Script) -> Result<Self, String> {
        let beyond = |most: usize, what| {
            Err(format!("the player takes at most {most} {what}; `cairn run` has no such limit"))
        };
        let written = script.steps.iter().filter_map(|(_, step)| match step {
            Step::Act(_, Action::Edit(Command::Insert(text, _) | Command::Type(text, _))) => {
                Some(text)
            }
            _ => None,
        });
        if written.chain(&script.text).map(|text| text.chars().count()).sum::<usize>()
            > MAX_CHARACTERS
        {
            return beyond(MAX_CHARACTERS, "characters");
        } else if script.client_count() > MAX_SITES {
            return beyond(MAX_SITES as usize, "clients");
        }
        let traffic = Traffic::new(script.topology, script.client_count());
        let mut builder = Builder { frames: vec![Frame::default()], traffic, notes: Vec::new() };
        for (line, step) in &script.steps {
            if builder.frames.len() <= MAX_STEPS + 1 {
                builder.add(*line, step);
            }
        }
        builder.settle();
        if !builder.notes.is_empty() {
            builder.push(None, false);
        }
        match builder.frames.len() > MAX_STEPS + 1 {
            true => beyond(MAX_STEPS, "steps"),
            false => Ok(Self { script, frames: builder.frames }),
        }
    }

    pub fn text(&self) -> &str {
        self.script.text.as_deref().unwrap_or("")
    }

    pub fn has_server(&self) -> bool {
        self.script.topology == Topology::Server
    }

    pub fn last_step(&self) -> usize {
        self.frames.len() - 1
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

    /// The note in force at `step`.
    pub fn narration(&self, step: usize) -> Option<&str> {
        self.frames[..=step].iter().rev().find_map(|frame| frame.note.as_deref())
    }

    /// The actions up to `step`.
    pub fn acts(&self, step: usize) -> impl Iterator<Item = &(ClientId, Action)> {
        self.frames[..=step].iter().filter_map(|frame| frame.act.as_ref())
    }

    /// Between peers: the messages that could be delivered after `step`.
    pub fn waiting(&self, step: usize) -> Vec<Delivery> {
        let count = self.script.client_count();
        let mut traffic = Traffic::new(self.script.topology, count);
        self.acts(step).for_each(|(site, action)| _ = traffic.take(*site, action));
        let Traffic::Peers(causality) = traffic else { return Vec::new() };
        let pairs = sites(count).flat_map(|to| sites(count).map(move |from| Delivery { to, from }));
        pairs.filter(|&delivery| causality.next(delivery).is_ok()).collect()
    }

    /// The script in which `delivery` comes right after `step`. What was said and expected of the
    /// old order is dropped, but for a settled text that the new order cannot change.
    pub fn with_delivery(&self, step: usize, Delivery { to, from }: Delivery) -> Script {
        let chosen = (to, Action::Receive(from));
        let (past, future) = self.frames.split_at(step + 1);
        let place = future.iter().position(|frame| frame.act.as_ref() == Some(&chosen));
        let overtaken = &future[..place.unwrap_or(future.len())];
        let same_edits =
            !overtaken.iter().any(|f| matches!(f.act, Some((site, Action::Edit(_))) if site == to));
        let act = |(site, action)| Step::Act(site, action);

        let mut steps = Vec::new();
        for frame in past {
            steps.extend(frame.note.clone().map(Step::Note));
            steps.extend(frame.act.clone().map(act));
        }
        let remark =
            Step::Note("From here on, messages arrive in the order that you choose.".into());
        steps.extend([remark, act(chosen)]);
        let later = future.iter().enumerate().filter(|(index, _)| Some(*index) != place);
        steps.extend(later.filter_map(|(_, frame)| frame.act.clone()).map(act));
        // An edit may now have more causes. A delivery that would overtake one is left to settling.
        let mut traffic = Traffic::new(self.script.topology, self.script.client_count());
        steps.retain(
            |step| !matches!(step, Step::Act(site, action) if !traffic.take(*site, action)),
        );
        let ending = self.frames.iter().rfind(|frame| frame.act.is_some()).filter(|_| same_edits);
        let checks =
            ending.into_iter().flat_map(|frame| &frame.checks).map(|(_, check)| check.clone());
        steps.extend(checks.filter(|check| matches!(check, Step::Expect(None, _))));
        super::numbered(self.script.clone(), steps)
    }
}
