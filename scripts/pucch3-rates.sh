#!/bin/sh
# Measures `pucch3_rx` for the tables in docs/channels/pucch3.md: `sensitivity` or `interference`. It needs `harq-hdl` on the PATH.
set -eu

# shellcheck source=scripts/rates.sh
. "$(dirname "$0")/rates.sh"

sweep() { harq-hdl sweep pucch3_rx --precision 0 --out "$work/sweep" "$@" >"$work/said"; }

line() { printf '%-62s %11s %11s\n' "$@"; }

# A case, the standard's SNR and the sweep's arguments; the result is the SNR for 1 % missed ACK bits.
snr() {
    case=$1 standard=$2
    shift 2
    sweep --measure missed_ack "$@"
    line "$case" "$standard" "$(grep -o '[-0-9.]* dB$' "$work/said")"
}

sensitivity() {
    line "SNR for 1 % missed ACK bits" "TS 36.104" Measured
    set -- --with antennas=2 --max-trials 80000
    snr "4 bits, two antennas, EPA5" "-3.7 dB" --channel epa5 --at -6.3,-5.7 "$@"
    snr "4 bits, two antennas, EVA70" "-3.5 dB" --channel eva70 --at -6,-5.4 "$@"
    set -- --with antennas=2 --with n_bits=16 --max-trials 80000
    snr "16 bits, two antennas, EPA5" "-1.3 dB" --channel epa5 --at -3.3,-2.7 "$@"
    snr "16 bits, two antennas, EVA70" "-0.8 dB" --channel eva70 --at -2.9,-2.2 "$@"
    set -- --max-trials 3000
    snr "4 bits, one antenna, AWGN" - --at -8.5,-6.5 "$@"
    snr "  the textbook's receiver, told the noise" - --at -10,-8.5 --engine reference "$@"
    snr "  1.5 us late, with a search of 2.8 us" - --at -8,-6 --with late_us=1.5 --with window=2 "$@"
    snr "  with the extended cyclic prefix" - --at -7,-5 --with cp=extended "$@"
    snr "21 bits, one antenna, AWGN" - --at -4.5,-2.5 --with n_bits=21 "$@"
    echo
    line "NACK bits read as ACK, of 16 on two antennas" "TS 36.104" Measured
    for row in epa5,1.4 eva70,1.9; do
        sweep --table --channel "${row%,*}" --at "${row#*,}" --with n_bits=16 --with antennas=2 --max-trials 10000
        line "$(echo "${row%,*}" | tr '[:lower:]' '[:upper:]') at ${row#*,} dB" "0.1 %" "$(worst nack_to_ack)"
    done
}

# A case, a measure, the SNR, the trials and options; the result is the worst rate for 4 bits, and that for $long.
rates() {
    case=$1 measure=$2 at=$3 trials=$4
    shift 4
    for option; do
        set -- "$@" --with "$option"
        shift
    done
    sweep --table --at "$at" --max-trials "$trials" "$@"
    short=$(worst "$measure")
    sweep --table --at "$at" --max-trials "$trials" --with n_bits="$long" "$@"
    line "$case" "$short" "$(worst "$measure")"
}

idle() {
    case=$1
    shift
    rates "$case" dtx_to_ack 0 12000 "$@"
}

interference() {
    long=11,16,21
    line "ACK bits read from an idle resource, with" "4 bits" "11-21 bits"
    rates "white noise, on one antenna or two" dtx_to_ack 0 20000 antennas=1,2
    idle "another terminal at 10 or 30 dB, 400 Hz off" others=1 others_db=10,30 others_offset_hz=400
    idle "another at 10 or 20 dB, 1.5 us late" others=1 others_db=10,20 others_late_us=1.5
    idle "noise 10 or 20 dB louder in one symbol" burst_db=10,20
    idle "noise 6 or 20 dB louder in one slot" slot_db=6,20
    idle "a tone of 10 or 20 dB in one slot" tone_db=10,20
    idle "  on two antennas" tone_db=10,20 antennas=2
    idle "one of two antennas dead" antennas=2 antenna2_db=off
    idle "a terminal of another cell at 10 or 20 dB" cell_db=10,20
    idle "  at 0, 5, 10 or 20 dB, on two antennas" cell_db=0,5,10,20 antennas=2
    idle "  at 5 or 20 dB, with a search of 1.4 or 4.2 us, on one or two" cell_db=5,20 antennas=1,2 window=1,3
    idle "three others that clip, searched or not, on one or two" others=3 others_db=20,26 antennas=1,2 window=0,3
    echo
    long=16
    line "ACK bits lost from a terminal at" "4 bits" "16 bits"
    rates "0 dB, with a tone of 20 dB in one slot" missed_ack 0 4000 tone_db=20
    rates "-3 dB, with 20 dB more noise on the second antenna" missed_ack -3 4000 antennas=2 antenna2_db=20
    rates "0 dB, beside one at 20 dB that is 0.52 us late and 100 Hz off" missed_ack 0 4000 \
        others=1 others_db=20 others_late_us=0.52 others_offset_hz=100
    rates "10 dB, beside four at 20 dB" missed_ack 10 2000 others=4 others_db=10 noise_rms=24
}

case ${1-} in
sensitivity | interference) "$1" ;;
*)
    echo "usage: $0 sensitivity|interference" >&2
    exit 2
    ;;
esac
