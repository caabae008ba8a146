// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STOCK_RADIOS_H
#define PIM_STOCK_RADIOS_H

#include "ns3/node-container.h"
#include "ns3/pim-endpoint.h"
#include "ns3/pim-paths.h"
#include "ns3/pim-warning.h"
#include "ns3/spectrum-model.h"
#include "ns3/spectrum-signal-parameters.h"

#include <functional>
#include <map>
#include <optional>

namespace ns3
{

namespace pim
{

/**
 * What the loss models have seen of stock PHYs: their arrays and their powers. The module does not
 * link to those PHYs, so this is all that a PimLinkController knows of them.
 */
class StockRadios
{
  public:
    /** May replace the mirrors' states, for a beam scan between two nodes with these ids. */
    using ScanHook = std::function<void(uint32_t, uint32_t, MirrorStates&)>;

    /** @return the endpoint of an array. Copies of one array share theirs while they are alike. */
    Endpoint FindEndpoint(Ptr<Node> node, Ptr<const PhasedArrayModel> array);

    /**
     * Two nodes talk through the arrays of their last beam scan, or else of their first signal. But
     * a scan tries all panels of a user, so the one that NoteSignal has seen it listen on stays.
     */
    void NoteArrays(const Endpoint& a, const Endpoint& b, bool isScan);

    /**
     * A user belongs to the node that sends to it through the array of its last beam scan. The
     * scans of an association do not count, since they use copies.
     */
    void NoteBeam(const Node& sender,
                  Ptr<const PhasedArrayModel> array,
                  const Endpoint& user,
                  bool isScan);

    /** @return whether a user is known to belong to other base stations than this one */
    bool IsServedElsewhere(const Node& user, const Node& baseStation) const;

    /** @return a node with the array through which it talks to a peer; without one if unknown */
    Endpoint GetEndpoint(Ptr<Node> node, const Node& peer) const;

    /** @return a number that grows whenever GetEndpoint has a new answer */
    uint64_t GetRevision() const;

    /**
     * Lets NoteSignal look at the signals of a cell whose mirrors are tuned for these carriers. The
     * hook is called for as long as it exists.
     */
    void Watch(const Node& baseStation,
               const NodeContainer& users,
               const std::vector<double>& carriersHz,
               std::weak_ptr<ScanHook> hook);

    void NoteSignal(const Endpoint& from,
                    const Endpoint& to,
                    const SpectrumSignalParameters& params);

    /** Warns if ns-3 has put an antenna's gain on a signal, which is wrong for a mirror's path. */
    void CheckAntenna(const Node& sender, const SpectrumSignalParameters& params);

    /** @return the least power gain at which a watched node can be heard; 0 before its first signal
     */
    double GetMinGain(const Node& sender) const;

    /** Turns the mirrors' present states into those that a beam scan between two nodes meets. */
    void PrepareScan(const Node& a, const Node& b, MirrorStates& states) const;

  private:
    struct Sender
    {
        double minGain{0};
        Time seenAt{Time::Min()};
    };

    struct Service
    {
        Ptr<const PhasedArrayModel> lastScanner;
        std::optional<uint32_t> baseStation;
    };

    struct ArrayInUse
    {
        Ptr<PhasedArrayModel> array;
        bool hasListened{false}; //!< To a watched base station.
    };

    void CheckBand(const Node& sender, const Node& receiver, const SpectrumModel& bands);
    void NotePanel(const Endpoint& baseStation, const Endpoint& user);

    /** By the ids of the node and of the array, which a copy keeps. */
    std::map<std::pair<uint32_t, uint32_t>, std::vector<Ptr<PhasedArrayModel>>> m_arrays;

    /** By the ids of the node and of its peer. */
    std::map<std::pair<uint32_t, uint32_t>, ArrayInUse> m_arraysInUse;

    /** By the ids of a watched link's nodes, the lower one first. */
    std::map<std::pair<uint32_t, uint32_t>, std::vector<double>> m_carriersHz;

    std::map<Endpoint::Key, Service> m_services; //!< By user.
    uint64_t m_revision{0};
    std::map<uint32_t, Sender> m_senders;
    std::vector<std::weak_ptr<ScanHook>> m_hooks;
    WarnOnce m_warn;
};

} // namespace pim

} // namespace ns3

#endif // PIM_STOCK_RADIOS_H
