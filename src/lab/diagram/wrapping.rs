//! Breaking texts and labels into lines, so that a narrow box need not cut them or shrink them.

use super::scene::{COLUMN, columns, shortened};
use std::ops::Range;

/// The smallest type in any diagram.
pub const SMALLEST_TYPE: f32 = 11.0;
const MOST_LABEL_LINES: usize = 4;

pub fn width_in_columns(text: &str) -> f32 {
    text.chars().map(columns).sum()
}

/// The lines of `text`, each at most `room` columns wide. A line ends after one of `breaks` if it has one.
pub fn line_ranges(text: &[char], room: f32, breaks: &[char]) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let mut end = start + 1;
        let mut used = columns(text[start]);
        while end < text.len() && used + columns(text[end]) <= room + 0.01 {
            used += columns(text[end]);
            end += 1;
        }
        // A break in the first third would waste more room than it is worth.
        let earliest = start + (end - start) / 3;
        if end < text.len()
            && let Some(last) = (earliest..end).rfind(|&at| breaks.contains(&text[at]))
        {
            end = last + 1;
        }
        lines.push(start..end);
        start = end;
    }
    lines
}

fn lines(text: &str, room: f32, breaks: &[char]) -> Vec<String> {
    let text: Vec<_> = text.chars().collect();
    let ranges = line_ranges(&text, room, breaks).into_iter();
    ranges.map(|range| String::from_iter(&text[range]).trim_end().to_owned()).collect()
}

/// The lines of one operation. Its arguments stay together if one line can hold them.
fn operation_lines(operation: &str, room: f32) -> Vec<String> {
    let filled = lines(operation, room, &[' ', '(', ',']);
    let Some(bracket) = operation.find('(') else { return filled };
    let (name, arguments) = operation.split_at(bracket + 1);
    let fits = |part| width_in_columns(part) <= room + 0.01;
    if filled.len() > 1 && fits(name) && fits(arguments) {
        vec![name.into(), arguments.into()]
    } else {
        filled
    }
}

/// An operation in code of this `size`, as lines that fit `width`. A very long one ends in an ellipsis.
pub fn label_lines(label: &str, width: f32, size: f32) -> Vec<String> {
    let room = width / (COLUMN * size);
    let mut all = Vec::new();
    // A string or a split delete is several operations, which get a line each.
    for operation in label.split_inclusive(") ").take(MOST_LABEL_LINES + 1) {
        let operation = shortened(operation.trim_end(), room * MOST_LABEL_LINES as f32 + 1.0);
        all.extend(operation_lines(&operation, room));
    }
    if all.len() > MOST_LABEL_LINES {
        all.truncate(MOST_LABEL_LINES);
        let last = &mut all[MOST_LABEL_LINES - 1];
        *last = shortened(&format!("{last}…"), room);
    }
    all
}

/// A sentence in proportional type of this `size`, as lines that fit `width`.
pub fn sentence_lines(sentence: &str, width: f32, size: f32) -> Vec<String> {
    const AVERAGE_LETTER: f32 = 0.53;
    lines(sentence, width / (AVERAGE_LETTER * size), &[' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_label_keeps_its_arguments_together() {
        let wrapped = |label| label_lines(label, 10.0 * COLUMN * SMALLEST_TYPE, SMALLEST_TYPE);
        assert_eq!(wrapped("delete(1,4)"), ["delete(", "1,4)"]);
        assert_eq!(wrapped("insert(\" big\",21)"), ["insert(", "\" big\",21)"]);
        assert_eq!(wrapped("undo(1)"), ["undo(1)"]);
    }
}
