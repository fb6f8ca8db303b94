#!/bin/bash
# Installs Cairn from the checkout, from its Git repository and from its package, and uses each binary
# after its source has gone. The builds are unoptimised and share their dependencies, to save time.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
install() { cargo install --quiet --debug --locked --root "$scratch/$1" "${@:2}"; }

cd "$checkout"
install path --path .
git clone --quiet . "$scratch/source"
install git --git "file://$scratch/source" cairn
cargo package --quiet --no-verify --allow-dirty
# With fresh times on its files, or Cargo could take the build of the checkout for this one.
tar --touch -xf "$CARGO_TARGET_DIR"/package/cairn-*.crate -C "$scratch/source"
install package --path "$scratch"/source/cairn-*/
rm -rf "$scratch/source"

cd "$scratch"
printf 'text abc\n1: delete(2)\n2: insert(x,3)\n3: insert(y,2)\n' >tie.puzzle
for way in path git package; do
    [ "$("$way/bin/cairn" run tie.puzzle)" = ayxc ]
    bash "$checkout/tests/windows/opens.sh" "$way/bin/cairn"
    echo "ok: installed by $way"
done
