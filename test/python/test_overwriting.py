# SPDX-License-Identifier: GPL-2.0-only
"""No program's output replaces one of its inputs, or another output."""

import os
import subprocess
from pathlib import Path

import pytest

CHANNELS = "link,row,col,re,im\nH1,0,0,1,0\nH2,0,0,1,0\n"
COMPARE = "pim-compare --duration=5ms --bandwidth=1MHz --drops=1 --arms=random "
TABLE = "ns3::PimMirror::AmplitudeTable"


@pytest.fixture
def run(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("in.csv", "old.plans.csv"):
        Path(name).write_text(CHANNELS)
    Path("table.csv").write_text("phaseDeg,amplitude\n0,0.5\n180,1\n")
    Path("sub").mkdir()
    for link, target in (("link.csv", "in.csv"), ("here", "."), ("sub/ahead", "../new.csv"),
                         ("old-random-0-0.pcap", "in.csv")):
        Path(link).symlink_to(target)
    os.link("in.csv", "twin.csv")

    def run_program(command):
        name, *flags = command.replace("$PWD", str(tmp_path)).split()
        return subprocess.run([locate(name), *flags], capture_output=True, text=True)
    return run_program


def read_files():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("command, victim", [
    *((COMPARE + f"--channels=in.csv --output={path}", "--channels reads") for path in (
        "in.csv", "sub/../in.csv", "$PWD/in.csv", "link.csv", "here/in.csv", "twin.csv")),
    (COMPARE + "--channels=link.csv --export=in.csv", "--channels reads"),
    (COMPARE + "--channels=old.plans.csv --export=old.csv", "--channels reads"),
    (COMPARE + "--channels=in.csv --pcap=$PWD/old", "--channels reads"),
    *((COMPARE + f"--export=new.csv --output={path}", "--export writes")
      for path in ("new.csv", "here/new.csv", "sub/ahead", "new.plans.csv")),
    (COMPARE + "--pcap=new --output=./new-random-0-0.pcap", "--output writes"),
    (COMPARE + f"--{TABLE}=table.csv --export=table.csv", f"--{TABLE} reads"),
    ("pim-solve --channels=in.csv --output=in.csv", "--channels reads"),
    ("pim-solve --amplitudes=table.csv --output=table.csv", "--amplitudes reads"),
    (f"pim-coverage --step=20 --elements=4 --{TABLE}=table.csv --output=table.csv", TABLE),
    ("pim-solve --ns3::PimFileLinkModel::FileName=in.csv --output=in.csv", "FileName reads"),
    ("pim-solve --ns3::PimSpectrumLossModel::LinkModel=ns3::PimFileLinkModel[FileName=in.csv] "
     "--output=in.csv", "LinkModel reads")])
def test_a_clash_is_refused_before_the_run(run, command, victim):
    before = read_files()
    done = run(command)
    assert done.returncode == 1 and "would overwrite" in done.stderr and victim in done.stderr
    assert not done.stdout and read_files() == before


def test_an_input_from_the_environment_is_kept(run, monkeypatch):
    monkeypatch.setenv("NS_ATTRIBUTE_DEFAULT", f"{TABLE}=table.csv;ns3::PimMirror::PhaseBits=2")
    assert "would overwrite table.csv" in run(COMPARE + "--output=table.csv").stderr


@pytest.mark.parametrize("flags", ["--output=random --pcap=random --export=random.csv",
                                   "--output=sub/in.csv", "--output=/dev/null"])
def test_names_that_only_look_alike_can_be_written_again(run, flags):
    for _ in range(2):
        done = run(COMPARE + "--channels=in.csv " + flags)
        assert done.returncode == 0, done.stderr
