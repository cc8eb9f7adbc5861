#!/bin/sh
# The highest rates at which pusch_uci_rx reads data as ACK, among grants, channels, SNRs and gains drawn at random.
# The arguments are the number of cases, the trials of each, and the seed.
set -eu

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
awk -v cases="${1:-100}" -v seed="${3:-2027}" '
function below(n) { seed = seed * 16807 % 2147483647; return int(seed / 16) % n }
function pick(list, all) { return all[1 + below(split(list, all, " "))] }
BEGIN {
    for (n = 0; n < cases; n++) {
        blocks = pick("1 1 1 2 3 6")
        printf "%s %s n_prb=%d,qm=%s,", pick("awgn awgn rayleigh eva5 etu300"), pick("-30 0 10 20 60"), blocks, pick("2 4 6")
        printf "sum_k=%d,i_ack=%d,ack_len=%s,", blocks * (100 + below(300)), 2 + below(8), pick("1 1 1 1 2 2 3 4 7 13")
        printf "drive_db=%s,antennas=%s\n", pick("-25 -12 0 0 0 8 30"), pick("1 2")
    }
}' | while read -r channel snr options; do
    harq-hdl sweep pusch_uci_rx --channel "$channel" --at="$snr" --with "$options" --measure dtx_to_ack \
        --precision 0 --max-trials "${2:-30000}" --table --out "$out/case" 2>/dev/null |
        awk -v rest="$channel, $snr dB, $options" 'NR == 2 { printf "%.2f %%  %s\n", 100 * $2, rest }'
done | sort -rn | head -n 3
