//! The parts of exporting a text that the server window and a guest's window share.

use super::saving::Attempt;
use super::widgets::{ask, counted};
use crate::protocol::ClientState;
use crate::store::{FileError, Progress, Stamp, TextFile, describe_format};
use egui::Context;

/// Writes `text`, and returns a line for the status bar.
pub fn write_text(
    text: &TextFile,
    attempt: &Attempt,
    progress: &Progress,
) -> Result<(Stamp, String), FileError> {
    let text = text.clone().converted(attempt.utf8);
    let (stamp, note) = text.write(&attempt.path, attempt.overwrite, progress)?;
    let (path, format) = (attempt.path.display(), describe_format(&text.format));
    let note = note.map(|note| format!(" {note}.")).unwrap_or_default();
    Ok((stamp, format!("Exported {path}: {format}.{note}")))
}

/// How the client's open file differs from the server's.
pub fn differences(state: &ClientState) -> Vec<String> {
    let name = state.client.name_of(state.client.id());
    let own = (state.client.has_pending_in(state.client.open_file())).then(|| {
        format!("It will hold the pending edits of {name}, which the server does not have yet.")
    });
    let behind = (state.behind() > 0).then(|| {
        format!("It may lack {} that {name} has not fetched.", counted(state.behind(), "version"))
    });
    own.into_iter().chain(behind).collect()
}

/// Whether to export in spite of `differences`, once the user has said.
pub fn ask_to_export(ctx: &Context, differences: &[String]) -> Option<bool> {
    let answer = ask(ctx, "Export with edits pending?", &["Export", "Cancel"], |ui| {
        differences.iter().for_each(|line| _ = ui.label(line));
    });
    answer.map(|answer| answer == 0)
}
