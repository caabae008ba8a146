// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-drop-archive.h"

#include <sstream>
#include <type_traits>

// The binding does not compile unless it names every member, so none can be forgotten.
#define PIM_TRANSFER_MEMBERS(object, ...)                                                          \
    auto& [__VA_ARGS__] = object;                                                                  \
    (*this)(__VA_ARGS__)

namespace ns3
{

namespace pim
{
namespace
{

/** Writes values to a stream, or reads them from it, by the same code. */
class DropArchive
{
  public:
    DropArchive(std::stringstream& bytes, bool isReading)
        : m_bytes(bytes),
          m_isReading(isReading)
    {
    }

    template <typename... Values>
    void operator()(Values&... values)
    {
        (Transfer(values), ...);
    }

  private:
    template <typename Plain>
    void Transfer(Plain& value)
    {
        static_assert(std::is_trivially_copyable_v<Plain>, "List this type's members below.");
        if (m_isReading)
        {
            m_bytes.read(reinterpret_cast<char*>(&value), sizeof(value));
        }
        else
        {
            m_bytes.write(reinterpret_cast<const char*>(&value), sizeof(value));
        }
    }

    template <typename Value>
    void Transfer(std::vector<Value>& values)
    {
        size_t size = values.size();
        Transfer(size);
        values.resize(size);
        for (Value& value : values)
        {
            Transfer(value);
        }
    }

    template <typename First, typename Second>
    void Transfer(std::pair<First, Second>& pair)
    {
        (*this)(pair.first, pair.second);
    }

    template <typename Entry, typename Container>
    void TransferAsVector(Container& container)
    {
        std::vector<Entry> entries(container.begin(), container.end());
        Transfer(entries);
        container = Container(entries.begin(), entries.end());
    }

    void Transfer(std::string& text)
    {
        TransferAsVector<char>(text);
    }

    void Transfer(AttributeValues& values)
    {
        TransferAsVector<AttributeValues::value_type>(values);
    }

    void Transfer(std::map<int64_t, uint64_t>& bins)
    {
        TransferAsVector<std::pair<int64_t, uint64_t>>(bins);
    }

    void Transfer(Time& time)
    {
        int64_t step = time.GetTimeStep();
        Transfer(step);
        time = Time(step);
    }

    void Transfer(PimHistogram& histogram)
    {
        histogram.Transfer(*this);
    }

    void Transfer(PimFlowStats& stats)
    {
        PIM_TRANSFER_MEMBERS(stats,
                             sent,
                             received,
                             discarded,
                             inFlight,
                             payloadBits,
                             predictedBits,
                             lostBlocks,
                             delaysS,
                             sinrsDb,
                             mcsIndices,
                             files,
                             finishedFiles,
                             fileThroughputsMbps,
                             streams);
    }

    void Transfer(CellFacts& cell)
    {
        PIM_TRANSFER_MEMBERS(cell,
                             users,
                             antennas,
                             userAntennas,
                             mirrors,
                             elements,
                             channelId,
                             frequencyHz,
                             bandwidthHz,
                             powerDb,
                             hasGeometry,
                             hasAbsolutePowers,
                             isZeroForcing,
                             isEstimated,
                             hasMinRate,
                             linkModel,
                             rateModel,
                             scheduler,
                             mirrorMode,
                             topMcs,
                             frame,
                             fixedUplinkShare,
                             estimationDelay,
                             averagingWindow,
                             tuningInterval,
                             groupSize,
                             hasColumnTiles,
                             downlinkOverhead,
                             uplinkOverhead,
                             baseStationEvm,
                             userEvm,
                             rfChainPowerW,
                             phaseBits,
                             reflectionLossDb,
                             relays,
                             relay,
                             addsPower,
                             hardware,
                             objective);
    }

    void Transfer(DropDraws& draws)
    {
        PIM_TRANSFER_MEMBERS(draws, firstPlaces, lastPlaces, directGains);
    }

    void Transfer(DropLayout& layout)
    {
        PIM_TRANSFER_MEMBERS(layout, baseStations, mirrors);
    }

    void Transfer(ExportReport& report)
    {
        PIM_TRANSFER_MEMBERS(report, path, error, txPowerDbm, noiseDbm);
    }

    void Transfer(DropResult& drop)
    {
        PIM_TRANSFER_MEMBERS(drop,
                             cells,
                             draws,
                             layout,
                             flows,
                             users,
                             hasGateway,
                             earliestHandover,
                             attributes,
                             lostPower,
                             outages,
                             outageShare,
                             trainingShare,
                             radiatedPower,
                             relayedShare,
                             energyJ,
                             exports);
    }

    std::stringstream& m_bytes;
    bool m_isReading;
};

} // namespace

std::string
PackDrop(DropResult drop)
{
    std::stringstream bytes;
    DropArchive(bytes, false)(drop);
    return bytes.str();
}

DropResult
UnpackDrop(const std::string& bytes)
{
    std::stringstream stream(bytes);
    DropResult drop;
    DropArchive(stream, true)(drop);
    return drop;
}

} // namespace pim

} // namespace ns3

#undef PIM_TRANSFER_MEMBERS
