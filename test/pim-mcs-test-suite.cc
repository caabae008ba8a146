// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-tools.h"

#include "ns3/object-factory.h"
#include "ns3/pim-mcs-modulation.h"
#include "ns3/pim-rate-model.h"
#include "ns3/uinteger.h"

#include <limits>
#include <map>

using namespace ns3;

namespace
{

PimTestSuite g_suite("pim-mcs");

constexpr double SLOT_SYMBOLS = 10000;

double
FromDb(double db)
{
    return std::pow(10, db / 10);
}

Ptr<PimRateModel>
CreateModel(uint32_t table)
{
    return ObjectFactory("ns3::PimMcsRateModel", "Table", UintegerValue(table))
        .Create<PimRateModel>();
}

/** @return the formats that a rising SINR selects, by index */
std::map<uint32_t, PimFormat>
GetFormats(const Ptr<PimRateModel>& model)
{
    std::map<uint32_t, PimFormat> formats;
    for (int step = -400; step < 800; ++step)
    {
        const PimFormat format = model->SelectFormat({FromDb(step / 20.0)}, SLOT_SYMBOLS);
        if (format.rate > 0)
        {
            formats[format.index] = format;
        }
    }
    return formats;
}

/** @return the SINR at which a block of this many bits fails one time in ten */
double
GetThresholdDb(const Ptr<PimRateModel>& model,
               const PimFormat& format,
               double bits,
               const std::vector<double>& offsetsDb = {0})
{
    double low = -30;
    double high = 50;
    while (high - low > 1e-3)
    {
        const double middle = (low + high) / 2;
        std::vector<double> sinrs = offsetsDb;
        for (double& sinr : sinrs)
        {
            sinr = FromDb(middle + sinr);
        }
        (model->GetErrorProbability(format, sinrs, bits / format.rate) > 0.1 ? low : high) = middle;
    }
    return low;
}

PIM_TEST(g_suite, Tables, "The tables have the spectral efficiencies of TS 38.214")
{
    const std::map<uint32_t, std::map<uint32_t, double>> efficiencies{
        {1, {{0, 0.2344}, {9, 1.3262}, {10, 1.3281}, {16, 2.5703}, {18, 2.7305}, {28, 5.5547}}},
        {2, {{0, 0.2344}, {5, 1.4766}, {11, 2.7305}, {20, 5.3320}, {26, 7.1602}, {27, 7.4063}}},
        {3, {{0, 0.0586}, {5, 0.1934}, {14, 1.1758}, {15, 1.3281}, {21, 2.5664}, {28, 4.5234}}},
        {4, {{0, 0.2344}, {2, 0.8770}, {3, 1.4766}, {15, 5.3320}, {23, 7.8662}, {26, 9.2578}}}};
    for (const auto& [table, rows] : efficiencies)
    {
        auto formats = GetFormats(CreateModel(table));
        NS_TEST_EXPECT_MSG_EQ(formats.rbegin()->first, rows.rbegin()->first, "table " << table);
        for (const auto& [index, efficiency] : rows)
        {
            PIM_EXPECT_NEAR(formats[index].rate, efficiency, 1e-4, table << "/" << index);
        }
    }
    const auto model = ObjectFactory("ns3::PimMcsRateModel").Create<PimRateModel>();
    const double top =
        model->SelectFormat({std::numeric_limits<double>::infinity()}, SLOT_SYMBOLS).rate;
    PIM_EXPECT_NEAR(top, 9.2578, 1e-4, "the default reaches 1024-QAM");
}

PIM_TEST(g_suite, Information, "Mutual information meets its known values")
{
    const pim::Modulation& qpsk = pim::Modulation::Get(2);
    PIM_EXPECT_NEAR(qpsk.GetSnrDb(1), 0.187, 0.02, "the limit of binary codes of rate 1/2");
    PIM_EXPECT_NEAR(qpsk.GetInformation(-20), std::log2(1.01), 1e-5, "Shannon's, at low SNR");
    // At low SNR the variance is 2·SNR nats², and the mean grows by SNR·ln(10)/10 nats a dB.
    PIM_EXPECT_NEAR(qpsk.GetSpreadDb(-20), std::sqrt(200.0) * 10 / M_LN10, 1, "spread");
    for (unsigned order = 2; order <= 10; order += 2)
    {
        const pim::Modulation& modulation = pim::Modulation::Get(order);
        PIM_EXPECT_NEAR(modulation.GetInformation(60), order, 1e-5, "saturation");
        for (int db = -10; db < 40; ++db)
        {
            NS_TEST_EXPECT_MSG_LT(modulation.GetInformation(db), std::log2(1 + FromDb(db)), db);
        }
    }
}

PIM_TEST(g_suite, Sionna, "Thresholds for 10% errors are within 0.7 dB of Sionna's")
{
    // From the PDSCH error curves of Sionna 1.2.1, interpolated in the inverse of Q.
    struct Thresholds
    {
        uint32_t table;
        double bits;
        uint32_t firstIndex;
        double toleranceDb; //!< The largest error of the fit, rounded up.
        std::vector<double> db;
    };

    // clang-format off
    const std::vector<Thresholds> source{
        {1, 2000, 3, 0.7,
                     {-2.2, -1.8, -0.2, 0.7, 1.6, 2.7, 3.4, 3.5, 4.6, 5.2, 6.4, 7.0, 8.4, 8.7, 9.1,
                      10.1, 10.7, 12.1, 12.7, 14.0, 14.5, 15.7, 16.6, 17.7, 18.6, 19.6}},
        {2, 500, 2, 0.3,
                    {-1.4, 0.7, 2.6, 4.4, 5.4, 6.3, 7.3, 8.3, 9.0, 10.0, 11.0, 12.0, 13.0, 13.9,
                     15.0, 15.9, 16.9, 17.9, 19.0, 19.4, 20.5, 21.4, 22.3, 23.5, 24.5}},
        {3, 2000, 9, 0.6,
                     {-2.3, -1.4, -0.6, 0.8, 1.6, 2.4, 3.8, 4.2, 5.4, 6.1, 7.1, 8.3, 9.1, 10.0,
                      10.7, 11.7, 12.9, 13.7, 14.7, 15.5}},
        {4, 2000, 2, 0.4,
                     {0.7, 4.2, 6.1, 8.3, 10.0, 10.7, 11.8, 12.9, 13.7, 14.7, 15.6, 16.6, 17.8,
                      18.6, 19.3, 20.1, 21.3, 22.3, 23.3, 24.2}},
        {4, 100, 2, 0.6,
                    {1.1, 4.9, 6.8, 8.8, 10.6, 11.5, 12.5, 13.5, 14.5, 15.5, 16.3, 18.0, 19.0,
                     19.7, 19.6, 21.7, 21.7, 23.0, 24.5}}};
    // clang-format on
    for (const auto& [table, bits, firstIndex, toleranceDb, db] : source)
    {
        const auto model = CreateModel(table);
        auto formats = GetFormats(model);
        formats.insert({17, {6 * 438 / 1024.0, 17}}); // Table 1's is slower than its row 16.
        double biasDb = 0;
        for (uint32_t i = 0; i < db.size(); ++i)
        {
            const double thresholdDb = GetThresholdDb(model, formats.at(firstIndex + i), bits);
            PIM_EXPECT_NEAR(thresholdDb,
                            db[i],
                            toleranceDb,
                            table << "/" << firstIndex + i << ", " << bits << " bits");
            biasDb += (thresholdDb - db[i]) / db.size();
        }
        PIM_EXPECT_NEAR(biasDb, 0, 0.25, "the mean of table " << table << ", " << bits << " bits");
    }

    // Sionna has no slower rows. Repeating its slowest gains the ratio of the rates, and a code of
    // that lower rate gains a little more.
    const auto model = CreateModel(3);
    const auto formats = GetFormats(model);
    for (uint32_t index = 0; index < 9; ++index)
    {
        const PimFormat& format = formats.at(index);
        const double repeatedDb = -2.3 + 10 * std::log10(format.rate / (2 * 251 / 1024.0));
        const double gainDb = repeatedDb - GetThresholdDb(model, format, 2000);
        NS_TEST_EXPECT_MSG_EQ((gainDb > 0 && gainDb < 1.3), true, "3/" << index << ": " << gainDb);
    }
}

PIM_TEST(g_suite,
         Qam1024,
         "1024-QAM is within 1.3 dB of the Wi-Fi LDPC curve at the same code rate")
{
    // ns-3's AwgnErrorTableLdpc1458, MCS 11: rate 5/6, 1458 bytes.
    const double thresholdDb = GetThresholdDb(CreateModel(4), {10 * 853 / 1024.0, 24}, 8 * 1458);
    PIM_EXPECT_NEAR(thresholdDb, 28.86, 1.3, "MCS 24");
}

PIM_TEST(g_suite, Subbands, "The effective SINR agrees with a calibrated exponential mapping")
{
    const auto model = CreateModel(2);
    const auto formats = GetFormats(model);
    const std::vector<double> offsetsDb{-4, -1, 1, 4};
    // The β of Sionna 1.2.1 for these rows.
    const std::map<uint32_t, double> betas{{2, 1.67}, {7, 5.16}, {14, 17.06}, {22, 78.58}};
    for (const auto& [index, beta] : betas)
    {
        const double flatDb = GetThresholdDb(model, formats.at(index), 2000);
        PIM_EXPECT_NEAR(GetThresholdDb(model, formats.at(index), 2000, {0, 0, 0}),
                        flatDb,
                        2e-3,
                        "equal subbands");
        const double centreDb = GetThresholdDb(model, formats.at(index), 2000, offsetsDb);
        double mean = 0;
        for (const double offsetDb : offsetsDb)
        {
            mean += std::exp(-FromDb(centreDb + offsetDb) / beta) / 4;
        }
        PIM_EXPECT_NEAR(10 * std::log10(-beta * std::log(mean)), flatDb, 0.5, "MCS " << index);
    }
    const double rate = model->SelectFormat({0, 1e9}, SLOT_SYMBOLS).rate;
    NS_TEST_EXPECT_MSG_LT(rate, 4, "half of the symbols carry at most 8 bits each");
    NS_TEST_EXPECT_MSG_GT(rate, 2, "one dead subband does not stop the link");
}

PIM_TEST(g_suite, BlockSize, "Short blocks need more SINR, and code blocks fail independently")
{
    const auto model = CreateModel(4);
    const PimFormat qam16{4 * 490 / 1024.0, 4};
    // Sionna: 6.8 dB for 100 bits and 6.1 dB for 2000.
    PIM_EXPECT_NEAR(GetThresholdDb(model, qam16, 100) - GetThresholdDb(model, qam16, 2000),
                    0.7,
                    0.3,
                    "short");
    const std::vector<double> sinrs{FromDb(GetThresholdDb(model, qam16, 8400))};
    PIM_EXPECT_NEAR(model->GetErrorProbability(qam16, sinrs, 5 * 8400 / qam16.rate),
                    1 - std::pow(0.9, 5),
                    0.01,
                    "five code blocks");
}

PIM_TEST(g_suite, Selection, "The fastest format with at most 10% errors is selected")
{
    for (uint32_t table = 1; table <= 4; ++table)
    {
        const auto model = CreateModel(table);
        const auto formats = GetFormats(model);
        for (const double symbols : {50.0, SLOT_SYMBOLS})
        {
            for (int step = -80; step < 160; ++step)
            {
                const std::vector<double> sinrs{FromDb(step / 4.0), FromDb(step / 4.0 + step % 7)};
                double best = 0;
                for (const auto& [index, format] : formats)
                {
                    const double errors = model->GetErrorProbability(format, sinrs, symbols);
                    best = (errors <= (index == 0 ? 0.99 : 0.1)) ? format.rate : best;
                }
                // No flat channel selects row 17 of table 1, so it is not among the formats.
                const PimFormat selected = model->SelectFormat(sinrs, symbols);
                if (table == 1 && selected.index == 17)
                {
                    NS_TEST_EXPECT_MSG_GT(selected.rate, best, "row 17 only where 16 fails");
                    continue;
                }
                NS_TEST_EXPECT_MSG_EQ(selected.rate, best, table << ", " << step / 4.0 << " dB");
            }
        }
        NS_TEST_EXPECT_MSG_EQ(model->SelectFormat({0}, SLOT_SYMBOLS).rate, 0, "no signal");
        NS_TEST_EXPECT_MSG_EQ(model->SelectFormat({100}, 0).rate, 0, "no airtime");
    }
}

PIM_TEST(g_suite,
         Sufficient,
         "A sufficient SINR leaves negligible errors, and the margin reaches the next format")
{
    for (uint32_t table = 1; table <= 4; ++table)
    {
        const auto model = CreateModel(table);
        const auto formats = GetFormats(model);
        const PimFormat top = formats.rbegin()->second;
        for (const auto& [index, format] : formats)
        {
            const double sinr = model->GetSufficientSinr(format.rate - 1e-6, SLOT_SYMBOLS);
            NS_TEST_EXPECT_MSG_LT(model->GetErrorProbability(format, {sinr}, SLOT_SYMBOLS),
                                  1e-4,
                                  index);
            NS_TEST_EXPECT_MSG_GT(model->GetErrorProbability(format, {sinr / 1.2}, SLOT_SYMBOLS),
                                  1e-4,
                                  "little is wasted");

            const double thresholdDb = GetThresholdDb(model, format, format.rate * SLOT_SYMBOLS);
            const PimFormat bold =
                model->SelectFormat({FromDb(thresholdDb - model->GetMinMarginDb())}, SLOT_SYMBOLS);
            NS_TEST_EXPECT_MSG_EQ((bold.rate > format.rate || index == top.index), true, index);
        }
        NS_TEST_EXPECT_MSG_EQ(
            model->GetSufficientSinr(std::numeric_limits<double>::infinity(), SLOT_SYMBOLS),
            model->GetSufficientSinr(top.rate, SLOT_SYMBOLS),
            "above the fastest format");
    }
}

PIM_TEST(g_suite, BadInput, "Bad input is refused")
{
    const auto model = CreateModel(4);
    PIM_EXPECT_ERROR(model->SelectFormat({}, 100), "no SINRs");
    PIM_EXPECT_ERROR(model->SelectFormat({1, std::nan("")}, 100), "nan");
    PIM_EXPECT_ERROR(model->SelectFormat({-3}, 100), "not dB");
    PIM_EXPECT_ERROR(model->GetSufficientSinr(1, -1), "-1 symbols");
    PIM_EXPECT_ERROR(model->GetErrorProbability({1, 27}, {1}, 100), "no index 27");
    PIM_EXPECT_ERROR(model->GetErrorProbability({1, 3}, {1}, 100), "same table");
    NS_TEST_EXPECT_MSG_EQ(model->SetAttributeFailSafe("Table", UintegerValue(5)), false, "table 5");
}

} // namespace
