//! The open file as Markdown, beside its text.

use crate::editor::markdown::{Form, Marker, Paragraph, Styled, read_markdown};
use crate::files::NodeId;
use crate::sync::Client;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{self, Block, Borders, Padding, Wrap};

/// Deeper lists and quotations are drawn at this depth.
const DEEPEST: usize = 8;

#[derive(Default)]
pub struct Preview {
    /// The file and the revision that `paragraphs` are of.
    read: Option<(NodeId, u64)>,
    paragraphs: Vec<Paragraph>,
}

impl Preview {
    /// It starts with the paragraph that holds the line `top`.
    pub fn draw(&mut self, frame: &mut Frame, area: Rect, client: &Client, top: u32) {
        let shown = Some((client.open_file(), client.revision()));
        if std::mem::replace(&mut self.read, shown) != shown {
            self.paragraphs = client.document().map(read_markdown).unwrap_or_default();
        }
        let first = self.paragraphs.partition_point(|it| it.line <= top).saturating_sub(1);
        let lines: Vec<_> =
            self.paragraphs[first..].iter().flat_map(lines).take(area.height.into()).collect();
        let border = Block::new().borders(Borders::LEFT).padding(Padding::horizontal(1));
        frame.render_widget(
            widgets::Paragraph::new(lines).wrap(Wrap { trim: false }).block(border),
            area,
        );
    }
}

fn lines(paragraph: &Paragraph) -> Vec<Line<'static>> {
    let mut lines = match &paragraph.form {
        Form::Text => styled(&paragraph.text, Style::new()),
        Form::Heading(1) => styled(&paragraph.text, Style::new().bold().underlined()),
        Form::Heading(_) => styled(&paragraph.text, Style::new().bold()),
        Form::Code => styled(&paragraph.text, Style::new().cyan()),
        Form::Rule => vec!["────────".dim().into()],
        Form::Table(rows) => {
            let cell = |cell| styled(cell, Style::new()).into_iter().flatten().chain([" │ ".dim()]);
            rows.iter().map(|row| row.iter().flat_map(cell).collect()).collect()
        }
    };
    let margin = "│ ".repeat(paragraph.quotes.min(DEEPEST))
        + &"  ".repeat(paragraph.lists.min(DEEPEST).saturating_sub(1));
    let mut marker = paragraph.marker.map(|marker| match marker {
        Marker::Bullet => "• ".into(),
        Marker::Number(number) => format!("{number}. "),
        Marker::Task(is_done) => format!("[{}] ", if is_done { 'x' } else { ' ' }),
    });
    for line in &mut lines {
        line.spans.insert(0, (margin.clone() + &marker.take().unwrap_or_default()).dim());
    }
    lines.extend((paragraph.lists == 0).then(Line::default));
    lines
}

fn styled(text: &Styled, base: Style) -> Vec<Line<'static>> {
    let mut lines = vec![Line::default()];
    for (text, style) in text {
        let modifiers = [
            (style.is_strong, Modifier::BOLD),
            (style.is_emphasised, Modifier::ITALIC),
            (style.is_struck, Modifier::CROSSED_OUT),
            (style.address.is_some(), Modifier::UNDERLINED),
        ];
        let plain = if style.is_code { base.cyan() } else { base };
        let shown =
            plain.add_modifier(modifiers.into_iter().filter(|it| it.0).map(|it| it.1).collect());
        for (index, part) in text.split('\n').enumerate() {
            lines.extend((index > 0).then(Line::default));
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| line.push_span(Span::styled(part.replace('\t', "    "), shown)));
        }
    }
    lines
}
