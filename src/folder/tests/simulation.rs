//! A host, two guests and a typist, with random saves, moves, deletions, edits, races and crashes.

use super::model_disk::{IGNORED, Model, path};
use super::programs::{LASTING, Programs, words_in};
use super::world::World;
use crate::files::NodeKind;
use crate::folder::disk::Kind;
use crate::sync::Access;
use crate::testing::{Choose, seeds};
use crate::ttf::ViewPos;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

const STEPS: usize = 400;
const MACHINES: usize = 3;

/// The client with no folder adds a line to a file, or changes the tree.
fn type_or_move(world: &mut World, typist: &mut Programs) {
    let index = world.typist();
    let client = &mut world.rig.nodes[index].state.client;
    let (tree, rng) = (&client.workspace().tree, &mut typist.rng);
    let files: Vec<_> = tree.files().filter(|&file| !tree.path(file).ends_with(IGNORED)).collect();
    let movable = tree.live().map(|(id, ..)| id).filter(|&id| !tree.path(id).ends_with(IGNORED));
    let movable: Vec<_> = movable.filter(|&id| tree.path(id) != format!("/{LASTING}")).collect();
    match (rng.below(if typist.edits_tree { 10 } else { 7 }), rng.pick(&files), rng.pick(&movable))
    {
        (0, ..) => _ = client.create(IGNORED, NodeKind::File),
        (1, ..) => _ = client.create(&typist.new_path(), NodeKind::File),
        (2..=6, Some(file), _) => {
            client.open(file).unwrap();
            let document = client.document().unwrap();
            let at: ViewPos = document.line_start(rng.below(document.line_count()));
            client.type_text(at, &typist.new_line()).unwrap();
        }
        (7 | 8, _, Some(node)) => _ = client.move_to(node, &typist.new_path(), None),
        (9, _, Some(node)) => client.remove(node).unwrap(),
        _ => {}
    }
}

fn step(world: &mut World, typist: &mut Programs, rng: &mut Rng) {
    let (machine, node) = (rng.index(MACHINES), rng.index(MACHINES + 1));
    match rng.below(40) {
        0..=7 => {
            let Model { files, programs, .. } = &mut *world.model(machine);
            programs.act(files);
        }
        8..=10 => type_or_move(world, typist),
        11..=18 => world.turn(node),
        19..=26 => world.exchange(),
        27..=30 => world.rig.now += Duration::from_millis(rng.u64(..40)),
        31 | 32 => {
            for index in 0..MACHINES {
                let Model { files, programs, .. } = &mut *world.model(index);
                programs.is_rewriting().then(|| programs.finish(files));
            }
            world.rig.now += Duration::from_millis(rng.u64(..1500));
        }
        33 if rng.one_in(3) => world.rig.break_link(node),
        34 if rng.one_in(2) => world.model(machine).calls_left = Some(1 + rng.below(30)),
        35 if rng.one_in(6) => world.kill(machine),
        36 => world.model(machine).is_full = rng.one_in(5),
        _ => world.start(machine),
    }
}

/// Returns how many lines were written.
fn simulate(seed: u64) -> usize {
    let mut world = World::new("", &[Access::Edit; MACHINES - 1], seed);
    let (mut rng, mut typist) = (Rng::with_seed(seed), Programs::new('t', seed));
    // With no moves and no deletions, no line has an excuse for being in the trash, or in two files.
    let edits_tree = seed % 2 == 1;
    typist.edits_tree = edits_tree;
    (0..MACHINES).for_each(|index| world.write(index, IGNORED, format!("secret {index}")));
    world.settle();
    for index in 0..MACHINES {
        let mut model = world.model(index);
        (model.races, model.programs.edits_tree) = (Some(5 + rng.below(60)), edits_tree);
    }
    (0..STEPS).for_each(|_| step(&mut world, &mut typist, &mut rng));
    for index in 0..MACHINES {
        let model = &mut *world.model(index);
        (model.races, model.calls_left, model.is_full) = (None, None, false);
        model.programs.finish(&mut model.files);
    }
    world.settle();
    check_convergence(&world);
    check_lines(&world, typist)
}

fn check_convergence(world: &World) {
    let listings = (0..MACHINES).map(|index| {
        let mut listing = world.listing(index);
        assert_eq!(listing.remove(&path(IGNORED)).unwrap().2, format!("secret {index}"));
        assert_eq!(world.put_aside(index, "drafts"), [""; 0]);
        listing
    });
    let listings: Vec<_> = listings.collect();
    for (a, b) in [(0, 1), (1, 2), (2, 0)] {
        let only = listings[a].iter().find(|(at, entry)| listings[b].get(*at) != Some(entry));
        assert_eq!(only, None, "machine {b} has {:?}", only.map(|(at, _)| listings[b].get(at)));
    }
    let shared = world.rig.shared.lock().workspace().listing().into_iter();
    let shared: BTreeMap<_, _> = shared
        .map(|(at, text)| (path(&at[1..]), text))
        .filter(|it| it.0 != path(IGNORED))
        .collect();
    let files = listings[0].iter().filter(|(_, entry)| entry.0 == Kind::File);
    assert_eq!(shared, files.map(|(at, entry)| (at.clone(), entry.2.clone())).collect());
}

/// Every line that no program has deleted is there, once.
fn check_lines(world: &World, typist: Programs) -> usize {
    let (mut written, mut deleted, mut put_aside) =
        (typist.written, BTreeSet::new(), String::new());
    for index in 0..MACHINES {
        written.extend(world.model(index).programs.written.clone());
        deleted.extend(world.model(index).programs.deleted.clone());
        put_aside.extend(world.put_aside(index, "kept"));
        put_aside.extend(world.put_aside(index, "trash").into_iter().filter(|_| typist.edits_tree));
    }
    let server = world.rig.shared.lock();
    let (workspace, tree) = (server.workspace(), &server.workspace().tree);
    // What the typist writes in a file while someone removes it reaches no disk, and stays in the history.
    let removed = tree.walk(|_, _| true).filter(|(id, ..)| typist.edits_tree && !tree.is_live(*id));
    let removed: String = removed.map(|(id, ..)| workspace.text(id)).collect();
    let files: Vec<_> = workspace.listing().into_iter().map(|(_, text)| text).collect();
    for word in written.iter().filter(|word| !deleted.contains(*word)) {
        let counts =
            files.iter().map(|text| words_in(text.as_bytes()).filter(|it| it == word).count());
        let count = if typist.edits_tree { counts.max().unwrap() } else { counts.sum() };
        let is_kept = put_aside.contains(word) || (word.starts_with('t') && removed.contains(word));
        assert!(
            count == 1 || (count == 0 && is_kept),
            "{word} is there {count} times: {:?}",
            workspace.listing()
        );
    }
    written.len()
}

fn simulate_all(seeds: std::ops::Range<u64>) -> usize {
    let one = |seed| std::panic::catch_unwind(|| simulate(seed)).map_err(|_| seed);
    let (passed, failed): (Vec<_>, Vec<_>) = seeds.map(one).partition(Result::is_ok);
    assert!(failed.is_empty(), "{} seeds failed: {failed:?}", failed.len());
    passed.into_iter().flatten().sum()
}

#[test]
fn all_disks_converge_and_no_line_is_lost() {
    assert!(simulate_all(0..60) > 3000);
}

/// A save by rename beside a late write, and a file that must move into a folder of its own name.
#[test]
fn the_seeds_with_the_rarest_races_pass() {
    assert!(
        [323, 2164, 2830, 3529, 3561, 4665, 5055, 9611]
            .into_iter()
            .map(simulate)
            .all(|lines| lines > 0)
    );
}

#[test]
#[ignore = "it takes minutes; CAIRN_SEEDS=FROM..TO picks the seeds"]
fn long_folder_simulation() {
    println!("lines written: {}", simulate_all(seeds(0..20_000)));
}
