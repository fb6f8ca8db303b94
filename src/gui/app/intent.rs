//! What can be asked of the app, from any of its windows.

use crate::ttf::ClientId;
use crossbeam_channel::{Receiver, Sender};
use egui::{Context, Key, KeyboardShortcut, Modifiers, ViewportCommand, ViewportId};
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intent {
    NewClient,
    /// Bring this client's window to the front.
    Raise(ClientId),
    NewSession,
    StartingText,
    Open,
    OpenPath(PathBuf),
    Save,
    SaveAs,
    ImportFolder,
    ExportText,
    ExportFolder,
    ExportPuzzle,
    Compact,
    Lab,
    /// Take the session that the lab has ready.
    PlayPuzzle,
    Share,
    Join,
    Quit,
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

/// Those with Shift come first, since a shortcut also matches when Shift is held.
pub const SHORTCUTS: &[(KeyboardShortcut, Intent)] = &[
    (KeyboardShortcut::new(CTRL_SHIFT, Key::N), Intent::NewSession),
    (KeyboardShortcut::new(CTRL_SHIFT, Key::S), Intent::SaveAs),
    (KeyboardShortcut::new(CTRL, Key::N), Intent::NewClient),
    (KeyboardShortcut::new(CTRL, Key::T), Intent::StartingText),
    (KeyboardShortcut::new(CTRL, Key::O), Intent::Open),
    (KeyboardShortcut::new(CTRL, Key::S), Intent::Save),
    (KeyboardShortcut::new(CTRL, Key::E), Intent::ExportText),
    (KeyboardShortcut::new(CTRL, Key::P), Intent::Lab),
    (KeyboardShortcut::new(CTRL, Key::Q), Intent::Quit),
];

#[derive(Clone)]
pub struct Remote {
    pub ctx: Context,
    intents: Sender<Intent>,
}

impl Remote {
    pub fn new(ctx: &Context) -> (Self, Receiver<Intent>) {
        let (intents, receiver) = crossbeam_channel::unbounded();
        (Self { ctx: ctx.clone(), intents }, receiver)
    }

    pub fn send(&self, intent: Intent) {
        _ = self.intents.send(intent);
        self.wake();
    }

    /// Has the server window drawn, even if it is minimised: that is when other windows open and close.
    pub fn wake(&self) {
        self.ctx.send_viewport_cmd_to(ViewportId::ROOT, ViewportCommand::RequestPaintWhileHidden);
        self.ctx.request_repaint_of(ViewportId::ROOT);
    }

    /// Takes the app's shortcuts, and dropped files, from the window that is being drawn.
    pub fn take_input(&self, ctx: &Context) {
        for (shortcut, intent) in SHORTCUTS {
            if ctx.input_mut(|input| input.consume_shortcut(shortcut)) {
                self.send(intent.clone());
            }
        }
        let dropped = ctx.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
        if let Some(file) = dropped.first() {
            self.send(Intent::OpenPath(file.path().into()));
        }
    }
}
