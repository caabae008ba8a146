# SPDX-License-Identifier: GPL-2.0-only
"""utils/campaign as a user runs it, on this machine and through a Dask scheduler on loopback."""

import csv
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from pimtools.design import Design, parse_flags
from pimtools.launch import UTILS
from pimtools.worker import hash_build, run_task

CAMPAIGN = UTILS / "campaign"
GRID = ["--sweep", "elements=4,8", "--runs", "4"]


def campaign(*arguments, status=0):
    done = subprocess.run([CAMPAIGN, *arguments], capture_output=True, text=True, timeout=600)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr and "Warning" not in done.stderr
    return done.stderr


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def wait_for(condition):
    deadline = time.monotonic() + 300  # Only so that a fault does not hang the tests.
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def list_starts():
    """The elements, RngRun, parent and process of each run that the stand-in began."""
    return [tuple(map(int, path.name.split("-")[1:])) for path in Path().glob("started-*")]


def count_saved(folder):
    return len(list(Path(folder).glob("runs/*/result.json")))


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def start():
    """Starts processes, and ends them with the test."""
    processes = []

    def start_one(*command):
        processes.append(subprocess.Popen(command, start_new_session=True))
        return processes[-1]

    yield start_one
    for process in processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_results_are_tidy_and_can_be_extended(stand_in):
    campaign(stand_in, "--sweep", "elements=4", "--runs", "2", "--export=run.txt")
    assert "6 runs, 2 of them done before" in campaign(
        stand_in, "--sweep=elements=4,8", "--runs=3", "--", "--export=run.txt")
    assert len(list_starts()) == 6
    rows = read_rows("campaign/results.csv")
    assert [(row["elements"], row["RngRun"], float(row["throughputMbps"]), row["users.sinrDb"])
            for row in rows if row["arm"] == "optimized"] == [
        (str(n), str(run), (10 + run) * n, f"{run + 1}.0") for n in (4, 8) for run in (1, 2, 3)]
    summary = {(row["elements"], row["arm"], row["baseline"], row["metric"]): row
               for row in read_rows("campaign/summary.csv")}
    # 11, 12 and 13 have a deviation of 1, and t is 4.303 at two degrees of freedom.
    assert float(summary["8", "off", "", "throughputMbps"]["ci95"]) == pytest.approx(2.4841, 1e-4)
    gain = summary["8", "optimized", "random", "gainPercent"]
    assert (float(gain["mean"]), float(gain["ci95"])) == (300, 0)
    assert {path.stem for path in Path("campaign").glob("*.pdf")} == {
        "throughput", "gain", "sinr", "delay"}
    exports = Path().glob("campaign/runs/*/run.txt")
    assert sorted(path.read_text() for path in exports) == list("112233")


def test_other_builds_and_parameters_are_not_mixed_in(stand_in, monkeypatch):
    Path("my channels.csv").write_text("5")
    command = [stand_in, "--runs", "1", "--channels=my channels.csv"]
    campaign(*command)
    assert read_rows("campaign/results.csv")[2]["throughputMbps"] == "55.0"
    assert "fixed flags" in campaign(*command, "--label=x", status=1)
    with monkeypatch.context() as patch:
        patch.setenv("NS_GLOBAL_VALUE", "RngSeed=2")
        assert "environment" in campaign(*command, status=1)
    Path("my channels.csv").write_text("6")
    assert "fixed flags" in campaign(*command, status=1)
    stand_in.write_text(stand_in.read_text() + "\n")
    assert "with the build" in campaign(*command, status=1)
    assert len(list_starts()) == 1


def test_every_channel_file_counts(stand_in):
    def plan(*flags):
        return Design(str(stand_in), parse_flags(flags), {}).list_jobs(range(1), None)[0]

    for name in ("a,b.npz", "H1.npy", "Hd.npy"):
        Path(name).write_text("the same")
    job = plan("--channels=a,b.npz", "--channels=H1.npy")
    assert f"--channels={Path.cwd()}/a,b.npz,{Path.cwd()}/H1.npy" in job.task["command"]
    assert plan("--channels=a,b.npz,H1.npy").name == job.name
    assert plan("--channels=a,b.npz,Hd.npy").name != job.name
    Path("a,b.npz").write_text("another")
    assert plan("--channels=a,b.npz,H1.npy").name != job.name


@pytest.mark.parametrize("states", ["cell", "cell/0.s1p,cell/1.s1p", "{}/cell"])
def test_other_states_are_not_mixed_in(stand_in, states):
    Path("cell").mkdir()
    for name in ("0.s1p", "1.s1p"):
        Path("cell", name).write_text(name)
    command = [stand_in, "--runs", "1", "--states=" + states.format(Path.cwd())]
    campaign(*command)
    Path("cell/1.s1p").write_text("measured again")
    assert "fixed flags" in campaign(*command, status=1)


def read_files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_campaign_removes_and_replaces_only_what_it_wrote(stand_in):
    campaign(stand_in, "--runs=1", "--metric=users.sinrDb")
    folder = Path("campaign")
    mine = {folder / "thesis.pdf": b"%PDF", folder / "failures.csv": b"my list",
            folder / "copy.png": (folder / "gain.png").read_bytes(),
            folder / "users.sinrDb.png": b"retouched"}
    for path, data in {**mine, folder / "summary.csv": b"edited"}.items():
        path.write_bytes(data)
    before = read_files(folder)
    assert "will not overwrite summary.csv" in campaign(stand_in, "--runs=2", status=1)
    assert before.items() <= read_files(folder).items()

    (folder / "summary.csv").unlink()
    campaign(stand_in, "--runs=2")
    assert len(list_starts()) == 2 and len(read_rows(folder / "results.csv")) == 6
    assert mine.items() <= read_files(folder).items()
    assert not (folder / "users.sinrDb.pdf").exists()


@pytest.mark.parametrize("files", [
    {"runs/1.log": "", "figure.pdf": "%PDF"}, {"runs/1/result.json": "{}"},
    {"runs/.lock": "", "campaign.json": '{"formatVersion": 1, "name": "spring sale"}'},
    {"campaign.json": "[1]"}, {"campaign.json": "not JSON"},
])
def test_a_strangers_folder_is_left_alone(stand_in, files):
    for name, text in files.items():
        Path("campaign", name).parent.mkdir(parents=True, exist_ok=True)
        Path("campaign", name).write_text(text)
    before = read_files("campaign")
    assert "holds other files" in campaign(stand_in, "--runs=1", status=1)
    assert read_files("campaign") == before and not list_starts()


def test_a_campaign_without_a_record_goes_on_and_loses_nothing(stand_in):
    """The first release left such folders."""
    campaign(stand_in, "--runs=2", "--fail=2", status=1)
    Path("campaign/.campaign.pim-outputs").unlink()
    Path("campaign/photo.png").write_bytes(b"mine")
    before = read_files("campaign")
    campaign(stand_in, "--first-run=3", "--runs=1", "--fail=2")
    assert set(before.values()) <= set(read_files("campaign").values())
    assert read_rows("campaign/results.csv")[0]["RngRun"] == "3"
    assert Path("campaign/photo.png").exists() and not Path("campaign/failures.csv").exists()


def test_a_build_includes_its_library(locate, tmp_path, monkeypatch):
    program = locate("pim-solve")
    before = hash_build(program)
    for library in Path(program).parents[1].glob("libpim.so*"):
        shutil.copy(library, tmp_path)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    assert hash_build(program) == before
    for library in tmp_path.iterdir():
        library.write_bytes(library.read_bytes() + b"\0")
    assert "another build" in run_task({"command": [program], "build": before})[0]


def test_failures_are_reported_and_text_stays_text(stand_in):
    texts = ["=1+1", "<script>alert(1)</script>", "$x_{$ `touch oops`; 'a, b'"]
    sweep = "label=" + ",".join(f'"{text}"' for text in texts)
    errors = campaign(stand_in, "--sweep", sweep, "--runs", "2", "--fail=2", status=1)
    commands = [line.removeprefix("failed: ") for line in errors.splitlines()
                if line.startswith("failed: ")]
    assert [shlex.split(command) for command in commands] == [
        [str(stand_in), "--fail=2", f"--label={text}", "--RngRun=2"] for text in texts]
    assert read_rows("campaign/failures.csv")[0]["reason"] == "status 1: error: <told> to fail"
    assert [row["label"] for row in read_rows("campaign/results.csv")[::3]] == ["'=1+1", *texts[1:]]
    page = Path("campaign/report.html").read_text()
    assert "Failed runs: 3" in page and "&lt;script&gt;" in page and "&lt;told&gt;" in page
    assert "<script" not in page and "://" not in page and not Path("oops").exists()


def test_a_run_that_hangs_is_stopped(stand_in):
    Path("hold").touch()
    assert "--timeout" in campaign(stand_in, "--first-run=3", "--runs=1", "--timeout=1", status=1)


@pytest.mark.parametrize("arguments, status, message", [
    (["--sweep", "element=1,2"], 1, "did you mean --elements?"),
    (["--sweep", "elements=1,,2"], 1, "expected FLAG=A,B"),
    (["--sweep", "elements=1,1"], 1, "once"),
    (["--sweep", "elements=1", "--elements=2"], 1, "both swept and fixed"),
    (["--RngRun=3"], 1, "--first-run"),
    (["--export=/tmp/a.npz"], 1, "bare name"),
    (["--folder=."], 1, "holds other files"),
    (["--scheduler=pf"], 2, "-- --scheduler=pf"),
])
def test_slips_are_refused_before_any_run(stand_in, arguments, status, message):
    assert message in campaign(stand_in, *arguments, status=status)
    assert not list_starts()


def test_local_workers_stay_on_loopback_and_end_with_the_driver(stand_in, start):
    Path("hold").touch()
    driver = start(CAMPAIGN, stand_in, *GRID, "--workers=8")
    wait_for(lambda: count_saved("campaign") == 4 and len(list_starts()) == 8)
    assert {link.laddr.ip for link in psutil.Process(driver.pid).connections()} <= {"127.0.0.1"}
    assert "another campaign is running" in campaign(stand_in, *GRID, status=1)
    driver.send_signal(signal.SIGTERM)
    wait_for(lambda: not any(is_alive(pid) for *_, pid in list_starts()))
    assert count_saved("campaign") == 4


def test_a_cluster_survives_a_killed_worker_and_a_killed_driver(stand_in, start):
    dask = [sys.executable, "-m"]
    loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    start(*dask, "distributed.cli.dask_scheduler", *loopback, "--port=0", "--scheduler-file=dask")
    wait_for(lambda: Path("dask").exists() and Path("dask").read_text().endswith("}"))
    address = json.loads(Path("dask").read_text())["address"]
    workers = [start(*dask, "distributed.cli.dask_worker", address, *loopback, "--no-nanny",
                     "--nthreads=4") for _ in range(2)]
    campaign(stand_in, *GRID, "--folder=local")

    def disturb(folder):
        """Starts a campaign, and returns when half of it is saved and the rest is under way."""
        for path in Path().glob("started-*"):
            path.unlink()
        Path("hold").touch()
        driver = start(CAMPAIGN, stand_in, *GRID, f"--folder={folder}", f"--scheduler={address}")
        wait_for(lambda: count_saved(folder) == 4 and len(list_starts()) >= 8)
        return driver

    driver = disturb("driver")
    driver.kill()
    driver.wait()
    Path("hold").unlink()
    assert "8 runs, 4 of them done before" in campaign(
        stand_in, *GRID, "--folder=driver", f"--scheduler={address}")

    driver = disturb("worker")
    busy = next(parent for _, run, parent, _ in list_starts() if run > 2)
    victim = next(worker for worker in workers if worker.pid == busy)
    victim.kill()
    victim.wait()
    Path("hold").unlink()
    assert driver.wait(300) == 0
    assert len(list_starts()) > 8  # The other worker made the lost runs again.

    for name in ("results.csv", "summary.csv", "throughput.pdf"):
        for folder in ("driver", "worker"):
            assert Path(folder, name).read_bytes() == Path("local", name).read_bytes()


def test_a_real_program_gives_what_it_gives_alone(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    campaign("pim-solve", "--sweep", "snrDb=0,10", "--runs=2", "--metric=drops.sumRate")
    subprocess.run([locate("pim-solve"), "--snrDb=10", "--RngRun=2", "--output=a.json"], check=True)
    rates = [drop["sumRate"] for drop in json.loads(Path("a.json").read_text())["drops"]]
    last = read_rows("campaign/results.csv")[-1]
    assert float(last["drops.sumRate"]) == pytest.approx(sum(rates) / len(rates), 1e-12)
    assert Path("campaign/drops.sumRate.pdf").exists()
