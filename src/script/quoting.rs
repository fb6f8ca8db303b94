//! Text as people write it: bare, or in straight or curly quotes with JSON's escapes.

use super::ParseError;

const DOUBLE: [char; 5] = ['"', '“', '”', '„', '＂'];
const SINGLE: [char; 3] = ['\'', '‘', '’'];
pub const OPENING: [char; 2] = ['(', '（'];
pub const CLOSING: [char; 2] = [')', '）'];
pub const COMMAS: [char; 3] = [',', '，', '、'];

/// `text` in double quotes, as a script would have it.
pub fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn family(mark: char) -> Option<&'static [char]> {
    [&DOUBLE[..], &SINGLE[..]].into_iter().find(|family| family.contains(&mark))
}

pub fn is_quote(mark: char) -> bool {
    family(mark).is_some()
}

/// What lies inside the quotes that `source` starts with, and what follows them.
fn split_quoted(source: &str) -> Option<(&str, &str)> {
    let opening = source.chars().next()?;
    let (family, body) = (family(opening)?, &source[opening.len_utf8()..]);
    let ends_argument = |rest: &str| {
        let next = rest.trim_start().chars().next();
        next.is_none_or(|c| COMMAS.contains(&c) || CLOSING.contains(&c) || c == '#' || is_quote(c))
    };
    let mut escaped = false;
    let marks: Vec<_> = (body.char_indices())
        .filter(|&(_, c)| {
            let plain = !std::mem::replace(&mut escaped, false);
            escaped = plain && c == '\\';
            plain && family.contains(&c)
        })
        .map(|(at, c)| (c, &body[..at], &body[at + c.len_utf8()..]))
        .collect();
    // A straight quote closes at the next one. A curly one may be an apostrophe within the text, so
    // it closes only where the argument can end.
    let straight = marks.iter().find(|(c, ..)| opening.is_ascii() && *c == opening);
    let closing = straight.or_else(|| marks.iter().find(|(.., rest)| ends_argument(rest)));
    closing.map(|&(_, inside, rest)| (inside, rest))
}

fn unescape(inside: &str) -> Result<String, ParseError> {
    let (mut json, mut chars) = (String::from('"'), inside.chars());
    while let Some(c) = chars.next() {
        match (c, (c == '\\').then(|| chars.next()).flatten()) {
            (_, Some(mark)) if mark != '"' && is_quote(mark) => json.push(mark),
            (_, Some(escaped)) => json.extend(['\\', escaped]),
            ('"' | '\0'..='\x1f', _) => json += &format!("\\u{:04x}", u32::from(c)),
            _ => json.push(c),
        }
    }
    serde_json::from_str(&(json + "\"")).map_err(|_| ParseError::BadEscape)
}

/// The quoted text that `source` starts with, and the rest. `None` if it starts with no quote.
pub fn leading_text(source: &str) -> Result<Option<(String, &str)>, ParseError> {
    if !source.starts_with(is_quote) || source.chars().nth(1).is_none() {
        return Ok(None);
    }
    let (inside, rest) = split_quoted(source).ok_or(ParseError::UnclosedQuote)?;
    Ok(Some((unescape(inside)?, rest.trim_start())))
}

/// One whole argument, bare or quoted.
pub fn text(source: &str) -> Result<String, ParseError> {
    match leading_text(source.trim())? {
        None => Ok(source.trim().into()),
        Some((text, "")) => Ok(text),
        Some((_, rest)) => Err(ParseError::TextAfterQuote(rest.into())),
    }
}

/// `line` up to its first `#` outside quotes and brackets.
pub fn without_comment(line: &str) -> &str {
    let (mut rest, mut depth, mut starts_argument) = (line, 0_u32, true);
    let mut quotes_left = 8;
    while let Some(c) = rest.chars().next() {
        if starts_argument && quotes_left > 0 && is_quote(c) {
            quotes_left -= 1;
            if let Some((_, after)) = split_quoted(rest) {
                rest = after;
                continue;
            }
        }
        match c {
            '#' if depth == 0 => break,
            _ if OPENING.contains(&c) => depth += 1,
            _ if CLOSING.contains(&c) => depth = depth.saturating_sub(1),
            _ => {}
        }
        starts_argument = OPENING.contains(&c)
            || COMMAS.contains(&c)
            || (c.is_whitespace() && (depth == 0 || starts_argument));
        rest = &rest[c.len_utf8()..];
    }
    &line[..line.len() - rest.len()]
}
