// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NETWORK_H
#define OVERLAY_NETWORK_H

#include "overlay-scenario.h"
#include "overlay-underlay.h"

#include "ns3/overlay-topology-helper.h"

namespace ns3::overlay
{

/** The built-in network. Each overlay gets one that is the same in every detail. */
class Network : public Underlay
{
  public:
    explicit Network(const Scenario& scenario);

    const NodeContainer& GetHosts() const override
    {
        return m_hosts;
    }

    Ptr<Node> AddServer() override;
    Ptr<Node> AddHost() override;
    /** With --pcap, EndCaptures() must follow the simulation. */
    std::string Connect(OverlayHelper& helper, const std::string& overlay) override;
    void ScheduleEvents(const std::vector<Ptr<Node>>& present) override;

    std::string GetSiteOf(Ptr<Node> host) const override
    {
        return m_helper.GetSiteOf(host);
    }

    std::string GetSiteOf(Ipv4Address address) const override
    {
        return m_helper.GetSiteOf(address);
    }

    OverlayExperiment::Delays GetDelays() const override
    {
        return m_helper.GetDelays();
    }

    DataRate GetLowestRate() const override
    {
        return m_helper.GetLowestRate();
    }

    Time GetTimeout() const override;
    Time GetLongestOutage() const override;

    bool HasLastingCut() const override
    {
        return m_lastingCut;
    }

  private:
    /** What the network has that the model of TCP was not checked with, or "". */
    std::string ExplainModelLimits() const;
    /** The routers that have hosts, or may get some during the run. */
    std::set<std::string> ListSites(const NodeContainer& hosts) const;
    void FindCuts(const NodeContainer& hosts);

    const Scenario& m_scenario;
    NodeContainer m_hosts;
    std::vector<Ptr<Node>> m_clients;
    OverlayTopologyHelper m_helper;
    Time m_longestCut;
    bool m_lastingCut{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_NETWORK_H
