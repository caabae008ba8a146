// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRAINING_H
#define PIM_TRAINING_H

#include "pim-experiment.h"

namespace ns3
{

namespace pim
{

/**
 * Where an arm's training would leave no time for data in the street, sets the group size and the
 * tuning interval that the user has left open, so that training takes at most a tenth of the
 * airtime. Settings that can run stay as they are.
 * @return the flags that it has set, each after a space
 */
std::string ChooseTraining(Experiment& experiment);

/** @return a sentence with the flags that shorten an arm's training */
std::string AdviseOnTraining(const Experiment& experiment, const std::string& arm);

} // namespace pim

} // namespace ns3

#endif // PIM_TRAINING_H
