//! The tabs, and what each shows.

use super::LabWindow;
use super::controls::at_right_end;
use super::functions::Reference;
use crate::gui::widgets::bar;
use crate::lab::diagram::{self, Point, Scene};
use crate::lab::{FunctionSet, Lane, Playback};
use crate::ttf::{ClientId, ViewPos};
use egui::{ComboBox, Frame, Id, Panel, RichText, Ui};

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

const TABS: [(Tab, &str); 6] = [
    (Tab::Diagram, "Diagram"),
    (Tab::StateSpace, "State space"),
    (Tab::Properties, "TP1, TP2"),
    (Tab::Storage, "Storage"),
    (Tab::Script, "Script"),
    (Tab::Functions, "Functions"),
];

impl Tab {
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
    /// Whether the user has asked for the tools for building, in a window that is too short to have them always.
    pub wants_tools: bool,
    /// The field that is being typed in, and its text.
    pub typed: Option<(Id, String)>,
    pub reference: Option<Reference>,
    /// The site whose state space or storage is shown. `None` until its user chooses one.
    site: Option<Lane>,
    position: Option<ViewPos>,
    /// The tab and step for which the panes last scrolled to their focus.
    followed: Option<(Tab, usize)>,
}

impl Views {
    pub fn start_over(&mut self) {
        let (tab, opened, wants_tools) = (self.tab, self.opened + 1, self.wants_tools);
        *self = Self { tab, opened, wants_tools, ..Self::default() };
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
                diagram::cube(self.player.paths(pane), plan.is_over(step), room)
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
        let panes = self.player.panes().iter().map(|pane| {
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
        let is_own = self.player.changes() > 0 || self.player.plan().last_step() == 0;
        !self.is_following() && (!self.is_short || self.views.wants_tools || is_own)
    }

    pub(super) fn show_views(&mut self, ui: &mut Ui) {
        if !self.is_short {
            Panel::top("tabs")
                .frame(bar(ui))
                .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_tabs(ui)));
        }
        if self.views.tab == Tab::Diagram && self.has_tools() {
            Panel::bottom("building")
                .frame(bar(ui))
                .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_building(ui)));
        }
        let now = Some((self.views.tab, self.player.step()));
        let follow = std::mem::replace(&mut self.views.followed, now) != now;
        match self.views.tab {
            Tab::Diagram | Tab::StateSpace | Tab::Properties => {
                self.show_panes(ui, self.player.panes().len(), follow)
            }
            Tab::Storage => {
                if let (.., Some(at)) = self.show_scene(ui, self.player.ttf(), follow) {
                    self.views.position = Some(ViewPos(at as u32));
                    ui.ctx().request_repaint();
                }
            }
            tab @ (Tab::Script | Tab::Functions) => {
                let side = Panel::left("code")
                    .frame(Frame::new())
                    .resizable(false)
                    .exact_size(ui.available_width() * 0.54);
                side.show(ui, |ui| {
                    if tab == Tab::Script { self.show_script(ui) } else { self.show_functions(ui) }
                });
                self.show_panes(ui, 1, follow);
            }
        }
    }

    fn show_tab_buttons(&mut self, ui: &mut Ui) {
        for (tab, name) in TABS {
            ui.selectable_value(&mut self.views.tab, tab, name);
        }
    }

    pub(super) fn show_tab_chooser(&mut self, ui: &mut Ui) {
        let open = TABS.into_iter().find(|(tab, _)| *tab == self.views.tab);
        let chooser = ComboBox::from_id_salt("tab").selected_text(open.unwrap_or_default().1);
        chooser.show_ui(ui, |ui| self.show_tab_buttons(ui)).response.accessible_name("Tab");
    }

    fn show_tabs(&mut self, ui: &mut Ui) {
        if self.is_narrow {
            ui.spacing_mut().item_spacing.x = 2.0;
        }
        self.show_tab_buttons(ui);
        let hint = match self.views.tab {
            Tab::Diagram => "Time runs down. Shaded letters are tombstones.",
            Tab::StateSpace if self.has_flat_space() => "Its own edits lead left.",
            Tab::StateSpace | Tab::Properties => "Each edge applies one edit.",
            Tab::Storage => "Under ttf. Click a character of the view.",
            Tab::Script | Tab::Functions => "The diagram follows as you type.",
        };
        self.show_site_chooser(ui);
        if ui.max_rect().width() > 960.0 {
            ui.separator();
            ui.label(RichText::new(hint).size(14.0).weak());
        }
        if matches!(self.views.tab, Tab::Diagram | Tab::StateSpace | Tab::Properties) {
            at_right_end(ui, 98.0, |ui| self.show_compare(ui));
        }
    }

    pub(super) fn show_site_chooser(&mut self, ui: &mut Ui) {
        if self.views.tab == Tab::Storage
            || (self.views.tab == Tab::StateSpace && self.has_flat_space())
        {
            let ((site, lanes), plan) = (self.site(), self.player.plan());
            let chooser = ComboBox::from_id_salt("site").selected_text(plan.name_of(site)).show_ui(
                ui,
                |ui| {
                    for lane in lanes {
                        if ui.selectable_label(lane == site, plan.name_of(lane)).clicked() {
                            self.views.site = Some(lane);
                        }
                    }
                },
            );
            chooser.response.accessible_name("Site on show");
        }
    }

    pub(super) fn show_compare(&mut self, ui: &mut Ui) {
        let mut sets = self.player.sets();
        if ui.checkbox(&mut (sets.len() == 2), "Side by side").changed() {
            match sets[..] {
                [FunctionSet::Ttf] => sets.insert(0, FunctionSet::Ressel),
                [_] => sets.push(FunctionSet::Ttf),
                _ => sets.truncate(1),
            }
            self.show_sets(ui.ctx(), sets);
        }
    }
}
