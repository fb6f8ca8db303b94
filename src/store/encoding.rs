//! Bytes to text with LF line ends, and back to the very same bytes.

use super::Cause;
use crate::files::{LineEnd, TextFormat};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::collections::HashMap;

/// How much of a file the guesses look at.
const SAMPLE: usize = 1 << 18;

/// The text in `bytes`, and how it was written.
pub fn decode(bytes: Vec<u8>) -> Result<(String, TextFormat), Cause> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Cause::Other(
            "it is UTF-32, which Cairn does not read: save it as UTF-8".into(),
        ));
    }
    let mut format = TextFormat::default();
    let (encoding, text) = if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        format.byte_order_mark = true;
        (encoding, strictly(encoding, &bytes[mark..]).ok_or(Cause::Damaged(encoding.name()))?)
    } else if bytes.contains(&0) {
        unmarked_utf16(&bytes).ok_or(Cause::Binary)?
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => (UTF_8, text),
            Err(not_utf8) if is_mostly_utf8(not_utf8.as_bytes()) => {
                (UTF_8, with_strays(not_utf8.as_bytes(), &mut format))
            }
            Err(not_utf8) => {
                legacy(not_utf8.as_bytes(), not_utf8.utf8_error().valid_up_to(), &mut format)?
            }
        }
    };
    if text.contains('\0') {
        return Err(Cause::Binary);
    }
    format.encoding = (encoding != UTF_8).then(|| encoding.name().into());
    Ok((with_lf(text, &mut format), format))
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
}

/// Text has next to no control characters; compressed or random bytes have about one in ten.
fn looks_like_text(text: &str) -> bool {
    let odd = |c: &char| *c < ' ' && !matches!(c, '\t' | '\n' | '\r' | '\x0c' | '\x1a' | '\x1b');
    let sample = &text[..text.floor_char_boundary(SAMPLE)];
    sample.chars().filter(odd).count() * 40 <= sample.len()
}

/// Spaces, line breaks and Latin letters put a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, String)> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let encoding = if odd > even { UTF_16LE } else { UTF_16BE };
    let lopsided = even.max(odd) > 4 * even.min(odd) && even.max(odd) * 40 >= sample.len();
    let text = strictly(encoding, bytes).filter(|text| lopsided && looks_like_text(text))?;
    Some((encoding, text))
}

/// Text in a legacy code page makes a valid UTF-8 sequence only by rare chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (sound, stray) = bytes.utf8_chunks().fold((0, 0), |(sound, stray), chunk| {
        let starts = chunk.valid().bytes().filter(|&byte| byte >= 0xc0);
        (sound + starts.count(), stray + chunk.invalid().len())
    });
    sound >= 3 * stray
}

/// UTF-8 with a few bytes that are not. Those are read as windows-1252, and remembered.
fn with_strays(bytes: &[u8], format: &mut TextFormat) -> String {
    let (mut text, mut position) = (String::with_capacity(bytes.len()), 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        position += chunk.valid().chars().count() as u32;
        let (strays, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        for (value, &byte) in strays.chars().zip(chunk.invalid()) {
            text.push(value);
            format.odd_spellings.push((position, value, vec![byte]));
            position += 1;
        }
    }
    text
}

fn legacy(
    bytes: &[u8],
    first_odd: usize,
    format: &mut TextFormat,
) -> Result<(&'static Encoding, String), Cause> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let line = bytes[..first_odd].iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
    let end = bytes.len().min(first_odd + SAMPLE);
    detector.feed(&bytes[line..end], end == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Every byte means something in windows-1252, so nothing is lost when the guess fails.
    let (encoding, text) = ([guess, WINDOWS_1252].into_iter())
        .find_map(|encoding| Some((encoding, strictly(encoding, bytes)?)))
        .filter(|(_, text)| looks_like_text(text))
        .ok_or(Cause::Binary)?;
    if encoding.encode(&text).0 != bytes {
        format.odd_spellings = odd_spellings(encoding, bytes);
    }
    Ok((encoding, text))
}

fn odd_spellings(encoding: &'static Encoding, bytes: &[u8]) -> Vec<(u32, char, Vec<u8>)> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut odd, mut decoded) = (Vec::new(), String::with_capacity(32));
    let (mut start, mut position) = (0, 0);
    for end in 1..=bytes.len() {
        decoded.clear();
        _ = decoder.decode_to_string(&bytes[end - 1..end], &mut decoded, false);
        for value in decoded.chars() {
            let spelling = &bytes[std::mem::replace(&mut start, end)..end];
            if encoding.encode(value.encode_utf8(&mut [0; 4])).0 != spelling {
                odd.push((position, value, spelling.to_vec()));
            }
            position += 1;
        }
    }
    odd
}

fn with_lf(text: String, format: &mut TextFormat) -> String {
    if !text.contains('\r') {
        return text;
    }
    let (mut plain, mut ends, mut rest) =
        (String::with_capacity(text.len()), Vec::new(), &text[..]);
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest.as_bytes()) {
        let kinds = [LineEnd::CrLf, LineEnd::Cr];
        let end = kinds
            .into_iter()
            .find(|&end| rest[at..].starts_with(spelling(end)))
            .unwrap_or(LineEnd::Lf);
        plain.extend([&rest[..at], "\n"]);
        rest = &rest[at + spelling(end).len()..];
        ends.push(end);
    }
    let uses = |kind: &LineEnd| ends.iter().filter(|end| *end == kind).count();
    format.line_end =
        [LineEnd::Cr, LineEnd::Lf, LineEnd::CrLf].into_iter().max_by_key(uses).unwrap_or_default();
    format.odd_line_ends = (0..).zip(ends).filter(|(_, end)| *end != format.line_end).collect();
    plain + rest
}

fn spelling(end: LineEnd) -> &'static str {
    match end {
        LineEnd::Lf => "\n",
        LineEnd::CrLf => "\r\n",
        LineEnd::Cr => "\r",
    }
}

fn with_line_ends(text: &str, format: &TextFormat) -> String {
    if format.odd_line_ends.is_empty() {
        return text.replace('\n', spelling(format.line_end));
    }
    let odd: HashMap<_, _> = format.odd_line_ends.iter().copied().collect();
    let mut out = String::with_capacity(text.len());
    for (index, line) in (0..).zip(text.split_inclusive('\n')) {
        out.push_str(line.strip_suffix('\n').unwrap_or(line));
        if line.ends_with('\n') {
            let end = *odd.get(&index).unwrap_or(&format.line_end);
            // After edits, an LF may follow a CR; the two would read back as one line break.
            let would_join = end == LineEnd::Lf && out.ends_with('\r');
            out.push_str(spelling(if would_join { LineEnd::CrLf } else { end }));
        }
    }
    out
}

/// `text` as `format` writes it.
pub fn encode(text: &str, format: &TextFormat) -> Result<Vec<u8>, Cause> {
    let label = format.encoding.as_deref().unwrap_or("UTF-8");
    let unknown = || Cause::Other(format!("its encoding, {label:?}, is unknown"));
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)?;
    let mut text = with_line_ends(text, format);
    if format.byte_order_mark {
        text.insert(0, '\u{feff}');
    }
    Ok(match encoding {
        _ if encoding == UTF_8 && format.odd_spellings.is_empty() => text.into_bytes(),
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => match encoding.encode(&text) {
            (bytes, _, false) if format.odd_spellings.is_empty() => bytes.into(),
            _ => encode_each(&text, encoding, format)?,
        },
    })
}

fn encode_each(
    text: &str,
    encoding: &'static Encoding,
    format: &TextFormat,
) -> Result<Vec<u8>, Cause> {
    let spellings = || format.odd_spellings.iter();
    let by_place: HashMap<_, _> = spellings().map(|(at, c, bytes)| ((*at, *c), bytes)).collect();
    let by_value: HashMap<_, _> = spellings().map(|(_, c, bytes)| (*c, bytes)).collect();
    let (mut out, mut buffer) = (Vec::with_capacity(text.len()), [0; 4]);
    for (position, (at, value)) in (0..).zip(text.char_indices()) {
        let (usual, _, missing) = encoding.encode(value.encode_utf8(&mut buffer));
        match by_place.get(&(position, value)).or(by_value.get(&value).filter(|_| missing)) {
            Some(odd) => out.extend_from_slice(odd),
            None if !missing => out.extend_from_slice(&usual),
            None => {
                let breaks = text[..at].replace("\r\n", "\n").matches(['\n', '\r']).count();
                return Err(Cause::Unencodable {
                    value,
                    line: breaks + 1,
                    encoding: encoding.name(),
                });
            }
        }
    }
    Ok(out)
}

/// Such as "UTF-16LE with a byte-order mark, CRLF line ends".
pub fn describe_format(format: &TextFormat) -> String {
    let encoding = format.encoding.as_deref().unwrap_or("UTF-8");
    let mark = if format.byte_order_mark { " with a byte-order mark" } else { "" };
    let mostly = if format.odd_line_ends.is_empty() { "" } else { "mostly " };
    let ends = format!("{:?}", format.line_end).to_uppercase();
    let strays = match format.stray_bytes() {
        0 => String::new(),
        count => format!(" (stray bytes, read as windows-1252: {count})"),
    };
    format!("{encoding}{mark}{strays}, {mostly}{ends} line ends")
}
