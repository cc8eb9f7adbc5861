#!/bin/sh
# What `decode` lists with no queries, of 500 terminals of format 1b that each have a subframe to themselves.
set -eu

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cell=cell_id=150,n_prb=6,cp=normal,group_hopping=1,n_cs=0,n_rb_2=0,shortened=0,rnti=0,cqi_len=0,cqi_bits=,format=1b
awk 'BEGIN {
    print "index,subframe,n_pucch,ack_bits"
    for (i = 0; i < 500; i++) print i "," i % 10 "," i * 7 % 36 "," int(i / 3) % 2 "" int(i / 7) % 2
}' >"$folder/sent.csv"

printf '%-56s %s\n' 'Missed / wrongly listed, at delta_shift' '       1        2        3'
while read -r flags; do
    printf '%-56s' "$flags"
    for shift in 1 2 3; do
        # shellcheck disable=SC2086 # The flags are several words.
        harq-hdl run pucch_tx "$folder/sent.csv" --engine model --keep --with "$cell,delta_shift=$shift" |
            harq-hdl channel $flags |
            harq-hdl modulate --rate 1.92e6 --out "$folder/r"
        harq-hdl decode "$folder/r" --engine model --with format=1b --out "$folder/heard.csv"
        awk -F, 'NR == FNR { sent[$0]; next } FNR > 1 { if (($1 "," $2 "," $3 "," $4) in sent) right++; else wrong++ }
            END { printf " %8s", 500 - right " / " wrong + 0 }' "$folder/sent.csv" "$folder/heard.csv"
    done
    echo
done <<END
--snr -4
--snr 40 --delay-us 4 --offset-hz 400
--snr 20 --channel eva70
--snr 40 --channel etu300
END
