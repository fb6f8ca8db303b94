//! What a user can do in a client's open file.

use super::blocks::line_range;
use super::find::Query;
use super::layout::{Grid, Layout};
use super::pane::{Motion, Pane};
use crate::files::NodeId;
use crate::sync::{Client, EditError, Selection};
use crate::text::Document;
use crate::ttf::ViewPos;
use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

/// A longer pause between keys starts a new undo step.
const PAUSE: Duration = Duration::from_millis(1500);
/// How far a search looks while its query is still being typed.
const NEARBY_CHARS: u32 = 1 << 17;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Motion),
    /// Moves the caret and leaves the other end of the selection.
    Extend(Motion),
    SelectAll,
    /// Counts from 1.
    GoToLine(u32),
    /// Selects a match near the start of the selection.
    FindNearby(Query),
    FindNext(Query),
    FindPrevious(Query),
    Type(String),
    Paste(String),
    /// Deletes the selection or, if there is none, as far as the motion goes.
    Delete(Motion),
    /// Deletes this many characters before the caret and after it, for an input method.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    DeleteAround(u32, u32),
    /// Types a tab, or indents the selected lines.
    Indent,
    Outdent,
    /// Replaces the selection if it is a match, and selects the next.
    Replace(Query, String),
    ReplaceAll(Query, String),
    Undo,
    Redo,
}

impl Action {
    pub fn edits(&self) -> bool {
        use Action::*;
        let finds = matches!(self, FindNearby(_) | FindNext(_) | FindPrevious(_));
        !finds && !matches!(self, Move(_) | Extend(_) | SelectAll | GoToLine(_))
    }
}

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
    /// How often the client had been reloaded when the panes were made.
    reloads: u64,
    /// Where each file's caret was before the last reload.
    former_carets: HashMap<NodeId, ViewPos>,
    /// The latest error or result, for a status line.
    pub message: Option<String>,
}

fn document(client: &Client) -> Result<&Document, EditError> {
    client.document().ok_or(EditError::NoOpenFile)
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
            *self = Self { reloads, former_carets, ..Self::default() };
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
        if let Err(cause) = self.try_act(client, grid, action, now) {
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
        let (layout, pane) = (Layout::new(text, grid), self.pane(client));
        let selection = pane.selection(text);
        let key = |editor: &mut Self, client: &mut Client, range, typed: &str| {
            let deleting = typed.is_empty();
            let goes_on =
                |b: UndoGroup| b.deleting == deleting && now.saturating_sub(b.latest) < PAUSE;
            let edited = editor.splice(client, range, typed, undo_group.is_some_and(goes_on))?;
            editor.undo_group = edited.then_some(UndoGroup { file, deleting, latest: now });
            Ok::<_, EditError>(())
        };
        match action {
            Action::Move(motion) => pane.go(layout, *motion, false),
            Action::Extend(motion) => pane.go(layout, *motion, true),
            Action::SelectAll => pane.select_all(text),
            Action::GoToLine(line) => {
                let line = line.saturating_sub(1).min(text.line_count() - 1);
                pane.place(text, text.line_start(line), false);
            }
            Action::FindNearby(query) => match query.next(text, selection.start, NEARBY_CHARS) {
                Some(found) => pane.select(text, found.start, found.end),
                None => pane.place(text, selection.start, false),
            },
            Action::FindNext(query) => {
                self.show_match(client, query, query.next(text, selection.end, u32::MAX));
            }
            Action::FindPrevious(query) => {
                self.show_match(client, query, query.previous(text, selection.start));
            }
            Action::Type(typed) => key(self, client, selection, &with_plain_breaks(typed))?,
            Action::Paste(pasted) => {
                self.splice(client, selection, &with_plain_breaks(pasted), false)?;
            }
            Action::Delete(motion) => {
                let mut reach = pane.clone();
                if selection.is_empty() {
                    reach.go(layout, *motion, true);
                }
                let range = reach.selection(text);
                key(self, client, range, "")?;
            }
            Action::DeleteAround(before, after) => {
                let start = ViewPos(selection.start.0.saturating_sub(*before));
                let end = ViewPos(selection.end.0.saturating_add(*after).min(text.len()));
                key(self, client, start..end, "")?;
            }
            Action::Indent if text.line_of(selection.start) == text.line_of(selection.end) => {
                key(self, client, selection, "\t")?;
            }
            Action::Indent => self.shift_lines(client, selection, true)?,
            Action::Outdent => self.shift_lines(client, selection, false)?,
            Action::Replace(query, with) => {
                if query.is_match(text, &selection) {
                    self.splice(client, selection, &with_plain_breaks(with), false)?;
                }
                let text = document(client)?;
                let from = self.pane(client).selection(text).start;
                self.show_match(client, query, query.next(text, from, u32::MAX));
            }
            Action::ReplaceAll(query, with) => self.replace_all(client, query, with)?,
            Action::Undo => self.take_back(client, false)?,
            Action::Redo => self.take_back(client, true)?,
        }
        Ok(())
    }

    fn show_match(&mut self, client: &Client, query: &Query, found: Option<Range<ViewPos>>) {
        match found.zip(client.document()) {
            Some((found, text)) => self.pane(client).select(text, found.start, found.end),
            None => self.message = Some(format!("no match for {:?}", query.text)),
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
        replace(client, range, text, joined)?;
        self.pane(client).place(document(client)?, end, false);
        (self.published, self.edited) = (Some(self.place(client)), true);
        Ok(true)
    }

    /// Replaces each of `ranges`, given from left to right, in one undo step. The caret stays.
    fn edit_each(
        &mut self,
        client: &mut Client,
        ranges: &[Range<ViewPos>],
        text: &str,
    ) -> Result<(), EditError> {
        let added = str_indices::chars::count(text).saturating_mul(ranges.len());
        if added > crate::ttf::MAX_MODEL_LEN.saturating_sub(document(client)?.model_len()) as usize
        {
            return Err(EditError::Full);
        }
        for (index, range) in ranges.iter().rev().enumerate() {
            replace(client, range.clone(), text, index > 0)?;
            (self.published, self.edited) = (None, true);
        }
        Ok(())
    }

    fn replace_all(
        &mut self,
        client: &mut Client,
        query: &Query,
        with: &str,
    ) -> Result<(), EditError> {
        let text = document(client)?;
        let found: Vec<_> = query.scan(text, ViewPos(0)..ViewPos(text.len())).collect();
        self.edit_each(client, &found, &with_plain_breaks(with))?;
        self.message = Some(match found.len() {
            0 => format!("no match for {:?}", query.text),
            1 => "replaced 1 match".into(),
            count => format!("replaced {count} matches"),
        });
        Ok(())
    }

    fn shift_lines(
        &mut self,
        client: &mut Client,
        selection: Range<ViewPos>,
        right: bool,
    ) -> Result<(), EditError> {
        let text = document(client)?;
        let last = if selection.is_empty() { selection.end } else { selection.end - 1 };
        let margin = |line| {
            let Range { start, end } = line_range(text, line);
            let head = text.slice(start..end.min(start + 4));
            let spaces = head.bytes().take_while(|&byte| byte == b' ').count() as u32;
            let len = if head.starts_with('\t') { 1 } else { spaces };
            if right {
                (start < end).then_some(start..start)
            } else {
                (len > 0).then_some(start..start + len)
            }
        };
        let lines = text.line_of(selection.start)..=text.line_of(last);
        let margins: Vec<_> = lines.filter_map(margin).collect();
        self.edit_each(client, &margins, if right { "\t" } else { "" })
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

/// Replaces `range` with `text`, as a new undo step or, if `joined`, as part of the latest.
fn replace(
    client: &mut Client,
    range: Range<ViewPos>,
    text: &str,
    mut joined: bool,
) -> Result<(), EditError> {
    if !document(client)?.has_room_for(text) {
        return Err(EditError::Full);
    }
    if !range.is_empty() {
        if std::mem::replace(&mut joined, true) {
            client.continue_step();
        }
        client.delete(range.start, range.end - range.start)?;
    }
    if !text.is_empty() {
        if joined {
            client.continue_step();
        }
        client.type_text(range.start, text)?;
    }
    Ok(())
}
