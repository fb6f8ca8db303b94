//! Cases that have broken other collaborative editors.

use super::{Rig, drawn, numbered};
use crate::ttf::ViewPos;
use egui::{Event, ImeEvent, Key};

#[test]
fn backspace_after_a_pasted_emoji_removes_all_of_it() {
    for tombstones in [false, true] {
        let mut rig = Rig::new("ab");
        rig.window().look.tombstones = tombstones;
        rig.press(Key::ArrowRight).send(Event::Paste("👩‍👩‍👧‍👦".into())).commit();
        assert_eq!(rig.text(), "a👩‍👩‍👧‍👦b");
        assert_eq!(rig.press(Key::Backspace).keys("-").commit().text(), "a-b");
    }
}

#[test]
fn pasted_crlf_does_not_shift_an_edit_to_a_later_line() {
    let mut rig = Rig::new("first\nlast");
    rig.send(Event::Paste("one\r\ntwo\rthree\r\n".into()));
    rig.remote(|other| other.type_text(ViewPos(8), "-").unwrap());
    assert_eq!(rig.keys("!").commit().text(), "one\ntwo\nthree\n!first\nla-st");
}

#[test]
fn a_paste_of_five_megabytes_arrives_whole_and_is_one_step() {
    let pasted = "Forty-nine characters and then a line break here.\n".repeat(100_000);
    let mut rig = Rig::new("end");
    rig.send(Event::Paste(pasted.clone()));
    assert_eq!(rig.window().view.status(), "Line 100001, column 1 · position 5000001");
    assert!(rig.visible().len() < 2000 && rig.visible().ends_with("end"));
    assert!(rig.commit().other.text() == pasted + "end");
    assert_eq!(rig.ctrl(Key::Z).text(), "end");
}

#[test]
fn undo_does_nothing_to_what_another_typed() {
    let mut rig = Rig::new("");
    rig.remote(|other| other.type_text(ViewPos(0), "theirs").unwrap());
    assert_eq!(rig.ctrl(Key::Z).commit().text(), "theirs");
    assert_eq!(rig.window().view.take_message().unwrap(), "there is nothing to undo");
}

#[test]
fn pinyin_is_composed_while_another_types() {
    let mut rig = Rig::new("ab");
    rig.press(Key::ArrowRight).compose("ni");
    rig.remote(|other| other.type_text(ViewPos(0), "12").unwrap());
    assert!(rig.shows("12anib") && rig.harness.output().platform_output.ime.is_some());
    rig.compose("ni hao").press(Key::Backspace);
    rig.remote(|other| other.type_text(ViewPos(3), "3").unwrap());
    assert_eq!(rig.text(), "12a3b");
    rig.compose("").send(Event::Ime(ImeEvent::Commit("你好".into())));
    assert_eq!(rig.commit().text(), "12a你好3b");
    assert!(!rig.shows("ni"));
}

#[test]
fn a_hundred_lines_inserted_above_do_not_scroll_the_view() {
    for line in ["1", "150"] {
        let mut rig = Rig::new(&numbered(300));
        rig.ctrl(Key::G).keys(line).press(Key::Enter);
        let lines = |rig: &Rig| {
            let mut texts = drawn(&rig.harness);
            texts.retain(|text| text.0.starts_with("line"));
            texts.into_iter().map(|(text, corner, _)| (text, corner.y)).collect::<Vec<_>>()
        };
        let before = lines(&rig);
        rig.remote(|other| other.insert(ViewPos(0), &"new\n".repeat(100)).unwrap());
        assert!(before.len() > 10);
        assert_eq!(lines(&rig), before);
        assert!(rig.keys(">").text().contains(&format!("\n>line {line}\n")));
    }
}

#[test]
fn backspace_and_typing_on_stay_before_what_another_appends() {
    let mut rig = Rig::new("the 90x");
    rig.press(Key::End).press(Key::Backspace).keys("s");
    rig.remote(|other| other.type_text(ViewPos(7), " Agreed.").unwrap());
    assert_eq!(rig.keys(" were fun.").commit().text(), "the 90s were fun. Agreed.");
}
