// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-relay-split.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

/** A hop's power is found to 0.02 dB. */
constexpr double HOP_POWER_PRECISION = 1.005;
constexpr int RATE_BISECTIONS = 14;
/** The first hop's share is tried in so many equal steps, which are then halved so many times. */
constexpr int SHARE_STEPS = 10;
constexpr int SHARE_HALVINGS = 5;
/** Rounding must not ask for the next faster MCS. */
constexpr double BELOW_ROUNDING = 1 - 1e-9;

/** Keeps the best of the splits that it is asked to try. */
class SplitSearch
{
  public:
    SplitSearch(const RelayLink& link, double symbols)
        : m_link(link),
          m_symbols(symbols)
    {
    }

    void Try(double share)
    {
        if (share < 0 || share >= 1)
        {
            return;
        }
        const auto& [first, second] = m_link.hops;
        double high =
            std::min(m_link.wantedBits / m_symbols,
                     m_link.Combine(share,
                                    first.GetRate(first.maxPowerW, share * m_symbols),
                                    second.GetRate(second.maxPowerW, (1 - share) * m_symbols),
                                    m_symbols));
        if (high < m_best.rate)
        {
            return;
        }
        RelaySplit split = Carry(high, share);
        if (!Fits(split))
        {
            split = Carry(m_best.rate, share);
            for (int step = 0; step < RATE_BISECTIONS && Fits(split); ++step)
            {
                const RelaySplit middle = Carry((split.rate + high) / 2, share);
                if (Fits(middle))
                {
                    split = middle;
                }
                else
                {
                    high = middle.rate;
                }
            }
        }
        if (Fits(split) &&
            (split.rate > m_best.rate || split.GetMeanPowerW() < m_best.GetMeanPowerW()))
        {
            m_best = split;
        }
    }

    /** Tries the share that suits these powers. With the steps of an MCS, no grid would hit it. */
    void TryBalanced(double firstW, double secondW)
    {
        Try(m_link.Balance(m_link.hops[0].GetRate(firstW, m_symbols / 2),
                           m_link.hops[1].GetRate(secondW, m_symbols / 2),
                           m_symbols));
    }

    RelaySplit GetBest() const
    {
        return m_best;
    }

  private:
    /** @return the least powers for a rate */
    RelaySplit Carry(double rate, double share) const
    {
        RelaySplit split{rate, share};
        const std::array shares{share, 1 - share};
        const std::array rates{rate - m_link.heldBits / m_symbols, rate};
        for (size_t hop = 0; hop < shares.size(); ++hop)
        {
            if (rates[hop] > 0 && shares[hop] > 0)
            {
                split.powersW[hop] =
                    m_link.hops[hop].GetLeastPowerW(BELOW_ROUNDING * rates[hop] / shares[hop],
                                                    shares[hop] * m_symbols);
            }
        }
        return split;
    }

    bool Fits(const RelaySplit& split) const
    {
        return split.GetMeanPowerW() <= m_link.meanPowerW;
    }

    const RelayLink& m_link;
    double m_symbols;
    RelaySplit m_best;
};

} // namespace

std::vector<double>
RelayHop::GetSnrs(double powerW) const
{
    std::vector<double> snrs = snrsPerW;
    for (double& snr : snrs)
    {
        snr *= powerW;
    }
    return snrs;
}

double
RelayHop::GetRate(double powerW, double symbols) const
{
    return flow->GetRate(GetSnrs(powerW), symbols);
}

double
RelayHop::GetLeastPowerW(double rate, double symbols) const
{
    const double sinr = flow->GetSufficientSinr(rate, symbols);
    const auto [weakest, strongest] = std::minmax_element(snrsPerW.begin(), snrsPerW.end());
    double lowW = std::min(sinr / *strongest, maxPowerW);
    double highW = std::min(sinr / *weakest, maxPowerW);
    while (highW > HOP_POWER_PRECISION * lowW)
    {
        const double middleW = std::sqrt(lowW * highW);
        (GetRate(middleW, symbols) >= rate ? highW : lowW) = middleW;
    }
    return highW;
}

double
RelayLink::Balance(double firstRate, double secondRate, double symbols) const
{
    if (firstShare > 0 || secondRate == 0)
    {
        return firstShare;
    }
    return std::max(secondRate - heldBits / symbols, 0.0) / (firstRate + secondRate);
}

double
RelayLink::Combine(double share, double firstRate, double secondRate, double symbols) const
{
    return std::min(share * firstRate + heldBits / symbols, (1 - share) * secondRate);
}

double
RelayLink::GetPeakRate(double symbols) const
{
    const double firstRate = hops[0].GetRate(hops[0].maxPowerW, symbols / 2);
    const double secondRate = hops[1].GetRate(hops[1].maxPowerW, symbols / 2);
    return Combine(Balance(firstRate, secondRate, symbols), firstRate, secondRate, symbols);
}

RelaySplit
SplitHops(const RelayLink& link, double symbols)
{
    SplitSearch search(link, symbols);
    search.TryBalanced(link.hops[0].maxPowerW, link.hops[1].maxPowerW);
    if (link.firstShare > 0)
    {
        return search.GetBest();
    }
    for (int step = 0; step < SHARE_STEPS; ++step)
    {
        search.Try(static_cast<double>(step) / SHARE_STEPS);
    }
    for (int halving = 1; halving <= SHARE_HALVINGS; ++halving)
    {
        const double share = search.GetBest().firstShare;
        const double step = std::exp2(-halving) / SHARE_STEPS;
        search.Try(share - step);
        search.Try(share + step);
    }
    search.TryBalanced(search.GetBest().powersW[0], search.GetBest().powersW[1]);
    return search.GetBest();
}

} // namespace pim

} // namespace ns3
