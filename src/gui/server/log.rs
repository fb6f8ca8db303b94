//! The log: each version as sent and as applied, and the steps that lead from one to the other.

use crate::gui::theme::client_colour;
use crate::gui::widgets::{bar, caption, counted, page};
use crate::sync::{Explanation, Server, describe, explain};
use crate::ttf::{ClientId, Version};
use egui::{
    Align2, CentralPanel, Color32, FontId, Label, Panel, Rect, RichText, Role, ScrollArea, Sense,
    Ui, WidgetInfo, pos2, vec2,
};
use std::collections::HashMap;

const ROW: f32 = 24.0;
const MOST_STEPS: usize = 200;
const MOST_CACHED: usize = 4096;

#[derive(Default)]
pub struct LogView {
    /// Recovering an edit as it was sent takes inverse transformations, so it is done once.
    rows: HashMap<Version, Row>,
    selected: Option<(Version, Explanation)>,
}

struct Row {
    author: ClientId,
    sent: String,
    applied: String,
}

impl Row {
    fn of(server: &Server, version: Version) -> Option<Self> {
        let Explanation { author, sent, applied, .. } = explain(server, version, 0)?;
        let tree = &server.workspace().tree;
        let sent = sent.map_or("(compacted away)".into(), |sent| describe(&sent, tree));
        Some(Self { author, sent, applied: describe(&applied, tree) })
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
        let again = self.selected.take().is_some_and(|(selected, _)| selected == version);
        self.selected =
            explain(server, version, MOST_STEPS).filter(|_| !again).map(|steps| (version, steps));
    }

    /// The steps of the selected entry, in a panel of their own at the bottom.
    pub fn show_selected(&self, ui: &mut Ui, server: &Server) {
        let Some((version, explanation)) = &self.selected else { return };
        let height = (ui.available_height() * 0.24).min(190.0).floor();
        Panel::bottom("steps").exact_size(height).frame(bar(ui)).show(ui, |ui| {
            let steps = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(20.0);
            steps.show(ui, |ui| show_steps(ui, server, *version, explanation));
        });
    }

    pub fn show(&mut self, ui: &mut Ui, server: &Server) {
        Panel::top("log heading").frame(egui::Frame::new().fill(ui.visuals().panel_fill)).show(
            ui,
            |ui| {
                let (rect, _) =
                    ui.allocate_exact_size(vec2(ui.available_width(), ROW + 2.0), Sense::hover());
                let headings = ["LOG", "AUTHOR", "AS SENT", "AS APPLIED"]
                    .map(|text| (text, ui.visuals().weak_text_color()));
                paint_cells(ui, rect, headings, [0; 4].map(|_| FontId::proportional(12.0)));
            },
        );
        CentralPanel::default().frame(page(ui)).show(ui, |ui| {
            let count = (server.version() - server.floor()) as usize;
            if count == 0 {
                let hint =
                    "Each commit will be listed here. Select one to see how it was transformed.";
                egui::Frame::new().inner_margin(10).show(ui, |ui| ui.weak(hint));
                return;
            }
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = ScrollArea::vertical()
                .auto_shrink(false)
                .min_scrolled_height(ROW)
                .stick_to_bottom(true);
            list.show_rows(ui, ROW, count, |ui, rows| {
                rows.for_each(|index| self.show_row(ui, server, server.floor() + index as u64 + 1));
            });
        });
    }

    fn show_row(&mut self, ui: &mut Ui, server: &Server, version: Version) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
        let selected = self.selected.as_ref().is_some_and(|(selected, _)| *selected == version);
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
        let fonts = [
            FontId::monospace(13.5),
            FontId::proportional(14.5),
            FontId::monospace(13.5),
            FontId::monospace(13.5),
        ];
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

fn paint_cells(ui: &Ui, row: Rect, cells: [(&str, Color32); 4], fonts: [FontId; 4]) {
    let edges =
        [10.0, 76.0, 170.0, (row.width() + 170.0) / 2.0, row.width()].map(|x| row.left() + x);
    for (((text, colour), font), edges) in cells.into_iter().zip(fonts).zip(edges.windows(2)) {
        let mut job = egui::text::LayoutJob::simple_singleline(text.into(), font, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(edges[1] - edges[0] - 8.0);
        let galley = ui.painter().layout_job(job);
        let corner =
            Align2::LEFT_CENTER.anchor_size(pos2(edges[0], row.center().y), galley.size()).min;
        ui.painter().galley(corner, galley, colour);
    }
}

fn show_steps(ui: &mut Ui, server: &Server, version: Version, explanation: &Explanation) {
    let Explanation { author, base, sent, applied, steps } = explanation;
    let (tree, dark) = (&server.workspace().tree, ui.visuals().dark_mode);
    let line = |ui: &mut Ui, lead: String, edit, by| {
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new(lead).size(14.0));
            let text = RichText::new(describe(edit, tree))
                .monospace()
                .size(13.5)
                .color(client_colour(by, dark));
            ui.add(Label::new(text).wrap());
        });
    };
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = 18.0;
    caption(ui, &format!("Version {version}, step by step (positions count tombstones)"));
    match sent {
        Some(sent) => {
            line(ui, format!("{}, at version {base}, sent", server.name_of(*author)), sent, *author)
        }
        None => _ = ui.weak("Compaction has dropped the versions that it was transformed over."),
    }
    for step in steps {
        line(ui, format!("Over version {}:", step.version), &step.over, step.author);
        let rules: Vec<_> = step.rules.iter().map(ToString::to_string).collect();
        let why = if rules.is_empty() {
            "no text in common, so it stays".into()
        } else {
            rules.join("; ")
        };
        ui.indent(step.version, |ui| line(ui, format!("{why}:"), &step.result, *author));
    }
    match version - *base - 1 - steps.len() as u64 {
        0 if steps.is_empty() => _ = ui.weak("It had missed nothing, so it was applied as sent."),
        0 => {}
        more => {
            line(ui, format!("After {}, it is", counted(more, "further version")), applied, *author)
        }
    }
}
