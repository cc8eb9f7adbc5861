"""cocotb benches for the (32,11) detector. They pack beats as a user would, from the documented layout."""

import csv
import io
import os
import random
import subprocess

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamBus, AxiStreamSink, AxiStreamSource
from cocotbext.wishbone.driver import WBOp, WishboneMaster

STATUS, CONTROL, IRQ_ENABLE, REQUEST, RESULT = 0x04, 0x08, 0x0C, 0x80, 0x100
READY, VALID, END, OVERRUN = 1, 2, 4, 8
PUSH, POP, RESET = 1, 4, 8


def cases(count):
    """Random frames, as (k, soft values, the five bytes of the model's result)."""
    rng = random.Random(1)
    # Noise alone would be DTX, so it lies on the word of all ones.
    frames = [(rng.randint(1, 11), [rng.randint(-32, 12) for _ in range(32)]) for _ in range(count - 1)]
    frames.append((11, [0] * 32))
    rows = "k,soft\n" + "".join(f"{k},{' '.join(map(str, soft))}\n" for k, soft in frames)
    command = [os.environ["HARQ_HDL"], "run", "rm32_detector", "--engine", "model"]
    model = subprocess.run(command, input=rows, capture_output=True, text=True, check=True).stdout
    for (k, soft), row in zip(frames, csv.DictReader(io.StringIO(model)), strict=True):
        result = int(row["dtx"]) << 1 | int(row["decoded"][::-1] or "0", 2) << 8 | int(row["metric"]) << 24
        yield k, soft, result.to_bytes(5, "little")


def request(k, soft):
    packed = sum((value & 63) << 6 * i for i, value in enumerate(soft))
    return bytes([k, 0, 0]) + packed.to_bytes((6 * len(soft) + 7) // 8, "little")


def pauses(seed):
    rng = random.Random(seed)
    while True:
        yield from [rng.random() < 0.5] * rng.randint(1, 9)


async def start(clock, reset, active):
    cocotb.start_soon(Clock(clock, 10, "ns").start(start_high=False))
    reset.value = active
    await ClockCycles(clock, 2)
    reset.value = 1 - active
    await RisingEdge(clock)


async def stream(dut, pack):
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    await start(dut.aclk, dut.aresetn, 0)
    all_cases = list(cases(30))
    await source.send(pack(0, [0] * 32))
    for k, soft, _ in all_cases:
        await source.send(pack(k, soft))
    for expected in [bytes([3, 0, 0, 0, 0])] + [result for _, _, result in all_cases]:
        assert bytes((await sink.recv()).tdata) == expected


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames(dut):
    await stream(dut, request)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def serial(dut):
    await stream(dut, lambda k, soft: b"".join(request(k, [value]) for value in soft))


async def software(dut, clock, read, write):
    """What a driver does, over any bus."""
    assert await read(STATUS, 4) == READY.to_bytes(4, "little")
    await write(IRQ_ENABLE, bytes([VALID]))
    for k, soft, expected in cases(10):
        assert not dut.irq.value
        await write(REQUEST, request(k, soft))
        await write(CONTROL, bytes([PUSH]))
        while not dut.irq.value:
            await RisingEdge(clock)
        assert await read(STATUS, 1) == bytes([READY | VALID | END])
        assert await read(RESULT, 5) == expected
        await write(CONTROL, bytes([POP]))
        await ClockCycles(clock, 2)
    for _ in range(20):
        await write(CONTROL, bytes([PUSH]))
    assert (await read(STATUS, 1))[0] & (READY | OVERRUN) == OVERRUN
    await write(CONTROL, bytes([RESET]))
    assert await read(STATUS, 1) == bytes([READY])


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def axi_lite(dut):
    master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.aclk, dut.aresetn, reset_active_level=False)
    writes, reads = master.write_if, master.read_if
    channels = [writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel]
    for seed, channel in enumerate(channels):
        channel.set_pause_generator(pauses(seed))
    await start(dut.aclk, dut.aresetn, 0)

    async def read(address, length):
        reply = await master.read(address, length)
        assert reply.resp == AxiResp.OKAY
        return reply.data

    async def write(address, data):
        assert (await master.write(address, data)).resp == AxiResp.OKAY

    await software(dut, dut.aclk, read, write)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def wishbone(dut):
    ports = {name: f"{name}_i" for name in ["cyc", "stb", "we", "adr", "sel"]}
    ports |= {"datwr": "dat_i", "datrd": "dat_o", "ack": "ack_o"}
    master = WishboneMaster(dut, "wb", dut.wb_clk_i, timeout=100, signals_dict=ports)
    await start(dut.wb_clk_i, dut.wb_rst_i, 1)
    rng = random.Random(3)

    async def read(address, length):
        replies = await master.send_cycle([WBOp(address + at, idle=rng.randint(0, 3)) for at in range(0, length, 4)])
        return b"".join(int(reply.datrd).to_bytes(4, "little") for reply in replies)[:length]

    async def write(address, data):
        words = [(address + at, data[at : at + 4]) for at in range(0, len(data), 4)]
        await master.send_cycle(
            [WBOp(at, int.from_bytes(word, "little"), rng.randint(0, 3), 2 ** len(word) - 1) for at, word in words]
        )

    await software(dut, dut.wb_clk_i, read, write)
