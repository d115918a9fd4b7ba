// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-balancer.h"

#include "overlay-peer.h"

namespace ns3::overlay
{

void
Balancer::Check()
{
    if (IsBusy() || !m_peer.settings.balance || !m_peer.IsMember() ||
        m_peer.membership.IsLeaving() || !m_peer.GetRouter().Balances() ||
        m_peer.GetLoad() <= m_limit)
    {
        return;
    }
    m_round = std::make_unique<Round>();
    std::tie(m_round->result, m_round->done) = m_peer.BeginOperation(Operation::BALANCE);
    Try();
}

void
Balancer::Try()
{
    const Peer::CauseScope scope(m_peer, m_round->result.id);
    if (m_peer.GetLoad() <= m_limit)
    {
        End();
        return;
    }
    if (Simulator::Now() - m_round->result.start > m_peer.settings.Patience())
    {
        End("no peer took records");
        return;
    }
    m_round->loads = {UINT64_MAX, UINT64_MAX};
    m_round->awaited = 0;
    m_round->deciding = true;
    for (const Side side : {LEFT, RIGHT})
    {
        if (const auto adjacent = m_peer.neighbourhood.LiveAdjacent(side);
            adjacent && adjacent->group == m_peer.GetSelf().group)
        {
            m_peer.Send(adjacent->peer, LoadQuery{side});
            ++m_round->awaited;
        }
    }
    m_round->timer = m_peer.After(m_round->awaited > 0 ? m_peer.settings.timeout : Time(0),
                                  [this] { Decide(); });
}

void
Balancer::Receive(PeerId from, const LoadQuery& query)
{
    m_peer.Send(from, Load{query.side, m_peer.GetLoad()});
}

void
Balancer::Receive(PeerId, const Load& load)
{
    if (m_round && m_round->deciding && load.side <= RIGHT)
    {
        m_round->loads[load.side] = load.records;
        if (--m_round->awaited == 0)
        {
            Decide();
        }
    }
}

void
Balancer::Decide()
{
    m_round->timer.Cancel();
    m_round->deciding = false;
    const uint64_t load = m_peer.GetLoad();
    if (load <= m_limit || !m_peer.IsFree())
    {
        Retry();
        return;
    }
    const Side side = m_round->loads[LEFT] < m_round->loads[RIGHT] ? LEFT : RIGHT;
    // A shift pays only if it leaves both peers well below the limit.
    if (const uint64_t other = m_round->loads[side];
        other < load && (load + other) / 2 <= m_limit * 4 / 5)
    {
        const uint64_t moved = std::max<uint64_t>(1, (load - other) / 2);
        if (!m_peer.transfer.Shift(
                side,
                m_peer.store.CutAfter(m_peer.GetSelf().range, side == LEFT ? moved : load - moved)))
        {
            Retry();
            return;
        }
        m_round->shifting = true;
        return;
    }
    m_round->timer = m_peer.After(m_peer.settings.timeout * 8, [this] { Try(); });
    m_peer.GetRouter().FindHelp(m_limit / 2);
}

void
Balancer::OnTransferEnded(bool taken)
{
    if (m_round && taken)
    {
        End();
    }
    else if (m_round && std::exchange(m_round->shifting, false))
    {
        Retry();
    }
}

void
Balancer::OnHelpAbandoned(bool raiseLimit)
{
    if (!m_round || m_round->deciding)
    {
        return;
    }
    if (raiseLimit)
    {
        m_limit += m_limit / 2;
        End();
    }
    else
    {
        Retry();
    }
}

void
Balancer::Retry()
{
    m_round->timer.Cancel();
    m_round->timer = m_peer.After(m_peer.Jitter(m_peer.settings.timeout / 4), [this] { Try(); });
}

void
Balancer::Abort(const std::string& reason)
{
    if (m_round)
    {
        m_round->result.originGone = true;
        End(reason);
    }
}

void
Balancer::End(const std::string& failure)
{
    const std::unique_ptr<Round> round = std::move(m_round);
    round->timer.Cancel();
    round->result.status = failure.empty() ? Status::OK : Status::FAILED;
    round->result.reason = failure;
    EndOperation(std::move(round->result), std::move(round->done));
    // After a failure, only new records make it worth another try.
    m_paused = failure.empty();
    if (m_paused)
    {
        m_peer.After(Time(0), [this] {
            m_paused = false;
            Check();
        });
    }
}

} // namespace ns3::overlay
