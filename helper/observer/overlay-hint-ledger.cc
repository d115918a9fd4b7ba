// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-hint-ledger.h"

#include "overlay-losses.h"
#include "overlay-ranks.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/simulator.h"

namespace ns3::overlay
{

void
HintLedger::OnStop(const PeerView& peer)
{
    const std::vector<Write> hints = peer.GetHints(EVERYTHING);
    m_gone.insert(m_gone.end(), hints.begin(), hints.end());
}

bool
HintLedger::IsKeptHere(const Write& write) const
{
    const Interval record = Interval::OfRecord(write.record);
    const auto isAsNew = [&write](const Write& other) { return !(other.stamp < write.stamp); };
    return AnyOf(m_peers, [&](const Ptr<OverlayApplication>& peer) {
        const PeerView* view = FindStored(*peer);
        return view && (AnyOf(view->GetHints(record), isAsNew) ||
                        AnyOf(view->GetStore().PackVersions(record).writes, isAsNew));
    });
}

void
HintLedger::Settle()
{
    const std::vector<Write> gone = ranks::Gather(std::exchange(m_gone, {}));
    for (const Write& write : gone)
    {
        if (ranks::Max(IsKeptHere(write)) == 0)
        {
            m_oracle.OnHintLost(write.record, Simulator::Now());
        }
    }
}

} // namespace ns3::overlay
