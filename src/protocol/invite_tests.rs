//! Invites as chats and mail hand them over.

use super::{BadInvite, Invite};
use crate::sync::{Access, Digest, Token};

/// `{}` stands for the invite.
const MESSAGES: [&str; 20] = [
    "{}",
    " <{}>.",
    "cairn join {}",
    "cairn join '{}' --terminal",
    "Here you go: {} see you there",
    "Join me at\r\n{}\r\nThanks,\r\nAda",
    "[{}]",
    "({})!",
    "{}?",
    "{}/",
    "[our notes]({})",
    "[{}]({})",
    "[cairn://127.0.0.1:7/vi…]({})",
    "<{}|our notes>",
    "<a href=\"{}\">{}</a>",
    "**{}**, _{}_ or `{}`",
    "«\u{a0}{}\u{a0}»",
    "请加入{}。谢谢",
    "\u{feff}\u{2066}{}\u{2069}\u{200b}",
    "It starts with cairn:// and is {}",
];

fn invite(address: &str) -> Invite {
    let (fingerprint, secret) = (Digest::of(b"a"), Token([0xfb; 16]));
    Invite { address: address.parse().unwrap(), access: Access::View, fingerprint, secret }
}

#[test]
fn an_invite_is_found_in_a_message() {
    for invite in ["127.0.0.1:7", "[::1]:7", "my_host.example:65535"].map(invite) {
        let text = invite.to_string();
        let escaped = text.replace('_', "\\_").replace('-', "\\-");
        for form in [&text, &escaped, &text.replace("cairn", "Cairn")] {
            for message in MESSAGES {
                assert_eq!(message.replace("{}", form).parse(), Ok(invite.clone()), "{message}");
            }
        }
    }
}

#[test]
fn an_invite_may_be_wrapped_anywhere() {
    let invite = invite("127.0.0.1:7");
    let text = invite.to_string();
    for gap in ["\n", "\r\n  ", "\n> > ", " ", " > ", "\u{ad}", "\u{200b}", " \\\n"] {
        for (head, tail) in (0..text.len()).map(|at| text.split_at(at)) {
            let message = format!("Join {head}{gap}{tail} today");
            assert_eq!(message.parse(), Ok(invite.clone()), "{message:?}");
        }
    }
}

#[test]
fn a_cut_invite_is_refused_whatever_follows_it() {
    let text = invite("127.0.0.1:7").to_string();
    for cut in (0..text.len()).map(|len| &text[..len]) {
        // "now" and "this morning" end as a secret can.
        for message in MESSAGES.into_iter().chain(["Join {} now", "Join {} this morning, please"]) {
            let message = message.replace("{}", cut);
            assert!(message.parse::<Invite>().is_err(), "{message}");
        }
    }
}

#[test]
fn a_damaged_invite_is_named_without_its_secret() {
    let text = invite("127.0.0.1:7").to_string();
    let secret = text.rsplit('/').next().unwrap();
    let cases = [
        (format!("{text}A"), BadInvite::Damaged),
        (text.replace("/view/", "/view/A"), BadInvite::Damaged),
        (text.replace("/view/", "/own/"), BadInvite::Damaged),
        (text.replace(secret, &format!("{}é{}", &secret[..21], &secret[21..])), BadInvite::Damaged),
        (text.replace("127.0.0.1:7", "a b"), BadInvite::Address),
        (text.replace("cairn", "https"), BadInvite::Scheme),
        ("é".repeat(9), BadInvite::Scheme),
        (format!("{text}\n{}", text.replace("/view/", "/edit/")), BadInvite::Several),
    ];
    for (message, expected) in cases {
        assert_eq!(message.parse::<Invite>(), Err(expected), "{message}");
        assert!(!format!("{expected} {expected:?}").contains(&secret[..8]));
    }
}
