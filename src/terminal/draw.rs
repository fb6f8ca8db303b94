//! The whole screen: a title, the text or the list of files, a status line and key hints.

use super::app::App;
use super::keys::HINTS;
use super::prompt::{Prompt, Question};
use super::style::{colour, plain};
use super::text_area::Overlay;
use crate::editor::{self, Hit, Query, matching_brackets, others};
use crate::files::NodeId;
use crate::protocol::ClientState;
use crate::sync::Client;
use crate::ttf::ClientId;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{List, ListState};

pub fn draw(frame: &mut Frame, app: &mut App, state: &mut ClientState) {
    app.notices.extend(state.client.take_notices());
    let notice = notice_lines(app, frame.area().width);
    let (line, notice_height) = (Constraint::Length(1), Constraint::Length(notice.len() as u16));
    let [top, notice_area, body, status, hints] =
        Layout::vertical([line, notice_height, Constraint::Fill(1), line, line])
            .areas(frame.area());
    frame.render_widget(Text::from(notice).yellow().reversed(), notice_area);
    app.area = body;
    app.editor.reset_if_reloaded(state.reloads);
    let client = &state.client;
    let path = plain(&client.workspace().tree.path(client.open_file()));
    let removed =
        if client.workspace().tree.is_live(client.open_file()) { "" } else { " (removed)" };
    let title = Line::from(format!(" {path}{removed} ")).bold();
    let knows_people = state.link.knows_who_is_here();
    split(frame, top, title, people(client, |_| knows_people));
    match &app.prompt {
        Some(Prompt { question: Question::File(_, files), chosen, .. }) => {
            let row = |(file, path): &(NodeId, String)| {
                let names = people(client, |theirs| knows_people && theirs == Some(*file));
                Line::from_iter([Span::from(format!("/{}", plain(path)))].into_iter().chain(names))
            };
            draw_list(frame, body, (files, *chosen), "No file matches.", row);
        }
        Some(Prompt { question: Question::FindInFiles(search), chosen, .. }) => {
            let row = |hit: &Hit| {
                let place = format!(
                    "{}:{}  ",
                    plain(&client.workspace().tree.path(hit.file)),
                    hit.line + 1
                );
                let [before, found, after] = hit.excerpt.each_ref().map(|part| plain(part));
                place.dim() + Span::from(before) + found.black().on_yellow() + Span::from(after)
            };
            draw_list(frame, body, (&search.hits, *chosen), &search.describe(), row);
        }
        _ => draw_text(frame, app, client, knows_people),
    }
    draw_status(frame, status, app, state);

    let keys = app.prompt.as_ref().map_or(&HINTS[..], Prompt::hints).iter();
    let keys = keys.map(|(key, does)| format!(" {key}").bold() + format!(" {does} ").dim());
    frame.render_widget(fitting(keys, hints.width.into()), hints);
}

/// The oldest notice, in lines of at most `width` columns.
fn notice_lines(app: &App, width: u16) -> Vec<Line<'static>> {
    let Some(notice) = app.notices.front() else { return Vec::new() };
    let keys = match app.notices.len() {
        1 => "Esc dismisses this".into(),
        count => format!("Esc shows the next of {count}"),
    };
    let mut lines = vec![Line::default()];
    for word in plain(&format!("{notice} ({keys})")).split_inclusive([' ', '/']) {
        let word = Span::from(word.to_owned());
        match lines.last_mut().filter(|line| line.width() + word.width() <= width.into()) {
            Some(line) => line.push_span(word),
            None => lines.push(word.into()),
        }
    }
    lines
}

/// The first of `parts` that fit in `width`.
fn fitting<'a>(parts: impl IntoIterator<Item = Line<'a>>, mut width: usize) -> Line<'a> {
    let fits = |part: &Line| width.checked_sub(part.width()).map(|left| width = left).is_some();
    parts.into_iter().take_while(fits).flatten().collect()
}

/// Draws `left`, and as many spans of `right` as fit beside it.
fn split(frame: &mut Frame, area: Rect, left: Line, right: Line) {
    let room = usize::from(area.width).saturating_sub(left.width());
    frame.render_widget(left, area);
    frame.render_widget(fitting(right.into_iter().map(Line::from), room).right_aligned(), area);
}

/// The names of those present whose file passes the test.
fn people(client: &Client, test: impl Fn(Option<NodeId>) -> bool) -> Line<'static> {
    let file = |id: ClientId, file| if id == client.id() { Some(client.open_file()) } else { file };
    let here = client.people().iter().filter(|(id, person)| {
        person.present
            && !person.profile.is_disk
            && test(file(**id, person.caret.map(|caret| caret.file)))
    });
    here.map(|(id, person)| {
        let you = if *id == client.id() { " (you)" } else { "" };
        format!(" ● {}{you} ", plain(&person.name)).fg(colour(client, *id))
    })
    .collect()
}

fn draw_list<T>(
    frame: &mut Frame,
    area: Rect,
    (items, chosen): (&[T], usize),
    if_empty: &str,
    row: impl Fn(&T) -> Line<'static>,
) {
    if items.is_empty() {
        return frame.render_widget(format!("  {if_empty}").dim(), area);
    }
    let first = (chosen + 1).saturating_sub(area.height.into());
    let entries = items.iter().skip(first).take(area.height.into()).map(row);
    let list = List::new(entries).highlight_symbol("▸ ").highlight_style(Style::new().bold());
    let mut state = ListState::default().with_selected(chosen.checked_sub(first));
    frame.render_stateful_widget(list, area, &mut state);
}

fn draw_text(frame: &mut Frame, app: &mut App, client: &Client, knows_people: bool) {
    let mut beside = Rect::default();
    if app.preview.is_some() {
        [app.area, beside] = Layout::horizontal([Constraint::Fill(1); 2]).areas(app.area);
    }
    let Some((document, mut area)) = client.document().zip(app.text_area(client)) else {
        return frame.render_widget(" No file is open.".dim(), app.area);
    };
    let pane = app.editor.pane(client);
    let screen = pane.screen(editor::Layout::new(document, area.grid));
    area.left = screen.left;
    if let Some(preview) = &mut app.preview {
        preview.draw(frame, beside, client, screen.rows.first().map_or(0, |row| row.line));
    }
    let searching = app.prompt.as_ref().filter(|prompt| {
        matches!(prompt.question, Question::Find | Question::Replace | Question::With)
    });
    let overlay = Overlay {
        client,
        brackets: matching_brackets(document, pane.caret(document)),
        selection: pane.selection(document),
        found: searching.map(|_| app.query.matches(document, screen.range())).unwrap_or_default(),
        others: if knows_people { others(client, screen.range()) } else { Vec::new() },
    };
    area.draw(frame.buffer_mut(), &screen, &overlay);
    if let Some(caret) = screen.caret.and_then(|place| area.position(place)) {
        frame.set_cursor_position(caret);
    }
}

fn draw_status(frame: &mut Frame, area: Rect, app: &mut App, state: &ClientState) {
    let client = &state.client;
    let mut left = Line::from(format!(" {} pending · {} ", client.pending(), link_state(state)));
    let place = client.document().map(|document| app.editor.pane(client).describe(document, true));
    let mut right = app.editor.message.clone().or(place).unwrap_or_default();
    if let Some(prompt) = &app.prompt {
        let Query { match_case, whole_word, is_regex, .. } = app.query;
        let options =
            [(match_case, " (match case)"), (whole_word, " (whole word)"), (is_regex, " (regex)")];
        let case: String =
            options.iter().filter(|it| it.0 && prompt.is_query()).map(|it| it.1).collect();
        left = format!(" {}{case}: {}", plain(prompt.label()), plain(&prompt.answer)).into();
        right = app.editor.message.clone().unwrap_or_default();
        let column = left.width().min(area.width.saturating_sub(1).into());
        frame.set_cursor_position((area.x + column as u16, area.y));
    } else if app.editor.message.is_some() && left.width() + right.len() >= area.width.into() {
        left = format!(" {}", plain(&std::mem::take(&mut right))).into();
    }
    frame.buffer_mut().set_style(area, Style::new().reversed());
    split(frame, area, left, format!("{} ", plain(&right)).into());
}

fn link_state(state: &ClientState) -> String {
    let text = state.error.as_ref().map_or_else(|| state.link.to_string(), ToString::to_string);
    plain(&text) + if state.read_only { " · read-only" } else { "" }
}
