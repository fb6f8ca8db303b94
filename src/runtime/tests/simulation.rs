//! Random edits and faults from a seed. Every inserted character is a different one, so the log can
//! be checked for each.

use super::rig::{Node, Rig};
use crate::files::{NodeId, TreeOp, Workspace};
use crate::protocol::CloseReason;
use crate::protocol::LinkState;
use crate::sync::{Command, Notice};
use crate::testing::arbitrary_command;
use crate::ttf::{ClientId, Op, Version};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

const STEPS: usize = 400;
const MOST_CLIENTS: usize = 5;
const FIRST_MARK: u32 = 0x2_0000;
/// A client that is killed may lose what it typed this long before its last turn.
const UNSAVED: Duration = Duration::from_millis(101);

#[derive(Default)]
struct Typist {
    /// Characters that are not known to be acknowledged, and when each was typed.
    pending: Vec<(char, Duration)>,
    last_turn: Duration,
}

struct Simulation {
    rng: Rng,
    rig: Rig,
    typists: Vec<Typist>,
    marks: u32,
    /// These must end up in the log.
    owed: BTreeSet<char>,
    /// The inserts in the store up to version `read`, but for those in recovered files.
    logged: BTreeSet<char>,
    read: Version,
    recovered: BTreeSet<NodeId>,
    /// The latest version that any client has taken.
    seen: Version,
    may_compact: bool,
    tally: BTreeMap<&'static str, u64>,
}

fn visible(workspace: &Workspace) -> String {
    workspace.tree.walk(|_, _| true).map(|(file, ..)| workspace.text(file)).collect()
}

impl Simulation {
    fn count(&mut self, what: &'static str) {
        *self.tally.entry(what).or_default() += 1;
    }

    fn edit(&mut self, index: usize) {
        let client = &mut self.rig.nodes[index].state.client;
        let with_tree = self.rng.u8(..3) == 0;
        let mut command = arbitrary_command(&mut self.rng, client, with_tree);
        let mut typed = String::new();
        // A recovered file repeats characters, so those that are typed in one go unmarked.
        let plain = !self.recovered.contains(&client.open_file())
            && !client.workspace().tree.path(client.open_file()).contains("recovered");
        if let Command::Insert(text, _) | Command::Type(text, _) = &mut command
            && plain
        {
            let marks = (self.marks..).take(text.chars().count());
            typed = marks.filter_map(|mark| char::from_u32(FIRST_MARK + mark)).collect();
            self.marks += typed.chars().count() as u32;
            text.clone_from(&typed);
        }
        let renames_recovered =
            matches!(&command, Command::Move(from, _) if from.contains("recovered"));
        if client.id() != ClientId::NOBODY && !renames_recovered && client.execute(&command).is_ok()
        {
            self.typists[index].pending.extend(typed.chars().map(|mark| (mark, self.rig.now)));
            self.count("edits");
        }
    }

    fn turn(&mut self, index: usize, most: usize) {
        let Node { guest, state, .. } = &self.rig.nodes[index];
        let may_reload = guest.is_welcomed() && state.link != LinkState::Online;
        let before = may_reload.then(|| state.client.workspace().clone());
        self.rig.turn(index, most);
        let (Node { state, notices, .. }, typist) =
            (&mut self.rig.nodes[index], &mut self.typists[index]);
        typist.last_turn = self.rig.now;
        self.seen = self.seen.max(state.client.version());
        if std::mem::take(notices).iter().any(|notice| matches!(notice, Notice::Unmerged { .. })) {
            assert!(self.may_compact, "edits fail to merge only after a compaction");
            let files = std::fs::read_dir(self.rig.folder.path()).unwrap();
            let set_aside =
                files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
            let kept = visible(state.client.workspace()) + &set_aside.collect::<String>();
            let before = visible(&before.unwrap());
            for (mark, _) in typist.pending.drain(..).filter(|(mark, _)| before.contains(*mark)) {
                assert!(
                    kept.contains(mark) || self.logged.contains(&mark),
                    "{mark} was not recovered"
                );
            }
            self.count("recoveries");
        } else if state.client.pending() == 0 {
            self.owed.extend(typist.pending.drain(..).map(|(mark, _)| mark));
        }
    }

    /// Reads on in the store, which must hold all that any client has seen, and nothing twice.
    fn audit(&mut self) {
        let server = self.rig.store().expect_contents().unwrap().server;
        assert!(server.version() >= self.seen, "a version was shown before it was durable");
        for applied in server.updates(ClientId::NOBODY, self.read) {
            for op in &applied.edit.tree {
                if matches!(op, TreeOp::Create { name, .. } if name.as_str().contains("recovered"))
                {
                    self.recovered.insert(op.node());
                } else if matches!(op, TreeOp::Create { .. }) {
                    self.recovered.remove(&op.node());
                }
            }
            let texts =
                applied.edit.texts.iter().filter(|(file, _)| !self.recovered.contains(file));
            for part in texts.flat_map(|(_, change)| change.components()) {
                let Op::Insert(text) = &part.op else { continue };
                for mark in text.as_str().chars().filter(|&mark| u32::from(mark) >= FIRST_MARK) {
                    assert!(self.logged.insert(mark), "{mark} is in the log twice");
                }
            }
        }
        self.read = server.version();
    }

    fn restart_client(&mut self, index: usize) {
        let (clean, typist) = (self.rng.bool(), &mut self.typists[index]);
        typist.pending.retain(|(_, typed)| clean || *typed + UNSAVED <= typist.last_turn);
        self.rig.restart_client(index, clean);
        self.count("client restarts");
    }

    fn disturb_host(&mut self) {
        let Some(host) = &mut self.rig.host else { return };
        match self.rng.u8(..4) {
            0 => host.store.set_full(true),
            1 => self.rig.stop_host(&CloseReason::Stopped),
            _ => self.rig.kill_host(),
        }
    }

    fn start_host(&mut self) {
        if self.rig.host.is_none() {
            self.audit();
            if self.may_compact && self.rng.bool() {
                self.rig.compact(self.rng.bool());
                self.count("compactions");
            }
            self.rig.start_host();
            self.count("host restarts");
        }
    }

    fn step(&mut self) {
        let (index, some) = (self.rng.usize(..self.rig.nodes.len()), self.rng.usize(1..6));
        let mode = &mut self.rig.nodes[index].state.sync.mode;
        match self.rng.u32(..400) {
            0..70 => self.edit(index),
            70..180 => self.turn(index, some),
            180..230 => {
                let peers: Vec<_> = self.rig.pipes.0.keys().copied().collect();
                peers
                    .into_iter()
                    .filter(|_| self.rng.bool())
                    .for_each(|peer| self.rig.carry_up(peer, some));
            }
            230..300 => self.rig.carry_down(index, some),
            300..345 => self.rig.round(),
            345..365 => self.rig.now += Duration::from_millis(self.rng.u64(..150 << some)),
            365..381 => self.start_host(),
            381..386 => {
                self.rig.break_link(index);
                self.count("broken links");
            }
            386 => self.rig.pipe(index).into_iter().for_each(|pipe| pipe.dead = true),
            387..390 => self.restart_client(index),
            390..393 => self.disturb_host(),
            393..395 => mode.live = self.rng.bool(),
            395..398 => mode.offline = !mode.offline && self.rng.bool(),
            _ if self.typists.len() < MOST_CLIENTS => {
                self.rig.add(self.rig.edit);
                self.typists.push(Typist::default());
            }
            _ => {}
        }
    }

    /// Mends everything, and checks convergence and that each edit is there exactly once.
    fn finish(&mut self) {
        self.rig.kill_host();
        self.start_host();
        for Node { state, .. } in &mut self.rig.nodes {
            (state.sync.mode.live, state.sync.mode.offline) = (true, false);
        }
        // Through `turn`, which sees what becomes of each pending edit.
        for _ in 0..20 {
            self.rig.now += Duration::from_secs(1);
            for index in (0..self.rig.nodes.len()).cycle().take(3 * self.rig.nodes.len()) {
                self.turn(index, usize::MAX);
                self.rig.nodes[index].peer.inspect(|&peer| self.rig.carry_up(peer, usize::MAX));
                self.rig.round();
                self.rig.carry_down(index, usize::MAX);
            }
        }
        self.rig.settle();
        self.audit();
        assert!(self.rig.nodes.iter().all(|node| node.state.link == LinkState::Online));
        assert!(self.typists.iter().all(|typist| typist.pending.is_empty()));
        assert_eq!(self.owed.difference(&self.logged).next(), None, "an edit was lost");

        let master = self.rig.shared.lock().workspace().listing();
        assert_eq!(
            self.rig.store().expect_contents().unwrap().server.workspace().listing(),
            master
        );
        self.rig.restart_client(0, true);
        assert_eq!(self.rig.nodes[0].state.client.workspace().listing(), master);
    }
}

/// Runs each seed, and returns how often each thing happened.
fn simulate(seeds: std::ops::Range<u64>) -> BTreeMap<&'static str, u64> {
    let mut tally = BTreeMap::new();
    for seed in seeds {
        let mut simulation = Simulation {
            rng: Rng::with_seed(seed),
            rig: Rig::new("abcd", 2),
            typists: vec![Typist::default(), Typist::default()],
            marks: 0,
            owed: BTreeSet::new(),
            logged: BTreeSet::new(),
            read: Version(0),
            recovered: BTreeSet::new(),
            seen: Version(0),
            may_compact: seed % 2 == 1,
            tally,
        };
        let run = std::panic::AssertUnwindSafe(|| {
            (0..STEPS).for_each(|_| simulation.step());
            simulation.finish();
        });
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} fails");
        tally = simulation.tally;
        *tally.entry("versions").or_default() += simulation.read.0;
    }
    tally
}

#[test]
fn random_faults_leave_every_edit_once_and_every_copy_the_same() {
    let tally = simulate(0..100);
    for what in ["broken links", "client restarts", "host restarts", "compactions", "recoveries"] {
        assert!(tally.get(what) >= Some(&10), "too few {what}: {tally:?}");
    }
}

#[test]
#[ignore = "it takes minutes; CAIRN_SEEDS=FROM..TO picks the seeds"]
fn long_simulation() {
    let seeds = crate::testing::seeds(0..100_000);
    println!("seeds {seeds:?} pass: {:?}", simulate(seeds.clone()));
}
