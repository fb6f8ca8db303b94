//! A frame is messages end to end; an empty one is a heartbeat. It travels in chunks, each a
//! WebSocket message, so that the receiver sees progress, and can stop a frame at its limit.

use super::limits::CHUNK;
use crate::sync::DecodeError;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{BufWriter, Read};
use std::sync::Arc;

/// A low level, since the guest waits for it. It leaves about a fifth of a project of source files.
const DEFLATE_LEVEL: u32 = 3;

/// Reference-counted, so that all the connections which send a large frame share it.
pub type Frame = Arc<Vec<u8>>;

pub fn put(frame: &mut Vec<u8>, message: &impl Serialize) {
    postcard::to_io(message, frame).expect("writing to memory cannot fail");
}

pub fn frame_of(message: &impl Serialize) -> Frame {
    let mut frame = Vec::new();
    put(&mut frame, message);
    frame.into()
}

/// `message`, encoded and compressed with DEFLATE. The encoding is never held whole.
pub fn deflate(message: &impl Serialize) -> Vec<u8> {
    let writer = BufWriter::new(DeflateEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL)));
    let finish = |writer: BufWriter<DeflateEncoder<_>>| writer.into_inner().ok()?.finish().ok();
    postcard::to_io(message, writer).ok().and_then(finish).expect("writing to memory cannot fail")
}

/// The inverse of [`deflate`]: a frame of at most `limit` bytes. It is empty if `bytes` are damaged.
pub fn inflate(bytes: &[u8], limit: usize) -> Result<Vec<u8>, TooLarge> {
    let mut frame = Vec::new();
    match DeflateDecoder::new(bytes).take(limit as u64 + 1).read_to_end(&mut frame) {
        Ok(len) if len > limit => Err(TooLarge),
        Ok(_) => Ok(frame),
        Err(_) => Ok(Vec::new()),
    }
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
