// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRUE_CHANNEL_H
#define PIM_TRUE_CHANNEL_H

#include "pim-endpoint.h"
#include "pim-link-model.h"
#include "pim-mean-gains.h"
#include "pim-paths.h"
#include "pim-two-bounces.h"
#include "pim-warning.h"

#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

namespace ns3
{

namespace pim
{

class ScalarHops;

/** @return the middle of a band, from the centres of its subbands */
inline double
GetMiddleHz(const std::vector<double>& frequenciesHz)
{
    return (frequenciesHz.front() + frequenciesHz.back()) / 2;
}

/**
 * The channel as it really is: the cells, the mirrors, and every hop that the link model has given.
 *
 * The loss models, the interference and the channel estimator all ask it, through GetPaths.
 * PimSpectrumLossModel::GetTrueChannel leads to it, and that model's attributes configure it.
 */
class TrueChannel : public std::enable_shared_from_this<TrueChannel>
{
  public:
    void SetLinkModel(Ptr<PimLinkModel> model);
    Ptr<PimLinkModel> GetLinkModel() const;
    void SetScalarLoss(Ptr<PropagationLossModel> model);
    Ptr<PropagationLossModel> GetScalarLoss() const;
    void SetNegligibleShare(double share);
    double GetNegligibleShare() const;
    void SetTwoBounces(bool isOn);
    bool HasTwoBounces() const;
    int64_t AssignStreams(int64_t stream);

    /** Adds a mirror that is aggregated to a node. Every signal bounces off it. */
    void AddMirror(Ptr<PimMirror> mirror);
    const std::vector<Ptr<PimMirror>>& GetMirrors() const;

    /** @return a mirror's index in GetMirrors(), or their number if it is not among them */
    size_t FindMirror(Ptr<PimMirror> mirror) const;

    /** @return the states of all mirrors now */
    MirrorStates GetMirrorStates() const;

    /** Throws if a mirror is active. @param what cannot meet one, such as "A stock PHY" */
    void RefuseActiveMirrors(const char* what) const;

    /** Gives a node's single antenna the hops of a mirror in its place. */
    void AddRelay(Ptr<Node> node, Ptr<PimMirror> antenna);

    /** Gives a user its array, before any cell lists it. A node can have only one. */
    void SetUserArray(Ptr<Node> user, Ptr<PhasedArrayModel> array);

    /** @return the node with the array of SetUserArray, or without one if it has none */
    Endpoint GetUserEndpoint(Ptr<Node> user) const;

    /** Makes every endpoint of a node a base station's, for stock devices that are in no cell. */
    void AddBaseStation(Ptr<Node> node);

    /**
     * Declares a base station, its users and the mirrors that it tunes.
     * A null array is one isotropic antenna, which is what a user has without SetUserArray.
     */
    void AddCell(Ptr<Node> baseStation,
                 Ptr<PhasedArrayModel> array,
                 const NodeContainer& users,
                 const std::vector<Ptr<PimMirror>>& mirrors);

    /** Warns if a mirror faces away from either end of a link between stock devices. */
    void CheckLink(Ptr<Node> a, Ptr<Node> b, const std::vector<Ptr<PimMirror>>& mirrors);

    /** @return the node with the array of its first cell, or else as GetUserEndpoint does */
    Endpoint GetFirstEndpoint(Ptr<Node> node) const;

    /** There is no path between two endpoints of one node. Equal arguments give the same object. */
    std::shared_ptr<Paths> GetPaths(const Endpoint& from,
                                    const std::vector<Endpoint>& to,
                                    const std::vector<double>& frequenciesHz);

    /** The same, between the first endpoints of some nodes. */
    std::shared_ptr<Paths> GetPaths(Ptr<Node> from,
                                    const NodeContainer& to,
                                    const std::vector<double>& frequenciesHz);

    /**
     * Is cheap to ask for all pairs many times a second.
     * @param negligibleGain a mirror that cannot add more is left out, which spares drawing its
     * rays
     * @return the mean power gain from one antenna of a base station to a user, directly and over
     * some mirrors that are tuned to the user; nothing if the link model has no rays
     */
    std::optional<double> GetMeanGain(const Endpoint& baseStation,
                                      const Endpoint& user,
                                      const std::vector<Ptr<PimMirror>>& tunedMirrors,
                                      const std::vector<double>& frequenciesHz,
                                      double negligibleGain = 0,
                                      const Tiling& tiling = {});

    /** @return the true channel's own copy of a list of frequencies, whose address stands for it */
    const std::vector<double>& GetBand(const std::vector<double>& frequenciesHz);

    /** A node sends and receives in one band at once: says what is assumed then. */
    void WarnOfFullDuplex(const Node& node);

    /** Makes the next Refresh take the positions of this instant, not of the period's start. */
    void UpdatePositions();

    /**
     * Catches up with the clock. The methods below are valid only after this.
     * @return the revision, which grows when anything has changed
     */
    uint64_t Refresh();

    /**
     * Looks whether some arrays have been turned or altered, which Refresh does for all of them
     * only once in an UpdatePeriod.
     * @return whether any has. Refresh must then be called again.
     */
    bool NoticeTurns(const std::vector<EndpointState*>& arrays);

    /** @return the revision at which all ends and hops were last thrown away */
    uint64_t GetLayout() const;

    EndpointState& GetState(const Endpoint& endpoint);

    /** @return null if the link model has no rays */
    MeanGains* GetMeanGains();

    /** @return whether weak paths are told from the others at all */
    bool LeavesOutPaths() const;

    /** @return whether a sender's paths over a mirror may be left out: it is another cell's */
    bool MayLeaveOut(const EndpointState& sender, size_t mirror) const;

    /** @return the direct hop, whose direction is the true channel's choice; null within a node */
    Hop* GetDirectHop(EndpointState& a, EndpointState& b, const std::vector<double>& frequenciesHz);

    /** @return the hop to a mirror; null within a node, or if the link model has none */
    Hop* GetMirrorHop(EndpointState& state,
                      size_t mirror,
                      const std::vector<double>& frequenciesHz);

    /** @return the hop between two mirrors, from the one with the lower index */
    Hop& GetHopBetween(size_t a, size_t b, const std::vector<double>& frequenciesHz);

    /** @return null unless paths go over two mirrors */
    TwoBounces* GetTwoBounces();

    /** @return the revision at which the hop last changed */
    uint64_t GetRevision(const Hop& hop) const;

    /** Computes the hop's gains, unless they are current or its ends have moved less than this. */
    void Update(Hop& hop, double slackM = 0);

    /** Must precede any question about a hop to the link model. */
    void PrepareToAsk(const Hop& hop);

  private:
    struct Cell
    {
        Endpoint baseStation;
        NodeContainer users;
        std::vector<size_t> mirrors;
    };

    /** What an end draws by, as PimHopEnd has it. */
    struct Identity
    {
        uint64_t id;
        std::optional<uint64_t> siteId;
    };

    /** Names the ends of a new cell, unless they have an identity already. */
    void Identify(const Cell& cell);

    /** Keeps the identity that an end has now for the rest of the run. */
    void KeepIdentity(const PimHopEnd& end);

    /** Gives an end its lasting identity, or this one until it has any. */
    void Name(PimHopEnd& end, const Identity& provisional) const;

    /** @return the identity of an endpoint that no cell lists. It draws as its node does. */
    Identity MakeExternalIdentity(const Endpoint& endpoint);

    /** Makes the ends of all cells and mirrors, and checks them. */
    void LayOut();
    void LayOutCell(uint32_t number);
    void CheckPlaces(const Cell& cell);
    void WarnOfIgnoredSettings();
    void WarnOfHardware(const EndpointState& state);

    /** Tells the mirrors the carrier, as far as it is known. */
    void AnnounceCarrier() const;

    /** @return whether the hop ends at a STAR mirror, and begins behind it */
    bool IsBehind(const Hop& hop) const;

    void Follow(EndpointState& state);
    Hop& GetHop(EndpointState& from,
                EndpointState& to,
                const std::vector<double>& frequenciesHz,
                bool scalar);
    ScalarHops& GetScalarHops();

    /** Frees the hops that are out of date and no longer asked for, or moving users would fill the
     * memory. */
    void ForgetIdleHops();

    /** @return whether a moving hop's gains could be had from samples along its way */
    bool Interpolate(Hop& hop);

    Ptr<PimLinkModel> m_linkModel;
    Ptr<PropagationLossModel> m_scalarLoss;
    std::shared_ptr<ScalarHops> m_scalarHops; //!< Made when needed, since it takes a stream.
    std::vector<Ptr<PimMirror>> m_mirrors;
    std::vector<Cell> m_cells;
    std::map<uint32_t, Ptr<PhasedArrayModel>> m_userArrays; //!< By node.
    std::map<uint32_t, Ptr<PimMirror>> m_relays;            //!< Their antennas, by node.
    std::set<uint32_t> m_stockBaseStations;                 //!< Their nodes.

    /**
     * By node and by array or mirror. An end gets its identity when a cell first lists it or its
     * first hop is drawn, and keeps it. So joining or changing a cell does not redraw its fading.
     */
    std::map<std::pair<uint32_t, const Object*>, Identity> m_identities;
    std::map<Endpoint::Key, uint32_t> m_externalArrays; //!< Numbered, for ids outside any cell.
    double m_firstCarrierHz{0};
    double m_negligibleShare{0};
    bool m_hasTwoBounces{false};

    bool m_laidOut{false};
    bool m_hasGeometry{false};
    bool m_courseChanged{false};
    uint64_t m_revision{0};
    uint64_t m_layout{0};
    int64_t m_coherenceBlock{0};
    uint64_t m_coherenceBlockBeganAt{0}; //!< A revision.
    uint64_t m_refreshedInEvent{0};
    Time m_idleHopsForgottenAt;
    Time m_periodStart;
    Time m_positionsAskedAt; //!< By UpdatePositions.

    std::map<Endpoint::Key, EndpointState> m_endpoints;
    std::map<size_t, EndpointState> m_mirrorEnds; //!< By place in m_mirrors.
    std::vector<EndpointState*> m_followed;
    std::vector<const EndpointState*> m_shaped; //!< The mirrors, and the arrays of cells.
    std::vector<EndpointState*> m_arrays;       //!< All ends that have one.
    std::optional<MeanGains> m_meanGains;
    std::optional<TwoBounces> m_twoBounces;
    WarnOnce m_warn;

    /** Each list of frequencies once, so that its address stands for it, with its paths. */
    std::map<std::vector<double>, std::map<std::vector<Endpoint::Key>, std::shared_ptr<Paths>>>
        m_bands;
    std::map<std::tuple<uint64_t, uint64_t, const std::vector<double>*>, Hop> m_hops;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRUE_CHANNEL_H
