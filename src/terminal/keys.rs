//! What each key does.

use crate::editor::{Action, Motion};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

pub const HINTS: [(&str, &str); 13] = [
    ("^Q", "Quit"),
    ("^O", "Files"),
    ("^Z", "Undo"),
    ("^Y", "Redo"),
    ("^F", "Find"),
    ("^R", "Replace"),
    ("^G", "Line"),
    ("^S", "Save a copy"),
    ("^T", "Tombstones"),
    ("^C ^X ^V", "Clipboard"),
    ("^E", "Find in files"),
    ("^P", "Preview"),
    ("^L", "Wrap"),
];

pub enum Command {
    Act(Action),
    Quit,
    Files,
    /// The next or the previous of the files that have been shown.
    NextFile {
        back: bool,
    },
    Find,
    FindInFiles,
    FindAgain {
        back: bool,
    },
    Replace,
    GoToLine,
    SaveCopy,
    /// Dismiss the notice on show.
    Dismiss,
    Tombstones,
    Wrap,
    Preview,
    Copy,
    Cut,
    Paste,
}

/// The character that a key types, if any. Some systems report AltGr as Ctrl with Alt.
pub fn typed(key: KeyEvent) -> Option<char> {
    let has = |modifier| key.modifiers.contains(modifier);
    let plain = has(KeyModifiers::CONTROL) == has(KeyModifiers::ALT);
    key.code.as_char().filter(|c| plain && !c.is_control())
}

pub fn command(key: KeyEvent) -> Option<Command> {
    let shift = key.modifiers.contains(KeyModifiers::SHIFT);
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    let by_word = control || key.modifiers.contains(KeyModifiers::ALT);
    let act = |action| Some(Command::Act(action));
    if let Some(c) = typed(key) {
        return act(Action::Type(c.into()));
    }
    let motion = match key.code {
        KeyCode::Char(letter) if control => return chord(letter.to_ascii_lowercase(), shift),
        KeyCode::Esc => return Some(Command::Dismiss),
        KeyCode::F(3) => return Some(Command::FindAgain { back: shift }),
        KeyCode::Enter => return act(Action::NewLine),
        KeyCode::Tab | KeyCode::PageDown if control => {
            return Some(Command::NextFile { back: false });
        }
        KeyCode::BackTab | KeyCode::PageUp if control => {
            return Some(Command::NextFile { back: true });
        }
        KeyCode::Up | KeyCode::Down if key.modifiers == KeyModifiers::ALT => {
            return act(Action::MoveLines { down: key.code == KeyCode::Down });
        }
        KeyCode::Tab => return act(Action::Indent),
        KeyCode::BackTab => return act(Action::Outdent),
        KeyCode::Left | KeyCode::Backspace if by_word => Motion::WordLeft,
        KeyCode::Left | KeyCode::Backspace => Motion::Left,
        KeyCode::Right | KeyCode::Delete if by_word => Motion::WordRight,
        KeyCode::Right | KeyCode::Delete => Motion::Right,
        KeyCode::Up => Motion::Up,
        KeyCode::Down => Motion::Down,
        KeyCode::Home if control => Motion::Top,
        KeyCode::Home => Motion::Home,
        KeyCode::End if control => Motion::Bottom,
        KeyCode::End => Motion::End,
        KeyCode::PageUp => Motion::PageUp,
        KeyCode::PageDown => Motion::PageDown,
        _ => return None,
    };
    act(match key.code {
        KeyCode::Backspace | KeyCode::Delete => Action::Delete(motion),
        _ if shift => Action::Extend(motion),
        _ => Action::Move(motion),
    })
}

fn chord(letter: char, shift: bool) -> Option<Command> {
    Some(match letter {
        'a' => Command::Act(Action::SelectAll),
        'b' => Command::Act(Action::Move(Motion::Bracket)),
        'c' => Command::Copy,
        'd' => Command::Act(Action::DuplicateLines),
        'e' => Command::FindInFiles,
        // Most terminals send Ctrl+/ as Ctrl+7.
        '/' | '7' | '_' => Command::Act(Action::ToggleComment),
        'l' => Command::Wrap,
        'p' => Command::Preview,
        'f' => Command::Find,
        'g' => Command::GoToLine,
        // Some terminals send these for Backspace and Enter.
        'h' => Command::Act(Action::Delete(Motion::Left)),
        'j' => Command::Act(Action::Type("\n".into())),
        'o' => Command::Files,
        'q' => Command::Quit,
        'r' => Command::Replace,
        's' => Command::SaveCopy,
        't' => Command::Tombstones,
        'v' => Command::Paste,
        'w' => Command::Act(Action::Delete(Motion::WordLeft)),
        'x' => Command::Cut,
        'z' if !shift => Command::Act(Action::Undo),
        'y' | 'z' => Command::Act(Action::Redo),
        _ => return None,
    })
}
