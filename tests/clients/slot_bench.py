"""A cocotb bench for nr_slot_rx, written from its datasheet: three slots back to back, as an FFT would give them."""

import csv
import io
import os
import subprocess

import cocotb
import numpy as np
from benches import start
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

N_PRB, MU, CARRIER_KHZ, N_ID = 3, 1, 3_489_420, 77
# The handle, format, first symbol, symbols, both hops' blocks and the cyclic shift.
TERMINALS = [(11, 1, 0, 14, 0, 2, 0), (22, 0, 12, 2, 1, 1, 3), (33, 1, 0, 14, 0, 2, 6), (44, 1, 0, 14, 2, 0, 4)]
# What each sends in each slot; None is silence.
SENT = {17: [1, 0, None, 1], 18: [0, 1, 1, None], 19: [None, None, 0, 0]}


def elements(slot, terminal, bit):
    _, form, first, symbols, prb, prb_hop, shift = terminal
    row = f"{form},{MU},{slot},{first},{symbols},{int(prb != prb_hop)},{N_ID},{shift},0,{bit}"
    rows = f"format,mu,slot,start_symbol,n_symbols,hopping,n_id,shift,cover,bits\n{row}\n"
    command = [os.environ["HARQ_HDL"], "run", "nr_pucch_tx", "--engine", "model"]
    output = subprocess.run(command, input=rows, capture_output=True, text=True, check=True).stdout
    return np.array(next(csv.DictReader(io.StringIO(output)))["re"].split(), float).view(complex).reshape(-1, 12)


def request(slot, rng):
    grid = 200 * rng.standard_normal((14, 24 * N_PRB)).view(complex)
    words = [len(TERMINALS) | N_PRB << 8, slot | MU << 7, CARRIER_KHZ]
    for terminal, bit in zip(TERMINALS, SENT[slot], strict=True):
        handle, form, first, symbols, prb, prb_hop, shift = terminal
        words += [handle, form | first << 3 | symbols << 7 | (prb != prb_hop) << 11]
        words += [prb | prb_hop << 9 | N_ID << 18, 0, 1 | 2 << 13, shift]
        for n, row in enumerate([] if bit is None else elements(slot, terminal, bit)):
            grid[first + n, 12 * (prb if n < symbols // 2 else prb_hop) :][:12] += row
    # TS 38.211 5.4: a symbol lasts 2192 samples at 61.44 Msps.
    grid *= np.exp(-2j * np.pi * CARRIER_KHZ * 2192 / 61_440 * np.arange(14))[:, None]
    return np.array(words, "<u4").tobytes() + grid.view(float).round().astype("<i2").tobytes()


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def slots(dut):
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    await start(dut.aclk, dut.aresetn, 0)
    rng = np.random.default_rng(1)
    for slot in SENT:
        await source.send(request(slot, rng))
    for slot, sent in SENT.items():
        packet = bytes((await sink.recv()).tdata)
        *beats, last = [int.from_bytes(packet[at : at + 19], "little") for at in range(0, len(packet), 19)]
        heard = {beat >> 32 & 0xFFFF_FFFF: beat >> 64 & 1 if beat & 2 else None for beat in beats}
        assert (heard, last) == (dict(zip([terminal[0] for terminal in TERMINALS], sent, strict=True)), 0), slot
