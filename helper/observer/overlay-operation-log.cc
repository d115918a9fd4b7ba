// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-operation-log.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

namespace ns3::overlay
{

namespace
{

static_assert(sizeof(void*) != 8 || sizeof(OperationStatistics) == 184 + sizeof(std::string),
              "a new member of OperationStatistics needs its place in PackedOperation");

struct PackedOperation : OperationStatistics
{
    template <class Codec>
    void Fields(Codec& codec)
    {
        bool keyed = key.has_value();
        Key lowest = key.value_or(0);
        codec.Compactly(messages, bytes, results, timeouts, operation, status, ended, answerable);
        codec.Compactly(wrong, hops, start, latency, reason, stale, originGone, outcome);
        codec.Compactly(parts.propagation, parts.handshakes, parts.transmission, parts.processing);
        codec.Compactly(parts.timeouts,
                        parts.repair,
                        id,
                        keyed,
                        lowest,
                        version,
                        confirmed,
                        staleness,
                        record);
        key = keyed ? std::optional(lowest) : std::nullopt;
    }
};

} // namespace

void
OperationLog::Block::Pack()
{
    std::map<Operation, Encoder> encoders;
    order.reserve(open.size());
    for (OperationStatistics& operation : std::exchange(open, {}))
    {
        order.push_back(operation.operation);
        PackedOperation fields{std::move(operation)};
        encoders[order.back()](fields);
    }
    for (auto& [kind, encoder] : encoders)
    {
        packed[kind] = encoder.Take();
        packed[kind].shrink_to_fit();
    }
}

OperationLog::List
OperationLog::Block::Unpack() const
{
    std::map<Operation, Decoder> decoders(packed.begin(), packed.end());
    List list;
    list.reserve(order.size());
    for (const Operation kind : order)
    {
        PackedOperation fields;
        decoders.at(kind)(fields);
        list.push_back(std::move(fields));
    }
    return list;
}

OperationStatistics&
OperationLog::Add(OperationStatistics operation)
{
    if (m_size == m_blocks.size() * m_blockSize)
    {
        for (const size_t index : std::exchange(m_open, {m_blocks.size()}))
        {
            Block& block = m_blocks[index];
            std::exchange(block.changed, false) ? m_open.push_back(index) : block.Pack();
        }
        m_blocks.emplace_back();
    }
    auto& places = m_places[operation.id >> 32];
    const std::pair<uint32_t, uint32_t> place(operation.id, m_size++);
    places.insert(std::upper_bound(places.begin(), places.end(), place), place);
    return m_blocks.back().open.emplace_back(std::move(operation));
}

OperationStatistics*
OperationLog::Find(OperationId id)
{
    const auto origin = m_places.find(id >> 32);
    if (origin == m_places.end())
    {
        return nullptr;
    }
    const auto& places = origin->second;
    const std::pair<uint32_t, uint32_t> last(id, UINT32_MAX);
    const auto after = std::upper_bound(places.begin(), places.end(), last);
    if (after == places.begin() || after[-1].first != last.first)
    {
        return nullptr;
    }
    const size_t index = after[-1].second / m_blockSize;
    Block& block = m_blocks[index];
    if (block.open.empty())
    {
        block = {block.Unpack(), {}, {}};
        m_open.push_back(index);
    }
    block.changed = true;
    return &block.open[after[-1].second % m_blockSize];
}

void
OperationLog::Clear()
{
    // The first block stays, as a user may hold the list.
    m_blocks.resize(1);
    m_blocks.front() = {};
    m_open = {0};
    m_places.clear();
    m_size = 0;
}

OperationLog::List&
OperationLog::GetList()
{
    Require(m_blockSize == SIZE_MAX, "packed operations cannot be had as a list");
    return m_blocks.front().open;
}

std::set<Operation>
OperationLog::GetKinds() const
{
    std::set<Operation> kinds;
    for (const Block& block : m_blocks)
    {
        for (const OperationStatistics& operation : block.open)
        {
            kinds.insert(operation.operation);
        }
        for (const auto& [kind, bytes] : block.packed)
        {
            kinds.insert(kind);
        }
    }
    return kinds;
}

void
OperationLog::Visit(Operation kind,
                    const std::function<void(const OperationStatistics&)>& visit) const
{
    PackedOperation fields;
    for (const Block& block : m_blocks)
    {
        for (const OperationStatistics& operation : block.open)
        {
            if (operation.operation == kind)
            {
                visit(operation);
            }
        }
        if (const auto bytes = block.packed.find(kind); bytes != block.packed.end())
        {
            Decoder decoder(bytes->second);
            for (auto left = std::count(block.order.begin(), block.order.end(), kind); left > 0;
                 --left)
            {
                decoder(fields);
                visit(fields);
            }
        }
    }
}

const OperationStatistics&
OperationLog::Iterator::dereference() const
{
    const Block& block = m_log->m_blocks[m_place / m_log->m_blockSize];
    if (block.open.empty() && m_unpacked.empty())
    {
        m_unpacked = block.Unpack();
    }
    return (block.open.empty() ? m_unpacked : block.open)[m_place % m_log->m_blockSize];
}

void
OperationLog::Iterator::increment()
{
    if (++m_place % m_log->m_blockSize == 0)
    {
        m_unpacked.clear();
    }
}

} // namespace ns3::overlay
