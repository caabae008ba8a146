// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_H
#define PIM_CHANNEL_H

#include "pim-spectrum-loss-model.h"

#include "ns3/multi-model-spectrum-channel.h"

#include <memory>
#include <set>

namespace ns3
{

namespace pim
{
class Air;
}

/**
 * A spectrum channel with mirrors. Stock PHYs attach to it as to any other.
 *
 * A precoded stream goes to its own receiver with the power that the true channel gives to it and
 * to every signal that overlaps it. The channel has its loss model from birth and refuses another.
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
    Ptr<PimSpectrumLossModel> m_lossModel;
    std::set<const SpectrumPhy*> m_stockReceivers;
    std::unique_ptr<pim::Air> m_air;
};

} // namespace ns3

#endif // PIM_CHANNEL_H
