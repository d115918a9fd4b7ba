// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_DIRECTORY_H
#define ART_TUNED_DIRECTORY_H

#include "ns3/overlay-link.h"

#include <optional>
#include <vector>

namespace ns3::overlay
{

/** A peer's links to all its mates: the peers whose ranges meet its home. */
class TunedDirectory
{
  public:
    /** \param mates in key order */
    TunedDirectory(const Link& self, const Interval& home, std::vector<Link> mates)
        : m_self(self),
          m_home(home),
          m_mates(std::move(mates))
    {
    }

    const Interval& GetHome() const
    {
        return m_home;
    }

    const std::vector<Link>& GetMates() const
    {
        return m_mates;
    }

    /** This peer and its mates, so far as they meet an interval. */
    std::vector<Link> Within(const Interval& interval) const;

    const Link* FindOwner(const Record& record) const;

    /** The parts of the home that have no known owner. */
    std::vector<Interval> GetHoles() const;

    /** Also drops the claims that this peer's own has displaced. */
    void SetHome(const Interval& home);

    /** \return whether the link is new */
    bool Learn(const Link& link);
    void Forget(PeerId peer);

  private:
    const Link& m_self;
    Interval m_home;
    std::vector<Link> m_mates;
};

} // namespace ns3::overlay

#endif // ART_TUNED_DIRECTORY_H
