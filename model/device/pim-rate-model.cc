// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-rate-model.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimRateModel);

TypeId
PimRateModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimRateModel").SetParent<Object>().SetGroupName("Pim");
    return tid;
}

double
PimRateModel::GetMinMarginDb() const
{
    return 0;
}

} // namespace ns3
