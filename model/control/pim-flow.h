// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FLOW_H
#define PIM_FLOW_H

#include "pim-algebra.h"

#include "ns3/nstime.h"
#include "ns3/pim-solver.h"

#include <cmath>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * One direction of one user as the controller sees it: a queue, a rate model, a transmitter and a
 * receiver. Rates are in bit/s/Hz, and SINRs are linear and as predicted, before link adaptation's
 * margin.
 */
class Flow
{
  public:
    /** The state of the queue. */
    struct Backlog
    {
        double bits{0};        //!< Of the transport block that would empty it.
        double arrivedBits{0}; //!< Since the start.
        bool isFull{false};    //!< More may wait in the layers above.
        Time headOfLineDelay;
    };

    virtual ~Flow() = default;

    virtual bool HasData() const = 0;
    virtual Backlog GetBacklog() const = 0;

    /**
     * Is read in each frame, as is the noise. A cell's downlinks all share one budget.
     * @return the most that the transmitter may send now, over the whole band
     */
    virtual double GetTxPowerW() const = 0;

    /** @return the receiver's noise now, over the whole band */
    virtual double GetNoiseW() const = 0;

    /** @return the rate at these SINRs, one for each subband; 0 if the symbols would hold no byte
     */
    virtual double GetRate(const std::vector<double>& sinrs, double symbols) const = 0;

    /**
     * A transport block has one MCS over all streams of its user, as in NR.
     * @param sinrs for each subband, one stream after the other
     * @return the rate of those streams together
     */
    double GetBlockRate(const std::vector<double>& sinrs, size_t subbands, double symbols) const
    {
        const size_t streams = sinrs.size() == subbands ? 1 : sinrs.size() / subbands;
        return streams * GetRate(sinrs, streams * symbols);
    }

    /** @return the SINR that suffices for a rate, or for the fastest MCS if that is slower */
    virtual double GetSufficientSinr(double rate, double symbols) const = 0;

    /** @return the SINR, alike in all subbands, below which a whole frame holds no byte */
    virtual double GetMinSinr() const = 0;

    /** @return the factor by which link adaptation divides the SINRs */
    virtual double GetMargin() const = 0;

    /** Lowers the margin a little, so that one too large to send at does not stay for ever. */
    virtual void RelaxMargin() = 0;

    /** Discards the packets that wait. */
    virtual void Flush() = 0;

    /** @return the bits of each transport block that deliver nothing */
    virtual double GetOverheadBits() const
    {
        return 0;
    }

    /** @return what a downlink's cell consumes now, with all that is fixed in staticPowerW */
    virtual PimPowerModel GetPowerModel() const
    {
        return {};
    }
};

/** A flow that always has data and sends at capacity. It stands for a link of stock devices. */
class SaturatedFlow : public Flow
{
  public:
    SaturatedFlow(double txPowerW, double noiseW)
        : m_txPowerW(txPowerW),
          m_noiseW(noiseW)
    {
    }

    double GetTxPowerW() const override
    {
        return m_txPowerW;
    }

    double GetNoiseW() const override
    {
        return m_noiseW;
    }

    bool HasData() const override
    {
        return true;
    }

    Backlog GetBacklog() const override
    {
        return {INFINITY, 0, true, Time(0)};
    }

    double GetRate(const std::vector<double>& sinrs, double /* symbols */) const override
    {
        return GetCapacity(sinrs);
    }

    double GetSufficientSinr(double rate, double /* symbols */) const override
    {
        return std::exp2(rate) - 1;
    }

    double GetMinSinr() const override
    {
        return 0;
    }

    double GetMargin() const override
    {
        return 1;
    }

    void RelaxMargin() override
    {
    }

    void Flush() override
    {
    }

  private:
    double m_txPowerW;
    double m_noiseW;
};

} // namespace pim

} // namespace ns3

#endif // PIM_FLOW_H
