# SPDX-License-Identifier: GPL-2.0-only
"""A campaign's folder, which holds each finished run and lets a campaign resume."""

import fcntl
import json
from pathlib import Path
from typing import Optional

from . import UserError
from .files import FORMAT_VERSION, Json, parse_result, write_whole
from .worker import RESULT


def is_manifest(path: Path, description: Json) -> bool:
    try:
        return {"formatVersion", *description} <= json.loads(path.read_bytes()).keys()
    except (FileNotFoundError, IsADirectoryError, ValueError, AttributeError):
        return False


class Store:
    def __init__(self, folder: Path, description: Json) -> None:
        self.runs = folder / "runs"
        manifest, lock = folder / "campaign.json", self.runs / ".lock"
        # A campaign that was stopped before it wrote its manifest leaves only the lock.
        if not is_manifest(manifest, description) and any(
                path not in (self.runs, lock) or path.is_symlink() for path in folder.rglob("*")):
            raise UserError(f"{folder} holds other files, and no campaign.json of a campaign; "
                            "give a new or empty --folder")
        self.runs.mkdir(parents=True, exist_ok=True)
        self.lock = open(lock, "a")  # It is let go however the process ends.
        try:
            fcntl.flock(self.lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"another campaign is running in {folder}") from None
        before = parse_result(manifest.read_bytes(), manifest) if manifest.exists() else {}
        if changed := [key for key, value in description.items() if before.get(key) != value]:
            if any(self.runs.glob(f"*/{RESULT}")):
                key = changed[0]
                raise UserError(f"{folder} holds runs with the {key} {before.get(key)}, not "
                                f"{description[key]}; give another --folder")
            write_whole(manifest, json.dumps({"formatVersion": FORMAT_VERSION, **before,
                                              **description}, indent=1).encode())

    def load(self, name: str) -> Optional[Json]:
        """Gives nothing for a run that has to be made, or made again."""
        try:
            return parse_result((self.runs / name / RESULT).read_bytes(), name)
        except (FileNotFoundError, UserError):
            return None

    def save(self, name: str, files: dict[str, bytes]) -> Json:
        result = parse_result(files[RESULT], "its result")
        (self.runs / name).mkdir(exist_ok=True)
        for file in sorted(files, key=RESULT.__eq__):  # The result comes last: it marks the end.
            write_whole(self.runs / name / Path(file).name, files[file])
        return result
