//! Random sessions: text edits, tree edits and undo, with commits in flight.

use crate::files::{NodeId, Workspace};
use crate::script::Report;
use crate::script::World;
use crate::store::{SessionFile, Windows, parse_session};
use crate::sync::{Client, Command, History, Session, compact, explain};
use crate::testing::{Choices, Choose, arbitrary_command, cases, command_steps, played};
use crate::text::Splice;
use crate::ttf::{ClientId, Version};
use proptest::prelude::*;
use std::collections::HashSet;

fn start() -> Session {
    played("text \"some text\"\nclients 3")
}

fn take_step(mut choices: Choices, session: &mut Session, with_tree: bool) {
    let id = ClientId(1 + choices.below(3));
    let client = session.clients.get_mut(&id).unwrap();
    match choices.below(10) {
        0 => _ = client.commit(),
        1 => client
            .in_flight()
            .cloned()
            .into_iter()
            .for_each(|commit| _ = session.server.treat_exp(id, commit).unwrap()),
        2 => session
            .server
            .updates(id, client.version())
            .take(2)
            .for_each(|next| client.receive(&next).unwrap()),
        3 => session.commit(id).unwrap(),
        _ => {
            let command = arbitrary_command(&mut choices, client, with_tree);
            let edits =
                !matches!(command, Command::Open(_)) && client.clone().execute(&command).is_ok();
            if choices.one_in(4) && edits {
                client.continue_step();
            }
            _ = client.execute(&command);
        }
    }
}

fn take_steps(steps: &[Choices], session: &mut Session, with_tree: bool) {
    steps.iter().for_each(|choices| take_step(choices.clone(), session, with_tree));
}

/// No cycle and no orphan (a walk from the root reaches every node once), and unique names.
fn assert_is_a_tree(workspace: &Workspace) {
    let tree = &workspace.tree;
    let reached: HashSet<NodeId> = tree.walk(|_, _| true).map(|(id, ..)| id).collect();
    assert_eq!((reached.len(), tree.walk(|_, _| true).count()), (tree.len(), tree.len()));
    let paths: HashSet<_> = tree.live().map(|(id, ..)| tree.path(id)).collect();
    assert_eq!(paths.len(), tree.live().count());
}

fn settled(session: &mut Session) -> Report {
    session.settle().unwrap();
    let master = session.server.workspace().snapshot(Version(0));
    for client in session.clients.values() {
        assert_eq!(
            (client.workspace().snapshot(Version(0)), client.pending()),
            (master.clone(), 0)
        );
    }
    Report::of(session)
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn the_splices_of_each_version_lead_from_the_old_text_to_the_new(steps in command_steps(80)) {
        let mut session = start();
        for choices in steps {
            take_step(choices, &mut session, false);
            let mut client = session.clients[&ClientId(1)].clone();
            let mut text: Vec<char> = client.text().chars().collect();
            for applied in session.server.updates(client.id(), client.version()) {
                for Splice { at, deleted, inserted } in client.receive_changes(&applied).unwrap() {
                    text.splice(at.0 as usize..(at.0 + deleted) as usize, inserted.chars());
                }
                assert_eq!(String::from_iter(&text), client.text());
            }
        }
    }

    #[test]
    fn a_client_from_a_snapshot_has_the_servers_workspace(steps in command_steps(60)) {
        let mut session = start();
        take_steps(&steps, &mut session, true);
        let id = session.server.add_member();
        session.clients.insert(id, Client::from_snapshot(id, &session.server.snapshot()).unwrap());
        settled(&mut session);
    }

    #[test]
    fn every_copy_converges_and_stays_a_tree(steps in command_steps(120)) {
        let mut session = start();
        for choices in steps {
            take_step(choices, &mut session, true);
            session.clients.values().for_each(|client| assert_is_a_tree(client.workspace()));
        }
        prop_assert!(settled(&mut session).converged);
        assert_is_a_tree(session.server.workspace());
    }

    #[test]
    fn when_everyone_undoes_everything_the_starting_text_is_back(steps in command_steps(80)) {
        let mut session = start();
        take_steps(&steps, &mut session, false);
        session.clients.values_mut().for_each(|client| while client.undo().is_ok() {});
        prop_assert_eq!(settled(&mut session).text, "some text");
    }

    #[test]
    fn a_saved_session_goes_on_exactly_as_the_original_does(
        before in command_steps(70),
        after in command_steps(50),
        with_tree in any::<bool>(),
    ) {
        let mut session = start();
        take_steps(&before, &mut session, with_tree);
        let file = SessionFile::new(session.save(), Windows::new()).to_ron();
        let (loaded, ..) = parse_session(file.into_bytes(), Default::default()).unwrap();
        let [original, loaded] = [session, loaded].map(|mut session| {
            take_steps(&after, &mut session, with_tree);
            session.clients.values_mut().for_each(|client| (0..9).for_each(|_| _ = client.undo()));
            settled(&mut session)
        });
        prop_assert_eq!(original, loaded);
    }

    #[test]
    fn compaction_changes_no_outcome_and_leaves_only_undo_steps_that_work(
        before in command_steps(100),
        after in command_steps(60),
        with_tree in any::<bool>(),
    ) {
        let mut session = start();
        take_steps(&before, &mut session, with_tree);
        let compacted = Session::restore(compact(&session, session.server.version()).unwrap().0).unwrap();

        let mut undoing = compacted.clone();
        take_steps(&after, &mut undoing, true);
        undoing.clients.values_mut().for_each(|client| while client.undo().is_ok() {});
        prop_assert!(settled(&mut undoing).converged);
        let [original, compacted] = [session, compacted].map(|mut session| settled(&mut session));
        prop_assert_eq!(original, compacted);
    }

    #[test]
    fn history_shows_each_version_and_the_log_each_commit_as_it_was(
        commits in command_steps(25),
        visits in command_steps(20),
    ) {
        let mut session = start();
        let mut states = vec![(session.server.workspace().listing(), None)];
        for mut choices in commits {
            let id = ClientId(1 + choices.below(3));
            let client = session.clients.get_mut(&id).unwrap();
            (0..=choices.below(3)).for_each(|_| _ = client.execute(&arbitrary_command(&mut choices, client, true)));
            if let Some(commit) = client.commit() {
                session.commit(id).unwrap();
                states.push((session.server.workspace().listing(), Some(commit.edit)));
            }
        }
        let mut history = History::new(&session.server);
        for mut choices in visits {
            let index = choices.index(states.len());
            history.seek(&session.server, Version(index as u64));
            let sent = explain(&session.server, history.version(), 0).and_then(|explanation| explanation.sent);
            prop_assert_eq!(&(history.workspace().listing(), sent), &states[index]);
        }
    }
}
