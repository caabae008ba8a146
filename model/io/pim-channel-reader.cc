// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-reader.h"

#include "pim-cascade-split.h"
#include "pim-channel-fit.h"
#include "pim-reading-review.h"
#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-problem-check.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <set>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** An exact cascade misses less, even in single precision or with four digits. */
constexpr double ROUNDING_SHARE = 1e-6;

/** The hops of the last file do not fit what the files before it, which it overrides, add. */
class EarlierFileError : public PimError
{
  public:
    using PimError::PimError;
};

class ChannelReader
{
  public:
    ChannelReader(FileVariables& variables, const Layout& layout)
        : m_variables(variables),
          m_layout(layout),
          m_fitter{variables}
    {
    }

    ChannelSet Read(uint32_t userAntennas)
    {
        CheckVersions();
        const HopSources sources = Advised([this] { return HopSources(m_layout, m_variables); });
        ChooseFilesForFields(sources);
        for (const uint32_t subbands : ReadCounts(SUBBANDS_NAME, 1, MAX_SUBBANDS))
        {
            m_fitter.subbands = subbands;
        }
        userAntennas = ReadUserAntennas(userAntennas);
        m_fitter.userAntennas = std::max(userAntennas, 1U);
        for (const char* name : {TIMES_NAME, MIRRORS_NAME, SNR_NAME, INTERVAL_NAME})
        {
            if (m_layout.stated.count(name))
            {
                FindField(name); // So that its variable is not taken for an overlooked hop.
            }
        }
        const ChannelFit fit = Fit(sources);
        CheckLimits(fit.shapes);
        SettleUserAntennas(fit, userAntennas);
        ReadSettings(fit.shapes);
        ReadGains(sources, fit);
        ReviewReading(m_fitter, sources, fit, m_channels.report);
        return std::move(m_channels);
    }

  private:
    /** Adds advice on the layout to the action's error. */
    template <typename Action>
    auto Advised(const Action& action) const -> decltype(action())
    {
        try
        {
            return action();
        }
        catch (const PimError& error)
        {
            throw PimError(error.what(), ". ", AdviseOnLayout(m_fitter, m_layout));
        }
    }

    void CheckVersions()
    {
        for (size_t file = 0; file < m_variables.CountFiles(); ++file)
        {
            const auto version = m_variables.FindIn(file, VERSION_NAME);
            if (!version)
            {
                continue;
            }
            if (!version->about->unusable.empty() || CountEntries(version->about->shape) != 1)
            {
                throw PimError(VERSION_NAME, " is not one number; remove it");
            }
            CheckFormatVersion(m_variables.Read(*version).values[0].real());
            if (m_variables.HasMatlabAxes(file) && !m_variables.FindIn(file, END_NAME))
            {
                RefuseUnfinishedExport();
            }
        }
    }

    ChannelFit Fit(const HopSources& sources) const
    {
        ChannelFit fit;
        try
        {
            fit = Advised([&] { return m_fitter.Fit(sources); });
        }
        catch (const PimError& error)
        {
            std::set<size_t> files = sources.ListFiles({0, 1, CASCADE_SOURCE});
            const bool isLastWhole = sources.HasMirror() && m_variables.CountFiles() > 1 &&
                                     files == std::set{m_variables.CountFiles() - 1};
            for (const FileVariable& variable : m_variables.ListOverridden(sources.taken))
            {
                files.insert(variable.file);
            }
            if (isLastWhole && files.size() == m_variables.CountFiles())
            {
                throw EarlierFileError(error.what());
            }
            throw;
        }
        Advised([&] { m_fitter.RefuseOverlooked(sources, fit); });
        return fit;
    }

    /** A field goes with its file's gains, so it is not taken from a file of other gains. */
    void ChooseFilesForFields(const HopSources& sources)
    {
        m_lendsFields.assign(m_variables.CountFiles(), true);
        for (const FileVariable& variable : m_variables.ListOthers({}))
        {
            if ((variable.IsArray() && !IsFormatField(variable.name)) ||
                std::count(HOP_NAMES.begin(), HOP_NAMES.end(), variable.name) > 0)
            {
                m_lendsFields[variable.file] = false;
            }
        }
        for (const FileVariable& variable : sources.taken)
        {
            m_lendsFields[variable.file] = true;
        }
    }

    /** A saved workspace may use one of these names for something else. */
    template <typename... Parts>
    [[noreturn]] static void RefuseSetting(const std::string& name, const Parts&... parts)
    {
        throw PimError(name, " ", parts..., " (--layout=", name, "=none ignores it)");
    }

    /** @return what gives an optional field, if anything does */
    std::optional<LayoutExpression> FindField(const std::string& name)
    {
        Layout::Source source = m_layout.Get(name);
        if (!m_layout.stated.count(name))
        {
            source = Layout::Source();
            for (size_t file = 0; file < m_variables.CountFiles(); ++file)
            {
                if (const auto found = m_variables.FindIn(file, name); found && m_lendsFields[file])
                {
                    if (!found->about->unusable.empty())
                    {
                        RefuseSetting(name, found->about->unusable);
                    }
                    source = Layout::Source(m_variables.GetName(*found));
                }
            }
        }
        if (source.text.empty())
        {
            return std::nullopt;
        }
        LayoutExpression expression = ParseLayoutExpression(source, m_variables);
        const FileVariableList own = expression.ListVariables();
        m_fitter.fields.insert(m_fitter.fields.end(), own.begin(), own.end());
        return expression;
    }

    /** @return an optional real vector of at most that length */
    std::vector<double> ReadNumbers(const std::string& name, uint64_t longest)
    {
        const auto expression = FindField(name);
        if (!expression || (expression->variable && CountEntries(expression->GetShape()) == 0))
        {
            return {};
        }
        std::vector<double> numbers;
        try
        {
            const LayoutTerm term = MakeLayoutTerm(*expression, {m_variables});
            const uint64_t count = term.lengths[ROW_AXIS];
            if (count > longest)
            {
                throw PimError("it has ", count, " numbers; expected at most ", longest);
            }
            for (LayoutTerm::Place place{}; place[ROW_AXIS] < count; ++place[ROW_AXIS])
            {
                const std::complex<double> value = term.get(place);
                if (value.imag() != 0)
                {
                    throw PimError("it holds ", value, "; expected real numbers");
                }
                numbers.push_back(value.real());
            }
        }
        catch (const PimError& error)
        {
            RefuseSetting(name, "cannot be used: ", error.what());
        }
        return numbers;
    }

    std::vector<uint32_t> ReadCounts(const std::string& name, uint64_t longest, uint32_t largest)
    {
        std::vector<uint32_t> counts;
        for (const double number : ReadNumbers(name, longest))
        {
            if (number < 1 || number > largest || number != std::floor(number))
            {
                RefuseSetting(name,
                              "holds ",
                              number,
                              "; expected a whole number from 1 to ",
                              largest);
            }
            counts.push_back(static_cast<uint32_t>(number));
        }
        return counts;
    }

    /** @param given by the caller, or 0. @return 0 if the file does not say either */
    uint32_t ReadUserAntennas(uint32_t given)
    {
        const auto stated = ReadCounts(USER_ANTENNAS_NAME, 1, MAX_ANTENNAS);
        if (!stated.empty() && given != 0 && given != stated[0])
        {
            RefuseSetting(USER_ANTENNAS_NAME,
                          "is ",
                          stated[0],
                          ", but --userAntennas is ",
                          given,
                          "; leave that out");
        }
        return stated.empty() ? given : stated[0];
    }

    /** Throws unless they divide the rows. @param stated by the caller or the file, or 0 */
    void SettleUserAntennas(const ChannelFit& fit, uint32_t stated)
    {
        if (stated != 0 && fit.userAntennas != 0 && stated != fit.userAntennas)
        {
            throw PimError("userAntennas is ",
                           stated,
                           ", but the axis R has the length ",
                           fit.userAntennas,
                           "; leave one out");
        }
        const auto& hops = fit.shapes.hops;
        m_channels.userAntennas = std::max<uint64_t>({stated, fit.userAntennas, 1});
        solver::CountUsers(std::max(hops[1].lengths[2], hops[2].lengths[2]),
                           m_channels.userAntennas);
    }

    void ReadSettings(const ChannelShapes& shapes)
    {
        for (const double snrDb : ReadNumbers(SNR_NAME, 1))
        {
            m_channels.snrDb = snrDb;
        }
        for (const double intervalS : ReadNumbers(INTERVAL_NAME, 1))
        {
            if (intervalS < 1e-9 || intervalS > 1e9)
            {
                RefuseSetting(INTERVAL_NAME, "holds ", intervalS, "; expected 1e-9 to 1e9 seconds");
            }
            m_channels.tuningIntervalS = intervalS;
        }

        const auto& times = m_channels.timesS = ReadNumbers(TIMES_NAME, MAX_SNAPSHOTS);
        if (!times.empty() && times.size() != shapes.drops)
        {
            RefuseSetting(TIMES_NAME,
                          "has ",
                          times.size(),
                          " entries for ",
                          shapes.drops,
                          " drop(s)");
        }
        for (size_t i = 0; i < times.size(); ++i)
        {
            if (times[i] < 0 || (i > 0 && times[i] <= times[i - 1]))
            {
                RefuseSetting(TIMES_NAME,
                              "must rise from 0 or later, but entry ",
                              i + 1,
                              " is ",
                              times[i]);
            }
        }

        const uint64_t elements = shapes.hops[0].lengths[2];
        if (elements > 0)
        {
            const auto& counts = m_channels.mirrorElements =
                ReadCounts(MIRRORS_NAME, MAX_ELEMENTS, MAX_ELEMENTS);
            const uint64_t sum = std::accumulate(counts.begin(), counts.end(), uint64_t{0});
            if (!counts.empty() && sum != elements)
            {
                RefuseSetting(MIRRORS_NAME,
                              "adds up to ",
                              sum,
                              ", but H1 has ",
                              elements,
                              " elements");
            }
        }
    }

    /** @return one drop and subband of a term, with its middle axis along the columns */
    static PimMatrix Evaluate(const LayoutTerm& term, size_t drop, size_t subband, double& power)
    {
        const auto& lengths = term.lengths;
        PimMatrix matrix(lengths[ROW_AXIS], lengths[MIDDLE_AXIS] * lengths[COLUMN_AXIS]);
        std::complex<double>* entry = matrix.GetData();
        for (uint64_t row = 0; row < lengths[ROW_AXIS]; ++row)
        {
            for (uint64_t middle = 0; middle < lengths[MIDDLE_AXIS]; ++middle)
            {
                for (uint64_t column = 0; column < lengths[COLUMN_AXIS]; ++column, ++entry)
                {
                    *entry = term.get({drop, subband, row, middle, column});
                    power += std::norm(*entry);
                }
            }
        }
        return matrix;
    }

    /** Fills one source into every drop and subband. @return its mean power gain */
    double Spread(const LayoutTerm& term, size_t source, const ChannelShapes& shapes)
    {
        const Shape inner = term.GetMatrixShape(true);
        const uint64_t entries = CountEntries({shapes.drops, shapes.subbands, CountEntries(inner)});
        if (entries > MAX_ENTRIES)
        {
            throw PimError("too many cascaded gains: ",
                           entries,
                           " is above the limit of ",
                           MAX_ENTRIES);
        }
        term.get({}); // A file that lacks what its header claims fails before memory is taken.
        m_channels.drops.resize(shapes.drops, std::vector<PimHops>(shapes.subbands));
        PimMatrix PimHops::*members[] = {&PimHops::h1, &PimHops::h2, &PimHops::hd};
        double power = 0;
        for (size_t drop = 0; drop < shapes.drops; ++drop)
        {
            for (size_t subband = 0; subband < shapes.subbands; ++subband)
            {
                PimHops& hops = m_channels.drops[drop][subband];
                PimMatrix matrix = Evaluate(term, drop, subband, power);
                if (source == CASCADE_SOURCE)
                {
                    CheckSplit(SplitCascade(std::move(matrix), inner[2], hops), inner);
                }
                else
                {
                    hops.*members[source] = std::move(matrix);
                }
            }
        }
        if (source == CASCADE_SOURCE && !std::isfinite(power))
        {
            throw PimError("the cascade's power is too large to compute; scale it down");
        }
        return power / entries;
    }

    std::string DescribeMissedShare() const
    {
        std::ostringstream text;
        text.precision(2);
        text << "misses " << 100 * m_missedShare << "% of a user's cascaded power";
        return text.str();
    }

    void CheckSplit(double missedShare, const Shape& shape)
    {
        m_missedShare = std::max(m_missedShare, missedShare);
        if (m_missedShare > ROUNDING_SHARE && !m_layout.isSplitNearest.value_or(false))
        {
            throw PimError(
                "the cascade, read as KxNxM = ",
                FormatShape(shape),
                ", is not H2(k,n) times H1(n,m) for any two hops: the nearest product ",
                DescribeMissedShare(),
                ". If its axes are in another order, name them, as in "
                "cascade=C.axes(NMK). If it is an estimate with noise, add split=nearest "
                "to --layout to run on that product");
        }
    }

    void ReadGains(const HopSources& sources, const ChannelFit& fit)
    {
        ChannelReport& report = m_channels.report;
        report.isCascade = m_layout.HasCascade();
        for (const size_t source : report.isCascade ? std::vector{CASCADE_SOURCE, DIRECT_SOURCE}
                                                    : std::vector<size_t>{0, 1, DIRECT_SOURCE})
        {
            ChannelReport::Hop hop{SOURCE_NAMES[source], "", "", "", -INFINITY};
            if (const auto& term = fit.terms[source])
            {
                hop.source = m_layout.Get(hop.name).text;
                hop.files = m_variables.NameFiles(sources.ListFiles({source}));
                hop.shape = FormatShape(term->GetMatrixShape(source == CASCADE_SOURCE));
                hop.meanGainDb = 10 * std::log10(Spread(*term, source, fit.shapes));
            }
            report.hops.push_back(std::move(hop));
        }
        if (m_missedShare > ROUNDING_SHARE)
        {
            report.warnings.push_back("The results are for the product of two hops that is nearest "
                                      "to the cascade. At worst, it " +
                                      DescribeMissedShare() + ".");
        }
    }

    FileVariables& m_variables;
    const Layout& m_layout;
    ChannelFitter m_fitter;
    std::vector<bool> m_lendsFields; //!< By file.
    double m_missedShare{0};         //!< By the split of a cascade.
    ChannelSet m_channels;
};

ChannelSet
ReadChannelFiles(const std::vector<std::string>& paths, const Layout& layout, uint32_t userAntennas)
{
    std::string culprit;
    try
    {
        FileVariables variables;
        for (const std::string& path : paths)
        {
            culprit = path;
            variables.Add(path, OpenArrays(path));
        }
        culprit = Join(paths);
        return ReadOpenChannels(variables, layout, userAntennas);
    }
    catch (const EarlierFileError&)
    {
        ChannelSet channels = ReadChannelFiles({paths.back()}, layout, userAntennas);
        channels.report.warnings.push_back(paths.back() + " overrides the earlier " +
                                           Join({paths.begin(), paths.end() - 1}) +
                                           " altogether, since their shapes do not fit together.");
        return channels;
    }
    catch (const PimError& error)
    {
        throw PimError(culprit, ": ", error.what());
    }
}

} // namespace

std::vector<std::string>
ListChannelFiles(const std::string& paths)
{
    const auto exists = [&paths](size_t start, size_t end) {
        std::error_code ignored;
        return std::filesystem::exists(paths.substr(start, end - start), ignored);
    };
    std::vector<std::string> files;
    bool isMissing = false;
    for (size_t start = 0, end = 0; start <= paths.size(); start = end + 1)
    {
        const size_t shortest = std::min(paths.find(',', start), paths.size());
        for (end = paths.size(); end > shortest && !exists(start, end);)
        {
            end = paths.rfind(',', end - 1);
        }
        // What is missing stays in one piece, for the message.
        const bool follows = std::exchange(isMissing, !exists(start, end)) && isMissing;
        (follows ? files.back() += "," : files.emplace_back()) += paths.substr(start, end - start);
    }
    return files;
}

ChannelSet
ReadOpenChannels(FileVariables& variables, const Layout& layout, uint32_t userAntennas)
{
    return ChannelReader(variables, layout).Read(userAntennas);
}

ChannelSet
ReadChannels(const std::string& paths, const std::string& layout, uint32_t userAntennas)
{
    return ReadChannelFiles(ListChannelFiles(paths), Layout(layout), userAntennas);
}

} // namespace pim

} // namespace ns3
