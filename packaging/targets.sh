# Building for other targets. Source it from the root of the checkout.

target_dir=$(realpath -m "${CARGO_TARGET_DIR:-target}")
WINDOWS=x86_64-pc-windows-gnu
WEB=wasm32-unknown-unknown

# cargo_for TARGET COMMAND [ARGUMENT...]
# Uses rustup's target if it is installed. If not, Debian's Rust builds the standard library from source.
cargo_for() {
    local target=$1 command=$2 std=std,test
    shift 2
    if [ -d "$(rustc --print target-libdir --target "$target")" ]; then
        cargo "$command" --locked --target "$target" --target-dir "$target_dir/cross" "$@"
        return
    elif [ ! -x /usr/bin/cargo ] || [ ! -d "$(/usr/bin/rustc --print sysroot)/lib/rustlib/src" ]; then
        echo "The target $target is missing. Run: rustup target add $target" >&2
        return 2
    fi
    # With `test`, a build and the tests have one standard library, and so share their dependencies.
    [ "$target" = $WEB ] && std=std,panic_abort
    RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(compgen -c wasm-ld | sort -V | tail -1) \
        /usr/bin/cargo "$command" --locked -Zbuild-std=$std --target "$target" --target-dir "$target_dir/cross" "$@"
}
