# SPDX-License-Identifier: GPL-2.0-only
"""Runs one simulation. Dask sends this module to its workers by value, so they need no copy of
pim's Python code; it must therefore import nothing but the standard library."""

import hashlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Optional

RESULT = "result.json"
NS3_VARIABLES = ("NS_ATTRIBUTE_DEFAULT", "NS_GLOBAL_VALUE")  # They change results as flags do.

DIGESTS: dict[tuple[object, ...], str] = {}


def hash_file(path: str) -> str:
    status = os.stat(path)
    key = (path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    if key not in DIGESTS:
        digest = hashlib.sha256()
        with open(path, "rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
        DIGESTS[key] = digest.hexdigest()
    return DIGESTS[key]


def hash_build(program: str) -> str:
    """Covers the executable and the libraries of pim and ns-3, where nearly all the code is."""
    listing = ""
    if shutil.which("ldd"):
        listing = subprocess.run(["ldd", program], capture_output=True, text=True,
                                 errors="surrogateescape").stdout
    libraries = re.findall(r"^\s*lib(?:pim|ns3)\S* => (/.*) \(0x", listing, re.MULTILINE)
    digests = sorted(hash_file(path) for path in [program, *libraries])
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


def find_change(task: dict[str, Any]) -> Optional[str]:
    if hash_build(task["command"][0]) != task["build"]:
        return "the worker has another build of the program than the campaign began with"
    for path, digest in task["inputs"].items():
        if hash_file(path) != digest:
            return f"{path} is not the file that the campaign began with"
    return None


def get_guard() -> list[str]:
    """A prefix that ends the simulation when its worker is killed, where Linux offers one."""
    guard = ["setpriv", "--pdeathsig", "KILL", "--"]
    works = shutil.which(guard[0]) and not subprocess.call([*guard, "true"],
                                                           stderr=subprocess.DEVNULL)
    return guard if works else []


def simulate(task: dict[str, Any], folder: str) -> Optional[str]:
    """Returns why the run failed, if it did."""
    environment = {name: value for name, value in os.environ.items() if name not in NS3_VARIABLES}
    try:
        done = subprocess.run([*get_guard(), *task["command"], f"--output={RESULT}"], cwd=folder,
                              env={**environment, **task["environment"]}, timeout=task["timeout"],
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, text=True, errors="replace")
    except subprocess.TimeoutExpired:
        return f"stopped after {task['timeout']:g} s (--timeout)"
    if done.returncode == 0:
        return None if os.path.exists(os.path.join(folder, RESULT)) else "it wrote no result"
    ending = f"status {done.returncode}" if done.returncode > 0 else \
        f"signal {-done.returncode} ({signal.strsignal(-done.returncode)})"
    return f"{ending}: " + " ".join(done.stderr.strip().splitlines()[-3:])[-1000:]


def run_task(task: dict[str, Any]) -> tuple[Optional[str], dict[str, bytes]]:
    """Returns why the run failed, or else the files that it wrote."""
    try:
        with tempfile.TemporaryDirectory(prefix="pim-run-") as folder:
            problem = find_change(task) or simulate(task, folder) or find_change(task)
            files = [] if problem else [path for path in Path(folder).iterdir() if path.is_file()]
            return problem, {path.name: path.read_bytes() for path in files}
    except OSError as error:
        return f"{error}; workers need the program and its input files at the same paths", {}
