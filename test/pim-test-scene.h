// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_SCENE_H
#define PIM_TEST_SCENE_H

#include "pim-test-tools.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-paths.h"
#include "ns3/pim-spectrum-loss-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"
#include "ns3/uniform-planar-array.h"

namespace ns3
{

namespace pim
{

/** One cell on a loss model, without devices, for the tests of model/propagation. */
struct TestScene
{
    /** The arguments after the carrier are attributes of the link model. */
    template <typename... Attributes>
    TestScene(const std::string& model, double carrierHz, const Attributes&... attributes)
        : frequenciesHz{carrierHz},
          link(ObjectFactory("ns3::" + model, "Frequency", DoubleValue(carrierHz), attributes...)
                   .Create<PimLinkModel>()),
          loss(CreateObjectWithAttributes<PimSpectrumLossModel>("LinkModel", PointerValue(link)))
    {
        loss->AssignStreams(1);
    }

    static Ptr<Node> MakeNode(const Vector& position, const Vector& velocity = {})
    {
        const auto mobility = CreateObject<ConstantVelocityMobilityModel>();
        mobility->SetPosition(position);
        mobility->SetVelocity(velocity);
        const auto node = CreateObject<Node>();
        node->AggregateObject(mobility);
        return node;
    }

    static Ptr<PhasedArrayModel> MakeArray(uint32_t rows, uint32_t columns)
    {
        return CreateObjectWithAttributes<UniformPlanarArray>("NumRows",
                                                              UintegerValue(rows),
                                                              "NumColumns",
                                                              UintegerValue(columns));
    }

    Ptr<PimMirror> AddMirror(const Vector& position,
                             const Vector& normal,
                             uint32_t rows,
                             uint32_t columns)
    {
        mirrors.push_back(CreateObjectWithAttributes<PimMirror>("Normal",
                                                                VectorValue(normal),
                                                                "Rows",
                                                                UintegerValue(rows),
                                                                "Columns",
                                                                UintegerValue(columns)));
        MakeNode(position)->AggregateObject(mirrors.back());
        return mirrors.back();
    }

    /** Makes the cell, with the mirrors so far. */
    void AddCell(const Vector& basePosition,
                 const std::vector<Vector>& userPositions,
                 Ptr<PhasedArrayModel> array = nullptr,
                 const Vector& userVelocity = {})
    {
        base = MakeNode(basePosition);
        for (const Vector& position : userPositions)
        {
            users.Add(MakeNode(position, userVelocity));
        }
        loss->GetTrueChannel().AddCell(base, array, users, mirrors);
    }

    Gains GetGains() const
    {
        return loss->GetTrueChannel()
            .GetPaths(base, users, frequenciesHz)
            ->GetGains(loss->GetTrueChannel().GetMirrorStates());
    }

    Hops GetHops() const
    {
        return loss->GetTrueChannel()
            .GetPaths(base, users, frequenciesHz)
            ->GetHops(mirrors, loss->GetTrueChannel().GetMirrorStates());
    }

    /** Puts the first mirror in phase with the direct path, from antenna 0 to user 0. */
    void Align() const
    {
        const PimHops hops = GetHops()->front();
        std::vector<double> phasesRad;
        for (size_t n = 0; n < mirrors[0]->GetElementCount(); ++n)
        {
            phasesRad.push_back(std::arg(hops.hd(0, 0)) - std::arg(hops.h2(0, n) * hops.h1(n, 0)));
        }
        mirrors[0]->SetPhases(phasesRad);
    }

    /** @return the gain from antenna 0 to user 0: in all, or without the direct path */
    double GetGainDb(bool direct = true) const
    {
        const std::complex<double> total = GetGains()->front()(0, 0);
        return 20 * std::log10(std::abs(direct ? total : total - GetHops()->front().hd(0, 0)));
    }

    static void RunUntil(Time time)
    {
        Simulator::Stop(time - Simulator::Now());
        Simulator::Run();
    }

    std::vector<double> frequenciesHz;
    Ptr<PimLinkModel> link;
    Ptr<PimSpectrumLossModel> loss;
    Ptr<Node> base;
    NodeContainer users;
    std::vector<Ptr<PimMirror>> mirrors;
};

/** @return the largest difference between two matrices, over the largest entry of the second */
inline double
RelativeDifference(const PimMatrix& a, const PimMatrix& b)
{
    if (a.GetRows() != b.GetRows() || a.GetColumns() != b.GetColumns())
    {
        return INFINITY;
    }
    double difference = 0;
    double largest = 0;
    for (size_t i = 0; i < a.GetRows() * a.GetColumns(); ++i)
    {
        difference = std::max(difference, std::abs(a.GetData()[i] - b.GetData()[i]));
        largest = std::max(largest, std::abs(b.GetData()[i]));
    }
    return difference / largest;
}

/** Collects what is written to std::cerr while it exists. */
class CapturedWarnings
{
  public:
    ~CapturedWarnings()
    {
        std::cerr.rdbuf(m_before);
    }

    bool Has(const std::string& text) const
    {
        return m_text.str().find(text) != std::string::npos;
    }

  private:
    std::ostringstream m_text;
    std::streambuf* m_before{std::cerr.rdbuf(m_text.rdbuf())};
};

} // namespace pim

} // namespace ns3

#endif // PIM_TEST_SCENE_H
