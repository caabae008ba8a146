// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-hop.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-state-coefficients.h"

#include <array>

namespace ns3
{

namespace pim
{

void
CheckState(const PimMirror& mirror, const PimMirrorState& state)
{
    if (state.phasesRad.size() != mirror.GetElementCount())
    {
        throw PimError("A mirror of ",
                       mirror.GetElementCount(),
                       " elements has a state for ",
                       state.phasesRad.size(),
                       ". Do not resize a mirror that is in use.");
    }
}

void
AddDirect(const Hop& hop,
          const EndpointState& receiver,
          std::vector<PimMatrix>& sums,
          size_t firstRow)
{
    const bool reversed = hop.to != &receiver;
    for (size_t frequency = 0; frequency < sums.size() && !hop.gains.empty(); ++frequency)
    {
        const PimMatrix& gains = hop.At(frequency);
        PimMatrix& sum = sums[frequency];
        for (size_t row = 0; row < receiver.GetSize(); ++row)
        {
            for (size_t column = 0; column < sum.GetColumns(); ++column)
            {
                sum(firstRow + row, column) += reversed ? gains(column, row) : gains(row, column);
            }
        }
    }
}

void
CopyReflected(const std::vector<ReflectedHop>& hops,
              size_t frequency,
              PimMatrix& h2,
              size_t firstColumn)
{
    for (const auto& [hop, firstRow] : hops)
    {
        if (hop->gains.empty())
        {
            continue;
        }
        const PimMatrix& gains = hop->At(frequency);
        for (size_t antenna = 0; antenna < gains.GetColumns(); ++antenna)
        {
            for (size_t element = 0; element < gains.GetRows(); ++element)
            {
                h2(firstRow + antenna, firstColumn + element) = gains(element, antenna);
            }
        }
    }
}

void
AddBounce(const Hop& incident,
          const PimMirrorState& state,
          const std::vector<ReflectedHop>& reflected,
          std::vector<PimMatrix>& sums)
{
    if (incident.gains.empty())
    {
        return;
    }
    const size_t rows = sums.front().GetRows();
    const size_t elements = state.coefficients.size();
    PimMatrix h2(rows, elements); // A row without a path stays zero at every frequency.
    std::array<std::vector<std::complex<double>>, 2> scratch;
    for (size_t frequency = 0; frequency < sums.size(); ++frequency)
    {
        CopyReflected(reflected, frequency, h2, 0);
        // Each side's are fetched once, if a receiver lies there.
        std::array<const std::vector<std::complex<double>>*, 2> bySide{};
        for (const auto& [hop, firstRow] : reflected)
        {
            const PimSide side = GetSide(incident, *hop);
            const auto i = static_cast<size_t>(side);
            if (!bySide[i])
            {
                bySide[i] =
                    &GetCoefficients(state, (*incident.frequenciesHz)[frequency], side, scratch[i]);
            }
            const std::vector<std::complex<double>>& coefficients = *bySide[i];
            for (size_t row = firstRow; row < firstRow + hop->from->GetSize(); ++row)
            {
                std::complex<double>* gains = &h2(row, 0);
                for (size_t element = 0; element < coefficients.size(); ++element)
                {
                    gains[element] = Multiply(gains[element], coefficients[element]);
                }
                std::fill(gains + coefficients.size(), gains + elements, 0.0); // Across a plate.
            }
        }
        MultiplyAdd(h2.GetData(),
                    incident.At(frequency).GetData(),
                    sums[frequency].GetData(),
                    rows,
                    elements,
                    sums[frequency].GetColumns());
    }
}

} // namespace pim

} // namespace ns3
