# SPDX-License-Identifier: GPL-2.0-only
"""Every default of a release stays. test/compatibility/defaults-*.json lists what each one had."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]
RELEASES = [json.loads(path.read_text())
            for path in sorted((TESTS / "compatibility").glob("defaults-*.json"))]


def list_released(kind):
    return [pytest.param(*item, id=item[0])
            for release in RELEASES for item in release[kind].items()]


def read_attributes(program, name):
    """Times become nanoseconds, since ns-3's releases print them differently."""
    text = subprocess.check_output([program, f"--PrintAttributes={name}"], text=True)
    defaults = dict(re.findall(rf"--({name}::\w+)=\[(.*)\]", text))
    return {attribute: f"{float(value[:-2]):.0f}ns" if re.fullmatch(r"\+.*\dns", value) else value
            for attribute, value in defaults.items()}


def read_flags(program):
    text = subprocess.check_output([program, "--PrintHelp"], text=True).partition("\nGeneral")[0]
    return dict(re.findall(r"^ +--(\w+):.*\[(.*)\]$", text, re.MULTILINE))


def read_parameters(program, flags):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        subprocess.run([program, *flags.split(), "--duration=1ms", "--arms=optimized",
                        f"--output={path}"], check=True, cwd=TESTS / "data")
        return json.loads(path.read_text())["parameters"]


def test_attributes(locate):
    released = {name: value for release in RELEASES
                for name, value in release["attributes"].items()}
    found = {}
    for name in {attribute.rpartition("::")[0] for attribute in released}:
        found.update(read_attributes(locate("pim-link"), name))
    assert released and {name: found.get(name) for name in released} == released


@pytest.mark.parametrize("program, released", list_released("flags"))
def test_flags(locate, program, released):
    found = read_flags(locate(program))
    assert released and {name: found.get(name) for name in released} == released


@pytest.mark.parametrize("flags, released", list_released("scenarios"))
def test_what_the_scenarios_choose(locate, flags, released):
    found = read_parameters(locate("pim-compare"), flags)
    assert released and {name: found[name] for name in released} == released
