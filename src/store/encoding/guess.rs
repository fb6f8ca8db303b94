//! Guessing the encoding of a file that does not mark it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, DecoderResult, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE,
};

/// How much of a file the guesses look at.
const SAMPLE: usize = 1 << 18;
/// A file with fewer sound bytes beyond ASCII than this for each stray one is in another encoding.
const SOUND_FOR_EACH_STRAY: usize = 20;

/// Text has next to no control characters; compressed or random bytes have about one in ten.
pub fn looks_like_text(text: &str) -> bool {
    let odd = |c: &char| *c < ' ' && !matches!(c, '\t' | '\n' | '\r' | '\x0c' | '\x1a' | '\x1b');
    let sample = &text[..text.floor_char_boundary(SAMPLE)];
    sample.chars().filter(odd).count() * 40 <= sample.len()
}

/// Spaces, line breaks and Latin letters put a zero in every other byte.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let lopsided = even.max(odd) > 4 * even.min(odd) && even.max(odd) * 40 >= sample.len();
    lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Text in a legacy code page makes a valid UTF-8 sequence only by rare chance.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (sound, stray) = bytes.utf8_chunks().fold((0, 0), |(sound, stray), chunk| {
        let starts = chunk.valid().bytes().filter(|&byte| byte >= 0xc0);
        (sound + starts.count(), stray + chunk.invalid().len())
    });
    sound >= 3 * stray
}

/// Whether `bytes` are ASCII, and switch to a double-byte set as the ISO-2022 encodings do.
pub fn is_iso_2022(bytes: &[u8]) -> bool {
    let switches =
        |at: usize| matches!(bytes[at + 1..], [b'$', b'@' | b'A' | b'B' | b'(' | b')', ..]);
    memchr::memchr_iter(0x1b, bytes).any(switches) && bytes.is_ascii()
}

/// The code page of `bytes`, which are not UTF-8.
pub fn legacy(bytes: &[u8]) -> &'static Encoding {
    let first = Encoding::ascii_valid_up_to(bytes);
    let line =
        memchr::memrchr(b'\n', &bytes[..first]).unwrap_or(0).max(first.saturating_sub(SAMPLE));
    let end = bytes.len().min(first + SAMPLE);
    let (sample, is_whole) = (&bytes[line..end], end == bytes.len());
    let guess = detect(sample, is_whole);
    // The detector rules an encoding out at its first invalid byte, so it is asked again without those.
    let fits_once_mended = |&encoding: &&'static Encoding| {
        without_strays(encoding, sample).is_some_and(|rest| detect(&rest, is_whole) == encoding)
    };
    let damaged = [SHIFT_JIS, EUC_JP, EUC_KR, BIG5, GBK].into_iter().find(fits_once_mended);
    damaged.filter(|_| guess.is_single_byte() || guess == GBK).unwrap_or(guess)
}

fn detect(sample: &[u8], is_whole: bool) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, is_whole);
    detector.guess(None, Utf8Detection::Deny)
}

/// `sample` without the bytes that `encoding` does not allow, if there are some but few.
fn without_strays(encoding: &'static Encoding, sample: &[u8]) -> Option<Vec<u8>> {
    let most = sample.iter().filter(|byte| !byte.is_ascii()).count() / SOUND_FOR_EACH_STRAY;
    let (mut sound, mut rest) = (Vec::with_capacity(sample.len()), sample);
    let mut text = String::with_capacity(3 * sample.len() + 4);
    for strays in 0..=most {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        text.clear();
        match decoder.decode_to_string_without_replacement(rest, &mut text, true) {
            (DecoderResult::Malformed(bad, after), read) => {
                let end = read - usize::from(after);
                sound.extend_from_slice(&rest[..end - usize::from(bad)]);
                rest = &rest[end..];
            }
            _ => return (strays > 0).then(|| [&sound, rest].concat()),
        }
    }
    None
}
