use super::Pair;
use crate::editor::Action::{self, *};
use crate::editor::Motion::*;
use crate::editor::indentation::OuterConfig;
use crate::editor::{FileList, Query, Search, matching_brackets};
use crate::ttf::ViewPos;

#[track_caller]
fn check(name: &str, before: &str, action: Action, after: &str) {
    let mut pair = Pair::in_file(name, before);
    assert_eq!(pair.act(action).shown(), after);
    if before.replace('|', "") != pair.text() {
        assert_eq!(pair.act(Undo).text(), before.replace('|', ""), "it is one undo step");
    }
}

#[test]
fn enter_keeps_the_margin_and_goes_deeper_after_an_opener() {
    check("a.txt", "  one| two", NewLine, "  one\n  |two");
    check("a.txt", "  a\n  |", NewLine, "  a\n\n  |");
    check("a.txt", "list:|", NewLine, "list:\n|");
    check("a.c", "\tif (a) {|}", NewLine, "\tif (a) {\n\t\t|\n\t}");
    check("a.py", "if a:  # why|", NewLine, "if a:  # why\n    |");
    check("a.py", "# note:|", NewLine, "# note:\n|");
    check("a.js", "f(\n  g([|", NewLine, "f(\n  g([\n    |");
}

#[test]
fn a_closing_bracket_and_backspace_go_back_a_level() {
    check("a.rs", "    f {\n        a\n        |", Type("}".into()), "    f {\n        a\n    }|");
    check("a.py", "if a:\n    if b:\n        |", Delete(Left), "if a:\n    if b:\n    |");
    check("a.py", "if a:\n    b  |", Delete(Left), "if a:\n    b |");
}

#[test]
fn tab_follows_the_files_habit_whatever_is_aligned_in_it() {
    let aligned = "def f(a,\n      b):\n    c = g(a,\n          b)\n    if c:\n        d\n";
    check("a.py", &format!("{aligned}|"), Indent, &format!("{aligned}    |"));
    check("a.py", "if a:\n\tb\n|", Indent, "if a:\n\tb\n\t|");
    check("a.c", "/*\n * a\n */\n{\n  b|", Indent, "/*\n * a\n */\n{\n  b |");
    check("Makefile", "all:\n|", Indent, "all:\n\t|");
}

#[test]
fn an_editorconfig_section_that_would_take_for_ever_to_match_is_left_out() {
    let section = |pattern: String, size| {
        format!("[{pattern}]\nindent_style = space\nindent_size = {size}\n")
    };
    let usual = section("{*.js,*.ts,*.json,*.yml,**/test/**/*.c}".into(), 3);
    let costly = [
        format!("x{}", "{,*}".repeat(40)),
        format!("b{}", "*a".repeat(20)),
        format!("{}b", "*a".repeat(20)),
    ];
    let mut pair = Pair::in_file(
        ".editorconfig",
        &costly.into_iter().fold(usual, |all, it| all + &section(it, 5)),
    );
    pair.add_file(&format!("src/test/x/{}.c", "a".repeat(30)), "");
    assert_eq!(pair.act(Indent).text(), "   ");
}

#[test]
fn tab_follows_the_nearest_editorconfig_before_the_habit() {
    let mut pair = Pair::in_file(
        ".editorconfig",
        "[*]\nindent_style = space\nindent_size = 3\n[*.go]\nindent_style = tab\n",
    );
    pair.add_file("src/.editorconfig", "[deep/*.c]\nindent_size = 5\n[*.h]\n[broken");
    pair.add_file("own/.editorconfig", "root = true");
    let text = "[project/**.go]\nindent_size = 7\nindent_style = space".into();
    pair.editor.outer_configs = vec![OuterConfig { prefix: "project/".into(), text }];
    for (name, level) in
        [("a.c", "   "), ("src/a.go", "\t"), ("src/deep/a.c", "     "), ("own/a.c", "\t")]
    {
        pair.add_file(name, "\ta\n");
        assert_eq!(pair.act(Indent).text(), format!("\ta\n{level}"), "in {name}");
    }
    let config = pair.me().find(".editorconfig").unwrap();
    pair.me().remove(config).unwrap();
    pair.add_file("b.go", "");
    assert_eq!(pair.act(Indent).text(), "       ");
}

#[test]
fn lines_move_and_are_duplicated_with_their_caret() {
    check("a", "a\nb|b\nc", MoveLines { down: true }, "a\nc\nb|b");
    check("a", "a\nc\nb|b", MoveLines { down: false }, "a\nb|b\nc");
    check("a", "|a\nb", MoveLines { down: false }, "|a\nb");
    check("a", "a\n|", MoveLines { down: false }, "|\na");
    check("a", "a|b\nc", DuplicateLines, "ab\na|b\nc");
    let mut pair = Pair::new("a\nb\nc\nd");
    assert_eq!(pair.select(0, 4).act(MoveLines { down: true }).text(), "c\na\nb\nd");
    assert_eq!(pair.selection(), 2..6);
}

#[test]
fn comments_are_put_on_and_taken_off() {
    for (name, code, commented) in [
        ("a.rs", "  a\n\n    b", "  // a\n\n  //   b"),
        ("a.py", "# é\nb", "# # é\n# b"),
        ("a.md", "é a", "<!-- é a -->"),
    ] {
        let mut pair = Pair::in_file(name, code);
        assert_eq!(pair.act(SelectAll).act(ToggleComment).text(), commented);
        assert_eq!(pair.act(SelectAll).act(ToggleComment).text(), code);
    }
    check("a.css", "|", ToggleComment, "/* | */");
    check("a.css", "/**/|", ToggleComment, "|");
    check("a.txt", "a|", ToggleComment, "a|");
}

#[test]
fn brackets_pair_up_past_others_and_past_strings() {
    let mut pair = Pair::in_file("a.c", "f|(g(a), \")\") (");
    let pairs = [1, 5, 12, 13]
        .map(|at| matching_brackets(pair.document(), ViewPos(at)).map(|it| it.map(|at| at.0)));
    assert_eq!(pairs, [Some([1, 11]), Some([5, 3]), Some([11, 1]), None]);
    assert_eq!(pair.act(Move(Bracket)).caret(), 11);
}

#[test]
fn a_rewrite_keeps_what_is_the_same() {
    check("a", "one t|wo three", Rewrite("zero one two".into()), "zero one t|wo");
}

#[test]
fn find_goes_by_whole_words_and_by_regular_expressions() {
    let query = |text: &str, whole_word, is_regex| Query {
        text: text.into(),
        match_case: false,
        whole_word,
        is_regex,
    };
    check(
        "a",
        "|-cat cats écat (Cat)",
        ReplaceAll(query("cat", true, false), "$0".into()),
        "|-$0 cats écat ($0)",
    );
    check(
        "a",
        "|-é=1\nb=22",
        ReplaceAll(query(r"(\w)=(\d+)$", false, true), r"$2\t$1\\n".into()),
        "|-1\té\\n\n22\tb\\n",
    );
    check("a", "|-a\nb ab", ReplaceAll(query(r"a\nb|x*", false, true), "=".into()), "|-= ab");
    let mut pair = Pair::new(&"ab\n".repeat(3000));
    pair.act(ReplaceAll(query("^ab$", true, true), "c".into()));
    assert_eq!(pair.text(), "c\n".repeat(3000));
    pair.act(FindNext(query("(a", false, true)));
    assert_eq!(pair.editor.message.take().unwrap(), "unclosed group");
}

#[test]
fn all_files_are_searched_and_found_by_name() {
    let mut pair = Pair::new("no");
    pair.add_file("src/main.rs", &format!("{}  let cat = 1;", "\n".repeat(3000)));
    pair.add_file("docs/domain.md", "Cat and cat");
    pair.add_file("marine", "");
    let workspace = pair.me().workspace().clone();
    let mut search = Search::new(Query { text: "cat".into(), ..Query::default() }, &workspace);
    (0..20).for_each(|_| search.advance(&workspace));
    assert_eq!(search.describe(), "3 matches in 2 files");
    let hit = &search.hits[0];
    assert_eq!((hit.line, hit.excerpt.join("|")), (3000, "let |cat| = 1;".into()));
    let client = pair.session.clients.get_mut(&super::ME).unwrap();
    pair.editor.go_to(client, hit.file, hit.ends);
    assert_eq!(pair.selection(), 3006..3009);
    let found = FileList::new(&workspace.tree).matching("Main");
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| &*it.1)),
        ["src/main.rs", "docs/domain.md", "marine"]
    );
}
