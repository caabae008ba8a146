# SPDX-License-Identifier: GPL-2.0-only
"""pim-solve for users with several antennas, against WMMSE with matrix weights and L-BFGS."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

R = 2


def adjoint(matrices):
    return matrices.conj().swapaxes(-1, -2)


def draw(random, *shape):
    return random.normal(0, 0.5**0.5, (*shape, 2)) @ [1, 1j]


def steer(random, count):
    return np.exp(1j * random.uniform(-np.pi, np.pi) * np.arange(count))


def make_hops(kind, random, users=3, antennas=4, elements=32):
    """H1, H2 and Hd for a power of 1. The mirror carries most of it."""
    h1 = draw(random, elements, antennas)
    h2 = draw(random, users * R, elements) / 2
    hd = draw(random, users * R, antennas)
    if kind == "line of sight":
        h1 = np.outer(steer(random, elements), steer(random, antennas))
        h2 = np.vstack([np.outer(steer(random, R), steer(random, elements)) / 5
                        for _ in range(users)])
    gains = np.repeat(np.geomspace(1, 0.1 if kind == "unequal" else 1, users), R)[:, None]
    return h1, gains * h2, gains * hd * (kind != "blocked")


def combine(hops, phases):
    """Each user's channel, as [user][R][M]."""
    h1, h2, hd = hops
    return (hd + h2 * np.exp(1j * np.asarray(phases)) @ h1).reshape(-1, R, h1.shape[1])


def run_wmmse(channels, weights, random):
    """The weighted rate of WMMSE with matrix weights. A user decodes its streams jointly."""
    beams = adjoint(draw(random, *channels.shape))
    for _ in range(300):
        beams /= np.linalg.norm(beams)
        heard = channels[:, None] @ beams
        filters = np.linalg.solve(np.eye(R) + (heard @ adjoint(heard)).sum(1), channels @ beams)
        gains = np.linalg.inv(np.eye(R) - adjoint(filters) @ channels @ beams)
        rows = adjoint(filters) @ channels
        weighted = weights[:, None, None] * gains
        noise = np.einsum("kij,kji", filters @ weighted, adjoint(filters)) * np.eye(rows.shape[2])
        beams = np.linalg.inv((adjoint(rows) @ weighted @ rows).sum(0) + noise) @ (
            adjoint(rows) @ weighted)
    return weights @ np.linalg.slogdet(gains)[1] / np.log(2)


def run_lbfgs(hops, weights, random):
    """The same rate after a search over the phases and the precoder together."""
    elements, antennas = hops[0].shape
    others = 1 - np.repeat(np.eye(len(weights)), R, 1)[:, None]

    def get_loss(point):
        phases, beams = point[:elements], point[elements:].view(complex).reshape(antennas, -1)
        length = np.linalg.norm(beams)
        channels, beams = combine(hops, phases), beams / length
        rate, slope = 0, 0
        for sign, heard in (1, channels @ beams), (-1, channels @ beams * others):
            covariances = np.eye(R) + heard @ adjoint(heard)
            rate += sign * weights @ np.linalg.slogdet(covariances)[1]
            slope += 2 * sign * weights[:, None, None] * np.linalg.solve(covariances, heard)
        by_beams = (adjoint(channels) @ slope).sum(0)
        by_beams = (by_beams - beams * np.vdot(beams, by_beams).real) / length
        by_reflection = (np.vstack(slope) @ adjoint(hops[0] @ beams) * hops[1].conj()).sum(0)
        by_phases = (by_reflection * np.exp(-1j * phases)).imag
        return -rate, -np.r_[by_phases, by_beams.ravel().view(float)]

    start = np.r_[random.uniform(0, 2 * np.pi, elements), random.normal(size=2 * hops[2].size)]
    return -minimize(get_loss, start, jac=True, method="L-BFGS-B").fun / np.log(2)


def measure_rates(channels, answer):
    """What the linear combiners deliver to each user."""
    precoder, combiner = (np.array(answer[name]["re"]) + 1j * np.array(answer[name]["im"])
                          for name in ("precoder", "combiner"))
    assert np.linalg.norm(precoder) <= 1 + 1e-12
    assert np.linalg.norm(combiner, axis=0) == pytest.approx(1, 1e-12)
    rows = np.einsum("ri,irm->im", combiner.conj(), channels[answer["streamUsers"]])
    powers = abs(rows @ precoder)**2
    sinrs = powers.diagonal() / (1 + powers.sum(1) - powers.diagonal())
    assert answer["sinrs"] == pytest.approx(sinrs, 1e-8)
    return np.bincount(answer["streamUsers"], np.log2(1 + sinrs))


@pytest.fixture
def solve(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(flags, hops=None):
        if hops:
            np.savez("hops.npz", H1=hops[0], H2=hops[1], Hd=hops[2], snrDb=0)
            flags += " --channels=hops.npz"
        done = subprocess.run([locate("pim-solve"), *flags.split(), "--output=a.json"],
                              capture_output=True, text=True)
        return done, done.returncode or json.loads(Path("a.json").read_text())["drops"][0]
    return run


@pytest.mark.parametrize("kind", ["scattered", "blocked", "line of sight", "unequal"])
def test_linear_combiners_match_joint_decoding(solve, kind):
    random = np.random.default_rng(1)
    weights = np.array([1, 1.2, 1.5])
    flags = f"--userAntennas={R} --precoder=wmmse --weights=1,1.2,1.5 --starts=8"
    shares = []
    for _ in range(4):
        hops = make_hops(kind, random)
        flat, tuned = (solve(f"{flags} --mirror={mirror}", hops)[1]
                       for mirror in ("flat", "optimized"))
        for answer in flat, tuned:
            rates = measure_rates(combine(hops, answer["phases"]), answer)
            assert answer["rates"] == pytest.approx(rates, 1e-8)
        channels = combine(hops, flat["phases"])
        shares.append([
            weights @ flat["rates"] / max(run_wmmse(channels, weights, random) for _ in range(4)),
            weights @ tuned["rates"] / max(run_lbfgs(hops, weights, random) for _ in range(4))])
    print(f"\n{kind}: {np.mean(shares, 0).round(3)}, at least {np.min(shares, 0).round(3)}")
    assert np.mean(shares, 0) == pytest.approx(1, abs=0.005)


def test_a_minimum_rate_is_that_of_a_user(solve):
    hops = make_hops("unequal", np.random.default_rng(1), users=2)
    assert solve("--userAntennas=2", hops)[1]["rates"][1] < 1.5
    answer = solve("--userAntennas=2 --minRate=1.5", hops)[1]
    assert measure_rates(combine(hops, answer["phases"]), answer)[1] == pytest.approx(1.5, 1e-8)


def test_the_built_in_scenario_keeps_its_users(solve):
    done, answer = solve("--userAntennas=2 --mirror=flat")
    assert "K=16 users of R=2 antennas" in done.stdout
    assert len(answer["rates"]) == 16 < len(answer["streamUsers"])
    answer = solve("--mirror=flat")[1]
    assert answer["streamUsers"] == list(range(16)) and "combiner" not in answer


@pytest.mark.parametrize("flags, status, message", [
    ("--userAntennas=4", 1, "userAntennas is 4, but the channel has 6 rows"),
    ("--userAntennas=2 --weights=1,1,1,1,1,1", 1, "6 weights for 3 users"),
    ("--userAntennas=6 --weights=2", 0, "--weights has no effect")])
def test_flags_count_users(solve, flags, status, message):
    done, _ = solve(flags, make_hops("scattered", np.random.default_rng(1)))
    assert done.returncode == status and message in done.stderr
