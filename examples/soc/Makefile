# Simulates a PicoRV32 whose C program decodes a frame with rm32_detector: `make` on a plain Wishbone bus, and
# `make litex` in a LiteX SoC. `make client-tools` at the top installs what they need.

HARQ_HDL ?= cargo run --quiet --
PYTHON ?= $(abspath ../../target/venv/bin/python)
OUT ?= ../../build/soc
CROSS ?= riscv64-unknown-elf-
CFLAGS = -march=rv32i -mabi=ilp32 -O2 -std=c99 -Wall -Wextra -Werror -ffreestanding -nostdlib
COMPILE = $(CROSS)gcc $(CFLAGS) -I "$(OUT)" -T link.ld -o "$(OUT)/firmware.elf"

.PHONY: run litex core
run: core
	$(COMPILE) firmware.c
	$(CROSS)objcopy -O verilog "$(OUT)/firmware.elf" "$(OUT)/firmware.hex"
	iverilog -g2005 -s soc -o "$(OUT)/soc" soc.v "$(OUT)/harq_rm32_detector.v" \
	    "$$("$(PYTHON)" -c 'import pythondata_cpu_picorv32 as p; print(p.data_file("picorv32.v"))')"
	cd "$(OUT)" && vvp -n soc

litex: core
	cd "$(OUT)" && PYTHONPATH=. "$(PYTHON)" "$(CURDIR)/litex_soc.py"
	$(COMPILE) litex_firmware.c
	$(CROSS)objcopy -O binary "$(OUT)/firmware.elf" "$(OUT)/firmware.bin"
	od -An -v -tx4 "$(OUT)/firmware.bin" >"$(OUT)/firmware.hex"
	cd "$(OUT)" && iverilog -g2005 -s bench -o soc -c sources.txt soc.v "$(CURDIR)/litex_bench.v" && vvp -n soc

core:
	$(HARQ_HDL) export rm32_detector --bus wishbone --out "$(OUT)"
