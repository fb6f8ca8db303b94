//! A record of what happened at each site, for the player to show. The default [`EventLog`] is off:
//! it records nothing, and never calls the closures that describe events.

use super::causality::StateVector;
use crate::files::{NodeKind, Workspace};
use crate::text::Document;
use crate::ttf::{Change, ClientId, ModelPos, rules_fired, transform};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// The most characters kept of one copy at one moment.
const EXCERPT_CHARS: usize = 120;
const MOST_PATHS: usize = 4;
const MOST_TRANSFORMATIONS: usize = 40;

/// A site, named after its lane in a diagram: a client or, as `None`, the server.
pub type Lane = Option<ClientId>;

/// A character or a tombstone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModelChar {
    pub value: char,
    pub author: ClientId,
    pub visible: bool,
}

/// A copy at one moment: all of a short text, or the part of a long one that changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CopyExcerpt {
    pub cells: Vec<ModelChar>,
    /// How many characters come before `cells`, and after them.
    pub skipped: (usize, usize),
    /// The index in `cells` of the change.
    pub focus: usize,
    /// Once the tree has been edited: the first paths, each file with the start of its text.
    pub paths: Vec<(String, String)>,
    /// A hash of the whole copy's visible content, by which copies are compared.
    pub digest: u64,
}

fn digest(content: impl std::hash::Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(content)
}

fn visible_text(cells: &[ModelChar]) -> String {
    cells.iter().filter(|cell| cell.visible).map(|cell| cell.value).collect()
}

impl CopyExcerpt {
    /// The copy's text, if this holds all of it.
    #[cfg(feature = "gui")]
    pub fn whole_text(&self) -> Option<String> {
        (self.skipped == (0, 0) && self.paths.is_empty()).then(|| visible_text(&self.cells))
    }

    fn window(len: usize, focus: usize) -> std::ops::Range<usize> {
        let start = focus.saturating_sub(EXCERPT_CHARS / 2).min(len.saturating_sub(EXCERPT_CHARS));
        start..len.min(start + EXCERPT_CHARS)
    }

    pub fn of_cells(all: &[ModelChar], focus: usize) -> Self {
        let window = Self::window(all.len(), focus);
        Self {
            skipped: (window.start, all.len() - window.end),
            focus: focus.min(all.len()) - window.start,
            cells: all[window].to_vec(),
            paths: Vec::new(),
            digest: digest(visible_text(all)),
        }
    }

    fn of_document(document: &Document, focus: usize) -> Self {
        let len = document.model_len() as usize;
        let window = Self::window(len, focus);
        Self {
            cells: cells_of(document, ModelPos(window.start as u32)..ModelPos(window.end as u32)),
            skipped: (window.start, len - window.end),
            focus: focus.min(len) - window.start,
            paths: Vec::new(),
            digest: digest(document.text()),
        }
    }

    /// The text around `change` or, once the tree has been edited, the first few files.
    pub fn of_workspace(workspace: &Workspace, change: Option<&Change>) -> Self {
        let tree = &workspace.tree;
        let focus = change.and_then(|change| change.components().first()).map_or(0, |c| c.at.0);
        let first =
            tree.first_file().filter(|&id| tree.len() == 1 && tree.path(id) == super::ONLY_FILE);
        if let Some(document) = first.and_then(|file| workspace.document(file)) {
            return Self::of_document(document, focus as usize);
        }
        let leaves = tree.live().filter(|&(id, ..)| tree.children(id).next().is_none());
        let paths = leaves.take(MOST_PATHS).map(|(id, node, _)| match node.kind {
            NodeKind::File => {
                (tree.path(id), workspace.text(id).chars().take(EXCERPT_CHARS).collect())
            }
            NodeKind::Folder => (tree.path(id) + "/", String::new()),
        });
        Self { paths: paths.collect(), digest: digest(workspace.listing()), ..Self::default() }
    }
}

pub fn cells_of(document: &Document, range: std::ops::Range<ModelPos>) -> Vec<ModelChar> {
    let pieces = document.model_pieces(range).flat_map(|piece| {
        let (author, visible) = (piece.author, piece.visible);
        piece.text.chars().map(move |value| ModelChar { value, author, visible })
    });
    pieces.collect()
}

/// One call of a transformation function, in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transformation {
    /// Whether the inverse function was called.
    pub inverse: bool,
    pub op: (ClientId, String),
    pub over: (ClientId, String),
    pub result: String,
    pub rules: Vec<String>,
}

/// The transformations that one message needed: the first few in words, and a count of the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TransformLog {
    on: bool,
    pub shown: Vec<Transformation>,
    pub left_out: usize,
}

impl TransformLog {
    /// Returns `T(a, b)` under ttf, and records it with the rules that decided it.
    pub fn transform(&mut self, a: (ClientId, &Change), b: (ClientId, &Change)) -> Change {
        let result = transform(a.1, a.0, b.1, b.0);
        self.record(|| Transformation {
            inverse: false,
            op: (a.0, a.1.to_string()),
            over: (b.0, b.1.to_string()),
            result: result.to_string(),
            rules: rules_fired(a.1, a.0, b.1, b.0).iter().map(ToString::to_string).collect(),
        });
        result
    }

    pub fn record(&mut self, transformation: impl FnOnce() -> Transformation) {
        if self.on && self.shown.len() < MOST_TRANSFORMATIONS {
            self.shown.push(transformation());
        } else {
            self.left_out += 1;
        }
    }
}

/// A message as it was sent, and how its receiver transformed it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReceivedMessage {
    /// The index of the sender's last event before it sent this.
    pub from: usize,
    pub sent: String,
    pub transforms: TransformLog,
}

/// What a site did to its copy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    /// The operation as applied.
    pub label: String,
    pub copy: CopyExcerpt,
    /// Under ttf: the change to the model of the first file.
    pub change: Option<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// The step of the puzzle during which it happened. The starting texts are at step 0.
    pub step: usize,
    pub lane: Lane,
    pub author: ClientId,
    /// The edits that the copy holds afterwards.
    pub held: StateVector,
    pub effect: Effect,
    pub arrival: Option<ReceivedMessage>,
}

#[derive(Default)]
pub struct EventLog {
    on: bool,
    pub step: usize,
    pub events: Vec<Event>,
    /// The notices shown to clients' users, each with its step.
    pub notices: Vec<(usize, String)>,
}

impl EventLog {
    /// A log that records. Its first events are the starting `text` on each lane.
    pub fn on(lanes: &[Lane], text: &str) -> Self {
        let author = ClientId::NOBODY;
        let cells: Vec<_> =
            text.chars().map(|value| ModelChar { value, author, visible: true }).collect();
        let start = |&lane| Event {
            step: 0,
            lane,
            author,
            held: StateVector::zero(lanes.iter().flatten().count() as u32),
            effect: Effect { copy: CopyExcerpt::of_cells(&cells, 0), ..Effect::default() },
            arrival: None,
        };
        Self { on: true, events: lanes.iter().map(start).collect(), ..Self::default() }
    }

    pub fn new_transform_log(&self) -> TransformLog {
        TransformLog { on: self.on, ..TransformLog::default() }
    }

    /// The index of the latest event on `lane`.
    pub fn latest(&self, lane: Lane) -> usize {
        self.events.iter().rposition(|event| event.lane == lane).unwrap_or(0)
    }

    /// Records an edit that `site` made, and returns the event's index.
    pub fn edited(&mut self, site: ClientId, effect: impl FnOnce() -> Effect) -> usize {
        self.add(Some(site), site, || (None, effect()))
    }

    /// Records that an edit by `author` reached `lane`, and returns the event's index.
    pub fn received(
        &mut self,
        lane: Lane,
        author: ClientId,
        what: impl FnOnce() -> (ReceivedMessage, Effect),
    ) -> usize {
        self.add(lane, author, || {
            let (arrival, effect) = what();
            (Some(arrival), effect)
        })
    }

    fn add(
        &mut self,
        lane: Lane,
        author: ClientId,
        what: impl FnOnce() -> (Option<ReceivedMessage>, Effect),
    ) -> usize {
        if !self.on {
            return 0;
        }
        let (arrival, effect) = what();
        let mut held = self.events[self.latest(lane)].held.clone();
        match &arrival {
            Some(arrival) => held.merge(&self.events[arrival.from].held),
            None => held.add(author),
        }
        self.events.push(Event { step: self.step, lane, author, held, effect, arrival });
        self.events.len() - 1
    }
}
