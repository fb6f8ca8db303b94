//! The widget under egui_kittest. Client 1 uses it, and client 2 edits by position.

mod broke_others;
mod document_view;
mod input_method;
mod view;
mod widget;

use super::{EditorView, Look};
use crate::runtime::ClientHandle;
use crate::runtime::SharedServer;
use crate::sync::SyncMode;
use crate::sync::{Client, Server};
use egui::{Event, ImeEvent, Key, Modifiers, PointerButton, Pos2, Shape, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::sync::Arc;
use std::time::Duration;

struct Window {
    view: EditorView,
    handle: ClientHandle,
    look: Look,
}

struct Rig {
    harness: Harness<'static, Window>,
    shared: Arc<SharedServer>,
    other: Client,
}

fn harness<State: 'static>(
    show: fn(&mut egui::Ui, &mut State),
    state: State,
) -> Harness<'static, State> {
    let builder = Harness::builder().with_size([640.0, 300.0]).allow_missing_glyphs();
    builder.with_step_dt(0.02).with_max_steps(200).build_ui_state(show, state)
}

/// Each text that was drawn, with the top left corner of its box and its width.
fn drawn<State>(harness: &Harness<State>) -> Vec<(String, Pos2, f32)> {
    let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
        Shape::Text(text) => Some((text.galley.text().into(), text.pos, text.galley.size().x)),
        _ => None,
    };
    harness.output().shapes.iter().filter_map(text).collect()
}

fn copied<State>(harness: &mut Harness<State>) -> Option<String> {
    harness.event(Event::Copy);
    harness.step();
    harness.output().platform_output.commands.iter().find_map(|command| match command {
        egui::OutputCommand::CopyText(text) => Some(text.clone()),
        _ => None,
    })
}

fn numbered(lines: u32) -> String {
    (1..=lines).map(|line| format!("line {line}\n")).collect()
}

impl Rig {
    fn new(text: &str) -> Self {
        let mut server = Server::new(text).unwrap();
        let (client, other) = (server.join(), server.join());
        let shared = SharedServer::new(server, || {});
        let handle =
            ClientHandle::spawn(shared.connect(client, SyncMode::default()), || {}).unwrap();
        let window = Window { view: EditorView::default(), handle, look: Look::default() };
        let show = |ui: &mut egui::Ui, window: &mut Window| {
            window.view.show(ui, &mut window.handle.state(), window.look);
        };
        let mut harness = harness(show, window);
        harness.get_by_label("Document").focus();
        harness.run();
        Self { harness, shared, other }
    }

    fn window(&mut self) -> &mut Window {
        self.harness.state_mut()
    }

    fn text(&self) -> String {
        self.harness.state().handle.state().client.text()
    }

    /// The text in view, as a screen reader gets it.
    fn visible(&self) -> String {
        self.harness.get_by_label("Document").value().unwrap()
    }

    fn shows(&self, text: &str) -> bool {
        drawn(&self.harness).iter().any(|drawn| drawn.0.contains(text))
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.harness.event(event);
        self.harness.run();
        self
    }

    fn keys(&mut self, text: &str) -> &mut Self {
        text.chars().fold(self, |rig, key| rig.send(Event::Text(key.into())))
    }

    fn chord(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run();
        self
    }

    fn press(&mut self, key: Key) -> &mut Self {
        self.chord(Modifiers::NONE, key)
    }

    fn ctrl(&mut self, key: Key) -> &mut Self {
        self.chord(Modifiers::COMMAND, key)
    }

    fn compose(&mut self, text: &str) -> &mut Self {
        self.send(Event::Ime(ImeEvent::Preedit { text: text.into(), active_range_chars: None }))
    }

    fn click(&mut self, label: &str) -> &mut Self {
        self.harness.get_by_label(label).click();
        self.harness.run();
        self
    }

    /// The other client edits what it has, and commits. The edit arrives here.
    fn remote(&mut self, edit: impl FnOnce(&mut Client)) -> &mut Self {
        edit(&mut self.other);
        let commit = self.other.commit().unwrap();
        self.shared.lock().treat_exp(self.other.id(), commit).unwrap();
        self.window().handle.state().sync.request_refresh();
        self.catch_up()
    }

    fn commit(&mut self) -> &mut Self {
        self.window().handle.commit();
        self.catch_up();
        assert!(self.text() == self.other.text(), "the copies differ");
        self
    }

    fn catch_up(&mut self) -> &mut Self {
        assert!(self.window().handle.flush(Duration::from_secs(120)));
        for applied in self.shared.lock().updates(self.other.id(), self.other.version()) {
            self.other.receive(&applied).unwrap();
        }
        self.harness.run();
        self
    }

    /// The point before the character `index` of a drawn text.
    fn point(&self, text: &str, index: usize) -> Pos2 {
        let found = drawn(&self.harness).into_iter().find(|drawn| drawn.0.starts_with(text));
        let (whole, corner, width) = found.unwrap();
        corner + vec2(width * index as f32 / whole.len() as f32, 5.0)
    }

    fn button(&mut self, pos: Pos2, pressed: bool) -> &mut Self {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.harness.step();
        self
    }

    fn tap(&mut self, pos: Pos2) -> &mut Self {
        self.button(pos, true).button(pos, false)
    }
}
