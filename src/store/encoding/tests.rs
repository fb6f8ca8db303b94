use super::*;
use crate::files::{Content, Name, NodeId, Snapshot};
use crate::script::World;
use crate::script::{self, Script};
use crate::store::{Cause, Remark, TextFile};
use crate::sync::{Server, Session, compact};
use crate::testing::{Choose, cases, command_steps};
use crate::ttf::ViewPos;
use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, ISO_2022_JP, ISO_8859_15, SHIFT_JIS};
use proptest::prelude::*;
use std::path::Path;

const JAPANESE: &str = "今日は朝から雨が降っていたので、家で本を読みました。\n";

fn guessed(bytes: &[u8]) -> Decoded {
    decode(bytes.into(), EncodingChoice::Guess).unwrap()
}

fn session_on(bytes: &[u8], choice: EncodingChoice) -> Session {
    let (read, mut start) = (decode(bytes.into(), choice).unwrap(), Snapshot::default());
    start.add(NodeId::ROOT, Name::of_first_file(), Content::text(read.text, read.format));
    Session::new(Server::starting_from(start).unwrap())
}

fn exported(session: &Session) -> Result<(Vec<u8>, Option<Remark>), Cause> {
    let text = TextFile::of(session.server.workspace(), NodeId::FIRST);
    let (bytes, note) = text.encode(Path::new("")).map_err(|error| error.cause)?;
    Ok((bytes, note.map(|note| note.remark)))
}

/// The file after the commands of client 1.
fn edited(bytes: &[u8], commands: &[&str]) -> Result<(Vec<u8>, Option<Remark>), Cause> {
    let mut session = session_on(bytes, EncodingChoice::Guess);
    let source: String = commands.iter().map(|command| format!("1: {command}\n")).collect();
    let script = Script::parse(&source).unwrap();
    script::add_missing_clients(&mut session, &script);
    script::run(&script, &mut session).unwrap();
    session.settle().unwrap();
    exported(&session)
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved_and_comes_back_byte_for_byte() {
    let (french, russian, japanese) =
        ("Déjà vu, à côté\nde l'été\n", "Привет, как твои дела?\n", "これは日本語の文章です。\n");
    let saved = [
        (french, french.into(), "UTF-8, LF"),
        (
            french,
            format!("\u{feff}{}", french.replace('\n', "\r\n")).into(),
            "UTF-8 with a byte-order mark, CRLF",
        ),
        (french, french.replace('\n', "\r").into(), "UTF-8, CR "),
        (french, french.replacen('\n', "\r\n", 1).into(), "mostly CRLF"),
        (french, utf16(&format!("\u{feff}{french}"), u16::to_le_bytes), "UTF-16LE with"),
        (french, utf16(french, u16::to_be_bytes), "UTF-16BE, LF"),
        (french, encoding_rs::WINDOWS_1252.encode(french).0.into(), "windows-1252"),
        (russian, encoding_rs::WINDOWS_1251.encode(russian).0.into(), "windows-1251"),
        (japanese, encoding_rs::SHIFT_JIS.encode(japanese).0.into(), "Shift_JIS"),
        // The second of Shift_JIS's two ways to write this sign.
        (
            "これは日本語の文章です。\n≒",
            [&encoding_rs::SHIFT_JIS.encode(japanese).0[..], b"\x87\x90"].concat(),
            "Shift_JIS",
        ),
        ("", Vec::new(), "UTF-8"),
        (japanese, ISO_2022_JP.encode(japanese).0.into(), "ISO-2022-JP"),
        ("é’s", b"\xef\xbb\xbf\xc3\xa9\x92s".into(), "with a byte-order mark (stray bytes"),
        ("déjà vu, ça, é", ["déjà vu, ça, ".as_bytes(), b"\xe9"].concat(), "UTF-8 (stray bytes"),
    ];
    for (text, bytes, detected) in saved {
        let Decoded { text: read, format, .. } = guessed(&bytes);
        assert_eq!(read, text);
        assert!(describe_format(&format).contains(detected), "{format:?}");
        assert_eq!(encode(&read, &format).unwrap().bytes, bytes);
    }
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn any_bytes_that_are_accepted_come_back_unchanged(
        bytes in prop::collection::vec(prop_oneof![Just(b'\r'), Just(b'\n'), 32..=255_u8, 128..=255_u8], 0..24),
        charset in prop::option::of(prop::sample::select(Vec::from_iter(Charset::all().map(|it| it.1)))),
    ) {
        if let Ok(Decoded { text, format, .. }) = decode(bytes.clone(), EncodingChoice::exactly(charset)) {
            prop_assert!(!text.contains('\r'));
            prop_assert_eq!(encode(&text, &format).unwrap().bytes, bytes);
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    /// The reference is a list of each character's bytes, edited alongside the session.
    #[test]
    fn every_character_keeps_its_bytes_through_edits_undo_and_compaction(
        steps in command_steps(12),
        start in prop::collection::vec(0..6_usize, 30),
    ) {
        // Two spellings of one sign, a byte that is none, and two kinds of line end.
        let kinds: [&[u8]; 6] = [b"a", b"\x81\xe0", b"\x87\x90", b"\xff", b"\n", b"\r\n"];
        let mut expected: Vec<&[u8]> = start.into_iter().map(|kind| kinds[kind]).collect();
        let mut session = session_on(&expected.concat(), EncodingChoice::Exactly(Charset(SHIFT_JIS)));
        let usual_end = match session.server.workspace().format(NodeId::FIRST).line_end {
            crate::files::LineEnd::Lf => kinds[4],
            _ => kinds[5],
        };
        let id = session.join();
        for mut choices in steps {
            let (client, before) = (session.clients.get_mut(&id).unwrap(), expected.clone());
            let at = choices.index(expected.len());
            let (typed, bytes) = choices.pick(&[('≒', kinds[1]), ('\n', usual_end), ('b', b"b")]).unwrap();
            match choices.below(3) {
                0 => (client.delete(ViewPos(at as u32), 1).unwrap(), _ = expected.remove(at)),
                1 => (client.update(ViewPos(at as u32), 'c').unwrap(), expected[at] = b"c"),
                _ => (client.type_text(ViewPos(at as u32), &typed.to_string()).unwrap(), expected.insert(at, bytes)),
            };
            if choices.one_in(4) {
                client.undo().unwrap();
                expected = before;
            }
            session.settle().unwrap();
            if choices.one_in(4) {
                session = Session::restore(compact(&session, session.server.version()).unwrap().0).unwrap();
            }
            prop_assert_eq!(exported(&session).unwrap().0, expected.concat());
        }
    }
}

#[test]
fn a_new_line_leaves_the_mixed_line_ends_of_the_others() {
    let (bytes, _) = edited(b"a\nb\r\nc\nd\r\ne\n", &[r#"insert("new\n",1)"#]).unwrap();
    assert_eq!(bytes, b"new\na\nb\r\nc\nd\r\ne\n");
    assert_eq!(edited(b"a\rb\nc\n", &["delete(3)"]).unwrap().0, b"a\r\r\nc\n");
}

#[test]
fn one_damaged_byte_spoils_nothing_else_in_a_double_byte_file() {
    let texts = [
        (SHIFT_JIS, JAPANESE),
        (EUC_JP, JAPANESE),
        (EUC_KR, "오늘은 아침부터 비가 와서 집에서 책을 읽었습니다.\n"),
        (GBK, "今天早上一直在下雨，所以我在家里看书。\n"),
        (BIG5, "今天早上一直在下雨，所以我在家裡看書。\n"),
    ];
    for (encoding, line) in texts {
        let half = line.repeat(20);
        let half_bytes = encoding.encode(&half).0;
        let bytes = [&half_bytes[..], &half_bytes[..1], b"\n", &half_bytes].concat();
        let read = guessed(&bytes);
        assert_eq!(read.text, format!("{half}\u{fffd}\n{half}"), "{encoding:?}");
        assert!(matches!(read.remark, Some(Remark::Guessed(how)) if how.contains("U+FFFD: 1")));
        assert_eq!(edited(&bytes, &["insert(x,1)"]).unwrap().0, [b"x", &bytes[..]].concat());
    }
}

#[test]
fn every_guess_is_reported_and_a_named_encoding_replaces_it() {
    let price = "12 € pour un œuf";
    let (latin9, named) = (ISO_8859_15.encode(price).0, Some(Charset(ISO_8859_15)));
    for bytes in
        [latin9.to_vec(), utf16("ab\n", u16::to_le_bytes), b"\xc3\xa9\xc3\xa9\xc3\xa9\xe9".into()]
    {
        assert!(matches!(guessed(&bytes).remark, Some(Remark::Guessed(_))));
    }
    assert_eq!(guessed(price.as_bytes()).remark, None);
    let read =
        |bytes: &[u8], choice| decode(bytes.into(), choice).map(|it| (it.text, it.remark)).unwrap();
    assert_eq!(read(&latin9, EncodingChoice::exactly(named)), (price.into(), None));
    assert_eq!(read(&latin9, EncodingChoice::fallback(named)), (price.into(), None));
    assert_eq!(read("é".as_bytes(), EncodingChoice::fallback(named)).0, "é");
    assert_eq!(read("é".as_bytes(), EncodingChoice::exactly(named)).0, "Ã©");
    let (text, remark) = read("\u{feff}é".as_bytes(), EncodingChoice::exactly(named));
    assert!(
        text == "é" && matches!(remark, Some(Remark::Other(it)) if it.contains("not ISO-8859-15"))
    );
    assert!(
        ["iso-2022-kr", "x-user-defined", "ebcdic"].iter().all(|it| it.parse::<Charset>().is_err())
    );
}

#[test]
fn iso_2022_that_would_not_come_back_is_converted_only_when_asked() {
    let roman = b"\x1b$B2q5D\x1b(J.\n";
    let read = guessed(roman);
    assert!(read.text.as_bytes() == roman && read.remark.is_some());
    let read = decode(roman.into(), EncodingChoice::Exactly(Charset(ISO_2022_JP))).unwrap();
    assert!(read.text == "会議.\n" && read.remark.is_some());
    assert_eq!(guessed(b"\x1b[1mbold\x1b(B\x1b[m\n").remark, None, "a terminal's log");
}

#[test]
fn what_would_read_back_as_another_text_is_refused_or_remarked_on() {
    let japanese = JAPANESE.repeat(3);
    let refusal = |bytes: &[u8], command| edited(bytes, &[command]).unwrap_err().to_string();
    for (encoding, command, cause) in [
        (SHIFT_JIS, "insert(¥,30)", "'¥' on line 2 does not exist"),
        (SHIFT_JIS, "insert(−,1)", "'−' on line 1 does not exist"),
        (ISO_2022_JP, "insert(ｱ,1)", "'ｱ' on line 1 does not exist"),
    ] {
        assert!(refusal(&encoding.encode(&japanese).0, command).contains(cause), "{command}");
    }
    assert!(refusal(b"a\nb", r#"insert("\u0000",3)"#).starts_with("line 2 holds a NUL"));
    assert!(refusal(b"\xef\xbb\xbf\xc3 \xa9", "delete(2)").contains("stray byte on line 1"));
    assert!(refusal(b"caf\xe9 au lait", "insert(ÿþ,1)").contains("'ÿ' on line 1"));

    let remark = |bytes: &[u8], commands| format!("{:?}", edited(bytes, commands).unwrap().1);
    assert!(remark(b"a", &[r#"insert("\r",1)"#]).contains("carriage returns"));
    assert!(
        remark(b"caf\xe9 au lait", &["delete(4)", "insert(Ã©,1)"]).contains("name windows-1252")
    );
}
