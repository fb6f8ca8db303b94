//! The bars above the text: find and replace, the progress of replacing all, and go to line.

use crate::editor::{Action, MatchCounter, Query};
use crate::files::NodeId;
use crate::gui::widgets::takes_shortcuts;
use crate::text::Document;
use crate::ttf::ViewPos;
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Button, Frame, Id, Key, Layout, ProgressBar, Response, RichText, TextEdit, Ui, vec2,
};
use std::ops::Range;
use std::time::{Duration, Instant};

/// How much of a frame goes to counting matches.
const COUNTING: Duration = Duration::from_micros(400);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bar {
    Find,
    Replace,
    GoToLine,
}

#[derive(Default)]
pub struct Bars {
    open: Option<Bar>,
    /// The first field is to take the focus, with its text selected.
    opening: bool,
    pub query: Query,
    replacement: String,
    line: String,
    matches: MatchCounter,
}

/// The text that the bars work on.
pub struct Subject<'a> {
    pub document: &'a Document,
    pub revision: (NodeId, u64),
    pub selection: Range<ViewPos>,
    pub read_only: bool,
}

/// What the user asked of a bar.
#[derive(Default)]
pub struct Asked {
    pub action: Option<Action>,
    /// The focus goes back to the text.
    pub done: bool,
}

impl Bars {
    pub fn open(&mut self, bar: Bar) {
        (self.open, self.opening) = (Some(bar), true);
    }

    /// Returns whether one was open.
    pub fn close(&mut self) -> bool {
        self.open.take().is_some()
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// The query whose matches are to be highlighted.
    pub fn searching(&self) -> Option<&Query> {
        matches!(self.open, Some(Bar::Find | Bar::Replace)).then_some(&self.query)
    }

    pub fn show(&mut self, ui: &mut Ui, id: Id, subject: &Subject) -> Asked {
        let mut asked = Asked::default();
        let Some(bar) = self.open else { return asked };
        from_the_right(ui, |ui| {
            let close = ui.add(Button::new("×").frame_when_inactive(false));
            if close.accessible_name("Close the bar").on_hover_text("Close (Esc)").clicked() {
                asked.done = self.close();
            }
            ui.vertical(|ui| self.rows(ui, id, bar, subject, &mut asked));
        });
        asked
    }

    fn rows(&mut self, ui: &mut Ui, id: Id, bar: Bar, subject: &Subject, asked: &mut Asked) {
        let width = (ui.available_width() * 0.34).clamp(100.0, 320.0);
        let first = id.with(if bar == Bar::GoToLine { "line" } else { "find" });
        if std::mem::take(&mut self.opening) {
            focus_and_select(ui, first);
        }
        let first = ui.horizontal_wrapped(|ui| match bar {
            Bar::GoToLine => self.go_to_line(ui, first, subject, asked),
            _ => self.find(ui, (first, width), subject, asked),
        });
        let mut left = first.inner.lost_focus();
        if bar == Bar::Replace && !subject.read_only {
            let row = |ui: &mut Ui| self.replace(ui, (id.with("replace"), width), asked);
            let second = ui.horizontal_wrapped(row).inner;
            if left && ui.input(|input| input.key_pressed(Key::Tab) && !input.modifiers.shift) {
                second.request_focus();
            }
            left |= second.lost_focus();
        }
        if left && ui.input_mut(|input| input.consume_key(Default::default(), Key::Escape)) {
            asked.done = self.close();
        }
    }

    fn find(
        &mut self,
        ui: &mut Ui,
        place: (Id, f32),
        subject: &Subject,
        asked: &mut Asked,
    ) -> Response {
        let (field, entered) = field(ui, place, "Find", &mut self.query.text);
        let back = ui.input(|input| input.modifiers.shift);
        let ready = !self.query.text.is_empty();
        let [previous, next] =
            [("↑", "Previous", "Shift+F3"), ("↓", "Next", "F3")].map(|(sign, name, keys)| {
                let button = Button::new(RichText::new(sign).monospace().size(15.0));
                ui.add_enabled(ready, button)
                    .accessible_name(name)
                    .on_hover_text(format!("{name} ({keys})"))
            });
        let has_new_options = query_options(ui, &mut self.query);
        if previous.clicked() || next.clicked() || has_new_options {
            field.request_focus();
        }
        let query = self.query.clone();
        if previous.clicked() || (ready && entered && back) {
            asked.action = Some(Action::FindPrevious(query));
        } else if next.clicked() || (ready && entered) {
            asked.action = Some(Action::FindNext(query));
        } else if field.changed() || has_new_options {
            asked.action = Some(Action::FindNearby(query));
        }
        if ready {
            let count = self.count(ui, subject);
            ui.add(egui::Label::new(count).wrap_mode(egui::TextWrapMode::Extend));
        }
        field
    }

    fn count(&mut self, ui: &Ui, subject: &Subject) -> RichText {
        let Subject { document, revision, ref selection, .. } = *subject;
        if let Some(error) = self.query.error() {
            return RichText::new(error).color(ui.visuals().error_fg_color);
        }
        let (started, mut count) = (Instant::now(), None);
        while count.is_none() && started.elapsed() < COUNTING {
            count = self.matches.advance(&self.query, document, revision, selection.start);
        }
        match count {
            None => {
                ui.ctx().request_repaint();
                RichText::new("Counting…").weak()
            }
            Some((_, 0)) => RichText::new("No match").color(ui.visuals().error_fg_color),
            Some((before, all)) if self.query.is_match(document, selection) => {
                format!("{} of {all}", all.min(before + 1)).into()
            }
            Some((_, 1)) => "1 match".into(),
            Some((_, all)) => format!("{all} matches").into(),
        }
    }

    fn replace(&mut self, ui: &mut Ui, place: (Id, f32), asked: &mut Asked) -> Response {
        let (field, entered) = field(ui, place, "Replace with", &mut self.replacement);
        let ready = !self.query.text.is_empty();
        if ui.add_enabled(ready, Button::new("Replace")).clicked() || (ready && entered) {
            field.request_focus();
            asked.action = Some(Action::Replace(self.query.clone(), self.replacement.clone()));
        }
        if ui.add_enabled(ready, Button::new("Replace all")).clicked() {
            asked.action = Some(Action::ReplaceAll(self.query.clone(), self.replacement.clone()));
            asked.done = self.close();
        }
        field
    }

    fn go_to_line(
        &mut self,
        ui: &mut Ui,
        id: Id,
        subject: &Subject,
        asked: &mut Asked,
    ) -> Response {
        let (field, entered) = field(ui, (id, 110.0), "Go to line", &mut self.line);
        let (typed, last) = (self.line.trim(), subject.document.line_count());
        let line = typed.parse().ok().filter(|line| (1..=last).contains(line));
        let clicked = ui.add_enabled(line.is_some(), Button::new("Go")).clicked();
        let range = RichText::new(format!("Lines run from 1 to {last}"));
        let wrong = line.is_none() && !typed.is_empty();
        ui.label(if wrong { range.color(ui.visuals().error_fg_color) } else { range.weak() });
        if let Some(line) = line.filter(|_| entered || clicked) {
            *asked = Asked { action: Some(Action::GoToLine(line)), done: self.close() };
        }
        field
    }
}

/// Draws a bar, whose `contents` are added from its right end.
fn from_the_right<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let bar =
        Frame::new().fill(ui.visuals().panel_fill).inner_margin(vec2(10.0, 6.0)).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Min), contents).inner)
                .inner
        });
    ui.add_space(-ui.spacing().item_spacing.y);
    bar.inner
}

/// The bar of a "replace all" that is under way. Returns whether the user cancels it.
pub fn replacing(ui: &mut Ui, fraction: f32) -> bool {
    let is_clicked = from_the_right(ui, |ui| {
        let cancel = ui.button("Cancel").on_hover_text("Stop, and take it back (Esc)");
        let progress = ProgressBar::new(fraction).desired_height(cancel.rect.height());
        ui.add(progress.text(format!("Replacing… {:.0}%", fraction * 100.0)));
        cancel.clicked()
    });
    is_clicked
        || (takes_shortcuts(ui)
            && ui.input_mut(|input| input.consume_key(Default::default(), Key::Escape)))
}

/// The switches of a query. Returns whether one was clicked.
pub fn query_options(ui: &mut Ui, query: &mut Query) -> bool {
    let options = [
        (RichText::new("Aa"), "Match case", &mut query.match_case),
        (RichText::new("ab").underline(), "Whole word", &mut query.whole_word),
        (RichText::new(".*"), "Regular expression", &mut query.is_regex),
    ];
    let toggle = |(sign, name, is_on): (RichText, &str, &mut bool)| {
        let button = ui.add(Button::new(sign.monospace().size(13.0)).selected(*is_on));
        let is_clicked = button.accessible_name(name).on_hover_text(name).clicked();
        *is_on ^= is_clicked;
        is_clicked
    };
    options.map(toggle).contains(&true)
}

/// A text field that keeps the focus after Enter, and whether Enter was pressed in it.
pub fn field(
    ui: &mut Ui,
    (id, width): (Id, f32),
    name: &str,
    text: &mut String,
) -> (Response, bool) {
    let edit = TextEdit::singleline(text).id(id).hint_text(name.to_owned()).return_key(None);
    let response = ui.add(edit.desired_width(width)).accessible_name(name);
    let entered = ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.command);
    let entered = entered && response.has_focus();
    (response, entered)
}

pub fn focus_and_select(ui: &Ui, field: Id) {
    ui.memory_mut(|memory| memory.request_focus(field));
    let mut state = TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(usize::from(u16::MAX)));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), field);
}
