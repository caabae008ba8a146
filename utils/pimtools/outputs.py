# SPDX-License-Identifier: GPL-2.0-only
"""Puts a tool's files among the user's. A hidden record holds the digest of each file that the tool
wrote, and only a file that still matches it is replaced or removed."""

import hashlib
import json
import os
import re
import sys
from pathlib import Path
from typing import Iterable

from . import UserError
from .files import FORMAT_VERSION, parse_result, write_whole

# How the first release, which kept no record, began each kind of file.
SIGNATURES = {".pdf": rb"%PDF(?!.*/CreationDate).*Matplotlib",
              ".png": rb"\x89PNG.{,99}Matplotlib",
              ".html": rb"<!doctype html>.{,300}default-src 'none'; img-src data:",
              ".csv": rb"command,reason\r|[^\n]*(RngRun,arm|arm,baseline,metric)"}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def has_signature(path: Path) -> bool:
    if not is_plain_file(path) or path.suffix not in SIGNATURES:
        return False
    # Anyone's Matplotlib writes such a PNG, but few leave the date out of the PDF.
    if path.suffix == ".png" and not has_signature(path.with_suffix(".pdf")):
        return False
    return bool(re.match(SIGNATURES[path.suffix], path.read_bytes(), re.DOTALL))


class Outputs:
    def __init__(self, folder: Path, owner: str) -> None:
        self.folder = folder
        self.record = folder / f".{owner}.pim-outputs"
        self.digests: dict[str, list[str]] = {}
        if os.path.lexists(self.record):
            try:
                listed = parse_result(self.record.read_bytes(), self.record)["sha256"]
                self.digests = {Path(name).name: list(known) for name, known in listed.items()}
            except (UserError, KeyError, AttributeError, TypeError):
                raise UserError(f"{self.record} is not a record that this release can read; "
                                "delete it, or give another --folder") from None

    def holds(self, name: str, digests: list[str]) -> bool:
        path = self.folder / name
        return is_plain_file(path) and digest(path.read_bytes()) in digests

    def save_record(self) -> None:
        write_whole(self.record, json.dumps({"formatVersion": FORMAT_VERSION,
                                             "sha256": self.digests}, indent=1).encode())

    def write(self, files: dict[str, bytes], outdated: Iterable[str] = ()) -> None:
        """Writes the files and removes the outdated ones, or changes nothing if someone else's
        file is in the way."""
        gone = [name for name in dict.fromkeys(outdated) if name not in files]
        new = {name: [digest(data)] for name, data in files.items()}
        known = {name: self.digests.get(name, []) + new.get(name, []) for name in [*files, *gone]}
        unknown = [name for name in known
                   if os.path.lexists(self.folder / name) and not self.holds(name, known[name])]
        # A signature does not show that a file is unchanged, so such a file is kept.
        older = [name for name in unknown
                 if name not in self.digests and has_signature(self.folder / name)
                 and not os.path.lexists(self.folder / f"{name}.old")]
        if in_the_way := [name for name in unknown if name in files and name not in older]:
            raise UserError(f"will not overwrite {', '.join(in_the_way)} in {self.folder}: this "
                            "tool did not write that, or it was changed since; move it away and "
                            "repeat the command")
        for name in older:
            (self.folder / name).rename(self.folder / f"{name}.old")
            print(f"Kept the earlier {self.folder / name} as {name}.old", file=sys.stderr)

        # Both versions are on record meanwhile, so that an interrupted command can be repeated.
        self.digests.update(known)
        self.save_record()
        for name, data in files.items():
            write_whole(self.folder / name, data)
        for name in gone:
            del self.digests[name]
            if name not in unknown:
                (self.folder / name).unlink(missing_ok=True)
        self.digests.update(new)
        self.save_record()
