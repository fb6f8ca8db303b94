//! The writing window, its panels, menus and dialogs on each screen and at each zoom.

use super::*;
use crate::gui::tests::layout::{SCREENS, faults};
use crate::gui::tests::sizes::{at_each_size, faults_of_menu};

const NOTES: &str =
    "# The ridge walk\n\nStart at the lower **car park**.\n\n- [x] map\n- compass\n";

#[track_caller]
fn assert_tidy(window: &mut Window) {
    at_each_size(window, &SCREENS, faults);
}

#[test]
fn the_writing_window_is_not_garbled_with_any_panel_or_menu() {
    let scratch = Scratch::with(&[("p/notes.md", NOTES), ("p/src/main.rs", "fn main() {}\n")]);
    let mut host = scratch.open("p");
    let mut guest = scratch.join(&share(&mut host), "Bo");
    write(&mut guest, "Day one. ");
    click(&mut guest, "People");
    enter(&mut guest, "Message", "Is the hut open in May?");
    see(&mut host, "People · 1 new");
    assert_tidy(&mut guest);
    at_each_size(&mut host, &SCREENS, |window| {
        let menus = ["File", "Edit", "View", "Sharing", "Help"];
        menus.into_iter().flat_map(|menu| faults_of_menu(window, menu)).collect()
    });
    let with_shift = CTRL.plus(Modifiers::SHIFT);
    for (modifiers, key) in [
        (CTRL, Key::E),
        (CTRL, Key::T),
        (CTRL, Key::H),
        (with_shift, Key::F),
        (with_shift, Key::H),
        (CTRL, Key::P),
    ] {
        press(&mut host, modifiers, key);
        assert_tidy(&mut host);
    }
}

#[test]
fn the_dialogs_of_the_writing_window_are_not_garbled() {
    let scratch = Scratch::with(&[("notes.md", NOTES)]);
    let mut window = scratch.open("notes.md");
    let check = |window: &mut Window, menu, item, title| {
        choose(window, menu, item);
        see(window, title);
        assert_tidy(window);
        press(window, Modifiers::NONE, Key::Escape);
    };
    check(&mut window, "Help", "Keys…", "Duplicate lines");
    check(&mut window, "File", "Join with an invite…", "Join a session");
    check(&mut window, "File", "Save a copy…", "A relative path");
    check(&mut window, "Sharing", "Your name and colour…", "How others see you");
    check(&mut window, "Sharing", "Copy the invite", "Who can reach it?");
    share(&mut window);
    check(&mut window, "Sharing", "Invites and guests…", "Renew invites");
}
