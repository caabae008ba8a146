// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link-model.h"

#include "pim-link-warnings.h"

#include "ns3/double.h"
#include "ns3/simulator.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimLinkModel);

namespace
{

bool
IsRunning(const PimLinkModel& model)
{
    return model.GetFrequency() > 0 && Simulator::Now().IsStrictlyPositive();
}

} // namespace

TypeId
PimLinkModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimLinkModel")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddAttribute(
                "Frequency",
                "The carrier in Hz, which sizes the arrays. 0 is the middle of the first "
                "band that is used.",
                DoubleValue(0),
                pim::MakeEarly<PimLinkModel>(MakeDoubleAccessor(&PimLinkModel::m_frequencyHz),
                                             IsRunning),
                MakeDoubleChecker<double>(0))
            .AddAttribute("UpdatePeriod",
                          "The hops of moving nodes are refreshed at multiples of this time.",
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&PimLinkModel::m_updatePeriod),
                          MakeTimeChecker(TimeStep(1)));
    return tid;
}

bool
PimLinkModel::HasGeometry() const
{
    return true;
}

bool
PimLinkModel::HasHopsBetweenMirrors() const
{
    return false;
}

Time
PimLinkModel::GetCoherenceTime() const
{
    return Time(0);
}

int64_t
PimLinkModel::GetBlock() const
{
    const int64_t length = GetCoherenceTime().GetTimeStep();
    return length > 0 ? Simulator::Now().GetTimeStep() / length : 0;
}

void
PimLinkModel::CheckCell(uint32_t, uint32_t, uint32_t, const std::vector<uint32_t>&) const
{
}

int64_t
PimLinkModel::AssignStreams(int64_t)
{
    return 0;
}

double
PimLinkModel::GetFrequency() const
{
    return m_frequencyHz;
}

Time
PimLinkModel::GetUpdatePeriod() const
{
    return m_updatePeriod;
}

} // namespace ns3
