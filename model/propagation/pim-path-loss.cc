// SPDX-License-Identifier: GPL-2.0-only

#include "pim-path-loss.h"

#include "pim-three-gpp-loss.h"

#include "ns3/pim-error.h"

namespace ns3
{

namespace pim
{

namespace
{

/** Parts a loss model from the rest of its chain for a while, so that it can be asked alone. */
class Unchained
{
  public:
    explicit Unchained(PropagationLossModel& model)
        : m_model(model),
          m_next(model.GetNext())
    {
        model.SetNext(nullptr);
    }

    Unchained(const Unchained&) = delete;
    Unchained& operator=(const Unchained&) = delete;

    ~Unchained()
    {
        m_model.SetNext(m_next);
    }

  private:
    PropagationLossModel& m_model;
    Ptr<PropagationLossModel> m_next;
};

} // namespace

Ptr<ThreeGppPropagationLossModel>
FindThreeGppLoss(Ptr<PropagationLossModel> chain)
{
    while (chain && !DynamicCast<ThreeGppPropagationLossModel>(chain))
    {
        chain = chain->GetNext();
    }
    return DynamicCast<ThreeGppPropagationLossModel>(chain);
}

bool
PathLoss::IsStale(const PimHopEnd& from, const PimHopEnd& to) const
{
    return m_askedAt.GetMotionM(from, to) >= 1e-3 * CalculateDistance(m_askedAt.from, m_askedAt.to);
}

bool
PathLoss::Ask(Ptr<ChannelConditionModel> conditionModel,
              Ptr<PropagationLossModel> chain,
              const HopQuery& hop)
{
    // The loss and the scattering must agree on whether the hop is blocked.
    const Ptr<ThreeGppPropagationLossModel> threeGpp = FindThreeGppLoss(chain);
    if (threeGpp && !threeGpp->GetChannelConditionModel())
    {
        if (!conditionModel)
        {
            throw PimError(threeGpp->GetInstanceTypeId().GetName(),
                           " has no ChannelConditionModel. Give it one, or give the link model "
                           "one.");
        }
        threeGpp->SetChannelConditionModel(conditionModel); // Its DoDispose crashes without one.
    }
    if (threeGpp && !conditionModel)
    {
        conditionModel = threeGpp->GetChannelConditionModel();
    }

    if (conditionModel)
    {
        conditionModel->AssignStreams(m_draws.GetStream());
    }
    const auto condition = conditionModel ? AskCondition(*conditionModel, hop)
                                          : CreateObject<ChannelCondition>(ChannelCondition::LOS);
    if (threeGpp)
    {
        FitCondition(*threeGpp, condition, hop);
    }
    const bool isNew = !m_condition || !m_condition->IsEqual(condition->GetLosCondition(),
                                                             condition->GetO2iCondition());
    m_condition = condition;
    m_amplitudeAt1m =
        chain ? AskAmplitudeAt1m(chain, isNew, hop) : LIGHT_SPEED_MPS / hop.carrierHz / (4 * M_PI);
    m_askedAt = {hop.from.position, hop.to.position};
    return isNew;
}

double
PathLoss::AskAmplitudeAt1m(Ptr<PropagationLossModel> chain, bool isNew, const HopQuery& hop)
{
    chain->AssignStreams(m_draws.GetStream());
    double gainDb = 0;
    double distanceM = GetMobility(hop.from)->GetDistanceFrom(GetMobility(hop.to));
    for (Ptr<PropagationLossModel> model = chain; model; model = model->GetNext())
    {
        const Unchained alone(*model);
        const auto threeGpp = DynamicCast<ThreeGppPropagationLossModel>(model);
        const LossAnswer answer = threeGpp
                                      ? AskThreeGppLoss(*threeGpp, m_condition, isNew, gainDb, hop)
                                      : m_stockLoss.Ask(*model, gainDb, hop);
        gainDb = answer.rxPowerDbm;
        distanceM = answer.distanceM.value_or(distanceM);
    }
    return std::pow(10, gainDb / 20) * distanceM;
}

const ChannelCondition&
PathLoss::GetCondition() const
{
    return *m_condition;
}

double
PathLoss::GetAmplitudeAt1m() const
{
    return m_amplitudeAt1m;
}

} // namespace pim

} // namespace ns3
