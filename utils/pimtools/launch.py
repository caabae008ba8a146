# SPDX-License-Identifier: GPL-2.0-only
"""Finds an interpreter that has a tool's packages. It needs only the standard library itself."""

import importlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from . import UserError

UTILS = Path(__file__).resolve().parents[1]
SYSTEM_PYTHON = "/usr/bin/python3"
MODULES = {"plot": ["numpy", "matplotlib"], "benchmark": ["numpy", "scipy"],
           "campaign": ["numpy", "matplotlib", "scipy", "distributed"]}


def require(modules: list[str], group: str) -> None:
    """Returns if the modules are here. Otherwise starts the tool again where they are."""
    if all(importlib.util.find_spec(name) for name in modules):
        return
    probe = f"import importlib.util as u; raise SystemExit(not all(map(u.find_spec, {modules})))"
    for install in (False, True):
        # An installed copy has no utils/packages: its dependencies came with it.
        if install and (UTILS / "packages").exists():
            subprocess.run([UTILS / "packages", group], check=False)
        if os.path.exists(SYSTEM_PYTHON) and subprocess.call([SYSTEM_PYTHON, "-c", probe]) == 0:
            os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    raise UserError(f"this needs the Python packages {', '.join(modules)}; install them with pip, "
                    f"or on Debian: apt-get install {' '.join('python3-' + m for m in modules)}")


def launch(tool: str) -> None:
    try:
        require(MODULES[tool], tool)
        sys.exit(importlib.import_module(f"pimtools.{tool}").main())
    except (UserError, OSError) as error:
        sys.exit(f"error: {error}")
