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
fn the_command_box_runs_the_papers_forms_that_have_one_meaning() {
    let forms = [
        ("ins(2,x)", insert("x", 2)),
        ("INS（２， y）；", insert("y", 2)),
        ("ins(2,3)", insert("3", 2)),
        ("ins(2,'a,1')", insert("a,1", 2)),
        ("ins(x, 2)", insert("x", 2)),
        ("del(2)", Command::Delete(ViewPos(1), 1)),
        ("Insert(4,x)", insert("x", 4)),
        ("insert(2,3)", insert("2", 3)),
        ("insert(1,000,3)", insert("1,000", 3)),
        ("insert(1,2,3,4)", insert("1,2,3", 4)),
        ("insert(1, or two,4)", insert("1, or two", 4)),
        ("insert(\"2,0,'x'\",3)", insert("2,0,'x'", 3)),
        ("delete(2,3)", Command::Delete(ViewPos(1), 3)),
        ("update(1,,)", Command::Update(ViewPos(0), ',')),
        ("update(1,2)", Command::Update(ViewPos(0), '2')),
    ];
    for (typed, command) in forms {
        assert_eq!(parse_typed(typed), Ok(Typed::Command(command)), "{typed}");
    }
}

#[test]
fn the_command_box_offers_what_the_papers_other_forms_mean() {
    let forms = [
        ("insert(2,0,'x',3)", r#"insert("x",3)"#, "the version"),
        ("insert (3, 0, y, 2)", r#"insert("y",2)"#, "the version"),
        ("delete(1,0,2)", "delete(2,1)", "the version"),
        ("delete(1,0,2,3)", "delete(2,3)", "the version"),
        ("update(1,0,2,'x')", r#"update(2,"x")"#, "the version"),
        ("update(1,0,'x',2)", r#"update(2,"x")"#, "the version"),
        ("ins(2, x, 1)", r#"insert("x",2)"#, "the site"),
        ("Insert(2,x,1)", r#"insert("x",2)"#, "the site"),
        ("del(2,3)", "delete(2,1)", "the site"),
        ("Ins[1, s]", r#"insert("s",2)"#, "from 0"),
        ("Ins(1, 'hello')", r#"insert("hello",2)"#, "from 0"),
        ("Ins(2, 'b', 2)", r#"insert("b",3)"#, "from 0"),
        ("Del[0,b]", "delete(1,1)", "from 0"),
        ("Del(10, 'world')", "delete(11,5)", "from 0"),
        ("ins(h,0)", r#"insert("h",1)"#, "from 0"),
        ("del(0)", "delete(1,1)", "from 0"),
    ];
    for (typed, meant, why) in forms {
        let Ok(Typed::Offer { command, reason }) = parse_typed(typed) else { panic!("{typed}") };
        assert_eq!(command, meant, "{typed}");
        assert!(reason.contains(why), "{typed}: {reason}");
        assert_eq!(parse_typed(meant), parse_command(meant).map(Typed::Command));
    }
}

#[test]
fn a_wrong_form_from_a_paper_names_its_cause() {
    let mistakes = [
        ("ins(x)", "ins(pos,text)"),
        ("ins(2,x", "ins(pos,text)"),
        ("ins(2,)", "empty"),
        ("del(x)", "whole number"),
        ("del(-1)", "positions start at 1"),
        ("insert(2,-1)", "positions start at 1"),
        ("insert(2,0,'x',0)", "positions start at 1"),
    ];
    for (typed, cause) in mistakes {
        let error = parse_typed(typed).expect_err(typed).to_string();
        assert!(error.contains(cause), "{typed}: {error}");
    }
}

#[test]
fn a_script_has_none_of_the_papers_forms() {
    assert_eq!(parse_command("insert(2,0,'x',3)"), Ok(insert("2,0,'x'", 3)));
    assert!(Script::parse("1: ins(2,x)").is_err());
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
