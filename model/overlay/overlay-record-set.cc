// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-record-set.h"

#include "overlay-ranked.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

namespace ns3::overlay
{

uint64_t
RecordSet::Rank(const Record& point) const
{
    return RankIn(*this, point);
}

std::vector<Record>
RecordSet::Within(const Interval& interval) const
{
    return CopyWithin(*this, interval);
}

RecordList::RecordList(std::vector<Record> records)
    : m_records(std::move(records))
{
    MakeSet(m_records);
    Require(m_records.empty() || m_records.back() != END_RECORD,
            "the record ",
            END_RECORD,
            " is reserved");
}

} // namespace ns3::overlay
