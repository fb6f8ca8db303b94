//! A server and its clients under a classic set, by the same protocol as the editor's own.
//!
//! Transformation loses what an undo may need: a delete that met its twin is only a noop. The remedy,
//! from section 2.3.5 of the ACE report, is to save every earlier form of every edit, so that mirror and
//! fold can use them. One interaction model holds those forms here, for the server and the clients alike.

use super::causality::{StateVector, Timestamp, index_of, sites};
use super::error::SiteError;
use super::events::{EventLog, Lane, ReceivedMessage, TransformLog, Transformation};
use super::functions::{Classic, Op, PlainCopy, describe};
use super::interaction::{FOLD, InteractionModel, MIRROR};
use super::{LoggedWorld, ONLY_FILE, is_only_file};
use crate::script::{Target, World, WorldError};
use crate::sync::Command;
use crate::ttf::{ClientId, Version};
use std::borrow::Cow;
use std::rc::Rc;

/// Consecutive edits of one client, which travel as one commit.
#[derive(Clone)]
struct Batch {
    author: ClientId,
    edits: u32,
    ops: Vec<Op>,
    /// Whether one of the edits is an undo or a redo by mirror.
    has_mirror: bool,
}

/// A text, and the edits that led to it.
#[derive(Clone)]
struct State {
    copy: PlainCopy,
    held: StateVector,
}

impl State {
    fn apply(&mut self, batch: &Batch) {
        self.copy.apply(&batch.ops);
        self.held = with_batch(&self.held, batch);
    }

    fn text_after(&self, first: &[Op], second: &[Op]) -> String {
        let mut copy = self.copy.clone();
        copy.apply(first);
        copy.apply(second);
        copy.text()
    }
}

fn with_batch(held: &StateVector, batch: &Batch) -> StateVector {
    held.with(batch.author, held.of(batch.author) + batch.edits)
}

struct JupiterClient {
    own: State,
    /// How many entries of the server's log it has applied, and the server's state after them.
    version: usize,
    base: State,
    in_flight: Option<Batch>,
    waiting: Option<Batch>,
}

impl JupiterClient {
    /// Applies another client's commit around the pending edits, and returns it as it ran.
    fn take(
        &mut self,
        logged: &Batch,
        earlier_forms: &mut InteractionModel,
        transforms: &mut TransformLog,
    ) -> Result<Batch, SiteError> {
        let mut arriving = logged.clone();
        let mut state = Cow::Borrowed(&self.base);
        if let Some(sent) = &mut self.in_flight {
            state.to_mut().apply(sent);
            transform_batches(&mut arriving, sent, &self.base, earlier_forms, transforms)?;
        }
        if let Some(waiting) = &mut self.waiting {
            transform_batches(&mut arriving, waiting, &state, earlier_forms, transforms)?;
        }
        self.own.apply(&arriving);
        Ok(arriving)
    }
}

struct LogEntry {
    batch: Batch,
    event: usize,
}

pub struct Jupiter {
    master: PlainCopy,
    log: Vec<LogEntry>,
    clients: Vec<JupiterClient>,
    earlier_forms: InteractionModel,
    event_log: EventLog,
}

impl Jupiter {
    pub fn new(set: &Rc<Classic>, text: &str, count: u32, event_log: EventLog) -> Self {
        let client = |id| {
            let own = State { copy: PlainCopy::new(set, id, text), held: StateVector::zero(count) };
            JupiterClient { base: own.clone(), own, version: 0, in_flight: None, waiting: None }
        };
        Self {
            master: PlainCopy::new(set, ClientId::NOBODY, text),
            log: Vec::new(),
            clients: sites(count).map(client).collect(),
            earlier_forms: InteractionModel::new(set, count),
            event_log,
        }
    }

    fn copy(&self, lane: Lane) -> &PlainCopy {
        let client = lane.and_then(|id| self.clients.get(index_of(id)));
        client.map_or(&self.master, |client| &client.own.copy)
    }
}

/// Rewrites `batch` and `other`, which both run in `state`, so that each runs after the other.
fn transform_batches(
    batch: &mut Batch,
    other: &mut Batch,
    state: &State,
    earlier_forms: &mut InteractionModel,
    transforms: &mut TransformLog,
) -> Result<(), SiteError> {
    let set = &state.copy.set;
    if (batch.has_mirror || other.has_mirror)
        && let Some(ops) = from_earlier_forms(batch, other, state, earlier_forms)?
        && let Some(other_ops) = from_earlier_forms(other, batch, state, earlier_forms)?
    {
        let (plain, _) =
            set.transform_both(&batch.ops, &other.ops, &mut TransformLog::default())?;
        let text = state.text_after(&other.ops, &ops);
        // Functions that violate TP2 can give earlier forms that do not fit this state. Using those
        // would part the client from the server, which plain transformation never does.
        let converges = text == state.text_after(&batch.ops, &other_ops);
        if converges && text != state.text_after(&other.ops, &plain) {
            transforms.record(|| Transformation {
                inverse: false,
                op: (batch.author, describe(&batch.ops)),
                over: (other.author, describe(&other.ops)),
                result: describe(&ops),
                rules: vec![if other.has_mirror { FOLD } else { MIRROR }.into()],
            });
            batch.ops = ops;
            other.ops = other_ops;
            return Ok(());
        }
    }
    (batch.ops, other.ops) = set.transform_both(&batch.ops, &other.ops, transforms)?;
    Ok(())
}

/// `batch` as it runs after `other`, worked out by mirror and fold from the edits as they were made.
fn from_earlier_forms(
    batch: &Batch,
    other: &Batch,
    state: &State,
    earlier_forms: &mut InteractionModel,
) -> Result<Option<Vec<Op>>, SiteError> {
    let mut held = with_batch(&state.held, other);
    let mut ops = Vec::new();
    for _ in 0..batch.edits {
        let edit = match earlier_forms.next_edit(batch.author, &held) {
            Ok(Some(edit)) => edit,
            // A server needs no earlier forms to converge, so their limits do not stop it.
            Ok(None) | Err(SiteError::TooConcurrent { .. } | SiteError::UndoTooDeep { .. }) => {
                return Ok(None);
            }
            Err(cause) => return Err(cause),
        };
        ops.extend(edit);
        held.add(batch.author);
    }
    Ok(Some(ops))
}

impl World for Jupiter {
    fn edit(&mut self, author: ClientId, command: &Command) -> Result<(), WorldError> {
        let JupiterClient { own, waiting, .. } = &mut self.clients[index_of(author)];
        let timestamp = Timestamp { author, seen: own.held.clone() };
        let request = self.earlier_forms.edit(&timestamp, &mut own.copy, command)?;
        own.held.add(author);
        self.event_log.edited(author, || own.copy.effect(&request.ops));
        let batch =
            waiting.get_or_insert(Batch { author, edits: 0, ops: Vec::new(), has_mirror: false });
        batch.edits += 1;
        batch.ops.extend(request.ops);
        batch.has_mirror |= request.mirrors.is_some();
        Ok(())
    }

    fn commit(&mut self, author: ClientId) -> Result<(), WorldError> {
        if self.clients[index_of(author)].in_flight.is_some() {
            self.refresh(author)?;
        }
        self.send(author)?;
        self.refresh(author)
    }

    fn send(&mut self, author: ClientId) -> Result<(), WorldError> {
        let client = &mut self.clients[index_of(author)];
        let (None, Some(sent)) = (&client.in_flight, &client.waiting) else { return Ok(()) };
        let mut batch = sent.clone();
        let mut state = client.base.clone();
        let mut transforms = self.event_log.new_transform_log();
        for missed in &self.log[client.version..] {
            let forms = &mut self.earlier_forms;
            transform_batches(
                &mut batch,
                &mut missed.batch.clone(),
                &state,
                forms,
                &mut transforms,
            )?;
            state.apply(&missed.batch);
        }
        self.master.apply(&batch.ops);
        let from = self.event_log.latest(Some(author));
        let event = self.event_log.received(None, author, || {
            let message = ReceivedMessage { from, sent: describe(&sent.ops), transforms };
            (message, self.master.effect(&batch.ops))
        });
        self.log.push(LogEntry { batch, event });
        client.in_flight = client.waiting.take();
        Ok(())
    }

    fn refresh(&mut self, id: ClientId) -> Result<(), WorldError> {
        let client = &mut self.clients[index_of(id)];
        for logged in &self.log[client.version..] {
            if logged.batch.author == id {
                client.in_flight = None;
            } else {
                let mut transforms = self.event_log.new_transform_log();
                let applied =
                    client.take(&logged.batch, &mut self.earlier_forms, &mut transforms)?;
                self.event_log.received(Some(id), applied.author, || {
                    let sent = describe(&logged.batch.ops);
                    let message = ReceivedMessage { from: logged.event, sent, transforms };
                    (message, client.own.copy.effect(&applied.ops))
                });
            }
            client.base.apply(&logged.batch);
            client.version += 1;
        }
        Ok(())
    }

    fn sites(&self) -> Vec<Lane> {
        [None].into_iter().chain(sites(self.clients.len() as u32).map(Some)).collect()
    }

    fn read(&self, site: Lane, target: Target<'_>) -> Option<String> {
        is_only_file(target).then(|| self.copy(site).text())
    }

    fn listing(&self, site: Lane) -> Vec<(String, String)> {
        vec![(ONLY_FILE.into(), self.copy(site).text())]
    }

    fn version(&self) -> Version {
        Version(self.log.len() as u64)
    }
}

impl LoggedWorld for Jupiter {
    fn event_log(&mut self) -> &mut EventLog {
        &mut self.event_log
    }

    fn plain_copies(&self) -> Vec<&PlainCopy> {
        self.sites().into_iter().map(|lane| self.copy(lane)).collect()
    }
}
