//! Line ends as a file has them, and as one LF each.

use crate::files::{LineEnd, TextFormat};
use std::collections::HashMap;

/// `text` with LF for every line end. `format` is told how each was written.
pub fn with_lf(text: String, format: &mut TextFormat) -> String {
    if !text.contains('\r') {
        return text;
    }
    let (mut plain, mut ends, mut rest) =
        (String::with_capacity(text.len()), Vec::new(), &text[..]);
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest.as_bytes()) {
        let kinds = [LineEnd::CrLf, LineEnd::Cr];
        let end = kinds
            .into_iter()
            .find(|&end| rest[at..].starts_with(spelling(end)))
            .unwrap_or(LineEnd::Lf);
        plain.extend([&rest[..at], "\n"]);
        rest = &rest[at + spelling(end).len()..];
        ends.push(end);
    }
    let uses = |kind: &LineEnd| ends.iter().filter(|end| *end == kind).count();
    format.line_end =
        [LineEnd::Cr, LineEnd::Lf, LineEnd::CrLf].into_iter().max_by_key(uses).unwrap_or_default();
    format.odd_line_ends = (0..).zip(ends).filter(|(_, end)| *end != format.line_end).collect();
    plain + rest
}

fn spelling(end: LineEnd) -> &'static str {
    match end {
        LineEnd::Lf => "\n",
        LineEnd::CrLf => "\r\n",
        LineEnd::Cr => "\r",
    }
}

pub fn with_line_ends(text: &str, format: &TextFormat) -> String {
    if format.odd_line_ends.is_empty() {
        return text.replace('\n', spelling(format.line_end));
    }
    let odd: HashMap<_, _> = format.odd_line_ends.iter().copied().collect();
    let mut out = String::with_capacity(text.len());
    for (index, line) in (0..).zip(text.split_inclusive('\n')) {
        out.push_str(line.strip_suffix('\n').unwrap_or(line));
        if line.ends_with('\n') {
            out.push_str(spelling(*odd.get(&index).unwrap_or(&format.line_end)));
        }
    }
    out
}

/// The line, from 1, on which `before` ends. It may have line ends of any kind.
pub fn last_line(before: &str) -> usize {
    before.matches(['\n', '\r']).count() - before.matches("\r\n").count() + 1
}
