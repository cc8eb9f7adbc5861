#!/bin/bash
# Times `decode` on the model for a 10 MHz cell with 18 terminals in every subframe, and for a 20 MHz NR cell
# with 12 in every slot, as CPU time on one core.
set -euo pipefail

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cell=cell_id=150,n_prb=50,cp=normal,group_hopping=1,delta_shift=2,n_cs=0,n_rb_2=0,shortened=0,rnti=0,cqi_len=0,cqi_bits=
TIMEFORMAT='%U %S'

# measure LABEL MILLISECONDS COLUMN ARGUMENTS...: the best of three runs. COLUMN has the bits, beside those sent.
measure() {
    for _ in 1 2 3; do
        { time harq-hdl decode "$folder/r" --engine model --out "$folder/heard.csv" "${@:4}" 2>/dev/null; } 2>&1
    done | awk '{ print $1 + $2 }' | sort -n | head -n 1 >"$folder/seconds"
    right=$(paste -d, "$folder/sent.csv" "$folder/heard.csv" | awk -F, -v column="$3" \
        'NR > 1 && $5 == $column { n++ } END { print n + 0 " of " NR - 1 }')
    awk -v label="$1" -v ms="$2" -v right="$right" \
        '{ printf "%-26s %6d ms %8.2f s %8.1f %21s\n", label, ms, $1, ms / 1000 / $1, right }' "$folder/seconds"
}

printf '%-26s %9s %10s %12s %21s\n' '' Recording 'CPU time' 'x real time' 'Right answers'
for subframes in 100 1000; do
    awk -v subframes="$subframes" 'BEGIN {
        print "index,subframe,format,n_pucch,ack_bits"
        for (i = 0; i < subframes; i++) for (n = 0; n < 18; n++) print i "," i % 10 ",1a," n "," (i + n * n) % 3 % 2
    }' >"$folder/sent.csv"
    harq-hdl run pucch_tx "$folder/sent.csv" --engine model --keep --with "$cell" |
        harq-hdl channel --snr 20 |
        harq-hdl modulate --rate 15.36e6 --out "$folder/r" 2>/dev/null
    measure '18 queries a subframe' "$subframes" 8 "$folder/sent.csv"
    [ "$subframes" -gt 100 ] || measure 'No queries: the search' "$subframes" 9
done

# Two blocks of format 1, and a report of format 2 in every slot.
awk 'BEGIN {
    print "index,slot,format,shift,bits,n_bits,start_symbol,n_symbols,prb,prb_hop,cover"
    for (i = 0; i < 2000; i++) {
        for (n = 0; n < 11; n++) print i "," i % 20 ",1," 5 * (n % 6) % 12 "," (i + n * n) % 3 % 2 ",1,0,14," (n < 6 ? "0,50," : "50,0,") n % 3
        print i "," i % 20 ",2,,1011,4,12,2,2,48,"
    }
}' >"$folder/sent.csv"
cell=mu=1,hopping=1,n_prb=1,n_id=1,n_id0=1,rnti=1
harq-hdl run nr_pucch_tx "$folder/sent.csv" --engine model --keep --with "$cell" |
    harq-hdl channel --snr 20 |
    harq-hdl modulate --rate 30.72e6 --with grid_prb=51,carrier_hz=3.5e9 --out "$folder/r" 2>/dev/null
measure 'NR, 12 queries a slot' 1000 13 "$folder/sent.csv" --with "$cell"
