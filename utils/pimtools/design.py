# SPDX-License-Identifier: GPL-2.0-only
"""What a campaign is to run: the program, its flags, and the list of runs."""

import csv
import difflib
import hashlib
import itertools
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from typing import Optional

from . import UserError
from .files import Json
from .launch import UTILS
from .worker import NS3_VARIABLES, hash_build, hash_file

MOST_RUNS = 1_000_000
READING_FLAGS = ("amplitudes", "setting")
CHANNEL_FLAGS = ("channels", "mirrorHop", "ns3::PimFileLinkModel::FileName")  # One file or a list.
# A file, a list of files or a folder.
FOLDER_FLAGS = ("states", "ns3::PimMirror::States", "scene", "ns3::PimTracedLinkModel::FileName")
SCENE_NAME = r"(?i)[^.].*\.(np[yz]|mat|json|txt|dat|p2m)"
QD_PATHS_NAME = r".*\.json|Tx\d+Rx\d+\.txt"
QD_SIDE_NAME = r"(?![.]).*(paraCfgCurrent\.txt|(NodePositions|PAAPosition)\.json|Node\w+\d\.dat)"
TOUCHSTONE_NAME = r"(?i)[^.].*\.(ts|s\dp)"
WRITING_FLAGS = ("export", "pcap")  # Their values name files to write, not inputs.


def locate(program: str) -> str:
    """Finds a path, a program of this checkout (which is built), or an installed one."""
    if "/" not in program and (UTILS.parent / "examples" / f"{program}.cc").exists():
        done = subprocess.run([UTILS / "run", "--locate", program], stdout=subprocess.PIPE)
        if done.returncode != 0:
            raise UserError(f"{program} did not build")
        return os.fsdecode(done.stdout).rstrip("\n")
    beside = UTILS.parent.parent / "bin"  # From PREFIX/share/pim.
    found = shutil.which(program, path=f"{beside}{os.pathsep}{os.environ.get('PATH', '')}")
    if not found:
        raise UserError(f"there is no program {program}; give a name such as pim-compare, or the "
                        "path of an executable")
    return os.path.abspath(found)


def parse_flags(arguments: list[str]) -> dict[str, str]:
    flags: dict[str, str] = {}
    for argument in arguments:
        if not (match := re.fullmatch(r"--([^=]+)(?:=(.*))?", argument, re.DOTALL)):
            raise UserError(f"{argument}: the program's flags have the form --name=value")
        name, value = match[1], "true" if match[2] is None else match[2]
        if name == "channels" and flags.get(name):
            value = f"{flags[name]},{value}" if value else flags[name]
        elif flags.get(name, value) != value:
            print(f"Warning: {argument} overrides the earlier --{name}={flags[name]}.",
                  file=sys.stderr)
        flags[name] = value
    return flags


def parse_sweeps(arguments: list[str]) -> dict[str, list[str]]:
    sweeps = {}
    for argument in arguments:
        name, _, text = argument.lstrip("-").partition("=")
        try:
            values = [cell.strip() for cell in
                      next(csv.reader([text], skipinitialspace=True, strict=True), [])]
        except csv.Error:
            values = []
        if not values or "" in values:
            raise UserError(f"--sweep {argument}: expected FLAG=A,B,...; put a value that has a "
                            "comma in double quotes")
        if name in sweeps or len(set(values)) < len(values):
            raise UserError(f"--sweep {argument}: give each flag, and each of its values, once")
        sweeps[name] = values
    return sweeps


def read_help(program: str) -> str:
    text = ""
    for request in ("--PrintHelp", "--PrintGlobals"):
        done = subprocess.run([program, request], capture_output=True, text=True, errors="replace",
                              stdin=subprocess.DEVNULL)
        if done.returncode != 0:
            raise UserError(f"{shlex.join([program, request])} failed: {done.stderr.strip()}")
        text += done.stdout
    return text


def check_flags(program: str, text: str, names: list[str]) -> None:
    """A slip should fail here, once, and not in every run. The text is the program's help."""
    known = re.findall(r"^ +--(\w[\w-]*)[:=]", text, re.MULTILINE)
    if "output" not in known:
        raise UserError(f"{program} has no --output; a campaign needs a JSON result from each run")
    for name in names:
        if name in ("output", "RngRun"):
            raise UserError(f"the campaign sets --{name} itself; use --folder, --runs and "
                            "--first-run")
        if name not in known and "::" not in name:
            close = difflib.get_close_matches(name, known, 1)
            raise UserError(f"{os.path.basename(program)} has no flag --{name}"
                            + (f"; did you mean --{close[0]}?" if close else ""))
        if names.count(name) > 1:
            raise UserError(f"--{name} is both swept and fixed")


def list_channel_files(text: str) -> list[str]:
    """As the programs do: a comma parts two files unless it is in the name of one that exists."""
    parts, files = text.split(","), []
    while parts:
        count = next((count for count in range(len(parts), 0, -1)
                      if os.path.isfile(",".join(parts[:count]))), 0)
        if not count:
            return []
        files.append(os.path.abspath(",".join(parts[:count])))
        del parts[:count]
    return files


def identify_inputs(paths: list[str]) -> str:
    """A file counts by its contents, and a .npy also by its name, which is its variable's."""
    return ",".join(f"sha256:{digest}" + (f":{os.path.basename(path)}"
                                          if path.lower().endswith(".npy") else "")
                    for own in paths for path, digest in hash_inputs([own]).items())


def find_inputs(name: str, value: str) -> list[str]:
    """Runs start in folders of their own, so a value that names files needs their whole paths."""
    if name.startswith(WRITING_FLAGS):
        if "/" in value:
            raise UserError(f"--{name}={value}: every run would write this file; give a bare name, "
                            "and each run keeps its own")
        return []
    if name in CHANNEL_FLAGS:
        return list_channel_files(value)
    if name in FOLDER_FLAGS:
        paths = [value] if os.path.exists(value) else value.split(",")
        return [os.path.abspath(path) for path in paths] if all(map(os.path.exists, paths)) else []
    is_word = re.fullmatch(r"[a-z]+|[\d.]+", value)  # A file may happen to be called "street".
    is_input = os.path.isfile(value) and (name in READING_FLAGS or not is_word)
    return [os.path.abspath(value)] if is_input else []


def list_matches(folder: str, pattern: str) -> list[str]:
    names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    return [os.path.join(folder, name) for name in names if re.fullmatch(pattern, name)]


def list_files(path: str) -> list[str]:
    """A folder stands for its Touchstone files or, without any, for the files of a traced scene.
    One file of a scene stands also for those that are read with it."""
    folder, name = os.path.split(path)
    if os.path.isdir(path):
        files = list_matches(path, TOUCHSTONE_NAME) or sorted(
            os.path.join(place, name) for place, _, names in os.walk(path)
            for name in names if re.fullmatch(SCENE_NAME, name))
    elif name == "params.json":
        files = list_files(folder)
    elif name.endswith(".p2m"):
        files = list_matches(folder, re.escape(name).replace(r"\.paths\.", r"\.\w+\."))
    else:
        files = [path]
    qd_folders = sorted({os.path.dirname(file) for file in files
                         if re.fullmatch(QD_PATHS_NAME, os.path.basename(file))})
    return files + [side for own in qd_folders
                    for place in ("", "../../Visualizer", "../../../Input")
                    for side in list_matches(os.path.join(own, place), QD_SIDE_NAME)]


def hash_inputs(paths: list[str]) -> dict[str, str]:
    """The checksum of each file."""
    files = dict.fromkeys(file for path in paths for file in list_files(path))
    return {file: hash_file(file) for file in files}


@dataclass
class Job:
    point: tuple[str, ...]
    task: Json  # All that a worker needs.
    name: str  # Differs whenever anything that the result depends on differs.

    def format_command(self) -> str:
        settings = [f"{name}={shlex.quote(value)} "
                    for name, value in self.task["environment"].items()]
        return "".join(settings) + shlex.join(self.task["command"])


class Design:
    def __init__(self, program: str, fixed: dict[str, str], sweeps: dict[str, list[str]]) -> None:
        self.program = locate(program)
        text = read_help(self.program)
        check_flags(self.program, text, [*fixed, *sweeps])
        self.has_threads = bool(re.search(r"^ +--threads:.*0 is all cores", text, re.MULTILINE))
        self.fixed = fixed
        self.sweeps = sweeps
        self.build = hash_build(self.program)
        self.environment = {name: os.environ[name] for name in NS3_VARIABLES if name in os.environ}

    def count_workers(self, cores: int) -> int:
        """How many runs fit on these cores, if each takes as many as its --threads says."""
        given = self.sweeps.get("threads", [self.fixed.get("threads", "1")])
        threads = [int(text) or cores for text in given if self.has_threads and text.isdecimal()]
        return max(cores // max(threads, default=1), 1)

    def identify(self, flags: dict[str, str]) -> dict[str, str]:
        return {name: identify_inputs(find_inputs(name, value)) or value
                for name, value in sorted(flags.items())}

    def describe(self) -> Json:
        """What the runs of one folder have in common. More values and runs may be added."""
        return {"program": os.path.basename(self.program), "build": self.build,
                "fixed flags": self.identify(self.fixed), "swept flags": sorted(self.sweeps),
                "environment": self.environment}

    def list_jobs(self, runs: range, timeout: Optional[float]) -> list[Job]:
        count = len(runs) * math.prod(map(len, self.sweeps.values()))
        if count > MOST_RUNS:
            raise UserError(f"{count} runs are above the limit of {MOST_RUNS}; split the campaign")
        jobs = []
        for point in itertools.product(*self.sweeps.values()):
            flags = {**self.fixed, **dict(zip(self.sweeps, point))}
            paths = {name: find_inputs(name, value) for name, value in flags.items()}
            command = [self.program,
                       *(f"--{name}={','.join(paths[name]) or flags[name]}" for name in flags)]
            if self.has_threads and "threads" not in flags:
                command.append("--threads=1")  # The other cores have runs of their own.
            shared = {"build": self.build, "environment": self.environment, "timeout": timeout,
                      "inputs": hash_inputs([path for own in paths.values() for path in own])}
            identity = json.dumps([self.build, self.environment, self.identify(flags)])
            digest = hashlib.sha256(identity.encode()).hexdigest()[:16]
            jobs += [Job(point, {**shared, "command": [*command, f"--RngRun={run}"]},
                         f"{digest}-{run}") for run in runs]
        return jobs
