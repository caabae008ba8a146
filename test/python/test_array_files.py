# SPDX-License-Identifier: GPL-2.0-only
"""One channel in each container and nesting, as NumPy, SciPy and h5py save it."""

import json
import pickle
import subprocess
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

RANDOM = np.random.default_rng(2)
# Small whole numbers are exact in every type, so each file must give the very same answer.
DROPS = RANDOM.integers(-9, 10, (2, 3, 4)) + 1j * RANDOM.integers(-9, 10, (2, 3, 4))
H = DROPS[0]


@pytest.fixture
def solve(locate, tmp_path, monkeypatch):
    """Takes a variable for the direct path, and gives the users' rates or else the error."""
    monkeypatch.chdir(tmp_path)
    # Without a mirror, a conjugated channel would give the same rates.
    np.savez("mirror.npz", first=DROPS[1, :2], second=DROPS[1, :, 2:] / 9)

    def solve_one(path, name):
        done = subprocess.run([locate("pim-solve"), "--channels=mirror.npz", f"--channels={path}",
                               f"--layout=H1=first.static,H2=second.static,Hd={name}",
                               "--starts=1", "--output=out.json"],
                              capture_output=True, text=True, errors="replace")
        assert done.returncode in (0, 1) and "HDF5-DIAG" not in done.stderr
        if done.returncode:
            return done.stderr
        return [drop["rates"] for drop in json.loads(Path("out.json").read_text())["drops"]]

    return solve_one


@pytest.fixture
def expect(solve):
    def check(path, name, values):
        np.savez("plain.npz", Hd=values.astype(complex))
        right = solve("plain.npz", "Hd")
        assert isinstance(right, list) and solve(path, name) == right

    return check


def test_the_rates_show_a_conjugate(solve):
    np.savez("a.npz", G=H, C=H.conj())
    assert not np.allclose(solve("a.npz", "G"), solve("a.npz", "C"))


def as_pairs(values, real, imaginary, kind="<f8"):
    pairs = np.empty(values.shape, [(real, kind), (imaginary, kind)])
    pairs[real], pairs[imaginary] = values.real, values.imag
    return pairs


def as_cells(entries):
    cells = np.empty(len(entries), object)
    cells[:] = list(entries)
    return cells


@pytest.mark.parametrize("saved, values", [
    (DROPS, DROPS), (np.asfortranarray(DROPS, ">c8"), DROPS), (H.real > 0, H.real > 0),
    ((H.real / 8).astype("f2"), H.real / 8), (as_pairs(H, "re", "im", "<f4"), H)])
def test_npy(expect, saved, values):
    np.save("G.npy", saved)
    expect("G.npy", "G", values)


def test_subnormal_halves(expect):
    np.save("G.npy", (H.real / 2**22).astype(">f2"))
    expect("G.npy", f"G*{2**22}", H.real)


def test_structured_arrays_and_odd_members(solve, expect):
    records = np.zeros(2, np.dtype([("tag", "U3"), ("shape", "i1"), ("G", "c16", (3, 4))], True))
    records["G"] = DROPS
    np.savez_compressed("a.npz", H, drops=records, **{"run/G": H})
    with zipfile.ZipFile("a.npz", "a") as archive:
        archive.writestr("notes", "text")
    expect("a.npz", "drops.G", DROPS)
    expect("a.npz", "arr_0", H)
    expect("a.npz", "run/G", H)
    assert "is text" in solve("a.npz", "drops.tag")
    assert "not a .npy" in solve("a.npz", "notes")


def test_what_only_python_reads_gets_advice(solve):
    np.save("a.npy", {"G": H})
    assert "numpy.savez(file, **d)" in solve("a.npy", "a")
    with open("b.npy", "wb") as file:
        np.save(file, H)
        np.save(file, H)
    assert "one array in each .npy" in solve("b.npy", "b")
    Path("a.pkl").write_bytes(pickle.dumps(H))
    with zipfile.ZipFile("a.pt", "w") as archive:
        archive.write("a.pkl", "a/data.pkl")
    assert "only Python reads" in solve("a.pkl", "G")
    assert "only Python reads" in solve("a.pt", "G")


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_full_and_sparse_matrices(expect, options):
    thinned = np.triu(H)
    scipy.io.savemat("a.mat", {"note": "x", "G": H, "S": scipy.sparse.csc_matrix(thinned)},
                     **options)
    expect("a.mat", "G", H)
    expect("a.mat", "S", thinned)


def mark(node, matlab_class, **flags):
    node.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    node.attrs.update({f"MATLAB_{name}": value for name, value in flags.items()})
    return node


def put_v73(group, name, value):
    """Stores a value as MATLAB does: with reversed axes, and cells as references."""
    def refer(entries):
        store = group.file.require_group("#refs#")
        return np.array([[put_v73(store, str(len(store)), entry).ref] for entry in entries],
                        h5py.ref_dtype)

    if isinstance(value, dict):
        node = mark(group.create_group(name), "struct")
        for field, member in value.items():
            put_v73(node, field, member)
    elif value.dtype.names:
        node = mark(group.create_group(name), "struct")
        for field in value.dtype.names:
            node[field] = refer(value[field])
    elif value.dtype == object:
        node = mark(group.create_dataset(name, (len(value), 1), h5py.ref_dtype), "cell")
        node[...] = refer(value)
    else:
        pairs = as_pairs(np.atleast_2d(value).T, "real", "imag")
        node = mark(group.create_dataset(name, data=pairs), "double")
    return node


def save_v73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put_v73(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_v7(path, variables):
    scipy.io.savemat(path, variables, do_compression=True)


@pytest.mark.parametrize("save", [save_v7, save_v73])
def test_structs_and_cells(expect, save):
    entries = np.empty(2, [("H", object), ("users", object)])
    entries["H"] = as_cells(DROPS)
    entries["users"] = as_cells([as_cells(drop) for drop in DROPS])
    save("a.mat", {"sim": {"hops": {"direct": H}}, "A": as_cells(DROPS), "s": entries})
    expect("a.mat", "sim.hops.direct", H)
    expect("a.mat", "A{2}", DROPS[1])
    expect("a.mat", "s(2).H", DROPS[1])
    for stack in ("A{:}", "s(:).H", "vertcat(s(:).users{:})"):
        expect("a.mat", stack, DROPS)


def test_a_workspace_of_version_7_3(solve, expect):
    save_v73("a.mat", {"z": np.moveaxis(DROPS, 0, -1), "A": as_cells([H, H])})
    thinned = scipy.sparse.csc_matrix(np.triu(H))
    with h5py.File("a.mat", "r+") as file:
        mark(file.create_group("f"), "function_handle", object_decode=1)
        mark(file.create_dataset("t", data=np.ones((1, 6), "u4")), "table", object_decode=3)
        file["A"][0, 0] = h5py.Reference()
        mark(file.create_dataset("e", data=np.array([0, 3], "u8")), "double", empty=1)
        mark(file.create_group("S"), "double", sparse=3).update(
            data=as_pairs(thinned.data, "real", "imag"), ir=thinned.indices, jc=thinned.indptr)
    expect("a.mat", "S", np.triu(H))
    expect("a.mat", "A{2}", H)
    assert "A{1} cannot be read" in solve("a.mat", "A{:}")
    assert "is a function handle" in solve("a.mat", "f")
    assert 'class "table"' in solve("a.mat", "t")
    # The axes stay MATLAB's under another extension, and without the header.
    with h5py.File("a.mat") as file, h5py.File("copy.h5", "w") as copy:
        file.copy("z", copy)
    Path("a.mat").rename("a.h5")
    expect("a.h5", "z", DROPS)
    expect("copy.h5", "z", DROPS)


@pytest.mark.parametrize("saved, values", [
    (DROPS, DROPS), (H.astype(">c8"), H), (as_pairs(H, "real", "imag", "i2"), H),
    (as_pairs(H, "Re", "Im")[["Im", "Re"]], H), (H.real.astype("f2"), H.real),
    (H.real > 0, H.real > 0)])
def test_hdf5(expect, saved, values):
    with h5py.File("a.dat", "w") as file:
        file.create_dataset("run/G", data=saved, compression="gzip", shuffle=True, fletcher32=True,
                            chunks=(2,) * saved.ndim)
    expect("a.dat", "run.G", values)


def test_hdf5_links_records_and_attributes(expect):
    records = np.zeros(H.shape, [("tag", "S2"), ("gain", "c16")])
    records["gain"] = H
    with h5py.File("a.h5", "w") as file:
        file.update({"run/G": H, "run/up": file, "soft": h5py.SoftLink("/run/G"), "r": records})
        file["run"].attrs["G"] = H
    for name in ("/run/G", "soft", "r.gain", "run.attrs.G"):
        expect("a.h5", name, H)


def test_octaves_hdf5(solve, expect):
    def put(group, name, kind, value=None):
        variable = group.create_group(name)
        variable.attrs["OCTAVE_NEW_FORMAT"] = 1
        variable["type"] = np.bytes_(kind)
        if value is None:
            return variable.create_group("value")
        variable["value"] = value

    with h5py.File("a.h5", "w") as file:
        cell = put(put(file, "s", "scalar struct"), "A", "cell")
        cell["dims"] = [2, 1]
        for index, drop in enumerate(DROPS):
            put(cell, f"_{index}", "complex matrix", as_pairs(drop.T, "real", "imag"))
        put(file, "note", "string", np.ones((4, 3), "i1"))
    expect("a.h5", "s.A{:}", DROPS)
    assert "is text" in solve("a.h5", "note")


def test_hdf5_gives_no_values_that_are_not_in_the_file(solve):
    with h5py.File("other.h5", "w") as file:
        file["G"] = H
    with h5py.File("a.h5", "w") as file:
        file.update(link=h5py.ExternalLink("other.h5", "G"), via=h5py.SoftLink("/link"),
                    lost=h5py.SoftLink("/nothing"), loop=file)
        file.create_dataset("raw", data=H, external="raw.bin")
        layout = h5py.VirtualLayout(H.shape, H.dtype)
        layout[:] = h5py.VirtualSource("other.h5", "G", H.shape)
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("blank", H.shape, H.dtype)
        file.create_dataset("half", DROPS.shape, H.dtype, chunks=(1, 3, 4), compression=9)[0] = H
    for name, reason in dict(link="another file", via="another file", lost="leads nowhere",
                             loop="link back", raw="other files", virtual="virtual dataset",
                             blank="never written", half="never written").items():
        assert reason in solve("a.h5", name)
    Path("cut.h5").write_bytes(Path("other.h5").read_bytes()[:-1])
    assert "cut short" in solve("cut.h5", "G")
