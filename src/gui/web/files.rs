//! The lab's files on a page: uploads, downloads, and the address, which always holds the open puzzle.

use super::LabWindow;
use super::change::Opening;
use super::documents::Purpose;
use super::script::ScriptText;
use super::views::Tab;
use crate::gui::page::{self, Input};
use crate::gui::widgets::Status;
use crate::lab::FunctionSet;
use crate::lab::permalink::Permalink;
use egui::{Context, Ui};

#[derive(Default)]
pub struct Files {
    /// The lab as it was last drawn. A change from this goes to the address.
    link: Option<Permalink>,
}

impl Files {
    pub fn is_asking(&self) -> bool {
        false
    }
}

impl LabWindow {
    pub(super) fn choose(&mut self, ctx: &Context, purpose: Purpose) {
        if matches!(purpose, Purpose::Open | Purpose::OpenFunctions) {
            return page::choose_files();
        }
        let (name, text) = (self.file_name(purpose), self.file_text(ctx, purpose));
        page::download(&name, &text);
        if purpose == Purpose::Save {
            self.puzzle_saved(ctx, name, text);
        } else if purpose == Purpose::SaveFunctions {
            self.functions_saved(ctx, self.first_set().to_string(), name, text);
        }
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        while let Some(json) = page::take_input() {
            match self.report(serde_json::from_str(&json)) {
                Some(Input::Address(fragment)) => self.open_link(ctx, &fragment),
                Some(Input::File { name, text }) if FunctionSet::is_file_name(&name) => {
                    let set = self.own.add(name, text);
                    self.show_own(ctx, set);
                }
                Some(Input::File { name, text }) => {
                    self.open_text(ctx, name, text, FunctionSet::Ttf)
                }
                Some(Input::Failed(cause)) => self.status = Status::error(cause),
                None => {}
            }
            self.poll_change(ctx);
        }
    }

    /// A script that cannot be played opens too, as text with its error, and under `fallback`. The address
    /// may be the only place that holds it.
    fn open_text(&mut self, ctx: &Context, name: String, text: String, fallback: FunctionSet) {
        let (opened, mut text) = (self.views.opened, ScriptText::read(text));
        if text.error.is_none() {
            self.open_document(
                ctx,
                Opening { name: name.clone(), text: text.clone(), step: 0 },
                None,
            );
            if self.views.opened != opened {
                return;
            }
            (text.script, text.error) =
                (Default::default(), Some((None, self.status.text.clone())));
        }
        self.views.tab = Tab::Script;
        self.open_under(ctx, Opening { name, text, step: 0 }, fallback);
        self.poll_change(ctx);
    }

    fn open_link(&mut self, ctx: &Context, fragment: &str) {
        let Some(Permalink { name, script, functions }) = self.report(Permalink::decode(fragment))
        else {
            return;
        };
        let own = functions.map(|(name, source)| self.own.add_unsaved(name, source));
        if own.is_some() {
            self.views.tab = Tab::Functions;
        }
        self.open_text(ctx, name, script, own.unwrap_or_default());
        // The address holds it already, so this is no change for the browser's history.
        self.files.link = None;
        // The next puzzle takes its place in the address, so only one from the gallery can be had again.
        let mut puzzles = self.categories.iter().flat_map(|category| &category.puzzles);
        self.saved.take_if(|text| !puzzles.any(|puzzle| puzzle.script.to_string() == *text));
    }

    fn permalink(&mut self) -> Permalink {
        let set = self.first_set();
        let functions = self.own.file_of(&set).map(|file| (file.name.clone(), file.source.clone()));
        Permalink { name: self.name.clone(), script: self.script_text.naming(&set), functions }
    }

    pub(super) fn show_copy_link(&mut self, ui: &mut Ui) {
        if ui
            .button("Copy link")
            .on_hover_text("It carries this puzzle, and your functions")
            .clicked()
        {
            let link = self.permalink();
            ui.copy_text(page::set_address(&link.encode(), false));
            let done = match page::has_clipboard() {
                true => "The link is copied. It is in the address bar too.",
                false => {
                    "Copy the link from the address bar. The browser lets only an https site copy it for you."
                }
            };
            self.status = match self.own.unsaved().next().filter(|_| link.functions.is_none()) {
                Some(name) => {
                    Status::error(format!("{done} It lacks {name}; choose that on the left first."))
                }
                None => Status::info(done),
            };
        }
    }

    /// Brings the address, the title and the text for screen readers up to date.
    pub fn update_page(&mut self) {
        let link = self.permalink();
        if let Some(old) = self.files.link.replace(link.clone()).filter(|old| *old != link) {
            page::set_address(&link.encode(), old.name != link.name);
        }
        let linked = link.functions.map(|(name, _)| name);
        let has_unsaved_work = !self.drafts.is_empty()
            || self.own.unsaved().any(|name| Some(name) != linked.as_deref());
        let (plan, step) = (self.player.plan(), self.player.step());
        let mut lines = vec![self.status.text.clone(), plan.narration(step).unwrap_or("").into()];
        for pane in self.player.panes() {
            let verdict = pane.verdict_at(plan, step);
            lines.extend(
                verdict.map(|it| format!("{}: {}. {}", pane.set, it.headline(), pane.detail)),
            );
        }
        page::describe(self.title(), &lines.join("\n"), has_unsaved_work);
    }
}
