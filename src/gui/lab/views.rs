//! The tabs, and what each shows.

use super::functions::Reference;
use super::layout::{width_of, within};
use super::menus::chooser;
use super::{LabWindow, paint};
use crate::gui::widgets::bar;
use crate::lab::diagram::{self, Point, Scene};
use crate::lab::{Lane, Playback};
use crate::ttf::{ClientId, ViewPos};
use egui::{Align, ComboBox, Frame, Id, Layout, Panel, RichText, Ui};

/// Below this width, code has no diagram beside it.
const CODE_AND_DIAGRAM: f32 = 760.0;
/// The room that an exported diagram is laid out in.
const SLIDE: Point = [620.0, 560.0];

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub enum Tab {
    #[default]
    Diagram,
    StateSpace,
    Properties,
    Storage,
    Script,
    Functions,
}

impl Tab {
    pub const ALL: [Self; 6] = [
        Self::Diagram,
        Self::StateSpace,
        Self::Properties,
        Self::Storage,
        Self::Script,
        Self::Functions,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Diagram => "Diagram",
            Self::StateSpace => "State space",
            Self::Properties => "TP1, TP2",
            Self::Storage => "Storage",
            Self::Script => "Script",
            Self::Functions => "Functions",
        }
    }

    /// Whether it shows the space-time diagram.
    pub fn has_lanes(self) -> bool {
        matches!(self, Self::Diagram | Self::Script | Self::Functions)
    }
}

#[derive(Default)]
pub struct Views {
    pub tab: Tab,
    /// How many puzzles have been opened before this one.
    pub opened: u64,
    /// Whether the tools for building are on show. `None` until the user has said.
    pub wants_tools: Option<bool>,
    /// Which of two panes is shown where there is room for one.
    pub pane: usize,
    /// The field that is being typed in, and its text.
    pub typed: Option<(Id, String)>,
    pub reference: Option<Reference>,
    /// The site whose state space or storage is shown. `None` until its user chooses one.
    site: Option<Lane>,
    position: Option<ViewPos>,
}

impl Views {
    pub fn start_over(&mut self) {
        // Having hidden the tools for one puzzle must not leave a new one without them.
        let wants_tools = self.wants_tools.filter(|&wanted| wanted);
        *self = Self { tab: self.tab, opened: self.opened + 1, wants_tools, ..Self::default() };
    }
}

impl LabWindow {
    /// The site to show, and all the sites that this tab can show.
    fn site(&self) -> (Lane, Vec<Lane>) {
        let mut lanes = self.player.plan().lanes();
        lanes.retain(|lane| lane.is_some() || self.views.tab == Tab::Storage);
        let busiest = (self.views.tab == Tab::StateSpace).then(|| self.player.busiest_client());
        let wanted = [self.views.site, busiest, Some(Some(ClientId(1)))].into_iter().flatten();
        (wanted.into_iter().find(|lane| lanes.contains(lane)).flatten(), lanes)
    }

    /// Whether the state space has two dimensions. That of three peers is the cube.
    fn has_flat_space(&self) -> bool {
        self.player.plan().has_server() || self.player.plan().lanes().len() < 3
    }

    pub(super) fn scene(&self, pane: &Playback, room: Point) -> Scene {
        let (plan, step, (site, _)) = (self.player.plan(), self.player.step(), self.site());
        match self.views.tab {
            Tab::Diagram | Tab::Script | Tab::Functions => {
                diagram::space_time(plan, pane, step, self.player.message(pane), room)
            }
            Tab::StateSpace if self.has_flat_space() => {
                diagram::state_space(plan, pane, step, site.unwrap_or(ClientId(1)), room)
            }
            Tab::StateSpace | Tab::Properties => {
                diagram::cube(self.player.paths(pane), pane, plan.is_over(step), room)
            }
            Tab::Storage => diagram::storage_models(
                plan,
                pane,
                step,
                site,
                self.views.position.unwrap_or(ViewPos(2)),
                room,
            ),
        }
    }

    /// The open tab's diagrams, as one picture to export.
    pub(super) fn figure(&self) -> Scene {
        let playbacks: Vec<_> = self.shown.iter().filter_map(|it| self.playback(it).ok()).collect();
        let panes = playbacks.iter().map(|pane| {
            let verdict = pane.verdict_at(self.player.plan(), self.player.step());
            (Some((&pane.set, verdict)), self.scene(pane, SLIDE))
        });
        match self.views.tab {
            Tab::Storage => {
                diagram::figure(self.title(), vec![(None, self.scene(self.player.ttf(), SLIDE))])
            }
            _ => diagram::figure(self.title(), panes.collect()),
        }
    }

    /// Whether the tools for building a puzzle by hand are on show.
    pub(super) fn has_tools(&self) -> bool {
        let is_built = self.player.changes() > 0 || self.player.plan().last_step() == 0;
        let has_room = self.room.is_tall && !self.room.is_compact;
        !self.is_following() && self.views.wants_tools.unwrap_or(is_built || has_room)
    }

    pub(super) fn show_views(&mut self, ui: &mut Ui) {
        if !self.room.is_compact {
            Panel::top("tabs").frame(bar(ui)).show(ui, |ui| ui.horizontal(|ui| self.show_tabs(ui)));
        } else if self.has_site_chooser() {
            Panel::top("site").frame(bar(ui)).show(ui, |ui| self.show_site_chooser(ui));
        }
        if self.views.tab == Tab::Diagram && self.has_tools() {
            Panel::bottom("building")
                .frame(bar(ui))
                .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_building(ui)));
        }
        match self.views.tab {
            Tab::Diagram | Tab::StateSpace | Tab::Properties => {
                self.show_panes(ui, self.shown.len())
            }
            Tab::Storage => self.show_storage(ui),
            Tab::Script | Tab::Functions => self.show_code_and_outcome(ui),
        }
    }

    fn show_storage(&mut self, ui: &mut Ui) {
        let place = ui.available_rect_before_wrap();
        let room = place.size() - egui::Vec2::splat(paint::MARGIN);
        for scene in Scene::fit(room.into(), |room| vec![self.scene(self.player.ttf(), room)]) {
            let shown =
                paint::show(&mut within(ui, "storage", place), &scene, (self.views.opened, 0));
            if let Some(at) = shown.clicked {
                self.views.position = Some(ViewPos(at as u32));
                ui.ctx().request_repaint();
            }
        }
    }

    /// The script or the functions, with the diagram beside them or, in a narrow window, the verdict above.
    fn show_code_and_outcome(&mut self, ui: &mut Ui) {
        let width = ui.available_width();
        if width < CODE_AND_DIAGRAM {
            Panel::top("verdict").frame(bar(ui)).show(ui, |ui| self.show_verdict(ui, 0, None));
            self.show_code(ui);
        } else {
            let side = Panel::left("code").frame(Frame::new()).resizable(false);
            side.exact_size(width * 0.52).show(ui, |ui| self.show_code(ui));
            self.show_panes(ui, 1);
        }
    }

    fn show_code(&mut self, ui: &mut Ui) {
        if self.views.tab == Tab::Script {
            self.show_script(ui);
        } else {
            self.show_functions(ui);
        }
        // The pane that is drawn next has to show the text as it is now.
        self.catch_up(ui.ctx());
    }

    fn show_tab_buttons(&mut self, ui: &mut Ui) {
        for tab in Tab::ALL {
            ui.selectable_value(&mut self.views.tab, tab, tab.name());
        }
    }

    pub(super) fn show_tab_chooser(&mut self, ui: &mut Ui) {
        let button =
            ComboBox::from_id_salt("tab").selected_text(self.views.tab.name()).height(300.0);
        chooser(ui, "Tab", button, |ui| self.show_tab_buttons(ui));
    }

    fn show_tabs(&mut self, ui: &mut Ui) {
        self.show_tab_buttons(ui);
        if self.has_site_chooser() {
            self.show_site_chooser(ui);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if matches!(self.views.tab, Tab::Diagram | Tab::StateSpace | Tab::Properties) {
                self.show_compare(ui);
            }
            if self.views.tab == Tab::Diagram {
                self.show_tools_switch(ui);
            }
            let hint = RichText::new(self.tab_hint()).weak();
            if width_of(ui, hint.clone()) + 16.0 < ui.available_width() {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.separator();
                    ui.label(hint);
                });
            }
        });
    }

    fn tab_hint(&self) -> &'static str {
        match self.views.tab {
            Tab::Diagram => "Time runs down. Shaded letters are tombstones.",
            Tab::StateSpace if self.has_flat_space() => "Its own edits lead left.",
            Tab::StateSpace | Tab::Properties => "Each edge applies one edit.",
            Tab::Storage => "Under ttf. Click a character of the view.",
            Tab::Script | Tab::Functions => "The diagram follows as you type.",
        }
    }

    fn has_site_chooser(&self) -> bool {
        self.views.tab == Tab::Storage
            || (self.views.tab == Tab::StateSpace && self.has_flat_space())
    }

    fn show_site_chooser(&mut self, ui: &mut Ui) {
        let (site, lanes) = self.site();
        let plan = self.player.plan();
        let button = ComboBox::from_id_salt("site").selected_text(plan.name_of(site));
        chooser(ui, "Site on show", button, |ui| {
            for lane in lanes {
                if ui.selectable_label(lane == site, plan.name_of(lane)).clicked() {
                    self.views.site = Some(lane);
                }
            }
        });
    }

    pub(super) fn show_compare(&mut self, ui: &mut Ui) {
        if ui.checkbox(&mut (self.shown.len() == 2), "Side by side").changed() {
            self.toggle_comparison(ui.ctx());
        }
    }

    pub(super) fn show_tools_switch(&mut self, ui: &mut Ui) {
        let mut has_tools = self.has_tools();
        if !self.is_following()
            && ui
                .checkbox(&mut has_tools, "Build")
                .on_hover_text("The tools for changing the puzzle by hand")
                .changed()
        {
            self.views.wants_tools = Some(has_tools);
        }
    }
}
