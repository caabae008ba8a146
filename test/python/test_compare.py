# SPDX-License-Identifier: GPL-2.0-only
"""What pim-compare tells its reader, and what it chooses and refuses."""

import math
import re

import numpy as np
import pytest

PILOT_MS = 0.035714
SMALL = "--users=2 --antennas=4 --elements=8 --drops=2 --duration=20ms --bandwidth=1MHz "
STREET = "--scenario=street --users=2 --antennas=4 --subbands=1 --drops=1 --bandwidth=1MHz "


def save_channels(*direct):
    """Each argument is a drop's Hd. The mirror reflects nothing."""
    drops, users, antennas = np.shape(direct)
    np.savez("a.npz", Hd=direct, H1=np.ones((drops, 1, antennas)), H2=np.zeros((drops, users, 1)))
    return "--channels=a.npz --duration=100ms --bandwidth=1MHz "


def test_a_sound_table_has_no_warnings(compare):
    run = compare("--drops=2 --duration=20ms --bandwidth=1MHz")
    assert re.fullmatch(r"This scenario has no path loss[^.]*\. Of the .* optimising\.", run.notes)
    assert "Warning" not in run.errors
    assert [run.off[name] for name in ("topMcsShare", "trainingShare", "unservedShare")] == [
        None, 0, 0]


def test_energy_is_shown_only_where_powers_are_absolute(compare):
    for flags in (SMALL, save_channels(np.eye(2)) + "--snrDb=10"):
        run = compare(flags)
        assert "Mbit/J" not in run.table
        assert run.random["meanPowerW"] is None and run.random["bitsPerJoule"] is None
    # Shannon's link takes the whole 10 mW, at an efficiency of a half. An element draws 5 mW.
    run = compare(STREET + "--elements=16 --txPowerDbm=10 --link=shannon --duration=20ms")
    assert "Mbit/J" in run.table
    assert [run.off["meanPowerW"], run.random["meanPowerW"]] == pytest.approx([0.12, 0.2], rel=0.01)


def test_unequal_knowledge_is_named(compare):
    run = compare(SMALL + "--arms=off,codebook")
    assert "same terms" in run.notes and "--knowledge=estimated" in run.notes
    assert run.codebook["trainingShare"] == pytest.approx(9 * PILOT_MS / 10, rel=0.01)
    run = compare(SMALL + "--arms=off,codebook --knowledge=estimated")
    assert "same terms" not in run.notes
    assert run.off["trainingShare"] == pytest.approx(PILOT_MS, rel=0.01)
    assert "same terms" not in compare(
        SMALL + "--arms=off,codebook --ns3::PimController::ChannelKnowledge=Estimated").notes


@pytest.mark.parametrize("table", [1, 4])
def test_the_top_mcs_is_named(compare, table):
    flags = f"--link=mcs --arms=off --ns3::PimMcsRateModel::Table={table} --snrDb=40 "
    run = compare(save_channels([[1]], [[1]], [[1]], [[0.03]]) + flags)
    assert run.off["topMcsShare"] == pytest.approx(0.75, abs=0.01)
    assert "top MCS (off 75%)" in run.notes and "interval" in run.notes
    assert "top MCS" not in compare(save_channels([[1]], [[0.03]], [[0.03]]) + flags).notes


def test_a_crippled_baseline_is_found_and_its_remedy_works(compare):
    # Nulling one of two users who are 0.1 rad apart leaves the other 1% of its power.
    flags = save_channels([[1, 0], [math.cos(0.1), math.sin(0.1)]])
    flags += "--arms=off,random --bandwidth=10MHz "
    run = compare(flags)
    note = re.search(r"to everyone cripples.* (\d+)% more with (.*?)\. ", run.notes)
    gain, remedy = note.groups()
    together, in_turns = 2 * math.log2(1 + 50 * math.sin(0.1) ** 2), math.log2(1 + 100)
    assert 1 + int(gain) / 100 == pytest.approx(in_turns / together, rel=0.1)
    run = compare(flags + remedy)
    assert "orcing" not in run.notes
    assert run.off["throughputMbps"] == pytest.approx(10 * in_turns * 1400 / 1432, rel=0.05)
    assert min(user["throughputMbps"] for user in run.off["users"]) > 4 * in_turns


def test_zero_forcing_is_not_blamed_where_it_costs_nothing(compare):
    assert "orcing" not in compare(save_channels(np.eye(4)) + "--arms=off,random").notes


def test_long_training_is_named(compare):
    flags = SMALL + "--elements=192 --knowledge=estimated --arms=optimized "
    run = compare(flags)
    assert run.optimized["trainingShare"] == pytest.approx(193 * PILOT_MS / 10, abs=0.04)
    assert "Training takes most" in run.notes and "--groupSize" in run.notes
    assert "Training" not in compare(flags + "--groupSize=4").notes


def test_a_user_who_got_nothing_in_one_drop_is_named(compare):
    run = compare(save_channels(np.eye(2), np.diag([1, 0]), np.eye(2)) + "--arms=off")
    assert "user 1 got nothing" in run.notes
    assert [user["unservedDrops"] for user in run.off["users"]] == [0, 1]
    assert run.off["unservedShare"] == pytest.approx(1 / 6)


def test_a_load_that_all_carry_is_named(compare):
    flags = save_channels(np.eye(2)) + "--duration=500ms --arms=off,random "
    assert "offered load" in compare(flags + "--load=2Mbps").notes
    assert "offered load" not in compare(flags + "--load=8Mbps").notes


@pytest.mark.parametrize("flags, chosen", [
    ("", ["groupSize", "tuningInterval"]),
    ("--speed=30", ["groupSize", "tuningInterval"]),
    ("--frequency=28GHz", ["groupSize", "tuningInterval"]),
    ("--tuningInterval=20ms", ["groupSize"]),
    ("--groupSize=2 --duration=200ms --speed=0", ["tuningInterval"]),
    ("--ns3::PimController::GroupSize=2 --duration=200ms --speed=0", ["tuningInterval"])])
def test_the_street_chooses_training_that_it_can_afford(compare, flags, chosen):
    run = compare(STREET + "--knowledge=estimated --duration=100ms --arms=optimized " + flags)
    named = dict(re.findall(r"--(\w+)=(\d+)", run.heading))
    assert list(named) == chosen
    for name, value in named.items():
        assert run.parameters[name] == int(value) / (1000 if name == "tuningInterval" else 1)
    assert 1.5 * PILOT_MS < run.optimized["trainingShare"] < 0.1 + PILOT_MS
    assert run.optimized["throughputMbps"] > 0


def test_nothing_is_chosen_for_an_arm_without_training(compare):
    run = compare(STREET + "--knowledge=estimated --duration=20ms --arms=off")
    assert "--" not in run.heading and run.off["throughputMbps"] > 0


@pytest.mark.parametrize("flags, named", [
    ("--minRate=150", "--minRate=150: expected a number from 0 to 100"),
    (STREET + "--knowledge=estimated --groupSize=1 --tuningInterval=10ms", "--tuningInterval"),
    ("--elements=512 --knowledge=estimated", "--groupSize"),
    ("--users=64 --subbands=32 --bandwidth=1MHz --knowledge=estimated --arms=off", "--subbands")])
def test_errors_name_flags(attempt, flags, named):
    done = attempt(flags)
    error = done.stderr.splitlines()[-1]
    assert done.returncode == 1 and error.startswith("error: ") and named in error
    assert "PimController" not in error


@pytest.mark.parametrize("flag, idle, active", [
    ("--starts=2", "--arms=off,random", ""),
    ("--groupSize=2", "--arms=codebook", ""),
    ("--bits=2", "--arms=off", "--arms=random"),
    ("--tuningInterval=5ms", "--arms=off", "--arms=off --users=5"),
    ("--subbands=2", "", "--knowledge=estimated"),
    ("--ns3::PimMcsRateModel::Table=2", "", "--link=mcs"),
    ("--ns3::PimController::BeamsPerSweep=2", "", "--arms=codebook"),
    ("--ns3::PimEnergyModel::StaticPowerW=2", "", "--scenario=street")])
def test_a_setting_without_effect_gets_a_warning(compare, flag, idle, active):
    warning = f"Warning: {flag.partition('=')[0]} has no effect"
    assert warning in compare(f"{SMALL} --duration=1ms {flag} {idle}").errors
    assert warning not in compare(f"{SMALL} --duration=1ms {flag} {active}").errors


def test_a_warning_is_not_repeated_for_each_drop(compare):
    assert compare(SMALL + "--ns3::PimPhy::UserTxPowerDbm=3").errors.count("Warning: ") == 1


@pytest.mark.parametrize("flags, share", [
    ("--minRate=1", "all"),
    ("--ns3::PimController::MinRate=1 --ns3::PimController::AveragingWindow=5ms", "25%"),
    ("--minRate=1 --ns3::PimController::AveragingWindow=2ms", None)])
def test_a_run_too_short_to_show_outage_is_named(compare, flags, share):
    run = compare(SMALL + "--arms=random " + flags)
    assert f"{share} of the run" in run.notes if share else "outage" not in run.notes
    assert float(run.table.split()[-1]) == pytest.approx(100 * run.random["outageShare"], abs=0.05)


def test_there_is_no_outage_without_a_minimum_rate(compare):
    run = compare(SMALL + "--arms=random")
    assert run.table.split()[-1] == "-" and "outage" not in run.notes
    assert run.random["outageShare"] == 0


def test_a_replayed_export_has_no_direct_path(compare):
    compare(SMALL + "--arms=random --export=a.npz")
    run = compare("--channels=a.npz --duration=20ms --bandwidth=1MHz --arms=off,random")
    assert "no direct path" in run.notes
    assert "got nothing" not in run.notes


def test_a_direct_path_in_a_later_drop_counts(compare):
    assert "no direct path" not in compare(
        save_channels([[0]], [[1]]) + "--drops=1 --arms=off").notes
