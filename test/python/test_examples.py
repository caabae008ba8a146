# SPDX-License-Identifier: GPL-2.0-only
"""The results of pim-agent, pim-two-cells and pim-mobility, against values worked out here."""

import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

PAYLOAD_SHARE = 1400 / 1432
TOP_MCS_MBPS = 20 * 10 * 948 / 1024 * PAYLOAD_SHARE  # One stream in 20 MHz.
PILOT_MS = 0.035714


@pytest.fixture
def run(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, *flags: subprocess.check_output([locate(name), *flags], text=True)


def find_sum_rate(channel, power):
    """Zero forcing to two users, with the best split of the power."""
    costs = np.diag(np.linalg.inv(channel @ channel.conj().T)).real
    return -minimize_scalar(lambda share: -np.log2(1 + power * np.array([share, 1 - share]) / costs)
                            .sum(), bounds=(0, 1), method="bounded").fun


def test_the_agent_is_rewarded_for_its_phases_and_climbs(run):
    text = run("pim-agent", "--duration=400ms", "--export=a.npz")
    _, *steps = [map(float, step) for step in re.findall(r"(\S+) s: (\S+) Mbit/s", text)]
    file = np.load("a.npz")
    rewards = []
    for time, mbps in steps:
        phases = file["planPhasesRad"][np.searchsorted(file["planTimesS"], time - 1e-6) - 1]
        channel = file["H2"][0] * np.exp(1j * phases) @ file["H1"][0]
        assert mbps == pytest.approx(20 * find_sum_rate(channel, 10**-1.5), rel=0.005)
        rewards.append(mbps)
    assert len(rewards) > 5 and rewards == sorted(rewards) and rewards[-1] > 1.03 * rewards[0]


def run_two_cells(run, *flags):
    """Gives the west cell alone, and the west and the east cell when both send."""
    return [float(mbps) for mbps in re.findall(r"(\S+) Mbit/s", run("pim-two-cells", *flags))]


def test_cells_that_do_not_hear_each_other_reach_the_top_mcs(run):
    mbps = run_two_cells(run, "--distance=1e5", "--duration=50ms")
    assert mbps == pytest.approx([2 * TOP_MCS_MBPS] * 3, rel=0.02)


def test_two_cells_of_one_antenna_get_what_their_distances_allow(run):
    # The users take turns, and each one's SIR is the squared ratio of its two distances.
    # Rows 2 to 9 of MCS table 4, and the SINRs at which Sionna's curves lose a tenth of them:
    rates = [0.877, 1.477, 1.914, 2.406, 2.731, 3.029, 3.322, 3.609]
    thresholds_db = [0.7, 4.2, 6.1, 8.3, 10.0, 10.7, 11.8, 12.9]
    expected = [TOP_MCS_MBPS]
    for own, other in ((0, 100), (100, 0)):
        sirs_db = [20 * math.log10(math.dist(user, (other, 0, 10)) / math.dist(user, (own, 0, 10)))
                   for user in ((own + 28, 8, 1.5), (own + 35, -6, 1.5))]
        rows = np.searchsorted(thresholds_db, sirs_db) - 1
        expected.append(0.9 * 20 * PAYLOAD_SHARE * np.take(rates, rows).mean())
    mbps = run_two_cells(run, "--ns3::UniformPlanarArray::NumRows=1", "--duration=400ms",
                         "--ns3::UniformPlanarArray::NumColumns=1",
                         "--ns3::PimMirror::Enabled=false")
    assert mbps == pytest.approx(expected, rel=0.1)


def run_mobility(run, *flags):
    """Gives the curves against speed and against size, by their labels."""
    run("pim-mobility", "--drops=1", *flags)
    return [{curve["label"]: curve["y"] for curve in figure["curves"]}
            for figure in json.loads(Path("pim-mobility.json").read_text())["figures"]]


def test_mobility_charges_a_pilot_for_each_group_and_frame(run):
    # With so much power, still users are at the top MCS whenever data is sent.
    by_speed, _ = run_mobility(run, "--txPowerDbm=70", "--ns3::PimController::PilotBoostDb=80",
                               "--speeds=0", "--sizes=4", "--duration=100ms",
                               "--tuningInterval=100ms")
    shares = {label: y[0] / (4 * TOP_MCS_MBPS) for label, y in by_speed.items()}
    assert shares == pytest.approx(
        {"no mirror, known": 1, "mirror, known": 1, "no mirror, estimated": 1 - PILOT_MS,
         "mirror, estimated singly": (1 - PILOT_MS) * (1 - 1025 * PILOT_MS / 100),
         "mirror, statistics": (1 - PILOT_MS) * (1 - 13 * PILOT_MS / 100),
         "mirror, statistics 10x as often": (1 - PILOT_MS) * (1 - 13 * PILOT_MS / 10)}, abs=0.015)


def test_mobility_shows_what_speed_and_size_do(run):
    by_speed, by_size = run_mobility(run, "--speeds=0,20", "--sizes=16,1024", "--duration=60ms",
                                     "--tuningInterval=60ms")
    still, fast = np.divide(by_speed["no mirror, estimated"], by_speed["no mirror, known"])
    # At rest an estimate costs only its pilots. At 20 m/s, J0 is near 0 after a frame and a half.
    assert still == pytest.approx(1 - PILOT_MS, abs=0.04)
    assert fast < 0.6
    small, large = np.divide(by_size["mirror, known"], by_size["no mirror, known"])
    assert small == pytest.approx(1, abs=0.05) and large > small + 0.05
    # Training 1,024 elements one by one leaves 39% of the interval.
    assert by_size["mirror, estimated singly"][1] < 0.45 * by_size["mirror, known"][1]
    assert by_speed["mirror, statistics"][1] > 2 * by_speed["mirror, estimated singly"][1]


@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs Valgrind")
def test_the_library_runs_under_valgrind(locate):
    """ns-3's test.py --grind needs that."""
    subprocess.run(["valgrind", "--tool=none", locate("pim-compare"), "--users=1", "--drops=2",
                    "--duration=1ms", "--arms=off"], check=True)
