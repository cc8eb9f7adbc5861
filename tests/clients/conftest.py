"""Fixtures for trying exported cores with other people's tools. HARQ_HDL names the program."""

import os
import subprocess

import pytest


@pytest.fixture
def export(tmp_path):
    """Exports into the test's folder: export("rm20_encoder", "--bus", "wishbone")."""

    def run(*arguments):
        subprocess.run([os.environ["HARQ_HDL"], "export", *arguments, "--out", tmp_path], check=True)
        return tmp_path

    return run
