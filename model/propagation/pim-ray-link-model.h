// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RAY_LINK_MODEL_H
#define PIM_RAY_LINK_MODEL_H

#include "pim-draws.h"
#include "pim-path-loss.h"
#include "pim-ray-expansion.h"

#include <deque>
#include <map>
#include <memory>

namespace ns3
{

namespace pim
{

/** Names one set of rays that a supplier can draw, and draw again alike. */
struct RayDraw
{
    uint64_t label;         //!< With the positions, it tells a hop's draws apart.
    HopPositions positions; //!< For which they are drawn.
    double powerShare{1};   //!< Below 1 while one draw fades into another.
    uint32_t state{0};      //!< For the supplier's own use.
};

/** Supplies the rays of one hop. The sectors of a site share one, so that they fade alike. */
class RaySupplier
{
  public:
    virtual ~RaySupplier() = default;

    /** Follows the ends to where they are now. @return the path gain, which is 0 without a path */
    virtual PathGain Update(const HopQuery& hop) = 0;

    /** @return the draws that make up the hop after Update. Their shares add up to 1. */
    virtual std::vector<RayDraw> ListDraws(const HopQuery& hop) const = 0;

    virtual Rays GetRays(const HopQuery& hop, const RayDraw& draw) const = 0;
};

/** A link model whose hops are lists of rays. A subclass only supplies them. */
class RayLinkModel : public PimLinkModel
{
  public:
    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) final;
    bool HasHopsBetweenMirrors() const override;
    int64_t AssignStreams(int64_t stream) override;

    /**
     * @return the mean of |gain|² over the fading of a hop, without computing its matrix. For
     * specular rays, the antennas' part in it is that about a degree away at most.
     */
    double GetMeanPowerGain(const PimHopEnd& from, const PimHopEnd& to);

    /** @return the same for each polarisation of `to` */
    PowerGains GetMeanPowerGains(const PimHopEnd& from, const PimHopEnd& to);

    /** @return the part of those means which lies in the line of sight */
    PowerGains GetSightPowerGains(const PimHopEnd& from, const PimHopEnd& to);

    /** @return the part of GetHop which lies in the line of sight; none if there is no such part */
    std::vector<PimMatrix> GetSightHop(const PimHopEnd& from,
                                       const PimHopEnd& to,
                                       const std::vector<double>& frequenciesHz);

    /** @return the power gain of a hop's path loss alone, for which no rays are drawn */
    double GetPathGain(const PimHopEnd& from, const PimHopEnd& to);

    /** @return what takes `from` to its image that is nearest to `to`; zero without wrap-around */
    virtual Vector GetImageShift(const Vector& from, const Vector& to) const;

    /** @return whether each hop is a smooth function of the positions that it is given, and of
     * nothing else. It may then be asked for places that the nodes have not reached. */
    virtual bool IsSmooth() const;

    /** Frees what makes GetHop quick for a hop that is no longer asked for. No result changes. */
    void Forget(const PimHopEnd& from, const PimHopEnd& to);

    /** @return whether any hop has been asked for */
    bool IsInUse() const;

  protected:
    void DoDispose() override;

  private:
    class Query;

    /** What the antennas' mean gain over one draw depends on. */
    struct View
    {
        HopPositions positions;
        Vector orientation; //!< This or the next changes when an end is turned.
        std::pair<uint64_t, uint64_t> shapeRevisions;
    };

    struct Sector
    {
        std::unique_ptr<RayExpansion> expansion;    //!< It keeps the rays.
        std::shared_ptr<const bool> steeringPermit; //!< Without it, the expansion is kept small.
        std::optional<View> view;
        PowerGains antennaGains{}; //!< For that view.
    };

    struct Drawn
    {
        RayDraw draw;
        std::weak_ptr<const Rays> rays{};
        std::optional<Rays> sight{}; //!< The rays without the scattered ones, once drawn.
        std::map<HopKey, Sector> sectors{};
    };

    /** What lasts from one update of a hop to the next. */
    struct Memory
    {
        std::unique_ptr<RaySupplier> supplier;
        std::vector<Drawn> draws{};
    };

    /** @param draws the source of all the model's random numbers */
    virtual std::unique_ptr<RaySupplier> MakeSupplier(const HopQuery& hop, DrawSource& draws) = 0;

    /** Throws if the rays do not hold at these frequencies. By default they hold at all. */
    virtual void CheckBand(const std::vector<double>& frequenciesHz) const;

    Memory& Recall(const HopQuery& hop);

    /** Brings the list of draws up to date. @return the path gain */
    static PathGain Update(Memory& memory, const HopQuery& hop);

    std::shared_ptr<const Rays> GetRays(const Memory& memory, Drawn& drawn, const HopQuery& hop);
    const Rays& GetSight(const Memory& memory, Drawn& drawn, const HopQuery& hop);
    Sector& GetExpanded(const Memory& memory, Drawn& drawn, const HopQuery& hop);

    /** @return the mean power gains of one draw, over the path gain */
    PowerGains GetAntennaGains(const Memory& memory, Drawn& drawn, const HopQuery& hop);

    DrawSource m_draws;
    std::map<HopKey, Memory> m_memory;
    std::deque<std::shared_ptr<const Rays>> m_recentRays;
    std::shared_ptr<const bool> m_steeringPermit{std::make_shared<bool>()}; //!< Counts its holders.
    WarnOnce m_warn;
};

} // namespace pim

} // namespace ns3

#endif // PIM_RAY_LINK_MODEL_H
