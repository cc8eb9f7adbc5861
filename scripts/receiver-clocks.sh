#!/bin/sh
# Counts the PUCCH receivers' clocks for the table of docs/design/receiver.md. It needs `harq-hdl` on the PATH.
set -eu

LTE=cell_id=1,cp=normal,subframe=9,group_hopping=1,shortened=0,rnti=1
UP_TO_2B=$LTE,delta_shift=2,n_cs=0,n_rb_2=1
NR=mu=3,slot=77,group_hopping=enable,start_symbol=0,n_id=1,n_prb=1,prb=255,prb_hop=191,n_id0=1,rnti=1

line() { printf '%-56s %12s %13s %8s\n' "$@"; }

# The clocks for so many blocks, each with a query for every terminal. They do not depend on the samples.
clocks() {
    awk -v blocks="$1" -v antennas="$2" -v symbols="$3" -v terminals="$4" 'BEGIN {
        print "n_pucch,shift,cover,re,re2"
        for (i = 0; i < 24 * symbols; i++) samples = samples " 0"
        for (n = 0; n < blocks * terminals; n++) {
            t = n % terminals
            print t "," t % 12 "," int(t / 12) "," (t ? "stored" : samples) "," (t || antennas == 1 ? "" : samples)
        }
    }' | harq-hdl run "$5" --engine rtl --stats --with "$6" 2>&1 | sed -n 's/^clocks=//p'
}

sustained() { echo $(($(clocks 2 "$@") - $(clocks 1 "$@"))); }

row() {
    work=$1 peer=$2
    shift 2
    line "$work" "$(sustained 1 "$@")" "$(sustained 2 "$@")" "$peer"
}

line "" "One antenna" "Two antennas" srsRAN
row "LTE 1a, 18 terminals" 9000 14 18 pucch_rx "$UP_TO_2B,format=1a"
row "The same, with a search of 4.2 us" - 14 18 pucch_rx "$UP_TO_2B,format=1a,timing_window_us=4.2"
row "LTE 2, one terminal of 4 bits" - 14 1 pucch_rx "$UP_TO_2B,format=2,cqi_len=4"
row "LTE 2b, one terminal of 11 bits" - 14 1 pucch_rx "$UP_TO_2B,format=2b,cqi_len=11"
row "LTE 3, 5 terminals of 21 bits" 7200 14 5 pucch3_rx "$LTE,n_bits=21"
row "NR 0, two symbols, 6 terminals of 1 bit" 840 2 6 nr_pucch_rx "$NR,format=0,n_symbols=2,hopping=1,n_bits=1"
row "NR 1, 14 symbols, hopping, 36 terminals of 2 bits" 1450 14 36 nr_pucch_rx "$NR,format=1,n_symbols=14,hopping=1,n_bits=2"
row "NR 1, 14 symbols, 84 terminals of 2 bits" 2260 14 84 nr_pucch_rx "$NR,format=1,n_symbols=14,hopping=0,n_bits=2"
row "NR 2, two symbols, one block, 11 bits" 640 2 1 nr_pucch_rx "$NR,format=2,n_symbols=2,hopping=1,n_bits=11"
