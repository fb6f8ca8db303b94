use super::*;
use crate::store::{Overwrite, Progress, SessionFile, open_session};
use std::fs;

const HALF_PLAYED: &str =
    "text abc\n1: delete(2)\n2: insert(x,3)\n3: insert(y,2)\n1: commit\n3: commit";

/// The app, opened on the session that `script` leaves.
fn opened(script: &str) -> (tempfile::TempDir, Whole) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("session.ron");
    SessionFile::new(played(script).save(), Windows::new())
        .save(&path, Overwrite::Nothing, &Progress::default())
        .unwrap();
    let mut harness = app(Some(&folder.path().join("home")), Some(&path));
    see(&mut harness, "Opened");
    (folder, harness)
}

fn commit(harness: &mut Whole, client: u32) {
    let before = state(harness).session.version();
    state(harness).session.clients[&ClientId(client)].handle.commit();
    until(harness, |harness| {
        state(harness).session.clients[&ClientId(client)].handle.state().client.version() > before
    });
}

#[test]
fn a_starting_text_reaches_open_clients_and_closing_one_leaves_the_rest() {
    let mut harness = app(None, None);
    click(&mut harness, "New client");
    press(&mut harness, Modifiers::COMMAND, Key::N);
    click(&mut harness, "Starting text…");
    harness.event(egui::Event::Text("abc".into()));
    harness.run_steps(2);
    click(&mut harness, "Start with this text");
    see(&mut harness, "Model abc, mask 000");
    assert_eq!([1, 2].map(|client| text_of(&state(&harness).session, client)), ["abc", "abc"]);

    press(&mut harness, Modifiers::COMMAND, Key::W);
    until(&mut harness, |harness| {
        !state(harness).session.shared.lock().members()[&ClientId(1)].present
    });
    enter(&mut harness, "Command", "delete(1)");
    see(&mut harness, "Model abc, mask 100");
}

#[test]
fn a_half_played_puzzle_resumes_and_the_log_explains_it() {
    let (_folder, mut harness) = opened(HALF_PLAYED);
    see(&mut harness, "Client 2\nversion 0 · 1 pending");
    commit(&mut harness, 2);
    see(&mut harness, "Model aybxc, mask 00100");
    click(&mut harness, r#"Version 3, Client 2: sent insert("x",3), applied insert("x",4)"#);
    see(&mut harness, "insert over insert, p1 > p2: it moves right");
}

#[test]
fn the_slider_shows_earlier_versions_and_plays_them_back() {
    let (_folder, mut harness) = opened(HALF_PLAYED);
    harness.get_by_role_and_label(Role::Slider, "HISTORY").set_value_accesskit(1.0);
    see(&mut harness, "Model abc, mask 010");
    see(&mut harness, "TEXT AT VERSION 1");
    click(&mut harness, "Play");
    see(&mut harness, "TEXT AT VERSION 2");
    click(&mut harness, "Latest");
    see(&mut harness, "MASTER TEXT");
}

#[test]
fn unsaved_changes_are_marked_and_not_lost_without_a_question() {
    let (folder, mut harness) = opened(HALF_PLAYED);
    assert!(harness.query_by_label("unsaved").is_none());
    commit(&mut harness, 2);
    see(&mut harness, "unsaved");
    send(&mut harness, Intent::NewSession);
    click(&mut harness, "Cancel");
    assert_eq!(state(&harness).session.shared.lock().text(), "ayxc");
    send(&mut harness, Intent::NewSession);
    click(&mut harness, "Save");
    see(&mut harness, "New session");
    let saved =
        open_session(&folder.path().join("session.ron"), None, &Progress::default()).unwrap();
    assert_eq!((saved.session.server.text().as_str(), saved.windows.len()), ("ayxc", 3));
    assert_eq!(state(&harness).preferences.settings.recent, [folder.path().join("session.ron")]);
}

#[test]
fn a_cut_file_is_named_and_the_open_session_stays() {
    let (folder, mut harness) = opened(HALF_PLAYED);
    let cut = folder.path().join("cut.ron");
    fs::write(&cut, &fs::read(folder.path().join("session.ron")).unwrap()[..200]).unwrap();
    press(&mut harness, Modifiers::COMMAND, Key::O);
    enter(&mut harness, "Path", cut.to_str().unwrap());
    see(&mut harness, "cut.ron: it is cut short");
    assert_eq!(text_of(&state(&harness).session, 2), "abxc");
}

#[test]
fn a_dropped_text_file_gets_a_writing_window_and_an_imported_one_exports_as_it_came() {
    #[derive(Debug)]
    struct Dropped(std::path::PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            fs::read(&self.0).map_err(|cause| cause.to_string())
        }
    }
    let (launcher, launched) = launcher();
    let (folder, mut harness) = (tempfile::tempdir().unwrap(), app_with(launcher, None, None));
    let (source, copy) = (folder.path().join("in.txt"), folder.path().join("out.txt"));
    fs::write(&source, b"caf\xe9 au lait\r\n").unwrap();
    harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(source.clone())));
    see(&mut harness, "It opens in a writing window.");
    assert_eq!(launched.try_recv(), Ok(Target::Path(source.clone(), None)));
    send(&mut harness, Intent::ImportText);
    enter(&mut harness, "Path", source.to_str().unwrap());
    see(&mut harness, "windows-1252, CRLF line ends");
    send(&mut harness, Intent::ExportText(None));
    enter(&mut harness, "Path", copy.to_str().unwrap());
    see(&mut harness, "Exported");
    assert_eq!(fs::read(&copy).unwrap(), fs::read(&source).unwrap());

    send(&mut harness, Intent::NewClient);
    enter(&mut harness, "Command", "insert(文,1)");
    see(&mut harness, "Version 1");
    send(&mut harness, Intent::ExportText(None));
    enter(&mut harness, "Path", copy.to_str().unwrap());
    see(&mut harness, "'文' on line 1 does not exist in its encoding");
    click(&mut harness, "Export as UTF-8");
    click(&mut harness, "Replace");
    until(&mut harness, |_| fs::read(&copy).unwrap() == "文café au lait\r\n".as_bytes());
}

#[test]
fn unsaved_work_is_offered_after_a_crash_but_not_while_its_app_runs() {
    let (folder, mut harness) = opened(HALF_PLAYED);
    let home = folder.path().join("home");
    commit(&mut harness, 2);
    let recovered =
        |entry: fs::DirEntry| open_session(&entry.path(), None, &Progress::default()).ok();
    let kept = || {
        fs::read_dir(home.join("recovery")).into_iter().flatten().flatten().filter_map(recovered)
    };
    until(&mut harness, |_| kept().any(|kept| kept.session.server.text() == "ayxc"));
    assert!(app(Some(&home), None).query_by_label("Recover").is_none());

    drop(harness);
    crate::gui::background::wait();
    let mut harness = app(Some(&home), None);
    click(&mut harness, "Recover");
    see(&mut harness, "Model aybxc, mask 00100");
    send(&mut harness, Intent::Quit);
    click(&mut harness, "Discard changes");
    until(&mut harness, |_| kept().count() == 0);
}

#[test]
fn compaction_says_what_it_gives_up_and_then_what_it_saved() {
    let (_folder, mut harness) = opened("text abc\n1: delete(2)\n1: commit");
    send(&mut harness, Intent::Compact);
    see(&mut harness, "undo and redo steps: 1");
    click(&mut harness, "Compact");
    see(&mut harness, "bytes saved");
    see(&mut harness, "Model a†c, mask 010");
}

#[test]
fn a_recovery_file_that_cannot_be_written_is_reported_and_tried_again() {
    let (folder, mut harness) = opened(HALF_PLAYED);
    let recovery = folder.path().join("home/recovery");
    fs::create_dir_all(folder.path().join("home")).and_then(|()| fs::write(&recovery, "")).unwrap();
    commit(&mut harness, 2);
    see(&mut harness, "would not survive a crash");
    send(&mut harness, Intent::NewClient);
    see(&mut harness, "would not survive a crash");
    fs::remove_file(&recovery).unwrap();
    until(&mut harness, |harness| harness.query_by_label_contains("would not survive").is_none());
    let files = fs::read_dir(&recovery).unwrap().flatten();
    assert_eq!(files.filter(|file| crate::store::is_session_path(&file.path())).count(), 1);
}
