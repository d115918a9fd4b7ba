// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-balancer.h"

#include "overlay-operations.h"

#include "ns3/log.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayBalancer");

void
Balancer::OnPlaced(uint32_t)
{
    OnWritten();
}

void
Balancer::OnGrown()
{
    OnWritten();
}

void
Balancer::OnWritten()
{
    if (m_round || m_paused || !m_runtime.settings.balance || !m_state.IsMember() ||
        m_state.leaving || !m_state.router->Balances() ||
        m_store.Count(m_state.self.range) <= m_state.loadLimit)
    {
        return;
    }
    m_round = std::make_unique<Round>();
    NS_LOG_INFO(m_runtime << "is overloaded, with more than " << m_state.loadLimit << " records");
    Result result = m_runtime.GetOperations().NewResult(Operation::BALANCE, m_state.self.range);
    m_round->id = result.id;
    m_runtime.GetOperations().NoteStart(result);
    m_round->began = m_runtime.Now();
    m_runtime.traces.begin(result);
    m_runtime.GetOperations().Begin(std::move(result), {});
    Try();
}

void
Balancer::Try()
{
    const Runtime::CauseScope scope(m_runtime, m_round->id);
    if (m_store.Count(m_state.self.range) <= m_state.loadLimit)
    {
        End();
        return;
    }
    if (m_runtime.Now() - m_round->began > m_runtime.settings.Patience())
    {
        End("no peer took records");
        return;
    }
    m_round->loads = {UINT64_MAX, UINT64_MAX};
    m_round->awaited = 0;
    m_round->deciding = true;
    for (const Side side : {LEFT, RIGHT})
    {
        if (const auto adjacent = m_state.neighbourhood.LiveAdjacent(side);
            adjacent && adjacent->group == m_state.self.group)
        {
            m_runtime.Send(adjacent->peer, LoadQuery{side});
            ++m_round->awaited;
        }
    }
    m_round->timer =
        Later(m_round->awaited > 0 ? m_runtime.GetTimeout() : Time(0), [this] { Decide(); });
}

void
Balancer::Receive(PeerId from, const LoadQuery& query)
{
    m_runtime.Send(from, Load{query.side, m_store.Count(m_state.self.range)});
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
    const uint64_t load = m_store.Count(m_state.self.range);
    if (load <= m_state.loadLimit || !m_state.IsFree())
    {
        Retry();
        return;
    }
    const Side side = m_round->loads[LEFT] < m_round->loads[RIGHT] ? LEFT : RIGHT;
    // A shift pays only if it leaves both peers well below the limit.
    if (const uint64_t other = m_round->loads[side];
        other < load && (load + other) / 2 <= m_state.loadLimit * 4 / 5)
    {
        const uint64_t moved = std::max<uint64_t>(1, (load - other) / 2);
        if (!m_transfer.Shift(
                side,
                m_store.CutAfter(m_state.self.range, side == LEFT ? moved : load - moved)))
        {
            Retry();
            return;
        }
        m_round->shifting = true;
        return;
    }
    m_round->timer = Later(m_runtime.GetTimeout() * 8, [this] { Try(); });
    Then([this] { m_state.router->FindHelp(m_state.loadLimit / 2); }, &m_state.router);
}

void
Balancer::OnShrinking(const Interval& part, bool)
{
    // A peer that is superseded drops the shift that was under way.
    if (part == m_state.self.range)
    {
        OnTransferEnded(false, 0);
    }
}

void
Balancer::OnTransferEnded(bool taken, uint32_t)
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
    const PartScope running(m_state, this);
    if (!m_round || m_round->deciding)
    {
        return;
    }
    if (raiseLimit)
    {
        m_state.loadLimit += m_state.loadLimit / 2;
        NS_LOG_INFO(m_runtime << "finds no lightly loaded peer, and raises its limit to "
                              << m_state.loadLimit);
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
    m_round->timer = Later(m_runtime.Jitter(m_runtime.GetTimeout() / 4), [this] { Try(); });
}

void
Balancer::End(const std::string& failure)
{
    std::exchange(m_round, nullptr)->timer.Cancel();
    m_runtime.GetOperations().End(Operation::BALANCE, 0, failure);
    // After a failure, only new records make it worth another try.
    m_paused = failure.empty();
    if (m_paused)
    {
        Later(Time(0), [this] {
            m_paused = false;
            OnWritten();
        });
    }
}

} // namespace ns3::overlay
