# SPDX-License-Identifier: GPL-2.0-only
"""A campaign's folder, which holds each finished run and lets a campaign resume."""

import fcntl
import json
from pathlib import Path
from typing import Optional

from . import UserError
from .files import FORMAT_VERSION, Json, parse_result, write_whole
from .worker import RESULT


class Store:
    def __init__(self, folder: Path, description: Json) -> None:
        self.runs = folder / "runs"
        manifest = folder / "campaign.json"
        if folder.exists() and not self.runs.exists() and any(folder.iterdir()):
            raise UserError(f"{folder} holds other files; give a new or empty --folder")
        self.runs.mkdir(parents=True, exist_ok=True)
        self.lock = open(self.runs / ".lock", "w")  # It is let go however the process ends.
        try:
            fcntl.flock(self.lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"another campaign is running in {folder}") from None
        if any(self.runs.glob(f"*/{RESULT}")):
            before = parse_result(manifest.read_bytes(), manifest)
            for key, value in description.items():
                if before.get(key) != value:
                    raise UserError(f"{folder} holds runs with the {key} {before.get(key)}, not "
                                    f"{value}; give another --folder, or delete this one")
        write_whole(manifest, json.dumps({"formatVersion": FORMAT_VERSION, **description},
                                         indent=1).encode())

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
