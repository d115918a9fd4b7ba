// SPDX-License-Identifier: GPL-2.0-only

// The part of TrialWorld that restarts peers.

#include "overlay-peer-view.h"
#include "overlay-trial-world.h"

#include "ns3/log.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayTrialRestarts");

Ptr<OverlayApplication>
TrialWorld::DrawForRestart()
{
    const size_t first = Below(*m_restarts, m_peers.size());
    for (size_t i = 0; i < m_peers.size(); ++i)
    {
        if (const auto& peer = m_peers[(first + i) % m_peers.size()]; peer->IsMember())
        {
            return peer;
        }
    }
    return nullptr;
}

void
TrialWorld::PowerCycle(const Ptr<OverlayApplication>& peer, const Time& downtime)
{
    if (!peer || !peer->GetView().IsRunning())
    {
        return;
    }
    NS_LOG_INFO(peer->GetAddress() << " is down with its disk for " << downtime.As(Time::S));
    // Whatever it had been told before, only a join that fails may stop it once it has recovered.
    m_mayStop.insert(peer->GetAddress());
    peer->CrashKeepingDisk();
    if (peer->GetDisk()->HasPlace())
    {
        m_mayStop.erase(peer->GetAddress());
    }
    After(downtime, [this, peer] {
        std::vector<Ipv4Address> bootstraps;
        for (int i = 0; i < 3; ++i)
        {
            if (const auto member = DrawForRestart())
            {
                bootstraps.push_back(member->GetAddress());
            }
        }
        peer->SetOtherBootstraps(bootstraps);
        peer->Recover();
    });
}

Time
TrialWorld::SprinkleRestarts(bool lossy, std::function<void(const Ptr<OverlayApplication>&)> wipe)
{
    const auto upTo = [this](double seconds) { return Seconds(m_restarts->GetValue(0, seconds)); };
    if (Below(*m_restarts, 6) == 0)
    {
        const Time dark = upTo(Below(*m_restarts, 2) ? 5 : 200);
        After(upTo(40), [this, upTo, dark] {
            const double spread = Below(*m_restarts, 2) ? 1 : 40;
            for (const auto& peer : m_peers)
            {
                PowerCycle(peer, dark + upTo(spread));
            }
        });
        return dark + Seconds(80);
    }
    for (uint32_t count = Below(*m_restarts, 4); count > 0; --count)
    {
        const Time downtime = upTo(std::array{0.5, 10.0, 55.0}[Below(*m_restarts, 3)]);
        After(upTo(60), [this, downtime] { PowerCycle(DrawForRestart(), downtime); });
    }
    for (uint32_t count = lossy ? Below(*m_restarts, 4) : 0; count > 0; --count)
    {
        const Time downtime = upTo(Below(*m_restarts, 3) ? 0.5 : 30);
        After(upTo(60), [this, wipe, downtime] {
            const auto peer = DrawForRestart();
            if (m_observer->GetOverlay().peers < 3 || !peer)
            {
                return;
            }
            NS_LOG_INFO(peer->GetAddress() << " restarts after " << downtime.As(Time::S));
            wipe(peer);
            After(downtime, [this, peer] {
                if (const auto member = DrawForRestart();
                    member && !peer->GetView().IsRunning() && !peer->HasDisk())
                {
                    peer->Join(member->GetAddress());
                }
            });
        });
    }
    return Seconds(115);
}

} // namespace ns3::overlay
