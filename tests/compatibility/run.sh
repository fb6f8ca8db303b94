#!/bin/bash
# Holds this checkout to the released commit: its files, its protocol and its public API.
# The release is built from this repository's history, in a target folder of its own.
set -euo pipefail
release=09cc7e5
cd "$(dirname "$0")/../.."
checkout=$PWD
work=$(realpath -m "${CARGO_TARGET_DIR:-target}/released")

if ! git cat-file -e "$release^{commit}"; then
    echo "This clone lacks the released commit $release; fetch the whole history." >&2
    exit 1
fi
rm -rf "$work/source"
mkdir -p "$work/source"
git archive "$release" | tar -x -C "$work/source"

# Unoptimised dependencies build in a fraction of the time.
apart() { CARGO_TARGET_DIR=$work/build cargo --config 'profile.dev.package."*".opt-level=0' "$@"; }

# use_api NAME CRATE: runs api.rs as a package of its own that depends on the crate in that folder.
use_api() (
    mkdir -p "$work/$1"
    cd "$work/$1"
    cp "$2/Cargo.lock" .
    cat >Cargo.toml <<END
[package]
name = "$1"
edition = "2024"

[[bin]]
name = "$1"
path = "$checkout/tests/compatibility/api.rs"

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

apart build --quiet --no-default-features --locked --manifest-path "$work/source/Cargo.toml"
cp "$work/build/debug/cairn" "$work/cairn-$release"
use_api api-of-release "$work/source"
use_api api-of-checkout "$checkout"
CAIRN_RELEASED=$work/cairn-$release cargo test --test compatibility -- --ignored
