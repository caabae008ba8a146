# SPDX-License-Identifier: GPL-2.0-only
"""Turns the results of runs into tidy rows and estimates."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Iterator, Optional

from .files import Json
from .notes import RunNotes, count, sum_up_notes
from .statistics import Estimate, estimate_difference, estimate_gain_percent, estimate_mean

Point = tuple[str, ...]  # A value for each swept flag, as the user typed it.
Metrics = dict[str, Optional[float]]

NOT_METRICS = {"formatVersion", "versions", "parameters", "figures", "notes", "channels"}
THROUGHPUT = "throughputMbps"
USER_PERCENTILES = {"p5UserMbps": "5% user", "medianUserMbps": "median user",
                    "p95UserMbps": "95% user"}
COMPARISONS = [("random", "off"), ("optimized", "off"), ("optimized", "random"),
               ("codebook", "off"), ("optimized", "codebook"), ("plate", "off"),
               ("statistics", "off"), ("optimized", "statistics"), ("relay", "off"),
               ("optimized", "relay")]


def name_point(flags: list[str], point: Point) -> str:
    return ", ".join(f"{flag} = {value}" for flag, value in zip(flags, point))


def find_metrics(item: Json, prefix: str = "") -> Metrics:
    """Every number, by its path. A list of objects, such as users or drops, gives its means."""
    metrics: Metrics = {}
    for key, value in item.items():
        if value is None and "Quantiles" not in key or isinstance(value, (int, float)):
            metrics[prefix + key] = None if value is None else value * 1  # True counts as 1.
        elif isinstance(value, dict):
            metrics.update(find_metrics(value, f"{prefix}{key}."))
        elif isinstance(value, list) and all(isinstance(entry, dict) for entry in value):
            entries = [find_metrics(entry, f"{prefix}{key}.") for entry in value]
            for name in dict.fromkeys(name for entry in entries for name in entry):
                metrics[name] = estimate_mean([entry.get(name) for entry in entries]).mean
            if value and all("status" in entry for entry in value):
                share = sum(entry["status"] == "ok" for entry in value) / len(value)
                metrics[f"{prefix}{key}.okShare"] = share
    return metrics


@dataclass
class Run:
    point: Point
    result: Json

    @cached_property
    def arms(self) -> dict[str, Json]:
        """A program without arms has one, without a name."""
        if "arms" in self.result:
            return {str(arm.get("mirror", i)): arm for i, arm in enumerate(self.result["arms"])}
        return {"": {key: value for key, value in self.result.items() if key not in NOT_METRICS}}

    @cached_property
    def metrics(self) -> dict[str, Metrics]:
        return {name: find_metrics(arm) for name, arm in self.arms.items()}


@dataclass
class Study:
    sweeps: dict[str, list[str]]
    runs: list[Run]
    facts: dict[str, str] = field(default_factory=dict)  # For the head of the report.
    failures: list[tuple[str, str]] = field(default_factory=list)  # Command and reason.

    @cached_property
    def points(self) -> dict[Point, list[Run]]:
        points: dict[Point, list[Run]] = {}
        for run in self.runs:
            points.setdefault(run.point, []).append(run)
        return points

    @cached_property
    def arms(self) -> list[str]:
        return list(dict.fromkeys(arm for run in self.runs for arm in run.arms))

    @cached_property
    def metric_names(self) -> list[str]:
        return list(dict.fromkeys(
            name for run in self.runs for metrics in run.metrics.values() for name in metrics))

    @cached_property
    def measured_names(self) -> list[str]:
        """The metrics that have a value somewhere. Energy has none where powers are relative."""
        return [name for name in self.metric_names
                if any(metrics.get(name) is not None
                       for run in self.runs for metrics in run.metrics.values())]

    @cached_property
    def notes(self) -> list[str]:
        """A single result's notes as they stand, or the caveats of a campaign's runs."""
        runs = [RunNotes(dict(zip(self.sweeps, run.point)),
                         run.result.get("parameters", {}).get("RngRun"),
                         run.result.get("notes") or []) for run in self.runs]
        return list(runs[0].notes) if len(runs) == 1 and not self.sweeps else sum_up_notes(runs)

    @cached_property
    def comparisons(self) -> list[tuple[str, str]]:
        has_throughput = THROUGHPUT in self.metric_names
        return [pair for pair in COMPARISONS if has_throughput and set(pair) <= set(self.arms)]

    @cached_property
    def main_comparison(self) -> Optional[tuple[str, str]]:
        """The best of the arms over the least."""
        ranks = ["optimized", "statistics", "codebook", "relay", "random", "plate", "off"]
        ranked = sorted(self.comparisons,
                        key=lambda pair: (ranks.index(pair[0]), -ranks.index(pair[1])))
        return ranked[0] if ranked else None

    def get_drops(self, point: Point, arm: str, metric: str) -> list[Optional[float]]:
        """The drops' values where they are the samples, which is for a lone run's throughput."""
        runs = self.points.get(point, [])
        if len(runs) != 1 or metric != THROUGHPUT:
            return []
        return list(runs[0].arms.get(arm, {}).get("dropThroughputsMbps") or [])

    def get_samples(self, point: Point, arm: str, metric: str) -> list[Optional[float]]:
        """One value for each drop where there are such, and otherwise for each run."""
        return self.get_drops(point, arm, metric) or [
            run.metrics.get(arm, {}).get(metric) for run in self.points.get(point, [])]

    def name_samples(self, point: Point, *arms: str) -> str:
        """What the throughput of an arm, or the gain between two, rests on: "3 drops"."""
        if drops := min(len(self.get_drops(point, arm, THROUGHPUT)) for arm in arms):
            return count(drops, "drop")
        runs = sum(set(arms) <= run.arms.keys() for run in self.points[point])
        return count(runs, "run") if runs else "none"

    def describe_intervals(self, metric: str) -> str:
        """A sentence on the samples behind a metric's intervals."""
        sizes: dict[str, set[int]] = {"runs": set(), "drops": set()}
        for point in self.points:
            for arm in self.arms:
                if (size := self.estimate(point, arm, metric).samples) > 1:
                    sizes["drops" if self.get_drops(point, arm, metric) else "runs"].add(size)
        spans = [(f"{min(own)} to " if len(own) > 1 else "") + f"{max(own)} {noun}"
                 for noun, own in sizes.items() if own]
        if not spans:
            return "One sample gives no confidence interval."
        return f"95% confidence intervals over {' or '.join(spans)} (Student's t)."

    def estimate(self, point: Point, arm: str, metric: str) -> Estimate:
        return estimate_mean(self.get_samples(point, arm, metric))

    def compare(self, point: Point, arm: str, base: str,
                metric: str = THROUGHPUT) -> tuple[Estimate, Estimate]:
        """The gain in a throughput on the same draws: in percent, and in Mbit/s."""
        samples = zip(*(self.get_samples(point, name, metric) for name in (arm, base)))
        pairs = [(a, b) for a, b in samples if a is not None and b is not None]
        gain = estimate_gain_percent(pairs)
        if metric in USER_PERCENTILES and base == "off" and len(self.points.get(point, [])) == 1:
            # A lone run has its own interval, over its drops.
            own = self.points[point][0].arms.get(arm, {})
            gain = gain._replace(ci95=own.get(metric.replace("Mbps", "GainCi95Percent")))
        return gain, estimate_difference(pairs)

    def list_runs(self) -> Iterator[list[Any]]:
        """The rows of results.csv: one for each run and arm."""
        yield [*self.sweeps, "RngRun", "arm", *self.metric_names]
        for run in self.runs:
            for arm, metrics in run.metrics.items():
                yield [*run.point, run.result.get("parameters", {}).get("RngRun"), arm,
                       *map(metrics.get, self.metric_names)]

    def list_estimates(self) -> Iterator[list[Any]]:
        """The rows of summary.csv: one for each point, arm and metric."""
        yield [*self.sweeps, "arm", "baseline", "metric", *Estimate._fields]
        gain_names = {metric: metric.replace("Mbps", "GainPercent") for metric in USER_PERCENTILES
                      if metric in self.metric_names}
        ratios = ["gainPercent", *gain_names.values()]
        for point in self.points:
            for arm in self.arms:
                for metric in self.metric_names:
                    # Intervals and ratios do not average.
                    if "ci95" not in metric.lower() and metric not in ratios:
                        yield [*point, arm, "", metric, *self.estimate(point, arm, metric)]
            for arm, base in self.comparisons:
                percent, mbps = self.compare(point, arm, base)
                yield [*point, arm, base, "gainPercent", *percent]
                yield [*point, arm, base, "gainMbps", *mbps]
                for metric, name in gain_names.items():
                    yield [*point, arm, base, name, *self.compare(point, arm, base, metric)[0]]
