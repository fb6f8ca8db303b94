//! Laying out the server window between its menu and its status line.

use super::arrangement::{Arrangement, Part, Wishes, long_text_height, text_height};
use super::master::CompareSwitch;
use super::{AppSummary, ClientRow, ServerWindow, clients, menu, older, timeline};
use crate::gui::editor::{self, Look};
use crate::gui::intent::{Intent, IntentSender};
use crate::gui::widgets::{bar, page};
use crate::sync::Server;
use egui::{CentralPanel, Frame, Margin, Panel, ScrollArea, TextStyle, Ui, vec2};

/// The largest type of a short text, in points.
const LARGEST: f32 = 40.0;
/// What a strip's frame adds to the height of its contents.
const FRAME: f32 = 11.0;

/// The app, and the way to ask things of it. A window that only watches a server has neither.
type Host<'a> = Option<(&'a AppSummary, &'a IntentSender)>;

/// How the master text and an older set's are set, and the height of each.
#[derive(Default)]
struct Texts {
    look: Look,
    older_look: Look,
    height: f32,
    older_height: f32,
    is_short: bool,
}

impl ServerWindow {
    pub(super) fn show_panels(
        &mut self,
        ui: &mut Ui,
        server: &Server,
        rows: &[ClientRow],
        host: Host,
    ) {
        self.timeline.advance(ui.ctx(), server);
        self.follow_edits(server);
        let older_text = host.and_then(|(app, _)| app.older_text.as_deref());
        if let Some(older_text) = older_text {
            self.older.update(older_text);
        }
        let texts = self.fit_texts(ui, server, older_text.is_some());
        let wishes = self.wishes(ui, server, rows, host, &texts);
        let arrangement = Arrangement::new(ui.available_height(), &wishes);

        if let Some((app, intents)) = host {
            show_app_parts(ui, server, (app, intents), &arrangement);
        }
        if arrangement.log > 0.0 {
            // A short text has all the room that it needs, so the log gets most of what is spare.
            let usual =
                arrangement.log + arrangement.spare * if texts.is_short { 0.9 } else { 0.4 };
            // A size that was dragged in one arrangement is not carried over to another.
            let log = Panel::bottom(("log", usual as u32)).resizable(true).default_size(usual);
            let log = log.size_range(arrangement.log..=arrangement.log + arrangement.spare);
            log.frame(Frame::NONE)
                .show(ui, |ui| self.show_tabs(ui, server, rows, host, &arrangement));
        }
        for part in [Part::Clients, Part::History, Part::Model] {
            if let Some(height) = arrangement.height_of(part) {
                let panel = Panel::bottom(part).exact_size(height).frame(bar(ui));
                panel.show(ui, |ui| self.show_part(ui, part, server, rows, host));
            }
        }
        if let Some((older_text, (_, intents))) = older_text.zip(host) {
            let is_past = self.timeline.is_past();
            let text = Panel::bottom("older text").exact_size(texts.older_height).frame(page(ui));
            text.show(ui, |ui| self.older.show_text(ui, older_text, texts.older_look, is_past));
            if arrangement.has_older_caption {
                let caption = Panel::bottom("older caption").frame(bar(ui));
                caption.show(ui, |ui| older::show_caption(ui, older_text, is_past, intents));
            }
        }
        let shown = (server, &self.timeline);
        if arrangement.has_caption {
            let compare =
                host.map(|(_, intents)| CompareSwitch { is_on: older_text.is_some(), intents });
            let caption = Panel::top("master caption").frame(bar(ui));
            caption.show(ui, |ui| self.master.show_caption(ui, shown, compare));
        }
        let text = CentralPanel::default().frame(page(ui));
        text.show(ui, |ui| self.master.show_text(ui, shown, texts.look));
    }

    fn fit_texts(&self, ui: &Ui, server: &Server, has_older_text: bool) -> Texts {
        let (workspace, file) = self.shown(server);
        let Some(document) = workspace.document(file) else {
            return Texts { height: 40.0, older_height: 40.0, ..Texts::default() };
        };
        let window = ui.ctx().content_rect().height();
        let count = if has_older_text { 2 } else { 1 };
        let room = vec2(ui.available_width(), text_height(window, ui.ctx().zoom_factor(), count));
        let is_short = editor::is_short(document, self.master.look);
        let positions = is_short && document.model_len() > 0;
        let look = Look { positions, ..self.master.look }.fitted(ui, document, room, LARGEST);
        let least = if is_short { 0.0 } else { long_text_height(window, count) };
        let height = look.height(ui, document, room.x).max(least);

        // The older set's text is set in the same columns, so that the eye can compare the two.
        let older_document = self.older.document().unwrap_or(document);
        let mut older_look = Look { fit: look.fit, ..Look::default() };
        if is_short != editor::is_short(older_document, older_look) {
            older_look = older_look.fitted(ui, older_document, room, LARGEST);
        }
        let older_height = older_look.height(ui, older_document, room.x).max(least) + 2.0;
        Texts { look, older_look, height, older_height, is_short }
    }

    fn wishes(
        &self,
        ui: &Ui,
        server: &Server,
        rows: &[ClientRow],
        host: Host,
        texts: &Texts,
    ) -> Wishes {
        let width = ui.available_width() - bar(ui).total_margin().sum().x;
        let app = host.map(|(app, _)| app);
        let has_older_text = app.is_some_and(|app| app.older_text.is_some());
        let guidance = app.and_then(|app| app.guidance.as_ref());
        let narration = guidance.map(|guidance| {
            let font = TextStyle::Body.resolve(ui.style());
            let text =
                ui.painter().layout(guidance.narration(server), font, Default::default(), width);
            text.size().y + FRAME / 2.0 + 2.0
        });
        let (workspace, file) = self.shown(server);
        let model = workspace.document(file).map_or(0.0, |it| self.model.height(it, width));
        Wishes {
            texts: texts.height + if has_older_text { texts.older_height } else { 0.0 },
            has_older_text,
            has_main_buttons: app.is_some_and(|app| menu::buttons_fit(ui, app, width)),
            has_lecture_buttons: app.is_some() && width >= menu::LECTURE_BUTTONS,
            narration,
            is_explaining: self.log.is_explaining(),
            model: model + FRAME,
            clients: clients::height(ui, rows, width) + FRAME,
            history: timeline::HEIGHT + FRAME,
        }
    }

    /// The log, or one of the parts that share its room.
    fn show_tabs(
        &mut self,
        ui: &mut Ui,
        server: &Server,
        rows: &[ClientRow],
        host: Host,
        arrangement: &Arrangement,
    ) {
        let tabs = &arrangement.tabs;
        let shown = self.tab.filter(|tab| tabs.contains(tab)).or(tabs.first().copied());
        if tabs.len() > 1 {
            Panel::top("tabs").frame(bar(ui).inner_margin(vec2(10.0, 2.0))).show(ui, |ui| {
                let row = ScrollArea::horizontal().auto_shrink([false, true]);
                row.show(ui, |ui| {
                    ui.horizontal(|ui| {
                        for &tab in tabs {
                            if ui.selectable_label(shown == Some(tab), format!("{tab:?}")).clicked()
                            {
                                self.tab = Some(tab);
                            }
                        }
                    });
                });
            });
        }
        match shown {
            None | Some(Part::Log) => self.log.show(ui, server),
            Some(part) => {
                let panel = CentralPanel::default().frame(bar(ui));
                panel.show(ui, |ui| self.show_part(ui, part, server, rows, host));
            }
        }
    }

    fn show_part(
        &mut self,
        ui: &mut Ui,
        part: Part,
        server: &Server,
        rows: &[ClientRow],
        host: Host,
    ) {
        let area = ScrollArea::vertical().id_salt(part).auto_shrink(false).min_scrolled_height(0.0);
        area.show(ui, |ui| match part {
            Part::Log => self.log.show(ui, server),
            Part::Narration => {
                if let Some(guidance) = host.and_then(|(app, _)| app.guidance.as_ref()) {
                    ui.label(guidance.narration(server));
                }
            }
            Part::History => self.timeline.show(ui, server),
            Part::Model => {
                let workspace = self.timeline.workspace(server);
                if let Some(document) = workspace.document(self.master.file_within(workspace)) {
                    self.model.show(ui, document);
                }
            }
            Part::Clients => {
                if let Some((client, (_, intents))) = clients::show(ui, rows).zip(host) {
                    intents.send(Intent::Raise(client));
                }
            }
        });
    }
}

/// The buttons and the guide, which stand above the text.
fn show_app_parts(
    ui: &mut Ui,
    server: &Server,
    (app, intents): (&AppSummary, &IntentSender),
    arrangement: &Arrangement,
) {
    let row = bar(ui).inner_margin(Margin { top: 1, bottom: 5, left: 10, right: 10 });
    if arrangement.has_main_buttons {
        let buttons = Panel::top("buttons").frame(row).show_separator_line(false);
        buttons.show(ui, |ui| menu::show_buttons(ui, app, intents));
    }
    if arrangement.has_lecture_buttons {
        let buttons = Panel::top("lecture").frame(row).show_separator_line(false);
        buttons.show(ui, |ui| menu::show_lecture_buttons(ui, app, intents));
    }
    let Some(guidance) = &app.guidance else { return };
    let paper =
        bar(ui).fill(ui.visuals().panel_fill.lerp_to_gamma(ui.visuals().selection.bg_fill, 0.45));
    if arrangement.has_guide {
        let headline = Panel::top("guide").frame(paper).show_separator_line(false);
        headline.show(ui, |ui| guidance.show_headline(ui, server, intents));
    }
    if let Some(height) = arrangement.height_of(Part::Narration) {
        let paper = paper.inner_margin(Margin { top: 0, ..paper.inner_margin });
        let narration = Panel::top("narration").exact_size(height).frame(paper);
        narration.show(ui, |ui| ui.label(guidance.narration(server)));
    }
}
