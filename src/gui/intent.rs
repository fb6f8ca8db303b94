//! What can be asked of the app, from any of its windows.

use crate::gui::launch::Target;
use crate::gui::widgets::draw_root;
use crate::lab::FunctionSet;
use crate::script::Script;
use crate::store::Charset;
use crate::ttf::ClientId;
use crossbeam_channel::{Receiver, Sender};
use egui::{Context, Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Debug, PartialEq)]
pub enum Intent {
    NewClient,
    /// Bring this client's window to the front.
    Raise(ClientId),
    NewSession,
    StartingText,
    Open,
    OpenFolder,
    /// Open this here if it is a session or a puzzle, or a copy is asked for, and else in a writing window.
    OpenTarget(Target),
    /// Read the text file or the folder that the session came from again.
    Reopen(Charset),
    Save,
    SaveAs,
    ImportText,
    ImportFolder,
    /// Export the file that this client has open or, with none, the one that the server window shows.
    ExportText(Option<ClientId>),
    ExportFolder,
    ExportPuzzle,
    Compact,
    Lab,
    /// Take the session that the lab has ready.
    PlayPuzzle,
    /// Tell the lab, from now on, what happens in the client windows.
    Follow,
    Arrange,
    PlayFalseTie,
    ChoosePuzzle,
    /// Set this puzzle up in the client windows, and say there what to enter.
    Guide(Box<Script>),
    EndGuide,
    /// Show this set's text under the master text, or none.
    Compare(Option<FunctionSet>),
    StepBack,
    StartAgain,
    RefreshAll,
    Help,
    Share,
    Join,
    Quit,
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

/// The shortcuts with Shift come first, since a shortcut also matches when Shift is held.
pub const SHORTCUTS: &[(KeyboardShortcut, Intent)] = &[
    (KeyboardShortcut::new(CTRL_SHIFT, Key::N), Intent::NewSession),
    (KeyboardShortcut::new(CTRL_SHIFT, Key::S), Intent::SaveAs),
    (KeyboardShortcut::new(Modifiers::SHIFT, Key::F7), Intent::StartAgain),
    (KeyboardShortcut::new(Modifiers::SHIFT, Key::F5), Intent::RefreshAll),
    (KeyboardShortcut::new(Modifiers::NONE, Key::F7), Intent::StepBack),
    (KeyboardShortcut::new(CTRL, Key::N), Intent::NewClient),
    (KeyboardShortcut::new(CTRL, Key::T), Intent::StartingText),
    (KeyboardShortcut::new(CTRL, Key::O), Intent::Open),
    (KeyboardShortcut::new(CTRL, Key::S), Intent::Save),
    (KeyboardShortcut::new(CTRL, Key::E), Intent::ExportText(None)),
    (KeyboardShortcut::new(CTRL, Key::P), Intent::Lab),
    (KeyboardShortcut::new(CTRL, Key::Q), Intent::Quit),
    (KeyboardShortcut::new(Modifiers::NONE, Key::F1), Intent::Help),
];

#[derive(Clone)]
pub struct IntentSender {
    pub ctx: Context,
    intents: Sender<Intent>,
}

impl IntentSender {
    pub fn new(ctx: &Context) -> (Self, Receiver<Intent>) {
        let (intents, receiver) = crossbeam_channel::unbounded();
        (Self { ctx: ctx.clone(), intents }, receiver)
    }

    pub fn send(&self, intent: Intent) {
        _ = self.intents.send(intent);
        draw_root(&self.ctx);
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
            self.send(Intent::OpenTarget(Target::Path(file.path().into(), None)));
        }
    }
}
