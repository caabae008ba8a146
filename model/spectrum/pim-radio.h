// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RADIO_H
#define PIM_RADIO_H

#include "pim-signal.h"

#include "ns3/node-container.h"
#include "ns3/nstime.h"
#include "ns3/pim-endpoint.h"
#include "ns3/pim-vector.h"
#include "ns3/spectrum-phy.h"

#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{

class TrueChannel;

/** The nodes and the band of one cell. */
struct CellSetup
{
    Ptr<Node> baseStation;
    NodeContainer users;
    std::vector<Ptr<PimMirror>> mirrors; //!< Those that the cell tunes.
    std::vector<double> frequenciesHz;   //!< The subbands' centres.
    double bandwidthHz{0};
    Ptr<PhasedArrayModel> array; //!< The base station's. Null is one isotropic antenna.
    std::vector<Ptr<PhasedArrayModel>> userArrays; //!< Each user's, or none at all.
    uint32_t userAntennas{1};                      //!< Of each user.

    /** @return those of all users, which are the rows of the cell's channel */
    size_t CountUserAntennas() const;

    Endpoint GetBaseStationEndpoint() const;
    std::vector<Endpoint> GetUserEndpoints() const;

    /** @return the channel from the base station to the users */
    std::shared_ptr<Paths> GetPaths(TrueChannel& trueChannel) const;

    /** Must follow any change of the users, which is allowed while the cell has nothing on the air.
     */
    void NoteNewUsers();

    uint64_t usersRevision{0};
};

class Radio;

/** What the antennas of a receiver hear in one subband, averaged over the duration. */
struct Arrivals
{
    /** The amplitudes in √W at all antennas, for one stream of the cell after the other. */
    std::vector<std::complex<double>> ownCell;

    size_t firstWanted{0}; //!< Counts those streams.
    PimMatrix external;    //!< The covariance of other cells' signals, in W. Empty is zero.
};

/**
 * The streams of one transport block as their receiver meets them. The powers have an entry for
 * each subband, one stream after the other. They are those at the output of a combiner of unit
 * norm, scaled as if the whole band were alike, and averaged over the duration.
 *
 * In a cell whose users have no arrays, the plan fixes the combiner. In any other, the channel
 * fills in the arrivals, and externalW with what has no known direction. The receiver then
 * combines.
 */
struct Reception
{
    Radio* receiver{nullptr};
    uint32_t stream{0};   //!< The first column of the signal's precoders.
    Gains combiners;      //!< Unit-norm columns weigh the antennas; a user has one.
    uint32_t combiner{0}; //!< The first stream's place among those of its cell's plan.
    bool ages{false};     //!< Its cell's streams meet the channel of its middle, not of its start.
    std::vector<double> wantedW;
    std::vector<double> ownCellW; //!< The cell's other streams, and its own mirrors' noise.
    std::vector<double>
        externalW; //!< Other cells, their mirrors' noise, and other kinds of signal.

    uint32_t streams{1};
    uint32_t block{0};                //!< The MAC's number for it.
    std::vector<Arrivals> arrivals{}; //!< For each subband.
    Gains expected{};                 //!< As in StreamPlan; null if the receiver measures them.
};

/** A signal together with those it is meant for. */
struct AddressedSignal : public Signal
{
    Ptr<SpectrumSignalParameters> Copy() const override
    {
        return Create<AddressedSignal>(*this);
    }

    std::shared_ptr<std::vector<Reception>> receptions;
};

/** What PimChannel needs of a PHY in order to deliver precoded streams to it. */
class Radio : public SpectrumPhy
{
  public:
    /** A stream for this radio begins now. */
    virtual void BeginReception(Time duration) = 0;

    /** It has ended, and the powers of all precoded signals are in. */
    virtual void EndReception(Reception& reception) = 0;

    Endpoint GetEndpoint() const;

    std::shared_ptr<const CellSetup> cell;
    Ptr<PhasedArrayModel> userArray; //!< Null on a base station, and for one isotropic antenna.
    bool isBaseStation{false};
    uint32_t user{0}; //!< The index in the cell's users.
    double noiseW{0}; //!< What the present frame is planned and received with.
};

} // namespace pim

} // namespace ns3

#endif // PIM_RADIO_H
