#!/bin/sh
# Measures `pucch_rx` against its targets, for the table in docs/channels/pucch.md. It needs `harq-hdl` on the PATH.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

line() { printf '%-46s %9s %12s %12s\n' "$@"; }

# The highest rate of a measure in the last sweep.
worst() {
    awk -F, -v measure="$1" '$5 == measure && $7 > 0 { seen = 1; if ($8 > most) most = $8 }
        END { if (seen) printf "%.2f %%", 100 * most; else print "not measured" }' "$work/sweep.csv"
}

sweep() { harq-hdl sweep pucch_rx --precision 0 --out "$work/sweep" "$@" >"$work/said"; }

# A case, its target and the sweep's arguments; the result is the SNR for 1 %.
snr() {
    case=$1 target=$2
    shift 2
    sweep "$@"
    crossing=$(grep -o '[-0-9.]* dB$' "$work/said")
    line "$case" "$target dB" "$crossing" "$(worst dtx_to_ack)"
}

# The same with a measure after the target; the result is its rate.
rate() {
    case=$1 target=$2 measure=$3
    shift 3
    sweep --table "$@"
    line "$case" "$target %" "$(worst "$measure")" "$(worst dtx_to_ack)"
}

format_1a() { snr "1a, two antennas, $1" "$2" --channel "$1" --at -8.5:-7:0.5 --max-trials 20000 --measure missed_ack --with antennas=2; }

selection() {
    snr "Selection of 4 bits, two antennas, $1" "$2" --channel "$1" --at -7:-5.5:0.5 --max-trials 10000 \
        --measure missed_ack --with antennas=2 --with format=1b --with resources=4
}

format_2() { snr "Format 2 with 4 bits, two antennas, $1" "$2" --channel "$1" --at -6.2:-5:0.4 --max-trials 20000 --with antennas=2 --with format=2; }

line Case Target Measured "DTX as ACK"
snr "1a, one antenna, AWGN" -9.2 --at -9.8,-9.5,-9.2 --max-trials 40000 --measure missed_ack
snr "  in floating point" -9.2 --at -9.8,-9.5,-9.2 --max-trials 40000 --measure missed_ack --engine reference
for rms in 16 512; do
    rate "  missed at -9.2 dB, noise rms $rms" 1 missed_ack --at -9.2 --max-trials 40000 --with noise_rms=$rms
done
format_1a epa5 -7.4
format_1a eva5 -7.0
format_1a eva70 -7.1
format_1a etu300 -7.0
selection epa5 -5.5
selection eva70 -5.3
format_2 etu70 -5.4
format_2 eva5 -5.0
rate "Errors with 18 terminals at 0 dB each" 0.1 block_error --at 0 --max-trials 20000 --with others=17
