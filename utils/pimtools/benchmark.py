# SPDX-License-Identifier: GPL-2.0-only
"""Times pim-solve against SciPy's L-BFGS-B on the same i.i.d. channels. Both maximise the sum rate
of zero forcing with water-filling, from one start, on one thread, with an exact gradient."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from . import UserError
from .design import locate
from .files import parse_result

Array = Any
SNR_DB = 20
TOLERANCE = 1e-6  # SciPy stops at the first step that gains less, pim at two that gain under 1e-5.


class Size(NamedTuple):
    users: int
    antennas: int
    elements: int


class Timing(NamedTuple):
    seconds: float  # For one drop.
    sum_rate: float  # In bit/s/Hz.


SIZES = [Size(8, 8, 8), Size(16, 32, 32), Size(8, 16, 1024)]


def parse_size(text: str) -> Size:
    size = Size(*map(int, text.split(",")))
    if not 1 <= size.users <= min(size):
        raise argparse.ArgumentTypeError("zero forcing needs 1 <= K <= M and K <= N")
    return size


def find_water_level(costs: Array, budget: float) -> float:
    """Too few or too many users give too high a level, so the right one is the lowest."""
    return float(np.min((budget + np.cumsum(np.sort(costs))) / np.arange(1, costs.size + 1)))


def compute_loss(phases: Array, h1: Array, h2: Array, budget: float) -> tuple[float, Array]:
    """Minus the sum rate in nats, and its derivatives by the phases."""
    turned = h2 * np.exp(1j * phases)
    channel = turned @ h1
    adjoint = channel.conj().T
    inverse = np.linalg.inv(channel @ adjoint)
    costs = np.diag(inverse).real
    level = find_water_level(costs, budget)
    sinrs = np.clip(level / costs - 1, 0, None)
    # d(rate) = 2 Re tr(by_channel dH), and dH = j turned diag(d(phases)) H1.
    by_channel = adjoint @ (inverse * (sinrs / level)) @ inverse
    return -np.sum(np.log1p(sinrs)), 2 * np.einsum("nk,kn->n", h1 @ by_channel, turned).imag


def time_scipy(h1: Array, h2: Array, starts: Array) -> Timing:
    began = time.perf_counter()
    losses = [minimize(compute_loss, start, (*hops, 10 ** (SNR_DB / 10)), "L-BFGS-B", jac=True,
                       options={"ftol": TOLERANCE}).fun for start, *hops in zip(starts, h1, h2)]
    return Timing((time.perf_counter() - began) / len(losses), -np.mean(losses) / np.log(2))


def time_pim(program: str, channels: Path) -> Timing:
    """Takes the solver's own wall time, which leaves out the start and the files."""
    output = channels.with_suffix(".json")
    done = subprocess.run([program, f"--channels={channels}", f"--snrDb={SNR_DB}", "--threads=1",
                           f"--output={output}"], capture_output=True, text=True)
    if done.returncode != 0:
        raise UserError(f"pim-solve failed: {done.stderr.strip()}")
    drops = parse_result(output.read_bytes(), output)["drops"]
    return Timing(*np.mean([(drop["seconds"], drop["sumRate"]) for drop in drops], axis=0))


def compare(program: str, size: Size, drops: int, repeats: int) -> tuple[Timing, Timing]:
    """The fastest of the repeats of each solver. They take turns, so that load hits both."""
    random = np.random.default_rng(size)
    h1, h2 = (random.normal(0, np.sqrt(0.5), (drops, *shape, 2)) @ [1, 1j] for shape in
              ((size.elements, size.antennas), (size.users, size.elements)))
    starts = random.uniform(0, 2 * np.pi, (drops, size.elements))
    with tempfile.TemporaryDirectory(prefix="pim-benchmark-") as folder:
        channels = Path(folder, "channels.npz")
        np.savez(channels, H1=h1, H2=h2)
        ours, theirs = zip(*((time_pim(program, channels), time_scipy(h1, h2, starts))
                             for _ in range(repeats)))
    return min(ours), min(theirs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=parse_size, action="append", metavar="K,M,N",
                        help="users, antennas and elements (default: the manual's three sizes)")
    parser.add_argument("--drops", type=int, default=30, help="for each size (default: 30)")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts (default: 3)")
    arguments = parser.parse_args()
    if min(arguments.drops, arguments.repeats) < 1:
        parser.error("--drops and --repeats must be at least 1")
    program = locate("pim-solve")
    print(f"Means over {arguments.drops} drops at {SNR_DB} dB; rates in bit/s/Hz\n"
          "    K     M       N   pim (ms) SciPy (ms)  Speed-up   pim rate SciPy rate")
    for size in arguments.size or SIZES:
        ours, theirs = compare(program, size, arguments.drops, arguments.repeats)
        print(f"{size.users:5} {size.antennas:5} {size.elements:7} {ours.seconds * 1e3:10.3f} "
              f"{theirs.seconds * 1e3:10.3f} {theirs.seconds / ours.seconds:9.1f} "
              f"{ours.sum_rate:10.2f} {theirs.sum_rate:10.2f}", flush=True)
    return 0
