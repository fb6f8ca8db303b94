//! One site's document in the three storage models, each below the view that it gives.

use super::copy::{self, TEXT_SIZE, character};
use super::scene::{Align, Area, Hotspot, Ink, Point, Scene};
use crate::lab::events::{Lane, ModelChar};
use crate::lab::plan::Plan;
use crate::lab::playback::Playback;
use crate::lab::storage::{Entry, Models, Storage};
use crate::ttf::{ClientId, ViewPos};

const MOST_CHARACTERS: u32 = 200;
/// The width of the words that explain a model, where they stand beside it.
const WORDS: f32 = 350.0;
/// The width of the names of the rows.
const ROW_NAMES: f32 = 60.0;
const CELL: Point = [48.0, 28.0];
/// The least and the greatest height of one model's rows.
const BANDS: (f32, f32) = (124.0, 170.0);

/// The copy on `lane` after `step` of `ttf`, with the mapping of the view position `picked`.
pub fn storage_models(
    plan: &Plan,
    ttf: &Playback,
    step: usize,
    lane: Lane,
    picked: ViewPos,
    room: Point,
) -> Scene {
    let events = ttf.events.iter().filter(|event| event.lane == lane && event.step <= step);
    let latest = events.clone().next_back();
    let changes = events.filter_map(|event| Some((event.effect.change.as_ref()?, event.author)));
    let inserted: u32 =
        changes.clone().flat_map(|(change, _)| change.insertions()).map(|(_, len)| len).sum();
    if inserted + plan.text().chars().count() as u32 > MOST_CHARACTERS {
        return Scene::message(&format!(
            "The models are drawn for at most {MOST_CHARACTERS} characters."
        ));
    }
    let mut models = match Models::new(plan.text()) {
        Ok(models) => models,
        Err(cause) => return Scene::message(&cause.to_string()),
    };
    changes.for_each(|(change, author)| models.apply(change, author));
    let picked = picked.min(ViewPos(models.document.len().saturating_sub(1)));

    let offsets = models
        .delta
        .entries()
        .into_iter()
        .take(picked.0 as usize + 1)
        .filter_map(|entry| entry.number);
    let offsets: Vec<_> = offsets.map(|offset| offset.to_string()).collect();
    let sum = if offsets.len() > 8 {
        format!("add {} offsets", offsets.len())
    } else {
        format!("add {}", offsets.join(" + "))
    };
    let bands: [(&dyn Storage, _, _, _); 3] = [
        (
            &models.uncompacted,
            "Uncompacted",
            "Every character stays, visible or not.",
            "count past the tombstones",
        ),
        (
            &models.compacted,
            "Compacted",
            "Visible characters, each with its position.",
            "read the stored position",
        ),
        (&models.delta, "Delta", "Visible characters, each with its offset.", &*sum),
    ];
    let cells = ROW_NAMES + CELL[0] * (models.document.model_len() + 1) as f32;
    let has_words_beside = WORDS + cells <= room[0];
    let width = room[0].max(cells);
    let mut scene = Scene::default();
    let mut top = 0.0;
    // Cells that scroll sideways cannot be read as a text, so the text stands above them.
    if cells > room[0]
        && let Some(latest) = latest
    {
        let inside = room[0] - 32.0;
        top = copy::height(&latest.effect.copy, inside) + 16.0;
        copy::draw(&mut scene, &latest.effect.copy, [room[0] / 2.0, top / 2.0], inside);
    }
    let band =
        if has_words_beside { (room[1] / 3.0).floor().clamp(BANDS.0, BANDS.1) } else { BANDS.0 };
    for (storage, name, idea, how) in bands {
        if top > 0.0 {
            scene.line(vec![[12.0, top], [width - 12.0, top]], Ink::Faint, 1.0);
        }
        let mapped =
            format!("View {} is model {}: {how}.", picked + 1, storage.view_to_model(picked) + 1);
        let words = if has_words_beside { WORDS } else { room[0] - 24.0 };
        let mut y = top + if has_words_beside { band / 2.0 - 24.0 } else { 18.0 };
        scene.text([16.0, y], Align::Left, 16.0, Ink::Text, name);
        y = scene.sentence([16.0, y + 24.0], Align::Left, words, Ink::Weak, idea);
        y = scene.sentence([16.0, y + 2.0], Align::Left, words, Ink::Text, &mapped);
        let mut left = ROW_NAMES;
        if has_words_beside {
            left += WORDS;
        } else {
            top = y - 8.0;
        }
        mapping(&mut scene, storage, name, left, [top + band * 0.28, top + band * 0.72], picked);
        top += band;
    }
    scene.size = [width, top];
    scene
}

/// The view and the stored entries, at these two heights, and a line for each visible character.
fn mapping(
    scene: &mut Scene,
    storage: &dyn Storage,
    name: &str,
    left: f32,
    [view_y, stored_y]: Point,
    picked: ViewPos,
) {
    let area = |index: usize, y| Area {
        centre: [left + CELL[0] * (index as f32 + 0.5), y],
        size: [CELL[0] - 4.0, CELL[1]],
    };
    scene.text([left - 10.0, view_y], Align::Right, 13.0, Ink::Weak, "view");
    scene.text([left - 10.0, stored_y], Align::Right, 13.0, Ink::Weak, "stored");
    scene.text([left - 10.0, stored_y + 23.0], Align::Right, 12.0, Ink::Weak, "model");
    let mut view = storage.text().chars().collect::<Vec<_>>().into_iter().enumerate();
    for (index, entry) in storage.entries().into_iter().enumerate() {
        let (stored, shown) = (area(index, stored_y), entry.visible.then(|| view.next()).flatten());
        let chosen = shown.is_some_and(|(at, _)| at == picked.0 as usize);
        if let Some((at, value)) = shown {
            let (above, model) = (area(at, view_y), storage.view_to_model(ViewPos(at as u32)) + 1);
            let line = vec![above.at(0.0, 1.0), stored.at(0.0, -1.0)];
            scene.arrow(
                line.clone(),
                if chosen { Ink::Text } else { Ink::Weak },
                if chosen { 2.4 } else { 1.0 },
                false,
            );
            cell(scene, Entry { value: Some(value), visible: true, number: None }, above, chosen);
            scene.text(
                [above.centre[0], view_y - 22.0],
                Align::Centre,
                12.0,
                Ink::Weak,
                (at + 1).to_string(),
            );
            scene.text(
                [stored.centre[0], stored_y + 23.0],
                Align::Centre,
                12.0,
                Ink::Weak,
                model.to_string(),
            );
            scene.hotspots.push(Hotspot {
                id: at,
                label: format!("{name}: view position {}", at + 1),
                area: above,
                line,
            });
        }
        cell(scene, entry, stored, chosen);
    }
}

fn cell(scene: &mut Scene, entry: Entry, area: Area, chosen: bool) {
    scene.bordered_box(area, if chosen { Ink::Highlight } else { Ink::Paper }, Ink::Weak, 1.0);
    match (entry.value, entry.number) {
        (Some(value), None) => {
            let cell = ModelChar { value, author: ClientId::NOBODY, visible: entry.visible };
            character(
                scene,
                cell,
                Area { size: [area.size[0] - 6.0, area.size[1] - 6.0], ..area },
                TEXT_SIZE,
            );
        }
        (value, number) => {
            let name = value.map_or("end".into(), |value| value.to_string().replace(' ', "·"));
            let text = format!("{name},{}", number.unwrap_or_default());
            scene.fitted(area.centre, area.size[0] - 4.0, 16.0, Ink::Text, &text);
        }
    }
}
