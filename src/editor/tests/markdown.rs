use super::Pair;
use crate::editor::markdown::{Form, Marker, Paragraph, read_markdown};

fn read(text: &str) -> Vec<Paragraph> {
    read_markdown(Pair::new(text).document())
}

fn plain(paragraph: &Paragraph) -> String {
    paragraph.text.iter().map(|(text, _)| text.as_str()).collect()
}

#[test]
fn paragraphs_know_their_lines_lists_and_quotations() {
    let all = read("# Title\n\n3. one\n   - [x] *done*\n4.\n\n> a\n> b\n\n```\ncode\n```\n");
    let shown =
        Vec::from_iter(all.iter().map(|it| (it.line, it.quotes, it.lists, it.marker, plain(it))));
    let expected = [
        (0, 0, 0, None, "Title"),
        (2, 0, 1, Some(Marker::Number(3)), "one"),
        (3, 0, 2, Some(Marker::Task(true)), "done"),
        (4, 0, 1, Some(Marker::Number(4)), ""),
        (6, 1, 0, None, "a b"),
        (9, 0, 0, None, "code"),
    ];
    assert_eq!(
        shown,
        expected.map(|(line, quotes, lists, marker, text)| (
            line,
            quotes,
            lists,
            marker,
            text.to_owned()
        ))
    );
    assert!(all[0].form == Form::Heading(1) && all[2].text[0].1.is_emphasised);
}

#[test]
fn pictures_scripts_and_control_characters_stay_text() {
    let all =
        read("![map](file:///map.png) \x1b[2J\n\n<script>alert(1)</script>\n\n|a|b|\n|-|-|\n|1|\n");
    assert_eq!(
        [plain(&all[0]), plain(&all[1])],
        ["Picture: map ␛[2J", "<script>alert(1)</script>"]
    );
    assert!(matches!(&all[2].form, Form::Table(rows) if rows.len() == 2 && rows[1].len() == 2));
    assert_eq!(read(&">".repeat(50_000)), []);
}
