//! What one level of indentation is in a file: by `.editorconfig`, else by the file's own habit, else by
//! its language's.

use super::language::Language;
use super::lines::margin_of;
use crate::files::Name;
use crate::sync::Client;
use crate::text::Document;
use ec4rs::property::{IndentSize, IndentStyle, TabWidth};
use ec4rs::{ConfigParser, Properties, PropertiesSource};

pub const EDITOR_CONFIG: &str = ".editorconfig";
/// A longer `.editorconfig` is not read.
pub const MAX_CONFIG_CHARS: u32 = 1 << 16;
/// How many lines before the caret, and after it, show a file's habit.
const SAMPLE_LINES: u32 = 500;
/// About how many steps matching a path may take, for all sections together.
const MATCHING_STEPS: f64 = 5e6;
const USUAL_SPACES: u32 = 4;
const MOST_SPACES: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indentation {
    Tab,
    Spaces(u32),
}

/// An `.editorconfig` that lies outside the workspace.
#[derive(Clone, Debug)]
pub struct OuterConfig {
    /// The path from its folder to the workspace's root. It is empty, or ends in a slash.
    pub prefix: String,
    pub text: String,
}

impl Indentation {
    /// For the open file, around `line`. `outer` has the nearest first.
    pub fn of(client: &Client, line: u32, outer: &[OuterConfig]) -> Self {
        let usual = Language::of_open_file(client).usual_spaces.map_or(Self::Tab, Self::Spaces);
        let habit = client.document().and_then(|text| habit(text, line)).unwrap_or(usual);
        let properties = properties(client, outer);
        let size = match (properties.get::<IndentSize>(), properties.get::<TabWidth>()) {
            (Ok(IndentSize::Value(size)), _) | (_, Ok(TabWidth::Value(size))) => {
                u32::try_from(size).ok()
            }
            _ => None,
        };
        let size = size.filter(|size| (1..=MOST_SPACES).contains(size));
        match (properties.get::<IndentStyle>().ok(), habit) {
            (Some(IndentStyle::Tabs), _) | (None, Self::Tab) => Self::Tab,
            (_, Self::Spaces(habit)) => Self::Spaces(size.unwrap_or(habit)),
            (_, Self::Tab) => Self::Spaces(size.unwrap_or(USUAL_SPACES)),
        }
    }

    /// How many spaces count as one level.
    pub fn width(self) -> u32 {
        if let Self::Spaces(count) = self { count } else { USUAL_SPACES }
    }

    /// What leads from `column` to the next level.
    pub fn next_level(self, column: u32) -> String {
        match self {
            Self::Tab => "\t".into(),
            Self::Spaces(count) => " ".repeat((count - column % count) as usize),
        }
    }
}

/// What the `.editorconfig` files around the open file say of it.
fn properties(client: &Client, outer: &[OuterConfig]) -> Properties {
    let (workspace, file) = (client.workspace(), client.open_file());
    let (mut configs, mut path) = (Vec::new(), String::new());
    for (_, node) in workspace.tree.lineage(file) {
        path =
            if path.is_empty() { node.name.to_string() } else { format!("{}/{path}", node.name) };
        let config =
            Name::new(EDITOR_CONFIG).ok().and_then(|name| workspace.tree.child(node.parent, &name));
        let config =
            config.and_then(|it| workspace.document(it)).filter(|it| it.len() <= MAX_CONFIG_CHARS);
        configs.extend(config.map(|config| (path.clone(), config.text())));
    }
    configs.extend(outer.iter().map(|it| (format!("{}{path}", it.prefix), it.text.clone())));
    let mut budget = MATCHING_STEPS;
    configs
        .iter_mut()
        .for_each(|(path, text)| *text = without_costly_sections(text, path, &mut budget));
    let mut parsers = Vec::new();
    for (path, text) in &configs {
        let Ok(parser) = ConfigParser::new(text.as_bytes()) else { continue };
        let is_root = parser.is_root;
        parsers.push((path, parser));
        if is_root {
            break;
        }
    }
    let mut properties = Properties::new();
    for (path, mut parser) in parsers.into_iter().rev() {
        // A file that someone is still typing counts up to the section that cannot be read.
        _ = parser.apply_to(&mut properties, path);
    }
    properties
}

/// ec4rs matches by backtracking, and anyone who may edit can write a pattern on which that never ends.
fn without_costly_sections(config: &str, path: &str, budget: &mut f64) -> String {
    let mut is_kept = true;
    let keeps = |line: &&str| {
        if line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('[')
        {
            let steps = most_steps(line, path.len());
            is_kept = steps <= *budget;
            *budget -= if is_kept { steps } else { 0.0 };
        }
        is_kept
    };
    config.split_inclusive('\n').filter(keeps).collect()
}

/// The ways to choose among the alternatives of `pattern`, times the ways to place its stars in a path.
fn most_steps(pattern: &str, path_len: usize) -> f64 {
    let stars = |part: &str| part.replace("**", "*").matches('*').count();
    let (groups, choices) = (pattern.matches('{').count(), pattern.split(',').count());
    let (mut depth, mut outside, mut most_inside) = (0, 0, 0);
    for part in pattern.split_inclusive(['{', ',', '}']) {
        if depth > 0 {
            most_inside = stars(part).max(most_inside)
        } else {
            outside += stars(part)
        }
        depth += i32::from(part.ends_with('{')) - i32::from(part.ends_with('}'));
    }
    let in_a_row = stars(pattern).min(outside + (2 * groups).saturating_sub(1) * most_inside);
    let placements: f64 =
        (1..=in_a_row).map(|star| (path_len + star) as f64 / star as f64).product();
    placements * (choices.max(2) as f64).powi(groups as i32)
}

/// The most common step between one line's margin and the next. Lines that are aligned with a bracket
/// above them have steps of any size, and so no one size wins by them.
fn habit(document: &Document, around: u32) -> Option<Indentation> {
    let last = around.saturating_add(SAMPLE_LINES).min(document.line_count());
    let (mut tabs, mut spaces, mut steps, mut before) = (0, 0, [0; 9], 0);
    for line in around.saturating_sub(SAMPLE_LINES)..last {
        let (margin, Some(first)) = margin_of(document, line) else { continue };
        // The middle of a block comment is one space further in.
        if first == '*' && margin.len() % 2 == 1 {
            continue;
        }
        tabs += u32::from(margin.starts_with('\t'));
        spaces += u32::from(margin.starts_with("  "));
        let step = margin.len().saturating_sub(std::mem::replace(&mut before, margin.len()));
        steps.get_mut(step).into_iter().for_each(|count| *count += 1);
    }
    let size = [8, 3, 2, 4].into_iter().max_by_key(|&size| steps[size]).unwrap_or_default();
    let habit = if tabs > spaces { Indentation::Tab } else { Indentation::Spaces(size as u32) };
    (tabs + spaces > 0).then_some(habit)
}
