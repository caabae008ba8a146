// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MCS_RATE_MODEL_H
#define PIM_MCS_RATE_MODEL_H

#include "pim-rate-model.h"

namespace ns3
{

/**
 * @ingroup pim
 * The MCS tables of 3GPP TS 38.214 for the downlink, with the block errors of NR's LDPC codes.
 * The attribute Table chooses the table, and PimFormat::index is the MCS index in it.
 */
class PimMcsRateModel : public PimRateModel
{
  public:
    static TypeId GetTypeId();

    PimMcsRateModel();

    PimFormat SelectFormat(const std::vector<double>& sinrs, double symbols) const override;
    double GetErrorProbability(const PimFormat& format,
                               const std::vector<double>& sinrs,
                               double symbols) const override;
    double GetSufficientSinr(double rate, double symbols) const override;
    double GetMinMarginDb() const override;

  private:
    /** One row of the table. */
    struct Scheme
    {
        unsigned order;   //!< Coded bits in a symbol.
        double rate;      //!< Information bits in a symbol.
        double halfwayDb; //!< The SINR at which half of the code blocks fail.
        double spreadDb;  //!< See pim::Modulation::GetSpreadDb.

        /** @return the number of code blocks in a transport block */
        double CountCodeBlocks(double symbols) const;

        /** @return the probability that one of them fails */
        double GetErrorProbability(double effectiveSinrDb, double symbols) const;
    };

    void SetTable(uint32_t table);
    uint32_t GetTable() const;

    uint32_t m_table{0};
    std::vector<Scheme> m_schemes; //!< By MCS index.
};

} // namespace ns3

#endif // PIM_MCS_RATE_MODEL_H
