#!/bin/sh
# Sums up the false-alarm rates that the DTX tests print, for the table in docs/design/dtx.md.
set -eu

cases=$(cargo test --quiet --locked --lib model::dtx::tests -- --nocapture --test-threads 1)

line() { printf '%-16s %7s %6s %18s\n' "$@"; }

line Detector Target Cases "Measured / target"
# A case reads `rm20, k = 3, 6 LSB: 0.93 x 0.01`, after a dot for each test that has passed.
printf '%s\n' "$cases" | sed -n 's/^\.*\([a-z0-9_]*\),.*: \([0-9.]*\) x \([0-9.]*\)$/\1 \3 \2/p' | LC_ALL=C sort |
    awk '$1 " " $2 != key { if (n) print key, n, least, most; key = $1 " " $2; n = 0; least = $3 }
         { n++; most = $3 }
         END { print key, n, least, most }' |
    while read -r detector target count least most; do
        line "$detector" "$target" "$count" "$least to $most"
    done
