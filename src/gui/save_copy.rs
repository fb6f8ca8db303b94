//! Saving a copy of the open file, in a window whose server is elsewhere.

use crate::files::NodeId;
use crate::gui::dialogs::{Chooser, Wanted};
use crate::gui::saving::{KnownFiles, Outcome, Saving};
use crate::gui::text_export::{ask_to_export, differences, write_text};
use crate::gui::widgets::Status;
use crate::protocol::ClientState;
use crate::store::TextFile;
use egui::Context;
use std::collections::HashMap;
use std::path::PathBuf;
use std::task::Poll;

#[derive(Default)]
pub struct SaveCopy {
    stage: Option<(NodeId, Stage)>,
    known: KnownFiles,
    /// Where each file was saved last.
    paths: HashMap<NodeId, PathBuf>,
}

enum Stage {
    Warning(Vec<String>),
    Choosing(Chooser),
    Saving(Saving<String>),
}

impl SaveCopy {
    pub fn begin(&mut self, state: &ClientState) {
        if self.stage.is_none() && state.client.document().is_some() {
            self.stage = Some((state.client.open_file(), Stage::Warning(differences(state))));
        }
    }

    /// Shows whatever it has to ask, and returns how it ended.
    pub fn show(&mut self, ctx: &Context, state: &ClientState) -> Option<Status> {
        let (file, mut stage) = self.stage.take()?;
        let next = match &mut stage {
            Stage::Warning(lines) => {
                match lines.is_empty().then_some(true).or_else(|| ask_to_export(ctx, lines)) {
                    Some(true) => Some(self.choose(ctx, state, file)),
                    Some(false) => return None,
                    None => None,
                }
            }
            Stage::Choosing(chooser) => match chooser.show(ctx) {
                Poll::Ready(chosen) => {
                    let (chosen, text) = (chosen?, TextFile::of(state.client.workspace(), file));
                    self.paths.insert(file, chosen.path.clone());
                    let write =
                        move |attempt: &_, progress: &_| write_text(&text, attempt, progress);
                    Some(Stage::Saving(Saving::start(ctx, chosen, &self.known, write)))
                }
                Poll::Pending => None,
            },
            Stage::Saving(saving) => match saving.poll(ctx) {
                Poll::Ready(Outcome::Written(message)) => return Some(Status::info(message)),
                Poll::Ready(Outcome::Failed(cause)) => return Some(Status::error(cause)),
                Poll::Ready(Outcome::Cancelled) => return None,
                Poll::Ready(Outcome::Elsewhere) => Some(self.choose(ctx, state, file)),
                Poll::Pending => {
                    saving.show(ctx);
                    None
                }
            },
        };
        self.stage = Some((file, next.inspect(|_| ctx.request_repaint()).unwrap_or(stage)));
        None
    }

    /// The host chose the file's folders, so only its name is proposed.
    fn choose(&self, ctx: &Context, state: &ClientState, file: NodeId) -> Stage {
        let name = state.client.workspace().tree.node(file).map(|node| node.name.as_str().into());
        let proposed = self.paths.get(&file).cloned().or(name).unwrap_or_default();
        Stage::Choosing(Chooser::new(ctx, "Save a copy", Wanted::New(None), proposed))
    }
}
