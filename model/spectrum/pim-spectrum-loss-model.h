// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SPECTRUM_LOSS_MODEL_H
#define PIM_SPECTRUM_LOSS_MODEL_H

#include "ns3/node-container.h"
#include "ns3/phased-array-model.h"
#include "ns3/pim-mirror.h"
#include "ns3/spectrum-propagation-loss-model.h"

#include <memory>
#include <vector>

namespace ns3
{

class PimLinkModel;
class PropagationLossModel;

namespace pim
{
class TrueChannel;
class StockLinks;
class StockRadios;
} // namespace pim

/**
 * @ingroup pim
 * Applies the whole coherent gain between two nodes to a signal's spectrum: the direct path plus
 * one bounce off each mirror, and with TwoBounces the paths over two in a row. It must be the only
 * loss model on its channel.
 *
 * Every PimChannel has one, whose LinkModel PimHelper sets. A technology that makes its own
 * channels, as LTE does, takes a further instance whose Source is the first. PropagationLossModel
 * serves pairs of nodes that a link model without geometry does not cover. NegligibleShare trades
 * accuracy for speed where there are many cells.
 */
class PimSpectrumLossModel : public SpectrumPropagationLossModel
{
  public:
    static TypeId GetTypeId();

    PimSpectrumLossModel();
    ~PimSpectrumLossModel() override;

    Ptr<PimLinkModel> GetLinkModel() const;

    /** @return the mirrors that signals bounce off, in the order in which they were installed */
    const std::vector<Ptr<PimMirror>>& GetMirrors() const;

    /** @internal @return the true channel that this model applies: its own, or its source's */
    pim::TrueChannel& GetTrueChannel() const;

    /** @internal @return what this model and those that share its true channel know of stock PHYs
     */
    pim::StockRadios& GetStockRadios() const;

    /** @internal @return the ArrayTolerance that applies: 0 if NegligibleShare is */
    double GetArrayTolerance() const;

    /** Fixes the random streams. @return how many were used */
    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

    // The base class has this method from ns-3.41 only, so it cannot be marked as an override.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Winconsistent-missing-override"
#endif
    virtual int64_t DoAssignStreams(int64_t stream);
#ifdef __clang__
#pragma clang diagnostic pop
#endif

  private:
    Ptr<SpectrumValue> DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> params,
                                                    Ptr<const MobilityModel> a,
                                                    Ptr<const MobilityModel> b) const override;

    /** Throws if a channel that uses this model has another loss model too. */
    void CheckAlone(Ptr<const SpectrumSignalParameters> params,
                    Ptr<const MobilityModel> a,
                    Ptr<const MobilityModel> b) const;

    void SetLinkModel(Ptr<PimLinkModel> model);
    void SetScalarLoss(Ptr<PropagationLossModel> model);
    Ptr<PropagationLossModel> GetScalarLoss() const;
    void SetNegligibleShare(double share);
    double GetNegligibleShare() const;
    void SetTwoBounces(bool isOn);
    bool HasTwoBounces() const;
    void SetSource(Ptr<PimSpectrumLossModel> source);
    Ptr<PimSpectrumLossModel> GetSource() const;

    std::shared_ptr<pim::TrueChannel> m_trueChannel; //!< Unused while there is a source.
    Ptr<PimSpectrumLossModel> m_source;
    std::unique_ptr<pim::StockLinks> m_stockLinks;
    std::unique_ptr<pim::StockRadios> m_stockRadios; //!< Unused while there is a source.
    double m_resolutionHz{0};
    double m_arrayTolerance{0};
    mutable bool m_knownAlone{false};
    mutable Ptr<SpectrumValue> m_probe; //!< What this model answers during CheckAlone.
};

} // namespace ns3

#endif // PIM_SPECTRUM_LOSS_MODEL_H
