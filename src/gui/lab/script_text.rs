//! A script as the user typed it: with its comments, and perhaps with a mistake.

use super::own_files::{NoSuchSet, OwnFiles, SetChoice};
use crate::lab::FunctionSet;
use crate::script::Script;

/// How many lines that cannot be read are skipped, to play the rest of a script.
const MOST_SKIPPED_LINES: usize = 20;

/// Why a text cannot be played.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// It counts from 1.
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Clone, PartialEq)]
pub struct ScriptText {
    pub text: String,
    /// What `text` said when it last could be read.
    pub script: Script,
    pub mistake: Option<Mistake>,
    /// Whether the mistake is that the header names functions that the lab does not have.
    pub lacks_functions: bool,
}

impl ScriptText {
    pub fn of(script: &Script) -> Self {
        Self::read(script.to_string())
    }

    /// If `text` has a mistake, the script is that of its other lines.
    pub fn read(text: String) -> Self {
        let mut read =
            Self { text, script: Script::default(), mistake: None, lacks_functions: false };
        if !read.parse() {
            read.script = without_mistakes(&read.text);
        }
        read
    }

    pub fn names_a_file(&self) -> bool {
        self.script.functions.as_deref().is_some_and(FunctionSet::is_file_name)
    }

    /// Reads the text again, and returns whether it could be read.
    pub fn parse(&mut self) -> bool {
        self.lacks_functions = false;
        self.mistake = None;
        match Script::parse(&self.text) {
            Ok(script) => self.script = script,
            Err(error) => {
                self.mistake = Some(Mistake { line: Some(error.line), message: error.to_string() });
            }
        }
        self.mistake.is_none()
    }

    /// Notes that the text can be read, but not played.
    pub fn fail(&mut self, cause: impl ToString) {
        self.mistake = Some(Mistake { line: None, message: cause.to_string() });
    }

    /// The functions that the header names. If the lab does not have them, that is noted as the mistake.
    pub fn find_functions(&mut self, own: &OwnFiles) -> Option<SetChoice> {
        let found = own.named(self.script.functions.as_deref());
        match &found {
            Ok(_) if self.lacks_functions => _ = self.parse(),
            Ok(_) => {}
            Err(cause) => self.lack(cause),
        }
        found.ok()
    }

    /// Notes that the file which the header names has not come with the script. An open file of that
    /// name may be someone else's.
    pub fn wait_for_functions(&mut self) {
        self.lack(&NoSuchSet::NotOpen(self.script.functions.clone().unwrap_or_default()));
    }

    fn lack(&mut self, cause: &NoSuchSet) {
        let line = functions_line(&self.text).map(|index| index + 1);
        self.mistake = Some(Mistake { line, message: cause.to_string() });
        self.lacks_functions = true;
    }

    /// Makes the header name these functions, and leaves every other line as it is.
    pub fn name_functions(&mut self, name: &str) {
        if self.script.functions.as_deref().unwrap_or("ttf") == name {
            return;
        }
        let header = Script { functions: Some(name.into()), ..Script::default() }.to_string();
        let mut lines: Vec<_> = self.text.split_inclusive('\n').collect();
        match functions_line(&self.text) {
            Some(index) => lines[index] = &header,
            None => lines.insert(0, &header),
        }
        *self = Self::read(lines.concat());
    }

    /// `script`, naming the functions that this text names. The player's copy does not follow a new name.
    pub fn with_own_header(&self, script: &Script) -> Script {
        Script { functions: self.script.functions.clone(), ..script.clone() }
    }

    /// Rewrites the text to say `script`. A line that stays keeps its spelling and the comments above it.
    /// The comments above a line that goes move to the end.
    pub fn follow(&mut self, script: &Script) {
        let mut old = self.passages();
        let mut text = String::new();
        for line in self.with_own_header(script).to_string().lines() {
            match old.iter().position(|passage| passage.meaning == line) {
                Some(index) => {
                    let kept = old.remove(index);
                    text += &kept.comments;
                    text += &kept.line;
                }
                None => text += line,
            }
            text.push('\n');
        }
        for gone in old {
            if !gone.comments.trim().is_empty() {
                text += &gone.comments;
            }
        }
        *self = Self::read(text);
    }

    fn passages(&self) -> Vec<Passage> {
        let mut passages = Vec::new();
        let mut comments = String::new();
        let mut steps = self.script.steps.iter().peekable();
        for (number, line) in (1..).zip(self.text.lines()) {
            let meaning = match steps.next_if(|(at, _)| *at == number) {
                Some((_, step)) => step.to_string(),
                None => Script::parse(line).unwrap_or_default().to_string().trim_end().into(),
            };
            if line.trim().is_empty() || line.trim_start().starts_with('#') {
                comments += line;
                comments.push('\n');
            } else {
                let comments = std::mem::take(&mut comments);
                passages.push(Passage { comments, line: line.into(), meaning });
            }
        }
        passages.push(Passage { comments, line: String::new(), meaning: String::new() });
        passages
    }

    /// The line of the text that holds the step which `played` has on `line`. They differ by the comments
    /// that a change by hand has kept.
    pub fn line_of(&self, played: &Script, line: usize) -> Option<usize> {
        let index = played.steps.iter().position(|(at, _)| *at == line)?;
        self.script.steps.get(index).map(|(at, _)| *at)
    }
}

/// A line of a script, with the comments and blank lines above it.
struct Passage {
    comments: String,
    line: String,
    /// The line as the lab would write it.
    meaning: String,
}

fn without_mistakes(text: &str) -> Script {
    let mut lines: Vec<_> = text.lines().collect();
    for _ in 0..=MOST_SKIPPED_LINES {
        match Script::parse(&lines.join("\n")) {
            Ok(script) => return script,
            Err(error) => {
                if let Some(line) = lines.get_mut(error.line.saturating_sub(1)) {
                    *line = "";
                }
            }
        }
    }
    Script::default()
}

/// The index of the line that names the functions.
fn functions_line(text: &str) -> Option<usize> {
    text.lines().position(|line| line.trim_start().to_lowercase().starts_with("functions"))
}
