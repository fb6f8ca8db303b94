//! The editor protocol's messages: JSON-RPC 2.0, with positions as lines and code points from 0.

use crate::files::Invalid;
use crate::store::Cause;
use crate::text::Replacement;
use crate::ttf::ViewPos;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

/// In a selection, `end` has the caret and may come first.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TextRange {
    pub start: Position,
    pub end: Position,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct TextEdit {
    pub range: TextRange,
    pub replacement: String,
}

#[derive(Deserialize)]
#[serde(tag = "method", content = "params", rename_all = "camelCase")]
pub enum Call {
    Open {
        uri: String,
        content: String,
    },
    Close {
        uri: String,
    },
    /// `revision` counts the edits that the editor has taken from Cairn.
    Edit {
        uri: String,
        revision: usize,
        delta: Vec<TextEdit>,
    },
    Cursor {
        uri: String,
        ranges: Vec<TextRange>,
    },
    /// Cairn's own, for `cairn bring-back` and `cairn include`.
    BringBack {
        uri: String,
    },
    Include {
        uri: String,
    },
    /// Cairn's own, for a window that is opened on a live path.
    Invite {},
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("the message is not JSON: {0}")]
    NotJson(serde_json::Error),
    #[error("the message is not understood: {0}")]
    NotUnderstood(serde_json::Error),
    #[error("that file is not shared in this live folder")]
    NotShared,
    #[error("that file is not open")]
    NotOpen,
    #[error("revision {0} is not one that Cairn has sent; open the file again")]
    Revision(usize),
    #[error("the edit's ranges overlap")]
    Overlap,
    #[error("Cairn cannot share that file: {0}")]
    File(#[from] Cause),
    #[error("the edit was refused: {0}")]
    Edit(#[from] Invalid),
}

pub struct Incoming {
    /// `None` if the message wants no answer.
    pub id: Option<Value>,
    pub call: Result<Call, Refusal>,
}

impl Incoming {
    pub fn parse(body: &[u8]) -> Self {
        match serde_json::from_slice::<Value>(body) {
            Ok(message) => Self {
                id: message.get("id").cloned(),
                call: serde_json::from_value(message).map_err(Refusal::NotUnderstood),
            },
            Err(cause) => Self { id: Some(Value::Null), call: Err(Refusal::NotJson(cause)) },
        }
    }
}

pub fn response(id: Value, outcome: Result<Value, Refusal>) -> Value {
    let code = match &outcome {
        Ok(result) => return json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Refusal::NotJson(_)) => -32700,
        Err(Refusal::NotUnderstood(_)) => -32600,
        Err(_) => -32602,
    };
    let message = outcome.err().map(|refusal| refusal.to_string());
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code, "message": message } })
}

pub fn notification(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "method": method, "params": params })
}

pub fn path_of_uri(uri: &str) -> Option<PathBuf> {
    let path = uri.strip_prefix("file://")?;
    let path =
        percent_decode_str(path.strip_prefix("localhost").unwrap_or(path)).decode_utf8().ok()?;
    path.starts_with('/').then(|| path.as_ref().into())
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED))
}

/// A document has one character for each line break, and an editor may send two.
pub fn with_lf(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n") } else { text }
}

/// Converts between the two kinds of position in one text.
pub struct Lines {
    /// Where each line starts, and then one past the end of the text.
    starts: Vec<u32>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let ends = text.split('\n').scan(0, |end, line| {
            *end += str_indices::chars::count(line) as u32 + 1;
            Some(*end)
        });
        Self { starts: [0].into_iter().chain(ends).collect() }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, Position { line, character }: Position) -> ViewPos {
        ViewPos(match self.starts.get(line as usize..).unwrap_or_default() {
            [start, next, ..] => start.saturating_add(character).min(next - 1),
            _ => self.starts[self.starts.len() - 1] - 1,
        })
    }

    fn position(&self, at: ViewPos) -> Position {
        let line = self.starts.partition_point(|&start| start <= at.0) - 1;
        Position { line: line as u32, character: at.0 - self.starts[line] }
    }

    pub fn to_delta(&self, Replacement { at, deleted, inserted }: &Replacement) -> TextEdit {
        let range = TextRange { start: self.position(*at), end: self.position(*at + *deleted) };
        TextEdit { range, replacement: inserted.clone() }
    }

    /// The edits of a delta may come in any order.
    pub fn replacements(&self, delta: Vec<TextEdit>) -> Result<Vec<Replacement>, Refusal> {
        let replacement = |TextEdit { range, replacement }| {
            let (start, end) = (self.offset(range.start), self.offset(range.end));
            Replacement {
                at: start.min(end),
                deleted: start.0.abs_diff(end.0),
                inserted: with_lf(replacement),
            }
        };
        let mut all: Vec<_> = delta.into_iter().map(replacement).collect();
        all.sort_by_key(|it| (it.at, it.deleted > 0));
        let is_apart = all.is_sorted_by(|a, b| a.at + a.deleted <= b.at);
        is_apart.then_some(all).ok_or(Refusal::Overlap)
    }
}
