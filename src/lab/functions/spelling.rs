//! Misspellings in a file of functions. In Rhai a field that a map lacks reads as `()`, and comparing
//! that with anything is just false, so a misspelt rule would silently never fire.
//!
//! A file may add fields of its own, and read one before it is set. So a name is wrong only if nothing
//! in the whole file can give it a value.

use super::own::{FunctionError, FunctionFault};
use std::collections::BTreeSet;

pub const FIELDS: [&str; 6] = ["kind", "pos", "text", "site", "serial", "origin"];
/// The fields that decide what a transformed operation does.
const RESULT_FIELDS: [&str; 3] = ["kind", "pos", "text"];
const KINDS: [&str; 2] = ["insert", "delete"];
/// The properties of Rhai's own numbers, strings, arrays, ranges and functions.
const BUILT_IN: [&str; 15] = [
    "bits",
    "bytes",
    "chars",
    "end",
    "is_anonymous",
    "is_empty",
    "is_even",
    "is_exclusive",
    "is_inclusive",
    "is_odd",
    "is_zero",
    "len",
    "name",
    "start",
    "tag",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a str),
    /// What stands between a pair of quotes.
    Quoted(&'a str),
    Sign(&'a str),
}

/// The first misspelling in `source`, which must have compiled.
pub fn check_spelling(source: &str) -> Result<(), FunctionError> {
    let (lines, tokens): (Vec<_>, Vec<_>) = tokens(source).into_iter().unzip();
    let given = given_names(&tokens);
    for (index, &line) in lines.iter().enumerate() {
        let Some((name, rest)) = field_at(&tokens[index..]) else { continue };
        let cause = match rest {
            [Token::Sign("==" | "!="), Token::Quoted(kind), ..]
                if name == "kind" && resembles(kind, &KINDS) =>
            {
                FunctionFault::UnknownKind((*kind).into())
            }
            _ if FIELDS.contains(&name) => continue,
            _ if BUILT_IN.contains(&name) && !ends_with_operation(&tokens[..index]) => continue,
            _ if !given.contains(name) => FunctionFault::UnknownField(name.into()),
            _ if stands_for_result_field(name) && !is_read(name, &tokens) => {
                FunctionFault::UnusedField(name.into())
            }
            _ => continue,
        };
        return Err(FunctionError { line: Some(line), cause });
    }
    Ok(())
}

/// The field that `tokens` start with, and what follows it. A method is no field.
fn field_at<'a, 'b>(tokens: &'b [Token<'a>]) -> Option<(&'a str, &'b [Token<'a>])> {
    match tokens {
        [Token::Sign("."), Token::Word(_), Token::Sign("("), ..] => None,
        [Token::Sign("."), Token::Word(name), rest @ ..] => Some((name, rest)),
        _ => None,
    }
}

/// Every name that the file may set: by assignment, in a map that it writes out, or as a quoted key.
fn given_names<'a>(tokens: &[Token<'a>]) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for index in 0..tokens.len() {
        let rest = &tokens[index..];
        if let [Token::Word(name), Token::Sign(":"), ..] | [Token::Quoted(name), ..] = rest {
            names.insert(*name);
        }
        if let Some((name, [Token::Sign("="), value @ ..])) = field_at(rest)
            && !computes_from(name, value)
        {
            names.insert(name);
        }
    }
    names
}

/// Whether `value` starts by adding a number to the field `name` or taking one from it, which cannot set it
/// first. Adding a string can.
fn computes_from(name: &str, value: &[Token<'_>]) -> bool {
    let field = value.get(1..).and_then(field_at);
    let Some((read, [Token::Sign("+" | "-"), Token::Word(operand), ..])) = field else {
        return false;
    };
    read == name && operand.starts_with(|first: char| first.is_ascii_digit())
}

/// Whether `tokens` end within `transform`, with a parameter whose name nothing else there has taken.
fn ends_with_operation(tokens: &[Token<'_>]) -> bool {
    use Token::{Sign, Word};
    let start = tokens.iter().rposition(|token| *token == Word("fn")).unwrap_or(0);
    let [Word("fn"), Word("transform"), Sign("("), a, Sign(","), b, body @ .., last] =
        &tokens[start..]
    else {
        return false;
    };
    let is_rebound = body.windows(2).any(|pair| match pair {
        [Word("let" | "const" | "for") | Sign("|"), name] | [name, Sign("|" | "=")] => name == last,
        _ => false,
    });
    (last == a || last == b) && body.last() != Some(&Sign(".")) && !is_rebound
}

/// A field of the file's own may start with one of these names, as `pos_before` does.
fn stands_for_result_field(name: &str) -> bool {
    let is_like = |field: &&str| name.len() <= field.len() && resembles(name, &[field]);
    name.eq_ignore_ascii_case("position") || RESULT_FIELDS.iter().any(is_like)
}

fn is_read(name: &str, tokens: &[Token<'_>]) -> bool {
    let reads_at = |index: usize| {
        field_at(&tokens[index..])
            .is_some_and(|(field, rest)| field == name && rest.first() != Some(&Token::Sign("=")))
    };
    tokens.contains(&Token::Quoted(name)) || (0..tokens.len()).any(reads_at)
}

/// Whether `word` is none of `names`, but one of them made longer or shorter, or with its letters
/// in another case or order.
fn resembles(word: &str, names: &[&str]) -> bool {
    let sorted = |text: &str| {
        let mut letters: Vec<_> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    let lower = word.to_lowercase();
    let is_like = |name: &&str| {
        lower.starts_with(name) || name.starts_with(&lower) || sorted(name) == sorted(&lower)
    };
    word.len() > 1 && !names.contains(&word) && names.iter().any(is_like)
}

/// Each token with its line, from 1. Comments are left out.
fn tokens(source: &str) -> Vec<(usize, Token<'_>)> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    let mut line = 1;
    let mut rest = source;
    while let Some(first) = rest.chars().next() {
        let len = if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if rest.starts_with("/*") {
            comment_len(rest)
        } else if first.is_whitespace() {
            first.len_utf8()
        } else if matches!(first, '"' | '\'' | '`') {
            let inside = quoted(&rest[1..], first);
            tokens.push((line, Token::Quoted(inside)));
            rest.len().min(inside.len() + 2)
        } else if is_in_word(first) {
            let len = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
            tokens.push((line, Token::Word(&rest[..len])));
            len
        } else {
            let is_pair = ["==", "!=", "=>", ".."].iter().any(|pair| rest.starts_with(pair));
            let len = if is_pair { 2 } else { first.len_utf8() };
            tokens.push((line, Token::Sign(&rest[..len])));
            len
        };
        line += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    tokens
}

/// The start of `source`, up to the first `mark` that is not escaped.
fn quoted(source: &str, mark: char) -> &str {
    let mut characters = source.char_indices();
    while let Some((at, character)) = characters.next() {
        if character == mark {
            return &source[..at];
        }
        if character == '\\' && mark != '`' {
            characters.next();
        }
    }
    source
}

/// The length of the block comment that `source` starts with. Such comments nest.
fn comment_len(source: &str) -> usize {
    let bytes = source.as_bytes();
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 && at < bytes.len() {
        if bytes[at..].starts_with(b"/*") {
            depth += 1;
            at += 2;
        } else if bytes[at..].starts_with(b"*/") {
            depth -= 1;
            at += 2;
        } else {
            at += 1;
        }
    }
    at
}
