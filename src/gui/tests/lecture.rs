//! Guiding a puzzle in the client windows, and going back.

use super::*;
use crate::lab::gallery;
use crate::script::{Script, Topology, World, session_for};
use crate::store::Window;
use parking_lot::Mutex;
use std::sync::Arc;

pub type Client = Harness<'static, Arc<Mutex<ClientWindow>>>;

/// An app whose client windows are not drawn within it, so that each can have a harness of its own.
pub fn server(home: Option<&Path>, file: Option<&Path>) -> Whole {
    let mut app = app(home, file);
    app.ctx.set_embed_viewports(false);
    app.run_steps(2);
    app
}

pub fn window(app: &Whole, client: u32) -> Client {
    let window = state(app).session.clients[&ClientId(client)].window.clone();
    let builder = Harness::builder().with_size([760.0, 520.0]).allow_missing_glyphs();
    let builder = builder.with_context_setup(crate::gui::theme::install);
    builder.build_ui_state(|ui, window| window.lock().show(&mut layout::whole_window(ui)), window)
}

pub fn puzzle(name: &str) -> Script {
    let mut puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    puzzles.find(|puzzle| puzzle.name == name).unwrap().script
}

pub fn guided<const N: usize>(script: Script) -> (Whole, [Client; N]) {
    let mut app = server(None, None);
    send(&mut app, Intent::Guide(Box::new(script)));
    see(&mut app, "Step 1 of");
    let windows = std::array::from_fn(|index| window(&app, index as u32 + 1));
    (app, windows)
}

pub fn settle(app: &mut Whole) {
    until(app, |app| state(app).session.is_at_rest());
}

pub fn give(app: &mut Whole, window: &mut Client, command: &str) {
    enter(window, "Command", command);
    settle(app);
}

/// The master text, and then each client's.
fn texts(app: &Harness<'_, Option<App>>) -> Vec<String> {
    let session = &state(app).session;
    let master = session.shared.lock().text();
    [master].into_iter().chain(session.clients.keys().map(|id| text_of(session, id.0))).collect()
}

fn step_back(app: &mut Whole) {
    press(app, Modifiers::NONE, Key::F7);
    settle(app);
}

/// The client that the app brings to the front next.
fn next_raised(app: &mut Whole) -> ClientId {
    for _ in 0..10_000 {
        app.step();
        for &id in state(app).session.clients.keys() {
            let output = app.output().viewport_output.get(&ClientWindow::viewport(id));
            if output.is_some_and(|it| it.commands.contains(&egui::ViewportCommand::Focus)) {
                return id;
            }
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("no client was raised");
}

/// Does what the window's prompt says, reading it as a person would. Returns whether it had one.
fn obey(window: &mut Client) -> bool {
    window.step();
    let prompts = ["Type ", "Commit: ", "Refresh: "];
    let found = prompts.into_iter().find_map(|it| window.query_by_label_contains(it)?.value());
    let Some(prompt) = found else { return false };
    let (command, keys) = match prompt.strip_prefix("Type ") {
        Some(rest) => rest.rsplit_once(" and ").unwrap(),
        None => ("", prompt.rsplit_once(' ').unwrap().1),
    };
    window.get_by_role_and_label(Role::TextInput, "Command").focus();
    window.step();
    if !command.is_empty() {
        window.event(egui::Event::Text(command.into()));
    }
    match keys {
        "Enter" => window.key_press(Key::Enter),
        "Shift+Enter" => window.key_press_modifiers(Modifiers::SHIFT, Key::Enter),
        "F5" => window.key_press(Key::F5),
        other => panic!("no such key: {other}"),
    }
    window.step();
    true
}

#[test]
fn doing_what_the_windows_say_plays_every_puzzle_that_has_a_server() {
    // The harnesses are used again for each puzzle, since a new one is slow to draw its first glyphs.
    let (mut app, mut harnesses) = guided::<3>(puzzle("ayxc"));
    let puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    for puzzle in puzzles.filter(|puzzle| puzzle.script.topology == Topology::Server) {
        let script = puzzle.script;
        let mut expected = session_for(&script, script.text.as_deref().unwrap_or("")).unwrap();
        crate::script::run(&script, &mut expected).unwrap();
        expected.settle().unwrap();

        send(&mut app, Intent::Guide(Box::new(script.clone())));
        if app.query_by_label("Discard changes").is_some() {
            click(&mut app, "Discard changes");
        }
        let windows = &mut harnesses[..script.client_count() as usize];
        for (harness, local) in windows.iter_mut().zip(state(&app).session.clients.values()) {
            *harness.state_mut() = local.window.clone();
        }
        for _ in 0..100 {
            if !windows.iter_mut().any(obey) {
                break;
            }
            settle(&mut app);
        }
        assert!(app.query_by_label("The puzzle is over").is_some(), "{}", puzzle.name);
        let played = state(&app).session.capture().session();
        for site in expected.sites() {
            assert_eq!(played.listing(site), expected.listing(site), "{}", puzzle.name);
        }
    }
}

#[test]
fn the_focus_goes_to_the_client_whose_turn_it_is() {
    let (mut app, [mut one, _two, _three]) = guided(puzzle("ayxc"));
    assert_eq!(next_raised(&mut app), ClientId(1));
    enter(&mut one, "Command", "delete(2)");
    assert_eq!(next_raised(&mut app), ClientId(2));
}

#[test]
fn a_stray_refresh_is_named_and_taken_back() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    press(&mut two, Modifiers::NONE, Key::F5);
    see(&mut app, "Client 2 is not where the puzzle has it");
    assert_eq!(texts(&app), ["ac", "ac", "ac", "abc"]);

    click(&mut app, "Step back");
    see(&mut two, "Type insert(x,3) and Enter");
    assert_eq!(texts(&app), ["ac", "ac", "abc", "abc"]);
    give(&mut app, &mut two, "insert(x,3)");
    give(&mut app, &mut three, "insert(y,2)");
    click(&mut app, "Refresh all");
    see(&mut app, "The puzzle is over");
    assert_eq!(texts(&app), ["ayxc"; 4]);
}

#[test]
fn a_client_that_has_missed_its_turn_is_named_at_once() {
    let script = "text a\n1: insert(b,2)\n1: commit\n2: refresh\n1: insert(c,3)\n1: commit";
    let (mut app, [mut one, _two]) = guided(Script::parse(script).unwrap());
    give(&mut app, &mut one, "insert(b,2)");
    give(&mut app, &mut one, "insert(c,3)");
    see(&mut app, "Client 2 is not where the puzzle has it");
}

#[test]
fn each_command_is_one_step_and_starting_again_can_be_taken_back() {
    let mut app = server(None, None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::NewClient);
    let mut two = window(&app, 2);
    enter(&mut two, "Name", "Bo");
    give(&mut app, &mut two, "insert(b,2)");
    fill(&mut one, "Command", "insert(c,1)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "ca", "ab"]);

    click(&mut app, "Start again");
    assert_eq!(texts(&app), ["", "", ""]);
    assert_eq!(state(&app).session.replica.name_of(ClientId(2)), "Bo");
    for earlier in [["ab", "ca", "ab"], ["ab", "a", "ab"], ["a", "a", "a"], ["", "", ""]] {
        step_back(&mut app);
        assert_eq!(texts(&app), earlier);
    }
    step_back(&mut app);
    see(&mut app, "There is no earlier step");
    press(&mut one, Modifiers::NONE, Key::ArrowUp);
    let recalled = one.get_by_role_and_label(Role::TextInput, "Command").value();
    assert_eq!(recalled.as_deref(), Some("insert(c,1)"));
}

#[test]
fn a_step_back_returns_a_client_to_manual_mode_and_reopens_a_closed_one() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    click(&mut two, "Live");
    until(&mut app, |app| texts(app)[2] == "ac");
    settle(&mut app);
    press(&mut three, Modifiers::COMMAND, Key::W);
    until(&mut app, |app| texts(app).len() == 3);
    step_back(&mut app);
    step_back(&mut app);
    two.run_steps(3);
    settle(&mut app);
    assert_eq!(texts(&app), ["ac", "ac", "abc", "abc"]);
}

#[test]
fn what_replaces_a_saved_step_is_unsaved_and_reaches_the_recovery_file_and_the_log() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = server(Some(folder.path()), None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", folder.path().join("a.ron").to_str().unwrap());
    see(&mut app, "Saved");
    give(&mut app, &mut one, "insert(b,2)");
    let recovers = |text: &str| {
        let files = std::fs::read_dir(folder.path().join("recovery")).into_iter().flatten();
        let open = |path: &Path| crate::store::open_session(path, None, &Default::default());
        files.flatten().any(|it| open(&it.path()).is_ok_and(|it| it.session.server.text() == text))
    };
    until(&mut app, |_| recovers("ab"));

    step_back(&mut app);
    assert!(app.query_by_label("unsaved").is_none());
    step_back(&mut app);
    give(&mut app, &mut one, "insert(z,1)");
    see(&mut app, r#"Version 1, Client 1: sent insert("z",1)"#);
    assert!(app.query_by_label("unsaved").is_some());
    until(&mut app, |_| recovers("z"));
}

#[test]
fn a_shared_session_does_not_go_back() {
    let home = tempfile::tempdir().unwrap();
    let mut app = server(Some(home.path()), None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::Share);
    click(&mut app, "Start sharing");
    see(&mut app, "Nobody yet");
    click(&mut app, "Close");
    for intent in [Intent::StepBack, Intent::StartAgain] {
        send(&mut app, intent);
        see(&mut app, "Stop sharing first");
        assert_eq!(texts(&app), ["a", "a"]);
    }
}

/// The master text as its window shows it, and the text under it.
fn shown_texts(app: &Harness<'_, Option<App>>) -> Vec<String> {
    let mut documents: Vec<_> = app.get_all_by_label("Document").collect();
    documents.sort_by_key(|document| document.rect().top() as i32);
    documents.iter().filter_map(|document| document.value()).collect()
}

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

fn carry_on_from_the_first_commit(file: &Path) {
    let mut app = server(None, Some(file));
    see(&mut app, "Opened");
    let [mut two, mut three] = [2, 3].map(|client| window(&app, client));
    see(&mut three, "Later: insert(y,2)");
    assert!(obey(&mut two));
    settle(&mut app);
    assert!(obey(&mut three));
    until(&mut app, |app| shown_texts(app) == ["ayxc", "axyc"]);
    click(&mut app, "Start again");
    assert_eq!(texts(&app), ["abc"; 4]);
}

#[test]
fn a_saved_session_keeps_its_guide_and_its_older_set() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("half.ron");
    let (mut app, [mut one]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", file.to_str().unwrap());
    see(&mut app, "Saved");
    carry_on_from_the_first_commit(&file);
}

#[test]
fn the_fixture_of_a_guided_session_goes_on() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    carry_on_from_the_first_commit(&fixtures.join("session-1-guided.ron"));
}

#[test]
fn a_commit_stays_in_flight_through_a_step_back_and_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flight.ron");
    let script = "1: insert(a,1)\n1: send\n2: insert(b,1)\n2: commit\n1: refresh";
    let (mut app, [mut one, mut two]) = guided(Script::parse(script).unwrap());
    for _ in 0..2 {
        assert!(obey(&mut one));
        settle(&mut app);
    }
    give(&mut app, &mut two, "insert(b,1)");
    step_back(&mut app);
    fill(&mut one, "Command", "insert(c,1)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    see(&mut one, "1 in flight");
    see(&mut one, "1 pending");
    step_back(&mut app);
    give(&mut app, &mut two, "insert(b,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", file.to_str().unwrap());
    see(&mut app, "Saved");

    let mut app = server(None, Some(&file));
    see(&mut app, "Step 5 of 5");
    assert_eq!(texts(&app), ["ab", "a", "ab"]);
    assert!(obey(&mut window(&app, 1)));
    until(&mut app, |app| texts(app) == ["ab"; 3]);
}

#[test]
fn a_script_that_is_saved_with_a_commit_in_flight_opens_so_and_starts_again_so() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flight.ron");
    let session = played("1: insert(a,1)\n1: commit\n2: insert(b,1)\n2: send");
    let saved = crate::store::SessionFile::new(session.save(), Windows::new());
    std::fs::write(&file, saved.to_ron()).unwrap();
    let mut app = server(None, Some(&file));
    see(&mut app, "Opened");
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "a", "b"]);
    click(&mut app, "Refresh all");
    until(&mut app, |app| texts(app) == ["ab"; 3]);
    click(&mut app, "Start again");
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "a", "b"]);
}

#[test]
fn a_new_starting_text_ends_the_guide() {
    let (mut app, [_one]) = guided(puzzle("ayxc"));
    send(&mut app, Intent::StartingText);
    click(&mut app, "Start with this text");
    see(&mut app, "The starting text is set");
    assert!(app.query_by_label("End the guide").is_none());
    assert!(!obey(&mut window(&app, 1)));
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
}

#[test]
fn a_refresh_reaches_the_recovery_file() {
    let home = tempfile::tempdir().unwrap();
    let mut app = server(Some(home.path()), None);
    send(&mut app, Intent::NewClient);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    let recovers = |texts: [&str; 2]| {
        let files = std::fs::read_dir(home.path().join("recovery")).into_iter().flatten();
        let open = |path: &Path| crate::store::open_session(path, None, &Default::default());
        let mut sessions = files.flatten().filter_map(|it| Some(open(&it.path()).ok()?.session));
        sessions.any(|it| it.clients.values().map(|client| client.text()).eq(texts))
    };
    until(&mut app, |_| recovers(["a", ""]));
    click(&mut app, "Refresh all");
    until(&mut app, |_| recovers(["a", "a"]));
}

#[test]
fn an_offline_client_is_named_as_such_until_it_is_back() {
    let (mut app, [mut one]) = guided(puzzle("ayxc"));
    click(&mut one, "Offline");
    give(&mut app, &mut one, "delete(2,1)");
    see(&mut app, "Client 1 is offline");
    click(&mut app, "End the guide");
    see(&mut one, "the commit will go once");
    click(&mut one, "Offline");
    see(&mut one, "version 1");
    assert!(one.query_by_label_contains("the commit will go once").is_none());
}

#[test]
fn the_log_names_files_as_they_were_and_the_clients_show_where_they_went() {
    let script = "1: mkdir(/a)|1: mkdir(/b)|1: create(/a/x)|1: commit|2: refresh|1: move(/a,/b/a)|\
                  1: open(/b/a/x)|1: commit|2: open(/a/x)|2: insert(y,1)|2: commit|\
                  1: move(/b/a/x,/b/a/z)|1: commit";
    let cycle = "1: mkdir(/a)|1: mkdir(/b)|1: commit|2: refresh|1: move(/a,/b/a)|1: commit|\
                 2: move(/b,/a/b)|2: commit";
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("moves.ron");
    let open = |script: &str| {
        let session = played(&script.replace('|', "\n"));
        let windows = [(ClientId(2), Window { file_panel: true, ..Window::default() })].into();
        std::fs::write(&file, crate::store::SessionFile::new(session.save(), windows).to_ron())
            .unwrap();
        server(None, Some(&file))
    };
    let mut app = open(script);
    see(&mut app, r#"Client 2: sent x: insert("y",1)"#);
    see(&mut app, "sent move(/b/a/x,/b/a/z), applied move(/b/a/x,/b/a/z)");

    let mut app = open(cycle);
    see(&mut app, "sent move(/b,/a/b), applied nothing: a cycle");
    let mut two = window(&app, 2);
    two.run_steps(2);
    assert!(two.query_all_by_label("a").count() > 0, "{:#?}", two.root());
}

#[test]
fn the_master_text_goes_to_the_file_that_was_edited() {
    let mut app = server(None, None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    for command in ["create(/other.txt)", "open(/other.txt)", "insert(there,1)"] {
        give(&mut app, &mut one, command);
    }
    until(&mut app, |app| shown_texts(app) == ["there"]);
    click(&mut app, "Older set");
    see(&mut app, "An older set has one text");
}
