//! Gives widgets the user's input in the order in which it was made.
//!
//! [`InputOrder`] keeps a [`Queue`] for each window, and holds events back in two cases:
//!
//! - Widgets take a frame's events in the order in which they are drawn. In a slow frame, a click on
//!   a tab or a shortcut would so act before the text that was typed ahead of it.
//! - An input method clears its composition, commits it, and passes on the key that ended it. On X11
//!   that key often arrives before the commit.

use super::keys;
use egui::{Context, Event, ImeEvent, Key, Modifiers, Plugin, RawInput, Ui, ViewportIdMap};

/// For how many seconds input waits for a commit. A composition that was cancelled has none.
const COMMIT_WAIT: f64 = 0.25;

#[derive(Default)]
pub struct InputOrder(ViewportIdMap<Queue>);

#[derive(Default)]
struct Queue {
    /// Events in their right order, which no frame has taken yet.
    ready: Vec<Event>,
    is_composing: bool,
    /// When the composition was cleared, if its commit has not come yet.
    cleared: Option<f64>,
    /// What has arrived since then.
    early: Vec<Event>,
}

impl Plugin for InputOrder {
    fn debug_name(&self) -> &'static str {
        "input order"
    }

    fn input_hook(&mut self, ctx: &Context, input: &mut RawInput) {
        let now = input.time.unwrap_or_else(|| ctx.input(|input| input.time));
        self.0.retain(|viewport, _| input.viewports.contains_key(viewport));
        let queue = self.0.entry(input.viewport_id).or_default();
        input.events.drain(..).for_each(|event| queue.push(event, now));
        input.events = queue.take_frame(now);
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let queue = self.0.get(&ui.ctx().viewport_id());
        if queue.is_some_and(|queue| !queue.ready.is_empty() || !queue.early.is_empty()) {
            ui.ctx().request_repaint();
        }
    }
}

impl Queue {
    fn push(&mut self, event: Event, now: f64) {
        let event = restore_key(event);
        match &event {
            Event::Ime(ImeEvent::Preedit { text, .. }) => {
                let was_composing = std::mem::replace(&mut self.is_composing, !text.is_empty());
                if self.is_composing {
                    self.stop_waiting();
                } else if was_composing {
                    self.cleared = Some(now);
                }
                self.ready.push(event);
            }
            Event::Ime(ImeEvent::Commit(text)) if !is_one_sign(text) => {
                self.is_composing = false;
                self.ready.push(event);
                self.stop_waiting();
            }
            _ if self.cleared.is_some() => self.early.push(event),
            _ => self.ready.push(event),
        }
    }

    fn stop_waiting(&mut self) {
        self.cleared = None;
        self.ready.append(&mut self.early);
    }

    /// The events up to the first click or shortcut that follows typing.
    fn take_frame(&mut self, now: f64) -> Vec<Event> {
        if self.cleared.is_some_and(|then| now - then > COMMIT_WAIT) {
            self.stop_waiting();
        }
        let mut events = self.ready.iter().enumerate().skip_while(|(_, event)| !is_typing(event));
        let end = events.find(|(_, event)| is_click_or_shortcut(event)).map(|(index, _)| index);
        self.ready.drain(..end.unwrap_or(self.ready.len())).collect()
    }
}

/// On X11, winit reports a key that overtakes the end of a composition as a commit of its character.
fn restore_key(event: Event) -> Event {
    let Event::Ime(ImeEvent::Commit(text)) = &event else { return event };
    let key = match text.as_str() {
        "\r" => Key::Enter,
        "\t" => Key::Tab,
        "\x08" => Key::Backspace,
        "\x1b" => Key::Escape,
        "\x7f" => Key::Delete,
        _ => return event,
    };
    Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: Modifiers::NONE }
}

/// A space, a digit or a punctuation mark: the key that ended a composition, rather than its text.
fn is_one_sign(text: &str) -> bool {
    text.parse::<char>().is_ok_and(|c| !c.is_alphabetic())
}

/// Whether a text widget with the focus would act on the event.
pub fn is_typing(event: &Event) -> bool {
    match *event {
        Event::Text(_) | Event::Paste(_) | Event::Copy | Event::Cut | Event::Ime(_) => true,
        Event::Key { key, pressed, modifiers, .. } => {
            pressed && keys::action(key, modifiers).is_some()
        }
        _ => false,
    }
}

fn is_click_or_shortcut(event: &Event) -> bool {
    match *event {
        Event::PointerButton { .. } => true,
        Event::Key { key, pressed: true, modifiers, .. } => {
            !is_typing(event) && (modifiers.command || matches!(key, Key::F3 | Key::F5))
        }
        _ => false,
    }
}
