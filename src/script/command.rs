//! One command, such as `insert(x,3)`, read from text and written back to it.

use super::quoting::{CLOSING, COMMAS, OPENING, excerpt, is_quote, quote, text};
use crate::sync::Command;
use crate::ttf::ViewPos;
use std::fmt;

const FORMS: [&str; 12] = [
    "insert(text,pos)",
    "delete(pos,len)",
    "update(pos,c)",
    "type(text,pos)",
    "undo",
    "redo",
    "create(path)",
    "mkdir(path)",
    "move(from,to)",
    "remove(path)",
    "reorder(path,n)",
    "open(path)",
];

/// The first word of `source` in lower case, and the rest without a closing semicolon.
pub(super) fn split_word(source: &str) -> (String, &str) {
    let source = source.trim().trim_end_matches([';', '；']).trim_end();
    let (word, rest) =
        source.split_at(source.find(|c: char| !c.is_alphabetic()).unwrap_or(source.len()));
    (word.chars().map(narrow).collect::<String>().to_lowercase(), rest.trim_start())
}

/// The ASCII character that a full-width one stands for.
fn narrow(c: char) -> char {
    let wide = ('！'..='～').contains(&c);
    wide.then(|| char::from_u32(u32::from(c) - 0xfee0)).flatten().unwrap_or(c)
}

/// Whether `rest` is nothing, or empty brackets.
pub(super) fn is_bare(rest: &str) -> bool {
    rest.is_empty() || bracketed(rest).is_some_and(|inside| inside.trim().is_empty())
}

pub(super) fn bracketed(rest: &str) -> Option<&str> {
    rest.strip_prefix(OPENING)?.strip_suffix(CLOSING)
}

/// Reads one command. The error is a message for its user.
pub fn parse_command(source: &str) -> Result<Command, String> {
    let (name, rest) = split_word(source);
    let Some(form) = FORMS.iter().find(|form| form.split('(').next() == Some(&name)) else {
        let what = if name.is_empty() { source.trim() } else { &name };
        return Err(format!("unknown command {}; try {}", excerpt(what), FORMS[..3].join(", ")));
    };
    let misshapen = || format!("{name} is written {form}");
    match name.as_str() {
        "undo" if is_bare(rest) => return Ok(Command::Undo),
        "redo" if is_bare(rest) => return Ok(Command::Redo),
        _ if rest.starts_with(OPENING) && !rest.ends_with(CLOSING) => {
            return Err(format!("it must end with a closing bracket: {}", misshapen()));
        }
        _ => {}
    }
    let inside = bracketed(rest).ok_or_else(misshapen)?.trim();
    let last_comma = || inside.rsplit_once(COMMAS).ok_or_else(misshapen);
    Ok(match name.as_str() {
        "insert" | "type" => {
            let (what, at) = last_comma()?;
            let make = if name == "type" { Command::Type } else { Command::Insert };
            make(filled(what)?, position(at)?)
        }
        "delete" => {
            let (at, len) = inside.split_once(COMMAS).unwrap_or((inside, "1"));
            Command::Delete(position(at)?, count(len, "length")?)
        }
        "update" => {
            let (at, value) = inside.split_once(COMMAS).ok_or_else(misshapen)?;
            Command::Update(position(at)?, character(value)?)
        }
        "create" => Command::Create(filled(inside)?),
        "mkdir" => Command::Mkdir(filled(inside)?),
        "remove" => Command::Remove(filled(inside)?),
        "open" => Command::Open(filled(inside)?),
        "move" => {
            let (from, to) = before_quoted(inside).map_or_else(last_comma, Ok)?;
            Command::Move(filled(from)?, filled(to)?)
        }
        "reorder" => {
            let (path, place) = last_comma()?;
            Command::Reorder(filled(path)?, count(place, "place")? - 1)
        }
        _ => return Err(misshapen()),
    })
}

/// Splits at the comma before a quoted last argument, which may hold commas of its own.
fn before_quoted(inside: &str) -> Option<(&str, &str)> {
    let mut splits = inside.rmatch_indices(COMMAS).take(256);
    splits.find_map(|(at, comma)| {
        let last = inside[at + comma.len()..].trim_start();
        let quoted =
            last.starts_with(is_quote) && last.chars().nth(1).is_some() && text(last).is_ok();
        quoted.then_some((&inside[..at], last))
    })
}

fn filled(source: &str) -> Result<String, String> {
    let empty = || "the text is empty; put spaces in quotes, as in \" \"".into();
    Some(text(source)?).filter(|text| !text.is_empty()).ok_or_else(empty)
}

fn character(source: &str) -> Result<char, String> {
    let value = filled(source)?;
    value.parse().map_err(|_| {
        let count = value.chars().count();
        format!("update takes exactly 1 character, and {} is {count}", excerpt(&value))
    })
}

fn position(source: &str) -> Result<ViewPos, String> {
    Ok(ViewPos(count(source, "position")? - 1))
}

/// A whole number from 1. `what` names it in an error.
pub(super) fn count(source: &str, what: &str) -> Result<u32, String> {
    let digits: String = source.trim().chars().map(narrow).collect();
    match digits.parse::<i128>() {
        Ok(..=0) => Err(format!("{what}s start at 1, not {digits}")),
        Ok(number) => {
            u32::try_from(number).map_err(|_| format!("the {what} {digits} is too large"))
        }
        Err(_) => {
            Err(format!("the {what} must be a whole number from 1, not {}", excerpt(&digits)))
        }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let from_one = |index: u32| u64::from(index) + 1;
        match self {
            Self::Insert(text, at) => write!(f, "insert({},{})", quote(text), from_one(at.0)),
            Self::Type(text, at) => write!(f, "type({},{})", quote(text), from_one(at.0)),
            Self::Delete(at, len) => write!(f, "delete({},{len})", from_one(at.0)),
            Self::Update(at, c) => {
                write!(f, "update({},{})", from_one(at.0), quote(&c.to_string()))
            }
            Self::Undo => f.write_str("undo"),
            Self::Redo => f.write_str("redo"),
            Self::Create(path) => write!(f, "create({})", quote(path)),
            Self::Mkdir(path) => write!(f, "mkdir({})", quote(path)),
            Self::Move(from, to) => write!(f, "move({},{})", quote(from), quote(to)),
            Self::Remove(path) => write!(f, "remove({})", quote(path)),
            Self::Reorder(path, index) => {
                write!(f, "reorder({},{})", quote(path), from_one(*index))
            }
            Self::Open(path) => write!(f, "open({})", quote(path)),
        }
    }
}
