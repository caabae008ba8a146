# SPDX-License-Identifier: GPL-2.0-only
"""Draws a program's result: each figure as PNG and PDF, and for pim-compare an HTML report too."""

import argparse
import re
from pathlib import Path
from typing import Optional

from . import UserError
from .drawing import draw_figure, render_files
from .files import Json, parse_result
from .launch import require
from .outputs import Outputs
from .styles import choose_styles


def draw(result: Json, path: Path, folder: Path) -> None:
    stem = path.stem
    files, messages = {}, []
    notes = result.get("notes") or []
    figures = result.get("figures", [])
    styles = choose_styles(curve["label"] for spec in figures for curve in spec.get("curves", []))
    for spec in figures:
        name = stem + "-" + re.sub(r"[^\w.]", "-", spec["name"])
        files.update(render_files(draw_figure(spec, styles), name, notes))
        messages.append(f"Drew {folder / name}.png and .pdf")
    if result.get("arms") and "throughputMbps" in result["arms"][0]:
        require(["numpy", "matplotlib", "scipy"], "campaign")  # Only intervals need SciPy.
        from .report import make_report
        from .study import Run, Study
        files.update(make_report(Study({}, [Run((), result)]), [], f"{stem}.html", stem + "-"))
        messages.append(f"Wrote {folder / stem}.html, with its figures as {stem}-*.png and .pdf")
    if not files:
        raise UserError(f"{path} has nothing to draw; to plot its numbers against a flag, sweep "
                        "that flag in a campaign")
    Outputs(folder, f"plot-{stem}").write(files)
    print("\n".join(messages))


def refuse_same_names(results: list[Path], folder: Optional[Path]) -> None:
    """The figures are named after their result, so the second of a name would replace the first."""
    owners: dict[Path, Path] = {}
    for path in results:
        owner = owners.setdefault((folder or path.parent).resolve() / path.stem, path)
        if owner != path and not owner.samefile(path):
            raise UserError(f"the figures of {path} would overwrite those of {owner}; rename one "
                            "of the two, or draw each with a --folder of its own")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="+", type=Path, metavar="RESULT.json",
                        help="the --output file of a program")
    parser.add_argument("--folder", type=Path, help="where to write (default: beside the result)")
    arguments = parser.parse_args()
    refuse_same_names(arguments.results, arguments.folder)
    for path in arguments.results:
        result = parse_result(path.read_bytes(), path)
        folder = arguments.folder or path.parent
        folder.mkdir(parents=True, exist_ok=True)
        try:
            draw(result, path, folder)
        except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
            raise UserError(f"{path} is not as a pim program writes it: {error!r}") from None
    return 0
