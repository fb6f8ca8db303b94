//! The guided puzzle: whose turn it is, its narration, and the dialog that chooses one.

use crate::gui::intent::{Intent, IntentSender};
use crate::gui::theme::{client_colour, good_colour};
use crate::gui::widgets::{ask, caption};
use crate::lab::{Category, Progress, Standing, gallery};
use crate::script::Topology;
use crate::sync::Server;
use crate::ttf::ClientId;
use egui::{Button, Color32, Context, RichText, Sides, Ui};

pub struct Guidance {
    pub title: String,
    pub progress: Progress,
    pub offline: Vec<ClientId>,
}

impl Guidance {
    fn headline(&self, ui: &Ui, server: &Server) -> (String, Color32) {
        let Progress { standing, taken, total, .. } = &self.progress;
        let visuals = ui.visuals();
        match standing {
            Standing::Turn { client, .. } => (
                format!("Step {} of {total}: {}", taken + 1, server.name_of(*client)),
                client_colour(*client, visuals.dark_mode),
            ),
            Standing::Strayed(_) => ("Off the puzzle's path".into(), visuals.warn_fg_color),
            Standing::Finished => ("The puzzle is over".into(), good_colour(visuals.dark_mode)),
        }
    }

    /// What stands under the headline.
    pub fn narration(&self, server: &Server) -> String {
        let Progress { standing, narration, .. } = &self.progress;
        let told = match standing {
            Standing::Strayed(client) if self.offline.contains(client) => &format!(
                "{} is offline, so nothing comes or goes. Switch Offline off, or step back (F7).",
                server.name_of(*client)
            ),
            Standing::Strayed(client) => &format!(
                "{} is not where the puzzle has it. Step back (F7), or carry on by hand.",
                server.name_of(*client)
            ),
            _ => narration.as_deref().unwrap_or(""),
        };
        format!("{}. {told}", self.title)
    }

    pub fn show_headline(&self, ui: &mut Ui, server: &Server, intents: &IntentSender) {
        let (text, colour) = self.headline(ui, server);
        let text = RichText::new(text).color(colour).variation("wght", 600.0);
        let end = |ui: &mut Ui| {
            let button = ui.add(Button::new("×").frame_when_inactive(false));
            button.accessible_name("End the guide").on_hover_text("End the guide")
        };
        if Sides::new().shrink_left().truncate().show(ui, |ui| ui.label(text), end).1.clicked() {
            intents.send(Intent::EndGuide);
        }
    }
}

/// The dialog that lists the gallery's puzzles which have a server.
pub struct PuzzleChooser(Vec<Category>);

impl Default for PuzzleChooser {
    fn default() -> Self {
        let mut categories = gallery();
        for category in &mut categories {
            category.puzzles.retain(|puzzle| puzzle.script.topology == Topology::Server);
        }
        categories.retain(|category| !category.puzzles.is_empty());
        Self(categories)
    }
}

impl PuzzleChooser {
    /// Returns whether the dialog stays open.
    pub fn show(&self, ctx: &Context, intents: &IntentSender) -> bool {
        let mut chosen = None;
        let answer = ask(ctx, "Guide a puzzle in the clients", &["Cancel"], |ui| {
            for Category { heading, puzzles } in &self.0 {
                caption(ui, heading);
                ui.horizontal_wrapped(|ui| {
                    for puzzle in puzzles {
                        let button =
                            ui.button(puzzle.script.title.as_deref().unwrap_or(puzzle.name));
                        if button.gained_focus() {
                            button.scroll_to_me(None);
                        }
                        if button.clicked() {
                            chosen = Some(puzzle.script.clone());
                        }
                    }
                });
                ui.add_space(4.0);
            }
        });
        let Some(script) = chosen else { return answer.is_none() };
        intents.send(Intent::Guide(Box::new(script)));
        false
    }
}
