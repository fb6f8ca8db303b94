//! Finds what is garbled in a frame: things that overlap, and labels that are clipped or too small.

use egui::accesskit::NodeId;
use egui::epaint::{ClippedShape, TextShape};
use egui::{Context, FullOutput, LayerId, Rect, Role, Shape, Ui, UiBuilder, Vec2, vec2};
use egui_kittest::Harness;
use std::collections::HashMap;

pub const SCREENS: [Vec2; 2] = [vec2(1280.0, 720.0), vec2(1920.0, 1080.0)];
pub const ZOOMS: [f32; 2] = [1.0, 1.5];
/// The smallest type that can be read, in pixels.
const SMALLEST_TYPE: f32 = 11.0;
/// Things that touch may share this many points, since their edges are rounded to pixels.
const SLACK: f32 = 1.1;

/// One row of a text that was drawn.
#[derive(Clone, Debug)]
pub struct DrawnText {
    pub text: String,
    /// The box around its glyphs.
    pub ink: Rect,
    pub clip: Rect,
    /// The size of its type, in pixels.
    pub size: f32,
    is_elided: bool,
    layer: LayerId,
}

struct Widget {
    name: String,
    role: Role,
    rect: Rect,
    /// The part of it that is not clipped.
    visible: Rect,
    layer: LayerId,
}

/// Records each frame while its shapes are still sorted by layer.
#[derive(Default)]
struct Recorder {
    texts: Vec<DrawnText>,
    nodes: HashMap<NodeId, (Role, String)>,
}

impl egui::Plugin for Recorder {
    fn debug_name(&self) -> &'static str {
        "layout"
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let mut layers = ui.memory(|memory| memory.areas().visible_layer_ids());
        layers.insert(LayerId::background());
        let window = ui.ctx().content_rect();
        self.texts.clear();
        ui.ctx().graphics(|graphics| {
            for layer in layers {
                let shapes = graphics.get(layer).into_iter().flat_map(|list| list.all_entries());
                for ClippedShape { clip_rect, shape, .. } in shapes {
                    self.add_shape(shape, clip_rect.intersect(window), layer);
                }
            }
        });
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        self.nodes.clear();
        for (id, node) in output.platform_output.accesskit_update.iter().flat_map(|it| &it.nodes) {
            let name = node.label().or(node.value()).unwrap_or_default();
            self.nodes.insert(*id, (node.role(), name.into()));
        }
    }
}

impl Recorder {
    fn add_shape(&mut self, shape: &Shape, clip: Rect, layer: LayerId) {
        match shape {
            Shape::Vec(shapes) => {
                for shape in shapes {
                    self.add_shape(shape, clip, layer);
                }
            }
            Shape::Text(text) => self.add_text(text, clip, layer),
            _ => {}
        }
    }

    fn add_text(&mut self, TextShape { pos, galley, .. }: &TextShape, clip: Rect, layer: LayerId) {
        let sizes = galley.job.sections.iter().map(|section| section.format.font_id.size);
        let size = sizes.fold(f32::INFINITY, f32::min) * galley.pixels_per_point;
        for row in &galley.rows {
            let ink = row.visuals.mesh_bounds.translate(pos.to_vec2() + row.pos.to_vec2());
            if ink.is_positive() {
                let is_elided = galley.elided;
                self.texts.push(DrawnText { text: row.text(), ink, clip, size, is_elided, layer });
            }
        }
    }
}

/// The whole of a harness's window, which otherwise keeps a margin that no real window has.
pub fn whole_window(ui: &mut Ui) -> Ui {
    let window = ui.ctx().content_rect();
    ui.new_child(UiBuilder::new().max_rect(window))
}

/// Makes the window `pixels` large, at this `zoom`, and lets its layout settle.
pub fn resize<S>(harness: &mut Harness<'_, S>, pixels: Vec2, zoom: f32) {
    harness.ctx.set_zoom_factor(zoom);
    harness.step();
    harness.set_size(pixels / zoom);
    harness.run_steps(4);
}

/// Draws a frame, and returns each row of text in it.
pub fn drawn_texts<S>(harness: &mut Harness<'_, S>) -> Vec<DrawnText> {
    harness.ctx.add_plugin(Recorder::default());
    harness.step();
    harness.ctx.plugin::<Recorder>().lock().texts.clone()
}

/// The widgets of the latest frame that show something.
fn widgets(ctx: &Context) -> Vec<Widget> {
    let nodes = ctx.plugin::<Recorder>().lock().nodes.clone();
    let window = ctx.content_rect();
    let rects: Vec<_> = ctx.viewport(|viewport| {
        viewport.prev_pass.widgets.layers().flat_map(|(_, rects)| rects).copied().collect()
    });
    let mut widgets = Vec::new();
    for found in rects {
        let Some((role, name)) = nodes.get(&found.id.accesskit_id()).cloned() else { continue };
        let is_frame = matches!(
            role,
            Role::GenericContainer | Role::Unknown | Role::Splitter | Role::Window | Role::Dialog
        );
        if found.visible && !is_frame && found.rect.is_positive() {
            let visible = found.interact_rect.intersect(window);
            widgets.push(Widget { name, role, rect: found.rect, visible, layer: found.layer_id });
        }
    }
    widgets
}

fn overlap(one: Rect, other: Rect) -> bool {
    one.intersect(other).size().min_elem() > SLACK
}

/// Whether part of `rect` lies outside `clip`, in a direction in which no scrollbar reaches it.
fn is_cut(rect: Rect, clip: Rect, layer: LayerId, widgets: &[Widget]) -> bool {
    let scrolls = |upright: bool| {
        let bars = widgets.iter().filter(|it| it.role == Role::ScrollBar && it.layer == layer);
        let mut bars = bars.filter(|bar| (bar.rect.height() > bar.rect.width()) == upright);
        bars.any(|bar| match upright {
            true => rect.left() < bar.rect.right() && stops_at(clip, rect, bar.rect, 1),
            false => rect.top() < bar.rect.bottom() && stops_at(clip, rect, bar.rect, 0),
        })
    };
    let is_cut_along =
        |axis| rect.min[axis] < clip.min[axis] - SLACK || rect.max[axis] > clip.max[axis] + SLACK;
    (is_cut_along(0) && !scrolls(false)) || (is_cut_along(1) && !scrolls(true))
}

/// Whether it is at an end of the scrollbar `bar` that `clip` cuts `rect`, along `axis`.
fn stops_at(clip: Rect, rect: Rect, bar: Rect, axis: usize) -> bool {
    const MARGIN: f32 = 16.0;
    let is_cut_at_start = rect.min[axis] < clip.min[axis] - SLACK;
    let distance = match is_cut_at_start {
        true => clip.min[axis] - bar.min[axis],
        false => clip.max[axis] - bar.max[axis],
    };
    distance.abs() <= MARGIN
}

fn text_faults(texts: &[DrawnText], widgets: &[Widget]) -> Vec<String> {
    let mut faults = Vec::new();
    for (index, one) in texts.iter().enumerate() {
        let DrawnText { text, ink, clip, size, layer, .. } = one;
        // What a field holds follows its caret, so it needs no scrollbar.
        let is_in_field = widgets.iter().any(|it| {
            it.role == Role::TextInput && it.layer == *layer && it.rect.contains_rect(*clip)
        });
        if *size < SMALLEST_TYPE - 0.01 {
            faults.push(format!("{text:?} is set in {size} px"));
        }
        if one.is_elided {
            faults.push(format!("{text:?} is cut short"));
        }
        if !is_in_field && is_cut(*ink, *clip, *layer, widgets) {
            faults.push(format!("{text:?} at {ink:?} is clipped to {clip:?}"));
        }
        let seen = ink.intersect(*clip);
        for other in texts[..index].iter().filter(|other| other.layer == *layer) {
            if overlap(seen, other.ink.intersect(other.clip)) {
                faults.push(format!("{text:?} is printed over {:?} at {seen:?}", other.text));
            }
        }
        for button in widgets.iter().filter(|it| it.role == Role::Button && it.layer == *layer) {
            if overlap(seen, button.visible) && !button.rect.expand(SLACK).contains_rect(seen) {
                faults.push(format!("{text:?} crosses the edge of the button {:?}", button.name));
            }
        }
    }
    faults
}

fn widget_faults(widgets: &[Widget]) -> Vec<String> {
    let is_control = |widget: &&Widget| {
        matches!(
            widget.role,
            Role::Button
                | Role::CheckBox
                | Role::RadioButton
                | Role::ComboBox
                | Role::Slider
                | Role::SpinButton
                | Role::TextInput
        )
    };
    let mut faults = Vec::new();
    for Widget { name, role, rect, visible, layer } in widgets {
        if *role != Role::ScrollBar && is_cut(*rect, *visible, *layer, widgets) {
            faults.push(format!("the {role:?} {name:?} at {rect:?} is clipped to {visible:?}"));
        }
    }
    let controls: Vec<_> = widgets.iter().filter(is_control).collect();
    for (index, one) in controls.iter().enumerate() {
        for other in controls[..index].iter().filter(|other| other.layer == one.layer) {
            if overlap(one.visible, other.visible) {
                faults.push(format!("the controls {:?} and {:?} overlap", one.name, other.name));
            }
        }
    }
    faults
}

/// Draws a frame, and describes each fault in it. A dialog or a menu may cover what lies below it, and
/// what a scrollbar can reach is not clipped.
pub fn faults<S>(harness: &mut Harness<'_, S>) -> Vec<String> {
    let texts = drawn_texts(harness);
    let widgets = widgets(&harness.ctx);
    [text_faults(&texts, &widgets), widget_faults(&widgets)].concat()
}

type Draw = fn(&mut Ui);

fn faults_of(show: Draw) -> String {
    let builder = Harness::builder().with_size([200.0, 100.0]);
    faults(&mut builder.build_ui(move |ui| show(&mut whole_window(ui)))).join("\n")
}

#[test]
fn each_kind_of_fault_is_found() {
    const LONG: &str = "a label that is much wider than this small window is";
    let cases: [(Draw, &str); 7] = [
        (|ui| _ = ui.add(egui::Label::new(LONG).extend()), "is clipped"),
        (|ui| _ = ui.add(egui::Label::new(LONG).truncate()), "is cut short"),
        (|ui| _ = ui.label(egui::RichText::new("tiny").size(10.0)), "is set in 10 px"),
        (|ui| _ = ui.label("line\n".repeat(20)), "is clipped"),
        (
            |ui| {
                ui.add_space(300.0);
                _ = ui.button("out of sight");
            },
            "\"out of sight\" at",
        ),
        (
            |ui| {
                let place = ui.label("below").rect;
                ui.put(place, egui::Label::new("above"));
            },
            "is printed over",
        ),
        (
            |ui| {
                let place = ui.button("below").rect;
                ui.put(place.translate(vec2(30.0, 0.0)), egui::Button::new("above"));
            },
            "overlap",
        ),
    ];
    for (show, fault) in cases {
        let found = faults_of(show);
        assert!(found.contains(fault), "{fault}: {found}");
    }
}

#[test]
fn what_scrolls_is_not_clipped() {
    let scrolling = |ui: &mut Ui| {
        egui::ScrollArea::vertical().show(ui, |ui| {
            for line in 0..20 {
                _ = ui.button(format!("line {line}"));
            }
        });
    };
    assert_eq!(faults_of(scrolling), "");
}
