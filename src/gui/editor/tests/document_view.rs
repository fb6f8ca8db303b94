use super::{copied, drawn, harness, numbered};
use crate::gui::editor::palette::Palette;
use crate::gui::editor::{DocumentView, Look};
use crate::sync::{Client, Server};
use crate::ttf::{ClientId, ModelPos, ViewPos};
use egui::{Event, Key, Modifiers, Shape};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

type Shown = Harness<'static, (DocumentView, Client)>;

fn copy_of(text: &str) -> Client {
    Server::new(text).unwrap().join()
}

fn shown(text: &str) -> Shown {
    let show = |ui: &mut egui::Ui, (view, client): &mut (DocumentView, Client)| {
        let marks = [(ModelPos(3)..ModelPos(900), crate::gui::editor::Marking::By(ClientId(1)))];
        let document = client.document().unwrap();
        view.show(ui, document, "a.txt", client.revision(), Look::default(), &marks);
    };
    harness(show, (DocumentView::default(), copy_of(text)))
}

fn visible(shown: &mut Shown) -> String {
    shown.run();
    shown.get_by_label("Document").value().unwrap()
}

#[test]
fn it_selects_and_copies_but_never_edits() {
    let mut shown = shown("one two");
    shown.get_by_label("Document").focus();
    shown.run();
    shown.key_press_modifiers(Modifiers::COMMAND | Modifiers::SHIFT, Key::ArrowRight);
    shown.key_press(Key::Backspace);
    shown.event(Event::Text("x".into()));
    assert_eq!(visible(&mut shown), "one two");
    assert_eq!(copied(&mut shown).unwrap(), "one");
}

#[test]
fn a_mark_is_washed_in_its_clients_colour() {
    let shown = shown("abcde");
    let colour = Palette::new(&shown.ctx.global_style().visuals, false).wash(ClientId(1), 1.0);
    let (_, corner, width) = drawn(&shown).into_iter().find(|text| text.0 == "abcde ").unwrap();
    let wash = shown.output().shapes.iter().find_map(|clipped| match &clipped.shape {
        Shape::Rect(shape) if shape.fill == colour => Some(shape.rect),
        _ => None,
    });
    assert!((wash.unwrap().left() - (corner.x + width / 2.0)).abs() < 1.0);
}

#[test]
fn it_keeps_its_place_when_the_document_grows_is_replaced_or_shrinks() {
    let mut shown = shown(&numbered(300));
    shown.state_mut().0.reveal(ModelPos(numbered(199).len() as u32));
    let before = visible(&mut shown);
    assert!(before.contains("line 200\n"));
    shown.state_mut().1.insert(ViewPos(0), &"new\n".repeat(100)).unwrap();
    assert_eq!(visible(&mut shown), before);
    shown.state_mut().1 = copy_of(&shown.state().1.text());
    assert_eq!(visible(&mut shown), before);
    shown.state_mut().1 = copy_of("short");
    assert_eq!(visible(&mut shown), "short");
}
