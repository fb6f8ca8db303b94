//! The bridge, with an editor that does what the protocol says.

use super::model_disk::{IGNORED, ROOT, path};
use super::world::World;
use crate::folder::bridge::EditorId;
use crate::sync::{Access, Command, Selection};
use crate::testing::{Choose, arbitrary_command, check_cases};
use crate::text::Side;
use crate::ttf::ViewPos;
use serde_json::{Value, json};
use std::collections::VecDeque;

const FILE: &str = "document.txt";

struct Editor {
    id: EditorId,
    machine: usize,
    uri: String,
    text: Vec<char>,
    /// The edits that it has made, and those that it has taken.
    counts: (u64, u64),
    /// The messages on their way to Cairn, and from it.
    up: VecDeque<Value>,
    down: VecDeque<Value>,
    errors: Vec<String>,
    cursors: Vec<Value>,
}

impl Editor {
    fn open(id: u64, machine: usize, name: &str, content: &str) -> Self {
        let (up, down, errors, cursors) = Default::default();
        let (uri, text) = (format!("file://{ROOT}/{name}"), content.chars().collect());
        let mut editor = Self {
            id: EditorId(id),
            machine,
            uri,
            text,
            counts: (0, 0),
            up,
            down,
            errors,
            cursors,
        };
        editor.request("open", json!({ "content": content }));
        editor
    }

    fn request(&mut self, method: &str, mut params: Value) {
        params["uri"] = json!(self.uri);
        self.up.push_back(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
    }

    fn text(&self) -> String {
        self.text.iter().collect()
    }

    fn range(&self, from: usize, to: usize) -> Value {
        let [start, end] = [from, to].map(|at| {
            let lines: Vec<_> = self.text[..at].split(|&c| c == '\n').collect();
            json!({ "line": lines.len() - 1, "character": lines.last().unwrap().len() })
        });
        json!({ "start": start, "end": end })
    }

    fn offset(&self, position: &Value) -> usize {
        let lines =
            self.text.split(|&c| c == '\n').take(position["line"].as_u64().unwrap() as usize);
        lines.map(|line| line.len() + 1).sum::<usize>()
            + position["character"].as_u64().unwrap() as usize
    }

    fn edit(&mut self, from: usize, to: usize, text: &str) {
        let delta = json!([{ "range": self.range(from, to), "replacement": text }]);
        self.request("edit", json!({ "revision": self.counts.1, "delta": delta }));
        self.text.splice(from..to, text.chars());
        self.counts.0 += 1;
    }

    /// Passes up to `most` messages each way.
    fn carry(&mut self, world: &mut World, most: usize) {
        let client = world.machines[self.machine].client.as_mut().unwrap();
        let sent = self.up.drain(..most.min(self.up.len()));
        client.from_editors.extend(sent.map(|message| (self.id, Some(message.to_string().into()))));
        self.down.extend(client.to_editors.extract_if(.., |(to, _)| *to == self.id).map(|it| it.1));
        for message in self.down.drain(..most.min(self.down.len())).collect::<Vec<_>>() {
            let params = &message["params"];
            match message["method"].as_str() {
                Some("edit") if params["revision"] == self.counts.0 => {
                    for edit in params["delta"].as_array().unwrap().iter().rev() {
                        let [from, to] =
                            ["start", "end"].map(|end| self.offset(&edit["range"][end]));
                        self.text.splice(from..to, edit["replacement"].as_str().unwrap().chars());
                    }
                    self.counts.1 += 1;
                }
                Some("cursor") => self.cursors.push(params.clone()),
                Some(_) => {}
                None if message["result"].is_null() => {
                    self.errors.push(message["error"]["message"].to_string())
                }
                None => {}
            }
        }
    }

    fn settle(&mut self, world: &mut World) {
        self.carry(world, usize::MAX);
        world.settle();
        self.carry(world, usize::MAX);
    }
}

#[test]
fn editors_a_disk_and_a_typist_converge_and_no_key_is_lost() {
    check_cases(40, 60, |steps| {
        let mut world = World::live("ab\ncd", &[]);
        let mut editors = [Editor::open(1, 0, FILE, "ab\ncd"), Editor::open(2, 0, FILE, "old")];
        editors.iter_mut().for_each(|editor| editor.settle(&mut world));
        let mut keys = Vec::new();
        for (mut choices, key) in steps.into_iter().zip('\u{1f600}'..) {
            let editor = &mut editors[choices.index(2)];
            let at = choices.index(editor.text.len() + 1);
            match choices.below(8) {
                0..=2 => {
                    let deleted =
                        editor.text.get(at).is_some_and(char::is_ascii) && choices.one_in(3);
                    editor.edit(
                        at,
                        at + usize::from(deleted),
                        &format!("{key}{}", choices.pick(&["", "\n"]).unwrap()),
                    );
                    keys.push(key);
                }
                3 => {
                    let client = &mut world.rig.nodes[1].state.client;
                    if let command @ Command::Type(..) =
                        arbitrary_command(&mut choices, client, false)
                    {
                        client.execute(&command).unwrap();
                    }
                }
                4 => {
                    world.write(0, FILE, world.read(0, FILE).unwrap() + &format!(" {key}"));
                    keys.push(key);
                }
                5 => editor.carry(&mut world, 1 + choices.index(3)),
                _ => world.run_for(1),
            }
        }
        (0..2).for_each(|_| editors.iter_mut().for_each(|editor| editor.settle(&mut world)));
        let text = world.rig.text();
        assert_eq!(world.read(0, FILE).unwrap(), text);
        editors.iter().for_each(|editor| {
            assert_eq!((editor.text(), &editor.errors[..]), (text.clone(), &[][..]))
        });
        keys.iter().for_each(|&key| assert_eq!(text.matches(key).count(), 1, "{key} in {text}"));
    });
}

#[test]
fn an_editor_that_saves_its_buffer_doubles_nothing() {
    let mut world = World::live("a", &[]);
    let mut editor = Editor::open(1, 0, FILE, "a");
    editor.settle(&mut world);
    editor.edit(1, 1, " b");
    editor.edit(3, 3, " c");
    editor.carry(&mut world, usize::MAX);
    world.write(0, FILE, "a b");
    editor.settle(&mut world);
    assert_eq!((editor.text(), world.read(0, FILE).unwrap()), ("a b c".into(), "a b c".into()));
}

#[test]
fn carets_go_both_ways_and_end_with_their_owner() {
    let mut world = World::live("é\nlong", &[]);
    let mut editor = Editor::open(1, 0, FILE, "é\nlong");
    editor.request("cursor", json!({ "ranges": [editor.range(5, 3)] }));
    let typist = &mut world.rig.nodes[1].state;
    let caret = typist.client.document().unwrap().anchor(ViewPos(4), Side::Left);
    typist.sync.moved = Some(Selection::caret((typist.client.open_file(), caret)));
    editor.settle(&mut world);
    assert_eq!(editor.cursors.pop().unwrap()["ranges"], json!([editor.range(4, 4)]));
    let typist = &world.rig.nodes[1].state.client;
    let seen = typist.people().values().find_map(|person| person.caret).unwrap();
    assert_eq!([seen.tail, seen.head].map(|end| typist.document().unwrap().resolve(end).0), [5, 3]);

    world.rig.nodes[1].state.sync.mode.offline = true;
    world.run_for(100);
    editor.carry(&mut world, usize::MAX);
    assert_eq!(editor.cursors.pop().unwrap()["ranges"], json!([]));
}

#[test]
fn a_read_only_folder_takes_an_editors_edit_back() {
    let mut world = World::live("text", &[Access::View]);
    let mut editor = Editor::open(1, 1, FILE, "text");
    editor.edit(0, 1, "n");
    editor.settle(&mut world);
    assert_eq!((editor.text(), world.rig.text()), ("text".into(), "text".into()));
    assert!(editor.errors[0].contains("read-only"));
}

#[test]
fn typing_in_a_new_or_a_deleted_file_makes_it() {
    let mut world = World::live("", &[Access::Edit]);
    let mut editor = Editor::open(1, 0, "new/a%20b.txt", "draft");
    editor.settle(&mut world);
    assert_eq!(world.read(1, "new/a b.txt").unwrap(), "draft");
    world.model(1).files.remove(&path("new"));
    world.settle();
    assert_eq!(world.read(0, "new/a b.txt"), None);
    editor.edit(5, 5, "!");
    editor.settle(&mut world);
    assert_eq!(world.read(1, "new/a b.txt").unwrap(), "draft!");
}

#[test]
fn a_bad_request_gets_its_cause_and_changes_nothing() {
    let mut world = World::live("text", &[]);
    for (name, cause) in
        [(IGNORED, "ignores"), ("../outside", "not shared"), (".cairn/lock", "its own files")]
    {
        let mut editor = Editor::open(1, 0, name, "secret");
        editor.settle(&mut world);
        assert!(editor.errors[0].contains(cause), "{:?}", editor.errors);
    }
    let mut editor = Editor::open(1, 0, FILE, "text");
    let edit = json!({ "range": editor.range(0, 2), "replacement": "" });
    editor.request("edit", json!({ "revision": 7, "delta": [] }));
    editor.request("edit", json!({ "revision": 0, "delta": [edit, edit] }));
    editor.request("edit", json!({ "revision": -1 }));
    editor.request("dance", json!({}));
    editor.settle(&mut world);
    let causes = ["revision 7", "overlap", "not understood", "not understood"];
    assert!(
        editor.errors.len() == 4
            && editor.errors.iter().zip(causes).all(|(it, cause)| it.contains(cause))
    );
    assert_eq!(
        world.rig.shared.lock().workspace().listing(),
        [("/document.txt".into(), "text".into())]
    );
}

#[test]
fn a_buffer_that_has_crlf_is_sent_crlf() {
    let mut world = World::live("one\ntwo\n", &[]);
    let mut editor = Editor::open(1, 0, FILE, "one\r\ntwo\r\n");
    editor.settle(&mut world);
    world.rig.run(1, r#"type("new\n",5)"#);
    editor.settle(&mut world);
    assert_eq!(editor.text(), "one\r\nnew\r\ntwo\r\n");
}
