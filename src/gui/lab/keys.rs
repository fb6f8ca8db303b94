//! The lab's keys.

use super::documents::Purpose;
use super::views::Tab;
use super::{LabWindow, full_screen};
use egui::{Context, Event, FocusDirection, Key, Modifiers};

const TAB_KEYS: [Key; 6] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];

impl LabWindow {
    pub(super) fn handle_keys(&mut self, ctx: &Context) {
        let is_pressed = |modifiers, key| ctx.input_mut(|input| input.consume_key(modifiers, key));
        if is_pressed(Modifiers::COMMAND, Key::O) {
            self.choose(ctx, Purpose::Open);
        } else if is_pressed(Modifiers::COMMAND, Key::S) {
            let is_editing = self.shown[0].file().is_some() && self.views.tab == Tab::Functions;
            self.choose(ctx, if is_editing { Purpose::SaveFunctions } else { Purpose::Save });
        } else if is_pressed(Modifiers::NONE, Key::F11) {
            full_screen::toggle(ctx);
        }
        // The app's keys for the client windows would change a session that this puzzle is not about.
        if !self.is_following() {
            is_pressed(Modifiers::NONE, Key::F7);
            is_pressed(Modifiers::SHIFT, Key::F5);
        }
        if self.files.is_asking() || egui::Popup::is_any_open(ctx) || ctx.text_edit_focused() {
            return;
        }
        for event in ctx.input(|input| input.events.clone()) {
            if let Event::Key { key, pressed: true, modifiers: Modifiers::NONE, .. } = event
                && self.handle_key(ctx, key)
            {
                is_pressed(Modifiers::NONE, key);
                // egui has seen an arrow already, and would move the focus by it as well.
                ctx.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            }
        }
    }

    /// Returns whether `key` means anything to the lab.
    fn handle_key(&mut self, ctx: &Context, key: Key) -> bool {
        let step = self.player.step();
        let has_focus = ctx.memory(|memory| memory.focused().is_some());
        match key {
            Key::PageDown if self.side.takes_page_keys() => self.side.pages_to_scroll += 1.0,
            Key::PageUp if self.side.takes_page_keys() => self.side.pages_to_scroll -= 1.0,
            Key::ArrowRight | Key::ArrowDown | Key::PageDown => self.go_to(step + 1),
            Key::ArrowLeft | Key::ArrowUp | Key::PageUp => self.go_to(step.saturating_sub(1)),
            Key::Home => self.go_to(0),
            Key::End => self.go_to(usize::MAX),
            // Space belongs to the widget that has the focus.
            Key::Space if !has_focus => self.toggle_play(ctx),
            Key::N | Key::P => {
                self.open_neighbour(ctx, if key == Key::N { 1 } else { -1 });
                self.poll_change(ctx);
            }
            Key::L => self.side.is_shown = !self.side.is_shown,
            Key::O => self.views.pane = 1 - self.views.pane,
            _ => match TAB_KEYS.iter().position(|tab_key| *tab_key == key) {
                Some(index) => self.views.tab = Tab::ALL[index],
                None => return false,
            },
        }
        true
    }
}
