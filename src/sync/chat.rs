//! What people say beside the text. It is no part of the workspace, and has no versions.

use super::Timestamp;
use super::message::is_plain;
use crate::ttf::ClientId;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

pub const MAX_CHAT_CHARS: usize = 900;
/// Older lines are forgotten.
pub const MAX_CHAT_LINES: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChatLine {
    /// Counts from 1.
    pub number: u64,
    pub author: ClientId,
    pub time: Option<Timestamp>,
    pub text: String,
}

/// The latest lines, oldest first.
#[derive(Clone, Debug, Default)]
pub struct Chat(VecDeque<ChatLine>);

/// `text` as it may be said: short, on one line, and with nothing that commands a terminal.
pub fn clean_chat(text: &str) -> String {
    let spaced = text.trim().chars().map(|c| if c.is_whitespace() { ' ' } else { c });
    spaced.filter(|&c| is_plain(c)).take(MAX_CHAT_CHARS).collect()
}

impl Chat {
    /// The number of the latest line, or 0.
    pub fn last(&self) -> u64 {
        self.0.back().map_or(0, |line| line.number)
    }

    pub fn after(&self, number: u64) -> impl DoubleEndedIterator<Item = &ChatLine> {
        self.0.range(self.0.partition_point(|line| line.number <= number)..)
    }

    /// A line takes the place of any with its number or a later one, since each connection gets all lines.
    pub fn add(&mut self, line: ChatLine) {
        while self.0.pop_back_if(|last| last.number >= line.number).is_some() {}
        self.0.push_back(ChatLine { text: clean_chat(&line.text), ..line });
        if self.0.len() > MAX_CHAT_LINES {
            self.0.pop_front();
        }
    }
}
