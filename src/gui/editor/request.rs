//! What a menu can ask of the editor, with its name and its keys.

use crate::gui::widgets::menu_item;
use egui::{Key, KeyboardShortcut, Modifiers, Ui};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    SelectAll,
    MoveLinesUp,
    MoveLinesDown,
    DuplicateLines,
    ToggleComment,
    Find,
    Replace,
    GoToLine,
    GoToBracket,
    Focus,
}

impl Request {
    pub const MENU: [&[Self]; 4] = [
        &[Self::Undo, Self::Redo],
        &[Self::Cut, Self::Copy, Self::Paste, Self::SelectAll],
        &[Self::MoveLinesUp, Self::MoveLinesDown, Self::DuplicateLines, Self::ToggleComment],
        &[Self::Find, Self::Replace, Self::GoToLine, Self::GoToBracket],
    ];

    pub fn name_and_keys(self) -> (&'static str, KeyboardShortcut) {
        let (name, key) = match self {
            Self::Undo => ("Undo", Key::Z),
            Self::Redo => ("Redo", Key::Y),
            Self::Cut => ("Cut", Key::X),
            Self::Copy => ("Copy", Key::C),
            Self::Paste => ("Paste", Key::V),
            Self::SelectAll => ("Select all", Key::A),
            Self::MoveLinesUp => ("Move lines up", Key::ArrowUp),
            Self::MoveLinesDown => ("Move lines down", Key::ArrowDown),
            Self::DuplicateLines => ("Duplicate lines", Key::D),
            Self::ToggleComment => ("Comment lines", Key::Slash),
            Self::Find => ("Find…", Key::F),
            Self::Replace => ("Replace…", Key::H),
            Self::GoToLine => ("Go to line…", Key::G),
            Self::GoToBracket => ("Go to the matching bracket", Key::M),
            Self::Focus => ("Go to the text", Key::L),
        };
        let is_arrow = matches!(key, Key::ArrowUp | Key::ArrowDown);
        (
            name,
            KeyboardShortcut::new(if is_arrow { Modifiers::ALT } else { Modifiers::COMMAND }, key),
        )
    }

    /// Shows all as a menu, and returns the one that was clicked.
    pub(super) fn menu(ui: &mut Ui, is_possible: impl Fn(Self) -> bool) -> Option<Self> {
        let mut clicked = None;
        let height = (ui.ctx().content_rect().height() - 110.0).max(50.0);
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(
            ui,
            |ui| {
                for (index, group) in Self::MENU.into_iter().enumerate() {
                    if index > 0 {
                        ui.separator();
                    }
                    for &request in group {
                        let (name, keys) = request.name_and_keys();
                        if ui
                            .add_enabled_ui(is_possible(request), |ui| {
                                menu_item(ui, name, Some(keys))
                            })
                            .inner
                        {
                            clicked = Some(request);
                        }
                    }
                }
            },
        );
        clicked
    }
}
