// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solve-report.h"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace ns3
{

namespace pim
{

namespace
{

/** @return one part of a matrix, as a list of rows */
Json
ListRows(const PimMatrix& matrix, bool imaginary)
{
    Json rows;
    for (size_t row = 0; row < matrix.GetRows(); ++row)
    {
        for (size_t column = 0; column < matrix.GetColumns(); ++column)
        {
            rows[row].push_back(imaginary ? matrix(row, column).imag()
                                          : matrix(row, column).real());
        }
    }
    return rows;
}

/** @return the real and imaginary parts of a matrix for each subband, or of the only one */
Json
ListParts(const std::vector<PimMatrix>& subbands)
{
    Json re;
    Json im;
    for (const PimMatrix& matrix : subbands)
    {
        re.push_back(ListRows(matrix, false));
        im.push_back(ListRows(matrix, true));
    }
    const bool isFlat = subbands.size() == 1;
    return {{"re", isFlat ? re[0] : re}, {"im", isFlat ? im[0] : im}};
}

/** Prints the means over the solved drops; the others have no powers. */
void
PrintPowers(const std::vector<Answer>& answers, size_t solved)
{
    double sentW = 0;
    double amplifiedW = 0;
    double consumedW = 0;
    double efficiency = 0;
    for (const auto& [solution, seconds] : answers)
    {
        sentW += solution.transmitPowerW / solved;
        amplifiedW += solution.amplifierOutputW / solved;
        consumedW += solution.consumedPowerW / solved;
        efficiency +=
            solution.sumRate > 0 ? solution.sumRate / solution.consumedPowerW / solved : 0;
    }
    const char* scope = solved < answers.size() ? ", in the solved drops\n" : "\n";
    std::cout << "Mean power      " << sentW << " W sent, ";
    if (amplifiedW > 0)
    {
        std::cout << amplifiedW << " W from the surface, ";
    }
    std::cout << consumedW << " W consumed" << scope << "Mean efficiency " << efficiency
              << " bit/J/Hz" << scope;
}

} // namespace

Json
ToJson(const Answer& answer)
{
    const PimSolution& solution = answer.solution;
    const char* statuses[] = {"ok", "infeasible", "rankDeficient"};
    Json json = {
        {"status", statuses[static_cast<int>(solution.status)]},
        {"sumRate", solution.sumRate},
        {"rates", solution.rates},
        {"phases", solution.phasesRad},
        {"precoder", ListParts(solution.precoders)},
        {"streamUsers", solution.streamUsers},
        {"sinrs", solution.sinrs.size() == 1 ? Json(solution.sinrs[0]) : Json(solution.sinrs)},
        {"merit", solution.merit},
        {"transmitPowerW", solution.transmitPowerW},
        {"consumedPowerW", solution.consumedPowerW},
        {"iterations", solution.iterations},
        {"seconds", answer.seconds}};
    if (!solution.combiners.empty())
    {
        json["combiner"] = ListParts(solution.combiners);
    }
    if (!solution.setting.transmittedShares.empty())
    {
        json["transmittedShares"] = solution.setting.transmittedShares;
        json["transmittedPhases"] = solution.setting.transmittedPhasesRad;
    }
    if (!solution.setting.gains.empty())
    {
        json["gains"] = solution.setting.gains;
        json["amplifierOutputW"] = solution.amplifierOutputW;
    }
    return json;
}

void
PrintSummary(const PimProblem& problem, const std::vector<Answer>& answers)
{
    const double drops = answers.size();
    size_t counts[3] = {};
    std::vector<double> rates(answers[0].solution.rates.size());
    double sumRate = 0;
    double iterations = 0;
    double seconds = 0;
    for (const auto& answer : answers)
    {
        ++counts[static_cast<int>(answer.solution.status)];
        for (size_t k = 0; k < rates.size(); ++k)
        {
            rates[k] += answer.solution.rates[k] / drops;
        }
        sumRate += answer.solution.sumRate / drops;
        iterations += answer.solution.iterations / drops;
        seconds += answer.seconds / drops;
    }
    const auto [least, most] = std::minmax_element(rates.begin(), rates.end());
    std::cout << std::setprecision(5) << "Drops           " << counts[0] << " solved, " << counts[1]
              << " infeasible, " << counts[2] << " rank deficient\n"
              << "Mean sum rate   " << sumRate << " bit/s/Hz"
              << (counts[0] < drops ? ", counting an unsolved drop as 0\n" : "\n")
              << "Mean user rate  " << *least << " to " << *most << " bit/s/Hz\n";
    if (counts[0] > 0 && (problem.objective != PimObjective::SUM_RATE ||
                          problem.surfaces.front().element.IsActive()))
    {
        PrintPowers(answers, counts[0]);
    }
    std::cout << std::setprecision(4) << "Mean effort     " << iterations << " iterations, "
              << seconds * 1e3 << " ms\n";
    if (counts[1] > 0)
    {
        std::cout
            << "Infeasible: the minimum rates cost more power than there is. Lower --minRate.\n";
    }
    if (counts[2] > 0 && problem.precoder == PimPrecoder::WMMSE)
    {
        std::cout
            << "Rank deficient: some user has no channel at all, so it cannot get its rate.\n";
    }
    else if (counts[2] > 0)
    {
        std::cout << "Rank deficient: zero forcing cannot separate all the users. --precoder=wmmse "
                     "serves those that it can.\n";
    }
}

} // namespace pim

} // namespace ns3
