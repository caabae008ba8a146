// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The loss model for PHYs with phased arrays, such as 5G-LENA's, against ns-3's own and closed
// forms.

#include "pim-test-leaks.h"
#include "pim-test-wall.h"

#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"
#include "ns3/three-gpp-spectrum-propagation-loss-model.h"
#include "ns3/uniform-planar-array.h"

namespace ns3::wall
{

namespace
{

PimTestSuite g_suite("pim-phased-array");

using Model = PhasedArraySpectrumPropagationLossModel;

/** A node with an array. */
struct Radio
{
    Radio(Ptr<Node> owner, uint32_t rows, uint32_t columns, double bearingRad)
        : node(owner),
          array(CreateObjectWithAttributes<UniformPlanarArray>("NumRows",
                                                               UintegerValue(rows),
                                                               "NumColumns",
                                                               UintegerValue(columns),
                                                               "BearingAngle",
                                                               DoubleValue(bearingRad)))
    {
    }

    /** Turns the beam to a node, as the end that has sent first or the one that has received. */
    void Aim(Ptr<Node> target, bool isFirstSender) const
    {
        auto beam = array->GetSteeringVector(Angles(GetPlace(target), GetPlace(node)));
        const size_t antennas = pim::CountAntennas(*array);
        for (size_t i = 0; i < antennas; ++i)
        {
            const bool conjugate = pim::CONJUGATES_FIRST_RECEIVER && !isFirstSender;
            beam[i] = (conjugate ? std::conj(beam[i]) : beam[i]) / std::sqrt(antennas);
        }
        array->SetBeamformingVector(beam);
    }

    Ptr<MobilityModel> GetMobility() const
    {
        return node->GetObject<MobilityModel>();
    }

    Ptr<Node> node;
    Ptr<UniformPlanarArray> array;
};

template <typename Signal>
auto
Send(const Model& model, Signal signal, const Radio& from, const Radio& to)
{
    return model.CalcRxPowerSpectralDensity(signal,
                                            from.GetMobility(),
                                            to.GetMobility(),
                                            from.array,
                                            to.array);
}

double
GetGain(const Model& model,
        Ptr<SpectrumSignalParameters> signal,
        const Radio& from,
        const Radio& to)
{
    return Sum(*pim::GetPsd(Send(model, signal, from, to))) / Sum(*signal->psd);
}

Ptr<Model>
Install(const PimHelper& pim, Ptr<Node> base)
{
    return pim.InstallLossModel(CreateObject<MultiModelSpectrumChannel>(), base);
}

/** @return the true channel between the antennas, as the module's own devices get it */
std::vector<PimMatrix>
GetTrueGains(const PimHelper& pim, const SpectrumValue& psd, const Radio& from, const Radio& to)
{
    std::vector<double> frequenciesHz;
    for (auto band = psd.ConstBandsBegin(); band != psd.ConstBandsEnd(); ++band)
    {
        frequenciesHz.push_back(band->fc);
    }
    pim::TrueChannel& channel = pim.GetChannel()->GetLossModel()->GetTrueChannel();
    return *channel.GetPaths({from.node, from.array}, {{to.node, to.array}}, frequenciesHz)
                ->GetGains(channel.GetMirrorStates());
}

template <typename Channel, typename... Args>
Ptr<ThreeGppSpectrumPropagationLossModel>
MakeStockModel(Ptr<ChannelConditionModel> condition, int64_t stream, Args... args)
{
    const auto channel = CreateObject<Channel>(args...);
    channel->SetScenario("UMi-StreetCanyon");
    channel->SetFrequency(CARRIER_HZ);
    channel->SetChannelConditionModel(condition);
    channel->AssignStreams(stream);
    return CreateObjectWithAttributes<ThreeGppSpectrumPropagationLossModel>("ChannelModel",
                                                                            PointerValue(channel));
}

PIM_TEST(g_suite, ThreeGpp, "Without a mirror, the mean gain is that of ns-3's 3GPP model")
{
    const Radio base(pim::MakeNodeAt({0, 0, 10}), 2, 4, 0.3);
    const Radio user(pim::MakeNodeAt({60, 25, 1.5}), 1, 2, 3);
    base.array->SetAttribute("AntennaElement", StringValue("ns3::ThreeGppAntennaModel"));
    base.Aim(user.node, true);
    user.Aim(base.node, false);
    const auto signal = MakeSignal(10);
    for (const auto& [type, drops] : {std::pair("ns3::AlwaysLosChannelConditionModel", 100),
                                      std::pair("ns3::NeverLosChannelConditionModel", 1000)})
    {
        const auto condition = ObjectFactory(type).Create<ChannelConditionModel>();
        PimHelper pim;
        pim.SetLinkModel("ns3::PimThreeGppLinkModel",
                         "ChannelConditionModel",
                         PointerValue(condition),
                         "ShadowingEnabled",
                         BooleanValue(false));
        const Ptr<Model> model = Install(pim, base.node);
        const auto pathLoss = CreateObject<ThreeGppUmiStreetCanyonPropagationLossModel>();
        pathLoss->SetAttribute("ShadowingEnabled", BooleanValue(false));
        pathLoss->SetFrequency(CARRIER_HZ);
        pathLoss->SetChannelConditionModel(condition);
        double own = 0;
        double stock = 0;
        for (int drop = 0; drop < drops; ++drop)
        {
            pim.AssignStreams({}, 20 * drop);
            own += GetGain(*model, signal, base, user);
            const Radio fresh(user.node, 1, 2, 3); // ns-3.48 lets a pair of arrays have one model.
            fresh.Aim(base.node, false);
            stock += GetGain(*MakeStockModel<ThreeGppChannelModel>(condition, 20 * drop + 10),
                             signal,
                             base,
                             fresh);
        }
        PIM_EXPECT_NEAR(ToDb(own / drops),
                        ToDb(stock / drops) +
                            pathLoss->CalcRxPower(0, base.GetMobility(), user.GetMobility()),
                        0.5,
                        type);
    }
}

/** A base station of 4 x 8 antennas and users of 2 x 2, whose beams all point at the mirror. */
struct Cell : Scene
{
    using Scene::Scene;

    Radio AddRadio(const Vector& position, const Vector& velocity = {})
    {
        Radio user(AddUser(position, velocity), 2, 2, 1.5);
        station.Aim(wall, true);
        user.Aim(wall, false);
        return user;
    }

    double GetBudgetDb(const Radio& user) const
    {
        return GetPlateGainDb(GetPlace(user.node)) + ToDb(32 * 4);
    }

    Radio station{base, 4, 8, 0.7};
    Ptr<Model> model{Install(pim, base)};
    Ptr<SpectrumSignalParameters> signal{MakeSignal(66)};
    Ptr<SpectrumSignalParameters> scan{MakeSignal(66, true)};
};

PIM_TEST(g_suite, Budget, "A line of sight through a mirror meets the link budget, both ways")
{
    Cell cell;
    const Radio user = cell.AddRadio({30, -5, 1.5});
    cell.pim.InstallLinks(cell.base, cell.users, cell.wall, {CARRIER_HZ});
    PIM_EXPECT_NEAR(ToDb(GetGain(*cell.model, cell.scan, cell.station, user)),
                    cell.GetBudgetDb(user),
                    0.1,
                    "a beam scan before the simulation starts");
    Scene::RunFor(MilliSeconds(1));
    for (const auto& [from, to] : {std::pair(cell.station, user), std::pair(user, cell.station)})
    {
        const auto psd = pim::GetPsd(Send(*cell.model, cell.signal, from, to));
        for (const size_t band : {0, 20, 65})
        {
            PIM_EXPECT_NEAR(ToDb((*psd)[band]), cell.GetBudgetDb(user), 0.1, "band " << band);
        }
    }
    cell.mirror->SetEnabled(false);
    NS_TEST_EXPECT_MSG_LT(GetGain(*cell.model, cell.signal, cell.station, user), 1e-25, "off");
}

PIM_TEST(g_suite, ScanInTurn, "A beam scan meets the mirror as it is in that user's turn")
{
    Cell cell;
    const std::vector users{cell.AddRadio({30, -5, 1.5}), cell.AddRadio({16, 0, 1.5})};
    cell.pim.InstallLinks(cell.base,
                          cell.users,
                          cell.wall,
                          {CARRIER_HZ},
                          "Sharing",
                          StringValue("Turns"));
    Scene::RunFor(MilliSeconds(5));
    int served = 0;
    for (const Radio& user : users)
    {
        const double budgetDb = cell.GetBudgetDb(user);
        PIM_EXPECT_NEAR(ToDb(GetGain(*cell.model, cell.scan, cell.station, user)),
                        budgetDb,
                        0.1,
                        "scan");
        served += ToDb(GetGain(*cell.model, cell.signal, cell.station, user)) > budgetDb - 10;
    }
    NS_TEST_EXPECT_MSG_EQ(served, 1, "signals meet the mirror as it is");
}

PIM_TEST(g_suite, OtherCell, "A user whose beams are those of another cell gives up its share")
{
    Cell cell;
    const Radio own = cell.AddRadio({30, -5, 1.5});
    const Radio lost = cell.AddRadio({16, 0, 1.5});
    const Radio neighbour(pim::MakeNodeAt({20, -40, 10}), 1, 2, 0);
    neighbour.Aim(lost.node, true);
    cell.pim.InstallLinks(cell.base, cell.users, cell.wall, {CARRIER_HZ});
    const auto getLossDb = [&](const Radio& scanner) {
        GetGain(*cell.model, cell.scan, scanner, lost);
        GetGain(*cell.model, cell.signal, neighbour, lost);
        Scene::RunFor(MilliSeconds(11));
        return cell.GetBudgetDb(own) - ToDb(GetGain(*cell.model, cell.signal, cell.station, own));
    };
    Radio copy = neighbour;
    copy.array = Copy(neighbour.array);
    NS_TEST_EXPECT_MSG_GT(getLossDb(copy), 2, "association only tries the other cell");
    PIM_EXPECT_NEAR(getLossDb(neighbour), 0, 0.1, "it has chosen the other cell");
    NS_TEST_EXPECT_MSG_GT(getLossDb(cell.station), 2, "it has come back");
}

PIM_TEST(g_suite,
         Panels,
         "A user is judged by the panel that it uses, and not the last one scanned")
{
    // The panel that faces away is 30 dB weaker, and so out of reach.
    Cell cell;
    const Radio front = cell.AddRadio({30, -5, 1.5});
    const Radio back(front.node, 2, 2, 2 - M_PI);
    front.array->SetAttribute("BearingAngle", DoubleValue(2));
    for (const Radio& panel : {front, back})
    {
        panel.array->SetAttribute("AntennaElement", StringValue("ns3::ThreeGppAntennaModel"));
        panel.Aim(cell.wall, false);
    }
    const Radio other = cell.AddRadio({16, 0, 1.5});
    const double budgetDb = cell.GetBudgetDb(front) + 8;
    cell.pim.InstallLinks(cell.base,
                          cell.users,
                          cell.wall,
                          {CARRIER_HZ},
                          "MaxLossDb",
                          DoubleValue(28 - budgetDb));
    for (int scan = 0; scan < 2; ++scan)
    {
        for (const Radio& panel : {other, front, back})
        {
            GetGain(*cell.model, cell.scan, cell.station, panel);
        }
        const double atOnceDb = ToDb(GetGain(*cell.model, cell.signal, cell.station, front));
        Scene::RunFor(MilliSeconds(11));
        const double laterDb = ToDb(GetGain(*cell.model, cell.signal, cell.station, front));
        NS_TEST_EXPECT_MSG_GT((scan == 0 ? laterDb : std::min(atOnceDb, laterDb)),
                              budgetDb + ToDb(4 / (M_PI * M_PI)) - 1.5, // One of two beams.
                              "its share after scan " << scan);
    }
}

PIM_TEST(g_suite, Interpolation, "What is interpolated or held stays near the exact channel")
{
    for (const auto& [ricianFactorDb, tolerance, takesTurns] : {std::tuple(100, 1e-3, false),
                                                                {20, 1e-3, false},
                                                                {0, 1e-3, false},
                                                                {20, 0, false},
                                                                {100, 1e-3, true},
                                                                {35, 1e-3, true}})
    {
        Cell cell(takesTurns ? 30 : 45, ricianFactorDb); // Both paths matter.
        cell.pim.GetChannel()->GetLossModel()->SetAttribute("ArrayTolerance",
                                                            DoubleValue(tolerance));
        const Radio user = cell.AddRadio({20, 5, 1.5}, {1, takesTurns ? -1 : 0.3, 0});
        if (takesTurns) // Each state of the mirror is then held from a place of its own.
        {
            cell.AddUser({20.5, 5, 1.5});
        }
        const auto controller =
            cell.pim.InstallLinks(cell.base,
                                  cell.users,
                                  cell.wall,
                                  {CARRIER_HZ},
                                  "Sharing",
                                  StringValue(takesTurns ? "Scheduled" : "Joint"));
        const auto signal = MakeSignal(24);
        double worst = 0;
        for (int step = 0; step < 30; ++step)
        {
            Scene::RunFor(MilliSeconds(1));
            if (takesTurns)
            {
                controller->StartTurn(step % 3 == 0);
            }
            if (step == 25)
            {
                user.array->SetAttribute("BearingAngle", DoubleValue(1));
            }
            const auto psd = pim::GetPsd(Send(*cell.model, signal, cell.station, user));
            const auto gains = GetTrueGains(cell.pim, *psd, cell.station, user);
            const auto sending = cell.station.array->GetBeamformingVector();
            const auto receiving = user.array->GetBeamformingVector();
            double error = 0;
            for (size_t band = 0; band < gains.size(); ++band)
            {
                std::complex<double> sum = 0;
                for (size_t i = 0; i < size_t{4} * 32; ++i)
                {
                    const std::complex<double> weight = receiving[i / 32];
                    sum += (pim::CONJUGATES_FIRST_RECEIVER ? std::conj(weight) : weight) *
                           gains[band].GetData()[i] * sending[i % 32];
                }
                error += std::pow(std::abs(sum) - std::sqrt((*psd)[band]), 2);
            }
            worst = std::max(error / Sum(*psd), worst);
        }
        PIM_EXPECT_NEAR(worst, 0, tolerance + 1e-15, "K = " << ricianFactorDb << " dB");
    }
}

/** ns-3's channel, with given gains in its first cluster and none in the others. */
class GivenChannel : public ThreeGppChannelModel
{
  public:
    explicit GivenChannel(PimMatrix gains)
        : m_gains(std::move(gains))
    {
    }

    Ptr<const ChannelMatrix> GetChannel(Ptr<const MobilityModel> a,
                                        Ptr<const MobilityModel> b,
                                        Ptr<const PhasedArrayModel> aArray,
                                        Ptr<const PhasedArrayModel> bArray) override
    {
        const auto matrix =
            Create<ChannelMatrix>(*ThreeGppChannelModel::GetChannel(a, b, aArray, bArray));
        pim::FillPages(matrix->m_channel,
                       {m_gains.GetRows(), m_gains.GetColumns(), GetParams(a, b)->m_delay.size()},
                       [this](size_t row, size_t column, size_t cluster) {
                           return cluster == 0 ? m_gains(row, column) : 0.0;
                       });
        return matrix;
    }

  private:
    PimMatrix m_gains;
};

PIM_TEST(g_suite,
         Conventions,
         "Beams, ports and precoders act as in ns-3's model on the same gains")
{
    Cell cell(20, 0);
    const Radio user = cell.AddRadio({20, 5, 1.5});
    for (const auto& [radio, across] : {std::pair(cell.station, 2), std::pair(user, 1)})
    {
        if (pim::HAS_ANTENNA_PORTS)
        {
            radio.array->SetAttribute("IsDualPolarized", BooleanValue(true));
            radio.array->SetAttribute("NumHorizontalPorts", UintegerValue(across));
            radio.array->SetAttribute("NumVerticalPorts", UintegerValue(2));
        }
        radio.Aim(cell.wall, true);
    }
    const auto signal = MakeSignal(1);
    *signal->psd = 3;
    const auto stock =
        MakeStockModel<GivenChannel>(CreateObject<NeverLosChannelConditionModel>(),
                                     1,
                                     GetTrueGains(cell.pim, *signal->psd, cell.station, user)[0]);

    // A generic lambda, so that only the releases with ports compile their part.
    const auto compare = [&](auto sent, const Radio& from, const Radio& to) {
        const auto compareDensities = [&](const char* what) {
            PIM_EXPECT_NEAR(GetGain(*cell.model, sent, from, to) / GetGain(*stock, sent, from, to),
                            1,
                            1e-9,
                            what);
        };
        compareDensities("without a precoder");
        if constexpr (pim::HAS_ANTENNA_PORTS)
        {
            const auto own = Send(*cell.model, sent, from, to)->spectrumChannelMatrix;
            const auto expected = Send(*stock, sent, from, to)->spectrumChannelMatrix;
            const double size = std::abs(expected->Elem(0, 0, 0));
            NS_TEST_EXPECT_MSG_EQ(own->IsAlmostEqual(*expected, 1e-9 * size), true, "the matrix");

            using Matrix = std::decay_t<decltype(*own)>;
            const auto precoder = Create<Matrix>(own->GetNumCols(), 2, 1);
            for (size_t i = 0; i < precoder->GetSize(); ++i)
            {
                precoder->GetPagePtr(0)[i] = std::polar(0.1 + 0.02 * i, 1.0 * i * i);
            }
            sent->precodingMatrix = precoder;
            compareDensities("with two streams");
            sent->precodingMatrix = Create<Matrix>(3, 1, 1);
            PIM_EXPECT_ERROR(Send(*cell.model, sent, from, to), "a precoder for 3 ports");
            sent->precodingMatrix = nullptr;
        }
    };
    compare(signal, cell.station, user);
    compare(signal, user, cell.station);
}

PIM_TEST(g_suite, Casts, "What 5G-LENA does with the 3GPP class works, or is refused by name")
{
    Cell cell(20, 0);
    const Radio user = cell.AddRadio({20, 5, 1.5});
    const auto channel = DynamicCast<ThreeGppChannelModel>(
        DynamicCast<ThreeGppSpectrumPropagationLossModel>(cell.model)->GetChannelModel());
    const auto getMatrix = [&] {
        return channel->GetChannel(user.GetMobility(),
                                   cell.station.GetMobility(),
                                   user.array,
                                   cell.station.array);
    };
    PIM_EXPECT_ERROR(getMatrix(), "before their band is known");

    // Association scans with copies of the arrays, and cuts the base station's down.
    Radio copy = user;
    copy.array = Copy(user.array);
    const auto signal = MakeSignal(1, true);
    const double gain = GetGain(*cell.model, signal, cell.station, copy);
    PIM_EXPECT_NEAR(GetGain(*cell.model, signal, cell.station, user) / gain, 1, 1e-12, "a copy");
    Radio part = cell.station;
    part.array = Copy(cell.station.array);
    part.array->SetAttribute("NumColumns", UintegerValue(2));
    part.Aim(cell.wall, true);
    const auto stock =
        MakeStockModel<GivenChannel>(CreateObject<NeverLosChannelConditionModel>(),
                                     1,
                                     GetTrueGains(cell.pim, *signal->psd, part, user)[0]);
    PIM_EXPECT_NEAR(GetGain(*cell.model, signal, part, user) / GetGain(*stock, signal, part, user),
                    1,
                    1e-9,
                    "a part");

    // Realistic beamforming reads the gains between the antennas, at a mean power of 1.
    const PimMatrix gains = GetTrueGains(cell.pim, *signal->psd, user, cell.station)[0];
    double power = 0;
    for (size_t i = 0; i < size_t{32} * 4; ++i)
    {
        power += std::norm(gains.GetData()[i]) / (32 * 4);
    }
    const auto matrix = getMatrix();
    NS_TEST_EXPECT_MSG_EQ(matrix->IsReverse(user.array->GetId(), cell.station.array->GetId()),
                          false,
                          "ends");
    const auto entry = [](const auto& pages) {
        if constexpr (std::is_invocable_v<decltype(pages), size_t, size_t, size_t>)
        {
            return pages(17, 2, 0);
        }
        else
        {
            return pages[17][2][0];
        }
    };
    PIM_EXPECT_NEAR(std::abs(entry(matrix->m_channel) - gains(17, 2) / std::sqrt(power)),
                    0,
                    1e-9,
                    "a gain");

    BooleanValue value;
    PIM_EXPECT_ERROR(channel->GetAttribute("IsCopyable", value), "NrRadioEnvironmentMapHelper");
    PIM_EXPECT_ERROR(channel->GetParams(nullptr, nullptr), "no clusters");
}

PIM_TEST(g_suite,
         Misuse,
         "A second loss model, a missing array and a model without geometry are refused")
{
    Cell cell;
    Radio user = cell.AddRadio({20, 5, 1.5});
    user.array = nullptr;
    PIM_EXPECT_ERROR(Send(*cell.model, cell.signal, cell.station, user), "no PhasedArrayModel");
    PIM_EXPECT_ERROR(Install(PimHelper(), cell.base), "geometry");
    PIM_EXPECT_ERROR(cell.pim.InstallLossModel(nullptr, cell.base), "null channel");
    PIM_EXPECT_ERROR(cell.pim.InstallLossModel(cell.pim.GetChannel(), cell.base),
                     "another loss model");

    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    const auto channel = CreateObject<MultiModelSpectrumChannel>();
    cell.pim.InstallLossModel(channel, cell.base);
    PIM_EXPECT_NEAR(channel->GetPropagationLossModel()->CalcRxPower(7,
                                                                    user.GetMobility(),
                                                                    cell.station.GetMobility()),
                    7,
                    0,
                    "the scalar model changes nothing");
    channel->AddPropagationLossModel(CreateObject<FriisPropagationLossModel>());
    PIM_EXPECT_ERROR(Simulator::Run(), "another loss model");
}

} // namespace

} // namespace ns3::wall
