//! One command, such as `insert(x,3)`, read from text and written back to it.

use super::ParseError;
use super::quoting::{CLOSING, COMMAS, OPENING, is_quote, quote, text};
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
    (word.chars().map(to_half_width).collect::<String>().to_lowercase(), rest.trim_start())
}

/// The ASCII character that a full-width one stands for.
fn to_half_width(c: char) -> char {
    let wide = ('！'..='～').contains(&c);
    wide.then(|| char::from_u32(u32::from(c) - 0xfee0)).flatten().unwrap_or(c)
}

/// Whether `rest` is nothing, or empty brackets.
pub(super) fn has_no_arguments(rest: &str) -> bool {
    rest.is_empty() || bracketed(rest).is_some_and(|inside| inside.trim().is_empty())
}

pub(super) fn bracketed(rest: &str) -> Option<&str> {
    rest.strip_prefix(OPENING)?.strip_suffix(CLOSING)
}

/// Reads one command.
pub fn parse_command(source: &str) -> Result<Command, ParseError> {
    let (name, rest) = split_word(source);
    let Some(form) = FORMS.iter().find(|form| form.split('(').next() == Some(&name)) else {
        let what = if name.is_empty() { source.trim() } else { &name };
        return Err(ParseError::UnknownCommand(what.into()));
    };
    let wrong_form = || ParseError::WrongForm { name: name.clone(), form };
    match name.as_str() {
        "undo" if has_no_arguments(rest) => return Ok(Command::Undo),
        "redo" if has_no_arguments(rest) => return Ok(Command::Redo),
        _ if rest.starts_with(OPENING) && !rest.ends_with(CLOSING) => {
            return Err(ParseError::UnclosedBracket { name, form });
        }
        _ => {}
    }
    let inside = bracketed(rest).ok_or_else(wrong_form)?.trim();
    let last_comma = || inside.rsplit_once(COMMAS).ok_or_else(wrong_form);
    Ok(match name.as_str() {
        "insert" | "type" => {
            let (what, at) = last_comma()?;
            let make = if name == "type" { Command::Type } else { Command::Insert };
            make(non_empty_text(what)?, position(at)?)
        }
        "delete" => {
            let (at, len) = inside.split_once(COMMAS).unwrap_or((inside, "1"));
            Command::Delete(position(at)?, count(len, "length")?)
        }
        "update" => {
            let (at, value) = inside.split_once(COMMAS).ok_or_else(wrong_form)?;
            Command::Update(position(at)?, character(value)?)
        }
        "create" => Command::Create(non_empty_text(inside)?),
        "mkdir" => Command::Mkdir(non_empty_text(inside)?),
        "remove" => Command::Remove(non_empty_text(inside)?),
        "open" => Command::Open(non_empty_text(inside)?),
        "move" => {
            let (from, to) = before_quoted(inside).map_or_else(last_comma, Ok)?;
            Command::Move(non_empty_text(from)?, non_empty_text(to)?)
        }
        "reorder" => {
            let (path, place) = last_comma()?;
            Command::Reorder(non_empty_text(path)?, count(place, "place")? - 1)
        }
        _ => return Err(wrong_form()),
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

pub(super) fn non_empty_text(source: &str) -> Result<String, ParseError> {
    Some(text(source)?).filter(|text| !text.is_empty()).ok_or(ParseError::EmptyText)
}

pub(super) fn character(source: &str) -> Result<char, ParseError> {
    let value = non_empty_text(source)?;
    value.parse().map_err(|_| ParseError::NotOneCharacter(value))
}

pub(super) fn position(source: &str) -> Result<ViewPos, ParseError> {
    Ok(ViewPos(count(source, "position")? - 1))
}

/// The number from 0 that `source` is, in digits of either width.
#[cfg(any(test, feature = "gui"))]
pub(super) fn whole_number(source: &str) -> Option<u32> {
    source.trim().chars().map(to_half_width).collect::<String>().parse().ok()
}

/// A whole number from 1. `what` names it in an error.
pub(super) fn count(source: &str, what: &'static str) -> Result<u32, ParseError> {
    let digits: String = source.trim().chars().map(to_half_width).collect();
    match digits.parse::<i128>() {
        Ok(..=0) => Err(ParseError::BelowOne { what, digits }),
        Ok(number) => u32::try_from(number).map_err(|_| ParseError::TooLarge { what, digits }),
        Err(_) => Err(ParseError::NotANumber { what, digits }),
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
