# SPDX-License-Identifier: GPL-2.0-only
"""Exports in other programs' hands, their memory, and what a full disk leaves."""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

STREET = ("--scenario=street --elements=6 --mirrors=2 --users=2 --antennas=3 --arms=optimized "
          "--drops=1 --duration=12ms")
EXTENSIONS = ["npz", "mat", "h5", "csv"]


def test_all_formats_hold_the_same_and_their_plans_fit_their_channels(compare):
    for extension in EXTENSIONS:
        compare(f"{STREET} --export=a.{extension}")
    npz = dict(np.load("a.npz"))
    assert npz["H1"].shape == (13, 4, 6, 3)
    assert npz["timesS"] == pytest.approx(np.arange(13) / 1000)

    mat = scipy.io.loadmat("a.mat")
    with h5py.File("a.h5") as hdf5:
        assert sorted(hdf5) == sorted(npz)
        for name, values in npz.items():
            assert np.array_equal(hdf5[name], values)
            matlab = values.transpose(2, 3, 1, 0) if values.ndim == 4 else values.T
            assert np.array_equal(mat[name].squeeze(), matlab.squeeze())
    rows = np.genfromtxt("a.csv", delimiter=",", names=True, dtype=None, encoding=None)
    for name in ("H1", "H2", "Hd"):
        own = rows[rows["link"] == name]
        assert np.array_equal(npz[name][own["drop"], own["subband"], own["row"], own["col"]],
                              own["re"] + 1j * own["im"])
        assert len(own) == npz[name].size

    # Zero forcing with perfect knowledge predicts each user's received power as its SINR.
    phi = npz["planAmplitudes"] * np.exp(1j * npz["planPhasesRad"])
    received = (npz["Hd"] + npz["H2"] * phi[:, None, None] @ npz["H1"]) @ npz["planPrecoders"]
    assert abs(np.diagonal(received, 0, 2, 3)) ** 2 == pytest.approx(npz["planSinrs"], rel=1e-6)


def measure_peak(command):
    """A child starts with its parent's peak, so a small Python stands between it and pytest."""
    script = ("import resource, subprocess, sys;"
              "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    return int(subprocess.check_output([sys.executable, "-S", "-c", script, *command]))


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_memory_does_not_grow_with_the_export(locate, tmp_path, extension):
    # The long export is about as large as the whole program, so keeping it would double the peak.
    path = tmp_path / f"a.{extension}"
    flags = [locate("pim-compare"), "--arms=random", "--drops=1", "--users=1", "--antennas=16",
             f"--elements={128 if extension == 'csv' else 400}", "--bandwidth=1MHz",
             "--ns3::PimIidLinkModel::CoherenceTime=1ms", f"--export={path}"]
    short, long = (measure_peak([*flags, f"--duration={ms}ms"]) for ms in (30, 300))
    assert path.stat().st_size > 30e6
    assert long < 1.1 * short
    path.unlink()


def limit_files_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("extension, threads, when", [
    ("npz", 1, "running"), ("csv", 2, "running"), ("npz", 2, "finishing"), ("mat", 1, "finishing"),
    ("h5", 1, "finishing"), ("csv", 1, "finishing")])
def test_a_full_disk_costs_only_the_export(compare, locate, extension, threads, when):
    name = f"a.{extension}"
    flags = f"{STREET} --elements=32 --duration=30ms --threads={threads} --export={name}"
    whole = compare(flags)
    arms = json.loads(Path("a.json").read_text())["arms"]
    size = os.path.getsize(name)
    Path(name).write_text("old")
    before = set(os.listdir())

    done = subprocess.run([locate("pim-compare"), *flags.split(), "--output=b.json"],
                          preexec_fn=limit_files_to(size - 1 if when == "finishing" else size // 4),
                          capture_output=True, text=True)
    assert done.returncode == 1
    assert f"cannot write {name}: File too large; make room" in done.stderr.splitlines()[-1]
    assert ("the run goes on" in done.stderr) == (when == "running")
    assert whole.table.strip() in done.stdout
    assert json.loads(Path("b.json").read_text())["arms"] == arms
    assert Path(name).read_text() == "old"
    assert set(os.listdir()) == before | {"b.json"}


@pytest.mark.parametrize("flags, message", [
    ("--duration=2s --export=a.csv", "would take about 1"),
    ("--duration=20s --export=a.npz --threads=2", "would take about 31.6 GB"),
    ("--export=a.npy", "must end in")])
def test_an_export_that_would_not_open_is_refused_before_any_arm_runs(attempt, flags, message):
    done = attempt("--scenario=street " + flags)
    assert done.returncode == 1
    assert message in done.stderr and "drops" not in done.stderr
    assert not done.stdout and not os.listdir()


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_small_disk_takes_what_fits_once_and_refuses_the_rest(locate, tmp_path, extension):
    def run(flags):
        """On a disk of 4 MiB that only this process sees. Prints the bytes on it last."""
        script = 'mount -t tmpfs -o size=4m none "$0" && cd "$0" && "$@" && cat a.* | wc -c'
        return subprocess.run(["unshare", "-rm", "sh", "-c", script, tmp_path, *flags],
                              capture_output=True, text=True)

    if not shutil.which("unshare") or run(["true"]).returncode != 0:
        pytest.skip("this system lets no process mount a disk of its own")
    flags = [locate("pim-compare"), "--scenario=street", "--elements=32", "--arms=random",
             "--drops=1", "--bandwidth=1MHz", f"--export=a.{extension}"]
    refused = run([*flags, "--duration=80ms"])
    assert refused.returncode == 1 and not refused.stdout
    assert "but its disk has 4.2 MB free" in refused.stderr
    advised = run([*flags, re.search(r"--duration=\w+", refused.stderr)[0]])
    assert advised.returncode == 0 and "Warning" not in advised.stderr, advised.stderr
    assert int(advised.stdout.split()[-1]) > 3e6


def test_the_note_gives_the_powers_that_replay_the_energy(compare):
    run = compare(f"{STREET} --txPowerDbm=10 --link=shannon --export=a.h5")
    power, noise = (word for word in run.notes.split() if "Dbm=" in word)
    assert power == "--txPowerDbm=10"
    thermal_dbm = 10 * np.log10(1.380649e-23 * 290 * 20e6) + 30
    assert float(noise.removeprefix("--noiseDbm=")) == pytest.approx(thermal_dbm + 9, abs=1e-7)
    played = compare("--channels=a.h5 --timeSeries --arms=optimized --drops=1 --duration=12ms "
                     f"--link=shannon --scheduler=pf --bandwidth=20MHz {power} {noise}")
    for figure in ("sinrDb", "bitsPerJoule"):
        assert played.optimized[figure] == pytest.approx(run.optimized[figure], 1e-4)
    assert "To play" not in compare("--arms=off --drops=1 --duration=2ms --export=a.csv").notes
