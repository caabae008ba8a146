// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arm.h"

#include "pim-drop-archive.h"
#include "pim-statistics.h"
#include "pim-time-left.h"
#include "pim-user-statistics.h"

#include "ns3/log.h"
#include "ns3/pim-parallel.h"
#include "ns3/pim-text.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimArm");

namespace pim
{
namespace
{

/** Throws unless a drop has the same nodes in the same places as the partner's drop. */
void
CheckPairing(const Arm& arm, const Arm& partner, uint32_t index, const DropResult& drop)
{
    const DropDraws& theirs = partner.dropDraws[index];
    const size_t theirUsers = partner.dropUsers[index].size();
    if (drop.cells.size() != partner.dropCells[index] || drop.users.size() != theirUsers)
    {
        throw PimError("Drop ",
                       index,
                       " has ",
                       drop.users.size(),
                       " users in ",
                       drop.cells.size(),
                       " cells in the arm ",
                       arm.arm,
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
         {std::pair{&DropDraws::firstPlaces, " starts at "}, {&DropDraws::lastPlaces, " ends at "}})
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
                arm.arm,
                ", but at ",
                (theirs.*places)[node],
                " in the arm ",
                partner.arm,
                ". Make every random variable inside the scenario's function, and before anything "
                "that only some arms make. Or assign its stream from drop.stream.");
        }
    }
}

/** @return whether a user had data to get. A TCP that waits for a timeout sends none of it. */
bool
WasOfferedData(const PimComparison& settings, const PimFlowStats& stats)
{
    constexpr double TWO_PACKETS_BITS = 2 * 8 * 1500;
    const bool isSteady = !HasFiles(settings) &&
                          (settings.loadBps == 0 ||
                           settings.loadBps * settings.duration.GetSeconds() >= TWO_PACKETS_BITS);
    return isSteady || stats.sent > 0 || stats.files > 0;
}

void
AddDrop(Arm& arm, const DropResult& drop, const PimComparison& settings)
{
    const size_t users = std::max(arm.users.size(), drop.users.size());
    arm.users.resize(users);
    arm.userDrops.resize(users);
    arm.unservedDrops.resize(users);
    PimFlowStats total;
    std::vector<double> throughputsMbps;
    double unserved = 0;
    for (size_t user = 0; user < drop.users.size(); ++user)
    {
        const PimFlowStats& stats = drop.flows[user];
        const bool isUnserved = stats.payloadBits == 0 && WasOfferedData(settings, stats);
        arm.users[user].Add(stats);
        ++arm.userDrops[user];
        arm.unservedDrops[user] += isUnserved;
        unserved += isUnserved;
        if (!std::isnan(drop.users[user].throughputMbps))
        {
            throughputsMbps.push_back(drop.users[user].throughputMbps);
        }
        total.Add(stats);
    }
    arm.total.Add(total);
    arm.attributes.insert(drop.attributes.begin(), drop.attributes.end());
    arm.exports.insert(arm.exports.end(), drop.exports.begin(), drop.exports.end());
    arm.dropsWithoutPower += drop.lostPower;
    arm.cells.insert(arm.cells.end(), drop.cells.begin(), drop.cells.end());
    arm.dropCells.push_back(drop.cells.size());
    arm.dropDraws.push_back(drop.draws);
    arm.dropLayouts.push_back(drop.layout);
    arm.dropUsers.push_back(drop.users);
    arm.hasGateway = arm.hasGateway || drop.hasGateway;
    arm.earliestHandover = drop.earliestHandover;
    arm.dropThroughputsMbps.push_back(total.payloadBits / arm.duration.GetSeconds() / 1e6);
    arm.dropSinrsDb.push_back(total.sinrsDb.GetMean());
    if (const double fairness = GetFairness(throughputsMbps); !std::isnan(fairness))
    {
        arm.dropFairness.push_back(fairness);
    }
    arm.dropOutageShares.push_back(drop.outageShare);
    arm.dropTrainingShares.push_back(drop.trainingShare);
    arm.dropUnservedShares.push_back(unserved / drop.users.size());
    arm.radiatedPower += drop.radiatedPower / settings.drops;
    arm.relayedShare += drop.relayedShare / settings.drops;
    arm.outages += drop.outages;
    arm.energyJ += drop.energyJ;
}

/** The jobs of a comparison: the drops of one arm after the other. */
class ArmRunner
{
  public:
    ArmRunner(const ArmTask& task, const std::vector<std::string>& names)
        : m_task(task),
          m_drops(task.settings.drops),
          m_arms(names.size()),
          m_atOnce(CountThreads(names.size() * m_drops, task.settings.threads)),
          m_progress({names.size(), m_drops, m_atOnce}, task.showsProgress)
    {
        for (size_t i = 0; i < names.size(); ++i)
        {
            m_arms[i].arm = names[i];
            m_arms[i].hasMirrors = FindArmKind(names[i]).hasMirrors;
            m_arms[i].duration = task.settings.duration;
            m_order.push_back(&m_arms[i]);
        }
        // Then a setting that cannot work fails at once, and short jobs keep all cores busy to the
        // end.
        std::sort(m_order.begin(), m_order.end(), [](const Arm* a, const Arm* b) {
            return FindArmKind(a->arm).effort > FindArmKind(b->arm).effort;
        });
    }

    std::vector<Arm> Run()
    {
        NS_LOG_INFO("Runs " << m_drops << " drops of " << m_arms.size() << " arms, " << m_atOnce
                            << " at once, beginning with " << GetArm(0).arm);
        Announce(0);
        if (m_task.settings.threads == 1)
        {
            RunHere();
        }
        else
        {
            RunForked();
        }
        for (Arm& arm : m_arms)
        {
            arm.throughputMbps = GetMean(arm.dropThroughputsMbps);
            arm.ci95Mbps = GetCi95(arm.dropThroughputsMbps);
            arm.radiatedPowerDb = 10 * std::log10(arm.radiatedPower);
            arm.meanPowerW = arm.energyJ / arm.GetTotalS();
            arm.bitsPerJoule = arm.GetBitsPerJoule();
            FindUserFigures(arm, m_task.settings.coverageBps / 1e6);
        }
        return std::move(m_arms);
    }

  private:
    size_t CountJobs() const
    {
        return m_arms.size() * m_drops;
    }

    Arm& GetArm(size_t job) const
    {
        return *m_order[job / m_drops];
    }

    void Announce(size_t job)
    {
        if (job % m_drops == 0 && job < CountJobs())
        {
            m_progress.Print(GetArm(job).arm + ", " + std::to_string(m_drops) +
                             (m_drops == 1 ? " drop" : " drops"));
        }
    }

    DropResult RunJob(size_t job, const ProgressCallback& onProgress) const
    {
        ArmTask task = m_task;
        task.arm = GetArm(job).arm;
        task.warnsOfBlockedMirrors = job == 0;
        onProgress(0);
        DropResult drop = RunDrop(task, job % m_drops, onProgress);
        onProgress(1);
        return drop;
    }

    void Take(size_t job, const DropResult& drop)
    {
        if (job >= m_drops)
        {
            CheckPairing(GetArm(job), GetArm(0), job % m_drops, drop);
        }
        AddDrop(GetArm(job), drop, m_task.settings);
        Announce(job + 1);
    }

    void RunHere()
    {
        for (size_t job = 0; job < CountJobs(); ++job)
        {
            Take(job, RunJob(job, [&](double share) { m_progress.Note(job, share); }));
        }
    }

    void RunForked()
    {
        Jobs jobs{};
        jobs.count = CountJobs();
        jobs.run = [this](size_t job, const ProgressCallback& onProgress) {
            return PackDrop(RunJob(job, onProgress));
        };
        jobs.name = [this](size_t job) {
            return "Drop " + std::to_string(job % m_drops) + " of the arm " + GetArm(job).arm;
        };
        jobs.onProgress = [this](size_t job, double share) { m_progress.Note(job, share); };
        jobs.onResult = [this](size_t job, const std::string& bytes) {
            Take(job, UnpackDrop(bytes));
        };
        RunInProcesses(jobs, m_atOnce);
    }

    const ArmTask& m_task;
    uint32_t m_drops;
    std::vector<Arm> m_arms;
    std::vector<Arm*> m_order; //!< In which they run.
    size_t m_atOnce;
    ProgressLine m_progress;
};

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

std::vector<Arm>
RunArms(const ArmTask& task, const std::vector<std::string>& names)
{
    return ArmRunner(task, names).Run();
}

Arm
RunArm(const ArmTask& task)
{
    return RunArms(task, {task.arm}).front();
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
    if (!off)
    {
        return;
    }
    for (Arm& arm : arms)
    {
        FindUserGains(arm, *off);
        if (off->throughputMbps == 0)
        {
            continue;
        }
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
