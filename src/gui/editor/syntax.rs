//! Sorting the text of source code and Markdown into a few kinds of token, with syntect.

use std::sync::LazyLock;
use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxSet};

static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(SyntaxSet::load_defaults_newlines);

/// The innermost scope that is listed decides, by its first entry here.
static TOKENS: LazyLock<Vec<(Scope, Token)>> = LazyLock::new(|| {
    let table = [
        ("keyword.operator", Token::Plain),
        ("comment markup.quote", Token::Comment),
        ("string markup.raw markup.inserted", Token::Text),
        ("constant entity.other.attribute-name markup.bold markup.deleted", Token::Constant),
        ("keyword storage entity.name.tag markup.italic", Token::Keyword),
        ("punctuation.definition.list_item variable.language", Token::Keyword),
        ("entity.name.function support.function support.macro variable.function", Token::Function),
        ("markup.heading entity.name.section", Token::Function),
        ("entity.name support.type support.class markup.underline.link", Token::Type),
    ];
    let scopes = |(names, token): (&'static str, Token)| {
        names.split(' ').filter_map(move |name| Some((Scope::new(name).ok()?, token)))
    };
    table.into_iter().flat_map(scopes).collect()
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Token {
    #[default]
    Plain,
    Comment,
    Keyword,
    Text,
    Constant,
    Function,
    Type,
}

/// The tokens of one line, each with the count of characters up to its end.
pub type Tokens = Vec<(u32, Token)>;

/// What is open at the start of a line.
#[derive(Clone)]
pub struct Parser {
    state: ParseState,
    scopes: ScopeStack,
}

impl Parser {
    /// `None` for a kind of file that has no grammar. The first call loads the grammars.
    pub fn for_file(name: &str) -> Option<Self> {
        let extension = name.rsplit(['.', '/']).next()?;
        let extension = match extension {
            "ts" | "tsx" | "jsx" | "mjs" => "js",
            other => other,
        };
        let syntax = SYNTAXES.find_syntax_by_extension(extension)?;
        Some(Self { state: ParseState::new(syntax), scopes: ScopeStack::new() })
    }

    /// `line` ends with its line break.
    pub fn read(&mut self, line: &str) -> Tokens {
        let changes = self.state.parse_line(line, &SYNTAXES).unwrap_or_default();
        let (mut tokens, mut end) = (Tokens::new(), 0);
        for (bytes, change) in ScopeRangeIterator::new(&changes, line) {
            _ = self.scopes.apply(change);
            end += line.get(bytes).map_or(0, |text| text.chars().count() as u32);
            let listed = |scope: &Scope| TOKENS.iter().find(|entry| entry.0.is_prefix_of(*scope));
            let entry = self.scopes.as_slice().iter().rev().find_map(listed);
            let token = entry.map_or(Token::Plain, |entry| entry.1);
            tokens.pop_if(|last| last.1 == token);
            tokens.push((end, token));
        }
        tokens
    }
}
