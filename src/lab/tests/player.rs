use super::finished;
use crate::lab::player::PlayerError;
use crate::lab::{Act, FunctionSet, Player, Verdict, commands_between, new_puzzle};
use crate::script::{Script, SiteAction};
use crate::ttf::ClientId;

fn player(steps: &str) -> Result<Player, PlayerError> {
    Player::new(Script::parse(&steps.replace('|', "\n")).unwrap())
}

fn delivery(to: u32, from: u32) -> Act {
    (ClientId(to), SiteAction::Receive(ClientId(from)))
}

#[test]
fn a_message_shows_each_transformation_and_its_rule() {
    let player = finished("ayxc");
    let transforms = |pane: usize| {
        let mut events = player.panes()[pane].events.iter();
        let last_commit = events.rfind(|event| event.lane.is_none()).unwrap();
        let shown = last_commit.arrival.clone().unwrap().transforms.shown;
        shown
            .into_iter()
            .map(|t| format!("{} {} {}", t.over.1, t.result, t.rules[0]))
            .next_back()
            .unwrap()
    };
    assert_eq!(
        transforms(0),
        r#"insert("x",2) insert("y",3) insert over insert, p1 = p2: the higher site moves right"#
    );
    assert_eq!(
        transforms(1),
        r#"insert("x",3) insert("y",2) insert over insert, p1 < p2: it stays"#
    );
}

#[test]
fn an_inverse_a_mirror_and_a_fold_are_each_explained() {
    let rules = |name| {
        let player = finished(name);
        let arrivals = player.panes()[0].events.iter().filter_map(|event| event.arrival.as_ref());
        let shown = arrivals.flat_map(|arrival| &arrival.transforms.shown);
        shown.map(|t| format!("{} by {}", t.result, t.rules.join("; "))).collect::<Vec<_>>()
    };
    for (name, start) in [
        ("inverse", r#"insert("x",3) by inverse, over an insert to its left"#),
        ("undo-3", "noop by mirror"),
        ("undo-4", "noop by mirror"),
        ("undo-4", "delete(1,1) by fold"),
    ] {
        let rules = rules(name);
        assert!(rules.iter().any(|rule| rule.starts_with(start)), "{name}: {rules:?}");
    }
    let player = finished("rival-updates");
    let second = player.ttf().events.iter().rfind(|event| event.lane.is_none()).unwrap();
    assert_eq!(
        second.arrival.as_ref().unwrap().transforms.shown[0].rules,
        ["both update one character: client 1 wins over client 2, because its number is lower"]
    );
}

#[test]
fn another_order_of_delivery_keeps_the_expected_text_and_can_be_taken_back() {
    let mut player = finished("figure-3");
    player.seek(3);
    assert_eq!(player.waiting().len(), 6);
    player.deliver(delivery(3, 1)).unwrap();
    assert_eq!(player.changes(), 0);
    player.deliver(delivery(1, 2)).unwrap();
    assert!(
        player.changes() == 1 && player.step() == 5 && !player.waiting().contains(&delivery(1, 2))
    );
    assert_eq!(player.action().unwrap(), "1: receive 2");
    assert_eq!(player.ttf().verdict, Verdict::Intended);
    assert!(player.plan().script.to_string().ends_with("expect \"axyc\"\n"));
    player.take_back(0).unwrap();
    assert_eq!(player.plan().script, finished("figure-3").plan().script);
}

#[test]
fn a_delivery_that_changes_a_later_edit_drops_the_expected_text() {
    let mut player = player("topology peers|text ab|1: delete(1)|2: delete(1)|expect b").unwrap();
    player.seek(1);
    player.deliver(delivery(2, 1)).unwrap();
    assert_eq!(player.ttf().detail, r#"Every copy ends with ""."#);
}

#[test]
fn a_delivery_that_would_overtake_a_new_cause_is_put_off() {
    let mut player = player("topology peers|1: insert(a,1)|2: insert(b,1)|3: receive 2").unwrap();
    player.seek(1);
    player.deliver(delivery(2, 1)).unwrap();
    assert_eq!(player.ttf().detail, r#"Every copy ends with "ba"."#);
}

#[test]
fn with_no_expect_ttf_says_what_was_intended() {
    let player =
        player("functions report|text abc|1: delete(2)|2: insert(x,3)|3: insert(y,2)").unwrap();
    assert_eq!(player.sets(), [FunctionSet::Report, FunctionSet::Ttf]);
    assert_eq!(player.panes()[0].detail, r#"Every copy ends with "axyc"; ttf gives "ayxc"."#);
}

#[test]
fn the_session_stands_as_after_the_current_step() {
    let mut player = finished("ayxc");
    player.seek(4);
    let session = player.session().unwrap();
    let clients: Vec<_> =
        session.clients.values().map(|client| (client.text(), client.pending())).collect();
    assert_eq!(clients, [("ac".into(), 0), ("abxc".into(), 1), ("aybc".into(), 1)]);
    assert!(finished("figure-3").session().is_err());
}

#[test]
fn the_loser_of_a_cycle_is_told() {
    let player = finished("move-cycle");
    let (ttf, (step, told)) = (player.ttf(), &player.ttf().notices[0]);
    assert!(told.starts_with("Client 2 is told") && told.contains("was not moved"));
    let refused = &ttf.events[ttf.arrival_at(*step).unwrap()].effect;
    assert_eq!(refused.label, "move b into a");
    assert_eq!(refused.copy.paths, [("/b/a/x".into(), "1".into())]);
}

#[test]
fn a_puzzle_too_large_or_impossible_is_explained() {
    let refusal = |steps: &str| player(steps).err().unwrap().to_string();
    assert!(refusal("clients 33").contains("at most 32 clients"));
    assert!(refusal(&"1: refresh|".repeat(5001)).contains("at most 5000 steps"));
    assert!(refusal(&format!("text {}", "x".repeat(50_001))).contains("50000 characters"));
    assert!(refusal("functions nope").contains("no functions called"));
    let stopped = player("topology peers|1: insert(a,1)|1: receive 2").unwrap();
    assert_eq!(stopped.ttf().detail, "Step 2: site 2 has made no edit that site 1 lacks.");
}

#[test]
fn a_true_tie_is_right_in_either_order() {
    for topology in ["peers", "server"] {
        let tie = player(&format!(
            "functions imor|topology {topology}|text a|1: insert(z,2)|2: insert(b,2)"
        ))
        .unwrap();
        assert_eq!(tie.panes()[0].verdict, Verdict::Intended);
        assert!(
            tie.panes()[0]
                .detail
                .starts_with(r#"Every copy ends with "abz". ttf gives "azb", but"#)
        );
    }
    let (tie, long) = ("1: insert(z,2)|2: insert(b,2)", "a".repeat(9000));
    for steps in [format!("text {long}|{tie}"), format!("text a|{tie}|1: insert(q,1)|1: undo")] {
        let tie = player(&format!("functions imor|{steps}")).unwrap();
        assert_eq!(tie.panes()[0].verdict, Verdict::Intended);
    }
    let false_tie = "functions ressel|text aaa|1: delete(2)|2: insert(x,3)|3: insert(y,2)";
    let naive_undo =
        "functions ressel|text ab|1: delete(2)|2: insert(x,1)|2: commit|1: refresh|1: undo";
    for wrong in [false_tie, naive_undo] {
        assert_eq!(player(wrong).unwrap().panes()[0].verdict, Verdict::WrongText, "{wrong}");
    }
}

#[test]
fn a_true_tie_is_right_beside_updates_undos_and_edits_that_follow_it() {
    let verdict = |steps: &str| player(steps).unwrap().panes()[0].verdict;
    let tie = "1: insert(z,2)|2: insert(b,2)|1: commit|2: commit|1: refresh";
    for later in ["1: delete(1)|1: undo", "1: insert(q,1)|1: undo|1: redo", "1: delete(2)"] {
        let steps = format!("functions imor|text a|{tie}|{later}");
        assert_eq!(verdict(&steps), Verdict::Intended, "{later}");
    }
    // Goto lets the original positions break this tie, and ttf the sites.
    let tie = "text a|1: insert(p,1)|1: insert(x,3)|2: insert(y,2)|2: delete(1)|2: undo";
    let mirrored = player(&format!("functions goto|{tie}")).unwrap();
    assert!(
        mirrored.panes()[0].detail.contains("the inserts tie"),
        "{}",
        mirrored.panes()[0].detail
    );
    // Under table1 the b returns before the x. Nobody saw the two together, so either order is right.
    let updated = "functions table1|text ab|1: update(1,c)|1: delete(2)|1: commit|2: refresh|2: type(x,2)|2: commit|1: refresh|1: undo";
    let updated = player(updated).unwrap();
    assert!(updated.panes()[0].detail.contains("tie"), "{}", updated.panes()[0].detail);

    let wrong = [
        "functions ressel|text ab|1: delete(1)|1: commit|2: refresh|2: delete(1)|2: commit|1: refresh|1: undo|1: commit|2: refresh|2: undo",
        "functions ressel|text b|1: delete(1)|2: delete(1)|1: commit|2: commit|1: undo|2: undo",
        "functions table1|text o|1: update(1,A)|1: commit|3: refresh|3: update(1,C)|3: commit|2: update(1,B)",
        "functions none|text ab|1: update(1,c)|1: commit|2: refresh|2: insert(a,1)|2: commit|1: refresh|1: undo",
    ];
    for steps in wrong {
        assert_eq!(verdict(steps), Verdict::WrongText, "{steps}");
    }
}

#[test]
fn in_a_divergence_only_the_copies_with_a_wrong_text_are_wrong() {
    let wrong_at_end = |player: Player| {
        let pane = &player.panes()[0];
        let mut lanes = player.plan().lanes();
        lanes.retain(|&lane| {
            pane.is_wrong(pane.events.iter().rposition(|e| e.lane == lane).unwrap())
        });
        assert!(pane.split.unwrap().iter().any(|&index| pane.is_wrong(index)));
        lanes.into_iter().map(|lane| lane.map_or(0, |site| site.0)).collect::<Vec<_>>()
    };
    assert_eq!(wrong_at_end(finished("figure-3")), [2]);
    let unjudged = "functions none|text 12|1: insert(A,1)|2: insert(B,2)";
    assert_eq!(wrong_at_end(player(unjudged).unwrap()), [0, 1]);
}

#[test]
fn a_commit_in_flight_is_passed_together_with_what_waits_behind_it() {
    let player = finished("in-flight");
    let at_client = player.ttf().events.iter().filter(|event| event.lane == Some(ClientId(2)));
    let passed: Vec<Vec<_>> = at_client
        .filter_map(|event| event.arrival.as_ref())
        .map(|arrival| arrival.transforms.shown.iter().map(|it| it.over.1.as_str()).collect())
        .collect();
    assert_eq!(
        passed,
        [
            vec![r#"insert("C",2)"#, r#"insert("D",4)"#],
            vec![r#"insert("C",3)"#, r#"insert("D",5)"#],
            vec![r#"insert("D",6)"#]
        ]
    );
}

#[test]
fn the_false_tie_is_built_by_hand() {
    let mut player = Player::new(new_puzzle()).unwrap();
    player.rewrite(player.plan().with_another_site(), 0).unwrap();
    player.show_sets(&[FunctionSet::Report, FunctionSet::Ttf]).unwrap();
    for (site, text) in [(1, "ac"), (2, "abxc"), (3, "aybc")] {
        player.edit(ClientId(site), commands_between("abc", text)).unwrap();
    }
    assert_eq!(player.panes()[0].verdict_at(player.plan(), player.step()), None);
    while let Some(delivery) = player.waiting().into_iter().next() {
        player.deliver(delivery).unwrap();
    }
    assert_eq!(
        player.panes()[0].verdict_at(player.plan(), player.step()),
        Some(Verdict::WrongText)
    );
    let script = player.plan().script.to_string();
    assert!(
        script.ends_with(
            "3: insert(\"y\",2)\n1: commit\n2: commit\n3: commit\n1: refresh\n2: refresh\n"
        ),
        "{script}"
    );
    player.take_back(2).unwrap();
    assert!(player.plan().script.to_string().ends_with("clients 3\n1: delete(2,1)\n"));
}

#[test]
fn taking_over_drops_what_was_to_come() {
    let mut player = finished("ayxc");
    player.seek(2);
    player.edit(ClientId(3), commands_between("abc", "aQc")).unwrap();
    assert_eq!(
        (player.step(), player.ttf().detail.as_str()),
        (4, r#"Every copy ends with "aQxc"."#)
    );
    assert_eq!(player.plan().narration(4), Some("From here on, you decide what happens."));
}

#[test]
fn the_square_or_the_cube_shows_the_two_paths_that_disagree() {
    let ends = |name, pane: usize| {
        let player = finished(name);
        let paths = player.paths(&player.panes()[pane]).unwrap();
        [[0, 1, 2], [1, 0, 2]].map(|order| {
            let effect = &paths.effects[&order[..paths.authors.len()]];
            effect.copy.whole_text().unwrap()
        })
    };
    assert_eq!(ends("breaks-ellis", 0), ["axc", "xac"]);
    assert_eq!(ends("breaks-ellis", 1), ["axc", "axc"]);
    for name in ["breaks-ressel", "ayxc"] {
        let mut texts = ends(name, 0);
        texts.sort();
        assert_eq!(
            (texts, ends(name, 1)),
            (["axyc", "ayxc"].map(String::from), ["ayxc", "ayxc"].map(String::from))
        );
    }
}
