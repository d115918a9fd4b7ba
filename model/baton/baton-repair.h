// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef BATON_REPAIR_H
#define BATON_REPAIR_H

#include "baton-node.h"

#include "ns3/overlay-backoff.h"

namespace ns3::overlay
{

/**
 * Restores a tree after crashes and races. Two local rules imply the balance: a peer's parent
 * exists, and a peer with a child has all its sideways neighbours. A peer that sees one broken
 * seeks the position; if it is vacant, a leaf from further down fills it. The root is no exception.
 */
class BatonRepair
{
  public:
    explicit BatonRepair(BatonNode& node)
        : m_node(node)
    {
    }

    void Maintain();

    /** Makes the next search for missing links come soon. */
    void OnLinksLost()
    {
        m_finding.Restart(1);
    }

    void OnFind(const BatonMessage& find);
    void OnSeek(const BatonMessage& seek);

  private:
    void CheckOrder();
    void SeekRequired();

    BatonNode& m_node;
    uint32_t m_nextProbe{0};
    Backoff m_finding;
    uint8_t m_disordered{0}; //!< for how many heartbeats
    bool m_incomplete{false};
    std::vector<BatonTree::Position> m_recruiting; //!< vacancies for which a leaf was just asked
};

} // namespace ns3::overlay

#endif // BATON_REPAIR_H
