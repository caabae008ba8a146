// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FILE_LINK_MODEL_H
#define PIM_FILE_LINK_MODEL_H

#include "pim-link-model.h"
#include "pim-link-warnings.h"

#include "ns3/pim-channel-file.h"

#include <memory>
#include <string>

namespace ns3
{

/**
 * @ingroup pim
 * One cell's channels from files, which FileName and Layout describe. It holds the drop that Drop
 * names or, with TimeSeries, plays the drops one after the other. The power is PimPhy's SnrDb or,
 * with AbsoluteGains, its transmit powers in dBm.
 */
class PimFileLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId();

    /** Uses channels that have been read already. FileName then only names them in messages. */
    void SetChannels(std::shared_ptr<const pim::ChannelSet> channels);

    /** @return the channels, which are read from the file if need be */
    const pim::ChannelSet& GetChannels() const;

    /** @return whether the channels have been read */
    bool IsInUse() const;

    bool HasAbsoluteGains() const;

    /** @return what takes the place of thermal noise at each receiver, or 0 if nothing does */
    double GetNoisePowerW() const;

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) override;
    bool HasGeometry() const override;
    Time GetCoherenceTime() const override;

    /** @return the drop that is playing. After the last has begun, it stays. */
    int64_t GetBlock() const override;

    void CheckCell(uint32_t cell,
                   uint32_t antennas,
                   uint32_t users,
                   const std::vector<uint32_t>& elements) const override;

  private:
    /** @return the file, for messages */
    std::string Describe() const;

    /** Throws unless the file has rows for so many users, with so many antennas each. */
    void CheckUsers(uint32_t antennas, uint32_t users, size_t userAntennas) const;

    /** Works out when each drop begins, unless that is known. */
    void Schedule() const;

    std::string m_fileName;
    std::string m_layout;
    uint32_t m_drop{0};
    bool m_timeSeries{false};
    Time m_coherenceTime;
    bool m_hasAbsoluteGains{false};
    double m_noisePowerW{0};

    mutable std::shared_ptr<const pim::ChannelSet> m_channels;
    mutable std::vector<Time> m_starts; //!< Of the drops from m_drop on.
    mutable Time m_blockLength;
    mutable uint32_t m_users{0};      //!< Of the cell that was checked.
    mutable size_t m_userAntennas{0}; //!< With which that cell is known to match the file.
    mutable pim::WarnOnce m_warn;
};

namespace pim
{

/** @return whether the gains include the path loss, so that powers are in watts and not an SNR */
bool HasAbsolutePowers(const PimLinkModel& model);

/** Tells the user what was read from channel files, once for each reading in a process. */
void AnnounceChannels(const ChannelReport& report);

} // namespace pim

} // namespace ns3

#endif // PIM_FILE_LINK_MODEL_H
