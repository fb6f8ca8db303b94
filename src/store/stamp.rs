//! What a file held, in short, so that a later write can tell whether it has changed.

use ring::digest::{Context, SHA256};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

/// A hash of a file's contents. Times would not do: a sync folder or `cp -p` keeps them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp([u8; 32]);

impl Stamp {
    pub fn of(bytes: &[u8]) -> Self {
        let mut hash = Context::new(&SHA256);
        hash.update(bytes);
        Self::finish(hash)
    }

    pub(super) fn of_file(path: &Path) -> io::Result<Self> {
        let (mut file, mut hash) =
            (BufReader::with_capacity(1 << 16, File::open(path)?), Context::new(&SHA256));
        while let chunk @ [_, ..] = file.fill_buf()? {
            hash.update(chunk);
            let len = chunk.len();
            file.consume(len);
        }
        Ok(Self::finish(hash))
    }

    fn finish(hash: Context) -> Self {
        let hash = hash.finish();
        Self(std::array::from_fn(|index| hash.as_ref()[index]))
    }
}
