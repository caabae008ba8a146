# SPDX-License-Identifier: GPL-2.0-only
"""Ray-traced scenes in pim-compare, pim-wifi and pim-lte, against sums that NumPy works out."""

import json
import subprocess

import numpy as np
import pytest
from pimtools.design import find_inputs, identify_inputs
from pimtools.network import draw_network
from pimtools.study import Run, Study
from traced_files import LIGHT_SPEED_MPS, WRITERS, Scene

STATION, MIRROR, NORMAL = (0, 0, 10), (15, 25, 6), (0.2, -1, -0.3)
USERS = [(40, -5, 1.5), (-20, 12, 1.5)]
QUICK = "--elements=16 --antennas=2 --duration=2ms"
NOISE_DBM = 10 * np.log10(1.380649e-23 * 290 * 1e8) + 30 + 9


@pytest.fixture
def write(tmp_path):
    """Gives a function that writes a scene, and returns the flags that describe it."""
    def write_scene(scene, form="sionna"):
        (tmp_path / "scene").mkdir()
        path, station, mirror, users = WRITERS[form](tmp_path / "scene", scene)
        flags = f"--scene={path.relative_to(tmp_path)} --normals={':'.join(map(str, NORMAL))}"
        if form == "qd":  # Its nodes all transmit and receive.
            flags += f" --baseStationPoints={station} --mirrorPoints={mirror} --userPoints={users}"
        if form.startswith("insite"):
            flags += f" --sceneFrequency={scene.carrier_hz}"
        return flags
    return write_scene


def lay_out(side, carrier_hz):
    """The unit normal, and the elements' offsets from the mirror's centre."""
    normal = np.array(NORMAL) / np.linalg.norm(NORMAL)
    across = np.cross([0, 0, 1], normal)
    across /= np.linalg.norm(across)
    rows, columns = (np.indices((side, side)).reshape(2, -1, 1) - (side - 1) / 2)
    return normal, LIGHT_SPEED_MPS / carrier_hz / 2 * (rows * np.cross(normal, across)
                                                       + columns * across)


def find_hop(sources, targets, hz, carrier_hz, normal=None):
    """The geometric model's formula. With a normal, the targets are apertures."""
    between = np.asarray(sources)[None] - np.asarray(targets)[:, None]
    length = np.linalg.norm(between, axis=2)
    gain = 1 if normal is None else np.pi * (hz / carrier_hz) ** 2 * (between @ normal) / length
    wavelength = LIGHT_SPEED_MPS / hz
    return np.sqrt(gain) * wavelength / (4 * np.pi * length) * np.exp(-2j * np.pi * length
                                                                      / wavelength)


def assert_close(found, wanted):
    assert np.abs(20 * np.log10(abs(found / wanted))).max() < 0.1
    assert np.abs(np.angle(found / wanted, deg=True)).max() < 1


@pytest.mark.parametrize("form", WRITERS)
def test_free_space_is_the_geometric_model(write, compare, form):
    """The first user goes 2 m in each step of 10 ms, where the format has steps."""
    carrier_hz, has_steps = 28e9, not form.startswith("insite")
    velocity = np.array([120, 160, 0]) * has_steps
    track = USERS[0] + velocity * np.arange(3 if has_steps else 1)[:, None] * 0.01
    flags = write(Scene(carrier_hz, STATION, MIRROR, [track, USERS[1]], step_s=0.01), form)
    flags += " --stepDuration=10ms" * form.startswith("deepmimo")
    run = compare(f"{flags} --elements=256 --antennas=4 --subbands=3 --bandwidth=900MHz "
                  "--arms=optimized --duration=17ms --txPowerDbm=10 --export=run.npz")
    assert "Warning" not in run.errors
    saved = np.load("run.npz")
    normal, offsets = lay_out(16, carrier_hz)
    antennas = STATION + np.outer(np.arange(4) - 1.5, [0, LIGHT_SPEED_MPS / carrier_hz / 2, 0])
    times = saved["timesS"].ravel() if has_steps else [0]
    assert len(times) >= 17 or not has_steps
    phases = np.exp(1j * saved["planPhasesRad"][0])
    hops = [saved[name].reshape(-1, 3, *saved[name].shape[-2:]) for name in ("H1", "H2", "Hd")]
    for drop, time in enumerate(times):
        users = [USERS[0] + velocity * time, USERS[1]]
        for subband, hz in enumerate(carrier_hz + np.array([-3e8, 0, 3e8])):
            incident = find_hop(antennas, MIRROR + offsets, hz, carrier_hz, normal)
            reflected = find_hop(users, MIRROR + offsets, hz, carrier_hz, normal).T
            direct = find_hop(antennas, users, hz, carrier_hz)
            found = [hop[drop, subband] for hop in hops]
            assert_close(found[0], incident)
            assert_close(found[2], direct)
            assert_close(found[1] * phases @ found[0], reflected * phases @ incident)
            # So large a mirror would be as strong as the direct path.
            scale = 0.7 * abs(direct).min() / abs(reflected * phases @ incident).max()
            assert_close(found[2] + scale * found[1] * phases @ found[0],
                         direct + scale * reflected * phases @ incident)


def resave(path, change):
    arrays = dict(np.load(path))
    change(arrays)
    np.savez(path, **arrays)


@pytest.mark.parametrize("form, change", [
    ("sionna", "real"), ("sionna", "complete"), ("deepmimo", "{}"),
    ("deepmimo", '{"rt_params": {"raytracer_name": "Sionna"}}'), ("deepmimo-sionna", "{}")])
def test_files_from_other_writers_give_the_right_phases(write, compare, tmp_path, form, change):
    """At 60 GHz, all these hops are too long for a delay of six digits to give their phase."""
    mirror, user = (55, 75, 6), (140, -5, 1.5)
    flags = write(Scene(60e9, STATION, mirror, [user]), form)
    if change == "real":  # As MATLAB saves free space.
        resave("scene/paths.npz", lambda saved: saved.update(a_0=saved["a_0"].real))
    elif change == "complete":
        resave("scene/paths.npz", lambda saved: saved.update(a_0=saved["a_0"] * np.exp(
            -2j * np.pi * 60e9 * saved["tau_0"].astype(float))[:, None, :, None]))
    else:
        (tmp_path / "scene/params.json").write_text(change)
    compare(f"{flags} --sceneFrequency=60GHz --elements=1 --antennas=1 --subbands=1 "
            "--duration=2ms --arms=optimized --export=run.npz")
    normal, _ = lay_out(1, 60e9)
    saved = np.load("run.npz")
    assert_close(saved["Hd"], find_hop([STATION], [user], 60e9, 60e9))
    assert_close(saved["H1"], find_hop([STATION], [mirror], 60e9, 60e9, normal))
    assert_close(saved["H2"], find_hop([user], [mirror], 60e9, 60e9, normal))


def sum_paths(scene, side, phases_rad, hz):
    """The gain of a blocked user: each pair of paths over each element. The lines of sight are
    spherical waves, and the floor's reflections plane ones."""
    normal, offsets = lay_out(side, scene.carrier_hz)

    def list_waves(point):
        _, *reflections = scene.trace(0, 1, point)
        yield find_hop(scene.positions[0, [point]], MIRROR + offsets, hz, scene.carrier_hz,
                       normal)[:, 0]
        for amplitude, delay, theta, phi, *_ in reflections:
            toward = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi),
                               np.cos(theta)])
            yield amplitude * np.sqrt(np.pi * toward @ normal) * np.exp(
                2j * np.pi * hz * (offsets @ toward / LIGHT_SPEED_MPS - delay))

    return sum(first * np.exp(1j * np.array(phases_rad)) @ second
               for first in list_waves(0) for second in list_waves(2))


def test_a_users_sinr_is_the_sum_over_pairs_of_paths(write, compare):
    scene = Scene(28e9, STATION, MIRROR, USERS[:1], floor=-0.8j, blocked=[0])
    run = compare(f"{write(scene)} --elements=64 --antennas=1 --subbands=1 --arms=off,optimized "
                  "--txPowerDbm=60 --link=shannon --duration=5ms --export=run.npz")
    gain = sum_paths(scene, 8, np.load("run.npz")["planPhasesRad"][0], 28e9)
    assert run.optimized["sinrDb"] == pytest.approx(60 + 20 * np.log10(abs(gain)) - NOISE_DBM,
                                                    abs=0.05)
    assert run.optimized["throughputMbps"] > 0 == run.off["throughputMbps"]
    assert "1 with no path from a base station" in run.heading


@pytest.mark.parametrize("user, is_hidden", [(USERS[0], True), ((15, 26, 5), False)])
def test_statistics_aim_along_a_reflection(write, compare, user, is_hidden):
    """Only the floor links the user to the mirror's front: it is hidden, or behind the mirror."""
    scene = Scene(28e9, STATION, MIRROR, [user], floor=-0.8j, blocked=[0])
    trace = scene.trace
    scene.trace = lambda step, tx, rx: trace(step, tx, rx)[:1] if tx == 0 else \
        trace(step, tx, rx)[is_hidden:]
    run = compare(f"{write(scene)} --elements=256 --antennas=1 --subbands=1 --arms=statistics "
                  "--txPowerDbm=60 --link=shannon --duration=5ms")
    normal, _ = lay_out(16, 28e9)
    incident = find_hop([STATION], [MIRROR], 28e9, 28e9, normal)
    reflected = 0.8 * find_hop([np.multiply(user, [1, 1, -1])], [MIRROR], 28e9, 28e9, normal)
    assert run.statistics["sinrDb"] == pytest.approx(
        60 + 20 * np.log10(256 * abs(incident * reflected).item()) - NOISE_DBM, abs=0.05)


@pytest.mark.parametrize("program, carrier_hz, bands", [
    ("pim-wifi", 5.2e9, {"downlink": (16, 5180e6, 18.9e6), "uplink": (16, 5180e6, 18.9e6)}),
    ("pim-lte", 2e9, {"downlink": (30, 2120e6, 4.5e6), "uplink": (23, 1930e6, 4.5e6)})])
def test_stock_devices_meet_the_budget(write, locate, tmp_path, program, carrier_hz, bands):
    scene = Scene(carrier_hz, (12, 3, 10), MIRROR, [(24, 8, 1.5)], floor=-0.6, blocked=[0])
    side = 24 if program == "pim-wifi" else 8
    done = subprocess.run([locate(program), *write(scene).split(), f"--rows={side}",
                           f"--columns={side}", "--duration=100ms", "--output=a.json"],
                          cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    off, tuned = json.loads((tmp_path / "a.json").read_text())["arms"]
    assert off["throughputMbps"] == 0
    for direction, (power_dbm, middle_hz, width_hz) in bands.items():
        gains = [sum_paths(scene, side, tuned["phasesRad"], hz)
                 for hz in middle_hz + np.linspace(-0.5, 0.5, 21) * width_hz]
        budget_dbm = power_dbm + 10 * np.log10(np.mean(np.abs(gains) ** 2))
        assert tuned[direction]["tracedDbm"] == pytest.approx(budget_dbm, abs=0.1)
        assert tuned[direction]["throughputMbps"] > 0


def test_drops_take_each_point_once_and_name_it(write, compare, tmp_path):
    users = [(30 + user, -5, 1.5) for user in range(6)]
    flags = write(Scene(28e9, STATION, MIRROR, users), "insite-lists")
    flags += f" {QUICK} --arms=off,random"

    def draw(more):
        run = compare(f"{flags} --users=2 --drops=6 {more}")
        layouts = json.loads((tmp_path / "a.json").read_text())["layouts"]
        drawn = [user for layout in layouts for user in layout["users"]]
        assert all(tuple(user["position"]) == users[int(user["point"][3:])] for user in drawn)
        names = [user["point"] for user in drawn]
        assert names == [user["point"] for drop in run.off["dropUsers"] for user in drop]
        return names

    names = draw("")
    assert sorted(names[:6]) == sorted(names[6:]) == [f"ue:{user}" for user in range(6)]
    assert names[:6] != names[6:] and names == draw("--threads=2") != draw("--RngRun=2")
    run = compare(f"{flags} --userPoints=ue:1-2 --drops=2")
    assert "users: ue:1-2\n  unused points: ue:0" in run.heading
    assert "Every drop has the same users" in run.notes


def test_every_arm_runs_and_is_drawn(write, compare, tmp_path):
    flags = write(Scene(28e9, STATION, MIRROR, USERS, floor=-0.5, blocked=[0, 1]))
    run = compare(f"{flags} --elements=256 --antennas=2 --duration=20ms --txPowerDbm=45 "
                  "--arms=off,plate,codebook,statistics,relay,optimized --knowledge=estimated")
    assert run.off["throughputMbps"] == 0
    assert all(arm["throughputMbps"] > 0 for arm in (run.statistics, run.relay, run.optimized))
    result = json.loads((tmp_path / "a.json").read_text())
    assert result["scene"][2].endswith("at 15:25:6, facing 0.2:-1:-0.3")
    assert draw_network(Study({}, [Run((), result)]))


@pytest.mark.parametrize("form, more, message", [
    ("sionna", "--normals=1:0:0,0:1:0", "does not say where a mirror faces"),
    ("sionna", "--normals=0:0:0", "Give the direction"),
    ("sionna", "--users=3", "Ask for at most 2"),
    ("sionna", "--mirrors=2", "--mirrors does not match"),
    ("sionna", "--scenario=street", "cannot be combined with --scene"),
    ("sionna", "--speed=1", "--speed does not apply"),
    ("sionna", "--snrDb=1", "--snrDb does not apply"),
    ("sionna", "--stepDuration=1s", "needs several time steps"),
    ("sionna", "--frequency=3.5GHz", "do not hold at"),
    ("sionna", "--sceneFrequency=3.5GHz", "traced at 28 GHz"),
    ("sionna", "--ns3::PimMirror::Normal=0:1:0", "Use --normals"),
    ("sionna", "--baseStationPoints=tx:0,rx:1", "runs one cell"),
    ("sionna", "--mirrorPoints=tx:1 --userPoints=rx", "both name the point"),
    ("deepmimo", "--export=scene/power_t001_tx000_r000.npz", "would overwrite"),
    ("qd", "--userPoints=node:1", "both name the point node:1")])
def test_what_contradicts_a_scene_is_refused(write, attempt, form, more, message):
    done = attempt(f"{write(Scene(28e9, STATION, MIRROR, USERS), form)} {QUICK} {more}")
    assert done.returncode == 1 and message in done.stderr, done.stderr


@pytest.mark.parametrize("form, given, changed", [
    ("qd", "", "Input/paraCfgCurrent.txt"),
    ("qd", "Output", "Input/paraCfgCurrent.txt"),
    ("qd", "Output/Ns3/QdFiles", "Output/Visualizer/NodePositions.json"),
    ("qd", "Output/Ns3/QdFiles/qdOutput.json", "Input/paraCfgCurrent.txt"),
    ("deepmimo", "", "power_t001_tx002_r000.npy"),
    ("deepmimo", "params.json", "phase_t001_tx000_r000.npz"),
    ("insite-p2m", "free.paths.t001_01.r002.p2m", "free.pl.t001_01.r002.p2m")])
def test_a_campaign_knows_a_scene_by_its_files(write, tmp_path, monkeypatch, form, given, changed):
    monkeypatch.chdir(tmp_path)
    write(Scene(28e9, STATION, MIRROR, USERS), form)
    paths = find_inputs("scene", f"scene/{given}")
    before = identify_inputs(paths)
    (tmp_path / "scene" / changed).write_text("traced again")
    assert paths == [str(tmp_path / "scene" / given)] and identify_inputs(paths) != before


def test_nothing_is_guessed(write, attempt):
    assert "applies only to --scene" in attempt("--normals=1:0:0").stderr
    scene, normals, frequency = write(Scene(28e9, STATION, MIRROR, USERS), "insite-lists").split()
    assert "does not state the carrier" in attempt(f"{scene} {normals}").stderr
    assert "where a mirror faces" in attempt(f"{scene} {frequency}").stderr
    assert "has no mirror for the arm" in attempt(f"{scene} {frequency} --mirrorPoints=none").stderr
