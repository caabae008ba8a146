// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRUE_CHANNEL_H
#define PIM_TRUE_CHANNEL_H

#include "pim-endpoint.h"
#include "pim-link-model.h"
#include "pim-paths.h"
#include "pim-station.h"
#include "pim-warning.h"

#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

#include <map>
#include <memory>
#include <tuple>
#include <vector>

namespace ns3
{

namespace pim
{

class ScalarHops;

/** The gains between two stations on one list of frequencies, as last computed. */
struct Hop
{
    const Station* from{nullptr};
    const Station* to{nullptr};
    const std::vector<double>* frequenciesHz{nullptr};
    bool scalar{false};           //!< It comes from the PropagationLossModel, not the link model.
    uint64_t revision{0};         //!< Of the gains.
    std::vector<PimMatrix> gains; //!< As PimLinkModel::GetHop returns them.

    const PimMatrix& At(size_t frequency) const
    {
        return gains[gains.size() == 1 ? 0 : frequency];
    }
};

/** The cells, mirrors and hops that one or more loss models share. */
class TrueChannel : public std::enable_shared_from_this<TrueChannel>
{
  public:
    void SetLinkModel(Ptr<PimLinkModel> model);
    Ptr<PimLinkModel> GetLinkModel() const;
    void SetScalarLoss(Ptr<PropagationLossModel> model);
    Ptr<PropagationLossModel> GetScalarLoss() const;
    int64_t AssignStreams(int64_t stream);

    void AddMirror(Ptr<PimMirror> mirror);
    const std::vector<Ptr<PimMirror>>& GetMirrors() const;
    MirrorStates GetMirrorStates() const;
    void AddCell(Ptr<Node> baseStation,
                 Ptr<PhasedArrayModel> array,
                 const NodeContainer& users,
                 const std::vector<Ptr<PimMirror>>& mirrors);

    /** @return the node with the first array that it was given, or without one if it has none */
    Endpoint GetFirstEndpoint(Ptr<Node> node) const;

    /** There is no path between two endpoints of one node. Equal arguments give the same object. */
    std::shared_ptr<Paths> GetPaths(const Endpoint& from,
                                    const std::vector<Endpoint>& to,
                                    const std::vector<double>& frequenciesHz);

    /** A node sends and receives in one band at once: says what is assumed then. */
    void WarnOfFullDuplex(const Node& node);

    /** Makes the next Refresh take the positions of this instant, not of the period's start. */
    void UpdatePositions();

    /**
     * Catches up with the clock. The methods below are valid only after this.
     * @return the revision, which grows when anything has changed
     */
    uint64_t Refresh();

    /** @return the revision at which all stations and hops were last thrown away */
    uint64_t GetLayout() const;

    Station& GetStation(const Endpoint& endpoint);

    /** @return the direct hop, whose direction is the true channel's choice; null within a node */
    Hop* GetDirectHop(Station& a, Station& b, const std::vector<double>& frequenciesHz);

    /** @return the hop to a mirror; null within a node, or if the link model has none */
    Hop* GetMirrorHop(Station& station, size_t mirror, const std::vector<double>& frequenciesHz);

    /** @return the revision at which the hop last changed */
    uint64_t GetRevision(const Hop& hop) const;

    /** Computes the hop's gains, unless they are current. */
    void Update(Hop& hop);

  private:
    struct Cell
    {
        Endpoint baseStation;
        NodeContainer users;
        std::vector<size_t> mirrors;
    };

    /** Makes the stations of all cells and mirrors, and checks them. */
    void LayOut();
    void LayOutCell(uint32_t number);
    void CheckPlaces(const Cell& cell);
    void WarnOfIgnoredSettings();
    void Follow(Station& station);
    Hop& GetHop(Station& from, Station& to, const std::vector<double>& frequenciesHz, bool scalar);
    ScalarHops& GetScalarHops();

    Ptr<PimLinkModel> m_linkModel;
    Ptr<PropagationLossModel> m_scalarLoss;
    std::shared_ptr<ScalarHops> m_scalarHops; //!< Made when needed, since it takes a stream.
    std::vector<Ptr<PimMirror>> m_mirrors;
    std::vector<Cell> m_cells;
    double m_firstCarrierHz{0};

    bool m_laidOut{false};
    bool m_hasGeometry{false};
    bool m_courseChanged{false};
    uint64_t m_revision{0};
    uint64_t m_layout{0};
    int64_t m_block{0};
    uint64_t m_blockBeganAt{0}; //!< A revision.
    Time m_periodStart;
    Time m_positionsAskedAt; //!< By UpdatePositions.

    std::map<Endpoint::Key, Station> m_stations;
    std::map<size_t, Station> m_mirrorStations; //!< By place in m_mirrors.
    std::vector<Station*> m_followed;
    std::vector<const Station*> m_shaped; //!< The arrays and mirrors.
    WarnOnce m_warn;

    /** Each list of frequencies once, so that its address stands for it, with its paths. */
    std::map<std::vector<double>, std::map<std::vector<Endpoint::Key>, std::shared_ptr<Paths>>>
        m_bands;
    std::map<std::tuple<uint64_t, uint64_t, const std::vector<double>*>, Hop> m_hops;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRUE_CHANNEL_H
