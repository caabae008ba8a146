// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arm.h"

#include "pim-statistics.h"

#include "ns3/pim-text.h"

#include <algorithm>
#include <iostream>
#include <unistd.h>

namespace ns3
{

namespace pim
{
namespace
{

/** Throws unless a drop has the same nodes in the same places as the partner's drop. */
void
CheckPairing(const ArmTask& task, uint32_t index, const DropResult& drop)
{
    const Arm& partner = *task.partner;
    const Draws& theirs = partner.dropDraws[index];
    const size_t theirUsers = theirs.firstPlaces.size() - partner.dropCells[index];
    if (drop.cells.size() != partner.dropCells[index] || drop.users.size() != theirUsers)
    {
        throw PimError("Drop ",
                       index,
                       " has ",
                       drop.users.size(),
                       " users in ",
                       drop.cells.size(),
                       " cells in the arm ",
                       task.arm,
                       ", but ",
                       theirUsers,
                       " in ",
                       partner.dropCells[index],
                       " in the arm ",
                       partner.arm,
                       ". Build the same cells in every arm, with random variables that the "
                       "scenario's function makes.");
    }
    for (const auto& [places, verb] :
         {std::pair{&Draws::firstPlaces, " starts at "}, {&Draws::lastPlaces, " ends at "}})
    {
        const std::vector<Vector>& own = drop.draws.*places;
        if (const size_t node = FindMoved(own, theirs.*places); node < own.size())
        {
            throw PimError(
                "The arms are not paired: in drop ",
                index,
                ", a base station or user",
                verb,
                own[node],
                " in the arm ",
                task.arm,
                ", but at ",
                (theirs.*places)[node],
                " in the arm ",
                partner.arm,
                ". Make every random variable inside the scenario's function, and before anything "
                "that only some arms make. Or assign its stream from drop.stream.");
        }
    }
}

void
AddDrop(Arm& arm, const DropResult& drop)
{
    const size_t users = std::max(arm.users.size(), drop.users.size());
    arm.users.resize(users);
    arm.userDrops.resize(users);
    arm.unservedDrops.resize(users);
    PimFlowStats total;
    std::vector<double> bits;
    double unserved = 0;
    for (size_t user = 0; user < drop.users.size(); ++user)
    {
        const PimFlowStats& stats = drop.users[user];
        const bool isUnserved = stats.sent > 0 && stats.payloadBits == 0;
        arm.users[user].Add(stats);
        ++arm.userDrops[user];
        arm.unservedDrops[user] += isUnserved;
        unserved += isUnserved;
        bits.push_back(stats.payloadBits);
        total.Add(stats);
    }
    arm.total.Add(total);
    arm.attributes.insert(drop.attributes.begin(), drop.attributes.end());
    arm.dropsWithoutPower += drop.lostPower;
    arm.cells.insert(arm.cells.end(), drop.cells.begin(), drop.cells.end());
    arm.dropCells.push_back(drop.cells.size());
    arm.dropDraws.push_back(drop.draws);
    arm.dropThroughputsMbps.push_back(total.payloadBits / arm.duration.GetSeconds() / 1e6);
    arm.dropSinrsDb.push_back(total.sinrsDb.GetMean());
    if (total.payloadBits > 0)
    {
        arm.dropFairness.push_back(GetFairness(bits));
    }
    arm.dropOutageShares.push_back(drop.outageShare);
    arm.dropTrainingShares.push_back(drop.trainingShare);
    arm.dropUnservedShares.push_back(unserved / bits.size());
    arm.outages += drop.outages;
    arm.energyJ += drop.energyJ;
}

} // namespace

double
Arm::GetTotalS() const
{
    return duration.GetSeconds() * dropThroughputsMbps.size();
}

double
Arm::GetTopMcsShare() const
{
    const auto top = cells.front().topMcs;
    const bool isShared =
        !AnyCell(cells, [top](const CellFacts& cell) { return cell.topMcs != top; });
    return top && isShared ? total.mcsIndices.GetShareFrom(*top) : NAN;
}

double
Arm::GetBitsPerJoule() const
{
    return energyJ > 0 ? total.payloadBits / energyJ : NAN;
}

std::vector<std::string>
ParseArms(const std::string& list)
{
    std::vector<std::string> arms;
    // A comma at the end does no harm.
    for (const std::string& part : Split(list.substr(0, list.find_last_not_of(',') + 1), ','))
    {
        const std::string arm = FindArmKind(part).name;
        if (std::find(arms.begin(), arms.end(), arm) != arms.end())
        {
            throw PimError("--arms has \"", arm, "\" twice. List each arm once.");
        }
        arms.push_back(arm);
    }
    return arms;
}

Arm
RunArm(const ArmTask& task)
{
    const uint32_t drops = task.settings.drops;
    Arm arm;
    arm.arm = task.arm;
    arm.hasMirrors = FindArmKind(task.arm).hasMirrors;
    arm.duration = task.settings.duration;
    std::ostream progress(task.showsProgress ? std::cerr.rdbuf() : nullptr);
    progress << task.arm << ", " << drops << (drops == 1 ? " drop" : " drops") << std::endl;
    for (uint32_t index = 0; index < drops; ++index)
    {
        const DropResult drop = RunDrop(task, index);
        if (task.partner)
        {
            CheckPairing(task, index, drop);
        }
        AddDrop(arm, drop);
        if (isatty(STDERR_FILENO))
        {
            // The next line, which may be a warning, starts on top of this one.
            progress << 100 * (index + 1) / drops << "%\r" << std::flush;
        }
    }
    arm.throughputMbps = GetMean(arm.dropThroughputsMbps);
    arm.ci95Mbps = GetCi95(arm.dropThroughputsMbps);
    return arm;
}

const Arm*
FindArm(const std::vector<Arm>& arms, const std::string& name)
{
    const auto found =
        std::find_if(arms.begin(), arms.end(), [&](const Arm& arm) { return arm.arm == name; });
    return found == arms.end() ? nullptr : &*found;
}

void
FindGains(std::vector<Arm>& arms)
{
    const Arm* off = FindArm(arms, "off");
    if (!off || off->throughputMbps == 0)
    {
        return;
    }
    for (Arm& arm : arms)
    {
        // The interval of a ratio of means on paired drops, by the delta method.
        const double ratio = arm.throughputMbps / off->throughputMbps;
        std::vector<double> residuals;
        for (size_t drop = 0; drop < arm.dropThroughputsMbps.size(); ++drop)
        {
            residuals.push_back(arm.dropThroughputsMbps[drop] -
                                ratio * off->dropThroughputsMbps[drop]);
        }
        arm.gainPercent = 100 * (ratio - 1);
        arm.gainCi95Percent = 100 * GetCi95(residuals) / off->throughputMbps;
    }
}

size_t
FindMoved(const std::vector<Vector>& a, const std::vector<Vector>& b)
{
    // A walk rounds differently when its place is read at other times.
    constexpr double SAME_PLACE_M = 1e-4;
    const auto isSame = [](const Vector& p, const Vector& q) {
        return CalculateDistance(p, q) < SAME_PLACE_M;
    };
    return std::mismatch(a.begin(), a.end(), b.begin(), b.end(), isSame).first - a.begin();
}

} // namespace pim

} // namespace ns3
