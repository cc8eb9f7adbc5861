#!/bin/sh
# Measures `nr_pucch_rx` for a table of docs/channels/nr.md. It needs `harq-hdl` on the PATH.
# Usage: nr-rates.sh sensitivity | requirements | false-acks | losses
set -eu

# shellcheck source=scripts/rates.sh
. "$(dirname "$0")/rates.sh"

# Arguments of `sweep`, in which a bare name=value stands for --with name=value.
sweep() {
    for word; do
        shift
        case $word in
        noise=given) set -- "$@" --set "$word" ;;
        *=*) set -- "$@" --with "$word" ;;
        *) set -- "$@" "$word" ;;
        esac
    done
    harq-hdl sweep nr_pucch_rx --precision 0 --out "$work/sweep" "$@" >"$work/said" 2>"$work/progress" || { cat "$work/progress" >&2; exit 1; }
}

# The SNR at which it is 1 %.
crossing() { grep -o '[-0-9.]* dB$' "$work/said" || echo "out of range"; }

sensitivity() {
    line() { printf '%-24s %12s %10s %12s %10s\n' "$@"; }
    row() {
        sweep --measure missed_ack --max-trials "$3" format="$2" --at "$4"
        set -- "$@" "$(crossing)" "$(worst dtx_to_ack)"
        sweep --measure missed_ack --max-trials "$3" format="$2" --at "$5" noise=given
        line "$1" "$6" "$7" "$(crossing)" "$(worst dtx_to_ack)"
    }
    line "" Default "DTX as ACK" noise=given "DTX as ACK"
    row "Format 0, two symbols" 0 200000 -1.2,-0.6 -2,-1.4
    row "Format 1, 14 symbols" 1 100000 -8.9,-8.4 -9.1,-8.6
    row "Format 2, 4 bits" 2 100000 -3.3,-2.6 -3.7,-3.2
}

# Each requirement is a carrier's width in resource blocks and an SNR, and is tried 1 dB below that.
requirements() {
    line() { printf '%-34s %7s %9s %16s\n' "$@"; }
    rows() {
        name=$1 measure=$2 allowed=$3 trials=$4 options=$5
        shift 5
        for mu in 0 1; do
            : >"$work/rates"
            for each in $1; do
                # shellcheck disable=SC2086 # The options are separate words.
                sweep --table --measure "$measure" --max-trials "$trials" --channel tdlc300-100 antennas=2 mu=$mu \
                    grid_prb="${each%:*}" --at "$(echo "${each#*:}" | awk '{ print $1 - 1 }')" $options
                printf '%s\n' "$(worst "$measure")" >>"$work/rates"
            done
            line "$name" "$((15 << mu)) kHz" "$allowed %" "$(sort -n "$work/rates" | tail -n 1)"
            shift
        done
    }
    line "" Spacing Allowed "Worst, 1 dB below"
    rows "Format 0, one symbol, missed ACK" missed_ack 1 8000 "format=0 n_symbols=1" \
        "25:9.4 52:8.8 106:9.3" "24:9.8 51:9.8 106:9.5 273:9.2"
    rows "Format 0, two symbols, missed ACK" missed_ack 1 8000 "format=0" \
        "25:2.8 52:3.7 106:3.3" "24:4.2 51:3.6 106:3.8 273:3.5"
    rows "Format 1, missed ACK" missed_ack 1 4000 "format=1" \
        "25:-5.0 52:-4.4 106:-5.0" "24:-3.9 51:-4.4 106:-4.4 273:-4.2"
    rows "Format 1, NACK as ACK" nack_to_ack 0.1 20000 "format=1" \
        "25:-3.8 52:-3.6 106:-3.6" "24:-2.8 51:-3.2 106:-3.9 273:-3.5"
    rows "Format 2, 4 bits, missed ACK" missed_ack 1 4000 "format=2" \
        "25:5.8 52:5.6 106:5.9" "24:5.5 51:5.6 106:5.5 273:5.7"
}

# A case, a measure, the trials, the SNR and options, for each of five allocations. A `-` leaves one out.
across() {
    name=$1 measure=$2 trials=$3 snr=$4 options=$5
    shift 5
    printf '%-44s' "$name"
    for allocation in "format=0 n_bits=1" "n_symbols=4 hopping=0 n_bits=1" "n_bits=1" "hopping=0 n_bits=1" "format=2"; do
        rate=-
        if [ "${1-}" != - ]; then
            # shellcheck disable=SC2086 # The options are separate words.
            sweep --table --measure "$measure" --max-trials "$trials" --at "$snr" noise_rms=32 $allocation $options ${1-}
            rate=$(worst "$measure")
        fi
        printf ' %9s' "$rate"
        [ $# -eq 0 ] || shift
    done
    echo
}

heading() { printf '%-44s %9s %9s %9s %9s %9s\n' "" "Format 0" "1, short" "1, hops" "1, no hop" "Format 2"; }

false_acks() {
    idle() {
        name=$1
        shift
        across "$name" dtx_to_ack "$trials" 0 "$@"
    }
    heading
    trials=40000
    idle "Noise alone" ""
    trials=8000
    idle "Half the other resources in use, at 10 dB" others_db=10 others=3 others=12 others=18 others=42 -
    trials=4000
    idle "Another terminal, 200 or 400 Hz off" "others=1 others_db=10,20,30 others_offset_hz=200,400" \
        other_shift=1 "other_shift=0 cover=1" "other_shift=0 cover=2" "other_shift=0 cover=1" -
    idle "Another terminal, 0.52 or 1.5 us late" "others=1 others_db=10,20,30 others_late_us=0.52,1.5 cover=0" \
        other_shift=1,2 other_shift=1,2 other_shift=1,2 other_shift=1,2 -
    trials=8000
    idle "Noise 10 or 20 dB louder in one symbol" burst_db=10,20
    idle "Noise 6 or 20 dB louder in one hop" slot_db=6,20
    idle "A tone, 10 or 20 dB over the noise" tone_db=10,20
    idle "One of two antennas all zeros" "antennas=2 antenna2_db=off"
    idle "A neighbouring cell, at 0 or 10 dB" cell_db=0,10
}

losses() {
    heading
    across "At 6 dB, with a tone of 20 dB" missed_ack 2000 6 tone_db=20
    across "At 3 dB, second antenna 20 dB noisier" missed_ack 2000 3 "antennas=2 antenna2_db=20"
    across "At 10 dB, the next shift at 20 dB" missed_ack 2000 10 "others=1 other_shift=1 cover=0 others_db=10" "" "" "" "" -
    across "At 6 dB, two shifts from 26 dB, 0.52 us late" missed_ack 2000 6 \
        "others=1 other_shift=2 cover=0 others_db=20 others_late_us=0.52" "" "" "" "" -
    across "At 6 dB, every resource in use" missed_ack 1000 6 "" others=5 others=23 others=35 others=83 -
    across "At 10 dB, half in use, fading, two antennas" missed_ack 1000 10 "antennas=2 --channel rayleigh" \
        others=2 others=11 others=17 others=41 -
}

case ${1-} in
sensitivity | requirements | losses) "$1" ;;
false-acks) false_acks ;;
*)
    echo "usage: $0 sensitivity | requirements | false-acks | losses" >&2
    exit 2
    ;;
esac
