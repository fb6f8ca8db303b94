//! The lab by keyboard alone.

use super::lab_window::{Lab, code_in, key, lab};
use super::layout::resize;
use super::{click, see};
use crate::lab::{TEMPLATES, gallery};
use egui::{Event, Id, Key, Modifiers, Popup, Role, ViewportCommand, ViewportId, vec2};
use egui_kittest::kittest::Queryable;

fn focused(lab: &Lab) -> Option<Id> {
    lab.ctx.memory(|memory| memory.focused())
}

fn titles() -> Vec<String> {
    let puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    puzzles.map(|puzzle| puzzle.script.title.unwrap()).collect()
}

#[test]
fn tab_reaches_the_last_puzzle_and_the_list_scrolls_to_it() {
    let last = titles().pop().unwrap();
    for size in [vec2(1280.0, 720.0), vec2(360.0, 640.0)] {
        let mut lab = lab();
        resize(&mut lab, size, 1.0);
        if lab.query_by_label("New puzzle").is_none() {
            key(&mut lab, Key::L);
        }
        for _ in 0..100 {
            if !lab.get_by_label(&last).is_focused() {
                lab.key_press(Key::Tab);
                lab.step();
            }
        }
        lab.run_steps(4);
        let row = lab.ctx.read_response(focused(&lab).unwrap()).unwrap();
        assert_eq!(row.interact_rect, row.rect);
        key(&mut lab, Key::Enter);
        key(&mut lab, Key::Num5);
        assert!(code_in(&lab, "The script").contains(&last));
    }
}

#[test]
fn arrows_step_and_leave_the_focus_where_it_is() {
    let mut lab = lab();
    for label in ["Play", "New puzzle", "Step"] {
        key(&mut lab, Key::Home);
        lab.get_by_label(label).focus();
        lab.run_steps(2);
        let before = focused(&lab);
        for (arrow, step) in
            [(Key::ArrowRight, 1), (Key::ArrowDown, 2), (Key::ArrowLeft, 1), (Key::ArrowUp, 0)]
        {
            key(&mut lab, arrow);
            lab.get_by_label(&format!("Step {step} of 9"));
            assert_eq!(focused(&lab), before, "{label}");
        }
    }
}

#[test]
fn the_keys_for_the_client_windows_pass_only_while_the_lab_follows_them() {
    let mut lab = lab();
    let passes = |lab: &mut Lab, modifiers, key| {
        let press = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        lab.input_mut().events.push(press);
        lab.step();
        lab.ctx.input(|input| input.key_pressed(key))
    };
    let keys =
        [(Modifiers::NONE, Key::F7), (Modifiers::SHIFT, Key::F7), (Modifiers::SHIFT, Key::F5)];
    for is_following in [false, true] {
        for (modifiers, key) in keys {
            assert_eq!(passes(&mut lab, modifiers, key), is_following, "{modifiers:?} {key:?}");
        }
        lab.state_mut().0.follow();
    }
}

#[test]
fn n_and_p_go_through_the_gallery_and_round_its_ends() {
    let titles = titles();
    let start = titles.iter().position(|title| title.contains("ayxc")).unwrap();
    let mut lab = lab();
    key(&mut lab, Key::L);
    key(&mut lab, Key::N);
    lab.get_by_label(&titles[start + 1]);
    for _ in 0..start + 2 {
        key(&mut lab, Key::P);
    }
    lab.get_by_label(titles.last().unwrap());
    key(&mut lab, Key::N);
    lab.get_by_label(&titles[0]);
}

#[test]
fn f11_and_the_button_ask_for_the_whole_screen_and_give_it_back() {
    let mut lab = lab();
    let is_asked = |lab: &Lab, wanted| {
        let commands = &lab.output().viewport_output[&ViewportId::ROOT].commands;
        commands.contains(&ViewportCommand::Fullscreen(wanted))
    };
    see(&mut lab, "Full screen");
    lab.key_down(Key::F11);
    lab.step();
    assert!(is_asked(&lab, true));
    lab.input_mut().viewports.entry(ViewportId::ROOT).or_default().fullscreen = Some(true);
    lab.get_by_label("Full screen").click_accesskit();
    lab.step();
    assert!(is_asked(&lab, false));
}

/// Opens the menu `label`, and chooses its first item.
fn choose_first(lab: &mut Lab, label: &str) {
    lab.get_all_by_label(label).last().unwrap().focus();
    lab.run_steps(2);
    key(lab, Key::Enter);
    assert!(Popup::is_any_open(&lab.ctx), "{label} does not open");
    key(lab, Key::ArrowDown);
    key(lab, Key::Enter);
    assert!(!Popup::is_any_open(&lab.ctx), "{label} stays open");
}

#[test]
fn enter_on_a_template_closes_the_menu_and_goes_to_the_code() {
    let mut lab = lab();
    click(&mut lab, "Functions");
    choose_first(&mut lab, "Write your own");
    assert!(lab.get_by_role_and_label(Role::MultilineTextInput, "Your functions").is_focused());
    assert_eq!(code_in(&lab, "Your functions"), TEMPLATES[0].1);
}

#[test]
fn enter_on_an_item_closes_each_menu_and_returns_to_its_button() {
    let mut lab = lab();
    let check = |lab: &mut Lab, label| {
        choose_first(lab, label);
        assert!(lab.get_all_by_label(label).last().unwrap().is_focused(), "{label}");
    };
    for label in ["Topology", "Functions shown", "More"] {
        check(&mut lab, label);
    }
    click(&mut lab, "Storage");
    check(&mut lab, "Site on show");
    resize(&mut lab, vec2(360.0, 640.0), 1.0);
    check(&mut lab, "Tab");
}

#[test]
fn page_down_and_page_up_scroll_the_exercise() {
    let mut lab = lab();
    click(&mut lab, "The exercise");
    let top = |lab: &Lab| lab.get_by_label_contains("Positions go stale").rect().top();
    let start = top(&lab);
    key(&mut lab, Key::PageDown);
    lab.run_steps(4);
    assert!(top(&lab) < start - 300.0);
    lab.get_by_label("Step 0 of 9");
    key(&mut lab, Key::PageUp);
    lab.run_steps(4);
    assert_eq!(top(&lab), start);
}

#[test]
fn the_menu_of_sets_parts_the_longest_name_from_its_description() {
    let mut lab = lab();
    click(&mut lab, "Functions shown");
    lab.get_by_label_contains("suleiman  1997");
}
