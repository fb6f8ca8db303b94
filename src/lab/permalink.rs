//! A puzzle and its functions, as the fragment of a web address.
//!
//! Format 1 is `1.` and then a [`Permalink`] as JSON, compressed by zlib, in URL-safe Base64. The
//! checksum of zlib shows whether a link has been cut short.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Permalink {
    /// The puzzle's name in the gallery, or its file's.
    pub name: String,
    pub script: String,
    /// The name and the text of the file of functions that the script names.
    pub functions: Option<(String, String)>,
    /// The step on show. The first links had none, and a lab that does not know the field skips it.
    pub step: Option<usize>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadLink {
    #[error("This link is cut short or damaged; copy all of it again.")]
    Damaged,
    #[error("This link is of format {0}, from a later version of the lab.")]
    Later(u32),
    #[error("This link holds more than the limit of {} MB.", MAX_BYTES >> 20)]
    TooLarge,
}

impl Permalink {
    pub fn encode(&self) -> String {
        let json = serde_json::to_vec(self).unwrap_or_default();
        format!("{FORMAT}.{}", BASE64.encode(miniz_oxide::deflate::compress_to_vec_zlib(&json, 9)))
    }

    pub fn decode(fragment: &str) -> Result<Self, BadLink> {
        let (format, rest) = fragment.split_once('.').ok_or(BadLink::Damaged)?;
        match format.parse() {
            Ok(FORMAT) => {}
            Ok(later @ 2..) => return Err(BadLink::Later(later)),
            _ => return Err(BadLink::Damaged),
        }
        // A chat or a mail may take the punctuation after a link for part of it.
        let is_data = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        let data = rest.split(|c| !is_data(c)).next().unwrap_or_default();
        let packed = BASE64.decode(data).map_err(|_| BadLink::Damaged)?;
        let json = decompress_to_vec_zlib_with_limit(&packed, MAX_BYTES).map_err(|error| {
            match error.status {
                TINFLStatus::HasMoreOutput => BadLink::TooLarge,
                _ => BadLink::Damaged,
            }
        })?;
        serde_json::from_slice(&json).map_err(|_| BadLink::Damaged)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &str = include_str!("../../tests/fixtures/lab-link-1.txt");

    fn homework() -> Permalink {
        Permalink {
            name: "week-3".into(),
            script: "functions mine.rhai\ntext \"añb\"\n1: insert(x,2)\n2: delete(1)\n".into(),
            functions: Some(("mine.rhai".into(), "fn transform(a, b) { a }\n".into())),
            step: None,
        }
    }

    #[test]
    fn a_link_of_format_1_opens_whole() {
        assert_eq!(Permalink::decode(FIXTURE), Ok(homework()));
        assert_eq!(Permalink::decode(&format!("{}).", homework().encode())), Ok(homework()));
    }

    #[test]
    fn a_link_keeps_its_step() {
        let fixture = include_str!("../../tests/fixtures/lab-link-1-step.txt");
        let link = Permalink { step: Some(2), ..homework() };
        assert_eq!(Permalink::decode(fixture).as_ref(), Ok(&link));
        assert_eq!(Permalink::decode(&link.encode()), Ok(link));
    }

    #[test]
    fn a_link_that_cannot_be_read_says_why() {
        let link = homework().encode();
        for end in 0..link.len() {
            assert_eq!(Permalink::decode(&link[..end]), Err(BadLink::Damaged), "{end}");
        }
        assert_eq!(Permalink::decode("2.abc"), Err(BadLink::Later(2)));
        let large = Permalink { script: " ".repeat(MAX_BYTES), ..homework() };
        assert_eq!(Permalink::decode(&large.encode()), Err(BadLink::TooLarge));
    }
}
