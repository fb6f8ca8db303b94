//! What the targets in `fuzz/` run. Each panics if its input breaks a promise.

pub use crate::runtime::fuzzing::wire;

use crate::script::World;
use crate::script::{self, Report, Script, Topology};
use crate::store::{SessionFile, Windows, parse_session};
use crate::sync::{History, Server, Session, compact};

/// A script that parses reads the same when written back, and its clients converge.
pub fn script(bytes: &[u8]) {
    let Ok(script) = Script::parse(&String::from_utf8_lossy(bytes)) else { return };
    let again = Script::parse(&script.to_string()).expect("a written script parses");
    assert!(script.steps.iter().map(|step| &step.1).eq(again.steps.iter().map(|step| &step.1)));
    if script.topology == Topology::Peers || script.client_count() > 8 {
        return;
    }
    let text = script.text.as_deref().unwrap_or("");
    let mut session = Session::new(Server::new(text).expect("the text is short"));
    script::add_missing_clients(&mut session, &script);
    _ = script::run(&script, &mut session);
    let mut session = reloaded(&session);
    session.settle().expect("honest clients are never refused");
    assert!(Report::of(&session).converged);
}

/// A session that loads can be saved, browsed, compacted, undone and settled.
pub fn session(bytes: &[u8]) {
    let Ok((mut session, ..)) = parse_session(bytes.to_vec(), Default::default()) else { return };
    reloaded(&session);
    History::new(&session.server).seek(&session.server, session.server.floor());
    if let Ok((saved, _)) = compact(&session, session.server.version()) {
        Session::restore(saved).expect("a compacted session loads");
    }
    for client in session.clients.values_mut() {
        _ = (client.redo(), client.undo(), client.undo());
    }
    _ = session.settle();
    Report::of(&session);
}

fn reloaded(session: &Session) -> Session {
    let text = SessionFile::new(session.save(), Windows::new()).to_ron();
    let (again, ..) =
        parse_session(text.into_bytes(), Default::default()).expect("a saved session loads");
    assert_eq!(Report::of(&again), Report::of(session));
    again
}

/// The seeds include every input that has ever made a target fail.
#[test]
fn every_target_passes_its_seeds() {
    let seeds = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds");
    for (name, target) in [("script", script as fn(&[u8])), ("session", session), ("wire", wire)] {
        for entry in std::fs::read_dir(seeds.join(name)).unwrap() {
            target(&std::fs::read(entry.unwrap().path()).unwrap());
        }
    }
}
