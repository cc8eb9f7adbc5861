#!/bin/sh
# Measures `pucch_rx` for the tables in docs/channels/pucch.md: `sensitivity` (the default), `field`, `offset` or `floors`.
# It needs `harq-hdl` on the PATH.
set -eu

# shellcheck source=scripts/rates.sh
. "$(dirname "$0")/rates.sh"

line() { printf '%-54s %11s %11s %11s\n' "$@"; }

# The trials, the options as one list, and any other arguments.
sweep() {
    trials=$1 options=$2
    shift 2
    for option in $options; do set -- "$@" --with "$option"; done
    harq-hdl sweep pucch_rx --precision 0 --max-trials "$trials" --out "$work/sweep" "$@" >"$work/said"
}

# A case, what TS 36.104 requires, and a sweep; the result is the SNR for 1 %.
snr() {
    case=$1 required=$2
    shift 2
    sweep "$@"
    line "$case" "$required" "$(grep -o '[-0-9.]* dB$' "$work/said")" "$(worst dtx_to_ack)"
}

awgn() {
    case=$1 at=$2
    shift 2
    snr "1a, AWGN, $case" - 100000 "$@" --at "$at" --measure missed_ack
}

fading() { snr "$1, two antennas, $2" "$3 dB" 40000 "antennas=2 $5" --channel "$2" --at "$4" --measure "$6"; }

sensitivity() {
    line Case "TS 36.104" Measured "DTX as ACK"
    awgn "a plain block" -10.2,-9.6 ""
    awgn "noise of rms 16" -10.2,-9.6 noise_rms=16
    awgn "delta_shift 1" -9.5,-9.1 delta_shift=1
    awgn "the mixed block with 2 shifts" -9.9,-9.3 n_cs=2
    awgn "the same with 3, at delta_shift 3" -9.9,-9.3 "n_cs=3 delta_shift=3"
    awgn shortened -9.7,-9.1 shortened=1
    awgn noise=given -10.3,-9.7 "" --set noise=given
    awgn "the textbook receiver" -10.5,-9.9 "" --engine reference
    fading 1a epa5 -5.4 -8.7,-7.7 "" missed_ack
    fading 1a eva5 -5.0 -8.7,-7.7 "" missed_ack
    fading 1a eva70 -5.1 -8.7,-7.7 "" missed_ack
    fading 1a etu300 -5.0 -8.2,-7.2 "" missed_ack
    fading "Selection of 4 bits" epa5 -4.5 -6.7,-5.9 "format=1b resources=4" missed_ack
    fading "Selection of 4 bits" eva70 -4.3 -6.5,-5.7 "format=1b resources=4" missed_ack
    fading "Format 2 with 4 bits" etu70 -4.4 -6.2,-5.2 format=2 block_error
    fading "Format 2 with 4 bits" eva5 -4.0 -6.2,-5.2 format=2 block_error
    sweep 12000 "delta_shift=1 others=35" --at 0 --table
    line "1a, errors with 36 terminals at 0 dB each" - "$(worst block_error)" "$(worst dtx_to_ack)"
}

# A case, its measure, the SNR, the options and any other arguments. Each of $columns, which joins its own options
# with +, gets its worst setting's rate.
row() {
    case=$1 measure=$2 at=$3 settings=$4
    shift 4
    rates=
    for column in $columns; do
        sweep "$each" "$(echo "$column" | tr + ' ') noise_rms=40 $settings" --at "$at" --table "$@"
        rates="$rates,$(worst "$measure")"
    done
    echo "$rates" | { IFS=, read -r _ one two three && line "$case" "$one" "$two" "$three"; }
}

field() {
    columns="format=1a format=1b format=2" each=4000
    line "An idle resource read as ACK, with" 1a 1b 2
    near="others=1 others_db=10,30"
    row "another at 10 or 30 dB, 400 Hz off" dtx_to_ack 0 "$near others_offset_hz=400"
    row "another two shifts away, 0.52 or 1.5 us late" dtx_to_ack 0 "$near others_apart=2 others_late_us=0.52,1.5"
    row "10 or 20 dB more noise in one symbol" dtx_to_ack 0 burst_db=10,20
    row "6 or 20 dB more noise in one slot, shortened or not" dtx_to_ack 0 "slot_db=6,20 shortened=0,1"
    row "a tone 10 or 20 dB over one slot's noise" dtx_to_ack 0 tone_db=10,20
    row "one of two antennas all zeros" dtx_to_ack 0 "antennas=2 antenna2_db=off"
    row "a neighbouring cell's terminal at 20 dB" dtx_to_ack 0 cell_db=20
    row "  at 5 or 20 dB, on two antennas" dtx_to_ack 0 "cell_db=5,20 antennas=2"
    row "another at 40 dB, which clips" dtx_to_ack 0 "others=1 others_db=40"
    line "A terminal lost or wrong" 1a 1b 2
    row "at 0 dB, with that 20 dB tone" block_error 0 tone_db=20
    row "at -3 dB, with 20 dB more noise on a second antenna" block_error -3 "antennas=2 antenna2_db=20"
    row "at 0 dB, two shifts from a late one at 20 dB" block_error 0 \
        "others=1 others_apart=2 others_db=20 others_late_us=0.52 others_offset_hz=100"
    row "at 10 dB, next to one at 20 dB" block_error 10 "delta_shift=1 others=1 others_apart=1 others_db=10"
    row "at 10 dB between two, all fading, on two antennas" block_error 10 \
        "delta_shift=1 others=2 others_apart=1 antennas=2" --channel rayleigh
}

offset() {
    columns="delta_shift=1 delta_shift=2 delta_shift=3" each=2000 kinds="format=1a,1b antennas=1,2"
    line "A NACK of 1a or 1b read as ACK, with delta_shift" 1 2 3
    for snr in 10 0; do
        row "at $snr dB, 0.5, 1 or 1.4 kHz off" nack_to_ack $snr "$kinds offset_hz=500,1000,1400"
        row "  1.75 or 2 kHz off" nack_to_ack $snr "$kinds offset_hz=1750,2000"
    done
    columns="cqi_len=4 cqi_len=8 cqi_len=13" kinds="format=2a,2b antennas=1,2" far=offset_hz=500,900,1400,2000
    line "A NACK of 2a or 2b read as ACK, with a report of" "4 bits" "8 bits" "13 bits"
    row "at 10 dB, 0.5 to 2 kHz off, alone or beside five" nack_to_ack 10 "$kinds $far others=0,5"
    row "  in a full block" nack_to_ack 10 "$kinds $far others=11"
    row "at 0 dB, 200 Hz off" nack_to_ack 0 "$kinds offset_hz=200"
    row "  0.5 to 2 kHz off" nack_to_ack 0 "$kinds $far"
}

floors() {
    columns="format=1a format=2a format=2b" each=4000
    line "Lost or wrong at 20 dB" 1a 2a 2b
    for channel in etu300 etu650; do
        row "$channel, one antenna" block_error 20 "" --channel $channel
        row "  two antennas" block_error 20 antennas=2 --channel $channel
    done
    row "etu70, two antennas, beside five others" block_error 20 "antennas=2 others=5" --channel etu70
    row "  with reports of 11 bits" block_error 20 "antennas=2 others=5 cqi_len=11" --channel etu70
    columns="delta_shift=1+others=35 delta_shift=2+others=17 delta_shift=3+others=11"
    line "1a at 10 dB on two antennas, with delta_shift" 1 2 3
    for channel in etu70 etu300; do
        row "$channel, a full block" block_error 10 antennas=2 --channel $channel
    done
}

case ${1:-sensitivity} in
sensitivity) sensitivity ;;
field) field ;;
offset) offset ;;
floors) floors ;;
*) echo "usage: $0 [sensitivity | field | offset | floors]" >&2 && exit 2 ;;
esac
