// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-optimizer.h"

#include "ns3/boolean.h"
#include "ns3/pim-compat.h"
#include "ns3/random-variable-stream.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimOptimizer);

TypeId
PimOptimizer::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimOptimizer").SetParent<Object>().SetGroupName("Pim");
    return tid;
}

std::vector<double>
PimOptimizer::OptimizeFrom(const PimProblem& problem,
                           const std::vector<double>& lastPhasesRad,
                           const std::vector<double>& /* startPhasesRad */)
{
    return Optimize(problem, lastPhasesRad);
}

PimSetting
PimOptimizer::OptimizeSetting(const PimProblem& problem,
                              const PimSetting& last,
                              const PimSetting& start)
{
    return {start.phasesRad.empty() ? Optimize(problem, last.phasesRad)
                                    : OptimizeFrom(problem, last.phasesRad, start.phasesRad)};
}

int64_t
PimOptimizer::AssignStreams(int64_t /* stream */)
{
    return 0;
}

/** The default optimiser: PimSolve. */
class PimMmOptimizer : public PimOptimizer
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::PimMmOptimizer")
                .SetParent<PimOptimizer>()
                .SetGroupName("Pim")
                .AddConstructor<PimMmOptimizer>()
                .AddAttribute("Method",
                              "Accelerated MM, the paper's plain MM, or L-BFGS.",
                              EnumValue(MM),
                              pim::MakeEnumMemberAccessor(&PimMmOptimizer::m_method),
                              MakeEnumChecker(MM, "Mm", PLAIN, "Plain", LBFGS, "Lbfgs"))
                .AddAttribute("Starts",
                              "The best of this many starts is kept.",
                              UintegerValue(1),
                              MakeUintegerAccessor(&PimMmOptimizer::m_starts),
                              MakeUintegerChecker<uint32_t>(1))
                .AddAttribute("Threads",
                              "Threads for the starts; 0 is all cores. The result is the same.",
                              UintegerValue(1),
                              MakeUintegerAccessor(&PimMmOptimizer::m_threads),
                              MakeUintegerChecker<uint32_t>())
                .AddAttribute("WarmStart",
                              "Start from the last phases.",
                              BooleanValue(true),
                              MakeBooleanAccessor(&PimMmOptimizer::m_warmStart),
                              MakeBooleanChecker());
        return tid;
    }

    std::vector<double> Optimize(const PimProblem& problem,
                                 const std::vector<double>& lastPhasesRad) override
    {
        return OptimizeSetting(problem, {lastPhasesRad}, {}).phasesRad;
    }

    std::vector<double> OptimizeFrom(const PimProblem& problem,
                                     const std::vector<double>& /* lastPhasesRad */,
                                     const std::vector<double>& startPhasesRad) override
    {
        return OptimizeSetting(problem, {}, {startPhasesRad}).phasesRad;
    }

    PimSetting OptimizeSetting(const PimProblem& problem,
                               const PimSetting& last,
                               const PimSetting& start) override
    {
        PimSolverOptions options;
        options.method = m_method == MM      ? PimMethod::MM
                         : m_method == PLAIN ? PimMethod::PLAIN_MM
                                             : PimMethod::LBFGS;
        options.starts = m_starts;
        options.threads = m_threads;
        options.seed = m_seeds->GetInteger(0, UINT32_MAX - 1);
        options.startSetting = start.phasesRad.empty() && m_warmStart ? last : start;
        return PimSolve(problem, options).setting;
    }

    int64_t AssignStreams(int64_t stream) override
    {
        m_seeds->SetStream(stream);
        return 1;
    }

  private:
    enum Method
    {
        MM,
        PLAIN,
        LBFGS
    };

    Method m_method{MM};
    uint32_t m_starts{1};
    uint32_t m_threads{1};
    bool m_warmStart{true};
    Ptr<UniformRandomVariable> m_seeds{CreateObject<UniformRandomVariable>()};
};

NS_OBJECT_ENSURE_REGISTERED(PimMmOptimizer);

} // namespace ns3
