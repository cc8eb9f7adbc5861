#!/bin/sh
# Measures every figure again: the datasheets' sizes, and each console block of the pages named (default: all).
# In such a block the lines that start with `$ ` are run, with any `<<END` text, and their output replaces the rest.
# A command goes on over more lines after a backslash, and while a quote, a pipe or a loop is open.
set -eu

cd "$(dirname "$0")/.."
PATH="${HARQ_BIN:-${CARGO_TARGET_DIR:-$PWD/target}/release}:$PATH"

if [ $# -eq 0 ]; then
    # The other builds first: each core's default one then takes its page back.
    harq-hdl datasheet rm32_detector --out docs/cores --seeds 5 --set false_alarm=off --set bank=64 --set soft_bits=5
    harq-hdl datasheet rm32_detector --out docs/cores --seeds 1 --set false_alarm=off
    for bank in 256 512; do
        harq-hdl datasheet rm32_detector --out docs/cores --seeds 1 --set false_alarm=off --set bank=$bank \
            --device ecp5-85k
    done
    # With all their formats, these two receivers are too large for the HX8K.
    for build in pucch_rx:1 pucch_rx:2 nr_pucch_rx:0 nr_pucch_rx:1 nr_pucch_rx:2; do
        harq-hdl datasheet "${build%:*}" --out docs/cores --seeds 1 --set formats="${build#*:}"
    done
    for verilog in hdl_out/harq_*.v; do
        core=$(basename "$verilog" .v)
        case $core in *_pucch_rx | *_slot_rx | *_subframe_rx) ;; *) harq-hdl datasheet "${core#harq_}" --out docs/cores --seeds 1 ;; esac
    done
    harq-hdl datasheet --out docs/cores --seeds 1 --device ecp5-85k
    set -- README.md docs/guide/*.md docs/channels/*.md docs/schemes/*.md docs/design/*.md
fi

draft=$(mktemp)
trap 'rm -f "$draft"' EXIT
for page; do
    inside=
    while IFS= read -r line; do
        case $inside$line in
        '```console') inside=: ;;
        ':```') inside= ;;
        ':$ '*)
            case $line in *'<<END')
                while IFS= read -r more; do
                    line="$line
$more"
                    [ "$more" != END ] || break
                done
                ;;
            esac
            until [ "${line%\\}" = "$line" ] && sh -n -c "${line#??}" 2>/dev/null; do
                IFS= read -r more
                line="$line
$more"
            done
            printf '%s\n' "$line"
            sh -c "${line#??}" </dev/null
            continue
            ;;
        :*) [ -z "$inside" ] || continue ;;
        esac
        printf '%s\n' "$line"
    done <"$page" >"$draft"
    cat "$draft" >"$page.new"
    mv "$page.new" "$page"
done
