#!/bin/sh
# Counts the clocks of `nr_pucch_rx` for the table of docs/channels/nr.md. It needs `harq-hdl` on the PATH.
set -eu

line() { printf '%-48s %7s %11s %9s\n' "$@"; }

# The clocks for so many blocks, each with a query for every terminal. They do not depend on the samples.
clocks() {
    awk -v blocks="$1" -v format="$2" -v symbols="$3" -v hopping="$4" -v terminals="$5" -v bits="$6" 'BEGIN {
        print "format,n_symbols,hopping,n_bits,shift,cover,re"
        for (i = 0; i < 24 * symbols; i++) samples = samples " 0"
        for (n = 0; n < blocks * terminals; n++) {
            t = n % terminals
            print format "," symbols "," hopping "," bits "," t % 12 "," int(t / 12) "," (t ? "stored" : samples)
        }
    }' | harq-hdl run nr_pucch_rx --engine rtl --stats --set formats="$2" --with mu=3,slot=77,group_hopping=enable \
        --with start_symbol=$(($3 == 14 ? 0 : 9)),n_id=1,n_prb=1,prb=255,prb_hop=191,n_id0=1,rnti=1 2>&1 |
        sed -n 's/^clocks=//p'
}

row() {
    work=$1 peer=$2
    shift 2
    count=$(($(clocks 2 "$@") - $(clocks 1 "$@")))
    line "$work" "$count" "$(awk -v count="$count" 'BEGIN { printf "%.1f us", count / 100 }')" "$peer us"
}

line "" Clocks "At 100 MHz" srsRAN
row "Format 0, two symbols, 6 terminals of 1 bit" 8.4 0 2 1 6 1
row "Format 1, 14 symbols, hopping, 36 of 2 bits" 14.5 1 14 1 36 2
row "Format 1, 14 symbols, 84 terminals of 2 bits" 22.6 1 14 0 84 2
row "Format 2, two symbols, one block, 11 bits" 6.4 2 2 1 1 11
