// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-beam.h"

#include "pim-channel-streams.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-vector.h"

#include <cmath>

namespace ns3
{

std::vector<std::vector<double>>
PimScanBeam(Ptr<PimChannel> channel,
            Ptr<Node> transmitter,
            Ptr<Node> mirror,
            const Vector& through,
            const std::vector<double>& anglesDeg,
            const std::vector<double>& frequenciesHz)
{
    const auto surface = mirror ? mirror->GetObject<PimMirror>() : nullptr;
    const auto model = channel ? channel->GetLossModel()->GetLinkModel() : nullptr;
    if (!model || !model->HasGeometry() || !transmitter || transmitter == mirror)
    {
        throw PimError(
            "A beam needs a link model with geometry, and a transmitter on a node of its "
            "own. Call PimHelper::SetLinkModel, and pass GetChannel().");
    }
    pim::TrueChannel& trueChannel = channel->GetLossModel()->GetTrueChannel();
    const size_t number = trueChannel.FindMirror(surface);
    if (number == trueChannel.GetMirrors().size())
    {
        throw PimError("The beam's mirror is not on its channel. Pass a node of InstallMirror.");
    }
    pim::ChannelStreams::AssignIfBuilding();
    const std::vector<double>& band = trueChannel.GetBand(frequenciesHz);
    const auto getHop = [&](Ptr<Node> node) {
        trueChannel.Refresh();
        pim::Hop* hop =
            trueChannel.GetMirrorHop(trueChannel.GetState({node, nullptr}), number, band);
        trueChannel.Update(*hop);
        return hop;
    };
    const pim::Hop& incident = *getHop(transmitter);
    const Vector up = surface->GetUp();
    const Vector& middle = incident.to->end.position;
    const Vector centre = middle + pim::Scale(up, pim::Dot(through - middle, up));
    const double radiusM = CalculateDistance(through, centre);

    const auto listener = CreateObject<Node>();
    const auto mobility = CreateObject<ConstantPositionMobilityModel>();
    listener->AggregateObject(mobility);
    std::vector<std::vector<double>> gainsDb(band.size());
    for (const double angleDeg : anglesDeg)
    {
        const std::complex<double> arm = radiusM * pim::Phasor(angleDeg / 360);
        mobility->SetPosition(centre + pim::Scale(surface->GetNormal(), arm.real()) +
                              pim::Scale(surface->GetAcross(), arm.imag()));
        std::vector<PimMatrix> sums(band.size(), PimMatrix(1, 1));
        if (const auto state = surface->GetState(); !state->coefficients.empty())
        {
            pim::AddBounce(incident, *state, {{getHop(listener), 0}}, sums);
        }
        for (size_t frequency = 0; frequency < band.size(); ++frequency)
        {
            gainsDb[frequency].push_back(10 * std::log10(std::norm(sums[frequency](0, 0))));
        }
    }
    return gainsDb;
}

} // namespace ns3
