use super::Pair;
use crate::editor::Action::*;
use crate::editor::Motion::*;
use crate::editor::blocks::{BLOCK, Block};
use crate::editor::{Kind, Layout};
use crate::script::World;
use crate::ttf::{ModelPos, ViewPos};

fn numbered(lines: u32) -> String {
    (1..=lines).map(|line| format!("{line}\n")).collect()
}

#[test]
fn lines_wrap_between_words_and_within_long_ones() {
    let mut pair = Pair::new("one two three abcdefghijklmno");
    assert_eq!(pair.rows(), ["one two", "three", "abcdefghijk", "lmno"]);
    assert_eq!(Pair::new("漢字漢字漢字漢").rows(), ["漢字漢字漢", "字漢"]);
}

#[test]
fn end_stays_on_a_wrapped_row() {
    let mut pair = Pair::new("abcdefghijklmno");
    assert_eq!(pair.act(Move(End)).screen().caret, Some((0, 11)));
    assert_eq!(pair.act(Move(End)).caret(), 11);
    assert_eq!(pair.act(Move(Home)).caret(), 0);
}

#[test]
fn moving_down_keeps_the_column_over_short_lines_tabs_and_wide_characters() {
    let mut pair = Pair::new("abcdef\n\n\tb\n漢字漢");
    pair.select(4, 4);
    let stops: Vec<u32> = (0..4).map(|_| pair.act(Move(Down)).caret()).collect();
    assert_eq!(stops, [7, 9, 13, 14]);
}

#[test]
fn the_view_follows_the_caret_by_a_row_a_page_or_a_jump() {
    let mut pair = Pair::new(&numbered(30));
    for _ in 0..4 {
        pair.act(Move(Down));
    }
    assert_eq!(pair.rows(), ["2", "3", "4", "5"]);
    assert_eq!(pair.act(Move(PageDown)).rows(), ["5", "6", "7", "8"]);
    assert_eq!(pair.act(GoToLine(20)).rows(), ["18", "19", "20", "21"]);
    assert_eq!(pair.act(Move(Up)).act(Move(Up)).act(Move(Up)).rows()[0], "17");
    assert_eq!(pair.act(Move(Bottom)).act(Move(PageDown)).rows(), ["28", "29", "30", ""]);
}

#[test]
fn deleting_the_top_row_or_the_end_from_afar_does_not_scroll() {
    let mut pair = Pair::new(&numbered(9));
    assert_eq!(pair.act(GoToLine(7)).rows(), ["5", "6", "7", "8"]);
    pair.remote(|other| other.delete(ViewPos(14), 4).unwrap());
    assert_eq!(pair.rows(), ["5", "6", "7", ""]);
    pair.remote(|other| other.delete(ViewPos(6), 3).unwrap());
    assert_eq!(pair.rows(), ["", "6", "7", ""]);
}

#[test]
fn a_text_that_fits_stays_whole_when_a_line_is_added_above_it() {
    let mut pair = Pair::new("b");
    pair.remote(|other| other.insert(ViewPos(0), "a\n").unwrap());
    assert_eq!(pair.rows(), ["a", "b"]);
    assert_eq!(pair.caret(), 2);
}

#[test]
fn an_emptied_text_is_shown_from_its_start_when_another_fills_it() {
    let mut pair = Pair::new("old");
    pair.act(SelectAll).act(Delete(Left));
    pair.remote(|other| other.insert(ViewPos(0), &numbered(30)).unwrap());
    assert_eq!(pair.rows(), ["1", "2", "3", "4"]);
}

#[test]
fn the_caret_stands_before_tombstones_and_passes_rows_of_them() {
    let mut pair = Pair::new(&format!("a{}\nb\nc", "x".repeat(30)));
    pair.grid.tombstones = true;
    pair.select(1, 32).act(Delete(Left));
    assert_eq!(pair.rows(), ["axxxxxxxxxx", "xxxxxxxxxxx", "xxxxxxxxx¶b", "c"]);
    assert_eq!(pair.screen().caret, Some((0, 1)));
    assert_eq!(pair.act(Move(Down)).caret(), 4);
    assert_eq!(pair.act(Move(Up)).caret(), 1);
}

#[test]
fn a_flood_of_tombstones_becomes_a_count() {
    let mut pair = Pair::new(&"x".repeat(30_001));
    pair.grid.tombstones = true;
    pair.select(0, 30_000).act(Delete(Left));
    let rows = Layout::new(pair.document(), pair.grid).row_showing(ModelPos(0)).take(usize::MAX);
    let text: String = rows.iter().map(|row| row.text(row.cells())).collect();
    assert_eq!(text, format!("{}†28000x ", "x".repeat(2000)));
}

#[test]
fn a_hidden_delete_is_marked_while_it_is_pending() {
    let mut pair = Pair::new("abc");
    let marked = |pair: &mut Pair| pair.screen().rows[0].cells()[1].after_pending_delete;
    assert!(marked(pair.select(1, 2).act(Delete(Left))));
    pair.session.settle().unwrap();
    assert!(!marked(&mut pair));
}

#[test]
fn right_to_left_words_are_reordered_and_hit_where_they_are_drawn() {
    let row = Pair::new("a אבג b").screen().rows.remove(0);
    let columns: Vec<u16> = row.cells().iter().map(|cell| cell.column).collect();
    assert_eq!(columns, [0, 1, 4, 3, 2, 5, 6, 7]);
    assert_eq!(row.position_at(4.1), ViewPos(3));
    assert_eq!(row.column_of(ViewPos(3)), Some(4));
}

#[test]
fn control_characters_are_shown_as_signs() {
    let mut pair = Pair::new("\x1b[\r\u{9b}\u{202e}\u{301}");
    assert_eq!(pair.rows(), ["␛[␍¤¤◌\u{301}"]);
    assert_eq!(pair.screen().rows[0].first().kind, Kind::Control);
}

#[test]
fn blocks_cover_a_long_line_and_split_no_cluster() {
    for (cluster, count) in [("e\u{301}\u{302}", 4200), ("a", 2 * BLOCK + 10), ("a", 2 * BLOCK)] {
        let pair = Pair::new(&cluster.repeat(count as usize));
        let (document, len) = (pair.document(), cluster.chars().count() as u32);
        let first = Some(Block::at(document, ViewPos(0)));
        let mut reached = ViewPos(0);
        for block in std::iter::successors(first, |block| block.next(document)) {
            assert_eq!((block.range.start, block.range.end.0 % len), (reached, 0));
            assert!(block.range.end - reached <= BLOCK + 128);
            reached = block.range.end;
            assert_eq!(Block::at(document, reached - 1).range, block.range);
        }
        assert_eq!(reached.0, document.len());
    }
}

#[test]
fn wrapped_rows_start_under_the_text_of_their_line() {
    for (text, indent) in [("  one two three", 2), (" - one two three", 3), ("\t\tone two", 6)] {
        let rows = Pair::new(text).screen().rows;
        assert_eq!(rows[1].first().column, indent, "in {text:?}");
    }
}

#[test]
fn without_wrapping_the_view_follows_the_caret_sideways() {
    let mut pair = Pair::new(&format!("{}\nb", "a ".repeat(20)));
    pair.grid.wraps = false;
    let screen = pair.act(Move(End)).screen();
    assert_eq!((screen.rows.len(), screen.caret, screen.left), (2, Some((0, 40)), 29));
    assert_eq!(pair.act(Move(Down)).screen().left, 0);
}

#[test]
fn a_right_to_left_paragraph_starts_at_the_right_and_ends_with_its_full_stop() {
    let columns = |pair: &mut Pair| {
        Vec::from_iter(pair.screen().rows[0].cells().iter().map(|cell| cell.column))
    };
    let mut pair = Pair::new("אב cd.");
    assert_eq!(columns(&mut pair), [10, 9, 8, 6, 7, 5, 4]);
    assert_eq!(pair.screen().caret, Some((0, 11)));
    assert_eq!(pair.screen().rows[0].position_at(0.0), ViewPos(6));
    assert_eq!(pair.act(Move(Left)).act(Move(Left)).act(Delete(Left)).text(), "א cd.");
    pair.grid.is_code = true;
    assert_eq!(columns(&mut pair), [0, 1, 2, 3, 4, 5]);
}
