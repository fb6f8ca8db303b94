//! Drawing the history: its list in the side panel, and a comparison in place of the text.

use super::history::{Choice, HistoryBrowser};
use super::messages::Messages;
use super::people::badge;
use crate::files::NodeId;
use crate::gui::clock::describe_time;
use crate::gui::editor::{EditorView, Look, Request};
use crate::gui::files::Files;
use crate::gui::theme::good_colour;
use crate::gui::widgets::{
    Status, bar, caption, counted, is_typing, list_row, note_size, page, primary, sentence,
};
use crate::protocol::ClientState;
use crate::sync::{Client, FileChange, VersionGroup};
use egui::{
    Button, CentralPanel, Key, Label, Modifiers, Panel, RichText, ScrollArea, Sense, Sides, Slider,
    Ui,
};

const ROW: f32 = 26.0;

/// A line of the list: a group's heading, or one of its files.
type Row<'a> = (&'a VersionGroup, Option<(NodeId, FileChange)>);

pub fn show_list(ui: &mut Ui, history: &mut HistoryBrowser, state: &ClientState) {
    let scope = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.selectable_value(&mut history.lists_all_files, true, "All files")
            .on_hover_text("Removed files too");
        ui.selectable_value(&mut history.lists_all_files, false, "This file");
    };
    Sides::new().shrink_left().truncate().show(ui, |ui| caption(ui, "History"), scope);
    if history.groups.is_empty() && history.more.is_none() {
        ui.weak(match () {
            _ if state.has_old_host => "The host's Cairn is older, and does not tell its history.",
            _ if !state.link.is_connected() => "The history is with the host, who is away.",
            _ if history.is_waiting() => "Loading…",
            _ => "Nothing has been changed yet.",
        });
        return;
    }
    let client = &state.client;
    let rows = history.groups.iter().flat_map(|group| {
        let files =
            group.files.iter().filter(|(file, _)| client.workspace().document(**file).is_some());
        let mut files = files.map(move |(&file, &change)| (group, Some((file, change)))).peekable();
        files.peek().map(|_| (group, None)).into_iter().chain(files)
    });
    let (rows, mut chosen): (Vec<Row>, _) = (rows.collect(), None);
    ui.spacing_mut().item_spacing.y = 0.0;
    let count = rows.len() + usize::from(history.more.is_some());
    ScrollArea::vertical().id_salt("history").auto_shrink(false).show_rows(
        ui,
        ROW,
        count,
        |ui, shown| {
            for index in shown {
                match rows.get(index) {
                    Some((group, None)) => show_heading(ui, client, group),
                    Some(&(group, Some((file, change)))) => {
                        let is_chosen = history
                            .choice
                            .as_ref()
                            .is_some_and(|it| it.file == file && it.group.first == group.first);
                        chosen = chosen.take().or(show_file(ui, client, file, change, is_chosen)
                            .then(|| (group.clone(), file)));
                    }
                    None => history.wants_more |= ui.button("Show older versions").clicked(),
                }
            }
        },
    );
    chosen.into_iter().for_each(|(group, file)| history.choose(group, file));
    ui.input(|input| input.pointer.any_click()).then(|| ui.ctx().request_repaint());
}

fn show_heading(ui: &mut Ui, client: &Client, group: &VersionGroup) {
    let who = |ui: &mut Ui| {
        badge(ui, client, group.author, 16.0, Sense::hover());
        ui.add(
            Label::new(RichText::new(client.name_of(group.author)).variation("wght", 600.0))
                .truncate(),
        );
    };
    let when = |ui: &mut Ui| ui.label(RichText::new(describe_when(group)).small().weak());
    Sides::new().height(ROW).shrink_left().truncate().show(ui, who, when);
}

fn describe_when(group: &VersionGroup) -> String {
    group.time.map_or_else(|| format!("version {}", group.last), describe_time)
}

/// Returns whether it was clicked.
fn show_file(
    ui: &mut Ui,
    client: &Client,
    file: NodeId,
    change: FileChange,
    is_chosen: bool,
) -> bool {
    let (tree, size, visuals) = (&client.workspace().tree, note_size(ui), ui.visuals());
    let (good, bad, weak) =
        (good_colour(visuals.dark_mode), visuals.error_fg_color, visuals.weak_text_color());
    let path = tree.path(file)[1..].to_owned();
    let parts = [
        (change.was_made, "new".into(), weak),
        (change.was_moved, "moved".into(), weak),
        (change.was_removed, "removed".into(), bad),
        (change.added > 0, format!("+{}", change.added), good),
        (change.deleted > 0, format!("−{}", change.deleted), bad),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|part| part.0).collect();
    let label = parts.iter().fold(path.clone(), |label, (_, text, _)| format!("{label} {text}"));
    let name = |ui: &mut Ui| {
        ui.add_space(18.0);
        let name = RichText::new(&path).size(size);
        ui.add(Label::new(if tree.is_live(file) { name } else { name.strikethrough() }).truncate());
    };
    let summary = |ui: &mut Ui| {
        parts
            .iter()
            .rev()
            .for_each(|(_, text, colour)| _ = ui.label(RichText::new(text).small().color(*colour)))
    };
    list_row(ui, (&label, is_chosen), ROW, |ui| {
        Sides::new().height(ROW - 8.0).shrink_left().truncate().show(ui, name, summary)
    })
    .response
    .clicked()
}

pub fn show_comparison(
    ui: &mut Ui,
    history: &mut HistoryBrowser,
    state: &mut ClientState,
    (editor, files): (&mut EditorView, &mut Files),
    messages: &mut Messages,
) {
    let Some(choice) = &mut history.choice else { return };
    let path = state.client.workspace().tree.path(choice.file);
    let controls = Panel::top("comparison").frame(bar(ui).inner_margin(10));
    let (restores, closes) =
        controls.show(ui, |ui| show_controls(ui, choice, &path[1..], state)).inner;
    let is_free = ui.memory(|memory| memory.top_modal_layer().is_none());
    let closes = closes
        || (is_free && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape)));
    CentralPanel::default().frame(page(ui)).show(ui, |ui| match &choice.comparison {
        Some(it) => choice.view.show(
            ui,
            &it.document,
            &path,
            choice.revision,
            Look { for_writing: true, ..Look::default() },
            &it.marks,
        ),
        None => _ = ui.centered_and_justified(|ui| ui.weak("Loading…")),
    });
    if is_free && is_typing(ui.ctx()) {
        messages
            .tell(Status::info("This is an earlier version. Esc goes back to the present text."));
    }
    if restores {
        let outcome = choice.restore(&mut state.client, editor, files);
        messages.tell(outcome.map_or_else(
            |cause| Status::error(sentence(cause)),
            |()| Status::info("Restored. Undo takes it back."),
        ));
    }
    if restores || closes {
        history.choice = None;
        editor.perform(Request::Focus);
        ui.ctx().request_repaint();
    }
}

/// Returns whether to restore, and whether to close.
fn show_controls(
    ui: &mut Ui,
    choice: &mut Choice,
    path: &str,
    state: &ClientState,
) -> (bool, bool) {
    let (group, is_live) = (&choice.group, state.client.workspace().tree.is_live(choice.file));
    let moment = match choice.version {
        version if version == group.last => "after",
        version if version < group.first => "before",
        _ => "during",
    };
    let title = format!(
        "{path} {moment} the edits of {}, {}",
        state.client.name_of(group.author),
        describe_when(group)
    );
    let versions = group.first.0.saturating_sub(1)..=group.last.0;
    let buttons = |ui: &mut Ui| {
        let closes = ui.button("Back to now").on_hover_text("Esc").clicked();
        (
            ui.add_enabled(choice.text().is_some() && !state.read_only, primary(ui, "Restore"))
                .clicked(),
            closes,
        )
    };
    let title =
        |ui: &mut Ui| ui.add(Label::new(RichText::new(title).variation("wght", 600.0)).truncate());
    let clicked = Sides::new().shrink_left().truncate().show(ui, title, buttons).1;
    ui.horizontal_wrapped(|ui| {
        let label = ui.label(RichText::new("Before").weak());
        let slider = Slider::new(&mut choice.version.0, versions)
            .show_value(false)
            .smart_aim(false)
            .step_by(1.0);
        ui.add(slider).labelled_by(label.id).changed().then(|| ui.ctx().request_repaint());
        ui.weak("After");
        ui.add_space(8.0);
        if !is_live {
            ui.weak("It has been removed. Restore makes it again.");
            return;
        }
        let compare = ui.checkbox(&mut choice.marks_changes, "Compare with now");
        compare
            .on_hover_text("Red has been deleted since, and green added")
            .changed()
            .then(|| ui.ctx().request_repaint());
        let Some(count) =
            choice.comparison.as_ref().map(|it| it.changes.len()).filter(|_| choice.marks_changes)
        else {
            return;
        };
        for (sign, name, step) in [("↑", "Previous change", -1), ("↓", "Next change", 1)] {
            ui.add_enabled(count > 0, Button::new(sign))
                .accessible_name(name)
                .on_hover_text(name)
                .clicked()
                .then(|| choice.go_to_change(step));
        }
        ui.weak(if count == 0 {
            "The same as now".into()
        } else {
            format!("{} since", counted(count as u64, "change"))
        });
    });
    clicked
}
