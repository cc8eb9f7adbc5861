"""Writes a LiteX SoC with a PicoRV32 and rm32_detector, as Verilog and C headers, into the current folder.

The export must be on PYTHONPATH. `litex_bench.v` runs the result, with the firmware in its ROM.
"""

from pathlib import Path

from harq_rm32_detector_litex import add_core
from litex.build.generic_platform import Pins
from litex.build.io import CRG
from litex.build.sim import SimPlatform
from litex.gen import LiteXModule
from litex.soc.integration import export
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect.csr import CSRStorage

PINS = {"clock": 1, "character": 8, "printing": 1, "status": 8, "exiting": 1}


class Host(LiteXModule):
    """Two registers through which the firmware prints and ends the simulation."""

    def __init__(self, platform: SimPlatform) -> None:
        self.character = CSRStorage(8, name="character")
        self.exit = CSRStorage(8, name="exit")
        self.comb += [
            platform.request("character").eq(self.character.storage),
            platform.request("printing").eq(self.character.re),
            platform.request("status").eq(self.exit.storage),
            platform.request("exiting").eq(self.exit.re),
        ]


def main() -> None:
    platform = SimPlatform("sim", [(name, 0, Pins(width)) for name, width in PINS.items()])
    soc = SoCCore(platform, clk_freq=100e6, cpu_type="picorv32", integrated_rom_size=0x2000, with_uart=False)
    soc.crg = CRG(platform.request("clock"))
    soc.host = Host(platform)

    add_core(soc)

    # The firmware has no start-up code, so the CPU sets its own stack pointer.
    sram = soc.bus.regions["sram"]
    soc.cpu.cpu_params["p_STACKADDR"] = sram.origin + sram.size
    soc.finalize()
    # LiteX's form of Verilog for simulators.
    platform.get_verilog(soc, name="soc", regular_comb=False).write("soc.v")
    Path("sources.txt").write_text("".join(f"{source[0]}\n" for source in platform.sources))

    headers = Path("generated")
    headers.mkdir(exist_ok=True)
    (headers / "mem.h").write_text(export.get_mem_header(soc.mem_regions))
    (headers / "soc.h").write_text(export.get_soc_header(soc.constants, with_access_functions=False))
    registers = export.get_csr_header(soc.csr_regions, soc.constants, with_access_functions=False)
    (headers / "csr.h").write_text(registers)


if __name__ == "__main__":
    main()
