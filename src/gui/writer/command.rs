//! What can be asked of a writing window, with the name and the keys of each.

use egui::{Context, Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    NewFile,
    OpenFile,
    OpenFolder,
    Join,
    SaveNow,
    SaveCopy,
    KeepFiles,
    StopKeepingFiles,
    CloseTab,
    Quit,
    FindInFiles,
    GoToFile,
    NextTab,
    PreviousTab,
    FilePanel,
    People,
    History,
    Preview,
    Wrap,
    Tombstones,
    Authors,
    ServerWindow,
    CopyInvite,
    CopyReadOnlyInvite,
    Guests,
    Reach,
    StopSharing,
    Profile,
    Help,
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

/// Those with Shift come first, since a shortcut also matches when Shift is held.
const SHORTCUTS: &[(Modifiers, Key, Command)] = &[
    (CTRL_SHIFT, Key::S, Command::SaveCopy),
    (CTRL_SHIFT, Key::O, Command::OpenFolder),
    (CTRL_SHIFT, Key::F, Command::FindInFiles),
    (CTRL_SHIFT, Key::H, Command::History),
    (Modifiers::CTRL.plus(Modifiers::SHIFT), Key::Tab, Command::PreviousTab),
    (Modifiers::CTRL, Key::Tab, Command::NextTab),
    (CTRL, Key::N, Command::NewFile),
    (CTRL, Key::O, Command::OpenFile),
    (CTRL, Key::S, Command::SaveNow),
    (CTRL, Key::W, Command::CloseTab),
    (CTRL, Key::Q, Command::Quit),
    (CTRL, Key::P, Command::GoToFile),
    (CTRL, Key::B, Command::FilePanel),
    (CTRL, Key::T, Command::People),
    (CTRL, Key::E, Command::Preview),
    (CTRL, Key::L, Command::Wrap),
    (CTRL, Key::I, Command::CopyInvite),
    (Modifiers::NONE, Key::F1, Command::Help),
];

impl Command {
    pub fn name(self) -> &'static str {
        match self {
            Self::NewFile => "New file…",
            Self::OpenFile => "Open a file…",
            Self::OpenFolder => "Open a folder…",
            Self::Join => "Join with an invite…",
            Self::SaveNow => "Save now",
            Self::SaveCopy => "Save a copy…",
            Self::KeepFiles => "Keep the files in a folder…",
            Self::StopKeepingFiles => "Stop updating the folder",
            Self::CloseTab => "Close the tab",
            Self::Quit => "Quit",
            Self::FindInFiles => "Find in all files…",
            Self::GoToFile => "Go to a file…",
            Self::NextTab => "Next tab",
            Self::PreviousTab => "Previous tab",
            Self::FilePanel => "Files",
            Self::People => "People and chat",
            Self::History => "History",
            Self::Preview => "Markdown preview",
            Self::Wrap => "Wrap long lines",
            Self::Tombstones => "Tombstones",
            Self::Authors => "Authors",
            Self::ServerWindow => "Server window",
            Self::CopyInvite => "Copy the invite",
            Self::CopyReadOnlyInvite => "Copy the read-only invite",
            Self::Guests => "Invites and guests…",
            Self::Reach => "Who can reach it…",
            Self::StopSharing => "Stop sharing",
            Self::Profile => "Your name and colour…",
            Self::Help => "Keys…",
        }
    }

    pub fn keys(self) -> Option<KeyboardShortcut> {
        Self::with_keys().find(|(_, command)| *command == self).map(|(keys, _)| keys)
    }

    pub fn with_keys() -> impl Iterator<Item = (KeyboardShortcut, Self)> {
        SHORTCUTS
            .iter()
            .map(|&(modifiers, key, command)| (KeyboardShortcut::new(modifiers, key), command))
    }

    /// Takes the shortcuts that were pressed in this frame.
    pub fn pressed(ctx: &Context) -> Vec<Self> {
        let pressed = Self::with_keys()
            .filter(|(keys, _)| ctx.input_mut(|input| input.consume_shortcut(keys)));
        pressed.map(|(_, command)| command).collect()
    }
}
