// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-file-channels.h"

#include "pim-defaults.h"
#include "pim-direct-path.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-text.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimFileChannels");

PimFileChannels::PimFileChannels(const std::string& path, const std::string& layout)
    : PimFileChannels(path, layout, 0)
{
}

PimFileChannels::PimFileChannels(const std::string& path,
                                 const std::string& layout,
                                 uint32_t userAntennas)
    : PimFileChannels(
          std::make_shared<pim::ChannelSet>(pim::ReadChannels(path, layout, userAntennas)))
{
    pim::AnnounceChannels(m_channels->report);
}

PimFileChannels::PimFileChannels(std::shared_ptr<const pim::ChannelSet> channels)
    : m_path(pim::Join(channels->report.files, ",")),
      m_channels(std::move(channels))
{
    NS_LOG_INFO(m_path << " has " << GetDropCount() << " drops of " << GetSubbands(0).size()
                       << " subbands, for " << GetUserCount() << " users, " << GetAntennaCount()
                       << " antennas and " << GetMirrorElements().size() << " mirrors");
}

const pim::ChannelSet&
PimFileChannels::GetChannelSet() const
{
    return *m_channels;
}

void
PimFileChannels::SetPowers(double txPowerDbm, double noiseDbm)
{
    if (!(std::abs(txPowerDbm) <= 200 && std::abs(noiseDbm) <= 200))
    {
        throw PimError("The powers of ",
                       m_path,
                       " are ",
                       txPowerDbm,
                       " and ",
                       noiseDbm,
                       " dBm. Give each from -200 to 200.");
    }
    m_txPowerDbm = txPowerDbm;
    m_noiseDbm = noiseDbm;
}

uint32_t
PimFileChannels::GetDropCount() const
{
    return m_channels->drops.size();
}

uint32_t
PimFileChannels::GetUserCount() const
{
    const PimHops& hops = GetSubbands(0).front();
    return std::max(hops.h2.GetRows(), hops.hd.GetRows()) / GetUserAntennaCount();
}

uint32_t
PimFileChannels::GetUserAntennaCount() const
{
    return m_channels->userAntennas;
}

uint32_t
PimFileChannels::GetAntennaCount() const
{
    const PimHops& hops = GetSubbands(0).front();
    return std::max(hops.h1.GetColumns(), hops.hd.GetColumns());
}

std::vector<uint32_t>
PimFileChannels::GetMirrorElements() const
{
    const uint32_t elements = GetSubbands(0).front().h1.GetRows();
    return m_channels->mirrorElements.empty() && elements > 0 ? std::vector{elements}
                                                              : m_channels->mirrorElements;
}

std::optional<double>
PimFileChannels::GetSnrDb() const
{
    return m_channels->snrDb;
}

const std::vector<PimHops>&
PimFileChannels::GetSubbands(uint32_t drop) const
{
    if (drop >= GetDropCount())
    {
        throw PimError(m_path,
                       " has no drop ",
                       drop,
                       ". Ask for one from 0 to ",
                       GetDropCount() - 1,
                       ".");
    }
    return m_channels->drops[drop];
}

bool
PimFileChannels::HasDirectPath() const
{
    return pim::HasDirectPath(*m_channels);
}

Ptr<PimLinkModel>
PimFileChannels::Install(PimHelper& pim, const NodeContainer& mirrors, uint32_t drop) const
{
    const std::vector<uint32_t> elements = GetMirrorElements();
    if (mirrors.GetN() > 0 && mirrors.GetN() != elements.size())
    {
        throw PimError(m_path,
                       " has ",
                       elements.size(),
                       " mirrors, and got ",
                       mirrors.GetN(),
                       " nodes for them. Give one node for each, or none.");
    }
    pim.SetPhyAttribute("Subbands", UintegerValue(GetSubbands(drop).size()));
    if (!m_txPowerDbm && GetSnrDb() &&
        !pim::IsDefaultChanged(TypeId::LookupByName("ns3::PimPhy"), "SnrDb"))
    {
        pim.SetPhyAttribute("SnrDb", DoubleValue(*GetSnrDb()));
    }
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(GetAntennaCount()));
    if (GetUserAntennaCount() > 1)
    {
        pim.SetUserArrayAttribute("NumColumns", UintegerValue(GetUserAntennaCount()));
    }
    const auto model = CreateObjectWithAttributes<PimFileLinkModel>("FileName",
                                                                    StringValue(m_path),
                                                                    "Drop",
                                                                    UintegerValue(drop));
    model->SetChannels(m_channels);
    if (m_txPowerDbm)
    {
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(*m_txPowerDbm));
        model->SetAttribute("AbsoluteGains", BooleanValue(true));
        model->SetAttribute("NoisePowerW", DoubleValue(std::pow(10, m_noiseDbm / 10 - 3)));
    }
    pim.SetLinkModel(model);
    for (uint32_t i = 0; i < mirrors.GetN(); ++i)
    {
        pim.InstallMirror(mirrors.Get(i),
                          "Rows",
                          UintegerValue(1),
                          "Columns",
                          UintegerValue(elements[i]));
    }
    return model;
}

} // namespace ns3
