# SPDX-License-Identifier: GPL-2.0-only
"""utils/plot, and the statistics behind the reports."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pimtools.charts import choose_charts
from pimtools.drawing import draw_figure, render_files
from pimtools.launch import UTILS
from pimtools.report import format_estimate, make_report
from pimtools.statistics import Estimate, estimate_gain_percent, estimate_mean, pool_quantiles
from pimtools.study import Run, Study

CURVES = {"name": "../rate", "title": r"$5 or $\bad{", "xLabel": "x", "yLabel": "y",
          "yScale": "log",
          "curves": [{"label": "_a", "x": [1, 2, 3], "y": [1, None, 9], "ci95": [0.5, None, 1]}]}
MAPS = {"name": "map", "title": "t", "colorLabel": "dB", "x": [0, 1, 2], "y": [0, 1],
        "maps": [{"title": "off", "values": [[1, 2, None], [4, 5, 6]]},
                 {"title": "on", "values": [[11, 12, 13], [14, 15, 16]]}],
        "markers": [{"label": "users", "x": [1], "y": [0]}],
        "rectangles": [{"label": "house", "xMin": 0, "xMax": 1, "yMin": 0, "yMax": 1}]}


def plot(path, text=None):
    if text is not None:
        path.write_text(text)
    return subprocess.run([UTILS / "plot", path], capture_output=True, text=True)


def test_each_figure_becomes_png_and_pdf(tmp_path):
    done = plot(tmp_path / "a b.json", json.dumps({"formatVersion": 1, "figures": [CURVES, MAPS]}))
    assert done.returncode == 0, done.stderr
    assert {path.name: path.read_bytes()[:4] for path in tmp_path.glob("a b-*")} == {
        f"a b-{name}.{kind}": magic for name in ("..-rate", "map")
        for kind, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF"))}


def test_plot_replaces_only_its_own_figures(tmp_path):
    result, png, pdf = (tmp_path / name for name in ("a.json", "a-map.png", "a-map.pdf"))
    png.write_bytes(b"mine")
    done = plot(result, json.dumps({"formatVersion": 1, "figures": [MAPS]}))
    assert done.returncode == 1 and "will not overwrite a-map.png" in done.stderr
    assert png.read_bytes() == b"mine" and not pdf.exists()
    png.unlink()
    assert plot(result).returncode == 0
    first = png.read_bytes()
    changed = json.dumps({"formatVersion": 1, "figures": [{**MAPS, "title": "new"}]})
    assert plot(result, changed).returncode == 0 and png.read_bytes() != first
    assert not list(tmp_path.glob("*.old"))
    pdf.write_bytes(annotated := pdf.read_bytes() + b"% my remarks")
    assert plot(result).returncode == 1 and pdf.read_bytes() == annotated


def test_notes_are_shown_and_missing_energy_is_not():
    arms = [{"mirror": "off", "throughputMbps": 3, "bitsPerJoule": None}]
    runs = [Run((size,), {"parameters": {"RngRun": 1}, "arms": arms, "notes": notes})
            for size, notes in (("4", []), ("8", ["User <2> got 0."]), ("9", ["User <5> got 0."]))]
    page = make_report(Study({"size": ["4", "8", "9"]}, runs), [], "page")["page"].decode()
    assert "User &lt;2&gt; got 0. (From size = 8, RngRun = 1; 2 of 3 runs" in page
    assert "User &lt;5&gt;" not in page and "bit/J" not in page
    bare, noted = (render_files(draw_figure(CURVES), "a", notes)["a.png"] for notes in ([], ["$"]))
    assert noted[20:24] > bare[20:24]  # The image's height, big-endian.


def test_figures_show_the_data():
    axes = draw_figure(CURVES).axes[0]
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), [1, np.nan, 9])
    assert axes.get_yscale() == "log" and axes.get_legend().texts[0].get_text().strip() == "_a"
    off, on = (axes.collections[0] for axes in draw_figure(MAPS).axes[:2])
    assert off.get_array().ravel().tolist() == [1, 2, None, 4, 5, 6]
    assert off.get_clim() == on.get_clim()


def test_one_comparison_gets_a_report_with_intervals_over_drops(stand_in):
    subprocess.run([stand_in, "--RngRun=1", "--output=one.json"], check=True)
    assert plot(Path("one.json")).returncode == 0
    assert "<td>11 ± 13</td>" in Path("one.html").read_text()  # Drops of 10 and 12; t is 12.7.
    assert len(list(Path().glob("one-*.pdf"))) == 4


@pytest.mark.parametrize("text, message", [
    (None, "No such file"), ('{"formatVersion": 1', "cut short"), ("[]", "no formatVersion"),
    ('{"formatVersion": 2}', "newer pim"), ('{"formatVersion": 1}', "nothing to draw"),
    (json.dumps({"formatVersion": 1, "figures": [{**MAPS, "x": [0]}]}), "2 rows of 1 values"),
])
def test_a_bad_result_is_named(tmp_path, text, message):
    done = plot(tmp_path / "bad.json", text)
    assert done.returncode == 1 and done.stderr.startswith("error: ")
    assert message in done.stderr and "bad.json" in done.stderr


def test_the_axis_follows_the_programs_reading_and_a_dead_arm_has_no_percentage():
    arms = [{"mirror": "off", "throughputMbps": 0}, {"mirror": "optimized", "throughputMbps": 7}]
    runs = [Run((text,), {"parameters": {"bandwidth": hertz}, "arms": arms})
            for text, hertz in (("1GHz", 1e9), ("20MHz", 2e7))]
    throughput, gain = choose_charts(Study({"bandwidth": ["1GHz", "20MHz"]}, runs), [])
    assert list(throughput.ticks.items()) == [(2e7, "20MHz"), (1e9, "1GHz")]
    assert (gain.y_label, gain.panels[0][1][0].y) == ("Gain (Mbit/s)", [7, 7])


def test_intervals_cover_the_truth_in_95_of_100_trials():
    random = np.random.default_rng(1)
    base = random.normal(100, 10, (4000, 8))
    value = 1.3 * base + random.normal(0, 2, base.shape)
    means = [estimate_mean(row) for row in base]
    gains = [estimate_gain_percent(list(zip(*rows))) for rows in zip(value, base)]
    for estimates, truth in ((means, 100), (gains, 30)):
        covered = np.mean([abs(e.mean - truth) <= e.ci95 for e in estimates])
        assert covered == pytest.approx(0.95, abs=0.012)  # 3.5 standard errors.
    assert estimate_mean([None, 3]) == (3, None, 1)


def test_runs_are_pooled_as_a_mixture():
    x, shares = pool_quantiles([np.linspace(0, 1, 101), np.linspace(2, 3, 101), [5] * 101])
    np.testing.assert_allclose(np.interp([0.5, 1.5, 2.75, 4.9, 5], x, shares),
                               [1 / 6, 1 / 3, 7 / 12, 2 / 3, 1], atol=1e-9)


def test_estimates_are_rounded_to_their_interval():
    assert format_estimate(Estimate(3141.59, 27.18, 5)) == "3142 ± 27"
    assert format_estimate(Estimate(0.99871, 0.00123, 5)) == "0.9987 ± 0.0012"
    assert format_estimate(Estimate(None, None, 0)) == "–"


def test_results_of_one_name_cannot_share_a_folder(tmp_path):
    results = [tmp_path / folder / "r.json" for folder in "xy"]
    for path in results:
        path.parent.mkdir()
        path.write_text(json.dumps({"formatVersion": 1, "figures": [CURVES]}))
    done = subprocess.run([UTILS / "plot", *results, "--folder", tmp_path / "o"],
                          capture_output=True, text=True)
    assert done.returncode == 1 and "would overwrite" in done.stderr
    assert not (tmp_path / "o").exists()
    subprocess.run([UTILS / "plot", *results], check=True)
    assert len(list(tmp_path.glob("?/r-*.png"))) == 2
