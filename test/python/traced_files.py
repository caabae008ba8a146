# SPDX-License-Identifier: GPL-2.0-only
"""Writes a scene in free space, with or without a floor, as each ray tracer would.

    written = WRITERS["qd"](folder, Scene(3.5e9, station, mirror, users, floor=-0.5))

A position is x, y and z, or a list of those with one for each time step. InSite has one step.
"""

import json
import re
import textwrap
from collections import namedtuple
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.io import savemat

LIGHT_SPEED_MPS = 299792458
MANUAL = Path(__file__).resolve().parents[2] / "doc" / "ray-tracers.rst"

# The file or folder, and the names of the points.
Written = namedtuple("Written", "path station mirror users")

# The amplitude lacks the carrier's term. The angles are in radians, from the zenith and from x.
Ray = namedtuple("Ray", "amplitude delay theta_t phi_t theta_r phi_r")


class Scene:
    """Point 0 is the base station, 1 the mirror, and the others are users.

    `floor` is the reflection coefficient of the plane z = 0. The users that `blocked` lists, from
    0, have no path from the base station.
    """

    def __init__(self, carrier_hz, station, mirror, users, floor=None, blocked=(), step_s=1.0):
        tracks = [np.atleast_2d(np.asarray(track, float)) for track in [station, mirror, *users]]
        self.positions = np.stack(np.broadcast_arrays(*tracks), axis=1)  # [step, point, axis]
        self.steps, self.points = self.positions.shape[:2]
        self.carrier_hz, self.floor, self.step_s = carrier_hz, floor, step_s
        self.blocked = [{0, user + 2} for user in blocked]

    def trace(self, step, tx, rx):
        if tx == rx or {tx, rx} in self.blocked:
            return []
        start, end = self.positions[step, [tx, rx]]
        rays = []
        for factor, flip in [(1, 1)] + ([(self.floor, [1, 1, -1])] if self.floor else []):
            departure, arrival = end * flip - start, start * flip - end
            length = np.linalg.norm(departure)
            angles = [angle for x, y, z in (departure, arrival)
                      for angle in (np.arccos(z / length), np.arctan2(y, x))]
            delay = length / LIGHT_SPEED_MPS
            rays.append(Ray(factor / (4 * np.pi * self.carrier_hz * delay), delay, *angles))
        return rays

    def get_gain(self, ray):
        """The complete amplitude at the carrier."""
        return ray.amplitude * np.exp(-2j * np.pi * self.carrier_hz * ray.delay)

    def list_in_degrees(self, step, tx, rx, complete=True):
        """Rows of gain in dB, phase, delay, and the angles in the order of Ray."""
        return [(20 * np.log10(abs(ray.amplitude)),
                 np.angle(self.get_gain(ray) if complete else ray.amplitude, deg=True),
                 ray.delay, *np.degrees(ray[2:])) for ray in self.trace(step, tx, rx)]


def join(rows, separator=" "):
    return "".join(separator.join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def make_tensor(values):
    return SimpleNamespace(numpy=lambda: np.asarray(values, np.float32))


def make_sionna_paths(scene, step):
    """Stands in for sionna.rt.Paths, with its shapes, precision and padding."""
    fields = np.zeros((len(Ray._fields), scene.points - 1, 2, 3), complex)
    fields[1] = -1
    for rx, tx in np.ndindex(fields.shape[1:3]):
        for i, ray in enumerate(scene.trace(step, tx, rx + 1)):
            fields[:, rx, tx, i] = ray
    a = fields[0][:, None, :, None]
    names = ["tau", *Ray._fields[2:]]
    return SimpleNamespace(
        a=(make_tensor(a.real), make_tensor(a.imag)),
        sources=make_tensor(scene.positions[step, :2].T),
        targets=make_tensor(scene.positions[step, 1:].T),
        **{name: make_tensor(field.real) for name, field in zip(names, fields[1:])})


def write_sionna(folder, scene):
    """Runs the manual's own lines."""
    lines = re.search(r"^    import numpy as np\n(?:(?:    .*)?\n)+", MANUAL.read_text(), re.M)
    names = {}
    exec(textwrap.dedent(lines.group()), names)
    steps = [make_sionna_paths(scene, step) for step in range(scene.steps)]
    stand_in = SimpleNamespace(frequency=make_tensor([scene.carrier_hz]))
    names["save_paths"](folder / "paths.npz", stand_in, steps, scene.step_s)
    return Written(folder / "paths.npz", "tx:0", "tx:1", f"rx:1-{scene.points - 2}")


def write_deepmimo(folder, scene, tracer="Remcom Wireless Insite", extension="npz"):
    """DeepMIMO states no times. Its converter from Sionna leaves out the carrier's term."""
    keys = ["power", "phase", "delay", "aod_el", "aod_az", "aoa_el", "aoa_az"]
    for step in range(scene.steps):
        place = folder / f"scene_{step}" if scene.steps > 1 else folder
        place.mkdir(exist_ok=True)
        (place / "params.json").write_text(json.dumps({
            "rt_params": {"raytracer_name": tracer, "frequency": scene.carrier_hz},
            "scene": {"num_scenes": scene.steps}}, indent=2))
        for tx in range(2):
            fields = np.full((len(keys), scene.points - 1, 3), np.nan)
            for rx in range(1, scene.points):
                rows = scene.list_in_degrees(step, tx, rx, "Sionna" not in tracer)
                for i, row in enumerate(rows):
                    fields[:, rx - 1, i] = row
            arrays = dict(zip(keys, fields), tx_pos=scene.positions[step, [tx]],
                          rx_pos=scene.positions[step, 1:])
            for key, array in arrays.items():
                name = place / f"{key}_t001_tx{tx:03}_r000.{extension}"
                if extension == "mat":
                    savemat(name, {key: array.astype(np.float32)})
                else:
                    np.savez_compressed(name, **{key: array.astype(np.float32)})
    return Written(folder, "t1:0", "t1:1", f"r0:1-{scene.points - 2}")


def write_qd(folder, scene):
    for name in ["Input", "Output/Ns3/QdFiles", "Output/Visualizer"]:
        (folder / name).mkdir(parents=True)
    (folder / "Input/paraCfgCurrent.txt").write_text(
        f"ParameterName\tParameterValue\ncarrierFrequency\t{scene.carrier_hz}\n"
        f"numberOfTimeDivisions\t{scene.steps}\ntotalTimeDuration\t{scene.steps * scene.step_s}\n")
    with open(folder / "Output/Visualizer/NodePositions.json", "w") as file:
        for node in range(scene.points):
            print(json.dumps({"Node": node, "Position": scene.positions[:, node].tolist(),
                              "Rotation": [[0, 0, 0]] * scene.steps}), file=file)
    with open(folder / "Output/Ns3/QdFiles/qdOutput.json", "w") as file:
        for tx, rx in np.argwhere(~np.eye(scene.points, dtype=bool)).tolist():
            steps = [scene.list_in_degrees(step, tx, rx, False) for step in range(scene.steps)]
            line = {"TX": tx, "RX": rx, "PAA_TX": 0, "PAA_RX": 0}
            for i, key in enumerate(["Gain", "Phase", "Delay", "AODEL", "AODAZ", "AOAEL", "AOAAZ"]):
                unit = np.pi / 180 if key == "Phase" else 1
                line[key] = [[row[i] * unit for row in rows] for rows in steps]
            print(json.dumps(line), file=file)
    return Written(folder, "node:0", "node:1", f"node:2-{scene.points - 1}")


def write_insite_lists(folder, scene):
    """For 30 dBm sent. The files do not state the carrier."""
    users = range(2, scene.points)
    for name, points in dict(AP=[0], RIS=[1], UE=users).items():
        (folder / f"{name}_pos.txt").write_text(
            f"{name} positions (x y z)\n" + join(scene.positions[0, points]))
    for name, (tx, receivers) in dict(BR=(0, [1]), RM=(1, users), BM=(0, users)).items():
        (folder / f"Info_{name}.txt").write_text("<ue>\n".join(
            join((phase, delay, gain + 30, phi_r % 360, 90 - theta_r, phi_t % 360, 90 - theta_t)
                 for gain, phase, delay, theta_t, phi_t, theta_r, phi_r
                 in scene.list_in_degrees(0, tx, rx)) for rx in receivers))
    return Written(folder, "ap", "ris", "ue")


def write_insite_p2m(folder, scene):
    """For 0 dBm sent. The files do not state the carrier. Bounces get no true positions."""
    places = scene.positions[0]
    for tx in range(2):
        text = "# <number of receiver points>\n" + join([[scene.points - 1]])
        for rx in range(1, scene.points):
            rows = scene.list_in_degrees(0, tx, rx)
            text += join([(rx, len(rows))] + [(*row[:1], row[2], 0) for row in rows[:1]])
            for bounces, row in enumerate(rows):
                text += join([(bounces + 1, bounces, *row[:3], *row[5:], *row[3:5])])
                text += "Tx" + "-R" * bounces + "-Rx\n"
                text += join([places[tx], *[(0, 0, 0)] * bounces, places[rx]])
        (folder / f"free.paths.t{tx + 1:03}_01.r002.p2m").write_text(text)
    return Written(folder, "t1:1", "t1:2", f"r2:2-{scene.points - 1}")


WRITERS = {
    "sionna": write_sionna,
    "deepmimo": write_deepmimo,
    "deepmimo-mat": lambda folder, scene: write_deepmimo(folder, scene, extension="mat"),
    "deepmimo-sionna": lambda folder, scene: write_deepmimo(folder, scene, "Sionna Ray Tracing"),
    "qd": write_qd,
    "insite-lists": write_insite_lists,
    "insite-p2m": write_insite_p2m,
}
