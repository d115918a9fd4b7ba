// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_VACANCIES_H
#define OVERLAY_VACANCIES_H

#include "overlay-lease-messages.h"

#include "ns3/overlay-neighbourhood.h"

namespace ns3::overlay
{

/** A range that its owner no longer claims, and that has no known new owner. */
struct Vacancy
{
    Neighbourhood::Entry entry;        //!< the old claim, less what others claim, as a suspect's
    uint64_t ended{0};                 //!< the version of the owner's newer claim
    std::optional<LeaseTerms> terms{}; //!< the old claim's last, if this peer was its witness
    uint8_t departed{0};               //!< as in a Vote
};

/**
 * Remembers the claims that their owners have given up without a known heir, as a peer does that
 * restarts with nothing. The neighbourhood has only each peer's latest claim, so without these
 * there would be nothing to vote on, and the range would wait as long as for a peer that is cut
 * off.
 *
 * A peer has one place at a time. So its word that it has another or none proves that it serves the
 * old one no more, and the vote need not wait for a lease to run out. The vote itself is still
 * needed, as only the witnesses know whether it had handed a part on, or excused a holder.
 */
class Vacancies
{
  public:
    /** Keeps one, unless it is known or has no range. */
    void Add(Vacancy vacancy);
    /** Takes from each what a newer claim covers. */
    void Trim(const Link& claim);
    /** Forgets those that were noticed before some time. */
    void Expire(const Time& before);
    /** Has all seem to be noticed so much later. */
    void Postpone(const Time& span);

    /** The one that a claim has left, or null. */
    const Vacancy* Find(const Link& claim) const;
    /** The one that touches a range on one side, or null. */
    const Neighbourhood::Entry* FindBeside(const Interval& range, Side side) const;

    const std::vector<Vacancy>& GetAll() const
    {
        return m_all;
    }

  private:
    std::vector<Vacancy> m_all;
};

} // namespace ns3::overlay

#endif // OVERLAY_VACANCIES_H
