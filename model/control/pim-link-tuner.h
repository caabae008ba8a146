// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_TUNER_H
#define PIM_LINK_TUNER_H

#include "pim-link-setting.h"
#include "pim-mirror-bank.h"

#include "ns3/pim-spectrum-loss-model.h"

#include <optional>

namespace ns3
{

namespace pim
{

/**
 * Follows the channels of a stock base station's links, and finds the mirrors' phases for each of
 * them and for several at once. A gain is of power, and includes the beams of both ends.
 */
class LinkTuner
{
  public:
    /** What the mirrors can do for one link. */
    struct Aim
    {
        PimSetting setting;
        MirrorStates
            states; //!< Those that the setting gives, and null for other controllers' mirrors.
        std::vector<double> gains;       //!< On each carrier.
        std::vector<double> directGains; //!< Without these mirrors.
    };

    LinkTuner(Ptr<PimSpectrumLossModel> lossModel,
              Ptr<Node> baseStation,
              const NodeContainer& users,
              const std::vector<Ptr<PimMirror>>& mirrors,
              std::vector<double> carriersHz);

    MirrorBank& GetBank();

    /** Reads the channels. The methods below are valid only after this. */
    void Update();

    const Aim& GetAim(size_t link) const;

    /**
     * @param weights for each link; at least one is positive
     * @param needy for each link, whether to favour it until it has minGain
     * @param[out] isShort whether no setting was found that gives them all that much
     * @return the setting that is fairest
     */
    PimSetting Share(const std::vector<double>& weights,
                     const std::vector<bool>& needy,
                     double minGain,
                     bool& isShort);

    /** @return the states of the bank's mirrors among those of all, and null for the others */
    MirrorStates SelectOwn(MirrorStates states) const;

  private:
    struct Link
    {
        Ptr<Node> user;
        std::shared_ptr<Paths> paths{};
        Hops hops{};
        std::vector<BeamGains> carriers{};
        Reflections ideal{};
        Aim aim{};
    };

    void AimAt(Link& link) const;
    LinkFairness MakeFairness(const std::vector<double>& weights, double minGain) const;

    Ptr<PimSpectrumLossModel> m_lossModel;
    Ptr<Node> m_baseStation;
    std::vector<Ptr<PimMirror>> m_mirrors;
    std::vector<double> m_carriersHz;
    MirrorBank m_bank;
    std::vector<BeamFinder> m_beamFinders; //!< For each carrier.
    std::vector<Link> m_links;
    std::vector<uint64_t> m_hardware;
    std::optional<Cascade> m_cascade; //!< Of any link, for its hardware.

    Reflections m_shared;
    PimSetting m_sharedSetting;
    std::vector<double>
        m_sharedFor; //!< The arguments of Share; empty if a channel has changed since.
    bool m_isShort{false};
};

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_TUNER_H
