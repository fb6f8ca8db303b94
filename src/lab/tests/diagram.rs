use super::finished;
use crate::lab::diagram::{
    Ink, Scene, Shape, cube, figure, space_time, state_space, storage_models, svg,
};
use crate::lab::properties::paths;
use crate::lab::{FunctionSet, Player, gallery};
use crate::script::Script;
use crate::ttf::{ClientId, ViewPos};

const ROOM: [f32; 2] = [500.0, 400.0];

fn scenes(player: &Player) -> [Scene; 4] {
    let (plan, pane, step) = (player.plan(), &player.panes()[0], player.step());
    [
        space_time(plan, pane, step, None, ROOM),
        state_space(plan, pane, step, ClientId(1), ROOM),
        storage_models(plan, player.ttf(), step, plan.lanes()[0], ViewPos(2), ROOM),
        cube(player.paths(pane), pane, plan.is_over(step), ROOM),
    ]
}

fn words(scene: &Scene) -> Vec<&str> {
    let texts = scene.shapes.iter().filter_map(|shape| match shape {
        Shape::Text { text, .. } => Some(text.as_str()),
        _ => None,
    });
    texts.collect()
}

#[test]
fn every_box_lies_within_its_scene_and_no_arrow_crosses_one() {
    for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
        for (index, scene) in scenes(&finished(puzzle.name)).into_iter().enumerate() {
            for shape in &scene.shapes {
                let Shape::Box { area, .. } = shape else { continue };
                let (from, to) = (area.at(-1.0, -1.0), area.at(1.0, 1.0));
                assert!(
                    (0..2).all(|axis| 0.0 <= from[axis] && to[axis] <= scene.size[axis]),
                    "{}",
                    puzzle.name
                );
                let inside = |point: &[f32; 2]| {
                    (0..2).all(|a| from[a] + 2.0 < point[a] && point[a] < to[a] - 2.0)
                };
                let mut points = scene.hotspots.iter().flat_map(|hotspot| &hotspot.line);
                assert!(index > 0 || !points.any(inside), "{}", puzzle.name);
            }
        }
    }
}

#[test]
fn there_is_an_arrow_to_click_for_each_message_so_far() {
    let mut player = finished("figure-3");
    let [scene, ..] = scenes(&player);
    assert_eq!(scene.hotspots.len(), 6);
    for hotspot in &scene.hotspots {
        assert_eq!(scene.line_near(hotspot.line[hotspot.line.len() - 1]), Some(hotspot.id));
    }
    assert_eq!(scene.line_near([0.0, 0.0]), None);
    player.seek(4);
    let [scene, ..] = scenes(&player);
    let to_deliver = scene.hotspots.iter().filter(|hotspot| hotspot.label.starts_with("Deliver"));
    assert_eq!((scene.hotspots.len(), to_deliver.count()), (6, 5));
}

#[test]
fn client_and_server_go_round_the_two_sides_of_the_state_space() {
    let [_, scene, ..] = scenes(&finished("chat"));
    let states: Vec<_> = words(&scene).into_iter().filter(|word| word.len() == 3).collect();
    assert_eq!(states, ["0,0", "0,1", "1,0", "1,1"]);
}

#[test]
fn the_storage_diagram_works_out_the_mapping() {
    let [.., scene, _] = scenes(&finished("figure-4"));
    assert!(words(&scene).contains(&"View 3 is model 5: add 2 + 1 + 2."));
}

#[test]
fn users_text_stays_text_in_svg() {
    let source = "title \"<script>&\\u0000\"\ntext \"\\uffff]]>\"\n1: insert(\"<g>\\u001b\",1)";
    let mut player = Player::new(Script::parse(source).unwrap()).unwrap();
    player.seek(usize::MAX);
    let panes = scenes(&player).map(|scene| (Some((&player.ttf().set, None)), scene));
    let written =
        svg(&figure(player.plan().script.title.as_ref().unwrap(), panes.into()), |_| [0; 3]);
    assert!(written.contains(">&lt;script&gt;&amp;¤</text>") && written.contains("&lt;g&gt;"));
    assert!(!written.contains(['\0', '\u{1b}', '\u{ffff}']) && !written.contains("<g>"));
}

#[test]
fn every_diagram_of_the_gallery_fits_the_width_of_a_phone_and_none_is_shrunk() {
    let room = [358.0, 260.0];
    for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
        let player = finished(puzzle.name);
        let draw = |room| vec![space_time(player.plan(), player.ttf(), player.step(), None, room)];
        let scene = &Scene::fit(room, draw)[0];
        assert!(scene.size[0] <= room[0] + 1.0, "{}: {:?}", puzzle.name, scene.size);
        for shape in &scene.shapes {
            if let Shape::Text { size, text, .. } = shape {
                assert!(*size >= 11.0 && !text.contains('…'), "{}: {text}", puzzle.name);
            }
        }
    }
}

#[test]
fn a_text_of_sixty_characters_is_whole_in_every_diagram_and_a_longer_one_shows_its_edit() {
    let letters_of = |text: &str| {
        let source = format!("text \"{text}\"\n1: delete(1,9)\n2: insert(\"#\",56)");
        let mut player = Player::new(Script::parse(&source).unwrap()).unwrap();
        player.seek(usize::MAX);
        scenes(&player).map(|scene| words(&scene).concat().replace('·', " "))
    };
    let text = "Pack my box with five dozen liquor jugs, said the brown fox.";
    assert_eq!(text.len(), 60);
    for letters in letters_of(text) {
        assert!(letters.contains(&text.replace(" fox", "# fox")), "{letters}");
    }
    let [letters, ..] = letters_of(&text.repeat(3));
    assert!(letters.contains("brown# fox") && letters.contains('…'), "{letters}");
}

#[test]
fn in_a_divergence_only_the_wrong_copies_are_red() {
    let player = finished("figure-1");
    let pane = &player.panes()[0];
    let [scene, ..] = scenes(&player);
    let mut red_lanes = Vec::new();
    for shape in &scene.shapes {
        if let Shape::Box { area, edge: Ink::Bad, .. } = shape {
            let lane = scene.lanes.iter().find(|(_, first)| first.centre[0] == area.centre[0]);
            red_lanes.push(pane.text_at(lane.unwrap().0, player.step()).unwrap());
        }
    }
    assert_eq!(red_lanes, ["acx"], "the other copy holds axc, as intended");
    let is_red = |shape: &&Shape| matches!(shape, Shape::Box { edge: Ink::Bad, .. });
    let [_, space, _, square] = scenes(&player);
    let [.., cube] = scenes(&finished("figure-3"));
    for scene in [space, square, cube] {
        assert_eq!(scene.shapes.iter().filter(is_red).count(), 1);
    }
}

#[test]
fn a_failure_of_tp1_alone_is_not_called_one_of_tp2() {
    // With no transformation the third edit is the same by both paths, but the texts differ.
    let source = "topology peers\ntext abc\n1: insert(x,3)\n2: delete(2)\n3: insert(y,1)";
    let sets = [FunctionSet::Ttf, FunctionSet::None];
    let player = Player::showing(Script::parse(source).unwrap(), &sets[..1], &Default::default());
    let player = player.unwrap();
    let history = player.ttf().history(player.plan()).unwrap();
    let (choice, _) = player.ttf().survey.as_ref().unwrap();
    let paths = paths(&sets[1], &history, choice, &Default::default()).unwrap();
    let [one, other] = [[0, 1, 2], [1, 0, 2]].map(|order| paths.effects[&order[..]].copy.digest);
    assert_ne!(one, other);
    let scene = cube(Some(&paths), player.ttf(), true, ROOM);
    assert!(words(&scene).contains(&"TP2 holds here"));
    assert!(!scene.shapes.iter().any(|shape| matches!(shape, Shape::Box { edge: Ink::Good, .. })));
}

#[test]
fn the_cube_keeps_its_outcome_until_the_end() {
    let mut player = finished("figure-3");
    assert!(words(&scenes(&player)[3]).contains(&"TP2 fails"));
    player.seek(0);
    assert!(words(&scenes(&player)[3]).contains(&"TP2"));
}
