//! Live folders on model disks, around the real host and journals, in virtual time.

use super::model_disk::{Killed, Model, ModelDisk, ROOT, path};
use super::programs::Programs;
use crate::folder::client::{FolderClient, Member};
use crate::folder::disk::Kind;
use crate::folder::mirror::{Mirror, Options};
use crate::folder::{Event, RelPath};
use crate::runtime::tests::rig::{Node, Rig};
use crate::sync::Access;
use parking_lot::MutexGuard;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

pub struct Machine {
    pub disk: ModelDisk,
    pub options: Options,
    /// `None` while Cairn is off.
    pub client: Option<FolderClient>,
    pub events: Vec<Event>,
    /// When its next turn is due.
    pub due: Option<Duration>,
}

/// Machine 0 has the host. Each machine is the rig's node of the same index, and the last node is a client
/// with no folder.
pub struct World {
    pub rig: Rig,
    pub machines: Vec<Machine>,
}

/// `None` if the model killed Cairn.
fn unless_killed<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|cause| cause.is::<Killed>() || resume_unwind(cause))
        .ok()
}

impl World {
    /// With a guest for each of `guests`. No folder is running yet.
    pub fn new(text: &str, guests: &[Access], seed: u64) -> Self {
        let mut rig = Rig::new(text, 0);
        let mut machines = Vec::new();
        for (access, name) in [Access::Edit].iter().chain(guests).zip('a'..) {
            let secret = if *access == Access::Edit { rig.edit } else { rig.view };
            rig.add(secret);
            rig.exchange();
            let disk = ModelDisk::new(Programs::new(name, seed * 8 + machines.len() as u64));
            let options = Options { is_host: machines.is_empty(), ..Options::default() };
            machines.push(Machine { disk, options, client: None, events: Vec::new(), due: None });
        }
        rig.add(rig.edit);
        Self { rig, machines }
    }

    /// The same, with all folders running and in step.
    pub fn live(text: &str, guests: &[Access]) -> Self {
        let mut world = Self::new(text, guests, 0);
        world.settle();
        world
    }

    pub fn typist(&self) -> usize {
        self.machines.len()
    }

    pub fn model(&self, index: usize) -> MutexGuard<'_, Model> {
        self.machines[index].disk.model()
    }

    pub fn start(&mut self, index: usize) {
        if self.machines[index].client.is_some() {
            return;
        } else if index == 0 {
            self.rig.start_host();
        }
        self.rig.restart_client(index, false);
        self.set_clock(index);
        let (machine, node) = (&mut self.machines[index], &self.rig.nodes[index]);
        machine.disk.model().files.hints.clear();
        let (disk, rows) =
            (Box::new(machine.disk.clone()), node.journal.as_ref().unwrap().rows().unwrap());
        let start = || {
            Mirror::start(
                disk,
                machine.options.clone(),
                rows,
                node.state.client.workspace(),
                self.rig.now,
            )
            .unwrap()
        };
        machine.client = unless_killed(start).map(|mirror| FolderClient::new(mirror, ROOT.into()));
    }

    /// As `kill -9` would. The host goes with its folder.
    pub fn kill(&mut self, index: usize) {
        self.machines[index].client = None;
        self.rig.pipe(index).into_iter().for_each(|pipe| pipe.up.push_back(None));
        if index == 0 {
            self.rig.kill_host();
        }
    }

    fn set_clock(&self, index: usize) {
        let files = &mut self.model(index).files;
        files.clock = files.clock.max(self.rig.now);
    }

    pub fn turn(&mut self, index: usize) {
        if index == self.typist() {
            return self.rig.turn(index, usize::MAX);
        }
        self.set_clock(index);
        let (machine, now) = (&mut self.machines[index], self.rig.now);
        let (Some(client), Node { guest, state, journal: Some(journal), .. }) =
            (&mut machine.client, &mut self.rig.nodes[index])
        else {
            return;
        };
        let hints = std::mem::take(&mut machine.disk.model().files.hints);
        hints.into_iter().for_each(|change| client.mirror.hint(change, now));
        let due =
            unless_killed(|| client.turn(&mut Member { guest, state, journal }, now).unwrap());
        machine.events.append(&mut client.events);
        machine.due = due.flatten();
        match due {
            Some(_) => self.rig.run_commands(index),
            None => self.kill(index),
        }
    }

    /// Lets everything flow for one moment.
    pub fn exchange(&mut self) {
        (0..=self.typist()).for_each(|index| self.turn(index));
        for peer in self.rig.pipes.0.keys().copied().collect::<Vec<_>>() {
            self.rig.carry_up(peer, usize::MAX);
        }
        self.rig.round();
        (0..=self.typist()).for_each(|index| self.rig.carry_down(index, usize::MAX));
    }

    /// Lets the folders that are running go on for `millis`.
    pub fn run_for(&mut self, millis: u64) {
        for _ in 0..millis.div_ceil(50) {
            (0..3).for_each(|_| self.exchange());
            self.rig.now += Duration::from_millis(50);
        }
    }

    /// Starts the folders that are off, and runs until none has anything to do for a minute.
    pub fn settle(&mut self) {
        (0..self.machines.len()).for_each(|index| self.start(index));
        for _ in 0..60 {
            self.run_for(500);
            let (head, later) =
                (self.rig.shared.lock().version(), self.rig.now + Duration::from_secs(60));
            let is_current = |node: &Node| {
                node.guest.is_online()
                    && (node.state.client.version(), node.state.client.pending()) == (head, 0)
            };
            let rests = |it: &Machine| {
                it.due.is_none_or(|due| due > later) && it.disk.model().files.hints.is_empty()
            };
            if self.rig.nodes.iter().all(is_current) && self.machines.iter().all(rests) {
                return;
            }
        }
        panic!(
            "it does not come to rest: {:?}",
            self.machines.iter().map(|it| it.due).collect::<Vec<_>>()
        );
    }

    /// Saves in place, or makes the file and the folders around it.
    pub fn write(&self, index: usize, name: &str, bytes: impl AsRef<[u8]>) {
        self.set_clock(index);
        let (files, at) = (&mut self.model(index).files, path(name));
        let folders: Vec<_> = at.ancestors().collect();
        folders.iter().rev().for_each(|folder| _ = files.create(folder, Kind::Folder, b""));
        let inode = files
            .names
            .get(&at)
            .copied()
            .unwrap_or_else(|| files.create(&at, Kind::File, b"").unwrap());
        files.change(inode, true, |file| file.bytes = bytes.as_ref().into());
    }

    pub fn read(&self, index: usize, name: &str) -> Option<String> {
        self.model(index)
            .files
            .get(&path(name))
            .map(|file| String::from_utf8_lossy(&file.bytes).into())
    }

    /// Each of the user's entries, with its kind, whether it is executable, and its text.
    pub fn listing(&self, index: usize) -> BTreeMap<RelPath, (Kind, Option<bool>, String)> {
        let model = self.model(index);
        let entries = model.files.visible().map(|(path, it)| {
            (
                path.clone(),
                (it.stat.kind, it.stat.executable, String::from_utf8_lossy(&it.bytes).into()),
            )
        });
        entries.collect()
    }

    /// The texts of the files in a folder of the work folder.
    pub fn put_aside(&self, index: usize, folder: &str) -> Vec<String> {
        let files = &self.model(index).files;
        let within = files.names.range(path(&format!(".cairn/{folder}")).descendants());
        within
            .filter(|(_, inode)| files.inodes[**inode].stat.kind == Kind::File)
            .map(|(_, &inode)| String::from_utf8_lossy(&files.inodes[inode].bytes).into())
            .collect()
    }

    pub fn has_said(&self, index: usize, words: &str) -> bool {
        self.machines[index].events.iter().any(|event| format!("{event:?}").contains(words))
    }
}
