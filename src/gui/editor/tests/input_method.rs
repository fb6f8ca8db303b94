//! Composed text lands where it was composed, once, and in order with the keys around it.

use super::Rig;
use crate::files::{NodeId, NodeKind};
use crate::gui::editor::Request;
use egui::os::OperatingSystem;
use egui::{Event, ImeEvent, Key, Modifiers, PointerButton};

fn preedit(text: &str) -> Event {
    Event::Ime(ImeEvent::Preedit { text: text.into(), active_range_chars: None })
}

fn commit(text: &str) -> Event {
    Event::Ime(ImeEvent::Commit(text.into()))
}

fn key(modifiers: Modifiers, key: Key) -> Event {
    Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }
}

impl Rig {
    /// The events all arrive before one frame.
    fn at_once(&mut self, events: impl Into<Vec<Event>>) -> &mut Self {
        self.harness.input_mut().events = events.into();
        self.harness.run();
        self
    }
}

#[test]
fn a_click_keeps_the_composition_and_tells_the_input_method_to_forget_it() {
    let mut rig = Rig::new("one two");
    let two = rig.point("one", 4);
    rig.press(Key::End).compose("다").button(two, true);
    assert!(rig.harness.output().platform_output.ime.unwrap().should_interrupt_composition);
    assert_eq!(rig.button(two, false).keys("-").text(), "one -two다");
}

#[test]
fn a_late_commit_is_not_typed_again_but_the_same_text_composed_anew_is() {
    for (shown, committed) in [("다", "다"), ("ni hao", "nihao")] {
        let mut rig = Rig::new("one");
        let start = rig.point("one", 0);
        rig.press(Key::End).compose(shown).tap(start).at_once([preedit(""), commit(committed)]);
        assert_eq!(rig.text(), format!("one{shown}"));
    }
    let mut rig = Rig::new("");
    rig.compose("다").send(Event::WindowFocused(false)).send(Event::WindowFocused(true));
    assert_eq!(rig.compose("다").at_once([preedit(""), commit("다")]).text(), "다다");
    rig.compose("a").press(Key::End).harness.run_steps(150);
    assert_eq!(rig.send(commit("a")).text(), "다다aa");
}

#[test]
fn the_composition_is_kept_when_the_window_or_the_text_loses_the_focus() {
    let mut rig = Rig::new("");
    assert_eq!(rig.compose("바").send(Event::WindowFocused(false)).text(), "바");
    rig.send(commit("바")).send(Event::WindowFocused(true)).compose("다");
    rig.window().view.perform(Request::Find);
    rig.harness.run();
    assert_eq!(rig.text(), "바다");
    assert_eq!(rig.press(Key::Escape).compose("가").click("Document").text(), "바다가");
}

#[test]
fn the_composition_stays_in_its_file_when_another_is_opened() {
    let mut rig = Rig::new("ab");
    let other = rig.window().handle.state().client.create("/b.txt", NodeKind::File).unwrap();
    rig.press(Key::ArrowRight).compose("다");
    rig.window().handle.state().client.open(other).unwrap();
    assert_eq!(rig.keys("x").text(), "x");
    assert_eq!(rig.window().handle.state().client.workspace().text(NodeId::FIRST), "a다b");
}

#[test]
fn a_key_comes_after_the_composition_whether_or_not_it_overtakes_the_commit() {
    let cases = [
        (key(Modifiers::NONE, Key::Enter), "다\n|", 0),
        (key(Modifiers::NONE, Key::ArrowLeft), "|다", 0),
        (Event::Text(".".into()), "다.|", 0),
        (Event::Paste("pasted".into()), "다pasted|", 0),
        // A key comes as a commit only once the composition has been cleared.
        (commit("."), "다.|", 1),
        (commit("\r"), "다\n|", 1),
        (commit("\x08"), "|", 1),
        (commit("\x13"), "다|", 2),
    ];
    for (event, expected, first_place) in cases {
        for (place, per_frame) in (first_place..=2).flat_map(|place| [(place, 1), (place, 3)]) {
            let mut events = vec![preedit(""), commit("다")];
            events.insert(place, event.clone());
            let mut rig = Rig::new("");
            rig.compose("다");
            for frame in events.chunks(per_frame) {
                rig.harness.input_mut().events = frame.into();
                rig.harness.step();
            }
            assert_eq!(rig.keys("|").text(), expected, "{events:?}");
        }
    }
}

#[test]
fn a_slow_frame_types_what_was_composed_before_a_click_or_a_shortcut() {
    let mut rig = Rig::new("one two");
    let (pos, button, modifiers) = (rig.point("one", 4), PointerButton::Primary, Modifiers::NONE);
    let click = |pressed| Event::PointerButton { pos, button, pressed, modifiers };
    rig.press(Key::End).compose("받");
    rig.at_once([commit("바"), preedit("다"), Event::PointerMoved(pos), click(true), click(false)]);
    rig.at_once([preedit("가"), key(Modifiers::COMMAND, Key::F), Event::Text("two".into())]);
    assert_eq!(rig.text(), "one 가two바다");
    assert!(rig.shows("1 of 1"));
}

#[test]
fn a_cancelled_composition_leaves_nothing_and_holds_no_input_for_good() {
    let mut rig = Rig::new("one");
    let start = rig.point("one", 0);
    rig.press(Key::End).compose("ni").compose("").keys("!").tap(start);
    assert_eq!(rig.compose("1").at_once([preedit(""), commit("①")]).text(), "①one!");
}

#[test]
fn on_x11_the_list_of_candidates_follows_the_caret_only_in_a_pause() {
    for (system, waits) in [(OperatingSystem::Nix, true), (OperatingSystem::Windows, false)] {
        let mut rig = Rig::new("");
        rig.harness.ctx.set_os(system);
        let place = |rig: &Rig| rig.harness.output().platform_output.ime.unwrap().cursor_rect.min;
        let start = place(&rig);
        assert_eq!(place(rig.keys("abc").compose("다")) == start, waits);
        rig.harness.run_steps(20);
        assert!(place(&rig).x > start.x);
    }
}
