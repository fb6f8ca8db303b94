//! What an audience sees of a session that has several files.

use super::lecture::{give, server, shown_texts, window};
use super::*;
use crate::store::Window;

#[test]
fn the_log_names_files_as_they_were_and_the_clients_show_where_they_went() {
    let script = "1: mkdir(/a)|1: mkdir(/b)|1: create(/a/x)|1: commit|2: refresh|1: move(/a,/b/a)|\
                  1: open(/b/a/x)|1: commit|2: open(/a/x)|2: insert(y,1)|2: commit|\
                  1: move(/b/a/x,/b/a/z)|1: commit";
    let cycle = "1: mkdir(/a)|1: mkdir(/b)|1: commit|2: refresh|1: move(/a,/b/a)|1: commit|\
                 2: move(/b,/a/b)|2: commit";
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("moves.ron");
    let open = |script: &str| {
        let session = played(&script.replace('|', "\n"));
        let windows = [(ClientId(2), Window { file_panel: true, ..Window::default() })].into();
        std::fs::write(&file, crate::store::SessionFile::new(session.save(), windows).to_ron())
            .unwrap();
        server(None, Some(&file))
    };
    let mut app = open(script);
    see(&mut app, r#"Client 2: sent x: insert("y",1)"#);
    see(&mut app, "sent move(/b/a/x,/b/a/z), applied move(/b/a/x,/b/a/z)");

    let mut app = open(cycle);
    see(&mut app, "sent move(/b,/a/b), applied nothing: a cycle");
    let mut two = window(&app, 2);
    two.run_steps(2);
    assert!(two.query_all_by_label("a").count() > 0, "{:#?}", two.root());
}

#[test]
fn the_master_text_goes_to_the_file_that_was_edited() {
    let mut app = server(None, None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    for command in ["create(/other.txt)", "open(/other.txt)", "insert(there,1)"] {
        give(&mut app, &mut one, command);
    }
    until(&mut app, |app| shown_texts(app) == ["there"]);
    click(&mut app, "Older set");
    see(&mut app, "An older set has one text");
}
