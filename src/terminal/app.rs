//! The terminal editor's state, and what each event does to it.

use super::keys::{self, Command};
use super::preview::Preview;
use super::prompt::{Prompt, Question};
use super::save_copy::{SaveCopy, Saved};
use super::text_area::TextArea;
use crate::editor::{Action, Editor, Layout, Query, Search};
use crate::protocol::ClientState;
use crate::sync::{Client, Notice};
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Rect;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

const WHEEL_ROWS: i32 = 3;
/// How long a search in all files, or replacing all, goes on between two frames.
const WORK_SLICE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct App {
    pub editor: Editor,
    pub prompt: Option<Prompt>,
    /// Oldest first. The first is on show until the user dismisses it.
    pub notices: VecDeque<Notice>,
    pub query: Query,
    pub tombstones: bool,
    pub is_unwrapped: bool,
    pub preview: Option<Preview>,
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
    pub fn handle(&mut self, state: &mut ClientState, event: Event) -> bool {
        self.editor.reset_if_reloaded(state.reloads);
        match event {
            Event::Key(key) if !key.is_release() => {
                self.editor.message = None;
                match keys::command(key) {
                    Some(Command::Quit) => self.done = true,
                    _ if self.prompt.is_some() => self.answer(state, key),
                    _ if key.code == KeyCode::Esc
                        && self.editor.cancel_replacing(&mut state.client) => {}
                    Some(command) => self.carry_out(state, command),
                    None => {}
                }
            }
            Event::Paste(text) => match &mut self.prompt {
                Some(prompt) => {
                    prompt.add(&text);
                    self.answer_changed(state);
                }
                None => self.act(state, Action::Paste(text)),
            },
            Event::Mouse(mouse) if self.prompt.is_none() => self.point(state, mouse),
            _ => {}
        }
        self.publish(state)
    }

    /// Queues the caret for the others, if it has moved. Returns whether there is anything to send.
    pub fn publish(&mut self, state: &mut ClientState) -> bool {
        self.editor.publish(&state.client, &mut state.sync.moved)
    }

    /// `None` if no file is open.
    pub fn text_area(&self, client: &Client) -> Option<TextArea> {
        TextArea::new(self.area, client, self.tombstones, !self.is_unwrapped)
    }

    /// Goes on with a search in all files for a moment. Returns whether there is more to do.
    pub fn search_on(&mut self, client: &Client) -> bool {
        let Some(Prompt { question: Question::FindInFiles(search), .. }) = &mut self.prompt else {
            return false;
        };
        let began = Instant::now();
        while !search.is_done() && began.elapsed() < WORK_SLICE {
            search.advance(client.workspace());
        }
        !search.is_done()
    }

    /// Goes on with replacing all for a moment. Returns whether that was under way.
    pub fn replace_on(&mut self, state: &mut ClientState) -> bool {
        self.editor.reset_if_reloaded(state.reloads);
        if self.editor.replacing(&state.client).is_none() {
            return false;
        }
        let began = Instant::now();
        self.editor.replace_more(&mut state.client, || began.elapsed() < WORK_SLICE);
        if let Some(fraction) = self.editor.replacing(&state.client) {
            self.editor.message = Some(format!("replacing: {:.0}%; Esc cancels", fraction * 100.0));
        }
        self.publish(state);
        true
    }

    fn open_next(&mut self, client: &mut Client, back: bool) {
        let shown = self.editor.carets().map(|(file, _)| file);
        let mut files: Vec<_> =
            shown.filter(|&file| client.workspace().tree.is_live(file)).collect();
        files.sort_unstable();
        if back {
            files.reverse();
        }
        let after = files.iter().skip_while(|&&file| file != client.open_file()).nth(1);
        after.or(files.first()).inspect(|&&file| _ = client.open(file));
    }

    fn act(&mut self, state: &mut ClientState, action: Action) {
        if state.read_only && action.edits() {
            self.editor.message = Some("this invite is read-only".into());
        } else if let Some(TextArea { grid, .. }) = self.text_area(&state.client) {
            let now = self.started.get_or_insert_with(Instant::now).elapsed();
            self.editor.act(&mut state.client, grid, &action, now);
        }
    }

    fn carry_out(&mut self, state: &mut ClientState, command: Command) {
        match command {
            Command::Act(action) => self.act(state, action),
            Command::Quit => self.done = true,
            Command::Files => self.prompt = Some(Prompt::for_files(&state.client)),
            Command::FindAgain { back } if !self.query.text.is_empty() => {
                let find = if back { Action::FindPrevious } else { Action::FindNext };
                self.act(state, find(self.query.clone()));
            }
            Command::Find | Command::FindAgain { .. } => self.ask(Question::Find),
            Command::FindInFiles => self.ask(Question::FindInFiles(Search::default())),
            Command::NextFile { back } => self.open_next(&mut state.client, back),
            Command::Wrap => self.is_unwrapped = !self.is_unwrapped,
            Command::Preview => self.preview = self.preview.take().xor(Some(Preview::default())),
            Command::Replace => self.ask(Question::Replace),
            Command::GoToLine => self.ask(Question::Line),
            Command::SaveCopy => {
                let tree = &state.client.workspace().tree;
                let file = tree.node(state.client.open_file());
                let answer = file.map(|file| file.name.to_string());
                self.prompt =
                    answer.map(|answer| Prompt { answer, ..Prompt::new(Question::SavePath) });
            }
            Command::Dismiss => _ = self.notices.pop_front(),
            Command::Tombstones => self.tombstones = !self.tombstones,
            Command::Copy | Command::Cut => match self.editor.selected_text(&state.client) {
                None => self.editor.message = Some("nothing is selected; Ctrl+Q quits".into()),
                Some(text) => {
                    (self.clipboard, self.copied) = (text.clone(), Some(text));
                    if matches!(command, Command::Cut) {
                        self.act(state, Action::Paste(String::new()));
                    }
                }
            },
            Command::Paste if self.clipboard.is_empty() => {
                let advice = "nothing was copied here; use your terminal's own paste";
                self.editor.message = Some(advice.into());
            }
            Command::Paste => self.act(state, Action::Paste(self.clipboard.clone())),
        }
    }

    fn ask(&mut self, question: Question) {
        self.prompt = Some(Prompt::new(question));
    }

    fn save_copy(&mut self, state: &ClientState, copy: SaveCopy) {
        match copy.write(&state.client) {
            Saved::Message(message) => (self.prompt, self.editor.message) = (None, Some(message)),
            Saved::Question(question, next) => self.ask(Question::Confirm(question, next)),
        }
    }

    fn answer_changed(&mut self, state: &mut ClientState) {
        let Some(prompt) = &mut self.prompt else { return };
        prompt.chosen = 0;
        if prompt.is_query() {
            self.query.text = prompt.answer.clone();
            self.editor.message = self.query.error();
        }
        match &mut prompt.question {
            Question::File(all, files) => *files = all.matching(&prompt.answer),
            Question::FindInFiles(search) => {
                *search = Search::new(self.query.clone(), state.client.workspace())
            }
            Question::Find | Question::Replace => {
                self.act(state, Action::FindNearby(self.query.clone()))
            }
            _ => {}
        }
    }

    fn answer(&mut self, state: &mut ClientState, key: KeyEvent) {
        let Some(prompt) = &mut self.prompt else { return };
        if let Question::Confirm(_, next) = &prompt.question {
            let next = next.clone();
            self.prompt = None;
            if matches!(keys::typed(key), Some('y' | 'Y')) {
                self.save_copy(state, next);
            }
            return;
        } else if prompt.edit(key) {
            return self.answer_changed(state);
        }
        let (query, answer) = (self.query.clone(), prompt.answer.clone());
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (&prompt.question, key.code) {
            (_, KeyCode::Esc) => self.prompt = None,
            (_, KeyCode::Char('c')) if control => self.prompt = None,
            (Question::File(..) | Question::FindInFiles(_), KeyCode::Up) => prompt.choose(-1),
            (Question::File(..) | Question::FindInFiles(_), KeyCode::Down) => prompt.choose(1),
            (Question::File(_, files), KeyCode::Enter) => {
                let chosen = files.get(prompt.chosen).map(|(file, _)| *file);
                self.prompt.take_if(|_| chosen.is_some_and(|file| state.client.open(file).is_ok()));
            }
            (Question::FindInFiles(search), KeyCode::Enter) => {
                if let Some(hit) = search.hits.get(prompt.chosen) {
                    self.editor.go_to(&mut state.client, hit.file, hit.ends);
                    self.prompt = None;
                }
            }
            (Question::SavePath, KeyCode::Enter) if !answer.trim().is_empty() => {
                self.save_copy(state, SaveCopy::to(&answer));
            }
            (Question::Line, KeyCode::Enter) => {
                self.prompt = None;
                match answer.trim().parse() {
                    Ok(line) => self.act(state, Action::GoToLine(line)),
                    Err(_) => {
                        self.editor.message = Some(format!("{answer:?} is not a line number"))
                    }
                }
            }
            (_, KeyCode::Tab | KeyCode::Char('w' | 'x')) if prompt.is_query() => {
                self.query.match_case ^= key.code == KeyCode::Tab;
                self.query.whole_word ^= key.code == KeyCode::Char('w');
                self.query.is_regex ^= key.code == KeyCode::Char('x');
                self.answer_changed(state);
            }
            (Question::Replace, KeyCode::Enter) if !answer.is_empty() => self.ask(Question::With),
            (Question::With, KeyCode::Enter) => self.act(state, Action::Replace(query, answer)),
            (Question::With, KeyCode::Char('a')) if control => {
                self.prompt = None;
                self.act(state, Action::ReplaceAll(query, answer));
            }
            (Question::Find, KeyCode::Enter | KeyCode::F(3))
            | (Question::Find | Question::With, KeyCode::Down) => {
                self.act(state, Action::FindNext(query));
            }
            (Question::Find | Question::With, KeyCode::Up) => {
                self.act(state, Action::FindPrevious(query));
            }
            _ => {}
        }
    }

    fn point(&mut self, state: &ClientState, mouse: MouseEvent) {
        let Some((document, area)) = state.client.document().zip(self.text_area(&state.client))
        else {
            return;
        };
        let (layout, pane) = (Layout::new(document, area.grid), self.editor.pane(&state.client));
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
