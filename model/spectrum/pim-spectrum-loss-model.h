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
class Paths;
class TrueChannel;
class StockLinks;
struct CellSetup;
struct Endpoint;
} // namespace pim

/**
 * The whole coherent gain between two nodes: the direct path plus one bounce off each mirror.
 * It must be the only loss model on its channel.
 *
 * Attributes: LinkModel; PropagationLossModel, for pairs that the link model does not cover;
 * Source, another instance whose link model, cells and mirrors this one shares.
 */
class PimSpectrumLossModel : public SpectrumPropagationLossModel
{
  public:
    static TypeId GetTypeId();

    PimSpectrumLossModel();
    ~PimSpectrumLossModel() override;

    Ptr<PimLinkModel> GetLinkModel() const;

    /** @internal Adds a mirror that is aggregated to a node. Every signal bounces off it. */
    void AddMirror(Ptr<PimMirror> mirror);
    const std::vector<Ptr<PimMirror>>& GetMirrors() const;

    /**
     * @internal Declares a base station, its users and the mirrors that it tunes.
     * A null array is one isotropic antenna, which is what every other node has.
     */
    void AddCell(Ptr<Node> baseStation,
                 Ptr<PhasedArrayModel> array,
                 const NodeContainer& users,
                 const std::vector<Ptr<PimMirror>>& mirrors);

    /** @internal @return the states of all mirrors now */
    std::vector<std::shared_ptr<const PimMirrorState>> GetMirrorStates() const;

    /** @internal @return the channel from a cell's base station to its users */
    std::shared_ptr<pim::Paths> GetPaths(const pim::CellSetup& cell);

    /** @internal @return the channel between nodes, each with its first array if it has any */
    std::shared_ptr<pim::Paths> GetPaths(Ptr<Node> from,
                                         const NodeContainer& to,
                                         const std::vector<double>& frequenciesHz);

    /** @internal @return what arrives of a signal, as the mean over the receiver's antennas */
    Ptr<SpectrumValue> Receive(const SpectrumSignalParameters& params,
                               const pim::Endpoint& from,
                               const pim::Endpoint& to) const;

    /** @internal @return the true channel */
    pim::TrueChannel& GetTrueChannel() const;

    /** @internal Throws if a channel that uses this model has ns-3's wrap-around. */
    static void RefuseWraparound(const Object& channel);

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
    void SetSource(Ptr<PimSpectrumLossModel> source);
    Ptr<PimSpectrumLossModel> GetSource() const;

    std::shared_ptr<pim::TrueChannel> m_trueChannel; //!< Unused while there is a source.
    Ptr<PimSpectrumLossModel> m_source;
    std::unique_ptr<pim::StockLinks> m_stockLinks;
    double m_resolutionHz{0};
    mutable bool m_knownAlone{false};
    mutable Ptr<SpectrumValue> m_probe; //!< What this model answers during CheckAlone.
};

} // namespace ns3

#endif // PIM_SPECTRUM_LOSS_MODEL_H
