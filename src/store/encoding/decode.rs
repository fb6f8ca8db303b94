//! Reading bytes as text, and noting all that is needed to write them again.

use super::line_ends::with_lf;
use super::{Charset, EncodingChoice, describe_format, guess};
use crate::files::{STRAY, TextFormat};
use crate::store::{Cause, Remark};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most bytes that one character takes in any legacy encoding.
const LONGEST_CHARACTER: usize = 4;

type Spellings = Vec<(u32, char, Vec<u8>)>;

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub format: TextFormat,
    /// What the user must be told, if the reading is a guess or is not what they asked for.
    pub remark: Option<Remark>,
}

/// How the encoding of a file was settled.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    ByteOrderMark,
    /// The file is UTF-8, but for a few bytes at most.
    Plain,
    Guess,
    Fallback,
    Named,
}

pub fn decode(bytes: Vec<u8>, choice: EncodingChoice) -> Result<Decoded, Cause> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Cause::Utf32);
    }
    let (encoding, evidence) = settle(&bytes, choice).ok_or(Cause::Binary)?;
    let is_unsure = matches!(evidence, Evidence::Guess | Evidence::Fallback);
    let is_rewritten = encoding == ISO_2022_JP && !is_usual_iso_2022_jp(&bytes);
    let is_undecoded = evidence == Evidence::Plain && guess::is_iso_2022(&bytes);
    let (text, odd_spellings) = match read_as(encoding, bytes) {
        Some((text, _)) if text.contains('\0') => return Err(Cause::Binary),
        Some(read) if !is_unsure || guess::looks_like_text(&read.0) => read,
        None if !is_unsure || encoding == ISO_2022_JP => {
            return Err(Cause::Damaged(encoding.name()));
        }
        _ => return Err(Cause::Binary),
    };
    let mut format = TextFormat {
        encoding: (encoding != UTF_8).then(|| encoding.name().into()),
        byte_order_mark: evidence == Evidence::ByteOrderMark,
        odd_spellings,
        ..TextFormat::default()
    };
    let text = with_lf(text, &mut format);
    let (described, has_strays) = (describe_format(&format), format.stray_bytes() > 0);
    let other = |text: &str| Some(Remark::Other(text.into()));
    let remark = match (evidence, choice) {
        _ if is_rewritten => other("its escape sequences will be written another way on export"),
        _ if is_undecoded => other(
            "it has the escape sequences of an ISO-2022 encoding, and is shown as it is, so that no \
             byte changes; naming the encoding iso-2022-jp converts a Japanese one",
        ),
        (Evidence::Guess, _) => Some(Remark::Guessed(described)),
        (Evidence::Plain, _) if has_strays => Some(Remark::Guessed(described)),
        (Evidence::ByteOrderMark, EncodingChoice::Exactly(named)) if named.0 != encoding => {
            other(&format!("it is not {named}, but {described}"))
        }
        _ => has_strays.then(|| Remark::Other(format!("read as {described}"))),
    };
    Ok(Decoded { text, format, remark })
}

/// The start of a file, read well enough to tell its kind. `None` if it is not text.
pub fn preview(head: &[u8]) -> Option<String> {
    let unmarked = head.contains(&0).then(|| guess::unmarked_utf16(head)).flatten();
    let (text, ..) = unmarked.unwrap_or(UTF_8).decode(head);
    let is_text = !text.contains('\0') && (!text.contains(STRAY) || guess::looks_like_text(&text));
    is_text.then(|| text.into())
}

/// `None` if the bytes are not text.
fn settle(bytes: &[u8], choice: EncodingChoice) -> Option<(&'static Encoding, Evidence)> {
    let fallback = match (Encoding::for_bom(bytes), choice) {
        (Some((marked, _)), _) => return Some((marked, Evidence::ByteOrderMark)),
        (None, EncodingChoice::Exactly(Charset(named))) => return Some((named, Evidence::Named)),
        (None, EncodingChoice::Fallback(Charset(named))) => Some(named),
        (None, EncodingChoice::Guess) => None,
    };
    let named_if = |test: fn(&'static Encoding) -> bool| {
        fallback.filter(|&named| test(named)).map(|named| (named, Evidence::Fallback))
    };
    let guessed = |encoding| (encoding, Evidence::Guess);
    if bytes.contains(&0) {
        return named_if(is_utf16).or_else(|| guess::unmarked_utf16(bytes).map(guessed));
    }
    let plain = (UTF_8, Evidence::Plain);
    Some(if guess::is_iso_2022(bytes) {
        let usual = || is_usual_iso_2022_jp(bytes).then(|| guessed(ISO_2022_JP));
        named_if(|named| named == ISO_2022_JP).or_else(usual).unwrap_or(plain)
    } else if str::from_utf8(bytes).is_ok() || guess::is_mostly_utf8(bytes) {
        plain
    } else {
        named_if(|named| named != ISO_2022_JP).unwrap_or_else(|| guessed(guess::legacy(bytes)))
    })
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// Whether `bytes` are ISO-2022-JP with just the escape sequences that Cairn would write.
fn is_usual_iso_2022_jp(bytes: &[u8]) -> bool {
    usual_text(ISO_2022_JP, bytes).is_some()
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
}

/// The text of `bytes`, if they are what `encoding` would write for it.
fn usual_text(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    strictly(encoding, bytes).filter(|text| *encoding.encode(text).0 == *bytes)
}

/// The text, with its line ends as they are, and the characters that are not spelt as usual. `None`
/// if `bytes` are damaged, and `encoding` is one in which a stray byte cannot be kept.
pub(super) fn read_as(
    encoding: &'static Encoding,
    mut bytes: Vec<u8>,
) -> Option<(String, Spellings)> {
    let mark = Encoding::for_bom(&bytes).filter(|(marked, _)| *marked == encoding);
    bytes.drain(..mark.map_or(0, |(_, len)| len));
    if encoding == UTF_8 {
        let sound = String::from_utf8(bytes).map(|text| (text, Vec::new()));
        Some(sound.unwrap_or_else(|damaged| utf8_with_strays(damaged.as_bytes())))
    } else if encoding.is_ascii_compatible() {
        Some(legacy_text(encoding, &bytes))
    } else {
        Some((strictly(encoding, &bytes)?, Vec::new()))
    }
}

/// Bytes that are not UTF-8 are read as windows-1252, which is where they mostly come from.
fn utf8_with_strays(bytes: &[u8]) -> (String, Spellings) {
    let (mut text, mut odd, mut position) = (String::with_capacity(bytes.len()), Vec::new(), 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        position += chunk.valid().chars().count() as u32;
        let (strays, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        for (value, &byte) in strays.chars().zip(chunk.invalid()) {
            text.push(value);
            odd.push((position, value, vec![byte]));
            position += 1;
        }
    }
    (text, odd)
}

/// Only the lines that have an odd spelling or a stray byte are read a character at a time.
fn legacy_text(encoding: &'static Encoding, bytes: &[u8]) -> (String, Spellings) {
    let (mut text, mut odd, mut position) = (String::with_capacity(bytes.len()), Vec::new(), 0);
    for mut line in bytes.split_inclusive(|&byte| byte == b'\n') {
        if let Some(usual) = usual_text(encoding, line) {
            position += usual.chars().count() as u32;
            text.push_str(&usual);
            continue;
        }
        while !line.is_empty() {
            let mut lengths = 1..=LONGEST_CHARACTER.min(line.len());
            let sound = lengths.find_map(|len| Some((strictly(encoding, &line[..len])?, len)));
            let (read, len) = sound.unwrap_or((STRAY.into(), 1));
            let mut spelling;
            (spelling, line) = line.split_at(len);
            // Big5 has pairs of bytes that are two characters. The first gets both bytes.
            for value in read.chars() {
                if *encoding.encode(value.encode_utf8(&mut [0; 4])).0 != *spelling {
                    odd.push((position, value, spelling.to_vec()));
                }
                (position, spelling) = (position + 1, &[]);
            }
            text.push_str(&read);
        }
    }
    (text, odd)
}
