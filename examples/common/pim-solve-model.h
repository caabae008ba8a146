// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVE_MODEL_H
#define PIM_SOLVE_MODEL_H

#include "ns3/pim-channel-file.h"
#include "ns3/pim-command-line.h"
#include "ns3/pim-solver.h"

namespace ns3
{

namespace pim
{

/** The flags of pim-solve for the powers, the objective and the surface. NaN is "not given". */
struct SolveModel
{
    static constexpr double DEFAULT_SNR_DB = 20;

    double snrDb{DEFAULT_SNR_DB};
    double txPowerDbm{NAN};
    double noiseDbm{NAN};
    std::string objective{"sumRate"};
    PimPowerModel powerModel;

    std::string amplitudes;
    std::string states;
    bool circuit{false};
    double frequencyHz{NAN};
    double bandwidthHz{NAN};
    std::string surface{"passive"};
    std::vector<double> usersBehind;
    double amplifierPowerDbm{NAN};
    double amplifierNoiseDbm{NAN};
    double maxGainDb{NAN};
    std::string mirrorHop;

    void AddTo(PimCommandLine& cmd);

    /** Settles snrDb, from the two powers, the flag or the file. */
    void ResolveSnr(const PimCommandLine& cmd, const ChannelSet& channels);

    /** @return a problem with all that these flags decide, but for the hop between mirrors */
    PimProblem MakeProblem(const ChannelSet& channels, size_t users, uint32_t bits) const;

    /** Parts a problem's surface into the two mirrors of --mirrorHop. @return D, [drop][subband] */
    std::vector<std::vector<PimMatrix>> ReadMirrorHops(const ChannelSet& channels,
                                                       PimProblem& problem) const;

    /** @return the flags that may be given in vain, and are not at their defaults */
    std::vector<std::string> ListChosen() const;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVE_MODEL_H
