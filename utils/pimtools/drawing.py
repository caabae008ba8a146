# SPDX-License-Identifier: GPL-2.0-only
"""Draws curves and maps. Text from users and programs is drawn as it stands."""

import io
import math
import textwrap
import warnings
from dataclasses import dataclass, field
from typing import Any, Optional, Sequence

import matplotlib
import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .files import Json
from .styles import DASHES, HATCHES, Style, choose_styles

# Publishers refuse Type 3 fonts. The salt makes the same data give the same SVG.
matplotlib.rcParams.update({"pdf.fonttype": 42, "svg.hashsalt": "pim", "text.usetex": False,
                            "axes.titlesize": "medium", "axes.axisbelow": True,
                            "legend.handlelength": 3})

Numbers = Sequence[Optional[float]]


@dataclass
class Curve:
    label: str
    x: Numbers
    y: Numbers
    ci95: Optional[Numbers] = None
    marked: bool = True


@dataclass
class Chart:
    name: str
    title: str
    x_label: str
    y_label: str
    panels: list[tuple[str, list[Curve]]]  # Each with its title.
    x_scale: str = "linear"
    y_scale: str = "linear"
    ticks: dict[float, str] = field(default_factory=dict)
    bars: bool = False
    caption: str = ""
    styles: dict[str, Style] = field(default_factory=dict)  # By label; chosen if empty.
    x_limits: Optional[tuple[float, float]] = None


def plain(text: object, width: int = 70) -> str:
    """Matplotlib would read $...$ as mathematics, and hide a label that starts with _."""
    printable = "".join(c if c.isprintable() else " " for c in str(text))
    escaped = textwrap.fill(printable, width).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def to_array(values: Any) -> Any:
    return np.array(values, dtype=float)  # None becomes NaN, which leaves a gap.


def make_panels(count: int, title: str, width: float) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(6.4, width * columns), max(4.6, 2.7 * rows + 0.8)),
                    constrained_layout=True)
    panels = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    for index in range(count, len(panels)):
        panels[index].remove()
        panels[index - columns].xaxis.set_tick_params(labelbottom=True)
    figure.suptitle(plain(title, 65))
    return figure, panels[:count]


def draw_curve(axes: Any, curve: Curve, style: Style, slot: tuple[float, float], bars: bool) -> Any:
    x, y = to_array(curve.x), to_array(curve.y)
    ci95 = None if curve.ci95 is None else to_array(curve.ci95)
    color, dashes = style.color, DASHES[style.pattern]
    if bars:
        offset, width = slot
        if ci95 is not None and np.isfinite(ci95).any():
            axes.errorbar(x + offset, y, ci95, fmt="none", color="black", capsize=3, linewidth=1)
        return axes.bar(x + offset, y, width, color=color, hatch=HATCHES[style.pattern],
                        edgecolor="white", linewidth=0)
    if ci95 is not None:
        # A band of a second curve in the same colour is told apart by its dashed edge.
        axes.fill_between(x, y - ci95, y + ci95, facecolor=to_rgba(color, 0.2), linestyle=dashes,
                          edgecolor=color, linewidth=0.6 if style.pattern else 0)
        if np.count_nonzero(np.isfinite(ci95)) == 1:  # A band needs two points.
            axes.errorbar(x, y, ci95, fmt="none", color=color, capsize=3)
    marker = style.marker if curve.marked and len(x) <= 30 else ""
    return axes.plot(x, y, color=color, linestyle=dashes, marker=marker, markersize=4)[0]


def list_labels(chart: Chart) -> list[str]:
    return list(dict.fromkeys(curve.label for _, curves in chart.panels for curve in curves))


def draw_panel(axes: Any, chart: Chart, curves: list[Curve]) -> dict[str, Any]:
    """Gives each curve's entry of the legend."""
    labels = list_labels(chart)
    styles = chart.styles or choose_styles(labels)
    handles = {}
    for curve in curves:
        width = 0.8 / len(labels)
        slot = ((labels.index(curve.label) - (len(labels) - 1) / 2) * width, 0.92 * width)
        handles[curve.label] = draw_curve(axes, curve, styles[curve.label], slot, chart.bars)
    axes.set(xscale=chart.x_scale, yscale=chart.y_scale)
    axes.grid(alpha=0.3, axis="y" if chart.bars else "both")
    if chart.x_limits:
        axes.set_xlim(chart.x_limits)
        axes.xaxis.set_major_formatter("{x:g}")
    if chart.ticks:
        axes.set_xticks(list(chart.ticks))
        axes.set_xticklabels([plain(text, 14) for text in chart.ticks.values()])
        axes.set_xticks([], minor=True)
    return handles


def draw_chart(chart: Chart) -> Figure:
    figure, panels = make_panels(len(chart.panels), chart.title, 3.4)
    labels = list_labels(chart)
    handles = {}
    for axes, (title, curves) in zip(panels, chart.panels):
        handles.update(draw_panel(axes, chart, curves))
        axes.set_title(plain(title, 36))
    if len(panels) == 1:
        panels[0].set(xlabel=plain(chart.x_label), ylabel=plain(chart.y_label, 50))
    else:
        figure.supxlabel(plain(chart.x_label), fontsize="medium")
        figure.supylabel(plain(chart.y_label, 50), fontsize="medium")
    if any(labels):
        entries = [handles[label] for label in labels], [plain(label, 44) for label in labels]
        if chart.bars or len(labels) > 4:  # Inside, it would cover data.
            panels[min(len(panels) - 1, 1 if len(panels) == 4 else 2)].legend(
                *entries, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            figure.set_figwidth(figure.get_figwidth() + 0.06 * max(map(len, entries[1])))
        else:
            panels[0].legend(*entries, fontsize="small")
    return figure


def draw_maps(spec: Json) -> Figure:
    """Draws maps side by side on one colour scale. A cell without a value is grey."""
    x, y = to_array(spec["x"]), to_array(spec["y"])
    grids = [to_array(item["values"]) for item in spec["maps"]]
    if any(grid.shape != (len(y), len(x)) for grid in grids):
        raise ValueError(f"a map must have {len(y)} rows of {len(x)} values")
    finite = np.concatenate([grid[np.isfinite(grid)] for grid in grids])
    # A few cells next to a transmitter or in a null would take up most of the scale.
    low, high = np.percentile(finite, [1, 99]) if finite.size else (0, 1)
    is_plan = "xLabel" not in spec  # Both axes are in metres.
    aspect = np.clip(np.ptp(y) / np.ptp(x), 0.3, 1.5) if is_plan and np.ptp(x) > 0 else 0.7
    figure, panels = make_panels(len(grids), spec.get("title", ""), 4.8)
    rows = panels[0].get_gridspec().nrows
    figure.set_figheight(rows * (0.8 + aspect * (4.8 if len(grids) == 1 else 3.8)) + 0.4)
    handles = {}
    for axes, item, grid in zip(panels, spec["maps"], grids):
        mesh = axes.pcolormesh(x, y, grid, shading="nearest", vmin=low, vmax=high, rasterized=True)
        for box in spec.get("rectangles", []):
            handles[box["label"]] = axes.add_patch(Rectangle(
                (box["xMin"], box["yMin"]), box["xMax"] - box["xMin"], box["yMax"] - box["yMin"],
                fill=False, hatch="//", edgecolor="0.25"))
        for index, marker in enumerate(spec.get("markers", [])):
            handles[marker["label"]] = axes.scatter(
                marker["x"], marker["y"], s=50, marker="^so*DPXv"[index % 8], edgecolors="black",
                color=["#D55E00", "#CC79A7", "white"][index % 3], zorder=3, clip_on=False)
        axes.set(title=plain(item.get("title", ""), 44), facecolor="0.85",
                 aspect="equal" if is_plan else "auto", xlabel=plain(spec.get("xLabel", "x (m)")))
    panels[0].set_ylabel(plain(spec.get("yLabel", "y (m)")))
    figure.colorbar(mesh, ax=panels, label=plain(spec.get("colorLabel", "")), extend="both")
    if handles:
        figure.legend(handles.values(), [plain(label) for label in handles], ncol=len(handles),
                      loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)
    return figure


def draw_figure(spec: Json, styles: Optional[dict[str, Style]] = None) -> Figure:
    """Draws one of a result's "figures", in the styles that they share."""
    if "maps" in spec:
        return draw_maps(spec)
    curves = [Curve(c["label"], c["x"], c["y"], c.get("ci95")) for c in spec["curves"]]
    return draw_chart(Chart(spec["name"], spec.get("title", ""), spec.get("xLabel", ""),
                            spec.get("yLabel", ""), [("", curves)],
                            spec.get("xScale", "linear"), spec.get("yScale", "linear"),
                            styles=styles or {}))


def render(figure: Figure, kind: str) -> bytes:
    """Gives the bytes of a png, pdf or svg. They hold no date, so they repeat."""
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(data, format=kind, dpi=150, bbox_inches="tight", metadata=undated.get(kind))
    return data.getvalue()


def render_files(figure: Figure, name: str, notes: Sequence[str]) -> dict[str, bytes]:
    """Gives NAME.pdf and NAME.png. They travel without the report, so they carry its notes."""
    lines = [plain(f"Note: {note}", round(15 * figure.get_figwidth())) for note in notes]
    below = -0.1 if figure.legends else -0.02
    footnote = figure.text(0.02, below, "\n".join(lines), va="top", fontsize="small", color="0.3")
    files = {f"{name}.{kind}": render(figure, kind) for kind in ("pdf", "png")}
    footnote.remove()
    return files
