//! What the widget shows of long lines, of other people and of a query.

use super::*;
use crate::ttf::ViewPos;
use egui::Rect;

/// The filled boxes in the second client's colour.
fn coloured_boxes(rig: &Rig) -> Vec<Rect> {
    let colour = crate::gui::theme::client_colour(
        rig.other.id(),
        rig.harness.ctx.global_style().visuals.dark_mode,
    );
    let boxes = rig.harness.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
        Shape::Rect(shape) if shape.fill == colour => Some(shape.rect),
        _ => None,
    });
    boxes.collect()
}

#[test]
fn a_name_never_covers_text() {
    let full = "x".repeat(400);
    for (text, at, name) in
        [("xxxx\nxxxx", 7, "Client 2"), ("\nxxxx\nxxxx", 2, "Client 2"), (&full, 100, "2")]
    {
        let mut rig = Rig::new(text);
        rig.remote(|other| other.insert(ViewPos(at), "x").unwrap());
        let flag = coloured_boxes(&rig).into_iter().find(|it| it.width() > 8.0).expect("a flag");
        let texts = drawn(&rig.harness);
        assert!(
            texts
                .iter()
                .any(|(text, corner, _)| text == name && flag.expand(1.0).contains(*corner)),
            "{texts:?}"
        );
        for (_, corner, width) in texts.iter().filter(|(text, ..)| text.starts_with('x')) {
            assert!(
                !Rect::from_min_size(*corner, [*width, 16.0].into()).intersects(flag),
                "in {text:?}"
            );
        }
    }
}

#[test]
fn a_caret_that_is_out_of_view_is_marked_on_the_scrollbar() {
    let mut rig = Rig::new(&numbered(400));
    let middle = rig.other.document().unwrap().line_start(200);
    rig.remote(|other| other.insert(middle, "x").unwrap());
    let [mark] = coloured_boxes(&rig)[..] else { panic!("there is one mark") };
    assert!(mark.left() > 610.0 && (130.0..170.0).contains(&mark.center().y), "{mark:?}");
}

#[test]
fn an_unwrapped_line_scrolls_sideways_and_a_click_lands_under_the_pointer() {
    let mut rig = Rig::new(&format!("start {} finish", "-".repeat(300)));
    rig.window().look.unwrapped = true;
    rig.harness.run();
    let is_drawn =
        |rig: &Rig, word| drawn(&rig.harness).iter().any(|(text, ..)| text.contains(word));
    assert!(is_drawn(&rig, "start") && !is_drawn(&rig, "finish"));
    assert!(is_drawn(rig.press(Key::End), "finish") && !is_drawn(&rig, "start"));
    let (text, corner, width) =
        drawn(&rig.harness).into_iter().find(|it| it.0.contains("finish")).unwrap();
    let before_last =
        corner + egui::vec2(width * text.find('h').unwrap() as f32 / text.len() as f32, 8.0);
    assert_eq!(&rig.tap(before_last).keys("!").text()[300..], "------ finis!h");
}

#[test]
fn the_find_bar_takes_whole_words_and_regular_expressions_and_explains_a_bad_one() {
    let mut rig = Rig::new("cat catalogue cut");
    assert!(rig.ctrl(Key::H).keys("cat").shows("1 of 2"));
    assert!(rig.click("Whole word").shows("1 of 1"));
    assert!(rig.click("Regular expression").ctrl(Key::A).keys("c(.").shows("unclosed group"));
    rig.keys(")t").press(Key::Tab).keys("d${1}g").click("Replace all");
    assert_eq!(rig.text(), "dag catalogue dug");
}

#[test]
fn escape_leaves_the_focus_in_the_text_and_only_a_tab_right_after_it_does_not_indent() {
    let mut rig = Rig::new("");
    assert_eq!(rig.press(Key::Escape).keys("a").press(Key::Tab).text(), "a\t");
    assert_eq!(rig.press(Key::Escape).press(Key::Tab).text(), "a\t");
}
