// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SIGNAL_H
#define PIM_SIGNAL_H

#include "ns3/pim-paths.h"
#include "ns3/spectrum-signal-parameters.h"

#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{

/** A precoded signal. Its psd has one band for each precoder and holds the total power. */
struct Signal : public SpectrumSignalParameters
{
    Ptr<SpectrumSignalParameters> Copy() const override
    {
        return Create<Signal>(*this);
    }

    Gains precoders; //!< Antennas × streams; ‖W‖² is the power in W if the whole band were alike.
    MirrorStates mirrorStates; //!< As they stood when it left, with an active one's gain limited.
};

} // namespace pim

} // namespace ns3

#endif // PIM_SIGNAL_H
