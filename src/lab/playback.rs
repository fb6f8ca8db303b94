//! A plan played to its end under one set of functions, and the verdict on it.

use super::LoggedWorld;
use super::error::fault_in_functions;
use super::events::{Event, EventLog, Lane};
use super::functions::{Cancel, FunctionError, FunctionSet};
use super::plan::Plan;
use super::properties::Choice;
use crate::script::{Expectation, Failure, Step, Target, WorldError};
use crate::ttf::excerpt;
use std::collections::HashMap;
#[cfg(feature = "gui")]
use {
    super::causality::Timestamp,
    super::inner_states::{InnerEdges, inner_edges},
    super::listener::History,
    super::properties::survey,
    crate::script::SiteAction,
};

type Listing = Vec<(String, String)>;

/// The most edits of a puzzle in which a square or a cube is looked for.
#[cfg(feature = "gui")]
pub const MAX_SURVEYED_EDITS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Verdict {
    Intended,
    WrongText,
    Diverged,
    /// A step could not be taken.
    Stopped,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Intended => "passes",
            Self::WrongText => "wrong",
            Self::Diverged => "diverges",
            Self::Stopped => "stops",
        }
    }

    #[cfg(feature = "gui")]
    pub fn headline(self) -> &'static str {
        match self {
            Self::Intended => "Converged as intended",
            Self::WrongText => "Converged on a wrong text",
            Self::Diverged => "Diverged",
            Self::Stopped => "Cannot be played to the end",
        }
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "the command line reads only the verdict")
)]
pub struct Playback {
    pub set: FunctionSet,
    pub events: Vec<Event>,
    /// The notices shown to clients' users, each with its step.
    pub notices: Vec<(usize, String)>,
    pub verdict: Verdict,
    /// The reason for the verdict, in a sentence or two.
    pub detail: String,
    /// If the copies end up different: the first two events with the same edits but different
    /// texts.
    pub split: Option<[usize; 2]>,
    /// The line of the script at which it stopped, and that of the user's functions if they failed.
    pub stopped_at: (Option<usize>, Option<usize>),
    /// How the user's functions failed, if that is why it stopped.
    pub fault: Option<FunctionError>,
    /// If the copies end up different: the events that leave a copy with a wrong text, among the two
    /// of `split` and the last of each lane.
    wrong: Vec<usize>,
    /// The edits that best show TP1 or TP2, and whether the set fails on them.
    pub survey: Option<(Choice, bool)>,
    /// For each client's state space, the edges between its path and its partner's.
    #[cfg(feature = "gui")]
    pub inner_edges: InnerEdges,
    /// What the first copy holds at the end.
    ending: Listing,
}

impl Playback {
    /// Plays `plan` under `set`. The verdict compares the final text with the script's last
    /// `expect` or, if there is none, with the final text of `reference`.
    pub fn new(
        plan: &Plan,
        set: &FunctionSet,
        reference: Option<&Self>,
        cancel: &Cancel,
    ) -> Result<Self, WorldError> {
        let mut world = super::logged_world(
            set,
            &plan.script,
            plan.text(),
            EventLog::on(&plan.lanes(), plan.text()),
            cancel,
        )?;
        let (mut stopped, mut stopped_at, mut unexpected) = (None, (None, None), None);
        let mut fault = None;
        for (step, entry) in plan.entries.iter().enumerate() {
            world.event_log().step = step;
            if let Some(Err(cause)) =
                entry.act.as_ref().map(|(site, action)| world.act(*site, action))
            {
                stopped = Some(format!("Step {step}: {cause}."));
                fault = fault_in_functions(&cause).cloned();
                stopped_at = (entry.line, fault.as_ref().and_then(|fault| fault.line));
                break;
            }
            let failure = entry
                .checks
                .iter()
                .find_map(|(line, check)| check.take(*line, world.as_mut()).err());
            unexpected = unexpected.or(failure);
        }
        let EventLog { events, notices, .. } = std::mem::take(world.event_log());
        let copies: Vec<_> =
            world.sites().into_iter().map(|lane| (lane, world.listing(lane))).collect();
        let ending = copies[0].1.clone();
        let diverged = stopped.is_none() && copies.iter().any(|(_, listing)| *listing != ending);
        let split = first_split(&events).filter(|_| diverged);
        let (verdict, detail) = match stopped {
            Some(cause) => (Verdict::Stopped, cause),
            None if diverged => (
                Verdict::Diverged,
                divergence(plan, &copies, split.map(|[_, later]| events[later].step)),
            ),
            None => judge_agreement(plan, world.as_ref(), &ending, unexpected, reference),
        };
        let mut playback = Self {
            set: set.clone(),
            events,
            notices,
            verdict,
            detail,
            split,
            stopped_at,
            fault,
            wrong: Vec::new(),
            survey: None,
            #[cfg(feature = "gui")]
            inner_edges: InnerEdges::new(),
            ending,
        };
        if diverged {
            let lanes = wrong_lanes(plan, world.as_ref(), &copies, reference);
            playback.wrong = playback.wrong_events(&lanes, reference);
        }
        Ok(playback)
    }

    /// This playback's event for the same message as `event`, which may be from another playback.
    pub fn counterpart(&self, event: &Event) -> Option<usize> {
        let same =
            |own: &Event| (own.step, own.lane, &own.held) == (event.step, event.lane, &event.held);
        self.events.iter().position(same)
    }

    /// The last event of each of the wrong `lanes`, and whichever of the split's two is at fault.
    fn wrong_events(&self, lanes: &[Lane], reference: Option<&Self>) -> Vec<usize> {
        let last_of = |lane: &Lane| self.events.iter().rposition(|event| event.lane == *lane);
        let mut wrong: Vec<_> = lanes.iter().filter_map(last_of).collect();
        let Some(split) = self.split else { return wrong };
        let is_as_under_ttf = |index: usize| {
            let event = &self.events[index];
            let under_ttf = reference.and_then(|ttf| Some(&ttf.events[ttf.counterpart(event)?]));
            under_ttf.is_some_and(|it| it.effect.copy.digest == event.effect.copy.digest)
        };
        let ends_right = |index: usize| !lanes.contains(&self.events[index].lane);
        let right = split.into_iter().find(|&index| is_as_under_ttf(index));
        let right = right.or_else(|| split.into_iter().find(|&index| ends_right(index)));
        wrong.extend(split.into_iter().filter(|&index| Some(index) != right));
        wrong
    }
}

#[cfg(feature = "gui")]
impl Playback {
    /// In a divergence: whether the copy is wrong after the event at `index`, which is one of the two
    /// of [`Self::split`] or the last of its lane.
    pub fn is_wrong(&self, index: usize) -> bool {
        self.wrong.contains(&index)
    }

    /// Works out what `history` shows for this set: a square or a cube, and the inner states. Functions
    /// that fail on a path which no copy takes leave those out, and change no verdict.
    pub fn surveyed(mut self, plan: &Plan, history: Option<&History>, cancel: &Cancel) -> Self {
        if let Some(history) = history {
            self.survey = survey(&self.set, history, cancel).unwrap_or_default();
            self.inner_edges = inner_edges(plan, &self, history, cancel).unwrap_or_default();
        }
        self
    }

    /// Each edit of `plan`, with what its author had seen. `None` if there are too many to survey.
    pub fn history(&self, plan: &Plan) -> Option<History> {
        let own = self.events.iter().filter(|event| event.arrival.is_none());
        let edits = own.filter_map(|Event { step, author, held, .. }| {
            let (_, SiteAction::Edit(command)) = plan.entries[*step].act.as_ref()? else {
                return None;
            };
            let seen = held.with(*author, held.of(*author) - 1);
            Some((Timestamp { author: *author, seen }, command.clone()))
        });
        let history = History { text: plan.text().into(), edits: edits.collect() };
        (history.edits.len() <= MAX_SURVEYED_EDITS).then_some(history)
    }

    /// The verdict, if it is to be shown at `step`. It is held back until the end, so that a class can
    /// predict it; only an error shows at once.
    pub fn verdict_at(&self, plan: &Plan, step: usize) -> Option<Verdict> {
        (self.verdict == Verdict::Stopped || plan.is_over(step)).then_some(self.verdict)
    }

    /// The text of `lane` after `step`, if it is short enough for the diagram to hold it whole.
    pub fn text_at(&self, lane: Lane, step: usize) -> Option<String> {
        let latest = self.events.iter().rfind(|event| event.lane == lane && event.step <= step);
        latest?.effect.copy.whole_text()
    }

    /// The message that `step` is about: the commit that it makes, or else the last to arrive.
    pub fn arrival_at(&self, step: usize) -> Option<usize> {
        let arrived = |event: &Event| event.step == step && event.arrival.is_some();
        let commit = self.events.iter().position(|event| arrived(event) && event.lane.is_none());
        commit.or_else(|| self.events.iter().rposition(arrived))
    }
}

fn judge_agreement(
    plan: &Plan,
    world: &dyn LoggedWorld,
    ending: &Listing,
    unexpected: Option<Failure>,
    reference: Option<&Playback>,
) -> (Verdict, String) {
    let expected = final_expectations(plan);
    let text = world.read(None, Target::First).unwrap_or_default();
    let missed = expected.iter().find(|wanted| wanted.path.is_none() && wanted.text != text);
    let reference = reference.filter(|ttf| expected.is_empty() && ttf.verdict != Verdict::Stopped);
    let reads = format!("Every copy ends with {}", content(ending));
    match (missed, reference.filter(|ttf| ttf.ending != *ending), unexpected) {
        (Some(wanted), ..) => {
            (Verdict::WrongText, format!("{reads}, not {}.", quoted(&wanted.text)))
        }
        (_, Some(ttf), None) if is_as_meant(world, world.sites()[0]) => {
            let other = content(&ttf.ending);
            (
                Verdict::Intended,
                format!("{reads}. ttf gives {other}, but the inserts tie: either order is right."),
            )
        }
        (_, Some(ttf), _) => {
            (Verdict::WrongText, format!("{reads}; ttf gives {}.", content(&ttf.ending)))
        }
        (.., Some(failure)) => (Verdict::WrongText, format!("At {failure}.")),
        _ => (Verdict::Intended, format!("{reads}.")),
    }
}

/// Whether the copy on `lane` is what the users meant. If ttf ends with another text, the two have only
/// broken a true tie in different ways.
fn is_as_meant(world: &dyn LoggedWorld, lane: Lane) -> bool {
    let copies = world.plain_copies();
    let index = world.sites().iter().position(|&site| site == lane);
    index.and_then(|index| copies.get(index)).is_some_and(|copy| copy.fits(&copies))
}

/// The `expect` steps that every copy must meet at the end.
fn final_expectations(plan: &Plan) -> Vec<&Expectation> {
    let last = plan.entries.iter().rfind(|entry| entry.act.is_some()).unwrap_or(&plan.entries[0]);
    let mut expected = Vec::new();
    for (_, check) in &last.checks {
        if let Step::Expect(None, expectation) = check {
            expected.push(expectation);
        }
    }
    expected
}

/// The lanes that do not end with the right text, when the `copies` have diverged. That text is the one
/// that the script expects, or else ttf's, or else the first that is as the users meant it.
fn wrong_lanes(
    plan: &Plan,
    world: &dyn LoggedWorld,
    copies: &[(Lane, Listing)],
    reference: Option<&Playback>,
) -> Vec<Lane> {
    let right = match final_expectations(plan).first() {
        Some(wanted) => copies.iter().find(|(lane, _)| {
            world.read(*lane, Target::First).is_some_and(|text| text == wanted.text)
        }),
        None => copies
            .iter()
            .find(|(_, listing)| reference.is_some_and(|ttf| ttf.ending == *listing))
            .or_else(|| copies.iter().find(|(lane, _)| is_as_meant(world, *lane))),
    };
    let right = right.map(|(_, listing)| listing);
    copies.iter().filter(|(_, listing)| Some(listing) != right).map(|(lane, _)| *lane).collect()
}

fn first_split(events: &[Event]) -> Option<[usize; 2]> {
    let mut first_with = HashMap::new();
    events.iter().enumerate().find_map(|(index, event)| {
        let first = *first_with.entry(&event.held).or_insert(index);
        (events[first].effect.copy.digest != event.effect.copy.digest).then_some([first, index])
    })
}

/// Names the first copy, and the first that differs from it.
fn divergence(plan: &Plan, copies: &[(Lane, Listing)], step: Option<usize>) -> String {
    let (one, first) = &copies[0];
    let Some((other, second)) = copies.iter().find(|(_, listing)| listing != first) else {
        return String::new();
    };
    let [a, b] =
        [first, second].map(|listing| listing.first().map_or("", |(_, text)| text).chars());
    let position = a.zip(b).take_while(|(a, b)| a == b).count() + 1;
    format!(
        "{} ends with {}, {} with {}: they differ at position {position}.{}",
        plan.name_of(*one),
        content(first),
        plan.name_of(*other).to_lowercase(),
        content(second),
        step.map(|step| format!(" The copies split at step {step}.")).unwrap_or_default(),
    )
}

fn content(listing: &Listing) -> String {
    match &listing[..] {
        [] => "no file".into(),
        [(path, text)] if path == super::ONLY_FILE => quoted(text),
        files => {
            let shown =
                files.iter().take(3).map(|(path, text)| format!("{} in {path}", quoted(text)));
            shown.collect::<Vec<_>>().join(", ") + if files.len() > 3 { " and more" } else { "" }
        }
    }
}

fn quoted(text: &str) -> String {
    format!("{:?}", excerpt(text, 0..60))
}
