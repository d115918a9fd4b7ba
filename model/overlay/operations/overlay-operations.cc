// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-operations.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayOperations");

PendingOperation::PendingOperation(Operations& owner, Result asked, Completion done)
    : m_owner(owner),
      m_result(std::move(asked)),
      m_done(std::move(done)),
      m_began(owner.m_runtime.Now()),
      m_lastAnswer(m_began)
{
    for (const Interval& part : m_result.parts)
    {
        m_missing.Add(part);
    }
    for (const Change& change : m_result.changes)
    {
        m_missing.Add(Interval::OfRecord(change.record));
    }
    if (m_missing.IsEmpty() && m_result.operation != Operation::BALANCE)
    {
        m_missing.Add(m_result.interval);
    }
}

Time
PendingOperation::GetAge() const
{
    return m_owner.m_runtime.Now() - m_began;
}

void
PendingOperation::Restamp()
{
    m_result.stamp = m_owner.m_runtime.LogicalNow() + TimeStep(1);
}

Time
PendingOperation::GetLimit() const
{
    const Runtime& runtime = m_owner.m_runtime;
    // On a slow network, it must leave time to repeat an attempt that was lost.
    const Time attempts = runtime.GetTimeout() * int64_t{3 * runtime.settings.attemptTimeouts};
    return m_lastAnswer + m_repairTime.value_or(Time(0)) +
           std::max({runtime.settings.deadline, runtime.settings.timeout * 8, attempts});
}

std::vector<Interval>
PendingOperation::MarkAnswered(const Interval& interval, bool sound)
{
    if (!sound)
    {
        m_owner.m_runtime.traces.malformed();
        return {};
    }
    std::vector<Interval> wanted = m_missing.Within(interval);
    for (const Interval& part : wanted)
    {
        m_missing.Remove(part);
        m_answered = true;
        NoteProgress();
    }
    return wanted;
}

void
PendingOperation::NoteProgress()
{
    m_lastAnswer = m_owner.m_runtime.Now();
}

void
PendingOperation::End()
{
    Report(m_missing.IsEmpty() ? Status::OK : m_answered ? Status::PARTIAL : Status::FAILED);
}

void
PendingOperation::Fail(std::string reason, bool originGone)
{
    m_result.reason = std::move(reason);
    m_result.originGone = originGone;
    m_answered ? End() : Report(Status::FAILED);
}

void
PendingOperation::Report(Status status)
{
    if (std::exchange(m_ended, true))
    {
        return;
    }
    m_result.status = status;
    m_result.missing = m_missing.Within();
    m_result.confirmed = m_result.confirmed && status != Status::FAILED;
    if (status == Status::OK)
    {
        m_result.reason.clear();
        m_result.originGone = false;
    }
    SortFindings(m_result);
    m_owner.Report(std::move(m_result), std::move(m_done));
    m_owner.m_pending.erase(m_place);
}

Result
Operations::NewResult(Operation operation, const Interval& interval)
{
    Result result;
    result.id = OperationId{m_runtime.GetId()} << 32 | m_runtime.NextSequence();
    result.operation = operation;
    result.interval = interval;
    result.consistency = IsData(operation) ? m_runtime.settings.consistency : Consistency::STRICT;
    return result;
}

void
Operations::NoteStart(Result& result) const
{
    // Start and latency are measurements, on which no peer acts.
    result.start = Simulator::Now();
    result.stamp = m_runtime.LogicalNow();
}

OperationPtr
Operations::Begin(Result asked, Completion done, std::optional<Time> repairTime)
{
    auto operation = std::make_shared<PendingOperation>(*this, std::move(asked), std::move(done));
    operation->m_place = m_pending.insert(m_pending.end(), operation);
    operation->m_repairTime = repairTime;
    WatchDeadline(*operation);
    return operation;
}

void
Operations::WatchDeadline(const PendingOperation& operation)
{
    if (operation.m_repairTime && !m_runtime.settings.deadline.IsZero() &&
        operation.GetLimit() < m_nextCheck)
    {
        m_nextCheck = operation.GetLimit();
        m_timer.Cancel();
        m_timer = m_runtime.After(m_nextCheck - m_runtime.Now(), [this] { EndOverdue(); });
    }
}

void
Operations::EndOverdue()
{
    m_nextCheck = Time::Max();
    for (const OperationPtr& operation : std::list(m_pending))
    {
        operation->m_repairTime && operation->GetLimit() <= m_runtime.Now()
            ? operation->Fail("no reply in time")
            : WatchDeadline(*operation);
    }
}

std::vector<OperationPtr>
Operations::FindOwn(Operation kind) const
{
    std::vector<OperationPtr> found;
    std::copy_if(m_pending.begin(),
                 m_pending.end(),
                 std::back_inserter(found),
                 [kind](const OperationPtr& each) {
                     return !each->m_repairTime && each->Get().operation == kind;
                 });
    return found;
}

void
Operations::End(Operation kind, uint32_t hops, const std::string& failure)
{
    for (const OperationPtr& operation : FindOwn(kind))
    {
        operation->NoteHops(hops);
        failure.empty() ? operation->End() : operation->Fail(failure);
    }
}

void
Operations::OnLeaving()
{
    for (const OperationPtr& join : FindOwn(Operation::JOIN))
    {
        join->Fail("the peer left first", true);
    }
}

void
Operations::OnStop(const std::string& reason)
{
    for (const OperationPtr& operation : std::list(m_pending))
    {
        operation->Fail(reason, true);
    }
}

void
Operations::Dispose()
{
    m_pending.clear();
    m_nextCheck = Time::Max();
}

bool
Operations::HasRequests() const
{
    return AnyOf(m_pending,
                 [](const OperationPtr& each) { return each->m_repairTime.has_value(); });
}

void
Operations::Report(Result result, Completion done)
{
    if (result.interim && !done)
    {
        return;
    }
    result.latency = Simulator::Now() - result.start;
    const Runtime::CauseScope scope(m_runtime, result.id);
    NS_LOG_INFO(m_runtime << result.operation << " ends " << result.status << " after "
                          << result.hops << " hops and " << result.latency.As(Time::MS) << ' '
                          << result.reason);
    After(Time(0), [this, result = std::move(result), done = std::move(done)] {
        if (!result.interim)
        {
            m_runtime.traces.end(result);
        }
        if (done)
        {
            done(result);
        }
    });
}

} // namespace ns3::overlay
