# SPDX-License-Identifier: GPL-2.0-only
"""Channel files as NumPy, SciPy, HDF5 and Octave write them, read by pim-solve."""

import json
import resource
import shutil
import struct
import subprocess
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

DATA = Path(__file__).resolve().parents[1] / "data"
RANDOM = np.random.default_rng(1)
# Small whole numbers are exact in every type, so each file must give the very same answer.
HOPS = {name: RANDOM.integers(-9, 10, (3, *shape)) + 1j * RANDOM.integers(-9, 10, (3, *shape))
        for name, shape in (("H1", (5, 4)), ("H2", (2, 5)), ("Hd", (2, 4)))}
REAL = {name: hop.real for name, hop in HOPS.items()}


def convert(hops, change):
    return {name: change(hop) for name, hop in hops.items()}


def drops_last(hops):
    return convert(hops, lambda hop: np.moveaxis(hop, 0, -1))


def mark_double(dataset):
    """MATLAB's own kind of string, which is not the kind that h5py would choose."""
    kind = h5py.h5t.C_S1.copy()
    kind.set_size(6)
    attribute = h5py.h5a.create(dataset.id, b"MATLAB_class", kind, h5py.h5s.create(h5py.h5s.SCALAR))
    attribute.write(np.array(b"double"), kind)


def save_v73(path, hops):
    """MATLAB's layout: HDF5 behind a header, with reversed axes and the two parts named."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, hop in hops.items():
            parts = np.ascontiguousarray(hop.T).view([("real", "<f8"), ("imag", "<f8")])
            mark_double(file.create_dataset(name, data=parts, compression="gzip"))
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture
def solve(locate, tmp_path, monkeypatch):
    """Gives the rates and phases for a file, or else the error. It allows 1 GB of memory."""
    monkeypatch.chdir(tmp_path)
    program = locate("pim-solve")

    def solve_one(path, *flags):
        done = subprocess.run(
            [program, f"--channels={path}", "--output=out.json", *flags], capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)))
        assert done.returncode in (0, 1)
        if done.returncode:
            return done.stderr.decode(errors="replace")
        drops = json.loads(Path("out.json").read_text())["drops"]
        return [(drop["rates"], drop["phases"]) for drop in drops]

    return solve_one


def solve_csv(solve, hops):
    Path("a.csv").write_text("drop,link,row,col,re,im\n" + "".join(
        f"{drop},{name},{row},{col},{value.real},{value.imag}\n"
        for name, hop in hops.items() for (drop, row, col), value in np.ndenumerate(hop)))
    answer = solve("a.csv")
    assert min(answer[0][0]) > 0, answer
    return answer


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<c16", ">c16", "<c8", "<f8", ">f4", "<i8", "i1"])
def test_numpy(solve, save, order, kind):
    hops = HOPS if "c" in kind else REAL
    save("a.npz", notes={"a": 1}, **convert(hops, lambda hop: hop.astype(kind, order=order)))
    assert solve("a.npz") == solve_csv(solve, hops)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("kind", ["c16", "c8", "f8", "f4", "i2"])
def test_scipy(solve, compress, kind):
    hops = HOPS if "c" in kind else REAL
    variables = convert(drops_last(hops), lambda hop: hop.astype(kind))
    scipy.io.savemat("a.mat", {"notes": {"a": "b"}, **variables}, do_compression=compress)
    assert solve("a.mat") == solve_csv(solve, hops)


def test_version_7_3(solve):
    save_v73("a.mat", drops_last(HOPS))
    assert solve("a.mat") == solve_csv(solve, HOPS)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="the C++ suite reads a file of Octave's")
def test_octave(solve):
    scipy.io.savemat("a.mat", drops_last(HOPS))
    subprocess.run(["octave-cli", "--eval", "load a.mat; save -v6 six.mat; save -v7 seven.mat;"
                    "G = H1(:,:,1); Hr = H2(:,:,1)'; Hd = Hd(:,:,1); save -v7 one.mat G Hr Hd;"
                    "save text.mat"], check=True)
    answer = solve_csv(solve, HOPS)
    assert solve("six.mat") == solve("seven.mat") == answer
    assert solve("one.mat", "--layout=H1=G,H2=Hr'") == answer[:1]
    assert "save -v7" in solve("text.mat")


def test_the_suggested_layout_works(solve):
    scipy.io.savemat("a.mat", {"G": HOPS["H1"], "Hr": HOPS["H2"].swapaxes(1, 2), "Hd": HOPS["Hd"]})
    option = solve("a.mat").partition("would fit ")[2].split()[0]
    assert solve("a.mat", option) == solve_csv(solve, HOPS)


def test_an_entry_that_is_not_finite_is_named(solve):
    hops = convert(HOPS, np.copy)
    hops["H2"][2, 1, 3] = np.nan
    np.savez("a.npz", **hops)
    scipy.io.savemat("a.mat", drops_last(hops))
    assert "H2[2, 1, 3] is (nan" in solve("a.npz")
    assert "H2(2, 4, 3) is (nan" in solve("a.mat")


def test_cut_and_damaged_files_are_refused(solve):
    np.savez("a.npz", **HOPS)
    scipy.io.savemat("a.mat", drops_last(HOPS), do_compression=True)
    save_v73("b.mat", drops_last(HOPS))
    for name in ("a.npz", "a.mat", "b.mat"):
        Path("cut-" + name).write_bytes(Path(name).read_bytes()[:-9])
        assert "cut short" in solve("cut-" + name)
    damaged = bytearray(Path("a.npz").read_bytes())
    damaged[400] ^= 1
    Path("a.npz").write_bytes(damaged)
    assert "damaged" in solve("a.npz")


@pytest.mark.parametrize("drops, message", [(1000, "above the limit"), (200, "cut short")])
def test_a_header_that_claims_too_much_is_refused_within_a_gigabyte(solve, drops, message):
    with zipfile.ZipFile("a.npz", "w") as archive, archive.open("Hd.npy", "w") as member:
        np.lib.format.write_array_header_1_0(
            member, {"descr": "<c16", "fortran_order": False, "shape": (drops, 1000, 1000)})
    scipy.io.savemat("a.mat", {"Hd": np.ones((2, 3, 4))})
    Path("a.mat").write_bytes(Path("a.mat").read_bytes().replace(
        struct.pack("3i", 2, 3, 4), struct.pack("3i", 1000, 1000, drops)))
    save_v73("b.mat", {})
    with h5py.File("b.mat", "r+") as file:
        mark_double(file.create_dataset("Hd", (drops, 1000, 1000), "f8", chunks=True))
    for name in ("a.npz", "a.mat", "b.mat"):
        assert message in solve(name)


def test_python_reads_exports_as_the_manual_says():
    npz = np.load(DATA / "channels-v1.npz")
    mat = scipy.io.loadmat(DATA / "channels-v1.mat")
    # Drop 2, subband 1, row 3, column 0, by the formula in pim-channel-file-test-suite.cc.
    assert npz["H1"][2, 1, 3, 0] == mat["H1"][3, 0, 1, 2] == complex(121, 31 / 3)
    assert npz["planPrecoders"][0, 1, 2, 0] == mat["planPrecoders"][2, 0, 1, 0] == 5 + 6j
    assert npz["planSinrs"][0, 1, 0] == mat["planSinrs"][0, 1, 0] == 3
    assert npz["planPhasesRad"][1].tolist() == mat["planPhasesRad"][:, 1].tolist() == [3, 2, 1, 0]
