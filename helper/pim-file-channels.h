// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FILE_CHANNELS_H
#define PIM_FILE_CHANNELS_H

#include "pim-helper.h"

#include "ns3/pim-matrix.h"

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{
struct ChannelSet;
}

/**
 * @ingroup pim
 *
 * The channels of one cell, read from NumPy, MATLAB, HDF5 or CSV files. Give a drop to PimSolve as
 * PimProblem::subbands, or call Install to send packets over it. Every drop has the same shapes.
 * Copies share the matrices. What was taken for each hop, and what was left unused, is printed to
 * std::clog.
 */
class PimFileChannels
{
  public:
    /**
     * @param path of a file, or of several with commas between them
     * @param layout how they differ from the documented layout, as in "H1=G,H2=Hr'"
     */
    explicit PimFileChannels(const std::string& path, const std::string& layout = "");

    /** @param userAntennas each user's consecutive rows of H2 and Hd; 0 leaves it to the file */
    PimFileChannels(const std::string& path, const std::string& layout, uint32_t userAntennas);

    /** @internal Takes channels that have been read, and prints nothing. */
    explicit PimFileChannels(std::shared_ptr<const pim::ChannelSet> channels);

    /** @internal */
    const pim::ChannelSet& GetChannelSet() const;

    /**
     * Says that the gains include the path loss. Install then sets these powers in place of an SNR,
     * so the users send with PimPhy's UserTxPowerDbm and energy can be measured.
     * @param txPowerDbm the most that the base station sends
     * @param noiseDbm at each antenna over the whole band; PimPhy's noise figures add to it
     */
    void SetPowers(double txPowerDbm, double noiseDbm);

    uint32_t GetDropCount() const;
    uint32_t GetUserCount() const;
    uint32_t GetAntennaCount() const;

    /** @return those of each user, for PimProblem::userAntennas */
    uint32_t GetUserAntennaCount() const;

    /** @return the elements of each mirror; empty if the file has only a direct path */
    std::vector<uint32_t> GetMirrorElements() const;

    /** @return the transmit power above the noise, if the file states it */
    std::optional<double> GetSnrDb() const;

    /**
     * @return a drop's gains in each subband. Drops are counted from 0. Of a cascade, only the
     * products of H1's rows and H2's columns mean anything, so they do not serve an active mirror.
     */
    const std::vector<PimHops>& GetSubbands(uint32_t drop) const;

    /** @return whether any direct gain is not 0. An export writes a missing direct path as zeros.
     */
    bool HasDirectPath() const;

    /**
     * Makes the mirrors, and sets the helper's link model, arrays and subbands, and the powers of
     * SetPowers or else the file's SNR. The caller then calls PimHelper::Install with GetUserCount
     * users.
     * @param mirrors a node for each of the file's mirrors, or none for the direct path alone
     * @return the ns3::PimFileLinkModel. Its attribute TimeSeries plays the later drops too.
     */
    Ptr<PimLinkModel> Install(PimHelper& pim, const NodeContainer& mirrors, uint32_t drop) const;

  private:
    std::string m_path;
    std::shared_ptr<const pim::ChannelSet> m_channels;
    std::optional<double> m_txPowerDbm;
    double m_noiseDbm{0};
};

} // namespace ns3

#endif // PIM_FILE_CHANNELS_H
