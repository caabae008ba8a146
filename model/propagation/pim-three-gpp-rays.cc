// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-three-gpp-rays.h"

#include "pim-stand-ins.h"

#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-kernels.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/uniform-planar-array.h"

namespace ns3
{

namespace pim
{

namespace
{

/** @return a unit vector, from the phasors of its angles */
Vector
ToDirection(std::complex<double> azimuth, std::complex<double> zenith)
{
    return {zenith.imag() * azimuth.real(), zenith.imag() * azimuth.imag(), zenith.real()};
}

/**
 * Table 7.5-5: the two strongest clusters have 10, 6 and 4 rays at three delays. ns-3 has shuffled
 * the rays, so any ten will do.
 * @return a ray's further delay, in units of the cluster delay spread
 */
double
GetSubClusterDelay(size_t ray)
{
    return ray < 10 ? 0 : (ray < 16 ? 1.28 : 2.56);
}

/** ns-3's channel model, up to the step that would sum the rays over two arrays. */
class RaySource : public WithTableHook<ThreeGppChannelModel>
{
  public:
    /** @param isWallInSight whether the hop crosses a wall, and has a line of sight up to it */
    RaySource(const std::string& scenario, double carrierHz, bool isWallInSight)
        : m_isMacrocell(scenario == "UMa"),
          m_isWallInSight(isWallInSight),
          // Below these carriers, the tables take their values at them (notes to Table 7.5-6).
          m_tableCarrierHz(
              std::max(carrierHz, m_isMacrocell ? 6e9 : (scenario == "UMi-StreetCanyon" ? 2e9 : 0)))
    {
    }

    /** @return the rays from the site to the terminal */
    Rays Draw(Ptr<MobilityModel> site, Ptr<MobilityModel> terminal, Draws& draws)
    {
        SetFrequency(m_tableCarrierHz);
        m_terminalHeightM = std::clamp(terminal->GetPosition().z, 1.5, 22.5);
        AssignStreams(draws.GetStream());
        // Later releases keep a bit for each pair of arrays that were ever made, so all draws share
        // one. It is turned because they assert that a new model meets an array that has changed.
        static const auto unused = CreateObject<UniformPlanarArray>();
        static bool isTurned = false;
        isTurned = !isTurned;
        unused->SetAttribute("BearingAngle", DoubleValue(isTurned));
        GetChannel(site, terminal, unused, unused);

        Rays rays;
        rays.positions = {site->GetPosition(), terminal->GetPosition()};
        const bool inSight = m_params->m_losCondition == ChannelCondition::LOS;
        const double ricianFactor = inSight ? std::pow(10, m_params->m_K_factor / 10) : 0;
        rays.lineOfSightGain = std::sqrt(ricianFactor / (ricianFactor + 1)) *
                               std::pow(10, -m_params->m_attenuation_dB.at(0) / 20);
        rays.scattered.reserve(size_t{m_params->m_reducedClusterNumber} *
                               m_table->m_raysPerCluster);
        for (size_t cluster = 0; cluster < m_params->m_reducedClusterNumber; ++cluster)
        {
            // The first cluster surrounds the line of sight, and stays with it.
            const bool flipped = !(inSight && cluster == 0) && draws.GetUniform() < 0.5;
            const double amplitude = std::sqrt(m_params->m_clusterPower[cluster] /
                                               m_table->m_raysPerCluster / (ricianFactor + 1));
            for (size_t ray = 0; ray < m_table->m_raysPerCluster; ++ray)
            {
                rays.scattered.push_back(MakeRay(cluster, ray, amplitude, flipped));
            }
        }
        return rays;
    }

  private:
    /**
     * ns-3 simplifies the zenith angles of departure (Tables 7.5-7 and -8), which costs several dB
     * behind an antenna with a narrow vertical beam.
     */
    Table MendTable(Condition condition, const GetTable& getTable) const override
    {
        const auto table = Create<ParamsTable>(*getTable(condition));
        if (m_isWallInSight) // The rays leave the site as they would for a user in front of the
                             // wall.
        {
            const auto outdoors = getTable(
                CreateObject<ChannelCondition>(ChannelCondition::LOS, ChannelCondition::O2O));
            table->m_uLgZSD = outdoors->m_uLgZSD;
            table->m_sigLgZSD = outdoors->m_sigLgZSD;
            table->m_offsetZOD = 0;
        }
        else if (m_isMacrocell && !condition->IsLos())
        {
            // The offset is e - 10^(a·log10(d) + c - 0.07·(height - 1.5)), and ns-3 lacks the
            // height.
            const double eDeg = 7.66 * std::log10(m_tableCarrierHz / 1e9) - 5.96;
            table->m_offsetZOD = eDeg - (eDeg - table->m_offsetZOD) *
                                            std::pow(10, -0.07 * (m_terminalHeightM - 1.5));
        }
        return table;
    }

    Ptr<ChannelMatrix> GetNewChannel(Ptr<const ThreeGppChannelParams> params,
                                     Ptr<const ParamsTable> table,
                                     const Ptr<const MobilityModel>,
                                     const Ptr<const MobilityModel>,
                                     Ptr<const PhasedArrayModel>,
                                     Ptr<const PhasedArrayModel>) const override
    {
        m_params = params;
        m_table = table;
        return Create<ChannelMatrix>();
    }

    Ray MakeRay(size_t cluster, size_t ray, double amplitude, bool flipped) const
    {
        const ThreeGppChannelParams& params = *m_params;
        const std::vector<double>& phasesRad = params.m_clusterPhase[cluster][ray];
        const double crossed =
            amplitude / std::sqrt(params.m_crossPolarizationPowerRatios[cluster][ray]);
        // Early releases hold the V2V scenarios' value in nanoseconds.
        const double spreadS = m_table->m_cDS < 1 ? m_table->m_cDS : m_table->m_cDS * 1e-9;
        const bool split = cluster == params.m_cluster1st || cluster == params.m_cluster2nd;
        const auto phasors = MakePhasors({phasesRad[0],
                                          phasesRad[1],
                                          phasesRad[2],
                                          phasesRad[3],
                                          params.m_rayAodRadian[cluster][ray],
                                          params.m_rayZodRadian[cluster][ray],
                                          params.m_rayAoaRadian[cluster][ray],
                                          params.m_rayZoaRadian[cluster][ray]},
                                         1 / (2 * M_PI));
        return {{{{amplitude * phasors[0], crossed * phasors[1]},
                  {crossed * phasors[2], amplitude * phasors[3]}}},
                params.m_delay[cluster] + (split ? GetSubClusterDelay(ray) * spreadS : 0),
                ToDirection(phasors[4], phasors[5]),
                ToDirection(phasors[6], phasors[7]),
                flipped};
    }

    bool m_isMacrocell;
    bool m_isWallInSight;
    double m_tableCarrierHz;
    double m_terminalHeightM{0};
    mutable Ptr<const ThreeGppChannelParams> m_params;
    mutable Ptr<const ParamsTable> m_table;
};

/** @return whether `from` has a site's narrow angles: a base station, a mirror, the higher */
bool
IsFromSite(const HopQuery& hop, const HopPositions& positions)
{
    const auto rank = [](const PimHopEnd& end, const Vector& position) {
        return std::tuple(end.isBaseStation, end.mirror != nullptr, position.z);
    };
    return rank(hop.from, positions.from) >= rank(hop.to, positions.to);
}

void
Reverse(Rays& rays)
{
    std::swap(rays.positions.from, rays.positions.to);
    for (Ray& ray : rays.scattered)
    {
        std::swap(ray.fromDirection, ray.toDirection);
        std::swap(ray.gains[0][1], ray.gains[1][0]);
    }
}

} // namespace

Rays
DrawThreeGppRays(const std::string& scenario,
                 const ChannelCondition& condition,
                 const HopQuery& hop,
                 const HopPositions& positions,
                 Draws draws)
{
    // Behind a wall there is no line of sight (Table 7.5-6). An office has no table for walls.
    const auto asked = CreateObject<ChannelCondition>(
        condition.IsO2i() ? ChannelCondition::NLOS : condition.GetLosCondition(),
        scenario.rfind("InH", 0) == 0 ? ChannelCondition::I2I : condition.GetO2iCondition());

    // A new model each time, so that the draws do not depend on the other hops.
    const auto source =
        CreateObject<RaySource>(scenario, hop.carrierHz, asked->IsO2i() && condition.IsLos());
    source->SetScenario(scenario);
    source->SetChannelConditionModel(CreateObject<KnownCondition>(asked));
    WarnIfSet(hop.warn, *source, "UpdatePeriod", "here: RedrawDistance takes its place");
    WarnIfSet(hop.warn, *source, "vScatt", "here: scatterers stand still");

    // Some releases take the first end for the site, and others the node with the lower id.
    const auto [first, second] = std::minmax(hop.from.node, hop.to.node, [](auto a, auto b) {
        return a->GetId() < b->GetId();
    });
    const bool fromSite = IsFromSite(hop, positions);
    Rays rays = source->Draw(MakeStandIn(*first, fromSite ? positions.from : positions.to),
                             MakeStandIn(*second, fromSite ? positions.to : positions.from),
                             draws);
    if (!fromSite)
    {
        Reverse(rays);
    }
    return rays;
}

} // namespace pim

} // namespace ns3
