use super::{Rig, copied, drawn, numbered};
use crate::editor::tests::AWKWARD;
use crate::files::{NodeId, NodeKind};
use crate::gui::editor::palette::Palette;
use crate::gui::editor::syntax::Token;
use crate::gui::editor::{Look, Request};
use crate::ttf::ViewPos;
use egui::{Event, Key, Modifiers, PointerButton, Shape, pos2, vec2};
use egui_kittest::kittest::Queryable;

#[test]
fn the_mouse_places_the_caret_and_selects_by_drag_word_and_line() {
    let mut rig = Rig::new("one two three\nfour five");
    let (two, five) = (rig.point("one", 5), rig.point("four", 6));
    rig.button(two, true).button(five, false);
    assert_eq!(copied(&mut rig.harness).unwrap(), "wo three\nfour f");
    rig.tap(five).harness.run_steps(30);
    assert_eq!(rig.window().view.status(), "Line 2, column 7 · position 21");
    assert_eq!(copied(&mut rig.tap(two).tap(two).harness).unwrap(), "two");
    assert_eq!(copied(&mut rig.tap(two).harness).unwrap(), "one two three\n");
}

#[test]
fn a_slow_frame_keeps_the_order_of_keys_clicks_and_shortcuts() {
    let mut rig = Rig::new("one two");
    let (pos, button, modifiers) = (rig.point("one", 7), PointerButton::Primary, Modifiers::NONE);
    let text = |text: &str| Event::Text(text.into());
    let click = |pressed| Event::PointerButton { pos, button, pressed, modifiers };
    let (key, modifiers) = (Key::F, Modifiers::COMMAND);
    let find = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    let frames = [
        vec![text("<"), Event::PointerMoved(pos), click(true), click(false), text("-")],
        vec![text(">"), find, text("one")],
    ];
    for events in frames {
        rig.harness.input_mut().events = events;
        rig.harness.run();
    }
    assert_eq!(rig.text(), "<one tw->o");
    assert!(rig.shows("1 of 1"));
}

#[test]
fn a_click_among_tombstones_types_where_they_lie() {
    let mut rig = Rig::new("abcdefgh");
    rig.window().look.tombstones = true;
    rig.remote(|other| other.delete(ViewPos(2), 4).unwrap());
    let among = rig.point("cdef", 2);
    assert_eq!(rig.tap(among).keys("-").text(), "ab-gh");
}

#[test]
fn the_wheel_and_the_scrollbar_scroll_without_moving_the_caret() {
    let mut rig = Rig::new(&numbered(500));
    rig.harness.hover_at(pos2(200.0, 100.0));
    rig.send(Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: vec2(0.0, -400.0),
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
        modifiers: Modifiers::NONE,
    });
    assert!(rig.visible().starts_with("line 2"), "{}", rig.visible());
    let track = rig.harness.get_by_label("Scroll the document").rect();
    rig.tap(track.center()).harness.run();
    assert!(rig.visible().contains("line 250\n"), "{}", rig.visible());
    rig.button(track.center(), true).button(track.center_bottom(), false).harness.run();
    assert!(rig.visible().ends_with("line 500\n"));
    assert!(rig.keys(">").visible().starts_with(">line 1\n"));
}

#[test]
fn the_bar_finds_counts_and_replaces() {
    let mut rig = Rig::new("Cat cat cat");
    rig.ctrl(Key::H).keys("cat").press(Key::Enter);
    assert!(rig.shows("2 of 3"));
    assert!(rig.press(Key::F3).shows("3 of 3"));
    assert!(rig.chord(Modifiers::SHIFT, Key::F3).click("Match case").shows("1 of 2"));
    rig.click("Replace with").keys("dog").click("Replace all");
    assert_eq!(rig.text(), "Cat dog dog");
    assert_eq!(rig.ctrl(Key::Z).text(), "Cat cat cat");
    assert_eq!(rig.chord(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z).text(), "Cat dog dog");
}

#[test]
fn escape_closes_the_bar_and_typing_replaces_the_match() {
    let mut rig = Rig::new("one two");
    rig.ctrl(Key::F).keys("two").press(Key::Escape);
    assert!(rig.harness.query_by_label("Match case").is_none());
    assert_eq!(rig.keys("2").press(Key::Tab).press(Key::Enter).text(), "one 2\t\n");
}

#[test]
fn the_menus_cut_and_a_read_only_copy_refuses() {
    let mut rig = Rig::new("text");
    rig.window().look.read_only = true;
    rig.window().view.perform(Request::SelectAll);
    assert_eq!(rig.keys("x").press(Key::Backspace).send(Event::Cut).text(), "text");
    assert_eq!(rig.window().view.take_message().unwrap(), "this copy is read-only");
    rig.window().look.read_only = false;
    let pos = rig.point("text", 2);
    rig.harness.hover_at(pos);
    for pressed in [true, false] {
        let (button, modifiers) = (PointerButton::Secondary, Modifiers::NONE);
        rig.send(Event::PointerButton { pos, button, pressed, modifiers });
    }
    rig.harness.get_by_label_contains("Cut").click();
    rig.harness.run();
    assert_eq!(rig.text(), "");
}

#[test]
fn the_windows_own_keys_are_left_alone() {
    let mut rig = Rig::new("text");
    for key in [Key::Enter, Key::S, Key::N, Key::O, Key::W, Key::L, Key::E] {
        rig.ctrl(key);
    }
    assert_eq!(rig.press(Key::F5).keys(">").text(), ">text");
}

#[test]
fn each_file_keeps_its_caret_and_scroll_position() {
    let mut rig = Rig::new(&numbered(100));
    let before = rig.ctrl(Key::End).visible();
    let file = rig.window().handle.state().client.create("/b.txt", NodeKind::File).unwrap();
    rig.window().handle.state().client.open(file).unwrap();
    assert_eq!(rig.keys("b").visible(), "b");
    rig.window().handle.state().client.open(NodeId::FIRST).unwrap();
    rig.harness.run();
    assert_eq!(rig.visible(), before);
    assert!(rig.keys("!").text().ends_with("100\n!"));
}

#[test]
fn the_caret_keeps_its_position_in_a_fresh_copy_of_the_workspace() {
    let mut rig = Rig::new(&numbered(100));
    rig.ctrl(Key::End).window().handle.state().reloads += 1;
    assert!(rig.keys(">").text().ends_with("100\n>"));
}

#[test]
fn another_caret_shows_its_name_until_that_client_leaves() {
    let mut rig = Rig::new("text");
    assert!(rig.remote(|other| other.type_text(ViewPos(2), "-").unwrap()).shows("Client 2"));
    rig.shared.lock().set_present(rig.other.id(), false);
    assert!(!rig.commit().shows("Client 2"));
}

#[test]
fn positions_number_every_character_and_the_end() {
    let mut rig = Rig::new("abcdefghijkl");
    rig.window().look.positions = true;
    rig.window().look.fit =
        Some(crate::gui::editor::fit::Fit { size: 16.0, is_short: true, is_spaced: true });
    rig.harness.run();
    let mut numbers = drawn(&rig.harness);
    numbers.retain(|drawn| drawn.0.parse::<u32>().is_ok() && drawn.1.y > rig.point("abc", 0).y);
    numbers.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
    assert!(numbers.iter().map(|drawn| drawn.0.parse::<u32>().unwrap()).eq(1..=13));
}

#[test]
fn source_code_gets_its_colours_from_the_other_thread() {
    let mut rig = Rig::new("/* a\nb */ fn main() {}");
    rig.window().handle.state().client.move_to(NodeId::FIRST, "/main.rs", None).unwrap();
    let palette = Palette::new(&rig.harness.ctx.global_style().visuals, false);
    let coloured = |rig: &Rig, wanted: &str, token| {
        rig.harness.output().shapes.iter().any(|clipped| {
            matches!(&clipped.shape, Shape::Text(text)
                if text.galley.text() == wanted && text.fallback_color == palette.token(token))
        })
    };
    for _ in 0..3000 {
        rig.harness.step();
        if coloured(&rig, "fn", Token::Keyword) {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(coloured(&rig, "b */", Token::Comment) && coloured(&rig, "main", Token::Function));
}

#[test]
fn awkward_text_is_drawn_and_typed_into_under_every_look() {
    let rng = &mut fastrand::Rng::with_seed(7);
    let text: String = (0..120).filter_map(|_| rng.choice(AWKWARD)).collect();
    let mut rig = Rig::new(&text);
    for _ in 0..40 {
        let [tombstones, tint, positions] = [rng.bool(), rng.bool(), rng.bool()];
        rig.window().look = Look { tombstones, tint, positions, ..Look::default() };
        rig.remote(|other| other.delete(ViewPos(rng.u32(0..50)), 2).unwrap());
        rig.harness.run_steps(21);
        rig.tap(pos2(rng.f32() * 500.0 + 80.0, rng.f32() * 280.0 + 10.0));
        let status = rig.window().view.status();
        let position: usize = status.rsplit(' ').next().unwrap().parse().unwrap();
        assert_eq!(rig.keys("§").text().chars().nth(position - 1), Some('§'));
        rig.commit();
    }
}

#[test]
fn a_long_replace_all_shows_its_progress_and_can_be_cancelled() {
    let text = "a cat\n".repeat(20_000);
    let mut rig = Rig::new(&text);
    let query = crate::editor::Query { text: "cat".into(), ..Default::default() };
    rig.window().view.queue(crate::editor::Action::ReplaceAll(query, "dog".into()));
    rig.harness.step();
    assert!(rig.text().starts_with("a dog\n") && rig.text().ends_with("a cat\n"));
    rig.harness.key_press(Key::Escape);
    rig.harness.step();
    assert!(rig.text() == text);
    assert_eq!(rig.window().view.take_message().unwrap(), "nothing was replaced");
}
