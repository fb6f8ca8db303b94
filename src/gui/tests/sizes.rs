//! The demonstration's windows, menus and dialogs on each screen and at each zoom.

use super::layout::{DrawnText, SCREENS, ZOOMS, drawn_texts, faults, resize};
use super::lecture::{Client, give, guided, puzzle, server, settle, window};
use super::*;
use crate::gui::placement::{server_size, tiles};
use crate::script::Script;
use egui::{Pos2, Rect, Vec2};

const SENTENCE: &str = "The cat sat on the mat.";
const SIXTY: &str = "Sixty characters are shown whole, however small the windows.";

fn server_sizes() -> Vec<Vec2> {
    SCREENS.map(server_size).into()
}

/// The sizes of a client's window on each screen, among three and among six.
fn client_sizes() -> Vec<Vec2> {
    let mut sizes = Vec::new();
    for screen in SCREENS {
        for count in [3, 6] {
            let server = Rect::from_min_size(Pos2::ZERO, server_size(screen));
            sizes.push(tiles(screen, server, count, false).unwrap()[0].size());
        }
    }
    sizes.dedup();
    sizes
}

/// Calls `check` at each of these sizes and at each zoom. It fails with all the faults that were found.
#[track_caller]
pub fn at_each_size<S>(
    harness: &mut Harness<'_, S>,
    sizes: &[Vec2],
    check: impl Fn(&mut Harness<'_, S>) -> Vec<String>,
) {
    let mut found = Vec::new();
    for &size in sizes {
        for zoom in ZOOMS {
            resize(harness, size, zoom);
            found.extend(check(harness).iter().map(|fault| format!("{size:?} x {zoom}: {fault}")));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// The faults of the menu that a click on `label` opens.
pub fn faults_of_menu<S>(harness: &mut Harness<'_, S>, label: &str) -> Vec<String> {
    let Some(button) = harness.query_all_by_label(label).next() else { return Vec::new() };
    button.click_accesskit();
    harness.run_steps(4);
    assert!(egui::Popup::is_any_open(&harness.ctx), "{label} opens no menu");
    let found = faults(harness);
    egui::Popup::close_all(&harness.ctx);
    harness.run_steps(2);
    found
}

/// The rows of the topmost document, and all other text. Positions are among the other text.
fn split_text<S>(harness: &mut Harness<'_, S>) -> (Vec<DrawnText>, Vec<DrawnText>) {
    let texts = drawn_texts(harness);
    let pages: Vec<_> = harness.get_all_by_label("Document").map(|page| page.rect()).collect();
    let top = pages.iter().min_by_key(|page| page.top() as i32).unwrap();
    let is_on = |page: &Rect, text: &DrawnText| {
        page.contains(text.ink.center()) && text.text.parse::<u32>().is_err()
    };
    let (own, rest): (Vec<_>, Vec<_>) = texts.into_iter().partition(|text| is_on(top, text));
    (own, rest.into_iter().filter(|text| !pages.iter().any(|page| is_on(page, text))).collect())
}

/// The usual faults, and any by which `text` is not whole or not the largest thing.
fn faults_with_text<S>(harness: &mut Harness<'_, S>, text: &str) -> Vec<String> {
    let mut found = faults(harness);
    let (rows, rest) = split_text(harness);
    let whole = rows.iter().filter(|row| row.clip.expand(1.0).contains_rect(row.ink));
    let shown: String = whole.map(|row| row.text.as_str()).collect();
    if shown.replace(' ', "") != text.replace(' ', "") {
        found.push(format!("only {shown:?} is shown"));
    }
    let size = rows.first().map_or(0.0, |row| row.size);
    for other in rest.iter().filter(|other| other.size >= size) {
        found.push(format!("{:?} is set in {} px, and the text in {size}", other.text, other.size));
    }
    found
}

/// A guided puzzle for six clients on `text`.
fn puzzle_on(text: &str) -> Script {
    let mut script = puzzle("ayxc");
    script.text = Some(text.into());
    script.clients = Some(6);
    script
}

#[test]
fn a_short_text_is_whole_and_the_largest_thing_in_every_window() {
    assert_eq!(SIXTY.len(), 60);
    for text in ["abc", SENTENCE, SIXTY] {
        let (mut app, [mut one, mut two]) = guided(puzzle_on(text));
        see(&mut app, "the text is the same");
        at_each_size(&mut app, &server_sizes(), |app| faults_with_text(app, text));
        for client in [&mut one, &mut two] {
            at_each_size(client, &client_sizes(), |client| faults_with_text(client, text));
        }
        send(&mut app, Intent::EndGuide);
        send(&mut app, Intent::Compare(None));
        at_each_size(&mut app, &server_sizes(), |app| faults_with_text(app, text));
        at_each_size(&mut one, &client_sizes(), |client| faults_with_text(client, text));
    }
}

#[track_caller]
fn assert_zoom_never_shrinks<S>(harness: &mut Harness<'_, S>, size: Vec2) {
    let mut sizes = Vec::new();
    for tenths in [10, 11, 12, 13, 14, 15, 17, 20] {
        resize(harness, size, tenths as f32 / 10.0);
        sizes.push(split_text(harness).0[0].size.round());
    }
    assert!(sizes.is_sorted() && sizes.first() < sizes.last(), "{size:?}: {sizes:?}");
}

#[test]
fn zooming_in_never_makes_the_text_smaller() {
    for text in ["abc", SENTENCE, SIXTY] {
        let (mut app, [mut one]) = guided(puzzle_on(text));
        send(&mut app, Intent::EndGuide);
        assert_zoom_never_shrinks(&mut app, server_sizes()[0]);
        for size in &client_sizes()[..2] {
            assert_zoom_never_shrinks(&mut one, *size);
        }
    }
}

#[test]
fn the_first_screen_and_new_clients_are_not_garbled() {
    let mut app = server(None, None);
    at_each_size(&mut app, &server_sizes(), faults);
    for _ in 0..3 {
        send(&mut app, Intent::NewClient);
    }
    at_each_size(&mut app, &server_sizes(), faults);
    let mut windows = [1, 2, 3].map(|client| window(&app, client));
    for client in &mut windows {
        press(client, Modifiers::COMMAND, Key::L);
        settle(&mut app);
    }
    let names = |client: &mut Client| {
        drawn_texts(client).iter().filter(|it| it.text.starts_with("Client ")).count()
    };
    assert_eq!(names(&mut windows[0]), 1, "a manual client shows only its own name");
    click(&mut windows[1], "Live");
    until(&mut windows[1], |_| state(&app).session.is_at_rest());
    assert_eq!(names(&mut windows[1]), 3);
    for client in &mut windows[..2] {
        at_each_size(client, &client_sizes(), faults);
    }
}

#[test]
fn a_played_puzzle_is_not_garbled_with_its_log_its_tabs_and_its_menus() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    give(&mut app, &mut two, "insert(x,3)");
    give(&mut app, &mut three, "insert(y,2)");
    see(&mut app, "the text differs");
    at_each_size(&mut app, &server_sizes(), |app| {
        let mut found = faults_with_text(app, "ayxc");
        for tab in ["Narration", "Model", "Clients", "History", "Log"] {
            if app.query_by_label(tab).is_some() {
                click(app, tab);
                found.extend(faults(app));
            }
        }
        for menu in ["File", "Session", "View", "Help", "Show"] {
            found.extend(faults_of_menu(app, menu));
        }
        found.extend(faults_of_combo_box(app, "UNDER"));
        found
    });
    click(&mut app, r#"Version 3, Client 3: sent insert("y",2), applied insert("y",2)"#);
    at_each_size(&mut app, &server_sizes(), |app| faults_with_text(app, "ayxc"));

    enter(&mut one, "Command", "insert(x,9)");
    fill(&mut two, "Command", "insert(z,1)");
    press(&mut two, Modifiers::SHIFT, Key::Enter);
    settle(&mut app);
    at_each_size(&mut one, &client_sizes(), |client| faults_with_text(client, "ac"));
    at_each_size(&mut two, &client_sizes(), |client| {
        [faults_with_text(client, "zaxc"), faults_of_menu(client, "More")].concat()
    });
    press(&mut two, Modifiers::COMMAND, Key::W);
    see(&mut two, "Close this client?");
    at_each_size(&mut two, &client_sizes(), faults);
}

fn faults_of_combo_box<S>(app: &mut Harness<'_, S>, label: &str) -> Vec<String> {
    app.get_by_role_and_label(Role::ComboBox, label).click_accesskit();
    app.run_steps(4);
    let found = faults(app);
    egui::Popup::close_all(&app.ctx);
    found
}

#[test]
fn a_puzzle_on_files_and_the_find_bar_are_not_garbled() {
    let (mut app, [mut one, mut two]) = guided(puzzle("edit-follows-move"));
    give(&mut app, &mut one, "move(/document.txt,/foo/bar)");
    at_each_size(&mut app, &server_sizes(), |app| faults_with_text(app, "hi"));
    at_each_size(&mut one, &client_sizes(), |client| faults_with_text(client, "hi"));
    press(&mut two, Modifiers::COMMAND, Key::F);
    at_each_size(&mut two, &client_sizes(), faults);
}

#[test]
fn the_dialogs_of_the_server_window_are_not_garbled() {
    let home = tempfile::tempdir().unwrap();
    let mut app = server(Some(home.path()), None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    fill(&mut one, "Command", "insert(b,1)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    let missing = Target::Path(home.path().join("missing.ron"), None);
    for (intent, title) in [
        (Intent::Help, "reorder(path,n)"),
        (Intent::ChoosePuzzle, "Guide a puzzle in the clients"),
        (Intent::StartingText, "Start with this text"),
        (Intent::Open, "A relative path"),
        (Intent::ExportText(None), "Export with edits pending?"),
        (Intent::Compact, "Compact this session?"),
        (Intent::Quit, "Save this session first?"),
        (Intent::OpenTarget(missing), "That did not work"),
        (Intent::Join, "Join a session"),
        (Intent::Share, "Share this session"),
    ] {
        send(&mut app, intent);
        see(&mut app, title);
        at_each_size(&mut app, &server_sizes(), faults);
        press(&mut app, Modifiers::NONE, Key::Escape);
    }
    send(&mut app, Intent::Share);
    click(&mut app, "Start sharing");
    see(&mut app, "Nobody yet");
    at_each_size(&mut app, &server_sizes(), faults);
}

#[test]
fn a_long_text_scrolls_to_the_latest_edit() {
    let text: String = (1..=200).map(|line| format!("line {line}\n")).collect();
    let script = Script { text: Some(text.clone()), clients: Some(2), ..Script::default() };
    let mut app = server(None, None);
    send(&mut app, Intent::Guide(Box::new(script)));
    let [mut one, mut two] = [1, 2].map(|client| window(&app, client));
    resize(&mut app, server_sizes()[0], 1.0);
    let shows = |rows: Vec<DrawnText>, word: &str| {
        rows.iter().any(|row| row.text.contains(word) && row.clip.contains_rect(row.ink))
    };
    for (word, at) in [("far", text.len() - 300), ("near", 400)] {
        give(&mut app, &mut one, &format!("insert({word},{at})"));
        press(&mut two, Modifiers::NONE, Key::F5);
        settle(&mut app);
        two.run_steps(2);
        assert!(shows(split_text(&mut app).0, word), "{word} in the server");
        assert!(shows(split_text(&mut one).0, word), "{word} where it was made");
        assert!(shows(split_text(&mut two).0, word), "{word} after a refresh");
    }
    at_each_size(&mut app, &server_sizes(), faults);
    at_each_size(&mut one, &client_sizes(), faults);
}
