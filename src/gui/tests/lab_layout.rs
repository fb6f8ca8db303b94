//! Every tab, state and dialog of the lab, in every window that it has to fit.

use super::lab_window::{Lab, key, lab, write};
use super::layout::{SCREENS, ZOOMS, drawn_texts, faults, resize};
use super::{app, click, enter, press, see, send, state};
use crate::gui::intent::Intent;
use crate::gui::placement::server_size;
use crate::lab::gallery;
use crate::script::Script;
use egui::{Key, Modifiers, Vec2, vec2};
use egui_kittest::kittest::Queryable;

const PHONE: Vec2 = vec2(360.0, 640.0);
const TABS: [Key; 6] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];
const SENTENCE: &str = "functions report\ntext \"The cat sat on the mat.\"\nclients 3\n\
                        1: insert(\"red \",20)\n2: delete(20,3)\n";
const SIXTY: &str = "title \"A puzzle whose title is much too long for the row that it stands in\"\n\
                     functions ressel\ntopology peers\n\
                     text \"Pack my box with five dozen liquor jugs, said the old fox.\"\n\
                     1: insert(x,6)\n2: delete(6)\n3: insert(y,7)\n";

/// Each screen filled and docked beside the clients, at each zoom, and a phone.
fn windows() -> Vec<(Vec2, f32)> {
    let mut windows = vec![(PHONE, 1.0)];
    for screen in SCREENS {
        for zoom in ZOOMS {
            windows.push((screen, zoom));
            windows.push((server_size(screen), zoom));
        }
    }
    windows
}

/// A lab in one window, and the faults that it has shown so far.
struct Tour {
    lab: Lab,
    window: String,
    faults: Vec<String>,
}

impl Tour {
    fn check(&mut self, state: &str) {
        for fault in faults(&mut self.lab) {
            self.faults.push(format!("{}, {state}: {fault}", self.window));
        }
    }

    fn open(&mut self, script: Script) {
        let ctx = self.lab.ctx.clone();
        self.lab.state_mut().0.open(&ctx, "test", script);
        self.lab.run_steps(2);
    }

    fn check_tabs(&mut self, state: &str, tabs: &[Key]) {
        for &tab in tabs {
            key(&mut self.lab, tab);
            self.check(&format!("{state}, tab {}", tab.name()));
        }
        key(&mut self.lab, TABS[0]);
    }

    /// Clicks a control, which a compact window keeps in its menu or its list.
    fn click(&mut self, label: &str) {
        for opener in ["More", "Puzzles"] {
            if self.lab.query_all_by_label(label).next().is_none() {
                key(&mut self.lab, Key::Escape);
                click(&mut self.lab, opener);
            }
        }
        click(&mut self.lab, label);
        if egui::Popup::is_any_open(&self.lab.ctx) && label != "Write your own" {
            egui::Popup::close_all(&self.lab.ctx);
            self.lab.run_steps(2);
        }
    }

    fn check_popup(&mut self, label: &str) {
        if self.lab.query_all_by_label(label).next().is_some() {
            click(&mut self.lab, label);
            self.check(label);
            key(&mut self.lab, Key::Escape);
        }
    }
}

fn tour(windows: Vec<(Vec2, f32)>, visit: impl Fn(&mut Tour)) {
    let mut tour = Tour { lab: lab(), window: String::new(), faults: Vec::new() };
    for (pixels, zoom) in windows {
        tour.lab = lab();
        tour.window = format!("{pixels:?} at {zoom}");
        resize(&mut tour.lab, pixels, zoom);
        visit(&mut tour);
    }
    assert!(tour.faults.is_empty(), "{}", tour.faults.join("\n"));
}

#[test]
fn the_false_tie_fits_in_every_tab_with_every_menu() {
    tour(windows(), |tour| {
        tour.check_tabs("at the start", &TABS);
        key(&mut tour.lab, Key::End);
        tour.check_tabs("at the end", &TABS);
        for popup in ["More", "Tab", "Functions shown", "Topology"] {
            tour.check_popup(popup);
        }
        key(&mut tour.lab, Key::L);
        tour.check("with the list toggled");
        tour.click("The exercise");
        tour.check("with the exercise");
    });
}

#[test]
fn a_sentence_and_sixty_characters_fit() {
    tour(windows(), |tour| {
        for source in [SENTENCE, SIXTY] {
            tour.open(Script::parse(source).unwrap());
            key(&mut tour.lab, Key::End);
            tour.check_tabs(&source[..14], &TABS[..5]);
            tour.click("Build");
            tour.check("with the tools toggled");
        }
    });
}

#[test]
fn the_gallery_fits_the_smallest_windows() {
    tour(vec![(PHONE, 1.0), (server_size(SCREENS[0]), 1.5), (SCREENS[0], 1.5)], |tour| {
        for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
            tour.open(puzzle.script);
            tour.check(puzzle.name);
            key(&mut tour.lab, Key::End);
            tour.check_tabs(puzzle.name, &TABS[..3]);
        }
    });
}

#[test]
fn building_own_functions_errors_and_dialogs_fit() {
    let folder = tempfile::tempdir().unwrap();
    let taken = folder.path().join("taken.puzzle");
    std::fs::write(&taken, "text a").unwrap();
    tour(windows(), |tour| {
        tour.click("New puzzle");
        tour.check("a new puzzle");
        enter(&mut tour.lab, "Text of client 1", "a sentence");
        enter(&mut tour.lab, "Text of client 2", "ac");
        tour.check("building");
        key(&mut tour.lab, Key::Num5);
        write(&mut tour.lab, "The script", "text ab\n1: insert(x,1)\n2: delete(2)\nfrobnicate");
        tour.check("a mistake in the script");
        key(&mut tour.lab, Key::Escape);
        key(&mut tour.lab, Key::Num6);
        tour.click("Write your own");
        tour.check("the templates");
        click(&mut tour.lab, "Start from Empty");
        key(&mut tour.lab, Key::Escape);
        tour.click("Search");
        see(&mut tour.lab, "mine.rhai diverges");
        tour.check_tabs("a finding", &TABS);
        key(&mut tour.lab, Key::Num6);
        write(&mut tour.lab, "Your functions", "fn transform(a, b) { a.");
        key(&mut tour.lab, Key::Escape);
        tour.check_tabs("a syntax error", &[TABS[5], TABS[0]]);
        press(&mut tour.lab, Modifiers::COMMAND, Key::S);
        tour.check("asking for a path");
        enter(&mut tour.lab, "Path", taken.to_str().unwrap());
        see(&mut tour.lab, "Replace this file?");
        tour.check("asking whether to replace");
    });
}

#[test]
fn the_questions_about_the_labs_work_fit_the_server_window() {
    let recovery = include_str!("../../../tests/fixtures/lab-recovery-1.lab");
    for screen in SCREENS {
        for zoom in ZOOMS {
            let home = tempfile::tempdir().unwrap();
            std::fs::create_dir(home.path().join("recovery")).unwrap();
            std::fs::write(home.path().join("recovery/1.lab"), recovery).unwrap();
            let mut app = app(Some(home.path()), None);
            resize(&mut app, server_size(screen), zoom);
            see(&mut app, "Recover the lab's unsaved work?");
            assert_eq!(faults(&mut app), [""; 0], "{screen:?} at {zoom}");
            click(&mut app, "Recover");
            // A test draws the lab inside the server window, where it would not fit.
            state(&app).lab.as_ref().unwrap().lock().close(&app.ctx);
            send(&mut app, Intent::Quit);
            see(&mut app, "Discard it and quit");
            assert_eq!(faults(&mut app), [""; 0], "{screen:?} at {zoom}");
        }
    }
}

#[test]
fn the_list_fits_with_its_verdicts() {
    tour(vec![(PHONE, 1.0), (SCREENS[0], 1.0), (server_size(SCREENS[0]), 1.5)], |tour| {
        tour.click("Run the gallery");
        see(&mut tour.lab, "report passes");
        tour.check("marked");
    });
}

#[test]
fn the_text_is_largest_and_the_current_copy_and_the_deciding_rule_are_in_full_view() {
    tour(windows(), |tour| {
        for (source, step, wanted) in [
            (
                include_str!("../../../assets/puzzles/ayxc.puzzle"),
                6,
                ["axyc", "the higher site moves right"],
            ),
            (SENTENCE, 4, ["The·cat·sat·on·the·red·.", "it moves right"]),
        ] {
            tour.open(Script::parse(source).unwrap());
            for _ in 0..step {
                key(&mut tour.lab, Key::ArrowRight);
            }
            let mut texts = drawn_texts(&mut tour.lab);
            let largest = texts.iter().map(|text| text.size).fold(0.0, f32::max);
            texts.retain(|text| text.clip.contains_rect(text.ink));
            let (copies, labels): (Vec<_>, Vec<_>) =
                texts.iter().partition(|it| it.size == largest);
            assert!(copies.iter().all(|it| it.text.chars().count() == 1), "{}", tour.window);
            for (texts, wanted) in [copies, labels].into_iter().zip(wanted) {
                let seen: String = texts.iter().map(|it| &*it.text).collect();
                assert!(seen.contains(wanted), "{}: {wanted} is not in {seen}", tour.window);
            }
        }
    });
}

#[test]
fn a_window_with_room_for_one_pane_shows_either_and_both_verdicts() {
    tour(vec![(server_size(SCREENS[0]), 1.0), (PHONE, 1.0)], |tour| {
        key(&mut tour.lab, Key::End);
        tour.lab.get_by_label("Converged on a wrong text");
        tour.lab.get_by_label("ttf: Converged as intended");
        click(&mut tour.lab, "Show ttf");
        tour.lab.get_by_label("report: Converged on a wrong text");
        key(&mut tour.lab, Key::O);
        tour.lab.get_by_label("Show ttf");
    });
}
