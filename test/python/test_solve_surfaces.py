# SPDX-License-Identifier: GPL-2.0-only
"""pim-solve for each surface and objective, against SciPy's SLSQP over setting and precoder."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

K, M, N = 2, 3, 8
RANGE_RAD = np.radians([0, 100])
BUDGET_W, AMPLIFIER_NOISE_W, TARGET = 10, 0.1, 1.5
STATIC_W = 0.1 + K * 0.1 + N * 0.005
FLAGS = {"passive": "",
         "range": "--amplitudes=range.csv",
         "starCoupled": "--surface=starCoupled --usersBehind=1",
         "starIndependent": "--surface=starIndependent --usersBehind=1",
         "active": "--surface=active --amplifierPowerDbm=40 --amplifierNoiseDbm=20",
         "twoBounces": "--mirrorHop=between.npz"}


@pytest.fixture
def solve(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("range.csv").write_text("phaseDeg,amplitude\n0,1\n50,1\n100,1\n")

    def run(flags):
        done = subprocess.run([locate("pim-solve"), "--channels=hops.npz", "--output=a.json",
                               *flags.split()], capture_output=True, text=True)
        return done, done.returncode or json.loads(Path("a.json").read_text())["drops"][0]
    return run


def save_hops(random):
    """H1, H2, Hd and the hop from the first half of the elements to the second."""
    h1, h2, hd, between = (scale * random.normal(0, 0.5**0.5, (*shape, 2)) @ [1, 1j] for
                           scale, shape in ((1, (N, M)), (0.5, (K, N)), (0.5, (K, M)),
                                            (0.5, (N // 2, N // 2))))
    np.savez("hops.npz", H1=h1, H2=h2, Hd=hd, snrDb=0)
    np.savez("between.npz", Hd=between)
    return h1, h2, hd, between


def measure(surface, hops, front, back, precoder):
    """The rates, the power sent, and what an active surface gives out."""
    h1, h2, hd, between = hops
    incident = h1.copy()
    if surface == "twoBounces":
        incident[N // 2:] += between * front[:N // 2] @ h1[:N // 2]
    outgoing = h2 * [front, back]
    powers = abs((hd + outgoing @ incident) @ precoder)**2
    is_active = surface == "active"
    noise = 1 + is_active * AMPLIFIER_NOISE_W * (abs(outgoing)**2).sum(1)
    output = is_active * abs(front)**2 @ ((abs(h1 @ precoder)**2).sum(1) + AMPLIFIER_NOISE_W)
    rates = np.log2(1 + powers.diagonal() / (noise + powers.sum(1) - powers.diagonal()))
    return rates, (abs(precoder)**2).sum(), output


def get_merit(objective, rates, sent, output):
    consumed = 2 * (sent + output)
    return {"sumRate": rates.sum(), "maxMin": rates.min(), "minPower": 1 / consumed,
            "efficiency": rates.sum() / (consumed + STATIC_W)}[objective]


def run_slsqp(surface, objective, hops, random):
    """The merit from one start. The first variable is a rate that every user must reach."""
    def unpack(point):
        phases, layer, other = point[1:1 + 3 * N].reshape(3, N)
        front = back = np.exp(1j * phases) * (layer if surface == "active" else 1)
        if surface.startswith("star"):
            turn = 1j * front if surface == "starCoupled" else np.exp(1j * other)
            front, back = np.cos(layer) * front, np.sin(layer) * turn
        return measure(surface, hops, front, back,
                       point[1 + 3 * N:].copy().view(complex).reshape(M, K))

    def get_slack(point):
        rates, sent, output = unpack(point)
        return np.r_[1 - sent, 1 - output / BUDGET_W, rates - point[0]]

    def get_loss(point):
        return -point[0] if objective == "maxMin" else -np.log(get_merit(objective, *unpack(point)))

    free = (None, None)
    level = {"maxMin": free, "minPower": (TARGET, TARGET)}.get(objective, (0, 0))
    start = np.r_[0, random.uniform(*(RANGE_RAD if surface == "range" else (0, 2 * np.pi)), N),
                  random.uniform(0.3, 1.2, 2 * N), random.normal(0, 0.25, 2 * M * K)]
    bounds = [level] + [RANGE_RAD if surface == "range" else free] * N
    bounds += [free] * (len(start) - len(bounds))
    found = minimize(get_loss, start, method="SLSQP", bounds=bounds,
                     constraints={"type": "ineq", "fun": get_slack}, options={"ftol": 1e-5})
    return get_merit(objective, *unpack(found.x)) * (get_slack(found.x).min() > -1e-4)


def measure_answer(surface, hops, answer):
    front = back = np.exp(1j * np.array(answer["phases"])) * answer.get("gains", 1)
    if surface.startswith("star"):
        shares = np.array(answer["transmittedShares"])
        back = shares**0.5 * np.exp(1j * np.array(answer["transmittedPhases"]))
        front = (1 - shares)**0.5 * front
        assert surface != "starCoupled" or abs((front * back.conj()).real).max() < 1e-12
    assert surface != "range" or max(answer["phases"]) < RANGE_RAD[1] + 1e-9
    precoder = np.array(answer["precoder"]["re"]) + 1j * np.array(answer["precoder"]["im"])
    return measure(surface, hops, front, back, precoder)


@pytest.mark.parametrize("objective", ["sumRate", "maxMin", "minPower", "efficiency"])
@pytest.mark.parametrize("surface", FLAGS)
def test_the_answer_is_true_and_as_good_as_scipy(solve, surface, objective):
    random = np.random.default_rng(1)
    hops = save_hops(random)
    target = TARGET * (objective == "minPower")
    answer = solve(f"{FLAGS[surface]} --objective={objective} --minRate={target} "
                   "--precoder=wmmse --starts=8")[1]
    rates, sent, output = measure_answer(surface, hops, answer)
    assert answer["rates"] == pytest.approx(rates, 1e-7)
    assert answer["merit"] == pytest.approx(get_merit(objective, rates, sent, output), 1e-7)
    assert sent <= 1 + 1e-12 and output <= BUDGET_W + 1e-9 and rates.min() >= target - 1e-6
    best = max(run_slsqp(surface, objective, hops, random) for _ in range(3))
    assert best > 0 and answer["merit"] > 0.995 * best


def test_a_plate_and_absolute_powers(solve):
    h1, h2, hd, _ = save_hops(np.random.default_rng(1))
    answer = solve("--mirror=plate --objective=maxMin --txPowerDbm=-50 --noiseDbm=-60")[1]
    channel = hd - 1j * h2 @ h1
    cost = np.linalg.inv(channel @ channel.conj().T).trace().real
    assert answer["rates"] == pytest.approx([np.log2(1 + 10 / cost)] * K)
    assert answer["transmitPowerW"] == pytest.approx(1e-8)


@pytest.mark.parametrize("flags, status, message", [
    ("--amplitudes=range.csv", 0, "0 to 100 degrees"),
    ("--circuit", 1, "Give the carrier"),
    ("--circuit --amplitudes=range.csv", 1, "Give only one"),
    ("--states=range.csv --bits=1", 1, "set the bits to 0"),
    ("--surface=active", 1, "Give --amplifierPowerDbm"),
    ("--surface=starCoupled --usersBehind=2", 1, "from 0 to 1"),
    ("--surface=starCoupled --mirrorHop=between.npz", 1, "do not work with a STAR"),
    ("--mirrorHop=hops.npz", 1, "8 together"),
    ("--txPowerDbm=10", 1, "go together"),
    ("--objective=minPower", 1, "Give a minimum rate"),
    ("--objective=minPower --minRate=1 --weights=1,2", 0, "--weights has no effect"),
    ("--mirror=plate --amplitudes=range.csv", 0, "--amplitudes has no effect"),
    ("--maxGainDb=10", 0, "--maxGainDb has no effect"),
    ("--frequency=3GHz", 0, "--frequency has no effect")])
def test_flags_that_cannot_work_are_named(solve, flags, status, message):
    save_hops(np.random.default_rng(1))
    done, _ = solve(flags)
    assert done.returncode == status and message in done.stderr


def test_a_transposed_hop_between_unequal_mirrors_is_refused(solve):
    h1, h2, _, _ = save_hops(np.random.default_rng(1))
    np.savez("hops.npz", H1=h1, H2=h2, mirrorElements=[3, 5])
    np.savez("between.npz", Hd=np.ones((5, 3)))
    assert solve("--mirrorHop=between.npz")[0].returncode == 0
    np.savez("between.npz", Hd=np.ones((3, 5)))
    assert "may be transposed" in solve("--mirrorHop=between.npz")[0].stderr
