# SPDX-License-Identifier: GPL-2.0-only
"""Reads results, and writes files whole or not at all."""

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any, Iterable, Sequence

from . import UserError

FORMAT_VERSION = 1
Json = dict[str, Any]


def parse_result(data: bytes, name: object) -> Json:
    try:
        result = json.loads(data)
    except ValueError as error:
        raise UserError(f"{name} is not JSON, or is cut short: {error}") from None
    if not isinstance(result, dict) or not isinstance(result.get("formatVersion"), int):
        raise UserError(f"{name} has no formatVersion; give the --output file of a pim program")
    if result["formatVersion"] > FORMAT_VERSION:
        raise UserError(f"{name} has format version {result['formatVersion']}, and this release "
                        f"reads up to {FORMAT_VERSION}; use a newer pim")
    return result


def write_whole(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def guard_cell(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(cell, str) and re.match(r"[\t\r\n]|\s*[=+\-@]", cell):
        return cell if re.fullmatch(r"[+-]?[\d.]+([eE][+-]?\d+)?", cell) else "'" + cell
    return cell


def format_csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guard_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode(errors="surrogateescape")
