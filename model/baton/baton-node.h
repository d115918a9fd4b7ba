// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef BATON_NODE_H
#define BATON_NODE_H

#include "baton-messages.h"
#include "baton-table.h"

namespace ns3::overlay
{

/** A peer's place in the tree: what the parts of a BATON* router share. */
class BatonNode
{
  public:
    using Position = BatonTree::Position;

    /** Where a message for a position goes from here. */
    struct Way
    {
        enum Kind
        {
            HERE,
            VACANT,
            FORWARD,
            BLOCKED
        };

        Kind kind;
        PeerId next{NO_PEER};
    };

    BatonNode(PeerContext& context, BatonTree shape, std::vector<Link> links);

    /**
     * Positions rise along the key order, so they can be sought like keys. A vacancy is reported by
     * the peer on its left, if the tree has one there, so that only one peer fills it.
     */
    Way Towards(Position position) const;
    /** The adjacent peer, if it is live and in this tree. */
    std::optional<Link> Adjacent(Side side) const;

    Side SideOf(Position position) const
    {
        return tree.Precedes(position, table.GetPosition()) ? LEFT : RIGHT;
    }

    /** Whether a position is known to lie between this peer's and an adjacent one's. */
    bool IsBeside(Position position) const;

    /** Sends a message on, unless it has gone too far for a search that makes progress. */
    void Pass(PeerId to, BatonMessage message);
    /** Takes another position between the same adjacents. \param links what is known of it */
    void Move(Position position, const std::vector<Link>& links);
    /** Tells the links if this peer has gained or lost its first or last child. */
    void UpdateFlags();
    /** Asks, through the parent, for the sideways links that are missing. */
    void FindHoles();

    PeerContext& peer;
    const BatonTree tree;
    BatonTable table;
};

} // namespace ns3::overlay

#endif // BATON_NODE_H
