//! Colours and type. A client's colour goes by its number or, where a `Client` is at hand, by its user's choice.

use crate::sync::{Client, Colour};
use crate::ttf::ClientId;
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::style::ScrollStyle;
use egui::{
    Color32, FontData, FontFamily, FontId, IconData, Stroke, TextStyle, Theme, Visuals, vec2,
};
use std::sync::{Arc, LazyLock};

/// For each client in turn: a colour that reads on white, and one that reads on near-black.
const CLIENTS: [[u32; 2]; Colour::COUNT] = [
    [0x1c64c8, 0x74b2ff],
    [0xb85400, 0xffa657],
    [0x14793f, 0x5fd38d],
    [0x8a3fc4, 0xcf9dff],
    [0xc0266b, 0xff8fbf],
    [0x00757f, 0x4fd6e0],
    [0x7d6a00, 0xe3cf57],
    [0x5b56c9, 0xaaa6ff],
];
pub const COLOUR_NAMES: [&str; Colour::COUNT] =
    ["Blue", "Orange", "Green", "Purple", "Pink", "Teal", "Yellow", "Indigo"];
const NOBODY: [u32; 2] = [0x626a73, 0x9aa4af];

fn pick(pair: [u32; 2], dark: bool) -> Color32 {
    let [_, red, green, blue] = pair[usize::from(dark)].to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

/// `None` is the grey of the starting text.
pub fn shade(colour: Option<Colour>, dark: bool) -> Color32 {
    pick(colour.map_or(NOBODY, |colour| CLIENTS[colour.index()]), dark)
}

/// The colour that goes with a client's number.
pub fn client_colour(client: ClientId, dark: bool) -> Color32 {
    shade(Colour::of_number(client), dark)
}

/// The colour that a person has chosen, if `client` knows of one.
pub fn person_colour(client: &Client, person: ClientId, dark: bool) -> Color32 {
    shade(client.colour_of(person), dark)
}

/// The colour of a message about a success.
pub fn good_colour(dark: bool) -> Color32 {
    pick(CLIENTS[2], dark)
}

pub fn link_colour(dark: bool) -> Color32 {
    pick(CLIENTS[0], dark)
}

/// The colour of the main button and of selected things.
pub fn accent(dark: bool) -> Color32 {
    pick([0x27405c, 0xc9d9ec], dark)
}

/// Scales the type and the spacing of the controls in `ui`, for a window that is too small for its zoom.
pub fn scale_controls(ui: &mut egui::Ui, factor: f32) {
    if factor == 1.0 {
        return;
    }
    let style = ui.style_mut();
    for font in style.text_styles.values_mut() {
        font.size *= factor;
    }
    let spacing = &mut style.spacing;
    spacing.item_spacing *= factor;
    spacing.button_padding *= factor;
    spacing.interact_size *= factor;
    spacing.icon_width *= factor;
    spacing.icon_width_inner *= factor;
    spacing.icon_spacing *= factor;
}

/// Sets the typeface and both themes.
pub fn install(ctx: &egui::Context) {
    let font = FontData::from_static(include_bytes!("../../assets/fonts/Inter.ttf"));
    let family =
        InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Highest };
    ctx.add_font(FontInsert::new("Inter", font, vec![family]));
    ctx.options_mut(|options| options.fallback_theme = Theme::Light);
    for theme in [Theme::Light, Theme::Dark] {
        ctx.style_mut_of(theme, |style| {
            style.text_styles = [
                (TextStyle::Small, FontId::proportional(11.5)),
                (TextStyle::Body, FontId::proportional(13.5)),
                (TextStyle::Button, FontId::proportional(13.5)),
                (TextStyle::Heading, FontId::proportional(18.0)),
                (TextStyle::Monospace, FontId::monospace(15.0)),
            ]
            .into();
            style.spacing.item_spacing = vec2(8.0, 6.0);
            style.spacing.button_padding = vec2(9.0, 4.0);
            style.spacing.interact_size.y = 24.0;
            style.spacing.icon_width = 16.0;
            // An audience cannot move the pointer to find out that there is more to see.
            style.spacing.scroll = ScrollStyle {
                foreground_color: true,
                dormant_handle_opacity: 0.45,
                ..ScrollStyle::thin()
            };
            paint(&mut style.visuals, theme == Theme::Dark);
            // No test looks at pixels, and refining the glyphs is slow in an unoptimised build.
            style.visuals.text_options.font_hinting = !cfg!(test);
            style.visuals.text_options.subpixel_binning = !cfg!(test);
        });
    }
}

/// In a writing window, scrollbars keep out of the way, and only the text can be selected.
pub fn adapt_for_writing(ctx: &egui::Context) {
    ctx.all_styles_mut(|style| {
        style.spacing.scroll = ScrollStyle::floating();
        style.interaction.selectable_labels = false;
    });
}

fn paint(visuals: &mut Visuals, dark: bool) {
    let colour = |light, dark_one| pick([light, dark_one], dark);
    let (ink, line) = (colour(0x14181d, 0xe9edf2), colour(0xd0d5dc, 0x39424d));
    visuals.panel_fill = colour(0xf6f7f9, 0x1c2128);
    visuals.window_fill = colour(0xfbfbfc, 0x262d36);
    visuals.window_stroke = Stroke::new(1.0, line);
    visuals.extreme_bg_color = colour(0xffffff, 0x14181d);
    visuals.faint_bg_color = colour(0xf1f3f6, 0x1b2027);
    visuals.weak_text_color = Some(colour(0x525b66, 0xa3adb8));
    visuals.error_fg_color = colour(0xb3261e, 0xff8d85);
    visuals.warn_fg_color = colour(0x8f5400, 0xf2c063);
    visuals.selection.bg_fill = colour(0xcddff5, 0x34506f);
    visuals.selection.stroke = Stroke::new(1.0, colour(0x16304d, 0xe3eefb));
    visuals.slider_trailing_fill = true;
    // The dark theme draws letters heavier, and thin ones wash out on a projector.
    visuals.text_options = Visuals::dark().text_options;
    // A blinking caret would repaint for ever.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, colour(0xe1e4e9, 0x2c333d));
    widgets.noninteractive.fg_stroke.color = ink;
    let fills = [
        (&mut widgets.inactive, colour(0xe9ecf0, 0x2b323c)),
        (&mut widgets.hovered, colour(0xd5dae1, 0x404b58)),
        (&mut widgets.active, colour(0xc6cdd6, 0x4c5969)),
        (&mut widgets.open, colour(0xd5dae1, 0x404b58)),
    ];
    for (state, fill) in fills {
        (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, ink);
        (state.corner_radius, state.expansion) = (5.into(), 0.0);
    }
    widgets.inactive.bg_stroke = Stroke::new(1.0, colour(0xd9dde3, 0x39424d));
}

/// Gives `window` the icon, and the name by which a desktop finds Cairn's menu entry.
#[cfg(not(target_family = "wasm"))]
pub fn identify(window: egui::ViewportBuilder) -> egui::ViewportBuilder {
    static ICON: LazyLock<Arc<IconData>> = LazyLock::new(|| {
        let png = include_bytes!("../../assets/icon.png");
        Arc::new(eframe::icon_data::from_png_bytes(png).unwrap_or_default())
    });
    window.with_icon(ICON.clone()).with_app_id("cairn")
}
