//! What editing needs to know of a file's language. It goes by the file's name.

use crate::sync::Client;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Language {
    /// What comes before a comment and, if the line's end does not close it, after.
    pub comment: Option<(&'static str, &'static str)>,
    /// A line that ends in a colon opens a block.
    pub has_colon_blocks: bool,
    /// How many spaces a level has by the language's own custom. Otherwise it is a tab.
    pub usual_spaces: Option<u32>,
    pub is_code: bool,
    pub is_markdown: bool,
}

/// Each way to write a comment, with the extensions or whole names of the files that have it.
const COMMENTS: [(&str, &str, &str); 9] = [
    (
        "//",
        "",
        "c h cc cpp cxx hpp hh cs d dart go groovy java js jsx mjs cjs json jsonc kt kts php proto ron rs rhai scala scss less swift ts tsx typ zig",
    ),
    (
        "#",
        "",
        "py pyi pyw sh bash zsh fish rb pl pm r jl ex exs nix tcl ps1 toml yaml yml conf cfg cmake mk tf env puzzle makefile dockerfile gitignore editorconfig",
    ),
    ("--", "", "sql lua hs elm adb ads vhd"),
    (";", "", "lisp el clj cljs scm rkt asm ini"),
    ("%", "", "tex sty cls bib erl"),
    ("\"", "", "vim"),
    ("/*", "*/", "css"),
    ("(*", "*)", "ml mli"),
    ("<!--", "-->", "html htm xml svg vue svelte md markdown"),
];

impl Language {
    pub fn of(name: &str) -> Self {
        let ending = &*name.rsplit(['.', '/']).next().unwrap_or_default().to_ascii_lowercase();
        let known = COMMENTS.iter().find(|(.., endings)| endings.split(' ').any(|it| it == ending));
        let is_python = matches!(ending, "py" | "pyi" | "pyw");
        let is_markdown = matches!(ending, "md" | "markdown");
        Self {
            comment: known.map(|&(open, close, _)| (open, close)),
            has_colon_blocks: is_python || matches!(ending, "yaml" | "yml"),
            usual_spaces: match ending {
                "yaml" | "yml" | "json" | "rb" => Some(2),
                _ => (is_python || is_markdown || ending == "rs").then_some(4),
            },
            is_code: known.is_some() && !is_markdown && ending != "tex",
            is_markdown,
        }
    }

    pub fn of_open_file(client: &Client) -> Self {
        let node = client.workspace().tree.node(client.open_file());
        node.map(|node| Self::of(node.name.as_str())).unwrap_or_default()
    }
}
