# Simulates a PicoRV32 whose C program decodes a frame with rm32_detector: `make` on a plain Wishbone bus, and
# `make litex` in a LiteX SoC. With `make subframe`, lte_subframe_rx takes a grid by DMA, and the program prints each
# terminal's answer. `make client-tools` at the top installs what they need.

HARQ_HDL ?= cargo run --quiet --
PYTHON ?= $(abspath ../../target/venv/bin/python)
OUT ?= ../../build/soc
CROSS ?= riscv64-unknown-elf-
CFLAGS = -march=rv32i -mabi=ilp32 -O2 -std=c99 -Wall -Wextra -Werror -ffreestanding -nostdlib
COMPILE = $(CROSS)gcc $(CFLAGS) -I "$(OUT)" -T link.ld -o "$(OUT)/firmware.elf"
PICORV32 = "$$("$(PYTHON)" -c 'import pythondata_cpu_picorv32 as p; print(p.data_file("picorv32.v"))')"
CELL = format=1a,cell_id=150,subframe=4,n_prb=6,cp=normal,group_hopping=0,shortened=0,delta_shift=2,n_cs=0,n_rb_2=0

.PHONY: run subframe litex core
run: core
	$(COMPILE) firmware.c
	$(CROSS)objcopy -O verilog "$(OUT)/firmware.elf" "$(OUT)/firmware.hex"
	iverilog -g2005 -s soc -o "$(OUT)/soc" soc.v "$(OUT)/harq_rm32_detector.v" $(PICORV32)
	cd "$(OUT)" && vvp -n soc

subframe:
	$(HARQ_HDL) export lte_subframe_rx --set formats=1 --set antennas=1 --bus wishbone --samples --out "$(OUT)"
	$(HARQ_HDL) run pucch_tx subframe.csv --with $(CELL) >"$(OUT)/sent.csv"
	awk -f grid.awk "$(OUT)/sent.csv" >"$(OUT)/grid.hex"
	$(COMPILE) subframe_firmware.c
	$(CROSS)objcopy -O verilog "$(OUT)/firmware.elf" "$(OUT)/firmware.hex"
	iverilog -g2005 -s soc -DGRID='"grid.hex"' -o "$(OUT)/soc" soc.v "$(OUT)/harq_lte_subframe_rx.v" $(PICORV32)
	cd "$(OUT)" && vvp -n soc

litex: core
	cd "$(OUT)" && PYTHONPATH=. "$(PYTHON)" "$(CURDIR)/litex_soc.py"
	$(COMPILE) litex_firmware.c
	$(CROSS)objcopy -O binary "$(OUT)/firmware.elf" "$(OUT)/firmware.bin"
	od -An -v -tx4 "$(OUT)/firmware.bin" >"$(OUT)/firmware.hex"
	cd "$(OUT)" && iverilog -g2005 -s bench -o soc -c sources.txt soc.v "$(CURDIR)/litex_bench.v" && vvp -n soc

core:
	$(HARQ_HDL) export rm32_detector --bus wishbone --out "$(OUT)"
