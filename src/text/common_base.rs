//! The changes that two copies of a text have both got, as when two people pull the same commits.

use super::diff::{hunks, lines};
use imara_diff::Hunk;
use std::ops::Range;

/// The latest text that two edited copies of an original can both be said to come from.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct CommonBase {
    pub text: String,
    /// The first line of `mine`, from 0, where both have rewritten the same line, each in its own way.
    pub conflict: Option<usize>,
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    /// Its number in the original, unless it is new.
    origin: Option<usize>,
}

/// One of the copies, during a walk along the original.
struct Side<'a> {
    lines: Vec<Line<'a>>,
    /// Those that lie ahead, in reverse order.
    hunks: Vec<Hunk>,
    /// How many more lines than the original it has up to there.
    gain: isize,
}

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl<'a> Side<'a> {
    fn new(original: &[&str], text: &'a str) -> Self {
        let texts = lines(text);
        let hunks = hunks(original, &texts);
        let mut origins = Vec::with_capacity(texts.len());
        let mut done = 0;
        for Hunk { before, after } in &hunks {
            origins
                .extend((done..before.start as usize).map(Some).chain(after.clone().map(|_| None)));
            done = before.end as usize;
        }
        origins.extend((done..original.len()).map(Some));
        let lines = texts.into_iter().zip(origins).map(|(text, origin)| Line { text, origin });
        Self { lines: lines.collect(), hunks: hunks.into_iter().rev().collect(), gain: 0 }
    }

    fn line_for(&self, original: usize) -> usize {
        original.saturating_add_signed(self.gain)
    }

    /// Passes the next hunk if it touches `stretch` of the original, which then includes it.
    fn extend(&mut self, stretch: &mut Range<usize>) -> bool {
        let Some(hunk) = self.hunks.pop_if(|it| it.before.start as usize <= stretch.end) else {
            return false;
        };
        stretch.end = stretch.end.max(hunk.before.end as usize);
        self.gain += hunk.after.len() as isize - hunk.before.len() as isize;
        true
    }
}

impl CommonBase {
    pub fn new(original: &str, theirs: &str, mine: &str) -> Self {
        let original = lines(original);
        let mut sides = [theirs, mine].map(|text| Side::new(&original, text));
        let (mut base, mut done) = (Self::default(), 0);
        let next_change = |side: &Side| Some(side.hunks.last()?.before.start as usize);
        while let Some(start) = sides.iter().filter_map(next_change).min() {
            let starts = sides.each_ref().map(|side| side.line_for(start));
            let mut stretch = start..start;
            while sides.iter_mut().any(|side| side.extend(&mut stretch)) {}
            let [theirs, mine] =
                [0, 1].map(|it| &sides[it].lines[starts[it]..sides[it].line_for(stretch.end)]);
            base.text.extend(original[done..start].iter().copied());
            done = stretch.end;
            let conflict = base.add_stretch(&original[stretch], theirs, mine);
            base.conflict = base.conflict.or(conflict.map(|line| starts[1] + line));
        }
        base.text.extend(original[done..].iter().copied());
        base
    }

    /// For lines that at least one side has changed. Returns the line of `mine` that has a conflict.
    fn add_stretch(&mut self, original: &[&str], theirs: &[Line], mine: &[Line]) -> Option<usize> {
        let has_new = |lines: &[Line]| lines.iter().any(|line| line.origin.is_none());
        if !has_new(theirs) || !has_new(mine) {
            self.text.extend(original.iter().copied());
            return None;
        }
        let [their_texts, my_texts] =
            [theirs, mine].map(|lines| Vec::from_iter(lines.iter().map(|line| line.text)));
        let (mut common, mut done, mut rewritten) = (Vec::new(), 0, None);
        for Hunk { before, after } in hunks(&their_texts, &my_texts) {
            common.extend(&theirs[done..before.start as usize]);
            done = before.end as usize;
            let parts = [&theirs[indices(&before)], &mine[indices(&after)]];
            rewritten =
                rewritten.or(parts.into_iter().all(has_new).then_some(after.start as usize));
            common.extend(kept(parts));
        }
        common.extend(&theirs[done..]);
        // Two different passages also share a line here and there, and must not be woven together by those.
        let (shared, fewer) = (count_new(&common), count_new(theirs).min(count_new(mine)));
        match their_texts == my_texts || (shared > 0 && 4 * shared >= 3 * fewer) {
            true => self.text.extend(common.iter().map(|line| line.text)),
            false => self.text.extend(original.iter().copied()),
        }
        rewritten.filter(|_| kept([theirs, mine]).len() < original.len())
    }
}

/// The lines of the original that either side still has, in order.
fn kept<'a>(sides: [&[Line<'a>]; 2]) -> Vec<Line<'a>> {
    let mut lines = sides.concat();
    lines.retain(|line| line.origin.is_some());
    lines.sort_by_key(|line| line.origin);
    lines.dedup_by_key(|line| line.origin);
    lines
}

/// Blank lines and lone brackets say nothing about where a passage is from.
fn count_new(lines: &[Line]) -> usize {
    let counts = |line: &&Line| line.origin.is_none() && line.text.contains(char::is_alphanumeric);
    lines.iter().filter(counts).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Choose, check_cases};

    /// Each word is a line.
    fn base(original: &str, theirs: &str, mine: &str) -> (String, Option<usize>) {
        let text =
            |words: &str| words.split_whitespace().flat_map(|it| [it, "\n"]).collect::<String>();
        let base = CommonBase::new(&text(original), &text(theirs), &text(mine));
        (base.text.trim().replace('\n', " "), base.conflict)
    }

    #[test]
    fn what_both_have_gained_is_in_the_base() {
        assert_eq!(base("a z", "a b c z", "a b c d z"), ("a b c z".into(), None));
        assert_eq!(base("a x z", "a X b c z", "a X b z y"), ("a X b z".into(), None));
        assert_eq!(base("a x", "a b c d x", "a b c d X"), ("a b c d x".into(), None));
    }

    #[test]
    fn different_passages_that_share_a_few_lines_stay_apart() {
        assert_eq!(base("a", "a test f b c }", "a test g d e }"), ("a".into(), None));
    }

    #[test]
    fn only_rewriting_the_same_line_is_a_conflict() {
        assert_eq!(base("a x z", "a X z", "new a Y z"), ("a x z".into(), Some(2)));
        assert_eq!(base("x y", "X y", "x Y"), ("x y".into(), None));
    }

    #[test]
    fn an_unchanged_side_gives_the_original_and_equal_sides_add_nothing() {
        check_cases(500, 30, |steps| {
            let mut texts = [String::new(), String::new()];
            for mut choices in steps {
                let part = choices.pick(&["a\n", "b\n", "c\n", "\n", "d"]).unwrap();
                let sides = choices.pick(&[0..2, 0..1, 1..2].each_ref()).unwrap().clone();
                texts[sides].iter_mut().for_each(|text| text.push_str(part));
            }
            let [old, new] = &texts;
            assert_eq!(CommonBase::new(old, old, new).text, *old);
            assert_eq!(CommonBase::new(old, new, old).text, *old);
            let base = CommonBase::new(old, new, new);
            let mut rest = lines(&base.text).into_iter();
            assert!(
                base.conflict.is_none() && lines(new).iter().all(|it| rest.any(|line| line == *it))
            );
        });
    }
}
