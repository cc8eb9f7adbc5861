#!/bin/sh
# Sums up what `harq-hdl conform` printed: for each table of the standards, its rows and their least margin.
set -eu

awk 'function flush() { if (rows) printf "%-12s %-22s %3d rows, %d fail, margin %4.1f dB\n", core, table, rows, failed, least }
    $11 == "margin" && $12 != "unknown" {
        name = $14 " " substr($15, 1, length($15) - 1)
        if (name != table) { flush(); table = name; core = $2; rows = failed = 0; least = $12 }
        rows++
        failed += $1 != "pass"
        if ($12 < least) least = $12
        next
    }
    $1 == "pass" { next }
    $1 != "FAIL" { flush(); rows = 0 }
    { print }' -
