//! Carrying out a user's actions.

use super::action::Action;
use super::find::Query;
use super::indentation::{Indentation, OuterConfig};
use super::language::Language;
use super::layout::{Grid, Layout};
use super::lines::{self, Edits, lines_of};
use super::pane::{Motion, Pane};
use super::replace_all::ReplaceAll;
use super::splices::splice_each;
use crate::files::NodeId;
use crate::sync::{Client, EditError, Selection};
use crate::text::{Anchor, Document, diff};
use crate::ttf::ViewPos;
use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

/// A longer pause between keys starts a new undo step.
const PAUSE: Duration = Duration::from_millis(1500);
/// How far a search looks while its query is still being typed.
const NEARBY_CHARS: u32 = 1 << 17;
/// How many chunks "replace all" does at once, which is all of an ordinary file.
const CHUNKS_AT_ONCE: usize = 8;

/// The consecutive key presses that are being joined into one undo step.
#[derive(Clone, Copy)]
struct UndoGroup {
    file: NodeId,
    deleting: bool,
    latest: Duration,
}

/// One user's editing state, for all files of one client.
#[derive(Default)]
pub struct Editor {
    panes: HashMap<NodeId, Pane>,
    undo_group: Option<UndoGroup>,
    /// The selection that the other clients were last sent, or can infer from this client's edits.
    published: Option<Selection>,
    edited: bool,
    replacing: Option<ReplaceAll>,
    /// How often the client had been reloaded when the panes were made.
    reloads: u64,
    /// Where each file's caret was before the last reload.
    former_carets: HashMap<NodeId, ViewPos>,
    /// The `.editorconfig` files above the workspace, the nearest first.
    pub outer_configs: Vec<OuterConfig>,
    /// The latest error or result, for a status line.
    pub message: Option<String>,
}

fn document(client: &Client) -> Result<&Document, EditError> {
    client.document().ok_or(EditError::NoOpenFile)
}

fn no_match(query: &Query) -> String {
    query.error().unwrap_or_else(|| format!("no match for {:?}", query.text))
}

fn replaced(work: &ReplaceAll) -> String {
    format!("replaced {} {}", work.count, if work.count == 1 { "match" } else { "matches" })
}

/// Turns CRLF and CR into LF, the only line break that a document holds.
fn with_plain_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl Editor {
    /// Starts afresh if the client has been replaced by a new copy, in which the panes' anchors
    /// mean nothing. Each caret keeps its position in the view. `reloads` counts such replacements.
    pub fn reset_if_reloaded(&mut self, reloads: u64) {
        if self.reloads != reloads {
            let mut former_carets = std::mem::take(&mut self.former_carets);
            former_carets.extend(self.panes.iter().map(|(&file, pane)| (file, pane.shown_caret)));
            let outer_configs = std::mem::take(&mut self.outer_configs);
            let stopped = |work| format!("a new copy from the host stopped it; {}", replaced(work));
            let message = self.replacing.as_ref().map(stopped);
            *self = Self { reloads, former_carets, outer_configs, message, ..Self::default() };
        }
    }

    /// Where the caret is in each file that has been shown.
    pub fn carets(&self) -> impl Iterator<Item = (NodeId, ViewPos)> {
        let earlier = self.former_carets.iter().filter(|(file, _)| !self.panes.contains_key(file));
        let shown = self.panes.iter().map(|(&file, pane)| (file, pane.shown_caret));
        earlier.map(|(&file, &caret)| (file, caret)).chain(shown)
    }

    /// Gives files the carets that they are to have when they are first shown.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn restore_carets(&mut self, carets: impl IntoIterator<Item = (NodeId, ViewPos)>) {
        self.former_carets.extend(carets);
    }

    /// Opens `file`, and selects from the first of `ends` to the second.
    pub fn go_to(&mut self, client: &mut Client, file: NodeId, ends: [Anchor; 2]) {
        if let Some(text) = client.open(file).ok().and(client.document()) {
            self.pane(client).select(text, text.resolve(ends[0]), text.resolve(ends[1]));
        }
    }

    /// The pane of the open file.
    pub fn pane(&mut self, client: &Client) -> &mut Pane {
        self.panes.entry(client.open_file()).or_insert_with(|| {
            let mut pane = Pane::default();
            let at = self.former_carets.get(&client.open_file()).copied().unwrap_or_default();
            client.document().inspect(|text| pane.place(text, at.min(ViewPos(text.len())), false));
            pane
        })
    }

    pub fn selected_text(&mut self, client: &Client) -> Option<String> {
        let document = client.document()?;
        Some(document.slice(self.pane(client).selection(document))).filter(|text| !text.is_empty())
    }

    /// Makes the next key start a new undo step. Call it when the client may be edited by other
    /// means, such as a command, so that the key does not join that edit's step.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn end_undo_group(&mut self) {
        self.undo_group = None;
    }

    fn place(&mut self, client: &Client) -> Selection {
        let Pane { tail, head, .. } = *self.pane(client);
        Selection { file: client.open_file(), tail, head }
    }

    /// Sets `moved` to the selection if the other clients must be sent it, and clears `moved` if an
    /// edit already tells them where the caret is. Returns whether there is a move or an edit to
    /// send.
    pub fn publish(&mut self, client: &Client, moved: &mut Option<Selection>) -> bool {
        let (place, edited) = (self.place(client), std::mem::take(&mut self.edited));
        let has_moved = self.published.replace(place) != Some(place);
        if has_moved {
            (*moved, self.undo_group) = (Some(place), None);
        } else if edited {
            *moved = None;
        }
        has_moved || edited
    }

    /// Carries out `action`. `now` is the time since any fixed moment. If it fails, the text is
    /// unchanged and `message` says why.
    pub fn act(&mut self, client: &mut Client, grid: Grid, action: &Action, now: Duration) {
        if self.replacing.is_some() && action.edits() {
            self.message = Some("wait until all is replaced, or cancel that with Esc".into());
        } else if let Err(cause) = self.try_act(client, grid, action, now) {
            self.message = Some(cause.to_string());
        }
    }

    fn try_act(
        &mut self,
        client: &mut Client,
        grid: Grid,
        action: &Action,
        now: Duration,
    ) -> Result<(), EditError> {
        let (text, file) = (document(client)?, client.open_file());
        let unmoved = Some(self.place(client)) == self.published;
        let undo_group =
            self.undo_group.take().filter(|undo_group| unmoved && undo_group.file == file);
        let (layout, language) = (Layout::new(text, grid), Language::of_open_file(client));
        let selection = self.pane(client).selection(text);
        let lines = lines_of(text, &selection);
        let indentation = || Indentation::of(client, *lines.start(), &self.outer_configs);
        let key = |editor: &mut Self, client: &mut Client, range, typed: &str| {
            let deleting = typed.is_empty();
            let goes_on =
                |b: UndoGroup| b.deleting == deleting && now.saturating_sub(b.latest) < PAUSE;
            let edited = editor.splice(client, range, typed, undo_group.is_some_and(goes_on))?;
            editor.undo_group = edited.then_some(UndoGroup { file, deleting, latest: now });
            Ok::<_, EditError>(())
        };
        match action {
            Action::Move(motion) => self.pane(client).go_by_key(layout, *motion, false),
            Action::Extend(motion) => self.pane(client).go_by_key(layout, *motion, true),
            Action::SelectAll => self.pane(client).select_all(text),
            Action::GoToLine(line) => {
                let line = line.saturating_sub(1).min(text.line_count() - 1);
                self.pane(client).place(text, text.line_start(line), false);
            }
            Action::FindNearby(query) => {
                let found = query.next(text, selection.start, NEARBY_CHARS);
                let found = found.unwrap_or(selection.start..selection.start);
                self.pane(client).select(text, found.start, found.end);
            }
            Action::FindNext(query) => {
                self.show_match(client, query, query.next(text, selection.end, u32::MAX));
            }
            Action::FindPrevious(query) => {
                self.show_match(client, query, query.previous(text, selection.start));
            }
            Action::Type(typed) => {
                let (range, margin) = lines::closing_margin(text, selection.start, typed).unzip();
                let start = range.map_or(selection.start, |margin| margin.start);
                key(
                    self,
                    client,
                    start..selection.end,
                    &(margin.unwrap_or_default() + &with_plain_breaks(typed)),
                )?;
            }
            Action::NewLine => {
                let (range, before, after) =
                    lines::new_line(text, selection, language, indentation);
                let caret = range.start + str_indices::chars::count(&before) as u32;
                key(self, client, range, &(before + &after))?;
                self.pane(client).place(document(client)?, caret, false);
            }
            Action::Paste(pasted) => {
                self.splice(client, selection, &with_plain_breaks(pasted), false)?;
            }
            Action::Delete(motion) => {
                let is_backspace = *motion == Motion::Left && selection.is_empty();
                let level =
                    is_backspace.then(|| lines::level_before(text, selection.start, indentation));
                let mut reach = self.pane(client).clone();
                if selection.is_empty() {
                    reach.go(layout, *motion, true);
                }
                let range = level.flatten().unwrap_or_else(|| reach.selection(text));
                key(self, client, range, "")?;
            }
            Action::DeleteAround(before, after) => {
                let start = ViewPos(selection.start.0.saturating_sub(*before));
                let end = ViewPos(selection.end.0.saturating_add(*after).min(text.len()));
                key(self, client, start..end, "")?;
            }
            Action::Indent if text.line_of(selection.start) == text.line_of(selection.end) => {
                let level =
                    indentation().next_level(selection.start - text.line_start(*lines.start()));
                key(self, client, selection, &level)?;
            }
            Action::Indent | Action::Outdent => {
                let edits =
                    lines::shift(text, lines.clone(), indentation(), *action == Action::Indent);
                self.edit_each(client, &edits)?;
            }
            Action::MoveLines { down } => {
                self.edit_and_follow(client, lines::move_past_neighbour(text, lines, *down))?
            }
            Action::DuplicateLines => {
                self.edit_and_follow(client, lines::duplicate(text, lines))?
            }
            Action::ToggleComment => match language.comment {
                Some(marks) => {
                    self.toggle_comment(client, lines::toggle_comment(text, lines, marks))?
                }
                None => {
                    self.message =
                        Some("this kind of file has no comments that Cairn knows of".into())
                }
            },
            Action::Rewrite(new) => {
                let edits = diff(&text.text(), new)
                    .into_iter()
                    .map(|it| (it.at..it.at + it.deleted, it.inserted));
                self.edit_each(client, &Vec::from_iter(edits))?;
            }
            Action::Replace(query, with) => {
                if query.is_match(text, &selection) {
                    let with = query.replacements(text, std::slice::from_ref(&selection), with);
                    let with = with_plain_breaks(&with.concat());
                    self.splice(client, selection, &with, false)?;
                }
                let text = document(client)?;
                let from = self.pane(client).selection(text).start;
                self.show_match(client, query, query.next(text, from, u32::MAX));
            }
            Action::ReplaceAll(query, with) => {
                self.replacing =
                    Some(ReplaceAll::new(client, query.clone(), with_plain_breaks(with)));
                self.replace_more(client, || false);
            }
            Action::Undo => self.take_back(client, false)?,
            Action::Redo => self.take_back(client, true)?,
        }
        Ok(())
    }

    fn show_match(&mut self, client: &Client, query: &Query, found: Option<Range<ViewPos>>) {
        match found.zip(client.document()) {
            Some((found, text)) => self.pane(client).select(text, found.start, found.end),
            None => self.message = Some(no_match(query)),
        }
    }

    /// Replaces `range`, and puts the caret after it. Returns whether that was an edit.
    fn splice(
        &mut self,
        client: &mut Client,
        range: Range<ViewPos>,
        text: &str,
        joined: bool,
    ) -> Result<bool, EditError> {
        if range.is_empty() && text.is_empty() {
            return Ok(false);
        }
        let end = range.start + str_indices::chars::count(text) as u32;
        splice_each(client, &[(range, text)], joined)?;
        self.pane(client).place(document(client)?, end, false);
        (self.published, self.edited) = (Some(self.place(client)), true);
        Ok(true)
    }

    /// Makes `edits`, given from left to right, in one undo step. The caret stays with its character.
    fn edit_each(
        &mut self,
        client: &mut Client,
        edits: &[(Range<ViewPos>, impl AsRef<str>)],
    ) -> Result<(), EditError> {
        splice_each(client, edits, false)?;
        if !edits.is_empty() {
            (self.published, self.edited) = (None, true);
        }
        Ok(())
    }

    /// Makes `edits`, and moves the selection by `distance`.
    fn edit_and_follow(
        &mut self,
        client: &mut Client,
        (edits, distance): (Edits, i64),
    ) -> Result<(), EditError> {
        let (Selection { tail, head, .. }, text) = (self.place(client), document(client)?);
        let ends = [tail, head].map(|end| i64::from(text.resolve(end).0) + distance);
        self.edit_each(client, &edits)?;
        let text = document(client)?;
        let [tail, head] = ends.map(|end| ViewPos(end.clamp(0, text.len().into()) as u32));
        self.pane(client).select(text, tail, head);
        Ok(())
    }

    /// A caret where a comment now opens goes into it.
    fn toggle_comment(&mut self, client: &mut Client, edits: Edits) -> Result<(), EditError> {
        let selection = self.pane(client).selection(document(client)?);
        let opened = edits.first().filter(|(range, text)| *range == selection && !text.is_empty());
        match opened.map(|(_, text)| text.len() as i64) {
            Some(distance) => self.edit_and_follow(client, (edits, distance)),
            None => self.edit_each(client, &edits),
        }
    }

    /// How far "replace all" has come, from 0 to 1, while it is under way.
    pub fn replacing(&self, client: &Client) -> Option<f32> {
        self.replacing.as_ref().map(|work| work.fraction(client))
    }

    /// Goes on with "replace all" for a moment, and then for as long as `has_time`. A front end calls it
    /// before each frame.
    pub fn replace_more(&mut self, client: &mut Client, has_time: impl Fn() -> bool) {
        let Some(mut work) = self.replacing.take() else { return };
        let shown = client.open_file();
        if !work.is_latest_step(client) || client.open(work.file).is_err() {
            return self.message = Some(format!("another edit stopped it; {}", replaced(&work)));
        }
        let mut chunks = (0..).take_while(|&done| done < CHUNKS_AT_ONCE || has_time());
        let ended = chunks.find_map(|_| Some(work.advance(client)).filter(|it| *it != Ok(false)));
        _ = client.open(shown);
        if work.count > 0 {
            (self.published, self.edited) = (None, true);
        }
        match ended {
            Some(Ok(_)) if work.count == 0 => self.message = Some(no_match(&work.query)),
            Some(Ok(_)) => self.message = Some(replaced(&work)),
            _ => self.replacing = Some(work),
        }
        if let Some(Err(cause)) = ended {
            self.cancel_replacing(client);
            self.message = Some(cause.to_string());
        }
    }

    /// Stops "replace all", and takes back what it has done. Returns whether it was under way.
    pub fn cancel_replacing(&mut self, client: &mut Client) -> bool {
        let Some(work) = self.replacing.take() else { return false };
        let is_undone =
            work.count == 0 || (work.is_latest_step(client) && client.cancel_step().is_ok());
        self.message =
            Some(if is_undone { "nothing was replaced".into() } else { replaced(&work) });
        (self.published, self.edited) = (None, true);
        true
    }

    fn take_back(&mut self, client: &mut Client, redo: bool) -> Result<(), EditError> {
        let place = client.take_back(redo)?;
        (self.published, self.edited) = (None, true);
        if let Some((file, anchor)) = place {
            client.open(file)?;
            let text = document(client)?;
            self.pane(client).place(text, text.resolve(anchor), false);
        }
        Ok(())
    }
}
