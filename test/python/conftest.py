# SPDX-License-Identifier: GPL-2.0-only
"""What the tests of the programs and the Python tools share."""

import functools
import subprocess
import sys
from pathlib import Path

import pytest

UTILS = Path(__file__).resolve().parents[2] / "utils"
sys.path.insert(0, str(UTILS))


@pytest.fixture(scope="session")
def locate():
    """Gives the executable of one of the module's programs."""
    return functools.cache(lambda name: subprocess.check_output(
        [UTILS / "run", "--locate", name], text=True).rstrip("\n"))


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Moves to an empty folder, and gives an executable copy of stand_in.py there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STAND_IN", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    path = tmp_path / "stand in"
    source = Path(__file__).with_name("stand_in.py").read_text()
    path.write_text(f"#!{sys.executable} -S\n{source}")
    path.chmod(0o755)
    return path
