//! Every scenario whose history has a given shape.

use super::check::{Ending, Evidence, Failure, check, out_of_range};
use super::{Commands, Goal};
use crate::lab::causality::{StateVector, Timestamp, index_of};
use crate::lab::events::TransformLog;
use crate::lab::listener::History;
use crate::lab::peers::{Message, Peer};
use crate::script::{SiteAction, WorldError};
use crate::sync::{Command, EditError};
use crate::ttf::{ClientId, ViewPos};
use std::collections::BTreeSet;
use std::rc::Rc;

/// What each site's edits write, in turn. No two write the same letter, so that a wrong order shows.
const WRITTEN: [&[u8]; 4] = [b"xuroli", b"yvspmj", b"zwtqnk", b"hgf"];
/// What any insert may write where letters vary. Three inserts can so compare in every possible way.
const VARIED: [&str; 3] = ["x", "y", "z"];

pub struct Counterexample {
    /// The edits, and the receives that come before them.
    pub acts: Vec<(ClientId, SiteAction)>,
    pub history: History,
    /// How many sites make edits.
    pub sites: u32,
    pub failure: Failure,
    pub endings: Vec<Ending>,
}

pub enum Stop {
    /// A failure has been found that no later one could replace.
    Found,
    Cancelled,
    Failed(WorldError),
}

/// Is told of each scenario, and can stop the search.
pub trait Visitor {
    fn before_scenario(&mut self) -> Result<(), Stop>;
    fn found(&mut self, counterexample: Counterexample) -> Result<(), Stop>;
}

#[derive(Clone)]
pub struct Site<P> {
    pub peer: P,
    pub held: StateVector,
    pub neighbours: BTreeSet<[char; 2]>,
}

impl<P: Peer> Site<P> {
    pub fn new(peer: P, sites: u32) -> Self {
        let mut site = Self { peer, held: StateVector::zero(sites), neighbours: BTreeSet::new() };
        site.note_neighbours();
        site
    }

    pub fn receive(&mut self, message: &Rc<Message<P::Edit>>) -> Result<(), WorldError> {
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

/// A scenario, of which the edits so far have been made.
pub struct Scenario<'a, P: Peer> {
    pub text: &'a str,
    pub shape: &'a [Timestamp],
    pub commands: Commands,
    /// Each site after the edits that it has made so far.
    pub sites: Vec<Site<P>>,
    /// The sites as they were at first, and one more.
    pub with_listener: Vec<P>,
    pub messages: Vec<Rc<Message<P::Edit>>>,
    pub acts: Vec<(ClientId, SiteAction)>,
}

impl<P: Peer> Scenario<'_, P> {
    /// Tries every way to make the remaining edits.
    pub fn explore(&mut self, goal: Goal, visitor: &mut dyn Visitor) -> Result<(), Stop> {
        let Some(timestamp) = self.shape.get(self.messages.len()) else {
            if self.commands.varies_letters() && !self.is_new_pattern() {
                return Ok(());
            }
            visitor.before_scenario()?;
            return match check(self, goal).map_err(Stop::Failed)? {
                Some(evidence) => visitor.found(self.counterexample(evidence)),
                None => Ok(()),
            };
        };
        let earlier_acts = self.acts.len();
        match self.author_before(timestamp) {
            Ok(author) => self.try_each_edit(&author, timestamp, goal, visitor)?,
            Err(cause) => {
                let failure = out_of_range(cause).map_err(Stop::Failed)?;
                visitor.found(self.counterexample((failure, Vec::new())))?;
            }
        }
        self.acts.truncate(earlier_acts);
        Ok(())
    }

    /// The author of `edit`, once it has received all that the edit has seen.
    fn author_before(&mut self, edit: &Timestamp) -> Result<Site<P>, WorldError> {
        let mut site = self.sites[index_of(edit.author)].clone();
        for message in &self.messages {
            if edit.seen.holds(&message.timestamp) && !site.held.holds(&message.timestamp) {
                self.acts.push((edit.author, SiteAction::Receive(message.timestamp.author)));
                site.receive(message)?;
            }
        }
        Ok(site)
    }

    fn try_each_edit(
        &mut self,
        author: &Site<P>,
        edit: &Timestamp,
        goal: Goal,
        visitor: &mut dyn Visitor,
    ) -> Result<(), Stop> {
        let index = index_of(edit.author);
        for command in self.choices(edit, &author.peer) {
            let mut site = author.clone();
            match site.peer.edit(&command, edit.clone()) {
                Ok(message) => self.messages.push(message),
                Err(WorldError::Edit(EditError::NothingToUndo | EditError::NothingToRedo)) => {
                    continue;
                }
                Err(cause) => return Err(Stop::Failed(cause)),
            }
            site.held.add(edit.author);
            site.note_neighbours();
            let before = std::mem::replace(&mut self.sites[index], site);
            self.acts.push((edit.author, SiteAction::Edit(command)));
            self.explore(goal, visitor)?;
            self.acts.pop();
            self.messages.pop();
            self.sites[index] = before;
        }
        Ok(())
    }

    /// The commands that `edit` can be at `author`.
    fn choices(&self, edit: &Timestamp, author: &P) -> Vec<Command> {
        let len = author.text().chars().count() as u32;
        let letter = char::from(WRITTEN[index_of(edit.author)][edit.serial() as usize]);
        let gaps = (0..=len).map(ViewPos);
        let places = (0..len).map(ViewPos);
        let mut choices = Vec::new();
        for at in gaps.clone() {
            if self.commands.varies_letters() {
                choices.extend(VARIED.map(|letter| Command::Insert(letter.into(), at)));
            } else {
                choices.push(Command::Insert(letter.into(), at));
            }
        }
        choices.extend(places.clone().map(|at| Command::Delete(at, 1)));
        if self.commands == Commands::All {
            let word = String::from_iter([letter, letter.to_ascii_uppercase()]);
            choices.extend(gaps.map(|at| Command::Type(word.clone(), at)));
            for at in places.clone() {
                choices.extend((2..=len - at.0).map(|count| Command::Delete(at, count)));
            }
            let is_ttf = author.plain_copy().is_none();
            if is_ttf {
                choices.extend(places.map(|at| Command::Update(at, letter)));
                choices.extend([Command::Undo, Command::Redo]);
            }
        }
        choices
    }

    fn edits(&self) -> impl Iterator<Item = &Command> {
        self.acts.iter().filter_map(|(_, action)| match action {
            SiteAction::Edit(command) => Some(command),
            _ => None,
        })
    }

    /// Whether no other scenario has inserts that compare as these do. So there are two or more, and
    /// they skip no letter: x and z compare as x and y do.
    fn is_new_pattern(&self) -> bool {
        let mut letters = Vec::new();
        for command in self.edits() {
            if let Command::Insert(letter, _) = command {
                letters.push(letter.as_str());
            }
        }
        let is_used = VARIED.map(|letter| letters.contains(&letter));
        letters.len() > 1 && is_used.is_sorted_by(|earlier, later| earlier >= later)
    }

    pub fn history(&self) -> History {
        let edits = self.shape.iter().cloned().zip(self.edits().cloned()).collect();
        History { text: self.text.into(), edits }
    }

    fn counterexample(&self, (failure, endings): Evidence) -> Counterexample {
        Counterexample {
            acts: self.acts.clone(),
            history: self.history(),
            sites: self.sites.len() as u32,
            failure,
            endings,
        }
    }
}
