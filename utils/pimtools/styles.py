# SPDX-License-Identifier: GPL-2.0-only
"""The names and looks of arms and other curves, which are the same in every figure."""

from typing import Iterable, NamedTuple


class Style(NamedTuple):
    color: str
    marker: str  # Markers serve in print.
    pattern: int = 0  # Which of DASHES for a line, and of HATCHES for a bar.


DASHES = ["-", "--", ":", "-.", (0, (8, 2))]
HATCHES = ["", "///", "...", "xxx", "ooo"]

ARM_NAMES = {"off": "no mirror", "random": "random phases", "optimized": "optimised",
             "codebook": "codebook", "plate": "unpowered plate",
             "statistics": "phases from statistics", "relay": "relay"}
# Okabe and Ito's colours, which colour-blind readers can tell apart, and Tol's where those run out.
ARM_STYLES = {"off": Style("#0072B2", "o"), "random": Style("#E69F00", "s"),
              "optimized": Style("#009E73", "^"), "codebook": Style("#D55E00", "v"),
              "plate": Style("#AA4499", "h"), "statistics": Style("#44AA99", "d"),
              "relay": Style("#661100", "H")}
OTHER_STYLES = [Style("#CC79A7", "D"), Style("#56B4E9", "P"), Style("#000000", "X"),
                Style("#888888", "*"), Style("#882255", "<"), Style("#999933", ">"),
                Style("#332288", "p")]
BASELINE_PATTERNS = {"off": 0, "random": 1, "codebook": 2, "relay": 3, "statistics": 4}


def name_comparison(arm: str, base: str) -> str:
    return f"{ARM_NAMES[arm]} over {ARM_NAMES[base]}"


def style_comparison(arm: str, base: str) -> Style:
    return ARM_STYLES[arm]._replace(pattern=BASELINE_PATTERNS[base])


def choose_styles(labels: Iterable[str]) -> dict[str, Style]:
    """A label that names an arm gets that arm's style, and no other label does."""
    arms = {name: ARM_STYLES[arm] for arm in ARM_NAMES for name in (arm, ARM_NAMES[arm])}
    styles, others = {}, 0
    for label in dict.fromkeys(labels):
        if (name := str(label).lower()) in arms:
            styles[label] = arms[name]
        else:
            turn, index = divmod(others, len(OTHER_STYLES))
            styles[label] = OTHER_STYLES[index]._replace(pattern=turn % len(DASHES))
            others += 1
    return styles
