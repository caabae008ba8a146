// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-line-of-sight.h"
#include "pim-link-model.h"
#include "pim-path-loss.h"
#include "pim-scattering.h"

#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <map>

namespace ns3
{

/**
 * Hops from the exact distance between each antenna and each element, in the near and far field
 * alike, with Rician scattering around them.
 */
class PimGeometricLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId();

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) override;
    int64_t AssignStreams(int64_t stream) override;

    bool IsInUse() const;

  protected:
    void DoDispose() override;

  private:
    /** What lasts from one update of a hop to the next. The sectors of a site share it. */
    struct Memory
    {
        pim::PathLoss pathLoss;
        double amplitudeAt1m{0};                          //!< With the blockage.
        std::map<pim::HopKey, pim::Scattering> sectors{}; //!< All of the same waves.
    };

    Ptr<PropagationLossModel> GetLossModel(const PimHopEnd& from, const PimHopEnd& to) const;

    /** @return the hop's memory, with its path loss brought up to date */
    Memory& Recall(const pim::HopQuery& hop);

    /** @return the hop's scattering where its ends are now; null if nothing is scattered */
    const pim::Scattering* Scatter(Memory& memory, const PimHopEnd& from, const PimHopEnd& to);
    void WarnOfIdleSettings(bool lossIncludesObstruction);

    Ptr<PropagationLossModel> m_directLoss;
    Ptr<PropagationLossModel> m_incidentLoss;
    Ptr<PropagationLossModel> m_reflectedLoss;
    Ptr<ChannelConditionModel> m_conditionModel;
    double m_blockageLossDb{0};
    double m_ricianFactorDb{0};
    Time m_delaySpread;
    uint32_t m_rings{0};

    pim::DrawSource m_draws;
    std::map<pim::HopKey, Memory> m_memory;
    pim::WarnOnce m_warn;
};

NS_OBJECT_ENSURE_REGISTERED(PimGeometricLinkModel);

namespace
{

constexpr double NO_SCATTERING_DB = 100;

/** A gain this far above that of free space is beyond any likely shadowing or fading. */
constexpr double IMPLAUSIBLE_GAIN_DB = 30;

} // namespace

TypeId
PimGeometricLinkModel::GetTypeId()
{
    using Model = PimGeometricLinkModel;
    static TypeId tid =
        TypeId("ns3::PimGeometricLinkModel")
            .SetParent<PimLinkModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimGeometricLinkModel>()
            .AddAttribute("DirectLossModel",
                          "The loss of a hop without a mirror. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_directLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("IncidentLossModel",
                          "The loss between a base station and a mirror. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_incidentLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ReflectedLossModel",
                          "The loss between a mirror and any other node. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_reflectedLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ChannelConditionModel",
                          "Says which hops are blocked. If null, a 3GPP loss model's own does, and "
                          "other hops are in line of sight.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_conditionModel)),
                          MakePointerChecker<ChannelConditionModel>())
            .AddAttribute(
                "BlockageLossDb",
                "The further loss of a blocked hop. It is not added to a loss model that includes "
                "obstruction, such as 3GPP's or Hata's.",
                DoubleValue(30),
                pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_blockageLossDb)),
                MakeDoubleChecker<double>(0))
            .AddAttribute("RicianFactorDb",
                          "Line-of-sight power over scattered power. A blocked hop is all "
                          "scattered. At 100 or more nothing is scattered, on any hop.",
                          DoubleValue(NO_SCATTERING_DB),
                          pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_ricianFactorDb)),
                          MakeDoubleChecker<double>())
            .AddAttribute("DelaySpread",
                          "The root mean square delay spread of the scattered waves.",
                          TimeValue(NanoSeconds(50)),
                          pim::MakeEarly<Model>(MakeTimeAccessor(&Model::m_delaySpread)),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("WaveRings",
                          "A hop's scattering is this many rings of this many plane waves.",
                          UintegerValue(8),
                          pim::MakeEarly<Model>(MakeUintegerAccessor(&Model::m_rings)),
                          MakeUintegerChecker<uint32_t>(1, 64));
    return tid;
}

void
PimGeometricLinkModel::DoDispose()
{
    m_directLoss = m_incidentLoss = m_reflectedLoss = nullptr;
    m_conditionModel = nullptr;
    m_memory.clear();
    PimLinkModel::DoDispose();
}

int64_t
PimGeometricLinkModel::AssignStreams(int64_t stream)
{
    m_memory.clear();
    return m_draws.AssignStreams(stream);
}

Ptr<PropagationLossModel>
PimGeometricLinkModel::GetLossModel(const PimHopEnd& from, const PimHopEnd& to) const
{
    if (!to.mirror)
    {
        return m_directLoss;
    }
    return from.isBaseStation ? m_incidentLoss : m_reflectedLoss;
}

bool
PimGeometricLinkModel::IsInUse() const
{
    return !m_memory.empty();
}

void
PimGeometricLinkModel::WarnOfIdleSettings(bool lossIncludesObstruction)
{
    if (lossIncludesObstruction)
    {
        pim::WarnIfSet(m_warn,
                       *this,
                       "BlockageLossDb",
                       "on hops with a 3GPP loss model, or another that includes obstruction");
    }
    else if (!m_conditionModel)
    {
        pim::WarnIfSet(m_warn, *this, "BlockageLossDb", "without a ChannelConditionModel");
    }
    if (m_ricianFactorDb >= NO_SCATTERING_DB)
    {
        for (const char* attribute : {"DelaySpread", "WaveRings"})
        {
            pim::WarnIfSet(m_warn, *this, attribute, "unless RicianFactorDb is below 100");
        }
    }
}

PimGeometricLinkModel::Memory&
PimGeometricLinkModel::Recall(const pim::HopQuery& hop)
{
    const PimHopEnd& from = hop.from;
    const PimHopEnd& to = hop.to;
    const pim::HopKey key = pim::GetSiteKey(from, to);
    auto found = m_memory.find(key);
    const bool isFirst = found == m_memory.end();
    if (isFirst)
    {
        found = m_memory.emplace(key, Memory{pim::PathLoss(m_draws, from, to)}).first;
    }
    Memory& memory = found->second;
    if (!memory.pathLoss.IsStale(from, to))
    {
        return memory;
    }
    const Ptr<PropagationLossModel> loss = GetLossModel(from, to);
    memory.pathLoss.Ask(m_conditionModel, loss, hop);
    if (isFirst)
    {
        WarnOfIdleSettings(memory.pathLoss.IncludesObstruction());
    }
    memory.amplitudeAt1m = memory.pathLoss.GetAmplitudeAt1m();
    const double excessDb =
        20 * std::log10(memory.amplitudeAt1m * 4 * M_PI * hop.carrierHz / pim::LIGHT_SPEED_MPS);
    if (excessDb > IMPLAUSIBLE_GAIN_DB)
    {
        m_warn("too little loss",
               loss->GetInstanceTypeId().GetName(),
               " gives ",
               hop.Describe(),
               " ",
               std::round(excessDb),
               " dB less loss than free space. That is used all the same.");
    }
    if (!memory.pathLoss.GetCondition().IsLos() && !memory.pathLoss.IncludesObstruction())
    {
        memory.amplitudeAt1m *= std::pow(10, -m_blockageLossDb / 20);
    }
    return memory;
}

const pim::Scattering*
PimGeometricLinkModel::Scatter(Memory& memory, const PimHopEnd& from, const PimHopEnd& to)
{
    if (m_ricianFactorDb >= NO_SCATTERING_DB)
    {
        return nullptr;
    }
    // All mirrors lie in one field of waves from each node.
    const pim::Draws draws =
        m_draws.Get({pim::FADING, from.GetDrawId(), (to.mirror ? from : to).GetDrawId()});
    pim::Scattering& scattering = memory.sectors
                                      .try_emplace({from.id, to.id},
                                                   draws,
                                                   m_rings,
                                                   m_delaySpread.GetSeconds(),
                                                   GetFrequency())
                                      .first->second;
    scattering.Move(from, to);
    return &scattering;
}

std::vector<PimMatrix>
PimGeometricLinkModel::GetHop(const PimHopEnd& from,
                              const PimHopEnd& to,
                              const std::vector<double>& frequenciesHz)
{
    const pim::HopQuery query{from, to, GetFrequency(), m_warn};
    Memory& memory = Recall(query);
    const pim::Scattering* scattering = Scatter(memory, from, to);
    pim::LineOfSight lineOfSight(query, memory.amplitudeAt1m, pim::LineOfSight::MAKE_VERTICAL);
    const std::vector<double>& amplitudes = lineOfSight.GetAmplitudes();

    double scatteredShare = 0;
    if (scattering)
    {
        scatteredShare = memory.pathLoss.GetCondition().IsLos()
                             ? 1 / (1 + std::pow(10, m_ricianFactorDb / 10))
                             : 1;
    }
    // Between isotropic ends in free space, amplitude follows the wavelength. An aperture's gain
    // cancels that, and a loss model has one frequency of its own.
    const bool followsWavelength =
        !GetLossModel(from, to) &&
        !(to.mirror && to.mirror->GetElementModel() == PimMirror::APERTURE);

    std::vector<PimMatrix> hop;
    hop.reserve(frequenciesHz.size());
    for (double frequencyHz : frequenciesHz)
    {
        hop.push_back(scattering ? scattering->GetField(frequencyHz)
                                 : PimMatrix(to.offsets.size(), from.offsets.size()));
        const double scale = followsWavelength ? GetFrequency() / frequencyHz : 1;
        const double straight = scale * std::sqrt(1 - scatteredShare);
        const double scattered = scale * std::sqrt(scatteredShare);
        const std::vector<std::complex<double>>& phasors = lineOfSight.GetPhasors(frequencyHz);
        std::complex<double>* gains = hop.back().GetData();
        for (size_t i = 0; i < phasors.size(); ++i)
        {
            gains[i] = amplitudes[i] * (straight * phasors[i] + scattered * gains[i]);
        }
    }
    return hop;
}

} // namespace ns3
