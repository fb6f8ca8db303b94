//! The terminal editor's state, and what each event does to it.

use super::keys::{self, Command};
use super::prompt::{Prompt, Question};
use super::save_copy::{SaveCopy, Saved};
use super::text_area::TextArea;
use crate::editor::{Action, Editor, Layout, Query};
use crate::net::Desk;
use crate::sync::Notice;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Rect;
use std::collections::VecDeque;
use std::time::Instant;

const WHEEL_ROWS: i32 = 3;

#[derive(Default)]
pub struct App {
    pub editor: Editor,
    pub prompt: Option<Prompt>,
    /// Oldest first. The first is on show until the user dismisses it.
    pub notices: VecDeque<Notice>,
    pub query: Query,
    pub tombstones: bool,
    /// Where the text was drawn last.
    pub area: Rect,
    clipboard: String,
    /// Text that the system's clipboard has yet to be offered.
    pub copied: Option<String>,
    started: Option<Instant>,
    pub done: bool,
}

impl App {
    /// Returns whether the client's thread must be woken.
    pub fn handle(&mut self, desk: &mut Desk, event: Event) -> bool {
        self.editor.reset_if_reloaded(desk.reloads);
        match event {
            Event::Key(key) if !key.is_release() => {
                self.editor.message = None;
                match keys::command(key) {
                    Some(Command::Quit) => self.done = true,
                    _ if self.prompt.is_some() => self.answer(desk, key),
                    Some(command) => self.obey(desk, command),
                    None => {}
                }
            }
            Event::Paste(text) => match &mut self.prompt {
                Some(prompt) => {
                    prompt.add(&text);
                    self.answer_changed(desk);
                }
                None => self.act(desk, Action::Paste(text)),
            },
            Event::Mouse(mouse) if self.prompt.is_none() => self.point(desk, mouse),
            _ => {}
        }
        self.editor.publish(&desk.client, &mut desk.moved)
    }

    fn act(&mut self, desk: &mut Desk, action: Action) {
        if desk.read_only && action.edits() {
            self.editor.message = Some("this invite is read-only".into());
        } else if let Some(document) = desk.client.document() {
            let grid = TextArea::new(self.area, document, self.tombstones).grid;
            let now = self.started.get_or_insert_with(Instant::now).elapsed();
            self.editor.act(&mut desk.client, grid, &action, now);
        }
    }

    fn obey(&mut self, desk: &mut Desk, command: Command) {
        match command {
            Command::Act(action) => self.act(desk, action),
            Command::Quit => self.done = true,
            Command::Files => self.prompt = Some(Prompt::for_files(&desk.client)),
            Command::FindAgain { back } if !self.query.text.is_empty() => {
                let find = if back { Action::FindPrevious } else { Action::FindNext };
                self.act(desk, find(self.query.clone()));
            }
            Command::Find | Command::FindAgain { .. } => self.ask(Question::Find),
            Command::Replace => self.ask(Question::Replace),
            Command::GoToLine => self.ask(Question::Line),
            Command::SaveCopy => {
                let tree = &desk.client.workspace().tree;
                let file = tree.node(desk.client.open_file());
                let answer = file.map(|file| file.name.to_string());
                self.prompt = answer.map(|answer| Prompt { question: Question::SavePath, answer });
            }
            Command::Dismiss => _ = self.notices.pop_front(),
            Command::Tombstones => self.tombstones = !self.tombstones,
            Command::Copy | Command::Cut => match self.editor.selected_text(&desk.client) {
                None => self.editor.message = Some("nothing is selected; Ctrl+Q quits".into()),
                Some(text) => {
                    (self.clipboard, self.copied) = (text.clone(), Some(text));
                    if matches!(command, Command::Cut) {
                        self.act(desk, Action::Paste(String::new()));
                    }
                }
            },
            Command::Paste if self.clipboard.is_empty() => {
                let advice = "nothing was copied here; use your terminal's own paste";
                self.editor.message = Some(advice.into());
            }
            Command::Paste => self.act(desk, Action::Paste(self.clipboard.clone())),
        }
    }

    fn ask(&mut self, question: Question) {
        self.prompt = Some(Prompt::new(question));
    }

    fn save_copy(&mut self, desk: &Desk, copy: SaveCopy) {
        match copy.write(&desk.client) {
            Saved::Message(message) => (self.prompt, self.editor.message) = (None, Some(message)),
            Saved::Question(question, next) => self.ask(Question::Confirm(question, next)),
        }
    }

    fn answer_changed(&mut self, desk: &mut Desk) {
        if let Some(Prompt { question: Question::Find | Question::Replace, answer }) = &self.prompt
        {
            self.query.text = answer.clone();
            self.act(desk, Action::FindNearby(self.query.clone()));
        }
    }

    fn answer(&mut self, desk: &mut Desk, key: KeyEvent) {
        let Some(prompt) = &mut self.prompt else { return };
        if let Question::Confirm(_, next) = &prompt.question {
            let next = next.clone();
            self.prompt = None;
            if matches!(keys::typed(key), Some('y' | 'Y')) {
                self.save_copy(desk, next);
            }
            return;
        } else if prompt.edit(key) {
            return self.answer_changed(desk);
        }
        let (query, answer) = (self.query.clone(), prompt.answer.clone());
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (&prompt.question, key.code) {
            (_, KeyCode::Esc) => self.prompt = None,
            (_, KeyCode::Char('c')) if control => self.prompt = None,
            (Question::File(..), KeyCode::Up) => prompt.choose(-1),
            (Question::File(..), KeyCode::Down) => prompt.choose(1),
            (Question::File(..), KeyCode::Enter) => {
                let file = prompt.files().and_then(|(files, chosen)| Some(files.get(chosen)?.0));
                if file.is_some_and(|file| desk.client.open(file).is_ok()) {
                    self.prompt = None;
                }
            }
            (Question::SavePath, KeyCode::Enter) if !answer.trim().is_empty() => {
                self.save_copy(desk, SaveCopy::to(&answer));
            }
            (Question::Line, KeyCode::Enter) => {
                self.prompt = None;
                match answer.trim().parse() {
                    Ok(line) => self.act(desk, Action::GoToLine(line)),
                    Err(_) => {
                        self.editor.message = Some(format!("{answer:?} is not a line number"))
                    }
                }
            }
            (Question::Find | Question::Replace, KeyCode::Tab) => {
                self.query.match_case = !query.match_case;
                self.answer_changed(desk);
            }
            (Question::Replace, KeyCode::Enter) if !answer.is_empty() => self.ask(Question::With),
            (Question::With, KeyCode::Enter) => self.act(desk, Action::Replace(query, answer)),
            (Question::With, KeyCode::Char('a')) if control => {
                self.prompt = None;
                self.act(desk, Action::ReplaceAll(query, answer));
            }
            (Question::Find, KeyCode::Enter | KeyCode::F(3))
            | (Question::Find | Question::With, KeyCode::Down) => {
                self.act(desk, Action::FindNext(query));
            }
            (Question::Find | Question::With, KeyCode::Up) => {
                self.act(desk, Action::FindPrevious(query));
            }
            _ => {}
        }
    }

    fn point(&mut self, desk: &Desk, mouse: MouseEvent) {
        let Some(document) = desk.client.document() else { return };
        let area = TextArea::new(self.area, document, self.tombstones);
        let (layout, pane) = (Layout::new(document, area.grid), self.editor.pane(&desk.client));
        let row = mouse.row.saturating_sub(area.text.y);
        let column = mouse.column.saturating_sub(area.text.x).into();
        let shift = mouse.modifiers == KeyModifiers::SHIFT;
        match mouse.kind {
            MouseEventKind::ScrollUp => _ = pane.scroll(layout, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => _ = pane.scroll(layout, WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) => pane.point(layout, row, column, shift),
            MouseEventKind::Drag(MouseButton::Left) => pane.point(layout, row, column, true),
            _ => {}
        }
    }
}
