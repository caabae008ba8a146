# SPDX-License-Identifier: GPL-2.0-only
"""Sums up the notes of many runs. A result holds only their texts, from helper/pim-notes.cc.

Stored results keep the wording of their release, so add patterns here and remove none."""

import re
from collections import Counter
from typing import NamedTuple, Sequence

# These restate a run's result. The campaign's own is in its figure of gains.
RESULTS = re.compile(r"Of the \S+ gain, \S+ points are due to optimising\.|"
                     r"Optimising (adds \S+ to|loses \S+ against) random phases\.")
# The part of a caveat that holds a run's measurements, and what is true of any such run.
ARMS = "<arms>"
MEASUREMENTS = [
    (r"^In the arm (?P<arms>\w+), .* got nothing in at least one drop \(.*?\)",
     f"In the arm {ARMS}, some user got nothing in at least one drop"),
    (r"at the top MCS \((?P<arms>.*?)\)", f"at the top MCS in the arm {ARMS}"),
    (r"in a trial of .*? s, the arm (?P<arms>\w+) carried (data only|\S+ more)",
     f"in a trial, the arm {ARMS} carried more"),
    (r"(Training takes .*? in the arm \w+): \S+%", r"\1"),  # Its advice is for that arm.
    (r"(Many files were unfinished in the arm) (?P<arms>\w+): \S+%", rf"\1 {ARMS}"),
    (r"(Too few files were finished .*?): \d+ in one arm", r"\1"),
    (r"codebook pays \S+ of the airtime", "codebook pays airtime"),
    (r"the relays forwarded \S+ of the bytes", "the relays forwarded some of the bytes"),
]
MOST_VALUES = 6


class RunNotes(NamedTuple):
    flags: dict[str, str]  # The value of each swept flag.
    rng_run: object
    notes: Sequence[str]


class Caveat(NamedTuple):
    text: str
    arms: list[str]  # What ARMS in the text stands for.


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def generalize(note: str) -> Caveat:
    for pattern, general in MEASUREMENTS:
        if match := re.search(pattern, note):
            arms = re.findall(r"(\w+) \d+%|^(\w+)$", match.groupdict().get("arms", ""))
            return Caveat(re.sub(pattern, general, note), [a or b for a, b in arms])
    return Caveat(note, [])


def describe_scope(some: Sequence[RunNotes], runs: Sequence[RunNotes]) -> str:
    if len(some) == len(runs):
        return "In every run"
    limits = []
    for flag in runs[0].flags:
        values = list(dict.fromkeys(run.flags[flag] for run in some))
        if len(values) < len({run.flags[flag] for run in runs}):
            limits.append(f"{flag} = {' or '.join(values)}" if len(values) <= MOST_VALUES
                          else f"{len(values)} values of {flag}")
    where = ", only at " + " and ".join(limits) if limits else ""
    return f"In {len(some)} of {len(runs)} runs{where}"


def state_caveat(by_run: dict[int, list[Caveat]], runs: Sequence[RunNotes]) -> str:
    some = [runs[index] for index in by_run]
    first, *others = (" ".join(dict.fromkeys(c.text for c in own)) for own in by_run.values())
    scope = describe_scope(some, runs)
    if any(text != first for text in others):
        flags = {**some[0].flags, "RngRun": some[0].rng_run}
        source = ", ".join(f"{flag} = {value}" for flag, value in flags.items())
        scope += f", with numbers that vary. Those of {source} alone"
    arms = Counter(arm for own in by_run.values() for caveat in own for arm in caveat.arms)
    names = " or ".join(arm if len(arms) == 1 else f"{arm} ({count(number, 'run')})"
                        for arm, number in arms.most_common())
    return f"{scope}: {first.replace(ARMS, names) if arms else first}"


def sum_up_notes(runs: Sequence[RunNotes]) -> list[str]:
    """Each kind of caveat once, after the runs that it holds for."""
    kinds: dict[str, dict[int, list[Caveat]]] = {}
    for index, run in enumerate(runs):
        for note in run.notes:
            if not RESULTS.fullmatch(note):
                caveat = generalize(note)
                kind = re.sub(r"\d+([.,]\d+)*", "0", caveat.text)
                kinds.setdefault(kind, {}).setdefault(index, []).append(caveat)
    return [state_caveat(by_run, runs) for by_run in kinds.values()]
