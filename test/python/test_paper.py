# SPDX-License-Identifier: GPL-2.0-only
"""pim-paper against an independent solver in SciPy, and the benchmark against SciPy."""

import json
import math
import subprocess

import pytest
from pimtools.launch import UTILS

DROPS = 150
REFERENCE_DROPS = 500
# For K users at an SNR in dB: the mean sum rates without a mirror, with random phases and
# optimised, and the shares of drops that can meet the paper's minimum rates.
REFERENCE = {
    (16, 0): ([16.7, 66.8, 80.0], [1, 1, 1]), (16, 10): ([56.1, 118.7, 132.4], [1, 1, 1]),
    (16, 20): ([107.2, 171.6, 185.5], [1, 1, 1]), (16, 30): ([160.0, 225.0, 238.6], [1, 1, 1]),
    (8, 0): ([1.9, 2.0, 5.3], [0.57, 0.35, 0.84]), (8, 10): ([8.4, 7.4, 15.6], [0.52, 0.32, 0.84]),
    (8, 20): ([25.6, 22.3, 36.8], [0.55, 0.34, 0.86]),
    (8, 30): ([50.3, 44.1, 61.9], [0.58, 0.34, 0.86]),
}


@pytest.fixture(scope="module")
def figures(locate, tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "result.json"
    subprocess.run([locate("pim-paper"), f"--drops={DROPS}", "--starts=2", f"--output={path}"],
                   check=True)
    return {figure["name"]: figure["curves"] for figure in json.loads(path.read_text())["figures"]}


@pytest.mark.parametrize("users, snr_db", REFERENCE)
def test_rates_and_feasible_shares_match_scipy(figures, users, snr_db):
    spread = 3 * math.sqrt(1 + REFERENCE_DROPS / DROPS)  # In standard errors of the reference.
    for arm, (rate, share) in enumerate(zip(*REFERENCE[users, snr_db])):
        rates, shares = (figures[f"{kind}-snr-k{users}"][arm] for kind in ("rate", "feasible"))
        at = rates["x"].index(snr_db)
        # The reference's largest standard error, or the run's own where that is tighter.
        error = min(0.15 if users == 16 else 0.7,
                    rates["ci95"][at] / 2 * math.sqrt(DROPS / REFERENCE_DROPS))
        assert rates["y"][at] == pytest.approx(rate, abs=spread * error + 0.05)
        error = math.sqrt(share * (1 - share) / REFERENCE_DROPS)
        assert shares["y"][at] == pytest.approx(share, abs=spread * error + 1e-9)


def test_more_starts_and_more_elements_add_rate_and_mm_converges(figures):
    *_, one, many = figures["rate-elements"]
    assert one["y"] == sorted(one["y"]) and one["y"] != many["y"]
    assert all(a <= b < 1.03 * a for a, b in zip(one["y"], many["y"]))
    assert [curve["y"][49] < 2e-3 < curve["y"][0] for curve in figures["mse-iteration"]] == [1] * 3


def test_the_benchmark_compares_solvers_that_reach_the_same_rate():
    table = subprocess.check_output([UTILS / "benchmark-scipy", "--size=4,6,24", "--repeats=1"],
                                    text=True)
    *size, ours_ms, theirs_ms, speed, ours, theirs = map(float, table.splitlines()[-1].split())
    assert size == [4, 6, 24] and speed == pytest.approx(theirs_ms / ours_ms, rel=0.05)
    assert ours == pytest.approx(theirs, rel=0.01)
