# SPDX-License-Identifier: GPL-2.0-only
"""pim-own-scenario against a link budget, and the tools on a comparison of one's own."""

import csv
import json
import subprocess
from pathlib import Path
from typing import Callable

import numpy as np
import pytest

UTILS = Path(__file__).resolve().parents[2] / "utils"
Locate = Callable[[str], str]


def work_out_snrs_db(power_dbm: float) -> tuple[float, float]:
    """The mean SNR over the yard, without and with the mirror, for one user and 16 antennas."""
    wavelength = 299792458 / 3.5e9
    x, y = np.meshgrid(np.linspace(50.25, 64.75, 30), np.linspace(-19.75, -0.25, 40))
    users = np.stack([x, y, np.full_like(x, 1.5)], axis=-1)
    base, mirror = np.array([0, 0, 8]), np.array([50, 40, 6])
    direct = (wavelength / (4 * np.pi * np.linalg.norm(users - base, axis=-1))) ** 2 / 1000
    near, far = np.linalg.norm(mirror - base), np.linalg.norm(users - mirror, axis=-1)
    area = (32 * wavelength / 2) ** 2
    # A plate's far-field gain. The line of sight has 10/11 of each hop's power. With the phases
    # aligned, the user's hop adds by its mean amplitude, whose square is 0.955 of its power.
    plate = area ** 2 * (40 / near) * ((40 - y) / far) / (4 * np.pi * near * far) ** 2
    reflected = plate * 10 / 11 * 0.955
    # The scattered direct path has 1/16 of its power in the mirror's beam.
    both = reflected + direct + 2 * np.sqrt(reflected * direct / 16) * np.sqrt(np.pi) / 2
    noise_dbm = 10 * np.log10(1.380649e-23 * 290 * 20e6) + 30 + 7
    without, with_mirror = (float(np.mean(10 * np.log10(16 * gain))) + power_dbm - noise_dbm
                            for gain in (direct, both))
    return without, with_mirror


def test_the_gain_matches_the_link_budget(locate: Locate, tmp_path: Path) -> None:
    subprocess.run([locate("pim-own-scenario"), "--users=1", "--txPowerDbm=8", "--drops=30",
                    "--duration=1ms", "--arms=off,optimized", "--output=a.json"],
                   check=True, cwd=tmp_path)
    arms = json.loads((tmp_path / "a.json").read_text())["arms"]
    assert [arm["sinrDb"] for arm in arms] == pytest.approx(work_out_snrs_db(8), abs=1)


def test_its_result_can_be_drawn_and_swept(locate: Locate, tmp_path: Path) -> None:
    program = locate("pim-own-scenario")
    small = ["--users=2", "--drops=2", "--duration=10ms"]
    subprocess.run([program, *small, "--side=8", "--traffic=tcp", "--output=a.json"], check=True,
                   cwd=tmp_path)
    subprocess.run([UTILS / "plot", "a.json"], check=True, cwd=tmp_path)
    assert "Paired gains" in (tmp_path / "a.html").read_text()

    subprocess.run([UTILS / "campaign", program, "--sweep", "side=4,32", "--runs", "1",
                    "--folder", "sweep", *small], check=True, cwd=tmp_path)
    with open(tmp_path / "sweep" / "results.csv", newline="") as file:
        mbps = {(row["side"], row["arm"]): float(row["throughputMbps"])
                for row in csv.DictReader(file)}
    assert mbps["4", "off"] == mbps["32", "off"] < mbps["32", "optimized"]


@pytest.mark.parametrize("flag, status", [
    ("PimPhy::UserNoiseFigureDb=20", 1), ("PimGeometricLinkModel::BlockageLossDb=60", 1),
    ("PimMirror::Rows=8", 1), ("PimPhy::UserNoiseFigureDb=7", 0), ("PimMirror::PhaseBits=2", 0),
    ("UniformPlanarArray::BearingAngle=0.1", 0)])
def test_a_flag_that_the_scenario_overrides_is_refused(locate, flag, status):
    done = subprocess.run([locate("pim-own-scenario"), "--side=4", "--drops=1", "--duration=1ms",
                           f"--ns3::{flag}"], capture_output=True, text=True)
    assert (done.returncode, "the scenario sets that" in done.stderr) == (status, bool(status))


def test_a_loss_to_training_is_explained(locate):
    out = subprocess.check_output(
        [locate("pim-own-scenario"), "--side=4", "--drops=1", "--duration=50ms", "--txPowerDbm=30",
         "--arms=off,optimized", "--ns3::PimController::ChannelKnowledge=Estimated",
         "--ns3::PimController::TuningInterval=2ms"], text=True)
    assert "more airtime than the mirror repays" in out
