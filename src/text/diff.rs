//! The difference between two texts: by lines, and then by words within the lines that differ.

use crate::ttf::ViewPos;
use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use serde::{Deserialize, Serialize};
use std::hash::Hash;
use std::ops::Range;
use str_indices::chars::count;

/// One of several changes to a text. They go from left to right and do not overlap, and each position
/// counts in the text before any of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Replacement {
    pub at: ViewPos,
    pub deleted: u32,
    pub inserted: String,
}

/// Lines that differ are compared word by word up to this size, both sides together. The time for that
/// grows faster than the size.
const MOST_BYTES_BY_WORDS: usize = 128 << 10;

/// The byte ranges that differ, in the old text and in the new.
type Difference = (Range<usize>, Range<usize>);

/// What turns `old` into `new`.
pub fn diff(old: &str, new: &str) -> Vec<Replacement> {
    let (mut replacements, mut byte, mut at) = (Vec::new(), 0, ViewPos(0));
    let in_lines = if old == new { Vec::new() } else { differences(&lines(old), &lines(new)) };
    for (was, is) in in_lines {
        let (old_lines, new_lines) = (&old[was.clone()], &new[is]);
        for (part, replacement) in by_words(old_lines, new_lines) {
            at = at + count(&old[byte..was.start + part.start]) as u32;
            byte = was.start + part.start;
            let (deleted, inserted) =
                (count(&old_lines[part]) as u32, new_lines[replacement].into());
            replacements.push(Replacement { at, deleted, inserted });
        }
    }
    replacements
}

/// The stretches in which two lists differ. Where there is a choice, they lie as late as they can, so
/// that an appended line is an insert at the very end.
pub fn hunks<T: Copy + Eq + Hash + Default>(old: &[T], new: &[T]) -> Vec<Hunk> {
    let mut input = InternedInput::default();
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    diff.hunks().collect()
}

/// Each with its line break.
pub(super) fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

fn differences(old: &[&str], new: &[&str]) -> Vec<Difference> {
    let starts = |tokens: &[&str]| {
        let ends = tokens.iter().scan(0, |end, token| {
            *end += token.len();
            Some(*end)
        });
        [0].into_iter().chain(ends).collect::<Vec<_>>()
    };
    let bytes = |starts: &[usize], tokens: Range<u32>| {
        starts[tokens.start as usize]..starts[tokens.end as usize]
    };
    let (was, is) = (starts(old), starts(new));
    let in_bytes = |hunk: Hunk| (bytes(&was, hunk.before), bytes(&is, hunk.after));
    hunks(old, new).into_iter().map(in_bytes).collect()
}

fn by_words(old: &str, new: &str) -> Vec<Difference> {
    if old.is_empty() || new.is_empty() {
        return vec![(0..old.len(), 0..new.len())];
    } else if old.len() + new.len() > MOST_BYTES_BY_WORDS {
        return in_large_stretch(old, new);
    }
    let mut joined: Vec<Difference> = Vec::new();
    for (was, is) in differences(&words(old), &words(new)) {
        match joined.last_mut() {
            // A space that two different phrases happen to share must not be kept, or two people's
            // rewrites of one phrase would merge word by word.
            Some(last) if &old[last.0.end..was.start] == " " => {
                (last.0.end, last.1.end) = (was.end, is.end);
            }
            _ => joined.push((was, is)),
        }
    }
    let narrow = |(was, is): Difference| {
        let (a, b) = (&old[was.clone()], &new[is.clone()]);
        let common = a.len().min(b.len());
        if a.starts_with(b) || b.starts_with(a) {
            (was.start + common..was.end, is.start + common..is.end)
        } else if a.ends_with(b) || b.ends_with(a) {
            (was.start..was.end - common, is.start..is.end - common)
        } else {
            (was, is)
        }
    };
    joined.into_iter().map(narrow).collect()
}

/// As many lines on both sides are compared in pairs, as those of a table. Otherwise, all between the common
/// start and the common end is replaced.
fn in_large_stretch(old: &str, new: &str) -> Vec<Difference> {
    let (was, is) = (lines(old), lines(new));
    if was.len() == is.len() && was.len() > 1 {
        let (mut all, mut from) = (Vec::new(), (0, 0));
        for (was, is) in was.into_iter().zip(is) {
            let shift = |range: Range<usize>, by| range.start + by..range.end + by;
            all.extend(
                by_words(was, is).into_iter().map(|(a, b)| (shift(a, from.0), shift(b, from.1))),
            );
            from = (from.0 + was.len(), from.1 + is.len());
        }
        return all;
    }
    let common = |(a, b): (char, char)| (a == b).then(|| a.len_utf8());
    let head: usize = old.chars().zip(new.chars()).map_while(common).sum();
    let tail: usize =
        old[head..].chars().rev().zip(new[head..].chars().rev()).map_while(common).sum();
    Vec::from_iter((old != new).then(|| (head..old.len() - tail, head..new.len() - tail)))
}

/// Runs of letters and digits, runs of spaces and tabs, and every other character alone. So is each
/// character of the scripts that have no spaces between words.
fn words(mut text: &str) -> Vec<&str> {
    let is_letter =
        |c: char| c == '_' || (c.is_alphanumeric() && !('\u{2e80}'..'\u{a000}').contains(&c));
    let is_blank = |c: char| c == ' ' || c == '\t';
    let next = || {
        let first = text.chars().next()?;
        let goes_on = |c| (is_letter(first) && is_letter(c)) || (is_blank(first) && is_blank(c));
        let end = text.find(|c| !goes_on(c)).unwrap_or(text.len()).max(first.len_utf8());
        let word;
        (word, text) = text.split_at(end);
        Some(word)
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Choose, check_cases};

    fn shown(old: &str, new: &str) -> Vec<(u32, u32, String)> {
        diff(old, new).into_iter().map(|it| (it.at.0, it.deleted, it.inserted)).collect()
    }

    #[test]
    fn a_formatter_changes_only_the_space_between_words() {
        let replacements = shown("fn é(a:u8){\nb+c}\n", "fn é(a: u8) {\n    b + c\n}\n");
        assert!(
            replacements.iter().all(|(_, deleted, text)| *deleted == 0 && text.trim().is_empty())
        );
    }

    #[test]
    fn appended_text_is_one_insert_at_the_end() {
        assert_eq!(shown("a\na\n", "a\na\na\n"), [(4, 0, "a\n".into())]);
        assert_eq!(shown("say hel", "say hello"), [(7, 0, "lo".into())]);
    }

    #[test]
    fn a_rewritten_phrase_is_replaced_whole() {
        assert_eq!(shown("a red cat.\n", "a big dog.\n"), [(2, 7, "big dog".into())]);
    }

    #[test]
    fn a_large_table_is_compared_row_by_row_and_other_large_stretches_whole() {
        let table =
            |last: &str| (0..20_000).map(|row| format!("{row},é,{last}\n")).collect::<String>();
        let rows = shown(&table("old"), &table("new"));
        assert_eq!((rows.len(), &rows[1]), (20_000, &(12, 3, "new".into())));
        let line =
            |first: &str, last: &str| format!("é {first} {} {last} é", "a b ".repeat(40_000));
        let whole = shown(&line("1", "2"), &line("3", "4"));
        assert_eq!(whole.iter().map(|it| (it.0, it.1)).collect::<Vec<_>>(), [(2, 160_004)]);
    }

    #[test]
    fn the_replacements_give_the_new_text() {
        check_cases(500, 40, |steps| {
            let mut texts = [String::new(), String::new()];
            for mut choices in steps {
                let part = choices.pick(&["a", "b", " ", "\n", "é", "文", ".", "ab\n"]).unwrap();
                let sides = choices.pick(&[0..2, 0..2, 0..1, 1..2].each_ref()).unwrap().clone();
                texts[sides].iter_mut().for_each(|text| text.push_str(part));
            }
            let mut text: Vec<_> = texts[0].chars().collect();
            for Replacement { at, deleted, inserted } in
                diff(&texts[0], &texts[1]).into_iter().rev()
            {
                assert!(deleted > 0 || !inserted.is_empty());
                text.splice(at.0 as usize..(at.0 + deleted) as usize, inserted.chars());
            }
            assert_eq!(String::from_iter(text), texts[1]);
        });
    }
}
