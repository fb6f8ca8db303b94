//! A frame is messages end to end; an empty one is a heartbeat. It travels in chunks, each a
//! WebSocket message, so that the receiver sees progress, and can stop a frame at its limit.

use super::limits::CHUNK;
use crate::sync::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

/// Reference-counted, so that all the connections which send a large frame share it.
pub type Frame = Arc<[u8]>;

pub fn put(frame: &mut Vec<u8>, message: &impl Serialize) {
    postcard::to_io(message, frame).expect("writing to memory cannot fail");
}

pub fn frame_of(message: &impl Serialize) -> Frame {
    let mut frame = Vec::new();
    put(&mut frame, message);
    frame.into()
}

/// Each message, up to and including the first that is malformed.
pub fn messages<T: DeserializeOwned>(
    mut frame: &[u8],
) -> impl Iterator<Item = Result<T, DecodeError>> {
    std::iter::from_fn(move || {
        let rest = Some(std::mem::take(&mut frame)).filter(|rest| !rest.is_empty())?;
        let taken = postcard::take_from_bytes(rest).map_err(|_| DecodeError);
        Some(taken.map(|(message, rest)| {
            frame = rest;
            message
        }))
    })
}

/// Full chunks, then one that is shorter, and perhaps empty.
pub fn chunks(frame: &[u8]) -> impl Iterator<Item = &[u8]> {
    let full = frame.chunks_exact(CHUNK);
    let last = full.remainder();
    full.chain([last])
}

#[derive(Debug, PartialEq, Eq)]
pub struct TooLarge;

/// Puts chunks together again.
#[derive(Default)]
pub struct Assembler(Vec<u8>);

impl Assembler {
    /// The frame that `chunk` ends, if it ends one.
    pub fn push(&mut self, chunk: &[u8], limit: usize) -> Result<Option<Vec<u8>>, TooLarge> {
        if self.0.len() + chunk.len() > limit {
            return Err(TooLarge);
        }
        self.0.extend_from_slice(chunk);
        Ok((chunk.len() < CHUNK).then(|| std::mem::take(&mut self.0)))
    }
}
