//! Brackets that belong together.

use crate::text::Document;
use crate::ttf::ViewPos;

/// How far apart two brackets may be.
const REACH: u32 = 20_000;
const PAIRS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

pub fn closer_of(opener: char) -> Option<char> {
    PAIRS.iter().find(|pair| pair.0 == opener).map(|pair| pair.1)
}

pub fn opener_of(closer: char) -> Option<char> {
    PAIRS.iter().find(|pair| pair.1 == closer).map(|pair| pair.0)
}

/// The bracket right after `caret` or else right before it, and its partner.
pub fn matching_brackets(document: &Document, caret: ViewPos) -> Option<[ViewPos; 2]> {
    [Some(caret), caret.0.checked_sub(1).map(ViewPos)].into_iter().flatten().find_map(|at| {
        let bracket = document.slice(at..at + 1).chars().next()?;
        Some([at, partner(document, at, bracket)?])
    })
}

/// The partner that `bracket` has, or would have, at `at`. A bracket between double quotes has only one
/// that is between them too.
pub fn partner(document: &Document, at: ViewPos, bracket: char) -> Option<ViewPos> {
    let (other, is_opener) = match closer_of(bracket) {
        Some(closer) => (closer, true),
        None => (opener_of(bracket)?, false),
    };
    let start = ViewPos(at.0.saturating_sub(REACH));
    let (mut candidates, mut is_own_quoted) = (Vec::new(), false);
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (position, c) in (start.0..).map(ViewPos).zip(document.slice(start..at + REACH).chars()) {
        if position == at {
            is_own_quoted = is_quoted;
        } else if (c == bracket || c == other) && (position > at) == is_opener {
            candidates.push((position, c, is_quoted));
        }
        is_quoted = c != '\n' && is_quoted != (c == '"' && !is_escaped);
        is_escaped = c == '\\' && !is_escaped;
    }
    candidates.retain(|candidate| candidate.2 == is_own_quoted);
    if !is_opener {
        candidates.reverse();
    }
    let mut depth = 1;
    let closes = |&(_, c, _): &(ViewPos, char, bool)| {
        depth += if c == bracket { 1 } else { -1 };
        depth == 0
    };
    candidates.into_iter().find(closes).map(|(position, ..)| position)
}
