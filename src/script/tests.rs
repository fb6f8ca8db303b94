use super::*;
use crate::sync::{Command, Server};
use crate::ttf::ViewPos;

fn insert(text: &str, position: u32) -> Command {
    Command::Insert(text.into(), ViewPos(position - 1))
}

#[test]
fn commands_are_read_as_people_type_them() {
    let forms = [
        ("insert(hello,1)", insert("hello", 1)),
        ("  INSERT ( hello world , 12 ) ; ", insert("hello world", 12)),
        ("insert(a,b,c,2)", insert("a,b,c", 2)),
        ("insert(,,2)", insert(",", 2)),
        ("insert(don't,1)", insert("don't", 1)),
        ("insert(\",1)", insert("\"", 1)),
        ("insert(C:\\new,1)", insert("C:\\new", 1)),
        (r#"insert(" a\n\"\u00e9\ud83d\ude42",1)"#, insert(" a\n\"é🙂", 1)),
        (r#"insert('it\'s "so"',1)"#, insert("it's \"so\"", 1)),
        ("insert(“a, b”,1)", insert("a, b", 1)),
        ("insert(‘it’s’,1)", insert("it’s", 1)),
        ("insert(\"“a”\",1)", insert("“a”", 1)),
        ("insert（你好，世界，３）；", insert("你好，世界", 3)),
        ("ｉｎｓｅｒｔ（あ、１）", insert("あ", 1)),
        ("delete(2)", Command::Delete(ViewPos(1), 1)),
        ("update(1,,)", Command::Update(ViewPos(0), ',')),
        ("update(1,))", Command::Update(ViewPos(0), ')')),
        ("Undo()", Command::Undo),
        ("move(/a, \"/b,c\")", Command::Move("/a".into(), "/b,c".into())),
        ("move('/a,b',/c)", Command::Move("/a,b".into(), "/c".into())),
    ];
    for (typed, command) in forms {
        assert_eq!(parse_command(typed).as_ref(), Ok(&command), "{typed}");
        assert_eq!(parse_command(&command.to_string()), Ok(command));
    }
}

#[test]
fn a_wrong_command_names_its_cause_and_changes_nothing() {
    let mut client = Server::new("abc").unwrap().join();
    let mistakes = [
        ("insert(x,0)", "positions start at 1"),
        ("insert(x,5)", "1 to 4"),
        ("delete(4)", "1 to 3"),
        ("delete(2,3)", "1 to 2"),
        ("delete(1,0)", "lengths start at 1"),
        ("delete(1,99999999999)", "too large"),
        ("update(1,xy)", "exactly 1 character"),
        ("insert(x)", "insert(text,pos)"),
        ("insert(x,1", "closing bracket"),
        ("insert(1,x)", "whole number"),
        ("insert( ,1)", "empty"),
        ("insert(\"x,1)", "never closed"),
        (r#"insert("\q",1)"#, "bad escape"),
        ("frob(1)", "unknown command"),
        ("undo", "nothing to undo"),
        ("create(/../x)", "\"..\""),
        ("create(/document.txt)", "already exists"),
        ("create(/document.txt/x)", "not a folder"),
        ("open(/none)", "no file or folder"),
        ("reorder(/document.txt,2)", "1 to 1"),
        ("remove(/)", "below /"),
    ];
    for (typed, cause) in mistakes {
        let error = match parse_command(typed) {
            Ok(command) => client.execute(&command).expect_err(typed).to_string(),
            Err(error) => error.to_string(),
        };
        assert!(error.contains(cause), "{typed}: {error}");
    }
    assert_eq!((client.text().as_str(), client.pending()), ("abc", 0));
}

#[test]
fn a_hash_starts_a_comment_only_outside_quotes_and_brackets() {
    let lines = [
        ("1: insert(a#b,1) # it's a \"comment\" (really)", "a#b"),
        ("1: insert(\"a)#b\",1)#c", "a)#b"),
        ("1: insert(don't,1) # won't", "don't"),
        ("1: insert((,1) # open", "("),
        ("1: insert(:)#,1)", ":)#"),
        ("1: insert(\",1) # a quote", "\""),
    ];
    for (line, text) in lines {
        let step = Step::Act(crate::ttf::ClientId(1), SiteAction::Edit(insert(text, 1)));
        assert_eq!(Script::parse(line).map(|script| script.steps), Ok(vec![(1, step)]), "{line}");
    }
}

#[test]
fn a_script_prints_as_it_reads() {
    let source = "title \"T\"\nfunctions ttf\ntopology peers\ntext \"a#\\n\"\nclients 2\nnote \"n\"\n\
                  1: type(\"x\",1)\n2: receive 1\n2: expect \"/p\" \"q\"\nexpect \"\"\n";
    assert_eq!(Script::parse(source).unwrap().to_string(), source);
}

#[test]
fn a_wrong_script_names_its_line() {
    let mistakes = [
        ("1: commit\ntext \"late\"", 2, "before the first step"),
        ("clients 2\n\n3: commit", 3, "1 to 2"),
        ("0: commit", 1, "start at 1"),
        ("99999: commit", 1, "1 to 1000"),
        ("1: receive 2", 1, "topology peers"),
        ("text a\ntext b", 2, "twice"),
        ("insert(x,1)", 1, "1: commit"),
    ];
    for (source, line, cause) in mistakes {
        let error = Script::parse(source).unwrap_err();
        assert!(error.line == line && error.cause.to_string().contains(cause), "{source}: {error}");
    }
}
