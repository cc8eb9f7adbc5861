# From pucch_tx's rows to a grid of 6 resource blocks with noise, as a word of Q and I for each element.
BEGIN { FS = "," }
NR == 1 { for (n = 1; n <= NF; n++) column[$n] = n; next }
{
    split($column["prb"], prb, " ")
    parts = split($column["re"], re, " ")
    for (n = 0; n < parts; n++) {
        symbol = int(n / 24)
        sum[144 * symbol + 24 * prb[1 + (symbol >= 7)] + n % 24] += re[n + 1]
    }
}
function part(n) { return int(65536 + sum[n] + 800 * (rand() + rand() - 1)) % 65536 }
END { for (n = 0; n < 144 * 14; n += 2) printf "%04x%04x\n", part(n + 1), part(n) }
