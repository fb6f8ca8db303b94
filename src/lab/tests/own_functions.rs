use super::{attempt, random_command, run, texts};
use crate::lab::search::Property;
use crate::lab::{Cancel, FunctionSet, Goal, TEMPLATES, Verdict, search, verdicts_under, world};
use crate::script::{Report, Script, Target};
use crate::testing::{Choose, check_cases};
use crate::ttf::ClientId;

fn own(source: &str) -> FunctionSet {
    FunctionSet::compile("mine.rhai", source).unwrap()
}

#[test]
fn each_template_does_what_its_built_in_set_does() {
    let built_in = [FunctionSet::None, FunctionSet::Ressel, FunctionSet::Ttf];
    for ((name, source), set) in TEMPLATES.into_iter().zip(built_in) {
        let sets = [own(source), set];
        for header in ["topology peers\nclients 3", "clients 3"] {
            check_cases(40, 24, |steps| {
                let mut worlds = sets
                    .each_ref()
                    .map(|set| world(set, &Script::parse(header).unwrap(), "abc").unwrap());
                for mut choices in steps {
                    let site = 1 + choices.below(3);
                    let len = worlds[0].read(Some(ClientId(site)), Target::Open).unwrap().len();
                    let step = match choices.below(4) {
                        0 | 1 if header.contains("peers") => {
                            format!("receive {}", 1 + choices.below(3))
                        }
                        0 => ["commit", "send"][choices.index(2)].into(),
                        1 => "refresh".into(),
                        _ => random_command(&mut choices, len),
                    };
                    // A file of functions has no update, and a naive undo.
                    if !["up", "undo", "redo"].iter().any(|start| step.starts_with(start)) {
                        let [one, other] = worlds.each_mut().map(|world| {
                            attempt(world.as_mut(), header, &format!("{site}: {step}"))
                        });
                        assert_eq!(one, other, "{name}: {step}");
                    }
                }
                let [one, other] = worlds.map(|mut world| {
                    world.settle().unwrap();
                    Report::of(world.as_ref()).clients
                });
                assert_eq!(one, other, "{name}");
            });
        }
    }
}

#[test]
fn the_search_and_the_gallery_run_under_a_template() {
    let found = |set| search(&set, Goal::Any, 4, |_| true).unwrap().tried;
    assert_eq!(found(own(TEMPLATES[1].1)), found(FunctionSet::Ressel));
    assert!(search(&own(TEMPLATES[2].1), Goal::Any, 3, |_| true).unwrap().finding.is_none());
    let verdicts = verdicts_under(&own(TEMPLATES[2].1), &Cancel::default()).unwrap();
    let failed = verdicts
        .into_iter()
        .filter(|(_, verdict)| matches!(verdict, Verdict::WrongText | Verdict::Diverged));
    assert_eq!(
        failed.map(|(name, _)| name).collect::<Vec<_>>(),
        ["undo-1", "undo-2", "undo-3", "undo-4", "redo"]
    );
}

#[test]
fn fields_that_a_function_adds_stay_with_the_operation() {
    let counting = own("fn transform(a, b) {
        a.passed = (a.passed ?? []) + [b.site];
        if a.passed.len() == 2 && a.passed.some(|site| site < 3) { a.text = '!' }
        a
    }");
    assert_eq!(
        texts(&counting, "text ab|1: insert(x,1)|2: insert(y,1)|3: insert(z,3)")[0],
        "yx!ab"
    );
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_cause() {
    let refusal = |source: &str| FunctionSet::compile("mine.rhai", source).unwrap_err().to_string();
    assert!(refusal("fn transform(a, b) {\n  a +\n}").starts_with("line 3: syntax error"));
    assert!(refusal("fn transform(a) { a }").contains("no fn transform(a, b)"));
    assert!(
        refusal("import \"other\" as other; fn transform(a, b) { a }").contains("syntax error")
    );
    assert!(
        refusal("fn transform(a, b) { a };\nif a { b }").starts_with("line 2: this is outside")
    );
    for curry in ["f.curry(f)", "curry(f, f)"] {
        let source = format!("fn transform(a, b) {{ let f = Fn(\"transform\"); {curry} }}");
        assert!(refusal(&source).contains("syntax error"));
    }
    assert!(refusal("fn transform(a, b) { eval(\"a\") }").contains("syntax error"));
    assert!(
        refusal("fn tombstones() { 1 } fn transform(a, b) { a }").contains("true or false, not 1")
    );
    assert!(
        refusal("fn tombstones() { loop {} } fn transform(a, b) { a }").contains("did not end")
    );
    assert!(
        refusal(&format!("fn transform(a, b) {{ {} }}", "(".repeat(9000))).contains("syntax error")
    );
    assert!(refusal(&" ".repeat(70_000)).contains("limit of 64 kB"));
}

#[test]
fn a_misspelling_is_refused_with_its_line() {
    for (body, cause) in [
        ("if b.position < a.pos { a.pos += 1; }", "no field position"),
        ("if b.knid == \"insert\" { a.pos += 1; }", "no field knid"),
        ("if b.at < a.at { a.at = a.at + 1; }", "no field at"),
        ("if b.pos < a.pos { a.position += 1; }", "no field position"),
        ("if b.pos < a.pos { a.position = a.pos + 1; }", "position is set, but nothing reads it"),
        ("if b.kind == \"ins\" { a.pos += 1; }", "no operation has the kind \"ins\""),
        ("if b.kind != \"Delete\" { a.pos += 1; }", "no operation has the kind"),
    ] {
        let source = format!("fn transform(a, b) {{ /* one\n*/ // two\n{body}\na }}");
        let error = FunctionSet::compile("mine.rhai", &source).unwrap_err().to_string();
        assert!(error.starts_with("line 3: ") && error.contains(cause), "{body}: {error}");
    }
    let source = "fn tombstone() { true } fn transform(a, b) { a }";
    let error = FunctionSet::compile("mine.rhai", source).unwrap_err().to_string();
    assert!(error.contains("nothing calls fn tombstone;"), "{error}");
}

#[test]
fn a_field_that_the_file_sets_may_be_read_before_that() {
    for body in [
        "if a.mark == 1 { a.pos += 0 } a.mark = 1;",
        "if a.count == () { a.count = 0 } a.count = a.count + 1;",
        "let shift = #{ by: 0 }; a.pos += shift.by;",
        "a[\"seen\"] = true; if b.seen == true { a.pos += 0 }",
        "for i in 0..a.pos { if a.text.len > 9 || a.text.is_empty() { a.pos += i - i } }",
        "/* a.x /* a.y */ a.z */ let s = \"a.w \\\" a.v\" + '\"'; // a.u",
    ] {
        let set = own(&format!("fn transform(a, b) {{ {body}\na }}"));
        assert_eq!(texts(&set, "1: insert(x,1)|2: insert(y,1)")[0], "yx", "{body}");
    }
}

#[test]
fn a_position_outside_the_text_gives_a_scenario() {
    let found =
        |source: &str, goal| search(&own(source), goal, 3, |_| true).unwrap().finding.unwrap();
    // Ellis and Gibbs move an insert left past a delete at its own position, also at position 1.
    let ellis = TEMPLATES[1].1.replace(
        "else if a.pos > b.pos",
        "else if a.pos > b.pos || (a.pos == b.pos && a.kind == \"insert\")",
    );
    for goal in [Goal::Any, Goal::Tp1] {
        let finding = found(&ellis, goal);
        assert_eq!(finding.property, Property::Tp1);
        assert!(!run(&own(&ellis), &finding.script.to_string()).unwrap().converged);
    }
    // These differ from ttf only in a position that clamping would put right again.
    let at_start = "if a.pos == 1 { a.pos = 0; }";
    let far_off = "if a.pos == 1 { a.pos = 9000000000; }";
    for (mistake, shown) in [(at_start, "not 0"), (far_off, "not 9000000000")] {
        let source = TEMPLATES[2].1.replace("    a\n}", &format!("{mistake} a }}"));
        for goal in [Goal::Any, Goal::Tp1, Goal::Tp2, Goal::Order] {
            let finding = found(&source, goal);
            let script = finding.script.to_string();
            assert!(finding.property == Property::Range && script.contains(shown), "{script}");
            assert!(run(&own(&source), &script).unwrap_err().to_string().contains(shown));
        }
    }
    // Only some orders of delivery meet this mistake, so the script must have one of them.
    let rare = "if a.site == 2 && b.site == 1 && a.met == 3 { a.pos = 0; } a.met = b.site;";
    let source = TEMPLATES[2].1.replace("    a\n}", &format!("{rare} a }}"));
    let script = found(&source, Goal::Any).script.to_string();
    assert!(run(&own(&source), &script).unwrap_err().to_string().contains("not 0"), "{script}");
    let past_end = TEMPLATES[2].1.replace("a.pos += 1;", "a.pos += 2;");
    let script = search(&own(&past_end), Goal::Any, 2, |tried| tried < 1).unwrap().finding.unwrap();
    assert_eq!(script.property, Property::Range);
}

#[test]
fn the_search_tries_equal_letters_and_every_order_of_letters() {
    let with_rule = |rule: &str| {
        let tie = "let tie = a.kind == \"insert\" && a.pos == b.pos;";
        own(&TEMPLATES[2].1.replace("let first =", &format!("{tie} {rule} let first =")))
    };
    let merging = with_rule("if tie && a.text == b.text { return (); }");
    // The site decides all ties but those of a lower letter from a higher site with the first site.
    let by_letter = with_rule(
        "if tie && a.site == 3 && b.site == 1 && a.text < b.text { return a; }
         if tie && a.site == 1 && b.site == 3 && b.text < a.text { a.pos += 1; return a; }",
    );
    for set in [merging, by_letter] {
        for goal in [Goal::Any, Goal::Tp2] {
            let finding = search(&set, goal, 3, |_| true).unwrap().finding.unwrap();
            let script = finding.script.to_string();
            assert_eq!(finding.property, Property::Tp2, "{script}");
            assert!(!run(&set, &script).unwrap().converged, "{script}");
        }
    }
}

/// This is why VeriFx, whose version remembers positions, has another verdict on TP1 for suleiman.
#[test]
fn suleimans_functions_fail_tp1_if_a_delete_is_remembered_by_its_position() {
    let by_position = own(r#"fn transform(a, b) {
        if b.kind == "delete" {
            if a.pos > b.pos { a.left = (a.left ?? []) + [b.pos]; a.pos -= 1; }
            else if a.kind == "insert" { a.right = (a.right ?? []) + [b.pos]; }
            else if a.pos == b.pos { return (); }
            return a;
        }
        if a.pos < b.pos { return a; }
        if a.pos > b.pos || a.kind == "delete" { a.pos += 1; return a; }
        for at in a.left ?? [] { if at in (b.right ?? []) { a.pos += 1; return a; } }
        for at in a.right ?? [] { if at in (b.left ?? []) { return a; } }
        if a.text == b.text { return (); }
        if a.text < b.text { a.pos += 1; }
        a
    }"#);
    let square = "topology peers|text ab|1: insert(x,2)|2: insert(y,2)|3: delete(1,2)|\
                  4: receive 3|4: receive 1|4: receive 2|5: receive 3|5: receive 2|5: receive 1";
    assert_eq!(texts(&by_position, square)[3..], ["xy", "yx"]);
    assert_eq!(texts(&FunctionSet::Suleiman, square)[3..], ["yx", "yx"]);
}

#[test]
fn a_call_that_goes_wrong_names_the_file_the_operations_and_the_cause() {
    for (body, cause) in [
        ("loop {}", "did not end"),
        ("try { loop {} } catch { return a }", "did not end"),
        ("let l = []; l.pad(99, 0); l.for_each(|| for _i in 0..999 {}); a", "did not end"),
        ("let s = \"\"; s.pad(3, \"\"); s", "not \"\""),
        ("let s = \"a\"; s.pad(4, \"xy\"); s", "not \"axyx\""),
        ("[2, 1].sort(|x, y| 1); a", "sorting by a function is not allowed"),
        ("a.f = || a; a.f()", "Variable not found: a"),
        ("transform(a, b)", "nested more than"),
        ("let s = \"x\"; loop { s += s }", "past the limit"),
        ("let list = []; list.pad(1000000000, 0); a", "past the limit"),
        ("sleep(1000); a", "sleep is not allowed"),
        ("1 / 0", "line 2: transform(insert(\"y\",1), insert(\"x\",1)): Division by zero"),
        ("42", "an operation or (), not 42"),
        ("a.pos = 0; a", "pos must be a whole number from 1"),
        ("a.pos = 9223372036854775807; a", "pos must be"),
        ("a.kind = \"move\"; a", "kind must be"),
        ("a.text = \"xy\"; a", "text must be one character"),
        ("#{}", "not missing"),
        ("a.f = || 1; a", "holds a function"),
    ] {
        let set = own(&format!("fn transform(a, b) {{\n{body}\n}}"));
        let error = run(&set, "1: insert(x,1)\n2: insert(y,1)").unwrap_err().to_string();
        assert!(error.starts_with("mine.rhai: ") && error.contains(cause), "{body}: {error}");
    }
}

#[test]
fn a_run_ends_once_it_is_cancelled() {
    let cancel = Cancel::default();
    cancel.raise();
    assert_eq!(verdicts_under(&own(TEMPLATES[1].1), &cancel).unwrap()[0].1, Verdict::Stopped);
}

#[test]
fn fields_of_a_files_own_are_not_taken_for_misspellings_and_an_operation_has_no_length() {
    let compile =
        |body| FunctionSet::compile("mine.rhai", &format!("fn transform(a, b) {{ {body} a }}"));
    for body in [
        "a.pos_before = a.pos;",
        "a.trail = a.trail + \"x\";",
        "if b.text.len > 0 { a.pos += 1; }",
        "let b = b.text; if b.len > 0 { a.pos += 1; }",
    ] {
        assert!(compile(body).is_ok(), "{body}");
    }
    let refusal = compile("if b.len > 0 { a.pos += 1; }").unwrap_err();
    assert!(refusal.to_string().contains("no field len"), "{refusal}");
}
