use super::{Progress, Recovery, Window, Windows, open_session};
use crate::script::World;
use crate::sync::{Client, Server, Session};
use crate::testing::played;
use crate::ttf::{ClientId, Version, ViewPos};
use std::fs;
use std::path::Path;

const ONE: ClientId = ClientId(1);

fn update(slot: &mut Option<Recovery>, home: &Path, session: &Session, is_unsaved: bool) {
    let Session { server, clients } = session;
    let capture = |since: Option<Version>| {
        let clients = clients.values().map(Client::save).collect();
        (server.save_since(since.unwrap_or(server.floor()), clients), server.version())
    };
    let windows = Windows::from([(ONE, Window { command: "undo".into(), ..Window::default() })]);
    Recovery::update(slot, home, capture, Some(&windows).filter(|_| is_unsaved)).unwrap();
}

fn recover(home: &Path) -> Vec<(Session, Windows)> {
    let open = |file: Recovery| open_session(file.path(), None, &Progress::default()).unwrap();
    Recovery::abandoned(home).into_iter().map(open).map(|it| (it.session, it.windows)).collect()
}

fn bytes_in(home: &Path) -> u64 {
    let files = fs::read_dir(home.join("recovery")).unwrap().flatten();
    files.map(|file| file.metadata().unwrap().len()).sum()
}

#[test]
fn an_edit_adds_little_to_the_file_of_a_large_session_and_is_recovered() {
    let (home, mut slot) = (tempfile::tempdir().unwrap(), None);
    let mut session = Session::new(Server::new(&"a line\n".repeat(50_000)).unwrap());
    session.join();
    update(&mut slot, home.path(), &session, false);
    let before = bytes_in(home.path());
    for _ in 0..3 {
        session.commit(ONE).unwrap();
        session.clients.get_mut(&ONE).unwrap().insert(ViewPos(0), "x").unwrap();
        update(&mut slot, home.path(), &session, true);
    }
    assert!(bytes_in(home.path()) - before < 100_000);
    assert!(recover(home.path()).is_empty(), "its app still runs");
    drop(slot);
    assert_eq!(recover(home.path())[0].0.save(), session.save());
}

#[test]
fn a_file_with_nothing_unsaved_is_removed_and_not_offered() {
    let (home, mut slot, session) = (tempfile::tempdir().unwrap(), None, played("text abc"));
    [true, false].into_iter().for_each(|it| update(&mut slot, home.path(), &session, it));
    drop(slot);
    assert!(recover(home.path()).is_empty());
    assert_eq!(fs::read_dir(home.path().join("recovery")).unwrap().count(), 0);
}

#[test]
fn another_session_gets_another_file_and_the_old_one_goes() {
    let (home, mut slot) = (tempfile::tempdir().unwrap(), None);
    update(&mut slot, home.path(), &played("text abc\n1: delete(1)\n1: commit"), true);
    slot.iter_mut().for_each(Recovery::close);
    update(&mut slot, home.path(), &played("text xyz"), true);
    drop(slot);
    let texts = recover(home.path()).into_iter().map(|(session, _)| session.server.text());
    assert_eq!(Vec::from_iter(texts), ["xyz"]);
}

#[test]
fn the_files_of_every_release_are_recovered() {
    let home = tempfile::tempdir().unwrap();
    let (from, to) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"),
        home.path().join("recovery"),
    );
    fs::create_dir(&to).unwrap();
    fs::copy(from.join("session-2.ron"), to.join("1-1.ron")).unwrap();
    fs::copy(from.join("recovery-1.recovery"), to.join("2-1.recovery")).unwrap();
    let [(session_file, _), (mut session, windows)] = recover(home.path()).try_into().ok().unwrap();
    assert_eq!(session_file.server.text(), "xother\n");
    assert_eq!((session.server.text().as_str(), windows[&ONE].command.as_str()), ("aç", "undo"));
    session.settle().unwrap();
    assert_eq!(session.server.text(), "axç");
}

#[test]
fn a_damaged_file_is_offered_and_says_what_is_wrong() {
    let (home, mut slot) = (tempfile::tempdir().unwrap(), None);
    update(&mut slot, home.path(), &played("text abc"), true);
    let path = slot.take().unwrap().path().to_owned();
    fs::File::options().write(true).open(&path).unwrap().set_len(5000).unwrap();
    assert_eq!(Recovery::abandoned(home.path()).len(), 1);
    let error = open_session(&path, None, &Progress::default()).err().unwrap();
    assert!(error.to_string().contains("malformed"), "{error}");
}
