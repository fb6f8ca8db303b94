//! Every scenario in which each site makes a given number of edits.

use super::Commands;
use crate::lab::causality::{StateVector, Timestamp, index_of, sites};
use crate::lab::events::TransformLog;
use crate::lab::peers::{Message, Peer};
use crate::script::WorldError;
use crate::sync::Command;
use crate::ttf::{ClientId, ViewPos};
use std::rc::Rc;

/// A site's final text, after it has received edits from the sites in `order`.
#[derive(Clone)]
pub struct Ending {
    pub site: ClientId,
    pub order: Vec<ClientId>,
    pub text: String,
}

pub struct Counterexample {
    pub edits: Vec<(ClientId, Command)>,
    /// Two sites that end with different texts.
    pub endings: [Ending; 2],
}

pub enum Stop {
    Found(Box<Counterexample>),
    Cancelled,
    Failed(WorldError),
}

pub struct Explorer<P: Peer> {
    /// Each site after the edits that it has made so far.
    peers: Vec<P>,
    made: Vec<Vec<Rc<Message<P::Edit>>>>,
    edits: Vec<(ClientId, Command)>,
    /// The author of each edit of a scenario.
    authors: Vec<ClientId>,
    commands: Commands,
    tombstones: bool,
}

impl<P: Peer> Explorer<P> {
    pub fn new(peers: Vec<P>, edit_counts: &[u32], commands: Commands, tombstones: bool) -> Self {
        let counts = sites(edit_counts.len() as u32).zip(edit_counts);
        let authors = counts.flat_map(|(site, &count)| vec![site; count as usize]).collect();
        let made = vec![Vec::new(); peers.len()];
        Self { peers, made, edits: Vec::new(), authors, commands, tombstones }
    }

    /// Tries every way to make the remaining edits. It asks `keep_going` before each scenario.
    pub fn run(&mut self, keep_going: &mut impl FnMut() -> bool) -> Result<(), Stop> {
        let Some(&author) = self.authors.get(self.edits.len()) else {
            return if keep_going() { self.check_convergence() } else { Err(Stop::Cancelled) };
        };
        let site = index_of(author);
        let (before, mut seen) =
            (self.peers[site].clone(), StateVector::zero(self.peers.len() as u32));
        self.made[site].iter().for_each(|_| seen.add(author));
        for command in self.choices(author, before.text().len() as u32) {
            // An undo or a redo with nothing to take back is no scenario.
            let timestamp = Timestamp { author, seen: seen.clone() };
            let Ok(message) = self.peers[site].edit(&command, timestamp) else { continue };
            self.made[site].push(message);
            self.edits.push((author, command));
            self.run(keep_going)?;
            self.edits.pop();
            self.made[site].pop();
            self.peers[site] = before.clone();
        }
        Ok(())
    }

    /// The commands that `author` can give next. Each edit writes a different letter, so that a
    /// wrong order shows: x, y and z for the sites' first edits.
    fn choices(&self, author: ClientId, len: u32) -> Vec<Command> {
        let earlier = self.made[index_of(author)].len();
        let letter = char::from(b'x' + index_of(author) as u8 - 3 * earlier as u8);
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
            if self.tombstones {
                choices.extend(places.map(|at| Command::Update(at, letter)));
                choices.extend([Command::Undo, Command::Redo]);
            }
        }
        choices
    }

    fn check_convergence(&self) -> Result<(), Stop> {
        let mut endings = Vec::new();
        for (site, peer) in sites(self.peers.len() as u32).zip(&self.peers) {
            self.deliver(site, peer.clone(), &mut Vec::new(), &mut endings)
                .map_err(Stop::Failed)?;
        }
        if endings.iter().all(|ending| ending.text == endings[0].text) {
            return Ok(());
        }
        let mut pairs = endings.iter().flat_map(|a| endings.iter().map(move |b| [a, b]));
        let pair = pairs.find(|[a, b]| a.site < b.site && a.text != b.text);
        pair.map_or(Ok(()), |pair| {
            let (edits, endings) = (self.edits.clone(), pair.map(Ending::clone));
            Err(Stop::Found(Box::new(Counterexample { edits, endings })))
        })
    }

    /// Gives `peer`, which has received edits from `order`, the remaining edits in every order.
    fn deliver(
        &self,
        site: ClientId,
        peer: P,
        order: &mut Vec<ClientId>,
        endings: &mut Vec<Ending>,
    ) -> Result<(), WorldError> {
        let others = sites(self.peers.len() as u32).filter(|&from| from != site);
        let next =
            |from| self.made[index_of(from)].get(order.iter().filter(|&&s| s == from).count());
        let waiting: Vec<_> = others.filter_map(next).collect();
        if waiting.is_empty() {
            endings.push(Ending { site, order: order.clone(), text: peer.text() });
        }
        for (mut peer, message) in std::iter::repeat_n(peer, waiting.len()).zip(waiting) {
            peer.integrate(message, &mut TransformLog::default())?;
            order.push(message.timestamp.author);
            self.deliver(site, peer, order, endings)?;
            order.pop();
        }
        Ok(())
    }
}
