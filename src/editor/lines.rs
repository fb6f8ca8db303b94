//! Edits that go by lines and their margins. Each function only works out what to replace.

use super::blocks::line_range;
use super::brackets::{closer_of, opener_of, partner};
use super::indentation::Indentation;
use super::language::Language;
use crate::text::Document;
use crate::ttf::ViewPos;
use std::ops::{Range, RangeInclusive};

/// How much of a line's start, or of what precedes the caret, is looked at.
const LOOKED_AT: u32 = 256;

/// Replacements from left to right, with positions in the text before any of them.
pub type Edits = Vec<(Range<ViewPos>, String)>;

fn is_blank(c: char) -> bool {
    c == ' ' || c == '\t'
}

fn len(text: &str) -> u32 {
    str_indices::chars::count(text) as u32
}

/// The blanks that `line` starts with, and the character after them.
pub fn margin_of(document: &Document, line: u32) -> (String, Option<char>) {
    let Range { start, end } = line_range(document, line);
    let mut head = document.slice(start..end.min(start + LOOKED_AT));
    let first = head.trim_start_matches(is_blank).chars().next();
    head.truncate(head.len() - head.trim_start_matches(is_blank).len());
    (head, first)
}

/// The margin before `at`, if nothing else precedes it on its line.
fn margin_before(document: &Document, at: ViewPos) -> Option<Range<ViewPos>> {
    let line = document.line_of(at);
    let start = document.line_start(line);
    (at - start <= len(&margin_of(document, line).0)).then_some(start..at)
}

/// The lines that `selection` touches. One that it only reaches the start of is not among them.
pub fn lines_of(document: &Document, selection: &Range<ViewPos>) -> RangeInclusive<u32> {
    let last = if selection.is_empty() { selection.end } else { selection.end - 1 };
    document.line_of(selection.start)..=document.line_of(last)
}

fn extent(document: &Document, lines: &RangeInclusive<u32>) -> Range<ViewPos> {
    document.line_start(*lines.start())..line_range(document, *lines.end()).end
}

/// What Enter replaces, with what before the caret and with what after it.
pub fn new_line(
    document: &Document,
    selection: Range<ViewPos>,
    language: Language,
    indentation: impl FnOnce() -> Indentation,
) -> (Range<ViewPos>, String, String) {
    let Range { start, end } = selection;
    // The margin moves down whole, so that no line is left with only blanks.
    if let Some(margin) = margin_before(document, start) {
        return (margin.start..end, format!("\n{}", document.slice(margin)), String::new());
    }
    let line = document.line_of(start);
    let from = document.line_start(line).max(ViewPos(start.0.saturating_sub(LOOKED_AT)));
    let (margin, before) = (margin_of(document, line).0, document.slice(from..start));
    let code = match before.rsplit_once('#') {
        Some((code, comment)) if language.has_colon_blocks && !comment.contains(['"', '\'']) => {
            code
        }
        _ => &before,
    };
    let last = code.trim_end().chars().next_back();
    let closer = last.and_then(closer_of);
    let opens = closer.is_some() || (language.has_colon_blocks && last == Some(':'));
    let deeper = if opens { indentation().next_level(0) } else { String::new() };
    let after = document.slice(end..end + LOOKED_AT);
    let rest = after.trim_start_matches(is_blank);
    let closes = closer.is_some_and(|closer| rest.starts_with(closer));
    let below = if closes { format!("\n{margin}") } else { String::new() };
    (start..end + (after.len() - rest.len()) as u32, format!("\n{margin}{deeper}"), below)
}

/// If `typed` closes a bracket at the start of a line: the margin to replace, and that of the bracket's line.
pub fn closing_margin(
    document: &Document,
    at: ViewPos,
    typed: &str,
) -> Option<(Range<ViewPos>, String)> {
    let closer = typed.parse().ok().filter(|&c| opener_of(c).is_some())?;
    let margin = margin_before(document, at).filter(|margin| !margin.is_empty())?;
    let wanted = margin_of(document, document.line_of(partner(document, at, closer)?)).0;
    (len(&wanted) < margin.end - margin.start).then_some((margin, wanted))
}

/// What Backspace deletes in a margin of spaces: all back to the level before.
pub fn level_before(
    document: &Document,
    at: ViewPos,
    indentation: impl FnOnce() -> Indentation,
) -> Option<Range<ViewPos>> {
    let margin = margin_before(document, at).filter(|margin| margin.end - margin.start > 1)?;
    let is_spaces = !document.slice(margin.clone()).contains('\t');
    let Indentation::Spaces(width) = is_spaces.then(indentation)? else { return None };
    Some(at - ((at - margin.start - 1) % width + 1)..at)
}

pub fn shift(
    document: &Document,
    lines: RangeInclusive<u32>,
    by: Indentation,
    right: bool,
) -> Edits {
    let edit = |line| {
        let (Range { start, end }, (margin, _)) =
            (line_range(document, line), margin_of(document, line));
        let spaces = margin.bytes().take_while(|&byte| byte == b' ').count() as u32;
        let level = if margin.starts_with('\t') { 1 } else { spaces.min(by.width()) };
        match right {
            true => (start < end).then(|| (start..start, by.next_level(0))),
            false => (level > 0).then(|| (start..start + level, String::new())),
        }
    };
    lines.filter_map(edit).collect()
}

/// Takes the neighbouring line to the other side of `lines`, which so keep their characters and everyone's
/// carets. Also returns how far they move.
pub fn move_past_neighbour(
    document: &Document,
    lines: RangeInclusive<u32>,
    down: bool,
) -> (Edits, i64) {
    let Range { start, end } = extent(document, &lines);
    let neighbour = if down { Some(lines.end() + 1) } else { lines.start().checked_sub(1) };
    let Some(neighbour) = neighbour.filter(|&line| line < document.line_count()) else {
        return (Edits::new(), 0);
    };
    let other = line_range(document, neighbour);
    let (text, distance) = (document.slice(other.clone()), i64::from(other.end - other.start + 1));
    match down {
        true => (vec![(start..start, text + "\n"), (end..other.end, String::new())], distance),
        false => {
            (vec![(other.start..start, String::new()), (end..end, format!("\n{text}"))], -distance)
        }
    }
}

/// Also returns how far the copy lies from `lines`.
pub fn duplicate(document: &Document, lines: RangeInclusive<u32>) -> (Edits, i64) {
    let Range { start, end } = extent(document, &lines);
    (vec![(end..end, format!("\n{}", document.slice(start..end)))], i64::from(end - start + 1))
}

/// Makes comments of `lines` or, if all are comments, code again. Blank lines among others stay as they are.
pub fn toggle_comment(
    document: &Document,
    lines: RangeInclusive<u32>,
    (open, close): (&str, &str),
) -> Edits {
    let read = |line| {
        let range = line_range(document, line);
        let text = document.slice(range.clone());
        let body = text.trim_start_matches(is_blank).to_owned();
        (range.start, (text.len() - body.len()) as u32, body)
    };
    let mut lines: Vec<_> = lines.map(read).collect();
    if lines.iter().any(|(.., body)| !body.is_empty()) {
        lines.retain(|(.., body)| !body.is_empty());
    }
    let inside =
        |body: &str| body.strip_prefix(open)?.trim_end().strip_suffix(close).map(str::to_owned);
    let are_comments = lines.iter().all(|(.., body)| inside(body).is_some());
    let least_margin = lines.iter().map(|(_, margin, _)| *margin).min().unwrap_or(0);
    let mut edits = Edits::new();
    for (start, margin, body) in lines {
        let (text, end) = (start + margin, start + margin + len(&body));
        if let Some(inside) = inside(&body).filter(|_| are_comments) {
            let opened = text + len(open) + u32::from(body[open.len()..].starts_with(' '));
            let closed =
                (text + len(open) + len(inside.strip_suffix(' ').unwrap_or(&inside))).max(opened);
            edits.push((text..opened, String::new()));
            edits.extend((!close.is_empty()).then(|| (closed..end, String::new())));
        } else {
            edits.push((start + least_margin..start + least_margin, format!("{open} ")));
            edits.extend((!close.is_empty()).then(|| (end..end, format!(" {close}"))));
        }
    }
    edits
}
