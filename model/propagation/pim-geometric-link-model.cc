// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arithmetic.h"
#include "pim-link-model.h"
#include "pim-path-loss.h"
#include "pim-scattering.h"
#include "pim-warning.h"

#include "ns3/double.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/three-gpp-propagation-loss-model.h"
#include "ns3/uinteger.h"

#include <map>
#include <optional>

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

  protected:
    void DoDispose() override;

  private:
    /** What lasts from one update of a hop to the next. */
    struct Memory
    {
        pim::PathLoss pathLoss;
        bool blocked{false};
        std::optional<pim::Scattering> scattering;
    };

    /** The straight paths of a hop, in the order of its matrix. */
    struct Rays
    {
        std::vector<double> lengthsM;
        std::vector<double> amplitudes; //!< At the carrier.
    };

    Ptr<PropagationLossModel> GetLossModel(const PimHopEnd& from, const PimHopEnd& to) const;

    /** @return the hop's memory, with its path loss and scattering brought up to date */
    Memory& Recall(const PimHopEnd& from, const PimHopEnd& to);
    Rays Trace(const PimHopEnd& from, const PimHopEnd& to, double amplitudeAt1m);

    Ptr<PropagationLossModel> m_directLoss;
    Ptr<PropagationLossModel> m_incidentLoss;
    Ptr<PropagationLossModel> m_reflectedLoss;
    Ptr<ChannelConditionModel> m_conditionModel;
    double m_blockageLossDb{0};
    double m_ricianFactorDb{0};
    Time m_delaySpread;
    uint32_t m_rings{0};

    pim::DrawSource m_draws;
    std::map<std::pair<uint64_t, uint64_t>, Memory> m_memory;
    bool m_warnedOfDistance{false};
};

NS_OBJECT_ENSURE_REGISTERED(PimGeometricLinkModel);

namespace
{

constexpr double NO_SCATTERING_DB = 100;

/** The labels of a hop's random sequences. */
enum Purpose : uint64_t
{
    PATH_LOSS,
    SCATTERING
};

/** @return the amplitude gain of an array's antennas toward a point; 1 without an array */
double
GetAntennaAmplitude(const PimHopEnd& end, const Vector& toward)
{
    if (!end.array)
    {
        return 1;
    }
    const auto [phi, theta] = end.array->GetElementFieldPattern(Angles(toward, end.position));
    return std::hypot(phi, theta);
}

/** The phase of each ray, from one frequency to the next. Equal steps cost no sine or cosine. */
class PhaseSweep
{
  public:
    explicit PhaseSweep(const std::vector<double>& lengthsM)
        : m_lengthsM(lengthsM)
    {
    }

    /** @return exp(-j·2π·f·length/c) for each ray */
    const std::vector<std::complex<double>>& MoveTo(double frequencyHz)
    {
        if (m_phasors.empty())
        {
            m_phasors = Compute(frequencyHz);
            m_frequencyHz = frequencyHz;
            return m_phasors;
        }
        if (m_steps.empty() ||
            std::abs(m_frequencyHz + m_stepHz - frequencyHz) > 1e-14 * frequencyHz)
        {
            m_stepHz = frequencyHz - m_frequencyHz;
            m_steps = Compute(m_stepHz);
        }
        m_frequencyHz += m_stepHz;
        for (size_t i = 0; i < m_phasors.size(); ++i)
        {
            m_phasors[i] = pim::Multiply(m_phasors[i], m_steps[i]);
        }
        return m_phasors;
    }

  private:
    std::vector<std::complex<double>> Compute(double frequencyHz) const
    {
        return pim::MakePhasors(m_lengthsM, -frequencyHz / pim::LIGHT_SPEED_MPS);
    }

    const std::vector<double>& m_lengthsM;
    double m_frequencyHz{0};
    double m_stepHz{0};
    std::vector<std::complex<double>> m_phasors;
    std::vector<std::complex<double>> m_steps;
};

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
                          MakePointerAccessor(&Model::m_directLoss),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("IncidentLossModel",
                          "The loss between a base station and a mirror. Null is free space.",
                          PointerValue(),
                          MakePointerAccessor(&Model::m_incidentLoss),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ReflectedLossModel",
                          "The loss between a mirror and any other node. Null is free space.",
                          PointerValue(),
                          MakePointerAccessor(&Model::m_reflectedLoss),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ChannelConditionModel",
                          "Says which hops are blocked. If null, a 3GPP loss model's own does, and "
                          "other hops are in line of sight.",
                          PointerValue(),
                          MakePointerAccessor(&Model::m_conditionModel),
                          MakePointerChecker<ChannelConditionModel>())
            .AddAttribute(
                "BlockageLossDb",
                "The further loss of a blocked hop. A 3GPP loss model has its own formula instead.",
                DoubleValue(30),
                MakeDoubleAccessor(&Model::m_blockageLossDb),
                MakeDoubleChecker<double>(0))
            .AddAttribute("RicianFactorDb",
                          "Line-of-sight power over scattered power. A blocked hop is all "
                          "scattered. At 100 or more nothing is scattered, on any hop.",
                          DoubleValue(NO_SCATTERING_DB),
                          MakeDoubleAccessor(&Model::m_ricianFactorDb),
                          MakeDoubleChecker<double>())
            .AddAttribute("DelaySpread",
                          "The root mean square delay spread of the scattered waves.",
                          TimeValue(NanoSeconds(50)),
                          MakeTimeAccessor(&Model::m_delaySpread),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("WaveRings",
                          "A hop's scattering is this many rings of this many plane waves.",
                          UintegerValue(8),
                          MakeUintegerAccessor(&Model::m_rings),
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

PimGeometricLinkModel::Memory&
PimGeometricLinkModel::Recall(const PimHopEnd& from, const PimHopEnd& to)
{
    Memory& memory =
        m_memory
            .try_emplace({from.id, to.id},
                         Memory{pim::PathLoss(m_draws.Get({PATH_LOSS, from.id, to.id})), false, {}})
            .first->second;
    if (memory.pathLoss.IsStale(from, to))
    {
        const Ptr<PropagationLossModel> loss = GetLossModel(from, to);
        Ptr<ChannelConditionModel> conditionModel = m_conditionModel;
        if (const auto threeGpp = DynamicCast<ThreeGppPropagationLossModel>(loss))
        {
            // The loss and the scattering must agree on whether the hop is blocked.
            conditionModel = conditionModel ? conditionModel : threeGpp->GetChannelConditionModel();
            if (!conditionModel || std::abs(threeGpp->GetFrequency() / GetFrequency() - 1) > 0.1)
            {
                throw PimError("A 3GPP loss model needs a ChannelConditionModel and a Frequency "
                               "near the carrier, ",
                               GetFrequency(),
                               " Hz. It has ",
                               conditionModel ? "" : "no condition model and ",
                               threeGpp->GetFrequency(),
                               " Hz.");
            }
            threeGpp->SetChannelConditionModel(conditionModel);
        }
        memory.blocked = !memory.pathLoss.AskCondition(conditionModel, from, to)->IsLos();
        memory.pathLoss.Ask(loss, from, to);
    }
    if (m_ricianFactorDb >= NO_SCATTERING_DB)
    {
        memory.scattering.reset();
        return memory;
    }
    if (!memory.scattering)
    {
        // All mirrors lie in one field of waves from each node.
        memory.scattering.emplace(m_draws.Get({SCATTERING, from.id, to.mirror ? from.id : to.id}),
                                  m_rings,
                                  m_delaySpread.GetSeconds(),
                                  GetFrequency());
    }
    memory.scattering->Move(from, to);
    return memory;
}

PimGeometricLinkModel::Rays
PimGeometricLinkModel::Trace(const PimHopEnd& from, const PimHopEnd& to, double amplitudeAt1m)
{
    const double wavelengthM = pim::LIGHT_SPEED_MPS / GetFrequency();
    std::optional<pim::ElementPattern> pattern;
    if (to.mirror)
    {
        pattern.emplace(*to.mirror, GetFrequency());
    }
    amplitudeAt1m *=
        GetAntennaAmplitude(from, to.position) * GetAntennaAmplitude(to, from.position);

    Rays rays;
    rays.lengthsM.reserve(to.offsets.size() * from.offsets.size());
    rays.amplitudes.reserve(rays.lengthsM.capacity());
    const Vector between = from.position - to.position;
    const Vector normal = to.mirror ? to.mirror->GetNormal() : Vector();
    double shortestM = wavelengthM;
    for (const Vector& target : to.offsets)
    {
        for (const Vector& source : from.offsets)
        {
            // In scalars, because each of Vector's operators is a call into ns-3.
            const double x = between.x + source.x - target.x;
            const double y = between.y + source.y - target.y;
            const double z = between.z + source.z - target.z;
            const double lengthM = std::sqrt(x * x + y * y + z * z);
            const double gain =
                pattern ? pattern->GetAmplitude(x * normal.x + y * normal.y + z * normal.z, lengthM)
                        : 1;
            rays.lengthsM.push_back(lengthM);
            rays.amplitudes.push_back(amplitudeAt1m * gain / std::max(lengthM, wavelengthM));
            shortestM = std::min(shortestM, lengthM);
        }
    }
    if (shortestM < wavelengthM * (1 - 1e-9) && !m_warnedOfDistance)
    {
        m_warnedOfDistance = true;
        pim::Warn("Nodes ",
                  from.node->GetId(),
                  " and ",
                  to.node->GetId(),
                  " are closer than a wavelength, where the model does not hold. The gain at one "
                  "wavelength is used.");
    }
    return rays;
}

std::vector<PimMatrix>
PimGeometricLinkModel::GetHop(const PimHopEnd& from,
                              const PimHopEnd& to,
                              const std::vector<double>& frequenciesHz)
{
    const Memory& memory = Recall(from, to);
    const Ptr<PropagationLossModel> loss = GetLossModel(from, to);
    double amplitudeAt1m = loss ? memory.pathLoss.GetAmplitudeAt1m()
                                : pim::LIGHT_SPEED_MPS / GetFrequency() / (4 * M_PI);
    if (memory.blocked && !DynamicCast<ThreeGppPropagationLossModel>(loss))
    {
        amplitudeAt1m *= std::pow(10, -m_blockageLossDb / 20);
    }
    const Rays rays = Trace(from, to, amplitudeAt1m);

    double scatteredShare = 0;
    if (memory.scattering)
    {
        scatteredShare = memory.blocked ? 1 : 1 / (1 + std::pow(10, m_ricianFactorDb / 10));
    }
    // Between isotropic ends in free space, amplitude follows the wavelength. An aperture's gain
    // cancels that, and a loss model has one frequency of its own.
    const bool followsWavelength =
        !loss && !(to.mirror && to.mirror->GetElementModel() == PimMirror::APERTURE);

    PhaseSweep sweep(rays.lengthsM);
    std::vector<PimMatrix> hop;
    hop.reserve(frequenciesHz.size());
    for (double frequencyHz : frequenciesHz)
    {
        hop.push_back(memory.scattering ? memory.scattering->GetField(frequencyHz)
                                        : PimMatrix(to.offsets.size(), from.offsets.size()));
        const double scale = followsWavelength ? GetFrequency() / frequencyHz : 1;
        const double straight = scale * std::sqrt(1 - scatteredShare);
        const double scattered = scale * std::sqrt(scatteredShare);
        const std::vector<std::complex<double>>& phasors = sweep.MoveTo(frequencyHz);
        std::complex<double>* gains = hop.back().GetData();
        for (size_t i = 0; i < phasors.size(); ++i)
        {
            gains[i] = rays.amplitudes[i] * (straight * phasors[i] + scattered * gains[i]);
        }
    }
    return hop;
}

} // namespace ns3
