// SPDX-License-Identifier: GPL-2.0-only

#include "pastry-table.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

struct PastryTable::Message
{
    enum Kind : uint8_t
    {
        PING, //!< also tells the receiver of the sender
        PONG, //!< has the time of the PING, and the leaf set if the receiver is in it
        ASK_ROW,
        PEERS,    //!< answers ASK_ROW, or a join that passes
        FAREWELL, //!< has the leaf set
    };

    Kind kind{PING};
    Time time{};
    uint32_t number{0}; //!< the row; in a PING, 1 if the sender wants the leaf set
    std::vector<PeerId> peers{};

    OVERLAY_COMPACT_FIELDS(kind, time, number, peers)
};

/** In so many checks of the leaf set, each row is compared with another peer's once. */
constexpr uint32_t ROUNDS_PER_GOSSIP = 40;

uint32_t
PastryTable::RowOf(DhtId id) const
{
    return std::min(63U, SharedBits(m_id, id)) / m_parameters.digitBits;
}

size_t
PastryTable::SlotOf(DhtId id) const
{
    const uint32_t bits = m_parameters.digitBits;
    return (size_t{RowOf(id)} << bits) + (id << (RowOf(id) * bits) >> (64 - bits));
}

uint64_t
PastryTable::Offset(DhtId id, Side side) const
{
    return side == RIGHT ? id - m_id : m_id - id;
}

void
PastryTable::AddEntry(PeerId peer, const Time& roundTrip)
{
    const size_t slot = SlotOf(IdOfPeer(peer));
    m_entries.resize(
        std::max(m_entries.size(), size_t{RowOf(IdOfPeer(peer)) + 1} << m_parameters.digitBits));
    Entry& entry = m_entries[slot];
    const auto microseconds =
        static_cast<uint32_t>(std::min<int64_t>(roundTrip.GetMicroSeconds(), UINT32_MAX));
    if (entry.peer == NO_PEER || (m_parameters.candidates > 1 && microseconds < entry.microseconds))
    {
        entry = {peer, microseconds};
    }
}

bool
PastryTable::WouldBeLeaf(PeerId peer) const
{
    return AnyOf(std::array{LEFT, RIGHT}, [&](Side side) {
        const std::vector<PeerId>& leaves = m_leaves[side];
        return !Has(leaves, peer) &&
               (leaves.size() < m_parameters.leavesPerSide ||
                Offset(IdOfPeer(peer), side) < Offset(IdOfPeer(leaves.back()), side));
    });
}

bool
PastryTable::AddLeaf(PeerId peer)
{
    const bool known = Has(GetLeaves(), peer);
    for (const Side side : {LEFT, RIGHT})
    {
        std::vector<PeerId>& leaves = m_leaves[side];
        Erase(leaves, peer);
        leaves.insert(FindIf(leaves,
                             [&](PeerId leaf) {
                                 return Offset(IdOfPeer(leaf), side) > Offset(IdOfPeer(peer), side);
                             }),
                      peer);
        leaves.resize(std::min<size_t>(leaves.size(), m_parameters.leavesPerSide));
    }
    return !known && Has(GetLeaves(), peer);
}

std::vector<PeerId>
PastryTable::GetLeaves() const
{
    std::vector<PeerId> peers = m_leaves[LEFT];
    peers.insert(peers.end(), m_leaves[RIGHT].begin(), m_leaves[RIGHT].end());
    MakeSet(peers);
    return peers;
}

std::vector<PeerId>
PastryTable::GetRow(uint32_t row) const
{
    std::vector<PeerId> peers;
    for (size_t slot = size_t{row} << m_parameters.digitBits;
         slot < m_entries.size() && slot >> m_parameters.digitBits == row;
         ++slot)
    {
        if (m_entries[slot].peer != NO_PEER)
        {
            peers.push_back(m_entries[slot].peer);
        }
    }
    return peers;
}

std::vector<PeerId>
PastryTable::GetPeers() const
{
    std::vector<PeerId> peers = GetLeaves();
    for (const Entry& entry : m_entries)
    {
        peers.push_back(entry.peer);
    }
    MakeSet(peers);
    Erase(peers, NO_PEER);
    return peers;
}

std::vector<PeerId>
PastryTable::Closest(DhtId id, size_t count) const
{
    return KeepClosest(GetLeaves(), id, count);
}

PeerId
PastryTable::NextHop(DhtId id, const Filter& usable) const
{
    const bool amongLeaves = AnyOf(std::array{LEFT, RIGHT}, [&](Side side) {
        return !m_leaves[side].empty() &&
               Offset(id, side) <= Offset(IdOfPeer(m_leaves[side].back()), side);
    });
    if (const size_t slot = SlotOf(id); !amongLeaves && slot < m_entries.size() &&
                                        m_entries[slot].peer != NO_PEER &&
                                        usable(m_entries[slot].peer))
    {
        return m_entries[slot].peer;
    }
    // Otherwise any numerically closer peer will do. Far from the end it must keep the prefix, or
    // the request could loop.
    PeerId next = NO_PEER;
    uint64_t least = Distance(m_runtime.GetId(), id);
    const auto consider = [&](PeerId peer, bool leaf) {
        if (peer != NO_PEER && Distance(peer, id) < least &&
            (amongLeaves || (leaf && next == NO_PEER) ||
             SharedBits(IdOfPeer(peer), id) / m_parameters.digitBits >= RowOf(id)) &&
            usable(peer))
        {
            next = peer;
            least = Distance(peer, id);
        }
    };
    for (const Entry& entry : m_entries)
    {
        consider(entry.peer, false);
    }
    for (const std::vector<PeerId>& leaves : m_leaves)
    {
        for (const PeerId peer : leaves)
        {
            consider(peer, true);
        }
    }
    return next;
}

void
PastryTable::StartUpkeep()
{
    m_rounds = m_runtime.Random(ROUNDS_PER_GOSSIP);
    m_runtime.After(m_runtime.Jitter(m_parameters.keepAlive) - m_parameters.keepAlive / 2,
                    [this] { Maintain(); });
}

void
PastryTable::Maintain()
{
    if (m_leaving)
    {
        return;
    }
    for (const PeerId peer : std::exchange(m_pinged, {}))
    {
        m_runtime.Probe(peer); // it has not answered, though its host has
    }
    for (const PeerId leaf : GetLeaves())
    {
        Ping(leaf);
    }
    AskForRow(++m_rounds % ROUNDS_PER_GOSSIP);
    if (m_rounds % ROUNDS_PER_GOSSIP == 0)
    {
        m_services.Republish();
    }
    m_runtime.After(m_parameters.keepAlive, [this] { Maintain(); });
}

void
PastryTable::AskForRow(uint32_t row)
{
    std::vector<PeerId> peers = GetRow(row);
    peers = peers.empty() ? GetRow(row + 1) : peers;
    if (!peers.empty())
    {
        Send(peers[m_runtime.Random(peers.size())], {Message::ASK_ROW, {}, row});
    }
}

void
PastryTable::Join(PeerId bootstrap, DhtServices::Found done)
{
    m_services.FindSelf(bootstrap, [this, done = std::move(done)](std::optional<uint32_t> hops) {
        if (!hops)
        {
            done(hops);
            return;
        }
        m_joined = [this, done, hops] {
            for (uint32_t row = 0;
                 m_parameters.candidates > 1 && row < m_entries.size() >> m_parameters.digitBits;
                 ++row)
            {
                AskForRow(row);
            }
            done(m_leaves[RIGHT].empty() ? std::nullopt : hops);
        };
        m_runtime.After(m_runtime.settings.timeout, [this] {
            if (m_joined)
            {
                std::exchange(m_joined, nullptr)();
            }
        });
        FinishJoin();
    });
}

void
PastryTable::FinishJoin()
{
    if (m_joined && !m_leaves[RIGHT].empty() &&
        !AnyOf(m_pinged, [this](PeerId peer) { return WouldBeLeaf(peer); }))
    {
        std::exchange(m_joined, nullptr)();
    }
}

void
PastryTable::OnJoinPassing(PeerId joiner, bool last)
{
    // The rows above the shared prefix suit the joiner as they are.
    Message state{Message::PEERS, {}, 0, last ? GetLeaves() : std::vector<PeerId>()};
    for (uint32_t row = 0; row <= RowOf(IdOfPeer(joiner)); ++row)
    {
        for (const PeerId peer : GetRow(row))
        {
            state.peers.push_back(peer);
        }
    }
    state.peers.push_back(m_runtime.GetId());
    Send(joiner, state);
}

void
PastryTable::Leave()
{
    m_leaving = true;
    for (const PeerId leaf : GetLeaves())
    {
        Send(leaf, {Message::FAREWELL, {}, 0, GetLeaves()});
    }
}

void
PastryTable::OnHeard(PeerId peer)
{
    // Leave() tells only the leaf set. Any other peer would keep this one, and later time out on
    // it.
    if (m_leaving)
    {
        Send(peer, {Message::FAREWELL});
    }
}

void
PastryTable::Examine(const std::vector<PeerId>& peers)
{
    for (const PeerId peer : peers)
    {
        const size_t slot = SlotOf(IdOfPeer(peer));
        const PeerId held = slot < m_entries.size() ? m_entries[slot].peer : NO_PEER;
        if (peer != m_runtime.GetId() && !m_runtime.GetLiveness().IsSuspected(peer) &&
            (WouldBeLeaf(peer) || held == NO_PEER ||
             (held != peer && m_parameters.candidates > 1 && !Has(GetLeaves(), peer))))
        {
            Ping(peer);
        }
    }
}

void
PastryTable::Ping(PeerId peer)
{
    if (Has(m_pinged, peer))
    {
        return;
    }
    m_pinged.push_back(peer);
    // New leaves and the two adjacent ones are asked for theirs, which finds peers that joined at
    // the same time.
    const bool adjacent = AnyOf(m_leaves, [peer](const std::vector<PeerId>& leaves) {
        return !leaves.empty() && leaves.front() == peer;
    });
    Send(peer, {Message::PING, m_runtime.Now(), adjacent || WouldBeLeaf(peer)});
}

void
PastryTable::OnUnreachable(PeerId peer)
{
    Erase(m_pinged, peer);
    if (m_runtime.settings.repair)
    {
        Remove(peer, true);
    }
    FinishJoin();
}

void
PastryTable::Remove(PeerId peer, bool crashed)
{
    bool leaf = false;
    for (std::vector<PeerId>& leaves : m_leaves)
    {
        if (Has(leaves, peer))
        {
            leaf = true;
            Erase(leaves, peer);
            if (crashed && !leaves.empty())
            {
                Send(leaves.back(), {Message::PING, m_runtime.Now(), 1});
            }
        }
    }
    if (const size_t slot = SlotOf(IdOfPeer(peer));
        slot < m_entries.size() && m_entries[slot].peer == peer)
    {
        m_entries[slot] = {};
        AskForRow(RowOf(IdOfPeer(peer)));
    }
    if (leaf && m_runtime.settings.repair)
    {
        m_services.OnGone(peer);
    }
}

bool
PastryTable::OnMessage(PeerId from, const Bytes& bytes)
{
    Message message;
    if (!Decoder(bytes).Finish(message) || message.kind > Message::FAREWELL)
    {
        return false;
    }
    if (m_leaving)
    {
        if (message.kind == Message::FAREWELL)
        {
            Remove(from, false);
        }
        else
        {
            OnHeard(from);
        }
        return true;
    }
    if (message.kind == Message::PING || message.kind == Message::PONG)
    {
        AddEntry(from,
                 message.kind == Message::PONG ? m_runtime.Now() - message.time : Time::Max());
        if (AddLeaf(from))
        {
            m_services.OnArrived(from);
        }
    }
    switch (message.kind)
    {
    case Message::PING:
        Send(from,
             {Message::PONG,
              message.time,
              0,
              message.number && Has(GetLeaves(), from) ? GetLeaves() : std::vector<PeerId>()});
        break;
    case Message::ASK_ROW:
        Send(from, {Message::PEERS, {}, 0, GetRow(message.number)});
        break;
    case Message::PEERS:
        Examine(message.peers);
        break;
    default:
        if (message.kind == Message::FAREWELL)
        {
            Remove(from, false);
        }
        Erase(m_pinged, from);
        EraseIf(message.peers, [this](PeerId peer) { return !WouldBeLeaf(peer); });
        Examine(message.peers);
        FinishJoin();
    }
    return true;
}

void
PastryTable::Send(PeerId to, const Message& message)
{
    DhtTable::Send(to, Encode(message));
}

} // namespace ns3::overlay
