// SPDX-License-Identifier: GPL-2.0-only

// The part of DhtStorage that splits and merges the nodes of the prefix hash tree.

#include "dht-storage.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayPrefixHashTree");

bool
DhtStorage::IsAbandoned(const Node& node) const
{
    const Settings& settings = m_runtime.settings;
    return !node.working && m_runtime.LogicalNow() - TimeOfVersion(node.version) >
                                settings.timeout * int64_t{settings.attemptTimeouts};
}

void
DhtStorage::ServeNode(const DhtCall& call,
                      const std::vector<PeerId>& holders,
                      const DhtCallback& reply)
{
    if (call.kind == DhtCall::PUT_NODE)
    {
        Put(call, reply);
        return;
    }
    const auto found = m_nodes.find(NameOf(call.node));
    if (found == m_nodes.end() && IsExpectingItems())
    {
        reply({DhtReply::BUSY});
        return;
    }
    if (call.kind != DhtCall::BRANCH &&
        (found == m_nodes.end() || found->second.state == NodeState::REMOVED))
    {
        reply({DhtReply::ABSENT});
        return;
    }
    const Node& node = m_nodes[NameOf(call.node)];
    if (node.state == NodeState::FROZEN &&
        (IsAbandoned(node) || (call.kind == DhtCall::THAW && call.version == node.version)))
    {
        // The split or merge may have got half way, and left a leaf below a leaf.
        if (IsAbandoned(node))
        {
            Doubt();
        }
        Change(call.node, NodeState::LEAF, 0, [this, interval = call.node] {
            Review(interval, false);
        });
    }

    if (call.IsRead())
    {
        reply(Read(call).value_or(DhtReply{DhtReply::ABSENT}));
    }
    else if (call.kind == DhtCall::FREEZE)
    {
        Freeze(call, reply);
    }
    else if (call.kind == DhtCall::BRANCH)
    {
        Branch(call.node, reply);
    }
    else if (call.kind != DhtCall::WRITE_NODE)
    {
        if (call.kind == DhtCall::TRY_MERGE && node.state == NodeState::INTERNAL && !node.working)
        {
            Merge(call.node);
        }
        reply({DhtReply::DONE});
    }
    else if (node.state != NodeState::LEAF || node.changing > 0)
    {
        reply({node.state == NodeState::INTERNAL ? DhtReply::INTERNAL : DhtReply::BUSY});
    }
    else
    {
        const size_t before = m_index.Count(call.node);
        m_index.Merge(call.data);
        m_runtime.Charge(call.data.CountRecords());
        Replicate(call.id,
                  holders,
                  {0, {}, {{call.node, node.state, node.version, false, call.data}}},
                  [reply](bool ok) { reply({ok ? DhtReply::DONE : DhtReply::BUSY}); });
        Review(call.node, m_index.Count(call.node) < before);
    }
}

void
DhtStorage::Put(const DhtCall& call, const DhtCallback& reply)
{
    const Node& node = m_nodes[NameOf(call.node)];
    // A split that is begun again must not reset children that have grown on since.
    const bool exists = call.state != NodeState::REMOVED &&
                        (node.state == NodeState::LEAF || node.state == NodeState::INTERNAL);
    // A node is made anew if its parent is internal. Only during a merge is it rightly removed.
    const bool revives = m_doubt && call.version == FIRST_VERSION && node.version > 0 &&
                         node.state == NodeState::REMOVED && IsAbandoned(node);
    if ((call.version <= node.version && !revives) || exists)
    {
        Graft(call.node, call.data, true);
        reply({node.changing > 0 ? DhtReply::BUSY : DhtReply::DONE});
        return;
    }
    if (call.version == FIRST_VERSION)
    {
        Doubt();
    }
    m_index.Merge(call.data);
    m_runtime.Charge(call.data.CountRecords());
    Change(call.node,
           call.state,
           std::max(call.version, node.version + 1),
           [this, reply, interval = call.node] {
               reply({DhtReply::DONE});
               Review(interval, false);
           });
}

void
DhtStorage::Freeze(const DhtCall& call, const DhtCallback& reply)
{
    const Node& node = m_nodes[NameOf(call.node)];
    const auto agree = [this, reply, interval = call.node] {
        DhtReply answer;
        answer.data = {m_index.Pack(interval)};
        m_runtime.Charge(m_index.Count(interval));
        reply(std::move(answer));
    };
    if (node.state == NodeState::FROZEN && node.version == call.version && node.changing == 0)
    {
        agree();
    }
    else if (node.state == NodeState::LEAF && node.version < call.version && node.changing == 0 &&
             !node.working && m_index.Count(call.node) <= m_leafSize / 2)
    {
        Change(call.node, NodeState::FROZEN, call.version, agree);
    }
    else
    {
        reply({DhtReply::INTERNAL});
    }
}

void
DhtStorage::Change(const Interval& node,
                   NodeState state,
                   uint64_t version,
                   std::function<void()> done)
{
    Node& entry = m_nodes[NameOf(node)];
    // The records were passed on when the leaf was frozen. Any that came later must follow.
    if ((state == NodeState::INTERNAL || state == NodeState::REMOVED) &&
        (entry.state == NodeState::LEAF || (entry.state == NodeState::FROZEN && entry.amended)))
    {
        Graft(node, m_index.Pack(node));
    }
    entry.amended = false;
    entry.state = state;
    entry.version = version > 0 ? version : std::max(entry.version + 1, m_runtime.NextSerial());
    ++entry.changing;
    PruneIndex();
    Replicate(IdOfNode(node),
              FindHolders(IdOfNode(node)),
              {0,
               {},
               {{node,
                 state,
                 entry.version,
                 true,
                 state == NodeState::LEAF ? m_index.Pack(node) : Snapshot()}}},
              [this, node, done = std::move(done)](bool) {
                  --m_nodes[NameOf(node)].changing;
                  done();
              });
}

void
DhtStorage::Review(const Interval& node, bool shrunk)
{
    const Node& entry = m_nodes[NameOf(node)];
    if (entry.state != NodeState::LEAF || entry.working || entry.changing > 0)
    {
        return;
    }
    if (m_index.Count(node) > m_leafSize)
    {
        Split(node);
    }
    else if (const auto parent = shrunk && m_index.Count(node) <= m_leafSize / 4
                                     ? m_shape.Parent(node)
                                     : std::nullopt)
    {
        m_caller.Call({DhtCall::TRY_MERGE, IdOfNode(*parent), *parent}, [](const DhtReply&) {});
    }
}

void
DhtStorage::Split(const Interval& node)
{
    NS_LOG_INFO(m_runtime << "splits the leaf " << node);
    m_nodes[NameOf(node)].working = true;
    Change(node, NodeState::FROZEN, 0, [this, node] {
        CallChildren(node,
                     {DhtCall::PUT_NODE, 0, {}, {}, {}, m_index.Pack(node), m_runtime.NextSerial()},
                     [this, node](const std::vector<DhtReply>& replies) {
                         m_nodes[NameOf(node)].working = false;
                         if (!AnyOf(replies, [](const DhtReply& reply) {
                                 return reply.verdict != DhtReply::DONE;
                             }))
                         {
                             Change(node, NodeState::INTERNAL, 0, [] {});
                         }
                     });
    });
}

void
DhtStorage::Merge(const Interval& node)
{
    m_nodes[NameOf(node)].working = true;
    const uint64_t version = m_runtime.NextSerial();
    const auto finish = [this, node](const std::vector<DhtReply>&) {
        m_nodes[NameOf(node)].working = false;
        Review(node, true);
    };
    CallChildren(
        node,
        {DhtCall::FREEZE, 0, {}, {}, {}, {}, version},
        [this, node, version, finish](const std::vector<DhtReply>& replies) {
            if (AnyOf(replies, [](const DhtReply& reply) { return reply.data.size() != 1; }))
            {
                CallChildren(node, {DhtCall::THAW, 0, {}, {}, {}, {}, version}, finish);
                return;
            }
            NS_LOG_INFO(m_runtime << "merges the children of " << node);
            for (const DhtReply& reply : replies)
            {
                m_index.Merge(reply.data.front());
                m_runtime.Charge(reply.data.front().CountRecords());
            }
            Change(node, NodeState::LEAF, 0, [this, node, finish] {
                CallChildren(node,
                             {DhtCall::PUT_NODE,
                              0,
                              {},
                              {},
                              {},
                              {},
                              m_runtime.NextSerial(),
                              NodeState::REMOVED},
                             finish);
            });
        });
}

void
DhtStorage::CallChildren(const Interval& node,
                         const DhtCall& call,
                         std::function<void(const std::vector<DhtReply>&)> done)
{
    const auto replies = std::make_shared<std::vector<DhtReply>>();
    for (const Interval& child : m_shape.Children(node))
    {
        m_caller.Call({call.kind,
                       IdOfNode(child),
                       child,
                       {},
                       {},
                       call.data.Slice(child),
                       call.version,
                       call.state},
                      [replies, done](DhtReply reply) {
                          replies->push_back(std::move(reply));
                          if (replies->size() == 2)
                          {
                              done(*replies);
                          }
                      });
    }
}

} // namespace ns3::overlay
