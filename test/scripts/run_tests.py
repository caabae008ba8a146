# SPDX-License-Identifier: GPL-2.0-only
"""Runs the tests of a stand-alone build side by side, and counts them. utils/test calls it."""

import argparse
import os
import re
import runpy
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

TESTS = Path(__file__).resolve().parents[1]
HUNG_SECONDS = 900


@dataclass
class Job:
    name: str
    command: list[str]
    count: Callable[[str, str], int]  # From the output: the tests that ended in PASS or FAIL.


@dataclass
class Outcome:
    passed: int
    failed: int
    report: str


def count_cases(output: str, verdict: str) -> int:
    return len(re.findall(rf"^  {verdict} ", output, re.MULTILINE))


def count_program(output: str, verdict: str) -> int:
    return int(verdict == "PASS")


def count_pytest(output: str, verdict: str) -> int:
    words = {"PASS": "passed", "FAIL": "failed|error"}[verdict]
    return sum(map(int, re.findall(rf"(\d+) (?:{words})", output.strip().rpartition("\n")[2])))


def list_jobs(programs: Path, kinds: list[str]) -> list[Job]:
    jobs = []
    if "python" in kinds:  # These are the longest, so they start first.
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--basetemp=tmp"]
        for source in sorted(TESTS.glob("python/test_*.py")):
            jobs.append(Job(source.name, [*command, str(source)], count_pytest))
    if "suites" in kinds:
        for source in sorted(TESTS.glob("*-test-suite.cc")):
            jobs.append(Job(source.stem, [str(programs / source.stem), "--verbose"], count_cases))
    if "examples" in kinds:
        # Its conditions are for ns-3's test.py. An installed ns-3 has all that the examples need,
        # but for 5G-LENA.
        for line, _, _ in runpy.run_path(str(TESTS / "examples-to-run.py"))["cpp_examples"]:
            program, *flags = shlex.split(line)
            if program != "pim-nr":
                jobs.append(Job(line, [str(programs / program), *flags], count_program))
    return jobs


def run(job: Job) -> Outcome:
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="pim-test-") as folder:
        try:
            done = subprocess.run(job.command, cwd=folder, timeout=HUNG_SECONDS, errors="replace",
                                  stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT)
        except (OSError, subprocess.TimeoutExpired) as error:
            return Outcome(0, 1, f"FAIL {job.name}: {error}")
    passed, failed = job.count(done.stdout, "PASS"), job.count(done.stdout, "FAIL")
    title = f"{job.name} ({time.monotonic() - start:.1f} s)"
    if done.returncode == 0 and passed > 0 and failed == 0:
        return Outcome(passed, 0, f"PASS {title}")
    # A crash, a leak or a run of no tests is a failure too, though no case reports it.
    failed = max(failed, 1)
    passed = 0 if job.count is count_program else passed
    return Outcome(passed, failed, f"FAIL {title}, status {done.returncode}\n{done.stdout}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of the executables")
    parser.add_argument("kinds", nargs="+", choices=["suites", "examples", "python"])
    arguments = parser.parse_args()

    passed = failed = 0
    workers = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)
    with ThreadPoolExecutor(workers) as pool:
        jobs = list_jobs(arguments.programs.resolve(), arguments.kinds)
        for future in as_completed([pool.submit(run, job) for job in jobs]):
            outcome = future.result()
            print(outcome.report, flush=True)
            passed += outcome.passed
            failed += outcome.failed
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
