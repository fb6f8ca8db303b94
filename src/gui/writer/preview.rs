//! The Markdown preview. It lays out only the paragraphs in view, and a click on a link only copies its address.

use crate::editor::markdown::{
    Form, MAX_PREVIEW_CHARS, Marker, Paragraph, Style, Styled, read_markdown,
};
use crate::files::NodeId;
use crate::gui::theme::{good_colour, link_colour};
use crate::sync::Client;
use egui::{
    Align2, CursorIcon, FontId, Frame, Label, Rect, ScrollArea, Stroke, StrokeKind, TextFormat, Ui,
    UiBuilder, pos2, vec2,
};

const BODY: f32 = 15.5;
const LINE: f32 = 24.0;
const HEADINGS: [f32; 6] = [28.0, 22.0, 18.5, 16.5, BODY, BODY];
const INDENT: f32 = 24.0;
const MARGIN: f32 = 28.0;
const WIDEST: f32 = 720.0;
/// A table shows no more cells than this.
const MOST_CELLS: usize = 5000;

#[derive(Default)]
pub struct Preview {
    /// The file and the revision that `paragraphs` was read from.
    read: Option<(NodeId, u64)>,
    paragraphs: Vec<Paragraph>,
    /// A paragraph that has not been drawn yet has a guess.
    heights: Vec<f32>,
    /// The editor's first line, when the preview last went there.
    top_line: Option<u32>,
    copied: Option<String>,
}

impl Preview {
    fn update(&mut self, client: &Client) {
        let file = client.open_file();
        let before = self.read.replace((file, client.revision()));
        if before == self.read {
            return;
        }
        self.paragraphs = client.document().map(read_markdown).unwrap_or_default();
        if before.is_none_or(|(earlier, _)| earlier != file) {
            (self.heights, self.top_line) = Default::default();
        }
        let guess = |paragraph: &Paragraph| {
            LINE * (1.5 + (paragraph.text.iter().map(|it| it.0.len()).sum::<usize>() / 70) as f32)
        };
        self.heights.truncate(self.paragraphs.len());
        self.heights.extend(self.paragraphs[self.heights.len()..].iter().map(guess));
    }

    /// It scrolls whenever `top_line` changes. Returns an address that it has copied.
    pub fn show(&mut self, ui: &mut Ui, client: &Client, top_line: u32) -> Option<String> {
        self.update(client);
        let mut area = ScrollArea::vertical().id_salt("preview").auto_shrink(false);
        if self.top_line.replace(top_line) != Some(top_line) {
            let first = self.paragraphs.partition_point(|it| it.line <= top_line).saturating_sub(1);
            area = area.vertical_scroll_offset(self.heights[..first].iter().sum());
        }
        area.show_viewport(ui, |ui, view| {
            let page = ui.max_rect();
            let (width, mut y) = ((page.width() - 2.0 * MARGIN).clamp(60.0, WIDEST), MARGIN / 2.0);
            let place = |y| {
                Rect::from_min_size(
                    pos2(page.center().x - width / 2.0, page.top() + y),
                    vec2(width, 0.0),
                )
            };
            for (index, (paragraph, height)) in
                self.paragraphs.iter().zip(&mut self.heights).enumerate()
            {
                if y + *height >= view.top() && y <= view.bottom() {
                    let ui = &mut ui.new_child(UiBuilder::new().id_salt(index).max_rect(place(y)));
                    *height = show_paragraph(
                        ui,
                        paragraph,
                        self.paragraphs[..index].last().is_some_and(|it| it.lists > 0),
                        &mut self.copied,
                    );
                }
                y += *height;
            }
            if client.document().is_some_and(|text| text.len() > MAX_PREVIEW_CHARS) {
                ui.new_child(UiBuilder::new().max_rect(place(y)))
                    .weak(format!("The preview ends after {MAX_PREVIEW_CHARS} characters."));
            }
            ui.set_height(y + 3.0 * MARGIN);
        });
        self.copied.take().inspect(|address| ui.copy_text(address.clone()))
    }
}

/// Returns its height, with the gap above it.
fn show_paragraph(
    ui: &mut Ui,
    paragraph: &Paragraph,
    follows_item: bool,
    copied: &mut Option<String>,
) -> f32 {
    let Paragraph { form, text, quotes, lists, marker, .. } = paragraph;
    let (whole, line) = (ui.max_rect(), ui.visuals().widgets.inactive.bg_stroke);
    let gap = match form {
        Form::Heading(_) => 18.0,
        _ if marker.is_some() && follows_item => 4.0,
        _ => 12.0,
    };
    let indent = (INDENT * (quotes + lists) as f32).min(whole.width() / 2.0);
    let ui = &mut ui.new_child(
        UiBuilder::new()
            .max_rect(whole.with_min_x(whole.left() + indent).translate(vec2(0.0, gap))),
    );
    let corner = ui.max_rect().min;
    (*quotes > 0)
        .then(|| ui.visuals_mut().override_text_color = Some(ui.visuals().weak_text_color()));
    match form {
        Form::Text => show_text(ui, text, (BODY, 400.0), copied),
        Form::Heading(level) => {
            show_text(ui, text, (HEADINGS[usize::from(level - 1).min(5)], 700.0), copied)
        }
        Form::Rule => _ = ui.separator(),
        Form::Code => {
            Frame::new().fill(ui.visuals().faint_bg_color).corner_radius(6).inner_margin(12).show(
                ui,
                |ui| {
                    ui.set_width(ui.available_width());
                    let code = String::from_iter(text.iter().map(|(text, _)| &text[..]));
                    ui.add(
                        Label::new(
                            egui::RichText::new(code)
                                .monospace()
                                .size(13.0)
                                .line_height(Some(19.0)),
                        )
                        .wrap(),
                    );
                },
            );
        }
        Form::Table(rows) => show_table(ui, rows, copied),
    }
    let bottom = ui.min_rect().bottom().max(corner.y + LINE);
    for level in (0..*quotes).map(|level| INDENT * level as f32).take_while(|&level| level < indent)
    {
        ui.painter().vline(
            whole.left() + level + 6.0,
            corner.y..=bottom,
            Stroke::new(3.0, line.color),
        );
    }
    marker.inspect(|&marker| paint_marker(ui, marker, corner + vec2(-8.0, 11.0)));
    bottom - whole.top()
}

/// `at` is its right edge, halfway up.
fn paint_marker(ui: &Ui, marker: Marker, at: egui::Pos2) {
    let (painter, colour) = (ui.painter(), ui.visuals().weak_text_color());
    match marker {
        Marker::Bullet => _ = painter.circle_filled(at - vec2(5.0, 0.0), 2.5, colour),
        Marker::Number(number) => {
            _ = painter.text(
                at,
                Align2::RIGHT_CENTER,
                format!("{number}."),
                FontId::proportional(BODY),
                colour,
            )
        }
        Marker::Task(is_done) => {
            let square = Rect::from_center_size(at - vec2(6.5, 0.0), vec2(13.0, 13.0));
            painter.rect_stroke(square, 3.0, (1.2, colour), StrokeKind::Inside);
            is_done.then(|| {
                painter.text(
                    square.center(),
                    Align2::CENTER_CENTER,
                    "✓",
                    FontId::proportional(11.0),
                    colour,
                )
            });
        }
    }
}

fn format_of(ui: &Ui, style: &Style, (size, weight): (f32, f32)) -> TextFormat {
    let (visuals, is_link) = (ui.visuals(), style.address.is_some() && !style.is_picture);
    let color = match () {
        _ if is_link => link_colour(visuals.dark_mode),
        _ if style.is_code => good_colour(visuals.dark_mode),
        _ if style.is_picture => visuals.weak_text_color(),
        _ => visuals.text_color(),
    };
    let font =
        if style.is_code { FontId::monospace(size * 0.88) } else { FontId::proportional(size) };
    let line = |is_drawn| if is_drawn { Stroke::new(1.0, color) } else { Stroke::NONE };
    let mut format = TextFormat {
        line_height: Some(LINE.max(size * 1.3)),
        italics: style.is_emphasised || style.is_picture,
        strikethrough: line(style.is_struck),
        ..TextFormat::simple(font, color)
    };
    format.coords.push("wght", if style.is_strong { 700.0 } else { weight });
    format
}

/// `font` is a size and a weight.
fn show_text(ui: &mut Ui, text: &Styled, font: (f32, f32), copied: &mut Option<String>) {
    let parts =
        Vec::from_iter(text.iter().map(|(part, style)| (&part[..], format_of(ui, style, font))));
    let (response, pointed) = super::paragraph::show(ui, &parts);
    if let Some(address) = pointed.and_then(|index| text[index].1.address.as_ref()) {
        let response = response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer(format!("{address:.300}\nClick to copy it"));
        *copied = response.clicked().then(|| address.to_string());
    }
}

fn show_table(ui: &mut Ui, rows: &[Vec<Styled>], copied: &mut Option<String>) {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(1).max(1);
    let (width, line) =
        (ui.available_width() / columns as f32, ui.visuals().widgets.inactive.bg_stroke);
    let mut corner = ui.max_rect().min;
    for (index, row) in rows.iter().take(MOST_CELLS / columns).enumerate() {
        let mut bottom = corner.y + LINE;
        for (column, text) in row.iter().enumerate() {
            let place = Rect::from_min_size(
                corner + vec2(column as f32 * width + 4.0, 6.0),
                vec2((width - 12.0).max(8.0), 0.0),
            );
            let ui = &mut ui.new_child(UiBuilder::new().id_salt((index, column)).max_rect(place));
            show_text(ui, text, (BODY - 1.0, if index == 0 { 650.0 } else { 400.0 }), copied);
            bottom = bottom.max(ui.min_rect().bottom());
        }
        corner.y = bottom + 2.0;
        ui.painter().hline(ui.max_rect().x_range(), corner.y, line);
    }
    ui.expand_to_include_y(corner.y);
}
