// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-draws.h"
#include "pim-link-model.h"

#include "ns3/boolean.h"
#include "ns3/log.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimIidLinkModel");

/**
 * @ingroup pim
 * The paper's channel: independent Rayleigh gains of unit variance, the same at all frequencies.
 * They are drawn anew after each CoherenceTime. There is no direct path unless DirectPath is set.
 */
class PimIidLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::PimIidLinkModel")
                .SetParent<PimLinkModel>()
                .SetGroupName("Pim")
                .AddConstructor<PimIidLinkModel>()
                .AddAttribute(
                    "CoherenceTime",
                    "The gains are drawn anew at multiples of this time. At 0 they are drawn once.",
                    TimeValue(MilliSeconds(10)),
                    MakeTimeAccessor(&PimIidLinkModel::m_coherenceTime),
                    MakeTimeChecker(Time(0)))
                .AddAttribute("DirectPath",
                              "Whether there is a direct path, of unit variance too.",
                              BooleanValue(false),
                              MakeBooleanAccessor(&PimIidLinkModel::m_directPath),
                              MakeBooleanChecker());
        return tid;
    }

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>&) override
    {
        std::vector<PimMatrix> hop;
        if (to.mirror || m_directPath)
        {
            pim::Draws draws = m_draws.Get({from.id, to.id, static_cast<uint64_t>(GetBlock())});
            PimMatrix& gains = hop.emplace_back(to.offsets.size(), from.offsets.size());
            // A user's antennas are drawn one after the other, so more of them change no others.
            const bool byRows = from.isBaseStation;
            const size_t length = byRows ? gains.GetColumns() : gains.GetRows();
            for (size_t line = 0; line < (byRows ? gains.GetRows() : gains.GetColumns()); ++line)
            {
                for (size_t i = 0; i < length; ++i)
                {
                    (byRows ? gains(line, i) : gains(i, line)) = draws.GetGaussian();
                }
            }
        }
        NS_LOG_DEBUG("The hop from node "
                     << from.node->GetId() << " to node " << to.node->GetId()
                     << (hop.empty() ? " is missing, since DirectPath is off," : " is drawn")
                     << " in coherence block " << GetBlock());
        return hop;
    }

    bool HasGeometry() const override
    {
        return false;
    }

    bool HasHopsBetweenMirrors() const override
    {
        return true;
    }

    Time GetCoherenceTime() const override
    {
        return m_coherenceTime;
    }

    int64_t AssignStreams(int64_t stream) override
    {
        return m_draws.AssignStreams(stream);
    }

  private:
    Time m_coherenceTime;
    bool m_directPath{false};
    pim::DrawSource m_draws;
};

NS_OBJECT_ENSURE_REGISTERED(PimIidLinkModel);

} // namespace ns3
