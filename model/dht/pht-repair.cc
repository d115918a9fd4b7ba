// SPDX-License-Identifier: GPL-2.0-only

// The part of DhtStorage that makes one prefix hash tree of those that two sides of a partition
// have grown. It rests on two steps that are safe at any time: splitting a leaf, and writing
// records again with their old stamps.

#include "dht-storage.h"

#include "ns3/overlay-version.h"

namespace ns3::overlay
{

/** A leaf that a dead peer has left frozen thaws only after AttemptTimeouts timeouts. */
static uint32_t
MostRepairTries(const Settings& settings)
{
    return 8 * settings.attemptTimeouts;
}

void
DhtStorage::CheckParents()
{
    std::vector<Name> parents;
    for (const auto& [name, node] : m_nodes)
    {
        const Interval interval{name.first, name.second};
        if (const auto parent = m_shape.Parent(interval);
            parent && node.state != NodeState::REMOVED && IsClosest(IdOfNode(interval), {}))
        {
            parents.push_back(NameOf(*parent));
        }
    }
    MakeSet(parents);
    for (const auto& [begin, end] : parents)
    {
        RequireInternal({begin, end});
    }
}

void
DhtStorage::RequireInternal(const Interval& node, uint32_t tries)
{
    if (!m_doubt || tries == MostRepairTries(m_runtime.settings))
    {
        return;
    }
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    m_caller.Call({DhtCall::BRANCH, IdOfNode(node), node}, [=](const DhtReply& reply) {
        if (reply.verdict != DhtReply::DONE)
        {
            m_runtime.After(m_runtime.Jitter(m_runtime.settings.timeout),
                            [=] { RequireInternal(node, tries + 1); });
        }
    });
}

void
DhtStorage::Branch(const Interval& node, const DhtCallback& reply)
{
    const Node& entry = m_nodes[NameOf(node)];
    const bool idle = !entry.working && entry.changing == 0;
    reply({Width(node) < 2 || (idle && entry.state == NodeState::INTERNAL) ? DhtReply::DONE
                                                                           : DhtReply::BUSY});
    if (Width(node) < 2 || !idle)
    {
        return;
    }
    if (entry.state == NodeState::LEAF)
    {
        Split(node);
    }
    else if (entry.state == NodeState::REMOVED)
    {
        Change(node, NodeState::INTERNAL, entry.version + 1, [this, node] {
            if (const auto parent = m_shape.Parent(node))
            {
                RequireInternal(*parent);
            }
        });
    }
}

void
DhtStorage::Graft(const Interval& node, Snapshot data, bool expected, uint32_t tries)
{
    if (!m_doubt || data.CountRecords() == 0 || tries == MostRepairTries(m_runtime.settings))
    {
        return;
    }
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    const auto graft = m_grafts.emplace(m_grafts.end(), node, data);
    // The version tells these records from new writes, which are refused if they are old.
    const DhtCall call{DhtCall::WRITE_NODE, IdOfNode(node), node, node, {}, data, FIRST_VERSION};
    m_caller.Call(call, [=, data = std::move(data)](const DhtReply& reply) {
        const std::optional<Interval> parent = m_shape.Parent(node);
        if (reply.verdict == DhtReply::INTERNAL && Width(node) > 1)
        {
            for (const Interval& child : m_shape.Children(node))
            {
                Graft(child, data.Slice(child), true, tries);
            }
        }
        else if (reply.verdict == DhtReply::ABSENT && parent && !expected)
        {
            Graft(*parent, data, false, tries);
        }
        else if (reply.verdict != DhtReply::DONE)
        {
            if (reply.verdict == DhtReply::ABSENT)
            {
                m_caller.Call({DhtCall::PUT_NODE, IdOfNode(node), node, {}, {}, {}, FIRST_VERSION},
                              [](const DhtReply&) {});
            }
            m_runtime.After(m_runtime.Jitter(m_runtime.GetTimeout()), [=] {
                m_grafts.erase(graft);
                Graft(node, data, false, tries + 1);
            });
            return;
        }
        m_grafts.erase(graft);
    });
}

} // namespace ns3::overlay
