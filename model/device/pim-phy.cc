// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-phy.h"

#include "pim-combining.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-limits.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-value.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimPhy");

namespace
{

/** From one transport block to the next, the usual floor changes by at most these factors. */
constexpr double FLOOR_FALL = 0.8;
constexpr double FLOOR_RISE = 1.05;

double
FromDb(double db)
{
    return std::pow(10, db / 10);
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(PimPhy);

TypeId
PimPhy::GetTypeId()
{
    const auto makePowerAccessor = [](double PimPhy::*member) {
        return pim::NotifyOfChange(MakeDoubleAccessor(member),
                                   [](Object& object, const std::string& attribute) {
                                       if (const auto& notify =
                                               static_cast<PimPhy&>(object).onPowerChange)
                                       {
                                           notify(attribute);
                                       }
                                   });
    };
    static TypeId tid =
        TypeId("ns3::PimPhy")
            .SetParent<SpectrumPhy>()
            .SetGroupName("Pim")
            .AddConstructor<PimPhy>()
            .AddAttribute("Frequency",
                          "The centre of the band, in Hz.",
                          DoubleValue(3.5e9),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_frequencyHz)),
                          MakeDoubleChecker<double>(1e6, 1e13))
            .AddAttribute("Bandwidth",
                          "In Hz.",
                          DoubleValue(20e6),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_bandwidthHz)),
                          MakeDoubleChecker<double>(1e3, 1e11))
            .AddAttribute("Subbands",
                          "Equal parts of the band, each with its own channel and precoder.",
                          UintegerValue(1),
                          pim::FixOnceInstalled(MakeUintegerAccessor(&PimPhy::m_subbands)),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_SUBBANDS))
            .AddAttribute("SnrDb",
                          "Without geometry: this device's transmit power above the users' noise. "
                          "A user sends that divided by the number of users that can send at once.",
                          DoubleValue(20),
                          makePowerAccessor(&PimPhy::m_snrDb),
                          MakeDoubleChecker<double>(-300, 300))
            .AddAttribute("BaseStationTxPowerDbm",
                          "With geometry or a file's absolute gains, on a base station: the most "
                          "that it sends, over all antennas.",
                          DoubleValue(30),
                          makePowerAccessor(&PimPhy::m_baseStationTxPowerDbm),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("UserTxPowerDbm",
                          "With geometry or a file's absolute gains, on a user: what it sends.",
                          DoubleValue(23),
                          makePowerAccessor(&PimPhy::m_userTxPowerDbm),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("BaseStationNoiseFigureDb",
                          "On a base station: its noise above thermal noise at 290 K.",
                          DoubleValue(0),
                          makePowerAccessor(&PimPhy::m_baseStationNoiseFigureDb),
                          MakeDoubleChecker<double>(0, 200))
            .AddAttribute("UserNoiseFigureDb",
                          "On a user: its noise above thermal noise at 290 K.",
                          DoubleValue(0),
                          makePowerAccessor(&PimPhy::m_userNoiseFigureDb),
                          MakeDoubleChecker<double>(0, 200))
            .AddAttribute("GuardOverhead",
                          "The share of bandwidth times duration that guard bands and the cyclic "
                          "prefix take.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_guardOverhead)),
                          MakeDoubleChecker<double>(0, 0.9))
            .AddAttribute("DownlinkOverhead",
                          "The share of the remaining downlink symbols that control and reference "
                          "signals take.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_downlinkOverhead)),
                          MakeDoubleChecker<double>(0, 0.9))
            .AddAttribute("UplinkOverhead",
                          "The share of the remaining uplink symbols that control and reference "
                          "signals take.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_uplinkOverhead)),
                          MakeDoubleChecker<double>(0, 0.9))
            .AddAttribute("BaseStationEvm",
                          "The error vector magnitude of a base station's transmitter: 0.035 is "
                          "3.5%. No downlink SINR exceeds its inverse square.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_baseStationEvm)),
                          MakeDoubleChecker<double>(0, 0.5))
            .AddAttribute("UserEvm",
                          "The error vector magnitude of a user's transmitter: 0.08 is 8%. No "
                          "uplink SINR exceeds its inverse square.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_userEvm)),
                          MakeDoubleChecker<double>(0, 0.5))
            .AddAttribute(
                "RfChainPowerW",
                "On a base station: what the RF chain of each antenna draws in a PimEnergyModel.",
                DoubleValue(0),
                pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_rfChainPowerW)),
                MakeDoubleChecker<double>(0, 1e6))
            .AddAttribute("UserRfChainPowerW",
                          "On a user: what the RF chain of each antenna draws in a PimEnergyModel.",
                          DoubleValue(0),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimPhy::m_userRfChainPowerW)),
                          MakeDoubleChecker<double>(0, 1e6))
            .AddAttribute("UserArray",
                          "A user's antennas, which PimHelper::SetUserArrayAttribute sets up. Null "
                          "is one isotropic antenna.",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&PimPhy::GetUserArray),
                          MakePointerChecker<PhasedArrayModel>())
            .AddTraceSource("TxPowerW",
                            "The power being radiated.",
                            MakeTraceSourceAccessor(&PimPhy::m_txPowerTrace),
                            "ns3::TracedValueCallback::Double");
    return tid;
}

void
PimPhy::DoDispose()
{
    onReception = nullptr;
    onPowerChange = nullptr;
    cell = nullptr;
    userArray = nullptr;
    m_device = nullptr;
    m_mobility = nullptr;
    m_channel = nullptr;
    m_stockSignals.clear();
    m_txPowerTrace = {};
    Radio::DoDispose();
}

pim::CellSetup
PimPhy::DescribeBand() const
{
    if (m_bandwidthHz >= 2 * m_frequencyHz)
    {
        throw PimError("A bandwidth of ",
                       m_bandwidthHz,
                       " Hz around ",
                       m_frequencyHz,
                       " Hz reaches below zero. Lower the bandwidth or raise the frequency.");
    }
    pim::CellSetup setup;
    setup.bandwidthHz = m_bandwidthHz;
    for (uint32_t subband = 0; subband < m_subbands; ++subband)
    {
        setup.frequenciesHz.push_back(m_frequencyHz +
                                      m_bandwidthHz * ((subband + 0.5) / m_subbands - 0.5));
    }
    return setup;
}

void
PimPhy::SetSpectrumModel(Ptr<const SpectrumModel> model)
{
    m_spectrumModel = model;
}

double
PimPhy::GetAbsolutePowerW() const
{
    return FromDb((isBaseStation ? m_baseStationTxPowerDbm : m_userTxPowerDbm) - 30);
}

double
PimPhy::GetSnr() const
{
    return FromDb(m_snrDb);
}

double
PimPhy::GetNoiseW() const
{
    return isBaseStation
               ? pim::THERMAL_NOISE_W_PER_HZ * m_bandwidthHz * FromDb(m_baseStationNoiseFigureDb)
               : GetUserNoiseW();
}

double
PimPhy::GetUserNoiseW() const
{
    return pim::THERMAL_NOISE_W_PER_HZ * m_bandwidthHz * FromDb(m_userNoiseFigureDb);
}

double
PimPhy::GetDataShare(bool uplink) const
{
    return (1 - m_guardOverhead) * (1 - (uplink ? m_uplinkOverhead : m_downlinkOverhead));
}

double
PimPhy::GetEvm(bool uplink) const
{
    return uplink ? m_userEvm : m_baseStationEvm;
}

double
PimPhy::GetRfChainsPowerW() const
{
    return (isBaseStation ? m_rfChainPowerW : m_userRfChainPowerW) * CountAntennas();
}

size_t
PimPhy::CountAntennas() const
{
    const Ptr<PhasedArrayModel> array = isBaseStation && cell ? cell->array : userArray;
    return array ? pim::CountAntennas(*array) : 1;
}

Ptr<PhasedArrayModel>
PimPhy::GetUserArray() const
{
    return userArray;
}

void
PimPhy::Send(pim::Gains precoders,
             std::vector<pim::Reception> receptions,
             Time duration,
             std::shared_ptr<const pim::CellSetup> ends)
{
    auto signal = Create<pim::AddressedSignal>();
    signal->txPhy = this;
    signal->duration = duration;
    signal->psd = Create<SpectrumValue>(m_spectrumModel);
    for (size_t subband = 0; subband < precoders->size(); ++subband)
    {
        (*signal->psd)[subband] = pim::SquaredNorm((*precoders)[subband]) / m_bandwidthHz;
    }
    signal->precoders = std::move(precoders);
    signal->receptions = std::make_shared<std::vector<pim::Reception>>(std::move(receptions));
    SetTxPower(Integral(*signal->psd) / antennaGain);
    NS_LOG_DEBUG("Node " << m_device->GetNode()->GetId() << " radiates " << m_txPowerW << " W for "
                         << duration.As(Time::US));
    Simulator::Schedule(duration, &PimPhy::SetTxPower, this, 0.0);
    // The channel reads the cell only now.
    const auto own = cell;
    if (ends)
    {
        cell = std::move(ends);
    }
    m_channel->StartTx(signal);
    cell = own;
}

void
PimPhy::SetTxPower(double powerW)
{
    // Unlike a TracedValue, this has the new value by the time that its listeners hear of it.
    if (powerW != m_txPowerW)
    {
        m_txPowerTrace(std::exchange(m_txPowerW, powerW), powerW);
    }
}

double
PimPhy::GetTxPowerW() const
{
    return m_txPowerW;
}

void
PimPhy::StartRx(Ptr<SpectrumSignalParameters> params)
{
    if (DynamicCast<pim::AddressedSignal>(params))
    {
        return; // The channel has accounted for it, antenna by antenna.
    }
    NS_LOG_DEBUG("Node " << m_device->GetNode()->GetId() << " counts " << Integral(*params->psd)
                         << " W from a stock PHY as interference for "
                         << params->duration.As(Time::US));
    const Time now = Simulator::Now();
    const Time needed = now <= m_receptionEnd ? m_receptionStart : now;
    m_stockSignals.erase(
        std::remove_if(m_stockSignals.begin(),
                       m_stockSignals.end(),
                       [needed](const StockSignal& stock) { return stock.end <= needed; }),
        m_stockSignals.end());
    m_stockSignals.push_back({params->psd, now, now + params->duration});
}

void
PimPhy::BeginReception(Time duration)
{
    m_receptionStart = Simulator::Now();
    m_receptionEnd = m_receptionStart + duration;
}

void
PimPhy::EndReception(pim::Reception& reception)
{
    for (const StockSignal& stock : m_stockSignals)
    {
        const Time overlap =
            std::min(stock.end, m_receptionEnd) - std::max(stock.start, m_receptionStart);
        const double share =
            std::max(overlap.GetDouble(), 0.0) / (m_receptionEnd - m_receptionStart).GetDouble();
        for (size_t subband = 0; subband < m_subbands; ++subband)
        {
            reception.externalW[subband] += share * (*stock.psd)[subband] * m_bandwidthHz;
        }
    }
    if (!reception.arrivals.empty())
    {
        pim::CombineArrivals(reception,
                             isBaseStation ? reception.expected->front().GetColumns()
                                           : cell->userAntennas,
                             noiseW);
    }
    const std::vector<double>& externalW = reception.externalW;
    const double floorW =
        noiseW + std::accumulate(externalW.begin(), externalW.end(), 0.0) / externalW.size();
    usualFloorW = usualFloorW > 0
                      ? std::clamp(floorW, FLOOR_FALL * usualFloorW, FLOOR_RISE * usualFloorW)
                      : floorW;
    onReception(reception);
}

void
PimPhy::SetDevice(Ptr<NetDevice> device)
{
    m_device = device;
}

Ptr<NetDevice>
PimPhy::GetDevice() const
{
    return m_device;
}

void
PimPhy::SetMobility(Ptr<MobilityModel> mobility)
{
    m_mobility = mobility;
}

Ptr<MobilityModel>
PimPhy::GetMobility() const
{
    return m_mobility ? m_mobility : m_device->GetNode()->GetObject<MobilityModel>();
}

void
PimPhy::SetChannel(Ptr<SpectrumChannel> channel)
{
    m_channel = channel;
}

Ptr<SpectrumChannel>
PimPhy::GetChannel() const
{
    return m_channel;
}

Ptr<const SpectrumModel>
PimPhy::GetRxSpectrumModel() const
{
    return m_spectrumModel;
}

Ptr<Object>
PimPhy::GetAntenna() const
{
    return nullptr; // The loss model holds the array, since its gain depends on the path.
}

} // namespace ns3
