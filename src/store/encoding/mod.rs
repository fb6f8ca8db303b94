//! Bytes to text with LF line ends, and back to the very same bytes.
//!
//! [`decode`] gives the text and its [`TextFormat`], by an [`EncodingChoice`] or a guess. [`encode`]
//! reverses it, and refuses to give bytes that would read back as another text.

mod decode;
mod encode;
mod guess;
mod line_ends;
#[cfg(test)]
pub mod tests;

pub use decode::{Decoded, decode, preview};
pub use encode::{MAX_TEXT_BYTES, encode};

use crate::files::TextFormat;
use encoding_rs::{Encoding, X_USER_DEFINED};
use std::fmt;
use std::str::FromStr;

/// An encoding of the WHATWG Encoding Standard that Cairn can both read and write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset(&'static Encoding);

#[derive(Debug, thiserror::Error)]
#[error(
    "{0:?} is no encoding that Cairn knows; use a WHATWG label, such as utf-8, utf-16le, windows-1252, iso-8859-15, shift_jis or gbk"
)]
pub struct UnknownCharset(String);

impl Charset {
    /// Every charset, each with the name of the script or region that it is for.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        use encoding_rs::*;
        let groups = [
            ("Unicode", vec![UTF_8, UTF_16LE, UTF_16BE]),
            ("Western", vec![WINDOWS_1252, ISO_8859_15, MACINTOSH]),
            ("Arabic", vec![WINDOWS_1256, ISO_8859_6]),
            ("Baltic", vec![WINDOWS_1257, ISO_8859_4, ISO_8859_13]),
            ("Celtic", vec![ISO_8859_14]),
            ("Central European", vec![WINDOWS_1250, ISO_8859_2, ISO_8859_16]),
            ("Chinese", vec![GBK, GB18030, BIG5]),
            ("Cyrillic", vec![WINDOWS_1251, KOI8_R, KOI8_U, ISO_8859_5, IBM866, X_MAC_CYRILLIC]),
            ("Greek", vec![WINDOWS_1253, ISO_8859_7]),
            ("Hebrew", vec![WINDOWS_1255, ISO_8859_8, ISO_8859_8_I]),
            ("Japanese", vec![SHIFT_JIS, EUC_JP, ISO_2022_JP]),
            ("Korean", vec![EUC_KR]),
            ("Nordic", vec![ISO_8859_10]),
            ("South European", vec![ISO_8859_3]),
            ("Thai", vec![WINDOWS_874]),
            ("Turkish", vec![WINDOWS_1254]),
            ("Vietnamese", vec![WINDOWS_1258]),
        ];
        groups
            .into_iter()
            .flat_map(|(script, all)| all.into_iter().map(move |it| (script, Self(it))))
    }
}

impl FromStr for Charset {
    type Err = UnknownCharset;

    fn from_str(label: &str) -> Result<Self, UnknownCharset> {
        let known = Encoding::for_label_no_replacement(label.as_bytes());
        known
            .filter(|&it| it != X_USER_DEFINED)
            .map(Self)
            .ok_or_else(|| UnknownCharset(label.into()))
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// What the user has said about the encoding of a file. A byte-order mark overrules it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EncodingChoice {
    #[default]
    Guess,
    /// For one of many files: this one, unless the file is plainly Unicode.
    Fallback(Charset),
    Exactly(Charset),
}

impl EncodingChoice {
    pub fn exactly(charset: Option<Charset>) -> Self {
        charset.map_or(Self::Guess, Self::Exactly)
    }

    pub fn fallback(charset: Option<Charset>) -> Self {
        charset.map_or(Self::Guess, Self::Fallback)
    }
}

/// Such as "UTF-16LE with a byte-order mark, CRLF line ends".
pub fn describe_format(format: &TextFormat) -> String {
    let encoding = format.encoding.as_deref().unwrap_or("UTF-8");
    let mark = if format.byte_order_mark { " with a byte-order mark" } else { "" };
    let mostly = if format.odd_line_ends.is_empty() { "" } else { "mostly " };
    let ends = format!("{:?}", format.line_end).to_uppercase();
    let strays = match (format.stray_bytes(), &format.encoding) {
        (0, _) => String::new(),
        (count, None) => format!(" (stray bytes, read as windows-1252: {count})"),
        (count, Some(_)) => format!(" (stray bytes, shown as U+FFFD: {count})"),
    };
    format!("{encoding}{mark}{strays}, {mostly}{ends} line ends")
}
