# shellcheck shell=sh
# What the scripts that tabulate a receiver's error rates share. Each has its sweeps write `$work/sweep.csv`.

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The highest rate of a measure in the last sweep.
worst() {
    awk -F, -v measure="$1" '$5 == measure && $7 > 0 { seen = 1; if ($8 > most) most = $8 }
        END { if (seen) printf "%.2f %%", 100 * most; else printf "not measured" }' "$work/sweep.csv"
}
