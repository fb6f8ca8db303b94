//! Markdown as paragraphs of styled text, for a preview. Addresses and HTML stay text, so nothing in a
//! document can make a front end fetch or run anything.

use super::signs::sign_for;
use crate::text::Document;
use crate::ttf::ViewPos;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use std::sync::Arc;

/// The preview ends after this many characters.
pub const MAX_PREVIEW_CHARS: u32 = 1 << 19;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub is_strong: bool,
    pub is_emphasised: bool,
    pub is_struck: bool,
    pub is_code: bool,
    /// The text stands for a picture, which is not loaded.
    pub is_picture: bool,
    /// Where a link or a picture leads. All its parts share one copy, however long that is.
    pub address: Option<Arc<str>>,
}

pub type Styled = Vec<(String, Style)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Text,
    /// Its level, from 1.
    Heading(u8),
    Code,
    Rule,
    /// Rows of cells, the head first.
    Table(Vec<Vec<Styled>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Bullet,
    Number(u64),
    /// Whether it is done.
    Task(bool),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Paragraph {
    pub form: Form,
    pub text: Styled,
    /// The line of the source on which it starts, from 0.
    pub line: u32,
    /// How many quotations and lists lie around it.
    pub quotes: usize,
    pub lists: usize,
    /// Set on the first paragraph of a list's item.
    pub marker: Option<Marker>,
}

#[derive(Default)]
struct Reader {
    done: Vec<Paragraph>,
    open: Paragraph,
    styles: Vec<Style>,
    quotes: usize,
    /// The next number of each list around, if it has numbers.
    lists: Vec<Option<u64>>,
}

pub fn read_markdown(document: &Document) -> Vec<Paragraph> {
    let source = document.slice(ViewPos(0)..ViewPos(MAX_PREVIEW_CHARS));
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS;
    let (mut reader, mut byte, mut line) = (Reader::default(), 0, 0);
    for (event, range) in Parser::new_ext(&source, options).into_offset_iter() {
        if range.start > byte {
            line +=
                memchr::memchr_iter(b'\n', &source.as_bytes()[byte..range.start]).count() as u32;
            byte = range.start;
        }
        reader.take(event, line);
    }
    reader.done
}

impl Reader {
    fn take(&mut self, event: Event, line: u32) {
        let style = self.styles.last().cloned().unwrap_or_default();
        match event {
            Event::Start(tag) => self.start(tag, style, line),
            Event::End(tag) => self.end(tag, line),
            Event::Text(text) | Event::Html(text) => self.add(&text, style),
            Event::Code(text) | Event::InlineHtml(text) => {
                self.add(&text, Style { is_code: true, ..style })
            }
            Event::SoftBreak => self.add(" ", style),
            Event::HardBreak => self.add("\n", style),
            Event::TaskListMarker(is_done) => self.open.marker = Some(Marker::Task(is_done)),
            Event::Rule => {
                self.begin(Form::Rule, line);
                self.begin(Form::Text, line);
            }
            Event::InlineMath(_) | Event::DisplayMath(_) | Event::FootnoteReference(_) => {}
        }
    }

    fn add(&mut self, text: &str, style: Style) {
        let shown = text
            .chars()
            .map(|c| if matches!(c, '\n' | '\t') { c } else { sign_for(c).unwrap_or(c) });
        match self.open.text.last_mut().filter(|last| last.1 == style) {
            Some(last) => last.0.extend(shown),
            None => self.open.text.push((shown.collect(), style)),
        }
    }

    /// Ends the open paragraph. If that is empty, the next gets its marker.
    fn begin(&mut self, form: Form, line: u32) {
        let next = Paragraph {
            form,
            line,
            quotes: self.quotes,
            lists: self.lists.len(),
            ..Paragraph::default()
        };
        let mut ended = std::mem::replace(&mut self.open, next);
        if ended.text.is_empty() && matches!(ended.form, Form::Text | Form::Heading(_)) {
            return self.open.marker = ended.marker;
        }
        ended
            .text
            .last_mut()
            .into_iter()
            .for_each(|(text, _)| text.truncate(text.trim_end_matches('\n').len()));
        self.done.push(ended);
    }

    fn start(&mut self, tag: Tag, mut style: Style, line: u32) {
        match tag {
            Tag::Paragraph => self.begin(Form::Text, line),
            Tag::Heading { level, .. } => self.begin(Form::Heading(level as u8), line),
            Tag::CodeBlock(_) | Tag::HtmlBlock | Tag::MetadataBlock(_) => {
                self.begin(Form::Code, line)
            }
            Tag::Table(_) => self.begin(Form::Table(Vec::new()), line),
            Tag::TableHead | Tag::TableRow => {
                self.rows().into_iter().for_each(|rows| rows.push(Vec::new()))
            }
            Tag::BlockQuote(_) => self.quotes += 1,
            Tag::List(first) => self.lists.push(first),
            Tag::Item => {
                self.begin(Form::Text, line);
                let number = self.lists.last_mut().and_then(Option::as_mut);
                let number = number.map(|next| std::mem::replace(next, next.saturating_add(1)));
                self.open.marker = Some(number.map_or(Marker::Bullet, Marker::Number));
            }
            Tag::Strong => style.is_strong = true,
            Tag::Emphasis => style.is_emphasised = true,
            Tag::Strikethrough => style.is_struck = true,
            Tag::Link { dest_url, .. } => style.address = Some(Arc::from(&*dest_url)),
            Tag::Image { dest_url, .. } => {
                (style.address, style.is_picture) = (Some(Arc::from(&*dest_url)), true);
                self.add("Picture: ", style.clone());
            }
            _ => {}
        }
        self.styles.push(style);
    }

    fn rows(&mut self) -> Option<&mut Vec<Vec<Styled>>> {
        if let Form::Table(rows) = &mut self.open.form { Some(rows) } else { None }
    }

    fn end(&mut self, tag: TagEnd, line: u32) {
        self.styles.pop();
        match tag {
            TagEnd::Strong
            | TagEnd::Emphasis
            | TagEnd::Strikethrough
            | TagEnd::Link
            | TagEnd::Image => return,
            TagEnd::TableHead | TagEnd::TableRow => return,
            TagEnd::TableCell => {
                let cell = std::mem::take(&mut self.open.text);
                return self
                    .rows()
                    .and_then(|rows| rows.last_mut())
                    .map_or((), |row| row.push(cell));
            }
            TagEnd::BlockQuote(_) => self.quotes -= 1,
            TagEnd::List(_) => _ = self.lists.pop(),
            // An item that is still empty shows its marker.
            TagEnd::Item if self.open.marker.is_some() => self.add("", Style::default()),
            _ => {}
        }
        self.begin(Form::Text, line);
    }
}
