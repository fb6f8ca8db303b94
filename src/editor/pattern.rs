//! Finding by a regular expression. Its time is linear in the text, whatever the expression.

use super::blocks::line_range;
use super::find::Query;
use crate::text::Document;
use crate::ttf::ViewPos;
use regex::{Regex, RegexBuilder};
use std::cell::RefCell;
use std::ops::Range;
use str_indices::chars::{count, to_byte_idx};

/// How far a match may run on past the range in which it starts, and how much before that it sees.
const REACH: u32 = 4096;

thread_local! {
    /// The latest query, compiled. One is searched for in every frame.
    static COMPILED: RefCell<Option<(Query, Result<Regex, regex::Error>)>> = const { RefCell::new(None) };
}

/// Calls `work` with the query's expression, or with why it is none.
pub fn with_regex<T>(query: &Query, work: impl FnOnce(&Result<Regex, regex::Error>) -> T) -> T {
    let compile = || {
        let mut builder = RegexBuilder::new(&query.text);
        (query.clone(), builder.case_insensitive(!query.match_case).multi_line(true).build())
    };
    COMPILED.with_borrow_mut(|compiled| {
        compiled.take_if(|(earlier, _)| earlier != query);
        work(&compiled.get_or_insert_with(compile).1)
    })
}

/// The text around `range`, and the byte at which that starts in it.
fn context(document: &Document, range: &Range<ViewPos>) -> (String, usize) {
    let start = ViewPos(range.start.0.saturating_sub(1));
    // `$` would match wherever the text is cut off, so it is cut at a line's end if one is near.
    let far = ViewPos(range.end.0.saturating_add(REACH).min(document.len()));
    let end = line_range(document, document.line_of(far)).end.min(far + REACH);
    let text = document.slice(start..end);
    let byte = to_byte_idx(&text, (range.start - start) as usize);
    (text, byte)
}

/// The matches that start in `range` and are not empty.
pub fn matches(regex: &Regex, document: &Document, range: Range<ViewPos>) -> Vec<Range<ViewPos>> {
    let ((text, mut byte), mut at, mut found) =
        (context(document, &range), range.start, Vec::new());
    while let Some(next) = regex.find_at(&text, byte) {
        let start = at + count(&text[byte..next.start()]) as u32;
        let Some(first) = text[next.start()..].chars().next().filter(|_| start < range.end) else {
            break;
        };
        byte = next.end().max(next.start() + first.len_utf8());
        at = start + count(&text[next.start()..byte]) as u32;
        found.extend((!next.is_empty()).then_some(start..at));
    }
    found
}

/// `template` with the groups of each match in `found` for `$1` and `${name}`, and with `\n`, `\t` and `\\`
/// as the characters that they stand for.
pub fn expand(
    regex: &Regex,
    document: &Document,
    found: &[Range<ViewPos>],
    template: &str,
) -> Vec<String> {
    let parts = template.split(r"\\").map(|part| part.replace(r"\n", "\n").replace(r"\t", "\t"));
    let template = Vec::from_iter(parts).join(r"\");
    let ends = found.first().zip(found.last()).filter(|_| template.contains('$'));
    let Some((first, last)) = ends else { return vec![template; found.len()] };
    let ((text, mut byte), mut at) = (context(document, &(first.start..last.end)), first.start);
    let expand_one = |range: &Range<ViewPos>| {
        byte += to_byte_idx(&text[byte..], (range.start - at) as usize);
        at = range.start;
        let mut expanded = String::new();
        regex.captures_at(&text, byte).inspect(|groups| groups.expand(&template, &mut expanded));
        expanded
    };
    found.iter().map(expand_one).collect()
}
