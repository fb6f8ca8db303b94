//! What each key does in the text.

use crate::editor::{Action, Motion};
use egui::{Key, Modifiers};

pub fn action(key: Key, modifiers: Modifiers) -> Option<Action> {
    let Modifiers { alt, shift, command, mac_cmd, .. } = modifiers;
    let mac = cfg!(target_os = "macos");
    let by_word = if mac { alt } else { command };
    let motion = match key {
        Key::ArrowUp | Key::ArrowDown if alt && !command && !shift => {
            return Some(Action::MoveLines { down: key == Key::ArrowDown });
        }
        _ if alt && !mac => return None,
        Key::A if command && !shift => return Some(Action::SelectAll),
        Key::Z if command => return Some(if shift { Action::Redo } else { Action::Undo }),
        Key::Y if command => return Some(Action::Redo),
        Key::D if command && !shift => return Some(Action::DuplicateLines),
        Key::Slash if command => return Some(Action::ToggleComment),
        Key::M if command => Motion::Bracket,
        Key::Enter if !command => return Some(Action::NewLine),
        Key::Tab if !command => return Some(if shift { Action::Outdent } else { Action::Indent }),
        Key::ArrowLeft | Key::Backspace if mac_cmd => Motion::Home,
        Key::ArrowLeft | Key::Backspace if by_word => Motion::WordLeft,
        Key::ArrowLeft | Key::Backspace => Motion::Left,
        Key::ArrowRight | Key::Delete if mac_cmd => Motion::End,
        Key::ArrowRight | Key::Delete if by_word => Motion::WordRight,
        Key::ArrowRight | Key::Delete => Motion::Right,
        Key::ArrowUp if mac_cmd => Motion::Top,
        Key::ArrowUp => Motion::Up,
        Key::ArrowDown if mac_cmd => Motion::Bottom,
        Key::ArrowDown => Motion::Down,
        Key::Home if command => Motion::Top,
        Key::Home => Motion::Home,
        Key::End if command => Motion::Bottom,
        Key::End => Motion::End,
        Key::PageUp if !command => Motion::PageUp,
        Key::PageDown if !command => Motion::PageDown,
        _ => return None,
    };
    Some(match key {
        Key::Backspace | Key::Delete => Action::Delete(motion),
        _ if shift => Action::Extend(motion),
        _ => Action::Move(motion),
    })
}
