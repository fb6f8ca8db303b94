use crate::files::{Content, Name, NodeId, Snapshot, TextFormat};
use crate::lab::{ExportError, Recordings, gallery};
use crate::script::{Script, Step, Topology, World};
use crate::sync::{Server, Session, compact};
use crate::testing::{Choices, Choose, arbitrary_command, check_cases, played};
use crate::ttf::ClientId;
use std::cell::Cell;

fn puzzle_of(session: &Session) -> Result<Script, ExportError> {
    crate::lab::puzzle_of(session, None)
}

fn is_exact(script: &Script) -> bool {
    !script.steps.iter().any(|(_, step)| matches!(step, Step::Note(_)))
}

fn settled_files(mut session: Session) -> Vec<(String, String)> {
    session.settle().unwrap();
    session.server.workspace().listing()
}

/// The steps of the exported script, without its header and its `expect`.
fn exported(steps: &str) -> String {
    acts_of(&puzzle_of(&played(&steps.replace('|', "\n"))).unwrap())
}

fn acts_of(script: &Script) -> String {
    let acts = script.steps.iter().filter(|(_, step)| !matches!(step, Step::Expect(..)));
    acts.map(|(_, step)| step.to_string().replace('"', "")).collect::<Vec<_>>().join("|")
}

#[test]
fn a_session_played_by_hand_comes_back_step_for_step() {
    for steps in [
        "1: delete(2,1)|2: insert(x,3)|3: insert(y,2)|1: commit|2: commit",
        "1: delete(2,1)|1: commit|1: type(x,2)|1: commit|1: delete(1,1)",
        "1: delete(1,2)|1: commit|1: undo|1: commit|1: redo|1: commit",
        "1: delete(1,3)|2: insert(x,2)|1: commit|2: refresh|2: commit",
        "1: update(1,p)|2: update(1,q)|1: commit|2: refresh|2: commit|1: refresh|1: undo",
        "1: delete(2,1)|2: delete(2,1)|1: commit|1: undo|2: refresh|2: commit",
        "1: insert(x,2)|1: commit|2: refresh|2: insert(y,1)|2: commit|1: refresh|1: undo",
        "1: update(1,p)|1: undo|1: commit|1: redo",
        "1: create(/b)|1: open(/b)|1: insert(x,1)|1: commit|2: refresh|2: remove(/b)|2: commit|2: undo",
    ] {
        assert_eq!(exported(&format!("text abc|{steps}")), steps);
    }
}

#[test]
fn every_server_puzzle_in_the_gallery_is_exported_exactly() {
    let puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    for puzzle in puzzles.filter(|puzzle| puzzle.script.topology == Topology::Server) {
        assert!(
            is_exact(&puzzle_of(&played(&puzzle.script.to_string())).unwrap()),
            "{}",
            puzzle.name
        );
    }
}

fn random_session(mut steps: Vec<Choices>, live: bool, with_tree: bool) -> Session {
    let mut session = played("text abcdef\nclients 3");
    let leaves_in_flight = steps.pop().unwrap_or_default().one_in(4);
    for mut choices in steps {
        let id = ClientId(1 + choices.below(3));
        let client = session.clients.get_mut(&id).unwrap();
        match choices.below(10) {
            0 | 1 => session.commit(id).unwrap(),
            2 | 3 => session.refresh(id).unwrap(),
            4 if leaves_in_flight => _ = client.commit(),
            _ => {
                _ = client.execute(&arbitrary_command(&mut choices, client, with_tree));
                live.then(|| session.commit(id).unwrap());
            }
        }
    }
    session
}

#[test]
fn any_session_is_exported_and_text_edits_exactly() {
    for (live, with_tree, least_exact) in [(true, false, 60), (false, false, 60), (false, true, 40)]
    {
        let exact = Cell::new(0);
        check_cases(60, 25, |steps| {
            let session = random_session(steps, live, with_tree);
            let script = puzzle_of(&session).unwrap();
            assert_eq!(settled_files(played(&script.to_string())), settled_files(session));
            exact.set(exact.get() + u32::from(is_exact(&script)));
        });
        assert!(exact.get() >= least_exact, "{exact:?} exact, live {live}, tree {with_tree}");
    }
}

#[test]
fn a_reloaded_or_compacted_session_is_exported() {
    let session = played(
        "text abc\n1: delete(2)\n1: commit\n2: refresh\n2: insert(x,2)\n2: commit\n1: type(y,2)",
    );
    let reloaded = Session::restore(session.save()).unwrap();
    assert_eq!(puzzle_of(&reloaded).unwrap(), puzzle_of(&session).unwrap());
    let compacted =
        Session::restore(compact(&session, session.server.version()).unwrap().0).unwrap();
    assert_eq!(settled_files(played(&puzzle_of(&compacted).unwrap().to_string()))[0].1, "ayxc");
}

#[test]
fn imported_files_are_set_up_first_and_a_lone_file_needs_no_name() {
    let mut start = Snapshot::default();
    for (count, name) in [(1, "notes.md"), (2, "b.txt")] {
        start.add(
            NodeId::ROOT,
            Name::new(name).unwrap(),
            Content::text(name.into(), TextFormat::default()),
        );
        let mut session = Session::new(Server::starting_from(start.clone()).unwrap());
        let id = session.join();
        session.clients.get_mut(&id).unwrap().delete(Default::default(), 2).unwrap();
        let script = puzzle_of(&session).unwrap();
        let files = settled_files(played(&script.to_string()));
        assert!(is_exact(&script) && files.len() == count && files[0].1 == "tes.md");
        assert_eq!(files[0].0 == "/notes.md", count == 2);
    }
}

/// The steps of the script for a session that records after `before`, and in which `act` then acts.
fn recorded(before: &str, act: impl FnOnce(&mut Session)) -> String {
    let mut session = played(&before.replace('|', "\n"));
    let recordings = Recordings::from(&session);
    session.clients.values_mut().for_each(|client| client.start_recording());
    act(&mut session);
    acts_of(&crate::lab::puzzle_of(&session, Some(&recordings)).unwrap())
}

#[test]
fn recorded_commands_come_back_as_they_were_given() {
    let steps =
        "2: insert(x,2)|2: insert(y,3)|2: delete(2,1)|1: commit|2: refresh|2: commit|1: refresh";
    let play = |session: &mut Session| {
        crate::script::run(&Script::parse(&steps.replace('|', "\n")).unwrap(), session).unwrap();
    };
    let script = recorded("text abc|clients 2|1: delete(1,1)", play);
    assert_eq!(script, format!("1: delete(1,1)|{steps}"));
}

#[test]
fn a_recorded_undo_takes_back_a_whole_step_and_a_tree_edit_is_worked_out() {
    let script = recorded("clients 1", |session| {
        let client = session.clients.get_mut(&ClientId(1)).unwrap();
        client.type_text(Default::default(), "a").unwrap();
        client.continue_step();
        client.type_text(Default::default(), "b").unwrap();
        client.undo().unwrap();
    });
    assert_eq!(script, "1: type(a,1)|1: type(b,1)|1: undo|1: undo");
    let create = crate::sync::Command::Create("/b".into());
    assert_eq!(
        recorded("clients 1", |session| session.edit(ClientId(1), &create).unwrap()),
        "1: create(/b)"
    );
}
