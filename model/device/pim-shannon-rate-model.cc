// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-rate-model.h"

#include "ns3/double.h"
#include "ns3/pim-attributes.h"

#include <cmath>

namespace ns3
{

/**
 * @ingroup pim
 * The default rate model. A transport block survives exactly when its rate is at most the mean of
 * log2(1 + SINR/gap) over the subbands. The attribute GapDb sets the gap.
 */
class PimShannonRateModel : public PimRateModel
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::PimShannonRateModel")
                .SetParent<PimRateModel>()
                .SetGroupName("Pim")
                .AddConstructor<PimShannonRateModel>()
                .AddAttribute(
                    "GapDb",
                    "How much more SINR than Shannon's bound a rate needs.",
                    DoubleValue(0),
                    pim::FixOnceInstalled(MakeDoubleAccessor(&PimShannonRateModel::SetGapDb,
                                                             &PimShannonRateModel::GetGapDb)),
                    MakeDoubleChecker<double>(0, 100));
        return tid;
    }

    PimFormat SelectFormat(const std::vector<double>& sinrs, double /* symbols */) const override
    {
        return {GetCapacity(sinrs) * BACK_OFF, 0};
    }

    double GetErrorProbability(const PimFormat& format,
                               const std::vector<double>& sinrs,
                               double /* symbols */) const override
    {
        return format.rate <= GetCapacity(sinrs) ? 0 : 1;
    }

    double GetSufficientSinr(double rate, double /* symbols */) const override
    {
        return m_gap * std::expm1(rate / (BACK_OFF * BACK_OFF) * M_LN2);
    }

  private:
    /** The plan's SINR and the channel's differ by rounding, which must not cause a loss. */
    static constexpr double BACK_OFF = 1 - 1e-6;

    double GetCapacity(const std::vector<double>& sinrs) const
    {
        double nats = 0;
        for (double sinr : sinrs)
        {
            nats += std::log1p(sinr / m_gap);
        }
        return nats / (M_LN2 * sinrs.size());
    }

    void SetGapDb(double gapDb)
    {
        m_gap = std::pow(10, gapDb / 10);
    }

    double GetGapDb() const
    {
        return 10 * std::log10(m_gap);
    }

    double m_gap{1};
};

NS_OBJECT_ENSURE_REGISTERED(PimShannonRateModel);

} // namespace ns3
