//! An older set's text under the master text.

use super::lecture::{give, guided, obey, puzzle, server, settle, shown_texts};
use super::*;

#[test]
fn an_older_set_shows_its_text_under_the_master_text() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    give(&mut app, &mut two, "insert(x,3)");
    until(&mut app, |app| shown_texts(app) == ["axc", "axc"]);
    see(&mut app, "the text is the same");
    give(&mut app, &mut three, "insert(y,2)");
    until(&mut app, |app| shown_texts(app) == ["ayxc", "axyc"]);
    see(&mut app, "the text differs");

    fill(&mut one, "Command", "update(1,A)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    send(&mut app, Intent::Compare(Some(crate::lab::FunctionSet::Imor)));
    until(&mut app, |app| shown_texts(app) == ["ayxc", "ayxc"]);
    click(&mut one, "Commit");
    see(&mut app, "cannot express an update");
    click(&mut app, "Older set");
    assert_eq!(shown_texts(&app), ["Ayxc"]);
}

/// Saves the session, and opens the file in a new app.
fn reopened(app: &mut Whole, file: &Path) -> Whole {
    send(app, Intent::Save);
    if app.query_by_role_and_label(Role::TextInput, "Path").is_some() {
        enter(app, "Path", file.to_str().unwrap());
    }
    see(app, "Saved");
    let mut app = server(None, Some(file));
    see(&mut app, "Opened");
    app
}

#[test]
fn an_older_set_gives_one_answer_wherever_the_session_was_saved_and_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flight.ron");
    let (mut app, mut windows) = guided::<2>(puzzle("in-flight"));
    let mut steps = 0;
    while windows.iter_mut().any(obey) {
        settle(&mut app);
        steps += 1;
        if steps % 3 == 0 {
            app = reopened(&mut app, &file);
            for (harness, local) in windows.iter_mut().zip(state(&app).session.clients.values()) {
                *harness.state_mut() = local.window.clone();
            }
            see(&mut app, "End the guide");
        }
    }
    see(&mut app, "The puzzle is over");
    until(&mut app, |app| shown_texts(app).last().is_some_and(|text| text == "EACDB12"));
    see(&mut app, "the text differs");
}

#[test]
fn an_older_sets_text_is_called_a_guess_if_the_commands_were_not_saved() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut app = server(None, Some(&fixtures.join("session-1-guided.ron")));
    see(&mut app, "probably the same");
    let mut app = server(None, Some(&fixtures.join("session-1-commands.ron")));
    see(&mut app, "the text is the same");
}
