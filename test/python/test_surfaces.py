# SPDX-License-Identifier: GPL-2.0-only
"""pim-surfaces against link budgets, and pim-compare's flags for surfaces, objectives and arms."""

import re
import subprocess

import numpy as np
import pytest

from test_compare import SMALL, STREET

WAVELENGTH = 299792458 / 3.5e9
THERMAL_W = 1.380649e-23 * 290 * 20e6
NOISE_W, SITE_NOISE_W = THERMAL_W * 10 ** 0.7, THERMAL_W * 10 ** 0.5
TOTAL_W = 0.01
MBPS = 20 * 1400 / 1432  # Of payload, for each bit/s/Hz.
HEADER_MBPS = 4 * 8 / 1000  # Of each frame's transport block.
PACKET_MBPS = 1400 * 8 / 0.2e6  # The last packet of a run may be unfinished.
BASE_STATION, SITE = np.array([-87, 50, 10]), np.array([0, 0, 3])
PLACES = [[(-3, -1, 1.5)], [(-80, -60, 1.5)], [(-4, -2, 1.5), (4, -2, 1.5)]]
KINDS = ["nothing", "passive", "STAR", "active", "relay"]


def make_panel(centre, side):
    """Half a wavelength apart, in a plane that faces along x."""
    steps = (np.arange(side) - (side - 1) / 2) * WAVELENGTH / 2
    return np.array([centre + (0, y, z) for y in steps for z in steps])


def find_hop(ends, starts, has_aperture=False):
    """Free space. An aperture of half a wavelength squared has the gain pi * cos."""
    ways = np.atleast_2d(ends)[:, None] - np.atleast_2d(starts)[None]
    lengths = np.linalg.norm(ways, axis=2)
    gains = np.pi * abs(ways[..., 0]) / lengths if has_aperture else 1
    return (np.sqrt(gains) * WAVELENGTH / (4 * np.pi * lengths)
            * np.exp(-2j * np.pi * lengths / WAVELENGTH))


def find_rate(kind, user):
    """In bit/s/Hz, of a user that is served alone."""
    antennas, elements = make_panel(BASE_STATION, 4), make_panel(SITE, 16)
    direct = find_hop(user, antennas)[0] * 10 ** (-83.3 / 20) * 4 * np.pi / WAVELENGTH
    if kind == "relay":  # Every share of the time, and of the energy.
        first = TOTAL_W * 10 ** 0.5 * np.sum(abs(find_hop(SITE, antennas)) ** 2) / SITE_NOISE_W
        second = TOTAL_W * 10 ** 0.5 * abs(find_hop(user, SITE).item()) ** 2 / NOISE_W
        time, energy = np.meshgrid(*[np.arange(1, 1000) / 1000] * 2)
        return np.max(np.minimum(
            time * np.log2(1 + first * np.minimum(energy / time, 2)),
            (1 - time) * np.log2(1 + second * np.minimum((1 - energy) / (1 - time), 2))))
    power_w = TOTAL_W / 2 if kind == "active" else TOTAL_W
    if kind == "nothing" or (user[0] > 0 and kind != "STAR"):
        return np.log2(1 + power_w * np.sum(abs(direct) ** 2) / NOISE_W)
    incident, onward = find_hop(elements, antennas, True), find_hop(user, elements, True)[0]
    beam = incident[0].conj() / np.linalg.norm(incident[0])
    for _ in range(10):  # The phases for the beam, and the beam for the phases.
        gain = (np.sqrt(power_w / np.sum(power_w * abs(incident @ beam) ** 2 + SITE_NOISE_W))
                if kind == "active" else 1)
        turns = np.exp(1j * (np.angle(direct @ beam) - np.angle(onward * (incident @ beam))))
        channel = direct + gain * (onward * turns) @ incident
        beam = channel.conj() / np.linalg.norm(channel)
    amplified_w = gain ** 2 * SITE_NOISE_W * np.sum(abs(onward) ** 2) if kind == "active" else 0
    return np.log2(1 + power_w * np.sum(abs(channel) ** 2) / (NOISE_W + amplified_w))


@pytest.fixture(scope="module")
def rows(locate):
    done = subprocess.run([locate("pim-surfaces")], capture_output=True, text=True, check=True)
    assert not done.stderr
    found = re.findall(r"^  (\w+)((?: +[-\d.]+){5})$", done.stdout, re.MULTILINE)
    assert [kind for kind, _ in found] == KINDS * len(PLACES)
    return {(index // len(KINDS), kind): [float(number) for number in numbers.split()]
            for index, (kind, numbers) in enumerate(found)}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", range(len(PLACES)))
def test_the_example_meets_its_budgets(rows, case, kind):
    total, worst, radiated_dbm, drawn_w, mbit_per_joule = rows[case, kind]
    # Two users lie in one direction from the base station, and so take equal turns.
    rates = [(MBPS * find_rate(kind, user) - HEADER_MBPS) / len(PLACES[case])
             for user in PLACES[case]]
    tolerance = 0.005 if len(rates) == 1 else 0.05
    assert total == pytest.approx(sum(rates), rel=tolerance, abs=PACKET_MBPS)
    assert worst == pytest.approx(min(rates), rel=tolerance, abs=PACKET_MBPS)
    # Amplifiers need not spend their budget while a user behind them is served.
    radiated_w = 10 ** (radiated_dbm / 10 - 3)
    assert (0.75 if kind == "active" and len(rates) == 2 else 0.99) <= radiated_w / TOTAL_W < 1.001
    static_w = {"nothing": 0, "passive": 256 * 0.005, "relay": 0.1}.get(kind, 256 * 0.01)
    assert drawn_w == pytest.approx(0.1 + static_w + radiated_w / 0.5, abs=0.006)
    assert mbit_per_joule == pytest.approx(total / (0.1 + static_w + radiated_w / 0.5), rel=0.002)


WEAK = STREET + "--duration=40ms --txPowerDbm=-30 "


def test_the_relay_is_at_equal_power(compare):
    run = compare(WEAK + "--arms=off,relay --threads=2")
    assert "N=0" in run.heading and "shares the base station's power" in run.heading
    assert "radiated" in run.table and "equal total power" not in run.notes
    assert run.relay["throughputMbps"] > 2 * run.off["throughputMbps"]
    assert -31 < run.relay["radiatedPowerDb"] <= -30 and run.relay["relayedShare"] > 0.5
    assert run.relay["meanPowerW"] == pytest.approx(0.2, abs=1e-4)
    assert "direct channels differ" not in run.notes and "was off" not in run.notes


def test_a_relay_that_nobody_needs_changes_nothing(compare):
    run = compare(STREET + "--duration=20ms --arms=off,relay")
    assert run.relay["throughputMbps"] == run.off["throughputMbps"]
    assert "no user took a relay" in run.notes


def test_relays_do_not_spoil_a_network(compare):
    run = compare("--scenario=network --sites=1 --users=4 --drops=2 --duration=100ms "
                  "--arms=off,relay")
    off, relay = ([user["throughputMbps"] for drop in arm["dropUsers"] for user in drop]
                  for arm in (run.off, run.relay))
    assert run.relay["relayedShare"] > 0 and min(relay) > 0
    assert np.mean(np.log(relay)) > np.mean(np.log(off)) - 0.05


@pytest.mark.parametrize("flags", ["--arms=off,relay --ns3::PimRelay::PowerBudget=Own",
                                   "--arms=off,optimized --elements=16 --surface=active"])
def test_added_power_is_noted(compare, flags):
    assert "not at equal total power" in compare(WEAK + flags).notes


def test_a_plate_reflects_and_draws_nothing(compare):
    run = compare(STREET + "--duration=40ms --txPowerDbm=-15 --arms=off,plate,statistics "
                  "--link=shannon")
    assert run.plate["sinrDb"] != run.off["sinrDb"] and "was off" not in run.notes
    assert run.plate["meanPowerW"] == pytest.approx(0.1, abs=1e-4)
    assert run.statistics["throughputMbps"] > 1.2 * run.plate["throughputMbps"]


def test_least_power_shows_in_the_table(compare, tmp_path):
    one = np.ones((1, 1, 1))
    np.savez(tmp_path / "a.npz", Hd=one, H1=one, H2=one)
    run = compare("--channels=a.npz --duration=20ms --arms=off,optimized --objective=minPower "
                  "--minRate=4")
    assert "least power" in run.heading and "Compare the radiated power" in run.notes
    assert run.off["radiatedPowerDb"] == pytest.approx(10 * np.log10(15), abs=0.1)
    assert run.optimized["radiatedPowerDb"] == pytest.approx(10 * np.log10(15 / 4), abs=0.1)


def test_least_power_is_not_taken_for_equal_drops(compare):
    run = compare("--users=2 --antennas=4 --drops=2 --duration=30ms --arms=random "
                  "--objective=minPower --minRate=9")
    assert "gave the same result" not in run.notes


@pytest.mark.parametrize("flags", ["--amplitudes=a.csv", "--surface=starCoupled --usersBehind=1"])
def test_a_flag_that_changes_the_plate_is_not_called_idle(compare, tmp_path, flags):
    (tmp_path / "a.csv").write_text("phaseDeg,amplitude\n0,0.2\n90,0.3\n180,0.3\n270,0.2\n")
    plain, run = compare(SMALL + "--arms=plate"), compare(SMALL + "--arms=plate " + flags)
    assert run.plate["throughputMbps"] < plain.plate["throughputMbps"]
    assert "has no effect" not in run.errors


def test_measured_states_need_no_geometry_for_their_carrier(compare, attempt, tmp_path):
    for name, phase_deg in (("a", 0), ("b", 180)):
        (tmp_path / f"{name}.s1p").write_text(f"# GHz S MA\n27 1 {phase_deg}\n29 1 {phase_deg}\n")
    flags = SMALL + "--arms=optimized "
    assert attempt(flags + "--states=a.s1p,b.s1p").returncode == 1
    run = compare(flags + "--states=a.s1p,b.s1p --frequency=28GHz")
    assert "carrier 28 GHz" in run.heading
    assert run.optimized["throughputMbps"] == pytest.approx(
        compare(flags + "--bits=1").optimized["throughputMbps"], rel=0.03)


@pytest.mark.parametrize("flags, words", [
    ("--circuit", "circuit elements"), ("--states=a.csv", "states from a.csv"),
    ("--amplitudes=a.csv", "amplitudes from a.csv"),
    ("--surface=starCoupled --usersBehind=1", "STAR with coupled phases"),
    ("--mirrors=2 --twoBounces", "paths over two in a row"),
    ("--objective=maxMin", "max-min rate")])
def test_a_flag_acts_and_is_in_the_heading(compare, tmp_path, flags, words):
    (tmp_path / "a.csv").write_text("phaseDeg,amplitude\n0,0.5\n90,0.9\n180,0.9\n270,0.8\n")
    plain = compare(SMALL + "--arms=optimized " + re.match(r"(--mirrors=2)?", flags)[0])
    run = compare(SMALL + "--arms=optimized " + flags)
    assert words in run.heading and words not in plain.heading and "Warning" not in run.errors
    assert run.optimized["sinrDb"] != plain.optimized["sinrDb"]


@pytest.mark.parametrize("flags, words", [
    (SMALL + "--arms=relay", "needs path loss"),
    (SMALL + "--surface=active", "needs powers in watts"),
    (SMALL + "--objective=efficiency", "needs powers in watts"),
    (SMALL + "--objective=maxMin --scheduler=pf", "only to the sum rate"),
    (SMALL + "--circuit --states=a.csv", "Give one of them"),
    (SMALL + "--states=a.csv --bits=2", "--bits does not apply"),
    (SMALL + "--circuit --ns3::PimMirror::Circuit=true", "set the same thing"),
    (STREET + "--mirrors=2 --twoBounces", "in one plane"),
    (STREET + "--usersBehind=1", "have their places"),
    (STREET + "--arms=relay --minRate=1", "--minRate cannot be combined with the arm relay"),
    (STREET + "--arms=relay --export=b.npz", "cannot hold a relay")])
def test_refusals(attempt, flags, words):
    done = attempt(flags)
    assert done.returncode == 1 and words in done.stderr


@pytest.mark.parametrize("flags, words", [
    ("--arms=plate --circuit", "--circuit has no effect"),
    ("--arms=plate --ns3::PimMirror::Circuit=true", "Circuit has no effect"),
    ("--arms=random --ns3::PimEnergyModel::ActiveExtraPowerW=1", "It needs an active --surface"),
    ("--arms=relay --elements=16", "--elements has no effect"),
    ("--arms=off --ns3::PimRelay::AntennaGainDb=3", "It needs relay in --arms"),
    ("--arms=random --amplifierPowerDbm=3", "It needs an active --surface"),
    ("--arms=random --surface=starCoupled", "No user is behind")])
def test_idle_flags(compare, flags, words):
    assert words in compare(STREET + "--duration=2ms " + flags).errors
