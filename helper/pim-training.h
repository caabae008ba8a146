// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRAINING_H
#define PIM_TRAINING_H

#include "pim-experiment.h"

namespace ns3
{

namespace pim
{

/** @return whether an arm's training ends within the tuning interval, in a resolved street */
bool DoesTrainingFit(const Experiment& street, const std::string& mirror);

/**
 * Where an arm's training would leave no time for data in the street, sets the group size and the
 * tuning interval that the user has left open, so that training takes at most a tenth of the
 * airtime. Settings that can run stay as they are.
 */
void ChooseTraining(Experiment& experiment, const std::vector<std::string>& mirrors);

/** @return a sentence with the flags that shorten an arm's training */
std::string AdviseOnTraining(const Experiment& experiment, const std::string& mirror);

} // namespace pim

} // namespace ns3

#endif // PIM_TRAINING_H
