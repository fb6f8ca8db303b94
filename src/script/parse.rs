//! Scripts, read from text and written back to it.

use super::command::{bracketed, count, has_no_arguments, parse_command, split_word};
use super::quoting::{leading_text, quote, text, without_comment};
use super::{ParseError, ScriptError};
use crate::sync::Command;
use crate::ttf::ClientId;
use std::fmt;

pub const MAX_CLIENTS: u32 = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Topology {
    #[default]
    Server,
    Peers,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SiteAction {
    Edit(Command),
    Commit,
    /// Sends what is pending and takes nothing, so that the commit stays in flight.
    Send,
    Refresh,
    /// Between peers: take the next edit of this site.
    Receive(ClientId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expectation {
    pub path: Option<String>,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Act(ClientId, SiteAction),
    /// What one client sees now or, with no client, what every copy reads after settling.
    Expect(Option<ClientId>, Expectation),
    Note(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    pub title: Option<String>,
    /// Where the puzzle is from.
    pub citation: Option<String>,
    pub text: Option<String>,
    pub clients: Option<u32>,
    pub functions: Option<String>,
    pub topology: Topology,
    /// Each step with its line number, from 1.
    pub steps: Vec<(usize, Step)>,
}

enum Parsed {
    Blank,
    Title(String),
    Citation(String),
    Text(String),
    Clients(u32),
    Functions(String),
    Topology(Topology),
    Step(Step),
}

impl Step {
    /// The clients that it names.
    pub fn clients(&self) -> impl Iterator<Item = ClientId> + use<> {
        match *self {
            Self::Act(site, SiteAction::Receive(from)) => [Some(site), Some(from)],
            Self::Act(site, _) => [Some(site), None],
            Self::Expect(site, _) => [site, None],
            Self::Note(_) => [None, None],
        }
        .into_iter()
        .flatten()
    }
}

impl Script {
    pub fn parse(source: &str) -> Result<Self, ScriptError> {
        let (mut script, mut begun) = (Self::default(), false);
        for (index, text) in source.trim_start_matches('\u{feff}').lines().enumerate() {
            let line = index + 1;
            let added = parse_line(text).and_then(|parsed| script.add(line, parsed, &mut begun));
            added.map_err(|cause| ScriptError { line, cause })?;
        }
        Ok(script)
    }

    /// The `clients` header or, without one, the highest number used.
    pub fn client_count(&self) -> u32 {
        let used = self.steps.iter().flat_map(|(_, step)| step.clients());
        self.clients.or(used.max().map(|highest| highest.0)).unwrap_or(0)
    }

    fn add(&mut self, line: usize, parsed: Parsed, begun: &mut bool) -> Result<(), ParseError> {
        let repeated = match parsed {
            Parsed::Blank => false,
            Parsed::Step(step) => {
                self.check(&step)?;
                *begun |= !matches!(step, Step::Note(_));
                self.steps.push((line, step));
                false
            }
            _ if *begun => return Err(ParseError::LateHeader),
            Parsed::Title(title) => self.title.replace(title).is_some(),
            Parsed::Citation(text) => self.citation.replace(text).is_some(),
            Parsed::Text(text) => self.text.replace(text).is_some(),
            Parsed::Clients(count) => self.clients.replace(count).is_some(),
            Parsed::Functions(name) => self.functions.replace(name).is_some(),
            Parsed::Topology(new) => std::mem::replace(&mut self.topology, new) == Topology::Peers,
        };
        if repeated {
            return Err(ParseError::RepeatedHeader);
        }
        Ok(())
    }

    fn check(&self, step: &Step) -> Result<(), ParseError> {
        let most = self.clients.unwrap_or(MAX_CLIENTS);
        if let Some(client) = step.clients().find(|client| client.0 > most) {
            return Err(ParseError::NoSuchClient { client, most });
        }
        match (step, self.topology) {
            (Step::Act(_, SiteAction::Receive(_)), Topology::Server) => Err(ParseError::NeedsPeers),
            (
                Step::Act(_, SiteAction::Commit | SiteAction::Send | SiteAction::Refresh),
                Topology::Peers,
            ) => Err(ParseError::NeedsServer),
            _ => Ok(()),
        }
    }
}

fn parse_line(line: &str) -> Result<Parsed, ParseError> {
    // An unmatched bracket in bare text, as in `insert((,1) # …`, makes `without_comment` cut in
    // the wrong place. So if the line does not parse, try cutting it at its last few `#` signs.
    parse_statement(without_comment(line)).or_else(|cause| {
        let cuts = line.rmatch_indices('#').take(4).map(|(at, _)| &line[..at]);
        let commands = cuts.chain([line]).filter(|cut| cut.trim_end().ends_with([')', '）', ';']));
        commands.into_iter().find_map(|cut| parse_statement(cut).ok()).ok_or(cause)
    })
}

fn parse_statement(source: &str) -> Result<Parsed, ParseError> {
    let source = source.trim();
    if source.starts_with(char::is_numeric) {
        let (number, rest) = (source.split_once([':', '：'])).ok_or(ParseError::MissingColon)?;
        return parse_step(client(number)?, rest).map(Parsed::Step);
    }
    let (word, rest) = split_word(source);
    Ok(match word.as_str() {
        _ if source.is_empty() => Parsed::Blank,
        "title" => Parsed::Title(text(rest)?),
        "text" => Parsed::Text(text(rest)?),
        "cite" => Parsed::Citation(text(rest)?),
        "functions" => Parsed::Functions(text(rest)?),
        "clients" => match count(rest, "client count")? {
            count @ ..=MAX_CLIENTS => Parsed::Clients(count),
            _ => return Err(ParseError::TooManyClients { most: MAX_CLIENTS }),
        },
        "topology" => Parsed::Topology(match text(rest)?.to_lowercase().as_str() {
            "server" => Topology::Server,
            "peers" => Topology::Peers,
            other => return Err(ParseError::UnknownTopology(other.into())),
        }),
        "note" => Parsed::Step(Step::Note(text(rest)?)),
        "expect" => Parsed::Step(Step::Expect(None, expectation(rest)?)),
        _ => return Err(ParseError::UnknownLine(source.into())),
    })
}

fn client(source: &str) -> Result<ClientId, ParseError> {
    count(source, "client number").map(ClientId)
}

fn parse_step(site: ClientId, source: &str) -> Result<Step, ParseError> {
    let (word, rest) = split_word(source);
    let action = match word.as_str() {
        "expect" => return Ok(Step::Expect(Some(site), expectation(rest)?)),
        "commit" | "send" | "refresh" if !has_no_arguments(rest) => {
            return Err(ParseError::TakesNoArguments(word));
        }
        "commit" => SiteAction::Commit,
        "send" => SiteAction::Send,
        "refresh" => SiteAction::Refresh,
        "receive" => SiteAction::Receive(client(bracketed(rest).unwrap_or(rest))?),
        _ => SiteAction::Edit(parse_command(source).map_err(|cause| match cause {
            ParseError::UnknownCommand(name) => ParseError::UnknownAction(name),
            other => other,
        })?),
    };
    Ok(Step::Act(site, action))
}

fn expectation(source: &str) -> Result<Expectation, ParseError> {
    let (path, text) = match leading_text(source)? {
        None if source.is_empty() => return Err(ParseError::MissingExpectation),
        None => (None, source.into()),
        Some((only, "")) => (None, only),
        Some((path, rest)) => (Some(path), text(rest)?),
    };
    Ok(Expectation { path, text })
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(site) = self.clients().next() {
            write!(f, "{site}: ")?;
        }
        match self {
            Self::Act(_, SiteAction::Edit(command)) => command.fmt(f),
            Self::Act(_, SiteAction::Commit) => f.write_str("commit"),
            Self::Act(_, SiteAction::Send) => f.write_str("send"),
            Self::Act(_, SiteAction::Refresh) => f.write_str("refresh"),
            Self::Act(_, SiteAction::Receive(from)) => write!(f, "receive {from}"),
            Self::Expect(_, Expectation { path, text }) => {
                let path = path.as_deref().map(|path| quote(path) + " ");
                write!(f, "expect {}{}", path.unwrap_or_default(), quote(text))
            }
            Self::Note(note) => write!(f, "note {}", quote(note)),
        }
    }
}

fn quote_unless_word(name: &str) -> String {
    match !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric()) {
        true => name.into(),
        false => quote(name),
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headers = [
            ("title", self.title.as_deref().map(quote)),
            ("cite", self.citation.as_deref().map(quote)),
            ("functions", self.functions.as_deref().map(quote_unless_word)),
            ("topology", (self.topology == Topology::Peers).then(|| "peers".into())),
            ("text", self.text.as_deref().map(quote)),
            ("clients", self.clients.filter(|&count| count > 0).map(|count| count.to_string())),
        ];
        for (name, value) in headers {
            value.map_or(Ok(()), |value| writeln!(f, "{name} {value}"))?;
        }
        self.steps.iter().try_for_each(|(_, step)| writeln!(f, "{step}"))
    }
}
