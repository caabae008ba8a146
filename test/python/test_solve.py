# SPDX-License-Identifier: GPL-2.0-only
"""pim-solve warns of a flag if, and only if, the flag leaves the answer as it is."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def solve(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(1)
    h1, h2, hd = (random.normal(size=(*shape, 2)) @ [1, 1j] for shape in ((4, 3), (2, 4), (2, 3)))
    np.savez("all.npz", H1=h1, H2=h2, Hd=hd)
    np.savez("direct.npz", Hd=hd)
    np.savez("single.npz", H1=h1, H2=h2[:1])
    np.savez("zeros.npz", H1=h1, H2=h2, Hd=0 * hd)
    Path("table.csv").write_text("phaseDeg,amplitude\n0,0.5\n180,1\n")

    def run(flags):
        done = subprocess.run([locate("pim-solve"), *flags.split(), "--output=a.json"],
                              capture_output=True, text=True, check=True)
        return done, [drop["sumRate"] for drop in json.loads(Path("a.json").read_text())["drops"]]
    return run


@pytest.mark.parametrize("setting, idle, active", [
    ("--channels=all.npz --mirror=off",
     "--optimizer=plain --starts=3 --bits=1 --amplitudes=table.csv --threads=2 --RngRun=2",
     "--weights=1,9"),
    ("--channels=all.npz --mirror=flat", "--optimizer=lbfgs --bits=1", "--amplitudes=table.csv"),
    ("--channels=all.npz --mirror=random", "--starts=3", "--bits=1 --RngRun=2"),
    ("--channels=all.npz", "--RngSeed=2 --ns3::PimMirror::PhaseBits=1",
     "--optimizer=plain --bits=1 --mirror=flat --layout=Hd=none"),
    ("--channels=direct.npz", "--mirror=random --optimizer=plain --bits=1 --starts=2", ""),
    ("--channels=single.npz --mirror=flat", "--weights=3", ""),
    ("--mirror=flat", "--layout=H1=G", "--RngRun=2")])
def test_a_flag_without_effect_gets_a_warning(solve, setting, idle, active):
    plain, rates = solve(setting)
    assert not plain.stderr
    for flag in idle.split() + active.split():
        done, changed = solve(f"{setting} {flag}")
        is_idle = flag in idle.split()
        assert (changed == pytest.approx(rates, rel=1e-12)) == is_idle, flag
        assert (f"{flag.partition('=')[0]} has no effect" in done.stderr) == is_idle, flag


def test_wmmse_uses_starts_without_a_mirror(solve):
    done, _ = solve("--channels=direct.npz --precoder=wmmse --starts=3 --threads=2 --RngRun=2")
    assert not done.stderr


def test_a_direct_path_of_zeros_is_none(solve):
    assert "nothing reaches the users" in solve("--channels=zeros.npz --mirror=off")[0].stdout
