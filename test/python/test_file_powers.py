# SPDX-License-Identifier: GPL-2.0-only
"""With --txPowerDbm and --noiseDbm, a file gives what a scenario with path loss gives."""

import math

import numpy as np
import pytest

STREET = "--scenario=street --users=2 --antennas=4 --subbands=1 --elements=16 --speed=0 "
RUN = "--drops=1 --arms=optimized --bandwidth=1MHz --link=shannon --scheduler=pf "
THERMAL_DBM = 10 * math.log10(1.380649e-23 * 290 * 1e6) + 30


def save_blocked_user():
    """Only the mirror reaches it, with a gain of -100 dB when the ten elements are in phase."""
    np.savez("a.npz", H1=np.full((10, 1), 1e-3j), H2=1e-3 * np.exp(1j * np.arange(10))[None],
             snrDb=3)
    return "--channels=a.npz --duration=200ms " + RUN


def test_rate_and_energy_follow_from_the_powers(compare):
    run = compare(save_blocked_user() + "--txPowerDbm=30 --noiseDbm=-90")
    assert "30 dBm, 1 MHz" in run.heading and "-90 dBm of noise" in run.heading
    assert "Warning" not in run.errors
    arm = run.optimized
    assert arm["sinrDb"] == pytest.approx(20) and arm["radiatedPowerDb"] == pytest.approx(30, 0.01)
    assert arm["throughputMbps"] == pytest.approx(math.log2(101) * 1400 / 1432, 0.02)
    assert arm["meanPowerW"] == pytest.approx(1 / 0.5 + 0.1 + 10 * 0.005, 0.01)
    assert arm["bitsPerJoule"] == pytest.approx(1e6 * arm["throughputMbps"] / 2.15, 0.01)
    assert run.parameters["snrDb"] == 120


def test_noise_below_the_thermal_one_is_used_and_noted(compare):
    run = compare(save_blocked_user() + "--txPowerDbm=0 --noiseDbm=-120")
    assert run.optimized["sinrDb"] == pytest.approx(20) and "below the thermal" in run.notes


def test_the_most_efficient_power_is_that_of_a_search(compare):
    run = compare(save_blocked_user().replace("--scheduler=pf", "--objective=efficiency")
                  + "--txPowerDbm=30 --noiseDbm=-90")
    watts = np.linspace(1e-3, 1, 10000)
    best = watts[np.argmax(np.log2(1 + 100 * watts) / (watts / 0.5 + 0.15))]
    assert run.optimized["sinrDb"] == pytest.approx(10 * math.log10(100 * best), abs=0.05)


@pytest.mark.parametrize("flags, tolerance", [
    ("--traffic=tcp", 1e-6), ("--surface=active", 1e-6),
    ("--knowledge=estimated", 0.1)])  # The pilots' noise is drawn anew.
def test_the_street_played_from_a_file_is_the_street(compare, flags, tolerance):
    """The users send so little that their acknowledgements or pilots halve the throughput."""
    common = RUN + ("--duration=100ms --txPowerDbm=0 --tuningInterval=20ms "
                    "--ns3::PimPhy::UserTxPowerDbm=-30 --ns3::PimPhy::UserNoiseFigureDb=9 "
                    "--ns3::PimPhy::BaseStationNoiseFigureDb=5 ")
    compare(STREET + common + "--export=street.npz")
    street = compare(STREET + common + flags).optimized
    played = compare(f"--channels=street.npz --noiseDbm={THERMAL_DBM} " + common + flags)
    assert street["throughputMbps"] > 0.1 and "no effect" not in played.errors
    for figure in ("throughputMbps", "sinrDb", "meanDelayMs", "meanPowerW", "trainingShare"):
        assert played.optimized[figure] == pytest.approx(street[figure], tolerance), figure


@pytest.mark.parametrize("flags, message", [
    ("--channels=a.npz --txPowerDbm=30", "go together"),
    ("--channels=a.npz --txPowerDbm=30 --noiseDbm=-90 --snrDb=20", "contradicts"),
    ("--noiseDbm=-90", "applies only to --channels")])
def test_powers_that_do_not_go_together_are_refused(attempt, flags, message):
    save_blocked_user()
    assert message in attempt(flags).stderr
