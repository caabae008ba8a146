// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mcs-rate-model.h"

#include "pim-mcs-modulation.h"

#include "ns3/log.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-error.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimMcsRateModel");

NS_OBJECT_ENSURE_REGISTERED(PimMcsRateModel);

namespace
{

/** How far NR's LDPC codes are from ideal codes of the same length: the one fitted constant. */
constexpr double CODE_GAP_DB = 0.83;

constexpr uint32_t DEFAULT_TABLE = 4;
constexpr double ACCEPTABLE_ERRORS = 0.1;
constexpr double HOPELESS_ERRORS = 0.99;
constexpr double NEGLIGIBLE_ERRORS = 1e-4;

/** Consecutive rows of a table that share a modulation. */
struct Rows
{
    unsigned order;
    std::vector<double> codeRates; //!< Times 1024.
};

/** TS 38.214, tables 5.1.3.1-1 to 5.1.3.1-4. */
std::vector<Rows>
GetRows(uint32_t table)
{
    const Rows qam64{6, {466, 517, 567, 616, 666, 719, 772, 822, 873}};
    const Rows qam256{8, {682.5, 711, 754, 797, 841, 885, 916.5, 948}};
    switch (table)
    {
    case 1:
        return {{2, {120, 157, 193, 251, 308, 379, 449, 526, 602, 679}},
                {4, {340, 378, 434, 490, 553, 616, 658}},
                {6, {438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948}}};
    case 2:
        return {{2, {120, 193, 308, 449, 602}}, {4, {378, 434, 490, 553, 616, 658}}, qam64, qam256};
    case 3:
        return {{2, {30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602}},
                {4, {340, 378, 434, 490, 553, 616}},
                {6, {438, 466, 517, 567, 616, 666, 719, 772}}};
    case 4:
        return {{2, {120, 193, 449}},
                {4, {378, 490, 616}},
                qam64,
                qam256,
                {10, {805.5, 853, 900.5, 948}}};
    default:
        throw PimError("There is no MCS table ",
                       table,
                       ". Set ns3::PimMcsRateModel::Table to 1, 2, 3 or 4.");
    }
}

double
ToDb(double ratio)
{
    return 10 / M_LN10 * std::log(ratio);
}

void
CheckSymbols(double symbols)
{
    if (!(symbols >= 0) || std::isinf(symbols))
    {
        throw PimError("A transport block cannot have ",
                       symbols,
                       " symbols. Check the bandwidth and the frame duration.");
    }
}

/** @return the highest of the SINRs */
double
CheckSinrs(const std::vector<double>& sinrs)
{
    if (sinrs.empty())
    {
        throw PimError("A transport block has no SINRs. Give one for each subband.");
    }
    double highest = 0;
    for (const double sinr : sinrs)
    {
        if (!(sinr >= 0))
        {
            throw PimError("An SINR is ", sinr, ". Give a ratio of powers, not dB.");
        }
        highest = std::max(highest, sinr);
    }
    return highest;
}

/** @return the SINR of the flat channel that carries the same mutual information */
double
GetEffectiveSinrDb(unsigned order, const std::vector<double>& sinrs)
{
    if (sinrs.size() == 1)
    {
        return ToDb(sinrs[0]);
    }
    const pim::Modulation& modulation = pim::Modulation::Get(order);
    double sum = 0;
    for (const double sinr : sinrs)
    {
        sum += modulation.GetInformation(ToDb(sinr) - CODE_GAP_DB);
    }
    return modulation.GetSnrDb(sum / static_cast<double>(sinrs.size())) + CODE_GAP_DB;
}

} // namespace

TypeId
PimMcsRateModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimMcsRateModel")
            .SetParent<PimRateModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimMcsRateModel>()
            .AddAttribute(
                "Table",
                "The MCS table of 3GPP TS 38.214, 5.1.3.1: 1 (up to 64-QAM), 2 (256-QAM), "
                "3 (64-QAM, with lower rates) or 4 (1024-QAM).",
                UintegerValue(DEFAULT_TABLE),
                pim::FixOnceInstalled(
                    MakeUintegerAccessor(&PimMcsRateModel::SetTable, &PimMcsRateModel::GetTable)),
                MakeUintegerChecker<uint32_t>(1, 4));
    return tid;
}

PimMcsRateModel::PimMcsRateModel()
{
    SetTable(DEFAULT_TABLE);
}

void
PimMcsRateModel::SetTable(uint32_t table)
{
    const std::vector<Rows> rows = GetRows(table);
    m_table = table;
    m_schemes.clear();
    for (const auto& [order, codeRates] : rows)
    {
        const pim::Modulation& modulation = pim::Modulation::Get(order);
        for (const double codeRate : codeRates)
        {
            const double rate = order * codeRate / 1024;
            const double capacityDb = modulation.GetSnrDb(rate);
            m_schemes.push_back(
                {order, rate, capacityDb + CODE_GAP_DB, modulation.GetSpreadDb(capacityDb)});
            NS_LOG_DEBUG("MCS " << m_schemes.size() - 1 << " of table " << table << " carries "
                                << rate << " bit/s/Hz, and loses half of its code blocks at "
                                << m_schemes.back().halfwayDb << " dB");
        }
    }
}

uint32_t
PimMcsRateModel::GetTable() const
{
    return m_table;
}

double
PimMcsRateModel::Scheme::CountCodeBlocks(double symbols) const
{
    // The longest code block of NR's two LDPC base graphs, less its checksum.
    const double longestBits = (rate <= 0.25 * order) ? 3816 : 8424;
    return std::max(1.0, std::ceil(rate * symbols / longestBits));
}

double
PimMcsRateModel::Scheme::GetErrorProbability(double effectiveSinrDb, double symbols) const
{
    // The normal approximation: a code block fails when its symbols carry less than its bits.
    const double codeBlocks = CountCodeBlocks(symbols);
    const double deviations =
        (effectiveSinrDb - halfwayDb) * std::sqrt(symbols / codeBlocks) / spreadDb;
    if (std::abs(deviations) > 8) // Within 1e-15 of certain.
    {
        return deviations > 0 ? 0 : 1;
    }
    return -std::expm1(codeBlocks * std::log1p(-std::erfc(deviations * M_SQRT1_2) / 2));
}

PimFormat
PimMcsRateModel::SelectFormat(const std::vector<double>& sinrs, double symbols) const
{
    CheckSymbols(symbols);
    const double highestDb = ToDb(CheckSinrs(sinrs));
    PimFormat best;
    if (symbols == 0)
    {
        return best;
    }

    // Rates rise with the index, but for one step of table 1, so the search goes on to a slower
    // row.
    unsigned order = 0;
    double effectiveDb = 0;
    for (auto index = static_cast<uint32_t>(m_schemes.size());
         index-- > 0 && m_schemes[index].rate > best.rate;)
    {
        const Scheme& scheme = m_schemes[index];
        if (scheme.halfwayDb > highestDb && index > 0)
        {
            continue;
        }
        if (scheme.order != order)
        {
            order = scheme.order;
            effectiveDb = GetEffectiveSinrDb(order, sinrs);
        }
        if (scheme.GetErrorProbability(effectiveDb, symbols) <=
            (index > 0 ? ACCEPTABLE_ERRORS : HOPELESS_ERRORS))
        {
            best = {scheme.rate, index};
        }
    }
    return best;
}

double
PimMcsRateModel::GetErrorProbability(const PimFormat& format,
                                     const std::vector<double>& sinrs,
                                     double symbols) const
{
    CheckSymbols(symbols);
    CheckSinrs(sinrs);
    if (format.rate == 0 || symbols == 0)
    {
        return 0; // Nothing was sent.
    }
    if (format.index >= m_schemes.size() || m_schemes[format.index].rate != format.rate)
    {
        throw PimError("MCS table ",
                       m_table,
                       " has no index ",
                       format.index,
                       " with rate ",
                       format.rate,
                       ". Give both ends of a link the same table.");
    }
    const Scheme& scheme = m_schemes[format.index];
    return scheme.GetErrorProbability(GetEffectiveSinrDb(scheme.order, sinrs), symbols);
}

double
PimMcsRateModel::GetSufficientSinr(double rate, double symbols) const
{
    CheckSymbols(symbols);
    const Scheme& scheme = *std::find_if(m_schemes.begin(),
                                         m_schemes.end() - 1,
                                         [rate](const Scheme& s) { return s.rate >= rate; });
    // From Q(x) ≤ exp(-x²/2)/2, summed over the code blocks.
    const double codeBlocks = scheme.CountCodeBlocks(symbols);
    const double deviations = std::sqrt(2 * std::log(codeBlocks / (2 * NEGLIGIBLE_ERRORS)));
    const double sinrDb = scheme.halfwayDb + deviations * scheme.spreadDb /
                                                 std::sqrt(std::max(1.0, symbols / codeBlocks));
    return std::pow(10, sinrDb / 10);
}

double
PimMcsRateModel::GetMinMarginDb() const
{
    // On a steady channel errors settle at a target only if the next faster row is within reach.
    double widestStepDb = 0;
    for (size_t i = 1; i < m_schemes.size(); ++i)
    {
        widestStepDb = std::max(widestStepDb, m_schemes[i].halfwayDb - m_schemes[i - 1].halfwayDb);
    }
    return -(widestStepDb + 0.5);
}

} // namespace ns3
