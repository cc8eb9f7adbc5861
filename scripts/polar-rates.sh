#!/bin/sh
# The table of docs/channels/polar.md. It needs `harq-hdl` on the PATH.
set -eu

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# The Es/N0 of a QPSK symbol at which the line through two points round the reference meets 1 %.
needed() {
    at=$(awk -v db="$4" 'BEGIN { print db - 3.11 "," db - 2.71 }')
    harq-hdl sweep nr_polar_decoder --set list="$3" --with "n_bits=$1,e=$2" --at="$at" --measure block_error \
        --precision 0.2 \
        --out "$folder/curve" >/dev/null 2>&1
    awk -F, -v reference="$4" '$5 == "block_error" { x[++n] = $4; y[n] = log($8 / 0.01) }
        END { printf "%6.2f (%4.1f)", 3.01 + x[1] + (x[2] - x[1]) * y[1] / (y[1] - y[2]), reference }' "$folder/curve.csv"
}

row() {
    printf '%-10s %6s' "($1,$2)" "$3"
    printf ' %14s' "$(needed "$1" "$2" 1 "$4")" "$(needed "$1" "$2" 2 "$5")" "$(needed "$1" "$2" 4 "$6")" \
        "$(needed "$1" "$2" 8 "$7")"
    echo
}

printf '%-10s %6s %14s %14s %14s %14s\n' '(n_bits,e)' srsRAN 'List 1' 'List 2' 'List 4' 'List 8'
row 22 64 4.0 4.0 3.1 2.6 2.1
row 40 128 2.2 2.2 1.4 1.0 0.7
row 100 512 -1.0 -1.0 -1.9 -2.3 -2.6
row 16 288 -4.4 -4.9 -6.0 -6.6 -7.0
