//! Why a command or a script cannot be read.

use crate::ttf::{ClientId, excerpt};

/// An error, with the line of the script on which it arose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ScriptError<Cause = ParseError> {
    pub line: usize,
    pub cause: Cause,
}

/// Each `String` is the offending input. A `what` names a kind of number, such as "position".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("unknown command {}; try insert(text,pos), delete(pos,len), update(pos,c)", shown(.0))]
    UnknownCommand(String),
    #[error("unknown command {}; try insert(text,pos), delete(pos,len), commit, send, refresh, receive N", shown(.0))]
    UnknownAction(String),
    #[error("{name} is written {form}")]
    WrongForm { name: String, form: &'static str },
    #[error("the closing bracket is missing: {name} is written {form}")]
    UnclosedBracket { name: String, form: &'static str },
    #[error("the text is empty; put spaces in quotes, as in \" \"")]
    EmptyText,
    #[error("update takes exactly 1 character, and {} is {}", shown(.0), .0.chars().count())]
    NotOneCharacter(String),
    #[error("{what}s start at 1, not {digits}")]
    BelowOne { what: &'static str, digits: String },
    #[error("the {what} {digits} is too large")]
    TooLarge { what: &'static str, digits: String },
    #[error("the {what} must be a whole number from 1, not {}", shown(.digits))]
    NotANumber { what: &'static str, digits: String },
    #[error(r#"bad escape: the escapes are \n \t \r \b \f \" \\ \/ and \uXXXX (write \\ for a backslash)"#)]
    BadEscape,
    #[error("a quote is opened but never closed")]
    UnclosedQuote,
    #[error("{} follows the closing quote; write \\\" for a quote within the text", shown(.0))]
    TextAfterQuote(String),
    #[error("a header line must come before the first step")]
    LateHeader,
    #[error("this header is given twice")]
    RepeatedHeader,
    #[error("a script can have 1 to {most} clients")]
    TooManyClients { most: u32 },
    #[error("the topology is server or peers, not {}", shown(.0))]
    UnknownTopology(String),
    #[error("there is no client {client}: the clients are 1 to {most}")]
    NoSuchClient { client: ClientId, most: u32 },
    #[error("receive needs the header \"topology peers\"; with a server, use refresh")]
    NeedsPeers,
    #[error("peers have no server to commit to or refresh from; use \"N: receive M\"")]
    NeedsServer,
    #[error("a colon must follow the client's number, as in \"1: commit\"")]
    MissingColon,
    #[error("nothing may follow {0}")]
    TakesNoArguments(String),
    #[error("expect needs a text, such as \"abc\" or \"\"")]
    MissingExpectation,
    #[error(
        "cannot read {}: a line is a step such as \"1: commit\", or starts with \
         expect, note, title, cite, text, clients, functions or topology",
        shown(.0)
    )]
    UnknownLine(String),
}

fn shown(input: &str) -> String {
    format!("{:?}", excerpt(input, 0..40))
}
