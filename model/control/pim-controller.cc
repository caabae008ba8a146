// SPDX-License-Identifier: GPL-2.0-only

#include "pim-controller.h"

#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <limits>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimController);

TypeId
PimController::GetTypeId()
{
    constexpr uint32_t fixedOnceMade = TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT;
    static TypeId tid =
        TypeId("ns3::PimController")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimController>()
            .AddAttribute("MirrorMode",
                          "Where the phases come from.",
                          fixedOnceMade,
                          EnumValue(OPTIMIZED),
                          pim::MakeEnumMemberAccessor(&PimController::m_mirrorMode),
                          MakeEnumChecker(OPTIMIZED,
                                          "Optimized",
                                          RANDOM,
                                          "Random",
                                          CODEBOOK,
                                          "Codebook",
                                          FIXED,
                                          "Fixed"))
            .AddAttribute("TuningInterval",
                          "How often the mirrors are tuned. 0 is the link model's coherence time, "
                          "or 10 ms where it has none.",
                          fixedOnceMade,
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&PimController::m_tuningInterval),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("Precoder",
                          "Zero forcing or weighted MMSE.",
                          fixedOnceMade,
                          EnumValue(ZF),
                          pim::MakeEnumMemberAccessor(&PimController::m_precoder),
                          MakeEnumChecker(ZF, "Zf", WMMSE, "Wmmse"))
            .AddAttribute("MinRate",
                          "Each user's minimum downlink rate, in bit/s/Hz.",
                          fixedOnceMade,
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimController::m_minRate),
                          MakeDoubleChecker<double>(0, 100))
            .AddAttribute(
                "AveragingWindow",
                "The span of average rates, and the longest that a minimum rate may be owed.",
                fixedOnceMade,
                TimeValue(MilliSeconds(100)),
                MakeTimeAccessor(&PimController::m_averagingWindow),
                MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute("ChannelKnowledge",
                          "Whether the channels are known or estimated from pilots.",
                          fixedOnceMade,
                          EnumValue(PERFECT),
                          pim::MakeEnumMemberAccessor(&PimController::m_knowledge),
                          MakeEnumChecker(PERFECT, "Perfect", ESTIMATED, "Estimated"))
            .AddAttribute("EstimationDelay",
                          "The age of what the controller knows, rounded up to frames.",
                          fixedOnceMade,
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&PimController::m_estimationDelay),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("PilotDuration",
                          "The shortest round of pilots: one OFDM symbol.",
                          fixedOnceMade,
                          TimeValue(NanoSeconds(35714)),
                          MakeTimeAccessor(&PimController::m_pilotDuration),
                          MakeTimeChecker(NanoSeconds(1)))
            .AddAttribute("PilotBoostDb",
                          "A pilot's power above the user's transmit power.",
                          fixedOnceMade,
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimController::m_pilotBoostDb),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("GroupSize",
                          "Elements that share a phase and are estimated as one.",
                          fixedOnceMade,
                          UintegerValue(1),
                          MakeUintegerAccessor(&PimController::m_groupSize),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute("BeamsPerSweep",
                          "Beams of the codebook that one tuning tries.",
                          fixedOnceMade,
                          UintegerValue(64),
                          MakeUintegerAccessor(&PimController::m_beamsPerSweep),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute("Optimizer",
                          "Chooses the phases.",
                          PointerValue(),
                          MakePointerAccessor(&PimController::m_optimizer),
                          MakePointerChecker<PimOptimizer>())
            .AddAttribute("Scheduler",
                          "Chooses the downlink's users.",
                          PointerValue(),
                          MakePointerAccessor(&PimController::m_scheduler),
                          MakePointerChecker<PimScheduler>())
            .AddTraceSource("Plan",
                            "A new downlink plan.",
                            MakeTraceSourceAccessor(&PimController::m_planTrace),
                            "ns3::PimController::PlanTracedCallback")
            .AddTraceSource("Outage",
                            "A user does not get its minimum rate in this frame.",
                            MakeTraceSourceAccessor(&PimController::m_outageTrace),
                            "ns3::PimController::OutageTracedCallback");
    return tid;
}

PimController::PimController()
    : m_randomPhases(CreateObject<UniformRandomVariable>()),
      m_estimationErrors(CreateObject<NormalRandomVariable>())
{
}

PimController::~PimController() = default;

void
PimController::DoDispose()
{
    m_optimizer = nullptr;
    m_scheduler = nullptr;
    m_phaseCallback.Nullify();
    m_planTrace = {};
    m_outageTrace = {};
    Object::DoDispose();
}

PimPrecoder
PimController::GetPrecoder() const
{
    return m_precoder == ZF ? PimPrecoder::ZF : PimPrecoder::WMMSE;
}

void
PimController::CheckPerUser(const std::vector<double>& values, const char* what, double least) const
{
    if (m_started)
    {
        throw PimError("The ",
                       what,
                       " were set after the first frame. Set them before Simulator::Run.");
    }
    if (values.size() != m_users)
    {
        throw PimError("There are ",
                       values.size(),
                       " ",
                       what,
                       ". Give one for each of the ",
                       m_users,
                       " users.");
    }
    for (double value : values)
    {
        if (!std::isfinite(value) || value < least)
        {
            throw PimError("One of the ",
                           what,
                           " is ",
                           value,
                           ". Give finite numbers that are ",
                           least > 0 ? "positive." : "not negative.");
        }
    }
}

void
PimController::SetWeights(const std::vector<double>& weights)
{
    CheckPerUser(weights, "weights", std::numeric_limits<double>::min());
    m_weights = weights;
}

void
PimController::SetMinRates(const std::vector<double>& minRates)
{
    CheckPerUser(minRates, "minimum rates", 0);
    m_minRates = minRates;
}

void
PimController::SetPhaseCallback(PhaseCallback callback)
{
    m_phaseCallback = callback;
}

uint64_t
PimController::GetOutageCount() const
{
    return m_outages;
}

double
PimController::GetOutageShare() const
{
    return m_demands > 0 ? static_cast<double>(m_outages) / m_demands : 0;
}

double
PimController::GetTrainingShare() const
{
    return m_busyAirtime.IsZero() ? 0 : m_trainingAirtime.GetDouble() / m_busyAirtime.GetDouble();
}

int64_t
PimController::AssignStreams(int64_t stream)
{
    m_randomPhases->SetStream(stream);
    m_estimationErrors->SetStream(stream + 1);
    return 2 + (m_optimizer ? m_optimizer->AssignStreams(stream + 2) : 0);
}

} // namespace ns3
