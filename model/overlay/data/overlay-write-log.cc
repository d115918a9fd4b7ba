// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-write-log.h"

#include "overlay-operations.h"

namespace ns3::overlay
{

void
WriteLog::Add(Entry entry, const Time& now)
{
    entry.time = now;
    m_entries->push_back(entry);
    while (now - m_entries->front().time > m_settings.Patience())
    {
        m_entries->pop_front();
    }
}

WriteLog::Verdict
WriteLog::Judge(const Write& write, Stamp last) const
{
    // The ids of one origin rise, which keeps its writes in the order in which it began them.
    const auto covers = [operation = write.stamp.operation](const Stamp& stamp) {
        return OriginOf(stamp.operation) == OriginOf(operation) && stamp.operation >= operation;
    };
    if (covers(last))
    {
        return Verdict::DONE;
    }
    if (last < write.stamp)
    {
        return Verdict::LATEST;
    }
    // A write takes effect with its own stamp or a higher one, so the search ends below that.
    bool unbroken = true;
    for (auto it = m_entries->rbegin(); it != m_entries->rend(); ++it)
    {
        if (it->record != write.record)
        {
            continue;
        }
        unbroken = unbroken && it->direct && it->after == last;
        last = it->before;
        if (covers(last))
        {
            return Verdict::DONE;
        }
        if (last < write.stamp)
        {
            return unbroken ? Verdict::NEW : Verdict::UNKNOWN;
        }
    }
    return Verdict::UNKNOWN;
}

} // namespace ns3::overlay
