//! A Rhai engine with limits, and with no access to anything outside a call.

use rhai::packages::{Package, StandardPackage};
use rhai::{
    AST, Array, CallFnOptions, Dynamic, Engine, EvalAltResult, FnPtr, FuncArgs, INT,
    ImmutableString, ParseError, Position, Scope,
};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

/// The most steps of the interpreter in one call. Each template takes fewer than 100.
pub const MAX_OPERATIONS: u64 = 10_000;
pub const MAX_CALL_DEPTH: usize = 16;
const MAX_NESTING: usize = 48;
/// The most bytes in the strings of one value, and the most items in its arrays, or in its maps.
pub const MAX_SIZE: usize = 500;

type Outcome<T> = Result<T, Box<EvalAltResult>>;

thread_local! {
    /// The steps of the call under way. Rhai's own count leaves out those in callbacks, as of `map`.
    static OPERATIONS: Cell<u64> = const { Cell::new(0) };
}

/// Built once, since a file of functions is compiled again at each key press.
static LIBRARY: LazyLock<StandardPackage> = LazyLock::new(StandardPackage::new);

pub struct Sandbox(Engine);

impl Sandbox {
    pub fn new() -> Self {
        // A raw engine has nowhere to print, and the crate is built without modules and clocks.
        let mut engine = Engine::new_raw();
        LIBRARY.register_into_engine(&mut engine);
        engine
            .set_optimization_level(rhai::OptimizationLevel::None)
            .on_progress(|_| {
                OPERATIONS.set(OPERATIONS.get() + 1);
                (OPERATIONS.get() > MAX_OPERATIONS).then_some(Dynamic::UNIT)
            })
            .set_max_call_levels(MAX_CALL_DEPTH)
            .set_max_expr_depths(MAX_NESTING, MAX_NESTING)
            .set_max_string_size(MAX_SIZE)
            .set_max_array_size(MAX_SIZE)
            .set_max_map_size(MAX_SIZE)
            .disable_symbol("eval")
            // Curried arguments count towards no size, and time asleep as no operation.
            .disable_symbol("curry")
            .register_fn("sleep", |_: INT| refuse("sleep"))
            .register_fn("pad", pad);
        // The standard library's sort panics on a comparison that contradicts itself.
        for name in ["sort", "sort_by", "order", "order_by"] {
            engine.register_fn(name, |_: &mut Array, _: FnPtr| refuse("sorting by a function"));
        }
        Self(engine)
    }

    pub fn compile(&self, source: &str) -> Result<AST, ParseError> {
        self.0.compile(source)
    }

    pub fn call(&self, ast: &AST, name: &str, arguments: impl FuncArgs) -> Outcome<Dynamic> {
        OPERATIONS.set(0);
        let options = CallFnOptions::new().eval_ast(false);
        let call = || self.0.call_fn_with_options(options, &mut Scope::new(), ast, name, arguments);
        catch_unwind(AssertUnwindSafe(call))
            .unwrap_or_else(|_| Err("the interpreter failed".into()))
    }
}

fn refuse(what: &str) -> Outcome<()> {
    Err(format!("{what} is not allowed").into())
}

/// Rhai's own never returns if `padding` is empty, as the text of a delete is.
fn pad(text: &mut ImmutableString, len: INT, padding: &str) -> Outcome<()> {
    let missing = usize::try_from(len).unwrap_or(0).saturating_sub(text.chars().count());
    if missing > MAX_SIZE {
        return Err(EvalAltResult::ErrorDataTooLarge("string".into(), Position::NONE).into());
    }
    text.make_mut().extend(padding.chars().cycle().take(missing));
    Ok(())
}
