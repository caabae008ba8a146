# SPDX-License-Identifier: GPL-2.0-only
"""What the tests of the programs and the Python tools share."""

import functools
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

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


@pytest.fixture
def attempt(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda flags: subprocess.run([locate("pim-compare"), *flags.split(), "--output=a.json"],
                                        capture_output=True, text=True)


@pytest.fixture
def compare(attempt, tmp_path):
    """Gives a function that runs pim-compare, whose table and result must have the same notes."""
    def run(flags):
        done = attempt(flags)
        assert done.returncode == 0, done.stderr
        result = json.loads((tmp_path / "a.json").read_text())
        heading, table, *below = done.stdout.split("\n\n")
        assert "".join(below).splitlines() == result["notes"]
        return SimpleNamespace(
            heading=heading, table=table, notes=" ".join(result["notes"]), errors=done.stderr,
            parameters=result["parameters"], **{arm["mirror"]: arm for arm in result["arms"]})
    return run
