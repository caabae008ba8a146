# SPDX-License-Identifier: GPL-2.0-only
"""Means with 95% intervals, paired comparisons, and pooled distributions."""

from typing import NamedTuple, Optional, Sequence

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    mean: Optional[float]
    ci95: Optional[float]  # Half the interval's width.
    samples: int


def estimate_mean(values: Sequence[Optional[float]]) -> Estimate:
    """Student's t interval, over the values that are defined."""
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return Estimate(known[0] if known else None, None, len(known))
    error = np.std(known, ddof=1) / np.sqrt(len(known))
    return Estimate(float(np.mean(known)), float(stdtrit(len(known) - 1, 0.975) * error),
                    len(known))


def estimate_difference(pairs: Sequence[tuple[float, float]]) -> Estimate:
    return estimate_mean([value - base for value, base in pairs])


def estimate_gain_percent(pairs: Sequence[tuple[float, float]]) -> Estimate:
    """The ratio of the means, less one. The interval comes from the delta method."""
    total = sum(base for _, base in pairs)
    if total <= 0:
        return Estimate(None, None, len(pairs))
    ratio = sum(value for value, _ in pairs) / total
    spread = estimate_mean([value - ratio * base for value, base in pairs]).ci95
    return Estimate(100 * (ratio - 1),
                    None if spread is None else 100 * spread * len(pairs) / total, len(pairs))


def pool_quantiles(runs: Sequence[Sequence[float]]) -> tuple[list[float], list[float]]:
    """Gives points of the mean of the runs' distribution functions, from even quantiles."""
    values = np.union1d(np.quantile(np.concatenate(runs), np.linspace(0, 1, 401)),
                        [(run[0], run[-1]) for run in runs])
    # Just below each value too, so that an atom shows as a step.
    values = np.sort(np.concatenate([np.nextafter(values, -np.inf), values]))
    shares = [np.interp(values, run, np.linspace(0, 1, len(run)), left=0) for run in runs]
    return values.tolist(), np.mean(shares, axis=0).tolist()
