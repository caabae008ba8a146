# SPDX-License-Identifier: GPL-2.0-only
"""pim-link, pim-calibration, pim-wifi, pim-lte and pim-coverage, seen from outside."""

import json
import math
import subprocess

import numpy as np
import pytest


@pytest.fixture
def run(locate, tmp_path):
    """Gives a function that runs a program and returns its result."""
    def run_program(name, *flags):
        path = tmp_path / "result.json"
        subprocess.run([locate(name), f"--output={path}", *flags], check=True)
        return json.loads(path.read_text())
    return run_program


def test_link_matches_ns3irs(run):
    result = run("pim-link", "--element=isotropic")
    powers = [17 + result[f"{path}GainDb"] for path in ("direct", "mirror", "total")]
    assert powers == pytest.approx([-53.306, -59.683, -49.902], abs=0.01)


@pytest.mark.parametrize("scenario, loss_db, sinr_db", [("UMi", 112.2, 5.54), ("UMa", 120.3, 5.83)])
def test_calibration_has_the_medians_of_3gpp(run, scenario, loss_db, sinr_db):
    result = run("pim-calibration", f"--scenario={scenario}", "--sites=7", "--drops=15")
    for name, median, tolerance in (("couplingLossDb", loss_db, 2.5),
                                    ("geometrySinrDb", sinr_db, 1.5)):
        assert len(result[name]) == 101 and result[name] == sorted(result[name])
        assert result[name][50] == pytest.approx(median, abs=tolerance)


def test_link_loses_what_two_bits_cost(run):
    scene = ["--mirrorAt=2:-7:1", "--rows=64", "--columns=64"]
    ideal, coarse = (run("pim-link", *scene, f"--bits={bits}")["mirrorGainDb"] for bits in (0, 2))
    assert ideal - coarse == pytest.approx(0.91, abs=0.1)


def test_link_draws_the_beam_of_a_setting(run, tmp_path):
    """A phase that falls by 90 degrees from column to column sends a wave from the normal to 30."""
    setting = tmp_path / "setting.csv"
    setting.write_text("state\n" + "".join(f"{-column % 4}\n" for column in range(64)))
    curves, chart = run("pim-link", "--mirrorAt=0:0:0", "--normal=1:0:0", "--tx=900:0:0",
                        "--rx=0:900:0", "--rows=1", "--columns=64", "--bits=2", "--frequency=10GHz",
                        f"--setting={setting}", "--beam", "--beamSpan=2GHz",
                        "--beamStep=0.25")["figures"]
    for curve, ghz in zip(curves["curves"], (9, 10, 11)):
        peak = curve["x"][np.nanargmax(np.array(curve["y"], float))]
        assert peak == pytest.approx(math.degrees(math.asin(5 / ghz)), abs=0.15)
    assert chart["maps"][0]["values"][10] == curves["curves"][1]["y"] and chart["y"][10] == 10


def test_link_has_the_gain_of_two_plates(run):
    result = run("pim-link", "--frequency=28GHz", "--rows=32", "--columns=32", "--tx=10:0:0",
                 "--mirrorAt=0:0:0", "--normal=1:0:0", "--secondMirrorAt=100:0:0",
                 "--secondNormal=-1:0:0", "--rx=90:0:0")
    assert result["twoBounceGainDb"] == pytest.approx(-123.87, abs=0.02)


@pytest.mark.parametrize("surface", ["starCoupled", "starIndependent", "starSwitched"])
def test_link_gains_as_much_behind_a_star_mirror_as_in_front(run, surface):
    behind = run("pim-link", "--rx=15:-2:0", f"--surface={surface}")
    assert behind["mirrorGainDb"] == pytest.approx(run("pim-link")["mirrorGainDb"], abs=0.01)


@pytest.mark.parametrize("flag", ["--tx=0:-2:0", "--rx=15:-2:0"])
def test_link_warns_of_a_node_behind_the_mirror(run, capfd, flag):
    result = run("pim-link", flag)
    assert result["mirrorGainDb"] is None and result["totalGainDb"] == result["directGainDb"]
    assert "faces away" in capfd.readouterr().err


@pytest.mark.parametrize("name, flags, advice", [
    ("pim-wifi", ["--distance=1e4"], "No PHY received anything"),
    ("pim-wifi", ["--ns3::WifiPhy::RxGain=3"], "more than 0.1 dB"),
    ("pim-lte", ["--ns3::PimController::MirrorMode=Random", "--rows=32"], "more than 0.1 dB")])
def test_stock_devices_fail_unless_they_meet_the_budget(locate, name, flags, advice):
    done = subprocess.run([locate(name), "--duration=100ms", "--rows=4", *flags],
                          capture_output=True, text=True)
    assert done.returncode == 1 and advice in done.stderr


def sum_paths_db(distance, blockage_db, design_hz, frequencies_hz, phases):
    """The mean gain of the examples' scene, element by element. No phases is no mirror."""
    wavelength = 299792458 / frequencies_hz[:, None]
    ends = np.array([[0, 0, 3], [distance, 0, 1.5]])

    def wave(length):
        return np.exp(-2j * np.pi * length / wavelength) / length

    gain = 10 ** (-blockage_db / 20) * wavelength * wave(math.dist(*ends))
    if phases:
        spacing = 299792458 / design_hz / 2
        z, x = spacing * (np.indices((32, 32)).reshape(2, -1) - 15.5)
        y = 0.4 * distance
        elements = np.stack([0.3 * distance + x, np.full_like(x, y), 3 + z], axis=1)
        first, second = (np.linalg.norm(elements - end, axis=1) for end in ends)
        area = spacing ** 2 * y / np.sqrt(first * second)
        paths = np.exp(1j * np.array(phases)) * area * wave(first) * wave(second)
        gain += paths.sum(axis=1, keepdims=True)
    return 10 * math.log10(np.mean(np.abs(gain / (4 * np.pi)) ** 2))


@pytest.mark.parametrize("name, distance, blockage_db, bandwidth_hz, carriers_hz, powers_dbm", [
    ("pim-wifi", 20, 24, 18.9e6, [5180e6, 5180e6], [16, 16]),
    ("pim-lte", 200, 35, 4.5e6, [2120e6, 1930e6], [30, 23])])
def test_stock_devices_gain_from_the_mirror(run, name, distance, blockage_db, bandwidth_hz,
                                            carriers_hz, powers_dbm):
    off, on = run(name)["arms"]
    for direction, carrier_hz, power_dbm in zip(("downlink", "uplink"), carriers_hz, powers_dbm):
        assert on[direction]["throughputMbps"] > 2 * off[direction]["throughputMbps"]
        assert on[direction]["budgetDbm"] > off[direction]["budgetDbm"] + 20
        band_hz = carrier_hz + bandwidth_hz * np.linspace(-0.49, 0.49, 50)
        for link, phases in ((off[direction], None), (on[direction], on["phasesRad"])):
            gain_db = sum_paths_db(distance, blockage_db, np.mean(carriers_hz), band_hz, phases)
            assert link["budgetDbm"] == pytest.approx(power_dbm + gain_db, abs=0.01)
            assert link["tracedDbm"] == pytest.approx(power_dbm + gain_db, abs=0.1)


def test_the_radio_map_of_lte_shows_the_beam(run, tmp_path):
    on = run("pim-lte", "--duration=100ms", f"--map={tmp_path / 'map.txt'}")["arms"][1]
    sinrs_db = {(x, y): 10 * math.log10(sinr) for x, y, _, sinr in np.loadtxt(tmp_path / "map.txt")}
    gain_db = sum_paths_db(200, 35, 2025e6, 2120e6 + np.linspace(-2.2e6, 2.2e6, 25),
                           on["phasesRad"])
    # The eNodeB sends 1 W, and the map's own noise is 1.423e-13 W.
    assert len(sinrs_db) == 441
    assert sinrs_db[200, 0] == pytest.approx(gain_db - 10 * math.log10(1.423e-13), abs=0.1)
    assert sinrs_db[200, -48] < sinrs_db[200, 0] - 10


def test_coverage_matches_the_budget_down_the_street(run):
    sinr = run("pim-coverage", "--step=20", "--elements=256")["figures"][0]
    assert (sinr["x"][4], sinr["y"][0]) == (85, 0)
    without, tuned = (panel["values"] for panel in sinr["maps"])
    distance = math.hypot(85, 8.5)
    loss = 32.4 + 21 * math.log10(distance) + 20 * math.log10(28)
    antennas = 10 * math.log10(16) + 8 - 12 * ((12 - math.degrees(math.atan2(8.5, 85))) / 65) ** 2
    assert without[0][4] == pytest.approx(35 + antennas - loss - (-174 + 80 + 9), abs=0.1)
    assert without[1][2] is None  # Inside the building.
    assert tuned[2][4] > without[2][4]


def test_coverage_maps_only_where_the_path_loss_holds(run, capfd):
    sinr = run("pim-coverage", "--elements=64")["figures"][0]
    assert "Warning" not in capfd.readouterr().err
    values = sinr["maps"][1]["values"][sinr["y"].index(1.25)]
    # TR 38.901 begins at 10 m. The base station is at x = 0, the mirror at 104.9, then a building.
    assert [x for x, value in zip(sinr["x"], values) if value is not None] == [
        x for x in sinr["x"] if 10 < x < 94.9]
