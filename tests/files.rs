//! What the commands may replace, and what they say about encodings.
#![cfg(unix)]

pub mod common;

use common::Folder;
use std::fs;

#[test]
fn a_session_replaces_a_text_only_by_force_and_a_store_never() {
    let folder = Folder::new();
    folder.write("essay.txt", "my essay");
    let refusal = "essay.txt: it is a text file, and a session file would replace it; choose";
    folder.script("", "--from essay.txt --save essay.txt").fails(refusal);
    assert_eq!(folder.read("essay.txt"), b"my essay");
    folder.script("text a", "--save essay.txt --force").ok();
    folder.script("text b", "--save essay.txt").ok();

    let server = folder.serve("", "");
    folder.run(&server.edit, "1: insert(one,1)", "").ok();
    for command in ["import essay.txt store", "export essay.txt -o store", "backup store store-wal"]
    {
        folder.cairn(&format!("{command} --force")).fails("nothing may replace it");
    }
    folder.script("", "--from store --save store --force").fails("store: it is a Cairn store");
    folder.script("1: create(/store)\n1: commit", "--save s.ron").ok();
    folder.cairn("export s.ron --to . --force").fails("nothing may replace it");
    assert_eq!(folder.run(&server.edit, "1: insert(two,1)", "").ok(), "twoone\n");
}

#[test]
fn an_export_that_fills_the_disk_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    folder.write("in/a.txt", "old");
    folder.write("in/z.txt", "old");
    fs::hard_link(folder.path("in/z.txt"), folder.path("link")).unwrap();
    let script = format!(
        "1: delete(1)\n1: create(/new/b)\n1: open(/z.txt)\n1: insert({},1)\n1: commit",
        "x".repeat(9000)
    );
    folder.script(&script, "--from in --save s.ron").ok();
    folder.start("trap '' XFSZ; ulimit -f 4", "export s.ron --to in --force").fails("z.txt");
    assert_eq!([folder.read("in/a.txt"), folder.read("link")], [b"old"; 2]);
    assert_eq!(fs::read_dir(folder.path("in")).unwrap().count(), 2);
}

#[test]
fn a_guess_is_named_and_the_encoding_flag_corrects_it_wherever_text_is_read() {
    let folder = Folder::new();
    let price = "12 € pour un œuf";
    folder.write("in/latin9.txt", b"12 \xa4 pour un \xbduf");
    folder.write("in/unicode.ron", price);
    let (_, _, notes) = folder.cairn("import in guessed.ron").finish();
    assert!(notes.contains("latin9.txt: guessed to be") && notes.contains("--encoding"), "{notes}");
    assert!(!notes.contains("unicode.ron"));

    folder.cairn("import in s.ron --encoding latin9").fails("no encoding that Cairn knows");
    folder.cairn("import in s.ron --encoding iso-8859-15").ok();
    for file in ["latin9.txt", "unicode.ron"] {
        assert_eq!(folder.cairn(&format!("export s.ron --file {file}")).ok(), price);
    }
    assert_eq!(folder.script("", "--from in/unicode.ron").ok(), format!("{price}\n"));
    let edited = folder.script("1: insert(é,1)", "--from in/latin9.txt --encoding l9").ok();
    assert_eq!(edited, format!("é{price}\n"));
    folder.write("own.puzzle", b"text \xa4");
    assert_eq!(folder.cairn("run own.puzzle --encoding l9").ok(), "€\n");
    let _server = folder.serve("", "--from in/latin9.txt --encoding l9");
    assert_eq!(folder.export(), price);
}

#[test]
fn an_executable_file_is_executable_after_an_import_and_an_export() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    folder.write("in/notes.txt", "notes");
    folder.cairn("import in plain.ron").ok();
    folder.write("in/go.sh", "#!/bin/sh\n");
    fs::set_permissions(folder.path("in/go.sh"), PermissionsExt::from_mode(0o700)).unwrap();
    folder.cairn("import in s.ron").ok();
    folder.cairn("compact s.ron").ok();
    folder.start("umask 027", "export s.ron --to out").ok();
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("out/go.sh"), mode("out/notes.txt")), (0o750, 0o640));

    // Only a session that needs format 2 has it, since earlier releases cannot read that.
    let says = |name, format| String::from_utf8(folder.read(name)).unwrap().contains(format);
    assert!(says("plain.ron", "format:1,") && says("s.ron", "format:2,"));
}
