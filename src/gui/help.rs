//! The Help dialog: keys and commands.

use super::editor::Request;
use super::intent::{Intent, SHORTCUTS};
use super::widgets::{ask, caption};
use egui::{Context, Grid, Label, RichText};

/// Keys or the form of a command, each with what it does.
pub type Rows = Vec<(String, &'static str)>;
pub type Section = (&'static str, Rows);

/// The three commands of the report come first.
pub const COMMANDS: [(&str, &str); 12] = [
    ("insert(text,pos)", "puts text at a position, from 1"),
    ("delete(pos,len)", "leaves len tombstones"),
    ("update(pos,c)", "replaces one character"),
    ("type(text,pos)", "inserts before the tombstones there, as a key does"),
    ("undo, redo", "takes this client's own edits back, and forth"),
    ("commit, refresh", "as the buttons do"),
    ("send", "sends what is pending, and leaves that commit in flight"),
    ("create(path), mkdir(path)", "makes a file, or a folder"),
    ("move(from,to)", "gives it a new path"),
    ("remove(path)", "removes a file or a folder"),
    ("reorder(path,n)", "makes it the n-th in its folder"),
    ("open(path)", "sends text commands to that file"),
];

fn rows(table: &[(&str, &'static str)]) -> Rows {
    table.iter().map(|&(keys, meaning)| (keys.into(), meaning)).collect()
}

pub fn editing(ctx: &Context) -> Section {
    let requests = Request::MENU.into_iter().flatten().map(|request| request.name_and_keys());
    let more = rows(&[
        ("F3, Shift+F3", "Next match, and previous"),
        ("Tab, Shift+Tab", "Indent, and outdent"),
        ("Esc, then Tab", "Move the focus out of the text"),
        ("Ctrl++, Ctrl+-", "Zoom in, and out"),
    ]);
    (
        "The text",
        requests.map(|(name, keys)| (ctx.format_shortcut(&keys), name)).chain(more).collect(),
    )
}

pub fn of_server_window(ctx: &Context) -> [Section; 4] {
    let name = |intent: &Intent| match intent {
        Intent::NewSession => "New session",
        Intent::SaveAs => "Save the session as",
        Intent::NewClient => "New client",
        Intent::StartingText => "Set the starting text",
        Intent::Open => "Open",
        Intent::Save => "Save the session",
        Intent::ExportText(_) => "Export the text",
        Intent::Lab => "Puzzle lab",
        Intent::StepBack => "Step back",
        Intent::StartAgain => "Start again",
        Intent::RefreshAll => "Refresh all clients",
        Intent::Quit => "Quit",
        _ => "Help",
    };
    let client = rows(&[
        ("Enter", "Apply the command, and commit"),
        ("Shift+Enter", "Apply the command, and leave it pending"),
        ("Up, Down", "Earlier commands"),
        ("Ctrl+Enter", "Commit"),
        ("F5", "Refresh"),
        ("Ctrl+L", "From the command box to the text, and back"),
        ("Ctrl+B", "Files"),
        ("Ctrl+Tab, Ctrl+W", "Next tab, and close"),
    ]);
    let keys = SHORTCUTS.iter().map(|(keys, intent)| (ctx.format_shortcut(keys), name(intent)));
    [
        ("Commands", rows(&COMMANDS)),
        ("Any window", keys.collect()),
        ("A client window", client),
        editing(ctx),
    ]
}

/// Returns whether the dialog stays open.
pub fn show(ctx: &Context, sections: &[Section]) -> bool {
    let answer = ask(ctx, "Help", &["Close"], |ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        let column = (ui.available_width() * 0.42).min(196.0);
        for (title, rows) in sections {
            caption(ui, title);
            Grid::new(title).num_columns(2).min_col_width(column).spacing([8.0, 3.0]).show(
                ui,
                |ui| {
                    for (keys, meaning) in rows {
                        let keys = Label::new(RichText::new(keys).monospace().size(12.5));
                        ui.scope(|ui| {
                            ui.set_width(column);
                            ui.add(keys.wrap());
                        });
                        ui.add(Label::new(meaning.trim_end_matches('…')).wrap());
                        ui.end_row();
                    }
                },
            );
            ui.add_space(8.0);
        }
    });
    answer.is_none()
}
