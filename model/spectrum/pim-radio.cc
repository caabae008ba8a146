// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-radio.h"

namespace ns3
{

namespace pim
{

Endpoint
CellSetup::GetBaseStationEndpoint() const
{
    return {baseStation, array};
}

std::vector<Endpoint>
CellSetup::GetUserEndpoints() const
{
    std::vector<Endpoint> endpoints;
    endpoints.reserve(users.GetN());
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        endpoints.push_back({*user, nullptr});
    }
    return endpoints;
}

Endpoint
Radio::GetEndpoint() const
{
    return isBaseStation ? cell->GetBaseStationEndpoint()
                         : Endpoint{cell->users.Get(user), nullptr};
}

} // namespace pim

} // namespace ns3
