//! The interaction model of the adOPTed algorithm: every edit, as it would run in any state.
//!
//! An edit is translated to a state by translating it to the state one edit earlier, and
//! transforming it over that edit. If TP2 holds, every such path gives the same result. Each site
//! takes the path along which it applied the edits itself, so that functions that violate TP2 make
//! the sites diverge.
//!
//! Undo adds two rules, from section 2.3 of the ACE report. *Mirror*: an undo is the inverse of its
//! edit, as that edit would run among the same edits of the others. *Fold*: an edit and its undo are
//! skipped together. A redo is the mirror of an undo.

use super::causality::{StateVector, Timestamp, index_of, sites};
use super::error::SiteError;
use super::events::{TransformLog, Transformation};
use super::functions::{Classic, Op, PlainCopy, Undo, describe};
use crate::script::WorldError;
use crate::sync::{Command, EditError};
use crate::ttf::ClientId;
use std::collections::HashMap;
use std::rc::Rc;

/// The most edits that may be concurrent with one edit.
const MAX_CONCURRENT: u32 = 400;
/// The most numbers that a site keeps in the state vectors of its model.
const MAX_MODEL: usize = 600_000;

pub const MIRROR: &str = "mirror: an undo is the inverse of its edit, as that edit would run here";
pub const FOLD: &str =
    "fold: an edit and its undo are skipped together, so it has the form that it had before both";

/// An edit, as a site sends it.
#[derive(Clone, Default)]
pub struct Request {
    pub ops: Vec<Op>,
    /// For an undo or a redo by mirror: the serial of its author's edit that it takes back.
    pub mirrors: Option<u32>,
}

impl From<Vec<Op>> for Request {
    fn from(ops: Vec<Op>) -> Self {
        Self { ops, mirrors: None }
    }
}

struct Entry {
    author: ClientId,
    /// The earliest state in which it can run. A mirror has seen only what its edit had.
    base: StateVector,
    request: Request,
}

#[derive(Clone)]
pub struct InteractionModel {
    set: Rc<Classic>,
    held: StateVector,
    /// In the order in which this site applied them.
    log: Vec<Rc<Entry>>,
    /// For each site, the places of its edits in the log.
    places: Vec<Vec<usize>>,
    has_mirrors: bool,
    /// An edit of the log in some state, or `None` if no path leads there.
    translated: HashMap<(usize, StateVector), Option<Vec<Op>>>,
    /// The author and serial of each edit that an undo, and a redo, could take back.
    undo: Vec<(ClientId, u32)>,
    redo: Vec<(ClientId, u32)>,
}

impl InteractionModel {
    pub fn new(set: &Rc<Classic>, sites: u32) -> Self {
        Self {
            set: set.clone(),
            held: StateVector::zero(sites),
            log: Vec::new(),
            places: vec![Vec::new(); sites as usize],
            has_mirrors: false,
            translated: HashMap::new(),
            undo: Vec::new(),
            redo: Vec::new(),
        }
    }

    fn place(&self, site: ClientId, serial: u32) -> usize {
        self.places[index_of(site)][serial as usize]
    }

    pub fn add(&mut self, timestamp: &Timestamp, request: Request) {
        let author = timestamp.author;
        let base = match request.mirrors {
            Some(serial) => {
                self.log[self.place(author, serial)].base.with(author, timestamp.serial())
            }
            None => timestamp.seen.clone(),
        };
        self.has_mirrors |= request.mirrors.is_some();
        self.places[index_of(author)].push(self.log.len());
        self.log.push(Rc::new(Entry { author, base, request }));
        self.held.add(author);
    }

    /// Adds an edit, and returns it as it runs after all that was held before.
    pub fn integrate(
        &mut self,
        timestamp: &Timestamp,
        request: Request,
        transforms: &mut TransformLog,
    ) -> Result<Vec<Op>, SiteError> {
        let state = self.held.clone();
        self.add(timestamp, request);
        self.translate(self.log.len() - 1, &state, transforms)?.ok_or(SiteError::NoPath)
    }

    /// Carries out `command` on `copy`, and adds it as the edit of `timestamp`. An error changes nothing.
    pub fn edit(
        &mut self,
        timestamp: &Timestamp,
        copy: &mut PlainCopy,
        command: &Command,
    ) -> Result<Request, WorldError> {
        let author = timestamp.author;
        let is_undo = *command == Command::Undo;
        if self.set.undo == Undo::Naive || !(is_undo || *command == Command::Redo) {
            let request = Request::from(copy.edit(command)?);
            self.add(timestamp, request.clone());
            self.undo.push((author, timestamp.serial()));
            self.redo.retain(|&(site, _)| site != author);
            return Ok(request);
        }
        let mut after = self.clone();
        let (from, to, empty) = match is_undo {
            true => (&mut after.undo, &mut after.redo, EditError::NothingToUndo),
            false => (&mut after.redo, &mut after.undo, EditError::NothingToRedo),
        };
        let latest = from.iter().rposition(|&(site, _)| site == author).ok_or(empty)?;
        let mirrors = Some(from.remove(latest).1);
        to.push((author, timestamp.serial()));
        after.add(timestamp, Request { ops: Vec::new(), mirrors });
        let ops = after.next_edit(author, &timestamp.seen)?.ok_or(SiteError::NoPath)?;
        *self = after;
        Ok(Request { ops: copy.apply_own(ops, command), mirrors })
    }

    /// The first edit of `author` that `state` lacks, as it runs there. `None` if no path leads there.
    pub fn next_edit(
        &mut self,
        author: ClientId,
        state: &StateVector,
    ) -> Result<Option<Vec<Op>>, SiteError> {
        let place = self.place(author, state.of(author));
        self.translate(place, state, &mut TransformLog::default())
    }

    /// Whether `state` holds all that its edits depend on. An edit and its mirror depend on nothing.
    fn is_reachable(&self, state: &StateVector) -> bool {
        let is_supported = |site| {
            let mut count = state.of(site);
            while let Some(last) =
                count.checked_sub(1).map(|serial| &self.log[self.place(site, serial)])
            {
                let Some(mirrored) = last.request.mirrors else { return state.covers(&last.base) };
                count = mirrored;
            }
            true
        };
        !self.has_mirrors || sites(state.sites()).all(is_supported)
    }

    /// The edit at `place` in the log, as it runs in `state`.
    fn translate(
        &mut self,
        place: usize,
        state: &StateVector,
        transforms: &mut TransformLog,
    ) -> Result<Option<Vec<Op>>, SiteError> {
        let (entry, key) = (self.log[place].clone(), (place, state.clone()));
        if !state.covers(&entry.base) || !self.is_reachable(state) {
            return Ok(None);
        } else if *state == entry.base && entry.request.mirrors.is_none() {
            return Ok(Some(entry.request.ops.clone()));
        } else if let Some(known) = self.translated.get(&key) {
            return Ok(known.clone());
        }
        let mirrored = entry.request.mirrors.map_or(0, |serial| state.of(entry.author) - serial);
        if mirrored > MAX_CONCURRENT / 2 {
            let (set, most) = (self.set.name.clone(), MAX_CONCURRENT / 2);
            return Err(SiteError::UndoTooDeep { set, most });
        } else if state.total() - entry.base.total() + mirrored > MAX_CONCURRENT
            || self.translated.len() * state.sites() as usize > MAX_MODEL
        {
            return Err(SiteError::TooConcurrent {
                set: self.set.name.clone(),
                most: MAX_CONCURRENT,
            });
        }
        let translated = self.find_path(place, state, transforms)?;
        self.translated.insert(key, translated.clone());
        Ok(translated)
    }

    /// Tries to mirror, then to fold, then to transform.
    fn find_path(
        &mut self,
        place: usize,
        state: &StateVector,
        transforms: &mut TransformLog,
    ) -> Result<Option<Vec<Op>>, SiteError> {
        let entry = self.log[place].clone();
        if let Some(serial) = entry.request.mirrors {
            let (mirrored, before) =
                (self.place(entry.author, serial), state.with(entry.author, serial));
            if let Some(ops) = self.translate(mirrored, &before, transforms)? {
                let inverse: Vec<_> = ops.iter().rev().map(Op::mirrored).collect();
                transforms.record(|| Transformation {
                    inverse: false,
                    op: (entry.author, "undo".into()),
                    over: (entry.author, describe(&ops)),
                    result: describe(&inverse),
                    rules: vec![MIRROR.into()],
                });
                return Ok(Some(inverse));
            }
        }
        let unseen = sites(state.sites()).filter(|&site| state.of(site) > entry.base.of(site));
        let mut latest: Vec<_> =
            unseen.map(|site| (self.place(site, state.of(site) - 1), site)).collect();
        latest.sort_unstable_by(|a, b| b.cmp(a));
        for &(last, site) in &latest {
            if let Some(serial) = self.log[last].request.mirrors
                && let Some(folded) =
                    self.translate(place, &state.with(site, serial), transforms)?
            {
                transforms.record(|| Transformation {
                    inverse: false,
                    op: (entry.author, describe(&folded)),
                    over: (site, "an edit and its undo".into()),
                    result: describe(&folded),
                    rules: vec![FOLD.into()],
                });
                return Ok(Some(folded));
            }
        }
        for (last, site) in latest {
            let earlier = state.with(site, state.of(site) - 1);
            if let Some(over) = self.translate(last, &earlier, &mut TransformLog::default())?
                && let Some(edit) = self.translate(place, &earlier, transforms)?
            {
                return Ok(Some(self.set.transform_both(&edit, &over, transforms)?.0));
            }
        }
        Ok(None)
    }
}
