"""Recordings and arrays, exchanged with the sigmf package and with NumPy."""

import csv
import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sigmf

EXAMPLE = Path(__file__).parents[2] / "examples/uplink.csv"


def harq(*arguments, text=None):
    command = [os.environ["HARQ_HDL"], *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def sent(tmp_path):
    """The transmitter's rows, which are also modulated into the recording `r`."""
    text = harq("run", "pucch_tx", EXAMPLE, "--engine", "model", "--keep")
    harq("modulate", "--rate", "3.84e6", "--out", tmp_path / "r", text=text)
    return rows(text)


@pytest.mark.filterwarnings("error")
def test_sigmf_validates_a_recording_and_numpy_finds_its_elements(tmp_path, sent):
    recording = sigmf.fromfile(tmp_path / "r.sigmf-meta")
    recording.validate()
    assert recording.get_global_field("lte:cell_id") == 150
    samples = recording.read_samples()
    assert len(samples) == 6 * 3840

    # The first symbol of subframe 1, which has one terminal: 20 samples of prefix, then 256.
    row = next(row for row in sent if row["index"] == "1")
    bins = np.fft.fft(samples[3840 + 20 :][:256] * np.exp(-1j * np.pi * np.arange(256) / 256), norm="ortho")
    subcarriers = 12 * int(row["prb_slot0"]) - 6 * 15 + np.arange(12)
    elements = np.array(row["re"].split(), dtype=float).view(complex)[:12]
    np.testing.assert_allclose(2048 * bins[subcarriers], elements, atol=0.01)


def test_a_recording_that_sigmf_wrote_is_decoded(tmp_path, sent):
    parts = np.fromfile(tmp_path / "r.sigmf-data", dtype="<f4")
    np.round(2000 * parts).astype(">i2").tofile(tmp_path / "s.sigmf-data")
    facts = {"core:datatype": "ci16_be", "core:sample_rate": 3.84e6}
    recording = sigmf.SigMFFile(data_file=tmp_path / "s.sigmf-data", global_info=facts)
    recording.add_capture(0)
    recording.tofile(tmp_path / "s.sigmf-meta")
    heard = rows(harq("decode", tmp_path / "s.sigmf-meta", EXAMPLE, "--engine", "model"))
    assert [row["ack_bits"] for row in heard] == [row["ack_bits"] for row in sent]


SAVERS = {
    "savetxt": lambda file, frames: np.savetxt(file, frames),
    "savetxt with commas": lambda file, frames: np.savetxt(file, frames, delimiter=",", header="a trial"),
    "str": lambda file, frames: file.write(str(frames).encode()),
    "repr": lambda file, frames: file.write(repr(frames).encode()),
    "list": lambda file, frames: file.write(str([list(frame) for frame in frames]).encode()),
    "save": lambda file, frames: np.save(file, frames),
    "save in Fortran order": lambda file, frames: np.save(file, np.asfortranarray(frames)),
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("dtype", ["i1", ">i8", "f2", "f4", "f8", "c8", ">c16"])
def test_frames_as_numpy_saves_them(tmp_path, saver, dtype):
    values = np.random.default_rng(1).integers(-31, 32, (3, 32))
    clean = "soft\n" + "".join(" ".join(map(str, frame)) + "\n" for frame in values)
    frames = (values.astype(float).view(complex) if "c" in dtype else values).astype(dtype)
    with open(tmp_path / "frames", "wb") as file:
        SAVERS[saver](file, frames)
    detect = ["run", "rm32_detector", "--engine", "model", "--with", "k=5"]
    assert harq(*detect, tmp_path / "frames") == harq(*detect, text=clean)
