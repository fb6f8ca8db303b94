//! A user's own functions: a Rhai file, run with no access to anything but its two operations.

use super::operation::{Kind, Op, Rewritten};
use super::sandbox::{MAX_CALL_DEPTH, MAX_OPERATIONS, MAX_SIZE, Sandbox};
use super::spelling::{FIELDS, check_spelling};
use crate::ttf::excerpt;
use rhai::{AST, Dynamic, EvalAltResult, FuncArgs, INT, Map, Position};
use std::rc::Rc;

pub const MAX_SOURCE_BYTES: usize = 64 << 10;

/// What is wrong with a file of functions, and on which line if that is known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", .line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct FunctionError {
    pub line: Option<usize>,
    pub cause: FunctionFault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FunctionFault {
    #[error("it is larger than the limit of {} kB", MAX_SOURCE_BYTES >> 10)]
    TooLarge,
    #[error("syntax error: {0}")]
    Syntax(String),
    #[error("this is outside any function, and would never run; move it into one")]
    OutsideFunction,
    #[error("it defines no fn transform(a, b)")]
    NoTransform,
    #[error("an operation has no field {0}, and nothing here sets one; it has {list}", list = FIELDS.join(", "))]
    UnknownField(String),
    #[error(
        "the field {0} is set, but nothing reads it; what counts in a result is kind, pos and text"
    )]
    UnusedField(String),
    #[error("no operation has the kind {0:?}; it is \"insert\" or \"delete\"")]
    UnknownKind(String),
    #[error("nothing calls fn {0}; to keep deleted characters, write fn tombstones() {{ true }}")]
    MisspeltTombstones(String),
    #[error("the result's pos must be a whole number from 1 to {most}, not {0}", most = i32::MAX)]
    OutOfRange(INT),
    #[error("tombstones() must return true or false, not {0}")]
    NotABool(String),
    #[error("the call did not end within {MAX_OPERATIONS} steps of the interpreter")]
    Endless,
    #[error("calls are nested more than {MAX_CALL_DEPTH} deep")]
    TooDeep,
    #[error("a string, an array or a map has grown past the limit of {MAX_SIZE}")]
    ValueTooLarge,
    #[error("{0}")]
    Failed(String),
    #[error("transform must return an operation or (), not {0}")]
    NotAnOperation(String),
    #[error("the result's {field} must be {wanted}, not {found}")]
    WrongField { field: &'static str, wanted: &'static str, found: String },
    #[error("the result holds a function; its fields can hold only data")]
    HoldsFunction,
    #[error("transform({a}, {b}): {cause}")]
    InCall { a: String, b: String, cause: Box<Self> },
}

impl FunctionError {
    /// Whether a call gave an operation a position that no text has.
    pub fn is_out_of_range(&self) -> bool {
        matches!(&self.cause, FunctionFault::InCall { cause, .. } if matches!(**cause, FunctionFault::OutOfRange(_)))
    }
}

impl From<FunctionFault> for FunctionError {
    fn from(cause: FunctionFault) -> Self {
        Self { line: None, cause }
    }
}

pub struct OwnFunctions {
    pub name: String,
    pub source: String,
    pub tombstones: bool,
    sandbox: Sandbox,
    ast: AST,
}

impl OwnFunctions {
    pub fn compile(name: &str, source: &str) -> Result<Self, FunctionError> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(FunctionFault::TooLarge.into());
        }
        let sandbox = Sandbox::new();
        let ast = sandbox.compile(source).map_err(|error| FunctionError {
            line: error.position().line(),
            cause: FunctionFault::Syntax(error.err_type().to_string()),
        })?;
        let defines =
            |name, count| ast.iter_functions().any(|f| f.name == name && f.params.len() == count);
        let has_tombstones = defines("tombstones", 0);
        if !defines("transform", 2) {
            return Err(FunctionFault::NoTransform.into());
        }
        if let Some(statement) = AsRef::<[_]>::as_ref(&ast).iter().find(|it| !it.is_noop()) {
            return Err(FunctionError {
                line: statement.position().line(),
                cause: FunctionFault::OutsideFunction,
            });
        }
        check_spelling(source)?;
        for function in ast.iter_functions() {
            let name = function.name;
            let is_unused = source.matches(name).count() == 1;
            if !has_tombstones && is_unused && name.to_lowercase().starts_with("tomb") {
                return Err(FunctionFault::MisspeltTombstones(name.into()).into());
            }
        }
        let mut own =
            Self { name: name.into(), source: source.into(), tombstones: false, sandbox, ast };
        if has_tombstones {
            let answer = own.call("tombstones", ())?;
            own.tombstones =
                answer.as_bool().map_err(|_| FunctionFault::NotABool(shown(&answer)))?;
        }
        Ok(own)
    }

    fn call(&self, name: &str, arguments: impl FuncArgs) -> Result<Dynamic, FunctionError> {
        self.sandbox.call(&self.ast, name, arguments).map_err(|error| failure(*error))
    }

    pub fn transform(&self, a: &Op, b: &Op) -> Result<Rewritten, FunctionError> {
        let result = self.call("transform", (map_of(a), map_of(b)));
        result.and_then(|result| Ok(rewritten(a, result)?)).map_err(
            |FunctionError { line, cause }| {
                let cause = FunctionFault::InCall {
                    a: a.to_string(),
                    b: b.to_string(),
                    cause: cause.into(),
                };
                FunctionError { line, cause }
            },
        )
    }
}

fn failure(mut error: EvalAltResult) -> FunctionError {
    let line = error.take_position().line();
    let cause = match error {
        EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => {
            let inner = failure(*inner);
            return FunctionError { line: inner.line.or(line), ..inner };
        }
        EvalAltResult::ErrorTerminated(..) => FunctionFault::Endless,
        EvalAltResult::ErrorStackOverflow(_) => FunctionFault::TooDeep,
        EvalAltResult::ErrorDataTooLarge(..) => FunctionFault::ValueTooLarge,
        mut other => FunctionFault::Failed(
            other.set_position(Position::NONE).to_string().replace(char::is_control, " "),
        ),
    };
    FunctionError { line, cause }
}

fn shown(value: &Dynamic) -> String {
    match is_data(value) {
        true => excerpt(&format!("{value:?}"), 0..40).to_string(),
        false => "a function".into(),
    }
}

/// Whether `value` holds no function.
fn is_data(value: &Dynamic) -> bool {
    !value.is_fnptr()
        && value.as_array_ref().ok().is_none_or(|items| items.iter().all(is_data))
        && value.as_map_ref().ok().is_none_or(|map| map.values().all(is_data))
}

fn map_of(op: &Op) -> Map {
    let mut map = op.fields.as_deref().cloned().unwrap_or_default();
    let (kind, text) = if op.kind == Kind::Insert { ("insert", &*op.text) } else { ("delete", "") };
    let set = [("kind", kind.into()), ("pos", (op.at as INT + 1).into()), ("text", text.into())];
    map.extend(set.map(|(name, value): (_, Dynamic)| (name.into(), value)));
    let first = [
        ("site", op.site.0.into()),
        ("serial", INT::from(op.serial) + 1),
        ("origin", op.origin as INT + 1),
    ];
    for (name, value) in first {
        map.entry(name.into()).or_insert(Dynamic::from_int(value));
    }
    map
}

/// What `result`, which `transform` returned for `op`, makes of it.
fn rewritten(op: &Op, result: Dynamic) -> Result<Rewritten, FunctionFault> {
    if result.is_unit() {
        return Ok(op.vanishes("your function returned (): it is dropped"));
    } else if result.is_map() && !is_data(&result) {
        return Err(FunctionFault::HoldsFunction);
    }
    let map: Map =
        result.try_cast_result().map_err(|other| FunctionFault::NotAnOperation(shown(&other)))?;
    let wrong = |field, wanted| {
        let found = map.get(field).map_or("missing".into(), shown);
        FunctionFault::WrongField { field, wanted, found }
    };
    let text_of =
        |field| map.get(field).filter(|it| it.is_string() || it.is_char()).map(Dynamic::to_string);
    let (kind, text) = match text_of("kind").as_deref() {
        Some("delete") => (Kind::Delete, op.text.clone()),
        Some("insert") => {
            let text = text_of("text").filter(|text| text.chars().count() == 1);
            (Kind::Insert, text.ok_or_else(|| wrong("text", "one character"))?.into())
        }
        _ => return Err(wrong("kind", "\"insert\" or \"delete\"")),
    };
    let pos = map.get("pos").and_then(|pos| pos.as_int().ok());
    let pos = pos.ok_or_else(|| wrong("pos", "a whole number from 1"))?;
    if !(1..=INT::from(i32::MAX)).contains(&pos) {
        return Err(FunctionFault::OutOfRange(pos));
    }
    let at = pos as usize - 1;
    let rule = match at.cmp(&op.at) {
        std::cmp::Ordering::Less => "your function moves it left",
        std::cmp::Ordering::Equal => "your function leaves it at its position",
        std::cmp::Ordering::Greater => "your function moves it right",
    };
    Ok(Rewritten::to([Op { kind, at, text, fields: Some(Rc::new(map)), ..op.clone() }], rule))
}
