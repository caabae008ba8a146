# SPDX-License-Identifier: GPL-2.0-only
"""utils/run, utils/packages and utils/check-includes, on a small stand-in for the project."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

UTILS = Path(__file__).resolve().parents[2] / "utils"

CMAKE = """
cmake_minimum_required(VERSION 3.16)
project(stand-in NONE)
foreach(name pim-compare pim-other)
  add_custom_command(OUTPUT ${name}.done DEPENDS examples/${name}.cc VERBATIM
    COMMAND install -D "${CMAKE_SOURCE_DIR}/examples/${name}.cc" bin/${name}
    COMMAND touch ${name}.done)
  add_custom_target(${name} DEPENDS ${name}.done)
endforeach()
"""


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("#!/bin/sh\n" + text + "\n")
    path.chmod(0o755)


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "a path with spaces"
    write_script(root / "examples/pim-compare.cc", 'pwd; printf "<%s>" "$@"')
    write_script(root / "examples/pim-other.cc", 'eval "$SCRIPT"')
    write_script(root / "utils/plot", 'echo "plot $1"')
    for tool in ("run", "build", "packages"):
        shutil.copy(UTILS / tool, root / "utils")
    (root / "CMakeLists.txt").write_text(CMAKE)
    monkeypatch.setenv("PIM_NO_INSTALL", "1")
    monkeypatch.delenv("PIM_WERROR", raising=False)
    monkeypatch.chdir(tmp_path)
    return root


def start(command, **variables):
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                            env={**os.environ, **variables})


def call(*command, **variables):
    process = start(command, **variables)
    return (*process.communicate(), process.returncode)


def test_run_says_what_pim_nr_needs(project):
    write_script(project / "examples/pim-nr.cc", "")
    _, err, status = call(project / "utils/run", "pim-nr")
    assert status == 2 and "contrib/nr" in err


def test_run_builds_one_program_and_keeps_folder_and_arguments(project):
    out, err, status = call(project / "utils/run", "--a=b c", "--d")
    assert (out, status) == (f"{Path.cwd()}\n<--a=b c><--d>", 0)
    assert "pim-compare" in err
    assert os.listdir(project / "build/bin") == ["pim-compare"]
    assert call(project / "utils/run", "--locate", "pim-compare") == (
        f"{project}/build/bin/pim-compare\n", "", 0)


def test_run_names_the_programs_for_an_unknown_one(project):
    out, err, status = call(project / "utils/run", "pim-typo")
    assert (out, status) == ("", 2)
    assert "pim-typo" in err and "pim-other" in err


def test_concurrent_first_runs_build_once(project):
    processes = [start([project / "utils/run"]) for _ in range(4)]
    errors = [process.communicate()[1] for process in processes]
    assert [process.returncode for process in processes] == [0] * 4
    assert sum(bool(error) for error in errors) == 1


def test_a_copied_checkout_builds_its_own_sources(project):
    call(project / "utils/run")
    copy = shutil.copytree(project, project.parent / "copy")
    write_script(copy / "examples/pim-compare.cc", "echo changed")
    assert call(copy / "utils/run")[0] == "changed\n"


def test_a_failed_build_does_not_run_the_old_program(project):
    call(project / "utils/run")
    (project / "CMakeLists.txt").write_text(CMAKE + "message(FATAL_ERROR broken)")
    out, err, status = call(project / "utils/run")
    assert out == "" and "broken" in err and status != 0


def test_only_new_figures_of_a_successful_run_are_drawn(project):
    run = (project / "utils/run", "pim-other")
    figures = """echo '{"figures": []}' >"""
    assert call(*run, SCRIPT=figures + "pim-other.json")[0] == "plot ./pim-other.json\n"
    assert call(*run, SCRIPT=":")[::2] == ("", 0)
    assert call(*run, "--output=a b", SCRIPT=figures + "'a b'")[0] == "plot ./a b\n"
    assert call(*run, "--output=c", SCRIPT="echo {} >c")[::2] == ("", 0)
    assert call(*run, "--output=d", SCRIPT=figures + "d; exit 3")[::2] == ("", 3)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_reaches_the_program(project, number):
    process = start([project / "utils/run", "pim-other"], SCRIPT="echo $$; exec sleep 60")
    program = int(process.stdout.readline())
    process.send_signal(number)
    process.communicate(timeout=30)
    assert process.returncode != 0
    with pytest.raises(ProcessLookupError):
        os.kill(program, 0)


def test_packages_installs_only_what_is_missing(tmp_path):
    write_script(tmp_path / "dpkg-query", "echo python3 installed; echo python3-numpy $NUMPY")
    write_script(tmp_path / "apt-get", f'echo "$@" >>"{tmp_path}/log"')
    write_script(tmp_path / "sudo", 'exec "$@"')
    for numpy, missing in [("installed", "python3-matplotlib"),
                           ("not-installed", "python3-matplotlib python3-numpy")]:
        status = call(UTILS / "packages", "plot", PATH=f"{tmp_path}:{os.environ['PATH']}",
                      NUMPY=numpy, PIM_NO_INSTALL="", LC_ALL="C")[2]
        assert status == 0
        assert (tmp_path / "log").read_text().endswith(f"--no-install-recommends {missing}\n")


@pytest.mark.parametrize("file, line, fault", [
    ("model/device/pim-b.cc", '#include "ns3/pim-solver.h"', None),
    ("model/solver/pim-b.cc", '#include "ns3/pim-mac.h"', "must not include"),
    ("model/base/pim-b.cc", '#include "ns3/pim-solver.h"', "must not include"),
    ("model/solver/pim-b.cc", '#include "ns3/log.h"', "must not depend on ns-3"),
    ("model/io/pim-b.cc", '#include "ns3/pim-compat.h"', "must not depend on ns-3"),
    ("model/device/pim-b.cc", '#include "ns3/core-module.h"', "single headers"),
    ("model/device/pim-b.cc", "#if PIM_NS3_MINOR > 40", "belong in pim-compat.h"),
    ("helper/pim-public.h", '#include "ns3/pim-mac.h"', "not public"),
    ("helper/pim-public.h", "#include <Eigen/Dense>", "not public"),
    ("examples/pim-first.cc", '#include "ns3/pim-mac.h"', "not public"),
    ("examples/pim-new.cc", '#include "ns3/pim-mac.h"', "not public"),
    ("examples/pim-new.cc", '#include "common/pim-paper.h"', "not public"),
    ("examples/pim-new.cc", "#include <Eigen/Dense>", "not public"),
    ("examples/pim-new.cc", '#include "ns3/pim-module.h"\n#include <nlohmann/json.hpp>', None),
    ("examples/pim-solve.cc", '#include "ns3/pim-mac.h"', None),
    ("helper/pim-public.h", "#include <nlohmann/json.hpp>", "not public"),
    ("helper/pim-b.cc", '#include "../examples/common/pim-paper.h"', "must not include"),
    ("model/other/pim-b.cc", "", "no place"),
])
def test_check_includes(tmp_path, file, line, fault):
    files = {"cmake/public-headers.cmake": "helper/pim-public.h", "model/base/pim-compat.h": "",
             "model/solver/pim-solver.h": "", "model/device/pim-mac.h": "", file: line}
    for name, text in files.items():
        write_script(tmp_path / name, text)
    out, _, status = call(sys.executable, UTILS / "check-includes", tmp_path)
    assert (fault in out and status == 1) if fault else (out, status) == ("", 0)


@pytest.mark.parametrize("definition", [
    "constexpr double Same = 1;", "const int Same[] = {1};", "struct Same", "double\nSame(int x)"])
@pytest.mark.parametrize("folder, clashes", [("solver", True), ("io", False)])
def test_check_local_names(tmp_path, definition, folder, clashes):
    for name, body in [("solver/pim-a.cc", "void\nSame()"), (f"{folder}/pim-b.cc", definition)]:
        write_script(tmp_path / "model" / name, f"namespace\n{{\n{body}\n}} // namespace\n")
    out, _, status = call(sys.executable, UTILS / "check-local-names", tmp_path)
    assert ("Same is also in" in out, status) == (clashes, int(clashes))


def test_check_local_names_refuses_an_opened_namespace(tmp_path):
    write_script(tmp_path / "helper/pim-a.cc", "using namespace pim;")
    out, _, status = call(sys.executable, UTILS / "check-local-names", tmp_path)
    assert "using namespace" in out and status == 1


@pytest.mark.parametrize("declaration", [
    "std::string Same(double x);", "struct Same\n{\n};", "using Same = int;"])
def test_check_local_names_knows_the_headers(tmp_path, declaration):
    write_script(tmp_path / "helper/pim-a.h", declaration)
    write_script(tmp_path / "helper/pim-b.cc", "namespace\n{\nvoid\nSame(int x)\n} // namespace")
    out, _, status = call(sys.executable, UTILS / "check-local-names", tmp_path)
    assert "Same is also in pim-a.h" in out and status == 1
