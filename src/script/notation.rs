//! The papers' notations for an edit, which a command box understands and a script does not.
//!
//! A form that has one meaning here is run. A form that counts from 0, or that has arguments for the
//! site or the version, is answered with the command that was meant, so that nothing is guessed.

use super::ParseError;
use super::command::{
    bracketed, character, non_empty_text, parse_command, position, split_word, whole_number,
};
use super::quoting::{COMMAS, is_quote};
use crate::sync::Command;
use crate::ttf::ViewPos;

const FROM_ZERO: &str = "ACE and ORGanized count positions from 0, and Cairn counts from 1.";
const NAMES_SITE: &str = "The paper's last argument is the site, which here is this client.";
const DELETES_ONE: &str =
    "The paper's del takes one character, and names the site. For more, use delete(pos,len).";
const NAMES_USER_AND_VERSION: &str =
    "The report's first two arguments are the user and the version, which this client knows.";

/// What a line in a command box asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Typed {
    Command(Command),
    /// Nothing is to run yet. `command` is the text of what was probably meant, and `reason` is a
    /// sentence that says why it differs from what was typed.
    Offer {
        command: String,
        reason: &'static str,
    },
}

/// Reads a line of a command box: a command, or an operation as one of the papers writes it.
pub fn parse_typed(source: &str) -> Result<Typed, ParseError> {
    let (name, rest) = split_word(source);
    let in_square_brackets = rest.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let inside = bracketed(rest).or(in_square_brackets);
    // ACE writes `Ins[1, s]` or `Ins(1, 'hello')`, where the TTF paper writes `ins(2, s)`.
    let is_ace = in_square_brackets.is_some()
        || (source.trim_start().starts_with("Ins") && rest.contains(is_quote));
    let from_paper = match (name.as_str(), inside) {
        ("ins", Some(inside)) => Some(ins(inside, is_ace)?),
        ("ins", None) => return Err(ParseError::WrongForm { name, form: "ins(pos,text)" }),
        ("del", Some(inside)) => Some(del(inside, is_ace)?),
        ("del", None) => return Err(ParseError::WrongForm { name, form: "del(pos)" }),
        ("insert", Some(inside)) => long_insert(inside)?,
        ("delete", Some(inside)) => long_delete(inside)?,
        ("update", Some(inside)) => long_update(inside)?,
        _ => None,
    };
    match from_paper {
        Some(typed) => Ok(typed),
        None => parse_command(source).map(Typed::Command),
    }
}

/// `ins(p,c)`, `ins(c,p)` and `ins(p,c,site)`, and ACE's `Ins(p,'c',origin)`.
fn ins(inside: &str, is_ace: bool) -> Result<Typed, ParseError> {
    let (at, what, has_third) = if let Some((at, rest)) = leading_number(inside) {
        match trailing_number(rest) {
            Some((what, _)) => (at, what, true),
            None => (at, rest, false),
        }
    } else if let Some((what, at)) = trailing_number(inside) {
        (at, what, false)
    } else {
        return Err(ParseError::WrongForm { name: "ins".into(), form: "ins(pos,text)" });
    };
    let text = non_empty_text(what)?;
    if is_ace || whole_number(at) == Some(0) {
        return Ok(offer(Command::Insert(text, position_from_zero(at)?), FROM_ZERO));
    }
    let command = Command::Insert(text, position(at)?);
    if has_third {
        return Ok(offer(command, NAMES_SITE));
    }
    Ok(Typed::Command(command))
}

/// `del(p)` and `del(p,site)`, and ACE's `Del(p,'text')`.
fn del(inside: &str, is_ace: bool) -> Result<Typed, ParseError> {
    let (at, second) = match leading_number(inside) {
        Some((at, second)) => (at, Some(second)),
        None => (inside, None),
    };
    if let Some(deleted) = second.filter(|second| is_ace || whole_number(second).is_none()) {
        let len = non_empty_text(deleted)?.chars().count() as u32;
        return Ok(offer(Command::Delete(position_from_zero(at)?, len), FROM_ZERO));
    }
    if is_ace || whole_number(at) == Some(0) {
        return Ok(offer(Command::Delete(position_from_zero(at)?, 1), FROM_ZERO));
    }
    let command = Command::Delete(position(at)?, 1);
    if second.is_some() {
        return Ok(offer(command, DELETES_ONE));
    }
    Ok(Typed::Command(command))
}

/// The report's `insert(user,version,c,p)`, and the slides' `Insert(p,c)` and `Insert(p,c,site)`.
/// `None` if the arguments are better read as Cairn's own, as those of `insert(1,000,3)` are.
fn long_insert(inside: &str) -> Result<Option<Typed>, ParseError> {
    let Some((first, rest)) = leading_number(inside) else { return Ok(None) };
    let Some((middle, last)) = trailing_number(rest) else {
        if (rest.contains(COMMAS) && !is_quoted(rest)) || is_number_like(rest) {
            return Ok(None);
        }
        return Ok(Some(Typed::Command(Command::Insert(non_empty_text(rest)?, position(first)?))));
    };
    if let Some((_version, what)) = leading_number(middle)
        && (is_quoted(what) || is_word(what))
    {
        let command = Command::Insert(non_empty_text(what)?, position(last)?);
        return Ok(Some(offer(command, NAMES_USER_AND_VERSION)));
    }
    if is_quoted(middle) || (is_word(middle) && middle.chars().count() == 1) {
        let command = Command::Insert(non_empty_text(middle)?, position(first)?);
        return Ok(Some(offer(command, NAMES_SITE)));
    }
    Ok(None)
}

/// The report's `delete(user,version,p)` and `delete(user,version,p,len)`.
fn long_delete(inside: &str) -> Result<Option<Typed>, ParseError> {
    let Some(rest) = after_user_and_version(inside) else { return Ok(None) };
    let command = parse_command(&format!("delete({rest})"))?;
    Ok(Some(offer(command, NAMES_USER_AND_VERSION)))
}

/// An update written as the report writes its other operations, with the last two in either order.
fn long_update(inside: &str) -> Result<Option<Typed>, ParseError> {
    let Some(rest) = after_user_and_version(inside) else { return Ok(None) };
    let (at, value) = match (leading_number(rest), trailing_number(rest)) {
        (Some((at, value)), _) | (None, Some((value, at))) => (at, value),
        (None, None) => return Ok(None),
    };
    let command = Command::Update(position(at)?, character(value)?);
    Ok(Some(offer(command, NAMES_USER_AND_VERSION)))
}

fn offer(command: Command, reason: &'static str) -> Typed {
    Typed::Offer { command: command.to_string(), reason }
}

fn position_from_zero(source: &str) -> Result<ViewPos, ParseError> {
    match whole_number(source) {
        Some(at) => Ok(ViewPos(at)),
        None => position(source),
    }
}

fn after_user_and_version(arguments: &str) -> Option<&str> {
    let (_user, rest) = leading_number(arguments)?;
    let (_version, rest) = leading_number(rest)?;
    Some(rest)
}

/// The first argument, if it is a number, and the other arguments.
fn leading_number(arguments: &str) -> Option<(&str, &str)> {
    let (first, rest) = arguments.split_once(COMMAS)?;
    whole_number(first)?;
    Some((first, rest.trim()))
}

/// The other arguments and the last one, if that is a number.
fn trailing_number(arguments: &str) -> Option<(&str, &str)> {
    let (rest, last) = arguments.rsplit_once(COMMAS)?;
    whole_number(last)?;
    Some((rest.trim(), last))
}

fn is_quoted(argument: &str) -> bool {
    argument.starts_with(is_quote) && argument.ends_with(is_quote) && argument.chars().count() > 2
}

fn is_word(argument: &str) -> bool {
    !argument.is_empty() && argument.chars().all(char::is_alphabetic)
}

/// Whether it was meant as a position, even as a wrong one such as `-1`.
fn is_number_like(argument: &str) -> bool {
    argument.trim_start_matches(['-', '+']).starts_with(char::is_numeric)
}
