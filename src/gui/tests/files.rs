//! What the app may replace, what it asks first, and which file a window exports.

use super::*;
use crate::store::{Overwrite, Progress, SessionFile};
use crate::ttf::ViewPos;
use std::fs;

fn proposed_path(harness: &mut Whole) -> std::path::PathBuf {
    until(harness, |harness| harness.query_by_role_and_label(Role::TextInput, "Path").is_some());
    harness.get_by_role_and_label(Role::TextInput, "Path").value().unwrap().into()
}

/// The app on a folder of two files, with a client that has `src/tool.py` open and an edit pending.
fn project() -> (tempfile::TempDir, Whole) {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join(".gitignore"), "*.pyc\n").unwrap();
    fs::write(folder.path().join("src/tool.py"), "pass\n").unwrap();
    let mut harness = app(None, Some(folder.path()));
    see(&mut harness, "Imported 2 files");
    send(&mut harness, Intent::NewClient);
    let mut state = state(&harness).session.clients[&ClientId(1)].handle.state();
    let tool = state.client.find("/src/tool.py").unwrap();
    state.client.open(tool).and_then(|()| state.client.insert(ViewPos(0), "# ")).unwrap();
    drop(state);
    (folder, harness)
}

#[test]
fn saving_the_session_over_the_text_that_it_came_from_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let essay = folder.path().join("essay.txt");
    fs::write(&essay, "my essay").unwrap();
    let mut harness = app(None, Some(&essay));
    see(&mut harness, "Opened");
    send(&mut harness, Intent::Save);
    enter(&mut harness, "Path", essay.to_str().unwrap());
    see(&mut harness, "essay.txt: it is a text file, and a session file would replace it");
    assert_eq!(fs::read(&essay).unwrap(), b"my essay");
}

#[test]
fn saving_over_a_session_that_changed_on_disk_asks_first() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.ron");
    let save = |text: &str| {
        let file = SessionFile::new(played(&format!("text {text}")).save(), Windows::new());
        file.save(&path, Overwrite::SameKind, &Progress::default()).unwrap();
    };
    let holds = |text| fs::read_to_string(&path).unwrap().contains(text);
    save("mine");
    let mut harness = app(None, Some(&path));
    see(&mut harness, "Opened");
    save("theirs");
    send(&mut harness, Intent::Save);
    click(&mut harness, "Choose another name…");
    assert_eq!(proposed_path(&mut harness), path);
    press(&mut harness, Modifiers::NONE, Key::Enter);
    see(&mut harness, "This file has changed on disk");
    assert!(holds("theirs"));
    click(&mut harness, "Replace it");
    see(&mut harness, "Saved");
    assert!(holds("mine"));

    send(&mut harness, Intent::NewClient);
    send(&mut harness, Intent::Save);
    until(&mut harness, |_| holds("Client 1"));
}

#[test]
fn a_client_exports_its_own_file_at_its_own_path_after_a_warning() {
    let (folder, mut harness) = project();
    let tool = folder.path().canonicalize().unwrap().join("src/tool.py");
    click(&mut harness, "Edit");
    click(&mut harness, "Export this file… Ctrl+E");
    see(&mut harness, "It will hold the pending edits of Client 1");
    click(&mut harness, "Export");
    assert_eq!(proposed_path(&mut harness), tool);
    press(&mut harness, Modifiers::NONE, Key::Enter);
    click(&mut harness, "Replace");
    see(&mut harness, "Exported");
    assert_eq!(fs::read_to_string(&tool).unwrap(), "# pass\n");

    // The server window shows the other file, in which nothing is pending.
    send(&mut harness, Intent::ExportText(None));
    assert_eq!(
        proposed_path(&mut harness),
        folder.path().canonicalize().unwrap().join(".gitignore")
    );
}

#[test]
fn a_folder_export_warns_of_pending_edits_and_of_changes_on_disk() {
    let (folder, mut harness) = project();
    fs::write(folder.path().join(".gitignore"), "theirs").unwrap();
    send(&mut harness, Intent::ExportFolder);
    see(&mut harness, "It will lack the pending edits of Client 1");
    click(&mut harness, "Export");
    enter(&mut harness, "Path", folder.path().to_str().unwrap());
    see(&mut harness, "changed on disk: ");
    assert_eq!(fs::read(folder.path().join(".gitignore")).unwrap(), b"theirs");
    click(&mut harness, "Skip those at risk");
    see(&mut harness, "Skipped 1 file");
    assert_eq!(fs::read(folder.path().join(".gitignore")).unwrap(), b"theirs");

    send(&mut harness, Intent::ExportFolder);
    click(&mut harness, "Export");
    enter(&mut harness, "Path", folder.path().to_str().unwrap());
    click(&mut harness, "Replace all");
    see(&mut harness, "Exported 1 file, and left alone 1");
}

#[test]
fn a_wrong_guess_is_corrected_by_reopening() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("price.txt");
    fs::write(&path, b"12 \xa4 pour un \xbduf").unwrap();
    let mut harness = app(None, Some(&path));
    see(&mut harness, "guessed to be");
    send(&mut harness, Intent::Reopen("iso-8859-15".parse().unwrap()));
    see(&mut harness, "price.txt: ISO-8859-15");
    assert_eq!(state(&harness).session.shared.lock().text(), "12 € pour un œuf");
}
