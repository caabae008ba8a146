// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_H
#define PIM_CHANNEL_H

#include "pim-spectrum-loss-model.h"

#include "ns3/multi-model-spectrum-channel.h"

#include <map>
#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{
class Interference;
}

/**
 * @ingroup pim
 * A spectrum channel with mirrors. PimHelper makes one, and stock PHYs attach to it as to any
 * other.
 *
 * A precoded stream goes to its own receiver with the power that the true channel gives to it and
 * to every signal that overlaps it. The channel is configured through its LossModel, which it has
 * from the start, and it refuses a second one.
 */
class PimChannel : public MultiModelSpectrumChannel
{
  public:
    static TypeId GetTypeId();
    PimChannel();
    ~PimChannel() override;

    Ptr<PimSpectrumLossModel> GetLossModel() const;

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;

    void DoDispose() override;

  private:
    /** Warns of the parent's attributes that precoded streams ignore. */
    void WarnOfIgnoredSettings();

    /** Checks what the parent would pass over in silence. */
    void CheckReceivers(const SpectrumSignalParameters& params) const;

    Ptr<PimSpectrumLossModel> m_lossModel;
    std::vector<Ptr<SpectrumPhy>> m_stockReceivers;
    std::map<Ptr<SpectrumPhy>, Ptr<SpectrumPhy>> m_ports; //!< By radio.
    std::unique_ptr<pim::Interference> m_interference;
    bool m_checkedSettings{false};
};

} // namespace ns3

#endif // PIM_CHANNEL_H
