//! Writing text as its file had it, and making sure that it reads back the same.

use super::decode::read_as;
use super::line_ends::{last_line, with_line_ends};
use super::{Charset, EncodingChoice, decode};
use crate::files::{STRAY, TextFormat};
use crate::store::{Cause, Remark};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::collections::HashMap;

/// The largest text file that Cairn reads, and so the largest that it writes.
pub const MAX_TEXT_BYTES: u64 = 256 << 20;

pub struct Encoded {
    pub bytes: Vec<u8>,
    /// What the user must know to get the same text from the file again.
    pub remark: Option<Remark>,
}

/// `text` as `format` writes it. `format` must be counted in `text`.
pub fn encode(text: &str, format: &TextFormat) -> Result<Encoded, Cause> {
    let label = format.encoding.as_deref().unwrap_or("UTF-8");
    let Charset(encoding) = label.parse().map_err(Cause::invalid)?;
    if let Some(nul) = text.find('\0') {
        return Err(Cause::Nul { line: last_line(&text[..nul]) });
    }
    let written = with_line_ends(text, format);
    let is_plain = encoding == UTF_8 && format.odd_spellings.is_empty();
    let mark = if format.byte_order_mark { "\u{feff}" } else { "" };
    let units = mark.encode_utf16().chain(written.encode_utf16());
    let bytes = match encoding {
        _ if is_plain => [mark, &written].concat().into_bytes(),
        _ if encoding == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
        _ => match encoding.encode(&written) {
            (bytes, _, false) if format.odd_spellings.is_empty() => bytes.into(),
            _ => [mark.as_bytes(), &encode_each(&written, encoding, format)?].concat(),
        },
    };
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(Cause::TooLarge(MAX_TEXT_BYTES));
    }
    if !is_plain {
        check_reads_back(&written, &bytes, encoding, format)?;
    }
    let is_recognised =
        || decode(bytes.clone(), EncodingChoice::Guess).is_ok_and(|it| it.text == text);
    let remark = if text.contains('\r') {
        Some("its carriage returns will be read back as line breaks".into())
    } else if text.starts_with('\u{feff}') && !format.byte_order_mark {
        Some("its first character, U+FEFF, will be read back as a byte-order mark".into())
    } else if !is_plain && !format.byte_order_mark && !is_recognised() {
        Some(format!("Cairn would not guess its encoding, so name {label} when you open it again"))
    } else {
        None
    };
    Ok(Encoded { bytes, remark: remark.map(Remark::Other) })
}

fn encode_each(
    text: &str,
    encoding: &'static Encoding,
    format: &TextFormat,
) -> Result<Vec<u8>, Cause> {
    let spellings = || format.odd_spellings.iter();
    let by_place: HashMap<_, _> = spellings().map(|(at, c, bytes)| ((*at, *c), bytes)).collect();
    let sound = spellings().filter(|(_, value, _)| *value != STRAY);
    let by_value: HashMap<_, _> = sound.map(|(_, c, bytes)| (*c, bytes)).collect();
    let (mut out, mut buffer) = (Vec::with_capacity(text.len()), [0; 4]);
    for (position, (at, value)) in (0..).zip(text.char_indices()) {
        let (usual, _, missing) = encoding.encode(value.encode_utf8(&mut buffer));
        match by_place.get(&(position, value)).or(by_value.get(&value).filter(|_| missing)) {
            Some(odd) => out.extend_from_slice(odd),
            None if !missing => out.extend_from_slice(&usual),
            None => {
                let (line, encoding) = (last_line(&text[..at]), encoding.name());
                return Err(Cause::Unencodable { value, line, encoding });
            }
        }
    }
    Ok(out)
}

/// An encoder may write a character that it lacks as a similar one, as Shift_JIS writes ¥ as a
/// backslash, and an edit can put a stray byte beside one with which it forms a character.
fn check_reads_back(
    text: &str,
    bytes: &[u8],
    encoding: &'static Encoding,
    format: &TextFormat,
) -> Result<(), Cause> {
    let marked = Encoding::for_bom(bytes).map_or(encoding, |(marked, _)| marked);
    let (read, _) = read_as(marked, bytes.to_vec()).unwrap_or_default();
    let mut read = read.chars();
    let mut characters = (0..).zip(text.char_indices());
    let Some((position, (at, value))) = characters.find(|(_, (_, c))| read.next() != Some(*c))
    else {
        return Ok(());
    };
    let (line, encoding) = (last_line(&text[..at]), encoding.name());
    Err(match format.odd_spellings.iter().any(|odd| odd.0 == position) {
        true => Cause::StrayWouldJoin { line, encoding },
        false => Cause::Unencodable { value, line, encoding },
    })
}
