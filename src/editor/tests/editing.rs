use super::{ME, Pair};
use crate::editor::Action::*;
use crate::editor::Motion::*;
use crate::editor::{MatchCounter, Query};
use crate::files::{NodeId, NodeKind};
use crate::ttf::ViewPos;
use std::time::Duration;

fn query(text: &str, match_case: bool) -> Query {
    Query { text: text.into(), match_case, ..Query::default() }
}

#[test]
fn the_caret_and_backspace_go_by_cluster() {
    let mut pair = Pair::new("e\u{301}🇳🇴🇸🇪\n👍🏽");
    let stops: Vec<u32> = (0..6).map(|_| pair.act(Move(Right)).caret()).collect();
    assert_eq!(stops, [2, 4, 6, 7, 9, 9]);
    for _ in 0..3 {
        pair.act(Delete(Left));
    }
    assert_eq!(pair.text(), "e\u{301}🇳🇴");
    assert_eq!(pair.act(Move(Top)).act(Delete(Left)).act(Delete(Right)).text(), "🇳🇴");
}

#[test]
fn word_moves_pass_spaces_and_stop_at_punctuation_and_line_ends() {
    let mut pair = Pair::new("let  a_b.c \n  été");
    let forward: Vec<u32> = (0..7).map(|_| pair.act(Move(WordRight)).caret()).collect();
    assert_eq!(forward, [3, 8, 9, 10, 11, 12, 17]);
    let back: Vec<u32> = (0..7).map(|_| pair.act(Move(WordLeft)).caret()).collect();
    assert_eq!(back, [14, 12, 11, 9, 8, 5, 0]);
}

#[test]
fn home_goes_to_the_text_and_then_to_the_margin() {
    let mut pair = Pair::new("  ab");
    assert_eq!(pair.act(Move(End)).act(Move(Home)).caret(), 2);
    assert_eq!(pair.act(Move(Home)).caret(), 0);
}

#[test]
fn a_burst_of_typing_is_one_step_until_a_pause_a_move_or_a_backspace() {
    let mut pair = Pair::new("");
    pair.keys("one").now += Duration::from_secs(2);
    pair.keys(" two").act(Move(Left)).act(Move(Right)).keys(" threx");
    pair.act(Delete(Left)).act(Delete(Left));
    let steps: Vec<String> = (0..4).map(|_| pair.act(Undo).text()).collect();
    assert_eq!(steps, ["one two threx", "one two", "one", ""]);
    assert_eq!(pair.act(Redo).act(Redo).text(), "one two");
    assert_eq!(pair.caret(), 7);
}

#[test]
fn a_burst_goes_on_through_remote_edits() {
    let mut pair = Pair::new("-");
    pair.act(Move(End)).keys("ab").remote(|other| other.insert(ViewPos(0), "x").unwrap());
    assert_eq!(pair.keys("cd").act(Undo).text(), "x-");
}

#[test]
fn typing_over_a_selection_is_undone_in_one_step() {
    let mut pair = Pair::new("one two");
    assert_eq!(pair.select(0, 3).keys("six").text(), "six two");
    assert_eq!(pair.act(Undo).text(), "one two");
}

#[test]
fn undo_opens_the_file_that_it_changed_and_scrolls_there() {
    let mut pair = Pair::new(&"line\n".repeat(50));
    pair.act(Move(Bottom)).keys("end").act(Delete(Left)).act(Move(Top));
    let other_file = pair.me().create("/b.txt", NodeKind::File).unwrap();
    pair.me().open(other_file).unwrap();
    pair.act(Undo).act(Undo);
    assert_eq!(pair.me().open_file(), NodeId::FIRST);
    assert_eq!(pair.rows().last().unwrap(), "end");
}

#[test]
fn a_selection_keeps_its_characters_when_others_type_at_its_edges() {
    let mut pair = Pair::new("abcd");
    pair.select(3, 1).remote(|other| {
        other.insert(ViewPos(3), "y").unwrap();
        other.insert(ViewPos(1), "x").unwrap();
    });
    assert_eq!((pair.selection(), pair.caret()), (2..4, 2));
}

#[test]
fn find_goes_round_and_folds_case_unless_told_not_to() {
    let mut pair = Pair::new("Été İ été ΟΔΟΣ");
    let loose = query("été", false);
    assert_eq!(pair.act(FindNext(loose.clone())).selection(), 0..3);
    assert_eq!(pair.act(FindNext(loose.clone())).selection(), 6..9);
    assert_eq!(pair.act(FindNext(loose.clone())).selection(), 0..3);
    assert_eq!(pair.act(FindPrevious(loose)).selection(), 6..9);
    assert_eq!(pair.act(FindNext(query("οδος", false))).selection(), 10..14);
    assert_eq!(pair.act(FindNext(query("été", true))).selection(), 6..9);
    assert_eq!(pair.act(FindNext(query("ÉTÉ", true))).selection(), 6..9);
    assert_eq!(pair.editor.message.take().unwrap(), "no match for \"ÉTÉ\"");
}

#[test]
fn matches_that_cross_chunks_are_counted_once() {
    let pair = Pair::new(&"a".repeat(5000));
    let mut counter = MatchCounter::default();
    let advance =
        |_| counter.advance(&query("aaa", true), pair.document(), (NodeId::FIRST, 0), ViewPos(30));
    assert_eq!((0..100).find_map(advance), Some((10, 1666)));
}

#[test]
fn replace_all_is_one_step_and_does_not_search_what_it_wrote() {
    let mut pair = Pair::new("a-A-aa");
    assert_eq!(pair.act(ReplaceAll(query("a", false), "aa".into())).text(), "aa-aa-aaaa");
    assert_eq!(pair.editor.message.take().unwrap(), "replaced 4 matches");
    assert_eq!(pair.me().pending(), 1);
    assert_eq!(pair.act(Undo).text(), "a-A-aa");
    assert!(!pair.me().can_undo());
}

#[test]
fn replace_first_selects_a_match_and_then_changes_it() {
    let mut pair = Pair::new("x cat cat");
    let replace = Replace(query("cat", true), "cats".into());
    assert_eq!(pair.act(replace.clone()).text(), "x cat cat");
    assert_eq!(pair.act(replace).text(), "x cats cat");
    assert_eq!(pair.selection(), 7..10);
}

#[test]
fn tab_shifts_the_selected_lines() {
    let mut pair = Pair::new("a\n\n  b\nc");
    assert_eq!(pair.select(0, 7).act(Indent).text(), "  a\n\n    b\nc");
    assert_eq!(pair.act(Outdent).act(Outdent).text(), "a\n\nb\nc");
    assert_eq!(pair.act(Undo).act(Undo).act(Undo).text(), "a\n\n  b\nc");
}

#[test]
fn a_move_is_published_and_an_edit_withdraws_it() {
    let mut pair = Pair::new("ab");
    let (client, mut moved) = (pair.session.clients.get_mut(&ME).unwrap(), None);
    for (action, published) in [(Move(Right), true), (Type("x".into()), false)] {
        pair.editor.act(client, pair.grid, &action, pair.now);
        assert!(pair.editor.publish(client, &mut moved));
        assert_eq!(moved.is_some(), published);
        assert!(!pair.editor.publish(client, &mut moved));
    }
}

/// Starts replacing "cat" in 3,000 lines, which is too many to finish at once.
fn replacing() -> Pair {
    let mut pair = Pair::new(&"a cat\n".repeat(3000));
    let client = pair.session.clients.get_mut(&ME).unwrap();
    pair.editor.act(client, pair.grid, &ReplaceAll(query("cat", true), "horse".into()), pair.now);
    assert!(pair.editor.replacing(client).is_some_and(|part| (0.3..0.7).contains(&part)));
    pair
}

#[test]
fn replace_all_goes_on_among_remote_edits_and_stays_one_step() {
    let mut pair = replacing();
    pair.remote(|other| other.insert(ViewPos(0), "cat ").unwrap());
    let client = pair.session.clients.get_mut(&ME).unwrap();
    pair.editor.act(client, pair.grid, &Type("x".into()), pair.now);
    assert!(pair.editor.message.take().unwrap().starts_with("wait until"));
    pair.editor.replace_more(client, || true);
    assert_eq!(pair.editor.message.take().unwrap(), "replaced 3000 matches");
    assert_eq!(pair.text(), format!("cat {}", "a horse\n".repeat(3000)));
    assert_eq!(pair.act(Undo).text(), format!("cat {}", "a cat\n".repeat(3000)));
}

#[test]
fn cancelling_replace_all_takes_it_back_and_leaves_nothing_to_redo() {
    let mut pair = replacing();
    assert!(pair.editor.cancel_replacing(pair.session.clients.get_mut(&ME).unwrap()));
    assert_eq!(pair.text(), "a cat\n".repeat(3000));
    assert!(!pair.me().can_undo() && !pair.me().can_redo());
}

#[test]
fn an_edit_by_other_means_stops_replace_all_and_is_its_own_step() {
    let mut pair = replacing();
    let half_done = pair.text();
    pair.me().insert(ViewPos(0), "x").unwrap();
    pair.editor.replace_more(pair.session.clients.get_mut(&ME).unwrap(), || true);
    assert!(pair.editor.message.take().unwrap().starts_with("another edit stopped it"));
    assert_eq!(pair.act(Undo).text(), half_done);
}

#[test]
fn replace_all_sees_the_original_text_before_each_chunk() {
    let mut pair = Pair::new(&"ab\n".repeat(2000));
    let lines = Query { is_regex: true, ..query(r"^(a)b\n", true) };
    assert_eq!(pair.act(ReplaceAll(lines, "$1".into())).text(), "a".repeat(2000));
}

#[test]
fn replace_all_leaves_a_match_that_someone_has_changed_meanwhile() {
    let mut pair = Pair::new(&format!("cat{}cat", " ".repeat(20_000)));
    let client = pair.session.clients.get_mut(&ME).unwrap();
    pair.editor.act(client, pair.grid, &ReplaceAll(query("cat", true), "dog".into()), pair.now);
    pair.remote(|other| other.update(ViewPos(1), 'u').unwrap());
    pair.editor.replace_more(pair.session.clients.get_mut(&ME).unwrap(), || true);
    assert_eq!(Vec::from_iter(pair.text().split_whitespace()), ["cut", "dog"]);
}

#[test]
fn a_replace_all_that_cannot_fit_is_refused_before_it_fills_the_file() {
    let mut pair = Pair::new(&"a".repeat(2000));
    pair.act(ReplaceAll(query("a", true), "b".repeat(300_000)));
    assert_eq!(pair.editor.message.take(), Some(crate::sync::EditError::Full.to_string()));
    assert_eq!(pair.document().model_len(), 2000);
}
