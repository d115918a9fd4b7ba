// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_WRITE_LOG_H
#define OVERLAY_WRITE_LOG_H

#include "overlay-lazy.h"
#include "overlay-snapshot.h"

#include "ns3/overlay-settings.h"

#include <deque>

namespace ns3::overlay
{

/**
 * The writes that a store has lately applied.
 *
 * A write can reach its owner with an older stamp than its record has, for two reasons. It may be
 * a repeat of one that has been overwritten since, and must not take effect again. Or it is new,
 * and its origin's clock is behind; then it must, as it may have begun after the other was
 * acknowledged. This log tells the two apart.
 */
class WriteLog
{
  public:
    struct Entry
    {
        Record record;
        Stamp before;
        Stamp after;
        bool direct; //!< the owner applied it, so none came between. A copy may have missed some.
        Time time{};
    };

    enum class Verdict
    {
        LATEST,  //!< its stamp is the record's highest
        DONE,    //!< it has taken effect already, or a later write of the same origin has
        NEW,     //!< it has never taken effect
        UNKNOWN, //!< the log does not reach back to its stamp
    };

    explicit WriteLog(const Settings& settings)
        : m_settings(settings)
    {
    }

    /** Also forgets the writes that are too old to be tried again. */
    void Add(Entry entry, const Time& now);
    /** \param last the stamp that the write's record has */
    Verdict Judge(const Write& write, Stamp last) const;

  private:
    const Settings& m_settings;
    Lazy<std::deque<Entry>> m_entries;
};

} // namespace ns3::overlay

#endif // OVERLAY_WRITE_LOG_H
