// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_HISTORY_H
#define OVERLAY_HISTORY_H

#include "ns3/overlay-types.h"

#include <array>
#include <map>

namespace ns3::overlay
{

/**
 * The writes to one record, as far as a read can still depend on them. A write's limit is the
 * latest time at which it can take effect, so a write that begins after that supersedes it.
 */
class History
{
  public:
    /** \param present false for a delete */
    void OnBegin(OperationId write, bool present, const Time& began);
    /** \param limit the write has taken effect by then, or never will */
    void OnEnd(OperationId write, bool present, const Time& limit);
    /** The calls must come in the order of the acknowledgements. */
    void OnAcknowledged(const Time& began, const Time& acknowledged);
    /** Forgets the writes that no read from some time on may show. */
    void Prune(const Time& horizon);

    /** When the latest write began, of those acknowledged before a time; or a negative time. */
    Time GetSettled(const Time& before) const;
    /** When the first write was acknowledged that began after some time; or Time::Max(). */
    Time GetSuperseded(const Time& time) const;
    /**
     * The limit of a write that stored the record. It is Time::Max() while that is under way, and
     * negative if it is unknown or forgotten.
     */
    Time GetLimit(OperationId write) const;

    /** The latest limit of the stores of the record, or of its deletes; or a negative time. */
    Time GetLatest(bool present) const
    {
        return m_kinds[present].underWay > 0 ? Time::Max() : m_kinds[present].latest;
    }

    /** Whether at most one store may be the record's last, and none began after some time. */
    bool HasOneValue(const Time& settled) const;

    /** How many writes it remembers. */
    size_t GetSize() const
    {
        return std::max(m_stores.size(), m_settled.size());
    }

  private:
    struct Settled
    {
        Time began;
        Time acknowledged;
    };

    struct Kind
    {
        uint32_t underWay{0};
        Time latest{-1};
    };

    std::vector<Settled>::const_iterator FirstSince(const Time& time) const;

    /** Both times rise. A write that is acknowledged after a later one settles nothing. */
    std::vector<Settled> m_settled;
    std::map<OperationId, Time> m_stores; //!< with their limits
    std::array<Kind, 2> m_kinds;          //!< the deletes and the stores
    Time m_lastStoreBegan{-1};
    size_t m_kept{0}; //!< by the last pruning
};

} // namespace ns3::overlay

#endif // OVERLAY_HISTORY_H
