// SPDX-License-Identifier: GPL-2.0-only

// Uses the whole public interface, by name. It must keep building and passing unchanged in every
// later release: add to it, and never edit what it has.

#include "ns3/core-module.h"
#include "ns3/energy-module.h"
#include "ns3/mobility-module.h"
#include "ns3/pim-module.h"

#include <iostream>
#include <sstream>

using namespace ns3;

namespace
{

void
Expect(bool holds, const std::string& what)
{
    if (!holds)
    {
        throw PimError("Broken: ", what);
    }
}

template <typename Own, typename Base>
TypeId
Register(const char* name)
{
    return TypeId(name).SetParent<Base>().template AddConstructor<Own>();
}

/** Every gain is 1. */
struct OwnLinkModel : PimLinkModel
{
    static TypeId GetTypeId()
    {
        static TypeId tid = Register<OwnLinkModel, PimLinkModel>("OwnLinkModel");
        return tid;
    }

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) override
    {
        Expect(from.node && !from.mirror && from.id != to.id && from.index == 0, "hop ends");
        Expect(from.isBaseStation == bool(from.array) && from.position.z == 0, "hop ends");
        Expect(GetFrequency() == frequenciesHz[0] && GetUpdatePeriod() > Time(0), "the carrier");
        PimMatrix gains(to.offsets.size(), from.offsets.size());
        std::fill_n(gains.GetData(), gains.GetRows() * gains.GetColumns(), 1.0);
        return {gains};
    }

    bool HasGeometry() const override
    {
        return false;
    }

    Time GetCoherenceTime() const override
    {
        return MilliSeconds(5);
    }

    int64_t GetBlock() const override
    {
        return PimLinkModel::GetBlock();
    }

    void CheckCell(uint32_t cell,
                   uint32_t antennas,
                   uint32_t users,
                   const std::vector<uint32_t>& elements) const override
    {
        Expect(cell == 0 && antennas == 1 && users == 1 && elements.at(0) == 2, "the cell");
    }

    int64_t AssignStreams(int64_t) override
    {
        return 0;
    }
};

struct OwnOptimizer : PimOptimizer
{
    static TypeId GetTypeId()
    {
        static TypeId tid = Register<OwnOptimizer, PimOptimizer>("OwnOptimizer");
        return tid;
    }

    std::vector<double> Optimize(const PimProblem& problem, const std::vector<double>&) override
    {
        return PimSolve(problem).phasesRad;
    }

    int64_t AssignStreams(int64_t) override
    {
        return 0;
    }
};

struct OwnScheduler : PimScheduler
{
    static TypeId GetTypeId()
    {
        static TypeId tid = Register<OwnScheduler, PimScheduler>("OwnScheduler");
        return tid;
    }

    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>&,
                                   bool) override
    {
        const PimCandidate& first = candidates.at(0);
        Expect(first.maxSinr > 0 && first.averageRate >= 0 && first.shortfall <= 1, "candidates");
        PimGrant grant;
        grant.user = first.user;
        grant.weight = first.weight;
        grant.minRate = first.minRate;
        return {grant};
    }
};

/** 2 bit/s/Hz from an SINR of 3. */
struct OwnRateModel : PimRateModel
{
    static TypeId GetTypeId()
    {
        static TypeId tid = Register<OwnRateModel, PimRateModel>("OwnRateModel");
        return tid;
    }

    PimFormat SelectFormat(const std::vector<double>&, double) const override
    {
        return {2, 7};
    }

    double GetErrorProbability(const PimFormat&,
                               const std::vector<double>& sinrs,
                               double) const override
    {
        return sinrs[0] < 3;
    }

    double GetSufficientSinr(double, double) const override
    {
        return 10;
    }

    double GetMinMarginDb() const override
    {
        return 0;
    }
};

NS_OBJECT_ENSURE_REGISTERED(OwnLinkModel);
NS_OBJECT_ENSURE_REGISTERED(OwnOptimizer);
NS_OBJECT_ENSURE_REGISTERED(OwnScheduler);
NS_OBJECT_ENSURE_REGISTERED(OwnRateModel);

void
UseSolver()
{
    PimHops hops{PimMatrix(2, 1), PimMatrix(1, 2), {}};
    hops.h1(0, 0) = hops.h1(1, 0) = hops.h2(0, 0) = hops.h2(0, 1) = 1;
    PimElement element;
    element.bits = 2;
    element.amplitudes = {0.5};
    Expect(hops.hd.IsEmpty() && hops.h1 == PimMatrix(hops.h1) &&
               element.Reflect(element.Quantize(0.1)) == 0.5,
           "matrices and elements");
    PimProblem problem;
    problem.subbands = {hops};
    problem.maxPowerW = 6;
    problem.noisePowerW = 2;
    problem.weights = {1};
    problem.minRates = {0};
    problem.maxSinrs = {100};
    problem.surfaces = {PimSurface{2, element}};
    problem.groups = {0, 0};
    PimSolverOptions options;
    options.startPhasesRad = {0, 0};
    options.starts = options.seed = options.threads = 1;
    options.maxIterations = 100;
    options.onIteration = [](double, const std::vector<double>&) {};
    for (const auto method :
         {PimMethod::MM, PimMethod::PLAIN_MM, PimMethod::LBFGS, PimMethod::NONE})
    {
        for (const auto precoder : {PimPrecoder::ZF, PimPrecoder::WMMSE})
        {
            options.method = method;
            problem.precoder = precoder;
            const PimSolution found = PimSolve(problem, options);
            Expect(found.status == PimStatus::OK && std::abs(found.sumRate - 2) < 1e-6,
                   "log2(1 + 3)");
            Expect(found.rates.size() + found.sinrs.size() + found.precoders.size() == 3 &&
                       found.iterations < 1000,
                   "the solution");
        }
    }
    problem.precoder = PimPrecoder::ZF;
    problem.minRates = {3};
    Expect(PimSolve(problem).status == PimStatus::INFEASIBLE &&
               PimSolve(problem).minRateCostsW.at(0) > 6,
           "infeasibility");
    problem.subbands[0].h2 = PimMatrix(1, 2);
    Expect(PimSolve(problem).status == PimStatus::RANK_DEFICIENT, "rank");
}

uint32_t g_traced = 0;

void
OnBlock(const PimBlock& block)
{
    Expect(block.user == 0 && !block.uplink && !block.lost && block.bytes > 0 &&
               block.format.rate == 2 && block.format.index == 7,
           "the block");
    Expect(std::abs(block.sinrDb - 10) + std::abs(block.predictedSinrDb - 10) < 1e-3 &&
               block.predictedBits > 0,
           "its SINR");
    Expect(block.ownCellW + block.foreignW == 0 && block.signalW > block.noiseW, "its powers");
    g_traced |= 1;
}

void
OnPlan(const PimPlan& plan)
{
    Expect(plan.users.size() + plan.precoders.size() + plan.sinrs.size() == 3, "the plan");
    g_traced |= 2;
}

std::vector<double>
KeepPhases(const PimFeedback& feedback)
{
    Expect(feedback.sinrs.size() == feedback.throughputsBps.size(), "the feedback");
    g_traced |= 4;
    return feedback.phasesRad;
}

void
UseCell()
{
    const NodeContainer nodes(3);
    PimHelper pim;
    pim.SetLinkModel(CreateObject<OwnLinkModel>());
    pim.SetOptimizer("OwnOptimizer");
    pim.SetScheduler("OwnScheduler");
    pim.SetRateModel("OwnRateModel");
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(1));
    pim.SetMirrorAttribute("Rows", UintegerValue(1));
    pim.SetControllerAttribute("MirrorMode", EnumValue(PimController::OPTIMIZED));
    pim.SetControllerAttribute("ChannelKnowledge", EnumValue(PimController::PERFECT));
    pim.SetPhyAttribute("SnrDb", DoubleValue(20));
    pim.SetMacAttribute("FrameDuration", TimeValue(MilliSeconds(1)));
    pim.SetQueueAttribute("MaxBytes", UintegerValue(10000));
    pim.InstallMirror(nodes.Get(2), "Columns", UintegerValue(2));
    const NetDeviceContainer devices = pim.Install(nodes.Get(0), nodes.Get(1), nodes.Get(2));
    pim.AssignStreams(devices, 0);
    pim.EnablePcap("cell", devices);
    pim.EnableExport("cell.csv", devices.Get(0));
    const auto energy =
        pim.InstallEnergyModel(BasicEnergySourceHelper().Install(nodes.Get(2)).Get(0),
                               "ElementPowerW",
                               DoubleValue(1));

    const auto device = DynamicCast<PimNetDevice>(devices.Get(0));
    const Ptr<PimController> controller = device->GetController();
    controller->SetWeights({2});
    controller->SetMinRates({1});
    controller->TraceConnectWithoutContext("Plan", MakeCallback(&OnPlan));
    devices.Get(1)->TraceConnectWithoutContext("RxBlock", MakeCallback(&OnBlock));
    device->Send(Create<Packet>(1400), devices.Get(1)->GetAddress(), 0x88b5);
    Expect(device->GetQueuedPackets(0) == 1, "the queue");
    Simulator::Schedule(MilliSeconds(7), [=] {
        controller->SetPhaseCallback(MakeCallback(&KeepPhases));
        device->Send(Create<Packet>(1400), device->GetBroadcast(), 0x88b5);
    });
    Simulator::Stop(MilliSeconds(10));
    Simulator::Run();
    DoubleValue energyJ;
    energy->GetAttribute("TotalEnergyJ", energyJ);
    Expect(g_traced == 7 && std::abs(energyJ.Get() - 0.02) < 1e-9, "traces and energy");
    Expect(controller->GetOutageCount() == 0 && controller->GetOutageShare() == 0, "outages");
    Simulator::Destroy();
}

void
UseLink()
{
    const NodeContainer nodes(3);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "GridWidth",
                                  UintegerValue(2),
                                  "DeltaX",
                                  DoubleValue(5),
                                  "DeltaY",
                                  DoubleValue(5));
    mobility.Install(nodes);
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel", "Frequency", DoubleValue(5e9));
    const Ptr<PimMirror> mirror = pim.InstallMirror(nodes.Get(2),
                                                    "Normal",
                                                    VectorValue({0, -1, 0}),
                                                    "ElementModel",
                                                    EnumValue(PimMirror::ISOTROPIC));
    pim.InstallLink(nodes.Get(0), nodes.Get(1), nodes.Get(2), {5e9})->AssignStreams(0);
    const Ptr<PimSpectrumLossModel> loss = pim.GetChannel()->GetLossModel();
    Expect(loss->GetMirrors().at(0) == mirror && loss->GetLinkModel()->HasGeometry() &&
               loss->AssignStreams(9) > 0,
           "the loss model");

    const std::vector<double> zeros(mirror->GetRows() * mirror->GetColumns());
    Expect(mirror->SetPhases(zeros)->coefficients.size() == mirror->GetElementCount(), "the state");
    Expect(mirror->GetElement().bits == 0 && mirror->GetSwitchingDelay().IsZero() &&
               mirror->GetSpacing(5e9) < 0.03,
           "the hardware");
    Expect(mirror->GetNormal().y == -1 && mirror->GetUp().z == 1 && mirror->GetAcross().z == 0 &&
               mirror->GetElementModel() != PimMirror::APERTURE,
           "the shape");
    Simulator::Stop(MilliSeconds(1));
    Simulator::Run();
    Expect(mirror->GetState()->phasesRad != zeros, "tuning");
    mirror->SetEnabled(false);
    Expect(!mirror->IsEnabled(), "switching off");
    Simulator::Destroy();
}

/** Each item is a TypeId and its attributes and trace sources. */
void
UseNames()
{
    std::istringstream lines(R"(
        PimController MirrorMode TuningInterval Precoder MinRate AveragingWindow
            ChannelKnowledge EstimationDelay PilotDuration PilotBoostDb GroupSize BeamsPerSweep
            Optimizer Scheduler Plan Outage;
        PimOptimizer;
        PimMmOptimizer Method Starts Threads WarmStart;
        PimScheduler;
        PimRoundRobinScheduler;
        PimProportionalFairScheduler;
        PimEnergyModel StaticPowerW AmplifierEfficiency ElementPowerW TotalEnergyJ;
        PimMac FrameDuration MaxUplinkShare TargetBlockErrorRate;
        PimMcsRateModel Table;
        PimNetDevice Mtu Controller Phy Mac TxQueue RxBlock Sniffer;
        PimPhy Frequency Bandwidth Subbands SnrDb BaseStationTxPowerDbm UserTxPowerDbm
            BaseStationNoiseFigureDb UserNoiseFigureDb TxPowerW;
        PimRateModel;
        PimShannonRateModel GapDb;
        PimTxQueue MaxBytes MaxRetransmissions Drop;
        PimChannel LossModel;
        PimFileLinkModel FileName Layout Drop TimeSeries CoherenceTime;
        PimGeometricLinkModel DirectLossModel IncidentLossModel ReflectedLossModel
            ChannelConditionModel BlockageLossDb RicianFactorDb DelaySpread WaveRings;
        PimIidLinkModel CoherenceTime DirectPath;
        PimLinkModel Frequency UpdatePeriod;
        PimMirror Rows Columns Spacing Frequency Normal Up ElementModel PhaseBits
            ReflectionLossDb MinAmplitude AmplitudeExponent AmplitudeOffsetRad AmplitudeTable
            SwitchingDelay Enabled Phases Switched;
        PimSpectrumLossModel LinkModel PropagationLossModel Source FrequencyResolution;
        PimThreeGppLinkModel Scenario ChannelConditionModel ShadowingEnabled RedrawDistance)");
    for (std::string line; std::getline(lines, line, ';');)
    {
        std::istringstream words(line);
        std::string name;
        TypeId type;
        Expect(words >> name && TypeId::LookupByNameFailSafe("ns3::" + name, &type), name);
        while (words >> name)
        {
            TypeId::AttributeInformation attribute;
            Expect(type.LookupAttributeByName(name, &attribute) ||
                       type.LookupTraceSourceByName(name),
                   name);
        }
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t count = 1;
    double number = 1;
    std::vector<double> list;
    Time time;
    Vector vector;
    std::string choice = "a";
    std::string text;
    std::string output;
    bool flag = false;
    PimCommandLine cmd(__FILE__, "Uses the whole public interface.");
    cmd.AddCount("count", "A count", count, 1, 9);
    cmd.AddNumber("number", "A number", number, 0, 9, "Hz");
    cmd.AddList("list", "A list", list, 0, 9);
    cmd.AddTime("time", "A time", time, Time(0));
    cmd.AddVector("vector", "A vector", vector);
    cmd.AddChoice("choice", "A choice", choice, {"a", "b"});
    cmd.AddText("text", "A text", text);
    cmd.AddOutput("output", "A file", output);
    cmd.AddSwitch("switch", "A switch", flag);
    cmd.Parse(argc, argv);
    Expect(!cmd.WasGiven("count") && !cmd.GetName().empty() && cmd.GetParameters().size() > 9,
           "flags");

    UseNames();
    UseSolver();
    UseCell();
    UseLink();
    std::cout << "The public interface holds.\n";
    return 0;
}
