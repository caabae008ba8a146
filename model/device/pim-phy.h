// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PHY_H
#define PIM_PHY_H

#include "ns3/mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/pim-channel.h"
#include "ns3/pim-radio.h"
#include "ns3/traced-callback.h"

#include <functional>

namespace ns3
{

/**
 * @ingroup pim
 * Puts precoded signals on the channel, and adds stock PHYs' signals to what it receives. It is
 * configured with PimHelper::SetPhyAttribute. The band, the overheads and the EVM are then fixed,
 * but the transmit power and the noise figure can be set on each device's PHY at any time, and
 * apply from the next frame.
 */
class PimPhy : public pim::Radio
{
  public:
    static TypeId GetTypeId();

    /** @return a cell with this PHY's band, and nothing else yet */
    pim::CellSetup DescribeBand() const;

    /** The PHYs of a cell share one. */
    void SetSpectrumModel(Ptr<const SpectrumModel> model);

    /** @return this device's transmit power on a link model with geometry */
    double GetAbsolutePowerW() const;

    /** @return SnrDb as a ratio */
    double GetSnr() const;

    /** @return the noise that this device's noise figure gives */
    double GetNoiseW() const;

    /** @return the noise at UserNoiseFigureDb, also at a base station */
    double GetUserNoiseW() const;

    /** @return the share of a direction's symbols that the overheads leave for data */
    double GetDataShare(bool uplink) const;

    /** @return the error vector magnitude of a direction's transmitter */
    double GetEvm(bool uplink) const;

    /** @return what the RF chains of all its antennas draw */
    double GetRfChainsPowerW() const;

    /** @return how many its array has now */
    size_t CountAntennas() const;

    /**
     * Sends one signal now.
     * @param ends the cell whose channel it crosses, if that is not this PHY's own
     */
    void Send(pim::Gains precoders,
              std::vector<pim::Reception> receptions,
              Time duration,
              std::shared_ptr<const pim::CellSetup> ends = nullptr);

    /** @return the power being radiated */
    double GetTxPowerW() const;

    /** What the present frame is planned and sent with. pim::CellPowers sets it, and the noise. */
    double maxTxPowerW{0};

    /** A relay's. The channel lacks it, so it is part of the precoders, but is not radiated. */
    double antennaGain{1};

    /** Its noise and other cells' interference, without bursts. It is 0 until a block has ended. */
    double usualFloorW{0};

    /** Is called when a stream has ended, with all powers in. */
    std::function<void(const pim::Reception&)> onReception;

    /** Is called with the name of a transmit power or noise figure that has been changed. */
    std::function<void(const std::string&)> onPowerChange;

    void BeginReception(Time duration) override;
    void EndReception(pim::Reception& reception) override;

    void SetDevice(Ptr<NetDevice> device) override;
    Ptr<NetDevice> GetDevice() const override;
    void SetMobility(Ptr<MobilityModel> mobility) override;
    Ptr<MobilityModel> GetMobility() const override;
    void SetChannel(Ptr<SpectrumChannel> channel) override;
    Ptr<SpectrumChannel> GetChannel() const;
    Ptr<const SpectrumModel> GetRxSpectrumModel() const override;
    Ptr<Object> GetAntenna() const override;
    void StartRx(Ptr<SpectrumSignalParameters> params) override;

  protected:
    void DoDispose() override;

  private:
    struct StockSignal
    {
        Ptr<const SpectrumValue> psd;
        Time start;
        Time end;
    };

    void SetTxPower(double powerW);
    Ptr<PhasedArrayModel> GetUserArray() const;

    double m_frequencyHz{0};
    double m_bandwidthHz{0};
    uint32_t m_subbands{1};
    double m_snrDb{0};
    double m_baseStationTxPowerDbm{0};
    double m_userTxPowerDbm{0};
    double m_baseStationNoiseFigureDb{0};
    double m_userNoiseFigureDb{0};
    double m_guardOverhead{0};
    double m_downlinkOverhead{0};
    double m_uplinkOverhead{0};
    double m_baseStationEvm{0};
    double m_userEvm{0};
    double m_rfChainPowerW{0};
    double m_userRfChainPowerW{0};

    Ptr<NetDevice> m_device;
    Ptr<MobilityModel> m_mobility;
    Ptr<SpectrumChannel> m_channel;
    Ptr<const SpectrumModel> m_spectrumModel;
    std::vector<StockSignal> m_stockSignals;
    Time m_receptionStart;
    Time m_receptionEnd;
    double m_txPowerW{0};
    TracedCallback<double, double> m_txPowerTrace;
};

} // namespace ns3

#endif // PIM_PHY_H
