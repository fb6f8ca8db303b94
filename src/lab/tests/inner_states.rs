use super::finished;
use crate::lab::diagram::{Shape, state_space};
use crate::lab::inner_states::state_of;
use crate::lab::{FunctionSet, Player, gallery};
use crate::ttf::ClientId;

/// The lines of the key under the state space of client 1, under ttf.
fn key(player: &Player) -> Vec<String> {
    let scene = state_space(player.plan(), player.ttf(), player.step(), ClientId(1), [600.0; 2]);
    let texts = scene.shapes.into_iter().filter_map(|shape| match shape {
        Shape::Text { text, .. } => Some(text),
        _ => None,
    });
    texts.filter(|text| text.contains(" = ")).collect()
}

#[test]
fn each_form_of_the_clients_edit_appears_once_it_has_been_worked_out() {
    let forms = [r#"c′ = insert("x",3)"#, r#"c″ = insert("x",3)"#];
    let mut player = finished("inner-states");
    for (step, known) in [(3, 0), (4, 1), (6, 1), (7, 2), (8, 2)] {
        player.seek(step);
        assert_eq!(key(&player), forms[..known], "step {step}");
    }
}

#[test]
fn a_state_between_the_paths_has_the_text_of_its_edits() {
    let player = finished("two-and-two");
    let edges = &player.ttf().inner_edges[&ClientId(2)];
    let texts = edges.iter().filter(|edge| edge.to == (1, 1));
    let texts: Vec<_> = texts.map(|edge| edge.effect.copy.whole_text().unwrap()).collect();
    assert_eq!(texts, ["A1C2", "A1C2"]);
}

#[test]
fn where_an_inner_edge_meets_a_path_it_has_that_copys_text() {
    let mut compared = 0;
    for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
        let mut player = finished(puzzle.name);
        player.show_sets(&[FunctionSet::Ressel, FunctionSet::Goto, FunctionSet::Ttf]).unwrap();
        for pane in player.panes() {
            for (&client, edges) in &pane.inner_edges {
                let partner = player.plan().partner_of(client).unwrap();
                for event in pane.events.iter().filter(|event| event.lane == partner) {
                    for edge in edges.iter().filter(|edge| edge.to == state_of(event, client)) {
                        let [inner, real] = [&edge.effect, &event.effect].map(|it| it.copy.digest);
                        assert_eq!(inner, real, "{} under {}", puzzle.name, pane.set);
                        compared += 1;
                    }
                }
            }
        }
    }
    assert!(compared > 100, "{compared}");
}
