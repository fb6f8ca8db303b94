//! Find goes by whole letters, in either Unicode form.

use super::{AWKWARD, Pair};
use crate::editor::Action::{FindNext, Replace, ReplaceAll};
use crate::editor::Query;
use crate::testing::{Choices, Choose, check_cases};
use crate::ttf::ViewPos;
use std::cell::Cell;
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

/// Characters that combine, decompose or change with case, separated by a vertical bar.
const FRAGMENTS: &str = "e|E|é|É|\u{323}|ệ|i|I|İ|\u{307}|k|\u{212a}|Σ|ς|한|하|\u{1112}|\u{1161}|\u{11ab}|\
                      🇳|🇴|👩|\u{fe0f}|क|\u{94d}|\u{958}|\u{600}|\r";

fn query(text: &str) -> Query {
    Query { text: text.into(), ..Query::default() }
}

fn found(text: &str, query: &Query, range: Range<u32>) -> Vec<Range<u32>> {
    let pair = Pair::new(text);
    let matches = query.scan(pair.document(), ViewPos(range.start)..ViewPos(range.end));
    matches.map(|found| found.start.0..found.end.0).collect()
}

/// Compares the query with every run of whole clusters.
pub fn reference(text: &str, query: &Query, range: Range<u32>) -> Vec<Range<u32>> {
    let fold = |text: &str| match (text.nfd().collect::<String>(), query.match_case) {
        (exact, true) => exact,
        (loose, false) => loose.to_lowercase().replace('ς', "σ").replace("i\u{307}", "i"),
    };
    let clusters = text.split_inclusive('\r').flat_map(|part| part.graphemes(true));
    let clusters: Vec<_> = clusters.map(|it| (fold(it), it.chars().count() as u32)).collect();
    let (needle, mut found, mut start) = (fold(&query.text), Vec::<Range<u32>>::new(), 0);
    for (first, (_, len)) in clusters.iter().enumerate() {
        let (mut run, mut end) = (String::new(), start);
        for (folded, len) in clusters[first..].iter().take(needle.len()) {
            (run, end) = (run + folded, end + len);
            let is_free = found.last().is_none_or(|last| last.end <= start);
            if run == needle && is_free && range.contains(&start) {
                found.push(start..end);
            }
        }
        start += len;
    }
    found
}

#[test]
fn either_form_finds_both() {
    let text = "café CAFE\u{301} 한 \u{1112}\u{1161}\u{11ab} e\u{302}\u{323} ệ İz iz";
    let cases = [
        (["café", "cafe\u{301}"], [0..4, 5..10]),
        (["한", "하\u{11ab}"], [11..12, 13..16]),
        (["ệ", "e\u{323}\u{302}"], [17..20, 21..22]),
        (["iz", "İZ"], [23..25, 26..28]),
    ];
    for (forms, expected) in cases {
        forms.iter().for_each(|form| assert_eq!(found(text, &query(form), 0..28), expected));
    }
}

#[test]
fn part_of_a_letter_is_no_match() {
    let text = "cafe\u{301} é 한 \u{1112}\u{1161}\u{11ab} 👩‍👩‍👧 👍🏽 🇳🇴🇸🇪";
    for part in ["e", "cafe", "\u{301}", "하", "\u{1112}", "\u{11ab}", "👩", "👧", "👍", "🇴🇸"]
    {
        assert_eq!(found(text, &query(part), 0..99), [], "{part}");
    }
}

#[test]
fn flags_pair_up_from_the_start_of_a_row_longer_than_a_chunk() {
    let text = format!(" {}", "🇳🇴".repeat(2000));
    assert_eq!(found(&text, &query("🇳🇴"), 0..4001).len(), 2000);
    assert_eq!(found(&text, &query("🇴🇳"), 0..4001), []);
}

#[test]
fn replace_takes_whole_letters_of_any_length() {
    let mut pair = Pair::new("e\u{301} e é e\u{301}");
    assert_eq!(pair.act(FindNext(query("é"))).selection(), 0..2);
    assert_eq!(pair.act(Replace(query("é"), "1".into())).text(), "1 e é e\u{301}");
    assert_eq!(pair.act(ReplaceAll(query("e"), "2".into())).text(), "1 2 é e\u{301}");
    assert_eq!(pair.act(ReplaceAll(query("é"), "3".into())).text(), "1 2 3 3");
}

#[test]
fn the_chunked_search_equals_the_plain_one() {
    let all: Vec<_> = FRAGMENTS.split('|').chain(AWKWARD).collect();
    let matches = Cell::new(0);
    // Each step adds 40 fragments to the text, so 64 steps span several chunks.
    for (count, steps) in [(240, 2), (60, 64)] {
        check_cases(count, steps, |mut steps| {
            let first = &mut steps.pop().unwrap_or_default();
            // Using few fragments gives many matches, and neighbours in the list combine.
            let near = all.iter().cycle().skip(first.index(all.len())).take(4);
            let fragments: Vec<_> = near.copied().chain(first.pick(&all)).collect();
            let text = |choices: &mut Choices, count| -> String {
                (0..count).filter_map(|_| choices.pick(&fragments)).collect()
            };
            let document: String = steps.iter_mut().map(|choices| text(choices, 40)).collect();
            let words = 1 + first.below(3);
            let query =
                Query { text: text(first, words), match_case: first.one_in(2), ..Query::default() };
            let len = document.chars().count() as u32;
            let range = first.below(len / 4)..len - first.below(len / 4);
            let expected = reference(&document, &query, range.clone());
            assert_eq!(found(&document, &query, range), expected);
            matches.set(matches.get() + expected.len());
        });
    }
    assert!(matches.get() > 1000, "{matches:?}");
}
