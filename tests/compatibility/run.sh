#!/bin/bash
# Holds this checkout to each released commit: its files, its protocol and its public API.
# The releases are built from this repository's history, in a target folder of their own.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
here=$checkout/tests/compatibility
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
work=$target/released

# Cargo would take a release's build for this checkout's if they shared a folder.
apart() { CARGO_TARGET_DIR=$work/build CARGO_BUILD_BUILD_DIR=$work/build cargo "$@"; }

# build RELEASE [FLAG...]: leaves its source in $work/RELEASE, and its program in $work/cairn-RELEASE.
build() {
    if ! git cat-file -e "$1^{commit}"; then
        echo "This clone lacks the released commit $1; fetch the whole history." >&2
        exit 1
    fi
    rm -rf "${work:?}/$1"
    mkdir -p "$work/$1"
    git archive "$1" | tar -x -C "$work/$1"
    apart build --quiet --locked --manifest-path "$work/$1/Cargo.toml" "${@:2}"
    cp "$work/build/debug/cairn" "$work/cairn-$1"
}

# use_api RELEASE CRATE: runs the program written for that release, as a package of its own that depends on
# the crate in that folder.
use_api() (
    name=api-$1-of-$(basename "$2" | tr -cd '[:alnum:]')
    mkdir -p "$work/$name"
    cd "$work/$name"
    cp "$2/Cargo.lock" .
    cat >Cargo.toml <<END
[package]
name = "$name"
edition = "2024"

[[bin]]
name = "$name"
path = "$here/api_$1.rs"

[features]
gui = ["cairn/gui"]

[dependencies]
cairn = { path = "$2", default-features = false }
serde = "1"
serde_json = "1"

[profile.dev]
debug = false

[workspace]
END
    apart run --quiet
    apart tree --quiet --features gui --invert eframe >/dev/null
)

# compare RELEASE SKIPPED: runs its API and its program beside this checkout's, but for one module of tests.
compare() {
    use_api "$1" "$work/$1"
    use_api "$1" "$checkout"
    CAIRN_RELEASED=$work/cairn-$1 cargo test --test compatibility -- --ignored --skip "$2::"
}

build 09cc7e5 --no-default-features
compare 09cc7e5 live_folders

build 1590343
compare 1590343 without_attributes
cargo build --quiet
bash "$here/window.sh" "$target/debug/cairn" "$work/cairn-1590343"
