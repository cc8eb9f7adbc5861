#!/bin/sh
# Installs the program from git and from its package, and runs the main job with each in an empty folder.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The dependencies, the bitstream and its simulator are those that the tests have built already.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
export HARQ_CACHE="$root/target/harq-cache"

try() {
    name=$1
    shift
    cargo install --quiet --locked --debug --config profile.dev.package.harq-hdl.opt-level=0 --root "$work/$name" "$@"
    mkdir "$work/$name/empty folder"
    (cd "$work/$name/empty folder" && ../bin/harq-hdl build && test -s build/rm32_detector/alchitry_cu.bin)
}

cd "$root"
version=$(cargo pkgid | sed 's/.*[#@]//')
cargo package --quiet --locked --allow-dirty --no-verify
tar -xzf "$CARGO_TARGET_DIR/package/harq-hdl-$version.crate" -C "$work"
try package --path "$work/harq-hdl-$version"

# A source archive has no history, so the package then stands in for the repository.
if [ ! -e .git ]; then
    cd "$work/harq-hdl-$version"
    git init --quiet
    git add --all
    git -c user.name=test -c user.email=test@example.invalid commit --quiet --message test
fi
try git --git "file://$PWD"
