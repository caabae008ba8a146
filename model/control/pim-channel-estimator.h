// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_ESTIMATOR_H
#define PIM_CHANNEL_ESTIMATOR_H

#include "pim-flow.h"
#include "pim-training-patterns.h"
#include "pim-user-change.h"

#include "ns3/pim-radio.h"
#include "ns3/random-variable-stream.h"

#include <array>
#include <deque>

namespace ns3
{

namespace pim
{

/**
 * What the base station believes the channels to be: the truth, perhaps late and with noise.
 * It also knows how wrong that belief is on average by the time that data is sent.
 */
class ChannelEstimator
{
  public:
    struct Settings
    {
        bool usesPilots;
        Time delay;
        Time pilotDuration;
        double pilotBoostDb;
    };

    /** @param uplinks each user's, for the power and noise of its pilots */
    ChannelEstimator(std::shared_ptr<const CellSetup> cell,
                     std::shared_ptr<Paths> paths,
                     std::vector<Flow*> uplinks,
                     const Settings& settings,
                     Ptr<NormalRandomVariable> errors);

    /**
     * Keeps what is known of the users who stay. As at the start of a run, one who arrives is known
     * by its channel of this instant until the delay has passed.
     */
    void ChangeUsers(const UserChange& change,
                     std::shared_ptr<Paths> paths,
                     std::vector<Flow*> uplinks,
                     const MirrorStates& states);

    bool UsesPilots() const;

    /** @return whether the channel moves on between an estimate and the data that rests on it */
    bool Ages() const;

    /** @return the airtime in which every antenna of every user sends one pilot on every subband */
    Time GetPilotTime() const;

    /** @return the airtime of the pilots in each frame: one round, or none */
    Time GetFramePilotTime() const;

    /** Notes the truth of this instant, to be learnt after the delay. */
    void Observe(const MirrorStates& states);

    /**
     * Estimates the gains through the mirrors as they stand, from one round of pilots.
     * @param states of all mirrors
     * @param setting of the cell's own mirrors among them; needed with a delay or an active one
     */
    void EstimateGains(const MirrorStates& states, const PimSetting& setting);

    /** @return the cell's active mirrors as they stood then. Their powers are taken as measured. */
    const std::vector<Amplifier>& GetAmplifiers() const;

    /** @return what EstimateGains last found */
    const std::vector<PimMatrix>& GetGains() const;

    /** Lets one of several equal parts of a training meet the channel of this instant. */
    void Train(const MirrorStates& states);

    /** Forgets the parts of a training that is given up. */
    void DiscardTraining();

    /**
     * Ends a training of one round of pilots for each group and one for the direct path.
     * @param groups the elements of each group
     */
    Hops EstimateHops(const std::vector<std::vector<uint32_t>>& groups);

    /** Compares the last gains with the truth of this instant, the middle of the streams. */
    void MeasureError(bool uplink, const MirrorStates& states);

    /** Forgets what MeasureError has found, which was of other beams than those to come. */
    void ForgetErrors();

    /** @return the share of the power in a user's estimated gains that a beam along them will find
     */
    double GetUsefulShare(bool uplink, uint32_t user) const;

    /** @return the mean power gain to a user of a beam that was meant to have a null there */
    double GetLeakageGain(bool uplink, uint32_t user) const;

    /** @return the variance that one round of a user's pilots leaves in a gain; 0 without pilots */
    double GetErrorVariance(size_t user) const;

  private:
    /** Running means of the powers in one user's rows of gains. */
    struct Accuracy
    {
        double estimated{0};
        double useful{0};  //!< Of the truth, along the estimate.
        double leaking{0}; //!< Of the truth, in each other direction, for one row.
        uint64_t measurements{0};
    };

    /** The sums over the parts of a training. */
    struct Training
    {
        Hops last;
        size_t parts{0};
        std::optional<Cascade> hardware;               //!< As in the first part; only with pilots.
        std::optional<TrainingPatterns> patterns;      //!< Likewise.
        std::vector<PimHops> sums;                     //!< Empty while the channel has stood still.
        std::vector<std::vector<double>> directPowers; //!< [subband][row]
        std::vector<std::vector<double>> reflectedPowers; //!< Likewise, summed over the elements.
    };

    /** What follows from the known hops at the mirrors' present setting. */
    struct Standing
    {
        Hops hops;
        MirrorStates states;
        std::vector<PimMatrix> gains;
        std::vector<Amplifier> amplifiers;
    };

    /** @return the hops that the controller can know of now */
    Hops GetKnownHops(const MirrorStates& states) const;

    Cascade MakeCascade(const MirrorStates& states, const Hops& hops) const;

    /** @return the power of the pilot of each antenna of each user */
    std::vector<double> GetPilotPowersW() const;

    /** @return as GetErrorVariance, if no mirror were active */
    double GetPassiveVariance(size_t user) const;

    /**
     * @return B, such that a row of white noise times B is the base station's noise with that of
     * these amplifiers; empty if there are none
     */
    PimMatrix GetNoiseShape(const std::vector<Amplifier>& amplifiers, size_t subband) const;

    /** @return the share of their power at which the pilots keep the amplifiers within budget */
    double GetPilotShare() const;

    /** @return the powers in a user's rows in one subband, with what leaks in all directions */
    static Accuracy Compare(const PimMatrix& truth,
                            const PimMatrix& estimate,
                            size_t firstRow,
                            size_t rows,
                            bool uplink);

    /** Makes a round of pilots long enough for the cell's users. */
    void SizePilots();

    /** Adds the last hops to the training's sums, so many times. */
    void Accumulate(double times);

    /**
     * Adds the least-squares error to the mirror's paths, and shrinks each row's to its expected
     * value.
     * @param variances of the error that the pilots' noise leaves in each dimension, for each row
     * @param noiseShape of that noise
     * @param directVariances the same for the error that the direct path's motion leaves
     * @param reflectedSpreads the variance of each row's paths through the mirror during the
     * training
     */
    void AddCascadeErrors(PimHops& hops,
                          const std::vector<std::vector<uint32_t>>& groups,
                          const std::vector<double>& variances,
                          const PimMatrix& noiseShape,
                          const std::vector<double>& directVariances,
                          const std::vector<double>& reflectedSpreads);

    std::complex<double> DrawError(double variance);
    void AddErrors(PimMatrix& matrix, size_t row, double variance, const PimMatrix& shape = {});

    std::shared_ptr<const CellSetup> m_cell;
    std::shared_ptr<Paths> m_paths;
    std::vector<Flow*> m_uplinks;
    Settings m_settings;
    Time m_pilotTime;
    double m_pilotSymbols{0}; //!< Of a round, in each subband.
    double m_pilotBoost;
    Ptr<NormalRandomVariable> m_errors;
    std::deque<std::pair<Time, Hops>> m_history; //!< The front is what is known now.
    Gains m_gains;
    Standing m_standing;
    double m_amplifiedError{1}; //!< The factor by which that raises a frame's error variance.
    Training m_training;
    std::array<std::vector<Accuracy>, 2> m_accuracies; //!< Of each user: downlink, uplink.
};

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_ESTIMATOR_H
