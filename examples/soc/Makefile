# Simulates a PicoRV32 whose C program decodes a frame with rm32_detector.
# `make client-tools` at the top installs what it needs.

HARQ_HDL ?= cargo run --quiet --
PYTHON ?= ../../target/venv/bin/python
OUT ?= ../../build/soc
CROSS ?= riscv64-unknown-elf-
CFLAGS = -march=rv32i -mabi=ilp32 -O2 -std=c99 -Wall -Wextra -Werror -ffreestanding -nostdlib

.PHONY: run
run:
	$(HARQ_HDL) export rm32_detector --bus wishbone --out "$(OUT)"
	$(CROSS)gcc $(CFLAGS) -I "$(OUT)" -T link.ld -o "$(OUT)/firmware.elf" firmware.c
	$(CROSS)objcopy -O verilog "$(OUT)/firmware.elf" "$(OUT)/firmware.hex"
	iverilog -g2005 -s soc -o "$(OUT)/soc" soc.v "$(OUT)/harq_rm32_detector.v" \
	    "$$($(PYTHON) -c 'import pythondata_cpu_picorv32 as p; print(p.data_file("picorv32.v"))')"
	cd "$(OUT)" && vvp -n soc
