"""The exports under cocotb, under FuseSoC, and in RISC-V systems."""

import subprocess
import sys
from pathlib import Path

import pytest
from cocotb.runner import get_results, get_runner

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("bench", "options"),
    [
        ("frames", []),
        ("serial", ["--set", "input=serial"]),
        ("axi_lite", ["--bus", "axi-lite"]),
        ("wishbone", ["--bus", "wishbone"]),
    ],
)
def test_cocotb(export, bench, options):
    folder = export("rm32_detector", *options)
    runner, top = get_runner("icarus"), "harq_rm32_detector"
    runner.build(sources=[folder / f"{top}.v"], hdl_toplevel=top, build_dir=folder / "build", timescale=("1ns", "1ps"))
    assert get_results(runner.test(test_module="benches", hdl_toplevel=top, testcase=bench)) == (1, 0)


def test_cocotb_drives_the_slot_core(export):
    folder = export("nr_slot_rx", "--set", "formats=01,antennas=1,grid_prb=25")
    runner, top = get_runner("icarus"), "harq_nr_slot_rx"
    runner.build(sources=[folder / f"{top}.v"], hdl_toplevel=top, build_dir=folder / "build", timescale=("1ns", "1ps"))
    assert get_results(runner.test(test_module="slot_bench", hdl_toplevel=top)) == (1, 0)


@pytest.mark.parametrize("bus", ["stream", "axi-lite", "wishbone"])
def test_fusesoc(export, bus):
    folder = export("walsh_despreader", "--bus", bus, "--prefix", "my_")

    def run(target):
        fusesoc = Path(sys.executable).with_name("fusesoc")
        command = [fusesoc, "--cores-root", ".", "run", "--clean", "--target", target]
        return subprocess.run(
            [*command, "harq-hdl:cores:my_walsh_despreader"], cwd=folder, capture_output=True, text=True, check=False
        )

    lint, sim = run("lint"), run("sim")
    assert lint.returncode == 0, lint.stderr
    assert sim.returncode == 0 and "PASS" in sim.stdout, sim.stderr

    core = folder / "my_walsh_despreader.v"
    core.write_text(core.read_text().replace("count_q + 7'd1", "count_q + 8'd2"))
    assert run("lint").returncode != 0
    assert run("sim").returncode != 0


FRAME = "decoded 10110011101\n"
SUBFRAME = "terminal 0: ACK\nterminal 2: NACK\nterminal 3: DTX\nterminal 1: ACK\n"


@pytest.mark.parametrize(("system", "words"), [("run", FRAME), ("litex", FRAME), ("subframe", SUBFRAME)])
def test_a_risc_v_core_prints_what_it_decodes(tmp_path, system, words):
    command = ["make", "-C", ROOT / "examples/soc", system, f"OUT={tmp_path}", f"PYTHON={sys.executable}"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    assert f"{words}PASS" in outcome.stdout
