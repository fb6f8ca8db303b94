use super::{attempt, random_command, run};
use crate::lab::{FunctionSet, world};
use crate::script::{Report, Script, SiteAction, Target};
use crate::sync::Command;
use crate::testing::{Choices, Choose, check_cases};
use crate::ttf::{ClientId, ViewPos};
use std::cell::Cell;
use std::path::PathBuf;

const HEADER: &str = "topology peers\nclients 4";

fn random_run(set: &FunctionSet, steps: Vec<Choices>) -> Report {
    let mut world = world(set, &Script::parse(HEADER).unwrap(), "abc").unwrap();
    for mut choices in steps {
        let site = 1 + choices.below(4);
        let len = world.read(Some(ClientId(site)), Target::Open).unwrap().len();
        let step = match choices.below(3) {
            0 => random_command(&mut choices, len),
            _ => format!("receive {}", 1 + choices.below(4)),
        };
        attempt(world.as_mut(), HEADER, &format!("{site}: {step}"));
    }
    world.settle().unwrap();
    Report::of(world.as_ref())
}

#[test]
fn ttf_peers_converge_whatever_they_do() {
    check_cases(150, 50, |steps| assert!(random_run(&FunctionSet::Ttf, steps).converged));
}

#[test]
fn every_classic_set_survives_its_own_divergence() {
    for set in FunctionSet::BUILT_IN.into_iter().filter(|set| *set != FunctionSet::Ttf) {
        let diverged = Cell::new(false);
        check_cases(40, 50, |steps| {
            diverged.set(!random_run(&set, steps).converged || diverged.get())
        });
        assert!(diverged.get(), "{set}");
    }
}

#[test]
fn an_edit_cannot_arrive_before_its_cause_or_twice() {
    let refusal = |steps| {
        run(&FunctionSet::Ttf, &format!("{HEADER}\n1: insert(a,1)\n{steps}"))
            .unwrap_err()
            .to_string()
    };
    assert!(
        refusal("2: receive 1\n2: delete(1)\n3: receive 2")
            .contains("\"3: receive 1\" must come first")
    );
    assert!(refusal("2: receive 1\n2: receive 1").contains("no edit that site 2 lacks"));
    assert!(refusal("1: receive 1").contains("from itself"));
}

#[test]
fn too_much_concurrency_is_refused_by_adopted_and_taken_by_soct2() {
    let source = format!("topology peers\n{}2: insert(y,1)", "1: insert(x,1)\n".repeat(401));
    assert!(
        run(&FunctionSet::Ressel, &source).unwrap_err().to_string().contains("the limit is 400")
    );
    assert!(run(&FunctionSet::Ttf, &source).unwrap().converged);
}

fn shared() -> PathBuf {
    std::env::var_os("CAIRN_SHARED").expect("CAIRN_SHARED names the shared folder").into()
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Recording {
    end_content: String,
    txns: Vec<Transaction>,
}

#[derive(serde::Deserialize)]
struct Transaction {
    agent: usize,
    parents: Vec<usize>,
    patches: Vec<(u32, u32, String)>,
}

#[test]
#[ignore = "reads the shared folder"]
fn shared_friendsforever_replays_between_peers_under_both_numberings() {
    let file = std::fs::File::open(shared().join("traces/friendsforever.json.gz")).unwrap();
    let json = std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap();
    let trace: Recording = serde_json::from_str(&json).unwrap();
    for ids in [[1, 2], [2, 1]].map(|ids| ids.map(ClientId)) {
        let header = Script::parse("topology peers\nclients 2").unwrap();
        let mut world = world(&FunctionSet::Ttf, &header, "").unwrap();
        // How many edits of each agent are held after each transaction, and by each agent now.
        let (mut after, mut held) = (Vec::<[u32; 2]>::new(), [[0; 2]; 2]);
        for Transaction { agent, parents, patches } in &trace.txns {
            let (me, other) = (*agent, 1 - agent);
            while parents.iter().any(|&parent| after[parent][other] > held[me][other]) {
                world.act(ids[me], &SiteAction::Receive(ids[other])).unwrap();
                held[me][other] += 1;
            }
            for (at, deleted, typed) in patches {
                let delete = (*deleted > 0).then_some(Command::Delete(ViewPos(*at), *deleted));
                let insert =
                    (!typed.is_empty()).then(|| Command::Type(typed.clone(), ViewPos(*at)));
                for command in delete.into_iter().chain(insert) {
                    world.act(ids[me], &SiteAction::Edit(command)).unwrap();
                    held[me][me] += 1;
                }
            }
            after.push(held[me]);
        }
        world.settle().unwrap();
        let report = Report::of(world.as_ref());
        assert!(report.converged && report.text == trace.end_content, "numbered {ids:?}");
    }
}
