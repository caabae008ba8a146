# SPDX-License-Identifier: GPL-2.0-only
"""Draws a network or a scene: where its mirrors help or harm, beside the users' distributions."""

from typing import Any, Optional

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from .drawing import Chart, draw_panel, plain, to_array
from .files import Json
from .study import THROUGHPUT, Study
from .styles import ARM_NAMES
from .users import chart_user_gains, chart_user_throughputs, has_files, read_gains

# The classes of gain: a loss has the same ratio as the gain opposite it.
GAIN_EDGES_PERCENT = [100 * (ratio - 1) for ratio in (1 / 2, 1 / 1.3, 1 / 1.1, 1.1, 1.3, 2)]
GAIN_COLORS = ListedColormap([*colormaps["RdBu"]([0.04, 0.18, 0.33]), "0.85",
                              *colormaps["RdBu"]([0.7, 0.84, 0.97])])
GAIN_CLASSES = BoundaryNorm(GAIN_EDGES_PERCENT, GAIN_COLORS.N, extend="both")
MIRROR_COLOR = "#2CD39E"
MOST_USERS = 1300
SECTOR = Path([(0, 0.09), (0.55, 0.09), (0.55, 0.26), (1, 0), (0.55, -0.26), (0.55, -0.09),
               (0, -0.09), (0, 0)], closed=True)  # An arrow along its bearing.
MAST = Path.unit_regular_polygon(3)  # A base station that radiates alike all round.
# A panel, and a tip on the side that it faces.
MIRROR = Path([(-0.2, -1), (0.2, -1), (0.2, -0.25), (0.8, 0), (0.2, 0.25), (0.2, 1), (-0.2, 1),
               (0, 0)], closed=True)


def count_drops_shown(layouts: list[Json]) -> int:
    """The first drops' users share the map, as long as all else stands where it stood."""
    first, users = layouts[0], 0
    for index, layout in enumerate(layouts):
        users += len(layout["users"])
        if index and (users > MOST_USERS
                      or any(layout[key] != first[key] for key in ("baseStations", "mirrors"))):
            return index
    return len(layouts)


def draw_turned(axes: Any, items: list[Json], angles_deg: list[float], shape: Path,
                **look: Any) -> None:
    for angle in set(angles_deg):
        places = [item["position"][:2] for item, own in zip(items, angles_deg) if own == angle]
        marker = MarkerStyle(shape).transformed(Affine2D().rotate_deg(angle))
        axes.plot(*zip(*places), linestyle="none", marker=marker, **look)


def draw_cells(axes: Any, stations: list[Json]) -> None:
    """Outlines 3GPP's hexagons, if the sites stand evenly and have three sectors each, which
    point at their neighbours."""
    places = np.array([complex(*station["position"][:2]) for station in stations])
    bearings = np.exp(1j * np.radians(to_array([station["bearingDeg"] for station in stations])))
    sites = np.unique(places)
    if len(sites) < 7 or len(places) != 3 * len(sites) or np.isnan(bearings).any():
        return
    gaps = np.sort(abs(sites[:, None] - sites), axis=1)[:, 1:4]
    targets = places + gaps[0, 0] * bearings
    if np.allclose(gaps, gaps[0, 0]) and np.isclose(targets[:, None], sites, atol=1).any():
        hexagon = gaps[0, 0] / 3 * (1 + np.exp(1j * np.pi / 3 * np.arange(6)))
        for corners in places[:, None] + bearings[:, None] * hexagon:
            axes.add_patch(Polygon(np.c_[corners.real, corners.imag], fill=False, edgecolor="0.8",
                                   linewidth=0.7, zorder=0))


def draw_users(axes: Any, users: list[Json], gains: Any, size: float) -> list[Line2D]:
    """Gives the entries of the legend."""
    places = to_array([user["position"][:2] for user in users])
    indoors = np.array([bool(user["isIndoors"]) for user in users])
    kinds = [("user outdoors", "o", ~indoors), ("user indoors", "s", indoors)]
    entries = []
    for label, marker, is_kind in kinds if indoors.any() else [("user", "o", ~indoors)]:
        shown = np.flatnonzero(is_kind & ~np.isnan(gains))
        shown = shown[np.argsort(abs(gains[shown]))]  # Those that moved most lie on top.
        axes.scatter(*places[shown].T, c=np.minimum(gains[shown], 1e9), s=size, marker=marker,
                     cmap=GAIN_COLORS, norm=GAIN_CLASSES, edgecolors="0.45", linewidths=0.25)
        entries.append(Line2D([], [], linestyle="none", marker=marker, label=label,
                              color="0.85", markeredgecolor="0.45"))
    return entries


def draw_map(axes: Any, layouts: list[Json], gains: Any) -> None:
    drops = count_drops_shown(layouts)
    users = [user for layout in layouts[:drops] for user in layout["users"]]
    stations, mirrors = layouts[0]["baseStations"], layouts[0]["mirrors"]
    entries = draw_users(axes, users, gains[:len(users)], np.clip(18000 / len(users), 14, 45))
    draw_cells(axes, stations)
    scale = np.clip(np.sqrt(21 / len(stations)), 0.7, 1.3)
    sector_look = {"color": "black", "markeredgewidth": 0}
    mirror_look = {"color": MIRROR_COLOR, "markeredgecolor": "black", "markeredgewidth": 0.5}
    sectors = [station for station in stations if station["bearingDeg"] is not None]
    draw_turned(axes, sectors, [sector["bearingDeg"] for sector in sectors], SECTOR,
                markersize=32 * scale, **sector_look)
    masts = [station for station in stations if station["bearingDeg"] is None]
    draw_turned(axes, masts, [0] * len(masts), MAST, markersize=8 * scale, **sector_look)
    draw_turned(axes, mirrors, [round(np.degrees(np.arctan2(mirror["normal"][1],
                                                            mirror["normal"][0])))
                                for mirror in mirrors], MIRROR,
                markersize=15 * scale * max(0.55, (len(stations) / len(mirrors)) ** 0.25),
                **mirror_look)
    entries += [Line2D([], [], linestyle="none", marker=shape, markersize=size, label=label, **look)
                for label, items, shape, size, look in [
                    ("sector", sectors, SECTOR, 22, sector_look),
                    ("base station", masts, MAST, 8, sector_look),
                    ("mirror", mirrors, MIRROR, 12, mirror_look)] if items]
    axes.legend(handles=entries, ncol=len(entries), loc="upper center", frameon=False,
                bbox_to_anchor=(0.5, -0.08), fontsize="small", handlelength=1.5, columnspacing=1.2)
    cells, panels, shown = (f"{count} {what}{'s' * (count > 1)}" for count, what in
                            [(len(stations), "cell"), (len(mirrors), "mirror"), (drops, "drop")])
    axes.set(xlabel="x (m)", ylabel="y (m)", title=f"{cells}, {panels} and the users of {shown}")
    axes.set_aspect("equal", adjustable="datalim")


def draw_beside(axes: Any, chart: Chart) -> None:
    handles = draw_panel(axes, chart, chart.panels[0][1])
    for depth, line in enumerate(reversed(handles.values())):
        line.set_linewidth(1.3 + depth)  # Curves that coincide can all be seen.
    axes.set(xlabel=plain(chart.x_label), ylabel=plain(chart.y_label), ylim=(0, 1))
    axes.legend(handles.values(), [label.partition(" over ")[0] for label in handles],
                fontsize="small", handlelength=1.5,
                loc="upper left" if chart.x_scale == "log" else "lower right")


def draw_network(study: Study) -> Optional[Figure]:
    """Gives nothing but for one result of several cells or of a traced scene, with and without
    mirrors."""
    result = study.runs[0].result
    layouts = result.get("layouts")
    if len(study.runs) > 1 or not layouts or not study.main_comparison or not layouts[0]["mirrors"]:
        return None
    if len(layouts[0]["baseStations"]) < 2 and "scene" not in result:
        return None
    arm, base = study.main_comparison
    if base != "off":
        return None
    figure = Figure(figsize=(11.5, 6.4), constrained_layout=True)
    panels = figure.subplot_mosaic([["map", "throughput"], ["map", "gain"]],
                                   gridspec_kw={"width_ratios": [1.6, 1]})
    draw_map(panels["map"], layouts, read_gains(study.runs[0], arm))
    figure.colorbar(ScalarMappable(GAIN_CLASSES, GAIN_COLORS), ax=panels["map"], format="%+.0f",
                    shrink=0.6, pad=0.01, label="A user's gain (%)")
    points = list(study.points)
    draw_beside(panels["throughput"], chart_user_throughputs(study, points))
    draw_beside(panels["gain"], chart_user_gains(study, points))
    # With files, the total is only the load that was offered.
    metric, whose = (("medianUserMbps", " for the median user") if has_files(study)
                     else (THROUGHPUT, " in total throughput"))
    gain = study.compare(points[0], arm, base, metric)[0]
    total = "" if gain.mean is None else f": {gain.mean:+.1f}%" + (
        "" if gain.ci95 is None else f" ± {gain.ci95:.1f}") + whose
    figure.suptitle(f"The mirrors' gain ({ARM_NAMES[arm]}){total}")
    return figure
