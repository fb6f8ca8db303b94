//! The side panel with the shared tree. It draws only the rows in sight, and reports gestures.

use super::{Drop, Files, Gesture, Naming, Row};
use crate::files::{NodeId, NodeKind};
use crate::gui::theme::{accent, person_colour};
use crate::gui::widgets::{initial, note_size};
use crate::protocol::ClientState;
use crate::sync::Client;
use crate::ttf::ClientId;
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Button, EventFilter, FontId, Key, Modifiers, Rect, Response, Role, ScrollArea, Sense,
    Shape, Stroke, TextEdit, Ui, WidgetInfo, pos2, vec2,
};
use std::collections::HashMap;

const ROW: f32 = 22.0;
const INDENT: f32 = 14.0;
/// The marks of the people in a file leave its name at least this much room.
const SHORTEST_NAME: f32 = 40.0;

/// Who is in each file, and within each folder.
type Visitors = HashMap<NodeId, Vec<ClientId>>;

fn visitors(ClientState { client, link, .. }: &ClientState) -> Visitors {
    if !link.knows_who_is_here() {
        return Visitors::new();
    }
    let places = client.others().filter_map(|(id, person)| Some((id, person.caret?.file)));
    let mut visitors = Visitors::new();
    let own = client.others().next().map(|_| (client.id(), client.open_file()));
    for (id, file) in own.into_iter().chain(places) {
        client
            .workspace()
            .tree
            .lineage(file)
            .for_each(|(node, _)| visitors.entry(node).or_default().push(id));
    }
    visitors
}

/// Returns the kind of node that its user asks for.
fn show_new_buttons(ui: &mut Ui) -> Option<NodeKind> {
    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (kind, text) in [(NodeKind::File, "New file"), (NodeKind::Folder, "New folder")] {
            let button = Button::new(egui::RichText::new(text).size(note_size(ui) - 0.5));
            if ui.add(button).clicked() {
                clicked = Some(kind);
            }
        }
    });
    clicked
}

pub fn show(ui: &mut Ui, files: &mut Files, state: &ClientState) -> Vec<Gesture> {
    let mut gestures = Vec::new();
    let client = &state.client;
    let for_writing = files.for_writing;
    // A low panel keeps its room for the rows. Their context menu can make files too.
    if ui.available_height() >= 6.0 * ROW {
        gestures.extend(show_new_buttons(ui).map(Gesture::StartNew));
    }
    gestures.extend(show_naming(ui, files));

    let list =
        ui.interact(ui.available_rect_before_wrap(), ui.scope_id().with("tree"), Sense::click());
    list.widget_info(|| WidgetInfo::labeled(Role::Tree, true, "File tree"));
    list.context_menu(|ui| gestures.extend(context_menu(ui, NodeId::ROOT, for_writing)));
    if std::mem::take(&mut files.wants_focus) || list.clicked() {
        list.request_focus();
    }
    gestures.extend(list.clicked().then_some(Gesture::Select(NodeId::ROOT)));
    let focused = ui.memory(|memory| memory.has_focus(list.id));
    files.has_focus = focused;
    if focused {
        let arrows =
            EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(list.id, arrows));
        gestures.extend(keys(ui, files.selected.unwrap_or(NodeId::ROOT), for_writing));
    }

    ui.spacing_mut().item_spacing.y = 0.0;
    let visitors = visitors(state);
    let reveal = std::mem::take(&mut files.reveal)
        .then(|| files.rows.iter().position(|row| Some(row.node) == files.selected));
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW).show_rows(
        ui,
        ROW,
        files.rows.len(),
        |ui, range| {
            if let Some(index) = reveal.flatten() {
                let top = ui.cursor().min + vec2(0.0, (index as f32 - range.start as f32) * ROW);
                ui.scroll_to_rect(Rect::from_min_size(top, vec2(1.0, ROW)), None);
            }
            for row in &files.rows[range] {
                let response = show_row(ui, row, files, client, &visitors, focused);
                if response.clicked() || response.secondary_clicked() {
                    list.request_focus();
                    gestures.push(if response.clicked() {
                        Gesture::Activate
                    } else {
                        Gesture::Select
                    }(row.node));
                }
                response
                    .context_menu(|ui| gestures.extend(context_menu(ui, row.node, for_writing)));
                response.dnd_set_drag_payload(row.node);
                gestures.extend(receive_drop(ui, &response, row));
            }
        },
    );
    let dropped_below = list.dnd_release_payload::<NodeId>();
    gestures.extend(dropped_below.map(|node| Gesture::Drop(*node, Drop::Within, NodeId::ROOT)));
    gestures
}

fn show_naming(ui: &mut Ui, files: &mut Files) -> Option<Gesture> {
    let (naming, text) = files.naming.as_mut()?;
    let hint = match naming {
        Naming::New(NodeKind::File, _) => "File name",
        Naming::New(NodeKind::Folder, _) => "Folder name",
        Naming::Rename(_) => "New name or /path",
    };
    let field = TextEdit::singleline(text).hint_text(hint).return_key(None);
    let mut field = field.desired_width(f32::INFINITY).show(ui);
    let response = field.response.response.accessible_name(hint);
    if std::mem::take(&mut files.wants_focus) {
        // The name is selected without its extension, which is seldom changed.
        let stem = text.rsplit_once('.').map_or(&text[..], |(stem, _)| stem).chars().count();
        field
            .state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(stem))));
        field.state.store(ui.ctx(), response.id);
        response.request_focus();
    } else if !ui.memory(|memory| memory.has_focus(response.id)) {
        (files.naming, files.wants_focus) =
            (None, ui.input(|input| input.key_pressed(Key::Escape)));
    } else if ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)) {
        return Some(Gesture::FinishNaming);
    }
    None
}

fn keys(ui: &Ui, node: NodeId, for_writing: bool) -> Vec<Gesture> {
    let (plain, alt, ctrl) = (Modifiers::NONE, Modifiers::ALT, Modifiers::COMMAND);
    let anywhere = [
        (plain, Key::ArrowUp, Gesture::Step(-1)),
        (plain, Key::ArrowDown, Gesture::Step(1)),
        (plain, Key::PageUp, Gesture::Step(-10)),
        (plain, Key::PageDown, Gesture::Step(10)),
        (plain, Key::Home, Gesture::Step(isize::MIN)),
        (plain, Key::End, Gesture::Step(isize::MAX)),
        (Modifiers::SHIFT, Key::N, Gesture::StartNew(NodeKind::Folder)),
        (plain, Key::N, Gesture::StartNew(NodeKind::File)),
        (ctrl | Modifiers::SHIFT, Key::Z, Gesture::Redo),
        (ctrl, Key::Y, Gesture::Redo),
        (ctrl, Key::Z, Gesture::Undo),
    ];
    let on_node = [
        (alt, Key::ArrowUp, Gesture::Shift(node, -1)),
        (alt, Key::ArrowDown, Gesture::Shift(node, 1)),
        (plain, Key::ArrowLeft, Gesture::Fold(node, true)),
        (plain, Key::ArrowRight, Gesture::Fold(node, false)),
        (plain, Key::Enter, Gesture::Activate(node)),
        (plain, Key::F2, Gesture::StartRename(node)),
        (plain, Key::Delete, Gesture::Remove(node)),
    ];
    let bindings = on_node.into_iter().filter(|_| node != NodeId::ROOT).chain(anywhere);
    let bindings = bindings
        .filter(|&(_, key, gesture)| !for_writing || !(key == Key::N || gesture.reorders()));
    let pressed = bindings
        .filter(|&(modifiers, key, _)| ui.input_mut(|input| input.consume_key(modifiers, key)));
    pressed.map(|(.., gesture)| gesture).collect()
}

fn context_menu(ui: &mut Ui, node: NodeId, for_writing: bool) -> Vec<Gesture> {
    let items = [
        ("New file…", "N", Gesture::StartNew(NodeKind::File)),
        ("New folder…", "Shift+N", Gesture::StartNew(NodeKind::Folder)),
        ("Rename or move…", "F2", Gesture::StartRename(node)),
        ("Move up", "Alt+Up", Gesture::Shift(node, -1)),
        ("Move down", "Alt+Down", Gesture::Shift(node, 1)),
        ("Remove", "Delete", Gesture::Remove(node)),
    ];
    ui.spacing_mut().item_spacing.y = 2.0;
    let offered = items.into_iter().take(if node == NodeId::ROOT { 2 } else { items.len() });
    let offered = offered.filter(|(.., gesture)| !(for_writing && gesture.reorders()));
    let chosen = offered.filter(|(text, keys, _)| {
        let keys = if for_writing && keys.ends_with('N') { "" } else { keys };
        ui.add(Button::new(*text).shortcut_text(keys)).clicked()
    });
    chosen.flat_map(|(.., gesture)| [Gesture::Select(node), gesture]).collect()
}

fn show_row(
    ui: &mut Ui,
    row: &Row,
    files: &Files,
    client: &Client,
    visitors: &Visitors,
    focused: bool,
) -> Response {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
    let response = ui.interact(rect, ui.scope_id().with(row.node), Sense::CLICK | Sense::DRAG);
    let name = client.workspace().tree.node(row.node).map_or("", |node| node.name.as_str());
    let (selected, unfolded) = (files.selected == Some(row.node), files.is_unfolded(row.node));
    response.widget_info(|| WidgetInfo::selected(Role::TreeItem, true, selected, name));

    let (painter, visuals) = (ui.painter(), ui.visuals());
    if selected || response.hovered() {
        let fill = if selected && focused {
            visuals.selection.bg_fill
        } else {
            visuals.widgets.inactive.bg_fill
        };
        painter.rect_filled(rect, 4, fill);
    }
    let icon = pos2(
        rect.left() + 9.0 + (row.depth as f32 * INDENT).min(rect.width() / 2.0),
        rect.center().y,
    );
    if row.kind == NodeKind::Folder {
        let corners = [vec2(-2.5, -4.5), vec2(3.5, 0.0), vec2(-2.5, 4.5)];
        let corners =
            corners.map(|corner| icon + if unfolded { vec2(-corner.y, corner.x) } else { corner });
        painter.add(Shape::convex_polygon(corners.into(), visuals.weak_text_color(), Stroke::NONE));
    }
    let room = rect.right() - icon.x - 16.0;
    let most_visitors = ((room - SHORTEST_NAME) / 13.0).clamp(0.0, 5.0) as usize;
    let here = visitors
        .get(&row.node)
        .filter(|_| !unfolded)
        .map_or(&[][..], |all| &all[..all.len().min(most_visitors)]);
    for (index, &id) in here.iter().enumerate() {
        let centre = pos2(rect.right() - 12.0 - 13.0 * index as f32, rect.center().y);
        painter.circle_filled(centre, 7.5, person_colour(client, id, visuals.dark_mode));
        painter.text(
            centre,
            Align2::CENTER_CENTER,
            initial(&client.name_of(id)),
            FontId::monospace(11.0),
            visuals.extreme_bg_color,
        );
    }
    let mut job = egui::text::LayoutJob::simple_singleline(
        name.into(),
        FontId::proportional(note_size(ui) + 0.5),
        visuals.text_color(),
    );
    job.wrap = egui::text::TextWrapping::truncate_at_width(room - 13.0 * here.len() as f32);
    let galley = painter.layout_job(job);
    painter.galley(icon + vec2(9.0, -galley.size().y / 2.0), galley, visuals.text_color());
    match here {
        [] => response,
        _ => response.on_hover_text(
            here.iter().map(|&id| client.name_of(id)).collect::<Vec<_>>().join(", "),
        ),
    }
}

/// Shows where a dragged node would land on this row, and reports it once it is let go.
fn receive_drop(ui: &Ui, response: &Response, row: &Row) -> Option<Gesture> {
    let dragged = *response.dnd_hover_payload::<NodeId>()?;
    let (rect, stroke) = (response.rect, Stroke::new(2.0, accent(ui.visuals().dark_mode)));
    let place = match (ui.ctx().pointer_interact_pos()?.y - rect.top()) / ROW {
        0.25..0.75 if row.kind == NodeKind::Folder => Drop::Within,
        ..0.5 => Drop::Before,
        _ => Drop::After,
    };
    match place {
        Drop::Before => ui.painter().hline(rect.x_range(), rect.top(), stroke),
        Drop::After => ui.painter().hline(rect.x_range(), rect.bottom(), stroke),
        Drop::Within => ui.painter().rect_stroke(rect, 4, stroke, egui::StrokeKind::Inside),
    };
    response.dnd_release_payload::<NodeId>().map(|_| Gesture::Drop(dragged, place, row.node))
}
