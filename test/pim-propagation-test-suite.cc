// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The mirror, the loss model's bookkeeping, and channels from files.

#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/friis-spectrum-propagation-loss.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-signal.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/waveform-generator.h"

#include <fstream>

using namespace ns3;
using pim::TestScene;
using Complex = std::complex<double>;

namespace
{

PimTestSuite g_suite("pim-propagation");

const std::string GEOMETRIC = "PimGeometricLinkModel";
const std::string IID = "PimIidLinkModel";

PIM_TEST(g_suite,
         Hardware,
         "A mirror rounds its phases and has the amplitudes of its formula or table")
{
    const auto mirror = CreateObjectWithAttributes<PimMirror>("Rows",
                                                              UintegerValue(1),
                                                              "Columns",
                                                              UintegerValue(3),
                                                              "MinAmplitude",
                                                              DoubleValue(0.2),
                                                              "ReflectionLossDb",
                                                              DoubleValue(20));
    for (const double phase : {0.0, 1.0, 2.92, -0.22, 4.0})
    {
        const double beta = 0.8 * std::pow((std::sin(phase - 0.43 * M_PI) + 1) / 2, 1.6) + 0.2;
        PIM_EXPECT_NEAR(std::abs(mirror->SetPhases({phase, 0, 0})->coefficients[0] -
                                 std::polar(beta / 10, phase)),
                        0,
                        1e-6,
                        "Abeywickrama's formula");
    }
    mirror->SetAttribute("PhaseBits", UintegerValue(2));
    const auto state = mirror->SetPhases({0.7, 0.8, -1.5});
    PIM_EXPECT_NEAR(std::hypot(state->phasesRad[0],
                               state->phasesRad[1] - M_PI / 2,
                               state->phasesRad[2] - 1.5 * M_PI),
                    0,
                    1e-12,
                    "rounded");
    NS_TEST_EXPECT_MSG_EQ(mirror->SetPhases({0.1, 1.5, 4.7}), state, "equal phases keep the state");

    const std::string path = CreateTempDirFilename("amplitudes.csv");
    std::ofstream(path) << "phaseDeg,amplitude\n0,1\n90,0.5\n180,0.25\n270,0.75\n";
    const auto measured =
        CreateObjectWithAttributes<PimMirror>("AmplitudeTable", StringValue(path));
    PIM_EXPECT_NEAR(std::abs(measured->MakeState(std::vector(32, M_PI / 4))->coefficients[5]),
                    0.75,
                    1e-9,
                    "table");
    PIM_EXPECT_ERROR(mirror->SetAttribute("AmplitudeTable", StringValue(path)), "only one");
}

PIM_TEST(g_suite, Switching, "New phases apply after the switching delay, and are traced then")
{
    const auto mirror = CreateObjectWithAttributes<PimMirror>("Rows",
                                                              UintegerValue(1),
                                                              "Columns",
                                                              UintegerValue(1),
                                                              "SwitchingDelay",
                                                              TimeValue(MilliSeconds(2)));
    std::vector<std::pair<Time, double>> traced;
    mirror->TraceConnectWithoutContext(
        "Phases",
        Callback<void, const std::vector<double>&>([&traced](const std::vector<double>& phasesRad) {
            traced.emplace_back(Simulator::Now(), phasesRad[0]);
        }));
    const auto first = mirror->SetPhases({1});
    TestScene::RunUntil(MilliSeconds(1));
    mirror->SetPhases({0});
    NS_TEST_EXPECT_MSG_EQ(mirror->GetState()->phasesRad[0], 0, "still the old phases");
    TestScene::RunUntil(MilliSeconds(2));
    NS_TEST_EXPECT_MSG_EQ(mirror->GetState(), first, "the promised state");
    Simulator::Run();
    const decltype(traced) expected{{MilliSeconds(2), 1}, {MilliSeconds(3), 0}};
    NS_TEST_EXPECT_MSG_EQ((traced == expected), true, "trace");
}

PIM_TEST(g_suite, BadMirror, "A mirror checks what it is given")
{
    const auto mirror = CreateObject<PimMirror>();
    PIM_EXPECT_ERROR(mirror->SetPhases({1, 2}), "given 2 phases");
    PIM_EXPECT_ERROR(mirror->SetPhases(std::vector<double>(32, NAN)), "finite");
    PIM_EXPECT_ERROR(mirror->SetAttribute("Normal", VectorValue({0, 0, 0})), "Normal is 0:0:0");
    PIM_EXPECT_ERROR(CreateObject<PimSpectrumLossModel>()->GetTrueChannel().AddMirror(mirror),
                     "aggregated");
    mirror->SetAttribute("Rows", UintegerValue(65536));
    mirror->SetAttribute("Columns", UintegerValue(65536));
    PIM_EXPECT_ERROR(mirror->GetState(), "too large");
}

/** A user's model, which counts how often it is asked and can be made to misbehave. */
class CountingLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::PimCountingLinkModel")
                                .SetParent<PimLinkModel>()
                                .AddConstructor<CountingLinkModel>();
        return tid;
    }

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>&) override
    {
        ++calls;
        PimMatrix gains(to.offsets.size() + extraRows, from.offsets.size());
        gains(0, 0) = gain;
        return {gains};
    }

    uint32_t calls{0};
    uint32_t extraRows{0};
    double gain{1};
};

PIM_TEST(g_suite,
         Caching,
         "A static scene computes each hop once, for all paths; a plugged-in model is checked")
{
    CountingLinkModel::GetTypeId();
    TestScene scene("PimCountingLinkModel", 3e9);
    const auto model = DynamicCast<CountingLinkModel>(scene.link);
    scene.AddMirror({0, 0, 0}, {1, 0, 0}, 2, 2);
    scene.AddCell({1, 0, 0}, {{2, 0, 0}, {3, 0, 0}});
    const pim::Gains gains = scene.GetGains();
    const pim::Hops hops = scene.GetHops();
    const auto back = scene.loss->GetTrueChannel().GetPaths(scene.users.Get(0),
                                                            NodeContainer(scene.base),
                                                            scene.frequenciesHz);
    scene.RunUntil(Seconds(1));
    NS_TEST_EXPECT_MSG_EQ(scene.GetGains(), gains, "nothing changed");
    scene.mirrors[0]->SetPhases({M_PI / 2, 0, 0, 0});
    PIM_EXPECT_NEAR(std::abs(scene.GetGains()->front()(1, 0) - Complex(1, 1)),
                    0,
                    1e-12,
                    "new phases");
    NS_TEST_EXPECT_MSG_EQ(scene.GetHops(), hops, "hops leave out the phases");
    const pim::Gains backGains = back->GetGains(scene.loss->GetTrueChannel().GetMirrorStates());
    NS_TEST_EXPECT_MSG_EQ(model->calls, 5, "two direct hops and three to the mirror");

    const auto mobility = scene.users.Get(1)->GetObject<MobilityModel>();
    mobility->SetPosition({4, 0, 0});
    scene.GetGains();
    NS_TEST_EXPECT_MSG_EQ(model->calls, 7, "only the moved user's hops");
    NS_TEST_EXPECT_MSG_EQ(back->GetGains(scene.loss->GetTrueChannel().GetMirrorStates()),
                          backGains,
                          "another user's move");
    model->gain = NAN;
    mobility->SetPosition({5, 0, 0});
    PIM_EXPECT_ERROR(scene.GetGains(), "not finite");
    model->extraRows = 1;
    PIM_EXPECT_ERROR(scene.GetGains(), "a matrix of 2 x 1");
}

PIM_TEST(g_suite,
         Sums,
         "Gains are hd + h2 diag(phi) h1 over all mirrors, and the way back is the transpose")
{
    for (const std::string& model : {IID, GEOMETRIC})
    {
        TestScene scene(model, 3e9);
        scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
        scene.link->SetAttributeFailSafe("DirectPath", BooleanValue(true));
        scene.AddMirror({0, 0, 0}, {1, 0, 0}, 7, 10)->SetPhases(std::vector(70, 1.0));
        scene.AddMirror({0, 2, 0}, {1, 0, 0}, 3, 2)->SetPhases({1, 2, 3, 4, 5, 6});
        scene.AddCell({2, 0, 1}, {{2, 3, 0}, {3, 1, 0}}, TestScene::MakeArray(1, 11));
        scene.frequenciesHz = {2.99e9, 3.01e9};
        const pim::MirrorStates states = scene.loss->GetTrueChannel().GetMirrorStates();
        const PimHops both = scene.GetHops()->back();
        const PimHops second = scene.loss->GetTrueChannel()
                                   .GetPaths(scene.base, scene.users, scene.frequenciesHz)
                                   ->GetHops({scene.mirrors[1]}, states)
                                   ->back();
        const PimMatrix back =
            scene.loss->GetTrueChannel()
                .GetPaths(scene.users.Get(1), NodeContainer(scene.base), scene.frequenciesHz)
                ->GetGains(states)
                ->back();
        const PimMatrix gains = scene.GetGains()->back();
        PimMatrix fromBoth = both.hd;
        PimMatrix fromSecond = second.hd;
        for (size_t m = 0; m < 11; ++m)
        {
            for (size_t k = 0; k < 2; ++k)
            {
                for (size_t n = 0; n < 76; ++n)
                {
                    fromBoth(k, m) +=
                        both.h2(k, n) * std::polar(1.0, n < 70 ? 1.0 : n - 69.0) * both.h1(n, m);
                }
                for (size_t n = 0; n < 6; ++n)
                {
                    fromSecond(k, m) +=
                        second.h2(k, n) * std::polar(1.0, n + 1.0) * second.h1(n, m);
                }
            }
            PIM_EXPECT_NEAR(std::abs(back(m, 0) / gains(1, m) - 1.0), 0, 1e-9, "reciprocity");
        }
        PIM_EXPECT_NEAR(pim::RelativeDifference(gains, fromBoth), 0, 1e-12, model);
        PIM_EXPECT_NEAR(pim::RelativeDifference(gains, fromSecond),
                        0,
                        1e-12,
                        model << ", one mirror in hd");
    }
}

/** @return a signal of 1 W/Hz in equal bands around 3 GHz */
template <typename Signal = SpectrumSignalParameters>
Ptr<Signal>
MakeSignal(size_t bands, double bandHz)
{
    std::vector<double> centresHz;
    for (size_t band = 0; band < bands; ++band)
    {
        centresHz.push_back(3e9 + (band - (bands - 1) / 2.0) * bandHz);
    }
    const Ptr<Signal> signal = Create<Signal>();
    signal->psd = Create<SpectrumValue>(Create<SpectrumModel>(centresHz));
    *signal->psd = 1;
    return signal;
}

SpectrumValue
Receive(Ptr<PimSpectrumLossModel> loss,
        Ptr<SpectrumSignalParameters> signal,
        Ptr<Node> from,
        Ptr<Node> to)
{
    return *loss->CalcRxPowerSpectralDensity(signal,
                                             from->GetObject<MobilityModel>(),
                                             to->GetObject<MobilityModel>());
}

PIM_TEST(g_suite,
         StockSignal,
         "A stock signal gets each band's gain, both ways, also through Source")
{
    TestScene scene(GEOMETRIC, 3e9);
    scene.AddMirror({0, 0, 0}, {1, 0, 0}, 32, 32);
    scene.AddCell({10, 5, 0}, {{10, -5, 0}}, TestScene::MakeArray(1, 2));
    scene.Align();
    const auto shared =
        CreateObjectWithAttributes<PimSpectrumLossModel>("Source", PointerValue(scene.loss));
    const auto signal = MakeSignal(500, 78125);
    const SpectrumValue down = Receive(scene.loss, signal, scene.base, scene.users.Get(0));
    const SpectrumValue up = Receive(shared, signal, scene.users.Get(0), scene.base);
    for (const size_t band : {0, 100, 251, 498, 499})
    {
        scene.frequenciesHz = {signal->psd->ConstBandsBegin()[band].fc};
        const PimMatrix gains = scene.GetGains()->front();
        const double mean = (std::norm(gains(0, 0)) + std::norm(gains(0, 1))) / 2;
        PIM_EXPECT_NEAR(down[band] / mean, 1, 0.005, "band " << band);
        PIM_EXPECT_NEAR(up[band] / down[band], 1, 1e-9, "the way back");
    }
    scene.mirrors[0]->SetEnabled(false);
    PIM_EXPECT_NEAR(Receive(shared, signal, scene.users.Get(0), scene.base)[250] /
                        std::pow(0.1 / (40 * M_PI), 2),
                    1,
                    0.005,
                    "mirror off");
    PIM_EXPECT_ERROR(scene.loss->SetAttribute("Source", PointerValue(shared)), "its own Source");
    PIM_EXPECT_ERROR(Receive(shared, signal, scene.base, CreateObject<Node>()), "no MobilityModel");
}

PIM_TEST(g_suite,
         PrecodedSignal,
         "A stock PHY meets a signal's own precoders and mirror states; a stranger its total power")
{
    TestScene scene(IID, 3e9);
    scene.AddMirror({}, {1, 0, 0}, 2, 2);
    scene.AddCell({}, {{}}, TestScene::MakeArray(1, 2));
    const PimMatrix h = scene.GetGains()->front();
    std::vector<PimMatrix> precoders(2, PimMatrix(2, 1));
    precoders[0](0, 0) = 3.0 * std::conj(h(0, 0));
    precoders[0](1, 0) = 3.0 * std::conj(h(0, 1));
    precoders[1](0, 0) = h(0, 1);
    precoders[1](1, 0) = -h(0, 0);
    const auto signal = MakeSignal<pim::Signal>(2, 10e6);
    signal->precoders = std::make_shared<std::vector<PimMatrix>>(precoders);
    signal->mirrorStates = scene.loss->GetTrueChannel().GetMirrorStates();
    scene.mirrors[0]->SetPhases({1, 2, 3, 4});
    const SpectrumValue received = Receive(scene.loss, signal, scene.base, scene.users.Get(0));
    PIM_EXPECT_NEAR(received[0], std::norm(h(0, 0)) + std::norm(h(0, 1)), 1e-9, "in the beam");
    PIM_EXPECT_NEAR(received[1], 0, 1e-9, "in the null");

    const Ptr<Node> stranger = TestScene::MakeNode({10, 0, 0});
    PIM_EXPECT_ERROR(Receive(scene.loss, signal, scene.base, stranger),
                     "Set the PropagationLossModel");
    scene.loss->SetAttribute(
        "PropagationLossModel",
        PointerValue(CreateObjectWithAttributes<LogDistancePropagationLossModel>("ReferenceLoss",
                                                                                 DoubleValue(10))));
    PIM_EXPECT_NEAR(Receive(scene.loss, signal, scene.base, stranger)[1],
                    1e-4,
                    1e-12,
                    "total power");
    PIM_EXPECT_NEAR(Receive(scene.loss, MakeSignal(2, 1e6), stranger, scene.base)[0],
                    1e-4,
                    1e-12,
                    "a jammer");
    const auto paths =
        scene.loss->GetTrueChannel().GetPaths(scene.base,
                                              NodeContainer(scene.users, NodeContainer(stranger)),
                                              {3e9});
    NS_TEST_EXPECT_MSG_EQ((!paths->IsScalar(0) && paths->IsScalar(1)), true, "only the stranger");
}

PIM_TEST(g_suite, SecondModel, "A second loss model on a stock channel is refused")
{
    for (const std::string second : {"scalar", "before", "after"})
    {
        TestScene scene(GEOMETRIC, 3e9);
        scene.AddCell({0, 0, 0}, {{10, 0, 0}});
        const auto channel = CreateObject<MultiModelSpectrumChannel>();
        const auto friis = CreateObject<FriisSpectrumPropagationLossModel>();
        if (second == "before")
        {
            channel->AddSpectrumPropagationLossModel(friis);
        }
        channel->AddSpectrumPropagationLossModel(scene.loss);
        if (second == "after")
        {
            channel->AddSpectrumPropagationLossModel(friis);
        }
        if (second == "scalar")
        {
            channel->AddPropagationLossModel(CreateObject<FriisPropagationLossModel>());
        }
        const auto signal = MakeSignal(2, 1e6);
        signal->txPhy = CreateObject<WaveformGenerator>();
        PIM_EXPECT_ERROR(Receive(scene.loss, signal, scene.base, scene.users.Get(0)),
                         "second loss model");
    }
}

/** @return three drops of two subbands with K=2, M=3 and N=4+2, in which no two gains are equal */
std::shared_ptr<pim::ChannelSet>
MakeChannels()
{
    auto channels = std::make_shared<pim::ChannelSet>();
    channels->drops.assign(
        3,
        std::vector<PimHops>(2, {PimMatrix(6, 3), PimMatrix(2, 6), PimMatrix(2, 3)}));
    channels->mirrorElements = {4, 2};
    double count = 0;
    for (std::vector<PimHops>& drop : channels->drops)
    {
        for (PimHops& hops : drop)
        {
            for (PimMatrix* hop : {&hops.h1, &hops.h2, &hops.hd})
            {
                std::generate_n(hop->GetData(), hop->GetRows() * hop->GetColumns(), [&count] {
                    return Complex(++count, 1);
                });
            }
        }
    }
    return channels;
}

TestScene
MakeFileScene(std::shared_ptr<pim::ChannelSet> channels,
              const std::vector<uint32_t>& elements,
              size_t users = 2)
{
    TestScene scene("PimFileLinkModel", 3e9);
    DynamicCast<PimFileLinkModel>(scene.link)->SetChannels(channels);
    for (uint32_t count : elements)
    {
        scene.AddMirror({}, {1, 0, 0}, 1, count);
    }
    scene.AddCell({}, std::vector<Vector>(users), TestScene::MakeArray(1, 3));
    scene.frequenciesHz = {3e9, 3.01e9};
    return scene;
}

PIM_TEST(g_suite, File, "A file's drop comes back as it is, and must match the cell")
{
    const auto channels = MakeChannels();
    const std::string path = CreateTempDirFilename("channels.csv");
    pim::WriteChannels(path, *channels);
    TestScene scene = MakeFileScene(nullptr, {4, 2});
    PIM_EXPECT_ERROR(scene.GetHops(), "FileName");
    scene.link->SetAttribute("FileName", StringValue(path));
    scene.link->SetAttribute("Drop", UintegerValue(1));
    const PimHops hops = scene.GetHops()->back();
    const PimHops& expected = channels->drops[1][1];
    NS_TEST_EXPECT_MSG_EQ(
        (hops.h1 == expected.h1 && hops.h2 == expected.h2 && hops.hd == expected.hd),
        true,
        "drop 1");
    NS_TEST_EXPECT_MSG_EQ(
        (MakeFileScene(channels, {}).GetGains()->back() == channels->drops[0][1].hd),
        true,
        "no mirror");

    scene.frequenciesHz = {3e9};
    PIM_EXPECT_ERROR(scene.GetHops(), "has 2 subbands");
    scene.link->SetAttribute("Drop", UintegerValue(3));
    PIM_EXPECT_ERROR(scene.GetHops(), "no drop 3");
    PIM_EXPECT_ERROR(MakeFileScene(channels, {6}).GetHops(), "4 + 2 mirror elements");
    PIM_EXPECT_ERROR(MakeFileScene(channels, {4, 2}, 3).GetHops(), "the cell has 3 users");
    channels->drops[0].pop_back();
    NS_TEST_EXPECT_MSG_EQ(
        (MakeFileScene(channels, {}).GetGains()->back() == channels->drops[0][0].hd),
        true,
        "one subband is flat");
}

PIM_TEST(g_suite,
         TimeSeries,
         "Drops play at the file's times, or one for each coherence time, and the last stays")
{
    const auto channels = MakeChannels();
    const auto timed = MakeChannels();
    timed->timesS = {0, 0.005, 0.015};
    TestScene even = MakeFileScene(channels, {});
    TestScene uneven = MakeFileScene(timed, {});
    even.link->SetAttribute("TimeSeries", BooleanValue(true));
    uneven.link->SetAttribute("TimeSeries", BooleanValue(true));
    NS_TEST_EXPECT_MSG_EQ(even.link->GetCoherenceTime(), MilliSeconds(10), "the attribute");
    NS_TEST_EXPECT_MSG_EQ(uneven.link->GetCoherenceTime(), MilliSeconds(5), "the file's grid");
    const pim::CapturedWarnings warnings;
    for (const auto& [ms, evenDrop, unevenDrop] :
         {std::tuple{4, 0, 0}, {5, 0, 1}, {10, 1, 1}, {15, 1, 2}, {20, 2, 2}, {99, 2, 2}})
    {
        TestScene::RunUntil(MilliSeconds(ms));
        NS_TEST_EXPECT_MSG_EQ((even.GetGains()->front() == channels->drops[evenDrop][0].hd),
                              true,
                              "even at " << ms);
        NS_TEST_EXPECT_MSG_EQ((uneven.GetGains()->front() == channels->drops[unevenDrop][0].hd),
                              true,
                              "uneven at " << ms);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("last drop stays"), (ms == 99), "warning at " << ms);
    }
}

} // namespace
