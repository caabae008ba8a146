// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MCS_MODULATION_H
#define PIM_MCS_MODULATION_H

#include <vector>

namespace ns3
{

namespace pim
{

/** What a Gray-mapped square QAM carries through white noise when decoded bit by bit (BICM). */
class Modulation
{
  public:
    /** @param order bits in a symbol: 2, 4, 6, 8 or 10 */
    static const Modulation& Get(unsigned order);

    /** @return the mutual information in bits a symbol */
    double GetInformation(double snrDb) const;

    /** @return the SNR at which a symbol carries this many bits */
    double GetSnrDb(double information) const;

    /**
     * @return the standard deviation of one symbol's information, as the change of SNR that moves
     * the mean as far. That of a block of n symbols is smaller by √n.
     */
    double GetSpreadDb(double snrDb) const;

  private:
    explicit Modulation(unsigned order);

    std::vector<double> m_information; //!< At each whole dB, until the constellation saturates.
    std::vector<double> m_deviation;   //!< Likewise.
};

} // namespace pim

} // namespace ns3

#endif // PIM_MCS_MODULATION_H
