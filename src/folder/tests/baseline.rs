//! Baselines, against plain strings.

use crate::folder::Baseline;
use crate::sync::{Client, Session};
use crate::testing::{Choose, arbitrary_command, check_cases, played};
use crate::text::{Replacement, diff};
use crate::ttf::{ClientId, ViewPos};

fn own(session: &mut Session) -> &mut Client {
    session.clients.get_mut(&ClientId(1)).unwrap()
}

/// The text after client 2 has given `commands`, and a copy of `start` has become `saved` meanwhile.
fn merged(start: &str, commands: &str, saved: &str) -> String {
    let mut session = played(&format!("text {start:?}\nclients 2\n2: {commands}\n2: commit"));
    let mut baseline = Baseline::of_view(own(&mut session).document().unwrap());
    session.refresh(ClientId(1)).unwrap();
    let (client, replacements) = (own(&mut session), diff(start, saved));
    baseline.edit(client, client.open_file(), replacements).unwrap();
    client.text()
}

#[test]
fn an_edit_to_an_old_copy_lands_where_it_was_meant() {
    assert_eq!(merged("one two", "insert('zero ',1)", "one, two!"), "zero one, two!");
    assert_eq!(merged("one two", "insert(-,6)", "one "), "one -");
    assert_eq!(merged("one two", "delete(1,4)", "one and two"), "and two");
    assert_eq!(merged("one two", "update(1,O)", "one two."), "One two.");
}

#[test]
fn what_starts_a_line_goes_after_new_lines_and_before_an_unfinished_one() {
    assert_eq!(merged("a\n", r#"insert("b\nunfin",3)"#, "a\nc\n"), "a\nb\nc\nunfin");
    assert_eq!(merged("a\nz", r#"insert("b\n",3)"#, "a\n- z"), "a\nb\n- z");
}

#[test]
fn a_baseline_holds_what_a_string_would_and_its_patches_give_the_view() {
    check_cases(300, 30, |steps| {
        let mut session = played("text \"ab\\ncd\"\nclients 2");
        let mut baseline = Baseline::of_view(own(&mut session).document().unwrap());
        let mut expected: Vec<_> = baseline.text().chars().collect();
        for mut choices in steps {
            let client = own(&mut session);
            match choices.below(5) {
                0 | 1 => {
                    let at = choices.index(expected.len() + 1);
                    let deleted = choices.index(expected.len() - at + 1).min(3);
                    let inserted = choices.pick(&["", "x", "é\n", "文文"]).unwrap();
                    expected.splice(at..at + deleted, inserted.chars());
                    let was_in_step = baseline.patches(client.document().unwrap()).is_empty();
                    let edit = Replacement {
                        at: ViewPos(at as u32),
                        deleted: deleted as u32,
                        inserted: inserted.into(),
                    };
                    baseline.edit(client, client.open_file(), vec![edit]).unwrap();
                    assert!(
                        !was_in_step || baseline.patches(client.document().unwrap()).is_empty()
                    );
                }
                2 | 3 => {
                    let other = session.clients.get_mut(&ClientId(2)).unwrap();
                    _ = other.execute(&arbitrary_command(&mut choices, other, false));
                    [2, 1].into_iter().for_each(|id| session.commit(ClientId(id)).unwrap());
                }
                _ => {
                    baseline.apply(&baseline.patches(client.document().unwrap()));
                    expected = client.text().chars().collect();
                }
            }
            let document = own(&mut session).document().unwrap();
            assert_eq!(baseline.text(), String::from_iter(&expected));
            assert_eq!(
                Baseline::of_view(document).with(baseline.difference(document)).text(),
                baseline.text()
            );
        }
    });
}
