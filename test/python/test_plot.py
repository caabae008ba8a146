# SPDX-License-Identifier: GPL-2.0-only
"""utils/plot, and the statistics behind the reports."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from pimtools import plot as plotting
from pimtools.charts import choose_charts
from pimtools.drawing import draw_chart, draw_figure, render_files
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
    assert ("In 2 of 3 runs, only at size = 8 or 9, with numbers that vary. Those of size = 8, "
            "RngRun = 1 alone: User &lt;2&gt; got 0.") in page
    assert "User &lt;5&gt;" not in page and "bit/J" not in page
    bare, noted = (render_files(draw_figure(CURVES), "a", notes)["a.png"] for notes in ([], ["$"]))
    assert noted[20:24] > bare[20:24]  # The image's height, big-endian.


def make_run(point: tuple[str, ...], notes: Any = (), drops: int = 3,
             arms: Any = ("off", "random", "optimized")) -> Run:
    return Run(point, {"parameters": dict(zip(["side"], point), RngRun=1), "notes": list(notes),
                       "arms": [{"mirror": arm, "throughputMbps": 2, "sinrQuantilesDb": [0, 1],
                                 "dropThroughputsMbps": [1, 2, 3][:drops]} for arm in arms]})


def sum_up(*notes: list[str]) -> list[str]:
    """The notes of a campaign whose runs have these, at side = 1, 2 and so on."""
    runs = [make_run((str(side),), own) for side, own in enumerate(notes, 1)]
    return Study({"side": [run.point[0] for run in runs]}, runs).notes


@pytest.mark.parametrize("note", [
    "Of the 0.8% gain, -0.1 points are due to optimising.",
    "Optimising adds 0.8% to random phases.", "Optimising loses 12.0% against random phases."])
def test_a_runs_result_is_no_note_of_a_campaign(note: str) -> None:
    assert sum_up([note], [note], []) == sum_up([note]) == []
    assert Study({}, [make_run((), [note])] * 2).notes == []
    assert Study({}, [make_run((), [note])]).notes == [note]
    source = (UTILS.parent / "helper/pim-notes.cc").read_text()
    assert all(f'"{words}"' in source for words in re.split(r"-?\d+\.\d%?", note))


@pytest.mark.parametrize("form, first, second, general", [
    ("In the arm off, {} got nothing in at least one drop ({} of the 12 pairs of a user and a "
     "drop). Delay and SINR cover only the users that were served.", ("user 3", 1),
     ("users 0, 1 and 2", 5), "In the arm off, some user got nothing in at least one drop. Delay"),
    ("Most blocks are sent at the top MCS ({}), where a better channel adds no throughput.",
     ("optimized 59%",), ("random 51%, optimized 99%",),
     "Most blocks are sent at the top MCS in the arm optimized (2 runs) or random (1 run), where"),
    ("Zero forcing cripples the baseline: in a trial of {} of 0.02 s, the arm off carried {} with "
     "--precoder=wmmse. Run all arms that way.", ("1 drop", "data only"), ("4 drops", "35% more"),
     "Zero forcing cripples the baseline: in a trial, the arm off carried more with --precoder="),
    ("Training takes most of the airtime in the arm codebook: {}%. Raise --tuningInterval.",
     (61,), (98,), "Training takes most of the airtime in the arm codebook. Raise --tuning"),
    ("The arms do not get their channel knowledge on the same terms: codebook pays {}% of the "
     "airtime for the pilots of its sweep.", (3,), (14,),
     "The arms do not get their channel knowledge on the same terms: codebook pays airtime for"),
])
def test_a_caveat_stays_without_one_runs_numbers(form: str, first: Any, second: Any,
                                                 general: str) -> None:
    note, = sum_up([], [form.format(*first)], [form.format(*second)])
    assert note.startswith("In 2 of 3 runs, only at side = 2 or 3: " + general)


def test_a_caveat_says_where_it_holds() -> None:
    assert sum_up(["A is 1.", "B."], ["A is 1."]) == [
        "In every run: A is 1.", "In 1 of 2 runs, only at side = 1: B."]
    assert sum_up(*[["B."]] * 9, []) == ["In 9 of 10 runs, only at 9 values of side: B."]
    runs = [make_run((side, bits), ["B."] * (bits == "2")) for side in "48" for bits in "12"]
    assert Study({"side": list("48"), "bits": list("12")}, runs).notes == [
        "In 2 of 4 runs, only at bits = 2: B."]


def list_looks(figure: Any) -> dict[str, tuple[Any, Any, Any]]:
    """The colour, marker and dashes or hatching of each entry of the legend."""
    axes = figure.axes[0]
    bars = [group[0] for group in axes.containers if hasattr(group, "patches")]
    looks = [(bar.get_facecolor(), None, bar.get_hatch()) for bar in bars] or [
        (line.get_color(), line.get_marker(), line.get_linestyle()) for line in axes.lines]
    return dict(zip((text.get_text() for text in axes.get_legend().texts), looks))


@pytest.mark.parametrize("sides", ["12", "ab"], ids=["lines", "bars"])
def test_an_arm_looks_the_same_in_every_figure(sides: str) -> None:
    seen: dict[str, tuple[Any, Any]] = {}
    for arms in (["off", "random", "codebook", "optimized"], ["optimized", "off", "mine"]):
        study = Study({"side": list(sides)}, [make_run((side,), arms=arms) for side in sides])
        for chart in choose_charts(study, [])[:2]:
            looks = list_looks(draw_chart(chart))
            assert len(set(looks.values())) == len(looks) > 0
            for label, look in looks.items():
                assert seen.setdefault(label.partition(" over ")[0], look[:2]) == look[:2], label
    assert len({color for color, _ in seen.values()}) == 5


def test_a_programs_curves_keep_their_looks(tmp_path: Path, monkeypatch: Any) -> None:
    looks = []
    monkeypatch.setattr(plotting, "render_files", lambda figure, name, notes:
                        looks.append(list_looks(figure)) or {name: b""})
    figures = [{"name": labels[0], "curves": [{"label": label, "x": [1], "y": [1]}
                                              for label in labels]}
               for labels in (["Optimised", "a", "b"], ["b", "No mirror", "Optimised"])]
    plotting.draw({"figures": figures}, tmp_path / "r.json", tmp_path)
    study = Study({"side": list("12")}, [make_run((side,)) for side in "12"])
    arms = list_looks(draw_chart(choose_charts(study, [])[0]))
    assert looks[0]["Optimised"] == looks[1]["Optimised"] == arms["optimised"]
    assert looks[0]["b"] == looks[1]["b"] and looks[0]["a"] not in arms.values()


def test_the_report_says_what_the_samples_are() -> None:
    def make_page(sweeps: dict[str, list[str]], *runs: Run) -> str:
        return make_report(Study(sweeps, list(runs)), [], "page")["page"].decode()

    page = make_page({}, make_run(()))
    assert page.count("<th>Samples</th>") == 2 and page.count("<td>3 drops</td>") == 6
    assert "intervals over 3 drops" in page and not re.search(r"\b[Rr]uns\b", page)
    page = make_page({}, make_run((), drops=0, arms=["off"]))
    assert "<td>1 run</td>" in page and "95%" not in page
    page = make_page({"side": list("12")}, make_run(("1",)), make_run(("1",)),
                     make_run(("2",), arms=["off"]))
    assert re.findall(r"<td>(\d \w+|none)</td>", page)[:6] == [
        *["2 runs"] * 3, "3 drops", "none", "none"]
    assert "intervals over 2 runs or 3 drops" in page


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
