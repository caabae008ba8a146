// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-blocked-link.h"

#include "pim-defaults.h"
#include "pim-result.h"

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/pim-vector.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <cstdio>

namespace ns3
{

namespace pim
{

namespace
{

/** The time that stock devices get to attach. */
constexpr double START_S = 0.2;

Vector
GetPosition(Ptr<Node> node)
{
    return node->GetObject<MobilityModel>()->GetPosition();
}

} // namespace

BlockedLink::BlockedLink(const Settings& settings, bool mirrorOn)
    : settings(settings),
      m_measurements(settings.directions.size())
{
    const double lengthM = settings.distanceM;
    ends.Create(2);
    mirrors.Create(1);
    for (const auto& [node, position] : {std::pair{ends.Get(0), Vector(0, 0, 3)},
                                         {ends.Get(1), Vector(lengthM, 0, 1.5)},
                                         {mirrors.Get(0), Vector(0.3 * lengthM, 0.4 * lengthM, 3)}})
    {
        node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
        node->GetObject<MobilityModel>()->SetPosition(position);
    }
    CreateObject<Building>()->SetBoundaries(
        {0.4 * lengthM, 0.6 * lengthM, -0.1 * lengthM, 0.1 * lengthM, 0, 10});
    const double middleHz =
        (settings.directions.front().carrierHz + settings.directions.back().carrierHz) / 2;
    pim.SetLinkModel("ns3::PimGeometricLinkModel",
                     "Frequency",
                     DoubleValue(middleHz),
                     "ChannelConditionModel",
                     PointerValue(CreateObject<BuildingsChannelConditionModel>()),
                     "BlockageLossDb",
                     DoubleValue(settings.blockageLossDb));
    m_mirror = pim.InstallMirror(mirrors.Get(0),
                                 "Rows",
                                 UintegerValue(settings.rows),
                                 "Columns",
                                 UintegerValue(settings.columns),
                                 "Normal",
                                 VectorValue({0, -1, 0}));
    m_mirror->SetEnabled(mirrorOn);
}

void
BlockedLink::StartTraffic(size_t direction, Ptr<Node> from, Ptr<Node> to, Ipv4Address address)
{
    const InetSocketAddress port(address, 9000);
    OnOffHelper source("ns3::UdpSocketFactory", port);
    source.SetConstantRate(DataRate(settings.directions[direction].loadBps), 1400);
    source.Install(from).Start(Seconds(START_S + 1e-3 * direction));
    m_measurements[direction].sink =
        DynamicCast<PacketSink>(PacketSinkHelper("ns3::UdpSocketFactory", port).Install(to).Get(0));
}

void
BlockedLink::NotePower(size_t direction, double powerW)
{
    if (Simulator::Now() > Seconds(START_S))
    {
        m_measurements[direction].powerSumW += powerW;
        ++m_measurements[direction].powerCount;
    }
}

double
BlockedLink::GetBudgetDb(double carrierHz) const
{
    constexpr int SAMPLES = 25;
    const Vector a = GetPosition(ends.Get(0));
    const Vector b = GetPosition(ends.Get(1));
    const Vector centre = GetPosition(mirrors.Get(0));
    const double spacingM =
        m_mirror->GetSpacing(pim.GetChannel()->GetLossModel()->GetLinkModel()->GetFrequency());
    const std::vector<std::complex<double>>& coefficients = m_mirror->GetState()->coefficients;
    double sum = 0;
    for (int sample = 0; sample < SAMPLES; ++sample)
    {
        const double lambdaM =
            LIGHT_SPEED_MPS / (carrierHz + settings.bandwidthHz * ((sample + 0.5) / SAMPLES - 0.5));
        const double d = CalculateDistance(a, b);
        std::complex<double> gain = std::pow(10, -settings.blockageLossDb / 20) * lambdaM /
                                    (4 * M_PI * d) * Phasor(-d / lambdaM);
        for (size_t n = 0; n < coefficients.size(); ++n)
        {
            const size_t row = n / settings.columns;
            const Vector element =
                centre + Vector(spacingM * (n % settings.columns - (settings.columns - 1) / 2.0),
                                0,
                                spacingM * (row - (settings.rows - 1) / 2.0));
            const double d1 = CalculateDistance(a, element);
            const double d2 = CalculateDistance(element, b);
            const double cosines = (centre.y - a.y) / d1 * (centre.y - b.y) / d2;
            const double amplitude = m_mirror->GetElementModel() == PimMirror::APERTURE
                                         ? spacingM * spacingM * std::sqrt(cosines)
                                         : lambdaM * lambdaM / (4 * M_PI);
            gain +=
                coefficients[n] * amplitude / (4 * M_PI * d1 * d2) * Phasor(-(d1 + d2) / lambdaM);
        }
        sum += std::norm(gain);
    }
    return 10 * std::log10(sum / SAMPLES);
}

int
BlockedLink::Compare(PimCommandLine& cmd,
                     int argc,
                     char* argv[],
                     Settings settings,
                     const std::function<void(BlockedLink&)>& install)
{
    std::string output;
    cmd.AddNumber("distance", "Between the two nodes", settings.distanceM, 5, 1e4, "m");
    cmd.AddNumber("blockageLossDb",
                  "The building's loss on the direct path",
                  settings.blockageLossDb,
                  0,
                  200,
                  "dB");
    cmd.AddCount("rows", "Rows of the mirror", settings.rows, 1, 256);
    cmd.AddCount("columns", "Columns of the mirror", settings.columns, 1, 256);
    cmd.AddTime("duration", "How long the traffic runs", settings.duration, MilliSeconds(100));
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.Parse(argc, argv);
    RefuseOverruled({{"ns3::PimMirror", "Rows", "rows"},
                     {"ns3::PimMirror", "Columns", "columns"},
                     {"ns3::PimMirror", "Normal", nullptr},
                     {"ns3::PimMirror", "Enabled", nullptr},
                     {"ns3::PimLinkModel", "Frequency", nullptr},
                     {"ns3::PimGeometricLinkModel", "ChannelConditionModel", nullptr},
                     {"ns3::PimGeometricLinkModel", "BlockageLossDb", "blockageLossDb"}});

    std::printf("Mirror  Direction  Throughput Mbit/s  Traced dBm  Link budget dBm\n");
    Json arms = Json::array();
    bool agree = true;
    bool heard = false;
    for (const bool mirrorOn : {false, true})
    {
        BlockedLink link(settings, mirrorOn);
        install(link);
        link.pim.AssignStreams({}, 0);
        Simulator::Stop(Seconds(START_S) + settings.duration);
        Simulator::Run();
        Json arm{{"mirror", mirrorOn ? "optimized" : "off"}, {"throughputMbps", 0.0}};
        for (size_t i = 0; i < settings.directions.size(); ++i)
        {
            const Measurement& measured = link.m_measurements[i];
            const char* name = i == 0 ? "downlink" : "uplink";
            const double throughputMbps =
                measured.sink->GetTotalRx() * 8e-6 / settings.duration.GetSeconds();
            const double budgetDbm = settings.directions[i].txPowerDbm +
                                     link.GetBudgetDb(settings.directions[i].carrierHz);
            double tracedDbm = NAN;
            char traced[16] = "nothing";
            if (measured.powerCount > 0)
            {
                tracedDbm = 30 + 10 * std::log10(measured.powerSumW / measured.powerCount);
                std::snprintf(traced, sizeof(traced), "%.2f", tracedDbm);
                agree = agree && std::abs(tracedDbm - budgetDbm) <= 0.1;
                heard = true;
            }
            std::printf("%-6s  %-9s  %17.2f  %10s  %15.2f\n",
                        mirrorOn ? "on" : "off",
                        name,
                        throughputMbps,
                        traced,
                        budgetDbm);
            arm["throughputMbps"] = arm["throughputMbps"].get<double>() + throughputMbps;
            arm[name] = {{"throughputMbps", throughputMbps},
                         {"tracedDbm", tracedDbm},
                         {"budgetDbm", budgetDbm}};
        }
        arms.push_back(arm);
        Simulator::Destroy();
    }
    WriteResult(output, cmd, {{"arms", arms}});
    if (!heard || !agree)
    {
        std::fputs(heard
                       ? "A traced power is more than 0.1 dB from the link budget, which has no "
                         "scattering.\n"
                       : "No PHY received anything. Use a shorter --distance or a larger mirror.\n",
                   stderr);
    }
    return heard && agree ? 0 : 1;
}

} // namespace pim

} // namespace ns3
