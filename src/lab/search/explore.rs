//! Every scenario whose history has a given shape.

use super::Commands;
use crate::lab::causality::{StateVector, Timestamp, index_of, sites};
use crate::lab::events::TransformLog;
use crate::lab::order;
use crate::lab::peers::{Message, Peer};
use crate::script::{SiteAction, WorldError};
use crate::sync::{Command, EditError};
use crate::ttf::{ClientId, ViewPos};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::rc::Rc;

/// What each site's edits write, in turn. No two write the same letter, so that a wrong order shows.
const WRITTEN: [&[u8]; 4] = [b"xuroli", b"yvspmj", b"zwtqnk", b"hgf"];

/// A site's final text, after it has received its remaining edits from the sites in `order`.
#[derive(Clone)]
pub struct Ending {
    pub site: ClientId,
    pub order: Vec<ClientId>,
    pub text: String,
    /// Every two letters that have been neighbours at this site. No scenario writes a letter twice.
    neighbours: BTreeSet<[char; 2]>,
}

pub struct Counterexample {
    /// The edits, and the receives that come before them.
    pub acts: Vec<(ClientId, SiteAction)>,
    pub edits: Vec<(Timestamp, Command)>,
    /// Two sites that end with different texts or, if letters are `swapped`, every site.
    pub endings: Vec<Ending>,
    /// If the copies agree: the letters that show two to be in the wrong order.
    pub swapped: Option<Vec<char>>,
}

pub enum Stop {
    Found(Box<Counterexample>),
    Cancelled,
    Failed(WorldError),
}

impl From<WorldError> for Stop {
    fn from(cause: WorldError) -> Self {
        Self::Failed(cause)
    }
}

/// Is called before each scenario with `None`, and with each counterexample. It can stop the search.
pub type Visit<'a> = dyn FnMut(Option<Counterexample>) -> ControlFlow<Stop> + 'a;

#[derive(Clone)]
struct Site<P> {
    peer: P,
    held: StateVector,
    neighbours: BTreeSet<[char; 2]>,
}

impl<P: Peer> Site<P> {
    fn receive(&mut self, message: &Rc<Message<P::Edit>>) -> Result<(), WorldError> {
        self.peer.integrate(message, &mut TransformLog::default())?;
        self.held.add(message.timestamp.author);
        self.note_neighbours();
        Ok(())
    }

    fn note_neighbours(&mut self) {
        let text = self.peer.text();
        self.neighbours.extend(text.chars().zip(text.chars().skip(1)).map(<[char; 2]>::from));
    }
}

pub struct Explorer<'a, P: Peer> {
    /// Each site after the edits that it has made so far.
    sites: Vec<Site<P>>,
    messages: Vec<Rc<Message<P::Edit>>>,
    acts: Vec<(ClientId, SiteAction)>,
    shape: &'a [Timestamp],
    commands: Commands,
    /// Whether the set is ttf, which has update, undo and redo.
    is_ttf: bool,
}

impl<'a, P: Peer> Explorer<'a, P> {
    pub fn new(peers: Vec<P>, shape: &'a [Timestamp], commands: Commands, is_ttf: bool) -> Self {
        let held = StateVector::zero(peers.len() as u32);
        let site = |peer| Site { peer, held: held.clone(), neighbours: BTreeSet::new() };
        let mut sites: Vec<_> = peers.into_iter().map(site).collect();
        sites.iter_mut().for_each(Site::note_neighbours);
        Self { sites, messages: Vec::new(), acts: Vec::new(), shape, commands, is_ttf }
    }

    /// Tries every way to make the remaining edits.
    pub fn run(&mut self, visit: &mut Visit<'_>) -> Result<(), Stop> {
        let Some(timestamp @ Timestamp { author, seen }) = self.shape.get(self.messages.len())
        else {
            visit(None).break_value().map_or(Ok(()), Err)?;
            return self
                .check()?
                .and_then(|found| visit(Some(found)).break_value())
                .map_or(Ok(()), Err);
        };
        let (index, earlier_acts) = (index_of(*author), self.acts.len());
        let mut ready = self.sites[index].clone();
        for message in self.messages.iter().filter(|message| seen.holds(&message.timestamp)) {
            if !ready.held.holds(&message.timestamp) {
                ready.receive(message)?;
                self.acts.push((*author, SiteAction::Receive(message.timestamp.author)));
            }
        }
        ready.held.add(*author);
        for command in self.choices(timestamp, ready.peer.text().chars().count() as u32) {
            let mut site = ready.clone();
            match site.peer.edit(&command, timestamp.clone()) {
                Ok(message) => self.messages.push(message),
                Err(WorldError::Edit(EditError::NothingToUndo | EditError::NothingToRedo)) => {
                    continue;
                }
                Err(cause) => return Err(cause.into()),
            }
            site.note_neighbours();
            let before = std::mem::replace(&mut self.sites[index], site);
            self.acts.push((*author, SiteAction::Edit(command)));
            self.run(visit)?;
            self.acts.pop();
            self.messages.pop();
            self.sites[index] = before;
        }
        self.acts.truncate(earlier_acts);
        Ok(())
    }

    /// The commands that `edit` can be.
    fn choices(&self, edit: &Timestamp, len: u32) -> Vec<Command> {
        let letter = char::from(WRITTEN[index_of(edit.author)][edit.serial() as usize]);
        let (gaps, places) = ((0..=len).map(ViewPos), (0..len).map(ViewPos));
        let mut choices: Vec<_> =
            gaps.clone().map(|at| Command::Insert(letter.into(), at)).collect();
        choices.extend(places.clone().map(|at| Command::Delete(at, 1)));
        if self.commands == Commands::All {
            let word = String::from_iter([letter, letter.to_ascii_uppercase()]);
            choices.extend(gaps.map(|at| Command::Type(word.clone(), at)));
            let ranges =
                |at: ViewPos| (2..=len - at.0).map(move |count| Command::Delete(at, count));
            choices.extend(places.clone().flat_map(ranges));
            if self.is_ttf {
                choices.extend(places.map(|at| Command::Update(at, letter)));
                choices.extend([Command::Undo, Command::Redo]);
            }
        }
        choices
    }

    fn check(&self) -> Result<Option<Counterexample>, WorldError> {
        let mut endings = Vec::new();
        for (id, site) in sites(self.sites.len() as u32).zip(&self.sites) {
            self.deliver(id, site.clone(), &mut Vec::new(), &mut endings)?;
        }
        let mut pairs = endings.iter().flat_map(|a| endings.iter().map(move |b| [a, b]));
        let found = match endings.iter().all(|ending| ending.text == endings[0].text) {
            true => misordered(&endings).map(|(endings, swapped)| (endings, Some(swapped))),
            false => pairs
                .find(|[a, b]| a.site < b.site && a.text != b.text)
                .map(|pair| (pair.into(), None)),
        };
        Ok(found.map(|(endings, swapped)| {
            let commands = self.acts.iter().filter_map(|(_, action)| match action {
                SiteAction::Edit(command) => Some(command.clone()),
                _ => None,
            });
            let edits = self.shape.iter().cloned().zip(commands).collect();
            let endings = endings.into_iter().cloned().collect();
            Counterexample { acts: self.acts.clone(), edits, endings, swapped }
        }))
    }

    /// Gives `site`, which has received edits from `order`, the remaining edits in every order.
    fn deliver(
        &self,
        id: ClientId,
        site: Site<P>,
        order: &mut Vec<ClientId>,
        endings: &mut Vec<Ending>,
    ) -> Result<(), WorldError> {
        let waiting: Vec<_> =
            self.messages.iter().filter(|it| site.held.is_ready_for(&it.timestamp)).collect();
        if waiting.is_empty() {
            endings.push(Ending {
                site: id,
                order: order.clone(),
                text: site.peer.text(),
                neighbours: site.neighbours,
            });
            return Ok(());
        }
        for (mut site, message) in std::iter::repeat_n(site, waiting.len()).zip(waiting) {
            site.receive(message)?;
            order.push(message.timestamp.author);
            self.deliver(id, site, order, endings)?;
            order.pop();
        }
        Ok(())
    }
}

/// An ending for each site such that their common text contradicts what they saw, and the letters that show it.
fn misordered(endings: &[Ending]) -> Option<(Vec<&Ending>, Vec<char>)> {
    let all: BTreeSet<_> = endings.iter().flat_map(|ending| &ending.neighbours).copied().collect();
    let text: Vec<_> = endings[0].text.chars().collect();
    order::swapped(all, &text)?;
    // Those letters may join two endings of one site, which no single run has.
    let mut runs = vec![Vec::new()];
    for of_site in endings.chunk_by(|a, b| a.site == b.site) {
        let longer = runs
            .iter()
            .flat_map(|run| of_site.iter().map(move |ending| [&run[..], &[ending]].concat()));
        runs = longer.collect();
    }
    runs.into_iter().find_map(|run: Vec<&Ending>| {
        let pairs = run.iter().flat_map(|ending| &ending.neighbours).copied();
        order::swapped(pairs, &text).map(|swapped| (run, swapped))
    })
}
