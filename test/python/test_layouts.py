# SPDX-License-Identifier: GPL-2.0-only
"""Channels as researchers save them: each form gives NumPy's channel, and nothing is lost."""

import json
import subprocess
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from scipy.io import savemat

RANDOM = np.random.default_rng(1)
D, K, M, N = 3, 2, 4, 7


def draw(*shape):
    return RANDOM.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5


G, HR, HD = draw(D, N, M), draw(D, K, N), 2 * draw(D, K, M)
CASCADE = HR[..., None] * G[:, None]
LOSS = np.array([[0.01], [0.002]])
BY_DROP = np.array([0.5, 2, 3])
PLAIN = dict(H1=G, H2=HR, Hd=HD)


def last(array):
    return np.moveaxis(array, 0, -1)


def cells(*items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


MATLAB = {name: last(hop) for name, hop in PLAIN.items()}


def save(files):
    """Writes each file by its extension, and gives the flags that name them."""
    for name, content in files.items():
        if name.endswith(".npy"):
            np.save(name, content)
        elif name.endswith(".npz"):
            np.savez(name, **content)
        elif name.endswith(".h5"):
            with h5py.File(name, "w") as file:
                file.update(content)
        else:
            savemat(name, content, format="4" if name == "v4.mat" else "5")
    return [f"--channels={name}" for name in files]


@pytest.fixture
def run(locate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_program(files, *flags, program="pim-solve"):
        done = subprocess.run([locate(program), *save(files), *flags, "--output=out.json"],
                              capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stderr
        result = None if done.returncode else json.loads(Path("out.json").read_text())
        return SimpleNamespace(result=result, out=done.stdout, errors=done.stderr)
    return run_program


def check_rates(done, cascade=CASCADE, direct=HD):
    """The phases and the precoder must give the stated rates on the true channel."""
    assert done.result, done.errors
    assert len(done.result["drops"]) == len(cascade)
    for drop, paths, hd in zip(done.result["drops"], cascade, direct):
        precoder = np.array(drop["precoder"]["re"]) + 1j * np.array(drop["precoder"]["im"])
        heard = abs((hd + np.exp(1j * np.array(drop["phases"])) @ paths) @ precoder)**2
        rates = np.log2(1 + heard.diagonal() / (1 + heard.sum(1) - heard.diagonal()))
        assert min(rates) > 1 and drop["rates"] == pytest.approx(rates, rel=1e-5)


KINDS = {
    "a .npy for each hop": ({f"{name}.npy": hop for name, hop in PLAIN.items()}, ""),
    "a .mat for each hop": ({f"{name}.mat": {name: hop} for name, hop in MATLAB.items()}, ""),
    "struct": ({"a.mat": dict(s=dict(T=last(G), H=last(HR), d=last(HD).conj().swapaxes(0, 1)))},
               "H1=s.T,H2=s.H,Hd=s.d.H"),
    "cell": ({"a.mat": dict(A=cells(last(HD), last(G), last(HR)))}, "H1=A{2},H2=A{1,3},Hd=A{1}"),
    "version 4": ({"v4.mat": {name: hop[0] for name, hop in PLAIN.items()}}, ""),
    "HDF5": ({"a.h5": {"run/G": G, "H2": HR, "Hd": HD}}, "H1=run.G"),
    "parts": ({"a.npz": dict(PLAIN, H1=G.real, H1_imag=G.imag)}, "H1=complex(H1,H1_imag)"),
    "path loss": ({"a.mat": dict(G=last(G), Hr=last(HR / LOSS), Hd=last(HD * 10), pl=LOSS)},
                  "H1=G,H2=Hr*pl,Hd=Hd*0.1"),
    "cascade": ({"a.npz": dict(C=CASCADE, Hd=HD)}, "cascade=C"),
    "workspace": ({"a.mat": dict(MATLAB, title="run 7", K=K, options=dict(name="x", n=3))}, "")}
FORMS = {
    **KINDS,
    "mixed files": ({"bs-ris (1,2).npy": G, "a.mat": dict(H2=last(HR), Hd=last(HD))},
                    "H1=bs-ris (1,2)"),
    "one name in each file": ({f"{name}.npz": dict(data=hop) for name, hop in PLAIN.items()},
                              "H1=file1.data,H2=file2.data,Hd=file3.data"),
    "names that look like expressions": ({"a.npz": {"a*b": G.swapaxes(1, 2), "a*b.T": 0 * G,
                                                    "2": HR, "a": HD, "b": HD}},
                                         "H1=a*b.T,H2=2,Hd=a"),
    "parts on an axis": ({"a.npz": dict(PLAIN, H1=np.stack([G.real, G.imag], -1))},
                         "H1=H1[...,0]+1j*H1[:,:,:,-1]"),
    "polar": ({"a.npz": dict(PLAIN, H1=abs(G), p=np.angle(G))}, "H1=H1*exp(1j*p)"),
    "power gains in a row": ({"a.mat": dict(MATLAB, H2=last(HR / LOSS), g=LOSS.T**2)},
                             "H2=sqrt(g).*H2"),
    "loss in dB": ({"a.npz": dict(PLAIN, H2=HR / LOSS, L=-20 * np.log10(LOSS[:, 0]))},
                   "H2=H2*db2mag(-L)"),
    "a factor for each drop": ({"a.mat": dict(MATLAB, Hd=last(HD) * BY_DROP, f=BY_DROP)},
                               "Hd=Hd/f"),
    "for each user and drop": (
        {"a.mat": dict(MATLAB, Hd=last(HD) / (LOSS * BY_DROP)[:, None], f=LOSS * BY_DROP)},
        "Hd=Hd*f.axes(KD)"),
    "a cell for each drop": ({"a.mat": dict(MATLAB, H1=cells(*G))}, "H1=H1{:}"),
    "a cell for each user": ({"a.mat": dict(MATLAB, H2=cells(*(HR[:, k].T for k in range(K))))},
                             "H2=H2{:}.axes(NDK)"),
    "a variable for each user": (
        {"a.npz": dict(H1=G, Hd=HD, a=HR[:, 0, :, None].conj(), b=HR[:, 1, :, None].conj())},
        "H2=horzcat(a,b)'"),
    "a part of a larger array": (
        {"a.mat": dict(MATLAB, H1=np.pad(last(G)[..., None], [(1, 0), (0, 2), (0, 0), (1, 0)],
                                         constant_values=np.nan))}, "H1=H1(2:end,1:4,:,2)"),
    "a cascade in MATLAB": ({"a.mat": dict(C=last(CASCADE).astype("c8"), Hd=last(HD))},
                            "cascade=C"),
    "a cascade in another order": (
        {"a.mat": dict(C=CASCADE.transpose(2, 3, 1, 0).conj() / LOSS, pl=LOSS, Hd=last(HD))},
        "cascade=conj(C.axes(NMKD))*pl")}


@pytest.mark.parametrize("name", FORMS)
def test_pim_solve_reads(run, name):
    files, layout = FORMS[name]
    drops = 1 if name == "version 4" else D
    check_rates(run(files, f"--layout={layout}"), CASCADE[:drops])


@pytest.mark.parametrize("name", KINDS)
def test_pim_compare_reads(run, name):
    files, layout = KINDS[name]
    done = run(files, f"--layout={layout}", "--duration=1ms", "--drops=1", "--arms=random",
               "--export=seen.npz", program="pim-compare")
    assert done.result, done.errors
    seen = np.load("seen.npz")
    assert seen["H2"][0, ..., None] * seen["H1"][0] == pytest.approx(CASCADE[0])
    assert seen["Hd"][0] == pytest.approx(HD[0])
    gain = 10 * np.log10(np.mean(abs(HD[:1] if name == "version 4" else HD)**2))
    assert done.result["channels"]["Hd"]["meanGainDb"] == pytest.approx(gain)
    assert f"2x4, mean gain {round(gain, 1):g} dB\n" in done.out


@pytest.mark.parametrize("name", KINDS)
def test_the_link_model_reads(locate, tmp_path, monkeypatch, name):
    """In a script that knows nothing of files, the throughput is that of zero forcing."""
    monkeypatch.chdir(tmp_path)
    files, layout = KINDS[name]
    save(files)
    done = subprocess.run([locate("pim-first"), f"--users={K}", f"--elements={N}", *(
        f"--ns3::{setting}" for setting in (
            f"PimFileLinkModel::FileName={','.join(files)}", f"PimFileLinkModel::Layout={layout}",
            "UniformPlanarArray::NumRows=1", f"UniformPlanarArray::NumColumns={M}",
            "PimController::MirrorMode=Fixed", "OnOffApplication::MaxBytes=2000000",
            "PimPhy::Bandwidth=2e6", "PimSpectrumLossModel::LinkModel=ns3::PimFileLinkModel"))],
        capture_output=True, text=True)
    assert done.returncode == 0 and "\nHd: " in done.stderr, done.stderr
    channel = HD[0] + CASCADE[0].sum(1)
    costs = np.linalg.inv(channel @ channel.conj().T).diagonal().real
    rates = np.log2((1 + costs.sum()) / K / costs)  # Water-filling at 0 dB.
    carried = [float(line.split()[2]) for line in done.stdout.splitlines()]
    assert carried == pytest.approx(list(2 * rates * 1400 / 1432), rel=0.02)  # ARP takes 10 ms.


def test_subbands_and_user_antennas_on_named_axes(run):
    g, hr = draw(N, M), draw(D, 2, K * 2, N)
    plain = run({"a.npz": dict(H1=np.broadcast_to(g, (D, 2, N, M)), H2=hr, userAntennas=2)})
    stored = hr.reshape(D, 2, K, 2, N) / LOSS[..., None]
    named = run({"b.mat": dict(G=g.T, Hr=stored.transpose(3, 4, 2, 0, 1), pl=LOSS.T)},
                "--layout=H1=G.axes(MN),H2=Hr.axes(RNKDS)*pl.axes(K)")
    assert "K=2 users of R=2" in named.out and "2 subband(s)" in named.out
    for ours, theirs in zip(named.result["drops"], plain.result["drops"]):
        assert ours["rates"] == pytest.approx(theirs["rates"], rel=1e-5)


def test_fields_from_numbers_and_other_names(run):
    done = run({"a.mat": dict(MATLAB, tx=dict(power=[1, 10, 100.0]), noise=0.1)},
               "--layout=snrDb=pow2db(tx.power(end)/noise),userAntennas=2")
    assert done.result["parameters"]["snrDb"] == pytest.approx(30)
    assert "K=1 users of R=2" in done.out and not done.result["channels"]["unused"]


@pytest.mark.parametrize("variables, layout, message", [
    (dict(PLAIN, Hd=draw(D, K, K), H1=G[..., :K], pl=LOSS.T), "Hd=Hd*pl", "more than one way"),
    (dict(H1=G[:K], H2=HR[:K], pl=LOSS.T), "H2=H2*pl", "more than one way"),
    (dict(PLAIN, pl=np.ones(5)), "H2=H2*pl", "loss.axes(K)"),
    (dict(PLAIN, L=-80), "H2=H2*sqrt(L)", "db2mag"),
    (dict(h=HD[0, 0], g=[[2]]), "H1=none,H2=none,Hd=h*g", "needs rows and columns"),
    (PLAIN, "H2=H2*10^2", "db2mag(x)"),
    (PLAIN, "H2=H2/0", "H2/0 gives"),
    (PLAIN, "H2=H2*abs(Hd)", "the functions are"),
    (PLAIN, "H1=complex(H1,H1)", "only real numbers"),
    (dict(PLAIN, re=G.real, im=1), "H1=complex(re,im)", "differ in shape"),
    (PLAIN, "H1=H1(0,:,:)", "round brackets count from 1"),
    (PLAIN, "H1=H1[3]", "is outside"),
    (PLAIN, "H1=H1(:,:)", "for each of its axes"),
    (PLAIN, "H1=H1.axes(NM)", "names 2 axes"),
    (PLAIN, "H1=H1.axes(DKM)", "has the axis K"),
    (PLAIN, "H1=H1.axes(DMN).H", "cannot be transposed"),
    (PLAIN, "H1=vertcat(H1,H2)", "cannot be joined"),
    (PLAIN, "H1=(H1", 'expected ")"'),
    (PLAIN, "H1=" + "-" * 40 + "H1", "levels"),
    (PLAIN, "H1=H1,cascade=H2", "leave one out"),
    (dict(C=CASCADE[0, 0]), "cascade=C", ".axes()"),
    (dict(C=CASCADE[0].transpose(1, 2, 0)), "cascade=C", "cascade=C.axes(NMK)")])
def test_a_doubtful_layout_is_refused(run, variables, layout, message):
    done = run({"a.npz": variables}, f"--layout={layout}")
    assert not done.result and message in done.errors


def test_a_noisy_cascade_is_fitted_only_on_request(run):
    """The noise is far below the strong user, so it would hide in a total over both."""
    true = CASCADE * [[[1]], [[1e-4]]]
    files = {"a.npz": dict(C=true + 1e-5 * draw(*true.shape))}
    assert "split=nearest" in run(files, "--layout=cascade=C").errors
    scales = np.linalg.norm(files["a.npz"]["C"], axis=(2, 3), keepdims=True)
    even = (files["a.npz"]["C"] / scales).swapaxes(1, 2)
    u, s, vh = np.linalg.svd(even)
    nearest = s[..., :1, None] * u[..., :1] * vh[..., :1, :]
    missed = (abs(even - nearest)**2).sum((1, 3)).max()
    done = run(files, "--layout=cascade=C,split=nearest", "--snrDb=90")
    assert f"misses {100 * missed:.2g}% of a user's" in done.errors
    check_rates(done, nearest.swapaxes(1, 2) * scales, 0 * HD)


@pytest.mark.parametrize("program, flags", [
    ("pim-solve", "--surface=active --amplifierPowerDbm=30"), ("pim-solve", "--mirrorHop=a.npz"),
    ("pim-compare", "--surface=active --txPowerDbm=0 --noiseDbm=-20 --duration=1ms")])
def test_a_cascade_does_not_serve_what_needs_the_hops_apart(run, program, flags):
    done = run({"a.npz": dict(C=CASCADE)}, "--layout=cascade=C", *flags.split(), program=program)
    assert not done.result and "two hops apart" in done.errors


def test_a_simulation_does_not_depend_on_the_split_of_a_cascade(run):
    scales = 10**RANDOM.uniform(-2, 2, N) * np.exp(2j * np.pi * RANDOM.random(N))
    flags = ("--duration=20ms --bandwidth=1MHz --drops=1 --knowledge=estimated --precoder=wmmse "
             "--arms=plate,codebook,optimized").split()
    apart = run({"a.npz": dict(PLAIN, H1=G * scales[:, None], H2=HR / scales)}, *flags,
                program="pim-compare")
    joined = run({"b.npz": dict(C=CASCADE, Hd=HD)}, "--layout=cascade=C", *flags,
                 program="pim-compare")
    for ours, theirs in zip(joined.result["arms"], apart.result["arms"]):
        assert ours["sinrDb"] == pytest.approx(theirs["sinrDb"], abs=0.05), ours["mirror"]


@pytest.mark.parametrize("name, stored, offer", [
    ("d", last(HD), "Hd=d "), ("W", last(HD).swapaxes(0, 1), "Hd=W.H "),
    ("planar", HD[0].real, "Hd=planar.static "), ("c", cells(*HD), "Hd=c{:}"),
    ("s", dict(x=last(HD)), "Hd=s.x "), ("c", cells(*last(HD)), '"c{:}" has its shape')])
def test_what_may_be_the_direct_path_is_not_dropped(run, name, stored, offer):
    files = {"a.mat": {"H1": last(G), "H2": last(HR), name: stored}}
    refused = run(files)
    assert not refused.result and offer in refused.errors and "Hd=none" in refused.errors
    declined = run(files, "--layout=Hd=none")
    check_rates(declined, direct=0 * HD)
    assert f"\nUnused          {name}" in declined.out


@pytest.mark.parametrize("variables, layout", [
    (dict(H1=G, H2=HR[:, :1], d=HD[:, :1]), "H1=H1[:2],H2=H2[:2]"),
    (dict(H1=G, H2=HR, d=HD), "H2=H2[:,:1]"),
    (dict(H1=G, H2=HR, d=HD), "H1=H1[...,:3]"),
    (dict(H1=G, a=HR[:, :1], b=HR[:, 1:], d=HD[:, :1], e=HD[:, 1:]), "H2=vertcat(a,b)"),
    (dict(H1=G, a=HR, b=HR, d=HD, e=HD), "H2=vertcat(a,b)"),
    (dict(a=G, b=G, H2=HR, d=HD, e=HD), "H1=horzcat(a,b)")])
def test_the_direct_path_of_hops_that_were_cut_or_joined_is_not_dropped(run, variables, layout):
    refused = run({"a.npz": variables}, f"--layout={layout}")
    assert not refused.result and '"d" has its shape' in refused.errors
    assert not run({"a.npz": variables}, f"--layout={layout},Hd=none").errors


def test_scalars_and_fields_are_no_direct_path(run):
    done = run({"a.npz": dict(H1=G[..., :1], H2=HR[:, :1], d=50, timesS=BY_DROP,
                              planSinrs=BY_DROP)})
    assert done.result["channels"]["unused"] == ["d"]
    assert run({"a.npz": dict(MIRROR, direct=0)}).result


def test_each_hop_and_each_unused_variable_is_named(run):
    done = run({"a.mat": dict(G=last(G), Hr=last(HR), pl_r=LOSS, seed=1, title="x",
                              log=cells(*np.ones((20, 9))))}, "--layout=H1=G,H2=Hr*0.1")
    gain = 10 * np.log10(np.mean(abs(HR)**2)) - 20
    assert f"\nH2              Hr*0.1, 2x7, mean gain {round(gain, 1):g} dB\n" in done.out
    assert "\nHd              none\n" in done.out and "title (is text" in done.out
    assert done.result["channels"]["unused"] == [
        "log{:} (20 parts, the first of which is 1x9)", "pl_r (2x1)", "seed"]
    assert not done.errors


@pytest.mark.parametrize("variables, layout, warning", [
    (dict(PLAIN, pl_r=LOSS), "", "no path loss"),
    (dict(PLAIN, H1=G.real, b=G.imag), "", 'the unused "b" has its shape'),
    (dict(H1=G[..., :K], H2=HR.swapaxes(1, 2), Hd=HD[..., :K]), "H2=H2.H", "but not Hd"),
    (dict(H1=G[0], H2=HR[0], d=HD), "", '"d" is complex'),
    (dict(H1=G[0, :, :1], H2=HR[0, :1], h_SISO=1j), "", '"h_SISO" is complex'),
    (dict(h=draw(K, M, 100)), "Hd=h", "4 users and 100 antennas in 2 drop(s)"),
    (dict(G=G[0], h=draw(100, N)), "H1=G,H2=h", "100 users and 4 antennas in 1 drop(s)"),
    (dict(C=CASCADE[0, :1].swapaxes(1, 2)), "cascade=C", "KxNxM = 1x4x7"),
    (dict(C=CASCADE[0, 0, ..., None]), "cascade=C", "KxNxM = 7x4x1"),
    (dict(G=G[0, :, :D], H2=HR, f=BY_DROP), "H1=G.static*f", "a value for each column"),
    (dict(H1=G[..., :K], H2=HR, Hd=HD[..., :K], L=np.diag(LOSS[:, 0])), "Hd=Hd*L", "entry by")])
def test_a_likely_slip_gets_a_warning(run, variables, layout, warning):
    done = run({"a.npz": variables}, f"--layout={layout}")
    assert done.result and warning in done.errors


@pytest.mark.parametrize("variables, layout", [
    (dict(H1=G, H2=HR, C=CASCADE, theta=draw(N), counts=np.ones((K, M, 5))), ""),
    (dict(h=draw(K, M, 100)), "Hd=h,drops=first"),
    (dict(G=draw(N, 100), H2=HR[0]), "H1=G"),
    (dict(C=CASCADE[0, :1]), "cascade=C"),
    (dict(C=CASCADE[0, :1, :2]), "cascade=C.axes(KNM)"),
    (dict(H1=G[..., :K], H2=HR, Hd=HD[..., :K], L=np.ones((K, K))), "Hd=Hd.*L")])
def test_what_is_clear_gets_no_warning(run, variables, layout):
    assert not run({"a.npz": variables}, f"--layout={layout}").errors


def test_a_column_is_a_factor_for_each_row_even_with_as_many_drops(run):
    """As in MATLAB and NumPy."""
    done = run({"a.npz": dict(H1=G[:K], H2=HR[:K] / LOSS, Hd=HD[:K], pl=LOSS)}, "--layout=H2=H2*pl")
    check_rates(done, CASCADE[:K])
    assert "pl.axes(D)" in done.errors


def list_advice(errors):
    return [word.strip('".,').replace('"', "") for word in errors.split()
            if word.startswith("--layout=")]


def test_the_advice_begins_with_the_transpose_that_the_user_chose(run):
    files = {"a.npz": dict(H1=G, h=HR.conj().swapaxes(1, 2), d=HD.conj().swapaxes(1, 2))}
    check_rates(run(files, list_advice(run(files, "--layout=H2=h.H").errors)[0]))


def test_the_advice_transposes_a_square_hop_with_its_sibling(run):
    files = {"a.npz": dict(G=G[..., :K], hr=HR.conj().swapaxes(1, 2),
                           hd=HD[..., :K].conj().swapaxes(1, 2))}
    advice = run(files).errors
    assert "K=2 users, M=2 antennas and N=7 elements in 3 drop(s)" in advice
    check_rates(run(files, list_advice(advice)[1]), CASCADE[..., :K], HD[..., :K])


@pytest.mark.parametrize("users, antennas", [(1, M), (K, 1)])
def test_the_advice_knows_that_one_user_or_antenna_may_have_no_axis(run, users, antennas):
    hops = dict(G=G[..., :antennas], hr=HR[:, :users], hd=HD[:, :users, :antennas])
    files = {"a.mat": {name: last(hop).squeeze() for name, hop in hops.items()}}
    done = run(files, list_advice(run(files).errors)[-1])
    assert f"K={users} users, M={antennas} antennas" in done.out
    assert [drop["rates"] for drop in done.result["drops"]] == [
        drop["rates"] for drop in run({"b.npz": hops}, "--layout=H1=G,H2=hr,Hd=hd").result["drops"]]


def test_the_advice_offers_both_transposes_and_each_works(run):
    files = {"a.npz": dict(G=G, hr=HR.conj().swapaxes(1, 2), hd=HD.conj().swapaxes(1, 2))}
    advice = run(files).errors
    plain, conjugated = list_advice(advice)
    assert "To tell" in advice
    check_rates(run(files, conjugated))
    check_rates(run(files, plain), HR.conj()[..., None] * G[:, None], HD.conj())


@pytest.mark.parametrize("program", ["pim-solve", "pim-compare"])
def test_a_useless_or_absurd_snr_gets_a_hint(run, program):
    def get_notes(variables, *flags):
        brief = ["--duration=1ms", "--drops=1", "--arms=random"] * (program == "pim-compare")
        done = run({"a.npz": variables}, *brief, *flags, program=program)
        assert all(note in done.out for note in done.result["notes"])
        return " ".join(done.result["notes"])

    weak = dict(H1=np.full((10, 1), 1e-3), H2=np.full((1, 10), 1e-3))
    powers = "--txPowerDbm=30", "--noiseDbm=-90"
    assert "exceed -80 dB" in get_notes(weak) and "--noiseDbm" in get_notes(weak)
    assert "SNR" not in get_notes(weak, *powers) + get_notes(PLAIN)
    assert "130 dB before any tuning" in get_notes(
        dict(H1=np.ones((10, 1)), H2=np.ones((1, 10))), *powers)


OTHER = dict(H1=draw(5, M), H2=draw(K, 5), Hd=draw(K, M), snrDb=-3, userAntennas=2, hd=draw(K, M))
MIRROR = dict(H1=G, H2=HR)


@pytest.mark.parametrize("files, direct, warning", [
    ({"a.npz": OTHER, "b.npz": PLAIN}, HD, "b.npz overrides H1, H2, Hd of the earlier a.npz"),
    ({"a.npz": OTHER, "b.npz": MIRROR}, 0 * HD, "b.npz overrides the earlier a.npz altogether"),
    ({"a.npz": dict(PLAIN, Hd=2 * HD), "Hd.npy": HD}, HD, "Hd.npy overrides Hd of the earlier"),
    ({"Hd.npy": HD, "b.npz": MIRROR}, HD, "The earlier Hd.npy adds Hd to b.npz"),
    ({"Hd.npy": HD, "b.npz": MIRROR, "c.npz": dict(snrDb=20)}, HD, "Hd.npy adds Hd to b.npz"),
    ({"a.npz": MIRROR, "Hd.npy": HD}, HD, "The earlier a.npz adds the mirror's hops to Hd.npy"),
    ({"a.npz": dict(X=G, snrDb=-3), "b.npz": PLAIN}, HD, "Nothing is taken from a.npz"),
    (KINDS["a .mat for each hop"][0], HD, "")])
def test_what_one_file_does_to_another_is_said(run, files, direct, warning):
    done = run(files)
    check_rates(done, direct=direct)
    assert warning in done.errors and bool(warning) == bool(done.errors)
    assert done.result["parameters"]["channels"] == ",".join(files)
    assert done.result["parameters"]["snrDb"] == 20


def test_a_later_flag_overrides_an_earlier_one_with_a_warning(run):
    done = run({"a.npz": PLAIN}, "--layout=Hd=none", "--snrDb=20", "--layout=H1=H1", "--snrDb=20")
    check_rates(done)
    assert done.errors.count("Warning") == 1
    assert "--layout=H1=H1 overrides the earlier --layout=Hd=none" in done.errors


@pytest.mark.parametrize("victim", ["a,b.npz", "c.npz"])
def test_no_file_of_several_is_overwritten(run, victim):
    done = run({"a,b.npz": MIRROR, "c.npz": dict(Hd=HD)}, f"--export={victim}",
               program="pim-compare")
    assert f"would overwrite {victim}" in done.errors
