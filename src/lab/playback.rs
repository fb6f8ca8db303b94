//! A plan played to its end under one set of functions, and the verdict on it.

use super::LoggedWorld;
use super::causality::Timestamp;
use super::error::SiteError;
use super::events::{Event, EventLog, Lane};
use super::functions::{Cancel, FunctionSet};
use super::plan::Plan;
use super::properties::{Choice, History, survey};
use crate::script::{Failure, SiteAction, Step, Target, WorldError};
use crate::ttf::excerpt;
use std::collections::HashMap;

type Listing = Vec<(String, String)>;

/// The most edits of a puzzle in which a square or a cube is looked for.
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
    /// The edits that best show TP1 or TP2, and whether the set fails on them.
    pub survey: Option<(Choice, bool)>,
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
        for (step, entry) in plan.entries.iter().enumerate() {
            world.event_log().step = step;
            if let Some(Err(cause)) =
                entry.act.as_ref().map(|(site, action)| world.act(*site, action))
            {
                stopped = Some(format!("Step {step}: {cause}."));
                stopped_at = (entry.line, line_in_functions(&cause));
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
        let (set, survey) = (set.clone(), None);
        Ok(Self { set, events, notices, verdict, detail, split, stopped_at, survey, ending })
    }

    /// Looks for the square or the cube of `history` to show for this set.
    pub fn surveyed(self, history: Option<&History>, cancel: &Cancel) -> Self {
        let survey = history.and_then(|history| survey(&self.set, history, cancel).ok()?);
        Self { survey, ..self }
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

    /// This playback's event for the same message as `event`, which may be from another playback.
    pub fn counterpart(&self, event: &Event) -> Option<usize> {
        let same =
            |own: &Event| (own.step, own.lane, &own.held) == (event.step, event.lane, &event.held);
        self.events.iter().position(same)
    }
}

fn judge_agreement(
    plan: &Plan,
    world: &dyn LoggedWorld,
    ending: &Listing,
    unexpected: Option<Failure>,
    reference: Option<&Playback>,
) -> (Verdict, String) {
    let last = plan.entries.iter().rfind(|entry| entry.act.is_some()).unwrap_or(&plan.entries[0]);
    let expected: Vec<_> = (last.checks.iter())
        .filter_map(|(_, check)| match check {
            Step::Expect(None, expectation) => Some(expectation),
            _ => None,
        })
        .collect();
    let text = world.read(None, Target::First).unwrap_or_default();
    let missed = expected.iter().find(|wanted| wanted.path.is_none() && wanted.text != text);
    let reference = reference.filter(|ttf| expected.is_empty() && ttf.verdict != Verdict::Stopped);
    let reads = format!("Every copy ends with {}", content(ending));
    match (missed, reference.filter(|ttf| ttf.ending != *ending), unexpected) {
        (Some(wanted), ..) => {
            (Verdict::WrongText, format!("{reads}, not {}.", quoted(&wanted.text)))
        }
        (_, Some(ttf), None) if is_tie(world, &text, &ttf.ending) => {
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

/// Whether `text`, on which the copies of `world` agree, differs from the ending under ttf only in how
/// true ties were broken.
fn is_tie(world: &dyn LoggedWorld, text: &str, under_ttf: &Listing) -> bool {
    let sorted = |text: &str| {
        let mut characters: Vec<_> = text.chars().collect();
        characters.sort_unstable();
        characters
    };
    let copies = world.plain_copies();
    under_ttf.first().is_some_and(|(_, other)| sorted(text) == sorted(other))
        && copies.first().is_some_and(|copy| copy.fits(&copies))
}

fn line_in_functions(error: &WorldError) -> Option<usize> {
    let WorldError::Other(other) = error else { return None };
    let SiteError::OwnFunctions { cause, .. } = other.downcast_ref()? else { return None };
    cause.line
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
    format!("{:?}", excerpt(text, 0..32))
}
