//! The log: each version as sent and as applied, and the steps that lead from one to the other.

use super::account::Account;
use crate::gui::theme::client_colour;
use crate::gui::widgets::{bar, caption, counted, page, text_width};
use crate::sync::Server;
use crate::ttf::{ClientId, Version};
use egui::{
    Align2, CentralPanel, Color32, FontId, Label, Panel, Rect, RichText, Role, ScrollArea, Sense,
    Sides, Ui, WidgetInfo, pos2, vec2,
};
use std::collections::HashMap;

const ROW: f32 = 24.0;
/// The least height of the steps of a version, under the list.
const STEPS: f32 = 150.0;
const SMALLEST_TYPE: f32 = 11.0;
const MOST_STEPS: usize = 200;
const MOST_CACHED: usize = 4096;

#[derive(Default)]
pub struct LogView {
    /// Recovering an edit as it was sent takes inverse transformations, so it is done once.
    rows: HashMap<Version, Row>,
    selected: Option<Account>,
    /// The steps have taken room from the list, which may hide the selected row.
    reveals_selected: bool,
}

struct Row {
    author: ClientId,
    sent: String,
    applied: String,
}

impl Row {
    fn of(server: &Server, version: Version) -> Option<Self> {
        let Account { author, sent, applied, .. } = Account::of(server, version, 0)?;
        Some(Self { author, sent: sent.unwrap_or("(compacted away)".into()), applied })
    }
}

impl LogView {
    fn row(&mut self, server: &Server, version: Version) -> Option<&Row> {
        if !self.rows.contains_key(&version) {
            if self.rows.len() >= MOST_CACHED {
                self.rows.clear();
            }
            self.rows.insert(version, Row::of(server, version)?);
        }
        self.rows.get(&version)
    }

    fn select(&mut self, server: &Server, version: Version) {
        let again = self.selected.take().is_some_and(|selected| selected.version == version);
        if !again {
            self.selected = Account::of(server, version, MOST_STEPS);
            self.reveals_selected = true;
        }
    }

    pub fn is_explaining(&self) -> bool {
        self.selected.is_some()
    }

    /// The list of versions and, under it, the steps of the selected one. In a low panel those take its place.
    pub fn show(&mut self, ui: &mut Ui, server: &Server) {
        let room = ui.available_height();
        if self.is_explaining() {
            let has_list = room >= STEPS + 2.0 * ROW;
            let height = if has_list { (room - 4.0 * ROW).clamp(STEPS, 1.5 * STEPS) } else { room };
            let panel = Panel::bottom("steps").exact_size(height.floor()).frame(bar(ui));
            panel.show(ui, |ui| self.show_selected(ui, server));
            if !has_list {
                return;
            }
        }
        if ui.available_height() >= 3.0 * ROW {
            let heading = Panel::top("log heading").frame(bar(ui).inner_margin(0));
            heading.show(ui, show_heading);
        }
        self.show_list(ui, server);
    }

    fn show_selected(&mut self, ui: &mut Ui, server: &Server) {
        let Some(account) = &self.selected else { return };
        let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
        let shown = area.show(ui, |ui| {
            let title =
                |ui: &mut Ui| caption(ui, &format!("Version {}, step by step", account.version));
            let close = |ui: &mut Ui| ui.small_button("Close").accessible_name("Close the steps");
            let is_closed = Sides::new().height(16.0).show(ui, title, close).1.clicked();
            show_steps(ui, server, account);
            is_closed
        });
        if shown.inner {
            self.selected = None;
        }
    }

    fn show_list(&mut self, ui: &mut Ui, server: &Server) {
        CentralPanel::default().frame(page(ui)).show(ui, |ui| {
            let count = (server.version() - server.floor()) as usize;
            if count == 0 {
                let hint =
                    "Each commit will be listed here. Select one to see how it was transformed.";
                ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
                    egui::Frame::new().inner_margin(vec2(10.0, 4.0)).show(ui, |ui| ui.weak(hint));
                });
                return;
            }
            ui.spacing_mut().item_spacing.y = 0.0;
            let mut list = ScrollArea::vertical()
                .auto_shrink(false)
                .min_scrolled_height(0.0)
                .stick_to_bottom(!self.is_explaining());
            if let Some(selected) = &self.selected
                && std::mem::take(&mut self.reveals_selected)
            {
                let bottom = (selected.version - server.floor()) as f32 * ROW;
                list = list.vertical_scroll_offset((bottom - ui.available_height()).max(0.0));
            }
            list.show_rows(ui, ROW, count, |ui, rows| {
                rows.for_each(|index| self.show_row(ui, server, server.floor() + index as u64 + 1));
            });
        });
    }

    fn show_row(&mut self, ui: &mut Ui, server: &Server, version: Version) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
        let selected = self.selected.as_ref().is_some_and(|selected| selected.version == version);
        let Some(Row { author, sent, applied }) = self.row(server, version) else { return };
        let (name, visuals) = (server.name_of(*author), ui.visuals());
        let label = || format!("Version {version}, {name}: sent {sent}, applied {applied}");
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, selected, label()));
        let fill = match version.0 % 2 {
            _ if selected => visuals.selection.bg_fill,
            _ if response.hovered() || response.has_focus() => visuals.widgets.inactive.bg_fill,
            0 => visuals.faint_bg_color,
            _ => Color32::TRANSPARENT,
        };
        ui.painter().rect_filled(rect, 0, fill);
        let colour = client_colour(*author, visuals.dark_mode);
        let (number, ink) = (version.to_string(), visuals.text_color());
        let moved = if sent == applied { visuals.weak_text_color() } else { colour };
        let code = FontId::monospace(13.0);
        let fonts = [code.clone(), FontId::proportional(13.5), code.clone(), code];
        paint_cells(
            ui,
            rect,
            [(&number, ink), (&name, colour), (sent, ink), (applied, moved)],
            fonts,
        );
        if response.clicked() {
            self.select(server, version);
        }
    }
}

fn show_heading(ui: &mut Ui) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::hover());
    let headings = ["LOG", "AUTHOR", "AS SENT", "AS APPLIED"]
        .map(|text| (text, ui.visuals().weak_text_color()));
    paint_cells(ui, rect, headings, std::array::from_fn(|_| FontId::proportional(11.5)));
    response.on_hover_text("Positions in the log count tombstones");
}

fn paint_cells(ui: &Ui, row: Rect, cells: [(&str, Color32); 4], fonts: [FontId; 4]) {
    let (author, sent) = if row.width() < 500.0 { (48.0, 112.0) } else { (76.0, 170.0) };
    let edges =
        [10.0, author, sent, (row.width() + sent) / 2.0, row.width()].map(|x| row.left() + x);
    // A long edit that was applied as it was sent stands once, across both of their columns.
    let [.., (as_sent, _), (as_applied, _)] = cells;
    let is_long = text_width(ui, as_sent, fonts[2].clone()) > edges[3] - edges[2] - 8.0;
    let mut edges = edges.to_vec();
    if is_long && as_sent == as_applied {
        edges.remove(3);
    }
    for (((text, colour), mut font), edges) in cells.into_iter().zip(fonts).zip(edges.windows(2)) {
        let room = edges[1] - edges[0] - 8.0;
        // Smaller type is tried before the text is cut.
        while font.size > SMALLEST_TYPE && text_width(ui, text, font.clone()) > room {
            font.size = (font.size - 1.0).max(SMALLEST_TYPE);
        }
        let mut job = egui::text::LayoutJob::simple_singleline(text.into(), font, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(room);
        let galley = ui.painter().layout_job(job);
        let corner =
            Align2::LEFT_CENTER.anchor_size(pos2(edges[0], row.center().y), galley.size()).min;
        ui.painter().galley(corner, galley, colour);
    }
}

fn show_steps(ui: &mut Ui, server: &Server, account: &Account) {
    let Account { version, author, base, sent, applied, steps } = account;
    let dark = ui.visuals().dark_mode;
    let line = |ui: &mut Ui, lead: String, edit: &str, by| {
        ui.horizontal_wrapped(|ui| {
            ui.label(lead);
            let text = RichText::new(edit).monospace().size(13.0).color(client_colour(by, dark));
            ui.add(Label::new(text).wrap());
        });
    };
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = 18.0;
    match sent {
        Some(sent) => {
            line(ui, format!("{}, at version {base}, sent", server.name_of(*author)), sent, *author)
        }
        None => _ = ui.weak("Compaction has dropped the versions that it was transformed over."),
    }
    for step in steps {
        line(ui, format!("Over version {}:", step.version), &step.over, step.author);
        ui.indent(step.version, |ui| line(ui, format!("{}:", step.reason), &step.result, *author));
    }
    match *version - *base - 1 - steps.len() as u64 {
        0 if steps.is_empty() => _ = ui.weak("It had missed nothing, so it was applied as sent."),
        0 => {}
        more => {
            line(ui, format!("After {}, it is", counted(more, "further version")), applied, *author)
        }
    }
    ui.label(RichText::new("These positions count tombstones.").small().weak());
}
