"""Where the exported module puts a core in LiteX SoCs of several kinds."""

import importlib

import pytest
from litex.build.generic_platform import Pins
from litex.build.io import CRG
from litex.build.sim import SimPlatform
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect import stream


@pytest.mark.parametrize(("cpu", "bus"), [("picorv32", "wishbone"), ("picorv32", "axi-lite"), (None, "wishbone")])
def test_each_core_gets_a_region_and_an_interrupt_if_there_is_a_cpu(export, monkeypatch, cpu, bus):
    monkeypatch.syspath_prepend(export("rm20_encoder", "--bus", "wishbone", "--prefix", "my_"))
    add_core = importlib.import_module("my_rm20_encoder_litex").add_core
    platform = SimPlatform("sim", [("clock", 0, Pins(1))])
    soc = SoCCore(platform, 100e6, cpu_type=cpu, bus_standard=bus, integrated_rom_size=0x1000, with_uart=False)
    soc.crg = CRG(platform.request("clock"))
    soc.mem_map = {**soc.mem_map, "mapped": 0xA000_0000}

    add_core(soc)
    add_core(soc, name="placed", origin=0x9000_0000)
    add_core(soc, name="mapped")
    soc.finalize()

    names = ["my_rm20_encoder", "placed", "mapped"]
    regions = [soc.bus.regions[name] for name in names]
    assert [(region.size, region.cached) for region in regions] == [(0x200, False)] * 3
    assert [region.origin for region in regions[1:]] == [0x9000_0000, 0xA000_0000]
    interrupts = {soc.constants.get(f"{name.upper()}_INTERRUPT") for name in names}
    assert len(interrupts - {None}) == (3 if cpu else 0)
    assert str(platform.get_verilog(soc)).count("\nmy_rm20_encoder ") == 3
    assert sum(source[0].endswith("my_rm20_encoder.v") for source in platform.sources) == 1


def test_a_sample_port_is_a_stream_endpoint(export, monkeypatch):
    monkeypatch.syspath_prepend(export("pucch3_rx", "--bus", "wishbone", "--samples", "--prefix", "fed_"))
    platform = SimPlatform("sim", [("clock", 0, Pins(1))])
    soc = SoCCore(platform, 100e6, cpu_type="picorv32", integrated_rom_size=0x1000, with_uart=False)
    soc.crg = CRG(platform.request("clock"))
    soc.fft = stream.SyncFIFO([("data", 24)], 4)
    soc.comb += soc.fft.source.connect(importlib.import_module("fed_pucch3_rx_litex").add_core(soc).sink)
    soc.finalize()
    instance = str(platform.get_verilog(soc)).split("\nfed_pucch3_rx ")[1]
    assert all(f".s_axis_t{port}" in instance for port in ["valid", "ready", "data", "last"])
